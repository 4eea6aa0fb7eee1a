//! What an SNES routine makes a table from, when the game's scroll must be added to its values and its entries differ
//! from frame to frame.
//!
//! A recipe is an indirect table whose pointers count from its own start, and then its data in stretches. A stretch is
//! its length in bytes with these four, twice the number of the term to add, and its 16-bit values. A length of zero
//! ends them. Data that recurs is there once, so a wave costs one period of additions.

use super::{Arrangement, POINTER_BYTES, changing_lines};

const STRETCH_HEADER: usize = 4;
const ENTRY_BYTES: usize = 1 + POINTER_BYTES;

/// A value, with the number of the term that is added to it.
type Tagged = (u16, u8);

/// `values` has `width` of them for each line. The recipe is the quickest to follow of a few, not the shortest.
pub fn recipe(values: &[Tagged], width: usize) -> Vec<u8> {
    let lines: Vec<&[Tagged]> = values.chunks(width).collect();
    let tries = Arrangement::choices(&lines, changing_lines(&lines)).map(|arrangement| encode(&lines, &arrangement));
    tries.min_by_key(|recipe| RecipeSize::of(recipe).cycles()).unwrap_or_default()
}

fn encode(lines: &[&[Tagged]], Arrangement { entries, data }: &Arrangement) -> Vec<u8> {
    let data: Vec<&[Tagged]> = data.iter().map(|&line| lines[line]).collect();
    let mut bytes = Vec::new();
    for entry in entries {
        bytes.push(entry.header());
        bytes.extend(((entries.len() * ENTRY_BYTES + 1 + 2 * entry.start * lines[0].len()) as u16).to_le_bytes());
    }
    bytes.push(0);
    for stretch in data.concat().chunk_by(|first, second| first.1 == second.1) {
        bytes.extend(((STRETCH_HEADER + 2 * stretch.len()) as u16).to_le_bytes());
        bytes.extend((2 * u16::from(stretch[0].1)).to_le_bytes());
        bytes.extend(stretch.iter().flat_map(|(value, _)| value.to_le_bytes()));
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

    /// Roughly the CPU cycles of the SNES routine's three loops, for choosing between ways to make a table.
    pub fn cycles(self) -> usize {
        50 * self.entries + 70 * self.stretches + 35 * self.values
    }

    /// The table and its data.
    pub fn ram_bytes(self) -> usize {
        self.entries * ENTRY_BYTES + 1 + 2 * self.values
    }
}
