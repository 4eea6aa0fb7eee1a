//! The files through which the app and its script in Mesen2 talk: the live link out, and captures in.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::App;
use crate::compile::{Compiled, Resources};
use crate::export::link::{self, CAPTURE_FILE, LINK_FILE};
use crate::files::{self, Error, Result};
use crate::ui::dialogs::Dialog;
use crate::ui::editor::Task;

pub struct Mesen {
    folder: Option<PathBuf>,
    /// What the link was last made from.
    linked: Option<Arc<Compiled>>,
    task: Option<Task<Result<String>>>,
    captured: Option<SystemTime>,
}

impl Mesen {
    pub fn new(home: Option<&Path>) -> Self {
        let folder = home.and_then(|home| std::path::absolute(home.join("mesen2")).ok());
        let mut mesen = Self { folder, linked: None, task: None, captured: None };
        // One that is there already is from an earlier run.
        mesen.take_capture();
        mesen
    }

    fn folder(&self) -> Result<&Path> {
        let folder =
            self.folder.as_deref().ok_or_else(|| Error::new("there is no data folder to share with Mesen2"))?;
        std::fs::create_dir_all(folder)
            .map_err(|cause| Error::new(format!("cannot be made: {cause}")).in_file(folder))?;
        Ok(folder)
    }

    fn take_capture(&mut self) -> Option<PathBuf> {
        let path = self.folder.as_ref()?.join(CAPTURE_FILE);
        let time = path.metadata().and_then(|about| about.modified()).ok()?;
        (self.captured.replace(time) != Some(time)).then_some(path)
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
        self.dialog = Some(Dialog::ScriptSaved);
        Ok(())
    }

    pub(super) fn talk_to_mesen(&mut self) {
        if self.dialog.is_none()
            && let Some(path) = self.mesen.take_capture()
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
            mesen.task = Some(Task::start(&editor.context, move |_| {
                link::text(&compiled.project, &mut Resources::default()).map_err(|fault| Error::new(fault.message))
            }));
        }
        // A capture may come while the window is idle.
        editor.context.request_repaint_after(Duration::from_millis(500));
        Ok(())
    }
}
