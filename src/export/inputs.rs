//! Where the routines find each input: in a variable that the export declares, or in one of the game's.

use super::names::Labels;
use crate::asm::Label;
use crate::compile::{Plan, PlannedInput};
use crate::effects::Input;
use crate::project::settings::ExportSettings;

#[derive(Debug, Clone)]
pub struct Variable {
    pub input: Input,
    pub name: Label,
    pub design_value: i32,
    /// The game's own variable, if the user has named one.
    pub address: Option<u32>,
}

pub fn variables(plan: &Plan, settings: &ExportSettings, labels: &Labels) -> Vec<Variable> {
    let mut variables: Vec<Variable> = Vec::new();
    for &PlannedInput { input, design_value } in &plan.inputs {
        let (kind, addresses) = match input {
            Input::Scroll(_) => ("camera", [settings.camera_x, settings.camera_y]),
            Input::Centre { .. } => ("centre", [settings.centre_x, settings.centre_y]),
        };
        let mut name = labels.fixed(&format!("{kind}_{}", ["x", "y"][input.axis()]));
        // Each further layer has a scroll of its own.
        if let Input::Scroll(register) = input
            && variables.iter().any(|known| known.name == name)
        {
            name = labels.fixed(&format!("{kind}_{}", register.name.to_lowercase()));
        }
        let address = addresses[input.axis()].map(|address| address.0);
        variables.push(Variable { input, name, design_value, address });
    }
    variables
}
