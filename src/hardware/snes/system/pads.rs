//! The two controllers, read by auto-joypad read in V-blank or serially by the game. Only the first has buttons
//! pressed.

bitflags::bitflags! {
    /// Controller buttons, with the bits that they have in `$4218` and `$4219`.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Buttons: u16 {
        const RIGHT = 1 << 8;
        const LEFT = 1 << 9;
        const DOWN = 1 << 10;
        const UP = 1 << 11;
        const A = 1 << 7;
        const B = 1 << 15;
    }
}

/// The shift registers after all 16 bits have been read. A pad then sends ones, which is how games detect it.
const EMPTIED: [u16; 2] = [0xFFFF; 2];

#[derive(Debug, Clone, Copy)]
pub(super) struct Pads {
    pub held: Buttons,
    /// The result of the last auto-joypad read of the first pad.
    pub last_read: Buttons,
    is_latched: bool,
    /// Each pad's shift register, with the next bit to send at the top.
    shift_registers: [u16; 2],
}

impl Default for Pads {
    fn default() -> Self {
        Self { held: Buttons::empty(), last_read: Buttons::empty(), is_latched: false, shift_registers: EMPTIED }
    }
}

impl Pads {
    pub fn auto_read(&mut self) {
        (self.last_read, self.shift_registers) = (self.held, EMPTIED);
    }

    pub fn set_latch(&mut self, is_latched: bool) {
        if std::mem::replace(&mut self.is_latched, is_latched) || is_latched {
            self.shift_registers = [self.held.bits(), 0];
        }
    }

    pub fn next_bit(&mut self, pad: usize) -> u8 {
        let bits = self.shift_registers[pad];
        if !self.is_latched {
            self.shift_registers[pad] = bits << 1 | 1;
        }
        (bits >> 15) as u8
    }
}
