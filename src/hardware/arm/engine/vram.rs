//! An engine's tile and map memory.

use crate::hardware::drawing::{ANY_INDEX, zeroed};

pub struct Vram {
    /// With room for a window that starts at the end, which holds what is read beyond it.
    bytes: Box<[u8; Self::BYTES + ANY_INDEX]>,
    /// The rows of all 4-bit tiles, with a byte for each pixel.
    four_bit_rows: Box<[u64; ANY_INDEX]>,
    /// Engine B's memory repeats. Beyond engine A's there is nothing.
    repeats: bool,
    /// Since this was last taken.
    pub changed: bool,
}

impl Vram {
    pub const BYTES: usize = 0x2_0000;

    pub fn new(repeats: bool) -> Self {
        Self { bytes: zeroed(), four_bit_rows: zeroed(), repeats, changed: false }
    }

    pub fn set_byte(&mut self, offset: usize, byte: u8) {
        self.changed = true;
        self.bytes[offset] = byte;
        if self.repeats && offset < ANY_INDEX {
            self.bytes[Self::BYTES + offset] = byte;
        }
        let (row, shift) = (&mut self.four_bit_rows[offset / 4], 16 * (offset % 4));
        *row = *row & !(0xFFFF << shift) | (u64::from(byte & 15) | u64::from(byte >> 4) << 8) << shift;
    }

    #[inline(always)]
    fn resolve(&self, address: usize) -> usize {
        if self.repeats { address % Self::BYTES } else { address.min(Self::BYTES) }
    }

    #[inline(always)]
    pub fn byte(&self, address: usize) -> u8 {
        self.bytes[self.resolve(address)]
    }

    #[inline(always)]
    pub fn halfword(&self, address: usize) -> u16 {
        let offset = self.resolve(address);
        u16::from_le_bytes([self.bytes[offset], self.bytes[offset + 1]])
    }

    /// What lies from `address` on.
    pub fn window(&self, address: usize) -> &[u8; ANY_INDEX] {
        &self.bytes[self.resolve(address)..].as_chunks().0[0]
    }

    /// The number of the top row of the tile at `address`.
    #[inline(always)]
    pub fn first_row<const DEPTH: usize>(&self, address: usize) -> u16 {
        (self.resolve(address) / DEPTH) as u16
    }

    /// Eight pixels, a byte each. A row beyond the end is transparent.
    #[inline(always)]
    pub fn row<const DEPTH: usize>(&self, number: u16) -> u64 {
        match DEPTH {
            4 => self.four_bit_rows[usize::from(number)],
            _ => self.bytes[..Self::BYTES]
                .as_chunks()
                .0
                .get(usize::from(number))
                .map_or(0, |&row| u64::from_le_bytes(row)),
        }
    }
}
