//! One DMA channel's registers, `$43x0` to `$43xB`.

use serde::{Deserialize, Serialize};

use crate::files::hex;
use crate::hardware::ChannelState;

/// DMAP, at `$43x0`.
///
/// ```text
/// 7  6  5  4  3  2 1 0
/// |  |     |  |  pattern
/// |  |     |  fixed address (general DMA)
/// |  |     decrementing address (general DMA)
/// |  indirect (HDMA)
/// B-bus to A-bus
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Dmap(#[serde(with = "hex")] pub u8);

impl Dmap {
    /// The port that each byte of a unit goes to, as an offset from BBAD.
    pub fn pattern(self) -> &'static [u8] {
        const PATTERNS: [&[u8]; 8] =
            [&[0], &[0, 1], &[0, 0], &[0, 0, 1, 1], &[0, 1, 2, 3], &[0, 1, 0, 1], &[0, 0], &[0, 0, 1, 1]];
        PATTERNS[usize::from(self.0 & 7)]
    }

    pub fn is_reversed(self) -> bool {
        self.0 & 0x80 != 0
    }

    pub fn is_indirect(self) -> bool {
        self.0 & 0x40 != 0
    }

    pub fn with_indirect(self, indirect: bool) -> Self {
        Self(self.0 & !0x40 | u8::from(indirect) << 6)
    }

    /// The amount that general DMA adds to its address after each byte.
    pub fn address_step(self) -> i16 {
        match self.0 >> 3 & 3 {
            0 => 1,
            2 => -1,
            _ => 0,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Channel {
    pub dmap: Dmap,
    /// BBAD.
    pub port: u8,
    /// A1T: general DMA's current address, and the start of the HDMA table.
    pub start: u16,
    /// A1B.
    pub bank: u8,
    /// DAS: general DMA's byte count, and HDMA's indirect pointer.
    pub count_or_pointer: u16,
    /// DASB.
    pub indirect_bank: u8,
    /// A2A: HDMA's current address in the table.
    pub table: u16,
    /// NLTR: the repeat flag in bit 7, and the lines left in bits 0 to 6.
    pub line_counter: u8,
    /// The unused byte at `$43xB` and `$43xF`.
    pub spare: u8,
    /// HDMA has reached the table's terminator in this frame.
    pub finished: bool,
    /// HDMA will transfer a unit on the next line.
    pub do_transfer: bool,
    /// The number of bytes that general DMA has moved, or `None` until the channel starts.
    pub dma_position: Option<u16>,
    /// The last read of the table was at `$FFFF`, so the address has wrapped within its bank.
    pub table_wrapped: bool,
    /// The same, for the last read through the indirect pointer.
    pub pointer_wrapped: bool,
}

impl Channel {
    pub const POWER_ON: Self = Self {
        dmap: Dmap(0xFF),
        port: 0xFF,
        start: 0xFFFF,
        bank: 0xFF,
        count_or_pointer: 0xFFFF,
        indirect_bank: 0xFF,
        table: 0xFFFF,
        line_counter: 0xFF,
        spare: 0xFF,
        finished: false,
        do_transfer: false,
        dma_position: None,
        table_wrapped: false,
        pointer_wrapped: false,
    };

    pub fn write(&mut self, register: u8, value: u8) {
        let low = |word: &mut u16| *word = *word & 0xFF00 | u16::from(value);
        let high = |word: &mut u16| *word = *word & 0x00FF | u16::from(value) << 8;
        match register {
            0x0 => self.dmap = Dmap(value),
            0x1 => self.port = value,
            0x2 => low(&mut self.start),
            0x3 => high(&mut self.start),
            0x4 => self.bank = value,
            0x5 => low(&mut self.count_or_pointer),
            0x6 => high(&mut self.count_or_pointer),
            0x7 => self.indirect_bank = value,
            0x8 => low(&mut self.table),
            0x9 => high(&mut self.table),
            0xA => self.line_counter = value,
            0xB | 0xF => self.spare = value,
            _ => {}
        }
    }

    /// Reads a register, or returns `None` for open bus.
    pub fn read(self, register: u8) -> Option<u8> {
        match register {
            0x0..=0xB => Some(self.state().0[usize::from(register)]),
            0xF => Some(self.spare),
            _ => None,
        }
    }

    /// Packs the twelve register bytes, followed by `do_transfer` and `finished`.
    pub fn state(self) -> ChannelState {
        let mut bytes = [0; 16];
        bytes[..2].copy_from_slice(&[self.dmap.0, self.port]);
        bytes[2..5].copy_from_slice(&long_address(self.bank, self.start).to_le_bytes()[..3]);
        bytes[5..8].copy_from_slice(&long_address(self.indirect_bank, self.count_or_pointer).to_le_bytes()[..3]);
        bytes[8..10].copy_from_slice(&self.table.to_le_bytes());
        bytes[10..14].copy_from_slice(&[self.line_counter, self.spare, self.do_transfer.into(), self.finished.into()]);
        ChannelState(bytes)
    }
}

pub(super) fn long_address(bank: u8, offset: u16) -> u32 {
    u32::from(bank) << 16 | u32::from(offset)
}

/// The address of a channel's first register.
pub fn channel_address(channel: u8) -> u32 {
    0x4300 + 16 * u32::from(channel)
}

/// The channel that `address` belongs to, and the address of the same register in channel 0.
pub fn channel_register(address: u32) -> Option<(u8, u32)> {
    (0x4300..0x4380).contains(&address).then_some(((address >> 4) as u8 & 7, address & !0x70))
}

pub fn describe_channel(ChannelState(bytes): ChannelState) -> Vec<(&'static str, String)> {
    let byte = |index: usize| format!("{:02X}", bytes[index]);
    let word = |index: usize| byte(index + 1) + &byte(index);
    let flag = |index: usize| if bytes[index] == 0 { "no" } else { "yes" }.to_owned();
    vec![
        ("DMAP", byte(0)),
        ("BBAD", byte(1)),
        ("A1B", byte(4)),
        ("A1T", word(2)),
        ("DASB", byte(7)),
        ("DAS", word(5)),
        ("A2A", word(8)),
        ("NLTR", byte(10)),
        ("Will send", flag(12)),
        ("Finished", flag(13)),
    ]
}
