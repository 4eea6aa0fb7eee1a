//! An engine's tile and map memory.

use crate::hardware::drawing::{MIRRORED, TileRows, U16_RANGE, zeroed};

pub struct Vram {
    /// Padded so that [`Self::bytes_from`] can start at any address. The padding holds whatever a read past the end
    /// returns: a mirror of the start, or zeros.
    bytes: Box<[u8; Self::BYTES + U16_RANGE]>,
    four_bit_rows: TileRows,
    /// Whether addresses past the end wrap, as in engine B. In engine A they read as zero.
    repeats: bool,
    /// Set by every write, and cleared when the engine invalidates its cached map rows.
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
        if self.repeats && offset < U16_RANGE {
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

    /// The 64 KiB that start at `address`.
    pub fn bytes_from(&self, address: usize) -> &[u8; U16_RANGE] {
        &self.bytes[self.resolve(address)..].as_chunks().0[0]
    }

    /// The number of the top row of the tile at `address`.
    #[inline(always)]
    pub fn first_row<const DEPTH: usize>(&self, address: usize) -> u32 {
        (self.resolve(address) / DEPTH) as u32
    }

    /// Returns a function that looks up a tile row by its number, with a byte per pixel. Rows past the end of VRAM are
    /// transparent.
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
