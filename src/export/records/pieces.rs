//! Splits the data of a table that follows the camera into pieces. One scroll amount is added to all of a piece's
//! values.

use std::collections::HashSet;
use std::ops::Range;

use super::{Records, UNROLLED, Word};
use crate::effects::Ratio;
use crate::hardware::Register;
use crate::table::{DataBlock, Strip};

/// A run's values and its term are both masked to these bits, which are more than any scroll register has. Their sum
/// then never carries, so the routine clears the carry only once for the whole run.
pub const RUN_MASK: u16 = 0x3FFF;
/// A strip is copied into every bank that has records, so it must leave them room.
const MOST_STRIP_BYTES: usize = 0x2000;
/// The approximate byte count of a piece's code, apart from the code for each value.
const PIECE_BYTES: usize = 24;

/// The game's scroll in one register, multiplied by a ratio.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Term {
    pub register: &'static Register,
    pub ratio: Ratio,
}

/// The amount that is added to a piece's values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Addend {
    Nothing,
    Term(Term),
    /// The term varies by step. The word holds twice its index among the channel's terms.
    Chosen(Word),
}

/// Consecutive values of one register in a table's data.
#[derive(Debug, Clone)]
pub struct Piece {
    /// The byte offset of the first value in the data.
    pub offset: usize,
    pub count: usize,
    /// The value itself if `count` is 1, and otherwise the address of the first value.
    pub values: Word,
    pub addend: Addend,
}

impl Piece {
    /// The approximate CPU cycles that building the piece takes.
    pub(super) fn cycles(&self) -> usize {
        30 + 19 * self.count
    }

    pub(super) fn code_bytes(&self) -> usize {
        PIECE_BYTES + 9 * self.count.min(2 * UNROLLED)
    }
}

/// One register's part of the data, on every step.
pub(super) struct Column<'a> {
    /// The register's byte offset in a transfer unit.
    pub offset: usize,
    pub unit_bytes: usize,
    /// The values, indexed by step and then by unit of the data.
    pub values: Vec<Vec<u16>>,
    /// Indices into `terms`, by unit of the data and then by step.
    pub term_numbers: Vec<Vec<u8>>,
    pub terms: &'a [Option<Term>],
}

impl Column<'_> {
    /// Splits the column into pieces. `cuts` are the units at which entries start or end. A piece may end at a cut if
    /// that saves bytes, and must end where the term changes.
    pub fn add_pieces(&self, cuts: &HashSet<usize>, records: &mut Records) -> Vec<Piece> {
        let is_new_term = |unit: usize| unit == 0 || self.term_numbers[unit] != self.term_numbers[unit - 1];
        let count = self.term_numbers.len();
        let ends = (1..=count).filter(|&unit| unit == count || cuts.contains(&unit) || is_new_term(unit));
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for end in ends {
            let own = ranges.last().map_or(0, |last| last.end)..end;
            let is_better_joined = |last: &&mut Range<usize>| {
                !is_new_term(own.start)
                    && self.bytes(last.start..end) <= self.bytes((*last).clone()) + self.bytes(own.clone())
            };
            match ranges.last_mut().filter(is_better_joined) {
                Some(last) => last.end = end,
                None => ranges.push(own),
            }
        }
        ranges.into_iter().map(|units| self.add_piece(units, records)).collect()
    }

    fn bytes(&self, units: Range<usize>) -> usize {
        let mut records = Records::new(self.values.len());
        self.add_piece(units, &mut records).code_bytes() + records.bytes()
    }

    fn add_piece(&self, units: Range<usize>, records: &mut Records) -> Piece {
        let numbers = &self.term_numbers[units.start];
        let addend = match records
            .add_number("which scroll amount to add", numbers.iter().map(|&number| 2 * u16::from(number)))
        {
            Word::Constant(_) => self.terms[usize::from(numbers[0])].map_or(Addend::Nothing, Addend::Term),
            word => Addend::Chosen(word),
        };
        let values = if units.len() == 1 {
            records.add_number("a value", self.values.iter().map(|values| values[units.start]))
        } else {
            let mask = if addend == Addend::Nothing { u16::MAX } else { RUN_MASK };
            let masked = |values: &Vec<u16>| values[units.clone()].iter().map(|value| value & mask).collect();
            records.add_pointer(&format!("{} values", units.len()), places(self.values.iter().map(masked).collect()))
        };
        Piece { offset: self.offset + self.unit_bytes * units.start, count: units.len(), values, addend }
    }
}

/// Returns a block and a byte offset for each step's run. The runs overlap in one shared strip if that is smaller, as
/// it is for a travelling wave. Otherwise each has its own block.
fn places(runs: Vec<Vec<u16>>) -> Vec<(DataBlock, usize)> {
    let block = |values: &[u16]| {
        DataBlock::new("values", values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())
    };
    let apart = runs.iter().collect::<HashSet<_>>().len() * runs[0].len();
    let Strip { mut values, starts } = Strip::of(runs.iter().cloned());
    // Only the handhelds' DMA needs the spare value.
    values.pop();
    if values.len() >= apart || 2 * values.len() > MOST_STRIP_BYTES {
        return runs.iter().map(|run| (block(run), 0)).collect();
    }
    let strip = block(&values);
    starts.into_iter().map(|start| (strip.clone(), 2 * start)).collect()
}
