//! An engine's tile and map memory.

use crate::hardware::drawing::{ANY_INDEX, MIRRORED, TileRows, zeroed};

pub struct Vram {
    /// With room for a window that starts at the end, which holds what is read beyond it.
    bytes: Box<[u8; Self::BYTES + ANY_INDEX]>,
    four_bit_rows: TileRows,
    /// Engine B's memory repeats. Beyond engine A's there is nothing.
    repeats: bool,
    /// Since this was last taken.
    pub changed: bool,
}

impl Vram {
    pub const BYTES: usize = 0x2_0000;

    pub fn new(repeats: bool) -> Self {
        Self { bytes: zeroed(), four_bit_rows: TileRows::new(), repeats, changed: false }
    }

    pub fn set_byte(&mut self, offset: usize, byte: u8) {
        self.changed = true;
        self.bytes[offset] = byte;
        if self.repeats && offset < ANY_INDEX {
            self.bytes[Self::BYTES + offset] = byte;
        }
        let (old, shift) = (self.four_bit_rows.reader()(offset as u32 / 4), 16 * (offset % 4));
        let pixels = u64::from(byte & 15) | u64::from(byte >> 4) << 8;
        self.four_bit_rows.set(offset / 4, old & !(0xFFFF << shift) | pixels << shift);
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
    pub fn first_row<const DEPTH: usize>(&self, address: usize) -> u32 {
        (self.resolve(address) / DEPTH) as u32
    }

    /// Gives a tile's row by its number, with a byte for each pixel. A row beyond the end is transparent.
    #[inline(always)]
    pub fn rows<const DEPTH: usize>(&self) -> impl Fn(u32) -> u64 + Copy {
        let (four_bits, eight_bits) = (self.four_bit_rows.reader(), self.bytes[..Self::BYTES].as_chunks::<8>().0);
        move |number| match DEPTH {
            4 => four_bits(number),
            _ => {
                let row = eight_bits.get((number & !MIRRORED) as usize).copied().unwrap_or_default();
                if number & MIRRORED == 0 { u64::from_le_bytes(row) } else { u64::from_be_bytes(row) }
            }
        }
    }
}
