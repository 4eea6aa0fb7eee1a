//! What the unit tests share.

use std::path::Path;

use proptest::test_runner::{Config, RngSeed};

use crate::hardware::{Detail, Frame, Machine, Setup, script};

/// The same cases on every run. `PROPTEST_CASES` asks for more, which turns a test into a fuzzer.
pub fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    Config { cases, rng_seed: RngSeed::Fixed(0x2100), failure_persistence: None, ..Config::default() }
}

/// A register script, with `;` for line ends.
pub fn setup(text: &str) -> Setup {
    script::parse(&text.replace(';', "\n"), Path::new(".")).unwrap()
}

pub fn run(text: &str, frame: u32) -> Frame {
    let setup = setup(text);
    let mut machine = Machine::new(&setup).unwrap();
    (0..=frame).map(|_| machine.run(&setup.frame, Detail::Everything)).last().unwrap()
}
