//! The address ranges of each console's RAM, ROM and video memory.

use std::ops::Range;

use super::{Block, Console, Space, Width, arm};

/// The number of palette entries for each GBA or DS screen, including the sprites' colours.
const COLOURS_PER_ENGINE: u16 = 512;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VideoMemory {
    Vram,
    Palette,
    Oam,
}

impl Console {
    /// The address space and start address of a screen's VRAM, palette or OAM.
    pub(crate) fn start_of(self, memory: VideoMemory, screen: usize) -> (Space, u32) {
        let screen = screen as u32;
        match (self, memory) {
            (Self::Snes, VideoMemory::Vram) => (Space::Vram, 0),
            (Self::Snes, VideoMemory::Palette) => (Space::Cgram, 0),
            (Self::Snes, VideoMemory::Oam) => (Space::Oam, 0),
            (_, VideoMemory::Vram) => (Space::Bus, arm::VRAM + arm::ENGINE_B_VRAM * screen),
            (_, VideoMemory::Palette) => (Space::Bus, arm::PALETTE + 0x400 * screen),
            (_, VideoMemory::Oam) => (Space::Bus, arm::OAM + 0x400 * screen),
        }
    }

    /// The screen whose registers, palette or sprite table `address` is in.
    pub(crate) fn screen_at(self, address: u32) -> usize {
        let lower_bit = match address & 0xFF00_0000 {
            arm::IO => arm::ENGINE_B_IO,
            arm::PALETTE | arm::OAM => 0x400,
            _ => 0,
        };
        usize::from(self.screens() > 1 && address & lower_bit != 0)
    }

    /// Whether `address` is a read-only or unused address among the video registers.
    pub(crate) fn ignores_writes(self, address: u32) -> bool {
        match self {
            Self::Snes => matches!(address, 0x2134..0x2140 | 0x2184..0x2200),
            Self::Gba | Self::Nds => {
                matches!((address & !arm::ENGINE_B_IO).wrapping_sub(arm::IO), 0x06 | 0x4E | 0x56..0x60)
            }
        }
    }

    /// The palette entry that shows behind a screen's layers.
    pub(crate) fn backdrop(self, screen: usize) -> u16 {
        COLOURS_PER_ENGINE * screen as u16
    }

    /// The palette entry at `address`, on consoles whose palette is on the bus.
    pub(crate) fn palette_index(self, address: u32) -> Option<u16> {
        let index = address.checked_sub(arm::PALETTE)? / 2;
        (self != Self::Snes && (index as usize) < self.palette_size()).then_some(index as u16)
    }

    /// The total number of palette entries, including the sprites' colours.
    pub(crate) fn palette_size(self) -> usize {
        if self == Self::Snes { 256 } else { usize::from(COLOURS_PER_ENGINE) * self.screens() }
    }

    pub(crate) fn palette_block(self, first: u16, colours: &[u16]) -> Block {
        let (space, start) = self.start_of(VideoMemory::Palette, 0);
        let bytes: Vec<u8> = colours.iter().flat_map(|colour| colour.to_le_bytes()).collect();
        Block { space, address: start + 2 * u32::from(first), bytes: bytes.into() }
    }

    /// The alignment of a layer's tile base, in bytes.
    pub(crate) fn tile_base_step(self) -> usize {
        if self == Self::Snes { 0x2000 } else { 0x4000 }
    }

    /// The ROM addresses available for tables, leaving room for a program at the start. The DS has no ROM on its bus.
    pub(crate) fn table_rom(self) -> Range<u32> {
        match self {
            Self::Snes => 0x81_8000..0x100_0000,
            Self::Gba => 0x0800_1000..0x0900_0000,
            Self::Nds => 0..0,
        }
    }

    pub(crate) fn table_ram(self) -> Range<u32> {
        match self {
            Self::Snes => 0x7E_2000..0x80_0000,
            Self::Gba => 0x0200_0000..0x0204_0000,
            Self::Nds => 0x0200_0000..0x021C_0000,
        }
    }

    /// The address of the first byte of a cartridge's ROM.
    pub(crate) fn rom_start(self) -> u32 {
        if self == Self::Snes { super::snes::DEFAULT_BASE } else { 0x0800_0000 }
    }

    pub(crate) fn last_address(self) -> u32 {
        if self == Self::Snes { 0xFF_FFFF } else { 0x0FFF_FFFF }
    }

    /// Like [`Self::last_address`], including the bit that marks a write by the DS's ARM7.
    pub(crate) fn last_store_address(self) -> u32 {
        self.last_address() | if self == Self::Nds { arm::ARM7_BUS } else { 0 }
    }

    /// Whether a game can have a variable at `address`.
    pub(crate) fn may_be_ram(self, address: u32) -> bool {
        match self {
            Self::Snes => super::snes::cartridge::may_be_ram(address),
            Self::Gba | Self::Nds => {
                matches!(arm::Area::at(self, address), arm::Area::MainRam | arm::Area::FastRam)
                    || arm::Area::is_tcm(self, address)
            }
        }
    }

    /// Whether a channel can read cartridge ROM. The GBA's DMA0 cannot.
    pub(crate) fn reads_rom(self, channel: u8) -> bool {
        (self, channel) != (Self::Gba, 0)
    }

    /// The widest single write that a set-up can make.
    pub(crate) fn widest_store(self) -> Width {
        if self == Self::Snes { Width::Byte } else { Width::Word }
    }
}
