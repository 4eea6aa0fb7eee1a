//! Imports tables that people already have: from source code, a binary, a ROM, a list of values or a picture.
//!
//! An import has three steps. [`Material`] reads a file or a paste and detects its kind. [`Material::import`] extracts
//! the tables that a [`Request`] asks for. [`Imported`] then adds those tables to a project, or builds a new project
//! with a scene from `preview_scene`. Save states hold a whole frame, so they take a separate route through [`state`].
//!
//! Each kind of material has its own reader: `source` and `listing` for code, `binary` for files and ROMs, `values` for
//! CSV, and `gradient` for pictures. `bare_bytes` turns a hex dump into source first, and `lookalikes` catches data
//! that would be misread as a table.
//!
//! Every reader keeps these rules:
//!
//! - The request overrides the file, and the file overrides any default.
//! - Every guess, and all data that is left out, gets a line in the [`Report`].
//! - An error that the user can fix carries a `Need`, so the command line can name a flag and the window can ask.
//! - Input is untrusted. Damaged input is an error, never a panic or unbounded work.

mod bare_bytes;
mod binary;
mod gradient;
mod listing;
mod lookalikes;
mod preview_scene;
mod report;
mod request;
mod source;
pub mod state;
#[cfg(test)]
mod tests;
mod values;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use binary::Location;
pub use report::{Remark, Report};
pub use request::{Request, Route, parse_define};
pub use source::Dialect;
use source::{Listing, Options};

use crate::compile::Resources;
use crate::files::image::{self, Image};
use crate::files::text::{counted, quoted};
use crate::files::{self, Error, Result, SOURCE_EXTENSIONS, VALUES_EXTENSIONS, text};
use crate::hardware::{Console, Target};
use crate::project::settings::{COMPANION_NOTE, companion_path};
use crate::project::{NextLabel, Part, Project, Wiring};
use crate::table::{Data, DataBlock, Rows, Sends, Table, decode, shortest};

/// Advice for a table that exists only while the game runs.
const SAVE_STATE_ADVICE: &str =
    "Save a state in an emulator while the effect is on screen, and open the state: it holds the finished table.";

/// The contents of a file or a paste, sorted by kind, before any table has been chosen.
#[derive(Debug, Clone)]
pub enum Material {
    Source(Source),
    Values(String),
    Binary(Vec<u8>),
    Picture(Image),
}

/// Assembler or C source text.
#[derive(Debug, Clone)]
pub struct Source {
    text: String,
    extension: String,
    path: Option<PathBuf>,
    /// The original text was a plain list of bytes, and `text` is its conversion to `db` lines.
    is_bare_bytes: bool,
    /// Caches the last listing. A whole game is slow to interpret, and choosing another table does not change the
    /// listing.
    cached_listing: RefCell<Option<(Options, Arc<Listing>)>>,
}

/// The dialect of a source file, and the tables that the user can choose from.
#[derive(Debug, Clone)]
pub struct Survey {
    pub dialect: Dialect,
    pub tables: Vec<Candidate>,
    /// The names of the set-up routines, if the file has several effects that compete for a channel.
    pub effects: Vec<String>,
}

/// A label that may be a table.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Candidate {
    pub label: String,
    /// The label's position as text, such as `line 12 of sky.inc`.
    pub place: String,
    /// The channel that the file's set-up code gives the table. `target` comes from the same code.
    pub channel: Option<u8>,
    pub target: Option<Target>,
}

/// The result of an import, not yet added to a project.
#[derive(Debug, Clone, Default)]
pub struct Imported {
    pub tables: Vec<ImportedTable>,
    pub blocks: Vec<DataBlock>,
    /// The paths of the included files that were read.
    pub included: Vec<PathBuf>,
    /// Remarks from reading the file. [`Self::add_to`] returns them along with its own.
    pub report: Report,
    /// The source's stores to the SNES's video registers: the address, and the value if it is a constant.
    video_writes: Vec<(u16, Option<u8>)>,
}

#[derive(Debug, Clone)]
pub struct ImportedTable {
    pub name: String,
    pub channel: Option<u8>,
    pub wiring: Wiring,
    pub table: Table,
    /// The next label in the source, if the table has no terminator before that label.
    pub runs_into: Option<NextLabel>,
    /// The file held only colours, so the palette entry comes from the request.
    pub is_colour_list: bool,
}

impl Candidate {
    pub fn describe(&self) -> String {
        let route = self
            .channel
            .zip(self.target)
            .map(|(channel, target)| format!(", channel {channel} to {}", target.name(Console::Snes)));
        format!("{} ({}{})", self.label, self.place, route.unwrap_or_default())
    }
}

impl ImportedTable {
    fn new(name: &str, table: Table) -> Self {
        Self {
            name: name.to_owned(),
            channel: None,
            wiring: Wiring::default(),
            table,
            runs_into: None,
            is_colour_list: false,
        }
    }

    /// If the table points at data outside the file, marks the data as supplied by the game, and warns.
    fn note_outside_data(&mut self, report: &mut Report) {
        let address = |data: &Data| if let Data::Address(address) = data { Some(*address) } else { None };
        if let Some(first) = self.table.entries.iter().find_map(|entry| address(&entry.data)) {
            self.wiring.data_from_game = true;
            report.warn(format!(
                "{} points at ${first:04X}, which is outside the file. The game is assumed to fill that data in, so the preview shows zeros.",
                quoted(&self.name)
            ));
        }
    }
}

impl Source {
    fn new(text: String, extension: String) -> Self {
        Self { text, extension, path: None, is_bare_bytes: false, cached_listing: RefCell::default() }
    }

    /// Starts a report with the guesses that were made about how to read the text.
    fn report(&self, request: &Request) -> Result<Report> {
        let (listing, mut report) = (self.listing(request)?, Report::default());
        if self.is_bare_bytes {
            report.guess("The text is read as a table's bytes, line counts included.".to_owned());
        } else if request.dialect.is_none() {
            report.guess(format!("The source is read as {}.", listing.dialect.name()));
        }
        if let Some(parent) = listing.files.parent_name() {
            report.guess(format!(
                "The file uses names that it does not define, so it is read as a part of {}.",
                quoted(&parent)
            ));
        }
        Ok(report)
    }

    fn listing(&self, request: &Request) -> Result<Arc<Listing>> {
        let options = Options {
            path: self.path.clone(),
            folders: request.folders.clone(),
            dialect: if self.is_bare_bytes { Some(Dialect::Asar) } else { request.dialect },
            extension: self.extension.clone(),
            defines: request.defines.clone(),
        };
        if let Some((_, listing)) = self.cached_listing.borrow().as_ref().filter(|(known, _)| *known == options) {
            return Ok(listing.clone());
        }
        let listing = source::read_with_parents(&self.text, &options)
            .map_err(|fault| Error::new(fault.cause).on_line(fault.line))?;
        Ok(self.cached_listing.borrow_mut().insert((options, Arc::new(listing))).1.clone())
    }
}

impl Material {
    /// Reads a file and detects its kind. `is_located` means that the user gave an offset or an address, which implies
    /// a binary.
    pub fn read(path: &Path, is_located: bool) -> Result<Self> {
        let extension = files::extension(path);
        if is_located || ["bin", "dat"].contains(&extension.as_str()) || Console::is_rom_extension(&extension) {
            return files::read(path, files::MAX_FILE_BYTES).map(Self::Binary);
        }
        if image::is_picture(&files::read_start(path, 32)) {
            let picture = Image::decode(&files::read(path, files::MAX_FILE_BYTES)?);
            return picture.map(Self::Picture).map_err(|error| error.in_file(path));
        }
        let (mut path, mut content) = (path.to_owned(), text::read(path)?.content);
        if content.contains(COMPANION_NOTE) {
            path = companion_path(&path);
            content = text::read(&path)?.content;
        }
        Ok(match Self::from_text(content, files::extension(&path)) {
            Self::Source(source) => Self::Source(Source { path: Some(path), ..source }),
            other => other,
        })
    }

    pub fn from_text(text: String, extension: String) -> Self {
        let is_source = SOURCE_EXTENSIONS.contains(&extension.as_str());
        if VALUES_EXTENSIONS.contains(&extension.as_str()) {
            Self::Values(text)
        } else if let Some(source) = bare_bytes::as_source(&text) {
            Self::Source(Source { is_bare_bytes: true, ..Source::new(source, extension) })
        } else if !is_source && values::looks_like_values(&text) {
            Self::Values(text)
        } else {
            Self::Source(Source::new(text, extension))
        }
    }

    /// Detects the kind of pasted text. Also returns whether the text is table data with no label.
    pub fn from_paste(text: &str) -> (Self, bool) {
        let text = text::with_unix_line_ends(text);
        if let Some(array) = bare_bytes::as_c_array(&text) {
            return (Self::Source(Source::new(array, "c".to_owned())), true);
        }
        let material = Self::from_text(text, String::new());
        let is_unlabelled = matches!(&material, Self::Source(source) if source.listing(&Request::default()).is_ok_and(|listing| listing.is_unlabelled));
        (material, is_unlabelled)
    }

    /// Lists the tables in a source file. Returns `None` for other kinds of material.
    pub fn survey(&self, request: &Request) -> Result<Option<Survey>> {
        let Self::Source(source) = self else { return Ok(None) };
        let listing = source.listing(request)?;
        Ok(Some(Survey {
            dialect: listing.dialect,
            tables: listing::candidates(&listing),
            effects: listing::effect_routines(&listing),
        }))
    }

    /// Extracts the requested tables. A table with no label of its own is called `name`.
    pub fn import(&self, name: &str, request: &Request) -> Result<Imported> {
        match self {
            Self::Source(source) => listing::import(&*source.listing(request)?, request, source.report(request)?),
            Self::Values(text) => values::import(text, name, request),
            Self::Picture(image) => gradient::import_picture(image, name, request),
            Self::Binary(bytes) => binary::import(bytes, name, request),
        }
    }
}

impl Imported {
    /// Encodes each set of rows as the shortest table. The first table gets the requested channel.
    fn from_rows(all: impl IntoIterator<Item = (String, Target, Rows)>, request: &Request, report: Report) -> Self {
        let mut channel = request.channel;
        let found = |(name, target, mut rows): (String, Target, Rows)| {
            let table = if request.console.has_flat_tables() {
                rows.pad_to(request.console.screen_size().1 + 1);
                Table::flat(target, rows.bytes)
            } else {
                decode(&shortest(&rows, Sends::WhenChanged), target)
            };
            ImportedTable { channel: channel.take(), ..ImportedTable::new(&name, table) }
        };
        Self { tables: all.into_iter().map(found).collect(), report, ..Self::default() }
    }

    /// Adds the tables to a project, each on its requested channel if that is free. Returns the last table added.
    pub fn add_to(&self, project: &mut Project) -> Result<(Part, Report)> {
        let console = project.console;
        let mut report = self.report.clone();
        let mut last = Part::Scene;
        for ImportedTable { name, channel: requested, wiring, mut table, runs_into, .. } in self.tables.iter().cloned()
        {
            table.bring_blocks(&self.blocks, &mut project.blocks);
            let kept_channel = requested.filter(|&channel| {
                console.channels().contains(&channel) && project.tables.iter().all(|table| table.channel != channel)
            });
            let channel = kept_channel
                .or(project.free_channels(0).first().copied())
                .ok_or_else(|| Error::new(format!("no channel is left for {}", quoted(&name))))?;
            let lines = counted(table.spans(0).last().map_or(0, |span| span.end), "line");
            let route =
                format!("{} on {}", table.target.describe(console), console.channel_name(channel).to_lowercase());
            report.add(Remark::Imported, format!("{}: {lines} to {route}.", quoted(&name)));
            if let Some(requested) = requested.filter(|_| kept_channel.is_none()) {
                report.warn(format!("{} was moved, because channel {requested} is not free.", quoted(&name)));
            }
            last = project.add_table(channel, &name, table);
            if let Part::Table(index) = last {
                project.tables[index].wiring = wiring;
                project.tables[index].runs_into = runs_into;
            }
        }
        Ok((last, report))
    }

    /// Creates a project with the tables, and a scene in which their effect is visible.
    pub fn to_project(&self, title: &str, console: Console, resources: &mut Resources) -> Result<(Project, Report)> {
        let mut project = Project { title: title.to_owned(), ..Project::new(console) };
        let (_, mut report) = self.add_to(&mut project)?;
        preview_scene::build(&mut project, &self.video_writes, resources, &mut report);
        Ok((project, report))
    }
}
