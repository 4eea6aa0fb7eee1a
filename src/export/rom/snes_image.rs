//! The bytes of an SNES cartridge: data at fixed addresses, room for more, and the header.

use strum::IntoEnumIterator;

use super::header_title;
use crate::asm::{Code, Placed, encode};
use crate::export::ExportError;
use crate::hardware::Region;
use crate::hardware::snes::cartridge::{HALF_BANK, MAX_ROM_BYTES, correct_header};
use crate::hardware::snes::{HEADER, Mapping, is_wram};

/// The start-up code, just before the header. The vectors follow the header.
const BOOT: u32 = 0xFFA0;

/// Encodes the player's code. It uses only relative branches and fixed addresses, so it runs wherever it is put.
pub fn machine_code(code: Code) -> Result<Vec<u8>, ExportError> {
    Ok(encode(&[Placed { address: 0, lines: &code.into_lines() }])?.concat())
}

/// Recognises our ROMs by their start-up code: SEI, CLC, XCE and a JML, followed by an RTI.
pub fn is_demo(rom: &[u8]) -> bool {
    let boot = |mapping: Mapping| rom.get(mapping.offset(BOOT)?..);
    Mapping::iter().any(|mapping| matches!(boot(mapping), Some([0x78, 0x18, 0xFB, 0x5C, _, _, _, 0x40, 0, 0, ..])))
}

pub struct Image {
    mapping: Mapping,
    bytes: Vec<Option<u8>>,
    /// The offset at which the next search for a gap starts.
    searched: usize,
}

impl Image {
    /// Returns `None` if the mapping has no place for some byte, or puts two different bytes in the same place.
    pub fn new<'a>(mapping: Mapping, blocks: impl Iterator<Item = (u32, &'a [u8])>) -> Option<Self> {
        let mut bytes = vec![None; MAX_ROM_BYTES];
        let reserved = mapping.offset(BOOT)?..=mapping.offset(0xFFFF)?;
        for (address, &byte) in
            blocks.flat_map(|(start, bytes)| (start..).zip(bytes)).filter(|&(address, _)| !is_wram(address))
        {
            let offset = mapping.offset(address).filter(|offset| !reserved.contains(offset))?;
            if bytes[offset].replace(byte).is_some_and(|old| old != byte) {
                return None;
            }
        }
        bytes[reserved].fill(Some(0));
        Some(Self { mapping, bytes, searched: 0 })
    }

    /// Puts up to 32 KiB in the next gap that lies within one bank, and returns its address.
    pub fn add(&mut self, bytes: &[u8]) -> Result<u32, ExportError> {
        let mut start = self.searched;
        loop {
            let gap = self
                .bytes
                .get(start..start + bytes.len())
                .ok_or(ExportError::RomTooLarge { most_bytes: MAX_ROM_BYTES })?;
            start = match gap.iter().rposition(Option::is_some) {
                _ if start % HALF_BANK + bytes.len() > HALF_BANK => (start + 1).next_multiple_of(HALF_BANK),
                Some(taken) => start + taken + 1,
                None => break,
            };
        }
        self.searched = start;
        self.put(self.mapping.address(start), bytes);
        Ok(self.mapping.address(start))
    }

    pub fn put(&mut self, address: u32, bytes: &[u8]) {
        let place = self.mapping.offset(address).map(|offset| &mut self.bytes[offset..]);
        for (old, &new) in place.into_iter().flatten().zip(bytes) {
            *old = Some(new);
        }
    }

    pub fn finish(mut self, entry: u32, title: &str, region: Region) -> Result<Vec<u8>, ExportError> {
        let mut boot = Code::new();
        boot.sei().clc().xce().jml(entry);
        // Every vector but the one for reset leads to an RTI.
        let idle = BOOT + boot.size() as u32;
        let mut handler = Code::new();
        handler.rti();
        self.put(BOOT, &[machine_code(boot)?, machine_code(handler)?].concat());
        for vector in (0xFFE4..0x1_0000).step_by(2) {
            self.put(vector, &(if vector == 0xFFFC { BOOT } else { idle } as u16).to_le_bytes());
        }
        let size =
            (self.bytes.iter().rposition(Option::is_some).unwrap_or_default() + 1).next_power_of_two().max(1 << 18);
        let country = if region == Region::Pal { 2 } else { 1 };
        self.put(HEADER.start, &header_title::<21>(title, b' '));
        self.put(HEADER.start + 0x19, &[country]);
        let mut rom: Vec<u8> = self.bytes[..size].iter().map(|byte| byte.unwrap_or_default()).collect();
        correct_header(&mut rom, self.mapping);
        Ok(rom)
    }
}
