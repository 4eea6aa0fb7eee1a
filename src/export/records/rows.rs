//! Chooses how an SNES routine builds a table that adds the camera to its values, slides vertically with the camera, or
//! does both.

use std::collections::{HashMap, HashSet};

use super::pieces::{Column, Piece, Term};
use super::{Records, Word};
use crate::effects::{Ratio, Scrolled, Slide, Source};
use crate::table::{Arrangement, DataBlock, RecipeSize, Span, changing_lines, recipe};

/// The size of a sliding table's entry in ROM: its first row (2 bytes), its header (1) and its data offset (2).
pub const SLIDING_ENTRY_BYTES: usize = 5;
/// In choosing a form, a CPU cycle on every frame counts as much as this many bytes of ROM.
const BYTES_PER_CYCLE: usize = 3;

#[derive(Debug, Clone)]
pub struct RowsForm {
    pub table_kind: TableKind,
    /// The pieces of data that the routine builds in RAM.
    pub pieces: Vec<Piece>,
    pub data_bytes: usize,
    /// The scroll amounts that a recipe or a piece may choose among.
    pub terms: Vec<Option<Term>>,
}

/// Where the channel's indirect table comes from.
#[derive(Debug, Clone)]
pub enum TableKind {
    /// The table never changes. ROM has two copies, one pointing at the data in each buffer.
    Fixed(Vec<Span>),
    /// The record points at a [`recipe`], from which the table and its data are made.
    Recipe { recipe: Word, ram_bytes: usize },
    /// Two entries send a screen of rows straight from ROM.
    Flat { slide: Slide, rows: Word },
    /// The entries that are on the screen are copied from a taller table. Its data is in ROM at `data`, or else in RAM.
    Entries { slide: Slide, entries: Word, data: Option<Word>, copied: usize },
}

/// A candidate form, with its approximate cost.
struct Choice {
    form: RowsForm,
    records: Records,
    cycles: usize,
    code_bytes: usize,
}

/// A channel's rows on every step.
pub(super) struct AllRows<'a> {
    pub sources: &'a [Source],
    pub slide: Option<Slide>,
    pub scrolled: &'a [Option<Scrolled>],
    pub unit_bytes: usize,
    pub height: usize,
}

impl Choice {
    fn new(table_kind: TableKind, records: Records, cycles: usize, code_bytes: usize) -> Self {
        Self {
            form: RowsForm { table_kind, pieces: Vec::new(), data_bytes: 0, terms: Vec::new() },
            records,
            cycles,
            code_bytes,
        }
    }

    fn cost(&self) -> usize {
        let pieces = self.form.pieces.iter().map(|piece| BYTES_PER_CYCLE * piece.cycles() + piece.code_bytes());
        BYTES_PER_CYCLE * self.cycles + self.code_bytes + self.records.bytes() + pieces.sum::<usize>()
    }
}

impl AllRows<'_> {
    pub fn cheapest_form(&self, records: &mut Records) -> RowsForm {
        let best = match self.slide {
            Some(slide) if self.scrolled.is_empty() => {
                std::cmp::min_by_key(self.flat(slide, records), self.entries_in_rom(slide, records), Choice::cost)
            }
            _ => self.cheapest_with_scroll(records),
        };
        *records = best.records;
        best.form
    }

    fn rows_of<'a>(&self, source: &'a Source) -> Vec<&'a [u8]> {
        source.data.bytes.chunks(self.unit_bytes).collect()
    }

    /// The number of rows down to the last one that changes on any step.
    fn changing_rows(&self) -> usize {
        self.sources.iter().map(|source| changing_lines(&self.rows_of(source))).max().unwrap_or(1)
    }

    fn flat(&self, slide: Slide, records: &Records) -> Choice {
        let (slide, mut records) = (shortened(slide, self.changing_rows()), records.clone());
        let bytes = (slide.spare_rows + self.height) * self.unit_bytes;
        let blocks = self.sources.iter().map(|source| (DataBlock::new("rows", &source.data.bytes[..bytes]), 0));
        Choice::new(TableKind::Flat { slide, rows: records.add_pointer("the rows", blocks) }, records, 50, 40)
    }

    fn entries_in_rom(&self, slide: Slide, records: &Records) -> Choice {
        let (end, mut records) = (self.changing_rows(), records.clone());
        let arrange = |source: &Source| {
            let cost =
                |own: &Arrangement| BYTES_PER_CYCLE * self.sliding_cycles(own) + own.data.len() * self.unit_bytes;
            Arrangement::choices(&self.rows_of(source), end).min_by_key(cost)
        };
        let arrangements: Vec<Arrangement> = self.sources.iter().filter_map(arrange).collect();
        let data = self.sources.iter().zip(&arrangements).map(|(source, arrangement)| {
            let rows = self.rows_of(source);
            (DataBlock::new("data", arrangement.data.iter().flat_map(|&row| rows[row]).copied().collect::<Vec<_>>()), 0)
        });
        let data = records.add_pointer("the data", data);
        self.sliding(shortened(slide, end), &arrangements, Some(data), records)
    }

    /// The approximate CPU cycles to find the first visible entry and copy the entries from there.
    fn sliding_cycles(&self, arrangement: &Arrangement) -> usize {
        70 + 19 * arrangement.entries.len() + 29 * arrangement.most_entries_in(self.height)
    }

    /// The form that copies the visible entries. `arrangements` has one for each step, or one that all steps share.
    fn sliding(&self, slide: Slide, arrangements: &[Arrangement], data: Option<Word>, mut records: Records) -> Choice {
        let block = |arrangement: &Arrangement| {
            let mut bytes = Vec::new();
            let entries = arrangement.entries.iter().map(|entry| (entry.header(), entry.start * self.unit_bytes));
            for (row, (header, offset)) in arrangement.first_lines().into_iter().zip(entries.chain([(0, 0)])) {
                bytes.extend(
                    (row as u16).to_le_bytes().into_iter().chain([header]).chain((offset as u16).to_le_bytes()),
                );
            }
            (DataBlock::new("entries", bytes), 0)
        };
        let blocks: Vec<(DataBlock, usize)> = arrangements.iter().map(block).collect();
        let entries = records.add_pointer("the entries", blocks.into_iter().cycle());
        let most = |measure: &dyn Fn(&Arrangement) -> usize| arrangements.iter().map(measure).max().unwrap_or(1);
        let copied = most(&|own| own.most_entries_in(self.height));
        Choice::new(
            TableKind::Entries { slide, entries, data, copied },
            records,
            most(&|own| self.sliding_cycles(own)),
            60 + 16 * copied,
        )
    }

    /// The distinct scroll amounts that are added to any value.
    fn terms(&self) -> Vec<Option<Term>> {
        let mut terms = Vec::new();
        for source in self.sources {
            for term in (0..source.data.ratios.len()).map(|cell| self.term_of(source, cell)) {
                terms.extend((!terms.contains(&term)).then_some(term));
            }
        }
        terms
    }

    /// The scroll amount that is added to a cell, which is one halfword of the rows.
    fn term_of(&self, source: &Source, cell: usize) -> Option<Term> {
        let Scrolled { register, .. } = self.scrolled[cell % self.scrolled.len()].as_ref()?;
        Some(Term { register, ratio: source.data.ratios[cell] }).filter(|term| term.ratio != Ratio(0))
    }

    fn cheapest_with_scroll(&self, records: &Records) -> Choice {
        let terms = self.terms();
        let tagged = |source: &Source| {
            let number =
                |cell: usize| terms.iter().position(|&term| term == self.term_of(source, cell)).unwrap_or_default();
            let halfwords = source.data.bytes.as_chunks().0.iter().enumerate();
            halfwords.map(|(cell, &bytes)| (u16::from_le_bytes(bytes), number(cell) as u8)).collect()
        };
        let cells: Vec<Vec<(u16, u8)>> = self.sources.iter().map(tagged).collect();
        let classes = self.row_classes(&cells);
        let end = changing_lines(&classes);
        let mut arrangements: Vec<Arrangement> = Arrangement::choices(&classes, end).collect();
        arrangements.dedup_by(|one, other| one.entries == other.entries);
        let shared =
            arrangements.into_iter().map(|arrangement| self.with_shared_entries(arrangement, &cells, &terms, records));
        let from_recipes = (self.slide.is_none() && self.sources.len() > 1).then(|| self.with_recipes(&cells, records));
        let best = shared.chain(from_recipes).min_by_key(Choice::cost);
        let mut best = best.expect("there is always a choice of arrangements");
        best.form.terms = terms;
        best
    }

    /// Gives each row a class number. Rows in one class are equal on every step, and so can share their data.
    fn row_classes(&self, cells: &[Vec<(u16, u8)>]) -> Vec<usize> {
        let width = self.scrolled.len();
        let mut classes = vec![0; cells[0].len() / width];
        for step in cells {
            let mut numbers = HashMap::with_hasher(foldhash::fast::RandomState::default());
            for (class, row) in classes.iter_mut().zip(step.chunks(width)) {
                let count = numbers.len();
                *class = *numbers.entry((*class, row)).or_insert(count);
            }
        }
        classes
    }

    fn with_shared_entries(
        &self,
        arrangement: Arrangement,
        cells: &[Vec<(u16, u8)>],
        terms: &[Option<Term>],
        records: &Records,
    ) -> Choice {
        let (mut records, width, unit_bytes) = (records.clone(), self.scrolled.len(), self.unit_bytes);
        let ends = |entry: &Span| [entry.start, entry.start + if entry.repeat { entry.lines } else { 1 }];
        let cuts: HashSet<usize> = arrangement.entries.iter().flat_map(ends).collect();
        let mut pieces = Vec::new();
        for index in 0..width {
            let own = || arrangement.data.iter().map(|row| row * width + index);
            let values = cells.iter().map(|step| own().map(|cell| step[cell].0).collect()).collect();
            let term_numbers = own().map(|cell| cells.iter().map(|step| step[cell].1).collect()).collect();
            pieces.extend(
                Column { offset: 2 * index, unit_bytes, values, term_numbers, terms }.add_pieces(&cuts, &mut records),
            );
        }
        let (data_bytes, entries) = (arrangement.data.len() * unit_bytes, arrangement.entries.len());
        let mut choice = match self.slide {
            Some(slide) => {
                self.sliding(shortened(slide, arrangement.first_lines()[entries]), &[arrangement], None, records)
            }
            // An entry costs HDMA three cycles.
            None => Choice::new(TableKind::Fixed(arrangement.entries), records, 3 * entries, 6 * entries),
        };
        (choice.form.pieces, choice.form.data_bytes) = (pieces, data_bytes);
        choice
    }

    fn with_recipes(&self, cells: &[Vec<(u16, u8)>], records: &Records) -> Choice {
        let recipes: Vec<Vec<u8>> = cells.iter().map(|step| recipe(step, self.scrolled.len())).collect();
        let most = |measure: fn(RecipeSize) -> usize| {
            recipes.iter().map(|own| measure(RecipeSize::of(own))).max().unwrap_or(0)
        };
        let (ram_bytes, cycles, mut records) = (most(RecipeSize::ram_bytes), most(RecipeSize::cycles), records.clone());
        let recipe = records
            .add_pointer("the table's template", recipes.into_iter().map(|own| (DataBlock::new("recipe", own), 0)));
        Choice::new(TableKind::Recipe { recipe, ram_bytes }, records, 80 + cycles, 120)
    }
}

/// Shortens a slide's range. Past the last of `changing_rows`, sliding further gives the same screen.
fn shortened(slide: Slide, changing_rows: usize) -> Slide {
    Slide { spare_rows: slide.spare_rows.min(changing_rows - 1), ..slide }
}
