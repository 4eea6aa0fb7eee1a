//! Takes tables out of the labelled data that a source file holds.

use std::cell::RefCell;
use std::ops::Range;

use super::source::{self, AddressPart, Cell, ChannelSetup, Dialect, Label, Listing, Options, Place, SourceError};
use super::{Candidate, Found, Imported, Request};
use crate::files::hex::Hex;
use crate::files::text::quoted;
use crate::files::{Error, Need, Result};
use crate::hardware::Target;
use crate::project::Wiring;
use crate::table::{Data, DataBlock, Table, decode, intended_target, pieces, table_bytes};

pub fn read(text: &str, extension: &str, request: &Request) -> Result<Listing> {
    let options =
        Options { dialect: request.dialect, extension: extension.to_owned(), defines: request.defines.clone() };
    source::read(text, &options).map_err(|fault| error_of(&fault))
}

fn error_of(fault: &SourceError) -> Error {
    let error = Error::new(&fault.cause).on_line(fault.line);
    match &fault.missing_symbol {
        Some(symbol) => error.needing(Need::Symbol(symbol.clone())),
        None => error,
    }
}

fn set_up_of(listing: &Listing, place: Place) -> Option<&ChannelSetup> {
    listing.channels.iter().find(|set_up| set_up.table == Some(place))
}

pub fn candidates(listing: &Listing) -> Vec<Candidate> {
    let starts_with_a_byte = |label: &&Label| {
        listing.runs[label.place.run]
            .cells
            .get(label.place.offset)
            .is_some_and(|cell| !matches!(cell, Cell::Address(..)))
    };
    // Of several labels on one table, the last is the nearest to it.
    let labels = listing.labels.chunk_by(|first, second| first.place == second.place).filter_map(<[Label]>::last);
    let candidate = |label: &Label| {
        let set_up = set_up_of(listing, label.place);
        let target = set_up.and_then(|set_up| Some(Target::port(set_up.dmap?, set_up.bbad?)));
        Candidate { label: label.name.clone(), line: label.line, channel: set_up.map(|set_up| set_up.channel), target }
    };
    labels.filter(starts_with_a_byte).map(candidate).collect()
}

pub fn import(listing: &Listing, request: &Request) -> Result<Imported> {
    let set_up: Vec<(Place, Option<&ChannelSetup>)> =
        listing.channels.iter().filter_map(|set_up| Some((set_up.table?, Some(set_up)))).collect();
    let on_channel = set_up.iter().find(|(_, set_up)| set_up.map(|set_up| set_up.channel) == request.channel);
    let labelled = |name: &str| {
        listing.find(name).map(|label| vec![(label.place, set_up_of(listing, label.place))]).map_err(Error::new)
    };
    let wanted = match (&request.label, on_channel, &candidates(listing)[..]) {
        (Some(name), ..) => labelled(name)?,
        (None, Some(&one), _) => vec![one],
        (None, None, _) if !set_up.is_empty() => set_up,
        (None, None, []) => {
            return Err(Error::new(format!("holds no labelled data, read as {} source", listing.dialect.name())));
        }
        (None, None, [only]) => labelled(&only.label)?,
        (None, None, several) => {
            let names = several.iter().take(20).map(|candidate| candidate.label.clone()).collect();
            return Err(Error::new("holds several tables").needing(Need::Label(names)));
        }
    };
    let mut reader = Reader { listing, blocks: Vec::new() };
    let mut tables = Vec::new();
    for &(place, set_up) in &wanted {
        let dmap = set_up.and_then(|set_up| set_up.dmap);
        let mut target = request.target(dmap, set_up.and_then(|set_up| set_up.bbad))?;
        if dmap.or(request.dmap).is_none() && matches!(reader.cell(place, 1), Some(Cell::Address(..))) {
            target = target.with_indirect(true);
        }
        let name = reader.label_before(place).map_or("table", |label| &label.name).to_owned();
        let table = reader.table(place, &name, target)?;
        let points_outside = table.entries.iter().any(|entry| matches!(entry.data, Data::Address(_)));
        let bank = request
            .location
            .indirect_bank
            .or(set_up.and_then(|set_up| set_up.indirect_bank))
            .filter(|_| points_outside);
        let channel = request.channel.filter(|_| wanted.len() == 1).or(set_up.map(|set_up| set_up.channel));
        tables.push(Found {
            name,
            channel,
            wiring: Wiring { indirect_bank: bank.map(Hex), ..Wiring::default() },
            table,
        });
    }
    Ok(Imported {
        tables,
        blocks: reader.blocks.into_iter().map(|(_, block)| block).collect(),
        video_writes: listing.video_writes.clone(),
    })
}

struct Reader<'a> {
    listing: &'a Listing,
    /// With where each starts.
    blocks: Vec<(Place, DataBlock)>,
}

impl<'a> Reader<'a> {
    fn cell(&self, place: Place, index: usize) -> Option<&'a Cell> {
        self.listing.runs[place.run].cells.get(place.offset + index)
    }

    fn label_before(&self, place: Place) -> Option<&'a Label> {
        self.listing
            .labels
            .iter()
            .filter(|label| label.place.run == place.run && label.place.offset <= place.offset)
            .max_by_key(|label| label.place.offset)
    }

    /// The cells from `place` to the next label, or to the end of the data.
    fn length_at(&self, place: Place) -> usize {
        let later = self
            .listing
            .labels
            .iter()
            .filter(|label| label.place.run == place.run && label.place.offset > place.offset);
        later
            .map(|label| label.place.offset)
            .min()
            .unwrap_or(self.listing.runs[place.run].cells.len())
            .saturating_sub(place.offset)
    }

    fn fault_at(&self, place: Place, index: usize, cause: &str) -> Error {
        match self.cell(place, index) {
            Some(Cell::Unknown(fault)) => error_of(fault),
            _ => Error::new(cause).on_line(self.listing.runs[place.run].lines[place.offset + index]),
        }
    }

    /// As many of the bytes in `range` as the data has. All must be plain numbers.
    fn bytes(&self, place: Place, range: Range<usize>) -> Result<Vec<u8>> {
        let byte = |index: usize| match self.cell(place, index)? {
            Cell::Byte(byte) => Some(Ok(*byte)),
            _ => Some(Err(self.fault_at(
                place,
                index,
                "this is an address, where the table needs a number; is the table indirect?",
            ))),
        };
        range.map_while(byte).collect()
    }

    fn table(&mut self, place: Place, name: &str, target: Target) -> Result<Table> {
        if matches!(target, Target::Memory { .. }) {
            return super::binary::flat_table(target, self.bytes(place, 0..self.length_at(place))?);
        }
        // Reading stops at the first cell that is not known, which is then the error.
        let unknown = RefCell::new(None);
        let bytes = table_bytes(target, |index| match self.cell(place, index)? {
            Cell::Byte(byte) => Some(*byte),
            Cell::Address(..) => Some(0),
            Cell::Unknown(fault) => unknown.replace(Some(error_of(fault))).and(None),
        });
        if let Some(error) = unknown.into_inner() {
            return Err(error);
        }
        // With the wrong pattern a data byte can pass for the terminator. The rest is kept, for the lint to explain.
        let written = self.bytes(place, 0..self.length_at(place).min(0x8000)).unwrap_or_default();
        if written.len() > bytes.len() && intended_target(&written, target).is_some() {
            return Ok(decode(&written, target));
        }
        let mut table = decode(&bytes, target);
        let mut checked = 0;
        for (entry, piece) in table.entries.iter_mut().zip(pieces(&bytes, target)).filter(|_| target.is_indirect()) {
            self.bytes(place, checked..piece.data.start)?;
            checked = piece.data.start;
            if let Some(data) = self.pointer(place, piece.data.start, name) {
                entry.data = self.point_into_block(data, piece.sent_bytes(target))?;
                checked = piece.data.end;
            }
        }
        self.bytes(place, checked..bytes.len())?;
        Ok(table)
    }

    /// C cannot put an address in a byte array, so there a number is an offset into `NAME_data`, if there is one.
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

    /// A block runs from a label to the next, or as much further as an entry reads.
    fn point_into_block(&mut self, data: Place, length: usize) -> Result<Data> {
        let label = self.label_before(data);
        let start = label.map_or(data, |label| label.place);
        let offset = data.offset - start.offset;
        let index = self.blocks.iter().position(|(known, _)| *known == start).unwrap_or_else(|| {
            let taken: Vec<DataBlock> = self.blocks.iter().map(|(_, block)| block.clone()).collect();
            let known = (0..self.length_at(start).min(0x8000))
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
