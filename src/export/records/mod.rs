//! The data that the SNES's routines read from ROM, and the choice of how each routine builds its table.
//!
//! A channel with a routine has a record, in place of a table, for each of its distinct steps. A record is a few words:
//! the numbers that differ between steps, and pointers into data blocks that the steps share. All of a channel's
//! records have the same layout, and a number that is equal in all of them becomes a constant in the code.
//!
//! `rows.rs` picks the cheapest way to build a table that follows the camera, and `pieces.rs` splits its data into
//! runs. This folder emits no code. `export::routines` does that, from the [`Method`] chosen here.

mod pieces;
mod rows;

pub use pieces::{Addend, Piece, RUN_MASK, Term};
pub use rows::{RowsForm, SLIDING_ENTRY_BYTES, TableKind};

use crate::effects::{Argument, Routine, ShapeRoutine, Source};
use crate::table::{DataBlock, Encoded};

/// The number of rows that one pass of an unrolled loop handles.
pub const UNROLLED: usize = 8;

/// Where a routine finds a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Word {
    /// The number is the same on every step, so it is an immediate operand.
    Constant(u16),
    /// The number is at this byte offset in the step's record.
    At(u16),
}

/// One record for each source, in the same order.
#[derive(Debug, Clone)]
pub struct Records {
    pub tables: Vec<Encoded>,
    /// The listing's comment for each word of a record.
    pub contents: Vec<String>,
}

/// How a channel's routine builds its table.
#[derive(Debug, Clone)]
pub struct Method {
    /// The arguments that do not come from an input.
    pub arguments: Vec<(Argument, Word)>,
    pub form: Form,
}

#[derive(Debug, Clone)]
pub enum Form {
    Rows(RowsForm),
    Shape(ShapeRoutine, Outline),
}

/// Where the rows of a shape's lower half come from.
#[derive(Debug, Clone, Copy)]
pub enum Outline {
    /// The rows are computed from a radius of at most `most_rows`.
    Circle { most_rows: usize },
    /// Every row has the same horizontal reach.
    Rectangle { rows: Word, reach: Word },
    /// `reaches` points at one byte for each row, which gives its horizontal reach.
    Listed { most_rows: usize, rows: Word, reaches: Word },
}

impl Records {
    fn new(count: usize) -> Self {
        Self { tables: vec![Encoded::default(); count], contents: Vec::new() }
    }

    fn next_word(&mut self, content: &str) -> Word {
        self.contents.push(content.to_owned());
        Word::At(self.tables[0].bytes.len() as u16)
    }

    /// Adds a word to every record, unless all of `values` are equal. `values` has one number for each record.
    fn add_number(&mut self, content: &str, values: impl IntoIterator<Item = u16>) -> Word {
        let values: Vec<u16> = values.into_iter().collect();
        if values.iter().all(|&value| value == values[0]) {
            return Word::Constant(values[0]);
        }
        let word = self.next_word(content);
        self.tables.iter_mut().zip(values).for_each(|(table, value)| table.bytes.extend(value.to_le_bytes()));
        word
    }

    /// Adds a pointer to every record. `places` has a block, and an offset in it, for each record.
    fn add_pointer(&mut self, content: &str, places: impl IntoIterator<Item = (DataBlock, usize)>) -> Word {
        let word = self.next_word(&format!("the address of {content}"));
        for (table, (block, offset)) in self.tables.iter_mut().zip(places) {
            table.push_pointer(table.blocks.len(), offset);
            table.blocks.push(block);
        }
        word
    }

    /// The records' byte count in ROM, with each shared block counted once.
    fn bytes(&self) -> usize {
        let blocks: std::collections::HashSet<&DataBlock> =
            self.tables.iter().flat_map(|table| &table.blocks).collect();
        self.tables.iter().map(|table| table.bytes.len()).chain(blocks.iter().map(|block| block.bytes.len())).sum()
    }
}

impl Method {
    /// Returns `None` for a routine that the SNES does not have. `height` is the screen's height in rows.
    pub fn of(sources: &[Source], unit_bytes: usize, height: usize) -> Option<(Self, Records)> {
        let mut records = Records::new(sources.len());
        let first = sources.first()?;
        let mut add = |&(argument, _): &(Argument, i32)| {
            (
                argument,
                records.add_number(argument.name(), sources.iter().map(|source| source.argument(argument) as u16)),
            )
        };
        let arguments = first.arguments.iter().map(&mut add).collect();
        let form = match &first.routine {
            Routine::Rows { slide, scrolled } => {
                let rows = rows::AllRows { sources, slide: *slide, scrolled, unit_bytes, height };
                Form::Rows(rows.cheapest_form(&mut records))
            }
            Routine::Shape(shape) => Form::Shape(*shape, outline(*shape, sources, &mut records)),
            Routine::Floor { .. } => return None,
        };
        Some((Self { arguments, form }, records))
    }
}

fn outline(shape: ShapeRoutine, sources: &[Source], records: &mut Records) -> Outline {
    if let Some((_, [_, most])) = shape.radius {
        return Outline::Circle { most_rows: most as usize };
    }
    let reaches = || sources.iter().map(|source| &source.data.bytes);
    let rows = records.add_number("the number of rows below the centre", reaches().map(|reaches| reaches.len() as u16));
    if reaches().all(|reaches| reaches.iter().all(|&reach| reach == reaches[0])) {
        let reach = reaches().map(|reaches| reaches.first().map_or(0, |&reach| reach.into()));
        return Outline::Rectangle { rows, reach: records.add_number("the half-width of the rows, less 1", reach) };
    }
    let blocks = reaches().map(|reaches| (DataBlock::new("reaches", reaches.clone()), 0));
    let most_rows = reaches().map(Vec::len).max().unwrap_or_default();
    Outline::Listed { most_rows, rows, reaches: records.add_pointer("each row's half-width, less 1", blocks) }
}
