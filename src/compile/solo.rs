//! Some parts of a project without the rest.

use super::{Compiled, Resources};
use crate::project::{Fault, Part};

impl Compiled {
    /// The project with every effect and table off but these, which keep their channels.
    pub fn solo(&self, parts: &[Part], resources: &mut Resources) -> Result<Self, Fault> {
        let mut project = self.project.clone();
        for (index, effect) in project.effects.iter_mut().enumerate() {
            effect.enabled &= parts.contains(&Part::Effect(index));
        }
        for (index, table) in project.tables.iter_mut().enumerate() {
            table.enabled &= parts.contains(&Part::Table(index));
        }
        let theirs = self.channels.iter().filter(|channel| channel.parts.iter().any(|part| parts.contains(part)));
        Self::avoiding(&project, resources, theirs.fold(0xFF, |avoid, channel| avoid & !(1 << channel.number)))
    }
}
