//! Source in the shapes that real projects have, and what an import says about it.

use serde_json::Value;

use crate::support::{Lab, hex, in_crate};

fn kind(name: &str) -> String {
    in_crate(&format!("tests/data/imports/kinds/{name}"))
}

/// What an import that must work says.
fn report(lab: &Lab, source: &str, options: &[&str]) -> String {
    let output = lab.try_run(&[&["import", source, "-o", "imported.ron"], options].concat());
    let report = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{report}");
    report
}

fn table(lab: &Lab, source: &str, options: &[&str]) -> String {
    report(lab, source, &[options, &["--dmap", "00", "--bbad", "06"]].concat());
    hex(lab.export("imported.ron", "bin", &[]))
}

fn refusal(lab: &Lab, source: &str, options: &[&str]) -> String {
    lab.refusal(&[&["import", source, "-o", "imported.ron"], options].concat())
}

/// The expected bytes are what the real assemblers make of the samples.
#[test]
fn each_kind_of_source_gives_its_bytes_and_a_scene_that_shows_them() {
    let lab = Lab::new();
    let cases: Vec<Value> = serde_json::from_slice(&std::fs::read(kind("expected.json")).unwrap()).unwrap();
    for case in cases.iter().filter(|case| case["file"] != "lean-loop.c") {
        let file = case["file"].as_str().unwrap();
        let options: Vec<&str> = case["arguments"].as_array().unwrap().iter().flat_map(Value::as_str).collect();
        assert!(report(&lab, &kind(file), &options).starts_with("imported: "), "{file}");
        let written = hex(lab.transfers("imported.ron").iter().map(|write| write[3] as u8));
        assert!(case["written"].as_str().is_none_or(|wanted| wanted == written), "{file}: {written}");
        let table = hex(lab.export("imported.ron", "bin", &[]));
        assert!(case["table"].as_str().is_none_or(|wanted| wanted == table), "{file}: {table}");
        let project = lab.text("imported.ron");
        for (name, value) in case["registers"].as_object().into_iter().flatten().filter(|(_, value)| *value != "00") {
            let value = value.as_str().unwrap();
            assert!(project.contains(&format!("\"{name}\": \"${value}\"")), "{file}: {project}");
        }
        assert!(lab.run(&["check", "imported.ron"]).ends_with("0 errors, 0 warnings\n"), "{file}");
    }
}

#[test]
fn whatever_is_guessed_or_left_out_is_said() {
    let lab = Lab::new();
    let set_up = "rep #$20 : lda #$3200 : sta $4330 : lda.w #Sky : sta $4332\n";
    let in_ram = "lda #$0D02 : sta $4340 : lda #$B200 : sta $4342 : sep #$20 : lda #$18 : sta $420C : rts\n";
    lab.write("ram.asm", format!("{set_up}{in_ram}Sky: db 9, $25, 1, $2F, 0"));
    lab.write("tail.asm", "Sky: db 9, $25, 0, 7, 7, 7, 7");
    for (source, options, words) in [
        (kind("two-moods.s"), &[][..], "only `Fog` was imported. To import another, give its label: `Dawn`"),
        (
            kind("two-moods.s"),
            &["--label", "Dawn"],
            "`DawnGreen`: 65 lines to COLDATA (DMAP $00, BBAD $32) on channel 4",
        ),
        (kind("two-moods.s"), &["--label", "DawnRed"], "warning: `Dawn` also sets up channel 4"),
        (kind("ember.asm"), &[], "Channel 3 reads a copy of `Reds`"),
        (kind("three-bands.asm"), &[], "warning: Code stores to `Shade`"),
        (kind("cloud-scroll.asm"), &[], "warning: `Rows` points at $A840"),
        (kind("list-rows.s"), &["--bbad", "12"], "guessed: The file does not give the pattern"),
        (kind("climb-sky.asm"), &["--register", "COLDATA"], "a table for each component"),
        ("ram.asm".to_owned(), &[], "warning: The table of channel 4 is left out"),
        ("tail.asm".to_owned(), &["--bbad", "32"], "warning: 4 bytes after the end of `Sky` are left out"),
    ] {
        let said = report(&lab, &source, options);
        assert!(said.contains(words), "{source}: {said}");
    }
    assert!(lab.text("imported.ron").contains("title: \"tail\""));
}

#[test]
fn a_refusal_names_the_true_cause() {
    let lab = Lab::new();
    lab.write("call.c", "u8 sky[] = {9, 1, 0};\nvoid start() {\n  setModeHdmaColor(&sky);\n}");
    lab.write("bank.asm", "macro Bank00()\nSky:\n  db 9, 1, 0\nendmacro");
    lab.write("lost.s", ".include \"rows.inc\"\nSky: .byte ROWS, 1, 0");
    lab.write("art.asm", "Sky:\nincbin \"sky.bin\"");
    for (source, options, words) in [
        (&*kind("lean-loop.c"), &["--console", "gba", "--register", "BG1HOFS"][..], ["fills `lean`", "Save a state"]),
        ("call.c", &[], ["line 3 passes the table on with `setModeHdmaColor", "--register"]),
        ("bank.asm", &["--label", "Sky"], ["bank.asm:2:", "inside the macro `Bank00`"]),
        ("lost.s", &["--bbad", "06"], ["`rows.inc` was not found", "--include"]),
        ("art.asm", &["--bbad", "06"], ["art.asm:2: `sky.bin` was not found", "--include"]),
    ] {
        let said = refusal(&lab, source, options);
        assert!(words.iter().all(|words| said.contains(words)), "{said}");
    }
}

#[test]
fn includes_come_from_beside_their_file_and_from_given_folders() {
    let lab = Lab::new();
    for folder in ["src/data", "headers"] {
        std::fs::create_dir_all(lab.path(folder)).unwrap();
    }
    lab.write("src/main.asm", "incsrc \"sizes.asm\"\nincsrc \"gone.asm\"\nincsrc data\\sky.asm");
    lab.write("headers/sizes.asm", "includeonce\n!rows = 9\nincsrc \"sizes.asm\"");
    lab.write("src/data/sky.asm", "\nSky: db !rows : incbin \"rest.bin\":1..3");
    lab.write("src/data/rest.bin", [0xEE, 0x31, 0, 0xEE]);
    assert_eq!(table(&lab, "src/main.asm", &["--include", "headers"]), "093100");
    assert!(refusal(&lab, "src/main.asm", &["--bbad", "06"]).contains("sky.asm:2: `!rows` is not defined"));
    let over_input = ["import", "src/main.asm", "--include", "headers", "--bbad", "06", "-o", "src/data/rest.bin"];
    assert!(lab.refusal(&over_input).contains("would be lost"));

    lab.write("rows.h", "#pragma once\nenum { ROWS = 9 };\n");
    lab.write("values.inc", "ROWS, 0x31,\n");
    lab.write("sky.c", "#include \"rows.h\"\n#include \"rows.h\"\nu8 sky[] = {\n#include \"values.inc\"\nEND };");
    assert!(refusal(&lab, "sky.c", &["--bbad", "06"]).contains("sky.c:5: `END` is not defined"));
    assert_eq!(table(&lab, "sky.c", &["--define", "END=0"]), "093100");
}

#[test]
fn an_include_that_never_ends_matters_only_to_a_table_that_needs_it() {
    let lab = Lab::new();
    lab.write("circle.asm", "incsrc circle.asm\nincsrc circle.asm");
    lab.write("open.asm", "if 1");
    lab.write("deep.asm", "while 1\nendwhile");
    std::fs::File::create(lab.path("huge.bin")).unwrap().set_len(40 << 20).unwrap();
    let mut cases = vec![
        ("incsrc circle.asm", "includes itself"),
        ("incsrc open.asm", "never closed"),
        ("incsrc deep.asm", "loop iterations"),
        ("incbin huge.bin", "past the limit"),
        ("incbin .", "not an ordinary file"),
    ];
    if cfg!(unix) {
        cases.push(("incbin /dev/zero", "not an ordinary file"));
    }
    for (statement, cause) in cases {
        lab.write("sky.asm", format!("{statement}\nSky: db 9, $31, 0\nNeedy: db 9\n{statement}"));
        assert_eq!(table(&lab, "sky.asm", &["--label", "Sky"]), "093100", "{statement}");
        let said = refusal(&lab, "sky.asm", &["--label", "Needy", "--bbad", "06"]);
        assert!(said.contains(cause), "{statement}: {said}");
    }
}

#[test]
fn two_labels_make_a_pair_of_window_edges() {
    let lab = Lab::new();
    lab.write("iris.asm", "Left: db 9, 20, 0\nRight: db 9, 90, 0");
    for targets in [&["--register", "WH2", "--register", "WH3"][..], &["--bbad", "28"]] {
        report(&lab, "iris.asm", &[&["--label", "Left", "--label", "Right"], targets].concat());
        let mut sent: Vec<_> = lab.transfers("imported.ron").iter().map(|write| (write[2], write[3])).collect();
        sent.sort_unstable();
        assert_eq!(sent, [(0x2128, 20), (0x2129, 90)]);
    }
}

#[test]
fn a_header_is_enough_to_say_where_values_go() {
    let lab = Lab::new();
    lab.write("edges.csv", "line,WH1,WH0\n0,90,20\n1,91,19\n");
    report(&lab, "edges.csv", &[]);
    assert_eq!(hex(lab.export("imported.ron", "bin", &[])), "82145a135b00");
}

#[test]
fn a_ripple_gets_art_on_which_it_shows() {
    let lab = Lab::new();
    report(
        &lab,
        &in_crate("tests/data/imports/ripple.s"),
        &["--label", "Ripple::Table", "--dmap", "42", "--bbad", "0D"],
    );
    assert!(lab.text("imported.ron").contains("grid"));
    assert_eq!(lab.run(&["check", "imported.ron"]), "0 errors, 0 warnings\n");
}

#[test]
fn a_table_that_runs_into_the_next_label_is_flagged_unless_it_fills_the_screen() {
    let lab = Lab::new();
    let next = "\nOther: db 9, $41, 0";
    for (table, runs_on) in [("db 9, $25", true), ("db 112, $25, 112, $2F", false), ("db 9\n.red: db $25, 0", false)] {
        lab.write("sky.asm", format!("Sky: {table}{next}"));
        report(&lab, "sky.asm", &["--label", "Sky", "--bbad", "32"]);
        let problems = lab.json(&["check", "imported.ron", "--format", "json"]).to_string();
        assert_eq!(problems.contains("table-runs-past-label"), runs_on, "{table}");
    }
}
