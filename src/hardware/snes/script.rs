//! Drives the SNES from a set-up's register writes, which act like a CPU whose stores take no time.

use super::channel::Channel;
use super::{Milestone, Snes, timing};
use crate::hardware::machine::{Hardware, Progress};
use crate::hardware::{Block, ChannelState, FrameSetup, RowState};

impl Snes {
    /// Whether general DMA or a queued write is waiting for the bus.
    #[inline]
    pub(super) fn is_bus_wanted(&self) -> bool {
        self.dma_pending != 0 || !self.progress.queued_writes.is_empty()
    }

    /// Runs queued writes and general DMA until the next milestone.
    #[inline]
    fn run_to_milestone(&mut self) {
        if self.milestone == Milestone::Draw {
            // A script's writes come after their line is drawn. Only DMA left over from the last H-blank runs here,
            // until the first pixel.
            if self.dma_pending != 0 {
                self.run_until(timing::PIXELS.start);
            }
            return;
        }
        let clock = self.milestone.clock();
        if self.is_bus_wanted() {
            self.run_until(clock);
        }
        self.progress.clock = self.progress.clock.max(clock);
    }
}

impl Hardware for Snes {
    fn progress(&mut self) -> &mut Progress {
        &mut self.progress
    }

    fn load(&mut self, block: &Block) {
        self.bus.load(block);
    }

    fn run_until(&mut self, clock: u32) {
        while self.progress.clock < clock {
            if self.dma_pending != 0 {
                self.step_dma();
            } else if let Some(write) = self.progress.queued_writes.pop_front() {
                for (address, value) in write.bytes() {
                    // A line's writes model an interrupt handler that waits for H-blank, so they never land during
                    // pixels.
                    self.cpu_write(address, value, self.beam(false));
                }
            } else {
                break;
            }
        }
    }

    fn run_frame(&mut self, setup: &FrameSetup) {
        self.begin_frame();
        self.progress.queue(setup.vblank.iter().copied());
        loop {
            self.queue_writes(setup);
            self.run_to_milestone();
            if self.pass_milestone() {
                return;
            }
        }
    }

    fn channel_states(&self) -> [ChannelState; 8] {
        self.channels.map(Channel::state)
    }

    fn row_state(&self) -> RowState {
        self.bus.ppu.state()
    }

    fn peek(&self, address: u32) -> Option<u8> {
        self.bus.peek(address)
    }
}
