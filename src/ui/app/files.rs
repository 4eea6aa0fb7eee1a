//! Opens, imports and saves files, asking first whenever unsaved work would be lost.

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

/// An action that replaces or closes the document, and so waits until unsaved work is saved or discarded.
pub enum PendingAction {
    Show(Box<Document>),
    Play(Box<Project>),
    /// The file is read only when the action runs, because saving first may change it.
    Open(PathBuf),
    Tutorial,
    Quit,
}

impl App {
    /// Runs `action` now, or after asking about unsaved changes if there are any.
    pub(super) fn guard_unsaved(&mut self, action: PendingAction) {
        self.pending = Some(action);
        if self.editor.document.is_dirty() { self.dialog = Some(Dialog::Unsaved) } else { self.run_pending() }
    }

    pub(super) fn run_pending(&mut self) {
        match self.pending.take() {
            None => {}
            Some(PendingAction::Show(document)) => self.editor.show_document(*document),
            Some(PendingAction::Play(project)) => {
                self.editor.show_document(Document::untitled(*project));
                self.editor.selection.playing = true;
            }
            Some(PendingAction::Open(path)) => self.show_file(&path).unwrap_or_else(|error| self.show_error(error)),
            Some(PendingAction::Tutorial) => {
                self.editor.show_document(Document::untitled(Project::new(Console::Snes)));
                self.editor.preferences.workspace = Workspace::Design;
                self.editor.preferences.layout().open = [true; 3];
                self.editor.tutorial_step = Some(0);
            }
            Some(PendingAction::Quit) => {
                self.may_close = true;
                self.editor.context.send_viewport_cmd(egui::ViewportCommand::Close);
            }
        }
    }

    /// Opens a file according to its kind: a save state, picture, dump, ROM, project, or tables to import.
    pub(super) fn open(&mut self, path: &Path) {
        self.open_with(path, &StateOptions::default());
    }

    /// Like [`Self::open`], with the `options` to use if the file is a save state.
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

    /// Opens a project, script or save state. The file is read first, so that the user is not asked about unsaved work
    /// for a file that will not open.
    fn open_scene(&mut self, path: &Path, options: &StateOptions) -> Result<()> {
        self.state_without_rom = Some((path.to_owned(), options.clone()));
        match SceneFile::open_with(path, options) {
            Err(error) if error.need() == Some(&Need::Rom) => self.dialog = Some(Dialog::AskForRom),
            Err(error) => return Err(error),
            Ok(file) if file.report().is_none() => self.guard_unsaved(PendingAction::Open(path.to_owned())),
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
        // A script opens as an untitled project, so that Save cannot overwrite it with a project file.
        self.editor.show_document(match file.contents() {
            Contents::Project(_) => Document::from_file(project, path),
            Contents::Script(_) => Document::untitled(Project { title: files::stem(path), ..project }),
        });
        self.editor.preferences.add_recent(path);
        if file.guessed_code_page() {
            self.editor.notify("The file is not Unicode, so accented letters were read as Windows-1252.");
        }
        Ok(())
    }

    fn import(&mut self, path: &Path) -> Result<()> {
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
        self.editor.preferences.add_recent(path);
        self.editor.notify(format!("Saved {}", path.display()));
        self.run_pending();
        Ok(())
    }

    pub(super) fn use_path(&mut self, usage: FileUse, path: PathBuf) {
        let outcome = match usage {
            FileUse::Open => return self.open(&path),
            FileUse::SaveAs => self.save_to(&path),
            FileUse::Import if state::is_state(&path) => self.open_scene(&path, &StateOptions::default()),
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
            self.pending = None;
            self.show_error(error);
        }
    }
}
