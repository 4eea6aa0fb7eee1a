//! Files in and out of the app, without ever losing what is open.

use std::path::{Path, PathBuf};

use super::Session;
use super::dialogs::{self, Dialog, Purpose};
use super::state::Document;
use crate::export::export;
use crate::files::library::Source;
use crate::files::{self, Error, Result};
use crate::hardware::{Console, Space, arm};
use crate::import::Material;
use crate::project::action::Deed;
use crate::project::file::Input;
use crate::project::scene::{Content, Memory};
use crate::project::settings::{ExportSettings, Format};
use crate::project::{Owner, Project, SceneFile};

/// What happens once unsaved work has been dealt with.
pub enum Next {
    Show(Box<Document>),
    Quit,
}

impl Session {
    pub fn proceed(&mut self, next: Next) {
        if self.document.is_dirty() { self.dialog = Some(Dialog::Unsaved(next)) } else { self.carry_out(next) }
    }

    pub fn carry_out(&mut self, next: Next) {
        match next {
            Next::Show(document) => self.show_document(*document),
            Next::Quit => {
                self.may_close = true;
                self.context.send_viewport_cmd(egui::ViewportCommand::Close);
            }
        }
    }

    /// Does whatever suits the kind of file.
    pub fn open(&mut self, path: &Path) {
        let path = &std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let outcome = match files::extension(path).as_str() {
            "ron" | "regs" => self.open_document(path),
            "png" => self
                .live
                .resources
                .library
                .image(&Source::File(path.clone()))
                .map(|_| self.dialog = Some(Dialog::Picture(path.clone()))),
            "vram" => self.add_dump(Space::Vram, path),
            "cgram" => self.add_dump(Space::Cgram, path),
            "oam" => self.add_dump(Space::Oam, path),
            _ => self.import(path),
        };
        outcome.unwrap_or_else(|error| self.complain(error));
    }

    fn open_document(&mut self, path: &Path) -> Result<()> {
        let file = SceneFile::open(path)?;
        let project = file.project()?;
        // A script is never saved over, since a project is another kind of file.
        let document = match file.input() {
            Input::Project(_) => Document::from_file(project, path),
            Input::Script(_) => Document::untitled(Project { title: files::stem(path), ..project }),
        };
        self.preferences.remember(path);
        self.proceed(Next::Show(Box::new(document)));
        if file.guessed_code_page() {
            self.tell("The file is not Unicode, so accented letters were read as Windows-1252.");
        }
        Ok(())
    }

    fn import(&mut self, path: &Path) -> Result<()> {
        self.dialog = Some(dialogs::import::open(
            &Source::File(path.to_owned()).name(),
            Material::read(path, false)?,
            self.project().console,
        ));
        Ok(())
    }

    fn add_dump(&mut self, kind: Space, path: &Path) -> Result<()> {
        let console = self.project().console;
        let (space, address) = match kind {
            _ if console == Console::Snes => (kind, 0),
            Space::Cgram => (Space::Bus, arm::PALETTE),
            Space::Oam => (Space::Bus, arm::OAM),
            Space::Vram | Space::Bus => (Space::Bus, arm::VRAM),
        };
        let length = self.live.resources.library.data(path)?.len();
        space.check(console, address, length).map_err(|cause| Error::new(cause).in_file(path))?;
        let scene = &mut self.document.project.scene;
        scene.memory.retain(|old| (old.space, old.address) != (space, address));
        scene.memory.push(Memory { space, address, data: Content::File(path.to_owned()) });
        // Art and single colours would lie on top of the dump, and hide it.
        match kind {
            Space::Vram => scene.art.clear(),
            Space::Cgram => scene.palette.clear(),
            Space::Oam | Space::Bus => {}
        }
        self.select(Owner::Scene);
        self.tell("Dump loaded. Set the mode, and the tile and map addresses, to match it.");
        Ok(())
    }

    pub fn save(&mut self, then: Option<Next>) {
        match self.document.path.clone() {
            None => self.pick(Purpose::SaveAs(then)),
            Some(path) if self.document.was_changed_elsewhere() => {
                self.dialog = Some(Dialog::ChangedElsewhere(path, then))
            }
            Some(path) => self.use_path(Purpose::SaveAs(then), path),
        }
    }

    fn save_to(&mut self, path: &Path, then: Option<Next>) -> Result<()> {
        self.document.save_to(path)?;
        self.preferences.remember(path);
        self.tell(format!("Saved {}", path.display()));
        then.into_iter().for_each(|next| self.carry_out(next));
        Ok(())
    }

    pub fn export_format(&self) -> Format {
        let (project, formats) = (self.project(), Format::all_for(self.project().console));
        project
            .export
            .format
            .or(project.toolchain.map(|toolchain| toolchain.format()))
            .filter(|format| formats.contains(format))
            .unwrap_or(formats[0])
    }

    pub fn export_again(&mut self) {
        match self.project().export.path.clone() {
            Some(path) if self.document.export_was_changed_elsewhere(&path) => {
                self.dialog = Some(Dialog::Replace(Purpose::Export, path))
            }
            Some(path) => self.use_path(Purpose::Export, path),
            None => self.execute(super::command::Command::Export),
        }
    }

    fn export_to(&mut self, path: &Path, format: Format, settings: &ExportSettings) -> Result<()> {
        let made = export(&self.document.project, format, settings, &mut self.live.resources)
            .map_err(|fault| self.project().explain(&fault, ""))?;
        files::write(path, &made.bytes)?;
        self.tell(format!("Exported {} to {}", files::size_text(made.bytes.len()), path.display()));
        Ok(())
    }

    pub fn use_path(&mut self, purpose: Purpose, path: PathBuf) {
        let outcome = match purpose {
            Purpose::Open => return self.open(&path),
            Purpose::SaveAs(then) => self.save_to(&path, then),
            Purpose::Import => self.import(&path),
            Purpose::Export => self
                .export_to(&path, self.export_format(), &self.project().export.clone())
                .map(|()| self.document.note_export(path)),
            Purpose::Rom => self.export_to(&path, Format::Rom, &ExportSettings::default()),
            Purpose::Animation => dialogs::animation::start(self, path),
            Purpose::Dump(space) => self.add_dump(space, &path),
            Purpose::Picture(usage) => self.use_picture(usage, Source::File(path)),
            Purpose::JobData(index) => self.live.resources.library.data(&path).map(|_| {
                if let Some(Deed::Dma(job)) =
                    self.document.project.actions.get_mut(index).map(|action| &mut action.deed)
                {
                    (job.source, job.size) = (Content::File(path), None);
                }
            }),
        };
        outcome.unwrap_or_else(|error| self.complain(error));
    }
}
