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
        // Routines make a driven preset's tables as the game runs.
        let is_driven = lab.has_inputs(&preset);
        for format in ASSEMBLERS.into_iter().filter(|_| !is_driven) {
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
        let listed = text.split_once("Other registers set: ").map(|(_, rest)| rest.split('.').next().unwrap());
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
            // Its whole loop is too big for a level file.
            let options: &[&str] =
                if (name_of(&preset), format) == ("battle", "uberasm") { &["--frame", "0"] } else { &[] };
            let text = String::from_utf8(lab.export(&preset, format, options)).unwrap();
            let changes: Vec<bool> =
                text.lines().map(|line| ["rep", "sep"].contains(&line.trim().get(..3).unwrap_or(""))).collect();
            assert!(!changes.windows(2).any(|pair| pair == [true; 2]), "{preset} as {format}");
        }
    }
}

#[test]
fn choosing_a_toolchain_at_export_says_what_differs() {
    let lab = Lab::new();
    let warnings =
        |preset: &str, format: &str| lab.export_warnings(&in_crate(&format!("presets/{preset}.ron")), format, &[]);
    for (preset, format, words) in [
        ("underwater", "uberasm", "now writes the fixed colour"),
        ("underwater", "pvsneslib", "will follow the game's camera"),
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

#[test]
fn all_four_routines_are_there_whatever_the_design() {
    let lab = Lab::new();
    let formats = [("snes", &["ca65", "pvsneslib"][..]), ("gba", &["tonc", "butano"]), ("nds", &["libnds"])];
    for (console, formats) in formats {
        for (preset, format) in
            presets(console).iter().flat_map(|preset| formats.iter().map(move |&format| (preset, format)))
        {
            let text = String::from_utf8(lab.export(preset, format, &[])).unwrap();
            for routine in ["init", "update", "vblank", "stop"] {
                let mark = if format == "ca65" {
                    format!("\nhdma_{routine}:")
                } else {
                    format!("\nvoid hdma_{routine}(void)")
                };
                assert!(text.contains(&mark), "{preset} as {format} has no {routine}");
            }
        }
    }
}

/// A level stops the effect in mid-frame, and the table then writes TM again before the frame ends.
#[test]
fn a_level_gets_its_layers_back_in_the_vblank_after_stopping() {
    let text = text_of(&Lab::new(), "text-box", "uberasm");
    let (_, from_nmi) = text.split_once("\nnmi:").unwrap();
    let (nmi, _) = from_nmi.split_once("\nhdma_stop:").unwrap();
    let instructions: Vec<&str> = nmi.lines().map(|line| line.split(';').next().unwrap().trim()).collect();
    assert!(instructions.windows(2).any(|pair| pair == ["lda.l $0D9D|!addr", "sta.l $00212C"]), "{nmi}");
}

#[test]
fn a_still_effect_needs_no_ram_unless_it_is_set_up_on_every_frame() {
    let lab = Lab::new();
    for preset in ["sunset", "palette-one-channel", "long-band", "text-box"] {
        assert!(text_of(&lab, preset, "ca65").contains("RAM in use: none."), "{preset}");
    }
    let repeated = lab.export(&in_crate("presets/sunset.ron"), "ca65", &["--every-frame"]);
    assert!(String::from_utf8(repeated).unwrap().contains("RAM in use: 2 bytes from $7F9E00."));
}

#[test]
fn the_header_says_what_the_game_must_not_do() {
    let lab = Lab::new();
    for (preset, format, words) in [
        ("palette-one-channel", "ca65", "Call hdma_stop before loading a level or a palette, and hdma_init after it"),
        ("text-box", "pvsneslib", "must do no DMA on channel 5"),
        ("gba-sunset", "tonc", "must do no DMA on channel 3"),
        ("gba-sunset", "butano", "AAS audio takes DMA3"),
        ("nds-floor", "libnds", "glCallList"),
    ] {
        assert!(text_of(&lab, preset, format).contains(words), "{preset} as {format}");
    }
}

#[test]
fn what_an_export_cannot_do_is_a_warning_and_is_in_its_header() {
    let lab = Lab::new();
    let fault = |name: &str| in_crate(&format!("tests/data/faults/{name}.ron"));
    lab.write(
        "layer-3.ron",
        std::fs::read_to_string(fault("export-frame-too-big")).unwrap().replace("wave((layer:1", "wave((layer:2"),
    );
    for (project, format, words) in [
        (fault("following-under-a-formula"), "ca65", "will not follow the game"),
        (fault("following-shape-under-a-formula"), "pvsneslib", "will not follow the game"),
        (fault("block-and-ram-pointer"), "asar", "not from bank $7E"),
        (fault("block-and-ram-pointer"), "c", "not from bank $7E"),
        ("layer-3.ron".to_owned(), "uberasm", "status bar"),
        (fault("butano-floor"), "butano", "Butano owns BG2CNT"),
    ] {
        assert!(lab.export_warnings(&project, format, &[]).contains(words), "{project} as {format}");
        assert!(lab.text("export.out").contains(words), "{project} as {format}");
    }
    assert!(!lab.export_warnings(&fault("export-frame-too-big"), "uberasm", &[]).contains("status bar"));
    assert!(lab.run(&["check", &fault("following-under-a-formula")]).contains("will not follow the game"));
}

#[test]
fn a_butano_floor_is_bg2_and_leaves_its_control_register_alone() {
    let lab = Lab::new();
    let source = String::from_utf8(lab.export(&in_crate("tests/data/faults/butano-floor.ron"), "butano", &[])).unwrap();
    // BG2PA is at 04000020.
    assert!(source.contains("int hdma_hw_bg2 = 2;") && source.contains("(0x04000000 + 16 * hdma_hw_bg2)"));
    assert!(!source.contains("0x04000008") && !source.contains("0x0400000C"));
}

#[test]
fn a_pvsneslib_export_keeps_its_c_names_and_replaces_no_file_of_the_user_s() {
    let (lab, project) = (Lab::new(), in_crate("tests/data/faults/every-routine.ron"));
    let export = ["export", &project, "--format", "pvsneslib", "--once", "-o", "fx.c"];
    for _ in 0..2 {
        lab.run(&export);
    }
    let source = lab.text("fx.c");
    for declaration in ["s16 hdma_camera_x = 0;", "s16 hdma_centre_y = 112;", "volatile u16 hdma_done;"] {
        assert!(source.contains(declaration), "{declaration}");
    }
    assert!(lab.text("fx_routines.asm").contains("hdma_update:"));
    lab.write("fx_routines.asm", "; mine");
    assert!(lab.refusal(&export).contains("would be lost") && lab.text("fx_routines.asm") == "; mine");
}
