//! A small indirect table for per-line values: whatever recurs is stored once.
//!
//! Unlike the direct encoder, this is a greedy search, and not always the shortest.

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
    let (mut out, mut pool, pool_block) = (Encoded::default(), Vec::new(), usize::from(shared.is_some()));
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
        } else if let Some((offset, lines)) = longest_match(&pool, rows.span(line, (stop - line).min(MAX_REPEAT)), unit)
            .filter(|&(_, lines)| lines > held && lines * unit > least_saving)
        {
            (lines, true, pool_block, offset)
        } else if (held - 1) * unit > ENTRY_BYTES * (1 + usize::from(growing.is_some())) {
            let known = longest_match(&pool, rows.span(line, 1), unit).map(|(offset, _)| offset);
            let offset = known.unwrap_or_else(|| {
                pool.extend(rows.span(line, 1));
                pool.len() - unit
            });
            (held, false, pool_block, offset)
        } else {
            match growing.filter(|&at| out.bytes[at] < header(MAX_REPEAT, true)) {
                Some(at) => out.bytes[at] += 1,
                None => {
                    growing = Some(out.bytes.len());
                    out.bytes.push(header(1, true));
                    out.push_pointer(pool_block, pool.len());
                }
            }
            pool.extend(rows.span(line, 1));
            line += 1;
            continue;
        };
        out.bytes.push(header(lines, repeat));
        out.push_pointer(block, offset);
        (line, growing) = (line + lines, None);
    }
    out.bytes.push(0);
    out.blocks.extend(shared.map(|shared| DataBlock::new("wave", shared.bytes.clone())));
    out.blocks.extend((!pool.is_empty()).then(|| DataBlock::new("data", pool)));
    out
}

/// Where in `pool` the most of `wanted` is, and how many units that is.
fn longest_match(pool: &[u8], wanted: &[u8], unit: usize) -> Option<(usize, usize)> {
    let length_at =
        |offset: usize| pool[offset..].iter().zip(wanted).take_while(|(have, want)| have == want).count() / unit;
    let starts = (0..pool.len()).step_by(unit).rev().filter(|&offset| pool[offset] == wanted[0]);
    starts.map(|offset| (offset, length_at(offset))).filter(|&(_, units)| units > 0).max_by_key(|&(_, units)| units)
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
