//! The GBA and the DS, which share a DMA design and a 2D engine and differ mainly in addresses, sizes and timing.
//!
//! The ARM CPUs are not emulated. `Handheld` plays a set-up's register writes in their place, and those writes wait
//! while any DMA channel is running. `dma` moves one unit at a time, `cost` prices each unit, `bus` resolves addresses
//! and mirrors, and `engine` draws. `control`, `blending` and `registers` describe the registers for the rest of the
//! program.
//!
//! - A line is drawn all at once, just before its H-blank transfers, so a transfer on line n first shows on row n + 1.
//! - Every store is split into halfwords, each with a mask of the bits that are written.
//! - Every use of the bus goes through `Handheld::spend`, which advances the clock and records the step.
//! - The DS's channels 0 to 3 belong to the ARM9 and 4 to 7 to the ARM7, whose addresses have `ARM7_BUS` set.

mod blending;
mod bus;
mod control;
mod cost;
mod dma;
mod engine;
mod registers;
mod sound;
#[cfg(test)]
mod tests;

pub use blending::{Blend, Blending, Shown};
use bus::Bus;
pub use bus::{Area, holds_data};
pub use control::{AddressStep, Control, Controller, Start};
use dma::Channel;
pub use dma::{channel_address, channel_register, describe_channel};
pub use engine::{LayerKind, layer_kinds};
pub use registers::{GBA_DMA_REGISTERS, GBA_REGISTERS, NDS_DMA_REGISTERS, NDS_REGISTERS};
use sound::SoundTimer;
pub use sound::{SOUND_FIFO, sound_writes};

use super::machine::{Hardware, Progress};
use super::{
    Block, ChannelState, Console, Detail, FrameSetup, Phase, Picture, RowState, StepKind, Timing, Turn, Width, Write,
};

pub const IO: u32 = 0x0400_0000;
pub const PALETTE: u32 = 0x0500_0000;
pub const VRAM: u32 = 0x0600_0000;
pub const OAM: u32 = 0x0700_0000;
/// The offset from the DS's engine A registers to engine B's.
pub const ENGINE_B_IO: u32 = 0x1000;
/// The offset from engine A's background VRAM to engine B's.
pub const ENGINE_B_VRAM: u32 = 0x20_0000;
/// Set in an address that is accessed by the DS's ARM7. The bit is free because real addresses have 28 bits.
pub const ARM7_BUS: u32 = 0x1000_0000;

pub const GBA_TIMING: Timing = Timing {
    clock_hz: 16_777_216,
    lines: 228,
    line_cycles: 1232,
    first_picture_line: 0,
    pixels: 0..960,
    transfer_start: 1006,
    refresh: 0..0,
    hblank_budget: 220,
    first_fetch: None,
    max_line_cost: None,
    cycles_per_byte: (2, 1),
};

pub const NDS_TIMING: Timing = Timing {
    clock_hz: 33_513_982,
    lines: 263,
    line_cycles: 2130,
    first_picture_line: 0,
    pixels: 0..1536,
    transfer_start: 1606,
    refresh: 0..0,
    hblank_budget: 524,
    first_fetch: None,
    max_line_cost: None,
    cycles_per_byte: (1, 1),
};

/// A simulated GBA or DS.
pub(super) struct Handheld {
    console: Console,
    bus: Bus,
    channels: [Channel; 8],
    /// One bit for each channel that has units left to move.
    running: u8,
    /// The channel that used the bus last. Only that channel can continue with a faster, sequential access.
    last_channel: Option<u8>,
    sound: SoundTimer,
    /// False until frame 0 has run. V-blank DMA is first triggered after that frame, not before it.
    has_drawn: bool,
    progress: Progress,
}

impl Handheld {
    pub fn new(console: Console, progress: Progress) -> Self {
        Self {
            console,
            bus: Bus::new(console),
            channels: std::array::from_fn(|number| Channel::new(Controller::of(console, number as u8))),
            running: 0,
            last_channel: None,
            sound: SoundTimer::default(),
            has_drawn: false,
            progress,
        }
    }

    /// Records a step and advances the clock by its cycles.
    #[inline(always)]
    fn spend(&mut self, step: super::Step) {
        self.progress.record(step, |states| *states = self.channels.map(Channel::state));
    }

    fn cpu_write(&mut self, write: Write) {
        self.store(write);
        let Write { address, value, width } = write;
        self.spend(super::Step {
            address,
            value,
            bytes: width.bytes(),
            ..super::Step::new(StepKind::CpuWrite, None, 0)
        });
    }

    /// Stores a word as two halfwords, low first, so that one store can set a channel's count and then start it.
    fn store(&mut self, Write { address, value, width }: Write) {
        match width {
            Width::Byte => {
                self.store_halfword(address & !1, u16::from(value as u8) * 0x101, 0xFF << (8 * (address & 1)))
            }
            Width::Halfword => self.store_halfword(address & !1, value as u16, 0xFFFF),
            Width::Word => {
                self.store_halfword(address & !3, value as u16, 0xFFFF);
                self.store_halfword(address & !3 | 2, (value >> 16) as u16, 0xFFFF);
            }
        }
    }

    fn store_halfword(&mut self, address: u32, value: u16, mask: u16) {
        let interrupt_flags = if self.console == Console::Gba { 0x0400_0202 } else { 0x0400_0214 };
        if let Some((number, first)) =
            channel_register(address).filter(|(number, _)| self.console.channels().contains(number))
        {
            self.write_channel(number, first - channel_address(0), value, mask);
        } else if address & !ARM7_BUS == interrupt_flags {
            let channels = &mut self.channels[if address & ARM7_BUS == 0 { 0..4 } else { 4..8 }];
            channels.iter_mut().zip(8..).for_each(|(channel, bit)| channel.interrupt &= (value & mask) >> bit & 1 == 0);
        } else {
            self.sound.write(address, value, mask);
            self.bus.write(address, value, mask);
        }
    }

    /// Whether a DMA channel or a queued write is waiting for the bus. If not, `run_until` has nothing to do.
    #[inline(always)]
    fn is_bus_wanted(&self) -> bool {
        self.running != 0 || !self.progress.queued_writes.is_empty()
    }

    /// Runs the console until `clock`, serving the sound FIFO's requests along the way.
    fn idle_until(&mut self, clock: u32) {
        if self.is_bus_wanted() {
            self.run_until(self.progress.clock.min(clock) + 1);
        }
        while let Some(request) = self.sound.request_before(clock) {
            self.run_until(request);
            self.progress.clock = self.progress.clock.max(request);
            self.trigger(Start::SoundFifo);
        }
        if self.is_bus_wanted() {
            self.run_until(clock);
        }
        self.progress.clock = self.progress.clock.max(clock);
    }

    fn run_line(&mut self, phase: Phase, line: u16, setup: &FrameSetup) {
        let height = self.console.screen_size().1;
        let Timing { transfer_start, line_cycles, .. } = self.progress.trace.timing;
        self.progress.begin_line(phase, line);
        self.start_display_channels(line, height as u16);
        self.idle_until(transfer_start);
        self.bus.engines.iter_mut().for_each(|engine| engine.begin_line(line));
        if phase == Phase::Picture {
            self.progress.record_row(|| self.bus.state());
            for (screen, engine) in self.bus.engines.iter_mut().enumerate() {
                if self.progress.detail >= Detail::Picture {
                    let layers = self.progress.only_layers.unwrap_or(u8::MAX);
                    let row = screen * height + usize::from(line);
                    engine.draw_line(layers, line, self.progress.picture.row_mut(row));
                    if self.progress.explained_rows.contains(&row) {
                        self.progress.sources.insert(row, engine.explain_line(line));
                    }
                }
                engine.end_line();
            }
        }
        self.progress.queue_line(setup, Turn::Before);
        if self.is_bus_wanted() {
            self.run_until(transfer_start + 1);
        }
        if phase == Phase::Picture {
            self.trigger(Start::HBlank);
        }
        self.progress.queue_line(setup, Turn::After);
        self.idle_until(line_cycles);
        self.sound.end_line(line_cycles);
        self.progress.end_line();
    }
}

impl Hardware for Handheld {
    fn progress(&mut self) -> &mut Progress {
        &mut self.progress
    }

    fn load(&mut self, block: &Block) {
        self.bus.load(block.address, &block.bytes);
    }

    fn run_until(&mut self, clock: u32) {
        while self.progress.clock < clock {
            if self.running != 0 {
                self.run_burst(clock);
            } else if let Some(write) = self.progress.queued_writes.pop_front() {
                self.cpu_write(write);
            } else {
                break;
            }
        }
    }

    fn run_frame(&mut self, setup: &FrameSetup) {
        let (width, height) = self.console.screen_size();
        let vblank = height as u16..self.progress.trace.timing.lines;
        self.progress.trace.vblank_lines = vblank.clone();
        if std::mem::replace(&mut self.has_drawn, true) {
            self.trigger(Start::VBlank);
        }
        self.progress.queue(setup.vblank.iter().copied());
        vblank.for_each(|line| self.run_line(Phase::VBlank, line, setup));
        if self.progress.detail >= Detail::Picture {
            self.progress.picture = Picture::new(width, height * self.console.screens());
        }
        (0..height as u16).for_each(|line| self.run_line(Phase::Picture, line, setup));
    }

    fn channel_states(&self) -> [ChannelState; 8] {
        self.channels.map(Channel::state)
    }

    fn row_state(&self) -> RowState {
        self.bus.state()
    }

    fn peek(&self, address: u32) -> Option<u8> {
        self.bus.peek(address)
    }
}

/// Returns `old` with the bits in `mask` replaced by those of `value`.
fn merge(old: u16, value: u16, mask: u16) -> u16 {
    old & !mask | value & mask
}
