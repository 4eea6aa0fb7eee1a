//! VRAM, which holds the tiles and maps, and its data port.

use crate::hardware::drawing::{TileRows, U16_RANGE, zeroed};

const WORDS: usize = 0x8000;
/// Mode 7 uses only the first half of VRAM.
const PLANE_WORDS: usize = WORDS / 2;

/// Expands one bitplane byte to a byte per pixel, with the leftmost pixel in the low byte.
const SPREAD: [u64; 256] = {
    let mut table = [0; 256];
    let mut index = 0;
    while index < 256 * 8 {
        let (byte, pixel) = (index / 8, index % 8);
        table[byte] |= (byte as u64 >> (7 - pixel) & 1) << (8 * pixel);
        index += 1;
    }
    table
};

/// The raw words, with decoded copies for each format that the PPU reads. Every write updates the copies.
#[derive(Clone)]
pub struct Vram {
    words: Box<[u16; WORDS]>,
    two_bit_rows: TileRows,
    four_bit_rows: TileRows,
    /// Mode 7's map, with each entry stored as its tile's offset in `plane_pixels`.
    plane_map: Box<[u16; U16_RANGE]>,
    plane_pixels: Box<[u8; 2 * U16_RANGE]>,
    /// Set by every write, and cleared when the PPU invalidates its cached map rows.
    pub changed: bool,
    /// VMAIN.
    pub control: u8,
    pub address: u16,
    read_latch: u16,
}

impl Vram {
    pub fn new() -> Self {
        Self {
            words: zeroed(),
            two_bit_rows: TileRows::new(),
            four_bit_rows: TileRows::new(),
            plane_map: zeroed(),
            plane_pixels: zeroed(),
            changed: false,
            control: 0,
            address: 0,
            read_latch: 0,
        }
    }

    #[inline(always)]
    pub fn word(&self, address: usize) -> u16 {
        self.words[address % WORDS]
    }

    /// A row of one of a map's 32x32 screens.
    #[inline(always)]
    pub fn map_row(&self, address: usize) -> &[u16; 32] {
        &self.words.as_chunks().0[address % WORDS / 32]
    }

    /// The number of a tile's top row, for use with [`Self::rows`]. `base` is the word address of tile 0.
    #[inline(always)]
    pub fn first_row<const DEPTH: usize>(base: usize, tile: usize) -> u32 {
        (match DEPTH {
            2 => (base + 8 * tile) % WORDS,
            4 => (base / 2 + 8 * tile) % (WORDS / 2),
            _ => (base / 2 + 16 * tile) % (WORDS / 2),
        }) as u32
    }

    /// Returns a function that looks up a tile row by its number, with a byte per pixel.
    #[inline(always)]
    pub fn rows<const DEPTH: usize>(&self) -> impl Fn(u32) -> u64 + Copy {
        let row = if DEPTH == 2 { &self.two_bit_rows } else { &self.four_bit_rows }.reader();
        move |number| if DEPTH == 8 { row(number) | row(number | 8) << 4 } else { row(number) }
    }

    /// A pixel of the tile in one cell of Mode 7's map. `tile_offset` is from 0 to 63.
    #[inline(always)]
    pub fn plane_pixel(&self, cell: u16, tile_offset: u16) -> u8 {
        self.plane_pixels[usize::from(self.plane_map[usize::from(cell)]) + usize::from(tile_offset)]
    }

    pub fn first_tile_pixel(&self, tile_offset: u16) -> u8 {
        self.plane_pixels[usize::from(tile_offset)]
    }

    /// Copies `bytes` into VRAM. `offset` is in bytes, not words.
    pub fn load(&mut self, offset: usize, bytes: &[u8]) {
        let (odd_start, rest) = bytes.split_at((offset % 2).min(bytes.len()));
        let (words, odd_end) = rest.as_chunks();
        odd_start.iter().for_each(|&byte| self.set_byte(offset, byte));
        (offset.div_ceil(2)..).zip(words).for_each(|(index, &word)| self.set_word(index % WORDS, word));
        odd_end.iter().for_each(|&byte| self.set_byte(offset + bytes.len() - 1, byte));
    }

    fn set_byte(&mut self, address: usize, value: u8) {
        let index = address / 2 % WORDS;
        let mut bytes = self.words[index].to_le_bytes();
        bytes[address % 2] = value;
        self.set_word(index, bytes);
    }

    #[inline(always)]
    fn set_word(&mut self, index: usize, [low, high]: [u8; 2]) {
        self.changed = true;
        self.words[index] = u16::from_le_bytes([low, high]);
        self.two_bit_rows.set(index, SPREAD[usize::from(low)] | SPREAD[usize::from(high)] << 1);
        let two_bits = self.two_bit_rows.reader();
        self.four_bit_rows
            .set(index / 16 * 8 + index % 8, two_bits(index as u32 & !8) | two_bits(index as u32 | 8) << 2);
        if index < PLANE_WORDS {
            (self.plane_map[index], self.plane_pixels[index]) = (64 * u16::from(low), high);
        }
    }

    pub fn set_address_byte(&mut self, high: bool, value: u8, accessible: bool) {
        let mut bytes = self.address.to_le_bytes();
        bytes[usize::from(high)] = value;
        self.address = u16::from_le_bytes(bytes);
        self.fill_latch(accessible);
    }

    /// Writes VMDATAL or VMDATAH. If VRAM is not accessible the write is lost, but the address still increments.
    pub fn write(&mut self, high: bool, value: u8, accessible: bool) {
        if accessible {
            self.set_byte(2 * self.remapped_address() + usize::from(high), value);
        }
        if self.steps_after(high) {
            self.step();
        }
    }

    /// Reads a byte of the read latch. The latch is refilled before the address increments, so the first word is
    /// returned twice.
    pub fn read(&mut self, high: bool, accessible: bool) -> u8 {
        let value = self.read_latch.to_le_bytes()[usize::from(high)];
        if self.steps_after(high) {
            self.fill_latch(accessible);
            self.step();
        }
        value
    }

    fn fill_latch(&mut self, accessible: bool) {
        self.read_latch = if accessible { self.word(self.remapped_address()) } else { 0 };
    }

    fn steps_after(&self, high: bool) -> bool {
        high == (self.control & 0x80 != 0)
    }

    fn step(&mut self) {
        self.address = self.address.wrapping_add([1, 32, 128, 128][usize::from(self.control & 3)]);
    }

    fn remapped_address(&self) -> usize {
        let address = usize::from(self.address);
        let bits = match self.control >> 2 & 3 {
            0 => return address,
            remap => 7 + usize::from(remap),
        };
        let mask = (1 << bits) - 1;
        address & !mask | address << 3 & mask | (address & mask) >> (bits - 3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_load_can_start_and_end_in_the_middle_of_a_word() {
        let mut vram = Vram::new();
        vram.load(0, &[9; 6]);
        vram.load(1, &[1, 2, 3, 4]);
        assert_eq!([0, 1, 2].map(|address| vram.word(address)), [0x0109, 0x0302, 0x0904]);
    }
}
