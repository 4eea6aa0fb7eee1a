//! Save states from real emulators, and the ways back into their games.

use crate::emulators::{BSNES, assert_plays};
use crate::support::{Lab, in_crate, pictures};

pub fn sample(name: &str) -> Vec<u8> {
    std::fs::read(in_crate(&format!("tests/data/states/{name}"))).unwrap()
}

pub fn lab_with(state: &str, rom: Option<&str>) -> Lab {
    let lab = Lab::new();
    [state].into_iter().chain(rom).for_each(|name| lab.write(name, sample(name)));
    lab
}

fn edit(lab: &Lab, from: &str, to: &str) {
    let text = lab.text("imported.ron");
    assert!(text.contains(from));
    lab.write("edited.ron", text.replacen(from, to, 1));
}

fn apply(patch: &[u8], rom: &mut [u8]) {
    let mut rest = patch.strip_prefix(b"PATCH").unwrap();
    while rest != b"EOF" {
        let offset = u32::from_be_bytes([0, rest[0], rest[1], rest[2]]) as usize;
        let length = usize::from(u16::from_be_bytes([rest[3], rest[4]]));
        rom[offset..][..length].copy_from_slice(&rest[5..][..length]);
        rest = &rest[5 + length..];
    }
}

#[test]
fn a_state_and_its_project_draw_the_emulator_s_picture() {
    for (state, rom) in [
        ("table-in-rom.state", Some("table-in-rom.sfc")),
        ("table-in-hirom.mss", Some("table-in-hirom.sfc")),
        ("gba-underwater.ss1", Some("gba-underwater.gba")),
        ("indirect-wram.000", None),
        ("sa1-bwram.000", None),
        ("stopped-by-interrupt.000", None),
    ] {
        let wanted = pictures::frames(&sample(&format!("{}.png", state.split('.').next().unwrap()))).remove(0);
        let (lab, elsewhere) = (lab_with(state, rom), Lab::new());
        assert_eq!(lab.render(state, 0).difference(&wanted, 0), None, "{state}");
        lab.import(state, &[]);
        elsewhere.write("moved.ron", lab.read("imported.ron"));
        assert_eq!(elsewhere.render("moved.ron", 0).difference(&wanted, 0), None, "{state}");
        assert_eq!(elsewhere.export("moved.ron", "ips", &[]), b"PATCHEOF", "{state}");
    }
}

#[test]
fn the_rom_is_asked_for_doubted_and_never_written() {
    let lab = lab_with("table-in-hirom.mss", None);
    assert!(lab.refusal(&["check", "table-in-hirom.mss"]).contains("name it with --rom"));
    lab.write("other.sfc", sample("table-in-rom.sfc"));
    let said = lab.try_run(&["render", "table-in-hirom.mss", "--rom", "other.sfc", "-o", "x.png"]).stderr;
    let said = String::from_utf8(said).unwrap();
    assert!(said.contains("ROM may be the wrong one") && said.contains("rows differ"), "{said}");
    lab.write("right.bin", sample("table-in-hirom.sfc"));
    lab.import("table-in-hirom.mss", &["--rom", "right.bin"]);
    let patch = |rom, output| lab.refusal(&["export", "imported.ron", "--format", "ips", "--rom", rom, "-o", output]);
    assert!(patch("other.sfc", "x.ips").contains("does not have the table"));
    assert!(patch("right.bin", "right.bin").contains("would be lost"));
    assert!(patch("right.bin", "other.sfc").contains("is named as a ROM"));
}

#[test]
fn a_patch_allows_for_a_copier_header_and_refuses_what_it_cannot_hold() {
    let lab = lab_with("table-in-rom.state", Some("table-in-rom.sfc"));
    lab.import("table-in-rom.state", &[]);
    edit(&lab, "(lines: 48", "(lines: 30");
    lab.write("headed.smc", [vec![0; 512], sample("table-in-rom.sfc")].concat());
    let (mut bare, mut headed) = (sample("table-in-rom.sfc"), lab.read("headed.smc"));
    apply(&lab.export("edited.ron", "ips", &[]), &mut bare);
    apply(&lab.export("edited.ron", "ips", &["--rom", "headed.smc"]), &mut headed);
    assert!(bare != sample("table-in-rom.sfc") && bare == headed[512..]);

    let refusal = |lab: &Lab| lab.refusal(&["export", "edited.ron", "--format", "ips", "-o", "x.ips"]);
    edit(&lab, "entries: [", r#"entries: [(lines: 1, data: block(name: "data 000200", offset: 0)),"#);
    assert!(refusal(&lab).contains("has outgrown its place"));

    let lab = lab_with("indirect-wram.000", None);
    lab.import("indirect-wram.000", &[]);
    edit(&lab, "(lines: 48", "(lines: 30");
    assert!(refusal(&lab).contains("lives in RAM"));
}

#[test]
fn new_effects_keep_off_the_game_s_channels_and_are_exported_without_them() {
    let lab = lab_with("sa1-bwram.000", None);
    lab.import("sa1-bwram.000", &[]);
    let of_game: Vec<u64> = lab.json(&["trace", "imported.ron"])["lines"][0]["writes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|write| write["channel"].as_u64().unwrap())
        .collect();
    assert!(lab.refusal(&["export", "imported.ron", "--format", "ca65", "-o", "x.s"]).contains("the game's own"));
    let wave = r#"effects: [(name: "Ripple", colour: (0, 0, 0), kind: wave((layer: 0)))], channels: ["#;
    lab.write("mine.ron", lab.text("imported.ron").replacen("channels: [", wave, 1));
    let source = String::from_utf8(lab.export("mine.ron", "ca65", &[])).unwrap();
    let channel = source.lines().find_map(|line| line.strip_prefix("; Channels: ")).unwrap();
    assert!(!of_game.is_empty() && !of_game.contains(&channel.trim_end_matches('.').parse().unwrap()));
    assert!(source.contains("Ripple") && !source.contains("Game: "));
    // Starting and stopping it both leave the game's channels on.
    let lines: Vec<&str> = source.lines().collect();
    let stores = lines.windows(2).filter(|pair| pair[1].contains("sta") && pair[1].contains("420C"));
    let masks: Vec<u8> =
        stores.map(|pair| u8::from_str_radix(pair[0].split('$').nth(1).unwrap(), 16).unwrap()).collect();
    let game: u8 = of_game.iter().fold(0, |mask, channel| mask | 1 << channel);
    assert_eq!(masks, [game | 1 << channel.trim_end_matches('.').parse::<u8>().unwrap(), game]);
}

#[test]
#[ignore = "needs Debian's libretro-bsnes-mercury-accuracy"]
fn an_edit_to_a_state_s_table_shows_in_the_patched_rom() {
    let lab = lab_with("table-in-rom.state", Some("table-in-rom.sfc"));
    lab.import("table-in-rom.state", &[]);
    edit(&lab, "(lines: 48", "(lines: 30");
    let edited = lab.render("edited.ron", 0);
    assert!(edited != lab.render("imported.ron", 0));
    let mut rom = sample("table-in-rom.sfc");
    apply(&lab.export("edited.ron", "ips", &[]), &mut rom);
    lab.write("patched.sfc", rom);
    assert_plays(&lab, BSNES, "patched.sfc", &[edited], 0, "the patched ROM");
}

#[test]
fn no_command_writes_over_a_game_s_rom() {
    let lab = lab_with("sky-and-sprites.000", None);
    let game = sample("table-in-rom.sfc");
    lab.import("sky-and-sprites.000", &[]);
    for rom in ["sky-and-sprites.sfc", "Another Game.SMC", "renamed.bin"] {
        lab.write(rom, &game);
        for command in [
            &["export", "sky-and-sprites.000", "--format", "rom"][..],
            &["export", "imported.ron", "--format", "rom"],
            &["export", "imported.ron", "--format", "regs"],
            &["render", "imported.ron"],
            &["import", "sky-and-sprites.000"],
            &["preset", "lake"],
        ] {
            assert!(lab.refusal(&[command, &["-o", rom]].concat()).contains("would be lost"), "{command:?} to {rom}");
        }
        assert!(lab.read(rom) == game);
    }
    for (preset, demo) in [("sunset", "demo.sfc"), ("gba-sunset", "demo.gba"), ("nds-floor", "demo.nds")] {
        for _ in 0..2 {
            lab.run(&["export", &in_crate(&format!("presets/{preset}.ron")), "--format", "rom", "-o", demo]);
        }
    }
}

/// Adds an effect to the state that was imported last, as `mine.ron`.
pub fn add_effect(lab: &Lab, kind: &str) {
    let effect = format!("effects: [(name: \"Mine\", colour: (0, 0, 0), kind: {kind})], origin:");
    lab.write("mine.ron", lab.text("imported.ron").replacen("origin:", &effect, 1));
}

/// The game uploads its sprites on channel 1, and has never set another.
#[test]
fn an_effect_takes_a_channel_that_the_game_has_never_set() {
    let lab = lab_with("sky-and-sprites.000", None);
    lab.import("sky-and-sprites.000", &[]);
    add_effect(&lab, "wave((layer: 0))");
    assert_eq!(lab.export_warnings("mine.ron", "ca65", &[]), "");
    assert!(lab.text("export.out").contains("Channels: 7."));
    assert!(
        lab.export_warnings("mine.ron", "ca65", &["--channels", "1"]).contains("Channel 1 has been used by the game")
    );
    assert_eq!(lab.export_warnings("mine.ron", "ca65", &["--channels", "1", "--every-frame"]), "");
}

#[test]
fn an_assembler_export_says_that_it_lacks_an_edit_to_the_game_s_table() {
    let lab = lab_with("table-in-rom.state", Some("table-in-rom.sfc"));
    lab.import("table-in-rom.state", &[]);
    add_effect(&lab, "wave((layer: 0))");
    assert!(!lab.export_warnings("mine.ron", "ca65", &[]).contains("Your edit"));
    lab.write("edited.ron", lab.text("mine.ron").replacen("(lines: 48", "(lines: 30", 1));
    assert!(lab.export_warnings("edited.ron", "ca65", &[]).contains("is not in this file"));
}

/// The table is `100, $3F, 124, $2A` at offset `$54`, and `$11, $22` follow it.
#[test]
fn a_patch_leaves_the_bytes_after_a_table_with_no_terminator() {
    let lab = lab_with("tight-table.000", Some("tight-table.sfc"));
    lab.import("tight-table.000", &[]);
    let tidied =
        lab.text("imported.ron").replace(r#"(lines: 17, data: bytes("22")),"#, "").replace(r#"ending: "","#, "");
    let recoloured = lab.text("imported.ron").replace(r#"bytes("22")"#, r#"bytes("3F")"#);
    for project in [&tidied, &recoloured] {
        lab.write("edited.ron", project.replace(r#"bytes("2A")"#, r#"bytes("25")"#));
        assert_eq!(lab.export("edited.ron", "ips", &[]), b"PATCH\0\0\x57\0\x01\x25EOF");
    }
    lab.write("edited.ron", tidied.replace("(lines: 124", "(lines: 60"));
    assert!(
        lab.refusal(&["export", "edited.ron", "--format", "ips", "-o", "x.ips"]).contains("has outgrown its place")
    );
}

/// Channels 3 and 4 both read `50, 15, 50, 8, 1, 4, 0` at offset `$67`.
#[test]
fn a_patch_changes_a_shared_table_only_if_both_channels_have_the_edit() {
    let lab = lab_with("shared-table.000", Some("shared-table.sfc"));
    lab.import("shared-table.000", &[]);
    edit(&lab, r#"bytes("08")"#, r#"bytes("09")"#);
    assert!(
        lab.refusal(&["export", "edited.ron", "--format", "ips", "-o", "x.ips"]).contains("the table of channel 4")
    );
    lab.write("edited.ron", lab.text("imported.ron").replace(r#"bytes("08")"#, r#"bytes("09")"#));
    assert_eq!(lab.export("edited.ron", "ips", &[]), b"PATCH\0\0\x6A\0\x01\x09EOF");
}

#[test]
fn an_unedited_gba_state_gives_an_empty_patch_though_two_channels_write_one_register() {
    let lab = lab_with("gba-two-on-one-register.mss", None);
    assert_eq!(lab.export("gba-two-on-one-register.mss", "ips", &[]), b"PATCHEOF");
}
