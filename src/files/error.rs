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

/// Something that a file leaves open and the user can supply. Each front end says how, in its own terms.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Need {
    /// The register that an SNES table writes.
    Port,
    /// Where a GBA or DS table's rows go.
    Destination,
    /// The fixed colour or a palette entry, for colours to go to.
    ColourTarget,
    /// One of these.
    Label(Vec<String>),
    Symbol(String),
    /// The folder of an included file. Or else the symbol that is wanted from it, if it is only that.
    Folder(Option<String>),
    Mapping,
    /// The game that a save state is from.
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
