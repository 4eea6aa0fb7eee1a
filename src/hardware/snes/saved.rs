//! An SNES at one moment, in the terms that every emulator's save state can be read into.

use serde::{Deserialize, Serialize};

use super::cartridge::Board;
use super::cpu::Cpu;
use crate::hardware::{Colour, Region};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedChannel {
    pub dmap: u8,
    pub bbad: u8,
    pub table: u32,
    /// DAS.
    pub count: u16,
    pub indirect_bank: u8,
    /// How far the channel had read.
    pub reached: u16,
    /// NLTR: repeat in bit 7, and below it the lines left of the entry that it was in.
    pub line_counter: u8,
    /// `$43xB`. One game keeps code in its channels' registers.
    pub spare: u8,
}

impl SavedChannel {
    /// `$43x0` to `$43xA`.
    pub fn registers(self) -> [u8; 11] {
        let ([low, high, bank, _], [count, reached]) =
            (self.table.to_le_bytes(), [self.count, self.reached].map(u16::to_le_bytes));
        [
            self.dmap,
            self.bbad,
            low,
            high,
            bank,
            count[0],
            count[1],
            self.indirect_bank,
            reached[0],
            reached[1],
            self.line_counter,
        ]
    }

    /// Whether the pattern, the port and the table's address all hold `byte`.
    pub fn is_filled_with(self, byte: u8) -> bool {
        // Emulators do not all keep bit 5 of DMAP, which does nothing.
        let [low, high, bank, _] = self.table.to_le_bytes();
        [self.dmap & !0x20 | byte & 0x20, self.bbad, low, high, bank] == [byte; 5]
    }
}

/// What a state holds of the cartridge.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct CartridgeRam {
    /// The cartridge's wiring, which a state shows only for some add-on chips.
    pub board: Option<Board>,
    pub has_add_on_chip: bool,
    pub main: Vec<u8>,
    /// The RAM inside an SA-1 or a Cx4.
    pub chip: Vec<u8>,
}

/// The CPU, and the registers that only it uses.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedProcessor {
    pub cpu: Cpu,
    /// `$4200` to `$420D`, as they were last written.
    pub controls: [u8; 14],
    /// `$4214` to `$4217`.
    pub results: [u16; 2],
    /// RDNMI's and TIMEUP's flags.
    pub nmi_flag: bool,
    pub irq_flag: bool,
    /// An NMI has been raised, and the CPU has yet to take it.
    pub is_nmi_due: bool,
    /// What the sound CPU shows at `$2140` to `$2143`.
    pub sound_ports: [u8; 4],
}

/// Serde leaves the memories out. They are better stored as plain bytes.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SnesState {
    pub region: Region,
    /// `$2100` to `$2133`, of which those that are written twice mean nothing.
    pub registers: Vec<u8>,
    /// `$210D` to `$2114`.
    pub scrolls: [u16; 8],
    /// `$211B` to `$2120`, then Mode 7's own scroll.
    pub mode7: [u16; 8],
    pub fixed_colour: Colour,
    pub scroll_latch: u8,
    pub mode7_latch: u8,
    pub wram_address: u32,
    pub hdmaen: u8,
    pub channels: [SavedChannel; 8],
    pub processor: SavedProcessor,
    /// The line on which it was saved, and the master cycle in that line.
    pub line: u32,
    pub clock: u32,
    /// Which of an interlaced picture's two fields comes next.
    pub is_odd_field: bool,
    #[serde(skip)]
    pub vram: Vec<u8>,
    #[serde(skip)]
    pub cgram: Vec<u8>,
    #[serde(skip)]
    pub oam: Vec<u8>,
    #[serde(skip)]
    pub wram: Vec<u8>,
    #[serde(skip)]
    pub cartridge: CartridgeRam,
}

impl SnesState {
    /// Whether the timer is set to raise an IRQ.
    pub fn has_interrupt(&self) -> bool {
        self.processor.controls[0] & 0x30 != 0
    }
}
