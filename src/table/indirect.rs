//! A small indirect table for per-line values: whatever recurs is stored once.
//!
//! Unlike the direct encoder, this is a greedy search, and not always the shortest.

use std::iter::successors;
use std::ops::Range;

use super::{DataBlock, Encoded, MAX_HOLD, MAX_REPEAT, POINTER_BYTES, Rows, header};
use crate::files::hex::Bytes;

const ENTRY_BYTES: usize = 1 + POINTER_BYTES;
/// Pointing at earlier data must save this many bytes. Long stretches need fewer entries; short ones, less data.
const LEAST_SAVINGS: [usize; 2] = [2 * ENTRY_BYTES, 48];

/// Data that every frame of an animation points into, and the lines that do so on this frame.
#[derive(Debug, Clone)]
pub struct Shared {
    pub bytes: Bytes,
    pub lines: Range<usize>,
    /// Where the first of those lines finds its unit.
    pub offset: usize,
}

pub fn indirect(rows: &Rows, shared: Option<&Shared>) -> Encoded {
    let changes = rows.changes();
    let tries = LEAST_SAVINGS.iter().take(if shared.is_some() { 1 } else { LEAST_SAVINGS.len() });
    tries
        .map(|&least_saving| search(rows, &changes, shared, least_saving))
        .min_by_key(Encoded::size)
        .unwrap_or_default()
}

fn search(rows: &Rows, changes: &[bool], shared: Option<&Shared>, least_saving: usize) -> Encoded {
    let unit = rows.unit_bytes;
    let end = changes.iter().rposition(|&changed| changed).map_or(0, |last| last + 1);
    let mut out = Encoded::default();
    let mut pool = Pool::new(unit, least_saving, rows.bytes.len());
    let pool_block = usize::from(shared.is_some());
    // The header of the entry that new data is being added to.
    let mut growing: Option<usize> = None;
    let mut line = 0;
    while line < end {
        let stop =
            shared.map(|shared| shared.lines.start).filter(|&start| start > line).map_or(end, |start| start.min(end));
        let held = 1 + changes[line + 1..stop].iter().take(MAX_HOLD - 1).take_while(|&&changed| !changed).count();
        let (lines, repeat, block, offset) = if let Some(shared) = shared.filter(|shared| shared.lines.contains(&line))
        {
            ((shared.lines.end - line).min(MAX_REPEAT), true, 0, shared.offset + (line - shared.lines.start) * unit)
        } else if let Some((offset, lines)) =
            pool.longest_match(rows.span(line, (stop - line).min(MAX_REPEAT))).filter(|&(_, lines)| lines > held)
        {
            (lines, true, pool_block, offset)
        } else if (held - 1) * unit > ENTRY_BYTES * (1 + usize::from(growing.is_some())) {
            let offset = pool.find(rows.span(line, 1)).unwrap_or_else(|| pool.push(rows.span(line, 1)));
            (held, false, pool_block, offset)
        } else {
            match growing.filter(|&at| out.bytes[at] < header(MAX_REPEAT, true)) {
                Some(at) => out.bytes[at] += 1,
                None => {
                    growing = Some(out.bytes.len());
                    out.bytes.push(header(1, true));
                    out.push_pointer(pool_block, pool.bytes.len());
                }
            }
            pool.push(rows.span(line, 1));
            line += 1;
            continue;
        };
        out.bytes.push(header(lines, repeat));
        out.push_pointer(block, offset);
        line += lines;
        growing = None;
    }
    out.bytes.push(0);
    out.blocks.extend(shared.map(|shared| DataBlock::new("wave", shared.bytes.clone())));
    out.blocks.extend((!pool.bytes.is_empty()).then(|| DataBlock::new("data", pool.bytes)));
    out
}

/// The data so far. Its shortest useful stretches are chained together by their hashes.
struct Pool {
    bytes: Vec<u8>,
    unit: usize,
    /// Whole units, in bytes.
    least_match: usize,
    /// By hash, the number of the unit that the last such stretch starts with; and for each stretch, the one before it.
    last: [Option<u16>; 256],
    previous: Vec<Option<u16>>,
}

impl Pool {
    fn new(unit: usize, least_saving: usize, most_bytes: usize) -> Self {
        let (bytes, previous) = (Vec::with_capacity(most_bytes), Vec::with_capacity(most_bytes / unit));
        Self { bytes, unit, least_match: (least_saving / unit + 1) * unit, last: [None; 256], previous }
    }

    /// Of a stretch's two ends.
    #[inline]
    fn hash(stretch: &[u8]) -> usize {
        let [first, last] =
            [stretch.first_chunk(), stretch.last_chunk()].map(|end| end.map_or(0, |&end| u32::from_le_bytes(end)));
        ((first.wrapping_mul(0x85EB_CA6B) ^ last).wrapping_mul(0x9E37_79B1) >> 24) as usize
    }

    /// Adds a unit, and gives its offset.
    #[inline]
    fn push(&mut self, unit: &[u8]) -> usize {
        // Units are too short for a call to `memcpy` to pay.
        for &byte in unit {
            self.bytes.push(byte);
        }
        if let Some(start) = self.bytes.len().checked_sub(self.least_match) {
            let number = self.previous.len() as u16;
            self.previous.push(self.last[Self::hash(&self.bytes[start..])].replace(number));
        }
        self.bytes.len() - self.unit
    }

    /// The first offset that has a unit.
    fn find(&self, unit: &[u8]) -> Option<usize> {
        let is_same = |known: &[u8]| known.iter().zip(unit).all(|(known, wanted)| known == wanted);
        self.bytes.chunks_exact(self.unit).position(is_same).map(|number| number * self.unit)
    }

    /// The first offset that has the most of `wanted`, and how many units that is, if they are enough to be worth it.
    #[inline]
    fn longest_match(&self, wanted: &[u8]) -> Option<(usize, usize)> {
        let newest = self.last[Self::hash(wanted.get(..self.least_match)?)];
        let numbers = successors(newest, |&number| self.previous[usize::from(number)]);
        let mut best = None;
        let mut least = self.least_match;
        for offset in numbers.map(|number| usize::from(number) * self.unit) {
            let have = &self.bytes[offset..];
            // Most candidates differ at the last byte that an equally long match needs.
            if have.get(least - 1) != Some(&wanted[least - 1]) {
                continue;
            }
            let length = have.iter().zip(wanted).take_while(|(have, want)| have == want).count();
            if length >= least {
                least = length - length % self.unit;
                best = Some(offset);
            }
        }
        Some((best?, least / self.unit))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::shortest::tests::any_rows;
    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn the_values_come_back((target, rows) in any_rows()) {
            let encoded = indirect(&rows, None);
            let mut back = encoded.to_table(target.with_indirect(true)).rows(0, &encoded.blocks).0;
            back.pad_to(rows.count());
            prop_assert_eq!(back, rows);
        }
    }

    #[test]
    fn a_pattern_that_recurs_is_stored_once() {
        let rows = Rows { unit_bytes: 2, bytes: (0..224).flat_map(|line| [line % 32, 0]).collect() };
        assert_eq!(indirect(&rows, None).size(), 32 * 2 + 7 * 3 + 1);
    }
}
