//! Decodes a table's bytes into entries.

use std::ops::Range;

use super::{Data, DataBlock, Encoded, Entry, MAX_HOLD, POINTER_BYTES, REPEAT_BIT, Table};
use crate::hardware::Target;

/// One entry as the hardware reads it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Piece {
    pub first_line: usize,
    pub lines: usize,
    pub repeat: bool,
    /// The byte range of the entry's data or pointer, which follows its header.
    pub data: Range<usize>,
}

impl Piece {
    /// The entry whose header is at `offset`, unless that is the terminator.
    pub fn new(header: u8, offset: usize, first_line: usize, target: Target) -> Option<Self> {
        let repeat = header > REPEAT_BIT;
        let lines = if header == REPEAT_BIT { MAX_HOLD } else { usize::from(header & !REPEAT_BIT) };
        let mut piece = Self { first_line, lines, repeat, data: offset + 1..offset + 1 };
        piece.data.end += if target.is_indirect() { POINTER_BYTES } else { piece.sent_bytes(target) };
        (header != 0).then_some(piece)
    }

    pub fn sent_bytes(&self, target: Target) -> usize {
        target.unit_bytes() * if self.repeat { self.lines } else { 1 }
    }

    /// `12` or `12-40`.
    pub fn lines_text(&self) -> String {
        if self.lines == 1 {
            self.first_line.to_string()
        } else {
            format!("{}-{}", self.first_line, self.first_line + self.lines - 1)
        }
    }
}

/// Iterates over the complete entries at the start of an SNES table.
pub fn pieces(bytes: &[u8], target: Target) -> impl Iterator<Item = Piece> {
    let at = move |offset: usize, line: usize| {
        Piece::new(*bytes.get(offset)?, offset, line, target).filter(|piece| piece.data.end <= bytes.len())
    };
    std::iter::successors(at(0, 0), move |piece| at(piece.data.end, piece.first_line + piece.lines))
}

/// A line count well past the end of any frame, at which reading an unterminated table can stop.
pub const ENOUGH_LINES: usize = 512;

/// Reads an SNES table through `peek`, up to its terminator, the end of the memory, or the entry that passes
/// `max_lines`.
pub fn table_bytes(target: Target, max_lines: usize, peek: impl Fn(usize) -> Option<u8>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut line = 0;
    while let Some(header) = peek(bytes.len()).filter(|&header| line < max_lines || header == 0) {
        bytes.push(header);
        let Some(piece) = Piece::new(header, bytes.len() - 1, line, target) else { break };
        bytes.extend(piece.data.clone().map_while(&peek));
        line += piece.lines;
        if bytes.len() < piece.data.end {
            break;
        }
    }
    bytes
}

/// Returns the table that encodes to exactly these bytes. Pointers are decoded as plain addresses.
pub fn decode(bytes: &[u8], target: Target) -> Table {
    Encoded { bytes: bytes.to_vec(), ..Encoded::default() }.to_table(target)
}

impl Encoded {
    /// Decodes the bytes into a table whose pointers refer to their blocks by name.
    pub fn to_table(&self, target: Target) -> Table {
        if matches!(target, Target::Memory { .. }) {
            return Table::flat(target, self.bytes.clone());
        }
        let mut end = 0;
        let entries = pieces(&self.bytes, target).map(|piece| {
            end = piece.data.end;
            let data = match (self.pointer_at(piece.data.start), &self.bytes[piece.data]) {
                (Some(pointer), _) => {
                    Data::Block { name: self.blocks[pointer.block].name.clone(), offset: pointer.offset as u16 }
                }
                (None, &[low, high]) if target.is_indirect() => Data::Address(u16::from_le_bytes([low, high])),
                (None, bytes) => Data::Bytes(bytes.into()),
            };
            Entry::new(piece.lines, piece.repeat, data)
        });
        Table { target, entries: entries.collect(), ending: self.bytes[end..].into() }
    }

    /// Returns the table that the first `length` bytes were probably meant to be. Counts above $80 are read as long
    /// holds if the table then ends exactly there. Otherwise the complete entries are kept, and a terminator is added.
    pub fn cut_at(mut self, length: usize, target: Target) -> Table {
        self.bytes.truncate(length);
        let unit = target.unit_bytes();
        let holds = self.bytes.chunks_exact(1 + unit);
        let is_holds = !target.is_indirect() && holds.remainder() == [0] && holds.clone().all(|entry| entry[0] != 0);
        if is_holds {
            return Table::new(target, holds.map(|entry| Entry::hold(entry[0].into(), &entry[1..])).collect());
        }
        Table::new(target, self.to_table(target).entries)
    }

    /// Like [`Self::to_table`], but also adds the data blocks to `blocks` under unused names.
    pub fn adopt(mut self, target: Target, prefix: &str, blocks: &mut Vec<DataBlock>) -> Table {
        for block in &mut self.blocks {
            block.name = DataBlock::free_name(blocks, format!("{prefix} {}", block.name).trim());
            blocks.push(block.clone());
        }
        self.to_table(target)
    }
}

impl Table {
    /// Replaces plain addresses with block references, wherever `find` returns a block's name and an offset.
    pub fn name_pointers(&mut self, find: impl Fn(u16) -> Option<(String, u16)>) {
        for entry in &mut self.entries {
            if let Data::Address(address) = entry.data
                && let Some((name, offset)) = find(address)
            {
                entry.data = Data::Block { name, offset };
            }
        }
    }

    /// Copies the memory that the table points at into data blocks, as far as `peek` can read it. The blocks keep their
    /// original addresses.
    pub fn gather_blocks(&mut self, bank: u8, peek: impl Fn(u32) -> Option<u8>, blocks: &mut Vec<DataBlock>) {
        let base = u32::from(bank) << 16;
        let reach = |entry: &Entry| match entry.data {
            Data::Address(start) => Some(
                u32::from(start)
                    ..(u32::from(start) + (entry.unit_count(0) * self.target.unit_bytes()) as u32).min(0x1_0000),
            ),
            _ => None,
        };
        let mut ranges: Vec<Range<u32>> = self.entries.iter().filter_map(reach).collect();
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, merged| {
            let touches = next.start <= merged.end;
            merged.end = if touches { merged.end.max(next.end) } else { merged.end };
            touches
        });
        for range in ranges {
            let bytes: Vec<u8> = range.clone().map_while(|offset| peek(base + offset)).collect();
            let address = Some(crate::files::hex::Hex(base + range.start));
            let length = bytes.len() as u32;
            if bytes.is_empty() {
                continue;
            }
            let same = blocks
                .iter()
                .position(|block| block.address == address && *block.bytes == bytes)
                .unwrap_or_else(|| {
                    let name = DataBlock::free_name(blocks, &format!("data {:06X}", base + range.start));
                    blocks.push(DataBlock { name, address, bytes: bytes.into() });
                    blocks.len() - 1
                });
            self.name_pointers(|pointer| {
                let offset = u32::from(pointer).checked_sub(range.start).filter(|&offset| offset < length)?;
                Some((blocks[same].name.clone(), offset as u16))
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn any_bytes_come_back_exactly(bytes in prop::collection::vec(any::<u8>(), 0..300), dmap: u8) {
            let table = decode(&bytes, Target::port(dmap, 0x0D));
            prop_assert_eq!(table.encode(0, &[]).unwrap().bytes, bytes);
        }
    }

    #[test]
    fn a_count_of_80_holds_and_81_repeats() {
        let table = decode(&[0x80, 1, 0x81, 2, 0], Target::port(0, 0x2C));
        assert_eq!(table.entries, [Entry::hold(128, &[1]), Entry::new(1, true, Data::Bytes([2].into()))]);
    }
}
