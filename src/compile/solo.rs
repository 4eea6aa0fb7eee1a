//! Compiles some parts of a project without the rest.

use super::{Compiled, Resources};
use crate::hardware::Frame;
use crate::project::{Fault, Part};

impl Compiled {
    /// Compiles the project with every effect and table disabled except `parts`, which keep their channels.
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

    /// Renders a save state's own screen without the user's additions, and records the source of each pixel.
    pub fn game_screen(&self, resources: &mut Resources) -> Result<Frame, Fault> {
        let of_game = self.channels.iter().filter(|channel| self.is_run_by_game(channel));
        let parts: Vec<Part> = of_game.flat_map(|channel| channel.parts.iter().copied()).collect();
        let mut alone = self.solo(&parts, resources)?.project;
        // A declared camera may have moved the layers.
        alone.inputs.iter_mut().for_each(|input| input.scroll.clear());
        alone.scene.camera = [0, 0];
        Self::new(&alone, resources)?.explain(0, 0..self.scene.height())
    }
}
