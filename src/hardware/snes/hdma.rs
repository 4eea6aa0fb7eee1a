//! HDMA: an init on line 0, then two passes over the active channels on every line.

use super::channel::{Channel, long_address};
use super::ppu::Beam;
use super::{Snes, storage_address, timing};
use crate::hardware::{Notes, Step, StepKind};

/// `$21FF` is unmapped, so a muted channel's bytes are sent there.
const NO_PORT: u8 = 0xFF;

/// The channels in a mask, lowest first.
fn channels_in(mut mask: u8) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as u8 & 7);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

/// Returns the current address and increments it. The offset wraps within its bank, and the first read after a wrap
/// gets [`Notes::WRAPPED`].
#[inline]
fn advance(bank: u8, offset: &mut u16, wrapped: &mut bool) -> (u32, Notes) {
    let address = long_address(bank, *offset);
    let notes = if *wrapped && *offset == 0 { Notes::WRAPPED } else { Notes::empty() };
    (*offset, *wrapped) = offset.overflowing_add(1);
    (address, notes)
}

impl Snes {
    pub(super) fn init_hdma(&mut self) {
        for channel in &mut self.channels {
            channel.finished = false;
            channel.table_wrapped = false;
            // The flag is set on disabled channels too, which decides whether a channel enabled mid-frame transfers on
            // its first line.
            channel.do_transfer = self.hdma_enabled != 0;
        }
        if self.hdma_enabled == 0 {
            return;
        }
        self.pause_cpu();
        for number in channels_in(self.hdma_enabled) {
            self.cancel_dma(number);
            let channel = &mut self.channels[usize::from(number)];
            channel.table = channel.start;
            self.load_entry(number);
        }
    }

    #[inline(never)]
    pub(super) fn run_hdma(&mut self) {
        let active = self.active_channels();
        if active == 0 {
            return;
        }
        self.pause_cpu();
        // Most channels are holding a value on most lines, and have nothing to do in the first pass.
        for number in channels_in(active & (self.channels_where(|channel| channel.do_transfer) | self.dma_pending)) {
            self.cancel_dma(number);
            if self.channels[usize::from(number)].do_transfer {
                self.transfer_unit(number);
            }
        }
        self.count_lines(active);
    }

    /// The second pass. Every channel reads its next table byte, even if its entry goes on. Such a read only leaves its
    /// byte on the data bus, so it is carried out only if the next channel's read will not replace that byte.
    #[inline]
    fn count_lines(&mut self, active: u8) {
        let mut idle_read = None;
        for number in channels_in(active) {
            let channel = &mut self.channels[usize::from(number)];
            let source = long_address(channel.bank, channel.table);
            if let Some(earlier) = idle_read.take().filter(|_| storage_address(source).is_none()) {
                self.bus.read_a(earlier);
            }
            // The whole byte is decremented, so $80 holds for 128 lines, and a $00 written by the CPU repeats for 128.
            channel.line_counter = channel.line_counter.wrapping_sub(1);
            channel.do_transfer = channel.line_counter & 0x80 != 0;
            if channel.line_counter & 0x7F == 0 {
                self.load_entry(number);
            } else {
                let (step, value) =
                    (Step::new(StepKind::Count, Some(number), timing::SLOT), channel.line_counter.into());
                self.spend_without_refresh(Step { source, value, ..step });
                idle_read = Some(source);
            }
        }
        if let Some(source) = idle_read {
            self.bus.read_a(source);
        }
    }

    #[inline]
    fn active_channels(&self) -> u8 {
        self.hdma_enabled & !self.channels_where(|channel| channel.finished)
    }

    #[inline(always)]
    fn channels_where(&self, is_chosen: impl Fn(&Channel) -> bool) -> u8 {
        self.channels.iter().rev().fold(0, |mask, channel| mask << 1 | u8::from(is_chosen(channel)))
    }

    /// Spends the overhead of stopping the CPU. During general DMA the clocks are already aligned, so it costs less.
    #[inline]
    fn pause_cpu(&mut self) {
        let cycles = if self.dma_pending == 0 { timing::OVERHEAD } else { timing::SLOT };
        self.spend_without_refresh(Step::new(StepKind::Overhead, None, cycles));
    }

    #[inline]
    fn transfer_unit(&mut self, number: u8) {
        let dmap = self.channels[usize::from(number)].dmap;
        let is_muted = self.progress.muted >> number & 1 != 0;
        for &offset in dmap.pattern() {
            let channel = &mut self.channels[usize::from(number)];
            let (source, wrap) = if dmap.is_indirect() {
                advance(channel.indirect_bank, &mut channel.count_or_pointer, &mut channel.pointer_wrapped)
            } else {
                advance(channel.bank, &mut channel.table, &mut channel.table_wrapped)
            };
            let port = if is_muted { NO_PORT } else { channel.port.wrapping_add(offset) };
            let palette_index = self.bus.ppu.palette_index();
            let (value, notes) = self.bus.transfer(source, port, dmap.is_reversed(), Beam::HBlank);
            let (step, address) = (Step::new(StepKind::Data, Some(number), timing::SLOT), 0x2100 | u32::from(port));
            self.spend_without_refresh(Step {
                source,
                address,
                value: value.into(),
                bytes: 1,
                notes: notes | wrap,
                palette_index,
                ..step
            });
        }
    }

    fn load_entry(&mut self, number: u8) {
        let header = self.read_table(number, StepKind::Header);
        let channel = &mut self.channels[usize::from(number)];
        channel.line_counter = header.value as u8;
        channel.finished = header.value == 0;
        channel.do_transfer = !channel.finished;
        let (indirect, finished) = (channel.dmap.is_indirect(), channel.finished);
        self.spend_without_refresh(header);
        if !indirect {
            return;
        }
        // After a terminator, the last active channel reads only one byte of the indirect pointer.
        let is_cut_short = finished && self.active_channels() >> number == 0;
        for byte in 0..if is_cut_short { 1 } else { 2 } {
            let mut step = self.read_table(number, StepKind::Pointer);
            let channel = &mut self.channels[usize::from(number)];
            let low = if byte == 0 { 0 } else { channel.count_or_pointer >> 8 };
            (channel.count_or_pointer, channel.pointer_wrapped) = ((step.value as u16) << 8 | low, false);
            if finished {
                // This pointer is never used, so reading it from unset memory is not a mistake.
                step.notes = Notes::empty();
            }
            self.spend_without_refresh(step);
        }
    }

    #[inline]
    fn read_table(&mut self, number: u8, kind: StepKind) -> Step {
        let channel = &mut self.channels[usize::from(number)];
        let (source, wrap) = advance(channel.bank, &mut channel.table, &mut channel.table_wrapped);
        let (value, notes) = self.bus.read_a(source);
        Step {
            source,
            value: value.into(),
            bytes: 1,
            notes: notes | wrap,
            ..Step::new(kind, Some(number), timing::SLOT)
        }
    }
}
