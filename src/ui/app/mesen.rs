//! The app's side of the Mesen script. The app writes the live link's file, and watches for the script's captures.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::App;
use crate::compile::Compiled;
use crate::export::link::{self, CAPTURE_FILE, LINK_FILE};
use crate::files::library::Stamp;
use crate::files::{self, Error, Result};
use crate::ui::dialogs::Dialog;
use crate::ui::editor::{FileWatcher, Task};

pub struct Mesen {
    folder: Option<PathBuf>,
    /// The compiled project from which the link file was last made.
    linked: Option<Arc<Compiled>>,
    task: Option<Task<Result<String>>>,
    captures: FileWatcher,
}

/// On Windows, Mesen's Lua opens files in the system's code page, and so cannot open a path with other letters than
/// ASCII. Such a folder is replaced by one under `ascii_root`, named by a checksum so that each user has their own.
fn folder_for_lua(usual: PathBuf, ascii_root: Option<&Path>) -> PathBuf {
    let name = usual.as_os_str().as_encoded_bytes();
    match ascii_root {
        Some(root) if !name.is_ascii() => root.join(format!("hdma-lab-mesen-{:08x}", crc32fast::hash(name))),
        _ => usual,
    }
}

impl Mesen {
    pub fn new(home: Option<&Path>, context: &egui::Context) -> Self {
        let folder = home.and_then(|home| std::path::absolute(home.join("mesen2")).ok());
        let ascii_root = std::env::var_os("ProgramData").filter(|_| cfg!(windows)).map(PathBuf::from);
        let folder = folder.map(|folder| folder_for_lua(folder, ascii_root.as_deref()));
        let mut mesen = Self { folder, linked: None, task: None, captures: FileWatcher::default() };
        mesen.await_capture(context);
        mesen
    }

    fn folder(&self) -> Result<&Path> {
        let folder =
            self.folder.as_deref().ok_or_else(|| Error::new("there is no data folder to share with Mesen2"))?;
        std::fs::create_dir_all(folder)
            .map_err(|cause| Error::new(format!("cannot be created: {cause}")).in_file(folder))?;
        Ok(folder)
    }

    /// Watches for a new capture, ignoring any that exists now. The folder exists only once a script has been saved.
    fn await_capture(&mut self, context: &egui::Context) {
        self.captures = FileWatcher::default();
        if let Some(path) =
            self.folder.as_ref().filter(|folder| folder.is_dir()).map(|folder| folder.join(CAPTURE_FILE))
        {
            let stamp = Stamp::of(&path);
            self.captures.watch(vec![(path, stamp)], context);
        }
    }

    fn take_capture(&mut self, context: &egui::Context) -> Option<PathBuf> {
        let path = self.folder.as_ref().filter(|_| self.captures.take_change())?.join(CAPTURE_FILE);
        self.await_capture(context);
        path.is_file().then_some(path)
    }

    fn unlink(&mut self) -> Result<()> {
        self.task = None;
        self.linked.take().map_or(Ok(()), |_| files::write(&self.folder()?.join(LINK_FILE), b""))
    }
}

impl Drop for Mesen {
    fn drop(&mut self) {
        if let Err(error) = self.unlink() {
            log::warn!("the live link was left on: {error}");
        }
    }
}

impl App {
    pub(super) fn save_script(&mut self, path: &Path) -> Result<()> {
        files::check_not_an_input(path, &self.editor.document.files())?;
        files::write(path, link::script(self.mesen.folder()?).as_bytes())?;
        // The script looks for this file when it starts, and tells the user if it cannot reach the folder.
        if self.mesen.linked.is_none() {
            files::write(&self.mesen.folder()?.join(LINK_FILE), b"")?;
        }
        self.mesen.await_capture(&self.editor.context);
        self.dialog = Some(Dialog::ScriptSaved);
        Ok(())
    }

    pub(super) fn talk_to_mesen(&mut self) {
        if self.dialog.is_none()
            && let Some(path) = self.mesen.take_capture(&self.editor.context)
        {
            self.open(&path);
        }
        let outcome = if self.editor.is_linked { self.keep_linked() } else { self.mesen.unlink() };
        if let Err(error) = outcome {
            self.editor.is_linked = false;
            self.show_error(format!("The live link is off: {error}"));
        }
    }

    fn keep_linked(&mut self) -> Result<()> {
        let (mesen, editor) = (&mut self.mesen, &self.editor);
        if let Some(text) = mesen.task.as_mut().and_then(Task::finished) {
            mesen.task = None;
            files::write(&mesen.folder()?.join(LINK_FILE), text??.as_bytes())?;
        }
        // A running task is left to finish. Restarting it on each edit would show nothing until a drag ends.
        if mesen.task.is_none()
            && let Ok(compiled) = editor.preview.current()
            && mesen.linked.replace(compiled.clone()).is_none_or(|linked| !Arc::ptr_eq(&linked, &compiled))
        {
            let mut resources = editor.preview.resources.clone();
            mesen.task = Some(Task::start(&editor.context, move |_| {
                link::text(&compiled.project, &mut resources).map_err(Error::new)
            }));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_folder_that_lua_cannot_open_is_replaced_and_each_user_has_their_own() {
        let folder = |user: &str, root| folder_for_lua(Path::new("Users").join(user), root);
        let root = Some(Path::new("ProgramData"));
        assert_eq!(folder("Ann", root), Path::new("Users/Ann"));
        assert_eq!(folder("Zoë", None), Path::new("Users/Zoë"));
        assert!(folder("Zoë", root).starts_with("ProgramData") && folder("Zoë", root).to_str().unwrap().is_ascii());
        assert_ne!(folder("Zoë", root), folder("太郎", root));
    }
}
