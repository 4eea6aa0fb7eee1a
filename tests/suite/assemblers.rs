//! Source exports, through real assemblers and compilers.

use std::fmt::Write;

use crate::emulators::{BSNES, assert_plays};
use crate::exports::hostile_project;
use crate::support::{Lab, in_crate, name_of, presets};

/// A LoROM whose second bank, at $01:8000, holds the tables and nothing else.
const LINKER_SCRIPT: &str =
    "MEMORY { B0: start = $8000, size = $8000, fill = yes; B1: start = $18000, size = $8000, fill = yes;
    B2: start = $28000, size = $8000, fill = yes; B3: start = $38000, size = $8000, fill = yes; }
    SEGMENTS { CODE: load = B0; HEADER: load = B0, start = $FFC0, optional = yes; RODATA: load = B1;
    LOW: load = B2, optional = yes; HIGH: load = B3, optional = yes; }";

fn link(lab: &Lab, sources: &[&str]) -> Vec<u8> {
    lab.write("lorom.cfg", LINKER_SCRIPT);
    let objects: Vec<String> = sources.iter().map(|source| source.replace(".s", ".o")).collect();
    sources.iter().for_each(|source| _ = lab.tool("ca65", &[source]));
    lab.tool(
        "ld65",
        &[&["-C", "lorom.cfg", "-o", "linked.sfc"], &objects.iter().map(String::as_str).collect::<Vec<_>>()[..]]
            .concat(),
    );
    lab.read("linked.sfc")
}

fn snes_projects(lab: &Lab) -> Vec<String> {
    hostile_project(lab);
    presets("snes").into_iter().chain(["hostile.ron".to_owned()]).collect()
}

#[test]
#[ignore = "needs Debian's cc65"]
fn a_loop_of_several_banks_links_with_code_and_frames_in_the_first() {
    let lab = Lab::new();
    lab.write("long.ron", include_str!("../../benches/support/busy.ron").replace("600", "30"));
    lab.write("tables.s", lab.export("long.ron", "ca65", &[]));
    lab.write(
        "banks.cfg",
        LINKER_SCRIPT.replace("load = B1", "load = B0").replace("LOW", "RODATA1").replace("HIGH", "RODATA2"),
    );
    lab.tool("ca65", &["tables.s"]);
    lab.tool("ld65", &["-C", "banks.cfg", "-o", "linked.sfc", "tables.o"]);
    let used: Vec<bool> =
        lab.read("linked.sfc").chunks(0x8000).map(|bank| bank.iter().any(|&byte| byte != 0)).collect();
    assert_eq!(used, [true, false, true, true]);
}

#[test]
#[ignore = "needs Debian's cc65"]
fn ca65_makes_the_bytes_of_the_binary() {
    let lab = Lab::new();
    for project in snes_projects(&lab) {
        lab.write("tables.s", lab.export(&project, "ca65", &[]));
        assert!(
            link(&lab, &["tables.s"])[0x8000..].starts_with(&lab.export(&project, "bin", &["--base", "018000"])),
            "{project}"
        );
    }
}

#[test]
#[ignore = "needs Debian's 64tass"]
fn tass_makes_the_bytes_of_the_binary() {
    let lab = Lab::new();
    for project in snes_projects(&lab) {
        lab.write("tables.asm", lab.export(&project, "64tass", &[]));
        lab.tool("64tass", &["-Werror", "-b", "tables.asm", "-l", "labels.txt", "-o", "tables.bin"]);
        // The tables follow the routines.
        let first_table =
            lab.text("tables.asm").lines().skip_while(|line| !line.contains("DMAP $")).nth(1).unwrap().replace(':', "");
        let labels = lab.text("labels.txt");
        let start = labels
            .lines()
            .find_map(|line| line.split_once('=').filter(|(name, _)| name.trim() == first_table))
            .unwrap()
            .1
            .trim();
        let offset =
            start.strip_prefix('$').map_or_else(|| start.parse(), |digits| usize::from_str_radix(digits, 16)).unwrap();
        assert!(
            lab.read("tables.bin")[offset..].starts_with(&lab.export(
                &project,
                "bin",
                &["--base", &format!("{offset:X}")]
            )),
            "{project}"
        );
    }
}

#[test]
#[ignore = "needs Debian's cc65 and 64tass"]
fn the_guard_stops_a_table_that_crosses_a_bank() {
    let (lab, preset) = (Lab::new(), in_crate("presets/sunset.ron"));
    lab.write("tables.asm", [b"* = $FF00\n".to_vec(), lab.export(&preset, "64tass", &["--tables-only"])].concat());
    lab.write("tables.s", lab.export(&preset, "ca65", &["--tables-only"]));
    lab.write("edge.cfg", "MEMORY { M: start = $FF00, size = $1000; } SEGMENTS { CODE: load = M; RODATA: load = M; }");
    lab.tool("ca65", &["tables.s"]);
    for output in
        [lab.try_tool("64tass", &["-x", "-X", "tables.asm"]), lab.try_tool("ld65", &["-C", "edge.cfg", "tables.o"])]
    {
        assert!(String::from_utf8_lossy(&output.stderr).contains("must not cross a bank"), "{output:?}");
    }
}

#[test]
#[ignore = "needs gcc"]
fn gcc_compiles_the_c_arrays() {
    let lab = Lab::new();
    for project in snes_projects(&lab).into_iter().chain(presets("gba")).chain(presets("nds")) {
        lab.write("tables.c", lab.export(&project, "c", &[]));
        lab.tool("gcc", &["-std=c99", "-Wall", "-Wextra", "-Werror", "-Wtrigraphs", "-c", "tables.c"]);
    }
}

/// A game that loads a project's scene, moves its camera two pixels a frame, and calls the export's routines.
fn write_game(lab: &Lab, project: &str, source: &str) {
    let (mut vram, mut cgram, mut settings) = (vec![0; 0x1_0000], vec![0; 512], String::new());
    for statement in String::from_utf8(lab.export(project, "regs", &[]))
        .unwrap()
        .lines()
        .map(|line| line.split(' ').collect::<Vec<_>>())
    {
        let numbers: Vec<usize> =
            statement[1..].iter().filter_map(|word| usize::from_str_radix(word, 16).ok()).collect();
        for (address, &byte) in numbers.first().into_iter().flat_map(|&start| start..).zip(numbers.iter().skip(1)) {
            match statement[0] {
                "vram" => vram[address] = byte as u8,
                "cgram" => cgram[address] = byte as u8,
                "write" if (0x2101..0x2200).contains(&address) => {
                    writeln!(settings, "put ${address:X}, {byte}").unwrap()
                }
                _ => {}
            }
        }
    }
    lab.write("vram.bin", vram);
    lab.write("cgram.bin", cgram);
    let call = |routine: &str| {
        if source.contains(&format!("{routine}:")) {
            format!(".import {routine}\njsl {routine}")
        } else {
            String::new()
        }
    };
    let game = include_str!("../data/game.s").replace("; SETTINGS", &settings);
    lab.write(
        "game.s",
        ["hdma_init", "hdma_update", "hdma_vblank"]
            .iter()
            .fold(game, |game, routine| game.replace(&format!("; CALL {routine}"), &call(routine))),
    );
}

fn assert_game_plays(lab: &Lab, project: &str, looks_like: &str) {
    lab.write(
        "tables.s",
        lab.export(project, "ca65", &["--camera-x", "7E0010", "--camera-y", "7E0012", "--ram", "7F1000"]),
    );
    write_game(lab, project, &lab.text("tables.s"));
    link(lab, &["game.s", "tables.s"]);
    assert_plays(lab, BSNES, "linked.sfc", &lab.animate(looks_like), 0, name_of(project));
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn a_game_that_calls_the_routines_plays_the_loop() {
    let lab = Lab::new();
    for preset in ["sunset", "lake", "mode7-floor", "text-box-wipe", "spotlight"]
        .map(|name| in_crate(&format!("presets/{name}.ron")))
    {
        assert_game_plays(&lab, &preset, &preset);
    }
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn waves_and_parallax_follow_a_moving_camera() {
    let lab = Lab::new();
    lab.run(&["preset", "underwater", "-o", "waves.ron"]);
    let waves = lab.text("waves.ron");
    let effect = |kind: &str| format!("effects: [(name: \"Added\", colour: (0, 0, 0), kind: {kind}),");
    let bands =
        effect("parallax((bands: [(top: 0, speed: 0), (top: 100, speed: 4, shear: 0.25)], follow_camera: false))");
    // The first has indirect tables, and the second a direct one.
    for project in [waves.clone(), waves.replace("effects: [", &bands)] {
        lab.write("following.ron", project.replace("follow_camera: false", "follow_camera: true"));
        let camera = effect(
            "formula((destination: (register: \"BG1HOFS\", field: \"scroll\", add: true, top: 0, bottom: 224), expression: \"2 * frame\"))",
        );
        lab.write(
            "expected.ron",
            project
                .replace("\"BG1VOFS\": \"$FFFF\"", "\"BG1VOFS\": \"$0008\"")
                .replace("    ],\n)", &format!("{}],\n)", camera.trim_start_matches("effects: ["))),
        );
        assert_game_plays(&lab, "following.ron", "expected.ron");
    }
}
