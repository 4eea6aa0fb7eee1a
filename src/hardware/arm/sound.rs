//! The GBA's sound DMA, simulated only for the bus time that it takes. Timer 0 sets the sample rate.

use super::{AddressStep, Control, Controller, GBA_TIMING, Start, channel_address, merge};
use crate::hardware::{Width, Write};

const TIMER_RELOAD: u32 = 0x0400_0100;
const TIMER_CONTROL: u32 = 0x0400_0102;
const TIMER_ON: u16 = 0x80;
/// The address of FIFO A. FIFO B is the next word.
pub const SOUND_FIFO: u32 = 0x0400_00A0;
/// The FIFO requests four words of 8-bit samples at a time.
const SAMPLES_PER_REQUEST: u32 = 16;

/// The writes with which a game plays one stream at `rate` samples a second, on DMA1 from a buffer in IWRAM.
pub fn sound_writes(rate: u32) -> [Write; 5] {
    let cycles = (GBA_TIMING.clock_hz / rate.max(1)).clamp(1, 0x1_0000);
    let control = Control::hblank(Controller::Gba(1), Width::Word, 4).with_start(Controller::Gba(1), Start::SoundFifo);
    // A real game increments the source and rewinds it. A fixed source costs the same and needs no rewinding.
    let control = control.with_source_step(AddressStep::Fixed).with_destination_step(AddressStep::Fixed);
    [
        Write::halfword(TIMER_RELOAD, cycles.wrapping_neg() as u16),
        Write::halfword(TIMER_CONTROL, TIMER_ON),
        Write::word(channel_address(1), 0x0300_4000),
        Write::word(channel_address(1) + 4, SOUND_FIFO),
        Write::word(channel_address(1) + 8, control.0),
    ]
}

#[derive(Debug, Default)]
pub(super) struct SoundTimer {
    reload: u16,
    control: u16,
    /// The time of the FIFO's next request, in cycles from the start of the current line.
    next_request: u32,
}

impl SoundTimer {
    pub fn write(&mut self, address: u32, value: u16, mask: u16) {
        match address {
            TIMER_RELOAD => self.reload = merge(self.reload, value, mask),
            TIMER_CONTROL => self.control = merge(self.control, value, mask),
            _ => {}
        }
    }

    /// The time of the FIFO's next request, if it comes before `clock`.
    pub fn request_before(&mut self, clock: u32) -> Option<u32> {
        if self.control & TIMER_ON == 0 || self.next_request >= clock {
            return None;
        }
        let period = (0x1_0000 - u32::from(self.reload)) * [1, 64, 256, 1024][usize::from(self.control & 3)];
        let next = self.next_request + SAMPLES_PER_REQUEST * period;
        Some(std::mem::replace(&mut self.next_request, next))
    }

    pub fn end_line(&mut self, cycles: u32) {
        self.next_request = self.next_request.saturating_sub(cycles);
    }
}
