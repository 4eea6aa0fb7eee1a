//! Cuts the data of a table that follows the camera into pieces, each of which has one amount added to it.

use std::collections::HashSet;
use std::ops::Range;

use super::{Records, UNROLLED, Word};
use crate::effects::Ratio;
use crate::hardware::Register;
use crate::table::{DataBlock, Strip};

/// A run's values and its term both keep only these bits, which are more than any scroll has. Their sums then never
/// carry, and the routine clears the carry once for the whole run.
pub const RUN_MASK: u16 = 0x3FFF;
/// A strip is copied into every bank that has records, so it must leave them room.
const MOST_STRIP_BYTES: usize = 0x2000;
/// Roughly the code that a piece takes besides its values.
const PIECE_BYTES: usize = 24;

/// A share of the game's scroll.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Term {
    pub register: &'static Register,
    pub ratio: Ratio,
}

/// What is added to a piece's values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Addend {
    Nothing,
    Term(Term),
    /// The word holds twice the number of one of the channel's terms.
    Chosen(Word),
}

/// Values of one register that follow each other in a table's data.
#[derive(Debug, Clone)]
pub struct Piece {
    /// Of the first, in bytes from the start of the data.
    pub offset: usize,
    pub count: usize,
    /// The value itself if there is one, and otherwise the address of the first.
    pub values: Word,
    pub addend: Addend,
}

impl Piece {
    /// Roughly its CPU cycles.
    pub(super) fn cycles(&self) -> usize {
        30 + 19 * self.count
    }

    pub(super) fn code_bytes(&self) -> usize {
        PIECE_BYTES + 9 * self.count.min(2 * UNROLLED)
    }
}

/// One register's part of the data, on every step.
pub(super) struct Column<'a> {
    /// Where it is in a unit, and how long a unit is.
    pub offset: usize,
    pub unit_bytes: usize,
    /// By step, and then by unit of the data.
    pub values: Vec<Vec<u16>>,
    /// By unit of the data, and then by step: an index into `terms`.
    pub term_numbers: Vec<Vec<u8>>,
    pub terms: &'a [Option<Term>],
}

impl Column<'_> {
    /// `cuts` are the units at which entries start or end. Only there may the values start to move in another way.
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
        let addend = match records.add_number("the term to add", numbers.iter().map(|&number| 2 * u16::from(number))) {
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

/// Where each step's run is: in one strip that they all share, as a travelling wave's are, or in a block of its own.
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
