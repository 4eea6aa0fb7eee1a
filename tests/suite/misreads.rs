//! Files that are not quite a labelled table: each comes in as it was meant, or is refused with its true cause.

use std::io::Cursor;

use image::{ImageFormat, Rgb, RgbImage};

use crate::support::{Lab, hex};

/// What an import says, whether it works or not.
fn said(lab: &Lab, source: &str, options: &[&str]) -> String {
    String::from_utf8(lab.try_run(&[&["import", source, "-o", "imported.ron"], options].concat()).stderr).unwrap()
}

fn sent(lab: &Lab, source: &str, options: &[&str]) -> String {
    lab.import(source, options);
    hex(lab.transfers("imported.ron").iter().map(|write| write[3] as u8))
}

#[test]
fn a_table_needs_no_label() {
    let lab = Lab::new();
    for (name, text) in [
        ("a.txt", "20 E8 10 E7 00"),
        ("a.txt", "20E810E700\n"),
        ("a.txt", "32, 232,\n16, 231,\n0\n"),
        ("a.c", "{ 32, 0xE8, 16, 0xE7, 0 };"),
        ("a.txt", "7E3000: 20 e8 10 e7  .è.ç\n7E3004: 00"),
        ("a.txt", "$20,$E8\n$10,$E7 ; the foot\n$00\n"),
        ("a.h", "0x20, 0xE8, 0x10, 0xE7, 0x00,\n"),
        ("a.asm", "db $20,$E8\ndb $10,$E7\ndb $00\n"),
        ("a.asm", "org $0C9A40\ndb 32,232,16,231,0\n"),
        ("a.s", ".byte $20,$E8,$10,$E7,0\n"),
    ] {
        lab.write(name, text);
        assert_eq!(sent(&lab, name, &["--dmap", "00", "--bbad", "32"]), "e8e7", "{text}");
    }
}

/// From black to blue, every low byte is zero, as a palette address or a terminator would be.
#[test]
fn a_gradient_of_colour_words_is_one_colour_a_line_in_any_file() {
    let lab = Lab::new();
    let bytes: Vec<u8> = (0..32).flat_map(|blue| [0, blue << 2]).collect();
    let words: Vec<String> = (0..32).map(|blue| (blue << 10).to_string()).collect();
    lab.write("sky.bin", &bytes);
    lab.write("words.asm", format!("Sky: dw {}", words.join(", ")));
    lab.write("bytes.c", format!("const u8 sky[] = {{{}}};", format!("{bytes:?}").trim_matches(['[', ']'])));
    for name in ["sky.bin", "words.asm", "bytes.c"] {
        let for_palette = ["--register", "Colour 5"];
        assert!(said(&lab, name, &for_palette).contains("a list of colours, one per line, for colour 5"), "{name}");
        assert_eq!(sent(&lab, name, &for_palette), hex((0..32).flat_map(|blue| [5, 5, 0, blue << 2])), "{name}");
        // Red and green are sent once. COLDATA's bit 7 selects blue.
        let wanted = hex([0x20, 0x40].into_iter().chain(0x80..0xA0));
        assert_eq!(sent(&lab, name, &["--register", "COLDATA"]), wanted, "{name}");
    }
    // Counts of 1 and a level of red that barely changes are smooth as words too, and are a table.
    lab.write("table.bin", [[1, 0x21].repeat(20), vec![1, 0x22, 0, 0]].concat());
    assert_eq!(sent(&lab, "table.bin", &["--dmap", "00", "--bbad", "32"]), "21".repeat(20) + "22");
}

#[test]
fn a_list_with_no_counts_is_one_row_a_line() {
    let lab = Lab::new();
    let jitter: Vec<u16> = vec![0x0105, 0x7F02, 0x0333, 0x1204, 0x0501];
    let ramp: Vec<u16> = (0..100).map(|row| 0x0413 - 7 * row).collect();
    let bytes = |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let list = |words: &[u16]| words.iter().map(u16::to_string).collect::<Vec<_>>().join(", ");
    lab.write("colours.asm", "Sky: dw $7FFF, $001F");
    assert_eq!(sent(&lab, "colours.asm", &["--register", "Colour 5"]), "0505ff7f05051f00");
    lab.write("short.asm", "Edges: db 40, 60, 75, 85, 92, 96");
    assert!(said(&lab, "short.asm", &["--register", "WH0"]).contains("has no terminator"));
    let edges: Vec<u8> = (40..100).collect();
    lab.write("a.asm", format!("Rows: dw {}", list(&jitter)));
    lab.write("a.c", format!("const u16 rows[] = {{{}}};", list(&ramp)));
    lab.write("a.bin", bytes(&ramp));
    lab.write("b.bin", &edges);
    for (name, register, wanted) in [
        ("a.asm", "M7A", bytes(&jitter)),
        ("a.c", "M7A", bytes(&ramp)),
        ("a.bin", "M7A", bytes(&ramp)),
        ("b.bin", "WH0", edges),
    ] {
        assert!(said(&lab, name, &["--register", register]).contains("has no line counts"), "{name}");
        assert_eq!(sent(&lab, name, &["--register", register]), hex(wanted), "{name}");
    }
}

#[test]
fn a_value_that_loses_its_high_bits_is_named() {
    let lab = Lab::new();
    for (name, text, warning) in [
        ("a.c", "const u8 t[] = {9, -1,\n9, 300, 0};", Some("300 (line 2) does not fit in 8 bits, and becomes 44")),
        (
            "a.asm",
            "t: db 9, 256, 9, -129, 0",
            Some(
                "256 (line 1) does not fit in 8 bits, and becomes 0, as it does in the game. The same happens to 1 more value in this table.",
            ),
        ),
        ("a.c", "const u8 t[] = {9, (u8)300, 9, -128, 0};", None),
    ] {
        lab.write(name, text);
        let report = said(&lab, name, &["--register", "WH0"]);
        assert!(warning.map_or(!report.contains("warning"), |warning| report.contains(warning)), "{report}");
    }
}

#[test]
fn the_data_that_code_builds_a_table_from_is_not_the_table() {
    let lab = Lab::new();
    let set_up = "init:\nrep #$20 : lda #$0F02 : sta $4340 : lda #$A200 : sta $4342 : sep #$20 : lda #$7F : sta $4344\n\
        lda #$10 : tsb $0D9F|!addr : rtl\n";
    lab.write("built.asm", format!("{set_up}Sway: db 1,3,5,6,5,3,1,0"));
    let refusal = said(&lab, "built.asm", &["--register", "BG2HOFS"]);
    assert!(
        refusal.starts_with("error") && refusal.contains("channel 4") && refusal.contains("Save a state"),
        "{refusal}"
    );
    lab.write("uploaded.asm", format!("{set_up}Wave: db 9 : dw 3 : db 0"));
    assert_eq!(sent(&lab, "uploaded.asm", &["--register", "BG2HOFS"]), "0300");
}

#[test]
fn a_part_of_a_program_is_read_through_the_files_that_include_it() {
    let lab = Lab::new();
    std::fs::create_dir(lab.path("menu")).unwrap();
    let macros = ".macro entry lines, value\n.byte lines, value\n.endmacro\nBROKEN = missing\n";
    lab.write("main.s", format!("{macros}Other: .byte 1, 2, 0\n.include \"menu/all.s\"\n"));
    lab.write("menu/all.s", "DUSK = $E8\n.include \"sky.s\"\n");
    lab.write("menu/sky.s", "Sky:\n  entry 32, DUSK\n  .byte 0\n");
    assert_eq!(sent(&lab, "menu/sky.s", &["--bbad", "32"]), "e8");
    assert!(said(&lab, "menu/sky.s", &["--bbad", "32"]).contains("read as a part of `main.s`"));
    assert!(lab.refusal(&["import", "menu/sky.s", "--bbad", "32", "-o", "main.s"]).contains("would be lost"));
    for (value, place) in [("NOTHING", "sky.s:2: `NOTHING`"), ("BROKEN", "main.s:4: `missing`")] {
        lab.write("menu/sky.s", format!("Sky:\n  .byte 32, {value}\n  .byte 0\n"));
        assert!(said(&lab, "menu/sky.s", &["--bbad", "32"]).contains(place), "{value}");
    }
}

fn picture(format: ImageFormat, [width, height]: [u32; 2], colour: impl Fn(u32, u32) -> [u8; 3]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    RgbImage::from_fn(width, height, |x, y| Rgb(colour(x, y))).write_to(&mut file, format).unwrap();
    file.into_inner()
}

/// The colours lie in the middle of their five-bit levels, which a JPEG's losses do not leave.
#[test]
fn a_picture_of_any_usual_format_gives_a_colour_for_each_line() {
    let lab = Lab::new();
    let colour = |share: f32| if share < 0.5 { [20, 36, 164] } else { [252, 212, 76] };
    let down = |height: u32| move |_, y: u32| colour(y as f32 / height as f32);
    for (name, file) in [
        ("sky.jpg", picture(ImageFormat::Jpeg, [16, 224], down(224))),
        ("sky.bmp", picture(ImageFormat::Bmp, [3, 224], down(224))),
        ("sky.gif", picture(ImageFormat::Gif, [3, 448], down(448))),
        ("misnamed.png", picture(ImageFormat::Bmp, [224, 1], |x, _| colour(x as f32 / 224.0))),
    ] {
        lab.write(name, file);
        for register in ["COLDATA", "Colour 0"] {
            lab.import(name, &["--register", register]);
            assert_eq!(lab.render("imported.ron", 0).pixels[0], [2, 4, 20], "{name} to {register}");
        }
        let foot = lab.transfers("imported.ron").split_off(4);
        assert_eq!(
            foot.iter().map(|write| [write[0], write[3]]).collect::<Vec<_>>(),
            [[112, 0], [112, 0], [112, 0x5F], [112, 0x27]],
            "{name}"
        );
    }
    assert!(sent(&lab, "sky.bmp", &["--register", "Colour 9"]).starts_with("09098250"));
    assert!(said(&lab, "sky.bmp", &[]).contains("is a picture, which gives a colour for each line; give --register"));
}

#[test]
fn a_file_of_another_kind_is_named_for_what_it_is() {
    let lab = Lab::new();
    for (name, start, cause) in [
        ("wave.xlsx", &b"PK\x03\x04\x14\0\0\0"[..], "save the sheet as CSV"),
        ("wave.csv", b"\xD0\xCF\x11\xE0\0\0", "is an Excel or Word document"),
        ("wave.txt", b"{\\rtf1 db 1,2}", "is rich text"),
        ("sky.webp", b"RIFF\0\0\0\0WEBP", "save it as PNG"),
        ("sky.jpg", b"\xFF\xD8\xFF\xE0\0", "is not a readable picture"),
        ("wave.tbl", b"\x20\x01\0\0\x20\x05\x07\x09", "end its name in `.bin`"),
    ] {
        lab.write(name, start);
        let message = said(&lab, name, &["--register", "COLDATA"]);
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
}
