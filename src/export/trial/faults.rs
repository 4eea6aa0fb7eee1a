//! What can go wrong in a trial: how bad each fault is, what the user is told of it, and what would mend it.

use std::mem::discriminant;

use super::{Design, fixes};
use crate::export::rehearsal::Difference;
use crate::files::text::{counted, quoted};
use crate::game::Obstacle;
use crate::hardware::Console;
use crate::hardware::snes::Instant;
use crate::project::Project;
use crate::project::binding::Condition;
use crate::project::origin::RowRun;

/// A blemish on fewer frames than this, such as a camera that is off by a frame while the game lags, is not seen.
const FEWEST_NOTICED_FRAMES: usize = 4;
/// How much more a frame without the effect counts than one with a blemish.
const SERIOUS_WEIGHT: usize = 8;

/// The worst come first.
#[derive(Debug, Clone)]
pub enum Fault {
    Stopped(Obstacle),
    Idle(Idle),
    EditUnread {
        name: String,
        lacks_nmi: bool,
    },
    UsedRam {
        address: u32,
        is_write: bool,
    },
    TookChannel {
        channel: u8,
        when: Instant,
    },
    SwitchedOff {
        when: Instant,
        is_with_mdmaen: bool,
    },
    Overwrote {
        port: u32,
        when: Instant,
    },
    SpoiltUpload,
    LostGameChannel(u8),
    WrongTables,
    Late,
    Dropped {
        of: usize,
    },
    /// These three have an input's index.
    OutOfRange {
        input: usize,
        value: i32,
    },
    Behind(usize),
    /// The camera's variable does not have the value that the game stores for the frame.
    Strays(usize),
    TornScroll {
        port: u32,
        when: Instant,
    },
    Differs(RowRun),
}

/// Why an effect does not run.
#[derive(Debug, Clone)]
pub enum Idle {
    NoNmi,
    Condition { condition: Condition, held: u16 },
    ScreenOff,
    NoTurn,
}

impl Fault {
    fn is_blemish(&self) -> bool {
        matches!(
            self,
            Self::Late
                | Self::Dropped { .. }
                | Self::OutOfRange { .. }
                | Self::Behind(_)
                | Self::Strays(_)
                | Self::TornScroll { .. }
                | Self::Differs(_)
        )
    }

    /// Whether `other` follows from it, and so need not be told too.
    fn explains(&self, other: &Self) -> bool {
        matches!(
            (self, other),
            (Self::UsedRam { .. }, Self::WrongTables)
                | (Self::SpoiltUpload, Self::SwitchedOff { .. })
                | (Self::Dropped { .. }, Self::Behind(_) | Self::Strays(_))
        )
    }

    /// What it adds to a score on each frame.
    fn weight(&self) -> usize {
        match self {
            Self::Stopped(_) | Self::EditUnread { .. } => 1000 * SERIOUS_WEIGHT,
            Self::Idle(_) => 4 * SERIOUS_WEIGHT,
            Self::Late | Self::Dropped { .. } => 2,
            _ if self.is_blemish() => 1,
            _ => SERIOUS_WEIGHT,
        }
    }
}

/// The first fault of each kind, with the number of frames that had one.
pub struct Tally {
    faults: Vec<(Fault, usize)>,
    /// The frames that were compared with the design.
    pub(super) frames: usize,
    is_patch: bool,
}

impl Tally {
    pub(super) fn new(is_patch: bool) -> Self {
        Self { faults: Vec::new(), frames: 0, is_patch }
    }

    pub(super) fn add(&mut self, fault: Fault) {
        self.add_on(1, fault);
    }

    pub(super) fn add_on(&mut self, frames: usize, fault: Fault) {
        match self.faults.iter_mut().find(|(known, _)| discriminant(known) == discriminant(&fault)) {
            // Each play has its own count, and the worse one is told.
            Some(known @ (Fault::Dropped { .. }, _)) if frames >= known.1 => *known = (fault, frames),
            Some((Fault::Dropped { .. }, _)) => {}
            Some((_, count)) => *count += frames,
            None => self.faults.push((fault, frames)),
        }
    }

    fn noticed(&self) -> impl Iterator<Item = &(Fault, usize)> {
        self.faults.iter().filter(|(fault, count)| *count >= if fault.is_blemish() { FEWEST_NOTICED_FRAMES } else { 1 })
    }

    /// Zero if nothing went wrong.
    pub fn score(&self) -> usize {
        self.noticed().map(|(fault, count)| fault.weight() * count).sum()
    }

    pub(super) fn findings(&self, design: Option<&Design<'_>>, project: &Project) -> Vec<Difference> {
        let mut faults: Vec<&(Fault, usize)> = self.noticed().collect();
        let all = faults.clone();
        faults.retain(|(fault, _)| !all.iter().any(|(cause, _)| cause.explains(fault)));
        faults.sort_by_key(|(fault, count)| std::cmp::Reverse(fault.weight() * count));
        let finding = |(fault, count): &(Fault, usize)| {
            let fix = design.and_then(|design| fixes::fix(fault, design, project));
            Difference { message: self.message(fault, *count, design), fix }
        };
        faults.into_iter().map(finding).collect()
    }

    fn message(&self, fault: &Fault, count: usize, design: Option<&Design<'_>>) -> String {
        let often = format!("{} of {}", count.min(self.frames.max(1)), counted(self.frames.max(1), "frame"));
        let export = if self.is_patch { "patch" } else { "export" };
        let at = |when: &Instant| match when.is_vblank {
            true => format!("in V-blank, after the {export} had set it"),
            false => format!("on line {}", when.line),
        };
        let input = |index: &usize| design.map(|design| &design.inputs[*index]);
        let subject = |index: &usize| match input(index).map(|input| (&input.named.name, input.named.camera)) {
            Some((_, Some(register))) => format!("the camera of {}", register.name),
            Some((name, None)) => format!("the input {name}"),
            None => String::new(),
        };
        let name_of = |port: &u32| {
            Console::Snes.register_at(*port).map_or_else(|| format!("${port:04X}"), |register| register.name.clone())
        };
        let repeats = design.is_some_and(|design| design.bundle.plan.sets_up_every_frame);
        let or_repeat = if repeats { "" } else { ", or set the effect up on every frame" };
        match fault {
            Fault::Stopped(obstacle) => {
                let (deed, frame) = match obstacle {
                    Obstacle::Stalls { frame } => ("stalls", *frame),
                    Obstacle::Crashes { frame } => ("crashes", *frame),
                    _ => ("stops", 0),
                };
                format!(
                    "With the {export} in it the game {deed} on frame {frame}, and the plain game does not. Try other \
                     RAM and other channels."
                )
            }
            Fault::Idle(cause) => {
                format!("The effect is off on {} of the trial: {}", counted(count, "frame"), cause.describe())
            }
            Fault::EditUnread { name, lacks_nmi: true } => {
                format!("The channel never came to the new place of {}: {}", quoted(name), Idle::NoNmi.describe())
            }
            Fault::EditUnread { name, .. } => format!(
                "The game never read your edit to {}. It may copy the table, or point the channel at it after the \
                 hook has run.",
                quoted(name)
            ),
            Fault::UsedRam { address, is_write } => format!(
                "The game {} our RAM, at ${address:06X}. Give the {export} other RAM.",
                if *is_write { "wrote to" } else { "read" }
            ),
            Fault::TookChannel { channel, when } => format!(
                "The game took channel {channel} back {}, which spoilt the effect on {often}. Keep off that \
                 channel{or_repeat}.",
                at(when)
            ),
            Fault::SwitchedOff { when, is_with_mdmaen: true } => format!(
                "The game cleared HDMAEN with a 16-bit store to $420B {}, which switched the effect off on {often}.{}",
                at(when),
                if repeats { "" } else { " Set the effect up on every frame." }
            ),
            Fault::SwitchedOff { when, .. } => format!(
                "The game stored HDMAEN {}, which switched the effect off on {often}. Name the game's copy of HDMAEN if it \
                 has one{or_repeat}.",
                at(when)
            ),
            Fault::Overwrote { port, when } => format!(
                "The game stored {} {}, so the effect looks wrong on {often}. Use an effect that does not need that \
                 register{or_repeat}.",
                name_of(port),
                at(when)
            ),
            Fault::SpoiltUpload => format!(
                "V-blank ran out on {often}: the {export}'s time pushed the game's own upload into the picture, where \
                 it is lost. Use fewer channels, or let fewer effects follow the game."
            ),
            Fault::LostGameChannel(channel) => format!(
                "The game's own table on channel {channel} was off on {often}. Name the game's copy of HDMAEN if it \
                 has one."
            ),
            Fault::WrongTables => format!(
                "On {often} the effect's channels did not send what the design has, and no store of the game's \
                 explains it."
            ),
            Fault::Late => format!(
                "V-blank ran out on {often} before the {export} could show the next frame, so the effect stutters or \
                 flickers there."
            ),
            Fault::Dropped { of } => format!(
                "The game dropped {} in {of} that the plain game does not. Use fewer channels, or let fewer effects \
                 follow the game.",
                counted(count, "frame")
            ),
            Fault::OutOfRange { input: index, value } => {
                let [min, max] = input(index).map_or([0; 2], |input| input.named.range);
                format!(
                    "The game gave {} the value {value}, and the design's range is {min} to {max}. Widen that, or \
                     bind another variable.",
                    subject(index)
                )
            }
            Fault::Behind(index) => format!(
                "The effect follows {} a frame late on {often}, since its tables cannot be made between the game's \
                 work and the picture.",
                subject(index)
            ),
            Fault::Strays(index) => match input(index).and_then(|input| input.source) {
                Some(source) => format!(
                    "On {often}, {} is ahead of the picture or beside it: {source} is not what the game stores for \
                     that frame. Bind another variable.",
                    subject(index)
                ),
                None => format!(
                    "The game moves {} and the effect holds it still, on {often}. Bind the camera to the variable \
                     that tracks its layer.",
                    subject(index)
                ),
            },
            Fault::TornScroll { port, when } => format!(
                "The game stores {} {}, while the effect's HDMA writes a scroll too. All scrolls share one latch, and the \
                 picture differed from the design on {often}. Keep the effect off the lines on which the game scrolls.",
                name_of(port),
                at(when)
            ),
            Fault::Differs(rows) => format!(
                "On {often} the picture differs from the design, at first on row{} {rows}. The {export}'s time may \
                 have moved one of the game's own writes in mid-frame.",
                if rows.first == rows.last { "" } else { "s" }
            ),
        }
    }
}

impl Idle {
    fn describe(&self) -> String {
        match self {
            Self::NoNmi => "the game has its NMI off on this screen, so the hook never runs. Export for an assembler, \
             and call the routines from the game's own loop."
                .to_owned(),
            Self::Condition { condition, held } => {
                format!("it waits for {condition}, and the game has ${held:02X} there.")
            }
            Self::ScreenOff => "the game turns its screen off. Open a state of a screen that stays.".to_owned(),
            Self::NoTurn => "the game hides the screen, uses our channels, or leaves the hook no V-blank to start it \
             in. Try other channels, or a later frame."
                .to_owned(),
        }
    }
}
