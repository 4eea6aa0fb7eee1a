//! Describes how a pixel of the picture was made, and aims the selected effect at a pixel's layer or palette entry.

use super::{Editor, FrameView, Workspace};
use crate::convert;
use crate::effects::Effect;
use crate::hardware::{Colour, Console, Drawn, LayerPixel, Mixing, Phase, PixelSource, Probe, Register, Role};
use crate::project::Part;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pixel {
    pub screen: usize,
    pub x: usize,
    pub row: usize,
}

/// One line of a pixel's description.
pub struct PixelFact {
    pub topic: &'static str,
    pub text: String,
    pub swatch: Option<Colour>,
    /// The latest write to each register or colour behind this fact. Empty if they still have the scene's values.
    pub writes: Vec<LastWrite>,
}

pub struct LastWrite {
    /// The channel that wrote, or `None` for the CPU.
    pub channel: Option<u8>,
    pub text: String,
}

struct FactBuilder<'a> {
    view: &'a FrameView,
    pixel: Pixel,
    facts: Vec<PixelFact>,
}

impl FactBuilder<'_> {
    fn value(&self, probe: Probe) -> u32 {
        self.view.trace().rows[self.pixel.row].value(self.view.console(), probe)
    }

    fn registers(&self, is_wanted: impl Fn(&Register) -> bool) -> Vec<Probe> {
        let own = self.view.console().registers().iter().filter(|register| register.screen == self.pixel.screen);
        own.filter(|register| register.holds_state && is_wanted(register)).map(Probe::Register).collect()
    }

    /// Adds a fact. The latest writes to `probes` are grouped by their writer and line.
    fn add(&mut self, topic: &'static str, text: String, swatch: Option<Colour>, probes: &[Probe]) {
        let mut writes: Vec<(Option<u8>, String, Vec<String>)> = Vec::new();
        for &probe in probes {
            let Some(step) = self.view.trace().last_write(probe, self.pixel.row) else { continue };
            let writer = match step.channel {
                Some(number) => {
                    let name = self.view.compiled.channel(number).map(|channel| format!(" ({})", channel.name));
                    self.view.console().channel_name(number) + &name.unwrap_or_default()
                }
                None => "The CPU".to_owned(),
            };
            let when =
                if step.phase == Phase::VBlank { "in V-blank".to_owned() } else { format!("on line {}", step.line) };
            let source = format!("{writer}, {when}");
            match writes.iter_mut().find(|write| write.1 == source) {
                Some(write) => write.2.push(probe.name()),
                None => writes.push((step.channel, source, vec![probe.name()])),
            }
        }
        let writes = writes
            .into_iter()
            .map(|(channel, source, names)| LastWrite { channel, text: format!("{source}: {}", names.join(", ")) });
        self.facts.push(PixelFact { topic, text, swatch, writes: writes.collect() });
    }

    fn add_layer(&mut self, topic: &'static str, pixel: LayerPixel) {
        let console = self.view.console();
        let text = match pixel.drawn {
            Drawn::Backdrop => "Backdrop".to_owned(),
            Drawn::Background { layer, tile: None } => format!("{}, a bitmap", console.layer_name(layer)),
            Drawn::Background { layer, tile: Some(tile) } => format!("{}, tile ${tile:03X}", console.layer_name(layer)),
            Drawn::Sprite { number, tile } => format!("Sprite {number}, from tile ${tile:03X}"),
        };
        let layer = pixel.drawn.layer();
        let affects_layer = |register: &Register| match register.role {
            Role::LayerSwitches => true,
            role => role.layer().is_some() && role.layer() == layer,
        };
        self.add(topic, text, None, &self.registers(affects_layer));
        let Some(entry) = pixel.entry else { return self.add("Palette", "None: direct colour".to_owned(), None, &[]) };
        let probe = Probe::Colour(entry + console.backdrop(self.pixel.screen));
        let colour = self.value(probe);
        self.add("Palette", format!("Entry {entry}: {}", probe.text(colour)), Some(Colour(colour as u16)), &[probe]);
    }

    fn add_windows(&mut self, source: &PixelSource) {
        let console = self.view.console();
        let states = source.in_windows.iter().enumerate().filter_map(|(window, is_inside)| {
            let number = window + usize::from(console == Console::Snes);
            Some(format!("{} window {number}", if (*is_inside)? { "inside" } else { "outside" }))
        });
        let mut states: Vec<String> = states.collect();
        states.extend(source.is_clipped.then(|| "clipped to black".to_owned()));
        let text = if states.is_empty() { "none in use".to_owned() } else { states.join(", ") };
        let probes = self.registers(|register| matches!(register.role, Role::WindowEdges { .. } | Role::WindowUse));
        self.add("Windows", text, None, &probes);
    }

    fn add_mixing(&mut self, source: &PixelSource) {
        let mut swatch = None;
        let text = match source.mixing {
            Mixing::None => "none here".to_owned(),
            Mixing::Alpha => "blends with the layer behind".to_owned(),
            Mixing::Brighten => "brightens".to_owned(),
            Mixing::Darken => "darkens".to_owned(),
            Mixing::Sum { subtracts, halves } => {
                let fixed = Probe::Register(crate::hardware::snes::math::fixed_colour().register);
                swatch = source.behind.is_none().then(|| Colour(self.value(fixed) as u16));
                let operand = swatch.map_or("the subscreen".to_owned(), |_| {
                    format!("the fixed colour {}", fixed.text(self.value(fixed)))
                });
                format!(
                    "{} {operand}{}",
                    if subtracts { "subtracts" } else { "adds" },
                    if halves { ", and halves" } else { "" }
                )
            }
        };
        self.add("Colour math", text, swatch, &self.registers(|register| register.role == Role::ColourMath));
        if let Some(behind) = source.behind {
            self.add_layer("Behind", behind);
        }
    }

    /// Reports blanking, or a brightness other than full. The GBA's brightness is reported with its blending instead.
    fn add_brightness(&mut self, is_blank: bool) {
        let (register, [_, full]) = self.view.console().brightness(self.pixel.screen);
        let probe = Probe::Register(register);
        let level = register.fields[0].get(self.value(probe));
        if is_blank {
            let probes = [probe, Probe::Register(self.view.console().layer_switches(self.pixel.screen))];
            self.add("Screen", "blanked on this line".to_owned(), None, &probes);
        } else if level != i64::from(full) && self.view.console() != Console::Gba {
            self.add("Brightness", format!("{} {level}", register.name), None, &[probe]);
        }
    }
}

impl Editor {
    pub fn pixel_facts(&mut self, pixel: Pixel) -> Vec<PixelFact> {
        let Some(view) = self.preview.view.clone() else { return Vec::new() };
        let source = self.preview.source_of(pixel, self.selection.frame);
        let mut builder = FactBuilder { view: &view, pixel, facts: Vec::new() };
        if let Some(source) = source {
            builder.add_layer("Layer", source.front);
            builder.add_windows(&source);
            builder.add_mixing(&source);
        }
        builder.add_brightness(source.is_none());
        builder.facts
    }

    /// Previews a click on `pixel`: returns the re-aimed effect and its new target's name, or the reason why it cannot
    /// be aimed there. `None` if a click would change nothing.
    pub fn aimed_at(&mut self, pixel: Pixel) -> Option<Result<(Effect, String), String>> {
        let (Part::Effect(index), Workspace::Design) = (self.selection.part, self.preferences.workspace) else {
            return None;
        };
        let source = self.preview.source_of(pixel, self.selection.frame)?;
        let aimed = convert::aim(self.project(), index, pixel.screen, &source);
        Some(aimed).filter(|aimed| !aimed.as_ref().is_ok_and(|(effect, _)| *effect == self.project().effects[index]))
    }

    pub fn aim_at(&mut self, pixel: Pixel) {
        if let (Some(Ok((effect, target))), Part::Effect(index)) = (self.aimed_at(pixel), self.selection.part) {
            self.notify(format!("{} now acts on {target}.", effect.name));
            self.document.name_step(format!("Aim {}", effect.name));
            self.document.project.effects[index] = effect;
        }
    }
}
