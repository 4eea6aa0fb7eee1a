//! Keeps unsaved work aside, and finds what a crashed run left.
//!
//! Each run holds a lock on a file of its own. The system drops the lock however the run ends, so a
//! copy whose lock can be taken is abandoned, and another window's work is left alone.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Document;
use crate::files::{self, Error, Result};
use crate::project::Project;

/// The most work that a crash can lose.
const INTERVAL: Duration = Duration::from_secs(1);
/// A comment on the first line of a copy names the file that it belongs to.
const ORIGIN: &str = "// ";

/// A copy's place, held against other runs.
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
    kept: Option<Project>,
    last_try: Option<Instant>,
}

impl Recovery {
    pub fn new(home: Option<&Path>) -> Self {
        Self { folder: home.map(|home| home.join("recovery")), claim: None, kept: None, last_try: None }
    }

    pub fn keep(&mut self, document: &Document, context: &egui::Context) -> Result<()> {
        if !document.is_dirty() {
            self.discard();
            return Ok(());
        }
        let Some(folder) = self.folder.as_ref().filter(|_| self.kept.as_ref() != Some(&document.project)) else {
            return Ok(());
        };
        if let Some(wait) = self.last_try.and_then(|last| INTERVAL.checked_sub(last.elapsed())) {
            context.request_repaint_after(wait);
            return Ok(());
        }
        (self.last_try, self.kept) = (Some(Instant::now()), Some(document.project.clone()));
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
            format!("{ORIGIN}{origin}\n{}", document.project.to_ron(folder)?).as_bytes(),
        )
    }

    pub fn discard(&mut self) {
        self.kept = None;
        self.claim.take().into_iter().for_each(Claim::discard);
    }

    /// The newest copy that no running window owns.
    pub fn abandoned(&self) -> Option<Recovered> {
        let folder = self.folder.as_ref()?;
        let mut copies: Vec<PathBuf> = fs::read_dir(folder)
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| files::extension(path) == "ron")
            .collect();
        copies.sort();
        copies.into_iter().rev().find_map(|copy| {
            let claim = Claim::take(copy).ok()?;
            let text = files::text::read(&claim.copy).ok()?.content;
            let origin = serde_json::from_str(text.lines().next()?.strip_prefix(ORIGIN)?).unwrap_or_default();
            Some(Recovered { document: Document::unsaved(Project::from_ron(&text, folder).ok()?, origin), claim })
        })
    }

    /// The copy becomes this run's own, so there is no moment at which the work is in memory alone.
    pub fn adopt(&mut self, work: Recovered) -> Document {
        self.discard();
        self.claim = Some(work.claim);
        work.document
    }
}
