//! Decodes the cells at a label into a table, and collects the data blocks that it points at.

use std::cell::RefCell;
use std::ops::Range;

use super::errors;
use crate::files::text::{counted, quoted};
use crate::files::{Error, Result};
use crate::hardware::Target;
use crate::import::lookalikes::Clues;
use crate::import::source::{AddressPart, Cell, Dialect, Listing, Place};
use crate::import::{ImportedTable, Report, Request, binary, lookalikes};
use crate::project::NextLabel;
use crate::table::{Data, DataBlock, Table, decode, intended_target, pieces, table_bytes};

const BANK_BYTES: usize = 0x8000;
/// A table that covers this many lines needs no terminator.
const SCREEN_LINES: usize = 224;

pub struct Reader<'a> {
    pub listing: &'a Listing,
    pub request: &'a Request,
    /// The indirect data blocks found so far, each with its start in the listing.
    pub blocks: Vec<(Place, DataBlock)>,
    pub report: Report,
}

impl<'a> Reader<'a> {
    pub fn cell(&self, place: Place, index: usize) -> Option<&'a Cell> {
        self.listing.runs[place.run].cells.get(place.offset + index)
    }

    fn fault_at(&self, place: Place, index: usize, cause: &str) -> Error {
        match self.cell(place, index) {
            Some(Cell::Unknown(fault)) => errors::unknown_value(self.listing, fault),
            _ => self.listing.files.error(self.listing.runs[place.run].lines[place.offset + index], cause),
        }
    }

    /// Returns the bytes in `range`, stopping at the end of the run. Fails on an address or an unknown value.
    fn bytes(&self, place: Place, range: Range<usize>) -> Result<Vec<u8>> {
        let cause = "the table needs a number here, but this value is an address; is the table indirect?";
        let byte = |index: usize| match self.cell(place, index)? {
            Cell::Byte(byte) => Some(Ok(*byte)),
            _ => Some(Err(self.fault_at(place, index, cause))),
        };
        range.map_while(byte).collect()
    }

    /// Warns if the game's code writes any of these bytes, and returns whether it does.
    fn warn_of_stores(&mut self, place: Place, length: usize, name: &str) -> bool {
        let run = &self.listing.runs[place.run];
        let stores = run.stores.iter().filter(|(offset, _)| (place.offset..place.offset + length).contains(offset));
        let name = quoted(name);
        match stores.map(|&(_, line)| line).min() {
            Some(line) => self.report.warn(format!(
                "Code stores to {name} as the game runs ({}). Its initial contents were imported, or, if it starts blank, the first constants stored to it.",
                self.listing.files.place_text(line)
            )),
            None if run.is_ram => self.report.warn(format!("{name} is RAM that the game fills, so the preview shows zeros.")),
            None => return false,
        }
        true
    }

    /// Warns about truncated values. C, Asar and bass silently drop the high bits of a value that is too big.
    fn warn_of_truncated_values(&mut self, place: Place, length: usize) {
        let run = &self.listing.runs[place.run];
        let mut cuts =
            run.truncated_values.iter().filter(|(offset, _)| (place.offset..place.offset + length).contains(offset));
        let Some(&(offset, value)) = cuts.next() else { return };
        let (bits, line) = (8 * u32::from(run.widths[offset]), self.listing.files.place_text(run.lines[offset]));
        let more = match cuts.count() {
            0 => String::new(),
            count => format!(" The same happens to {} in this table.", counted(count, "more value")),
        };
        let kept = value & ((1 << bits) - 1);
        self.report.warn(format!(
            "{value} ({line}) does not fit in {bits} bits, and becomes {kept}, as it does in the game.{more}"
        ));
    }

    /// Reads the data at `place`. The result is one table, unless the data is in a format that needs several channels.
    pub fn tables(&mut self, place: Place, name: &str, target: Target, clues: Clues) -> Result<Vec<ImportedTable>> {
        let length = self.listing.length_at(place);
        let written = self.bytes(place, 0..length.min(BANK_BYTES)).unwrap_or_default();
        let is_flat = matches!(target, Target::Memory { .. });
        let run = &self.listing.runs[place.run];
        let is_blank = written.iter().take(if is_flat { length } else { 1 }).all(|&byte| byte == 0);
        if !written.is_empty() && is_blank && (run.is_ram || !run.stores.is_empty()) {
            return Err(errors::filled_at_run_time(self.listing, self.listing.label_before(place).as_slice()));
        }
        self.warn_of_stores(place, length, name);
        self.warn_of_truncated_values(place, length);
        if is_flat {
            return Ok(vec![ImportedTable::new(name, binary::flat_table(target, self.bytes(place, 0..length)?)?)]);
        }
        let is_all_words = run.widths[place.offset..][..length].iter().all(|&width| width > 1);
        if let Some(found) =
            lookalikes::read(&written, name, target, Clues { is_all_words, ..clues }, self.request, &mut self.report)?
        {
            return Ok(found);
        }
        let bytes = self.table_bytes(place, target)?;
        // With the wrong pattern, a data byte can be mistaken for the terminator. Keep all the bytes so that the lint
        // can explain.
        if written.len() > bytes.len() && intended_target(&written, target).is_some() {
            self.report
                .warn(format!("{} ends early with this pattern. Its data fits a different pattern.", quoted(name)));
            return Ok(vec![ImportedTable::new(name, decode(&written, target))]);
        }
        let mut found = self.with_pointers(place, name, &bytes, target)?;
        if let Some(next) = self.listing.next_label(place).filter(|_| bytes.len() > length) {
            self.report.warn(format!(
                "{} has no terminator before {}, so it runs on into that data.",
                quoted(name),
                quoted(&next.name)
            ));
            found.runs_into = Some(NextLabel { label: next.name.clone(), offset: length, length: bytes.len() });
        }
        let rest = written.get(bytes.len()..).unwrap_or_default();
        let is_data = |(start, _): &(Place, DataBlock)| start.run == place.run;
        if rest.iter().any(|&byte| byte != 0) && !self.blocks.iter().any(is_data) {
            self.report.warn(format!(
                "{} after the end of {} are left out.",
                counted(rest.len(), "byte"),
                quoted(name)
            ));
        }
        Ok(vec![found])
    }

    /// Returns the table's bytes up to its terminator, with zeros as placeholders for addresses.
    fn table_bytes(&self, place: Place, target: Target) -> Result<Vec<u8>> {
        // Reading stops at the first unknown cell. Its error is kept in case the table needs that cell.
        let unknown = RefCell::new(None);
        let mut bytes = table_bytes(target, usize::MAX, |index| {
            match self.cell(place, index).filter(|_| index < 2 * BANK_BYTES)? {
                Cell::Byte(byte) => Some(*byte),
                Cell::Address(..) => Some(0),
                Cell::Unknown(fault) => unknown.replace(Some(errors::unknown_value(self.listing, fault))).and(None),
            }
        });
        let length = self.listing.length_at(place);
        let fills_screen = |end: usize| {
            pieces(&bytes, target).any(|piece| piece.data.end == end && piece.first_line + piece.lines >= SCREEN_LINES)
        };
        if fills_screen(length) && bytes.get(length) != Some(&0) {
            bytes.truncate(length);
        } else if let Some(error) =
            unknown.into_inner().filter(|_| !fills_screen(bytes.len()) || bytes.len() + 1 < length)
        {
            return Err(error);
        }
        Ok(bytes)
    }

    /// Decodes `bytes`, and links each indirect entry to the data block that it points at.
    fn with_pointers(&mut self, place: Place, name: &str, bytes: &[u8], target: Target) -> Result<ImportedTable> {
        let mut table: Table = decode(bytes, target);
        let mut checked = 0;
        let mut data_from_game = false;
        for (entry, piece) in table.entries.iter_mut().zip(pieces(bytes, target)).filter(|_| target.is_indirect()) {
            self.bytes(place, checked..piece.data.start)?;
            checked = piece.data.start;
            if let Some(data) = self.pointer(place, piece.data.start, name) {
                entry.data = self.point_into_block(data, piece.sent_bytes(target))?;
                let block = self.listing.label_before(data).map_or("data", |label| &label.name);
                data_from_game |= self.warn_of_stores(data, piece.sent_bytes(target), block);
                self.warn_of_truncated_values(data, piece.sent_bytes(target));
                checked = piece.data.end;
            }
        }
        self.bytes(place, checked..bytes.len())?;
        let mut found = ImportedTable::new(name, table);
        found.wiring.data_from_game = data_from_game;
        found.note_outside_data(&mut self.report);
        Ok(found)
    }

    /// Resolves the pointer at `index`. C cannot put an address in a byte array, so in C a number is read as an offset
    /// into the array `NAME_data`, if that exists.
    fn pointer(&self, place: Place, index: usize, name: &str) -> Option<Place> {
        match (self.cell(place, index)?, self.cell(place, index + 1)?) {
            (Cell::Address(low, AddressPart::Low), Cell::Address(high, AddressPart::High)) if low == high => Some(*low),
            (&Cell::Byte(low), &Cell::Byte(high)) if self.listing.dialect == Dialect::C => {
                let stems = [Some(name), name.rsplit_once('_').map(|(stem, _)| stem)];
                let data =
                    stems.into_iter().flatten().find_map(|stem| self.listing.find(&format!("{stem}_data")).ok())?;
                Some(Place { offset: data.place.offset + usize::from(u16::from_le_bytes([low, high])), ..data.place })
            }
            _ => None,
        }
    }

    /// Returns a reference to `data` within its block, creating the block if needed. A block runs from one label to the
    /// next, and grows if an entry reads further.
    fn point_into_block(&mut self, data: Place, length: usize) -> Result<Data> {
        let label = self.listing.label_before(data);
        let start = label.map_or(data, |label| label.place);
        let offset = data.offset - start.offset;
        let index = self.blocks.iter().position(|(known, _)| *known == start).unwrap_or_else(|| {
            let taken: Vec<DataBlock> = self.blocks.iter().map(|(_, block)| block.clone()).collect();
            let known = (0..self.listing.length_at(start).min(BANK_BYTES))
                .map_while(|index| if let Cell::Byte(byte) = self.cell(start, index)? { Some(*byte) } else { None });
            let block = DataBlock::new(
                DataBlock::free_name(&taken, label.map_or("data", |label| &label.name)),
                known.collect::<Vec<_>>(),
            );
            self.blocks.push((start, block));
            self.blocks.len() - 1
        });
        let more = self.bytes(start, self.blocks[index].1.bytes.len()..offset + length)?;
        let block = &mut self.blocks[index].1;
        block.bytes.edit().extend(more);
        let offset = u16::try_from(offset)
            .map_err(|_| Error::new(format!("a pointer leads more than a bank into {}", quoted(&block.name))))?;
        Ok(Data::Block { name: block.name.clone(), offset })
    }
}
