//! Asks for a file: with the system's dialog, or by its typed path where there is none.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::time::{Duration, Instant};

use egui::os::OperatingSystem;

use super::App;
use crate::files;
use crate::hardware::Console;
use crate::project::settings::Format;
use crate::ui::dialogs::Dialog;
use crate::ui::editor::{FileUse, Task};

/// No person cancels a dialog this fast, so an answer within it means that none was shown.
const TOO_QUICK: Duration = Duration::from_millis(400);

/// One of the system's dialogs is open. The window goes on drawing meanwhile.
pub struct Picking {
    usage: FileUse,
    started: Instant,
    task: Task<(Option<PathBuf>, Instant)>,
}

/// Each with its name.
fn filters(usage: FileUse, extensions: &[&str], system: OperatingSystem) -> Vec<(String, Vec<String>)> {
    let mut patterns: Vec<String> = extensions.iter().map(|&extension| extension.to_owned()).collect();
    if system == OperatingSystem::Nix {
        // Case matters to its filters, and old ROMs are named in capitals.
        patterns.extend(extensions.iter().map(|extension| extension.to_uppercase()));
    }
    let usual = (extensions.join(", "), patterns);
    match system {
        _ if extensions.is_empty() => Vec::new(),
        // macOS joins all filters into one, with no wildcard. So there is none where a name may have any ending.
        OperatingSystem::Mac if matches!(usage, FileUse::Export | FileUse::StateRom | FileUse::GameRom) => Vec::new(),
        OperatingSystem::Mac => vec![usual],
        _ => vec![usual, ("All files".to_owned(), vec!["*".to_owned()])],
    }
}

impl App {
    /// The usual extensions. A file that is written gets the first, if it lacks one.
    fn extensions(&self, usage: FileUse) -> Vec<&'static str> {
        let project = self.editor.project();
        match usage {
            // A state's name may end in any slot number.
            FileUse::Open | FileUse::OtherScreen => Vec::new(),
            FileUse::GameRom => Console::Snes.rom_extensions().into(),
            FileUse::StateRom => [Console::Snes, Console::Gba].map(Console::rom_extensions).concat(),
            FileUse::SaveAs => vec!["ron"],
            FileUse::MesenScript => vec!["lua"],
            FileUse::Export => vec![project.export_format().extension(project.console)],
            FileUse::Rom | FileUse::PatchedRom => vec![project.console.rom_extension()],
            FileUse::Animation => vec!["gif", "png"],
            FileUse::Picture(_) => files::PICTURE_EXTENSIONS.into(),
            FileUse::Import | FileUse::Dump(_) | FileUse::JobData(_) => Vec::new(),
        }
    }

    /// The folder to start in, and for a file that is written, a name.
    fn suggestion(&self, usage: FileUse) -> (PathBuf, String) {
        let document = &self.editor.document;
        let last_export = document.project.export.path.as_ref().filter(|_| usage == FileUse::Export);
        let is_patch = usage == FileUse::PatchedRom
            || (usage == FileUse::Export && document.project.export_format() == Format::Bps);
        let is_for_game = is_patch || matches!(usage, FileUse::OtherScreen | FileUse::GameRom);
        let rom = document.project.stored_game().map(|game| &game.rom).filter(|_| is_for_game);
        let folder = match last_export.or(rom).or(document.path.as_ref()).or(self.editor.preferences.recent.first()) {
            Some(near) => files::folder_of(near).to_owned(),
            None => std::env::current_dir().unwrap_or_default(),
        };
        let stem = match last_export {
            Some(path) => files::stem(path),
            None => document.name().replace(|letter: char| !letter.is_alphanumeric() && letter != '_', "-"),
        };
        // A project from a save state is named after the game, and so is the game's ROM.
        let is_rom = usage.writes() && Console::is_rom_extension(self.extensions(usage)[0]);
        // Emulators apply a patch that has the ROM's own name by themselves, which would hide the plain game.
        let stem = match last_export {
            None if is_patch => format!("{stem}-hdma"),
            None if is_rom => format!("{stem}-demo"),
            _ => stem,
        };
        (folder, if usage.writes() { format!("{stem}.{}", self.extensions(usage)[0]) } else { String::new() })
    }

    pub(super) fn pick(&mut self, usage: FileUse) {
        let Some(dialog) = self.system_dialog.clone() else { return self.ask_for_path(usage) };
        let (folder, name) = self.suggestion(usage);
        let mut dialog = dialog.set_title(usage.title()).set_directory(folder);
        for (name, extensions) in filters(usage, &self.extensions(usage), self.editor.context.os()) {
            dialog = dialog.add_filter(name, &extensions);
        }
        let started = Instant::now();
        // macOS wants the dialog made on this thread. Only the waiting is done on another.
        let answer: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = if usage.writes() {
            Box::pin(dialog.set_file_name(name).save_file())
        } else {
            Box::pin(dialog.pick_file())
        };
        let task =
            Task::start(&self.editor.context, |_| (pollster::block_on(answer).map(PathBuf::from), Instant::now()));
        self.picking = Some(Picking { usage, started, task });
        self.dialog = Some(Dialog::SystemPicker(usage));
    }

    pub(super) fn poll_picker(&mut self) {
        let Some(picking) = &mut self.picking else { return };
        let Some(answer) = picking.task.finished() else { return };
        let Picking { usage, started, .. } = *picking;
        self.picking = None;
        if !matches!(self.dialog, Some(Dialog::SystemPicker(_))) {
            return;
        }
        self.dialog = None;
        match answer {
            Ok((Some(path), _)) => self.accept(usage, &path, true),
            Ok((None, ended)) if ended - started >= TOO_QUICK => {}
            Ok((None, _)) | Err(_) => self.ask_for_path(usage),
        }
    }

    pub(super) fn ask_for_path(&mut self, usage: FileUse) {
        let (folder, name) = self.suggestion(usage);
        self.dialog = Some(Dialog::TypePath(usage, folder.join(name).display().to_string()));
    }

    /// `confirmed` says that the system's dialog has asked about replacing this very file.
    pub(super) fn accept(&mut self, usage: FileUse, chosen: &Path, confirmed: bool) {
        let mut path = std::path::absolute(chosen).unwrap_or_else(|_| chosen.to_owned());
        if usage.writes() && !path.is_dir() && !self.has_extension(usage, &path) {
            path.add_extension(self.extensions(usage)[0]);
        }
        if usage.writes() && path.is_file() && !(confirmed && path == chosen) {
            self.dialog = Some(Dialog::Replace(usage, path));
        } else {
            self.use_path(usage, path);
        }
    }

    /// What follows the dot of "sunset v1.2" is part of its name. Toolchains differ, so an export may have any word.
    fn has_extension(&self, usage: FileUse, path: &Path) -> bool {
        let extension = files::extension(path);
        let is_word = extension.starts_with(char::is_alphabetic) && extension.chars().all(char::is_alphanumeric);
        if usage == FileUse::SaveAs { self.extensions(usage).contains(&extension.as_str()) } else { is_word }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filter_never_keeps_a_file_out_of_reach() {
        let patterns = |usage: FileUse, extension: &str, system: OperatingSystem| {
            filters(usage, &[extension], system).into_iter().flat_map(|filter| filter.1).collect::<Vec<_>>()
        };
        assert_eq!(patterns(FileUse::SaveAs, "ron", OperatingSystem::Mac), ["ron"]);
        assert_eq!(patterns(FileUse::Export, "s", OperatingSystem::Mac), [""; 0]);
        assert_eq!(patterns(FileUse::StateRom, "sfc", OperatingSystem::Nix), ["sfc", "SFC", "*"]);
        assert_eq!(patterns(FileUse::StateRom, "sfc", OperatingSystem::Windows), ["sfc", "*"]);
    }
}
