//! Breaks a table into the lines of a listing, each with a comment on what it holds.

use std::ops::Range;

use super::names::comment;
use crate::hardware::{Column, Console, Target};
use crate::table::pieces;

/// One line of a listing.
pub struct Row {
    pub range: Range<usize>,
    pub comment: String,
}

/// Splits raw bytes into lines with no comments.
pub fn plain_rows(range: Range<usize>) -> impl Iterator<Item = Row> {
    const BYTES_PER_ROW: usize = 16;
    let end = range.end;
    range
        .step_by(BYTES_PER_ROW)
        .map(move |start| Row { range: start..end.min(start + BYTES_PER_ROW), comment: String::new() })
}

/// Splits an SNES table into a line for each entry. A pointer gets a line of its own, and long data gets several.
pub fn table_rows(bytes: &[u8], target: Target) -> Vec<Row> {
    let columns = target.value_columns(Console::Snes);
    let mut rows = Vec::new();
    let mut end = 0;
    for piece in pieces(bytes, target) {
        let lines = format!("line{} {}", if piece.lines == 1 { "" } else { "s" }, piece.lines_text());
        if piece.repeat || target.is_indirect() {
            rows.push(Row { range: end..end + 1, comment: lines + if piece.repeat { ", one value each" } else { "" } });
            rows.extend(plain_rows(piece.data.clone()));
        } else {
            let values: Vec<String> =
                columns.iter().map(|column| value_text(column, &bytes[piece.data.clone()])).collect();
            rows.push(Row {
                range: end..piece.data.end,
                comment: comment(&format!("{lines}: {}", values.join(" / "))),
            });
        }
        end = piece.data.end;
    }
    rows.extend(
        plain_rows(end..bytes.len())
            .map(|row| Row { comment: if bytes[end] == 0 { "end" } else { "not a whole entry" }.to_owned(), ..row }),
    );
    rows
}

fn value_text(column: &Column, unit: &[u8]) -> String {
    column.probe.map_or_else(|| format!("${:02X}", column.get(unit)), |probe| probe.text(column.get(unit)))
}
