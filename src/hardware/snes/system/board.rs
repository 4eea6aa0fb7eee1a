//! Connects the CPU to the rest of the console: its address map, its own registers, and the clock that it advances.

use super::Observer;
use super::counters::Counters;
use super::pads::Pads;
use super::timer::Timer;
use crate::hardware::machine::Hardware;
use crate::hardware::snes::cartridge::RomPage;
use crate::hardware::snes::cpu::CpuBus;
use crate::hardware::snes::ppu::Beam;
use crate::hardware::snes::{HDMAEN, HVBJOY, MDMAEN, Milestone, Snes, register_address, timing};
use crate::hardware::{Frame, FrameSetup, Phase};

/// Offsets from `$4200`.
pub(super) const NMITIMEN: usize = 0x0;
const WRIO: usize = 0x1;
const WRMPYA: usize = 0x2;
const WRMPYB: usize = 0x3;
const WRDIV: usize = 0x4;
const WRDIVB: usize = 0x6;
const HTIME: usize = 0x7;
const VTIME: usize = 0x9;
const MEMSEL: usize = 0xD;

/// The number of lines at the start of V-blank during which HVBJOY reports that auto-joypad read is busy.
const AUTO_READ_LINES: u16 = 3;
/// The CPU version number in RDNMI's low bits.
const CPU_VERSION: u8 = 2;

#[derive(Clone)]
pub(super) struct Mainboard {
    pub snes: Snes,
    /// Writes that a script makes on every frame, besides the CPU's.
    pub script: FrameSetup,
    /// `$4200` to `$420D`, as they were last written.
    pub controls: [u8; 14],
    /// The quotient, and the product or remainder.
    pub results: [u16; 2],
    pub timer: Timer,
    pub pads: Pads,
    counters: Counters,
    pub sound_ports: [u8; 4],
    pub sound_reads: u64,
    /// The ROM page that was read last.
    rom_page: RomPage,
    /// The master cycles that a read from `rom_page` takes.
    rom_page_cycles: u32,
    /// The clock value at which the next event is due. Nothing needs checking before then.
    deadline: u32,
    pub lines_ended: u64,
    pub cpu_cycles: u64,
    pub ended_frame: Option<Box<Frame>>,
}

impl Mainboard {
    pub fn new(snes: Snes, script: FrameSetup) -> Self {
        Self {
            snes,
            script,
            controls: [0; 14],
            results: [0; 2],
            timer: Timer::default(),
            pads: Pads::default(),
            counters: Counters::default(),
            sound_ports: [0; 4],
            sound_reads: 0,
            rom_page: RomPage::default(),
            rom_page_cycles: 0,
            deadline: 0,
            lines_ended: 0,
            cpu_cycles: 0,
            ended_frame: None,
        }
    }

    /// Advances the clock by one CPU cycle of `cycles` master cycles.
    #[inline(always)]
    fn advance(&mut self, cycles: u32) {
        self.cpu_cycles += u64::from(cycles);
        self.snes.progress.clock += cycles;
        if self.snes.progress.clock >= self.deadline {
            self.snes.add_refresh_since(self.snes.progress.clock - cycles);
            self.catch_up();
        }
    }

    /// Advances the clock to the next event, while the CPU is waiting or stopped.
    pub fn skip_to_deadline(&mut self) {
        self.advance(self.deadline.saturating_sub(self.snes.progress.clock));
    }

    pub fn run_transfers(&mut self) {
        self.snes.run_until(self.deadline);
        self.catch_up();
    }

    /// Handles every event that is due, and sets `deadline` to the next one.
    #[inline(never)]
    pub fn catch_up(&mut self) {
        loop {
            self.timer.run_to(self.snes.progress.clock);
            let milestone = self.snes.milestone;
            if self.snes.progress.clock < milestone.clock() {
                break;
            }
            if self.snes.pass_milestone() {
                self.ended_frame = Some(Box::new(self.snes.take_frame()));
                self.begin_frame();
            } else {
                self.snes.queue_writes(&self.script);
            }
            if milestone == Milestone::LineEnd {
                self.lines_ended += 1;
                self.timer.begin_line(self.snes.progress.line);
            }
        }
        let refresh = Some(timing::REFRESH.start).filter(|&start| self.snes.progress.clock < start);
        self.deadline = refresh.into_iter().chain(self.timer.due).fold(self.snes.milestone.clock(), u32::min);
    }

    pub fn begin_frame(&mut self) {
        self.snes.begin_frame();
        // If the last frame's script writes are still queued, this frame's are skipped.
        if self.snes.progress.queued_writes.is_empty() {
            self.snes.progress.queue(self.script.vblank.iter().copied());
        }
        self.snes.queue_writes(&self.script);
        self.timer.begin_vblank();
        if self.has_auto_read() {
            self.pads.auto_read();
        }
    }

    fn has_auto_read(&self) -> bool {
        self.controls[NMITIMEN] & 1 != 0
    }

    fn beam(&self) -> Beam {
        self.snes.beam(timing::PIXELS.contains(&self.snes.progress.clock))
    }

    #[inline(always)]
    fn access_cycles(&self, address: u32) -> u32 {
        timing::access_cycles(address, self.controls[MEMSEL] & 1 != 0)
    }

    /// Most reads are instruction fetches from one ROM page, so that page's mapping is cached.
    #[inline(always)]
    fn read(&mut self, address: u32) -> u8 {
        let Some(value) = self.rom_page.get(address) else { return self.read_uncached(address) };
        self.advance(self.rom_page_cycles);
        self.snes.bus.open_bus = value;
        value
    }

    #[inline(never)]
    fn read_uncached(&mut self, address: u32) -> u8 {
        let cycles = self.access_cycles(address);
        self.advance(cycles);
        if let Some(cartridge) = &self.snes.bus.cartridge
            && self.rom_page.select_page(cartridge, address)
        {
            self.rom_page_cycles = cycles;
        }
        let value = self.snes.bus.peek(address).or_else(|| self.read_register(register_address(address)?));
        self.snes.bus.open_bus = value.unwrap_or(self.snes.bus.open_bus);
        self.snes.bus.open_bus
    }

    /// Reads a register, or returns `None` for open bus.
    #[inline(never)]
    fn read_register(&mut self, address: u32) -> Option<u8> {
        let (open_bus, index) = (self.snes.bus.open_bus, address as usize & 0xF);
        let flag = |is_set: bool| u8::from(is_set) << 7;
        match address {
            0x2137 => {
                self.counters.latch(&self.snes.progress);
                None
            }
            0x213C..=0x213F => Some(self.counters.read(address as u8, &self.snes)),
            0x2140..0x2180 => {
                self.sound_reads += 1;
                Some(self.sound_ports[index % 4])
            }
            0x2100..0x2200 => Some(self.snes.bus.read_b(address as u8, self.beam())),
            0x4016 => Some(open_bus & 0xFC | self.pads.next_bit(0)),
            0x4017 => Some(open_bus & 0xE0 | 0x1C | self.pads.next_bit(1)),
            0x4210 => Some(flag(std::mem::take(&mut self.timer.nmi_flag)) | open_bus & 0x70 | CPU_VERSION),
            0x4211 => Some(flag(std::mem::take(&mut self.timer.irq_flag)) | open_bus & 0x7F),
            HVBJOY => Some(self.blanking_flags() | open_bus & 0x3E),
            0x4213 => Some(self.controls[WRIO]),
            0x4214..0x4218 => Some(self.results[index / 2 % 2].to_le_bytes()[index % 2]),
            0x4218 | 0x4219 => Some(self.pads.last_read.bits().to_le_bytes()[index % 2]),
            0x421A..0x4220 => Some(0),
            0x4300..0x4380 => self.snes.channels[address as usize >> 4 & 7].read(index as u8),
            _ => None,
        }
    }

    fn blanking_flags(&self) -> u8 {
        let progress = &self.snes.progress;
        let is_vblank = progress.phase == Phase::VBlank;
        let is_hblank = !(4..timing::PIXELS.end).contains(&progress.clock);
        let is_early = progress.line < progress.trace.vblank_lines.start + AUTO_READ_LINES;
        u8::from(is_vblank) << 7 | u8::from(is_hblank) << 6 | u8::from(is_vblank && is_early && self.has_auto_read())
    }

    #[inline]
    pub fn write(&mut self, address: u32, value: u8) {
        self.snes.bus.open_bus = value;
        match register_address(address) {
            Some(0x2140..0x2180) => {}
            Some(0x2100..0x2200 | MDMAEN | HDMAEN | 0x4300..0x4380) => self.snes.cpu_write(address, value, self.beam()),
            Some(0x4016) => self.pads.set_latch(value & 1 != 0),
            Some(address @ 0x4200..0x420E) => self.write_control(address as usize & 0xF, value),
            _ => self.snes.bus.write_any_ram(address, value),
        }
    }

    /// Writes one of `$4200` to `$420D`. Multiplication and division finish at once. The console takes 8 or 16 CPU
    /// cycles, but games wait for that long before reading the result.
    fn write_control(&mut self, register: usize, value: u8) {
        let before = std::mem::replace(&mut self.controls[register], value);
        match register {
            WRIO if before & !value & 0x80 != 0 => self.counters.latch(&self.snes.progress),
            WRMPYB => self.results = [value.into(), u16::from(self.controls[WRMPYA]) * u16::from(value)],
            WRDIVB => {
                let (dividend, divisor) = (self.control_word(WRDIV), u16::from(value));
                self.results = [
                    dividend.checked_div(divisor).unwrap_or(0xFFFF),
                    dividend.checked_rem(divisor).unwrap_or(dividend),
                ];
            }
            // MEMSEL changes the ROM's speed, which is cached with the page.
            MEMSEL => self.rom_page = RomPage::default(),
            NMITIMEN | HTIME..=0xA => {
                self.set_timer();
                self.catch_up();
            }
            _ => {}
        }
    }

    pub fn set_timer(&mut self) {
        let position = [HTIME, VTIME].map(|register| self.control_word(register) & 0x1FF);
        self.timer.set(self.controls[NMITIMEN], position, &self.snes.progress);
    }

    fn control_word(&self, register: usize) -> u16 {
        u16::from_le_bytes([self.controls[register], self.controls[register + 1]])
    }
}

/// The board as the CPU's bus, reporting each access to an observer.
pub(super) struct Observed<'a, O> {
    pub board: &'a mut Mainboard,
    pub observer: &'a mut O,
}

impl<O: Observer> CpuBus for Observed<'_, O> {
    #[inline(always)]
    fn read(&mut self, address: u32) -> u8 {
        self.observer.read(address);
        self.board.read(address)
    }

    #[inline]
    fn write(&mut self, address: u32, value: u8) {
        self.board.advance(self.board.access_cycles(address));
        self.observer.write(address, value);
        self.board.write(address, value);
    }

    #[inline]
    fn idle(&mut self) {
        self.board.advance(timing::FAST_CYCLE);
    }
}
