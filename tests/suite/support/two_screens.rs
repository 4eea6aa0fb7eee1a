//! The game of `tests/data/games/two-screens.s`. Snes9x saved its level as `.000`, and its title as `.001`.

use super::{Lab, bps, in_crate};

/// The game's quirks, as its source lists them.
pub const CAMERA_IN_NMI: u8 = 1;
pub const LATE_HDMAEN: u8 = 2;
pub const TAKES_CHANNEL: u8 = 4;
pub const SLOW_HANDLER: u8 = 8;
pub const BUSY: u8 = 16;
pub const LATE_UPLOAD: u8 = 32;
pub const LOADS_WITH_NMI: u8 = 64;
pub const NO_NMI: u8 = 128;

pub const IN_LEVEL: [&str; 2] = ["--while", "7E0300=2"];
pub const SKY: &str =
    "gradient((stops: [(row: 0, colour: (0, 0, 160)), (row: 223, colour: (255, 128, 0))], output: palette(0)))";
pub const WAVE: &str = "wave((layer: 0, speed: 0, follow_camera: true))";

fn sample(extension: &str) -> Vec<u8> {
    std::fs::read(in_crate(&format!("tests/data/states/two-screens.{extension}"))).unwrap()
}

pub fn rom(quirks: u8) -> Vec<u8> {
    [&[quirks], &sample("sfc")[1..]].concat()
}

/// Has `game.sfc`, `level.000` and `title.000`, the level as `imported.ron`, and that with `effects` as `mine.ron`.
pub fn lab(rom: &[u8], effects: &[&str]) -> Lab {
    let lab = Lab::new();
    lab.write("game.sfc", rom);
    lab.write("level.000", sample("000"));
    lab.write("title.000", sample("001"));
    lab.import("level.000", &["--rom", "game.sfc"]);
    lab.write("mine.ron", with_effects(&lab.text("imported.ron"), effects));
    lab
}

pub fn with_effects(project: &str, effects: &[&str]) -> String {
    let effects: String =
        effects.iter().map(|kind| format!("(name: \"Mine\", colour: (0, 0, 0), kind: {kind}),")).collect();
    project.replacen("origin:", &format!("effects: [{effects}], origin:"), 1)
}

/// Writes `patched.sfc`, from a patch that must raise no warning.
pub fn patch(lab: &Lab, project: &str, options: &[&str]) -> Vec<u8> {
    assert_eq!(lab.export_warnings(project, "bps", options), "");
    lab.write("patched.sfc", bps::apply(&lab.read("export.out"), &lab.read("game.sfc")));
    lab.read("patched.sfc")
}
