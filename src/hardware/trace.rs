//! The record of a simulated frame: every use of the bus, what it cost, and the registers that each row was drawn with.

use std::ops::Range;
use std::sync::Arc;

use super::{Console, MAX_CHANNELS, Probe, Register, Timing};

/// The part of a run in which a step happened.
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
    /// An active channel decrements its line counter.
    Count,
    /// An active channel reads the header of its next entry.
    Header,
    /// One byte of an indirect pointer is read.
    Pointer,
    /// An H-blank transfer of one byte, halfword or word.
    Data,
    /// The time taken to start general DMA, or one of its channels.
    DmaOverhead,
    /// An uninterrupted run of general DMA, merged into one step.
    Dma,
    /// HDMA cancelled the general DMA on its channel. The step's `bytes` is the number left unsent.
    DmaCancelled,
    CpuWrite,
}

bitflags::bitflags! {
    /// Conditions seen during a step, which the lints examine.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Notes: u8 {
        /// The step read memory that had never been written.
        const UNSET_MEMORY = 1;
        /// DMA cannot reach the address.
        const BLOCKED = 1 << 1;
        /// The video memory behind the port was in use, so the write was lost.
        const VIDEO_MEMORY_BUSY = 1 << 2;
        /// The transfer went from the B-bus to the A-bus.
        const REVERSED = 1 << 3;
        /// The byte differed from the previous byte on the data bus.
        const BUS_CHANGED = 1 << 4;
        /// The address wrapped round within its bank.
        const WRAPPED = 1 << 5;
        /// The screen was force-blanked.
        const FORCED_BLANK = 1 << 6;
        /// The write ended a forced blank that had stopped the next line's sprites from being fetched.
        const SPRITES_MISSED = 1 << 7;
    }
}

/// One use of the bus, by DMA or by a CPU write.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Step {
    pub kind: StepKind,
    pub phase: Phase,
    pub channel: Option<u8>,
    pub notes: Notes,
    pub line: u16,
    /// The SNES's CGRAM address as the step began.
    pub palette_index: u8,
    /// The cycle at which the step began, from the start of `line`. It can be past the end of the line.
    pub clock: u32,
    pub cycles: u32,
    /// The memory address of a transfer. On the SNES, this is the A-bus side.
    pub source: u32,
    /// The register address of a transfer or write. On the SNES, a transfer's B-bus side.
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

    /// The addresses that the step read from an H-blank table: a line count, a pointer or data. Other steps have none.
    pub fn table_addresses(&self) -> impl Iterator<Item = u32> + use<> {
        let is_read = matches!(self.kind, StepKind::Header | StepKind::Pointer | StepKind::Data);
        (self.source..=u32::MAX).take(if is_read { self.bytes.max(1) as usize } else { 0 })
    }

    /// The destination address, with the palette index if the destination is CGDATA, or else 0.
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

    /// Like [`Self::probe`], but includes the second register or colour that a word write covers.
    pub fn probes(&self, console: Console) -> impl Iterator<Item = Probe> {
        let first = self.probe(console);
        let second = (self.bytes == 4).then(|| Self { address: self.address.wrapping_add(2), ..*self }.probe(console));
        first.into_iter().chain(second.flatten().filter(move |&second| Some(second) != first))
    }
}

/// A channel's registers and hidden state, packed. [`Console::describe_channel`] decodes them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ChannelState(pub [u8; 16]);

impl ChannelState {
    /// On the GBA and DS: the running source and destination, the control word, and the units left.
    pub fn words(self) -> [u32; 4] {
        std::array::from_fn(|index| u32::from_le_bytes(self.0.as_chunks().0[index]))
    }
}

/// The register values and palette that a picture row was drawn with.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RowState {
    /// One value for each of [`Console::registers`], in the same order.
    pub registers: Vec<u32>,
    pub palette: Vec<u16>,
}

impl RowState {
    pub fn set(&mut self, console: Console, register: &Register, value: u32) {
        if let Some(index) = console.registers().element_offset(register) {
            self.registers[index] = value;
        }
    }

    pub fn value(&self, console: Console, probe: Probe) -> u32 {
        match probe {
            Probe::Register(register) => {
                console.registers().element_offset(register).map_or(0, |index| self.registers[index])
            }
            Probe::Colour(index) => self.palette.get(usize::from(index)).map_or(0, |&colour| colour.into()),
        }
    }
}

/// The cycles that DMA took from the CPU, broken down by kind of step and again by channel.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Cost {
    pub overhead: u32,
    pub channel_overhead: u32,
    pub pointers: u32,
    pub bytes: u32,
    pub general_dma: u32,
    /// The same cycles by channel, leaving out overhead that belongs to no single channel.
    pub by_channel: [u32; MAX_CHANNELS],
}

impl Cost {
    pub fn total(&self) -> u32 {
        self.hblank() + self.general_dma
    }

    /// The cycles spent on H-blank transfers, which is everything but general DMA.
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
            StepKind::DmaOverhead | StepKind::Dma | StepKind::DmaCancelled | StepKind::CpuWrite => {
                &mut self.general_dma
            }
        } += cycles;
        if let Some(channel) = channel {
            self.by_channel[usize::from(channel) % MAX_CHANNELS] += cycles;
        }
    }
}

/// The record of one frame and the V-blank before it.
#[derive(Debug, Clone)]
pub struct Trace {
    pub console: Console,
    pub timing: Timing,
    /// The steps before the first frame.
    pub set_up: Arc<[Step]>,
    /// The steps of the preceding V-blank and then of the frame, in time order.
    pub steps: Vec<Step>,
    /// The line numbers of the preceding V-blank.
    pub vblank_lines: Range<u16>,
    pub vblank: Cost,
    pub init: Cost,
    /// The cost of each line, from line 0 until V-blank.
    pub lines: Vec<Cost>,
    /// The channels' states at the start of the next V-blank.
    pub channels: [ChannelState; MAX_CHANNELS],
    /// The channels' states after each step. This and `rows` are recorded only with
    /// [`Detail::Everything`](super::Detail::Everything).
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

    /// Adds a step. Returns false if it was merged into the previous step as part of a run of general DMA.
    #[inline]
    pub(super) fn add_step(&mut self, step: Step) -> bool {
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

    /// The cycles that the CPU loses from line 0 until V-blank.
    pub fn total_cycles(&self) -> u32 {
        self.init.total() + self.lines.iter().map(Cost::total).sum::<u32>()
    }

    /// One channel's share of [`Self::total_cycles`], without the overhead that all channels share.
    pub fn cycles_of(&self, channel: u8) -> u32 {
        self.lines.iter().chain([&self.init]).map(|cost| cost.by_channel[usize::from(channel)]).sum()
    }

    /// The cost of the line whose transfers first show on `row`.
    pub fn cost_of_row(&self, row: usize) -> Option<&Cost> {
        self.lines.get(usize::from(self.timing.line_of_row(row)?))
    }

    /// The most expensive line and its cost. The earliest line wins a tie.
    pub fn peak(&self) -> (u16, u32) {
        self.peak_from(0)
    }

    /// Like [`Self::peak`], ignoring the lines before `first`.
    pub fn peak_from(&self, first: u16) -> (u16, u32) {
        let costs = (0..).zip(self.lines.iter().map(Cost::total)).skip(first.into());
        costs.fold((first, 0), |peak, line| if line.1 > peak.1 { line } else { peak })
    }

    pub fn share_of_frame(&self) -> f64 {
        f64::from(self.total_cycles()) / f64::from(self.timing.frame_cycles())
    }

    /// The cycles of a frame that are left for the game after DMA and memory refresh.
    pub fn cpu_cycles_left(&self) -> u32 {
        (u32::from(self.timing.lines) * self.timing.usable_line_cycles())
            .saturating_sub(self.total_cycles() + self.vblank.total())
    }

    /// The most bytes that general DMA could move during V-blank.
    pub fn vblank_byte_budget(&self) -> u32 {
        self.timing.bytes_in(self.vblank_lines.len() as u32 * self.timing.usable_line_cycles())
    }

    /// The set-up's steps, then the frame's.
    pub fn all_steps(&self) -> impl Iterator<Item = &Step> {
        self.set_up.iter().chain(&self.steps)
    }

    /// The range of `steps` that happened on a picture line.
    pub fn steps_on(&self, line: u16) -> Range<usize> {
        let first_at = |line: u16| self.steps.partition_point(|step| step.phase == Phase::VBlank || step.line < line);
        first_at(line)..first_at(line + 1)
    }

    /// The step that last wrote a register or colour before a row was drawn, if any did in this frame or its V-blank.
    pub fn last_write(&self, probe: Probe, row: usize) -> Option<&Step> {
        // Looking up a step's register is slow, so steps that are a word or more from the wanted address are skipped
        // first.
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
