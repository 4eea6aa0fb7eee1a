//! One front for all the consoles, and the bookkeeping that they share.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;

use super::arm::Handheld;
use super::snes::Snes;
use super::{
    Block, ChannelState, Console, Cost, FrameSetup, MAX_CHANNELS, Moment, Phase, Picture, PixelSource, Region,
    RowState, Setup, Step, Trace, Turn, Write,
};
use crate::files::{Error, Result};

/// The most that DMA may spend before the first frame: several seconds of the console's time.
const MAX_SET_UP_CYCLES: u32 = 1 << 27;

/// What eight busy channels take in a frame.
const BUSY_FRAME_STEPS: usize = 8192;

/// How much of a frame is kept. Each level includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Costs,
    Steps,
    Picture,
    /// Also the channels after every step, and the registers of every row.
    Everything,
}

#[derive(Debug, Clone)]
pub struct Frame {
    pub trace: Trace,
    pub picture: Picture,
    /// What made each pixel of the rows that [`Machine::explaining`] named. A blanked row has none.
    pub sources: BTreeMap<usize, Vec<PixelSource>>,
}

/// Where in the frame a console is, what its CPU has yet to write, and the record so far.
#[derive(Clone)]
pub(super) struct Progress {
    pub detail: Detail,
    pub phase: Phase,
    pub line: u16,
    /// When the bus is next free, counted from the start of the line.
    pub clock: u32,
    /// Writes that wait because DMA has stopped the CPU.
    pub waiting: VecDeque<Write>,
    /// What has been spent since it was last put in the trace.
    pub cost: Cost,
    pub trace: Trace,
    pub picture: Picture,
    /// The channels whose H-blank transfers take their time and arrive nowhere, a bit each.
    pub muted: u8,
    /// The only layers that are drawn, a bit each, with the sprites after the backgrounds.
    pub only_layers: Option<u8>,
    /// The rows of the picture whose pixels are to be explained, and the explanations so far.
    pub explained_rows: Range<usize>,
    pub sources: BTreeMap<usize, Vec<PixelSource>>,
    /// The CPU was still busy with the last frame's work, and so misses this frame's.
    lagging: bool,
}

impl Progress {
    /// Before the one-time writes.
    pub fn new(console: Console, region: Region) -> Self {
        Self {
            detail: Detail::Steps,
            phase: Phase::SetUp,
            line: 0,
            clock: 0,
            waiting: VecDeque::new(),
            trace: Trace::new(console, console.timing(region)),
            cost: Cost::default(),
            picture: Picture::default(),
            muted: 0,
            only_layers: None,
            explained_rows: 0..0,
            sources: BTreeMap::new(),
            lagging: false,
        }
    }

    /// Records a step that begins now. If they are wanted, `update` brings the channels' last states up to date.
    #[inline(always)]
    pub fn record(&mut self, step: Step, update: impl FnOnce(&mut [ChannelState; MAX_CHANNELS])) {
        let step = Step { phase: self.phase, line: self.line, clock: self.clock, ..step };
        self.clock += step.cycles;
        self.cost.add(step.kind, step.channel, step.cycles);
        if self.detail >= Detail::Steps {
            let is_new = self.trace.keep(step);
            if self.detail == Detail::Everything {
                update(self.remember(is_new));
            }
        }
    }

    #[cold]
    fn remember(&mut self, is_new_step: bool) -> &mut [ChannelState; MAX_CHANNELS] {
        let history = &mut self.trace.channel_history;
        let last = if is_new_step { history.last().copied() } else { history.pop() };
        history.push_mut(last.unwrap_or_default())
    }

    pub fn note_row(&mut self, state: impl FnOnce() -> RowState) {
        if self.detail == Detail::Everything {
            self.trace.rows.push(state());
        }
    }

    pub fn begin_line(&mut self, phase: Phase, line: u16) {
        if (self.phase, phase) == (Phase::VBlank, Phase::Picture) {
            self.trace.vblank = std::mem::take(&mut self.cost);
        }
        self.phase = phase;
        self.line = line;
    }

    pub fn end_line(&mut self) {
        if self.phase == Phase::Picture {
            self.trace.lines.push(std::mem::take(&mut self.cost));
        }
        self.clock = self.clock.saturating_sub(self.trace.timing.line_cycles);
    }

    pub fn queue(&mut self, writes: impl Iterator<Item = Write>) {
        if !self.lagging {
            self.waiting.extend(writes);
        }
    }

    /// Queues the writes that `setup` has for this turn of the current line.
    #[inline]
    pub fn queue_line(&mut self, setup: &FrameSetup, turn: Turn) {
        if !setup.lines.is_empty() {
            let now = Moment { line: self.line, turn };
            let first = setup.lines.partition_point(|write| write.0 < now);
            self.queue(setup.lines[first..].iter().take_while(|write| write.0 == now).map(|write| write.1));
        }
    }
}

/// What each console does for [`Machine`].
pub(super) trait Hardware {
    fn progress(&mut self) -> &mut Progress;
    fn load(&mut self, block: &Block);
    /// Runs waiting writes and general DMA until `clock`, or until there are none.
    fn run_until(&mut self, clock: u32);
    /// Runs a V-blank and the frame after it.
    fn run_frame(&mut self, setup: &FrameSetup);
    fn channel_states(&self) -> [ChannelState; MAX_CHANNELS];
    fn row_state(&self) -> RowState;
    /// The byte of RAM or ROM at `address`, if anything has set it.
    fn peek(&self, address: u32) -> Option<u8>;

    /// Loads the memory and does the one-time writes, whose steps it gives.
    fn set_up(&mut self, setup: &Setup) -> Result<Arc<[Step]>> {
        for block in setup.memory.iter().chain(&setup.frame.memory) {
            self.load(block);
        }
        self.progress().waiting.extend(&setup.writes);
        self.run_until(MAX_SET_UP_CYCLES);
        let progress = self.progress();
        if std::mem::take(&mut progress.clock) >= MAX_SET_UP_CYCLES {
            return Err(Error::new(format!(
                "DMA before the first frame runs past the limit of {MAX_SET_UP_CYCLES} cycles"
            )));
        }
        progress.cost = Cost::default();
        Ok(std::mem::take(&mut progress.trace.steps).into())
    }

    /// The record of the frame that has just ended. The next frame starts an empty one.
    fn take_frame(&mut self) -> Frame {
        let channels = self.channel_states();
        let progress = self.progress();
        let empty = Trace::new(progress.trace.console, progress.trace.timing.clone());
        let trace = Trace { channels, ..std::mem::replace(&mut progress.trace, empty) };
        Frame { trace, picture: std::mem::take(&mut progress.picture), sources: std::mem::take(&mut progress.sources) }
    }
}

pub struct Machine {
    hardware: Box<dyn Hardware + Send>,
    set_up: Arc<[Step]>,
}

impl Machine {
    /// Loads the memory and does the one-time writes.
    pub fn new(setup: &Setup) -> Result<Self> {
        let progress = Progress::new(setup.console, setup.region);
        let mut hardware: Box<dyn Hardware + Send> = match setup.console {
            Console::Snes => Box::new(Snes::new(progress)),
            console => Box::new(Handheld::new(console, progress)),
        };
        let set_up = hardware.set_up(setup)?;
        Ok(Self { hardware, set_up })
    }

    /// Runs the next V-blank and frame.
    pub fn run(&mut self, setup: &FrameSetup, detail: Detail) -> Frame {
        for block in setup.memory.iter() {
            self.hardware.load(block);
        }
        let progress = self.hardware.progress();
        progress.detail = detail;
        progress.lagging = !progress.waiting.is_empty();
        progress.trace.lines.reserve(256);
        progress.trace.steps.reserve(if detail >= Detail::Steps { BUSY_FRAME_STEPS } else { 0 });
        progress.trace.channel_history.reserve(if detail == Detail::Everything { BUSY_FRAME_STEPS } else { 0 });
        self.hardware.run_frame(setup);
        let mut frame = self.hardware.take_frame();
        frame.trace.set_up = self.set_up.clone();
        frame
    }

    /// The same console, with the H-blank transfers of these channels, a bit each, arriving nowhere.
    pub fn muting(mut self, channels: u8) -> Self {
        self.hardware.progress().muted = channels;
        self
    }

    /// The same console, drawing one layer alone.
    #[cfg(any(test, feature = "gui"))]
    pub fn showing_only(mut self, layer: usize) -> Self {
        self.hardware.progress().only_layers = Some(1 << layer);
        self
    }

    /// The same console, recording what makes each pixel of these rows. The DS's lower screen follows its upper one.
    pub fn explaining(mut self, rows: Range<usize>) -> Self {
        self.hardware.progress().explained_rows = rows;
        self
    }

    /// The video registers and the palette as they are now.
    pub fn video_state(&self) -> RowState {
        self.hardware.row_state()
    }

    /// The byte of RAM or ROM at `address`, if anything has set it.
    pub fn peek(&self, address: u32) -> Option<u8> {
        self.hardware.peek(address)
    }
}
