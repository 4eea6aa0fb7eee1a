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
    let (lab, preset) = (Lab::new(), in_crate("presets/underwater.ron"));
    let without_channels =
        |writes: &[[u64; 4]]| writes.iter().map(|write| [write[0], write[2], write[3]]).collect::<Vec<_>>();
    for (format, file, free) in [("uberasm", "level.asm", 3..=6), ("pvsneslib", "hdma.c", 4..=6)] {
        lab.write(file, lab.export(&preset, format, &[]));
        if format == "uberasm" {
            lab.import(file, &[]);
            let got = lab.transfers("imported.ron");
            assert!(got.iter().all(|write| free.contains(&write[1])));
            assert_eq!(without_channels(&got), without_channels(&lab.transfers(&preset)));
        } else {
            assert_eq!(
                c_tables(&lab.text(file)).iter().map(|table| table[1].parse().unwrap()).collect::<Vec<u64>>(),
                Vec::from_iter(free)
            );
        }
    }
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
