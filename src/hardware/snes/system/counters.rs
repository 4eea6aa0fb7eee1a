//! The PPU's beam counters and status, `$213C` to `$213F`.

use crate::hardware::machine::Progress;
use crate::hardware::snes::Snes;

/// The PPU version numbers in the low bits of STAT77 and STAT78.
const CHIP_VERSIONS: [u8; 2] = [1, 3];

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Counters {
    /// The dot and the line, as they were last latched.
    position: [u16; 2],
    high_byte_next: [bool; 2],
    is_latched: bool,
}

impl Counters {
    pub fn latch(&mut self, now: &Progress) {
        (self.position, self.is_latched) = ([(now.clock / 4) as u16, now.line], true);
    }

    /// Reads one of `$213C` to `$213F`. STAT77's sprite overflow flags are not simulated.
    pub fn read(&mut self, port: u8, snes: &Snes) -> u8 {
        match port {
            0x3C | 0x3D => {
                let axis = usize::from(port - 0x3C);
                let [low, high] = self.position[axis].to_le_bytes();
                self.high_byte_next[axis] ^= true;
                // The counter has nine bits. The rest of the high byte is open bus, which holds the low byte.
                if self.high_byte_next[axis] { low } else { low & 0xFE | high & 1 }
            }
            0x3E => CHIP_VERSIONS[0],
            _ => {
                self.high_byte_next = [false; 2];
                let is_pal = snes.progress.trace.timing.lines > 300;
                let flags = [(snes.bus.ppu.is_odd_field(), 7), (std::mem::take(&mut self.is_latched), 6), (is_pal, 4)];
                flags.into_iter().fold(CHIP_VERSIONS[1], |status, (is_set, bit)| status | u8::from(is_set) << bit)
            }
        }
    }
}
