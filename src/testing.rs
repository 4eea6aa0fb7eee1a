//! Helpers that the unit tests share.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::compile::{Compiled, Resources};
use crate::hardware::snes::cpu::{Cpu, Flag};
use crate::hardware::snes::{SavedProcessor, SnesState, WRAM_BYTES};
use crate::hardware::{Detail, Frame, Machine, Setup, script};
use crate::project::{Project, presets};

/// Returns a proptest configuration with a fixed seed. Set `PROPTEST_CASES` to run more cases, as a fuzzer.
pub fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    Config { cases, rng_seed: RngSeed::Fixed(0x2100), failure_persistence: None, ..Config::default() }
}

/// Runs a property test on damaged input. `is_accepted` makes its assertions, and returns whether the input was read. A
/// reader that refused everything would pass any assertion, so 10% to 90% of the inputs must be accepted.
pub fn check_damaged<S: Strategy>(cases: u32, strategy: S, is_accepted: impl Fn(S::Value) -> bool) {
    let config = seeded(cases);
    let cases = config.cases;
    let accepted = Cell::new(0);
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        accepted.set(accepted.get() + u32::from(is_accepted(value)));
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert!((cases / 10..=cases * 9 / 10).contains(&accepted.get()), "{} of {cases} were accepted", accepted.get());
}

pub fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(path)
}

/// Opens a project from `tests/data/faults`.
pub fn faulty(name: &str) -> Project {
    crate::SceneFile::open(data(&format!("faults/{name}.ron"))).unwrap().project().unwrap()
}

/// Opens a console's projects in `tests/data/driven`, which together drive every kind of value in every way. Each has
/// its file's name as its title.
pub fn driven(console: crate::hardware::Console) -> Vec<Project> {
    let mut paths: Vec<PathBuf> = data("driven").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let open = |path: &PathBuf| {
        let project = Project::from_ron(&std::fs::read_to_string(path).unwrap(), path).unwrap();
        Project { title: crate::files::stem(path), ..project }
    };
    paths.iter().map(open).filter(|project| project.console == console).collect()
}

/// Parses a register script that has `;` for line ends.
pub fn setup(text: &str) -> Setup {
    script::parse(&text.replace(';', "\n"), Path::new(".")).unwrap()
}

/// Runs a register script, written as for [`setup`], and returns the frame with this number.
pub fn run(text: &str, frame: u32) -> Frame {
    let setup = setup(text);
    let mut machine = Machine::new(&setup).unwrap();
    (0..=frame).map(|_| machine.run(&setup.frame, Detail::Everything)).last().unwrap()
}

pub fn preset(id: &str) -> Project {
    presets::all().find(|preset| preset.id == id).unwrap().project().unwrap()
}

pub fn compile(project: &Project) -> Compiled {
    Compiled::new(project, &mut Resources::default()).unwrap()
}

pub fn simulate(project: &Project, frame: u32) -> Frame {
    compile(project).simulate(frame, Detail::Everything).unwrap().frame
}

/// The address at which [`saved_program`] puts the interrupt handler.
pub const HANDLER: u16 = 0xC000;

/// Returns the state of an SNES with blank memories at the start of V-blank, and its LoROM. The CPU is about to run
/// `code`, with 8-bit registers and IRQs masked. Every interrupt vector points to `handler`.
pub fn saved_program(code: &[u8], handler: &[u8]) -> (SnesState, Arc<[u8]>) {
    let mut rom = vec![0; 0x8000];
    for (address, bytes) in [(0x8000, code), (HANDLER, handler), (0xFFE4, &HANDLER.to_le_bytes().repeat(14))] {
        rom[usize::from(address - 0x8000)..][..bytes.len()].copy_from_slice(bytes);
    }
    let status = Flag::NarrowMemory as u8 | Flag::NarrowIndex as u8 | Flag::NoIrq as u8;
    let state = SnesState {
        processor: SavedProcessor {
            cpu: Cpu { pc: 0x8000, stack: 0x1FFF, status, ..Cpu::default() },
            ..Default::default()
        },
        line: 225,
        registers: vec![0; 0x34],
        vram: vec![0; 0x1_0000],
        cgram: vec![0; 512],
        oam: vec![0; 544],
        wram: vec![0; WRAM_BYTES],
        ..SnesState::default()
    };
    (state, rom.into())
}

/// The scripts in a folder of `tests/data`, with their names.
pub fn scripts(folder: &str) -> Vec<(String, Setup)> {
    let folder = data(folder);
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| crate::files::extension(path) == "regs");
    paths
        .map(|path| {
            (crate::files::stem(&path), script::parse(&std::fs::read_to_string(&path).unwrap(), &folder).unwrap())
        })
        .collect()
}

/// Generates one of `texts` with a few words replaced, by other words of the text or by tokens that trouble parsers.
pub fn mutated(texts: Vec<String>) -> impl Strategy<Value = String> {
    const WORDS: &[&str] = &[
        "0",
        "-1",
        "255",
        "65536",
        "4294967295",
        "1e9",
        "0.5",
        "\"",
        "(",
        ")",
        "[",
        "]",
        ",",
        ";",
        "\n",
        "@",
        "$",
        "é",
        "true",
        "FF",
        " ",
    ];
    let edit = (any::<prop::sample::Index>(), 0..3_usize, 0..WORDS.len() + 8, any::<prop::sample::Index>());
    (prop::sample::select(texts), prop::collection::vec(edit, 1..4)).prop_map(|(text, edits)| {
        let mut words: Vec<&str> = text
            .split_inclusive(|letter: char| !letter.is_alphanumeric())
            .flat_map(|piece| {
                <[&str; 2]>::from(
                    piece.split_at(piece.trim_end_matches(|letter: char| !letter.is_alphanumeric()).len()),
                )
            })
            .filter(|word| !word.is_empty())
            .collect();
        for (at, kind, word, other) in edits {
            // Most edits go to a number, since those get past the parser.
            let numbers: Vec<usize> = (0..words.len())
                .filter(|&index| words[index].starts_with(|first: char| first.is_ascii_digit()))
                .collect();
            let index = if kind > 0 && !numbers.is_empty() { *at.get(&numbers) } else { at.index(words.len()) };
            words[index] =
                if kind > 0 { WORDS[word % 7] } else { WORDS.get(word).copied().unwrap_or(*other.get(&words)) };
        }
        words.concat()
    })
}

/// Returns the lint errors and warnings of a project's whole loop.
pub fn problems(project: &Project) -> Vec<crate::lint::Problem> {
    let found = crate::lint::Problems::of_loop(crate::compile::Playback::Project(&compile(project)), || false);
    found.unwrap().unwrap().0.into_iter().filter(|problem| problem.severity != crate::lint::Severity::Info).collect()
}
