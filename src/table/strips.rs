//! Animations whose frames are stretches of one longer array, as those of a travelling wave are.

use std::collections::VecDeque;

/// The most rows that a wave is looked for from where it was on the frame before.
const MOST_SHIFT: isize = 32;
/// A wider row is not a wave's.
const MOST_COLUMNS: usize = 4;

/// One halfword of every row, for all frames.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Strip {
    /// With one to spare at the end, for the last line's transfer.
    pub values: Vec<u16>,
    /// Where each table starts.
    pub starts: Vec<usize>,
}

impl Strip {
    pub fn of(columns: impl Iterator<Item = Vec<u16>>) -> Self {
        let mut values = VecDeque::new();
        // Counted from the first table, since the strip grows at both ends.
        let mut first = 0;
        let mut starts: Vec<isize> = Vec::new();
        for column in columns {
            let end = first + values.len() as isize;
            let agrees = |start: &isize| {
                let known = |place: isize| usize::try_from(place - first).ok().and_then(|index| values.get(index));
                (*start..).zip(&column).all(|(place, value)| known(place).is_none_or(|known| known == value))
            };
            let previous = starts.last().copied().unwrap_or(0);
            let nearby =
                (0..=MOST_SHIFT.min(column.len() as isize)).flat_map(|shift| [previous + shift, previous - shift]);
            let start = nearby.into_iter().find(agrees).unwrap_or(end);
            for &value in column[..(first - start).max(0) as usize].iter().rev() {
                values.push_front(value);
            }
            first = first.min(start);
            values.extend(column.iter().skip((end - start) as usize));
            starts.push(start);
        }
        values.push_back(values.back().copied().unwrap_or_default());
        Self { values: values.into(), starts: starts.into_iter().map(|start| (start - first) as usize).collect() }
    }
}

/// A strip for each halfword of a row. A table with too few rows goes on with its last.
pub fn strips(tables: &[&[u8]], row_bytes: usize, rows: usize) -> Vec<Strip> {
    let column = |table: &[u8], index: usize| -> Vec<u16> {
        let value = |row: &[u8]| u16::from_le_bytes([row[2 * index], row[2 * index + 1]]);
        let mut values: Vec<u16> = table.chunks_exact(row_bytes).take(rows).map(value).collect();
        values.resize(rows, values.last().copied().unwrap_or_default());
        values
    };
    (0..row_bytes / 2).map(|index| Strip::of(tables.iter().map(|table| column(table, index)))).collect()
}

/// The strips, if every one of them moves no more than a wave does from frame to frame.
pub fn worthwhile_strips(tables: &[&[u8]], row_bytes: usize, rows: usize) -> Option<Vec<Strip>> {
    if tables.len() < 2 || row_bytes > 2 * MOST_COLUMNS {
        return None;
    }
    let strips = strips(tables, row_bytes, rows);
    let is_short = |strip: &Strip| strip.values.len() <= rows + MOST_SHIFT as usize * tables.len();
    let is_smaller = strip_bytes(&strips) < tables.iter().map(|table| table.len()).sum();
    (is_smaller && strips.iter().all(is_short)).then_some(strips)
}

pub fn strip_bytes(strips: &[Strip]) -> usize {
    strips.iter().map(|strip| 2 * strip.values.len()).sum()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn every_table_is_a_stretch_of_its_strip(columns in prop::collection::vec(prop::collection::vec(0..2_u16, 6), 1..20)) {
            let strip = Strip::of(columns.iter().cloned());
            for (column, &start) in columns.iter().zip(&strip.starts) {
                prop_assert_eq!(&strip.values[start..][..6], &column[..]);
            }
        }
    }

    #[test]
    fn a_wave_in_either_direction_adds_a_row_a_frame() {
        for step in [1, 63] {
            let frames = (0..64).map(|frame| (0..160).map(|row| (row + step * frame) % 64).collect());
            assert_eq!(Strip::of(frames).values.len(), 160 + 63 + 1);
        }
    }
}
