//! What the exports of the presets with inputs take in a game. Both counts are of emulated cycles, and so are the same
//! on any machine: the SNES's on our own CPU, and the GBA's on mGBA, which needs `arm-none-eabi-gcc` too.

#[path = "../tests/suite/support/mod.rs"]
#[allow(dead_code, reason = "most of it is for the tests")]
mod support;

use support::{Lab, gba_game};

fn main() {
    let lab = Lab::new();
    let mut rows = Vec::new();
    let mut snes = |name: &str| {
        let budget = lab.json(&["budget", "preset.ron"]);
        let [lines, bytes, ram] =
            ["routine_lines", "export_bytes", "export_ram_bytes"].map(|key| budget[key].to_string());
        rows.push(format!("{name:<26}{lines:>8}{bytes:>8}{ram:>8}"));
    };
    for preset in ["river", "tide", "side-scroller", "kart", "day-and-night", "lantern"] {
        lab.run(&["preset", preset, "-o", "preset.ron"]);
        snes(preset);
    }
    lab.write("preset.ron", lab.text("preset.ron").replace("min: 0, max: 128", "min: 0, max: 48"));
    snes("lantern, radius up to 48");
    for (preset, setting) in [("gba-lantern", "radius=48"), ("gba-lantern", "radius=128"), ("gba-kart", "angle=37")] {
        lab.run(&["preset", preset, "-o", "preset.ron"]);
        let (lines, bytes) = gba_game::measure(&lab, "preset.ron", &["--set", setting]);
        let ram = lab.json(&["budget", "preset.ron"])["export_ram_bytes"].to_string();
        rows.push(format!("{:<26}{lines:>8.1}{bytes:>8}{ram:>8}", format!("{preset}, {setting}")));
    }
    // The core prints as it starts, so the table waits until the end.
    println!("{:<26}{:>8}{:>8}{:>8}\n{}", "preset", "lines", "bytes", "RAM", rows.join("\n"));
}
