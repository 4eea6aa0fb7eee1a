//! Source exports, through real assemblers and compilers.

use crate::exports::hostile_project;
use crate::support::{Lab, in_crate, presets};

/// A LoROM whose second bank, at $01:8000, holds the tables and nothing else.
const LINKER_SCRIPT: &str =
    "MEMORY { B0: start = $8000, size = $8000, fill = yes; B1: start = $18000, size = $8000, fill = yes;
    B2: start = $28000, size = $8000, fill = yes; B3: start = $38000, size = $8000, fill = yes; }
    SEGMENTS { CODE: load = B0; HEADER: load = B0, start = $FFC0, optional = yes; RODATA: load = B1;
    LOW: load = B2, optional = yes; HIGH: load = B3, optional = yes; }";

pub fn link(lab: &Lab, sources: &[&str]) -> Vec<u8> {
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

/// A binary has only the tables for the inputs' default values.
fn projects_without_inputs(lab: &Lab) -> Vec<String> {
    snes_projects(lab).into_iter().filter(|project| !lab.has_inputs(project)).collect()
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
    for project in projects_without_inputs(&lab) {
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
    for project in projects_without_inputs(&lab) {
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

#[test]
#[ignore = "needs Debian's cc65"]
fn an_export_links_into_a_game_with_other_segments() {
    let (lab, preset) = (Lab::new(), in_crate("presets/lake.ron"));
    lab.write("fx.s", lab.export(&preset, "ca65", &["--code-segment", "LOPRG", "--data-segment", "BANK1"]));
    lab.write("game.cfg", LINKER_SCRIPT.replace("CODE", "LOPRG").replace("RODATA", "BANK1"));
    lab.tool("ca65", &["fx.s"]);
    lab.tool("ld65", &["-C", "game.cfg", "-o", "linked.sfc", "fx.o"]);
    assert!(lab.read("linked.sfc")[0x8000..].starts_with(&lab.export(&preset, "bin", &["--base", "018000"])));
    let refusal = lab.refusal(&["export", &preset, "--format", "ca65", "--code-segment", "A\"\n.error", "-o", "x.s"]);
    assert!(refusal.contains("is not a valid segment name"), "{refusal}");
}
