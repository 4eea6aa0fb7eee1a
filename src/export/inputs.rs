//! Where the routines find each input: in a variable that the export declares, or in one of the game's.

use super::bundle::Bundle;
use super::names::Labels;
use crate::asm::Label;
use crate::compile::{Compiled, NamedInput, Plan};
use crate::effects::{Input, scroll_axis};
use crate::files::text::listed;
use crate::hardware::Register;
use crate::project::binding::Binding;
use crate::project::facts::{GameFacts, Source};
use crate::project::settings::ExportSettings;

#[derive(Debug, Clone)]
pub struct Variable {
    pub input: Input,
    pub name: Label,
    pub design_value: i32,
    /// A noun phrase for the header, saying what value the game must store in the variable.
    pub meaning: String,
    /// For a camera: the first scroll register that it is for.
    pub camera: Option<&'static Register>,
    /// The game's own variable, if the user has named one.
    pub bound: Option<Binding>,
    /// The source of the scroll that watching the game found, if the user has named no variable. The export still
    /// declares its own variable, so that a game which stores to it continues to build.
    pub learnt: Option<Source>,
}

impl Variable {
    /// The game's variable that the routines read, whether the user named it or watching found it.
    pub fn in_game(&self) -> Option<Binding> {
        self.bound.or(self.learnt.and_then(Source::variable).map(Binding::from))
    }

    /// Whether `init` sets the variable to its design value. The game must store a followed camera or centre itself,
    /// before it calls `init`.
    pub fn has_default(&self) -> bool {
        matches!(self.input, Input::Declared(_))
    }

    /// Whether this is a camera that never moved while the game was watched.
    pub fn is_fixed(&self) -> bool {
        self.learnt == Some(Source::Fixed)
    }
}

/// The address from `--camera-x` or a similar flag, which applies to every camera or every shape's centre on its axis.
fn address_for_all(input: &NamedInput, settings: &ExportSettings) -> Option<u32> {
    let address = match (input.camera, input.input) {
        (Some(register), _) => [settings.camera_x, settings.camera_y][scroll_axis(register)],
        (None, Input::Centre { axis, .. }) => [settings.centre_x, settings.centre_y][axis],
        (None, Input::Declared(_) | Input::Scroll(_)) => None,
    };
    address.map(|address| address.0)
}

pub fn variables(
    compiled: &Compiled,
    plan: &Plan,
    settings: &ExportSettings,
    facts: Option<&GameFacts>,
    labels: &Labels,
) -> Vec<Variable> {
    // Bindings use the input's name in the whole project, which may differ when one channel is exported alone.
    let in_project = compiled.inputs();
    let variable = |named @ &NamedInput { input, value, camera, .. }: &NamedInput| {
        let bound = in_project.iter().find(|own| own.input == input).and_then(|own| settings.bind.get(&own.name));
        let bound = bound.copied().or(address_for_all(named, settings).map(Binding::word_at));
        let learnt = camera.zip(facts).filter(|_| bound.is_none()).map(|(register, facts)| facts.source_of(register));
        let (name, meaning) = (labels.fixed(&named.name), named.meaning.clone());
        Variable { input, name, design_value: value, meaning, camera, bound, learnt }
    };
    plan.inputs.iter().map(variable).collect()
}

/// Notes for the user on how the export gets its inputs.
pub fn notes(bundle: &Bundle<'_>, has_routines: bool) -> Vec<String> {
    if !has_routines {
        let inputs = bundle.compiled.project.inputs.iter().map(|input| format!("{} at {}", input.name, input.value));
        let inputs = Some(inputs.collect::<Vec<_>>()).filter(|inputs| !inputs.is_empty());
        return Vec::from_iter(
            inputs.map(|inputs| format!("Without routines, the tables are fixed, with {}.", listed(&inputs))),
        );
    }
    let unbound = bundle.plan.inputs.iter().filter(|input| !bundle.settings.bind.contains_key(&input.name));
    let mut by_address = std::collections::BTreeMap::<u32, Vec<String>>::new();
    for (address, input) in unbound.filter_map(|input| Some((address_for_all(input, &bundle.settings)?, input))) {
        by_address.entry(address).or_default().push(input.name.clone());
    }
    let shared = by_address.into_iter().filter(|(_, names)| names.len() > 1);
    let note = |(address, names): (u32, Vec<String>)| {
        format!("{} all read ${address:06X}. Bind an input to give it a variable of its own.", listed(&names))
    };
    shared.map(note).collect()
}
