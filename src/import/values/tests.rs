//! Tests of how rows, columns, headings and colours are read from a list of values.

use super::*;
use crate::import::Route;

fn import_for(text: &str, dmap: u8, bbad: u8) -> Result<Imported> {
    let routes = vec![Route { dmap: Some(dmap), bbad: Some(bbad), target: None }];
    import(text, "list", &Request { routes, ..Request::default() })
}

/// The bytes sent on each line, for each table in turn.
fn sent(text: &str, dmap: u8, bbad: u8) -> Vec<u8> {
    let imported = import_for(text, dmap, bbad).unwrap_or_else(|error| panic!("{text:?}: {error}"));
    imported.tables.iter().flat_map(|found| found.table.rows(0, &[]).0.bytes).collect()
}

fn report_text(text: &str, dmap: u8, bbad: u8) -> String {
    match import_for(text, dmap, bbad) {
        Ok(imported) => {
            imported.report.lines().iter().map(|(remark, text)| format!("{}: {text}\n", remark.name())).collect()
        }
        Err(error) => format!("error: {error}"),
    }
}

/// The bytes of the table for BG1HOFS.
fn table(text: &str, dmap: u8) -> Vec<u8> {
    import_for(text, dmap, 0x0D).unwrap().tables[0].table.encode(0, &[]).unwrap().bytes
}

#[test]
fn columns_are_taken_by_name_from_among_others() {
    assert_eq!(table("BG1VOFS,note,BG1HOFS\n1,top,2\n", 3), [1, 2, 0, 1, 0, 0]);
    assert_eq!(table("BG1HOFS,note\n1.20E+01,top\n12,\n", 2), [1, 12, 0, 0]);
    assert_eq!(sent("BG1VOFS,note,BG1HOFS\n1,top,2\n", 3, 0x0D), [2, 0, 1, 0]);
    assert_eq!(sent("BG1HOFS,note\n1.20E+01,top\n13,\n", 2, 0x0D), [12, 0, 13, 0]);
}

#[test]
fn a_column_that_numbers_the_rows_is_not_sent() {
    for text in [
        "index,offset\n0,5\n1,6\n2,7\n",
        "Zeile;Wert\n1;5\n2;6\n3;7\n",
        ",0\n0,5\n1,6\n2,7\n",
        "0,5\n1,6\n2,7\n",
        "0 5\n1  6\n2 7\n",
        "offset,line\n5,0\n6,1\n7,2\n",
        "n,offset,note\n0.0,5,top\n1.0,6,\n2.0,7,\n",
    ] {
        assert_eq!(sent(text, 2, 0x0D), [5, 0, 6, 0, 7, 0], "{text:?}");
        assert!(report_text(text, 2, 0x0D).contains("numbers the rows"), "{text:?}");
    }
    assert_eq!(sent("0,0,9\n1,1,8\n2,2,7\n", 1, 0x26), [0, 9, 1, 8, 2, 7]);
    assert!(report_text("index,offset\n0,\n1,\n2,\n", 2, 0x0D).contains("has no values beside column 1"));
    assert!(
        report_text("at,offset\n0,5\n8,6\n16,7\n", 2, 0x0D)
            .starts_with("error: line 3: column 1 (`at`) numbers the rows")
    );
}

#[test]
fn a_ramp_is_not_taken_for_an_index() {
    assert_eq!(sent("left,right\n0,9\n1,8\n2,7\n", 1, 0x26), [0, 9, 1, 8, 2, 7]);
    assert_eq!(sent("low,high\n0,1\n1,1\n2,1\n", 2, 0x0D), [0, 1, 1, 1, 2, 1]);
    assert_eq!(sent("0;0\n1;0\n2;0\n", 2, 0x0D), [0, 0, 1, 0, 2, 0]);
    assert!(report_text("sine,rounded\n4,4\n7,7\n5,5\n", 2, 0x0D).contains("warning: BG1HOFS takes 1 value"));
}

#[test]
fn an_empty_row_among_the_values_is_named() {
    for (text, dmap, line) in [
        ("x\n1\n\n3\n", 2, 3),
        ("x\n1\n\"\"\n3\n", 2, 3),
        ("x\n1\n \n\n3\n", 2, 3),
        ("x,z\n1,2\n,\n3,4\n", 3, 3),
        ("x\n\n1\n2\n", 2, 2),
        ("\n1\n2\n", 2, 1),
        ("x,z\n,\n3,4\n", 3, 2),
        ("line,x\n0,\n1,4\n", 2, 2),
    ] {
        assert!(report_text(text, dmap, 0x0D).starts_with(&format!("error: line {line}: has no value")), "{text:?}");
    }
    for text in ["x\n1\n1\n1\n2\n\n\n", "1\n\n1\n\n1\n\n2\n"] {
        assert_eq!(table(text, 2), [3, 1, 0, 1, 2, 0, 0]);
    }
    assert_eq!(sent("1,2\n \n3,4\n", 1, 0x26), [1, 2, 3, 4]);
    assert_eq!(sent("1\n\n2\n\n3\n\n4\n\n\n", 0, 0x26), [1, 2, 3, 4]);
}

#[test]
fn a_spoilt_first_value_is_not_taken_for_a_header() {
    for first in ["NaN", "#DIV/0!", "３", "5 px", "?", "=A1", "(5)", "FFh", "TRUE"] {
        for (text, line) in [(format!("scroll\n{first}\n4\n"), 2), (format!("{first}\n4\n"), 1)] {
            let message = report_text(&text, 2, 0x0D);
            assert!(
                message.starts_with(&format!("error: line {line}: ")) && message.contains("is not a number"),
                "{message}"
            );
        }
    }
    assert!(report_text("BG1HOFS\nabout 3\n4\n", 2, 0x0D).contains("`about 3` is not a number"));
    assert!(report_text("five\n4\n", 2, 0x0D).contains("Line 1 is read as a heading, not a scanline: `five`"));
}

#[test]
fn fractions_are_rounded_where_they_are_amounts_and_the_report_says_so() {
    for text in ["1.56\n-2.5\n7\n", "Wert\n1,56\n-2,5\n7\n", "1.560\n-2.500\n7.0000\n"] {
        assert_eq!(sent(text, 2, 0x0D), [2, 0, 0xFD, 0xFF, 7, 0], "{text:?}");
        assert!(report_text(text, 2, 0x0D).contains("has 2 fractions"), "{text:?}");
    }
    assert_eq!(sent("1.5\n1\n", 2, 0x1B), [0x80, 1, 0, 1]);
    assert!(report_text("6.4\n\"1,024\"\n", 2, 0x0D).contains("a fraction or thousands"));
    assert!(report_text("1.5\n", 0, 0x2C).contains("TM takes whole numbers"));
}

/// Each text holds the colours (16, 33, 165) and (255, 0, 0), which are (2, 4, 20) and (31, 0, 0) in five bits.
#[test]
fn colours_come_in_however_they_are_written() {
    for text in [
        "r,g,b\n16,33,165\n255,0,0\n",
        "line;Blue;Green;Red;Alpha\n0;165;33;16;255\n1;0;0;255;255\n",
        "16 33 165\n255 0 0\n",
        "2,4,20\n31,0,0\n",
        "0.063,0.129,0.647\n1,0,0\n",
        "$22,$44,$94\n$3F,$40,$80\n",
        "#1021a5\n#F00\n",
        "1021A5\nFF0000\n",
        "0x1021A5\n0xFF0000\n",
        "colour\n\"rgb(16, 33, 165)\"\nrgb(255,0,0)\n",
        "y,colour\n0,#1021A5FF\n1,#FF0000FF\n",
        "$5082\n$001F\n",
    ] {
        assert_eq!(sent(text, 2, 0x32), [0x22, 0x44, 0x3F, 0x40, 0x94, 0x80], "{text:?}");
        assert_eq!(sent(text, 0, 0x32), [0x22, 0x3F, 0x44, 0x40, 0x94, 0x80], "{text:?}");
        assert_eq!(sent(text, 3, 0x21), [0, 0, 0x82, 0x50, 0, 0, 0x1F, 0], "{text:?}");
    }
    assert_eq!(sent("9,#FF0000\n", 3, 0x21), [9, 9, 0x1F, 0]);
    assert!(report_text("#FF0000\n", 2, 0x0D).contains("holds colours, and BG1HOFS takes numbers"));
}
