//! Recipes: the ROM data from which an SNES routine builds a table, when it must add the game's scroll to the values
//! and the entries differ from frame to frame.
//!
//! A recipe starts with an indirect table whose pointers are relative to its own start. The data follows in stretches,
//! each a run of values that have the same scroll term added. A stretch holds, as 16-bit words:
//!
//! 1. its length in bytes, including this four-byte header;
//! 2. the index of the term to add, times two;
//! 3. its values.
//!
//! A length of zero ends the list. Data that recurs is stored once, so a wave costs only one period of additions.

use super::{Arrangement, INDIRECT_ENTRY_BYTES, changing_lines};

const STRETCH_HEADER: usize = 4;

/// A value, with the index of the scroll term that is added to it.
type Tagged = (u16, u8);

/// Encodes `values`, which has `width` items for each line. Of the arrangements tried, the fastest to run is chosen.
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
        bytes.extend(
            ((entries.len() * INDIRECT_ENTRY_BYTES + 1 + 2 * entry.start * lines[0].len()) as u16).to_le_bytes(),
        );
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

/// The counts that determine a recipe's run time and RAM use.
#[derive(Debug, Clone, Copy, Default)]
pub struct RecipeSize {
    pub entries: usize,
    pub stretches: usize,
    pub values: usize,
}

impl RecipeSize {
    pub fn of(recipe: &[u8]) -> Self {
        let entries = recipe.iter().step_by(INDIRECT_ENTRY_BYTES).take_while(|&&header| header != 0).count();
        let mut size = Self { entries, ..Self::default() };
        let mut rest = &recipe[entries * INDIRECT_ENTRY_BYTES + 1..];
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

    /// The byte count of the table and data that the routine builds in RAM.
    pub fn ram_bytes(self) -> usize {
        self.entries * INDIRECT_ENTRY_BYTES + 1 + 2 * self.values
    }
}
