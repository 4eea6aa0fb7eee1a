//! Finds what will go wrong on the console, mostly by reading the simulation's trace.
//!
//! Each file holds a few related rules, and adds what it finds to [`Problems`]. A rule over one frame's trace is called
//! from `check_frame`, a rule over the project from `design.rs`, and a rule that needs the whole loop from `of_loop`.
//!
//! - A [`Code`]'s name is public, since `check` prints it and scripts match it. A new code is a warning, so that build
//!   scripts keep passing.
//! - A message says what will go wrong, and then how to fix it. Automatic fixes are in `convert/fix.rs`.
//! - Only one problem is kept for each code, channel and part: the first of the worst severity.
//! - Order matters. `design.rs` runs after the frame rules, because it removes some of their problems. `visibility.rs`
//!   reports last, because it skips a channel whose lack of effect another problem explains.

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

pub use seam::SeamFix;
use serde::Serialize;
pub use spare_time::spare_time_warning;
use visibility::VisibilityCheck;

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
    /// The first frame of the loop that has the problem. `None` stands for frame 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frame: Option<u32>,
    /// The effect or table at fault, if the channel does not identify it.
    #[serde(skip)]
    pub part: Option<Part>,
    /// The first step of the trace that has the problem.
    #[serde(skip)]
    pub step: Option<Step>,
    /// For a loop seam: the change that would remove it, if one was found.
    #[serde(skip)]
    pub seam_fix: Option<SeamFix>,
}

impl Problem {
    fn warning(code: Code, channel: Option<u8>, part: Option<Part>, message: String) -> Self {
        let severity = Severity::Warning;
        Self { code, severity, message, channel, line: None, frame: None, part, step: None, seam_fix: None }
    }
}

/// Reads a byte of the console's memory. Returns `None` if nothing has set the byte, or if the memory is not available.
pub type Peek<'a> = &'a dyn Fn(u32) -> Option<u8>;

/// The problems found, with at most one for each combination of code, channel and part.
#[derive(Debug, Clone, Default)]
pub struct Problems(pub Vec<Problem>);

impl Problems {
    /// Runs the whole loop with every rule. Returns `None` as soon as `cancelled` returns true.
    pub fn of_loop(playback: Playback<'_>, cancelled: impl Fn() -> bool) -> Result<Option<Self>, Fault> {
        let mut problems = Self::default();
        let mut machine = playback.machine()?;
        let mut visibility = VisibilityCheck::new(playback)?;
        // Frame 0 is run again at the end, since only then does it start from the state that the last frame leaves.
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
            visibility.compare(&setup, frame);
        }
        if let Playback::Project(compiled) = playback {
            design::check(compiled, &mut problems);
            early_end::check(compiled, &mut problems, &cancelled);
            seam::check(compiled, &mut problems, &cancelled);
        }
        visibility.report(&mut problems);
        problems.0.sort_by_key(|problem| problem.severity);
        Ok((!cancelled()).then_some(problems))
    }

    /// Runs the rules that need only one frame. `trace` must have been recorded with [`Detail::Everything`].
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

    /// Adds a problem, unless one with the same code, channel and part is already known and is at least as severe.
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

    /// Adds a problem at a step. `message` is called only if the problem is new, as a rule may match on every line.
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

    fn warn_without_step(&mut self, code: Code, channel: Option<u8>, part: Option<Part>, message: String) {
        self.include(Problem::warning(code, channel, part, message));
    }

    fn error(&mut self, code: Code, step: &Step, message: impl FnOnce() -> String) {
        self.add(code, Severity::Error, step.channel, Some(step), message);
    }

    fn warning(&mut self, code: Code, step: &Step, message: impl FnOnce() -> String) {
        self.add(code, Severity::Warning, step.channel, Some(step), message);
    }
}

/// Returns the steps from line 0 on, grouped by line. The steps of the preceding V-blank are left out.
fn by_line(trace: &Trace) -> impl Iterator<Item = &[Step]> {
    trace.steps[trace.steps_on(0).start..].chunk_by(|first, second| first.line == second.line)
}

fn of_kind<'a>(steps: impl IntoIterator<Item = &'a Step>, kind: StepKind) -> impl Iterator<Item = &'a Step> {
    steps.into_iter().filter(move |step| step.kind == kind)
}

/// Returns a bit mask of the SNES channels that did HDMA in the frame.
fn hdma_channels(trace: &Trace) -> u8 {
    let served = trace.steps.iter().filter(|step| matches!(step.kind, StepKind::Header | StepKind::Count));
    served.filter_map(|step| step.channel).fold(0, |mask, channel| mask | 1 << channel)
}
