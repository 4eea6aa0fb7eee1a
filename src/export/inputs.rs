//! Where the routines find each input: in a variable that the export declares, or in one of the game's.

use super::names::Labels;
use crate::asm::Label;
use crate::compile::{Plan, PlannedInput};
use crate::effects::Input;
use crate::project::facts::{GameFacts, Source, SourceVariable};
use crate::project::settings::ExportSettings;

#[derive(Debug, Clone)]
pub struct Variable {
    pub input: Input,
    pub name: Label,
    pub design_value: i32,
    /// The game's own variable, if the user has named one.
    pub address: Option<u32>,
    /// Where the game was seen to get the scroll from, if the user has named no variable. The export still declares
    /// its own, so that a game which stores to that goes on building.
    pub learnt: Option<Source>,
}

impl Variable {
    /// The game's own variable that the routines read, whoever found it.
    pub fn in_game(&self) -> Option<SourceVariable> {
        self.address.map(SourceVariable::word_at).or(self.learnt.and_then(Source::variable))
    }

    pub fn is_fixed(&self) -> bool {
        self.learnt == Some(Source::Fixed)
    }
}

pub fn variables(plan: &Plan, settings: &ExportSettings, facts: Option<&GameFacts>, labels: &Labels) -> Vec<Variable> {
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
        let learnt = match input {
            Input::Scroll(register) if address.is_none() => facts.map(|facts| facts.source_of(register)),
            Input::Scroll(_) | Input::Centre { .. } => None,
        };
        variables.push(Variable { input, name, design_value, address, learnt });
    }
    variables
}
