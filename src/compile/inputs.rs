//! Names and checks a project's inputs: the declared ones, and the automatic ones of effects that follow the game.

use super::{Compiled, CompiledChannel};
use crate::effects::{Argument, DeclaredInput, Effect, EffectKind, Input, InputWrite, Lane, LineValues, scroll_axis};
use crate::files::text::{listed, quoted};
use crate::hardware::{Console, Register};
use crate::project::{Fault, Part, Project};

/// The ranges of automatic inputs. A camera covers several screens, and a centre can go one screen past any edge.
const CAMERA_RANGE: [i32; 2] = [-4096, 4095];
const CENTRE_RANGE: [i32; 2] = [-256, 511];
const AXES: [&str; 2] = ["x", "y"];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NamedInput {
    pub input: Input,
    pub name: String,
    pub range: [i32; 2],
    /// The input's value in the design.
    pub value: i32,
    /// A description of the value that the game must store, worded to end a sentence.
    pub meaning: String,
    /// For a camera, the first scroll register that it drives.
    pub camera: Option<&'static Register>,
}

impl NamedInput {
    /// Sets the input's value in a project. An automatic camera input becomes a declared one.
    pub fn set(&self, project: &mut Project, value: i32) {
        match self.input {
            Input::Declared(index) => project.inputs[index].set(value),
            Input::Scroll(register) => {
                let camera = DeclaredInput::new(&self.name, self.range, value);
                project.inputs.push(DeclaredInput { scroll: vec![register.name.clone()], ..camera });
            }
            Input::Centre { effect, axis } => {
                if let EffectKind::Window(window) = &mut project.effects[effect].kind {
                    *(if axis == 0 { &mut window.x } else { &mut window.y }) = (value as f32).into();
                }
            }
        }
    }
}

/// Finds an input by name. The error message lists the inputs that exist.
pub fn find_input<'a>(inputs: &'a [NamedInput], name: &str) -> Result<&'a NamedInput, String> {
    inputs.iter().find(|input| input.name == name).ok_or_else(|| {
        let names: Vec<String> = inputs.iter().map(|input| input.name.clone()).collect();
        let known =
            if names.is_empty() { "the file has none".to_owned() } else { format!("the file has {}", listed(&names)) };
        format!("there is no input {}; {known}", quoted(name))
    })
}

impl Compiled {
    /// The declared inputs, followed by the automatic ones in channel order.
    pub fn inputs(&self) -> Vec<NamedInput> {
        let declared = (0..self.project.inputs.len()).map(Input::Declared);
        self.named(declared.chain(self.read_by_routines(&self.channels.iter().collect::<Vec<_>>())))
    }

    pub(super) fn read_by_routines(&self, channels: &[&CompiledChannel]) -> Vec<Input> {
        let routines = channels.iter().filter_map(|channel| channel.routine.as_ref());
        routines.flat_map(|routine| routine.inputs(&self.scene)).collect()
    }

    /// Names `inputs` and drops duplicates. The first camera on each axis and the first shape get the plain names, such
    /// as `camera_x` and `centre_x`.
    pub(super) fn named(&self, inputs: impl IntoIterator<Item = Input>) -> Vec<NamedInput> {
        let mut all: Vec<NamedInput> = Vec::new();
        for input in inputs {
            if all.iter().all(|known| known.input != input) {
                let declared = self.project.inputs.iter().map(|declared| &declared.name);
                let taken: Vec<&String> = declared.chain(all.iter().map(|known| &known.name)).collect();
                all.push(self.name(input, &taken));
            }
        }
        all
    }

    fn name(&self, input: Input, taken: &[&String]) -> NamedInput {
        let is_free = |name: &String| !taken.contains(&name);
        let scroll_of = |register: &str| format!("the value that the game would give {register}");
        let (name, [min, max], value, meaning, camera) = match input {
            Input::Declared(index) => {
                let declared @ DeclaredInput { name, min, max, value, .. } = &self.project.inputs[index];
                let camera = declared.scroll_registers(self.project.console).next();
                let meaning =
                    camera.map_or(format!("the game's {name}, from {min} to {max}"), |first| scroll_of(&first.name));
                (Some(name.clone()), declared.range(), *value, meaning, camera)
            }
            Input::Scroll(register) => {
                let (axis, own) = (scroll_axis(register), format!("camera_{}", register.name.to_lowercase()));
                let numbered = (2..).map(|number| format!("{own}_{number}"));
                let name = [format!("camera_{}", AXES[axis]), own.clone()].into_iter().chain(numbered).find(is_free);
                (name, CAMERA_RANGE, self.scene.scroll(register), scroll_of(&register.name), Some(register))
            }
            Input::Centre { effect, axis } => {
                let numbered = (2..).map(|number| format!("centre_{number}_{}", AXES[axis]));
                let name = std::iter::once(format!("centre_{}", AXES[axis])).chain(numbered).find(is_free);
                let effect = &self.project.effects[effect];
                let value = match &effect.kind {
                    EffectKind::Window(window) => window.whole_centre(0)[axis],
                    _ => 0,
                };
                let axis = Argument::POSITION[axis].name().to_uppercase();
                (name, CENTRE_RANGE, value, format!("the {axis} of the centre of {} on the screen", effect.name), None)
            }
        };
        NamedInput {
            input,
            name: name.unwrap_or_default(),
            range: [min.min(value), max.max(value)],
            value,
            meaning,
            camera,
        }
    }

    /// Whether any input affects a channel's table, or the registers that are written with it.
    pub fn is_driven(&self, channel: &CompiledChannel) -> bool {
        channel.routine.is_some()
            || !self.clocks_of_channel(channel, 1).dials.is_empty()
            || !self.floor_writes(&[channel]).is_empty()
    }

    /// The writes that set a floor's position from inputs, for the effects that use `channels`.
    pub(super) fn floor_writes(&self, channels: &[&CompiledChannel]) -> Vec<InputWrite> {
        let effects = self.project.effects.iter().enumerate();
        let own =
            effects.filter(|&(index, _)| channels.iter().any(|channel| channel.parts.contains(&Part::Effect(index))));
        own.flat_map(|(_, effect)| effect.kind.generator().input_writes(&self.scene)).collect()
    }

    /// Rejects an effect that sets a register for the whole frame, if a camera or another floor's input also drives it.
    pub(super) fn check_input_registers(&self) -> Result<(), Fault> {
        if self.scene.inputs.is_empty() {
            return Ok(());
        }
        let effects = || self.project.effects.iter().enumerate().filter(|(_, effect)| effect.enabled);
        for (index, effect) in effects() {
            let mut lines = LineValues::new(&self.scene, 0);
            lines.set_frame_values(effect);
            for (register, _) in lines.frame_values {
                let name = &register.name;
                if let Input::Declared(camera) = self.scene.camera_of(register) {
                    let camera = quoted(&self.scene.inputs[camera].name);
                    return Err(Part::Effect(index).blame()(format!(
                        "this effect sets {name} itself, so {camera} cannot be that register's camera. Untick {name} \
                         in the input's settings, and drive the effect's own values"
                    )));
                }
                let drives_it = |other: &Effect| {
                    other.kind.generator().input_writes(&self.scene).iter().any(|write| write.register == register)
                };
                if let Some((_, other)) = effects().find(|&(own, other)| own != index && drives_it(other)) {
                    return Err(Part::Effect(index).blame()(format!(
                        "this effect sets {name}, which the game drives for {}. Keep one of the two effects, or give \
                         that floor's X and Y keys with the inputs as their clocks",
                        quoted(&other.name)
                    )));
                }
            }
        }
        Ok(())
    }

    /// Rejects an effect that needs a routine to read its inputs, if another effect writes the same register and so
    /// prevents the routine.
    pub(super) fn check_computed_inputs(&mut self, lanes: &[Lane]) -> Result<(), Fault> {
        for index in (0..self.project.effects.len()).filter(|_| !self.scene.inputs.is_empty()) {
            let mut params = self.project.effects[index].params().into_iter();
            let Some(driven) = params.find(|param| param.is_computed()).map(|param| param.name()) else { continue };
            let effect = &self.project.effects[index];
            let writes = effect.kind.generator().input_writes(&self.scene);
            let is_own = |lane: &&Lane| lane.effects.contains(&index);
            let obstacle = if self.project.console == Console::Snes && !writes.is_empty() {
                let writes_position = |lane: &&Lane| {
                    writes.iter().any(|write| lane.probes.iter().any(|probe| probe.address() == write.register.address))
                };
                lanes.iter().find(writes_position)
            } else {
                lanes.iter().find(is_own).filter(|_| lanes.iter().filter(is_own).all(|lane| lane.source.is_none()))
            };
            if let Some(lane) = obstacle.filter(|_| effect.enabled) {
                let other = lane.effects.iter().rfind(|&&other| other != index).unwrap_or(&index);
                return Err(Part::Effect(index).blame()(format!(
                    "the game cannot drive this effect's {driven}, since {} also writes {}. Give that effect another \
                     register, or give {driven} keys with the input as their clock",
                    quoted(&self.project.effects[*other].name),
                    lane.probes[0].name()
                )));
            }
        }
        Ok(())
    }
}
