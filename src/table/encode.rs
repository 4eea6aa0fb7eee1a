//! Encodes a table's entries as bytes.

use super::{Data, DataBlock, Table, header, longest_entry};
use crate::files::text::quoted;

/// The size limits of a table: one bank on the SNES, and a generous 1 MiB for a GBA or DS array.
const MAX_TABLE_BYTES: usize = 0x1_0000;
const MAX_FLAT_BYTES: usize = 1 << 20;

/// A table's bytes, before anything has an address.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Encoded {
    pub bytes: Vec<u8>,
    pub pointers: Vec<Pointer>,
    /// The data blocks that `pointers` point into.
    pub blocks: Vec<DataBlock>,
    /// For a hand-made table, the byte offset of each entry, followed by the end of the last one.
    pub entry_starts: Vec<usize>,
}

/// A two-byte placeholder at offset `at` of a table, for the address of `offset` within the data block `block`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pointer {
    pub at: usize,
    pub block: usize,
    pub offset: usize,
}

impl Encoded {
    pub fn push_pointer(&mut self, block: usize, offset: usize) {
        self.pointers.push(Pointer { at: self.bytes.len(), block, offset });
        self.bytes.extend([0, 0]);
    }

    /// The byte count of the table and its data blocks together.
    pub fn size(&self) -> usize {
        self.bytes.len() + self.blocks.iter().map(|block| block.bytes.len()).sum::<usize>()
    }

    /// The table's bytes with the pointers filled in, given the address of each block.
    pub fn linked(&self, block_addresses: &[u32]) -> Vec<u8> {
        let mut bytes = self.bytes.clone();
        for pointer in &self.pointers {
            let address = block_addresses[pointer.block].wrapping_add(pointer.offset as u32) as u16;
            bytes[pointer.at..][..2].copy_from_slice(&address.to_le_bytes());
        }
        bytes
    }

    /// The entry that the byte at `offset` is part of.
    pub fn entry_at(&self, offset: usize) -> Option<usize> {
        let next = self.entry_starts.partition_point(|&start| start <= offset);
        next.checked_sub(1).filter(|_| next < self.entry_starts.len())
    }

    pub fn pointer_at(&self, offset: usize) -> Option<Pointer> {
        self.pointers.binary_search_by_key(&offset, |pointer| pointer.at).ok().map(|index| self.pointers[index])
    }
}

impl Table {
    /// Encodes one frame. An entry that is too long for the hardware is split, and an entry with no lines is left out.
    pub fn encode(&self, frame: u32, blocks: &[DataBlock]) -> Result<Encoded, String> {
        let unit_bytes = self.target.unit_bytes();
        let flat = self.is_flat();
        let limit = if flat { MAX_FLAT_BYTES } else { MAX_TABLE_BYTES };
        let mut out = Encoded::default();
        for (number, entry) in (1..).zip(&self.entries) {
            out.entry_starts.push(out.bytes.len());
            if matches!(entry.data, Data::Bytes(_)) == self.target.is_indirect() {
                let wanted = if self.target.is_indirect() {
                    "a pointer, since the table is indirect"
                } else {
                    "bytes, since the table is direct"
                };
                return Err(format!("entry {number} must hold {wanted}"));
            }
            let lines = entry.line_count(frame);
            let longest = if flat { 1 } else { longest_entry(entry.repeat) };
            for first in (0..lines).step_by(longest) {
                let count = longest.min(lines - first);
                let units = if entry.repeat { first..first + count } else { 0..1 };
                if !flat {
                    out.bytes.push(header(count, entry.repeat));
                }
                let skipped = units.start * unit_bytes;
                match &entry.data {
                    Data::Bytes(bytes) => match bytes.get(skipped..units.end * unit_bytes) {
                        Some(data) => out.bytes.extend_from_slice(data),
                        None => units.for_each(|index| out.bytes.extend(entry.unit(index, unit_bytes, &[]))),
                    },
                    Data::Address(address) => out.bytes.extend(address.wrapping_add(skipped as u16).to_le_bytes()),
                    Data::Block { name, offset } => {
                        let block = use_block(&mut out.blocks, blocks, name);
                        let block = block.ok_or_else(|| {
                            format!("entry {number} points into {}, and no block has that name", quoted(name))
                        })?;
                        out.push_pointer(block, usize::from(*offset) + skipped);
                    }
                }
            }
            if out.bytes.len() > limit {
                return Err(format!("the table is over the limit of {limit} bytes"));
            }
        }
        out.entry_starts.push(out.bytes.len());
        if !flat {
            out.bytes.extend_from_slice(&self.ending);
        }
        Ok(out)
    }
}

fn use_block(used: &mut Vec<DataBlock>, all: &[DataBlock], name: &str) -> Option<usize> {
    used.iter().position(|block| block.name == name).or_else(|| {
        used.push(all.iter().find(|block| block.name == name)?.clone());
        Some(used.len() - 1)
    })
}

#[cfg(test)]
mod tests {
    use super::super::Entry;
    use super::*;
    use crate::hardware::Target;

    #[test]
    fn a_long_hold_is_split_at_128_lines_and_an_empty_one_is_left_out() {
        let table = Table::new(
            Target::port(0, 0x2C),
            vec![Entry::hold(160, &[0x13]), Entry::hold(0, &[9]), Entry::hold(1, &[4])],
        );
        let encoded = table.encode(0, &[]).unwrap();
        assert_eq!(encoded.bytes, [0x80, 0x13, 0x20, 0x13, 0x01, 0x04, 0]);
        assert_eq!([0, 3, 4, 6].map(|offset| encoded.entry_at(offset)), [Some(0), Some(0), Some(2), None]);
    }

    #[test]
    fn a_long_indirect_repeat_is_split_at_127_lines_and_its_pointer_moves_on() {
        let entry = Entry::new(224, true, Data::Block { name: "sine".into(), offset: 2 });
        let encoded =
            Table::new(Target::port(0x42, 0x0D), vec![entry]).encode(0, &[DataBlock::new("sine", [0; 450])]).unwrap();
        assert_eq!(encoded.linked(&[0x7E_1000]), [0xFF, 0x02, 0x10, 0xE1, 0x00, 0x11, 0]);
    }
}
