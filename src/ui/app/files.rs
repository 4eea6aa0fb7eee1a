//! Files in and out of the app, without ever losing what is open.

use std::path::{Path, PathBuf};

use super::App;
use crate::SceneFile;
use crate::files::library::PictureSource;
use crate::files::{self, Need, Result};
use crate::hardware::{Console, VideoMemory};
use crate::import::state::StateOptions;
use crate::import::{Material, state};
use crate::project::Project;
use crate::project::file::{self, Contents};
use crate::ui::dialogs::{Dialog, ImportDialog, PictureDialog, StateDialog};
use crate::ui::editor::{Document, FileUse, PictureUse, Workspace};

/// What happens once unsaved work has been dealt with.
pub enum Next {
    Show(Box<Document>),
    Play(Box<Project>),
    /// It is read only then, since saving may change it.
    Open(PathBuf),
    Tutorial,
    Quit,
}

impl App {
    pub(super) fn proceed(&mut self, next: Next) {
        self.next = Some(next);
        if self.editor.document.is_dirty() { self.dialog = Some(Dialog::Unsaved) } else { self.carry_on() }
    }

    pub(super) fn carry_on(&mut self) {
        match self.next.take() {
            None => {}
            Some(Next::Show(document)) => self.editor.show_document(*document),
            Some(Next::Play(project)) => {
                self.editor.show_document(Document::untitled(*project));
                self.editor.selection.playing = true;
            }
            Some(Next::Open(path)) => self.show_file(&path).unwrap_or_else(|error| self.show_error(error)),
            Some(Next::Tutorial) => {
                self.editor.show_document(Document::untitled(Project::new(Console::Snes)));
                self.editor.preferences.workspace = Workspace::Design;
                self.editor.preferences.layout().open = [true; 3];
                self.editor.tutorial_step = Some(0);
            }
            Some(Next::Quit) => {
                self.may_close = true;
                self.editor.context.send_viewport_cmd(egui::ViewportCommand::Close);
            }
        }
    }

    /// Does whatever suits the kind of file.
    pub(super) fn open(&mut self, path: &Path) {
        self.open_with(path, &StateOptions::default());
    }

    /// `options` are for a save state.
    pub(super) fn open_with(&mut self, path: &Path, options: &StateOptions) {
        self.close_start_screen();
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let outcome = match files::extension(&path).as_str() {
            _ if state::is_state(&path) => self.open_scene(&path, options),
            extension if files::PICTURE_EXTENSIONS.contains(&extension) => self.offer_picture(path, None),
            "vram" => self.editor.add_dump(VideoMemory::Vram, &path),
            "cgram" => self.editor.add_dump(VideoMemory::Palette, &path),
            "oam" => self.editor.add_dump(VideoMemory::Oam, &path),
            extension if Console::is_rom_extension(extension) && path.is_file() => {
                return self.dialog = Some(Dialog::DroppedRom(path));
            }
            _ if file::is_document(&path) => self.open_scene(&path, options),
            _ => self.import(&path),
        };
        outcome.unwrap_or_else(|error| self.show_error(error));
    }

    /// It is read first, so that nobody is asked about their work for the sake of a file that will not open.
    fn open_scene(&mut self, path: &Path, options: &StateOptions) -> Result<()> {
        self.state_without_rom = Some((path.to_owned(), options.clone()));
        match SceneFile::open_with(path, options) {
            Err(error) if error.need() == Some(&Need::Rom) => self.dialog = Some(Dialog::AskForRom),
            Err(error) => return Err(error),
            Ok(file) if file.report().is_none() => self.proceed(Next::Open(path.to_owned())),
            Ok(file) => {
                self.dialog =
                    Some(Dialog::State(Box::new(StateDialog::new(&self.editor.context, file, options.clone())?)));
            }
        }
        Ok(())
    }

    fn offer_picture(&mut self, path: PathBuf, usage: Option<PictureUse>) -> Result<()> {
        self.dialog = Some(Dialog::Picture(Box::new(PictureDialog::new(&mut self.editor, path, usage)?)));
        Ok(())
    }

    fn show_file(&mut self, path: &Path) -> Result<()> {
        let file = SceneFile::open(path)?;
        let project = file.project()?;
        // A script is never saved over, since a project is another kind of file.
        self.editor.show_document(match file.contents() {
            Contents::Project(_) => Document::from_file(project, path),
            Contents::Script(_) => Document::untitled(Project { title: files::stem(path), ..project }),
        });
        self.editor.preferences.remember(path);
        if file.guessed_code_page() {
            self.editor.tell("The file is not Unicode, so accented letters were read as Windows-1252.");
        }
        Ok(())
    }

    fn import(&mut self, path: &Path) -> Result<()> {
        if state::is_state(path) {
            return self.open_scene(path, &StateOptions::default());
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let dialog = ImportDialog::new(&name, Material::read(path, false)?, self.editor.project().console);
        self.dialog = Some(Dialog::Import(Box::new(dialog)));
        Ok(())
    }

    pub(super) fn save(&mut self) {
        let document = &self.editor.document;
        match document.path.clone() {
            None => self.pick(FileUse::SaveAs),
            Some(path) if document.was_changed_elsewhere() => self.dialog = Some(Dialog::ChangedElsewhere(path)),
            Some(path) => self.use_path(FileUse::SaveAs, path),
        }
    }

    fn save_to(&mut self, path: &Path) -> Result<()> {
        self.editor.document.save_to(path)?;
        self.editor.preferences.remember(path);
        self.editor.tell(format!("Saved {}", path.display()));
        self.carry_on();
        Ok(())
    }

    pub(super) fn use_path(&mut self, usage: FileUse, path: PathBuf) {
        let outcome = match usage {
            FileUse::Open => return self.open(&path),
            FileUse::SaveAs => self.save_to(&path),
            FileUse::Import => self.import(&path),
            FileUse::Export | FileUse::Rom | FileUse::PatchedRom => self.export_to(usage, path),
            FileUse::GameRom => self.use_game_rom(path),
            FileUse::OtherScreen => return self.add_other_screen(path),
            FileUse::StateRom => self.state_without_rom.take().map_or(Ok(()), |(state, options)| {
                self.open_scene(&state, &StateOptions { rom: Some(path), ..options })
            }),
            FileUse::MesenScript => self.save_script(&path),
            FileUse::Animation => self.export_animation(path),
            FileUse::Dump(memory) => self.editor.add_dump(memory, &path),
            FileUse::Picture(usage @ PictureUse::Art(..)) => self.offer_picture(path, Some(usage)),
            FileUse::Picture(usage) => self.editor.use_picture(usage, PictureSource::File(path), Default::default()),
            FileUse::JobData(index) => self.editor.use_job_data(index, path),
        };
        if let Err(error) = outcome {
            self.next = None;
            self.show_error(error);
        }
    }
}
