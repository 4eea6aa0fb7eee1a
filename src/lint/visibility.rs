//! Finds channels that change no pixel of the loop, by running the console again without them.

use super::reasons::{self, Reason};
use super::{Code, Problems, of_kind};
use crate::compile::Playback;
use crate::files::text::quoted;
use crate::hardware::{Console, Detail, Frame, FrameSetup, Machine, Notes, Phase, Probe, Role, Step, StepKind};
use crate::project::{Fault, Part};

/// Compares the picture with and without each effect and table, until that part has changed a pixel.
pub struct VisibilityCheck {
    unseen: Vec<Suspect>,
    /// The registers and palette entries of the channels that have changed a pixel.
    seen: Vec<Probe>,
    /// The project was made from a game. A game's own channels often idle on an empty table, which is not a mistake.
    is_game: bool,
}

/// An effect, a table or a script's channel that has not changed a pixel yet.
struct Suspect {
    /// A bit mask of the suspect's channels. They are muted together, since one alone may change nothing.
    channels: u8,
    part: Option<Part>,
    /// The suspect's name, as the subject of the message.
    subject: String,
    /// The console with the suspect's channels muted.
    muted_machine: Machine,
    /// The suspect's first transfer and why it showed nothing, from the first frame on which it sent data.
    reason: Option<(Step, Reason)>,
    /// The step that read a terminator as the first byte of the suspect's table.
    empty_table: Option<Step>,
    /// The registers that the suspect writes, if it gives each the same value on every line.
    constant_probes: Vec<Probe>,
}

impl VisibilityCheck {
    pub fn new(playback: Playback<'_>) -> Result<Self, Fault> {
        let mut groups: Vec<(u8, Option<Part>, String)> = Vec::new();
        match playback {
            Playback::Script(setup) => {
                groups.extend(setup.console.channels().map(|channel| (1 << channel, None, "The channel".to_owned())));
            }
            Playback::Project(compiled) => {
                for channel in &compiled.channels {
                    let part = channel.parts[0];
                    let subject = match part {
                        Part::Effect(index) => match &compiled.project.effects[index] {
                            effect if !effect.is_switched_on(0) => continue,
                            effect if compiled.is_driven(channel) && !compiled.project.inputs.is_empty() => {
                                format!("{}, with the inputs as they are now,", quoted(&effect.name))
                            }
                            effect => quoted(&effect.name),
                        },
                        _ => quoted(&channel.name),
                    };
                    match groups.iter_mut().find(|group| group.1 == Some(part)) {
                        Some(group) => group.0 |= 1 << channel.number,
                        None => groups.push((1 << channel.number, Some(part), subject)),
                    }
                }
            }
        }
        let suspect = |(channels, part, subject)| {
            let muted_machine = playback.machine()?.muting(channels);
            Ok(Suspect {
                channels,
                part,
                subject,
                muted_machine,
                reason: None,
                empty_table: None,
                constant_probes: Vec::new(),
            })
        };
        let is_game = matches!(playback, Playback::Project(compiled) if compiled.project.origin.is_some());
        Ok(Self { unseen: groups.into_iter().map(suspect).collect::<Result<_, Fault>>()?, seen: Vec::new(), is_game })
    }

    /// Runs `setup` without each suspect, and clears those whose picture differs from `frame`, which has every channel.
    pub fn compare(&mut self, setup: &FrameSetup, frame: Frame) {
        let trace = &frame.trace;
        self.unseen.retain_mut(|suspect| {
            let is_from_suspect =
                |step: &&Step| step.channel.is_some_and(|channel| suspect.channels >> channel & 1 != 0);
            let sent: Vec<&Step> = of_kind(&trace.steps, StepKind::Data).filter(is_from_suspect).collect();
            if sent.is_empty() {
                let mut headers = of_kind(&trace.steps, StepKind::Header).filter(is_from_suspect);
                let empty_table = headers.find(|step| step.phase == Phase::Init && step.value == 0);
                suspect.empty_table = suspect.empty_table.or(empty_table.copied().filter(|_| !self.is_game));
                suspect.muted_machine.run(setup, Detail::Costs);
                return true;
            }
            let probes = || reasons::probes(trace.console, &sent);
            if !sent.iter().all(|step| is_drawn(trace.console, step))
                || suspect.muted_machine.run(setup, Detail::Picture).picture != frame.picture
            {
                self.seen.extend(probes());
                return false;
            }
            if suspect.reason.is_some() {
                return true;
            }
            let has_other_value =
                |step: &&Step| sent.iter().any(|other| other.address == step.address && other.value != step.value);
            let varies = sent.iter().take(8).any(has_other_value);
            // The CPU writes a handheld's row 0, which is all that a table of one value needs.
            if trace.console == Console::Snes || varies {
                let probes = probes();
                suspect.reason = Some((*sent[0], reasons::reason(trace, &probes)));
                suspect.constant_probes = if varies { Vec::new() } else { probes };
            }
            true
        });
    }

    /// Reports the remaining suspects. It must run last, since it skips any whose lack of effect another problem
    /// explains.
    pub fn report(self, problems: &mut Problems) {
        for suspect in self.unseen {
            let text = "its table starts with a zero, which ends it. Check the table's address, and where its first line count is stored";
            let empty_table =
                suspect.empty_table.map(|step| (step, Reason { text: text.to_owned(), mode_advice: None }));
            let Some((step, reason)) = suspect.reason.or(empty_table) else { continue };
            // A channel that holds one part of a value, such as a gradient's blue, shows nothing if the scene already
            // has that value. A game that starts with another value needs the channel, so it is not reported.
            if suspect
                .constant_probes
                .iter()
                .any(|&probe| self.seen.iter().any(|&seen| are_parts_of_one_value(probe, seen)))
            {
                continue;
            }
            let is_explained = problems.0.iter().any(|problem| {
                let is_from_suspect = problem.channel.is_some_and(|channel| suspect.channels >> channel & 1 != 0)
                    || (problem.part.is_some() && problem.part == suspect.part);
                is_from_suspect && EXPLANATIONS.contains(&problem.code)
            });
            if !is_explained {
                if let Some(advice) = reason.mode_advice {
                    problems.warn_without_step(Code::RegisterUnusedInMode, step.channel, suspect.part, advice);
                }
                let message = format!("{} changes no pixel: {}.", suspect.subject, reason.text);
                problems.warn_without_step(Code::NoVisibleEffect, step.channel, suspect.part, message);
            }
        }
    }
}

/// Whether both are components of the fixed colour, edges of one window, or terms of one matrix.
fn are_parts_of_one_value(first: Probe, second: Probe) -> bool {
    let (Probe::Register(one), Probe::Register(other)) = (first, second) else { return false };
    match (one.role, other.role) {
        (Role::WindowEdges { window, .. }, Role::WindowEdges { window: other_window, .. }) => window == other_window,
        (Role::Matrix { layer, .. }, Role::Matrix { layer: other_layer, .. }) => layer == other_layer,
        _ => one == other && first.is_colour(),
    }
}

/// The problems that already explain why a channel changes no pixel.
const EXPLANATIONS: [Code; 9] = [
    Code::BlockedAddress,
    Code::ChannelConflict,
    Code::ChannelNotSetUp,
    Code::DataFromGame,
    Code::DmaJobInHdmaen,
    Code::EffectOverridden,
    Code::NotARegister,
    Code::ReadsUnsetMemory,
    Code::VideoMemoryClosed,
];

/// Whether our picture would show what the step does. Sound, work RAM and interlace are not in it.
fn is_drawn(console: Console, step: &Step) -> bool {
    match console {
        Console::Snes => !step.notes.contains(Notes::REVERSED) && matches!(step.address, 0x2100..0x2133 | 0x21FF),
        Console::Gba | Console::Nds => match step.probe(console) {
            // The DS's sprites are not drawn.
            Some(Probe::Colour(entry)) => console == Console::Gba || entry & 0x100 == 0,
            Some(Probe::Register(register)) => !matches!(register.role, Role::Dma { .. }),
            None => false,
        },
    }
}
