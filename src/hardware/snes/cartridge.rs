//! How a ROM's bytes lie on the bus.

use std::ops::Range;

/// Where a binary is taken to be when nobody has said: the first byte of a LoROM.
pub const DEFAULT_BASE: u32 = 0x00_8000;

/// The header, from the title to the checksum.
pub const HEADER: Range<u32> = 0xFFC0..0xFFE0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mapping {
    LoRom,
    HiRom,
}

impl Mapping {
    pub const ALL: [Self; 2] = [Self::LoRom, Self::HiRom];

    /// The offset in the ROM of the byte at `address`.
    pub fn offset(self, address: u32) -> Option<usize> {
        let is_rom = super::storage_address(address).is_some() && !super::is_wram(address);
        let address = address as usize;
        match self {
            Self::LoRom => (is_rom && address & 0x8000 != 0).then_some((address >> 16 & 0x7F) << 15 | address & 0x7FFF),
            Self::HiRom => is_rom.then_some(address & 0x3F_FFFF),
        }
    }

    pub fn address(self, offset: usize) -> u32 {
        match self {
            Self::LoRom => (0x80_8000 | offset >> 15 << 16 | offset & 0x7FFF) as u32,
            Self::HiRom => (0xC0_0000 | offset) as u32,
        }
    }

    /// The header's map byte, for slow ROM.
    pub fn header_byte(self) -> u8 {
        0x20 | self as u8
    }

    /// The mapping whose header is believable: a map byte that agrees, and best of all a checksum with its complement.
    pub fn of_rom(rom: &[u8]) -> Option<Self> {
        let score = |mapping: Self| {
            let header = rom.get(mapping.offset(HEADER.start)?..)?.get(..HEADER.len())?;
            // SA-1 games have the odd map byte $23, and LoROM addresses.
            let map_byte = if header[0x15] & 0xEF == 0x23 { 0x20 } else { header[0x15] & 0xE1 };
            let sums_agree = header[0x1C] == !header[0x1E] && header[0x1D] == !header[0x1F];
            Some(2 * u8::from(sums_agree) + u8::from(map_byte == mapping.header_byte())).filter(|&score| score > 0)
        };
        Self::ALL.into_iter().rev().filter(|&mapping| score(mapping).is_some()).max_by_key(|&mapping| score(mapping))
    }
}
