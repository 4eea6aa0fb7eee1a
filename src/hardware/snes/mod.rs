//! The SNES: its buses, DMA unit, PPU and CPU.
//!
//! [`Snes`] is everything except the CPU. It does not run by itself: a driver advances it from one milestone of a line
//! to the next (see `line`). There are two drivers. `script` plays a set-up's register writes in place of a CPU, and
//! [`System`] runs real code on the 65816 in `cpu`.
//!
//! - Both drivers use the same DMA, HDMA and PPU code, so a script and a running game cannot behave differently there.
//! - Every DMA access is recorded as a step by `Snes::spend` or `Snes::spend_without_refresh`, which advance the clock.
//!   Times are in master cycles, and the constants are in `timing`.
//! - Only `cartridge` knows ROM headers and mappings.
//! - `registers`, `math` and `windows` describe registers for the rest of the program, and `saved` is the form that
//!   save states are read into.

mod bus;
pub mod cartridge;
mod channel;
pub mod cpu;
mod dma;
mod hdma;
mod line;
pub mod math;
mod ppu;
mod registers;
mod saved;
mod script;
mod system;
#[cfg(test)]
mod tests;
mod timing;
pub mod windows;

use bus::Bus;
pub use bus::{WRAM, WRAM_BYTES, is_wram, loadable_address, register_address, storage_address, wram_offset};
pub use cartridge::{DEFAULT_BASE, HEADER, Mapping};
use channel::Channel;
pub use channel::{Dmap, channel_address, channel_register, describe_channel};
use line::Milestone;
pub use ppu::{fixed_colour_bytes, layer_depths};
pub use registers::{DMA_REGISTERS, HDMAEN, MDMAEN, REGISTERS, SCROLLS, WMDATA, hdmaen, is_vblank_work};
pub use saved::{CartridgeRam, SavedChannel, SavedProcessor, SnesState};
pub use system::{BeamPosition, Buttons, Observer, StartedDma, Stepped, System};
pub use timing::{ROW_DRAWN, timing};

use super::machine::Progress;
use super::{Block, Notes, Phase, Step, StepKind};

/// Bit 7 is forced blank, and bits 0 to 3 are the brightness.
pub const INIDISP: u32 = 0x2100;
/// The palette's ports.
pub const CGADD: u32 = 0x2121;
pub const CGDATA: u32 = 0x2122;
pub const CGDATA_READ: u32 = 0x213B;
/// Bit 7 is set in V-blank, and bit 6 in H-blank.
pub const HVBJOY: u32 = 0x4212;

/// An OAM block with every sprite below the screen, which is where games park unused sprites.
pub fn hidden_sprites() -> Block {
    let bytes = [[0, 0xF0, 0, 0].repeat(128), vec![0; 32]].concat();
    Block { space: super::Space::Oam, address: 0, bytes: bytes.into() }
}

#[derive(Clone)]
pub(super) struct Snes {
    bus: Bus,
    channels: [Channel; 8],
    /// HDMAEN.
    hdma_enabled: u8,
    /// MDMAEN: the channels whose general DMA has yet to finish.
    dma_pending: u8,
    /// The next event on the current line.
    milestone: Milestone,
    progress: Progress,
}

impl Snes {
    pub fn new(progress: Progress) -> Self {
        let (channels, milestone) = ([Channel::POWER_ON; 8], Milestone::Hdma);
        Self { bus: Bus::new(), channels, hdma_enabled: 0, dma_pending: 0, milestone, progress }
    }

    /// Records a step and advances the clock, adding the memory refresh if the step runs into it. Refresh stops even
    /// DMA.
    #[inline(always)]
    fn spend(&mut self, step: Step) {
        let before = self.progress.clock;
        self.spend_without_refresh(step);
        self.add_refresh_since(before);
    }

    #[inline(always)]
    fn add_refresh_since(&mut self, before: u32) {
        if before < timing::REFRESH.start && self.progress.clock >= timing::REFRESH.start {
            self.progress.clock += timing::REFRESH.len() as u32;
        }
    }

    /// Like [`Self::spend`], for steps that cannot run into the refresh. HDMA starts after it, and HDMA init ends
    /// before it.
    #[inline(always)]
    fn spend_without_refresh(&mut self, step: Step) {
        let (channels, Step { kind, channel, .. }) = (&self.channels, step);
        self.progress.record(
            step,
            #[inline(always)]
            move |states| match (kind, channel.map(usize::from)) {
                // Most steps are of these kinds, which change only their own channel.
                (StepKind::Data | StepKind::Count, Some(number)) => states[number] = channels[number].state(),
                _ => *states = channels.map(Channel::state),
            },
        );
    }

    /// Handles a CPU write to WRAM, to a B-bus register or to a DMA register.
    fn cpu_write(&mut self, address: u32, value: u8, beam: ppu::Beam) {
        let address = bus::register_address(address).unwrap_or(address);
        let palette_index = self.bus.ppu.palette_index();
        let mut notes = Notes::empty();
        match address {
            0x2100..0x2200 => notes = self.bus.write_b(address as u8, value, beam),
            MDMAEN => self.start_dma(value),
            HDMAEN => self.hdma_enabled = value,
            0x4300..0x4380 => self.channels[address as usize >> 4 & 7].write(address as u8 & 15, value),
            _ => self.bus.write_wram(address, value),
        }
        self.bus.open_bus = value;
        let step = Step::new(StepKind::CpuWrite, None, 0);
        self.spend(Step { address, value: value.into(), bytes: 1, notes, palette_index, ..step });
        if address == MDMAEN && value != 0 {
            self.spend(Step::new(StepKind::DmaOverhead, None, timing::OVERHEAD));
        }
    }

    /// The part of the frame that the PPU is in. `during_pixels` says that the access falls outside H-blank.
    fn beam(&self, during_pixels: bool) -> ppu::Beam {
        match self.progress.phase {
            Phase::SetUp | Phase::VBlank => ppu::Beam::VBlank,
            _ if during_pixels && self.progress.line > 0 => ppu::Beam::Pixels,
            _ => ppu::Beam::HBlank,
        }
    }
}
