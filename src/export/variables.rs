//! What a game tells the routines: where its camera is, and where a window shape should be.

use super::bundle::Bundle;
use crate::effects::Follow;
use crate::hardware::{Register, Role};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Input {
    Scroll(&'static Register),
    /// With the axis: 0 is X.
    Centre(usize),
}

#[derive(Debug, Clone)]
pub struct Variable {
    pub input: Input,
    pub name: String,
    /// The value that the design has.
    pub start: i32,
    /// The game's own variable, if the user has named one.
    pub address: Option<u32>,
}

impl Input {
    fn axis(self) -> usize {
        match self {
            Self::Scroll(register) => usize::from(matches!(register.role, Role::Scroll { vertical: true, .. })),
            Self::Centre(axis) => axis,
        }
    }
}

impl Variable {
    pub fn meaning(&self) -> String {
        match self.input {
            Input::Scroll(register) => format!("the value that the game would give {}", register.name),
            Input::Centre(axis) => format!("the {} of the shape's centre on the screen", ["X", "Y"][axis]),
        }
    }
}

pub fn variables(bundle: &Bundle<'_>) -> Vec<Variable> {
    let settings = bundle.settings;
    let mut variables: Vec<Variable> = Vec::new();
    for follow in bundle.channels.iter().filter_map(|channel| channel.compiled.follow.as_ref()) {
        let inputs: Vec<(Input, i32)> = match follow {
            Follow::Centre(centre) => (0..2).map(|axis| (Input::Centre(axis), centre[axis])).collect(),
            _ => follow
                .cameras()
                .into_iter()
                .map(|register| (Input::Scroll(register), bundle.compiled.scene.scroll(register)))
                .collect(),
        };
        for (input, start) in inputs {
            let letter = ["x", "y"][input.axis()];
            let (mut name, addresses) = match input {
                Input::Scroll(_) => {
                    (bundle.labels.fixed(&format!("camera_{letter}")), [settings.camera_x, settings.camera_y])
                }
                Input::Centre(_) => {
                    (bundle.labels.fixed(&format!("centre_{letter}")), [settings.centre_x, settings.centre_y])
                }
            };
            // Each further layer has a scroll of its own.
            if let Input::Scroll(register) = input
                && variables.iter().any(|known| known.name == name)
            {
                name = bundle.labels.fixed(&format!("camera_{}", register.name.to_lowercase()));
            }
            if variables.iter().all(|known| known.input != input) {
                variables.push(Variable {
                    input,
                    name,
                    start,
                    address: addresses[input.axis()].map(|address| address.0),
                });
            }
        }
    }
    variables
}
