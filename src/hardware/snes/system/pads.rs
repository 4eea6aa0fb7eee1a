//! Two pads, read by the hardware in V-blank or by the game a bit at a time. Only the first has buttons held.

bitflags::bitflags! {
    /// As `$4218` and `$4219` have them.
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

/// A pad that has sent its 16 bits sends ones, by which games know that it is plugged in.
const EMPTIED: [u16; 2] = [0xFFFF; 2];

#[derive(Debug, Clone, Copy)]
pub(super) struct Pads {
    pub held: Buttons,
    /// What the hardware last read from the first pad.
    pub last_read: Buttons,
    is_latched: bool,
    /// The bits that each pad has yet to send, the next one highest.
    unsent: [u16; 2],
}

impl Default for Pads {
    fn default() -> Self {
        Self { held: Buttons::empty(), last_read: Buttons::empty(), is_latched: false, unsent: EMPTIED }
    }
}

impl Pads {
    pub fn read_all(&mut self) {
        (self.last_read, self.unsent) = (self.held, EMPTIED);
    }

    pub fn set_latch(&mut self, is_latched: bool) {
        if std::mem::replace(&mut self.is_latched, is_latched) || is_latched {
            self.unsent = [self.held.bits(), 0];
        }
    }

    pub fn next_bit(&mut self, pad: usize) -> u8 {
        let bits = self.unsent[pad];
        if !self.is_latched {
            self.unsent[pad] = bits << 1 | 1;
        }
        (bits >> 15) as u8
    }
}
