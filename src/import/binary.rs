//! Reads a table from a binary file or a ROM.

use super::{Imported, ImportedTable, Request, lookalikes};
use crate::files::hex::Hex;
use crate::files::text::counted;
use crate::files::{Error, Need, Result};
use crate::hardware::snes::{DEFAULT_BASE, Mapping};
use crate::hardware::{Console, Target};
use crate::table::{ENOUGH_LINES, Table, decode, table_bytes};

const BANK_BYTES: usize = 0x8000;

/// Where the user says that a table is in a binary file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Location {
    /// The offset from the start of the file, counting any copier header.
    pub offset: Option<u32>,
    /// The address on the console's bus.
    pub address: Option<u32>,
    /// Defaults to the mapping in the ROM's header.
    pub mapping: Option<Mapping>,
    /// For a file that is not a ROM: the bus address of its first byte.
    pub base: Option<u32>,
    /// The bank of an indirect table's data. Defaults to the table's own bank.
    pub indirect_bank: Option<u8>,
}

/// Makes a table with one row per line and no line counts. Fails unless `bytes` is a whole number of rows.
pub fn flat_table(target: Target, bytes: Vec<u8>) -> Result<Table> {
    let rows = bytes.len() / target.unit_bytes();
    let unit = target.unit_bytes();
    if rows == 0 || !bytes.len().is_multiple_of(unit) {
        return Err(Error::new(format!(
            "has {} bytes of data, which is not a whole number of {unit}-byte rows",
            bytes.len()
        )));
    }
    Ok(Table::flat(target, bytes))
}

pub fn import(file: &[u8], name: &str, request: &Request) -> Result<Imported> {
    let route = request.route(0);
    let target = route.target(request.console, None, None)?;
    let mut imported = Imported::default();
    route.note_pattern(name, target, &mut imported.report);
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
        if length < rest.len() {
            let left = counted(rest.len() - length, "byte");
            imported.report.warn(format!("One screen of rows was imported. The remaining {left} are left out."));
        }
        let found = ImportedTable::new(name, flat_table(target, rest[..length].to_vec())?);
        imported.tables.push(ImportedTable { channel: request.channel, ..found });
        return Ok(imported);
    }
    let header = if file.len() > 0x8000 { Console::Snes.copier_header_bytes(file.len()) } else { 0 };
    let is_rom_address = location.address.is_some() && location.base.is_none();
    let mapping = location.mapping.or_else(|| Mapping::of_rom(&file[header..]));
    if is_rom_address && mapping.is_none() {
        return Err(Error::new("has no ROM header, so its address mapping is not known").needing(Need::Mapping));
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
    let peek = |index: usize| file.get(first + index).copied().filter(|_| index < BANK_BYTES);
    let mut bytes = table_bytes(target, usize::MAX, peek);
    if bytes.len() == BANK_BYTES {
        bytes = table_bytes(target, ENOUGH_LINES, peek);
        imported
            .report
            .warn(format!("The table has no terminator within a bank, so it is cut after {ENOUGH_LINES} lines."));
    }
    let is_whole_file = location.offset.or(location.address).is_none() && mapping.is_none();
    if is_whole_file
        && let Some(found) = lookalikes::read(file, name, target, Default::default(), request, &mut imported.report)?
    {
        return Ok(Imported { tables: found, ..imported });
    }
    if is_whole_file && !target.is_indirect() && file[bytes.len()..].iter().any(|&byte| byte != 0) {
        let left = counted(file.len() - bytes.len(), "byte");
        imported.report.warn(format!("{left} after the end of the table are left out."));
    }
    let mut found = ImportedTable { channel: request.channel, ..ImportedTable::new(name, decode(&bytes, target)) };
    let bank = location.indirect_bank.unwrap_or((start >> 16) as u8);
    if target.is_indirect() && location.indirect_bank.is_none() {
        imported.report.guess(format!("The indirect data is assumed to be in the table's bank, ${bank:02X}."));
    }
    found.table.gather_blocks(bank, |address| file.get(offset_of(address)?).copied(), &mut imported.blocks);
    if mapping.is_some() || target.is_indirect() {
        found.wiring.address = Some(Hex(start));
        found.wiring.indirect_bank = target.is_indirect().then_some(Hex(bank));
    }
    found.note_outside_data(&mut imported.report);
    imported.tables.push(found);
    Ok(imported)
}
