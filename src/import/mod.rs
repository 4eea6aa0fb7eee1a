//! Tables that people already have: in source code, in a binary or a ROM, or as a list of values or colours.

mod bare_bytes;
mod binary;
mod gradient;
mod listing;
mod lookalikes;
mod report;
mod request;
mod showcase;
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

/// What to do about a table that only the running game has.
const WAY_ROUND: &str =
    "Save a state in an emulator while the effect shows, and open that: it holds the finished table.";

/// What a file or a paste holds, before anyone has said what is wanted from it.
#[derive(Debug, Clone)]
pub enum Material {
    Source(Source),
    Values(String),
    Binary(Vec<u8>),
    Picture(Image),
}

#[derive(Debug, Clone)]
pub struct Source {
    text: String,
    extension: String,
    path: Option<PathBuf>,
    /// The text was bare bytes, which have been made into `db` lines.
    is_bare_bytes: bool,
    /// A whole game takes a while to read, and choosing another table does not change it.
    last_read: RefCell<Option<(Options, Arc<Listing>)>>,
}

/// What a source file seems to hold.
#[derive(Debug, Clone)]
pub struct Survey {
    pub dialect: Dialect,
    pub tables: Vec<Candidate>,
    /// The routines that each set up an effect, if there is more than one.
    pub effects: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Candidate {
    pub label: String,
    /// Its line, in words.
    pub place: String,
    /// From the file's own set-up code.
    pub channel: Option<u8>,
    pub target: Option<Target>,
}

#[derive(Debug, Clone, Default)]
pub struct Imported {
    pub tables: Vec<Found>,
    pub blocks: Vec<DataBlock>,
    /// The other files that were read.
    pub included: Vec<PathBuf>,
    /// What there is to say before the tables have a project.
    pub report: Report,
    /// The file's own stores to the SNES's video registers.
    video_writes: Vec<(u16, Option<u8>)>,
}

#[derive(Debug, Clone)]
pub struct Found {
    pub name: String,
    pub channel: Option<u8>,
    pub wiring: Wiring,
    pub table: Table,
    pub runs_into: Option<NextLabel>,
    /// The file gave only colours, so the palette entry is the request's.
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

impl Found {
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

    /// Marks a table whose pointers lead to what the file does not hold.
    fn note_outside_data(&mut self, report: &mut Report) {
        let address = |data: &Data| if let Data::Address(address) = data { Some(*address) } else { None };
        if let Some(first) = self.table.entries.iter().find_map(|entry| address(&entry.data)) {
            self.wiring.data_from_game = true;
            report.warn(format!(
                "{} points at ${first:04X}, which the file does not hold. It is taken for data that the game fills in, and is zero here.",
                quoted(&self.name)
            ));
        }
    }
}

impl Source {
    fn new(text: String, extension: String) -> Self {
        Self { text, extension, path: None, is_bare_bytes: false, last_read: RefCell::default() }
    }

    /// Says how the text was read.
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
        if let Some((_, listing)) = self.last_read.borrow().as_ref().filter(|(known, _)| *known == options) {
            return Ok(listing.clone());
        }
        let listing = source::read_with_parents(&self.text, &options)
            .map_err(|fault| Error::new(fault.cause).on_line(fault.line))?;
        Ok(self.last_read.borrow_mut().insert((options, Arc::new(listing))).1.clone())
    }
}

impl Material {
    /// `located` says that the user gave an offset or an address, so that the file cannot be text.
    pub fn read(path: &Path, located: bool) -> Result<Self> {
        let extension = files::extension(path);
        if located || ["bin", "dat"].contains(&extension.as_str()) || Console::is_rom_extension(&extension) {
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

    /// Pasted text, and whether it is a table's data with no label. A bare list of C values counts as that.
    pub fn from_paste(text: &str) -> (Self, bool) {
        let text = text::with_unix_line_ends(text);
        if text.trim_end().ends_with(',') && text.trim_start().starts_with("0x") {
            let is_wide = text.split(',').any(|value| value.trim().len() > "0xFF".len());
            let array = format!("const {} pasted[] = {{ {text} }};", if is_wide { "u16" } else { "u8" });
            return (Self::Source(Source::new(array, "c".to_owned())), true);
        }
        let material = Self::from_text(text, String::new());
        let is_unlabelled = matches!(&material, Self::Source(source) if source.listing(&Request::default()).is_ok_and(|listing| listing.is_unlabelled));
        (material, is_unlabelled)
    }

    /// What a source file holds.
    pub fn survey(&self, request: &Request) -> Result<Option<Survey>> {
        let Self::Source(source) = self else { return Ok(None) };
        let listing = source.listing(request)?;
        Ok(Some(Survey {
            dialect: listing.dialect,
            tables: listing::candidates(&listing),
            effects: listing::effects(&listing),
        }))
    }

    /// `name` is for a table that has no label.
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
    /// The shortest table for each name, target and rows. The first gets the channel that was asked for.
    fn of_rows(all: impl IntoIterator<Item = (String, Target, Rows)>, request: &Request, report: Report) -> Self {
        let mut channel = request.channel;
        let found = |(name, target, mut rows): (String, Target, Rows)| {
            let table = if request.console.has_flat_tables() {
                rows.pad_to(request.console.screen_size().1 + 1);
                Table::flat(target, rows.bytes)
            } else {
                decode(&shortest(&rows, Sends::WhenChanged), target)
            };
            Found { channel: channel.take(), ..Found::new(&name, table) }
        };
        Self { tables: all.into_iter().map(found).collect(), report, ..Self::default() }
    }

    /// Adds the tables, on their own channels where those are free. Gives the last of them.
    pub fn add_to(&self, project: &mut Project) -> Result<(Part, Report)> {
        let console = project.console;
        let mut report = self.report.clone();
        let mut last = Part::Scene;
        for Found { name, channel: wish, wiring, mut table, runs_into, .. } in self.tables.iter().cloned() {
            table.bring_blocks(&self.blocks, &mut project.blocks);
            let own = wish.filter(|&channel| {
                console.channels().contains(&channel) && project.tables.iter().all(|table| table.channel != channel)
            });
            let channel = own
                .or(project.free_channels(0).first().copied())
                .ok_or_else(|| Error::new(format!("no channel is left for {}", quoted(&name))))?;
            let lines = counted(table.spans(0).last().map_or(0, |span| span.end), "line");
            let route =
                format!("{} on {}", table.target.describe(console), console.channel_name(channel).to_lowercase());
            report.add(Remark::CameIn, format!("{}: {lines} to {route}.", quoted(&name)));
            if let Some(wish) = wish.filter(|_| own.is_none()) {
                report.warn(format!("{} is for channel {wish}, which is not free.", quoted(&name)));
            }
            last = project.add_table(channel, &name, table);
            if let Part::Table(index) = last {
                project.tables[index].wiring = wiring;
                project.tables[index].runs_into = runs_into;
            }
        }
        Ok((last, report))
    }

    /// A new project, with a scene in which the tables can be seen to work.
    pub fn to_project(&self, title: &str, console: Console, resources: &mut Resources) -> Result<(Project, Report)> {
        let mut project = Project { title: title.to_owned(), ..Project::new(console) };
        let (_, mut report) = self.add_to(&mut project)?;
        showcase::dress(&mut project, &self.video_writes, resources, &mut report);
        Ok((project, report))
    }
}
