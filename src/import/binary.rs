//! A table in a binary file or a ROM.

use super::{Imported, Request};
use crate::files::hex::Hex;
use crate::files::{Error, Need, Result};
use crate::hardware::snes::{DEFAULT_BASE, Mapping};
use crate::hardware::{Console, Target};
use crate::table::{Table, decode, table_bytes};

const COPIER_HEADER: usize = 512;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Location {
    /// In the file as it is, a copier header included.
    pub offset: Option<u32>,
    /// On the console's bus.
    pub address: Option<u32>,
    /// Without one, the ROM's header decides.
    pub mapping: Option<Mapping>,
    /// Where the first byte of a file that is not a ROM would be.
    pub base: Option<u32>,
    /// Without one, the table's own.
    pub indirect_bank: Option<u8>,
}

pub fn flat_table(target: Target, bytes: Vec<u8>) -> Result<Table> {
    const MOST_ROWS: usize = 256;
    let rows = bytes.len() / target.unit_bytes();
    let unit = target.unit_bytes();
    if rows == 0 || !bytes.len().is_multiple_of(unit) {
        return Err(Error::new(format!("has {} bytes of data, which are not whole rows of {unit}", bytes.len())));
    }
    Ok(Table::flat(target, bytes[..rows.min(MOST_ROWS) * unit].to_vec()))
}

pub fn import(file: &[u8], name: &str, request: &Request) -> Result<Imported> {
    let target = request.target(None, None)?;
    let location = request.location;
    let outside = |what: String| Error::new(format!("{what} is not in the file, which has ${:X} bytes", file.len()));
    if request.console != Console::Snes {
        let offset = location
            .offset
            .or(location
                .address
                .map(|address| address.wrapping_sub(location.base.unwrap_or(request.console.rom_start()))))
            .unwrap_or_default();
        let rest = file.get(offset as usize..).ok_or_else(|| outside(format!("offset ${offset:X}")))?;
        let length = rest.len().min((request.console.screen_size().1 + 1) * target.unit_bytes());
        return Ok(Imported::single(name, request, flat_table(target, rest[..length].to_vec())?));
    }
    let header = if file.len() > 0x8000 && file.len() % 1024 == COPIER_HEADER { COPIER_HEADER } else { 0 };
    let is_rom_address = location.address.is_some() && location.base.is_none();
    let mapping = location.mapping.or_else(|| Mapping::of_rom(&file[header..]));
    if is_rom_address && mapping.is_none() {
        return Err(Error::new("has no ROM header to say how addresses map").needing(Need::Mapping));
    }
    let base = location.base.unwrap_or(DEFAULT_BASE);
    let offset_of = |address: u32| {
        mapping.map_or(address.checked_sub(base).map(|offset| offset as usize), |mapping| {
            Some(header + mapping.offset(address)?)
        })
    };
    let start = match (location.address, location.offset.unwrap_or_default()) {
        (Some(address), _) => address,
        (None, offset) => match mapping {
            Some(mapping) => mapping.address((offset as usize).saturating_sub(header)),
            None => base.wrapping_add(offset),
        },
    };
    let first = location.offset.map(|offset| offset as usize).or(offset_of(start)).filter(|&first| first < file.len());
    let first = first.ok_or_else(|| {
        outside(location.offset.map_or(format!("address ${start:06X}"), |offset| format!("offset ${offset:X}")))
    })?;
    let mut table = decode(&table_bytes(target, |index| file.get(first + index).copied()), target);
    let mut imported = Imported::default();
    let bank = location.indirect_bank.unwrap_or((start >> 16) as u8);
    table.gather_blocks(bank, |address| file.get(offset_of(address)?).copied(), &mut imported.blocks);
    imported.tables = Imported::single(name, request, table).tables;
    if mapping.is_some() || target.is_indirect() {
        imported.tables[0].wiring.address = Some(Hex(start));
        imported.tables[0].wiring.indirect_bank = target.is_indirect().then_some(Hex(bank));
    }
    Ok(imported)
}
