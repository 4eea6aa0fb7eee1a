//! Asks the user for a file, with the system's dialog or, where there is none, with a typed path.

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

/// Nobody cancels a dialog this fast, so an empty answer within this time means that no dialog was shown.
const TOO_QUICK: Duration = Duration::from_millis(400);

/// An open system file dialog. A task waits for it, so that the window keeps drawing.
pub struct Picking {
    usage: FileUse,
    started: Instant,
    /// Returns the chosen path, and the time at which the dialog closed.
    task: Task<(Option<PathBuf>, Instant)>,
}

/// The file dialog's filters, each as a name and its extensions.
fn filters(usage: FileUse, extensions: &[&str], system: OperatingSystem) -> Vec<(String, Vec<String>)> {
    let mut patterns: Vec<String> = extensions.iter().map(|&extension| extension.to_owned()).collect();
    if system == OperatingSystem::Nix {
        // Filters are case-sensitive on Linux, and old ROMs are often named in capitals.
        patterns.extend(extensions.iter().map(|extension| extension.to_uppercase()));
    }
    let usual = (extensions.join(", "), patterns);
    match system {
        _ if extensions.is_empty() => Vec::new(),
        // macOS merges all filters into one and has no wildcard, so a file that may have any extension gets no filter.
        OperatingSystem::Mac if matches!(usage, FileUse::Export | FileUse::StateRom | FileUse::GameRom) => Vec::new(),
        OperatingSystem::Mac => vec![usual],
        _ => vec![usual, ("All files".to_owned(), vec!["*".to_owned()])],
    }
}

impl App {
    /// The expected extensions. The first is appended when the user saves under a name that has none.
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

    /// The folder to start in and, when saving, a file name to suggest.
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
        // A project from a save state is named after the game, so a demo ROM needs a suffix to differ from the game's.
        let is_rom = usage.writes() && Console::is_rom_extension(self.extensions(usage)[0]);
        // Emulators automatically apply a patch that is named like the ROM, so a patch needs a suffix too.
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
        // macOS requires the dialog to be created on the main thread. Only the waiting happens on another.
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
            Ok((Some(path), _)) => self.accept_path(usage, &path, true),
            Ok((None, ended)) if ended - started >= TOO_QUICK => {}
            Ok((None, _)) | Err(_) => self.ask_for_path(usage),
        }
    }

    pub(super) fn ask_for_path(&mut self, usage: FileUse) {
        let (folder, name) = self.suggestion(usage);
        self.dialog = Some(Dialog::TypePath(usage, folder.join(name).display().to_string()));
    }

    /// Uses a chosen path, adding a missing extension and asking before a file is replaced. `confirmed` means that the
    /// system's dialog has already asked about replacing `chosen`.
    pub(super) fn accept_path(&mut self, usage: FileUse, chosen: &Path, confirmed: bool) {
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

    /// Whether `path` already has an extension. The "2" of "sunset v1.2" is not one. A project must end in `.ron`, but
    /// other files may end in any word, since toolchains differ.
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
