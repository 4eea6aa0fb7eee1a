//! Finds what will go wrong on the console, from what the simulation did.

mod addresses;
mod design;
mod early_end;
mod errata;
mod first_row;
mod handheld;
mod interference;
mod origins;
mod ports;
mod reasons;
mod scheduling;
mod seam;
mod set_up;
mod set_up_history;
mod spare_time;
mod table_end;
#[cfg(test)]
mod tests;
mod visibility;
mod window_edges;

pub use seam::Closing;
use serde::Serialize;
pub use spare_time::lack_of_time;
use visibility::Watch;

use crate::compile::{Compiled, Playback};
use crate::hardware::{Console, Detail, Phase, Step, StepKind, Trace};
use crate::project::{Fault, Part};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    Error,
    Warning,
    Info,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Info => "info",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Code {
    BlockedAddress,
    ReadsUnsetMemory,
    TableCrossesBank,
    TableEditedWhileRunning,
    ChannelConflict,
    HalfWrittenRegister,
    PaletteWithoutAddress,
    VideoMemoryClosed,
    SharedLatch,
    DmaOnHdmaChannel,
    StartedMidFrame,
    VblankOverrun,
    PortZeroErratum,
    BusGlitchErratum,
    BrightnessFadeErratum,
    DmaBeforeHdmaErratum,
    DmaAtInitErratum,
    FirstLineNotSet,
    SourceNotRewound,
    HblankOverrun,
    HblankOnArm7,
    OamNotFree,
    StartNotSimulated,
    ReservedChannel,
    BytesAfterEnd,
    ChannelNotEnabled,
    ChannelNotSetUp,
    NotARegister,
    NoVisibleEffect,
    EffectOverridden,
    GameOverridden,
    StateIncomplete,
    LoopSeam,
    TableRunsPastLabel,
    SpritesAfterBlank,
    DestinationMode,
    HblankWithoutRepeat,
    DataFromGame,
    EndsTooEarly,
    ChannelSetUpTwice,
    DmaJobInHdmaen,
    WindowEdgeWraps,
    RegisterUnusedInMode,
    AffineRowRepeats,
    LayerAppearsLate,
    GameOutOfTime,
}

impl Code {
    pub fn name(self) -> String {
        serde_json::to_value(self).ok().and_then(|name| name.as_str().map(str::to_owned)).unwrap_or_default()
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Problem {
    pub code: Code,
    pub severity: Severity,
    /// What will go wrong, then how to fix it.
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u16>,
    /// The first frame of the loop that shows it, where that is not frame 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frame: Option<u32>,
    /// The effect or table at fault, where the channel does not tell.
    #[serde(skip)]
    pub part: Option<Part>,
    /// The first step that shows it.
    #[serde(skip)]
    pub step: Option<Step>,
    /// For a loop's seam: what would close it, where anything was found.
    #[serde(skip)]
    pub closing: Option<Closing>,
}

impl Problem {
    fn warning(code: Code, channel: Option<u8>, part: Option<Part>, message: String) -> Self {
        let severity = Severity::Warning;
        Self { code, severity, message, channel, line: None, frame: None, part, step: None, closing: None }
    }
}

/// Gives the byte of the console's memory at an address, if anything has set it and the memory is at hand.
pub type Peek<'a> = &'a dyn Fn(u32) -> Option<u8>;

/// One problem of each code for each channel or part: the first that was found.
#[derive(Debug, Clone, Default)]
pub struct Problems(pub Vec<Problem>);

impl Problems {
    /// Runs the whole loop. Gives up, with `None`, as soon as `cancelled` says so.
    pub fn of_loop(playback: Playback<'_>, cancelled: impl Fn() -> bool) -> Result<Option<Self>, Fault> {
        let mut problems = Self::default();
        let mut machine = playback.machine()?;
        let mut watch = Watch::new(playback)?;
        // One more, since the first frame of a loop does not start from what the last one leaves.
        for number in 0..=playback.loop_length() {
            if cancelled() {
                return Ok(None);
            }
            let setup = playback.frame_setup(number)?;
            let frame = machine.run(&setup, Detail::Everything);
            let peek = |address: u32| machine.peek(address);
            problems.check_frame(&frame.trace, number % playback.loop_length(), &peek);
            if matches!(playback, Playback::Script(_)) {
                table_end::check(&frame.trace, &peek, &mut problems);
            }
            watch.compare(&setup, frame);
        }
        if let Playback::Project(compiled) = playback {
            design::check(compiled, &mut problems);
            early_end::check(compiled, &mut problems, &cancelled);
            seam::check(compiled, &mut problems, &cancelled);
        }
        watch.report(&mut problems);
        problems.0.sort_by_key(|problem| problem.severity);
        Ok((!cancelled()).then_some(problems))
    }

    /// What can be told from one frame, which must have been kept with [`Detail::Everything`].
    pub fn of_frame(compiled: &Compiled, trace: &Trace, frame: u32) -> Self {
        let mut problems = Self::default();
        problems.check_frame(trace, frame, &|_| None);
        design::check(compiled, &mut problems);
        problems.0.sort_by_key(|problem| problem.severity);
        problems
    }

    pub fn check_frame(&mut self, trace: &Trace, frame: u32, peek: Peek<'_>) {
        let mut found = Self::default();
        if trace.console == Console::Snes {
            set_up::check(trace, &mut found);
            addresses::check(trace, &mut found);
            ports::check(trace, &mut found);
            interference::check(trace, &mut found);
            scheduling::check(trace, &mut found);
            window_edges::check(trace, &mut found);
            errata::check(trace, &mut found);
        } else {
            addresses::check(trace, &mut found);
            ports::check_targets(trace, &mut found);
            scheduling::check_vblank(trace, &mut found);
            handheld::check(trace, peek, &mut found);
            origins::check(trace, &mut found);
        }
        for problem in found.0 {
            self.include(Problem { frame: (frame != 0).then_some(frame), ..problem });
        }
    }

    /// Keeps a problem, unless one of its kind that is as bad is known.
    pub fn include(&mut self, problem: Problem) {
        let is_alike =
            |known: &Problem| (known.code, known.channel, known.part) == (problem.code, problem.channel, problem.part);
        match self.0.iter().position(is_alike) {
            Some(index) if self.0[index].severity > problem.severity => self.0[index] = problem,
            Some(_) => {}
            None => self.0.push(problem),
        }
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.0.iter().filter(|problem| problem.severity == severity).count()
    }

    fn add(
        &mut self,
        code: Code,
        severity: Severity,
        channel: Option<u8>,
        step: Option<&Step>,
        message: impl FnOnce() -> String,
    ) {
        if !self.0.iter().any(|known| (known.code, known.channel) == (code, channel) && known.severity <= severity) {
            let line = step.filter(|step| step.phase != Phase::SetUp).map(|step| step.line);
            let step = step.copied();
            self.include(Problem { severity, line, step, ..Problem::warning(code, channel, None, message()) });
        }
    }

    fn warn_of(&mut self, code: Code, channel: Option<u8>, part: Option<Part>, message: String) {
        self.include(Problem::warning(code, channel, part, message));
    }

    fn error(&mut self, code: Code, step: &Step, message: impl FnOnce() -> String) {
        self.add(code, Severity::Error, step.channel, Some(step), message);
    }

    fn warning(&mut self, code: Code, step: &Step, message: impl FnOnce() -> String) {
        self.add(code, Severity::Warning, step.channel, Some(step), message);
    }
}

/// The steps of each line before V-blank.
fn by_line(trace: &Trace) -> impl Iterator<Item = &[Step]> {
    trace.steps[trace.steps_on(0).start..].chunk_by(|first, second| first.line == second.line)
}

fn of_kind<'a>(steps: impl IntoIterator<Item = &'a Step>, kind: StepKind) -> impl Iterator<Item = &'a Step> {
    steps.into_iter().filter(move |step| step.kind == kind)
}

/// The SNES channels that HDMA served in the frame, a bit each.
fn hdma_channels(trace: &Trace) -> u8 {
    let served = trace.steps.iter().filter(|step| matches!(step.kind, StepKind::Header | StepKind::Count));
    served.filter_map(|step| step.channel).fold(0, |mask, channel| mask | 1 << channel)
}
