//! Everything that used the bus in a frame.

use std::ops::Range;
use std::sync::Arc;

use super::{Console, MAX_CHANNELS, Probe, Register, Timing};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// Once, before the first frame.
    SetUp,
    /// The V-blank before the frame.
    VBlank,
    /// The SNES's HDMA init on line 0.
    Init,
    /// From line 0 until V-blank.
    Picture,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum StepKind {
    /// Stopping and restarting the CPU for H-blank transfers.
    Overhead,
    /// An active channel counts a line off.
    Count,
    /// An active channel reads the header of its next entry.
    Header,
    /// One byte of an indirect pointer is read.
    Pointer,
    /// An H-blank transfer of one byte, halfword or word.
    Data,
    /// Starting general DMA, or one of its channels.
    DmaOverhead,
    /// A run of general DMA that nothing interrupted.
    Dma,
    /// HDMA ended the general DMA on its channel, with `bytes` left.
    DmaCut,
    CpuWrite,
}

bitflags::bitflags! {
    /// What was odd about a step.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Notes: u8 {
        /// It read memory that nothing had set.
        const UNSET_MEMORY = 1;
        /// DMA cannot reach the address.
        const BLOCKED = 1 << 1;
        /// The video memory behind the port was in use, so the write was lost.
        const VIDEO_CLOSED = 1 << 2;
        /// It went from the B-bus to the A-bus.
        const REVERSED = 1 << 3;
        /// The byte on the bus before it was another.
        const BUS_CHANGED = 1 << 4;
        /// Its address wrapped round inside the bank.
        const WRAPPED = 1 << 5;
        /// The screen was force-blanked.
        const FORCED_BLANK = 1 << 6;
        /// It ended a forced blank, in which the next line's sprites should have been fetched.
        const SPRITES_MISSED = 1 << 7;
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Step {
    pub kind: StepKind,
    pub phase: Phase,
    pub channel: Option<u8>,
    pub notes: Notes,
    pub line: u16,
    /// The SNES's CGRAM address as the step began.
    pub palette_index: u8,
    /// When it began, counted from the start of `line`. It may lie past the line's end.
    pub clock: u32,
    pub cycles: u32,
    /// The memory side of a transfer.
    pub source: u32,
    /// The register side.
    pub address: u32,
    /// The last value moved.
    pub value: u32,
    pub bytes: u32,
}

impl Step {
    pub(super) const fn new(kind: StepKind, channel: Option<u8>, cycles: u32) -> Self {
        let phase = Phase::SetUp;
        let notes = Notes::empty();
        Self {
            kind,
            phase,
            channel,
            notes,
            line: 0,
            palette_index: 0,
            clock: 0,
            cycles,
            source: 0,
            address: 0,
            value: 0,
            bytes: 0,
        }
    }

    /// The address, and for the SNES's palette port the entry behind it.
    pub fn destination(&self, console: Console) -> (u32, u8) {
        (self.address, if (console, self.address) == (Console::Snes, 0x2122) { self.palette_index } else { 0 })
    }

    /// The register or colour whose value the step changes.
    pub fn probe(&self, console: Console) -> Option<Probe> {
        if !matches!(self.kind, StepKind::Data | StepKind::CpuWrite) || self.notes.contains(Notes::REVERSED) {
            return None;
        }
        match (console, self.address) {
            (Console::Snes, 0x2122) => Some(Probe::Colour(self.palette_index.into())),
            (Console::Snes, 0x2132) => Some(Probe::Register(super::snes::math::fixed_colour().register)),
            _ => Probe::at(console, self.address),
        }
    }

    /// As [`Self::probe`], with the second of two halfwords that a word covers.
    pub fn probes(&self, console: Console) -> impl Iterator<Item = Probe> {
        let first = self.probe(console);
        let second = (self.bytes == 4).then(|| Self { address: self.address.wrapping_add(2), ..*self }.probe(console));
        first.into_iter().chain(second.flatten().filter(move |&second| Some(second) != first))
    }
}

/// A channel's registers and hidden state, which [`Console::describe_channel`] explains.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ChannelState(pub [u8; 16]);

impl ChannelState {
    /// On the GBA and DS: the running source and destination, the control word, and the units left.
    pub fn words(self) -> [u32; 4] {
        std::array::from_fn(|index| u32::from_le_bytes(self.0.as_chunks().0[index]))
    }
}

/// The values that a picture row was drawn with.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RowState {
    /// In the order of [`Console::registers`].
    pub registers: Vec<u32>,
    pub palette: Vec<u16>,
}

impl RowState {
    pub fn set(&mut self, console: Console, register: &Register, value: u32) {
        let slots = self.registers.iter_mut().zip(console.registers());
        for (slot, _) in slots.filter(|(_, other)| *other == register) {
            *slot = value;
        }
    }

    pub fn value(&self, console: Console, probe: Probe) -> u32 {
        match probe {
            Probe::Register(register) => {
                console.registers().iter().position(|other| other == register).map_or(0, |index| self.registers[index])
            }
            Probe::Colour(index) => self.palette.get(usize::from(index)).map_or(0, |&colour| colour.into()),
        }
    }
}

/// Cycles that the CPU lost, split two ways.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Cost {
    pub overhead: u32,
    pub channel_overhead: u32,
    pub pointers: u32,
    pub bytes: u32,
    pub general_dma: u32,
    /// Everything but the overhead that no one channel causes.
    pub by_channel: [u32; MAX_CHANNELS],
}

impl Cost {
    pub fn total(&self) -> u32 {
        self.hblank() + self.general_dma
    }

    /// The part that falls in H-blank.
    pub fn hblank(&self) -> u32 {
        self.overhead + self.channel_overhead + self.pointers + self.bytes
    }

    #[inline]
    pub(super) fn add(&mut self, kind: StepKind, channel: Option<u8>, cycles: u32) {
        *match kind {
            StepKind::Overhead => &mut self.overhead,
            StepKind::Count | StepKind::Header => &mut self.channel_overhead,
            StepKind::Pointer => &mut self.pointers,
            StepKind::Data => &mut self.bytes,
            StepKind::DmaOverhead | StepKind::Dma | StepKind::DmaCut | StepKind::CpuWrite => &mut self.general_dma,
        } += cycles;
        if let Some(channel) = channel {
            self.by_channel[usize::from(channel) % MAX_CHANNELS] += cycles;
        }
    }
}

#[derive(Debug, Clone)]
pub struct Trace {
    pub console: Console,
    pub timing: Timing,
    /// The steps before the first frame.
    pub set_up: Arc<[Step]>,
    /// The V-blank before the frame, then the frame, in order of time.
    pub steps: Vec<Step>,
    /// The lines of that V-blank.
    pub vblank_lines: Range<u16>,
    pub vblank: Cost,
    pub init: Cost,
    /// One for each line from 0 until V-blank.
    pub lines: Vec<Cost>,
    /// As the next V-blank starts.
    pub channels: [ChannelState; MAX_CHANNELS],
    /// After each step. Kept only with [`Detail::Everything`](super::Detail::Everything), like `rows`.
    pub channel_history: Vec<[ChannelState; MAX_CHANNELS]>,
    pub rows: Vec<RowState>,
}

impl Trace {
    pub(super) fn new(console: Console, timing: Timing) -> Self {
        Self {
            console,
            timing,
            set_up: Arc::new([]),
            steps: Vec::new(),
            vblank_lines: 0..0,
            vblank: Cost::default(),
            init: Cost::default(),
            lines: Vec::new(),
            channels: Default::default(),
            channel_history: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// Keeps a step. Returns false if it only made a run of general DMA longer.
    #[inline]
    pub(super) fn keep(&mut self, step: Step) -> bool {
        if step.kind == StepKind::Dma
            && let Some(run) = self.steps.last_mut()
            && (run.kind, run.channel, run.line) == (step.kind, step.channel, step.line)
            && (step.phase == Phase::SetUp || run.clock + run.cycles == step.clock)
        {
            run.cycles += step.cycles;
            run.bytes += step.bytes;
            run.notes |= step.notes;
            run.value = step.value;
            return false;
        }
        self.steps.push(step);
        true
    }

    /// What the CPU loses from line 0 until V-blank.
    pub fn total_cycles(&self) -> u32 {
        self.init.total() + self.lines.iter().map(Cost::total).sum::<u32>()
    }

    /// One channel's part of that, without the overhead that they all share.
    pub fn cycles_of(&self, channel: u8) -> u32 {
        self.lines.iter().chain([&self.init]).map(|cost| cost.by_channel[usize::from(channel)]).sum()
    }

    /// What the line that sets a row of the picture costs.
    pub fn cost_of_row(&self, row: usize) -> Option<&Cost> {
        self.lines.get(usize::from(self.timing.line_of_row(row)?))
    }

    /// The first of the costliest lines, and its cost.
    pub fn peak(&self) -> (u16, u32) {
        self.peak_from(0)
    }

    /// As [`Self::peak`], leaving out the lines before `first`.
    pub fn peak_from(&self, first: u16) -> (u16, u32) {
        let costs = (0..).zip(self.lines.iter().map(Cost::total)).skip(first.into());
        costs.fold((first, 0), |peak, line| if line.1 > peak.1 { line } else { peak })
    }

    pub fn share_of_frame(&self) -> f64 {
        f64::from(self.total_cycles()) / f64::from(self.timing.frame_cycles())
    }

    /// The cycles left for the game once DMA and refresh have had theirs.
    pub fn cpu_cycles_left(&self) -> u32 {
        (u32::from(self.timing.lines) * self.timing.usable_line_cycles())
            .saturating_sub(self.total_cycles() + self.vblank.total())
    }

    /// The most that general DMA could move in the V-blank.
    pub fn vblank_byte_budget(&self) -> u32 {
        self.timing.bytes_in(self.vblank_lines.len() as u32 * self.timing.usable_line_cycles())
    }

    /// The set-up's steps, then the frame's.
    pub fn all_steps(&self) -> impl Iterator<Item = &Step> {
        self.set_up.iter().chain(&self.steps)
    }

    /// The indices of the steps of a line before V-blank.
    pub fn steps_on(&self, line: u16) -> Range<usize> {
        let first_at = |line: u16| self.steps.partition_point(|step| step.phase == Phase::VBlank || step.line < line);
        first_at(line)..first_at(line + 1)
    }

    /// The step that last wrote a register or colour before a row was drawn, if any did in this frame or its V-blank.
    pub fn last_write(&self, probe: Probe, row: usize) -> Option<&Step> {
        // Finding a step's register is slow, so steps more than a word away from the wanted one are passed over first.
        let is_near = |step: &Step| match probe {
            Probe::Register(register) => step.address.abs_diff(register.address) < 4,
            Probe::Colour(_) => true,
        };
        let mut before = self.steps.iter().rev().filter(|step| is_near(step) && self.row_of(step) <= row);
        before.find(|step| step.probes(self.console).any(|written| written == probe))
    }

    /// The picture row on which a step first shows.
    pub fn row_of(&self, step: &Step) -> usize {
        if matches!(step.phase, Phase::SetUp | Phase::VBlank) { 0 } else { self.timing.row_of_line(step.line) }
    }
}
