//! Tests that imported tables get a scene that shows them, and that damaged input is handled.

use proptest::prelude::*;
use strum::IntoEnumIterator;

use super::*;
use crate::testing::{check_damaged, mutated, simulate};

#[test]
fn a_table_for_any_usual_target_gets_a_scene_in_which_it_shows() {
    let visible = [
        "BG1HOFS",
        "BG4VOFS",
        "WH0, WH1",
        "WH2, WH3",
        "COLDATA",
        "CGADD, CGDATA",
        "M7A",
        "MOSAIC",
        "INIDISP",
        "TM",
        "TS",
        "CGADSUB",
        "W12SEL",
        "WIN0H",
        "BLDY",
        "BLDALPHA",
        "BG2PA",
        "Colour 0",
    ];
    for console in Console::iter() {
        for (target, _) in
            Target::choices(console).into_iter().filter(|(target, _)| visible.contains(&target.name(console).as_str()))
        {
            let pictures = [0x23, 0x46].map(|byte| {
                let unit = if target.name(console).starts_with("CGADD") {
                    vec![9, 9, byte, 0]
                } else {
                    [byte, byte * 3].repeat(2)[..target.unit_bytes()].to_vec()
                };
                let table = Table::new(target, vec![crate::table::Entry::hold(200, &unit)]);
                simulate(
                    &Imported { tables: vec![ImportedTable::new("table", table)], ..Imported::default() }
                        .to_project("", console, &mut Resources::default())
                        .unwrap()
                        .0,
                    0,
                )
                .picture
            });
            assert!(pictures[0] != pictures[1], "{} on {console:?}", target.name(console));
        }
    }
}

fn samples() -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/imports");
    let entries = folder.read_dir().unwrap().chain(folder.join("kinds").read_dir().unwrap());
    let mut texts: Vec<String> =
        entries.filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok()).collect();
    texts.sort();
    texts
}

#[test]
fn damaged_input_is_refused_or_gives_tables_that_encode() {
    let inputs = (mutated(samples()), any::<u8>(), 0..64_u32, "(asm|csv|c|)");
    check_damaged(500, inputs, |(text, dmap, offset, extension)| {
        let location = Location { offset: Some(offset), ..Location::default() };
        let request = Request {
            routes: vec![Route { dmap: Some(dmap), bbad: Some(0x0D), target: None }],
            location,
            ..Request::default()
        };
        let gives_tables = |material: Material| {
            let found = material.survey(&request).ok().flatten().map(|found| found.tables).unwrap_or_default();
            let mut count = 0;
            for labels in found.into_iter().map(|found| vec![found.label]).chain([Vec::new()]) {
                let Ok(imported) = material.import("table", &Request { labels, ..request.clone() }) else {
                    continue;
                };
                assert!(imported.tables.iter().all(|found| found.table.encode(0, &imported.blocks).is_ok()));
                count += imported.tables.len();
            }
            count > 0
        };
        assert_eq!(gives_tables(Material::Binary(text.clone().into())), (offset as usize) < text.len());
        gives_tables(Material::from_text(text, extension))
    });
}
