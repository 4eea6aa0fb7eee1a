//! Channels that change no pixel of the loop, found by running the console without them, and why that is.

use super::{Code, Problems, of_kind};
use crate::compile::Playback;
use crate::files::text::quoted;
use crate::hardware::arm::Blend;
use crate::hardware::snes::math::{self, Area};
use crate::hardware::snes::windows::User;
use crate::hardware::{
    Console, Detail, Frame, FrameSetup, Machine, Notes, Probe, Register, Role, Setting, SettingValue, Step, StepKind,
    Trace, snes,
};
use crate::project::{Fault, Part};

/// Watches each effect and table until it has changed a pixel.
pub struct Watch {
    unseen: Vec<Suspect>,
}

struct Suspect {
    /// A bit each. An effect may need a channel that does nothing by itself.
    channels: u8,
    part: Option<Part>,
    subject: String,
    without: Machine,
    /// Why it showed nothing, from the first frame on which it sent.
    reason: Option<(Step, String)>,
}

impl Watch {
    pub fn new(playback: Playback<'_>) -> Result<Self, Fault> {
        let mut groups: Vec<(u8, Option<Part>, String)> = Vec::new();
        match playback {
            Playback::Script(setup) => {
                groups.extend(setup.console.channels().map(|channel| (1 << channel, None, "The channel".to_owned())));
            }
            Playback::Project(compiled) => {
                for channel in &compiled.channels {
                    let part = channel.parts[0];
                    let name = match part {
                        Part::Effect(index) => &compiled.project.effects[index].name,
                        _ => &channel.name,
                    };
                    match groups.iter_mut().find(|group| group.1 == Some(part)) {
                        Some(group) => group.0 |= 1 << channel.number,
                        None => groups.push((1 << channel.number, Some(part), quoted(name))),
                    }
                }
            }
        }
        let suspect = |(channels, part, subject)| {
            Ok(Suspect { channels, part, subject, without: playback.machine()?.muting(channels), reason: None })
        };
        Ok(Self { unseen: groups.into_iter().map(suspect).collect::<Result<_, Fault>>()? })
    }

    /// `frame` is what the whole console made of `setup`.
    pub fn compare(&mut self, setup: &FrameSetup, frame: Frame) {
        let trace = &frame.trace;
        self.unseen.retain_mut(|suspect| {
            let is_theirs = |step: &&Step| step.channel.is_some_and(|channel| suspect.channels >> channel & 1 != 0);
            let sent: Vec<&Step> = of_kind(&trace.steps, StepKind::Data).filter(is_theirs).collect();
            if sent.is_empty() {
                suspect.without.run(setup, Detail::Costs);
                return true;
            }
            if !sent.iter().all(|step| is_drawn(trace.console, step))
                || suspect.without.run(setup, Detail::Picture).picture != frame.picture
            {
                return false;
            }
            // The CPU writes a handheld's row 0, which is all that a table of one value needs.
            let varies =
                |step: &&Step| sent.iter().any(|other| other.address == step.address && other.value != step.value);
            if suspect.reason.is_none() && (trace.console == Console::Snes || sent.iter().take(8).any(varies)) {
                suspect.reason = Some((*sent[0], reason(trace, &sent)));
            }
            true
        });
    }

    /// Comes last, and keeps quiet about a channel that something else explains.
    pub fn report(self, problems: &mut Problems) {
        for suspect in self.unseen {
            let Some((step, reason)) = suspect.reason else { continue };
            let is_explained = problems.0.iter().any(|problem| {
                let is_theirs = problem.channel.is_some_and(|channel| suspect.channels >> channel & 1 != 0)
                    || (problem.part.is_some() && problem.part == suspect.part);
                is_theirs && EXPLANATIONS.contains(&problem.code)
            });
            if !is_explained {
                let message = format!("{} changes no pixel: {reason}.", suspect.subject);
                problems.warn_of(Code::NoVisibleEffect, step.channel, suspect.part, message);
            }
        }
    }
}

const EXPLANATIONS: [Code; 8] = [
    Code::BlockedAddress,
    Code::ChannelConflict,
    Code::ChannelNotSetUp,
    Code::DataFromGame,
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

/// The registers of one screen, on every row of a frame.
struct Rows<'a> {
    trace: &'a Trace,
    screen: usize,
}

impl Rows<'_> {
    fn values(&self, probe: Probe) -> impl Iterator<Item = u32> {
        self.trace.rows.iter().map(move |row| row.value(self.trace.console, probe))
    }

    fn always(&self, name: &str, test: impl Fn(u32) -> bool) -> bool {
        self.values(Probe::Register(self.trace.console.known_on(self.screen, name))).all(test)
    }

    fn is_always<T: SettingValue>(&self, setting: Setting<T>, test: impl Fn(T) -> bool) -> bool {
        self.values(Probe::Register(setting.register)).all(|value| test(setting.within(value)))
    }

    fn lacks(&self, name: &str, mask: u32) -> bool {
        self.always(name, |value| value & mask == 0)
    }

    fn snes_reason(&self, register: &Register) -> Option<String> {
        let math_is_off = self.is_always(math::layers(), |layers| layers.is_empty())
            || self.is_always(math::prevented(), |area| area == Area::Everywhere);
        let layers = |value: u32| if value & 7 == 7 { 2 } else { snes::layer_depths(value as u8 & 7).len() };
        Some(match register.role {
            Role::Matrix { .. } if self.always("BGMODE", |mode| mode & 7 != 7) => {
                "BGMODE is not 7 on any line".to_owned()
            }
            role if let Some(layer) = role.layer() => {
                let name = Console::Snes.layer_name(layer);
                if self.always("BGMODE", |mode| layer >= layers(mode)) {
                    format!("the mode in BGMODE has no {name}")
                } else if self.lacks("TM", 1 << layer) && self.lacks("TS", 1 << layer) {
                    format!("{name} is on neither screen. Turn it on in TM")
                } else {
                    return None;
                }
            }
            Role::ColourMath if math_is_off => {
                "colour math is off. Choose the layers for it in CGADSUB, and allow it in CGWSEL".to_owned()
            }
            Role::WindowEdges { window, .. } => {
                let selects = |user: &User| !self.is_always(user.side(window), |side| !side.is_on());
                let hides = |layer: User| layer.hiding().into_iter().any(|switch| !self.is_always(switch, |on| !on));
                let is_unused = |area: Setting<Area>| self.is_always(area, |area| area == Area::Nowhere);
                match User::ALL.into_iter().find(selects) {
                    None => format!("nothing uses window {}. Turn it on in W12SEL, W34SEL or WOBJSEL", window + 1),
                    Some(User::ColourMath) if is_unused(math::black()) && is_unused(math::prevented()) => {
                        "CGWSEL does nothing with the colour window".to_owned()
                    }
                    Some(User::ColourMath) if math_is_off => {
                        "the colour window limits colour math, which is off in CGADSUB".to_owned()
                    }
                    Some(user) if user != User::ColourMath && !User::LAYERS.into_iter().filter(selects).any(hides) => {
                        "the window is chosen for a layer, but not applied. Set that layer's bit in TMW".to_owned()
                    }
                    Some(_) => return None,
                }
            }
            _ => return None,
        })
    }

    fn handheld_reason(&self, register: &Register) -> Option<String> {
        let console = self.trace.console;
        let blending = console.blending(self.screen);
        Some(match register.role {
            role if let Some(layer) = role.layer().filter(|layer| self.lacks("DISPCNT", 0x100 << layer)) => {
                format!("{} is off. Turn it on in DISPCNT", console.layer_name(layer))
            }
            Role::Matrix { .. } if self.lacks("DISPCNT", 7) => "mode 0 has no affine layer".to_owned(),
            Role::WindowEdges { window, .. } if self.is_always(blending.window_switch(window), |on| !on) => {
                format!("window {window} is off. Turn it on in DISPCNT")
            }
            Role::WindowEdges { window, .. }
                if self.values(Probe::Register(blending.window_rows(window))).all(|rows| rows == 0) =>
            {
                format!("WIN{window}V gives the window no rows")
            }
            Role::ColourMath
                if self.is_always(blending.kind(), |kind| kind == Blend::Off)
                    || self.is_always(blending.upper_layers(), |layers| layers.is_empty()) =>
            {
                "blending is off. Choose its kind and its layers in BLDCNT".to_owned()
            }
            _ => return None,
        })
    }
}

fn reason(trace: &Trace, sent: &[&Step]) -> String {
    let console = trace.console;
    let mut probes: Vec<Probe> = Vec::new();
    for probe in sent.iter().flat_map(|step| step.probes(console)) {
        if !probes.contains(&probe) && !matches!(probe, Probe::Register(port) if !port.holds_state) {
            probes.push(probe);
        }
    }
    let Some(&first) = probes.first() else { return "nothing on the screen uses what it writes".to_owned() };
    let rows = Rows { trace, screen: first.screen(console) };
    let is_dark = match console {
        Console::Snes => rows.always("INIDISP", |value| value & 0x80 != 0 || value & 15 == 0),
        Console::Gba | Console::Nds => rows.always("DISPCNT", |value| value & 0x80 != 0),
    };
    let by_settings = |probe: &Probe| match (*probe, console) {
        (Probe::Register(register), Console::Snes) => rows.snes_reason(register),
        (Probe::Register(register), _) => rows.handheld_reason(register),
        (Probe::Colour(_), _) => None,
    };
    let is_flat = |probe: &Probe| rows.values(*probe).zip(rows.values(*probe).skip(1)).all(|(a, b)| a == b);
    match (probes.iter().find_map(by_settings), first) {
        _ if is_dark => "the screen is blanked on every line".to_owned(),
        (Some(reason), _) => reason,
        _ if probes.iter().all(is_flat) => format!("it gives {} one value on every line", first.name()),
        (None, Probe::Colour(entry)) => format!("nothing on those lines is drawn in colour {entry}"),
        (None, Probe::Register(register)) => match register.role.layer() {
            Some(layer) => format!("{} is empty, plain or covered on those lines", console.layer_name(layer)),
            None => format!("nothing on those lines depends on {}", register.name),
        },
    }
}
