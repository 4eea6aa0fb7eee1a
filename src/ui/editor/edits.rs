//! Changes to the project that more than one view or dialog can ask for.

use std::path::{Path, PathBuf};

use super::{Editor, Pane, PictureUse, Workspace};
use crate::art::Treatment;
use crate::convert;
use crate::effects::gradient::{Gradient, Output};
use crate::effects::{EffectKind, window};
use crate::files::library::PictureSource;
use crate::files::{Error, Result};
use crate::hardware::{Probe, Target, VideoMemory};
use crate::project::action::{Action, ActionKind, When};
use crate::project::scene::{Content, Memory};
use crate::project::{Part, Project};

impl Editor {
    pub fn add_effect(&mut self, kind: EffectKind) {
        let part = self.document.project.add_effect(kind);
        self.selection.playing |= self.project().effects.last().is_some_and(|effect| effect.is_animated());
        convert::suit_game(&mut self.document.project, &mut self.preview.resources);
        self.show_in_design(part);
        if let Some(EffectKind::Gradient(Gradient { output: Output::Palette(entry @ 1..), .. })) =
            self.project().effects.last().map(|effect| &effect.kind)
        {
            self.notify(format!(
                "The game hides its backdrop or sets it itself, so the gradient goes to palette entry {entry}. \
                 Click the picture to aim it elsewhere."
            ));
        }
    }

    /// Selects a part, and opens the Design workspace and the inspector on it.
    fn show_in_design(&mut self, part: Part) {
        self.select(part);
        self.preferences.workspace = Workspace::Design;
        self.preferences.layout().open[Pane::Inspector as usize] = true;
    }

    /// Adds another project's effects. `step` names the undo step, and `notice` is the start of the status message.
    pub fn add_effects_of(&mut self, other: &Project, step: &str, notice: &str) {
        let (project, mut changes) =
            convert::with_effects_of(&self.document.project, other, &mut self.preview.resources);
        if project.loop_length != other.loop_length && other.effects.iter().any(|effect| effect.is_animated()) {
            changes.push(format!("The animation was made for a loop of {} frames.", other.loop_length));
        }
        self.document.project = project;
        self.document.name_step(step);
        self.notify(format!("{notice} {}", changes.join(" ")));
        if let Some(last) = self.project().effects.len().checked_sub(1) {
            self.show_in_design(Part::Effect(last));
        }
    }

    /// Adds a hand-made table on `channel`, or else on the best free channel.
    pub fn add_table(&mut self, target: Target, channel: Option<u8>) {
        let Some(channel) = channel.or(self.free_channel()) else { return self.refuse("No channel is free.") };
        let new = match convert::with_new_table(&self.document.project, channel, target, &mut self.preview.resources) {
            Ok(new) => new,
            Err(fault) => return self.refuse(format!("The scene has a fault: {}", fault.message)),
        };
        if !new.is_visible {
            self.notify("The scene has nothing for this register to act on, so the picture stays as it is.");
        } else if new.project.scene != self.project().scene {
            self.notify("The scene was changed so that the table has a visible effect.");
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

    /// Adds an event that changes the backdrop colour from `row` on. That default is easy to see and to edit.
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
        if self.project().effects[index].has_inputs() {
            self.notify("The table was made from the inputs' current values, and no longer follows them.");
        } else if self.project().effects[index].is_animated() {
            self.notify(format!("The table was made from frame {}, and is no longer animated.", self.selection.frame));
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
        // Art and palette overrides are applied after dumps, so they would hide this one.
        let replaced = match memory {
            VideoMemory::Vram if !std::mem::take(&mut scene.art).is_empty() => ", in place of the art",
            VideoMemory::Palette if !std::mem::take(&mut scene.palette).is_empty() => ", in place of your own colours",
            _ => "",
        };
        self.select(Part::Scene);
        self.notify(format!("Dump loaded{replaced}. Set the mode, and the tile and map addresses, to match it."));
        Ok(())
    }
}
