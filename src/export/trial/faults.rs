//! The faults that a trial can find, with the weight and the message of each.

use std::mem::discriminant;

use super::{Design, fixes};
use crate::export::rehearsal::Difference;
use crate::files::text::{counted, quoted};
use crate::game::Obstacle;
use crate::hardware::Console;
use crate::hardware::snes::BeamPosition;
use crate::project::Project;
use crate::project::binding::Condition;
use crate::project::origin::RowRun;

/// A minor fault on fewer frames than this is not reported. An example is a camera that is a frame late during lag.
const FEWEST_NOTICED_FRAMES: usize = 4;
/// The weight of a frame on which the effect is lost, where a minor fault weighs 1.
const SERIOUS_WEIGHT: usize = 8;

/// Something that went wrong in a trial. The variants run roughly from the worst to the mildest.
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
        when: BeamPosition,
    },
    SwitchedOff {
        when: BeamPosition,
        is_with_mdmaen: bool,
    },
    Overwrote {
        port: u32,
        when: BeamPosition,
    },
    SpoiltUpload,
    LostGameChannel(u8),
    WrongTables,
    Late,
    /// The game lagged more than the plain game, in a play that is `of` frames long.
    Dropped {
        of: usize,
    },
    /// The game gave an input a value outside its range. `input` is an index into the design's inputs.
    OutOfRange {
        input: usize,
        value: i32,
    },
    /// The effect follows the input with this index a frame late.
    Behind(usize),
    /// The variable for the input with this index does not have the value that the game uses for the frame.
    WrongVariable(usize),
    TornScroll {
        port: u32,
        when: BeamPosition,
    },
    Differs(RowRun),
}

/// Why an effect does not run.
#[derive(Debug, Clone)]
pub enum Idle {
    NoNmi,
    Condition {
        condition: Condition,
        held: u16,
    },
    ScreenOff,
    /// The routines never got a chance to start.
    NoTurn,
}

impl Fault {
    fn is_minor(&self) -> bool {
        matches!(
            self,
            Self::Late
                | Self::Dropped { .. }
                | Self::OutOfRange { .. }
                | Self::Behind(_)
                | Self::WrongVariable(_)
                | Self::TornScroll { .. }
                | Self::Differs(_)
        )
    }

    /// Whether `other` is a consequence of this fault, and so need not be reported too.
    fn explains(&self, other: &Self) -> bool {
        matches!(
            (self, other),
            (Self::UsedRam { .. }, Self::WrongTables)
                | (Self::SpoiltUpload, Self::SwitchedOff { .. })
                | (Self::Dropped { .. }, Self::Behind(_) | Self::WrongVariable(_))
        )
    }

    /// The amount that the fault adds to the score on each frame.
    fn weight(&self) -> usize {
        match self {
            Self::Stopped(_) | Self::EditUnread { .. } => 1000 * SERIOUS_WEIGHT,
            Self::Idle(_) => 4 * SERIOUS_WEIGHT,
            Self::Late | Self::Dropped { .. } => 2,
            _ if self.is_minor() => 1,
            _ => SERIOUS_WEIGHT,
        }
    }
}

/// The first fault of each kind, with the number of frames that had one.
pub struct Tally {
    faults: Vec<(Fault, usize)>,
    /// The number of frames that were compared with the design.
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
            // Each play has its own count, and the worse one is reported.
            Some(known @ (Fault::Dropped { .. }, _)) if frames >= known.1 => *known = (fault, frames),
            Some((Fault::Dropped { .. }, _)) => {}
            Some((_, count)) => *count += frames,
            None => self.faults.push((fault, frames)),
        }
    }

    fn noticed(&self) -> impl Iterator<Item = &(Fault, usize)> {
        self.faults.iter().filter(|(fault, count)| *count >= if fault.is_minor() { FEWEST_NOTICED_FRAMES } else { 1 })
    }

    /// The weighted sum of the faults. Zero means that nothing went wrong.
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
        let frame_count = format!("{} of {}", count.min(self.frames.max(1)), counted(self.frames.max(1), "frame"));
        let export = if self.is_patch { "patch" } else { "export" };
        let at = |when: &BeamPosition| match when.is_vblank {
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
                let (verb, frame) = match obstacle {
                    Obstacle::Stalls { frame } => ("stalls", *frame),
                    Obstacle::Crashes { frame } => ("crashes", *frame),
                    _ => ("stops", 0),
                };
                format!(
                    "With the {export} in it the game {verb} on frame {frame}, and the plain game does not. Try other \
                     RAM and other channels."
                )
            }
            Fault::Idle(cause) => {
                format!("The effect is off on {} of the trial: {}", counted(count, "frame"), cause.describe())
            }
            Fault::EditUnread { name, lacks_nmi: true } => {
                format!("The channel was never pointed at the moved table {}: {}", quoted(name), Idle::NoNmi.describe())
            }
            Fault::EditUnread { name, .. } => format!(
                "The game never read your edit to {}. It may copy the table, or point the channel at it after the \
                 hook has run.",
                quoted(name)
            ),
            Fault::UsedRam { address, is_write } => format!(
                "The game {} the {export}'s RAM, at ${address:06X}. Give the {export} other RAM.",
                if *is_write { "wrote to" } else { "read" }
            ),
            Fault::TookChannel { channel, when } => format!(
                "The game took channel {channel} back {}, which spoilt the effect on {frame_count}. Use another \
                 channel{or_repeat}.",
                at(when)
            ),
            Fault::SwitchedOff { when, is_with_mdmaen: true } => format!(
                "The game cleared HDMAEN with a 16-bit store to $420B {}, which switched the effect off on \
                 {frame_count}.{}",
                at(when),
                if repeats { "" } else { " Set the effect up on every frame." }
            ),
            Fault::SwitchedOff { when, .. } => format!(
                "The game stored HDMAEN {}, which switched the effect off on {frame_count}. Name the game's copy of \
                 HDMAEN if it has one{or_repeat}.",
                at(when)
            ),
            Fault::Overwrote { port, when } => format!(
                "The game stored {} {}, so the effect looks wrong on {frame_count}. Use an effect that does not need \
                 that register{or_repeat}.",
                name_of(port),
                at(when)
            ),
            Fault::SpoiltUpload => format!(
                "V-blank ran out on {frame_count}: the {export}'s time pushed the game's own upload into the picture, \
                 where it is lost. Use fewer channels, or let fewer effects follow the game."
            ),
            Fault::LostGameChannel(channel) => format!(
                "The game's own table on channel {channel} was off on {frame_count}. Name the game's copy of HDMAEN \
                 if it has one."
            ),
            Fault::WrongTables => format!(
                "On {frame_count} the effect's channels did not send what the design has, and none of the game's \
                 writes explains why."
            ),
            Fault::Late => format!(
                "V-blank ran out on {frame_count} before the {export} could show the next frame, so the effect \
                 stutters or flickers there."
            ),
            Fault::Dropped { of } => format!(
                "The game dropped {} in {of} that the plain game does not. Use fewer channels, or let fewer effects \
                 follow the game.",
                counted(count, "frame")
            ),
            Fault::OutOfRange { input: index, value } => {
                let [min, max] = input(index).map_or([0; 2], |input| input.named.range);
                format!(
                    "The game gave {} the value {value}, and the design's range is {min} to {max}. Widen the range, \
                     or bind another variable.",
                    subject(index)
                )
            }
            Fault::Behind(index) => format!(
                "The effect follows {} a frame late on {frame_count}, since its tables cannot be made between the \
                 game's work and the picture.",
                subject(index)
            ),
            Fault::WrongVariable(index) => match input(index).and_then(|input| input.source) {
                Some(source) => format!(
                    "On {frame_count}, {} does not match the picture: {source} is not what the game stores for that \
                     frame. Bind another variable.",
                    subject(index)
                ),
                None => format!(
                    "The game moves {} and the effect holds it still, on {frame_count}. Bind the camera to the \
                     variable that tracks its layer.",
                    subject(index)
                ),
            },
            Fault::TornScroll { port, when } => format!(
                "The game stores {} {}, while the effect's HDMA writes a scroll too. All scrolls share one latch, and \
                 the picture differed from the design on {frame_count}. Keep the effect off the lines on which the \
                 game scrolls.",
                name_of(port),
                at(when)
            ),
            Fault::Differs(rows) => format!(
                "On {frame_count} the picture differs from the design, starting with row{} {rows}. The {export}'s \
                 time may have moved one of the game's own writes in mid-frame.",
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
                format!("the patch waits for {condition}, and the game has ${held:02X} there.")
            }
            Self::ScreenOff => {
                "the game turns its screen off. Open a save state in which the screen stays on.".to_owned()
            }
            Self::NoTurn => "the game hides the screen, uses the effect's channels, or leaves the hook too little \
                 V-blank to start the effect. Try other channels, or a later frame."
                .to_owned(),
        }
    }
}
