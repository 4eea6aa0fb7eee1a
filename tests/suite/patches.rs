//! BPS patches, applied as the format's specification says, and played on an emulator.

use crate::emulators::BSNES;
use crate::states::{add_effect, lab_with};
use crate::support::libretro::{Button, Emulator};
use crate::support::pictures::Picture;
use crate::support::two_screens::*;
use crate::support::{Lab, bps};

/// Enough for a load, and for the hook to start or stop.
const SETTLING_FRAMES: usize = 60;

fn as_hirom(lorom: &[u8]) -> Vec<u8> {
    let mut rom = [&[0; 0x8000], lorom].concat();
    rom[0xFFD5] = 0x21;
    rom
}

fn settled(emulator: &mut Emulator) -> Picture {
    (0..SETTLING_FRAMES).filter_map(|_| emulator.run_frame()).last().unwrap()
}

fn after(emulator: &mut Emulator, button: Button) -> Picture {
    emulator.press(button, 3);
    settled(emulator)
}

/// The title, the level, the title again and the level again.
fn tour(lab: &Lab, rom: &str) -> [Picture; 4] {
    let mut emulator = Emulator::new(BSNES, &lab.path(rom), true);
    [
        settled(&mut emulator),
        after(&mut emulator, Button::Start),
        after(&mut emulator, Button::Select),
        after(&mut emulator, Button::Start),
    ]
}

fn assert_same(seen: &[Picture], wanted: &[&Picture], name: &str) {
    let differences: Vec<_> = seen.iter().zip(wanted).map(|(seen, wanted)| wanted.difference(seen, 0)).collect();
    assert!(differences.iter().all(Option::is_none), "{name}: {differences:?}");
}

#[test]
#[ignore = "needs Debian's libretro-bsnes-mercury-accuracy"]
fn a_patch_shows_the_design_in_its_level_and_leaves_the_title_as_it_was() {
    let quirks =
        [0, CAMERA_IN_NMI, LATE_HDMAEN, TAKES_CHANNEL, SLOW_HANDLER, LOADS_WITH_NMI, LOADS_WITH_NMI | LATE_HDMAEN];
    let files = [("HiROM", as_hirom(&rom(0))), ("copier header", [vec![0xAA; 512], rom(0)].concat())];
    for (name, rom) in quirks.map(|quirks| ("LoROM", rom(quirks))).into_iter().chain(files) {
        let lab = lab(&rom, &[SKY, WAVE]);
        patch(&lab, "mine.ron", &IN_LEVEL);
        // The emulator takes no copier header.
        lab.write("plain.sfc", &rom[rom.len() % 1024..]);
        let ([title, level, ..], design) = (tour(&lab, "plain.sfc"), lab.render("mine.ron", 0));
        assert!(design != level);
        assert_same(&tour(&lab, "patched.sfc"), &[&title, &design, &title, &design], &format!("{name} {}", rom[0]));
    }
}

/// The title's own table is on another channel than the level's, and both screens upload a palette in mid-frame.
#[test]
#[ignore = "needs Debian's libretro-bsnes-mercury-accuracy"]
fn without_a_condition_a_patch_keeps_each_screen_s_table_and_palette() {
    for quirks in [0, LOADS_WITH_NMI] {
        let lab = lab(&rom(quirks), &[SKY]);
        patch(&lab, "mine.ron", &[]);
        lab.import("title.000", &["--rom", "game.sfc"]);
        lab.write("title.ron", with_effects(&lab.text("imported.ron"), &[SKY]));
        let [title, level] = ["title.ron", "mine.ron"].map(|project| lab.render(project, 0));
        assert_same(&tour(&lab, "patched.sfc"), &[&title, &level, &title, &level], &quirks.to_string());
    }
}

#[test]
#[ignore = "needs Debian's libretro-bsnes-mercury-accuracy"]
fn from_an_old_save_state_the_effects_start_and_follow_the_game_on_every_frame() {
    const IRIS: &str = "window((purpose: iris, follow_centre: true, x: 123, y: 103, half_width: 30, half_height: 30))";
    for quirks in [0, CAMERA_IN_NMI, LATE_HDMAEN, SLOW_HANDLER, SLOW_HANDLER | CAMERA_IN_NMI] {
        let effects: &[&str] = if quirks == CAMERA_IN_NMI { &[WAVE, IRIS] } else { &[WAVE] };
        let lab = lab(&rom(quirks), effects);
        let bound = ["--bind", "centre_x=7E0302>>4-7E0304+3", "--bind", "centre_y=7E0401.b+3"];
        patch(&lab, "mine.ron", if effects.len() > 1 { &bound } else { &[] });
        let state = {
            let mut plain = Emulator::new(BSNES, &lab.path("game.sfc"), true);
            settled(&mut plain);
            after(&mut plain, Button::Start);
            plain.save_state()
        };
        let mut emulator = Emulator::new(BSNES, &lab.path("patched.sfc"), true);
        emulator.load_state(&state);
        assert_same(&[settled(&mut emulator)], &[&lab.render("mine.ron", 0)], "standing");
        for junk in [0, 0xFF] {
            emulator.work_ram()[0x1_0000..].fill(junk);
            assert_same(&[settled(&mut emulator)], &[&lab.render("mine.ron", 0)], "after RAM was filled");
        }
        // On each frame of a walk the camera gains a pixel, and so does the player's place on the screen.
        let designed = |step: i32| {
            let mut set = vec![format!("camera_x={}", 520 + step)];
            set.extend((effects.len() > 1).then(|| format!("centre_x={}", 123 + step)));
            let set = set.iter().flat_map(|value| ["--set", value]);
            lab.run(&["render", "mine.ron", "-o", "step.png"].into_iter().chain(set).collect::<Vec<_>>());
            crate::support::pictures::frames(&lab.read("step.png")).remove(0)
        };
        let designs: Vec<Picture> = (16..22).map(designed).collect();
        emulator.press(Button::Right, 19);
        let (seen, camera) = (emulator.picture(), &emulator.work_ram()[0x304..0x306]);
        // The sprite has moved, and the design's has not.
        let step = designs
            .iter()
            .position(|design| without_sprite_rows(design).difference(&without_sprite_rows(&seen), 0).is_none());
        // The emulator stops as V-blank begins, by when the game has worked the next frame's camera out.
        assert_eq!(
            step.map(|step| 520 + 16 + step as u16 + 1),
            Some(u16::from_le_bytes([camera[0], camera[1]])),
            "{quirks}"
        );
    }
}

fn without_sprite_rows(Picture { width, pixels }: &Picture) -> Picture {
    Picture { width: *width, pixels: [&pixels[..99 * width], &pixels[109 * width..]].concat() }
}

#[test]
#[ignore = "needs Debian's libretro-bsnes-mercury-accuracy"]
fn an_edit_to_the_game_s_table_shows_in_its_place_or_moved() {
    let (direct, indirect) = (r#"(lines: 127, data: bytes("E0")),"#, "(lines: 120, data: ");
    let longer = |first: &str| format!("(lines: 20, data: {first}),");
    let raised = r#"block(name: "data 0082C0", offset: 2)"#;
    for (edits, effects, moves) in [
        (vec![("00 00 03 00", "00 00 05 00".to_owned())], &[][..], false),
        // Channel 4 keeps the table that it shares.
        (vec![(r#"bytes("51")"#, r#"bytes("9F")"#.to_owned())], &[], true),
        (vec![(direct, longer(r#"bytes("FF")"#) + direct)], &[SKY], true),
        (vec![(indirect, longer(raised) + indirect)], &[], true),
        (vec![(indirect, longer(raised) + indirect), ("00 00 03 00", "00 00 05 00".to_owned())], &[], true),
    ] {
        let lab = lab(&rom(0), effects);
        let edit = |project: String, (from, to): &(&str, String)| {
            assert!(project.contains(from), "{from}");
            project.replacen(from, to, 1)
        };
        lab.write("edited.ron", edits.iter().fold(lab.text("mine.ron"), edit));
        let (design, [title, ..]) = (lab.render("edited.ron", 0), tour(&lab, "game.sfc"));
        assert!(design != lab.render("mine.ron", 0));
        assert_eq!(patch(&lab, "edited.ron", &IN_LEVEL).len() > rom(0).len(), moves);
        assert_same(&tour(&lab, "patched.sfc"), &[&title, &design, &title, &design], &format!("{edits:?}"));
    }
}

#[test]
fn a_table_cannot_move_in_a_game_that_has_no_nmi_or_keeps_it_in_ram() {
    let lab = lab_with("shared-table.000", Some("shared-table.sfc"));
    lab.import("shared-table.000", &[]);
    lab.write("edited.ron", lab.text("imported.ron").replacen(r#"bytes("08")"#, r#"bytes("03")"#, 1));
    assert!(lab.export_warnings("edited.ron", "bps", &[]).contains("the game has its NMI off"));

    let lab = lab_with("indirect-wram.000", None);
    lab.write("any.sfc", rom(0));
    lab.import("indirect-wram.000", &[]);
    lab.write("edited.ron", lab.text("imported.ron").replacen("(lines: 48", "(lines: 30", 1));
    assert!(
        lab.refusal(&["export", "edited.ron", "--format", "bps", "--rom", "any.sfc", "-o", "x.bps"])
            .contains("lives in RAM")
    );
}

#[test]
fn a_patch_holds_none_of_the_game_and_leaves_a_true_header() {
    let noise = |length: usize| (0..length as u32).map(|index| crc32fast::hash(&index.to_le_bytes()) as u8);
    // Sizes that are no power of two, no whole bank, and too large to double.
    for (size, grown, header) in [(0x1_8000, 0x4_0000, 0), (0x2_9400, 0x8_0000, 512), (0x30_0000, 0x40_0000, 0)] {
        let game: Vec<u8> = rom(0).into_iter().chain(noise(size - 0x8000)).collect();
        let lab = lab(&[&vec![0; header], &game[..]].concat(), &[SKY, WAVE]);
        let (patched, patch) = (patch(&lab, "mine.ron", &["--rom", "game.sfc"]), lab.read("export.out"));
        assert!(patch.len() < 2500 && lab.read("game.sfc")[header..] == game, "{}", patch.len());
        assert!(!game[..0x300].windows(12).any(|of_game| patch.windows(12).any(|bytes| bytes == of_game)));
        assert!(patched.len() == grown && patched[0x8000..size] == game[0x8000..]);
        let sum = patched.iter().fold(0_u16, |sum, &byte| sum.wrapping_add(byte.into()));
        assert_eq!(1024 << patched[0x7FD7], grown);
        assert_eq!(patched[0x7FDC..0x7FE0], [(!sum).to_le_bytes(), sum.to_le_bytes()].concat());
        assert!(lab.export("mine.ron", "bps", &[]) == patch);
    }
}

#[test]
fn a_rom_that_cannot_be_patched_is_refused_with_the_way_round() {
    let refusal = |lab: &Lab, project: &str, options: &[&str]| {
        let said = lab.refusal(&[&["export", project, "--format", "bps", "-o", "x.bps"], options].concat());
        assert!(!lab.path("x.bps").exists());
        said
    };
    let lab = lab(&rom(0), &[SKY]);
    lab.write("named.ron", lab.text("mine.ron").replacen("title: \"level\"", "title: \"Dusk\"", 1));
    lab.write("patched.sfc", bps::apply(&lab.export("named.ron", "bps", &[]), &rom(0)));
    lab.write("other.sfc", rom(BUSY));
    for (options, wanted) in [
        (["--rom", "patched.sfc"], "already has HDMA Lab's patch `Dusk`. Choose the ROM without it"),
        (["--rom", "other.sfc"], "other.sfc is not the ROM that the save state was made with. Choose that ROM"),
        (["--rom", "gone.sfc"], "gone.sfc is not there"),
    ] {
        assert!(refusal(&lab, "mine.ron", &options).contains(wanted), "{wanted}");
    }
    assert!(refusal(&lab, "mine.ron", &["--channel", "7"]).contains("every channel"));
    assert!(refusal(&lab, "imported.ron", &[]).contains("nothing to patch in"));
    assert!(lab.refusal(&["export", "mine.ron", "--format", "bps", "-o", "game.sfc"]).contains("is named as a ROM"));
    assert!(
        lab.refusal(&[&["export", "mine.ron", "--format", "asar", "-o", "x.asm"][..], &IN_LEVEL].concat())
            .contains("--format bps")
    );
    lab.run(&["preset", "sunset", "-o", "sunset.ron"]);
    assert!(refusal(&lab, "sunset.ron", &["--rom", "game.sfc"]).contains("made from a save state"));

    let mut vectors_in_use = rom(0);
    [0x7FE0, 0x7FF0]
        .into_iter()
        .zip([*b"code", *b"data"])
        .for_each(|(at, bytes)| vectors_in_use[at..at + 4].copy_from_slice(&bytes));
    for (rom, wanted) in [([rom(0), vec![0; 0x3F_8000]].concat(), "no room to grow"), (vectors_in_use, "$00FFE0")] {
        let said = refusal(&self::lab(&rom, &[SKY]), "mine.ron", &[]);
        assert!(said.contains(wanted) && said.contains("Export `asar`"), "{said}");
    }
    let lab = lab_with("sa1-bwram.000", None);
    lab.import("sa1-bwram.000", &[]);
    add_effect(&lab, SKY);
    lab.write("any.sfc", rom(0));
    for options in [&[][..], &["--rom", "any.sfc"]] {
        let said = refusal(&lab, "mine.ron", options);
        assert!(said.contains("add-on chip") && said.contains("`uberasm`"), "{said}");
    }
}
