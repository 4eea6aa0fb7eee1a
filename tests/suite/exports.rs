use crate::support::{Lab, in_crate, name_of, presets};

pub const ASSEMBLERS: [&str; 5] = ["ca65", "asar", "wla", "64tass", "bass"];

/// The label, DMAP and BBAD of each channel, from the headings of a C export.
fn c_tables(source: &str) -> Vec<[String; 4]> {
    let after = |text: &str, mark: &str, length: usize| text.split(mark).nth(1).map(|rest| rest[..length].to_owned());
    let lines: Vec<&str> = source.lines().collect();
    let tables = lines.windows(2).filter_map(|pair| {
        let label = pair[1].split([' ', '[']).nth(2)?.to_owned();
        Some([label, after(pair[0], "Channel ", 1)?, after(pair[0], "DMAP $", 2)?, after(pair[0], "BBAD $", 2)?])
    });
    tables.collect()
}

#[test]
fn every_preset_makes_the_round_trip_through_every_dialect() {
    let lab = Lab::new();
    for preset in presets("snes") {
        let wanted = lab.transfers(&preset);
        for format in ASSEMBLERS {
            lab.write("tables.asm", lab.export(&preset, format, &[]));
            lab.import("tables.asm", &[]);
            assert_eq!(lab.transfers("imported.ron"), wanted, "{} as {format}", name_of(&preset));
        }
        lab.write("tables.c", lab.export(&preset, "c", &[]));
        let mut got = Vec::new();
        for [label, channel, dmap, bbad] in c_tables(&lab.text("tables.c")) {
            lab.import("tables.c", &["--label", &label, "--channel", &channel, "--dmap", &dmap, "--bbad", &bbad]);
            got.extend(lab.transfers("imported.ron"));
        }
        got.sort_by_key(|write| (write[0], write[1]));
        assert_eq!(got, wanted, "{} as C", name_of(&preset));
    }
}

#[test]
fn the_sdk_exports_keep_to_their_channels_and_import_again() {
    let (lab, preset) = (Lab::new(), in_crate("presets/split-screen.ron"));
    let without_channels =
        |writes: Vec<[u64; 4]>| writes.iter().map(|write| [write[0], write[2], write[3]]).collect::<Vec<_>>();
    for (format, options, channels) in
        [("uberasm", &[][..], [3, 4]), ("pvsneslib", &[], [5, 6]), ("ca65", &["--channels", "2,0"], [0, 2])]
    {
        lab.write("export.txt", lab.export(&preset, format, options));
        lab.import("export.txt", &[]);
        let got = lab.transfers("imported.ron");
        assert_eq!([got[0][1], got[4][1]], channels, "{format}");
        assert_eq!(without_channels(got), without_channels(lab.transfers(&preset)), "{format}");
    }
    let refusal = lab.refusal(&["export", &preset, "--format", "ca65", "--channels", "3", "-o", "x"]);
    assert!(refusal.contains("needs 2 channels, and may use only 1"), "{refusal}");
}

fn text_of(lab: &Lab, preset: &str, format: &str) -> String {
    String::from_utf8(lab.export(&in_crate(&format!("presets/{preset}.ron")), format, &[])).unwrap()
}

#[test]
fn the_header_lists_what_is_set_and_that_is_only_what_the_tables_need() {
    let lab = Lab::new();
    for (preset, format, set) in [
        ("long-band", "ca65", Some("CGADSUB, FIXED_COLOUR, CGWSEL")),
        ("sunset", "pvsneslib", Some("CGADSUB, CGWSEL")),
        ("indirect-sine", "ca65", None),
        ("gba-sunset", "tonc", None),
    ] {
        let text = text_of(&lab, preset, format);
        let listed = text.split_once("Registers set for them: ").map(|(_, rest)| rest.split('.').next().unwrap());
        assert_eq!(listed, set, "{preset}");
        assert!(
            ["Channels: ", "RAM in use: ", "CPU time: ", "hdma_stop"].iter().all(|words| text.contains(words)),
            "{preset}"
        );
    }
    assert!(text_of(&lab, "indirect-sine", "ca65").contains("own scroll in BG1HOFS is replaced"));
}

#[test]
fn no_change_of_width_follows_another() {
    let lab = Lab::new();
    for preset in presets("snes") {
        for format in ["asar", "uberasm"] {
            let output = lab.try_run(&["export", &preset, "--format", format, "-o", "code.asm"]);
            let text = lab.text("code.asm");
            let changes: Vec<bool> =
                text.lines().map(|line| ["rep", "sep"].contains(&line.trim().get(..3).unwrap_or(""))).collect();
            assert!(!changes.windows(2).any(|pair| pair == [true; 2]), "{preset} as {format}: {output:?}");
        }
    }
}

#[test]
fn choosing_a_toolchain_at_export_says_what_differs() {
    let lab = Lab::new();
    let warnings = |preset: &str, format: &str| {
        let output =
            lab.try_run(&["export", &in_crate(&format!("presets/{preset}.ron")), "--format", format, "-o", "x"]);
        String::from_utf8(output.stderr)
            .unwrap()
            .lines()
            .filter(|line| line.starts_with("warning: "))
            .collect::<String>()
    };
    for (preset, format, words) in [
        ("underwater", "uberasm", "goes to the fixed colour"),
        ("underwater", "pvsneslib", "follows the game's camera"),
        ("split-screen", "uberasm", "the game's fades will not show"),
        ("indirect-sine", "pvsneslib", "replaces the game's scroll"),
        ("tilemap-upload", "ca65", "will differ"),
    ] {
        assert!(warnings(preset, format).contains(words), "{preset}: {}", warnings(preset, format));
    }
    for preset in presets("snes").iter().map(|preset| name_of(preset)).filter(|&name| name != "tilemap-upload") {
        assert_eq!(warnings(preset, "ca65"), "", "{preset}");
    }
}

#[test]
fn a_travelling_wave_is_one_array_on_the_handhelds() {
    let lab = Lab::new();
    // Two waves of 64 frames are 160 + 63 rows and a spare each, beside a gradient of 161 and two pointers a frame.
    let bytes = 2 * (2 * 224 + 161) + 64 * 2 * 4;
    assert_eq!(lab.json(&["budget", &in_crate("presets/gba-underwater.ron")])["rom_bytes"], bytes);
    assert!(text_of(&lab, "gba-underwater", "tonc").contains(&format!("{bytes} bytes in 2 channels")));
}

#[test]
fn handheld_arrays_and_binaries_import_again() {
    let (lab, preset) = (Lab::new(), in_crate("presets/gba-sunset.ron"));
    let bytes = lab.export(&preset, "bin", &[]);
    assert_eq!(bytes.len(), 161 * 2);
    for (format, file) in [("c", "sky.c"), ("bin", "sky.bin"), ("tonc", "tonc.c")] {
        lab.write(file, lab.export(&preset, format, &[]));
        lab.import(file, &["--console", "gba", "--register", "Colour 0"]);
        assert_eq!(lab.export("imported.ron", "bin", &[]), bytes, "{format}");
    }
    lab.write("butano.cpp", lab.export(&preset, "butano", &[]));
    lab.import("butano.cpp", &["--console", "gba", "--register", "Colour 0"]);
    assert_eq!(lab.export("imported.ron", "bin", &[]), [&bytes[2..320], &bytes[..2]].concat());
}

#[test]
fn a_binary_s_pointers_follow_its_base() {
    let (lab, preset) = (Lab::new(), in_crate("presets/indirect-sine.ron"));
    // Seven entries and the terminator come before the data.
    assert_eq!(lab.export(&preset, "bin", &["--base", "7E:2000"])[..3], [0xA0, 22, 0x20]);
    assert!(
        lab.refusal(&["export", &preset, "--format", "bin", "--base", "7EFFF0", "-o", "x"]).contains("cross a bank")
    );
}

#[test]
fn a_register_script_of_any_frame_shows_that_frame() {
    let lab = Lab::new();
    for preset in ["lake", "mode7-floor", "tilemap-upload", "gba-floor", "nds-spotlight"]
        .map(|name| in_crate(&format!("presets/{name}.ron")))
    {
        lab.write("frame.regs", lab.export(&preset, "regs", &["--frame", "21"]));
        assert_eq!(lab.render("frame.regs", 1).difference(&lab.render(&preset, 21), 0), None, "{preset}");
    }
}

#[test]
fn a_rom_has_a_valid_header_and_checksum() {
    let rom = Lab::new().export(&in_crate("presets/lake.ron"), "rom", &[]);
    let word = |offset: usize| u16::from_le_bytes([rom[offset], rom[offset + 1]]);
    assert_eq!(&rom[0x7FC0..0x7FD6], b"LAKE                 \x20");
    assert_eq!(rom.len(), 1024 << rom[0x7FD7]);
    assert_eq!(word(0x7FDE), rom.iter().fold(0_u16, |sum, &byte| sum.wrapping_add(byte.into())));
    assert_eq!(word(0x7FDC), !word(0x7FDE));
}

/// A project whose every name tries to get out of its comment.
pub fn hostile_project(lab: &Lab) {
    let nasty = r#"a */ int x; /* \"\n db 1 ; ??/ \\\r\n.error \u{2028}{x} !y"#;
    lab.run(&["preset", "indirect-shear", "-o", "hostile.ron"]);
    let text = lab.text("hostile.ron");
    lab.write(
        "hostile.ron",
        ["Indirect shear", "Shear", "rising", "Entries point"]
            .iter()
            .fold(text, |text, name| text.replace(name, nasty))
            .replace("falling", "init"),
    );
}

#[test]
fn names_stay_in_their_comments_and_output_is_the_same_each_time() {
    let lab = Lab::new();
    hostile_project(&lab);
    for format in ASSEMBLERS {
        let source = lab.export("hostile.ron", format, &[]);
        assert_eq!(source, lab.export("hostile.ron", format, &[]));
        lab.write("tables.asm", source);
        lab.import("tables.asm", &[]);
        assert_eq!(lab.transfers("imported.ron"), lab.transfers("hostile.ron"), "{format}");
    }
}
