//! Removing, moving, copying and pasting whole effects, tables and events.

use super::Editor;
use crate::convert;
use crate::effects::Effect;
use crate::part_id::PartId;
use crate::project::action::Action;
use crate::project::{Part, Project};

/// The first line of a copied part. The rest is the RON of a project with only that part, so that it can be pasted into
/// another window too.
pub const COPY_HEADING: &str = "// Copied from HDMA Lab";

/// The folder that paths in a copied part are relative to. It only has to be the same in every window.
fn copy_folder() -> std::path::PathBuf {
    std::env::temp_dir()
}

impl Editor {
    pub fn remove_part(&mut self) {
        let part = self.selection.part;
        if part != Part::Scene {
            let name = self.project().name_of(part);
            self.notify(format!("Removed {name}. Undo restores it."));
            self.document.name_step(format!("Remove {name}"));
            self.select(Part::Scene);
            self.document.project.remove(part);
        }
    }

    /// Moves an effect or action to index `to`. The order matters, because they are applied in list order.
    pub fn move_part(&mut self, part: Part, to: usize) {
        fn shift<T>(list: &mut Vec<T>, from: usize, to: usize) -> usize {
            let item = list.remove(from);
            let to = to.min(list.len());
            list.insert(to, item);
            to
        }
        self.document.name_step(format!("Move {}", self.project().name_of(part)));
        let project = &mut self.document.project;
        let moved = match part {
            Part::Effect(from) => Part::Effect(shift(&mut project.effects, from, to)),
            Part::Action(from) => Part::Action(shift(&mut project.actions, from, to)),
            Part::Scene | Part::Table(_) => part,
        };
        self.select(moved);
    }

    pub(super) fn duplicate_part(&mut self) {
        let part = self.selection.part;
        let name = format!("{} copy", self.project().name_of(part));
        let free = self.free_channel();
        let colour = self.project().next_colour();
        let project = &mut self.document.project;
        let copy = match (part, free) {
            (Part::Scene, _) => return,
            (Part::Effect(index), _) => {
                project.effects.insert(
                    index + 1,
                    Effect { id: PartId::fresh(), name, colour, channel: None, ..project.effects[index].clone() },
                );
                Part::Effect(index + 1)
            }
            (Part::Action(index), _) => {
                project.actions.insert(index + 1, Action { id: PartId::fresh(), ..project.actions[index].clone() });
                Part::Action(index + 1)
            }
            (Part::Table(index), Some(channel)) => {
                let table = project.tables[index].table.clone();
                convert::add_shown_table(project, channel, &name, table)
            }
            (Part::Table(_), None) => return self.refuse("No channel is free."),
        };
        self.select(copy);
    }

    /// The best channel that no table or effect uses.
    pub(super) fn free_channel(&self) -> Option<u8> {
        let channels = self.preview.compiled.iter().flat_map(|compiled| &compiled.channels);
        let in_use = channels.fold(0, |mask, channel| mask | 1 << channel.number);
        self.project().free_channels(in_use).first().copied()
    }

    pub(super) fn copy_part(&mut self) -> Result<(), String> {
        let (project, part) = (self.project(), self.selection.part);
        let mut copy =
            Project { loop_length: project.loop_length, region: project.region, ..Project::blank(project.console) };
        match part {
            Part::Scene => return Ok(()),
            Part::Effect(index) => copy.effects.push(project.effects[index].clone()),
            Part::Action(index) => copy.actions.push(project.actions[index].clone()),
            Part::Table(index) => {
                let mut hand_table = project.tables[index].clone();
                hand_table.table.bring_blocks(&project.blocks, &mut copy.blocks);
                copy.tables.push(hand_table);
            }
        }
        copy.adopt_inputs(project);
        let text = copy.to_ron(&copy_folder()).map_err(|error| error.to_string())?;
        self.notify(format!("Copied {}. Paste it into this project or another.", self.project().name_of(part)));
        self.put_on_clipboard(format!("{COPY_HEADING}\n{text}"), None);
        Ok(())
    }

    pub(super) fn paste_part(&mut self, text: &str) {
        let copy = match Project::from_ron(text, &copy_folder()) {
            Ok(copy) => copy,
            Err(error) => return self.refuse(format!("The pasted text cannot be read: {error}")),
        };
        let Some(&part) = copy.parts().first() else { return };
        let name = copy.name_of(part);
        if !copy.effects.is_empty() {
            return self.add_effects_of(&copy, &format!("Paste {name}"), &format!("Pasted {name}."));
        }
        let console = self.project().console;
        let from = copy.console;
        let (mut copy, losses) = match from == console {
            true => (copy, Vec::new()),
            false => convert::to_console(&copy, console, &mut self.preview.resources),
        };
        self.document.name_step(format!("Paste {name}"));
        match (copy.actions.pop(), copy.tables.pop(), self.free_channel()) {
            (Some(action), ..) => self.add_action(action),
            (None, Some(mut pasted), Some(channel)) => {
                let project = &mut self.document.project;
                pasted.table.bring_blocks(&copy.blocks, &mut project.blocks);
                let target = pasted.table.target.name(console);
                let part = convert::add_shown_table(project, channel, &name, pasted.table);
                project.adopt_inputs(&copy);
                self.select(Part::Scene);
                self.select(part);
                if from != console {
                    self.notify(format!(
                        "{name} was for the {}. It now writes {target}, with its lines and values moved to suit the {}'s screen.",
                        from.name(),
                        console.name()
                    ));
                }
            }
            (None, Some(_), None) => self.refuse("No channel is free."),
            (None, None, _) => self.refuse(format!("{name} cannot be pasted here. {}", losses.join(" "))),
        }
    }
}
