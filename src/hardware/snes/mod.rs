//! The SNES: its buses, its DMA unit and its PPU.

mod bus;
pub mod cartridge;
mod channel;
mod dma;
mod hdma;
pub mod math;
mod ppu;
mod registers;
#[cfg(test)]
mod tests;
mod timing;
pub mod windows;

use bus::Bus;
pub use bus::{is_wram, loadable_address, storage_address};
pub use cartridge::{DEFAULT_BASE, HEADER, Mapping};
use channel::Channel;
pub use channel::{Dmap, channel_address, channel_register, describe_channel};
pub use ppu::{fixed_colour_bytes, layer_depths};
pub use registers::{DMA_REGISTERS, HDMAEN, MDMAEN, REGISTERS};
pub use timing::timing;

use super::machine::{Hardware, Progress};
use super::{Block, ChannelState, Detail, FrameSetup, Notes, Phase, Picture, RowState, Step, StepKind, Turn, Write};

/// The palette's ports.
pub const CGADD: u32 = 0x2121;
pub const CGDATA: u32 = 0x2122;
pub const CGDATA_READ: u32 = 0x213B;
/// Its top bit is set in V-blank, and the next in H-blank.
pub const HVBJOY: u32 = 0x4212;

/// OAM with every sprite below the screen, as a game has those that it does not use.
pub fn hidden_sprites() -> Block {
    let bytes = [[0, 0xF0, 0, 0].repeat(128), vec![0; 32]].concat();
    Block { space: super::Space::Oam, address: 0, bytes: bytes.into() }
}

pub(super) struct Snes {
    bus: Bus,
    channels: [Channel; 8],
    /// HDMAEN.
    hdma_enabled: u8,
    /// MDMAEN: the channels whose general DMA has yet to finish.
    dma_pending: u8,
    progress: Progress,
}

impl Snes {
    pub fn new(progress: Progress) -> Self {
        Self { bus: Bus::new(), channels: [Channel::POWER_ON; 8], hdma_enabled: 0, dma_pending: 0, progress }
    }

    /// Records a step and lets its time pass. Memory refresh stops even DMA.
    #[inline(always)]
    fn spend(&mut self, step: Step) {
        let before = self.progress.clock;
        self.spend_clear_of_refresh(step);
        if before < timing::REFRESH.start && self.progress.clock >= timing::REFRESH.start {
            self.progress.clock += timing::REFRESH.len() as u32;
        }
    }

    /// HDMA starts after a line's refresh, and its init ends before it.
    #[inline(always)]
    fn spend_clear_of_refresh(&mut self, step: Step) {
        let (channels, Step { kind, channel, .. }) = (&self.channels, step);
        self.progress.record(step, move |states| match (kind, channel.map(usize::from)) {
            // These are nearly all steps, and change no other channel.
            (StepKind::Data | StepKind::Count, Some(number)) => states[number] = channels[number].state(),
            _ => *states = channels.map(Channel::state),
        });
    }

    fn cpu_write(&mut self, write: Write) {
        for (address, value) in write.bytes() {
            let address = bus::register_address(address).unwrap_or(address);
            let palette_index = self.bus.ppu.palette_index();
            let mut notes = Notes::empty();
            match address {
                // A line's writes stand for a handler that waits for H-blank.
                0x2100..0x2200 => notes = self.bus.write_b(address as u8, value, self.beam(false)),
                MDMAEN => self.start_dma(value),
                HDMAEN => self.hdma_enabled = value,
                0x4300..0x4380 => self.channels[address as usize >> 4 & 7].write(address as u8 & 15, value),
                _ => self.bus.write_memory(address, value),
            }
            self.bus.open_bus = value;
            let step = Step::new(StepKind::CpuWrite, None, 0);
            self.spend(Step { address, value: value.into(), bytes: 1, notes, palette_index, ..step });
            if address == MDMAEN && value != 0 {
                self.spend(Step::new(StepKind::DmaOverhead, None, timing::OVERHEAD));
            }
        }
    }

    /// What the PPU is busy with.
    fn beam(&self, during_pixels: bool) -> ppu::Beam {
        match self.progress.phase {
            Phase::SetUp | Phase::VBlank => ppu::Beam::VBlank,
            _ if during_pixels && self.progress.line > 0 => ppu::Beam::Pixels,
            _ => ppu::Beam::HBlank,
        }
    }

    /// Lets the CPU and general DMA have the bus until `clock`.
    #[inline]
    fn idle_until(&mut self, clock: u32) {
        if self.dma_pending != 0 || !self.progress.waiting.is_empty() {
            self.run_until(clock);
        }
        self.progress.clock = self.progress.clock.max(clock);
    }

    fn run_line(&mut self, line: u16, setup: &FrameSetup) {
        self.progress.begin_line(Phase::Picture, line);
        if line == 0 {
            self.idle_until(timing::INIT_START);
            self.progress.phase = Phase::Init;
            let before = std::mem::take(&mut self.progress.cost);
            self.init_hdma();
            self.progress.trace.init = std::mem::replace(&mut self.progress.cost, before);
            self.progress.phase = Phase::Picture;
        } else {
            // DMA that began in the last H-blank has until the first pixel.
            if self.dma_pending != 0 {
                self.run_until(timing::PIXELS.start);
            }
            self.bus.ppu.begin_line(line);
            self.progress.note_row(|| self.bus.ppu.state());
            if self.progress.detail >= Detail::Picture {
                match self.progress.only_layers {
                    None => self.bus.ppu.draw_line(line, &mut self.progress.picture),
                    Some(layers) => self.bus.ppu.draw_line_of(layers, line, &mut self.progress.picture),
                }
                let row = usize::from(line - 1);
                if self.progress.explained_rows.contains(&row) {
                    self.progress.sources.insert(row, self.bus.ppu.explain_line(line));
                }
            }
        }
        self.progress.queue_line(setup, Turn::Before);
        self.idle_until(timing::HDMA_START);
        self.run_hdma();
        self.progress.queue_line(setup, Turn::After);
        self.idle_until(timing::LINE);
        self.progress.end_line();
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
            } else if let Some(write) = self.progress.waiting.pop_front() {
                self.cpu_write(write);
            } else {
                break;
            }
        }
    }

    fn run_frame(&mut self, setup: &FrameSetup) {
        let vblank = self.bus.ppu.first_vblank_line()..self.progress.trace.timing.lines;
        self.progress.trace.vblank_lines = vblank.clone();
        self.progress.queue(setup.vblank.iter().copied());
        for line in vblank {
            self.progress.begin_line(Phase::VBlank, line);
            self.progress.queue_line(setup, Turn::Before);
            self.idle_until(timing::HDMA_START);
            self.progress.queue_line(setup, Turn::After);
            self.idle_until(timing::LINE);
            self.progress.end_line();
        }
        if self.progress.detail >= Detail::Picture {
            self.progress.picture = Picture::new(256, 0);
            self.progress.picture.reserve_rows(239);
        }
        (0..timing::VBLANK_START).for_each(|line| self.run_line(line, setup));
        (timing::VBLANK_START..self.bus.ppu.first_vblank_line()).for_each(|line| self.run_line(line, setup));
        self.bus.ppu.end_frame();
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
