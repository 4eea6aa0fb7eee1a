//! Project files, and telling them from register scripts.

use std::path::{Component, Path, PathBuf};

use ron::extensions::Extensions;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Fault, Owner, Project, ron_text};
use crate::files::{self, Error, Result, text};
use crate::hardware::{Setup, script};

/// The format that this release writes. It is counted apart from the crate's version.
pub const VERSION: u32 = 1;

/// What a command or the app has been given to open.
pub enum Input {
    Project(Box<Project>),
    Script(Setup),
}

pub struct Opened {
    pub input: Input,
    pub text: text::Text,
}

pub fn open(path: &Path) -> Result<Opened> {
    let (text, folder) = (text::read(path)?, files::folder_of(path));
    let is_project = match files::extension(path).as_str() {
        "ron" => true,
        "regs" => false,
        _ => text.content.trim_start().starts_with(['(', '/']),
    };
    let input = if is_project {
        Project::from_ron(&text.content, folder).map(|project| Input::Project(Box::new(project)))
    } else {
        let is_source = ["asm", "s", "inc", "c", "h", "csv"].contains(&files::extension(path).as_str());
        script::parse(&text.content, folder).map(Input::Script).map_err(|error| {
            if is_source {
                Error::new("is not a project or a register script; make a project of it with `import`")
            } else {
                error
            }
        })
    };
    Ok(Opened { input: input.map_err(|error| error.in_file(path))?, text })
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

/// The version that a file states, found without understanding the rest, which a later format may have changed.
fn stated_version(text: &str) -> Option<(usize, u32)> {
    (1..).zip(text.lines()).take(50).find_map(|(number, line)| {
        let line = line.to_ascii_lowercase();
        let value =
            line.trim_start_matches(|letter: char| letter == '(' || letter.is_whitespace()).strip_prefix("version")?;
        Some((number, value.trim_start().strip_prefix(':')?.split([',', ')']).next()?.trim().parse().ok()?))
    })
}

/// Resolves `.` and `..` by the names alone.
fn absolute(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        if part != Component::ParentDir || !clean.pop() {
            clean.push(part);
        }
    }
    clean
}

impl Project {
    /// `folder` is where the file's relative paths start from.
    pub fn from_ron(text: &str, folder: &Path) -> Result<Self> {
        if let Some((line, version)) = stated_version(text).filter(|&(_, version)| version > VERSION) {
            return Err(Error::new(newer_version(version)).on_line(line));
        }
        let mut project: Self = from_ron(text)?;
        if project.version > VERSION {
            return Err(Error::new(newer_version(project.version)));
        }
        project.tidy_and_validate().map_err(|(near, cause)| at_first(text, &near, Error::new(cause)))?;
        project
            .paths_mut()
            .into_iter()
            .for_each(|path| *path = absolute(&folder.join(path.to_string_lossy().replace('\\', "/"))));
        Ok(project)
    }

    /// Paths are written relative to `folder`, so that a project and its art can move together.
    pub fn to_ron(&self, folder: &Path) -> Result<String> {
        let (mut project, folder) = (self.clone(), absolute(folder));
        for path in project.paths_mut() {
            let relative = pathdiff::diff_paths(absolute(path), &folder).unwrap_or_else(|| path.clone());
            *path = relative.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/").into();
        }
        to_ron(&project)
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let text = self.to_ron(files::folder_of(path)).map_err(|error| error.in_file(path))?;
        if text.len() > text::MAX_TEXT_BYTES {
            let cause = format!(
                "would be over the limit of {}, and could not be opened again",
                files::size_text(text::MAX_TEXT_BYTES)
            );
            return Err(Error::new(cause).in_file(path));
        }
        files::write(path, text.as_bytes())
    }

    /// A fault as an error, on the line of `text` that names what has it.
    pub fn explain(&self, fault: &Fault, text: &str) -> Error {
        if fault.owner == Owner::Scene {
            return Error::new(&fault.message);
        }
        let name = self.name_of(fault.owner);
        at_first(text, &format!("name: \"{name}\""), Error::new(format!("{}: {}", text::quoted(&name), fault.message)))
    }
}

fn newer_version(version: u32) -> String {
    format!("the project is in format {version}, from a newer HDMA Lab; this one reads up to format {VERSION}")
}

fn at_first(text: &str, wanted: &str, error: Error) -> Error {
    let wanted = wanted.to_lowercase();
    match text.lines().position(|line| line.to_lowercase().contains(&wanted)) {
        Some(index) => error.on_line(index + 1),
        None => error,
    }
}
