//! SNES cartridges: their headers, and the bus addresses of their ROM and RAM. No other file may depend on a mapping.

use strum::{EnumIter, IntoEnumIterator, VariantArray};

use std::ops::Range;
use std::sync::Arc;

/// The address assumed for a binary file when the user gives none: the first byte of a LoROM.
pub const DEFAULT_BASE: u32 = 0x00_8000;

/// The header, from the title to the checksum.
pub const HEADER: Range<u32> = 0xFFC0..0xFFE0;

pub const COPIER_HEADER_BYTES: usize = 512;

/// The largest ROM that either [`Mapping`] can address.
pub const MAX_ROM_BYTES: usize = 4 << 20;
/// The ROM bytes in one LoROM bank. A table must not cross a multiple of this size, and code that stays within one runs
/// under either mapping.
pub const HALF_BANK: usize = 0x8000;

/// The two mappings of a cartridge with no add-on chip and at most 4 MiB.
#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumIter, VariantArray)]
pub enum Mapping {
    LoRom,
    HiRom,
}

impl Mapping {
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

    /// Looks for a header where this mapping puts it. Returns whether the map byte matches, and whether the checksum
    /// matches its complement.
    fn header_matches(self, rom: &[u8]) -> [bool; 2] {
        let header = self.offset(HEADER.start).and_then(|start| rom.get(start..start + HEADER.len()));
        header.map_or([false; 2], |header| {
            // SA-1 games use LoROM addresses, although their map byte, $23, is odd like HiROM's.
            let map_byte = if header[0x15] & 0xEF == 0x23 { 0x20 } else { header[0x15] & 0xE1 };
            [map_byte == self.header_byte(), header[0x1C] == !header[0x1E] && header[0x1D] == !header[0x1F]]
        })
    }

    /// Whether the reset vector points at an instruction that games usually start with: SEI, CLC, SEC, STZ, JMP, JML,
    /// REP or SEP.
    fn has_plausible_reset(self, rom: &[u8]) -> bool {
        let byte = |address: u32| rom.get(self.offset(address)?).copied();
        let first = || byte(u16::from_le_bytes([byte(0xFFFC)?, byte(0xFFFD)?]).into());
        matches!(first(), Some(0x78 | 0x18 | 0x38 | 0x9C | 0x4C | 0x5C | 0xC2 | 0xE2))
    }

    /// Guesses the mapping. Homebrew often has a wrong header, so the first instruction outweighs the header.
    fn likeliest(rom: &[u8]) -> Self {
        let score = |mapping: Self| {
            let [has_map_byte, has_checksum] = mapping.header_matches(rom);
            (mapping.has_plausible_reset(rom), has_checksum, has_map_byte)
        };
        if score(Self::HiRom) > score(Self::LoRom) { Self::HiRom } else { Self::LoRom }
    }

    /// Detects a ROM's mapping. Returns `None` if there is no sign of a header: neither a matching map byte nor a
    /// checksum with its complement.
    pub fn of_rom(rom: &[u8]) -> Option<Self> {
        Self::iter().any(|mapping| mapping.header_matches(rom).contains(&true)).then(|| Self::likeliest(rom))
    }
}

/// Updates the map byte, size and checksum in a ROM's header to match the ROM.
pub fn correct_header(rom: &mut [u8], mapping: Mapping) {
    const FAST_ROM: u8 = 0x10;
    let size = rom.len().next_power_of_two();
    let Some(start) = mapping.offset(HEADER.start).filter(|start| start + HEADER.len() <= rom.len()) else { return };
    rom[start + 0x15] = mapping.header_byte() | rom[start + 0x15] & FAST_ROM;
    rom[start + 0x17] = (size >> 10).ilog2() as u8;
    // The bytes of any checksum and its complement have the same sum, so placeholders are used while the ROM is summed.
    rom[start + 0x1C..][..4].copy_from_slice(&[0xFF, 0xFF, 0, 0]);
    let sum = (0..size).fold(0_u16, |sum, offset| sum.wrapping_add(rom[mirrored(offset, rom.len())].into()));
    rom[start + 0x1C..][..4].copy_from_slice([(!sum).to_le_bytes(), sum.to_le_bytes()].as_flattened());
}

/// Whether the ROM has a valid header that declares an add-on chip.
pub fn declares_add_on_chip(rom: &[u8]) -> bool {
    let mapping = Mapping::likeliest(rom);
    let chips = mapping.offset(HEADER.start + 0x16).and_then(|offset| rom.get(offset));
    mapping.header_matches(rom) == [true; 2] && chips.is_some_and(|chips| matches!(chips & 0xF, 3..=6 | 9 | 10))
}

/// Whether a file has a valid header, with both a map byte and a checksum pair. Other data is very unlikely to match.
pub fn has_header(file: &[u8]) -> bool {
    let rom = &file[copier_header_bytes(file.len())..];
    Mapping::iter().any(|mapping| mapping.header_matches(rom) == [true; 2])
}

/// A cartridge's memory map, which depends on its add-on chip if it has one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Board {
    Plain(Mapping),
    ExHiRom,
    /// `banks` are the registers that map each quarter of the ROM space, and `window` selects the RAM seen at `$6000`.
    Sa1 {
        banks: [u8; 4],
        window: u8,
    },
    SuperFx,
    Cx4,
}

/// An offset in one of the cartridge's memories.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Rom(usize),
    MainRam(usize),
    ChipRam(usize),
}

const EXHIROM_HEADER: usize = 0x40_FFC0;

impl Board {
    pub fn of_rom(rom: &[u8]) -> Self {
        if rom.get(EXHIROM_HEADER + 0x15).is_some_and(|map_byte| map_byte & 0xEF == 0x25) {
            return Self::ExHiRom;
        }
        Self::Plain(Mapping::likeliest(rom))
    }

    /// The size of the save RAM, if the header gives one. The RAM is mirrored beyond that size.
    pub fn ram_size(self, rom: &[u8]) -> Option<usize> {
        let header = match self {
            Self::Plain(mapping) => mapping.offset(HEADER.start)?,
            Self::ExHiRom => EXHIROM_HEADER,
            Self::Sa1 { .. } | Self::SuperFx | Self::Cx4 => return None,
        };
        rom.get(header + 0x18).filter(|size| (1..=9).contains(*size)).map(|size| 1024 << size)
    }

    /// Maps an address outside WRAM to the cartridge's ROM or RAM.
    pub fn place(self, address: u32) -> Option<Place> {
        let (address, bank, offset) = (address as usize, address as usize >> 16, address as usize & 0xFFFF);
        let is_system = bank & 0x40 == 0;
        let window = offset.checked_sub(0x6000).filter(|_| is_system && offset < 0x8000);
        let half_bank = |banks: usize| (bank % banks) << 15 | offset & 0x7FFF;
        match (self, window) {
            (Self::Plain(Mapping::HiRom) | Self::ExHiRom, Some(at)) => {
                (bank & 0x20 != 0).then_some(Place::MainRam((bank & 31) << 13 | at))
            }
            (Self::Sa1 { window, .. }, Some(at)) => Some(Place::MainRam(usize::from(window & 31) << 13 | at)),
            (Self::SuperFx, Some(at)) => Some(Place::MainRam(at)),
            (Self::Cx4, Some(at)) => Some(Place::ChipRam(at)),
            (Self::Sa1 { .. }, _) if is_system && offset & !0x7FF == 0x3000 => Some(Place::ChipRam(offset & 0x7FF)),
            _ if is_system && offset < 0x8000 => None,
            (Self::Plain(Mapping::LoRom) | Self::Cx4, _) if bank & 0x70 == 0x70 && offset < 0x8000 => {
                Some(Place::MainRam(half_bank(16)))
            }
            (Self::Plain(Mapping::LoRom) | Self::Cx4, _) => Some(Place::Rom(half_bank(0x80))),
            (Self::ExHiRom, _) if bank < 0x80 => Some(Place::Rom(0x40_0000 | address & 0x3F_FFFF)),
            (Self::Plain(Mapping::HiRom) | Self::ExHiRom, _) => Some(Place::Rom(address & 0x3F_FFFF)),
            (Self::Sa1 { banks, .. }, _) => match bank {
                0x40..0x50 => Some(Place::MainRam(address & 0x3_FFFF)),
                0x50..0x80 => None,
                0xC0.. => Some(Place::Rom(usize::from(banks[bank >> 4 & 3] & 7) << 20 | address & 0xF_FFFF)),
                _ => {
                    let quarter = bank >> 6 & 2 | bank >> 5 & 1;
                    let chosen = if banks[quarter] & 0x80 == 0 { quarter } else { usize::from(banks[quarter] & 7) };
                    Some(Place::Rom(chosen << 20 | half_bank(32)))
                }
            },
            (Self::SuperFx, _) => match bank & 0x7F {
                ..0x40 => Some(Place::Rom(half_bank(0x40))),
                0x40..0x60 => Some(Place::Rom(address & 0x1F_FFFF)),
                0x70 | 0x71 => Some(Place::MainRam(address & 0x1_FFFF)),
                _ => None,
            },
        }
    }
}

/// Whether the ROM has a valid header that declares an S-DD1. A Snes9x state does not reveal that chip.
pub fn has_sdd1(rom: &[u8]) -> bool {
    let chips = Mapping::LoRom.offset(HEADER.start + 0x16).and_then(|offset| rom.get(offset));
    Mapping::LoRom.header_matches(rom) == [true; 2] && matches!(chips, Some(0x43 | 0x45))
}

/// The granularity of the page table. No board without an add-on chip maps a smaller range.
const PAGE: usize = 0x2000;

/// A game's ROM and save RAM, mapped on the bus. Add-on chips are not emulated.
#[derive(Clone)]
pub struct Cartridge {
    rom: Arc<[u8]>,
    pub ram: Vec<u8>,
    /// For each page of the address space, the cartridge location of its first byte.
    pages: Arc<[Option<Place>]>,
}

impl Cartridge {
    /// `ram` is a state's save RAM, which an emulator may have made larger than the cartridge's.
    pub fn new(rom: Arc<[u8]>, ram: &[u8]) -> Self {
        let board = Board::of_rom(&rom);
        let mut ram = ram.to_vec();
        ram.resize(board.ram_size(&rom).unwrap_or_default(), 0);
        let page = |address: u32| match board.place(address).filter(|_| !super::is_wram(address))? {
            Place::Rom(offset) => Some(Place::Rom(mirrored(offset, rom.len().next_multiple_of(PAGE)))),
            place => Some(place),
        };
        Self { pages: (0..1 << 24).step_by(PAGE).map(page).collect(), rom, ram }
    }

    #[inline(always)]
    pub fn get(&self, address: u32) -> Option<u8> {
        match (*self.pages.get(address as usize / PAGE)?)? {
            Place::Rom(start) => self.rom.get(start + address as usize % PAGE).copied(),
            _ => Some(self.ram[self.ram_offset(address)?]),
        }
    }

    pub fn set(&mut self, address: u32, value: u8) {
        if let Some(offset) = self.ram_offset(address) {
            self.ram[offset] = value;
        }
    }

    fn ram_offset(&self, address: u32) -> Option<usize> {
        let Place::MainRam(start) = (*self.pages.get(address as usize / PAGE)?)? else { return None };
        (start + address as usize % PAGE).checked_rem(self.ram.len())
    }
}

/// A cache of one ROM page's mapping, so that reads from that page can skip the page table.
#[derive(Clone, Default)]
pub struct RomPage {
    /// Empty until the first page is selected.
    rom: Arc<[u8]>,
    address: u32,
    offset: usize,
}

impl RomPage {
    /// The byte at `address`, if that is in this page.
    #[inline(always)]
    pub fn get(&self, address: u32) -> Option<u8> {
        let within = address.wrapping_sub(self.address) as usize;
        if within < PAGE { self.rom.get(self.offset + within).copied() } else { None }
    }

    /// Selects the page that contains `address`. Returns false, and changes nothing, if the address is not in ROM.
    #[inline(always)]
    pub fn select_page(&mut self, cartridge: &Cartridge, address: u32) -> bool {
        let Some(&Some(Place::Rom(offset))) = cartridge.pages.get(address as usize / PAGE) else { return false };
        if self.rom.is_empty() {
            self.rom = cartridge.rom.clone();
        }
        (self.address, self.offset) = (address - address % PAGE as u32, offset);
        true
    }
}

/// Whether `address` is in a part of the register area where some cartridges have RAM: an SA-1's I-RAM, or save RAM.
pub(super) fn is_ram_window(address: u32) -> bool {
    matches!(super::bus::register_address(address), Some(0x3000..0x3800 | 0x6000..0x8000))
}

/// Whether `address` is WRAM, or RAM on some kind of cartridge.
pub fn may_be_ram(address: u32) -> bool {
    super::is_wram(address) || is_ram_window(address) || matches!(address >> 16, 0x40..=0x43 | 0x70..=0x7D)
}

/// The size of the copier header in a ROM file of this size, or 0 if it has none.
pub fn copier_header_bytes(file_bytes: usize) -> usize {
    if file_bytes % 1024 == 512 { COPIER_HEADER_BYTES } else { 0 }
}

/// Maps an offset into a ROM of `size` bytes. Past the end the ROM is mirrored, and if its size is not a power of two,
/// the smaller last part repeats first.
pub fn mirrored(offset: usize, size: usize) -> usize {
    if offset < size || size == 0 {
        return offset;
    }
    let top = 1 << offset.ilog2();
    if size <= top { mirrored(offset - top, size) } else { top + mirrored(offset - top, size - top) }
}

#[cfg(test)]
mod tests {
    use super::Place::*;
    use super::*;

    #[test]
    fn each_board_has_its_memories_where_the_cartridge_does() {
        let sa1 = Board::Sa1 { banks: [0, 0x85, 2, 6], window: 3 };
        for (board, address, place) in [
            (Board::Plain(Mapping::LoRom), 0x81_8123, Some(Rom(0x8123))),
            (Board::Plain(Mapping::LoRom), 0x71_0010, Some(MainRam(0x8010))),
            (Board::Plain(Mapping::LoRom), 0x00_6000, None),
            (Board::Plain(Mapping::HiRom), 0xC2_0123, Some(Rom(0x2_0123))),
            (Board::Plain(Mapping::HiRom), 0x21_6005, Some(MainRam(0x2005))),
            (Board::ExHiRom, 0x41_0000, Some(Rom(0x41_0000))),
            (Board::ExHiRom, 0xC1_0000, Some(Rom(0x1_0000))),
            (sa1, 0x00_3010, Some(ChipRam(0x10))),
            (sa1, 0x00_6010, Some(MainRam(0x6010))),
            (sa1, 0x21_8000, Some(Rom(0x50_8000))),
            (sa1, 0xA0_8000, Some(Rom(0x30_0000))),
            (sa1, 0xF1_0000, Some(Rom(0x61_0000))),
            (Board::SuperFx, 0x41_0002, Some(Rom(0x1_0002))),
            (Board::SuperFx, 0x71_0002, Some(MainRam(0x1_0002))),
        ] {
            assert_eq!(board.place(address), place, "{board:?} at {address:06X}");
        }
    }

    #[test]
    fn the_last_part_of_an_odd_rom_repeats() {
        assert_eq!([0x30_0001, 0x40_0001].map(|offset| mirrored(offset, 0x30_0000)), [0x20_0001, 1]);
    }
}
