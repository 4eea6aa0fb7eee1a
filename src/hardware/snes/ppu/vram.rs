//! Tile and map memory, with its port.

const WORDS: usize = 0x8000;

/// Each bit of a byte moved to a byte of its own, leftmost pixel lowest.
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

pub struct Vram {
    words: Box<[u16; WORDS]>,
    /// Every word decoded as two bit planes of eight pixels, a byte each.
    planes: Box<[u64; WORDS]>,
    /// VMAIN.
    pub control: u8,
    address: u16,
    read_latch: u16,
}

fn zeroed<T: Clone + Default>() -> Box<[T; WORDS]> {
    vec![T::default(); WORDS].try_into().unwrap_or_else(|_| unreachable!("the length is WORDS"))
}

impl Vram {
    pub fn new() -> Self {
        Self { words: zeroed(), planes: zeroed(), control: 0, address: 0, read_latch: 0 }
    }

    #[inline(always)]
    pub fn word(&self, address: usize) -> u16 {
        self.words[address % WORDS]
    }

    /// Eight pixels of a tile, a byte each, from the address of their first two planes.
    #[inline(always)]
    pub fn tile_row<const DEPTH: usize>(&self, address: usize) -> u64 {
        (0..DEPTH / 2).fold(0, |row, pair| row | self.planes[(address + 8 * pair) % WORDS] << (2 * pair))
    }

    pub fn set_byte(&mut self, address: usize, value: u8) {
        let index = address / 2 % WORDS;
        let mut bytes = self.words[index].to_le_bytes();
        bytes[address % 2] = value;
        self.words[index] = u16::from_le_bytes(bytes);
        self.planes[index] = SPREAD[usize::from(bytes[0])] | SPREAD[usize::from(bytes[1])] << 1;
    }

    pub fn set_address_byte(&mut self, high: bool, value: u8, open: bool) {
        let mut bytes = self.address.to_le_bytes();
        bytes[usize::from(high)] = value;
        self.address = u16::from_le_bytes(bytes);
        self.fill_latch(open);
    }

    /// A write to closed memory is lost, but the address steps all the same.
    pub fn write(&mut self, high: bool, value: u8, open: bool) {
        if open {
            self.set_byte(2 * self.remapped_address() + usize::from(high), value);
        }
        if self.steps_after(high) {
            self.step();
        }
    }

    /// The latch is refilled before the address steps, so the first word arrives twice.
    pub fn read(&mut self, high: bool, open: bool) -> u8 {
        let value = self.read_latch.to_le_bytes()[usize::from(high)];
        if self.steps_after(high) {
            self.fill_latch(open);
            self.step();
        }
        value
    }

    fn fill_latch(&mut self, open: bool) {
        self.read_latch = if open { self.word(self.remapped_address()) } else { 0 };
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
