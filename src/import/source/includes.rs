//! Finds and reads included files. Line numbers continue from one file to the next, so a number also identifies its
//! file.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::limits::{MAX_INCLUDED_BYTES, MAX_INCLUDED_FILES};
use super::text::{JOINED_LINE, line_breaks, without_comments};
use super::{Dialect, Options, SourceError};
use crate::files::{self, Error, text};

#[derive(Debug)]
pub struct SourceFile {
    /// `None` for pasted text.
    pub path: Option<PathBuf>,
    /// The global number of the file's first line. This also serves as the file's ID.
    pub first_line: usize,
    /// The file's text with comments removed.
    pub code: String,
}

/// Maps global line numbers to files.
#[derive(Debug, Clone)]
pub struct SourceMap {
    /// The root file, followed by the files that it includes.
    files: Vec<Arc<SourceFile>>,
    /// The index of the file that the user opened. It is 0 unless that file was read through a parent that includes it.
    user_file: usize,
}

impl SourceMap {
    fn index_of(&self, line: usize) -> usize {
        self.files.partition_point(|file| file.first_line <= line).saturating_sub(1)
    }

    fn file_of(&self, line: usize) -> &Arc<SourceFile> {
        &self.files[self.index_of(line)]
    }

    /// Marks an included file as the one that the user opened. Returns `None` if it was never included.
    pub(super) fn set_user_file(&mut self, path: &Path) -> Option<()> {
        self.files
            .iter()
            .position(|file| file.path.as_deref() == Some(path))
            .map(|user_file| self.user_file = user_file)
    }

    /// Whether a line is part of the source that the user opened. Every line is, unless the file was read through a
    /// parent. Then only the file's own lines are.
    pub fn is_user_line(&self, line: usize) -> bool {
        self.user_file == 0 || self.index_of(line) == self.user_file
    }

    /// The root file's name, if the user's file was read through a parent.
    pub fn parent_name(&self) -> Option<String> {
        Some(self.files[0].path.as_ref().filter(|_| self.user_file > 0)?.file_name()?.display().to_string())
    }

    /// Returns the path of a line's file (`None` for the user's file) and the line's number within that file.
    fn locate(&self, line: usize) -> (Option<&Path>, usize) {
        let file = self.file_of(line);
        (file.path.as_deref().filter(|_| self.index_of(line) != self.user_file), line + 1 - file.first_line)
    }

    pub fn error(&self, line: usize, cause: &str) -> Error {
        match self.locate(line) {
            (Some(path), line) => Error::new(cause).on_line(line).in_file(path),
            (None, line) => Error::new(cause).on_line(line),
        }
    }

    /// Describes a line for a message, such as `line 12` or `line 12 of sky.inc`.
    pub fn place_text(&self, line: usize) -> String {
        match self.locate(line) {
            (Some(path), line) => format!("line {line} of {}", path.file_name().unwrap_or_default().display()),
            (None, line) => format!("line {line}"),
        }
    }

    /// Every line, with its number.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        self.files.iter().flat_map(|file| (file.first_line..).zip(file.code.split(['\n', JOINED_LINE])))
    }
}

pub enum NotOpened {
    Missing,
    /// The reason, worded to complete a sentence that starts with the file's name.
    Refused(String),
}

impl From<Error> for NotOpened {
    fn from(error: Error) -> Self {
        Self::Refused(error.cause().to_owned())
    }
}

/// Limits how many source files are opened, for a retry after an included file failed.
#[derive(Clone)]
pub struct Cutoff {
    /// The number of files that may be opened, counting the root file.
    pub files: usize,
    pub cause: String,
}

/// Finds and reads included files, and caches them for all passes.
pub struct Includes {
    dialect: Dialect,
    folders: Vec<PathBuf>,
    cutoff: Option<Cutoff>,
    /// The `first_line` of the latest file that the root file included directly.
    pub outermost: Cell<Option<usize>>,
    map: RefCell<SourceMap>,
    binaries: RefCell<HashMap<PathBuf, Arc<[u8]>>>,
    /// Caches path lookups, keyed by the including file's `first_line` and the included name.
    found: RefCell<HashMap<(usize, String), Option<PathBuf>>>,
    bytes_read: Cell<usize>,
}

impl Includes {
    pub fn new(text: &str, dialect: Dialect, options: &Options, cutoff: Option<Cutoff>) -> Self {
        let path = options.path.as_ref().map(|path| dunce::canonicalize(path).unwrap_or_else(|_| path.clone()));
        let own_folder = options.path.as_deref().map(|path| files::folder_of(path).to_owned());
        let folders = own_folder.into_iter().chain(options.folders.iter().cloned()).collect();
        let main = SourceFile { path, first_line: 1, code: without_comments(text, dialect) };
        Self {
            dialect,
            folders,
            cutoff,
            outermost: Cell::new(None),
            map: RefCell::new(SourceMap { files: vec![Arc::new(main)], user_file: 0 }),
            binaries: RefCell::default(),
            found: RefCell::default(),
            bytes_read: Cell::new(0),
        }
    }

    pub fn main(&self) -> Arc<SourceFile> {
        self.map.borrow().files[0].clone()
    }

    pub fn map(&self) -> SourceMap {
        self.map.borrow().clone()
    }

    /// The paths of all included files that have been opened.
    pub fn paths(&self) -> Vec<PathBuf> {
        let texts = self.map.borrow().files[1..].iter().filter_map(|file| file.path.clone()).collect::<Vec<_>>();
        texts.into_iter().chain(self.binaries.borrow().keys().cloned()).collect()
    }

    /// Returns a cutoff for a retry, which skips the top-level include that failed and all later ones.
    pub fn cutoff_for(&self, fault: &SourceError) -> Option<Cutoff> {
        let map = self.map.borrow();
        let files = map.files.iter().position(|file| Some(file.first_line) == self.outermost.get())?;
        Some(Cutoff { files, cause: format!("{} ({})", fault.cause, map.place_text(fault.line)) })
    }

    /// Searches the including file's folder, then the root file's folder, then the user's include folders.
    fn find(&self, name: &str, line: usize) -> Result<PathBuf, NotOpened> {
        if name.contains("(\"") {
            return Err(NotOpened::Refused("is a computed file name, which is not supported".to_owned()));
        }
        let includer = self.map.borrow().file_of(line).clone();
        let mut found = self.found.borrow_mut();
        let key = (includer.first_line, name.to_owned());
        if found.len() >= MAX_INCLUDED_FILES && !found.contains_key(&key) {
            return Err(NotOpened::Refused(format!("is past the limit of {MAX_INCLUDED_FILES} included files")));
        }
        let search = || {
            let beside = includer.path.as_deref().map(files::folder_of);
            let mut folders = beside.into_iter().chain(self.folders.iter().map(AsRef::as_ref));
            folders.find_map(|folder| dunce::canonicalize(folder.join(name.replace('\\', "/"))).ok())
        };
        found.entry(key).or_insert_with(search).clone().ok_or(NotOpened::Missing)
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, NotOpened> {
        let left = MAX_INCLUDED_BYTES.saturating_sub(self.bytes_read.get());
        if path.metadata().is_ok_and(|about| about.len() > left as u64) {
            let limit = files::size_text(MAX_INCLUDED_BYTES);
            return Err(NotOpened::Refused(format!("is past the limit of {limit} of included files")));
        }
        let bytes = files::read_linked(path, left)?;
        self.bytes_read.update(|read| read + bytes.len());
        Ok(bytes)
    }

    pub fn source(&self, name: &str, line: usize) -> Result<Arc<SourceFile>, NotOpened> {
        let path = self.find(name, line)?;
        let files = &mut self.map.borrow_mut().files;
        if let Some(file) = files.iter().find(|file| file.path.as_ref() == Some(&path)) {
            return Ok(file.clone());
        }
        if let Some(cutoff) = self.cutoff.as_ref().filter(|cutoff| files.len() >= cutoff.files) {
            return Err(NotOpened::Refused(format!("is not read, since {}", cutoff.cause)));
        }
        let text = text::decode(&self.read(&path)?)?;
        let first_line = files.last().map_or(1, |last| last.first_line + line_breaks(&last.code) + 1);
        let code = without_comments(&text.content, self.dialect);
        Ok(files.push_mut(Arc::new(SourceFile { path: Some(path), first_line, code })).clone())
    }

    pub fn binary(&self, name: &str, line: usize) -> Result<Arc<[u8]>, NotOpened> {
        let path = self.find(name, line)?;
        if let Some(bytes) = self.binaries.borrow().get(&path) {
            return Ok(bytes.clone());
        }
        let bytes: Arc<[u8]> = self.read(&path)?.into();
        self.binaries.borrow_mut().insert(path, bytes.clone());
        Ok(bytes)
    }
}
