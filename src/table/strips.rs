//! GBA and DS: stores an animation as one long array of which each frame is a slice, as suits a travelling wave.

use std::collections::VecDeque;

/// The furthest, in rows, that a frame's slice is searched for from the previous frame's.
const MAX_SHIFT: isize = 32;
/// The most halfwords in a row. A wider row is unlikely to be a wave.
const MAX_COLUMNS: usize = 4;

/// The shared array for one halfword column of the rows, covering all frames.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Strip {
    /// The values, with an extra one at the end for the last line's transfer.
    pub values: Vec<u16>,
    /// The index in `values` at which each table starts.
    pub starts: Vec<usize>,
}

impl Strip {
    pub fn of(columns: impl Iterator<Item = Vec<u16>>) -> Self {
        let mut values = VecDeque::new();
        // Positions are relative to the first table's start, since the strip grows at both ends.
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
                (0..=MAX_SHIFT.min(column.len() as isize)).flat_map(|shift| [previous + shift, previous - shift]);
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

/// Returns a strip for each halfword of a row. A table with too few rows repeats its last row.
pub fn strips(tables: &[&[u8]], row_bytes: usize, rows: usize) -> Vec<Strip> {
    let column = |table: &[u8], index: usize| -> Vec<u16> {
        let value = |row: &[u8]| u16::from_le_bytes([row[2 * index], row[2 * index + 1]]);
        let mut values: Vec<u16> = table.chunks_exact(row_bytes).take(rows).map(value).collect();
        values.resize(rows, values.last().copied().unwrap_or_default());
        values
    };
    (0..row_bytes / 2).map(|index| Strip::of(tables.iter().map(|table| column(table, index)))).collect()
}

/// Returns the strips if they are smaller than the tables, and none grows by more than `MAX_SHIFT` rows per table.
pub fn worthwhile_strips(tables: &[&[u8]], row_bytes: usize, rows: usize) -> Option<Vec<Strip>> {
    if tables.len() < 2 || row_bytes > 2 * MAX_COLUMNS {
        return None;
    }
    let strips = strips(tables, row_bytes, rows);
    let is_short = |strip: &Strip| strip.values.len() <= rows + MAX_SHIFT as usize * tables.len();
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
