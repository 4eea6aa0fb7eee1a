//! Tables that people already have: in source code, in a binary or a ROM, or as a list of values.

mod binary;
mod listing;
mod showcase;
mod source;
mod values;

use std::path::Path;

pub use binary::Location;
pub use source::Dialect;

use crate::files::{self, Error, Need, Result, SOURCE_EXTENSIONS, VALUES_EXTENSIONS, text};
use crate::hardware::{Console, Probe, Target};
use crate::project::{Part, Project, Wiring};
use crate::table::{DataBlock, Table};

/// What a file or a paste holds, before anyone has said what is wanted from it.
#[derive(Debug, Clone)]
pub enum Material {
    Source { text: String, extension: String },
    Values(String),
    Binary(Vec<u8>),
}

/// What is wanted. Whatever is left out is taken from the file, if the file says.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Request {
    pub console: Console,
    pub label: Option<String>,
    pub dmap: Option<u8>,
    pub bbad: Option<u8>,
    /// A whole target, which is the only way to name one on the GBA and DS.
    pub target: Option<Target>,
    pub channel: Option<u8>,
    pub dialect: Option<Dialect>,
    pub defines: Vec<(String, i64)>,
    pub location: Location,
}

/// A table that a source file seems to hold.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Candidate {
    pub label: String,
    pub line: usize,
    /// From the file's own set-up code.
    pub channel: Option<u8>,
    pub target: Option<Target>,
}

#[derive(Debug, Clone, Default)]
pub struct Imported {
    pub tables: Vec<Found>,
    pub blocks: Vec<DataBlock>,
    /// The file's own constant stores to the SNES's video registers.
    video_writes: Vec<(u16, u8)>,
}

#[derive(Debug, Clone)]
pub struct Found {
    pub name: String,
    pub channel: Option<u8>,
    pub wiring: Wiring,
    pub table: Table,
}

impl Candidate {
    pub fn describe(&self) -> String {
        let route = self
            .channel
            .zip(self.target)
            .map(|(channel, target)| format!(", channel {channel} to {}", target.name(Console::Snes)));
        format!("{} (line {}{})", self.label, self.line, route.unwrap_or_default())
    }
}

/// `NAME=VALUE`, where the value is decimal, or has `$`, `0x` or `%` before it.
pub fn parse_define(text: &str) -> std::result::Result<(String, i64), String> {
    let (name, value) = text.split_once('=').ok_or_else(|| format!("{} is not NAME=VALUE", text::quoted(text)))?;
    let (sign, digits) = value.trim().strip_prefix('-').map_or((1, value.trim()), |digits| (-1, digits));
    let (digits, radix) = [("$", 16), ("0x", 16), ("0X", 16), ("%", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((digits.strip_prefix(prefix)?, radix)))
        .unwrap_or((digits, 10));
    let number = u32::from_str_radix(digits, radix).map_err(|_| format!("{} is not a number", text::quoted(value)))?;
    Ok((name.trim().to_owned(), sign * i64::from(number)))
}

impl Material {
    /// `located` says that the user gave an offset or an address, so that the file cannot be text.
    pub fn read(path: &Path, located: bool) -> Result<Self> {
        let extension = files::extension(path);
        if located || ["bin", "dat", "sfc", "smc", "swc", "fig", "gba", "nds"].contains(&extension.as_str()) {
            return files::read(path, files::MAX_FILE_BYTES).map(Self::Binary);
        }
        Ok(Self::from_text(text::read(path)?.content, extension))
    }

    pub fn from_text(text: String, extension: String) -> Self {
        let is_source = SOURCE_EXTENSIONS.contains(&extension.as_str());
        if VALUES_EXTENSIONS.contains(&extension.as_str()) || (!is_source && values::looks_like_values(&text)) {
            Self::Values(text)
        } else {
            Self::Source { text, extension }
        }
    }

    /// Pasted text. Data lines with no label, or a bare list of C values, are given what they need to be a table.
    /// Says whether they were.
    pub fn from_paste(text: &str) -> (Self, bool) {
        let text = text::with_unix_line_ends(text);
        let has_tables =
            |material: &Self| matches!(material.survey(&Request::default()), Ok(Some((_, found))) if !found.is_empty());
        let is_c_list = text.trim_end().ends_with(',') && text.trim_start().starts_with("0x");
        let whole = Self::from_text(text.clone(), String::new());
        if !is_c_list && (matches!(whole, Self::Values(_)) || has_tables(&whole)) {
            return (whole, false);
        }
        let (text, extension) = if is_c_list {
            let is_wide = text.split(',').any(|value| value.trim().len() > "0xFF".len());
            (format!("const {} pasted[] = {{ {text} }};", if is_wide { "u16" } else { "u8" }), "c")
        } else {
            (format!("pasted: {}", text.trim_start_matches([' ', '\t'])), "")
        };
        let labelled = Self::Source { text, extension: extension.to_owned() };
        if has_tables(&labelled) { (labelled, true) } else { (whole, false) }
    }

    /// The dialect of a source file, and its tables.
    pub fn survey(&self, request: &Request) -> Result<Option<(Dialect, Vec<Candidate>)>> {
        let Self::Source { text, extension } = self else { return Ok(None) };
        listing::read(text, extension, request).map(|listing| Some((listing.dialect, listing::candidates(&listing))))
    }

    /// `name` is for a table that has no label.
    pub fn import(&self, name: &str, request: &Request) -> Result<Imported> {
        match self {
            Self::Source { text, extension } => listing::import(&listing::read(text, extension, request)?, request),
            Self::Values(text) => values::import(text, request).map(|table| Imported::single(name, request, table)),
            Self::Binary(bytes) => binary::import(bytes, name, request),
        }
    }
}

impl Request {
    /// What was asked for, filled in from what the file says, and then from the register's usual pattern.
    fn target(&self, dmap: Option<u8>, bbad: Option<u8>) -> Result<Target> {
        let usual =
            |bbad: u8| Probe::at(Console::Snes, 0x2100 | u32::from(bbad)).map(|probe| Target::of(Console::Snes, probe));
        match (self.target, self.dmap.or(dmap), self.bbad.or(bbad)) {
            (Some(target), ..) => Ok(target),
            _ if self.console != Console::Snes => {
                Err(Error::new("does not say where its rows go").needing(Need::Destination))
            }
            (_, Some(dmap), Some(bbad)) => Ok(Target::port(dmap, bbad)),
            (_, None, Some(bbad)) => Ok(usual(bbad).filter(|_| bbad != 0).unwrap_or(Target::port(0, bbad))),
            (_, _, None) => Err(Error::new("does not say which register its table is for").needing(Need::Port)),
        }
    }
}

impl Imported {
    fn single(name: &str, request: &Request, table: Table) -> Self {
        Self {
            tables: vec![Found { name: name.to_owned(), channel: request.channel, wiring: Wiring::default(), table }],
            ..Self::default()
        }
    }

    /// Adds the tables, on their own channels where those are free. Gives the last of them.
    pub fn add_to(&self, project: &mut Project) -> Result<Part> {
        let mut last = Part::Scene;
        for Found { name, channel, wiring, mut table } in self.tables.iter().cloned() {
            table.bring_blocks(&self.blocks, &mut project.blocks);
            let own = channel.filter(|&channel| {
                project.console.channels().contains(&channel)
                    && project.tables.iter().all(|table| table.channel != channel)
            });
            let channel = own
                .or(project.free_channels(0).first().copied())
                .ok_or_else(|| Error::new(format!("no channel is left for {}", text::quoted(&name))))?;
            last = project.add_table(channel, &name, table);
            for table in project.tables.iter_mut().filter(|table| table.channel == channel) {
                table.wiring = wiring;
            }
        }
        Ok(last)
    }

    /// A new project, with a scene in which the tables can be seen to work.
    pub fn to_project(&self, console: Console) -> Result<Project> {
        let mut project = Project::new(console);
        self.add_to(&mut project)?;
        showcase::dress(&mut project, &self.video_writes);
        Ok(project)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{check_damaged, mutated, simulate};

    #[test]
    fn a_table_for_any_usual_target_gets_a_scene_in_which_it_shows() {
        let visible = [
            "BG1HOFS",
            "BG4VOFS",
            "WH0, WH1",
            "WH2, WH3",
            "COLDATA",
            "CGADD, CGDATA",
            "M7A",
            "MOSAIC",
            "INIDISP",
            "TM",
            "TS",
            "CGADSUB",
            "W12SEL",
            "WIN0H",
            "BLDY",
            "BLDALPHA",
            "BG2PA",
            "Colour 0",
        ];
        for console in Console::ALL {
            for (target, _) in Target::choices(console)
                .into_iter()
                .filter(|(target, _)| visible.contains(&target.name(console).as_str()))
            {
                let pictures = [0x23, 0x46].map(|byte| {
                    let unit = if target.name(console).starts_with("CGADD") {
                        vec![9, 9, byte, 0]
                    } else {
                        [byte, byte * 3].repeat(2)[..target.unit_bytes()].to_vec()
                    };
                    let table = Table::new(target, vec![crate::table::Entry::hold(200, &unit)]);
                    simulate(&Imported::single("table", &Request::default(), table).to_project(console).unwrap(), 0)
                        .picture
                });
                assert!(pictures[0] != pictures[1], "{} on {console:?}", target.name(console));
            }
        }
    }

    fn samples() -> Vec<String> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/imports");
        let mut texts: Vec<String> =
            folder.read_dir().unwrap().map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap()).collect();
        texts.sort();
        texts
    }

    #[test]
    fn damaged_input_is_refused_or_gives_tables_that_encode() {
        let inputs = (mutated(samples()), any::<u8>(), 0..64_u32, "(asm|csv|c|)");
        check_damaged(500, inputs, |(text, dmap, offset, extension)| {
            let location = Location { offset: Some(offset), ..Location::default() };
            let request = Request { dmap: Some(dmap), bbad: Some(0x0D), location, ..Request::default() };
            let gives_tables = |material: Material| {
                let found = material.survey(&request).ok().flatten().map(|(_, found)| found).unwrap_or_default();
                let mut count = 0;
                for label in found.into_iter().map(|found| Some(found.label)).chain([None]) {
                    let Ok(imported) = material.import("table", &Request { label, ..request.clone() }) else {
                        continue;
                    };
                    assert!(imported.tables.iter().all(|found| found.table.encode(0, &imported.blocks).is_ok()));
                    count += imported.tables.len();
                }
                count > 0
            };
            assert!(gives_tables(Material::Binary(text.clone().into())));
            gives_tables(Material::from_text(text, extension))
        });
    }
}
