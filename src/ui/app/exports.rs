//! Writes exports, and accepts the ROM and save states that a patch needs.

use std::path::{Path, PathBuf};

use super::App;
use crate::export::{Export, check_name, check_not_a_game, check_patched_copy, export};
use crate::files::{self, Result};
use crate::game::Game;
use crate::project::facts::StoredGame;
use crate::project::settings::{ExportSettings, Format};
use crate::ui::dialogs::{AnimationDialog, Dialog, Exporting, ScreensDialog};
use crate::ui::editor::{Command, FileUse, OtherScreen};

impl App {
    pub(super) fn export_again(&mut self) {
        match self.editor.project().export.path.clone() {
            Some(path) if !self.editor.document.has_exported_to(&path) => self.dialog = Some(Dialog::FirstExport(path)),
            Some(path) if self.editor.document.export_was_changed_elsewhere() => {
                self.dialog = Some(Dialog::Replace(FileUse::Export, path))
            }
            Some(path) => self.use_path(FileUse::Export, path),
            None => self.execute(Command::Export),
        }
    }

    fn check_not_an_input(&self, path: &Path) -> Result<()> {
        let rom = self.editor.project().stored_game().map(|game| game.rom.clone());
        files::check_not_an_input(path, &[self.editor.document.files(), Vec::from_iter(rom)].concat())
    }

    /// `usage` is [`FileUse::Export`], [`FileUse::Rom`] or [`FileUse::PatchedRom`].
    pub(super) fn export_to(&mut self, usage: FileUse, path: PathBuf) -> Result<()> {
        let project = &self.editor.document.project;
        let (format, settings) = match usage {
            FileUse::Rom => (Format::Rom, ExportSettings::default()),
            FileUse::PatchedRom => (Format::Bps, project.export.clone()),
            _ => (project.export_format(), project.export.clone()),
        };
        if usage != FileUse::PatchedRom {
            check_name(format, &path)?;
        }
        self.check_not_an_input(&path)?;
        if usage == FileUse::PatchedRom { check_patched_copy(&path) } else { check_not_a_game(&path) }?;
        if project.stored_game().is_some() && format.output().has_routines() {
            self.dialog = Some(Dialog::Exporting(Exporting::start(&self.editor, format, usage, path)));
            return Ok(());
        }
        let made = export(project, format, &settings, &mut self.editor.preview.resources)
            .map_err(|error| project.explain(&error.into(), ""))?;
        self.write_export(made, usage, path)
    }

    pub(super) fn write_export(&mut self, mut made: Export, usage: FileUse, path: PathBuf) -> Result<()> {
        if let Some(rom) = made.patched_rom.take().filter(|_| usage == FileUse::PatchedRom) {
            made.bytes = rom;
        }
        let companion =
            made.write(&path)?.and_then(|companion| Some(format!(" and {}", companion.file_name()?.display())));
        let differs = made.all_warnings().next().is_some();
        let caveat = if differs { ". The export differs from the design; see the export dialog" } else { "" };
        let size = files::size_text(made.bytes.len() + made.companion.map_or(0, |text| text.len()));
        self.editor.notify(format!("Exported {size} to {}{}{caveat}", path.display(), companion.unwrap_or_default()));
        if usage == FileUse::Export {
            self.editor.document.note_export(path);
        }
        Ok(())
    }

    pub(super) fn export_animation(&mut self, path: PathBuf) -> Result<()> {
        self.check_not_an_input(&path)?;
        check_not_a_game(&path)?;
        self.dialog = Some(Dialog::Animation(AnimationDialog::new(&self.editor, path)?));
        Ok(())
    }

    /// Points the project at the new location of its game's ROM, after checking that the game can be restored from it.
    pub(super) fn use_game_rom(&mut self, path: PathBuf) -> Result<()> {
        if let Some(stored) =
            self.editor.document.project.origin.as_mut().and_then(|origin| origin.stored_game.as_mut())
        {
            let moved = StoredGame { rom: path, ..stored.clone() };
            Game::restored(&moved)?;
            *stored = moved;
        }
        self.execute(Command::Export);
        Ok(())
    }

    pub(super) fn add_other_screen(&mut self, path: PathBuf) {
        if self.editor.other_screens.iter().all(|screen| screen.path != path) {
            self.editor.other_screens.push(OtherScreen { path, has_effects: false });
        }
        self.dialog = Some(Dialog::Screens(ScreensDialog::default()));
    }
}
