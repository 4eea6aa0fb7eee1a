//! Explains why a channel's transfers change no pixel, as far as the frame's register values show.

use strum::IntoEnumIterator;

use crate::hardware::arm::{Blend, LayerKind, layer_kinds};
use crate::hardware::snes::math::{self, Area};
use crate::hardware::snes::windows::WindowLayer;
use crate::hardware::{Console, Probe, Register, Role, Setting, SettingValue, Step, Trace, snes};

pub struct Reason {
    /// The cause, as a clause that follows "changes no pixel:".
    pub text: String,
    /// Advice on what to do instead, if the cause is that the video mode does not use the register.
    pub mode_advice: Option<String>,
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
        self.values(Probe::Register(self.trace.console.known_register_on(self.screen, name))).all(test)
    }

    fn is_always<T: SettingValue>(&self, setting: Setting<T>, test: impl Fn(T) -> bool) -> bool {
        self.values(Probe::Register(setting.register)).all(|value| test(setting.extract(value)))
    }

    /// Whether the bits of `mask` are clear in the named register on every row.
    fn never_sets(&self, name: &str, mask: u32) -> bool {
        self.always(name, |value| value & mask == 0)
    }

    /// Returns the reason if no line's video mode uses the register.
    fn mode_reason(&self, register: &Register) -> Option<Reason> {
        let console = self.trace.console;
        let layer = register.role.layer()?;
        let (name, is_matrix) = (console.layer_name(layer), matches!(register.role, Role::Matrix { .. }));
        let always_mode = |test: &dyn Fn(u8) -> bool| {
            self.always(if console == Console::Snes { "BGMODE" } else { "DISPCNT" }, |value| test(value as u8 & 7))
        };
        let kind = |mode: u8| layer_kinds(console, mode)[layer];
        // In the offset-per-tile modes, BG3's registers locate the table of offsets.
        let snes_has_layer =
            |mode: u8| layer < snes::layer_depths(mode).len() || (layer == 2 && matches!(mode, 2 | 4 | 6));
        let (text, advice) = match console {
            Console::Snes if is_matrix && always_mode(&|mode| mode != 7) => {
                ("BGMODE is not 7 on any line".to_owned(), "Only Mode 7 has a matrix".to_owned())
            }
            Console::Snes if layer == 1 && always_mode(&|mode| mode == 7) => {
                ("Mode 7 has no BG2 of its own".to_owned(), "Even with EXTBG, BG2 uses BG1's registers".to_owned())
            }
            Console::Snes if always_mode(&|mode| !snes_has_layer(mode)) => {
                (format!("the mode in BGMODE has no {name}"), "Choose another layer or mode".to_owned())
            }
            Console::Snes => return None,
            _ if always_mode(&|mode| kind(mode) == LayerKind::Absent) => {
                (format!("the mode in DISPCNT has no {name}"), "Choose another layer or mode".to_owned())
            }
            _ if is_matrix && always_mode(&|mode| !kind(mode).has_matrix()) => (
                format!("{name} is a text layer in this mode"),
                format!("Move it with {name}HOFS and {name}VOFS, or choose another mode"),
            ),
            _ if matches!(register.role, Role::Scroll { .. }) && always_mode(&|mode| kind(mode) != LayerKind::Text) => {
                (format!("{name} is an affine layer in this mode"), format!("Move it with {name}X and {name}Y"))
            }
            _ => return None,
        };
        Some(Reason { text, mode_advice: Some(format!("The mode does not use {}. {advice}.", register.name)) })
    }

    fn snes_reason(&self, register: &Register) -> Option<String> {
        let math_is_off = self.is_always(math::layers(), |layers| layers.is_empty())
            || self.is_always(math::prevented(), |area| area == Area::Everywhere);
        let never_mixes_subscreen = self.is_always(math::uses_subscreen(), |on| !on);
        // Hires shows the subscreen without colour math.
        let is_lores = self.never_sets("SETINI", 8) && self.always("BGMODE", |mode| !matches!(mode & 7, 5 | 6));
        let why_subscreen_is_unused = || match () {
            () if !is_lores => None,
            () if math_is_off => {
                Some("colour math is off. Choose the layers for it in CGADSUB, and allow it in CGWSEL")
            }
            () if never_mixes_subscreen => {
                Some("colour math's source is the fixed colour. Set bit 1 of CGWSEL to use the subscreen")
            }
            () => None,
        };
        Some(match register.role {
            role if let Some(layer) = role.layer().filter(|layer| self.never_sets("TM", 1 << layer)) => {
                let name = Console::Snes.layer_name(layer);
                if self.never_sets("TS", 1 << layer) {
                    format!("{name} is on neither screen. Turn it on in TM")
                } else {
                    format!("{name} is on the subscreen alone, and {}", why_subscreen_is_unused()?)
                }
            }
            _ if register.name == "TS" => format!("the subscreen is not seen, since {}", why_subscreen_is_unused()?),
            Role::ColourMath if math_is_off => {
                "colour math is off. Choose the layers for it in CGADSUB, and allow it in CGWSEL".to_owned()
            }
            _ if register == math::fixed_colour().register
                && self.is_always(math::uses_subscreen(), |on| on)
                && !self.never_sets("TS", 0x1F) =>
            {
                "colour math's source is the subscreen, and the fixed colour shows only where that is transparent. Clear bit 1 of CGWSEL, or take layers off TS".to_owned()
            }
            Role::WindowEdges { window, .. } => {
                let selects = |user: &WindowLayer| !self.is_always(user.side(window), |side| !side.is_on());
                let hides = |layer: WindowLayer| layer.mask_enables().into_iter().any(|switch| !self.is_always(switch, |on| !on));
                let is_unused = |area: Setting<Area>| self.is_always(area, |area| area == Area::Nowhere);
                match WindowLayer::iter().find(selects) {
                    None => format!("nothing uses window {}. Turn it on in W12SEL, W34SEL or WOBJSEL", window + 1),
                    Some(WindowLayer::ColourMath) if is_unused(math::black()) && is_unused(math::prevented()) => {
                        "CGWSEL does nothing with the colour window".to_owned()
                    }
                    Some(WindowLayer::ColourMath) if math_is_off => {
                        "the colour window limits colour math, which is off in CGADSUB".to_owned()
                    }
                    Some(user) if user != WindowLayer::ColourMath && !WindowLayer::LAYERS.into_iter().filter(selects).any(hides) => {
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
            role if let Some(layer) = role.layer().filter(|layer| self.never_sets("DISPCNT", 0x100 << layer)) => {
                format!("{} is off. Turn it on in DISPCNT", console.layer_name(layer))
            }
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

/// Returns the registers and palette entries that the transfers write, once each. Data ports are left out.
pub fn probes(console: Console, sent: &[&Step]) -> Vec<Probe> {
    let mut probes: Vec<Probe> = Vec::new();
    for probe in sent.iter().flat_map(|step| step.probes(console)) {
        if !probes.contains(&probe) && !matches!(probe, Probe::Register(port) if !port.holds_state) {
            probes.push(probe);
        }
    }
    probes
}

pub fn reason(trace: &Trace, probes: &[Probe]) -> Reason {
    let rows = Rows { trace, screen: probes.first().map_or(0, |first| first.screen(trace.console)) };
    let by_mode = |probe: &Probe| if let Probe::Register(register) = probe { rows.mode_reason(register) } else { None };
    probes.iter().find_map(by_mode).unwrap_or_else(|| Reason { text: other_reason(&rows, probes), mode_advice: None })
}

fn other_reason(rows: &Rows<'_>, probes: &[Probe]) -> String {
    let console = rows.trace.console;
    let Some(&first) = probes.first() else { return "nothing on the screen uses what it writes".to_owned() };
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
