//! Inputs: integers that the game sets at run time to drive effects.

use serde::{Deserialize, Serialize};

use super::SceneState;
use crate::files::defaults::is_default;
use crate::hardware::{Console, Probe, Register, Role};

/// The largest magnitude of an input. It lets a routine add two inputs in 16 bits.
pub const INPUT_LIMIT: i32 = 16_000;

/// An input that the project declares.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeclaredInput {
    pub name: String,
    pub min: i32,
    pub max: i32,
    /// The value that the preview shows.
    #[serde(rename = "default")]
    pub value: i32,
    /// The distance between the values for which tables are baked, starting at `min`. It is a power of two.
    #[serde(default = "every_value", skip_serializing_if = "is_every_value")]
    pub step: i32,
    /// The scroll registers for which this input is the camera.
    #[serde(default, skip_serializing_if = "is_default")]
    pub scroll: Vec<String>,
}

fn every_value() -> i32 {
    1
}

fn is_every_value(step: &i32) -> bool {
    *step == 1
}

impl DeclaredInput {
    pub fn new(name: impl Into<String>, [min, max]: [i32; 2], value: i32) -> Self {
        Self { name: name.into(), min, max, value, step: 1, scroll: Vec::new() }
    }

    pub fn range(&self) -> [i32; 2] {
        [self.min, self.max]
    }

    /// Sets the value, clamped to the input's range.
    pub fn set(&mut self, value: i32) {
        self.value = value.min(self.max).max(self.min);
    }

    pub fn scroll_registers(&self, console: Console) -> impl Iterator<Item = &'static Register> {
        self.scroll.iter().filter_map(move |name| console.register(name))
    }
}

/// Which input a routine reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Input {
    /// A declared input, by its index in the project's list.
    Declared(usize),
    /// The game's value for a scroll register that has no declared camera.
    Scroll(&'static Register),
    /// The screen position of a window shape that has `follow_centre` set. Axis 0 is X, and 1 is Y.
    Centre { effect: usize, axis: usize },
}

/// 0 for a horizontal scroll register, and 1 for a vertical one.
pub fn scroll_axis(register: &Register) -> usize {
    usize::from(matches!(register.role, Role::Scroll { vertical: true, .. }))
}

impl SceneState {
    pub fn input_named(&self, name: &str) -> Option<Input> {
        self.inputs.iter().position(|input| input.name == name).map(Input::Declared)
    }

    /// The input that holds the game's value for a scroll register.
    pub fn camera_of(&self, register: &'static Register) -> Input {
        let is_camera = |input: &DeclaredInput| input.scroll_registers(self.console).any(|own| own == register);
        self.inputs.iter().position(is_camera).map_or(Input::Scroll(register), Input::Declared)
    }

    /// The value that the game would give a scroll register: its declared camera if it has one, and otherwise the
    /// scene's scroll plus the scene's camera offset.
    pub fn scroll(&self, register: &'static Register) -> i32 {
        match self.camera_of(register) {
            Input::Declared(index) => self.inputs[index].value,
            _ => {
                i32::from(self.value(Probe::Register(register)) as i16) + i32::from(self.camera[scroll_axis(register)])
            }
        }
    }
}
