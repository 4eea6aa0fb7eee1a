//! General DMA: the CPU stops while each started channel runs to its end, lowest first.

use super::channel::long_address;
use super::{Snes, timing};
use crate::hardware::{Notes, Step, StepKind};

impl Snes {
    pub(super) fn start_dma(&mut self, channels: u8) {
        self.dma_pending = channels;
        self.channels.iter_mut().for_each(|channel| channel.dma_position = None);
    }

    /// Runs the lowest pending channel for one slot: its start-up overhead, or one byte.
    pub(super) fn step_dma(&mut self) {
        let number = self.dma_pending.trailing_zeros() as u8;
        let channel = &mut self.channels[usize::from(number)];
        let Some(position) = channel.dma_position else {
            channel.dma_position = Some(0);
            return self.spend(Step::new(StepKind::DmaOverhead, Some(number), timing::SLOT));
        };
        let (dmap, source) = (channel.dmap, long_address(channel.bank, channel.start));
        let port = channel.port.wrapping_add(dmap.pattern()[usize::from(position) % dmap.pattern().len()]);
        let wraps;
        (channel.start, wraps) = channel.start.overflowing_add_signed(dmap.address_step());
        channel.dma_position = Some(position.wrapping_add(1));
        // The count is decremented before it is tested, which is why 0 moves 65,536 bytes.
        channel.count_or_pointer = channel.count_or_pointer.wrapping_sub(1);
        let done = channel.count_or_pointer == 0;
        if done {
            self.dma_pending &= !(1 << number);
        }
        let beam = self.beam(timing::PIXELS.contains(&self.progress.clock));
        let palette_index = self.bus.ppu.palette_index();
        let (value, mut notes) = self.bus.transfer(source, port, dmap.is_reversed(), beam);
        notes.set(Notes::WRAPPED, wraps && !done);
        let (step, address) = (Step::new(StepKind::Dma, Some(number), timing::SLOT), 0x2100 | u32::from(port));
        self.spend(Step { source, address, value: value.into(), bytes: 1, notes, palette_index, ..step });
    }

    /// Cancels a channel's general DMA, even if it has not begun, because HDMA is about to use the channel's registers.
    #[inline(always)]
    pub(super) fn cancel_dma(&mut self, number: u8) {
        if self.dma_pending & 1 << number != 0 {
            self.cut_dma_short(number);
        }
    }

    #[cold]
    fn cut_dma_short(&mut self, number: u8) {
        self.dma_pending &= !(1 << number);
        let left = u32::from(self.channels[usize::from(number)].count_or_pointer.wrapping_sub(1)) + 1;
        self.spend(Step { bytes: left, ..Step::new(StepKind::DmaCancelled, Some(number), 0) });
    }
}
