//! Keeps a recovery copy of unsaved work on disk, and finds the copies that crashed runs left.
//!
//! Each run holds a lock on a file of its own. The system releases the lock however the run ends. So a copy whose lock
//! can be taken is abandoned, and the work of another running window is left alone.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::files::{self, Error, Result};
use crate::project::Project;
use crate::ui::editor::Document;

/// The shortest time between writes, and so the most work that a crash can lose.
const INTERVAL: Duration = Duration::from_secs(1);
/// Starts the first line of a copy, which is a comment with the path of the project's file as JSON.
const ORIGIN_PREFIX: &str = "// ";

/// A recovery copy's path, with the lock that keeps other runs away from it.
struct Claim {
    copy: PathBuf,
    lock: File,
}

impl Claim {
    fn take(copy: PathBuf) -> std::io::Result<Self> {
        let lock = File::options().create(true).truncate(false).write(true).open(copy.with_extension("lock"))?;
        lock.try_lock()?;
        Ok(Self { copy, lock })
    }

    /// Renames an unreadable copy so that it is kept but not offered again, and returns the error to show.
    fn set_aside(self, error: &Error) -> Error {
        let mut kept = self.copy.with_extension("unreadable.txt");
        if fs::rename(&self.copy, &kept).is_ok() {
            self.discard()
        } else {
            kept = self.copy
        }
        Error::new(format!(
            "Unsaved work from an earlier run cannot be read ({error}). It is kept in {}",
            kept.display()
        ))
    }

    fn discard(self) {
        let _ = fs::remove_file(&self.copy);
        drop(self.lock);
        let _ = fs::remove_file(self.copy.with_extension("lock"));
    }
}

pub struct Recovered {
    pub document: Document,
    claim: Claim,
}

impl Recovered {
    pub fn discard(self) {
        self.claim.discard();
    }
}

pub struct Recovery {
    folder: Option<PathBuf>,
    claim: Option<Claim>,
    /// The project as of the last write, to avoid writing it again.
    last_written: Option<Project>,
    last_try: Option<Instant>,
}

impl Recovery {
    pub fn new(home: Option<&Path>) -> Self {
        Self { folder: home.map(|home| home.join("recovery")), claim: None, last_written: None, last_try: None }
    }

    /// Writes the copy if the project has changed, at most once per `INTERVAL`. Deletes it once the project is saved.
    pub fn update(&mut self, document: &Document, context: &egui::Context) -> Result<()> {
        if !document.is_dirty() {
            self.discard();
            return Ok(());
        }
        if self.folder.is_none() || self.last_written.as_ref() == Some(&document.project) {
            return Ok(());
        }
        if let Some(wait) = self.last_try.and_then(|last| INTERVAL.checked_sub(last.elapsed())) {
            context.request_repaint_after(wait);
            return Ok(());
        }
        self.write(document)
    }

    pub fn write(&mut self, document: &Document) -> Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        self.last_try = Some(Instant::now());
        self.last_written = Some(document.project.clone());
        let claim = match self.claim.take() {
            Some(claim) => claim,
            None => {
                let name = format!(
                    "{}-{}.ron",
                    std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros(),
                    std::process::id()
                );
                fs::create_dir_all(folder)
                    .and_then(|()| Claim::take(folder.join(name)))
                    .map_err(|cause| Error::new(cause).in_file(folder))?
            }
        };
        let origin = serde_json::to_string(&document.path).unwrap_or_default();
        files::write(
            &self.claim.insert(claim).copy,
            format!("{ORIGIN_PREFIX}{origin}\n{}", document.project.to_checked_ron(folder)?).as_bytes(),
        )
    }

    pub fn discard(&mut self) {
        self.last_written = None;
        if let Some(claim) = self.claim.take() {
            claim.discard();
        }
    }

    /// The newest copy that no running window owns.
    pub fn abandoned(&self) -> Option<Result<Recovered>> {
        let folder = self.folder.as_ref()?;
        let mut copies: Vec<PathBuf> = fs::read_dir(folder)
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| files::extension(path) == "ron")
            .collect();
        copies.sort();
        let claim = copies.into_iter().rev().find_map(|copy| Claim::take(copy).ok())?;
        Some(match read_copy(&claim.copy) {
            Ok(document) => Ok(Recovered { document, claim }),
            Err(error) => Err(claim.set_aside(&error)),
        })
    }

    /// Takes over a recovered copy as this run's own, so that the work is never only in memory.
    pub fn adopt(&mut self, work: Recovered) -> Document {
        self.discard();
        self.claim = Some(work.claim);
        work.document
    }
}

fn read_copy(copy: &Path) -> Result<Document> {
    let text = files::text::read(copy)?.content;
    let origin = text.lines().next().and_then(|line| line.strip_prefix(ORIGIN_PREFIX));
    let path = origin.and_then(|origin| serde_json::from_str(origin).ok());
    Ok(Document::unsaved(Project::from_ron(&text, files::folder_of(copy))?, path))
}
