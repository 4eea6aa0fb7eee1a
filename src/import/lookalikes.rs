//! Data that is made for HDMA, and is not an SNES table.

use super::{Found, Report};
use crate::files::text::quoted;
use crate::files::{Error, Result};
use crate::hardware::{Console, Probe, Target};
use crate::table::{Entry, Table, decode, intended_target};

const COLDATA: u8 = 0x32;

/// What is known of the data, besides its bytes.
#[derive(Debug, Clone, Copy, Default)]
pub struct Clues {
    /// The source's own code gives the data to a channel as a direct table.
    pub is_set_up: bool,
    /// Every value is wider than a byte, so none is a line count.
    pub is_all_words: bool,
    /// The entry that a plain list of colours is for.
    pub palette_entry: u8,
}

/// The tables that `bytes` stand for, if they are of a kind that would be misread as one.
pub fn read(bytes: &[u8], name: &str, target: Target, clues: Clues, report: &mut Report) -> Result<Option<Vec<Found>>> {
    if target.is_indirect() {
        return Ok(None);
    }
    if let Some(found) =
        scrolling_gradient(bytes, name).filter(|_| matches!(target, Target::Port { bbad: COLDATA, .. }))
    {
        report.guess(format!(
            "{} is rows of a count, red, green and blue, as scrolling gradients have them. It became a table for each component.",
            quoted(name)
        ));
        return Ok(Some(found));
    }
    if clues.is_all_words
        && !clues.is_set_up
        && let Some(rows) = with_palette_entry(bytes, target, clues.palette_entry)
    {
        report.warn(format!(
            "{} is taken for a list of colours, one a line, for colour {}.",
            quoted(name),
            clues.palette_entry
        ));
        return Ok(Some(vec![Found::new(name, Table::flat(target, rows))]));
    }
    let is_whole_rows = bytes.len().is_multiple_of(target.unit_bytes());
    if bytes.first() == Some(&0) && bytes.iter().any(|&byte| byte != 0) {
        let cause = format!("{} starts with a zero, where a table has its first line count", quoted(name));
        if clues.is_set_up {
            return Err(Error::new(format!(
                "{cause}, so code must store that count as the game runs. {}",
                super::WAY_ROUND
            )));
        } else if !is_whole_rows {
            return Err(Error::new(format!("{cause}, and is not whole rows of {} bytes either", target.unit_bytes())));
        }
        report.warn(format!("{cause}, so it is taken for an indirect table's data, one row a line."));
    } else if is_whole_rows && !clues.is_set_up && has_no_counts(bytes, target, clues) {
        report.warn(format!(
            "{} has no line counts, so it is taken for an indirect table's data, one row a line.",
            quoted(name)
        ));
    } else {
        if !bytes.is_empty() && !clues.is_set_up && is_cut_off(&decode(bytes, target)) {
            report.warn(format!(
                "{} is read as a table, and has no terminator. If it is a list of values with no line counts, import it as CSV.",
                quoted(name)
            ));
        }
        return Ok(None);
    }
    Ok(Some(vec![Found::new(name, Table::flat(target, bytes.to_vec()))]))
}

fn is_cut_off(table: &Table) -> bool {
    !table.is_terminated() && table.spans(0).last().is_none_or(|last| last.end != Console::Snes.screen_size().1)
}

/// Puts `entry` before each colour of a plain list, since the palette port takes an address and then a colour.
/// `None` for another target, or if the words already alternate between addresses and colours.
fn with_palette_entry(words: &[u8], target: Target, entry: u8) -> Option<Vec<u8>> {
    let (rows, rest) = words.as_chunks::<4>();
    let has_addresses = rest.is_empty() && rows.iter().all(|row| row[0] == 0 || row[0] == row[1]);
    let is_for_palette = target == Target::of(Console::Snes, Probe::Colour(0));
    (is_for_palette && !has_addresses)
        .then(|| words.chunks(2).flat_map(|colour| [&[entry; 2], colour].concat()).collect())
}

/// Whether the data is a list of rows. A table that has only lost its terminator, or has the wrong pattern, is not.
fn has_no_counts(bytes: &[u8], target: Target, clues: Clues) -> bool {
    let table = decode(bytes, target);
    let ends_as_table = table.is_terminated() && table.unread_bytes() <= bytes.len() / 10;
    if clues.is_all_words && target.unit_bytes() > 1 {
        return !table.is_terminated()
            || table.unread_bytes() > 0
            || table.entries.len() < 2
            || is_smooth(bytes, target);
    }
    let is_repeats = table.ending.is_empty() && table.entries.first().is_some_and(|first| first.repeat);
    !ends_as_table
        && !is_repeats
        && intended_target(bytes, target).is_none_or(|other| !decode(bytes, other).is_terminated())
        && is_smooth(bytes, target)
}

/// Whether the values change little from row to row, as they do not where line counts come between them.
fn is_smooth(bytes: &[u8], target: Target) -> bool {
    const FEWEST_ROWS: usize = 16;
    let rows: Vec<&[u8]> = bytes.chunks(target.unit_bytes()).collect();
    let columns = target.columns(Console::Snes);
    let is_small_step = |pair: &&[&[u8]]| {
        columns.iter().all(|column| {
            let step = column.get(pair[1]).wrapping_sub(column.get(pair[0]));
            if column.offsets.len() == 1 {
                (step as i8).unsigned_abs() <= 3
            } else {
                (step as i16).unsigned_abs() < 0x80
            }
        })
    };
    rows.len() >= FEWEST_ROWS && 10 * rows.windows(2).filter(is_small_step).count() >= 9 * (rows.len() - 1)
}

/// Each of the three bytes after a count carries the bit of one component, the same in every row.
fn scrolling_gradient(bytes: &[u8], name: &str) -> Option<Vec<Found>> {
    let (rows, [] | [0]) = bytes.as_chunks::<4>() else { return None };
    let component = |(bit, part): (u8, &str)| {
        let column = (1..4).find(|&column| rows.iter().all(|row| row[0] != 0 && row[column] & 0xE0 == bit))?;
        let entries = rows.iter().map(|row| Entry::hold(row[0].into(), &[row[column]])).collect();
        Some(Found::new(&format!("{name} {part}"), Table::new(Target::port(0, COLDATA), entries)))
    };
    let tables = [(0x20, "red"), (0x40, "green"), (0x80, "blue")].into_iter().map(component);
    if rows.len() < 2 { None } else { tables.collect() }
}
