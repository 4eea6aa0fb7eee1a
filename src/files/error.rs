//! The error type for anything that a user's input can cause.

use std::fmt;
use std::path::{Path, PathBuf};

/// The result of anything that depends on a user's input.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, and where. It displays as `file:line: cause`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
    need: Option<Box<Need>>,
}

/// Missing information that the user can supply. The command line names a flag for it, and the window shows a field.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Need {
    /// The register that an SNES table writes.
    Port,
    /// The address that a GBA or DS table writes.
    Destination,
    /// Whether imported colours go to the fixed colour or to a palette entry.
    ColourTarget,
    /// Which of these labels is the table to import.
    Label(Vec<String>),
    /// The value of a symbol that the source uses and does not define.
    Symbol(String),
    /// The folder of an included file. If only one symbol is needed from that file, defining the symbol also works.
    Folder(Option<String>),
    /// Whether a ROM is LoROM or HiROM.
    Mapping,
    /// The ROM that a save state was made with.
    Rom,
}

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { file: None, line: None, cause: cause.to_string(), need: None }
    }

    pub(crate) fn needing(self, need: Need) -> Self {
        Self { need: Some(Box::new(need)), ..self }
    }

    pub(crate) fn need(&self) -> Option<&Need> {
        self.need.as_deref()
    }

    pub(crate) fn with_advice(self, advice: &str) -> Self {
        Self { cause: format!("{}; {advice}", self.cause), ..self }
    }

    pub(crate) fn cause(&self) -> &str {
        &self.cause
    }

    /// Names the file, unless the error already names one that is nearer the cause.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.file.get_or_insert_with(|| path.to_owned());
        self
    }

    pub(crate) fn on_line(mut self, line: usize) -> Self {
        self.line.get_or_insert(line);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(out, "{}:{line}: ", file.display())?,
            (Some(file), None) => write!(out, "{}: ", file.display())?,
            (None, Some(line)) => write!(out, "line {line}: ")?,
            (None, None) => {}
        }
        out.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

impl From<String> for Error {
    fn from(cause: String) -> Self {
        Self::new(cause)
    }
}
