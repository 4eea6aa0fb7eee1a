//! Save states from real emulators, and the ways back into their games.

use crate::emulators::{BSNES, assert_plays};
use crate::support::{Lab, in_crate, pictures};

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(in_crate(&format!("tests/data/states/{name}"))).unwrap()
}

fn lab_with(state: &str, rom: Option<&str>) -> Lab {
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
