//! The open project, its file and its history.

use std::path::{Path, PathBuf};

use super::step_name::step_name;
use crate::files::library::Stamp;
use crate::files::{self, Result};
use crate::project::Project;
use crate::project::settings::Format;

const MAX_UNDO_STEPS: usize = 1000;

pub struct Document {
    /// The working copy, which views change directly.
    pub project: Project,
    pub path: Option<PathBuf>,
    /// The project when it last passed validation. An invalid edit is rolled back to this.
    accepted: Project,
    /// The project at the end of the last undo step.
    pub(super) committed: Project,
    /// The undo and redo stacks. Each entry is a step's name and the project to restore.
    undo: Vec<(String, Project)>,
    redo: Vec<(String, Project)>,
    /// The name of the undo step in progress, if a command gave one. Otherwise it is derived from the changes.
    step_name: Option<String>,
    /// The project as last opened or saved. `None` for imported or recovered work, which always counts as unsaved.
    saved: Option<Project>,
    /// The file's stamp when it was last read or written, to detect changes by other programs.
    stamp: Option<Stamp>,
    /// The path of this document's last export, and that file's stamp just after it was written.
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

    /// A document for imported or recovered work. Any file at `path` may be newer, so saving asks before replacing it.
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

    /// The project's own file and the files that it links to.
    pub fn files(&self) -> Vec<PathBuf> {
        self.project.linked_files().into_iter().chain(self.path.clone()).collect()
    }

    /// Validates the changes since the last call, and returns the previous project if there were any. Changes that the
    /// loader would refuse are rolled back, and the cause is the error.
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

    /// Whether the user has exported to `path` since the project was opened or renamed. If not, the stored export path
    /// may come from another author, or from the project that this one was copied from.
    pub fn has_exported_to(&self, path: &Path) -> bool {
        self.last_export.as_ref().is_some_and(|(last, _)| last == path)
    }

    pub fn export_was_changed_elsewhere(&self) -> bool {
        self.last_export.as_ref().is_some_and(|(path, stamp)| path.exists() && *stamp != Stamp::of(path))
    }

    pub fn note_export(&mut self, path: PathBuf) {
        self.last_export = Some((path.clone(), Stamp::of(&path)));
        // BPS is the default only until the first export, so it must now be stored as the chosen format.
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

    /// Pushes one undo step for everything that has changed since the last commit.
    pub(super) fn commit(&mut self) {
        let name = self.step_name.take();
        if self.project != self.committed {
            let name = name.unwrap_or_else(|| step_name(&self.committed, &self.project));
            self.undo.push((name, std::mem::replace(&mut self.committed, self.project.clone())));
            self.undo.drain(..self.undo.len().saturating_sub(MAX_UNDO_STEPS));
            self.redo.clear();
        }
    }

    /// The name of the step that `undo` would revert.
    pub fn next_undo(&self) -> Option<&str> {
        self.undo.last().map(|(name, _)| name.as_str())
    }

    pub fn next_redo(&self) -> Option<&str> {
        self.redo.last().map(|(name, _)| name.as_str())
    }

    /// Returns a message for the status bar, or `None` if there is nothing to undo.
    pub fn undo(&mut self) -> Option<String> {
        let (name, earlier) = self.undo.pop()?;
        let replaced = self.restore(earlier);
        self.redo.push((name.clone(), replaced));
        Some(format!("Undone: {name}"))
    }

    pub fn redo(&mut self) -> Option<String> {
        let (name, later) = self.redo.pop()?;
        let replaced = self.restore(later);
        self.undo.push((name.clone(), replaced));
        Some(format!("Redone: {name}"))
    }

    /// Makes `project` current, and returns the project that it replaces.
    fn restore(&mut self, project: Project) -> Project {
        self.committed = project.clone();
        std::mem::replace(&mut self.project, project)
    }
}
