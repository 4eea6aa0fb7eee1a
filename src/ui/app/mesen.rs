//! The files through which the app and its script in Mesen2 talk: the live link out, and captures in.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::App;
use crate::compile::Compiled;
use crate::export::link::{self, CAPTURE_FILE, LINK_FILE};
use crate::files::library::Stamp;
use crate::files::{self, Error, Result};
use crate::ui::dialogs::Dialog;
use crate::ui::editor::{Task, Watcher};

pub struct Mesen {
    folder: Option<PathBuf>,
    /// What the link was last made from.
    linked: Option<Arc<Compiled>>,
    task: Option<Task<Result<String>>>,
    captures: Watcher,
}

impl Mesen {
    pub fn new(home: Option<&Path>, context: &egui::Context) -> Self {
        let folder = home.and_then(|home| std::path::absolute(home.join("mesen2")).ok());
        let mut mesen = Self { folder, linked: None, task: None, captures: Watcher::default() };
        mesen.await_capture(context);
        mesen
    }

    fn folder(&self) -> Result<&Path> {
        let folder =
            self.folder.as_deref().ok_or_else(|| Error::new("there is no data folder to share with Mesen2"))?;
        std::fs::create_dir_all(folder)
            .map_err(|cause| Error::new(format!("cannot be made: {cause}")).in_file(folder))?;
        Ok(folder)
    }

    /// One that is there already does not count. Until a script has been saved there is no folder, and nothing to watch.
    fn await_capture(&mut self, context: &egui::Context) {
        self.captures = Watcher::default();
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
        // One at a time, so that the game keeps up with a drag and does not wait for its end.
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
