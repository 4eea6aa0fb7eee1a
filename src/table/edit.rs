//! The table editor's operations: splitting, merging, redrawing and retargeting entries.

use std::ops::{Range, RangeInclusive};

use super::{Data, DataBlock, Entry, MAX_ENTRY_LINES, Sends, Table, decode, shortest};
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

    fn units(&self, range: Range<usize>, unit_bytes: usize, blocks: &[DataBlock]) -> Vec<u8> {
        range.flat_map(|line| self.unit(if self.repeat { line } else { 0 }, unit_bytes, blocks)).collect()
    }
}

impl Table {
    /// Splits an entry after its first `lines` lines. Any keyframes move to the second part's line count.
    pub fn split(&mut self, index: usize, lines: usize, frame: u32) -> Result<(), String> {
        let entry = &self.entries[index];
        let unit_bytes = self.target.unit_bytes();
        if !(1..entry.line_count(frame)).contains(&lines) {
            return Err("An entry of one line cannot be split.".to_owned());
        }
        let shortest = entry.lines.extremes()[0];
        if shortest < lines as f32 {
            return Err(format!(
                "Keys make this entry as short as {shortest} lines, so it cannot be split after {lines}."
            ));
        }
        let mut rest = entry.lines.clone();
        rest.shift(-(lines as f32));
        let parts =
            [(0..lines, (lines as f32).into()), (lines..entry.kept_units(unit_bytes), rest)].map(|(part, lines)| {
                let skipped = (part.start * unit_bytes) as u16;
                let data = match &entry.data {
                    data if !entry.repeat => data.clone(),
                    Data::Bytes(_) => Data::Bytes(entry.units(part.clone(), unit_bytes, &[]).into()),
                    Data::Block { name, offset } => {
                        Data::Block { name: name.clone(), offset: offset.wrapping_add(skipped) }
                    }
                    Data::Address(address) => Data::Address(address.wrapping_add(skipped)),
                };
                Entry { lines, repeat: entry.repeat, data }
            });
        self.entries.splice(index..=index, parts);
        Ok(())
    }

    /// Splits an entry if necessary so that one starts on `line`, and returns that entry's index. For a line past the
    /// end of the table, returns the number of entries.
    pub fn start_entry_on(&mut self, line: usize, frame: u32) -> Result<usize, String> {
        let found = self.spans(frame).enumerate().find(|(_, span)| span.end > line);
        match found {
            None => Ok(self.entries.len()),
            Some((index, span)) if span.start == line => Ok(index),
            Some((index, span)) => self.split(index, line - span.start, frame).map(|()| index + 1),
        }
    }

    /// Replaces `lines` with one repeat entry, so that each line can have its own value. The table must cover them.
    pub fn repeat_over(&mut self, lines: Range<usize>, frame: u32, blocks: &mut Vec<DataBlock>) -> Result<(), String> {
        let bytes = self.rows(frame, blocks).0.span(lines.start, lines.len()).to_vec();
        let entries = self.start_entry_on(lines.start, frame)?..self.start_entry_on(lines.end, frame)?;
        let old = &self.entries[entries.clone()];
        if old.iter().any(|entry| !entry.lines.is_plain()) {
            return Err("A value for each line would lose the keys on these entries' line counts.".to_owned());
        }
        if old.iter().any(|entry| matches!(entry.data, Data::Address(_))) {
            return Err("Some of these lines point outside the project.".to_owned());
        }
        let data =
            if self.target.is_indirect() { add_block(blocks, "lines", bytes) } else { Data::Bytes(bytes.into()) };
        self.entries.splice(entries, [Entry::new(lines.len(), true, data)]);
        Ok(())
    }

    /// Merges entries into a hold if they all send the same unit, and otherwise into a repeat. Every line keeps its
    /// value on every frame.
    pub fn merge(&mut self, range: RangeInclusive<usize>, blocks: &mut Vec<DataBlock>) -> Result<(), String> {
        let entries = &self.entries[range.clone()];
        let unit_bytes = self.target.unit_bytes();
        let longest = |entry: &Entry| entry.lines.extremes()[1].round() as usize;
        let lines: usize = entries.iter().map(longest).sum();
        if lines > MAX_ENTRY_LINES {
            return Err(format!("An entry can cover at most {MAX_ENTRY_LINES} lines."));
        }
        let bytes: Vec<u8> =
            entries.iter().flat_map(|entry| entry.units(0..longest(entry), unit_bytes, blocks)).collect();
        let repeat = bytes.chunks(unit_bytes).any(|unit| unit != &bytes[..unit_bytes]);
        let keyed: Vec<usize> = (0..entries.len()).filter(|&index| !entries[index].lines.is_plain()).collect();
        // Keys can move only the end of the merged entry, so no change of value may come after them.
        let moving = match keyed[..] {
            [] => &entries[0],
            [only] if !repeat || only + 1 == entries.len() => &entries[only],
            _ => return Err("Merging these entries would lose the keys on their line counts.".to_owned()),
        };
        let mut merged_lines = moving.lines.clone();
        merged_lines.shift((lines - longest(moving)) as f32);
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
        self.entries.splice(range, [Entry { lines: merged_lines, repeat, data: merged }]);
        Ok(())
    }

    /// Applies `change` to the unit of each of `lines`. A direct table without keyframes is re-encoded, so that every
    /// line can differ. Any other table keeps its entries, so changing one line of a hold changes the whole hold.
    pub fn redraw(
        &mut self,
        lines: RangeInclusive<usize>,
        frame: u32,
        blocks: &mut [DataBlock],
        change: impl Fn(usize, &mut [u8]),
    ) {
        let unit_bytes = self.target.unit_bytes();
        if self.target.is_indirect() || self.has_keys() {
            let spans: Vec<_> = self.spans(frame).collect();
            for (entry, span) in self.entries.iter_mut().zip(spans) {
                for line in lines.clone().filter(|line| span.contains(line)) {
                    let index = if entry.repeat { line - span.start } else { 0 };
                    let mut unit = entry.unit(index, unit_bytes, blocks);
                    change(line, &mut unit);
                    entry.set_unit(index, &unit, blocks);
                }
            }
            return;
        }
        let mut rows = self.rows(frame, blocks).0;
        // Pad one line past the range, so that the lines below keep their old value.
        rows.pad_to(lines.end() + 2);
        for line in lines {
            change(line, &mut rows.bytes[line * unit_bytes..][..unit_bytes]);
        }
        *self = if self.is_flat() {
            Self::flat(self.target, rows.bytes)
        } else {
            decode(&shortest(&rows, Sends::WhenChanged), self.target)
        };
    }

    /// Changes the target, and reshapes the entries to suit. Units are cut or padded with zeros.
    pub fn retarget(&mut self, target: Target, name: &str, blocks: &mut Vec<DataBlock>) {
        let old = std::mem::replace(&mut self.target, target);
        if (old.unit_bytes(), old.is_indirect()) == (target.unit_bytes(), target.is_indirect()) {
            return;
        }
        let block = DataBlock::free_name(blocks, &format!("{name} data"));
        let mut pool = Vec::new();
        for entry in &mut self.entries {
            if target.is_indirect() && matches!(entry.data, Data::Address(_)) {
                continue;
            }
            let units = (0..entry.kept_units(old.unit_bytes())).flat_map(|index| {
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

    /// Copies the blocks of `own` that the table points into to `blocks`, renaming any whose name is taken by other
    /// data.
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

    /// Makes an entry to insert at `index`. It sends the unit that is already in force there.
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
        let before = self.entries.get(index.saturating_sub(1)).filter(|before| !before.repeat);
        Entry::new(before.map_or(LINES, |before| before.line_count(frame).max(1)), false, data)
    }
}

fn add_block(blocks: &mut Vec<DataBlock>, preferred_name: &str, bytes: Vec<u8>) -> Data {
    let name = DataBlock::free_name(blocks, preferred_name);
    blocks.push(DataBlock::new(name.clone(), bytes));
    Data::Block { name, offset: 0 }
}

#[cfg(test)]
mod tests {

    use super::*;

    #[test]
    fn splitting_merging_and_going_indirect_keep_every_line() {
        let target = Target::port(1, 0x26);
        let mut table = decode(&[3, 1, 2, 0x83, 3, 4, 5, 6, 7, 8, 0], target);
        let wanted = table.rows(0, &[]).0;
        let mut blocks = Vec::new();
        table.split(1, 2, 0).unwrap();
        assert_eq!(table.encode(0, &[]).unwrap().bytes, [3, 1, 2, 0x82, 3, 4, 5, 6, 0x81, 7, 8, 0]);
        table.retarget(target.with_indirect(true), "edges", &mut blocks);
        assert_eq!(table.rows(0, &blocks).0, wanted);
        table.merge(1..=2, &mut blocks).unwrap();
        assert_eq!((table.entries.len(), blocks.len()), (2, 1));
        table.merge(0..=1, &mut blocks).unwrap();
        table.retarget(target, "edges", &mut blocks);
        assert_eq!(table.encode(0, &[]).unwrap().bytes, [0x86, 1, 2, 1, 2, 1, 2, 3, 4, 5, 6, 7, 8, 0]);
    }

    #[test]
    fn splitting_merging_and_retargeting_keep_keys_and_every_frame() {
        let target = Target::port(0, 0x26);
        let mut table = decode(&[2, 9, 0x86, 1, 2, 3, 4, 5, 6, 1, 7, 0], target);
        table.entries[1].lines.toggle_key(10);
        table.entries[1].lines.set(0, 3.0);
        let frames = |table: &Table| [0, 5, 10].map(|frame| table.rows(frame, &[]).0.bytes);
        let wanted = frames(&table);
        assert!(table.split(1, 4, 10).unwrap_err().contains("as short as 3 lines"));
        table.split(1, 2, 0).unwrap();
        assert_eq!(frames(&table), wanted);
        assert!(table.merge(2..=3, &mut Vec::new()).unwrap_err().contains("lose the keys"));
        table.merge(0..=2, &mut Vec::new()).unwrap();
        table.retarget(Target::port(1, 0x26), "", &mut Vec::new());
        table.retarget(target, "", &mut Vec::new());
        assert_eq!((frames(&table), table.entries.len()), (wanted, 2));
    }

    #[test]
    fn redrawing_changes_its_lines_and_no_others() {
        let mut table = decode(&[4, 1, 1, 2, 0], Target::port(0, 0x26));
        table.redraw(2..=2, 0, &mut [], |_, unit| unit[0] = 9);
        table.redraw(6..=7, 0, &mut [], |line, unit| unit[0] = line as u8);
        assert_eq!(table.rows(0, &[]).0.bytes, [1, 1, 9, 1, 2, 2, 6, 7, 2]);
    }
}
