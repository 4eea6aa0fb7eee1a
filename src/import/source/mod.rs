//! Reads assembler or C source into labelled data.
//!
//! The source is interpreted as its own tool would do it, in as many passes as its forward references need. What
//! cannot be known becomes a [`Cell::Unknown`], which matters only if a table reaches it.

use strum::{EnumIter, VariantArray};

mod assembly;
mod c;
mod defines;
mod detect;
mod expression;
mod find;
mod includes;
mod limits;
mod output;
mod parents;
mod pass;
mod registers;
mod symbols;
#[cfg(test)]
mod tests;
mod text;
mod value;

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

pub use includes::SourceMap;
use includes::{Cutoff, Includes};
pub use parents::read_with_parents;

#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumIter, VariantArray)]
pub enum Dialect {
    Asar,
    Ca65,
    Wla,
    Tass64,
    Bass,
    C,
}

impl Dialect {
    pub fn name(self) -> &'static str {
        match self {
            Self::Asar => "asar",
            Self::Ca65 => "ca65",
            Self::Wla => "wla",
            Self::Tass64 => "64tass",
            Self::Bass => "bass",
            Self::C => "c",
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Options {
    /// Where the source is, for its includes. They are also looked for in `folders`.
    pub path: Option<PathBuf>,
    pub folders: Vec<PathBuf>,
    /// `None` detects the dialect.
    pub dialect: Option<Dialect>,
    /// The file's extension in lower case, a hint for detection.
    pub extension: String,
    /// Values for symbols that the source leaves undefined or unknown. Asar's `!` is optional.
    pub defines: Vec<(String, i64)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SourceError {
    /// Counted from 1, and on through the included files; see [`SourceMap`].
    pub line: usize,
    pub cause: String,
    /// A symbol that would mend the fault if it were in [`Options::defines`].
    pub missing_symbol: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AddressPart {
    Low,
    High,
    Bank,
}

/// The position of a cell that exists in [`Listing::runs`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place {
    pub run: usize,
    pub offset: usize,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cell {
    Byte(u8),
    /// One byte of a pointer to data in this file, with any addend applied.
    Address(Place, AddressPart),
    /// Where even the size is unknown, as with a missing `incbin` file, this is the last cell of its run.
    Unknown(Arc<SourceError>),
}

/// Contiguous data.
#[derive(Debug, Clone, Default)]
pub struct Run {
    pub cells: Vec<Cell>,
    /// The source line of each cell.
    pub lines: Vec<usize>,
    /// The bytes of the value that each cell is part of.
    pub widths: Vec<u8>,
    /// The offsets of values that lost their high bits, each with the whole value.
    pub cut_values: Vec<(usize, i64)>,
    /// It is only reserved, and holds zeros where the code stores no constant.
    pub is_ram: bool,
    /// The offsets that code stores to, each with the line that does.
    pub stores: Vec<(usize, usize)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LabelKind {
    Data,
    /// It only tells the ROM address, as a disassembly's labels on every line do.
    Address,
    /// On an included binary, which is more often art than a table.
    Asset,
    Ram,
}

#[derive(Debug, Clone)]
pub struct Label {
    pub kind: LabelKind,
    /// How many levels of local label it is below an ordinary one.
    pub level: usize,
    /// Fully qualified, as the dialect spells it.
    pub name: String,
    pub line: usize,
    pub place: Place,
}

/// What the source's own code stores to one channel's registers.
#[derive(Debug, Clone)]
pub struct ChannelSetup {
    pub channel: u8,
    pub dmap: Option<u8>,
    pub bbad: Option<u8>,
    pub table: Option<Place>,
    /// The channel reads a copy of `table` that the code makes in RAM.
    pub is_copy: bool,
    /// The channel is pointed at RAM, by a number.
    pub is_in_ram: bool,
    /// Only if it is a plain number.
    pub indirect_bank: Option<u8>,
    /// An index into [`Listing::routines`].
    pub routine: usize,
}

#[derive(Debug, Clone, Default)]
pub struct Routine {
    /// Code before any label has none.
    pub name: String,
    pub line: usize,
    /// Stores to $2100-$2133 in order, with the value where it is a constant.
    pub video_writes: Vec<(u16, Option<u8>)>,
}

/// A name that a user might take for a table's, and that has no data.
#[derive(Debug, Clone)]
pub struct HiddenLabel {
    pub name: String,
    pub line: usize,
    pub cause: Hidden,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Hidden {
    /// With the name of the macro, which is never called.
    InMacro(String),
    /// An array of another file's, which this one stores to.
    FilledByCode,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Included {
    Source,
    /// C's `<name>`, which is seldom at hand. What a table usually needs of one is built in.
    SystemHeader,
    Binary,
}

#[derive(Debug, Clone)]
pub struct Unopened {
    pub kind: Included,
    /// Another folder might have it.
    pub is_missing: bool,
    pub fault: SourceError,
}

#[derive(Debug, Clone)]
pub struct Listing {
    pub dialect: Dialect,
    pub runs: Vec<Run>,
    /// Data labels only, in source order.
    pub labels: Vec<Label>,
    /// The source is bare data, and its labels were made up for it.
    pub is_unlabelled: bool,
    /// The source uses a macro or a symbol that nothing defines.
    pub lacks_definitions: bool,
    pub hidden_labels: Vec<HiddenLabel>,
    /// Every set-up, in the order of the routines.
    pub channels: Vec<ChannelSetup>,
    pub routines: Vec<Routine>,
    pub files: SourceMap,
    /// The files that were opened besides the source, and why others were not.
    pub included: Vec<PathBuf>,
    pub unopened: Vec<Unopened>,
}

/// Reads decoded text with `\n` line ends. Fails only at a limit or on a block that never ends.
fn read(text: &str, options: &Options) -> Result<Listing, SourceError> {
    let dialect = options.dialect.unwrap_or_else(|| detect::dialect(text, &options.extension));
    let mut cutoff = None;
    loop {
        let is_retry = cutoff.is_some();
        let includes = Rc::new(Includes::new(text, dialect, options, cutoff));
        let fault = match read_with(&includes, dialect, options) {
            Ok(listing) => return Ok(listing),
            Err(fault) => fault,
        };
        // The table may come before the file that is at fault, or need no other file at all.
        let shorter = includes.cutoff_for(&fault).filter(|cutoff| cutoff.files > 0).ok_or(fault)?;
        cutoff = Some(Cutoff { files: if is_retry { 1 } else { shorter.files }, ..shorter });
    }
}

fn read_with(includes: &Rc<Includes>, dialect: Dialect, options: &Options) -> Result<Listing, SourceError> {
    let main = includes.main();
    if dialect == Dialect::C {
        return pass::settle(dialect, options, includes, |pass| c::interpret(pass, &main));
    }
    let storage = assembly::Storage::default();
    let program = assembly::Program::new(&storage, dialect);
    let statements = program.statements(&main)?;
    pass::settle(dialect, options, includes, |pass| {
        assembly::interpret(pass, statements, &|file| program.statements(file))
    })
}
