//! Changes to the project that more than one view or dialog can ask for.

use std::path::{Path, PathBuf};

use super::rows::Rearrangement;
use super::{EditCommand, Editor, Pane, PictureUse, Subject, Workspace};
use crate::art::Treatment;
use crate::convert;
use crate::effects::{Effect, EffectKind, window};
use crate::files::library::PictureSource;
use crate::files::{Error, Result};
use crate::hardware::{Probe, Target, VideoMemory};
use crate::part_id::PartId;
use crate::project::action::{Action, ActionKind, When};
use crate::project::scene::{Content, Memory};
use crate::project::{Part, Project};

impl Editor {
    pub fn add_effect(&mut self, kind: EffectKind) {
        self.selection.playing |= kind.is_animated();
        let part = self.document.project.add_effect(kind);
        convert::suit_game(&mut self.document.project, &mut self.preview.resources);
        self.design(part);
    }

    /// Selects a part, and shows its handles and its settings.
    fn design(&mut self, part: Part) {
        self.select(part);
        self.preferences.workspace = Workspace::Design;
        self.preferences.layout().open[Pane::Inspector as usize] = true;
    }

    pub fn add_effects_of(&mut self, preset: &Project) {
        let (project, changes) = convert::with_effects_of(&self.document.project, preset, &mut self.preview.resources);
        self.document.project = project;
        self.document.name_step(format!("Add the effects of {}", preset.title));
        self.tell(format!("Added the effects of {}. {}", preset.title, changes.join(" ")));
        if let Some(last) = self.project().effects.len().checked_sub(1) {
            self.design(Part::Effect(last));
        }
    }

    pub fn run_edit_command(&mut self, command: EditCommand) {
        use EditCommand::{Copy, Cut, Delete, Duplicate, MoveDown, MoveUp};
        let key = self.selection.key.clone();
        let cells = self.grid().zip(self.selection.cells);
        match (self.subject(), command, key, cells) {
            (Subject::Key, Copy, Some(key), _) => self.copy_key(&key),
            (Subject::Key, Cut, Some(key), _) => {
                self.copy_key(&key);
                self.delete_key(&key);
            }
            (Subject::Key, Duplicate, Some(key), _) => self.duplicate_key(&key),
            (Subject::Key, Delete, Some(key), _) => self.delete_key(&key),
            (Subject::Cells, Copy, _, Some((grid, cells))) => self.copy_cells(&grid, cells),
            (Subject::Cells, Cut, _, Some((grid, cells))) => {
                self.copy_rows(&grid, cells);
                self.rearrange_rows(Rearrangement::Delete);
            }
            (Subject::Cells, Duplicate, ..) => self.rearrange_rows(Rearrangement::Duplicate),
            (Subject::Cells, Delete, ..) => self.rearrange_rows(Rearrangement::Delete),
            (Subject::Cells, MoveUp | MoveDown, ..) => {
                self.rearrange_rows(Rearrangement::Move { down: command == MoveDown })
            }
            (Subject::Part, Copy, _, Some((grid, cells))) => self.copy_rows(&grid, cells),
            (Subject::Part, Duplicate, ..) => self.duplicate_part(),
            (Subject::Part, Delete, ..) => self.remove_part(),
            (Subject::Part, MoveUp | MoveDown, ..) => {
                if let Part::Effect(index) | Part::Action(index) = self.selection.part {
                    self.move_part(
                        self.selection.part,
                        if command == MoveDown { index + 1 } else { index.saturating_sub(1) },
                    );
                }
            }
            _ => {}
        }
    }

    pub fn remove_part(&mut self) {
        let part = self.selection.part;
        if part != Part::Scene {
            let name = self.project().name_of(part);
            self.tell(format!("Removed {name}. Undo brings it back."));
            self.document.name_step(format!("Remove {name}"));
            self.select(Part::Scene);
            self.document.project.remove(part);
        }
    }

    /// The order of effects, and of actions, is that in which they apply.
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

    fn duplicate_part(&mut self) {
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
                project.add_table(channel, &name, project.tables[index].table.clone())
            }
            (Part::Table(_), None) => return self.tell("No channel is free."),
        };
        self.select(copy);
    }

    /// One that no effect has, if there is one.
    fn free_channel(&self) -> Option<u8> {
        let channels = self.preview.compiled.iter().flat_map(|compiled| &compiled.channels);
        let in_use = channels.fold(0, |mask, channel| mask | 1 << channel.number);
        self.project().free_channels(in_use).first().copied()
    }

    /// Without a channel, it takes the best that is free.
    pub fn add_table(&mut self, target: Target, channel: Option<u8>) {
        let Some(channel) = channel.or(self.free_channel()) else { return self.tell("No channel is free.") };
        let new = match convert::with_new_table(&self.document.project, channel, target, &mut self.preview.resources) {
            Ok(new) => new,
            Err(fault) => return self.tell(format!("The scene has a fault: {}", fault.message)),
        };
        if !new.is_visible {
            self.tell("The scene has nothing for this register to act on, so the picture stays as it is.");
        } else if new.project.scene != self.project().scene {
            self.tell("The scene has been set up so that the table shows.");
        }
        self.document.project = new.project;
        self.document.name_step(format!("Add {}", self.project().name_of(new.part)));
        self.select(Part::Scene);
        self.select(new.part);
        self.selection.solo = None;
        self.enter_table();
    }

    pub fn add_action(&mut self, action: Action) {
        self.document.project.actions.push(action);
        self.select(Part::Action(self.project().actions.len() - 1));
        self.preferences.layout().open[Pane::Inspector as usize] = true;
    }

    /// An event that changes the backdrop from `row` on, which is easy to see and to turn into another.
    pub fn add_event(&mut self, row: usize) {
        let line = self.project().console.timing(self.project().region).line_of_row(row).unwrap_or_default();
        let kind = ActionKind::Set { register: Probe::Colour(0).name(), value: 0x3D5F };
        self.add_action(Action::new(When::Line(line), kind));
    }

    pub fn convert_to_table(&mut self) -> std::result::Result<(), String> {
        let Part::Effect(index) = self.selection.part else { return Ok(()) };
        let compiled = self.preview.current()?;
        let channel = self.open_channel();
        let project = convert::effect_to_tables(&compiled, index, self.selection.frame, &mut self.preview.resources)
            .map_err(|fault| fault.message)?;
        let table = project.tables.iter().position(|table| Some(table.channel) == channel);
        if self.project().effects[index].kind.is_animated() {
            self.tell(format!("The table is that of frame {}, and no longer moves.", self.selection.frame));
        }
        self.document.project = project;
        self.select(table.map_or(Part::Scene, Part::Table));
        self.enter_table();
        Ok(())
    }

    pub fn use_picture(&mut self, usage: PictureUse, source: PictureSource, treatment: Treatment) -> Result<()> {
        let image = self.preview.resources.library.image(&source)?;
        let project = &mut self.document.project;
        match usage {
            PictureUse::Art(screen, surface) => {
                project.scene.show_picture(project.console, screen, surface, source, treatment);
                self.select(Part::Scene);
            }
            PictureUse::Stops(index) => {
                if let Some(EffectKind::Gradient(gradient)) =
                    project.effects.get_mut(index).map(|effect| &mut effect.kind)
                {
                    gradient.take_stops_from(&image, project.console.screen_size().1);
                }
            }
            PictureUse::Mask(index) => {
                if let Some(EffectKind::Window(window)) = project.effects.get_mut(index).map(|effect| &mut effect.kind)
                {
                    window.shape = window::Shape::Mask;
                    window.mask = Some(source);
                }
            }
        }
        Ok(())
    }

    pub fn use_job_data(&mut self, index: usize, path: PathBuf) -> Result<()> {
        self.preview.resources.library.data(&path)?;
        if let Some(Action { kind: ActionKind::Dma(job), .. }) = self.document.project.actions.get_mut(index) {
            job.source = Content::File(path);
            job.size = None;
        }
        Ok(())
    }

    pub fn add_dump(&mut self, memory: VideoMemory, path: &Path) -> Result<()> {
        let console = self.project().console;
        let (space, address) = console.start_of(memory, 0);
        let length = self.preview.resources.library.data(path)?.len();
        space.check(console, address, length).map_err(|cause| Error::new(cause).in_file(path))?;
        let scene = &mut self.document.project.scene;
        scene.memory.retain(|old| (old.space, old.address) != (space, address));
        scene.memory.push(Memory { space, address, data: Content::File(path.to_owned()) });
        // Art and single colours would lie on top of the dump, and hide it.
        let replaced = match memory {
            VideoMemory::Vram if !std::mem::take(&mut scene.art).is_empty() => ", in place of the art",
            VideoMemory::Palette if !std::mem::take(&mut scene.palette).is_empty() => ", in place of your own colours",
            _ => "",
        };
        self.select(Part::Scene);
        self.tell(format!("Dump loaded{replaced}. Set the mode, and the tile and map addresses, to match it."));
        Ok(())
    }
}
