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

/// The SNES's units have one, two or four bytes.
pub fn indirect(rows: &Rows, shared: Option<&Shared>) -> Encoded {
    match rows.unit_bytes {
        1 => smallest::<1>(rows.bytes.as_chunks().0, shared),
        2 => smallest::<2>(rows.bytes.as_chunks().0, shared),
        _ => smallest::<4>(rows.bytes.as_chunks().0, shared),
    }
}

fn smallest<const UNIT: usize>(units: &[[u8; UNIT]], shared: Option<&Shared>) -> Encoded {
    let [short, long] = LEAST_SAVINGS;
    let (first, shortest_match) = search(units, shared, short);
    // With no short match to refuse, the second search would go the same way.
    if shared.is_some() || shortest_match > long {
        return first;
    }
    std::cmp::min_by_key(first, search(units, shared, long).0, Encoded::size)
}

/// Also gives the bytes of the shortest stretch that was used again.
fn search<const UNIT: usize>(units: &[[u8; UNIT]], shared: Option<&Shared>, least_saving: usize) -> (Encoded, usize) {
    let end = units.iter().rposition(|unit| Some(unit) != units.last()).map_or(units.len().min(1), |last| last + 2);
    let mut out = Encoded::default();
    let mut pool = Pool::new(least_saving / UNIT + 1, end);
    let pool_block = usize::from(shared.is_some());
    let mut shortest_match = usize::MAX;
    // The header of the entry that new data is being added to.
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
        } else if (held - 1) * UNIT > ENTRY_BYTES * (1 + usize::from(growing.is_some())) {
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

/// The data so far. Its stretches of the least useful length are chained together by their hashes.
struct Pool<const UNIT: usize> {
    units: Vec<[u8; UNIT]>,
    least_match: usize,
    /// By hash, where the last such stretch starts; and for each stretch, the one before it.
    last: [Option<u16>; 256],
    previous: Vec<Option<u16>>,
}

impl<const UNIT: usize> Pool<UNIT> {
    fn new(least_match: usize, room: usize) -> Self {
        Self { units: Vec::with_capacity(room), least_match, last: [None; 256], previous: Vec::with_capacity(room) }
    }

    /// Of the four bytes at either end.
    #[inline]
    fn hash(stretch: &[[u8; UNIT]]) -> usize {
        let word = |end: Option<&[u8; 4]>| end.map_or(0, |&end| u32::from_le_bytes(end));
        let (first, last) = (word(stretch.as_flattened().first_chunk()), word(stretch.as_flattened().last_chunk()));
        ((first.wrapping_mul(0x85EB_CA6B) ^ last).wrapping_mul(0x9E37_79B1) >> 24) as usize
    }

    /// Adds a unit, and gives its number.
    #[inline(always)]
    fn push(&mut self, unit: [u8; UNIT]) -> usize {
        self.units.push(unit);
        if let Some(start) = self.units.len().checked_sub(self.least_match) {
            self.previous.push(self.last[Self::hash(&self.units[start..])].replace(start as u16));
        }
        self.units.len() - 1
    }

    /// The first place that has the most of `wanted`, and how many units that is, if they are enough.
    #[inline(always)]
    fn longest_match(&self, wanted: &[[u8; UNIT]]) -> Option<(usize, usize)> {
        let newest = self.last[Self::hash(wanted.get(..self.least_match)?)];
        let (mut best, mut least) = (None, self.least_match);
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
