//! The SNES with its CPU running.
//!
//! Every cycle of the CPU moves the clock on, and whatever has come due is then done: a milestone of the line, the
//! memory refresh or the timer's IRQ. General DMA runs between two instructions. There is no sound CPU: its ports keep
//! the values that they were given.

mod board;
mod counters;
mod pads;
mod resume;
#[cfg(test)]
mod tests;
mod timer;

use board::{Mainboard, Observed};
pub use pads::Buttons;

use super::channel::long;
use super::cpu::{Activity, Cpu, Flag, Interrupt};
use super::{Dmap, Snes, timing};
use crate::files::Result;
use crate::hardware::machine::{Hardware, Progress};
use crate::hardware::{Console, Detail, Frame, FrameSetup, Phase, Setup, Step, Timing};

/// Is told of each byte that the CPU reads or writes, its own instructions included.
pub trait Observer {
    fn read(&mut self, _address: u32) {}
    fn write(&mut self, _address: u32, _value: u8) {}
}

impl Observer for () {}

/// What one call of [`System::step`] did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stepped {
    /// With its opcode.
    Instruction(u8),
    Interrupt(Interrupt),
    /// The CPU was waiting or stopped.
    Rest,
    /// General DMA had the bus.
    Transfer,
}

/// Where the beam is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Instant {
    pub is_vblank: bool,
    pub line: u16,
    pub clock: u32,
}

/// A general DMA that has been started, and has yet to move a byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct StartedDma {
    pub channel: u8,
    pub dmap: Dmap,
    pub bbad: u8,
    pub address: u32,
    /// Zero stands for 65,536.
    pub count: u16,
}

impl StartedDma {
    /// The A-bus address of each byte, in order.
    pub fn addresses(self) -> impl Iterator<Item = u32> {
        let (bank, step) = ((self.address >> 16) as u8, self.dmap.address_step().cast_unsigned());
        (0..=self.count.wrapping_sub(1))
            .map(move |index| long(bank, (self.address as u16).wrapping_add(index.wrapping_mul(step))))
    }

    /// The B-bus address of each byte, in order and without end.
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
    /// A console that `setup` has prepared, as a V-blank begins. The set-up's writes for each frame are still made, and
    /// the CPU does nothing until a routine is [called](Self::call).
    pub fn new(setup: &Setup) -> Result<Self> {
        let mut snes = Snes::new(Progress::new(Console::Snes, setup.region));
        snes.set_up(setup)?;
        let mut board = Mainboard::new(snes, setup.frame.clone());
        board.begin_frame();
        board.catch_up();
        let status = Flag::NoIrq as u8 | Flag::NarrowIndex as u8 | Flag::NarrowMemory as u8;
        Ok(Self { cpu: Cpu { stack: 0x1FF, status, activity: Activity::Stopped, ..Cpu::default() }, board })
    }

    /// Does the next thing. It never takes much more than a line.
    #[inline]
    pub fn step(&mut self, observer: &mut impl Observer) -> Stepped {
        let (cpu, board) = (&mut self.cpu, &mut self.board);
        if board.snes.is_bus_wanted() {
            board.run_transfers();
            return Stepped::Transfer;
        }
        let timer = &mut board.timer;
        if (timer.is_nmi_due || timer.irq_flag) && cpu.activity != Activity::Stopped {
            // A masked IRQ ends a WAI all the same.
            cpu.activity = Activity::Running;
            let nmi = std::mem::take(&mut timer.is_nmi_due).then_some(Interrupt::Nmi);
            if let Some(interrupt) = nmi.or((!cpu.has(Flag::NoIrq)).then_some(Interrupt::Irq)) {
                cpu.interrupt(&mut Observed { board, observer }, interrupt);
                return Stepped::Interrupt(interrupt);
            }
        }
        if cpu.activity != Activity::Running {
            board.rest();
            return Stepped::Rest;
        }
        Stepped::Instruction(cpu.step(&mut Observed { board, observer }))
    }

    /// The frame that has just ended, once.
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

    /// Runs a routine as a `JSL` does, and stops the CPU again. Gives the master cycles that passed, or nothing if the
    /// routine had not returned after `limit`.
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

    /// How much is kept of each frame. A picture must be asked for before its line 0.
    pub fn set_detail(&mut self, detail: Detail) {
        self.board.snes.progress.detail = detail;
    }

    /// From now on the HDMA of these channels, a bit each, takes its time and arrives nowhere. `script` is written on
    /// every frame in its place, and takes no time.
    pub fn replace_hdma(&mut self, channels: u8, script: FrameSetup) {
        self.board.snes.progress.muted = channels;
        self.board.script = script;
    }

    /// Where a sprite's top left corner is on the screen. X has nine bits, and Y eight.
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

    /// The two bytes at `address`. One that is in neither RAM nor ROM counts as zero.
    pub fn word_at(&self, address: u32) -> u16 {
        u16::from_le_bytes([address, address.wrapping_add(1)].map(|address| self.peek(address).unwrap_or_default()))
    }

    pub fn wram(&self) -> Vec<u8> {
        self.board.snes.bus.wram()
    }

    /// Stores a byte as the CPU would, but in no time.
    pub fn poke(&mut self, address: u32, value: u8) {
        self.board.write(address, value);
    }

    pub fn now(&self) -> Instant {
        let Progress { phase, line, clock, .. } = self.board.snes.progress;
        Instant { is_vblank: phase == Phase::VBlank, line, clock }
    }

    pub fn timing(&self) -> &Timing {
        &self.board.snes.progress.trace.timing
    }

    /// Master cycles since the system was made.
    pub fn elapsed(&self) -> u64 {
        self.board.lines_ended * u64::from(timing::LINE) + u64::from(self.board.snes.progress.clock)
    }

    /// The part of those in which the CPU had the bus, whether or not it had work to do.
    pub fn cpu_cycles(&self) -> u64 {
        self.board.cpu_cycles
    }

    /// How often the CPU has read the sound CPU's ports.
    pub fn sound_reads(&self) -> u64 {
        self.board.sound_reads
    }

    /// The steps of this frame so far, if steps are kept.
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

    /// The address in WRAM that `$2180` leads to.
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
            address: long(channel.bank, channel.start),
            count: channel.count_or_pointer,
        })
    }
}
