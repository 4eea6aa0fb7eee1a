//! Encodes per-line values as a small indirect table, in which data that recurs is stored once.
//!
//! Unlike the direct encoder, this is a greedy search, so its result is not always the shortest.

use std::iter::successors;
use std::ops::Range;

use super::{DataBlock, Encoded, INDIRECT_ENTRY_BYTES, MAX_HOLD, MAX_REPEAT, Rows, header};
use crate::files::hex::Bytes;

/// The two thresholds that are tried for how many bytes a match with earlier data must save. The high one gives fewer
/// entries, and the low one gives less data.
const MIN_SAVINGS: [usize; 2] = [2 * INDIRECT_ENTRY_BYTES, 48];

/// A data block that all frames of an animation share, and the lines that read from it on this frame.
#[derive(Debug, Clone)]
pub struct Shared {
    pub bytes: Bytes,
    pub lines: Range<usize>,
    /// The byte offset of the first line's unit.
    pub offset: usize,
}

/// Encodes `rows` as an indirect table. A unit must have one, two or four bytes, as it does on the SNES.
pub fn indirect(rows: &Rows, shared: Option<&Shared>) -> Encoded {
    match rows.unit_bytes {
        1 => smallest::<1>(rows.bytes.as_chunks().0, shared),
        2 => smallest::<2>(rows.bytes.as_chunks().0, shared),
        _ => smallest::<4>(rows.bytes.as_chunks().0, shared),
    }
}

fn smallest<const UNIT: usize>(units: &[[u8; UNIT]], shared: Option<&Shared>) -> Encoded {
    let [short, long] = MIN_SAVINGS;
    let (first, shortest_match) = search(units, shared, short);
    // If no match was shorter than the high threshold, the second search would give the same table.
    if shared.is_some() || shortest_match > long {
        return first;
    }
    std::cmp::min_by_key(first, search(units, shared, long).0, Encoded::size)
}

/// Returns the table, and the byte length of the shortest match that it used.
fn search<const UNIT: usize>(units: &[[u8; UNIT]], shared: Option<&Shared>, min_saving: usize) -> (Encoded, usize) {
    let end = units.iter().rposition(|unit| Some(unit) != units.last()).map_or(units.len().min(1), |last| last + 2);
    let mut out = Encoded::default();
    let mut pool = Pool::new(min_saving / UNIT + 1, end);
    let pool_block = usize::from(shared.is_some());
    let mut shortest_match = usize::MAX;
    // The offset of the header of the repeat entry to which new units are being appended.
    let mut growing: Option<usize> = None;
    let mut line = 0;
    while line < end {
        let stop =
            shared.map(|shared| shared.lines.start).filter(|&start| start > line).map_or(end, |start| start.min(end));
        let (unit, ahead) = (units[line], &units[line..stop]);
        let held = 1 + ahead[1..].iter().take(MAX_HOLD - 1).take_while(|&&next| next == unit).count();
        let (lines, repeat, block, offset) = if let Some(shared) = shared.filter(|shared| shared.lines.contains(&line))
        {
            ((shared.lines.end - line).min(MAX_REPEAT), true, 0, shared.offset + (line - shared.lines.start) * UNIT)
        } else if let Some((start, lines)) =
            pool.longest_match(&ahead[..ahead.len().min(MAX_REPEAT)]).filter(|&(_, lines)| lines > held)
        {
            shortest_match = shortest_match.min(lines * UNIT);
            (lines, true, pool_block, start * UNIT)
        } else if (held - 1) * UNIT > INDIRECT_ENTRY_BYTES * (1 + usize::from(growing.is_some())) {
            let known = pool.units.iter().position(|&known| known == unit);
            (held, false, pool_block, known.unwrap_or_else(|| pool.push(unit)) * UNIT)
        } else {
            match growing.filter(|&at| out.bytes[at] < header(MAX_REPEAT, true)) {
                Some(at) => out.bytes[at] += 1,
                None => {
                    growing = Some(out.bytes.len());
                    out.bytes.push(header(1, true));
                    out.push_pointer(pool_block, pool.units.len() * UNIT);
                }
            }
            pool.push(unit);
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
    out.blocks.extend((!pool.units.is_empty()).then(|| DataBlock::new("data", pool.units.into_flattened())));
    (out, shortest_match)
}

/// The table's data so far, with hash chains over every run of `min_match` units for finding matches.
struct Pool<const UNIT: usize> {
    units: Vec<[u8; UNIT]>,
    min_match: usize,
    /// For each hash, the start of the latest run that has it.
    last: [Option<u16>; 256],
    /// For each run, the start of the previous run with the same hash.
    previous: Vec<Option<u16>>,
}

impl<const UNIT: usize> Pool<UNIT> {
    fn new(min_match: usize, room: usize) -> Self {
        Self { units: Vec::with_capacity(room), min_match, last: [None; 256], previous: Vec::with_capacity(room) }
    }

    /// Hashes the first four and last four bytes of a run.
    #[inline]
    fn hash(stretch: &[[u8; UNIT]]) -> usize {
        let word = |end: Option<&[u8; 4]>| end.map_or(0, |&end| u32::from_le_bytes(end));
        let (first, last) = (word(stretch.as_flattened().first_chunk()), word(stretch.as_flattened().last_chunk()));
        ((first.wrapping_mul(0x85EB_CA6B) ^ last).wrapping_mul(0x9E37_79B1) >> 24) as usize
    }

    /// Appends a unit, and returns its index.
    #[inline(always)]
    fn push(&mut self, unit: [u8; UNIT]) -> usize {
        self.units.push(unit);
        if let Some(start) = self.units.len().checked_sub(self.min_match) {
            self.previous.push(self.last[Self::hash(&self.units[start..])].replace(start as u16));
        }
        self.units.len() - 1
    }

    /// Returns the start and length of the earliest longest match for the start of `wanted`, if it has `min_match`
    /// units.
    #[inline(always)]
    fn longest_match(&self, wanted: &[[u8; UNIT]]) -> Option<(usize, usize)> {
        let newest = self.last[Self::hash(wanted.get(..self.min_match)?)];
        let (mut best, mut least) = (None, self.min_match);
        for start in successors(newest, |&start| self.previous[usize::from(start)]).map(usize::from) {
            let have = &self.units[start..];
            // Most candidates differ at the last unit that an equally long match needs.
            if have.get(least - 1) != Some(&wanted[least - 1]) {
                continue;
            }
            let length = have.iter().zip(wanted).take_while(|(have, want)| have == want).count();
            if length >= least {
                (best, least) = (Some(start), length);
            }
        }
        Some((best?, least))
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
