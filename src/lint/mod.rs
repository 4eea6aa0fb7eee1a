//! Finds what will go wrong on the console, from what the simulation did.

mod addresses;
mod errata;

mod handheld;
mod ports;
mod scheduling;

use serde::Serialize;

use crate::files::text::counted;
use crate::hardware::{Console, Phase, Step, StepKind, Trace};
use crate::project::Project;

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
    /// The first step that shows it.
    #[serde(skip)]
    pub step: Option<Step>,
}

/// One problem of each code for each channel: the first that was found.
#[derive(Debug, Clone, Default)]
pub struct Problems(pub Vec<Problem>);

impl Problems {
    /// `trace` must have been kept with [`Detail::Everything`](crate::hardware::Detail::Everything).
    pub fn check_frame(&mut self, trace: &Trace) {
        let snes: &[fn(&Trace, &mut Self)] = &[addresses::check, ports::check, scheduling::check, errata::check];
        let handheld: &[fn(&Trace, &mut Self)] =
            &[addresses::check, ports::check_conflicts, scheduling::check_vblank, handheld::check];
        let rules = if trace.console == Console::Snes { snes } else { handheld };
        for rule in rules {
            rule(trace, self);
        }
        self.0.sort_by_key(|problem| problem.severity);
    }

    /// The rules that the simulation cannot show.
    pub fn check_project(&mut self, project: &Project) {
        for table in project.tables.iter().filter(|table| table.enabled) {
            let unread = table.table.unread_bytes();
            if unread > 0 {
                self.add(Code::BytesAfterEnd, Severity::Warning, Some(table.channel), None, || {
                    format!("The table ends with {} unread, since a zero stands where a line count should. Check that the pattern sends as many bytes as each entry has.", counted(unread, "byte"))
                });
            }
            if let Some(toolchain) = project.toolchain
                && let Some(purpose) = toolchain.reserves(table.channel)
            {
                let message = || {
                    format!(
                        "{} uses channel {} for {purpose}, and will overwrite this table's set-up. Move the table to a free channel.",
                        toolchain.name(),
                        table.channel
                    )
                };
                self.add(Code::ReservedChannel, Severity::Warning, Some(table.channel), None, message);
            }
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
            self.0.retain(|known| (known.code, known.channel) != (code, channel));
            let line = step.filter(|step| step.phase != Phase::SetUp).map(|step| step.line);
            self.0.push(Problem { code, severity, message: message(), channel, line, step: step.copied() });
        }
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
