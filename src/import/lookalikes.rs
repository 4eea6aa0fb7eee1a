//! Recognises data that is meant for HDMA but is not an SNES table: colour lists, scrolling gradients and rows with no
//! line counts.

use super::gradient::{self, Destination};
use super::{ImportedTable, Report, Request};
use crate::files::text::quoted;
use crate::files::{Error, Result};
use crate::hardware::{Colour, Console, Probe, Target};
use crate::table::{Entry, Table, decode, intended_target};

const COLDATA: u8 = 0x32;
/// With fewer rows than this, a real table could look smooth by chance.
const MIN_SMOOTH_ROWS: usize = 16;

/// Hints from the source about whether the data is a real table.
#[derive(Debug, Clone, Copy, Default)]
pub struct Clues {
    /// The source's set-up code points a channel at the data as a direct table.
    pub is_set_up: bool,
    /// Every value is wider than a byte, so none is a line count.
    pub is_all_words: bool,
}

/// Converts `bytes` to tables if they are one of the lookalike formats. Returns `None` if they should be read as an
/// ordinary table.
pub fn read(
    bytes: &[u8],
    name: &str,
    target: Target,
    clues: Clues,
    request: &Request,
    report: &mut Report,
) -> Result<Option<Vec<ImportedTable>>> {
    if target.is_indirect() {
        return Ok(None);
    }
    if let Some(found) =
        scrolling_gradient(bytes, name).filter(|_| matches!(target, Target::Port { bbad: COLDATA, .. }))
    {
        report.guess(format!(
            "{} is a scrolling gradient, with rows of count, red, green and blue. It was split into a table for each component.",
            quoted(name)
        ));
        return Ok(Some(found));
    }
    if let Some(destination) = Destination::of(target, request)
        && let Some(colours) = colour_list(bytes, target, destination, clues)
    {
        let place = match destination {
            Destination::Fixed => "the fixed colour".to_owned(),
            Destination::Palette(_) => format!("colour {}", request.palette_entry.unwrap_or_default()),
        };
        report.warn(format!("{} is read as a list of colours, one per line, for {place}.", quoted(name)));
        return Ok(Some(gradient::import(&colours, destination, name, request, Report::default()).tables));
    }
    let is_whole_rows = bytes.len().is_multiple_of(target.unit_bytes());
    if bytes.first() == Some(&0) && bytes.iter().any(|&byte| byte != 0) {
        let cause = format!("{} starts with a zero, where a table would have its first line count", quoted(name));
        if clues.is_set_up {
            return Err(Error::new(format!(
                "{cause}, so code must store that count as the game runs. {}",
                super::SAVE_STATE_ADVICE
            )));
        } else if !is_whole_rows {
            return Err(Error::new(format!(
                "{cause}, and is not a whole number of {}-byte rows either",
                target.unit_bytes()
            )));
        }
        report.warn(format!("{cause}, so it is read as an indirect table's data, one row per line."));
    } else if is_whole_rows && !clues.is_set_up && has_no_counts(bytes, target, clues) {
        report.warn(format!(
            "{} has no line counts, so it is read as an indirect table's data, one row per line.",
            quoted(name)
        ));
    } else {
        if !bytes.is_empty() && !clues.is_set_up && is_cut_off(&decode(bytes, target)) {
            report.warn(format!(
                "{} is read as a table, but has no terminator. If it is a list of values with no line counts, import it as CSV.",
                quoted(name)
            ));
        }
        return Ok(None);
    }
    Ok(Some(vec![ImportedTable::new(name, Table::flat(target, bytes.to_vec()))]))
}

/// Whether the table has no terminator and does not end exactly at the bottom of the screen.
fn is_cut_off(table: &Table) -> bool {
    !table.is_terminated() && table.spans(0).last().is_none_or(|last| last.end != Console::Snes.screen_size().1)
}

/// Returns the colours if the data is just one 15-bit colour per line. Such a list cannot be sent as it is: the palette
/// port needs an address before each colour, and COLDATA takes one component at a time.
fn colour_list(bytes: &[u8], target: Target, destination: Destination, clues: Clues) -> Option<Vec<Colour>> {
    let takes_address = target == Target::of(Console::Snes, Probe::Colour(0));
    let (words, []) = bytes.as_chunks::<2>() else { return None };
    if clues.is_set_up || !(takes_address || destination == Destination::Fixed) {
        return None;
    }
    let colours: Vec<Colour> = words.iter().map(|&word| Colour(u16::from_le_bytes(word) & Colour::WHITE.0)).collect();
    let is_near = |first: &Colour, second: &Colour| {
        first.components().into_iter().zip(second.components()).all(|(first, second)| first.abs_diff(second) <= 2)
    };
    let is_gradient = words.iter().all(|[_, high]| *high < 0x80)
        && colours.iter().any(|&colour| colour != colours[0])
        && is_mostly_smooth(&colours, is_near)
        && !ends_as_table(&decode(bytes, target), bytes);
    let (rows, rest) = bytes.as_chunks::<4>();
    let has_addresses = rest.is_empty() && rows.iter().all(|row| row[0] == 0 || row[0] == row[1]);
    (is_gradient || takes_address && clues.is_all_words && !has_addresses).then_some(colours)
}

/// Whether the table's terminator comes at the end of the data, or nearly.
fn ends_as_table(table: &Table, bytes: &[u8]) -> bool {
    table.is_terminated() && table.unread_bytes() <= bytes.len() / 10
}

/// Whether at least nine rows in ten are close to the previous row. The rest may be a horizon or another hard edge.
fn is_mostly_smooth<Row>(rows: &[Row], is_near: impl Fn(&Row, &Row) -> bool) -> bool {
    let small_steps = rows.windows(2).filter(|pair| is_near(&pair[0], &pair[1])).count();
    rows.len() >= MIN_SMOOTH_ROWS && 10 * small_steps >= 9 * (rows.len() - 1)
}

/// Whether the data is a list of rows with no line counts. A real table with a missing terminator or the wrong pattern
/// does not qualify.
fn has_no_counts(bytes: &[u8], target: Target, clues: Clues) -> bool {
    let table = decode(bytes, target);
    if clues.is_all_words && target.unit_bytes() > 1 {
        return !table.is_terminated()
            || table.unread_bytes() > 0
            || table.entries.len() < 2
            || is_smooth(bytes, target);
    }
    let is_repeats = table.ending.is_empty() && table.entries.first().is_some_and(|first| first.repeat);
    !ends_as_table(&table, bytes)
        && !is_repeats
        && intended_target(bytes, target).is_none_or(|other| !decode(bytes, other).is_terminated())
        && is_smooth(bytes, target)
}

/// Whether the values change little from row to row. Line counts between the rows would break that up.
fn is_smooth(bytes: &[u8], target: Target) -> bool {
    let rows: Vec<&[u8]> = bytes.chunks(target.unit_bytes()).collect();
    let columns = target.columns(Console::Snes);
    is_mostly_smooth(&rows, |first, second| {
        columns.iter().all(|column| {
            let step = column.get(second).wrapping_sub(column.get(first));
            if column.offsets.len() == 1 {
                (step as i8).unsigned_abs() <= 3
            } else {
                (step as i16).unsigned_abs() < 0x80
            }
        })
    })
}

/// Splits rows of count, red, green and blue into three tables. The format is recognised by each colour column having
/// the same COLDATA component bit in every row.
fn scrolling_gradient(bytes: &[u8], name: &str) -> Option<Vec<ImportedTable>> {
    let (rows, [] | [0]) = bytes.as_chunks::<4>() else { return None };
    let component = |(bit, part): (u8, &str)| {
        let column = (1..4).find(|&column| rows.iter().all(|row| row[0] != 0 && row[column] & 0xE0 == bit))?;
        let entries = rows.iter().map(|row| Entry::hold(row[0].into(), &[row[column]])).collect();
        Some(ImportedTable::new(&format!("{name} {part}"), Table::new(Target::port(0, COLDATA), entries)))
    };
    let tables = [(0x20, "red"), (0x40, "green"), (0x80, "blue")].into_iter().map(component);
    if rows.len() < 2 { None } else { tables.collect() }
}
