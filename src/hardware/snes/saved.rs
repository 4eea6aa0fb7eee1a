//! A snapshot of an SNES, in a common form that every emulator's save state is converted to.

use serde::{Deserialize, Serialize};

use super::cartridge::Board;
use super::cpu::Cpu;
use crate::hardware::{Colour, Region};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedChannel {
    pub dmap: u8,
    pub bbad: u8,
    /// A1B and A1T: the address of the table's start.
    pub table: u32,
    /// DAS.
    pub count: u16,
    pub indirect_bank: u8,
    /// A2A: the address that the channel had reached in its table.
    pub reached: u16,
    /// NLTR: the repeat flag in bit 7, and the lines left of the current entry in bits 0 to 6.
    pub line_counter: u8,
    /// The unused byte at `$43xB`. It is saved because at least one game keeps code in the channel registers.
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
        // Bit 5 of DMAP is unused, and some emulators do not save it.
        let [low, high, bank, _] = self.table.to_le_bytes();
        [self.dmap & !0x20 | byte & 0x20, self.bbad, low, high, bank] == [byte; 5]
    }
}

/// The cartridge's RAM, and whatever else a save state reveals about the cartridge.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct CartridgeRam {
    /// The cartridge's memory map. A state reveals it only for some add-on chips.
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
    /// An NMI has been raised, and the CPU has not yet entered the handler.
    pub is_nmi_due: bool,
    /// The values that the sound CPU has put in `$2140` to `$2143`.
    pub sound_ports: [u8; 4],
}

/// The state of the whole console. Serde skips the memories, which are better stored as raw bytes.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SnesState {
    pub region: Region,
    /// The last byte written to each of `$2100` to `$2133`. The write-twice registers are in the next two fields
    /// instead.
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
    /// The line on which the state was saved.
    pub line: u32,
    /// The master cycle within `line`.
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
    /// Whether the H/V timer IRQ is enabled.
    pub fn has_timer_irq(&self) -> bool {
        self.processor.controls[0] & 0x30 != 0
    }
}
