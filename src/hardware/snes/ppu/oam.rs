//! OAM, the sprite table, and its data port.

/// The offset of the 32-byte table that holds each sprite's size bit and the top bit of its X.
const UPPER_TABLE: usize = 512;

#[derive(Clone)]
pub struct Oam {
    pub bytes: [u8; 544],
    /// OAMADD: the word address to reload, with priority rotation in bit 15.
    oamadd: u16,
    /// The port's current byte address.
    address: usize,
    /// The even byte of a word, latched until the odd byte is written.
    write_latch: u8,
    /// Set by every write, and cleared when the sprites are next sorted into rows.
    pub changed: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Sprite {
    pub x: i32,
    pub y: u8,
    pub tile: u8,
    pub second_page: bool,
    pub palette: u8,
    pub priority: usize,
    pub flip_x: bool,
    pub flip_y: bool,
    pub large: bool,
}

impl Oam {
    pub fn new() -> Self {
        Self { bytes: [0; 544], oamadd: 0, address: 0, write_latch: 0, changed: true }
    }

    fn index(address: usize) -> usize {
        if address < UPPER_TABLE { address } else { UPPER_TABLE + address % 32 }
    }

    pub fn set_byte(&mut self, address: usize, value: u8) {
        self.bytes[Self::index(address)] = value;
        self.changed = true;
    }

    pub fn set_address(&mut self, oamadd: u16) {
        self.oamadd = oamadd;
        self.reload_address();
    }

    pub fn reload_address(&mut self) {
        self.address = usize::from(self.oamadd & 0x1FF) * 2;
    }

    /// Writes OAMDATA. During the picture, a real console writes to whichever address sprite evaluation is using. Here
    /// the write is dropped.
    pub fn write(&mut self, value: u8, accessible: bool) {
        let address = self.step();
        if address.is_multiple_of(2) {
            self.write_latch = value;
        }
        if accessible && address >= UPPER_TABLE {
            self.set_byte(address, value);
        } else if accessible && address % 2 == 1 {
            self.set_byte(address - 1, self.write_latch);
            self.set_byte(address, value);
        }
    }

    pub fn read(&mut self) -> u8 {
        self.bytes[Self::index(self.step())]
    }

    fn step(&mut self) -> usize {
        let next = (self.address + 1) % 1024;
        std::mem::replace(&mut self.address, next)
    }

    /// The number of the sprite with the highest priority: 0, unless priority rotation is on.
    pub fn first_sprite(&self) -> u32 {
        if self.oamadd & 0x8000 == 0 { 0 } else { self.address as u32 / 4 % 128 }
    }

    #[inline]
    pub fn sprite(&self, index: usize) -> Sprite {
        let [x, y, tile, attributes] = self.bytes.as_chunks().0[index % 128];
        let upper = self.bytes[UPPER_TABLE + index % 128 / 4] >> (index % 4 * 2);
        Sprite {
            x: i32::from(x) - 256 * i32::from(upper & 1),
            y,
            tile,
            second_page: attributes & 1 != 0,
            palette: attributes >> 1 & 7,
            priority: usize::from(attributes >> 4 & 3),
            flip_x: attributes & 0x40 != 0,
            flip_y: attributes & 0x80 != 0,
            large: upper & 2 != 0,
        }
    }
}
