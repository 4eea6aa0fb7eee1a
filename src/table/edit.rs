//! What the table editor does to a table.

use std::collections::BTreeSet;

use super::{Data, DataBlock, Entry, MAX_ENTRY_LINES, Table};
use crate::hardware::Target;

impl Entry {
    /// Writes the unit at `index`, into the entry or into the block that it points at.
    pub fn set_unit(&mut self, index: usize, unit: &[u8], blocks: &mut [DataBlock]) {
        let (bytes, start) = match &self.data {
            Data::Bytes(old) => {
                let units = (old.len() / unit.len()).max(index + 1);
                let mut bytes: Vec<u8> = (0..units).flat_map(|index| self.unit(index, unit.len(), &[])).collect();
                bytes[index * unit.len()..][..unit.len()].copy_from_slice(unit);
                return self.data = Data::Bytes(bytes.into());
            }
            Data::Block { name, offset } => match blocks.iter_mut().find(|block| block.name == *name) {
                Some(block) => (block.bytes.edit(), usize::from(*offset) + index * unit.len()),
                None => return,
            },
            Data::Address(_) => return,
        };
        bytes.resize(bytes.len().max(start + unit.len()), 0);
        bytes[start..][..unit.len()].copy_from_slice(unit);
    }

    fn units(&self, range: std::ops::Range<usize>, unit_bytes: usize, blocks: &[DataBlock]) -> Vec<u8> {
        range.flat_map(|line| self.unit(if self.repeat { line } else { 0 }, unit_bytes, blocks)).collect()
    }
}

impl Table {
    /// Cuts an entry in two, `lines` lines in.
    pub fn split(&mut self, index: usize, lines: usize, frame: u32) {
        let (entry, unit_bytes) = (&self.entries[index], self.target.unit_bytes());
        let total = entry.line_count(frame);
        if !(1..total).contains(&lines) {
            return;
        }
        let parts = [0..lines, lines..total].map(|part| {
            let skipped = (part.start * unit_bytes) as u16;
            let data = match &entry.data {
                data if !entry.repeat => data.clone(),
                Data::Bytes(_) => Data::Bytes(entry.units(part.clone(), unit_bytes, &[]).into()),
                Data::Block { name, offset } => {
                    Data::Block { name: name.clone(), offset: offset.wrapping_add(skipped) }
                }
                Data::Address(address) => Data::Address(address.wrapping_add(skipped)),
            };
            Entry::new(part.len(), entry.repeat, data)
        });
        self.entries.splice(index..=index, parts);
    }

    /// Makes one entry of several: a hold if they all send the same, else a repeat. Every line keeps its value.
    pub fn merge(
        &mut self,
        range: std::ops::RangeInclusive<usize>,
        frame: u32,
        blocks: &mut Vec<DataBlock>,
    ) -> Result<(), String> {
        let (entries, unit_bytes) = (&self.entries[range.clone()], self.target.unit_bytes());
        let lines: usize = entries.iter().map(|entry| entry.line_count(frame)).sum();
        if lines > MAX_ENTRY_LINES {
            return Err(format!("An entry can cover at most {MAX_ENTRY_LINES} lines."));
        }
        let bytes: Vec<u8> =
            entries.iter().flat_map(|entry| entry.units(0..entry.line_count(frame), unit_bytes, blocks)).collect();
        let repeat = bytes.chunks(unit_bytes).any(|unit| unit != &bytes[..unit_bytes]);
        let merged = match &entries[0].data {
            _ if entries.iter().any(|entry| matches!(entry.data, Data::Address(_))) => {
                return Err("An entry that points outside the project cannot be merged.".to_owned());
            }
            Data::Bytes(_) if repeat => Data::Bytes(bytes.into()),
            Data::Bytes(_) => Data::Bytes(entries[0].unit(0, unit_bytes, &[]).into()),
            first
                if !repeat || (Entry::new(lines, true, first.clone())).units(0..lines, unit_bytes, blocks) == bytes =>
            {
                first.clone()
            }
            _ => add_block(blocks, "merged", bytes),
        };
        self.entries.splice(range, [Entry::new(lines, repeat, merged)]);
        Ok(())
    }

    /// Moves the chosen entries one place up or down, and gives their new places.
    pub fn shift(&mut self, chosen: &BTreeSet<usize>, down: bool) -> BTreeSet<usize> {
        if chosen.contains(&if down { self.entries.len().saturating_sub(1) } else { 0 }) {
            return chosen.clone();
        }
        let order: Vec<usize> =
            if down { chosen.iter().rev().copied().collect() } else { chosen.iter().copied().collect() };
        let moved = order.into_iter().map(|index| {
            let to = if down { index + 1 } else { index - 1 };
            self.entries.swap(index, to);
            to
        });
        moved.collect()
    }

    /// Changes the target, and reshapes the entries to suit. Units are cut or padded with zeros.
    pub fn retarget(&mut self, target: Target, name: &str, frame: u32, blocks: &mut Vec<DataBlock>) {
        let old = std::mem::replace(&mut self.target, target);
        if (old.unit_bytes(), old.is_indirect()) == (target.unit_bytes(), target.is_indirect()) {
            return;
        }
        let (block, mut pool) = (DataBlock::free_name(blocks, &format!("{name} data")), Vec::new());
        for entry in &mut self.entries {
            if target.is_indirect() && matches!(entry.data, Data::Address(_)) {
                continue;
            }
            let units = (0..entry.unit_count(frame).max(1)).flat_map(|index| {
                let mut unit = entry.unit(index, old.unit_bytes(), blocks);
                unit.resize(target.unit_bytes(), 0);
                unit
            });
            entry.data = if target.is_indirect() {
                let offset = pool.len() as u16;
                pool.extend(units);
                Data::Block { name: block.clone(), offset }
            } else {
                Data::Bytes(units.collect::<Vec<_>>().into())
            };
        }
        blocks.extend((!pool.is_empty()).then(|| DataBlock::new(block, pool)));
    }

    /// Adds those of `own` that the table points into to `blocks`, renaming any whose name means other data there.
    pub fn bring_blocks(&mut self, own: &[DataBlock], blocks: &mut Vec<DataBlock>) {
        for entry in &mut self.entries {
            let Data::Block { name, .. } = &mut entry.data else { continue };
            let Some(block) = own.iter().find(|block| block.name == *name) else { continue };
            let is_same = |other: &&DataBlock| {
                other.name.starts_with(&block.name) && (other.address, &other.bytes) == (block.address, &block.bytes)
            };
            *name = blocks.iter().find(is_same).map(|same| same.name.clone()).unwrap_or_else(|| {
                let name = DataBlock::free_name(blocks, &block.name);
                blocks.push(DataBlock { name: name.clone(), ..block.clone() });
                name
            });
        }
    }

    /// An entry that is safe to insert at `index`: it sends what is in force there.
    pub fn new_entry(&self, index: usize, name: &str, frame: u32, blocks: &mut Vec<DataBlock>) -> Entry {
        const LINES: usize = 16;
        let unit_bytes = self.target.unit_bytes();
        let unit = match self.entries.get(index.saturating_sub(1)) {
            Some(before) => before.unit(before.unit_count(frame).saturating_sub(1), unit_bytes, blocks),
            None => vec![0; unit_bytes],
        };
        let data = if self.target.is_indirect() {
            add_block(blocks, &format!("{name} data"), unit)
        } else {
            Data::Bytes(unit.into())
        };
        Entry::new(LINES, false, data)
    }
}

fn add_block(blocks: &mut Vec<DataBlock>, wish: &str, bytes: Vec<u8>) -> Data {
    let name = DataBlock::free_name(blocks, wish);
    blocks.push(DataBlock::new(name.clone(), bytes));
    Data::Block { name, offset: 0 }
}

#[cfg(test)]
mod tests {
    use super::super::decode;
    use super::*;

    #[test]
    fn splitting_merging_and_going_indirect_keep_every_line() {
        let target = Target::port(1, 0x26);
        let mut table = decode(&[3, 1, 2, 0x83, 3, 4, 5, 6, 7, 8, 0], target);
        let (wanted, mut blocks) = (table.rows(0, &[]).0, Vec::new());
        table.split(1, 2, 0);
        assert_eq!(table.encode(0, &[]).unwrap().bytes, [3, 1, 2, 0x82, 3, 4, 5, 6, 0x81, 7, 8, 0]);
        table.retarget(target.with_indirect(true), "edges", 0, &mut blocks);
        assert_eq!(table.rows(0, &blocks).0, wanted);
        table.merge(1..=2, 0, &mut blocks).unwrap();
        assert_eq!((table.entries.len(), blocks.len()), (2, 1));
        table.merge(0..=1, 0, &mut blocks).unwrap();
        table.retarget(target, "edges", 0, &mut blocks);
        assert_eq!(table.encode(0, &[]).unwrap().bytes, [0x86, 1, 2, 1, 2, 1, 2, 3, 4, 5, 6, 7, 8, 0]);
    }

    #[test]
    fn entries_move_together_and_stop_at_the_end() {
        let mut table = decode(&[1, 1, 1, 2, 1, 3, 0], Target::port(0, 0x2C));
        let moved = table.shift(&[0, 1].into(), true);
        assert_eq!(table.shift(&moved, true), [1, 2].into());
        assert_eq!(table.encode(0, &[]).unwrap().bytes, [1, 3, 1, 1, 1, 2, 0]);
    }
}
