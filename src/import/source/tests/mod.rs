//! Tests of the source interpreter, and their shared helpers.
//!
//! `cases.txt` holds sources with the bytes that each real tool makes of them. The other files test labels, limits,
//! set-up code and unknown values.

mod labels;
mod limits;
mod setup;
mod unknowns;

use super::{Cell, Dialect, Listing, Options, read};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use strum::{IntoEnumIterator, VariantArray};

fn options(dialect: Dialect) -> Options {
    Options { dialect: Some(dialect), ..Options::default() }
}

fn listing(dialect: Dialect, source: &str) -> Listing {
    read(source, &options(dialect)).unwrap()
}

/// Bytes in hexadecimal, `??` for an unknown cell, and `(Low 1+4)` for part of the address of run 1, offset 4.
fn hex(cells: &[Cell]) -> String {
    let spell = |cell: &Cell| match cell {
        Cell::Byte(byte) => format!("{byte:02x}"),
        Cell::Address(place, part) => format!("({part:?} {}+{})", place.run, place.offset),
        Cell::Unknown(_) => "??".into(),
    };
    cells.iter().map(spell).collect()
}

/// The cells from a label to the end of its run.
fn cells<'a>(listing: &'a Listing, label: &str) -> &'a [Cell] {
    let place = listing.find(label).unwrap().place;
    &listing.runs[place.run].cells[place.offset..]
}

/// The table that the source calls `t`.
fn table(dialect: Dialect, source: &str) -> String {
    hex(cells(&listing(dialect, source), "t"))
}

/// The title, source and expected bytes of each case.
fn cases() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    include_str!("cases.txt").split("\n=== ").skip(1).map(|case| {
        let (title, rest) = case.split_once('\n').unwrap();
        let (source, bytes) = rest.split_once("\n--> ").unwrap();
        (title.trim(), source, bytes.trim())
    })
}

#[test]
fn each_dialect_is_detected_and_gives_the_bytes_of_its_real_tool() {
    assert!(cases().count() > Dialect::VARIANTS.len());
    for (title, source, expected) in cases() {
        let listing = read(source, &Options::default()).unwrap();
        assert_eq!(title.split(':').next(), Some(listing.dialect.name()), "{title}");
        assert_eq!(listing.runs.iter().map(|run| hex(&run.cells)).collect::<String>(), expected, "{title}");
    }
}

#[test]
fn bare_tables_are_detected() {
    for (source, dialect) in [
        ("t: db $10, 2 ; db 3\ndb 0", Dialect::Asar),
        ("t:\nbra .next\n.next\n.fill db 1", Dialect::Asar),
        ("t:\ndb 1; dw 2\ndb 0", Dialect::Bass),
        ("t:\ndb 1 // one", Dialect::Bass),
        ("t: .byte 1", Dialect::Ca65),
        ("t .byte 1", Dialect::Tass64),
        ("t:\n  .DB 1", Dialect::Wla),
        ("COLOR t[2] = {1, 2};", Dialect::C),
    ] {
        assert_eq!(read(source, &Options::default()).unwrap().dialect, dialect, "{source}");
    }
}

const FRAGMENTS: &str =
    "( ) [ ] { } \" ' \\ , ; : \n - * / << ! % # . @ ? é \u{2003} 0 -1 9223372036854775807 1e308 t ..";

fn mutated_source() -> impl Strategy<Value = String> {
    let sources: Vec<_> = cases().map(|(_, source, _)| source).chain(setup::SOURCES).collect();
    let edit = (any::<Index>(), 0..6_usize, select(FRAGMENTS.split(' ').chain([""]).collect::<Vec<_>>()));
    (select(sources), prop::collection::vec(edit, 1..6)).prop_map(|(source, edits)| {
        let mut characters: Vec<_> = source.chars().collect();
        for (place, removed, fragment) in edits {
            let start = place.index(characters.len() + 1);
            characters.splice(start..characters.len().min(start + removed), fragment.chars());
        }
        characters.into_iter().collect()
    })
}

#[test]
fn mutated_sources_never_panic_and_every_place_exists() {
    crate::testing::check_damaged(256, mutated_source(), |source| {
        let listings: Vec<_> = Dialect::iter().filter_map(|dialect| read(&source, &options(dialect)).ok()).collect();
        for listing in &listings {
            let pointers = listing.runs.iter().flat_map(|run| &run.cells).filter_map(|cell| match cell {
                Cell::Address(place, _) => Some(*place),
                _ => None,
            });
            let tables = listing.channels.iter().filter_map(|setup| setup.table);
            for place in listing.labels.iter().map(|label| label.place).chain(pointers).chain(tables) {
                assert!(place.offset < listing.runs[place.run].lines.len());
            }
        }
        listings.iter().any(|listing| {
            listing.runs.iter().flat_map(|run| &run.cells).all(|cell| !matches!(cell, Cell::Unknown(_)))
                && !listing.labels.is_empty()
        })
    });
}
