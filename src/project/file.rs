//! Loads and saves project files, and tells them from register scripts.

use std::path::{Path, PathBuf};

use ron::extensions::Extensions;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::ron_text::{self, Selector};
use super::{Fault, Part, Project};
use crate::files::{self, Error, Result, SOURCE_EXTENSIONS, VALUES_EXTENSIONS, paths, text};
use crate::hardware::{Setup, script};

/// The format version that this release writes. It is independent of the crate's version.
pub const VERSION: u32 = 3;

/// The parsed contents of an opened file.
pub enum Contents {
    Project(Box<Project>),
    Script(Setup),
}

pub struct Opened {
    pub contents: Contents,
    pub text: text::Text,
    /// The pictures and data files that the project or script reads.
    pub linked: Vec<PathBuf>,
}

pub fn open(path: &Path) -> Result<Opened> {
    let text = text::read(path)?;
    let folder = files::folder_of(path);
    let extension = files::extension(path);
    let is_project = match extension.as_str() {
        "ron" => true,
        "regs" => false,
        _ => text.content.trim_start().starts_with(['(', '/']),
    };
    let read = if is_project {
        Project::from_ron(&text.content, folder)
            .map(|project| (project.linked_files(), Contents::Project(Box::new(project))))
    } else {
        script::parse_with_files(&text.content, folder).map(|(setup, linked)| (linked, Contents::Script(setup)))
    };
    match read {
        Ok((linked, contents)) => Ok(Opened { contents, text, linked }),
        Err(_) if SOURCE_EXTENSIONS.iter().chain(&VALUES_EXTENSIONS).any(|source| *source == extension) => {
            Err(Error::new("is not a project or a register script; make a project of it with `import`").in_file(path))
        }
        Err(error) => Err(error.in_file(path)),
    }
}

/// Whether a file is a project or a register script, judged by its extension or else by its first lines.
pub fn is_document(path: &Path) -> bool {
    let looks_like_document =
        |text: text::Text| stated_version(&text.content).is_some() || script::is_script(&text.content);
    matches!(files::extension(path).as_str(), "ron" | "regs")
        || (path.is_file() && text::read(path).is_ok_and(looks_like_document))
}

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

pub fn from_ron<T: DeserializeOwned>(text: &str) -> Result<T> {
    options()
        .from_str(&ron_text::with_lower_case_names(text))
        .map_err(|error| Error::new(error.code).on_line(error.span.end.line))
}

pub fn to_ron(value: &impl Serialize) -> Result<String> {
    let style = ron::ser::PrettyConfig::new().new_line("\n");
    options().to_string_pretty(value, style).map(|pretty| ron_text::compacted(&pretty)).map_err(Error::new)
}

/// Returns the line number and value of a file's `version`. The rest is not parsed, as a later format may differ.
fn stated_version(text: &str) -> Option<(usize, u32)> {
    (1..).zip(text.lines()).take(50).find_map(|(number, line)| {
        let line = line.to_ascii_lowercase();
        let value =
            line.trim_start_matches(|letter: char| letter == '(' || letter.is_whitespace()).strip_prefix("version")?;
        Some((number, value.trim_start().strip_prefix(':')?.split([',', ')']).next()?.trim().parse().ok()?))
    })
}

impl Project {
    /// Parses and validates a project. Its relative paths are resolved against `folder`.
    pub fn from_ron(text: &str, folder: &Path) -> Result<Self> {
        if let Some((line, version)) = stated_version(text).filter(|&(_, version)| version > VERSION) {
            return Err(Error::new(newer_version_message(version)).on_line(line));
        }
        let mut project: Self = from_ron(text)?;
        if project.version > VERSION {
            return Err(Error::new(newer_version_message(project.version)));
        }
        project.split_long_arrays();
        project.validate().map_err(|flaw| with_line(text, &flaw.location, Error::new(flaw.cause)))?;
        project.normalise();
        project.sync_inputs();
        // Each version so far has only added fields that may be left out.
        project.version = VERSION;
        for path in project.paths_mut() {
            *path = paths::absolute(path, folder);
        }
        Ok(project)
    }

    /// Paths are written relative to `folder`, so that a project and its art can move together.
    pub fn to_ron(&self, folder: &Path) -> Result<String> {
        let mut project = self.clone();
        for path in project.paths_mut() {
            *path = paths::relative(path, folder);
        }
        to_ron(&project)
    }

    /// Like [`Self::to_ron`], but fails if the text could not be opened again.
    pub fn to_checked_ron(&self, folder: &Path) -> Result<String> {
        let text = self.to_ron(folder)?;
        let cause = if text.len() > text::MAX_TEXT_BYTES {
            format!("it would be over the limit of {}", files::size_text(text::MAX_TEXT_BYTES))
        } else if let Err(error) = Self::from_ron(&text, folder) {
            error.cause().to_owned()
        } else {
            return Ok(text);
        };
        Err(Error::new(format!("is not written, since it could not be opened again: {cause}")))
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        files::check_not_an_input(path, &self.linked_files())?;
        let text = self.to_checked_ron(files::folder_of(path)).map_err(|error| error.in_file(path))?;
        files::write(path, text.as_bytes())
    }

    /// Turns a fault into an error that cites the line of `text` on which the faulty part starts.
    pub fn explain(&self, fault: &Fault, text: &str) -> Error {
        let location = match fault.part {
            Part::Scene => return Error::new(&fault.message),
            Part::Effect(index) => Selector::item("effects", index),
            Part::Action(index) => Selector::item("actions", index),
            // Loading sorts the tables by channel, so a table's index may differ from its position in the file.
            Part::Table(index) => {
                let stored = from_ron::<Self>(text).map(|stored| stored.tables).unwrap_or_default();
                let position = stored.iter().position(|table| table.channel == self.tables[index].channel);
                Selector::item("channels", position.unwrap_or(index))
            }
        };
        let cause = format!("{}: {}", text::quoted(&self.name_of(fault.part)), fault.message);
        with_line(text, &location, Error::new(cause))
    }
}

fn newer_version_message(version: u32) -> String {
    format!("the project is in format {version}, from a newer HDMA Lab; this one reads up to format {VERSION}")
}

fn with_line(text: &str, location: &[Selector], error: Error) -> Error {
    match ron_text::line_of(text, location) {
        Some(line) => error.on_line(line),
        None => error,
    }
}
