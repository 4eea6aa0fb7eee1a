//! The open project, its file and its history.

use std::path::{Path, PathBuf};

use super::step_name::step_name;
use crate::files::library::Stamp;
use crate::files::{self, Result};
use crate::project::Project;
use crate::project::settings::Format;

const MAX_UNDO_STEPS: usize = 1000;

pub struct Document {
    /// Views change this directly.
    pub project: Project,
    pub path: Option<PathBuf>,
    /// As it was when it was last found valid.
    accepted: Project,
    /// As it was when the last step of undo was closed.
    pub(super) committed: Project,
    /// Each with the name of the step that leads to it, or from it.
    undo: Vec<(String, Project)>,
    redo: Vec<(String, Project)>,
    /// What the step that is being made is called, where a command has said.
    step_name: Option<String>,
    /// What closing would leave; `None` if that is not known.
    saved: Option<Project>,
    /// The project's file, as we last knew it.
    stamp: Option<Stamp>,
    /// The file that the user has exported this document to, as it was then.
    last_export: Option<(PathBuf, Stamp)>,
}

impl Document {
    pub fn untitled(project: Project) -> Self {
        Self {
            accepted: project.clone(),
            committed: project.clone(),
            saved: Some(project.clone()),
            project,
            path: None,
            undo: Vec::new(),
            redo: Vec::new(),
            step_name: None,
            stamp: None,
            last_export: None,
        }
    }

    pub fn from_file(project: Project, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), stamp: Some(Stamp::of(path)), ..Self::untitled(project) }
    }

    /// Work that is in no file yet. If it has a path, whatever is there may be newer.
    pub fn unsaved(project: Project, path: Option<PathBuf>) -> Self {
        Self { path, saved: None, ..Self::untitled(project) }
    }

    pub fn name(&self) -> String {
        match &self.path {
            Some(path) => files::stem(path),
            None if self.project.title.is_empty() => "Untitled".to_owned(),
            None => self.project.title.clone(),
        }
    }

    /// The project's own file, and those that it reads.
    pub fn files(&self) -> Vec<PathBuf> {
        self.project.linked_files().into_iter().chain(self.path.clone()).collect()
    }

    /// Keeps the changes since the last call, and gives the project as it was before them. Changes that the loader
    /// would refuse are taken back.
    pub(super) fn accept(&mut self) -> std::result::Result<Option<Project>, String> {
        if self.project == self.accepted {
            return Ok(None);
        }
        self.project.sync_inputs();
        if let Err(flaw) = self.project.validate() {
            self.project = self.accepted.clone();
            return Err(flaw.cause);
        }
        Ok(Some(std::mem::replace(&mut self.accepted, self.project.clone())))
    }

    pub fn is_dirty(&self) -> bool {
        self.saved.as_ref() != Some(&self.project)
    }

    pub fn was_changed_elsewhere(&self) -> bool {
        self.path.as_ref().is_some_and(|path| path.exists() && self.stamp != Some(Stamp::of(path)))
    }

    /// Whether the user has exported to `path` since the project was opened, or saved under a new name. If not, the
    /// path may be someone else's idea, or the export of the project that this one was copied from.
    pub fn has_exported_to(&self, path: &Path) -> bool {
        self.last_export.as_ref().is_some_and(|(last, _)| last == path)
    }

    pub fn export_was_changed_elsewhere(&self) -> bool {
        self.last_export.as_ref().is_some_and(|(path, stamp)| path.exists() && *stamp != Stamp::of(path))
    }

    pub fn note_export(&mut self, path: PathBuf) {
        self.last_export = Some((path.clone(), Stamp::of(&path)));
        // A patch is the usual format only until there has been an export.
        if self.project.export_format() == Format::Bps {
            self.project.export.format = Some(Format::Bps);
        }
        self.project.export.path = Some(path);
    }

    pub fn save_to(&mut self, path: &Path) -> Result<()> {
        self.project.save(path)?;
        if self.path.replace(path.to_owned()).is_some_and(|old| old != path) {
            self.last_export = None;
        }
        self.stamp = Some(Stamp::of(path));
        self.saved = Some(self.project.clone());
        Ok(())
    }

    pub fn name_step(&mut self, name: impl Into<String>) {
        self.step_name = Some(name.into());
    }

    /// Makes one step of undo of all that has changed since the last.
    pub(super) fn commit(&mut self) {
        let name = self.step_name.take();
        if self.project != self.committed {
            let name = name.unwrap_or_else(|| step_name(&self.committed, &self.project));
            self.undo.push((name, std::mem::replace(&mut self.committed, self.project.clone())));
            self.undo.drain(..self.undo.len().saturating_sub(MAX_UNDO_STEPS));
            self.redo.clear();
        }
    }

    pub fn next_undo(&self) -> Option<&str> {
        self.undo.last().map(|(name, _)| name.as_str())
    }

    pub fn next_redo(&self) -> Option<&str> {
        self.redo.last().map(|(name, _)| name.as_str())
    }

    /// Says what was done.
    pub fn undo(&mut self) -> Option<String> {
        let (name, earlier) = self.undo.pop()?;
        let left = self.go_to(earlier);
        self.redo.push((name.clone(), left));
        Some(format!("Undone: {name}"))
    }

    pub fn redo(&mut self) -> Option<String> {
        let (name, later) = self.redo.pop()?;
        let left = self.go_to(later);
        self.undo.push((name.clone(), left));
        Some(format!("Redone: {name}"))
    }

    fn go_to(&mut self, project: Project) -> Project {
        self.committed = project.clone();
        std::mem::replace(&mut self.project, project)
    }
}
