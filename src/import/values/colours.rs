//! Reads columns that give one colour per row: red, green and blue, `#RRGGBB`, or a 15-bit word.

use super::cell::{Number, colour, number};
use super::sheet::{Series, Sheet};
use crate::files::Result;
use crate::hardware::{Colour, Target};
use crate::import::gradient::Destination;
use crate::import::{Remark, Report};

const COMPONENTS: [[&str; 2]; 3] = [["r", "red"], ["g", "green"], ["b", "blue"]];

/// Returns the colour of each row, or `None` if the columns should be read as raw register values.
pub fn read(sheet: &mut Sheet, destination: Destination, report: &mut Report) -> Result<Option<Vec<Colour>>> {
    let component_of = |column: &Series| COMPONENTS.iter().position(|names| column.has_heading(names));
    let has_heading =
        (0..3).all(|component| sheet.columns.iter().any(|column| component_of(column) == Some(component)));
    if has_heading {
        sheet.remove_columns(report, "it is not red, green or blue", |column| component_of(column).is_none());
        sheet.columns.sort_by_key(component_of);
    }
    let is_palette_port = matches!(destination, Destination::Palette(Target::Port { .. }));
    match &sheet.columns[..] {
        [only]
            if only
                .cells
                .iter()
                .any(|cell| colour(cell).is_some() && (cell.starts_with('#') || number(cell).is_none()))
                || only.cells.iter().all(|cell| colour(cell).is_some()) =>
        {
            report.add(
                Remark::Imported,
                format!("Column {} holds 24-bit colours. Each component loses its low three bits.", only.name()),
            );
            sheet
                .parse_column(only, |cell| colour(cell).ok_or("is not a colour; write it as `#RRGGBB`".to_owned()))
                .map(Some)
        }
        [only]
            if is_palette_port
                || (destination == Destination::Fixed && only.cells.iter().all(|cell| is_hex_word(cell))) =>
        {
            report.add(Remark::Imported, format!("Column {} holds the console's 15-bit colours.", only.name()));
            let word = |cell: &str| match number(cell) {
                Some(Number::Decimal(word @ 0..=0xFFFF) | Number::Bits(word @ 0..=0xFFFF)) => {
                    Ok(Colour(word as u16 & 0x7FFF))
                }
                _ => Err("is not a 15-bit colour".to_owned()),
            };
            sheet.parse_column(only, word).map(Some)
        }
        // For the palette port, three columns could also be CGADD twice and then a colour.
        [red, green, blue]
            if has_heading || !is_palette_port || red.cells != green.cells || green.cells == blue.cells =>
        {
            from_components(sheet, [red, green, blue], report).map(Some)
        }
        _ => Ok(None),
    }
}

fn is_hex_word(cell: &str) -> bool {
    matches!(number(cell), Some(Number::Bits(_)))
        && cell.rsplit(['$', 'x', 'X']).next().is_some_and(|digits| digits.len() == 4)
}

fn from_components(sheet: &Sheet, columns: [&Series; 3], report: &mut Report) -> Result<Vec<Colour>> {
    let component = |cell: &str| {
        number(cell)
            .map(Number::value)
            .filter(|value| (0.0..=255.0).contains(value))
            .ok_or("is not a number from 0 to 255".to_owned())
    };
    let [red, green, blue] = columns.map(|column| sheet.parse_column(column, component));
    let levels = [red?, green?, blue?];
    let all = || levels.iter().flatten();
    let has_own_bit = |(levels, bit): (&Vec<f64>, u8)| levels.iter().all(|&level| level as u8 & 0xE0 == bit);
    let is_hex =
        columns.iter().flat_map(|column| &column.cells).all(|cell| matches!(number(cell), Some(Number::Bits(_))));
    let (scale, to_level): (&str, fn(f64) -> u8) = match () {
        () if all().all(|&level| level <= 1.0) && all().any(|level| level.fract() != 0.0) => {
            ("from 0 to 1", |level| (level * 255.0).round() as u8 >> 3)
        }
        () if all().all(|&level| level <= 31.0) && !columns[0].heading.contains("255") => {
            ("from 0 to 31, since none is higher", |level| level.round() as u8)
        }
        () if is_hex && levels.iter().zip([0x20, 0x40, 0x80]).all(has_own_bit) => {
            ("as COLDATA's bytes", |level| level as u8 & 31)
        }
        () => ("from 0 to 255", |level| level.round() as u8 >> 3),
    };
    let [red, green, blue] = columns.map(Series::name);
    report.guess(format!("Columns {red}, {green} and {blue} are read as red, green and blue, {scale}."));
    let colour_of = |row: usize| Colour::from_components(levels.each_ref().map(|levels| to_level(levels[row])));
    Ok((0..sheet.lines.len()).map(colour_of).collect())
}
