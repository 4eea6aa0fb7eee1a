//! The sprite table, with its port.

const UPPER_TABLE: usize = 512;

#[derive(Clone)]
pub struct Oam {
    pub bytes: [u8; 544],
    /// OAMADD.
    setting: u16,
    /// In bytes.
    address: usize,
    held: u8,
    /// Set by every change, for whoever keeps something worked out from the table.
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
        Self { bytes: [0; 544], setting: 0, address: 0, held: 0, changed: true }
    }

    fn index(address: usize) -> usize {
        if address < UPPER_TABLE { address } else { UPPER_TABLE + address % 32 }
    }

    pub fn set_byte(&mut self, address: usize, value: u8) {
        self.bytes[Self::index(address)] = value;
        self.changed = true;
    }

    pub fn set_address(&mut self, setting: u16) {
        self.setting = setting;
        self.reload_address();
    }

    pub fn reload_address(&mut self) {
        self.address = usize::from(self.setting & 0x1FF) * 2;
    }

    /// While the picture is drawn the console writes wherever sprite processing points. We drop the write.
    pub fn write(&mut self, value: u8, open: bool) {
        let address = self.step();
        if address.is_multiple_of(2) {
            self.held = value;
        }
        if open && address >= UPPER_TABLE {
            self.set_byte(address, value);
        } else if open && address % 2 == 1 {
            self.set_byte(address - 1, self.held);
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

    /// The sprite that wins every overlap.
    pub fn first_sprite(&self) -> u32 {
        if self.setting & 0x8000 == 0 { 0 } else { self.address as u32 / 4 % 128 }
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
