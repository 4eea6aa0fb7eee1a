use serde_json::Value;

use crate::support::{Lab, hex, in_crate};

fn sample(name: &str) -> String {
    in_crate(&format!("tests/data/imports/{name}"))
}

fn imported_bytes(lab: &Lab, source: &str, options: &[&str]) -> String {
    lab.import(source, options);
    hex(lab.export("imported.ron", "bin", &[]))
}

/// The expected bytes are what the real assemblers make of the samples.
#[test]
fn every_dialect_gives_the_assembler_s_bytes() {
    let lab = Lab::new();
    let cases: Vec<Value> = serde_json::from_slice(&std::fs::read(sample("expected.json")).unwrap()).unwrap();
    for case in &cases {
        let options: Vec<&str> =
            case["arguments"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect();
        let table = imported_bytes(&lab, &sample(case["file"].as_str().unwrap()), &options);
        assert_eq!(hex(lab.transfers("imported.ron").iter().map(|write| write[3] as u8)), case["written"], "{case}");
        assert!(case["table"].as_str().is_none_or(|expected| expected == table), "{case}: {table}");
    }
}

#[test]
fn set_up_code_brings_a_whole_effect_in_with_a_scene_that_shows_it() {
    let lab = Lab::new();
    lab.import(&sample("dusk.asm"), &[]);
    assert_eq!(lab.transfers("imported.ron")[..2], [[0, 3, 0x2132, 0x23], [0, 4, 0x2132, 0x9C]]);
    assert_eq!(lab.render("imported.ron", 0).pixels[0], [3, 0, 28]);
}

#[test]
fn what_is_unknown_in_a_table_is_an_error_until_it_is_defined() {
    let lab = Lab::new();
    lab.write("sky.asm", "Table:\n  db 10, $21\n  db !lines, $22\n  db 0\n");
    let message = lab.refusal(&["import", "sky.asm", "--bbad", "32", "-o", "p.ron"]);
    assert!(message.contains("sky.asm:3:") && message.contains("!lines"), "{message}");
    assert_eq!(imported_bytes(&lab, "sky.asm", &["--bbad", "32", "--define", "lines=$20"]), "0a21202200");
}

#[test]
fn values_become_the_shortest_table() {
    let lab = Lab::new();
    let table = imported_bytes(&lab, &sample("steps.csv"), &["--dmap", "02", "--bbad", "0D"]);
    let text = std::fs::read_to_string(sample("steps.csv")).unwrap();
    let (mut scroll, writes) = (0, lab.transfers("imported.ron"));
    for (line, wanted) in (0..).zip(text.lines().skip(1)) {
        let bytes: Vec<u8> = writes.iter().filter(|write| write[0] == line).map(|write| write[3] as u8).collect();
        scroll = bytes.try_into().map_or(scroll, i16::from_le_bytes);
        assert_eq!(scroll.to_string(), wanted, "line {line}");
    }
    // Two holds, a repeat of 6, three holds, a repeat of 15 and the terminator.
    assert_eq!(table.len() / 2, 2 * 3 + 13 + 3 * 3 + 31 + 1);
}

#[test]
fn values_are_the_same_however_a_spreadsheet_saves_them() {
    let lab = Lab::new();
    let utf16: Vec<u8> = "\u{FEFF}WH0\tWH1\r\n1\t20\r\n2\t19\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "1,20\n2,19",
        "\u{FEFF}WH0,WH1\r\n1,20\r\n\r\n2,19\r\n,\r\n",
        "Edges, 2 lines\n\nleft;right\r1;20,0\r2;19",
        "line,left,right\n0,$01,0x14\n1,\"2\", 19 \n",
    ];
    for bytes in texts.map(|text| text.as_bytes().to_vec()).into_iter().chain([utf16]) {
        lab.write("edges.csv", &bytes);
        assert_eq!(
            imported_bytes(&lab, "edges.csv", &["--dmap", "01", "--bbad", "26"]),
            "820114021300",
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn a_table_with_the_wrong_pattern_comes_in_whole() {
    let lab = Lab::new();
    lab.write("wave.asm", "Wave:\n db $20 : dw 0\n db $20 : dw 8\n db 0\n");
    assert_eq!(imported_bytes(&lab, "wave.asm", &["--dmap", "00", "--bbad", "0D"]), "20000020080000");
}

#[test]
fn a_table_of_pointers_is_indirect_unless_told_otherwise() {
    let lab = Lab::new();
    lab.write("wave.asm", "Table:\n db 1 : dw Data\n db 0\nData:\n dw 5\n");
    assert_eq!(imported_bytes(&lab, "wave.asm", &["--label", "Table", "--register", "BG1HOFS"]), "010480000500");
}

#[test]
fn doubtful_values_are_refused_with_their_line() {
    let lab = Lab::new();
    for (text, cause) in [
        ("FF\n1\n", ":1: `FF` is not a number"),
        ("x\n\n1\n2\n", ":2: has no value"),
        ("1\n256\n", ":2: `256` does not fit"),
        ("1\n1,2,3\n3\n", ":2: has 3 values"),
    ] {
        lab.write("v.csv", text);
        let message = lab.refusal(&["import", "v.csv", "--register", "WH0", "-o", "p.ron"]);
        assert!(message.contains(&format!("v.csv{cause}")), "{message}");
    }
}

#[test]
fn a_rom_is_read_by_offset_or_address_with_or_without_a_copier_header() {
    let lab = Lab::new();
    for (header, map_byte, address) in [(0x7FC0, 0x20, "82:9000"), (0xFFC0, 0x21, "C11000")] {
        let mut rom = vec![0; 0x2_0000];
        rom[header + 0x15] = map_byte;
        rom[header + 0x1C..][..4].copy_from_slice(&[0x34, 0x12, 0xCB, 0xED]);
        let pointer = if map_byte == 0x20 { 0x90 } else { 0x10 };
        rom[0x1_1000..][..6].copy_from_slice(&[0x82, 0x04, pointer, 0, 0x11, 0x22]);
        for (copier, place) in [
            (0, ["--address", address]),
            (512, ["--address", address]),
            (0, ["--offset", "11000"]),
            (512, ["--offset", "$11200"]),
        ] {
            lab.write("game.smc", [vec![0; copier], rom.clone()].concat());
            let bytes = imported_bytes(&lab, "game.smc", &[&["--dmap", "40", "--bbad", "26"], &place[..]].concat());
            assert_eq!(bytes, hex(rom[0x1_1000..][..6].to_vec()), "{place:?}");
            assert_eq!(lab.transfers("imported.ron").iter().map(|write| write[3]).collect::<Vec<_>>(), [0x11, 0x22]);
        }
    }
}
