//! HDMA tables: converts entries to bytes and back, edits them, and finds small tables for per-line values.
//!
//! A unit is the bytes that a channel sends on one line. A hold entry sends one unit and waits, and a repeat entry
//! sends a new unit on every line. A GBA or DS table is flat: an array of units, with no headers or terminator.
//!
//! A table has three forms. [`Table`] is the editable one, whose entries can be keyframed and can be longer than the
//! hardware allows. [`Encoded`] is its bytes for one frame, with placeholders for pointers. [`Rows`] is the unit in
//! force on each line, which `shortest.rs` encodes as a direct table and `indirect.rs` as an indirect one.
//! `arrange.rs`, `recipe.rs` and `strips.rs` lay out the data that exported routines read.
//!
//! Rules to keep:
//!
//! - Decoding any SNES bytes and encoding them again gives the same bytes, even if the table is malformed.
//! - Splitting or merging entries keeps every line's value on every frame, or is refused.
//! - Nothing here allocates addresses. `compile` does that, and then fills in the pointers.

mod arrange;
mod decode;
mod edit;
mod encode;
mod indirect;
mod misread;
mod recipe;
mod reshape;
mod rows;
mod shortest;
mod strips;

pub use arrange::{Arrangement, Span, changing_lines};
pub use decode::{ENOUGH_LINES, decode, pieces, table_bytes};
pub use encode::Encoded;
pub use indirect::{Shared, indirect};
pub use misread::intended_target;
pub use recipe::{RecipeSize, recipe};
pub use rows::Rows;
use serde::{Deserialize, Serialize};
pub use shortest::{Sends, shortest};
pub use strips::{Strip, strip_bytes, strips, worthwhile_strips};

use crate::files::hex::{self, Bytes, Hex};
use crate::hardware::Target;
use crate::keyframes::Param;

/// The most lines that one entry can cover on the console.
const MAX_HOLD: usize = 128;
pub const MAX_REPEAT: usize = 127;
pub const REPEAT_BIT: u8 = 0x80;
const POINTER_BYTES: usize = 2;
const INDIRECT_ENTRY_BYTES: usize = 1 + POINTER_BYTES;

/// The most lines that an entry can have in the editor. Encoding splits it into entries that the hardware allows.
pub const MAX_ENTRY_LINES: usize = 1024;

fn longest_entry(repeat: bool) -> usize {
    if repeat { MAX_REPEAT } else { MAX_HOLD }
}

pub fn header(lines: usize, repeat: bool) -> u8 {
    lines as u8 | if repeat { REPEAT_BIT } else { 0 }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub target: Target,
    pub entries: Vec<Entry>,
    /// SNES: the bytes after the last entry. This is the terminator, unless the table was imported with another ending.
    #[serde(default = "terminator", skip_serializing_if = "is_terminator")]
    pub ending: Bytes,
}

fn terminator() -> Bytes {
    [0].into()
}

fn is_terminator(ending: &Bytes) -> bool {
    **ending == [0]
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub lines: Param,
    /// Sends a new unit on every line, instead of one on the first.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub repeat: bool,
    pub data: Data,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Data {
    /// The units themselves. A repeat entry with more lines than units repeats its last unit.
    Bytes(Bytes),
    Block {
        name: String,
        offset: u16,
    },
    /// A pointer to memory that the project does not hold, such as a game's own buffer.
    Address(#[serde(with = "hex")] u16),
}

/// Data that indirect entries point into.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DataBlock {
    pub name: String,
    /// The address at which the block must be placed, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub address: Option<Hex<u32>>,
    pub bytes: Bytes,
}

impl DataBlock {
    pub fn new(name: impl Into<String>, bytes: impl Into<Bytes>) -> Self {
        Self { name: name.into(), address: None, bytes: bytes.into() }
    }

    /// Returns `preferred` if no block has that name, and otherwise `preferred` with a number added.
    pub fn free_name(blocks: &[Self], preferred: &str) -> String {
        let names = std::iter::once(preferred.to_owned())
            .chain((2..=blocks.len() + 2).map(|number| format!("{preferred} {number}")));
        names.into_iter().find(|name| blocks.iter().all(|block| block.name != *name)).unwrap_or_default()
    }
}

impl Entry {
    pub fn new(lines: usize, repeat: bool, data: Data) -> Self {
        Self { lines: Param::Fixed(lines as f32), repeat, data }
    }

    pub fn hold(lines: usize, unit: &[u8]) -> Self {
        Self::new(lines, false, Data::Bytes(unit.into()))
    }

    pub fn line_count(&self, frame: u32) -> usize {
        (self.lines.at(frame).round() as usize).min(MAX_ENTRY_LINES)
    }

    /// The number of units that the entry sends.
    pub fn unit_count(&self, frame: u32) -> usize {
        if self.repeat { self.line_count(frame) } else { 1 }
    }

    /// The number of units that an edit must keep: enough for the entry's longest frame, and any more that it stores.
    pub fn kept_units(&self, unit_bytes: usize) -> usize {
        let longest = if self.repeat { (self.lines.extremes()[1].round() as usize).min(MAX_ENTRY_LINES) } else { 1 };
        let held = if let Data::Bytes(bytes) = &self.data { bytes.len() / unit_bytes } else { 0 };
        longest.max(held).max(1)
    }

    /// The unit at `index`, with zeros in place of any missing bytes.
    pub fn unit(&self, index: usize, unit_bytes: usize, blocks: &[DataBlock]) -> Vec<u8> {
        let mut unit = match &self.data {
            Data::Bytes(bytes) => bytes.chunks(unit_bytes).nth(index).or(bytes.chunks(unit_bytes).last()),
            Data::Block { name, offset } => {
                let block = blocks.iter().find(|block| block.name == *name);
                block.and_then(|block| block.bytes.get(usize::from(*offset)..)?.chunks(unit_bytes).nth(index))
            }
            Data::Address(_) => None,
        }
        .map_or_else(Vec::new, |unit| unit.to_vec());
        unit.resize(unit_bytes, 0);
        unit
    }
}

impl Table {
    pub fn new(target: Target, entries: Vec<Entry>) -> Self {
        Self { target, entries, ending: terminator() }
    }

    /// Makes a GBA or DS table from an array with one unit for each line.
    pub fn flat(target: Target, rows: Vec<u8>) -> Self {
        let unit_bytes = target.unit_bytes();
        let entry = |rows: &[u8]| Entry::new(rows.len() / unit_bytes, true, Data::Bytes(rows.into()));
        Self::new(target, rows.chunks(MAX_ENTRY_LINES * unit_bytes).map(entry).collect())
    }

    /// Splits a flat table whose only entry is longer than [`MAX_ENTRY_LINES`] into entries that fit.
    pub fn split_long_array(&mut self) {
        if let [Entry { lines: Param::Fixed(lines), repeat: true, data: Data::Bytes(bytes) }] = &self.entries[..]
            && self.is_flat()
            && *lines > MAX_ENTRY_LINES as f32
            && *lines == (bytes.len() / self.target.unit_bytes()) as f32
        {
            *self = Self::flat(self.target, bytes.to_vec());
        }
    }

    pub fn is_flat(&self) -> bool {
        matches!(self.target, Target::Memory { .. })
    }

    pub fn is_terminated(&self) -> bool {
        self.ending.first() == Some(&0)
    }

    pub fn terminate(&mut self) {
        self.ending = terminator();
    }

    pub fn is_animated(&self) -> bool {
        self.entries.iter().any(|entry| entry.lines.is_animated())
    }

    /// Whether any line count has keys or an input, even if it never changes.
    pub fn has_keys(&self) -> bool {
        self.entries.iter().any(|entry| !entry.lines.is_plain())
    }

    /// Whether any line count changes with time or with an input.
    pub fn varies(&self) -> bool {
        self.entries.iter().any(|entry| entry.lines.varies())
    }

    /// The lines that each entry covers.
    pub fn spans(&self, frame: u32) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.entries.iter().scan(0, move |line, entry| {
            let start = std::mem::replace(line, *line + entry.line_count(frame));
            Some(start..*line)
        })
    }

    /// The unit in force on each line that the table covers, and whether it is sent there.
    pub fn rows(&self, frame: u32, blocks: &[DataBlock]) -> (Rows, Vec<bool>) {
        let mut rows = Rows::new(self.target.unit_bytes());
        let mut sent = Vec::new();
        for entry in &self.entries {
            for line in 0..entry.line_count(frame) {
                rows.bytes.extend(entry.unit(if entry.repeat { line } else { 0 }, rows.unit_bytes, blocks));
                sent.push(entry.repeat || line % MAX_HOLD == 0);
            }
        }
        (rows, sent)
    }
}
