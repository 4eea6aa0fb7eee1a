//! Data that is made for HDMA, and is not an SNES table.

use super::{Found, Report};
use crate::files::text::quoted;
use crate::files::{Error, Result};
use crate::hardware::Target;
use crate::table::{Entry, Table};

const COLDATA: u8 = 0x32;

/// The tables that `bytes` stand for, if they are of a kind that would be misread as one.
pub fn read(bytes: &[u8], name: &str, target: Target, report: &mut Report) -> Result<Option<Vec<Found>>> {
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
    if bytes.first() != Some(&0) || bytes.iter().all(|&byte| byte == 0) {
        return Ok(None);
    }
    let cause = format!("{} starts with a zero, where a table has its first line count", quoted(name));
    if !bytes.len().is_multiple_of(target.unit_bytes()) {
        return Err(Error::new(format!("{cause}, and is not whole rows of {} bytes either", target.unit_bytes())));
    }
    report.warn(format!("{cause}, so it is taken for an indirect table's data, one row a line."));
    Ok(Some(vec![Found::new(name, Table::flat(target, bytes.to_vec()))]))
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
