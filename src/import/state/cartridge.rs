//! Where an SNES cartridge has its ROM and RAM on the bus.

use crate::hardware::snes::{HEADER, Mapping};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Board {
    Plain(Mapping),
    ExHiRom,
    /// With the registers that choose each quarter of the ROM, and the RAM at `$6000`.
    Sa1 {
        banks: [u8; 4],
        window: u8,
    },
    SuperFx,
    Cx4,
}

/// What a state holds of the cartridge.
#[derive(Default)]
pub struct CartridgeRam {
    /// Known if it has a chip.
    pub board: Option<Board>,
    pub main: Vec<u8>,
    /// The RAM inside an SA-1 or a Cx4.
    pub chip: Vec<u8>,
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
        // Homebrew often has no true header, but it does start with a likely instruction.
        let starts_well = |mapping: &Mapping| {
            let byte = |address: u32| rom.get(mapping.offset(address)?).copied();
            let first = || byte(u16::from_le_bytes([byte(0xFFFC)?, byte(0xFFFD)?]).into());
            matches!(first(), Some(0x78 | 0x18 | 0x38 | 0x9C | 0x4C | 0x5C | 0xC2 | 0xE2))
        };
        Self::Plain(Mapping::of_rom(rom).or(Mapping::ALL.into_iter().find(starts_well)).unwrap_or(Mapping::LoRom))
    }

    /// The size at which save RAM repeats, where the header gives it.
    pub fn ram_size(self, rom: &[u8]) -> Option<usize> {
        let header = match self {
            Self::Plain(mapping) => mapping.offset(HEADER.start)?,
            Self::ExHiRom => EXHIROM_HEADER,
            Self::Sa1 { .. } | Self::SuperFx | Self::Cx4 => return None,
        };
        rom.get(header + 0x18).filter(|size| (1..=9).contains(*size)).map(|size| 1024 << size)
    }

    /// For an address outside WRAM.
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

/// Where an offset lands in a ROM of `size` bytes, whose parts repeat to fill the space.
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
