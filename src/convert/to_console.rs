//! Moves a project to another console. The picture is cropped about its centre, not scaled.

use crate::art::Surface;
use crate::compile::{Compiled, Resources};
use crate::effects::gradient::Output;
use crate::effects::window::Purpose;
use crate::effects::{Axis, DeclaredInput, Effect, EffectKind, Parameter};
use crate::files::text::counted;
use crate::hardware::{Console, Probe, Register, Role, Target};
use crate::project::scene::{Scene, crop};
use crate::project::{Fault, HandTable, Part, Project};
use crate::table::{Rows, Sends, Table, decode, shortest};

struct Conversion {
    from: Console,
    to: Console,
    /// The X and Y offsets that convert a position on the old screen to one on the new screen.
    shift: (i32, i32),
    /// A sentence for each thing that could not be kept as it was.
    changes: Vec<String>,
}

/// Returns the project for another console, and a sentence for each thing that could not be kept as it was.
pub fn to_console(original: &Project, console: Console, resources: &mut Resources) -> (Project, Vec<String>) {
    let old = crop(original.console);
    let new = crop(console);
    let mut conversion =
        Conversion { from: original.console, to: console, shift: (old.0 - new.0, old.1 - new.1), changes: Vec::new() };
    let mut project = Project {
        title: original.title.clone(),
        note: original.note.clone(),
        loop_length: original.loop_length,
        ..Project::blank(console)
    };
    project.scene = conversion.scene(&original.scene);
    project.inputs = original.inputs.iter().map(|input| conversion.input(input)).collect();
    project.effects = original.effects.iter().filter_map(|effect| conversion.effect(effect.clone())).collect();
    for hand_table in &original.tables {
        let reason = match (conversion.table(hand_table, original), project.free_channels(0).first()) {
            (Some(table), Some(&channel)) => {
                let (wiring, scene_changes) = Default::default();
                project.tables.push(HandTable { channel, wiring, table, scene_changes, ..hand_table.clone() });
                continue;
            }
            (Some(_), None) => "no channel is left".to_owned(),
            (None, _) => format!("the {} has no such register", console.name()),
        };
        conversion.changes.push(format!("The table {} is removed: {reason}.", hand_table.name));
    }
    project.tables.sort_by_key(|table| table.channel);
    let actions = original.actions.len();
    conversion.note(actions > 0, || format!("DMA jobs and events are removed ({actions})."));
    conversion.note(original.toolchain.is_some() || original.export != project.export, || {
        "The toolchain and the export settings are reset.".to_owned()
    });
    conversion.note(original.sound_rate.is_some(), || "The sound load is removed.".to_owned());
    project.sync_inputs();
    while let Err(Fault { part: Part::Effect(index), message }) = Compiled::new(&project, resources) {
        project.effects[index].enabled = false;
        conversion.changes.push(format!("{} is turned off: {message}.", project.effects[index].name));
    }
    (project, conversion.changes)
}

impl Conversion {
    fn note(&mut self, applies: bool, sentence: impl FnOnce() -> String) {
        self.changes.extend(applies.then(sentence));
    }

    /// The equivalent register or palette entry on the new console, and the offset to add to its values.
    fn counterpart(&self, probe: Probe) -> Option<(Probe, i32)> {
        let both_handhelds = self.from != Console::Snes && self.to != Console::Snes;
        match probe {
            Probe::Register(&Register { role: Role::Scroll { layer, vertical }, screen: 0, .. }) => {
                let hidden_line = self.to.scroll_at_top() - self.from.scroll_at_top();
                Some((
                    Probe::Register(self.to.scroll_register(0, layer, vertical)),
                    if vertical { hidden_line - self.shift.1 } else { -self.shift.0 },
                ))
            }
            Probe::Colour(..256) => Some((probe, 0)),
            Probe::Register(register) if both_handhelds && register.role != Role::LayerSwitches => {
                self.to.register(&register.name).map(|same| (Probe::Register(same), 0))
            }
            _ => None,
        }
    }

    /// Converts an input. A camera keeps its layers, and is offset so that it shows the same part of them.
    fn input(&self, input: &DeclaredInput) -> DeclaredInput {
        let moved: Vec<(Probe, i32)> = input
            .scroll_registers(self.from)
            .filter_map(|register| self.counterpart(Probe::Register(register)))
            .collect();
        let mut input =
            DeclaredInput { scroll: moved.iter().map(|(probe, _)| probe.name()).collect(), ..input.clone() };
        input.set(input.value + moved.first().map_or(0, |&(_, offset)| offset));
        input
    }

    fn scene(&mut self, old: &Scene) -> Scene {
        let mut scene = Scene::plain(self.to);
        let plain = Scene::plain(self.from);
        let [old_layers, new_layers] = [self.from, self.to].map(|console| console.layer_switches(0));
        let shown = (0..4).fold(scene.value(new_layers), |value, layer| {
            new_layers
                .known_field(&self.to.layer_name(layer))
                .with(value, old_layers.known_field(&self.from.layer_name(layer)).get(old.value(old_layers)))
        });
        scene.set(new_layers, shown);
        let mut reset = Vec::new();
        for register in self.from.registers().iter().filter(|&register| register != old_layers) {
            match self.counterpart(Probe::Register(register)) {
                _ if old.value(register) == plain.value(register) => {}
                Some((Probe::Register(new), offset)) => scene.set(new, old.value(register).wrapping_add_signed(offset)),
                _ => reset.push(register.name.as_str()),
            }
        }
        self.note(!reset.is_empty(), || format!("These scene registers are reset: {}.", reset.join(", ")));
        scene.palette = old.palette.range(..256).map(|(&index, &colour)| (index, colour)).collect();
        scene.art = old.art.iter().filter(|art| art.screen == 0).cloned().collect();
        self.note(scene.art.len() < old.art.len(), || "The lower screen's art is removed.".to_owned());
        let hidden = self.to != Console::Snes
            && [Surface::Plane, Surface::Layer(2)].iter().all(|&surface| scene.art_at(0, surface).is_some());
        self.note(hidden, || "The third layer's art is hidden, since the plane takes that layer.".to_owned());
        self.note(!old.memory.is_empty(), || {
            format!("Raw memory and dumps are removed ({}).", counted(old.memory.len(), "block"))
        });
        scene
    }

    fn effect(&mut self, mut effect: Effect) -> Option<Effect> {
        let name = effect.name.clone();
        let leaves_snes = self.from == Console::Snes;
        if effect.drawn_screen(self.from) > 0 {
            self.changes.push(format!("{name} is removed with the lower screen."));
            return None;
        }
        effect.channel = None;
        for Parameter { axis, value: param, .. } in effect.kind.generator_mut().params() {
            param.shift(match axis {
                // Rows in the level do not depend on the screen's size.
                Axis::Row if effect.level.is_some() => 0.0,
                Axis::Column => self.shift.0 as f32,
                // A row on the top or bottom edge stays on that edge.
                Axis::Row if *param == 0.0.into() => 0.0,
                Axis::Row if *param == (self.from.screen_size().1 as f32).into() => 2.0 * self.shift.1 as f32,
                Axis::Row => self.shift.1 as f32,
                Axis::Speed | Axis::Turn | Axis::Switch | Axis::Other => 0.0,
            });
        }
        match &mut effect.kind {
            EffectKind::Gradient(gradient) => {
                if matches!(gradient.output, Output::FixedColour { .. }) {
                    gradient.output = Output::Palette(0);
                    self.changes.push(format!("{name} colours the backdrop, since there is no fixed colour."));
                }
            }
            EffectKind::Window(window) => self.note(leaves_snes && window.purpose == Purpose::Tint, || {
                format!("{name} brightens instead of adding its colour.")
            }),
            EffectKind::Formula(_) => {
                self.changes
                    .push(format!("The formula of {name} is kept as it is, so it counts lines from the new top."));
            }
            EffectKind::Freehand(curve) => {
                let rows = 0..self.to.screen_size().1 as i32;
                curve.values = rows.map(|row| curve.value((row - self.shift.1).max(0) as usize)).collect();
            }
            EffectKind::Wave(_) | EffectKind::Parallax(_) | EffectKind::Perspective(_) | EffectKind::Bands(_) => {}
        }
        if let Some(register) = effect.kind.register_mut() {
            match Probe::named(self.from, register).and_then(|probe| self.counterpart(probe)) {
                Some((probe, _)) => *register = probe.name(),
                None => {
                    self.changes
                        .push(format!("{name} is turned off until you choose a register in place of {register}."));
                    effect.enabled = false;
                }
            }
        }
        Some(effect)
    }

    /// Converts a table, which is possible only if every register or colour that it writes has an equivalent.
    fn table(&mut self, hand_table: &HandTable, project: &Project) -> Option<Table> {
        let rows = hand_table.table.rows(0, &project.blocks).0;
        let columns = hand_table.table.target.value_columns(self.from);
        let first = rows.bytes.get(..rows.unit_bytes)?;
        let (columns, probes) = match hand_table.table.target.addresses()[..] {
            [0x2121, 0x2121, 0x2122, 0x2122] if rows.bytes.chunks(4).all(|unit| unit[1] == first[1]) => {
                (columns[1..].to_vec(), vec![Probe::Colour(first[1].into())])
            }
            _ => (columns.clone(), columns.iter().map(|column| column.probe).collect::<Option<_>>()?),
        };
        let new: Vec<(Probe, i32)> = probes.into_iter().map(|probe| self.counterpart(probe)).collect::<Option<_>>()?;
        let target = match (self.to, &new[..]) {
            (_, [(only, _)]) => Target::of(self.to, *only),
            (Console::Snes, [(Probe::Register(first), _), _]) => Target::port(3, first.address as u8),
            (Console::Snes, _) => return None,
            _ => Target::hblank(self.to, new[0].0.address(), new.iter().map(|(probe, _)| probe.bytes()).sum()),
        };
        let mut out = Rows::new(target.unit_bytes());
        let new_columns = target.value_columns(self.to);
        for row in 0..self.to.screen_size().1 as i32 + i32::from(self.to.has_flat_tables()) {
            let old = rows.span(((row - self.shift.1).max(0) as usize).min(rows.count() - 1), 1);
            let mut unit = vec![if let Probe::Colour(index) = new[0].0 { index as u8 } else { 0 }; out.unit_bytes];
            for ((to, from), (_, offset)) in new_columns.iter().rev().zip(columns.iter().rev()).zip(new.iter().rev()) {
                to.set(&mut unit, from.get(old).wrapping_add_signed(*offset));
            }
            out.bytes.extend(unit);
        }
        self.note(hand_table.table.varies(), || format!("The table {} keeps only its first frame.", hand_table.name));
        Some(if self.to.has_flat_tables() {
            Table::flat(target, out.bytes)
        } else {
            decode(&shortest(&out, Sends::WhenChanged), target)
        })
    }
}

/// Returns `project` with the effects of `other` added, and a sentence for each thing that could not be kept as it was.
pub fn with_effects_of(project: &Project, other: &Project, resources: &mut Resources) -> (Project, Vec<String>) {
    let mut effects_only =
        Project { effects: other.effects.clone(), inputs: other.inputs.clone(), ..Project::new(other.console) };
    let mut changes = Vec::new();
    if other.console != project.console {
        (effects_only, changes) = to_console(&effects_only, project.console, resources);
    }
    let mut merged = project.clone();
    if merged.loop_length == 1 {
        merged.loop_length = other.loop_length;
    }
    for effect in effects_only.effects.clone() {
        merged.add_effect(effect.kind.clone());
        if let Some(added) = merged.effects.last_mut() {
            *added = Effect { id: added.id, colour: added.colour, channel: None, kind: added.kind.clone(), ..effect };
        }
    }
    merged.adopt_inputs(&effects_only);
    (merged, changes)
}
