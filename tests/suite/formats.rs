//! Files as earlier releases and other editors saved them.

use crate::support::{Lab, files_in, in_crate, pictures, two_screens};

/// Each sample is frozen, with the picture that an emulator gave for its frame 5.
#[test]
fn a_project_of_every_format_version_opens_and_shows_what_it_did() {
    let lab = Lab::new();
    for sample in files_in("tests/data/formats", "ron") {
        let wanted = pictures::frames(&std::fs::read(sample.replace(".ron", ".png")).unwrap()).remove(0);
        assert_eq!(lab.render(&sample, 5).difference(&wanted, 0), None, "{sample}");
    }
}

#[test]
fn a_saved_game_still_runs_and_keeps_its_bindings_and_conditions() {
    let lab = two_screens::lab(&two_screens::rom(0), &["window((half_width: 20, follow_centre: true))"]);
    let sample = std::fs::read_to_string(in_crate("tests/data/formats/version-3-game.ron")).unwrap();
    lab.write("sample.ron", sample.replace("enabled: false", "enabled: true").replace("\"two-screens\"", "\"level\""));
    let flags = ["--bind", "centre_x=7E0302>>4-7E0304+3", "--bind", "centre_y=7E0401.b+3", "--while", "7E0300=2"];
    assert!(lab.export("sample.ron", "bps", &["--rom", "game.sfc"]) == lab.export("mine.ron", "bps", &flags));
}

/// The names under which serde stores the fields and variants of the types in one source file.
fn stored_names(source: &str) -> Vec<String> {
    let (mut names, mut attributes, mut is_stored) = (Vec::new(), String::new(), false);
    for line in source.lines().map(str::trim).filter(|line| !line.starts_with("//")) {
        if line.starts_with("#[") {
            attributes += line;
            continue;
        }
        let attributes = std::mem::take(&mut attributes);
        if line.contains("struct ") || line.contains("enum ") || line.starts_with("impl") || line.contains("fn ") {
            is_stored = attributes.contains("Deserialize") && !attributes.contains("from =") && line.ends_with('{');
            is_stored &= !attributes.contains("untagged");
        } else if is_stored
            && !attributes.contains("(skip,")
            && !attributes.contains("(skip)")
            && (line.ends_with(',') || line.ends_with('{'))
        {
            let declared = line.trim_start_matches("pub ").split([':', '(', ',', ' ']).next();
            let name = attributes.split("rename = \"").nth(1).and_then(|rest| rest.split('"').next()).or(declared);
            names.extend(name.filter(|name| name.starts_with(char::is_alphabetic)).map(str::to_owned));
        } else if line == "}" {
            is_stored = false;
        }
    }
    names
}

#[test]
fn the_manual_names_every_field_of_a_project() {
    let plain = |name: &str| name.replace('_', "").to_lowercase();
    let manual = include_str!("../../docs/file-formats.md").split("```").step_by(2);
    let documented: Vec<String> = manual.flat_map(|prose| prose.split('`').skip(1).step_by(2)).map(plain).collect();
    let folders =
        ["project", "effects", "effects/window", "effects/formula", "keyframes", "table", "art", "files", "hardware"];
    let sources = folders.iter().flat_map(|folder| files_in(&format!("src/{folder}"), "rs"));
    let names: Vec<String> = sources.flat_map(|path| stored_names(&std::fs::read_to_string(path).unwrap())).collect();
    assert!(names.len() > 250, "only {} names were found", names.len());
    assert_eq!(Vec::from_iter(names.iter().filter(|name| !documented.contains(&plain(name)))), [""; 0]);
}

#[test]
fn a_newer_or_broken_project_says_so() {
    let lab = Lab::new();
    lab.run(&["preset", "lake", "-o", "lake.ron"]);
    let text = lab.text("lake.ron");
    let line_of = |part: &str| 1 + text.lines().position(|line| line.contains(part)).unwrap();
    for (from, to, line, cause) in [
        ("version: 3,", "version: 4, novelty: yes,", 2, "format 4, from a newer HDMA Lab"),
        ("amplitude", "amplitde", line_of("amplitude"), "amplitde"),
        ("\"TM\"", "\"TN\"", line_of("\"TM\""), "`TN` is not a register"),
        ("loop_length: 64", "loop_length: 0", line_of("loop_length"), "a loop has 1 to 10000 frames"),
        ("2 * line", "2 / (line - 160)", line_of("\"Reflection\""), "no value on line 160"),
    ] {
        lab.write("bad.ron", text.replace(from, to));
        let message = lab.refusal(&["render", "bad.ron", "-o", "x.png"]);
        assert!(message.starts_with(&format!("error: bad.ron:{line}: ")) && message.contains(cause), "{message}");
    }
}

#[test]
fn encodings_line_ends_case_and_blanks_do_not_matter() {
    let lab = Lab::new();
    for (file, extension) in [
        ("presets/lake.ron", "ron"),
        ("tests/data/lints/clean-palette-pair.regs", "regs"),
        ("tests/data/imports/dusk.asm", "asm"),
    ] {
        let (text, name) = (std::fs::read_to_string(in_crate(file)).unwrap(), format!("saved.{extension}"));
        let result = |bytes: Vec<u8>| {
            lab.write(&name, bytes);
            if extension == "asm" {
                lab.import(&name, &[]);
            }
            lab.transfers(if extension == "asm" { "imported.ron" } else { &name })
        };
        let wanted = result(text.clone().into());
        let comment =
            [("ron", "// "), ("regs", "# "), ("asm", "; ")].into_iter().find(|pair| pair.0 == extension).unwrap().1;
        let variants: [Vec<u8>; 7] = [
            format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', "\n\n").replace("    ", "\t").into(),
            text.to_uppercase().into(),
            [comment.as_bytes(), b"caf\xE9\n", text.as_bytes()].concat(),
            format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        for (index, bytes) in variants.into_iter().enumerate() {
            assert_eq!(result(bytes), wanted, "{file}, variant {index}");
        }
    }
}

#[test]
fn the_manual_s_examples_raise_no_problem() {
    let (lab, manual) = (Lab::new(), include_str!("../../docs/file-formats.md").replace('\r', ""));
    let examples: Vec<&str> = manual.split("```").skip(1).step_by(2).collect();
    let projects = examples.iter().filter_map(|example| example.strip_prefix("ron")).map(|text| ("example.ron", text));
    let script = examples.iter().find(|example| example.starts_with("\nconsole ")).unwrap();
    for (name, text) in projects.chain([("example.regs", *script)]) {
        lab.write(name, text);
        assert_eq!(lab.run(&["check", name, "--format", "json"]).trim(), "[]", "{name}");
    }
}

#[test]
fn an_error_cites_the_part_that_has_it_among_others_of_its_name() {
    let lab = Lab::new();
    assert!(
        lab.refusal(&["trace", &in_crate("tests/data/faults/two-of-one-name.ron")]).contains("name.ron:6: `Formula`")
    );
    let table = |number, data| {
        let target = r#"port(dmap: "0", bbad: "26")"#;
        format!(
            "(number: {number}, name: \"T\", colour: (0, 0, 0), table: (target: {target}, entries: [(lines: 1, data: {data})])),\n"
        )
    };
    for (second, cause) in
        [(table(1, r#"address("0")"#), "must hold bytes"), (table(9, r#"bytes("0")"#), "no channel 9")]
    {
        let first = table(5, r#"bytes("0")"#);
        lab.write("two.ron", format!("(version: 1, console: snes, loop_length: 1, channels: [\n{first}{second}])"));
        let message = lab.refusal(&["trace", "two.ron"]);
        assert!(message.starts_with("error: two.ron:3: ") && message.contains(cause), "{message}");
    }
}
