//! Our time for a frame against that of Debian's `libretro-bsnes-mercury-performance`, on the same scenes.

#[path = "../tests/suite/support/libretro.rs"]
mod libretro;
#[allow(dead_code, reason = "the pictures are not compared here")]
#[path = "../tests/suite/support/pictures.rs"]
mod pictures;
mod support;

use std::time::Instant;

use support::{median, run};

const SCENES: [&str; 5] =
    ["effect-scroll-both-axes", "effect-fixed-colour", "effect-mode7-floor", "ppu-sprite-limits", "ppu-mode1-random-0"];
const ROUNDS: usize = 7;
const FRAMES: u32 = 300;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    println!("{:<26}{:>12}{:>12}{:>8}", "scene", "core, us", "ours, us", "ratio");
    for scene in SCENES {
        let script = format!("{}/tests/data/conformance/cases/{scene}.regs", env!("CARGO_MANIFEST_DIR"));
        run(folder.path(), &["export", &script, "--format", "rom", "-o", "scene.sfc"]);
        let mut core = libretro::Emulator::new("bsnes_mercury_performance", &folder.path().join("scene.sfc"), false);
        let mut time_core = || {
            let start = Instant::now();
            (0..FRAMES).for_each(|_| drop(core.run_frame()));
            start.elapsed().as_secs_f64() * 1e6 / f64::from(FRAMES)
        };
        let time_ours = || {
            run(folder.path(), &["bench", &script, "--frames", "3000"])
                .split(' ')
                .next()
                .unwrap()
                .parse::<f64>()
                .unwrap()
        };
        // Taking turns keeps a busy moment from counting against only one.
        let (theirs, ours) = (0..ROUNDS).map(|_| (time_core(), time_ours())).unzip();
        let (theirs, ours) = (median(theirs), median(ours));
        println!("{scene:<26}{theirs:>12.0}{ours:>12.1}{:>8.1}", theirs / ours);
    }
}
