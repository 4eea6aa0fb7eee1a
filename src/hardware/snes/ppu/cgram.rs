//! CGRAM, the palette, and its data port.

#[derive(Clone)]
pub struct Cgram {
    pub colours: [u16; 256],
    pub address: u8,
    /// Reads and writes share one toggle.
    high_byte_next: bool,
    write_latch: u8,
    last_read: u8,
}

impl Cgram {
    pub fn new() -> Self {
        Self { colours: [0; 256], address: 0, high_byte_next: false, write_latch: 0, last_read: 0 }
    }

    pub fn set_byte(&mut self, address: usize, value: u8) {
        let colour = &mut self.colours[address / 2 % 256];
        let mut bytes = colour.to_le_bytes();
        bytes[address % 2] = value;
        *colour = u16::from_le_bytes(bytes) & 0x7FFF;
    }

    pub fn set_address(&mut self, address: u8) {
        (self.address, self.high_byte_next) = (address, false);
    }

    /// Writes CGDATA. While pixels are being drawn, a real console overwrites whichever colour it is fetching. Here the
    /// write is dropped.
    pub fn write(&mut self, value: u8, accessible: bool) {
        if !self.high_byte_next {
            self.write_latch = value;
        } else if accessible {
            self.colours[usize::from(self.address)] = u16::from_le_bytes([self.write_latch, value & 0x7F]);
        }
        self.advance();
    }

    pub fn read(&mut self) -> u8 {
        let [low, high] = self.colours[usize::from(self.address)].to_le_bytes();
        // Bit 15 is not stored. It reads as open bus, which holds the previous byte read.
        self.last_read = if self.high_byte_next { high | self.last_read & 0x80 } else { low };
        self.advance();
        self.last_read
    }

    fn advance(&mut self) {
        self.address = self.address.wrapping_add(self.high_byte_next.into());
        self.high_byte_next = !self.high_byte_next;
    }
}
