//! What an SNES routine makes a table from, when the game's scroll must be added to its values.
//!
//! A recipe is an indirect table whose pointers count from its own start, and then its data in stretches. A stretch is
//! its length in bytes with these four, twice the number of the term to add, and its 16-bit values. A length of zero
//! ends them. Data that recurs is there once, so a wave costs one period of additions.

use super::{MAX_HOLD, MAX_REPEAT, POINTER_BYTES, header};

const STRETCH_HEADER: usize = 4;
const ENTRY_BYTES: usize = 1 + POINTER_BYTES;

/// A value, with the number of the term that is added to it.
type Tagged = (u16, u8);

/// `values` has `width` of them for each line. The recipe is the quickest to follow of a few, not the shortest.
pub fn recipe(values: &[Tagged], width: usize) -> Vec<u8> {
    let lines: Vec<&[Tagged]> = values.chunks(width).collect();
    let tries = [3, 8, 16, 28, 48].map(|least_lines| encode(&lines, least_lines));
    tries.into_iter().min_by_key(|recipe| RecipeSize::of(recipe).work()).unwrap_or_default()
}

/// An entry is started only for a hold, or a stretch of earlier data, that has `least_lines` or ends the table.
fn encode(lines: &[&[Tagged]], least_lines: usize) -> Vec<u8> {
    let end = lines.windows(2).rposition(|pair| pair[0] != pair[1]).map_or(1, |last| last + 2);
    let mut data: Vec<&[Tagged]> = Vec::new();
    // Each is its lines, whether it repeats, and where in `data` it starts.
    let mut entries: Vec<(usize, bool, usize)> = Vec::new();
    let mut line = 0;
    while line < end {
        let rest = &lines[line..end];
        let held = rest.iter().take(MAX_HOLD).take_while(|&&unit| unit == rest[0]).count();
        let length_at = |start: usize| {
            data[start..].iter().zip(rest).take(MAX_REPEAT).take_while(|(have, want)| have == want).count()
        };
        let known = (0..data.len()).map(|start| (length_at(start), start)).max().filter(|&(length, _)| length > 0);
        let entry = match known {
            Some((length, start)) if length > held && length >= least_lines.min(rest.len()) => (length, true, start),
            _ if held >= least_lines => (held, false, known.map_or(data.len(), |(_, start)| start)),
            _ => (1, true, data.len()),
        };
        let is_new = entry.2 == data.len();
        data.extend(is_new.then_some(rest[0]));
        line += entry.0;
        match entries.last_mut() {
            Some((count, true, start)) if entry.1 && *start + *count == entry.2 && *count + entry.0 <= MAX_REPEAT => {
                *count += entry.0
            }
            _ => entries.push(entry),
        }
    }
    let mut bytes = Vec::new();
    for &(count, repeat, start) in &entries {
        bytes.push(header(count, repeat));
        bytes.extend(((entries.len() * ENTRY_BYTES + 1 + 2 * start * lines[0].len()) as u16).to_le_bytes());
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

    /// For choosing between recipes. The weights are in proportion to the lengths of the SNES routine's three loops.
    fn work(self) -> usize {
        10 * self.entries + 14 * self.stretches + 7 * self.values
    }

    /// The table and its data.
    pub fn ram_bytes(self) -> usize {
        self.entries * ENTRY_BYTES + 1 + 2 * self.values
    }
}
