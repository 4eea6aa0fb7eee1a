//! `Machine`, the single interface to all the consoles, and the frame bookkeeping that they share.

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

/// The limit on DMA before the first frame, which is several seconds of console time.
const MAX_SET_UP_CYCLES: u32 = 1 << 27;

/// The number of steps to reserve room for: about what eight busy channels take in a frame.
const BUSY_FRAME_STEPS: usize = 8192;

/// How much of a frame is recorded. Each level includes the levels before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Costs,
    Steps,
    Picture,
    /// Adds the channels' states after every step, and the registers of every row.
    Everything,
}

#[derive(Debug, Clone)]
pub struct Frame {
    pub trace: Trace,
    pub picture: Picture,
    /// The source of each pixel, for the rows passed to [`Machine::explaining`]. A blanked row's list is empty.
    pub sources: BTreeMap<usize, Vec<PixelSource>>,
}

/// The state that every console shares: its position in the frame, its queued CPU writes and the frame's record so far.
#[derive(Clone)]
pub(super) struct Progress {
    pub detail: Detail,
    pub phase: Phase,
    pub line: u16,
    /// The cycle at which the bus is next free, from the start of the line.
    pub clock: u32,
    /// CPU writes that are queued, and are made as soon as DMA releases the bus.
    pub queued_writes: VecDeque<Write>,
    /// The cycles spent since a cost was last added to the trace.
    pub cost: Cost,
    pub trace: Trace,
    pub picture: Picture,
    /// A mask of muted channels. Their H-blank transfers take the usual time but write nothing.
    pub muted: u8,
    /// If set, a mask of the only layers to draw. The sprites' bit follows the backgrounds'.
    pub only_layers: Option<u8>,
    /// The picture rows whose pixel sources are recorded in `sources`.
    pub explained_rows: Range<usize>,
    pub sources: BTreeMap<usize, Vec<PixelSource>>,
    /// Set if the last frame's writes are still queued. The CPU then skips this frame's writes, as a lagging game does.
    lagging: bool,
}

impl Progress {
    /// The state before the set-up's one-time writes.
    pub fn new(console: Console, region: Region) -> Self {
        Self {
            detail: Detail::Steps,
            phase: Phase::SetUp,
            line: 0,
            clock: 0,
            queued_writes: VecDeque::new(),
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

    /// Records a step that begins now, and advances the clock. If channel history is being recorded, `update` is given
    /// the previous states to bring up to date.
    #[inline(always)]
    pub fn record(&mut self, step: Step, update: impl FnOnce(&mut [ChannelState; MAX_CHANNELS])) {
        let step = Step { phase: self.phase, line: self.line, clock: self.clock, ..step };
        self.clock += step.cycles;
        self.cost.add(step.kind, step.channel, step.cycles);
        if self.detail >= Detail::Steps {
            let is_new = self.trace.add_step(step);
            if self.detail == Detail::Everything {
                update(self.history_entry(is_new));
            }
        }
    }

    /// Returns the history entry for the current step, starting as a copy of the previous entry.
    #[cold]
    fn history_entry(&mut self, is_new_step: bool) -> &mut [ChannelState; MAX_CHANNELS] {
        let history = &mut self.trace.channel_history;
        let last = if is_new_step { history.last().copied() } else { history.pop() };
        history.push_mut(last.unwrap_or_default())
    }

    pub fn record_row(&mut self, state: impl FnOnce() -> RowState) {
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
            self.queued_writes.extend(writes);
        }
    }

    /// Queues the writes that `setup` has for this turn of the current line.
    #[inline(always)]
    pub fn queue_line(&mut self, setup: &FrameSetup, turn: Turn) {
        if !setup.lines.is_empty() {
            self.queue_moment(setup, Moment { line: self.line, turn });
        }
    }

    #[inline(never)]
    fn queue_moment(&mut self, setup: &FrameSetup, now: Moment) {
        let first = setup.lines.partition_point(|write| write.0 < now);
        self.queue(setup.lines[first..].iter().take_while(|write| write.0 == now).map(|write| write.1));
    }
}

/// The operations that each console implements for [`Machine`].
pub(super) trait Hardware {
    fn progress(&mut self) -> &mut Progress;
    fn load(&mut self, block: &Block);
    /// Runs queued writes and general DMA until `clock`, or until none are left.
    fn run_until(&mut self, clock: u32);
    /// Runs a V-blank and the frame after it.
    fn run_frame(&mut self, setup: &FrameSetup);
    fn channel_states(&self) -> [ChannelState; MAX_CHANNELS];
    fn row_state(&self) -> RowState;
    /// The byte of RAM or ROM at `address`, if anything has set it.
    fn peek(&self, address: u32) -> Option<u8>;

    /// Loads the memory and makes the one-time writes. Returns their steps.
    fn set_up(&mut self, setup: &Setup) -> Result<Arc<[Step]>> {
        for block in setup.memory.iter().chain(&setup.frame.memory) {
            self.load(block);
        }
        self.progress().queued_writes.extend(&setup.writes);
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

    /// Returns the record of the frame that has just ended, and starts an empty one.
    fn take_frame(&mut self) -> Frame {
        let channels = self.channel_states();
        let progress = self.progress();
        let empty = Trace::new(progress.trace.console, progress.trace.timing.clone());
        let trace = Trace { channels, ..std::mem::replace(&mut progress.trace, empty) };
        Frame { trace, picture: std::mem::take(&mut progress.picture), sources: std::mem::take(&mut progress.sources) }
    }
}

/// A console that runs a [`Setup`], one frame at a time.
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
        progress.lagging = !progress.queued_writes.is_empty();
        progress.trace.lines.reserve(256);
        progress.trace.steps.reserve(if detail >= Detail::Steps { BUSY_FRAME_STEPS } else { 0 });
        progress.trace.channel_history.reserve(if detail == Detail::Everything { BUSY_FRAME_STEPS } else { 0 });
        self.hardware.run_frame(setup);
        let mut frame = self.hardware.take_frame();
        frame.trace.set_up = self.set_up.clone();
        frame
    }

    /// Mutes the channels in a mask: their H-blank transfers take the usual time but write nothing.
    pub fn muting(mut self, channels: u8) -> Self {
        self.hardware.progress().muted = channels;
        self
    }

    /// Draws only one layer.
    #[cfg(any(test, feature = "gui"))]
    pub fn showing_only(mut self, layer: usize) -> Self {
        self.hardware.progress().only_layers = Some(1 << layer);
        self
    }

    /// Records the source of each pixel in `rows`. On the DS, the lower screen's rows follow the upper screen's.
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
