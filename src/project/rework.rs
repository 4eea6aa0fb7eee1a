//! Commands that rewrite part of a project and keep its picture.

use super::{Fault, Owner, Program, Project, Resources};
use crate::effects::{Canvas, Stage};
use crate::hardware::{Detail, Register};
use crate::table::{Data, Encoded, Sends, indirect, shortest};

/// One way to store a hand-made table, and what it costs.
#[derive(Debug, Clone)]
pub struct Encoding {
    pub name: &'static str,
    pub bytes: usize,
    /// The channel's own, in a frame.
    pub cycles: u32,
    pub project: Project,
}

impl Program {
    /// The project with every effect and table off but these, which keep their channels.
    pub fn heard_alone(&self, owners: &[Owner], resources: &mut Resources) -> Result<Self, Fault> {
        let mut project = self.project.clone();
        project
            .effects
            .iter_mut()
            .enumerate()
            .for_each(|(index, effect)| effect.enabled &= owners.contains(&Owner::Effect(index)));
        project
            .channels
            .iter_mut()
            .enumerate()
            .for_each(|(index, table)| table.enabled &= owners.contains(&Owner::Table(index)));
        let theirs = self.slots.iter().filter(|slot| slot.owners.iter().any(|owner| owners.contains(owner)));
        Self::avoiding(&project, resources, theirs.fold(0xFF, |avoid, slot| avoid & !(1 << slot.channel)))
    }

    /// The registers that these effects set besides their tables.
    pub fn registers_needed_by(&self, owners: &[Owner]) -> Vec<&'static Register> {
        let mut stage = Stage { patches: Vec::new(), ..self.stage.clone() };
        let effects =
            || self.project.effects.iter().enumerate().filter(|(index, _)| owners.contains(&Owner::Effect(*index)));
        let mut canvas = Canvas::new(&self.stage, 0);
        for (index, effect) in effects() {
            stage.screen = effect.screen;
            // Both worked when this program was made.
            let _ = effect.kind.design().prepare(&mut stage).and(canvas.paint(index, effect, true));
        }
        stage
            .patches
            .iter()
            .map(|patch| patch.register)
            .chain(canvas.frame_values.into_iter().map(|(register, _)| register))
            .collect()
    }

    /// The project with an effect, and any that share its channels, replaced by the tables of one frame.
    pub fn with_effect_as_tables(
        &self,
        effect: usize,
        frame: u32,
        resources: &mut Resources,
    ) -> Result<Project, Fault> {
        let mut owners = vec![Owner::Effect(effect)];
        for _ in &self.slots {
            let sharing = self.slots.iter().filter(|slot| slot.owners.iter().any(|owner| owners.contains(owner)));
            let more: Vec<Owner> =
                sharing.flat_map(|slot| &slot.owners).filter(|owner| !owners.contains(owner)).copied().collect();
            owners.extend(more);
        }
        let (mut project, plan) = (self.project.clone(), self.plan(frame)?);
        let kept =
            self.project.effects.iter().enumerate().filter(|&(index, _)| !owners.contains(&Owner::Effect(index)));
        project.effects = kept.map(|(_, effect)| effect.clone()).collect();
        for (slot, table) in self.slots.iter().zip(&plan.tables).filter(|(slot, _)| owners.contains(&slot.owners[0])) {
            let table = Encoded::clone(table).adopt(slot.target, &slot.name, &mut project.blocks);
            if let Owner::Table(index) = project.add_table(slot.channel, &slot.name, table) {
                project.channels[index].colour = slot.colour;
            }
        }
        // What the effect had set in the scene becomes the scene's own.
        let rest = Self::new(&project, resources)?;
        let still_written = rest.plan(frame)?.registers;
        let patched = self
            .stage
            .patches
            .iter()
            .filter(|patch| !rest.stage.patches.contains(patch))
            .map(|patch| (patch.register, patch.value));
        for (register, value) in
            patched.chain(plan.registers.into_iter().filter(|value| !still_written.contains(value)))
        {
            project.scene.set(register, value);
        }
        Ok(project)
    }

    /// An SNES table as it is, then its shortest direct and its indirect form. Each gives the same picture.
    pub fn encodings(&self, index: usize, resources: &mut Resources) -> Result<Vec<Encoding>, Fault> {
        let channel = &self.project.channels[index];
        let refuse = |reason: &str| Err(Owner::Table(index).blame()(reason));
        match &channel.table {
            table if table.is_flat() => return refuse("A flat array has only one form."),
            table if table.is_animated() => {
                return refuse("Optimising would lose the keys on this table's line counts.");
            }
            table if table.entries.iter().any(|entry| matches!(entry.data, Data::Address(_))) => {
                return refuse("Some of this table's data is outside the project.");
            }
            _ if !channel.enabled => return refuse("Turn the table on first."),
            _ => {}
        }
        let mut measure = |name: &'static str, project: Project| -> Result<_, Fault> {
            let frame = Self::new(&project, resources)?.preview(0, Detail::Picture)?.frame;
            let cycles = frame.trace.cycles_of(channel.number);
            let bytes =
                project.channels[index].table.encode(0, &project.blocks).map_err(Owner::Table(index).blame())?.size();
            Ok((Encoding { name, bytes, cycles, project }, frame.picture))
        };
        let (current, picture) = measure("As it is", self.project.clone())?;
        let (rows, sent) = channel.table.rows(0, &self.project.blocks);
        let direct = |sends: Sends<'_>| Encoded { bytes: shortest(&rows, sends), ..Encoded::default() };
        let mut found = vec![current];
        // Sending only the changes is shortest, but a port that steps, or a second channel, can tell.
        for (name, tries) in [
            ("Shortest direct", vec![direct(Sends::WhenChanged), direct(Sends::Exactly(&sent))]),
            ("Indirect", vec![indirect(&rows, None)]),
        ] {
            for encoded in tries {
                let (encoding, new_picture) = measure(name, self.project.with_table(index, encoded))?;
                if new_picture == picture {
                    found.push(encoding);
                    break;
                }
            }
        }
        Ok(found)
    }
}

impl Project {
    fn with_table(&self, index: usize, encoded: Encoded) -> Self {
        let mut project = self.clone();
        let channel = &mut project.channels[index];
        let target = channel.table.target.with_indirect(!encoded.pointers.is_empty());
        channel.table = encoded.adopt(target, &channel.name, &mut project.blocks);
        project.drop_blocks_unused_since(self);
        project
    }

    pub fn uses_of_block(&self, name: &str) -> usize {
        let entries = self.channels.iter().flat_map(|channel| &channel.table.entries);
        entries.filter(|entry| matches!(&entry.data, Data::Block { name: used, .. } if used == name)).count()
    }

    /// Drops the blocks that were in use `before` and no longer are. One that the user has only just made stays.
    pub fn drop_blocks_unused_since(&mut self, before: &Self) {
        let mut blocks = std::mem::take(&mut self.blocks);
        blocks.retain(|block| self.uses_of_block(&block.name) > 0 || before.uses_of_block(&block.name) == 0);
        self.blocks = blocks;
    }

    pub fn rename_block(&mut self, index: usize, new_name: &str) {
        let old = std::mem::replace(&mut self.blocks[index].name, new_name.to_owned());
        for entry in self.channels.iter_mut().flat_map(|channel| &mut channel.table.entries) {
            match &mut entry.data {
                Data::Block { name, .. } if *name == old => new_name.clone_into(name),
                _ => {}
            }
        }
    }
}
