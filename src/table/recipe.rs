//! What an SNES routine makes a table from, when the game's scroll must be added to its values.
//!
//! A recipe is an indirect table whose pointers count from its own start, and then its data in stretches. A stretch is
//! its length in bytes with these four, twice the number of the term to add, and its 16-bit values. A length of zero
//! ends them. Data that recurs is there once, so a wave costs one period of additions.

use super::{POINTER_BYTES, Rows, indirect};

const STRETCH_HEADER: usize = 4;
const ENTRY_BYTES: usize = 1 + POINTER_BYTES;

/// `lines` has, for each line, `width` values, each with the number of its term.
pub fn recipe(lines: &[(u16, u8)], width: usize) -> Vec<u8> {
    const TAGGED: usize = 3;
    let tagged = lines.iter().flat_map(|&(value, term)| [value as u8, (value >> 8) as u8, term]);
    let encoded = indirect(&Rows { unit_bytes: TAGGED * width, bytes: tagged.collect() }, None);
    let mut bytes = encoded.bytes.clone();
    for pointer in &encoded.pointers {
        let offset = encoded.bytes.len() + pointer.offset / TAGGED * 2;
        bytes[pointer.at..][..POINTER_BYTES].copy_from_slice(&(offset as u16).to_le_bytes());
    }
    let data = encoded.blocks.first().map_or(&[][..], |block| block.bytes.as_chunks::<TAGGED>().0);
    for stretch in data.chunk_by(|first, second| first[2] == second[2]) {
        bytes.extend(((STRETCH_HEADER + 2 * stretch.len()) as u16).to_le_bytes());
        bytes.extend((2 * u16::from(stretch[0][2])).to_le_bytes());
        bytes.extend(stretch.iter().flat_map(|value| [value[0], value[1]]));
    }
    bytes.extend([0, 0]);
    bytes
}

/// How much work a recipe is.
#[derive(Debug, Clone, Copy, Default)]
pub struct RecipeSize {
    pub entries: usize,
    pub stretches: usize,
    pub values: usize,
}

impl RecipeSize {
    pub fn of(recipe: &[u8]) -> Self {
        let entries = recipe.iter().step_by(ENTRY_BYTES).take_while(|&&header| header != 0).count();
        let mut size = Self { entries, ..Self::default() };
        let mut rest = &recipe[entries * ENTRY_BYTES + 1..];
        while let &[low, high, _, ..] = rest {
            let length = usize::from(u16::from_le_bytes([low, high]));
            size.stretches += 1;
            size.values += (length - STRETCH_HEADER) / 2;
            rest = &rest[length..];
        }
        size
    }

    /// The table and its data.
    pub fn ram_bytes(self) -> usize {
        self.entries * ENTRY_BYTES + 1 + 2 * self.values
    }
}
