//! Derives an undo step's name from the difference between two projects.

use crate::project::{Part, Project};

pub fn step_name(before: &Project, after: &Project) -> String {
    if before.console != after.console {
        return format!("Switch to the {}", after.console.name());
    }
    let missing = |from: &Project, to: &Project| from.parts().into_iter().find(|&part| to.follow(from, part).is_none());
    if let Some(added) = missing(after, before) {
        return format!("Add {}", after.name_of(added));
    }
    if let Some(removed) = missing(before, after) {
        return format!("Remove {}", before.name_of(removed));
    }
    let differs = |part: &Part| match *part {
        Part::Effect(index) => before.effects.get(index) != after.effects.get(index),
        Part::Table(index) => before.tables.get(index) != after.tables.get(index),
        Part::Action(index) => before.actions.get(index) != after.actions.get(index),
        Part::Scene => false,
    };
    let changed_input = before.inputs.iter().zip(&after.inputs).find(|(old, new)| old != new);
    if let Some((_, input)) = changed_input.filter(|_| before.inputs.len() == after.inputs.len()) {
        return format!("Change {}", input.name);
    }
    let subject = match after.parts().into_iter().find(differs) {
        Some(part) => after.name_of(part),
        None if before.inputs != after.inputs => "the inputs".to_owned(),
        None if before.blocks != after.blocks => "the tables' data".to_owned(),
        None if before.scene != after.scene => "the scene".to_owned(),
        None if before.loop_length != after.loop_length => "the loop length".to_owned(),
        None if before.export != after.export => "the export settings".to_owned(),
        None => "the project's settings".to_owned(),
    };
    format!("Change {subject}")
}
