//! Our time for a frame of each preset, against that of an emulator playing the preset's ROM.
//!
//! `SNES9X_LIBRETRO` is the path of Snes9x's core. Without it the SNES's peer is bsnes-mercury.
//! Words after `--` choose the presets whose names have one of them. One that ends in `.sfc` or `.smc` is the path
//! of a game, which both then run.

#[path = "../tests/suite/support/libretro.rs"]
#[allow(dead_code, reason = "no memory is read here, and no button is pressed")]
mod libretro;
#[allow(dead_code, reason = "the pictures are not compared here")]
#[path = "../tests/suite/support/pictures.rs"]
mod pictures;
mod support;

use std::path::Path;
use std::time::Instant;

use hdma_lab::{Console, SceneFile};
use libretro::Emulator;
use support::{median, run};

const ROUNDS: usize = 9;
/// Every ROM has started its loop by then.
const BOOT_FRAMES: u32 = 30;
const GAME_START_FRAMES: u32 = 700;
const THEIR_FRAMES: u32 = 128;
/// Whole loops of nearly every preset.
const OUR_FRAMES: &str = "1024";

fn start_peer(console: Console, rom: &Path) -> (&'static str, Emulator) {
    match (console, std::env::var("SNES9X_LIBRETRO")) {
        (Console::Snes, Ok(core)) => ("Snes9x", Emulator::from_file(&core, rom, false)),
        (Console::Snes, Err(_)) => ("bsnes-mercury", Emulator::new("bsnes_mercury_performance", rom, false)),
        (Console::Gba, _) => ("mGBA", Emulator::new("mgba", rom, false)),
        _ => ("DeSmuME", Emulator::new("desmume", rom, false)),
    }
}

fn microseconds_a_frame(emulator: &mut Emulator, frames: u32) -> f64 {
    let start = Instant::now();
    for _ in 0..frames {
        emulator.run_frame();
    }
    start.elapsed().as_secs_f64() * 1e6 / f64::from(frames)
}

fn measure(folder: &Path, preset: &str) -> String {
    run(folder, &["preset", preset, "-o", "preset.ron"]);
    let console = SceneFile::open(folder.join("preset.ron")).unwrap().console();
    let rom = match console {
        Console::Snes => "preset.sfc",
        Console::Gba => "preset.gba",
        _ => "preset.nds",
    };
    run(folder, &["export", "preset.ron", "--format", "rom", "-o", rom]);
    let (peer, mut emulator) = start_peer(console, &folder.join(rom));
    microseconds_a_frame(&mut emulator, BOOT_FRAMES);
    let round =
        || (microseconds_a_frame(&mut emulator, THEIR_FRAMES), bench(folder, &["preset.ron", "--frames", OUR_FRAMES]));
    format!("{preset:<22}{peer:<14}{}", compare(round))
}

/// Both run the same frames of a game, from a state that Snes9x saves once the game has started.
fn measure_game(folder: &Path, rom: &Path) -> String {
    let core = std::env::var("SNES9X_LIBRETRO").expect("a game needs SNES9X_LIBRETRO");
    std::fs::copy(rom, folder.join("game.sfc")).unwrap();
    let mut emulator = Emulator::from_file(&core, &folder.join("game.sfc"), false);
    microseconds_a_frame(&mut emulator, GAME_START_FRAMES);
    let mut watches = Vec::new();
    let figures = compare(|| {
        std::fs::write(folder.join("game.state"), emulator.save_state()).unwrap();
        let start = Instant::now();
        run(folder, &["watch", "game.state"]);
        watches.push(start.elapsed().as_secs_f64());
        let ours = bench(folder, &["game.state", "--game", "--frames", &THEIR_FRAMES.to_string()]);
        (microseconds_a_frame(&mut emulator, THEIR_FRAMES), ours)
    });
    let name = rom.file_stem().unwrap().to_string_lossy();
    format!("{name:<22}{:<14}{figures}   `watch` takes {:.2} s", "Snes9x", median(watches))
}

fn bench(folder: &Path, arguments: &[&str]) -> f64 {
    run(folder, &[&["bench"], arguments].concat()).split(' ').next().unwrap().parse().unwrap()
}

/// `round` gives the emulator's time and ours. Taking turns keeps a busy moment from counting against only one.
fn compare(round: impl FnMut() -> (f64, f64)) -> String {
    let rounds: Vec<(f64, f64)> = std::iter::repeat_with(round).take(ROUNDS).collect();
    let ratio = median(rounds.iter().map(|(theirs, ours)| theirs / ours).collect());
    let (theirs, ours) = rounds.into_iter().unzip();
    format!("{:>10.0}{:>10.1}{ratio:>8.1}", median(theirs), median(ours))
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let list = run(folder.path(), &["preset"]);
    let presets = list.lines().filter_map(|line| line.split(' ').next());
    let chosen = presets.filter(|preset| words.is_empty() || words.iter().any(|word| preset.contains(word)));
    // The cores print as they start, so the table waits until the end.
    let mut rows: Vec<String> = chosen.map(|preset| measure(folder.path(), preset)).collect();
    let games = words.iter().filter(|word| word.ends_with(".sfc") || word.ends_with(".smc"));
    rows.extend(games.map(|rom| measure_game(folder.path(), Path::new(rom))));
    println!("{:<22}{:<14}{:>10}{:>10}{:>8}\n{}", "preset", "peer", "its us", "our us", "ratio", rows.join("\n"));
}
