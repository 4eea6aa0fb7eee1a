//! Exported ROMs, played on independent emulators and compared with our own frames.

use crate::conformance::cases;
use crate::support::libretro::Emulator;
use crate::support::pictures::Picture;
use crate::support::{Lab, name_of, presets};

pub const BSNES: &str = "bsnes_mercury_accuracy";
/// Every ROM has started its loop by now.
const BOOT_FRAMES: usize = 24;

/// The ROM must show every frame of the loop in turn, one for each of its own, and then go round again.
pub fn assert_plays(lab: &Lab, core: &str, rom: &str, frames: &[Picture], tolerance: u8, name: &str) {
    assert_plays_seen_as(|picture| picture, Emulator::new(core, &lab.path(rom), true), frames, tolerance, name);
}

/// `look` takes out of both sides' pictures what is not to be compared.
pub fn assert_plays_seen_as(
    look: fn(Picture) -> Picture,
    mut emulator: Emulator,
    frames: &[Picture],
    tolerance: u8,
    name: &str,
) {
    let frames: Vec<Picture> = frames.iter().cloned().map(look).collect();
    let seen: Vec<Picture> =
        (0..BOOT_FRAMES + frames.len() + 2).filter_map(|_| emulator.run_frame()).map(look).collect();
    let seen = &seen[seen.len() - frames.len() - 2..];
    let first_fault = |start: usize| {
        let faults = seen
            .iter()
            .enumerate()
            .map(|(index, picture)| (index, frames[(start + index) % frames.len()].difference(picture, tolerance)));
        faults.filter_map(|(index, fault)| Some((index, fault?))).next()
    };
    let faults: Vec<_> = (0..BOOT_FRAMES.min(frames.len())).map(first_fault).collect();
    assert!(faults.contains(&None), "{name}: ours against theirs, at best: {:?}", faults.iter().max());
}

fn play_presets(console: &str, core: &str, rom: &str) {
    let lab = Lab::new();
    for preset in presets(console) {
        let frames = lab.animate(&preset);
        assert!(frames.len() == 1 || frames.iter().any(|frame| *frame != frames[0]), "{preset} does not move");
        lab.write(rom, lab.export(&preset, "rom", &[]));
        // The handheld emulators blend with more bits than the consoles keep.
        let blends = console != "snes" && ["spotlight", "lantern", "blend"].iter().any(|word| preset.contains(word));
        assert_plays(&lab, core, rom, &frames, blends.into(), name_of(&preset));
    }
}

#[test]
#[ignore = "needs Debian's libretro-bsnes-mercury-accuracy"]
fn snes_presets_play_as_the_preview_shows() {
    play_presets("snes", BSNES, "preset.sfc");
}

#[test]
#[ignore = "needs Debian's libretro-bsnes-mercury-accuracy"]
fn effects_with_every_saving_play_as_the_preview_shows() {
    let lab = Lab::new();
    let project = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/savings.ron");
    lab.write("savings.sfc", lab.export(project, "rom", &[]));
    assert_plays(&lab, BSNES, "savings.sfc", &lab.animate(project), 0, "savings");
}

#[test]
#[ignore = "needs Debian's libretro-mgba"]
fn gba_presets_play_as_the_preview_shows() {
    play_presets("gba", "mgba", "preset.gba");
}

#[test]
#[ignore = "needs Debian's libretro-desmume"]
fn ds_presets_play_as_the_preview_shows() {
    play_presets("nds", "desmume", "preset.nds");
}

#[test]
#[ignore = "needs Debian's libretro-bsnes-mercury-accuracy"]
fn roms_of_scripts_keep_their_dma_events_and_cartridge_data() {
    let lab = Lab::new();
    let chosen = ["dma-", "engine-mid-frame", "engine-pause", "engine-swap", "engine-table", "ppu-sprite", "ppu-mode2"]
        .into_iter()
        .flat_map(cases);
    for (script, expected, picture) in
        chosen.filter(|(_, expected, _)| expected["emulators"].as_array().unwrap().contains(&"bsnes-mercury".into()))
    {
        lab.write("case.sfc", lab.export(&script, "rom", &[]));
        assert_plays(
            &lab,
            BSNES,
            "case.sfc",
            &[picture],
            expected["tolerance"].as_u64().unwrap() as u8,
            name_of(&script),
        );
    }
}

#[test]
#[ignore = "needs Debian's libretro-bsnes-mercury-accuracy and libretro-mgba"]
fn an_event_on_a_video_register_shows_from_the_next_line() {
    let lab = Lab::new();
    for (preset, core, rom) in [("long-band", BSNES, "event.sfc"), ("gba-underwater", "mgba", "event.gba")] {
        lab.run(&["preset", preset, "-o", "event.ron"]);
        let (text, register) = (lab.text("event.ron"), if core == BSNES { "BG2HOFS" } else { "BG0CNT" });
        let set = |when: &str, value: &str| {
            format!("(when: {when}, deed: set(register: \"{register}\", value: \"{value}\"))")
        };
        let values = if core == BSNES { ["0", "40"] } else { ["1F01", "1E01"] };
        lab.write(
            "event.ron",
            format!(
                "{} actions: [{}, {}])",
                text.trim_end().trim_end_matches(')'),
                set("vblank", values[0]),
                set("line(100)", values[1])
            ),
        );
        lab.write(rom, lab.export("event.ron", "rom", &[]));
        assert_plays(&lab, core, rom, &lab.animate("event.ron"), 0, preset);
    }
}

#[test]
#[ignore = "needs Debian's libretro-bsnes-mercury-accuracy"]
fn a_palette_dma_in_h_blank_colours_the_next_line() {
    let lab = Lab::new();
    let mut script =
        "console snes\nwrite 2100 0F\nvblank write 2121 00\nvblank write 2122 00\nvblank write 2122 00\n".to_owned();
    for (index, line) in (20..200).step_by(4).enumerate() {
        let source = 2 * index;
        script += &format!("mem 7E20{source:02X} {:02X} 7C\nhblank {line} write 2121 00\n", index + 1);
        script += &format!("hblank {line} write 4300 00 22 {source:02X} 20 7E 02 00\nhblank {line} write 420B 01\n");
    }
    lab.write("sky.regs", script);
    let frames = lab.animate("sky.regs");
    assert_eq!([19, 20, 24].map(|row| frames[0].pixels[256 * row]), [[0, 0, 0], [1, 0, 31], [2, 0, 31]]);
    lab.write("sky.sfc", lab.export("sky.regs", "rom", &[]));
    assert_plays(&lab, BSNES, "sky.sfc", &frames, 0, "sky");
}
