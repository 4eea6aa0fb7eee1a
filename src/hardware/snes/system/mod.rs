//! The SNES with its CPU running, used to run exported routines and to resume games from save states.
//!
//! `board` connects the CPU to the rest of the console. `timer`, `pads` and `counters` are the registers that only a
//! CPU uses, and `resume` converts to and from save states.
//!
//! - Every CPU cycle advances the clock. When the clock reaches the board's `deadline`, the board handles whatever is
//!   due: a milestone of the line, the memory refresh or the timer's IRQ. Any change that could bring an event forward
//!   must call `catch_up`, which recalculates the deadline.
//! - General DMA and interrupts start only between instructions.
//! - There is no sound CPU, so its ports keep the values that they were given. There are no add-on chips.

mod board;
mod counters;
mod pads;
mod resume;
#[cfg(test)]
mod tests;
mod timer;

use board::{Mainboard, Observed};
pub use pads::Buttons;

use super::channel::long_address;
use super::cpu::{Activity, Cpu, Flag, Interrupt};
use super::{Dmap, Snes, timing};
use crate::files::Result;
use crate::hardware::machine::{Hardware, Progress};
use crate::hardware::{Console, Detail, Frame, FrameSetup, Phase, Setup, Step, Timing};

/// Receives every read and write that the CPU makes, including instruction fetches.
pub trait Observer {
    fn read(&mut self, _address: u32) {}
    fn write(&mut self, _address: u32, _value: u8) {}
}

impl Observer for () {}

/// What one call of [`System::step`] did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stepped {
    /// The CPU ran the instruction with this opcode.
    Instruction(u8),
    Interrupt(Interrupt),
    /// The CPU was waiting or stopped.
    Idle,
    /// General DMA, or a script's writes, used the bus.
    Transfer,
}

/// The beam's position in the frame. `clock` is in master cycles from the start of the line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BeamPosition {
    pub is_vblank: bool,
    pub line: u16,
    pub clock: u32,
}

/// A general DMA that has been started but has not yet moved a byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct StartedDma {
    pub channel: u8,
    pub dmap: Dmap,
    pub bbad: u8,
    pub address: u32,
    /// The byte count, where 0 means 65,536.
    pub count: u16,
}

impl StartedDma {
    /// The A-bus address of each byte, in order.
    pub fn addresses(self) -> impl Iterator<Item = u32> {
        let (bank, step) = ((self.address >> 16) as u8, self.dmap.address_step().cast_unsigned());
        (0..=self.count.wrapping_sub(1))
            .map(move |index| long_address(bank, (self.address as u16).wrapping_add(index.wrapping_mul(step))))
    }

    /// The B-bus address of each byte, in order. The iterator never ends.
    pub fn ports(self) -> impl Iterator<Item = u32> {
        self.dmap.pattern().iter().cycle().map(move |&offset| 0x2100 | u32::from(self.bbad.wrapping_add(offset)))
    }
}

#[derive(Clone)]
pub struct System {
    pub cpu: Cpu,
    board: Mainboard,
}

impl System {
    /// Creates a console from `setup`, at the start of a V-blank. The set-up's per-frame writes are still made, and the
    /// CPU stays stopped until a routine is [called](Self::call).
    pub fn new(setup: &Setup) -> Result<Self> {
        let mut snes = Snes::new(Progress::new(Console::Snes, setup.region));
        snes.set_up(setup)?;
        let mut board = Mainboard::new(snes, setup.frame.clone());
        board.begin_frame();
        board.catch_up();
        let status = Flag::NoIrq as u8 | Flag::NarrowIndex as u8 | Flag::NarrowMemory as u8;
        Ok(Self { cpu: Cpu { stack: 0x1FF, status, activity: Activity::Stopped, ..Cpu::default() }, board })
    }

    /// Runs one instruction, interrupt entry, stretch of DMA or wait. A step never takes much longer than a line.
    #[inline]
    pub fn step(&mut self, observer: &mut impl Observer) -> Stepped {
        let (cpu, board) = (&mut self.cpu, &mut self.board);
        if board.snes.is_bus_wanted() {
            board.run_transfers();
            return Stepped::Transfer;
        }
        let timer = &mut board.timer;
        if (timer.is_nmi_due || timer.irq_flag) && cpu.activity != Activity::Stopped {
            // An IRQ ends a WAI even if it is masked.
            cpu.activity = Activity::Running;
            let nmi = std::mem::take(&mut timer.is_nmi_due).then_some(Interrupt::Nmi);
            if let Some(interrupt) = nmi.or((!cpu.has(Flag::NoIrq)).then_some(Interrupt::Irq)) {
                cpu.interrupt(&mut Observed { board, observer }, interrupt);
                return Stepped::Interrupt(interrupt);
            }
        }
        if cpu.activity != Activity::Running {
            board.skip_to_deadline();
            return Stepped::Idle;
        }
        Stepped::Instruction(cpu.step(&mut Observed { board, observer }))
    }

    /// Takes the frame that has just ended, if it has not been taken already.
    #[inline]
    pub fn take_frame(&mut self) -> Option<Frame> {
        self.board.ended_frame.take().map(|frame| *frame)
    }

    /// Runs until the next V-blank begins.
    pub fn finish_frame(&mut self) -> Frame {
        self.board.ended_frame = None;
        loop {
            self.step(&mut ());
            if let Some(frame) = self.take_frame() {
                return frame;
            }
        }
    }

    /// Calls a routine as `JSL` does, then stops the CPU again. Returns the master cycles taken, or `None` if the
    /// routine has not returned within `limit` cycles.
    pub fn call(&mut self, routine: u32, limit: u32) -> Option<u32> {
        while self.board.snes.is_bus_wanted() {
            self.board.run_transfers();
        }
        let (start, caller) = (self.elapsed(), self.cpu);
        self.begin_call(routine);
        while (self.cpu.program_address(), self.cpu.stack) != (caller.program_address(), caller.stack) {
            if self.elapsed() - start > limit.into() {
                return None;
            }
            self.step(&mut ());
        }
        self.cpu.activity = Activity::Stopped;
        Some((self.elapsed() - start) as u32)
    }

    /// Enters a routine as a `JSL` at the CPU's present address would.
    pub fn begin_call(&mut self, routine: u32) {
        self.cpu.activity = Activity::Running;
        self.cpu.call(&mut Observed { board: &mut self.board, observer: &mut () }, routine);
    }

    /// Sets how much of each frame is recorded. To get a frame's picture, call this before its line 0.
    pub fn set_detail(&mut self, detail: Detail) {
        self.board.snes.progress.detail = detail;
    }

    /// Mutes the HDMA of the channels in a mask, so that it takes the usual time but writes nothing. The writes in
    /// `script` are made on every frame instead, and take no time.
    pub fn replace_hdma(&mut self, channels: u8, script: FrameSetup) {
        self.board.snes.progress.muted = channels;
        self.board.script = script;
    }

    /// The screen position of a sprite's top left corner. X has nine bits, and Y eight.
    pub fn sprite_position(&self, number: u8) -> [i32; 2] {
        self.board.snes.bus.ppu.sprite_position(number)
    }

    /// Holds buttons on the first pad.
    pub fn hold(&mut self, buttons: Buttons) {
        self.board.pads.held = buttons;
    }

    /// The byte of RAM or ROM at `address`, if there is one.
    pub fn peek(&self, address: u32) -> Option<u8> {
        self.board.snes.bus.peek(address)
    }

    /// The word at `address`. A byte that is in neither RAM nor ROM reads as zero.
    pub fn word_at(&self, address: u32) -> u16 {
        u16::from_le_bytes([address, address.wrapping_add(1)].map(|address| self.peek(address).unwrap_or_default()))
    }

    pub fn wram(&self) -> Vec<u8> {
        self.board.snes.bus.wram()
    }

    /// Writes a byte as the CPU would, without advancing the clock.
    pub fn poke(&mut self, address: u32, value: u8) {
        self.board.write(address, value);
    }

    pub fn now(&self) -> BeamPosition {
        let Progress { phase, line, clock, .. } = self.board.snes.progress;
        BeamPosition { is_vblank: phase == Phase::VBlank, line, clock }
    }

    pub fn timing(&self) -> &Timing {
        &self.board.snes.progress.trace.timing
    }

    /// Master cycles since the system was made.
    pub fn elapsed(&self) -> u64 {
        self.board.lines_ended * u64::from(timing::LINE) + u64::from(self.board.snes.progress.clock)
    }

    /// The part of [`Self::elapsed`] in which the CPU had the bus, including time spent waiting.
    pub fn cpu_cycles(&self) -> u64 {
        self.board.cpu_cycles
    }

    /// The number of times that the CPU has read the sound CPU's ports.
    pub fn sound_reads(&self) -> u64 {
        self.board.sound_reads
    }

    /// The steps of this frame so far, if the detail level records steps.
    pub fn steps(&self) -> &[Step] {
        &self.board.snes.progress.trace.steps
    }

    pub fn is_forced_blank(&self) -> bool {
        self.board.snes.bus.ppu.is_forced_blank()
    }

    /// HDMAEN.
    pub fn hdma_enabled(&self) -> u8 {
        self.board.snes.hdma_enabled
    }

    /// The WRAM address that `$2180` will access next.
    pub fn wram_port_address(&self) -> u32 {
        super::WRAM + self.board.snes.bus.wram_port_address
    }

    /// The transfers that the last instruction started, if it wrote MDMAEN.
    pub fn started_dma(&self) -> impl Iterator<Item = StartedDma> {
        let snes = &self.board.snes;
        let started = (0..).zip(&snes.channels).filter(|(number, _)| snes.dma_pending >> number & 1 != 0);
        started.map(|(number, channel)| StartedDma {
            channel: number,
            dmap: channel.dmap,
            bbad: channel.port,
            address: long_address(channel.bank, channel.start),
            count: channel.count_or_pointer,
        })
    }
}
