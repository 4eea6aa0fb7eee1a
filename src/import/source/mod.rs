//! Interprets assembler or C source, and returns its labelled data and HDMA set-up code as a [`Listing`].
//!
//! `detect` picks the dialect. `assembly` or `c` then interprets the source as the real tool would, and `pass` repeats
//! that until forward references settle. Both interpreters share `expression`, `symbols` and `defines`. They send data
//! to `output`, and register stores to `registers`.
//!
//! Rules:
//!
//! - A value is either what the real tool would produce, or unknown. It is never guessed. An unknown value becomes a
//!   [`Cell::Unknown`] that carries its error, which is reported only if a table needs that cell.
//! - Nothing is linked, so a label's address stays symbolic. Data is kept in contiguous [`Run`]s. An instruction, a new
//!   origin or output of unknown size ends the current run.
//! - Line numbers continue from one included file to the next, so a number also identifies its file.
//! - Source is untrusted. Any work that can grow faster than the text must be charged to the meter in `limits`.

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
    /// The source's path. Included files are looked for beside it, and then in `folders`.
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
    /// The line number, counted from 1 and continuing through included files; see [`SourceMap`].
    pub line: usize,
    pub cause: String,
    /// A symbol that the user could add to [`Options::defines`] to fix the error.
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

/// One byte of the source's data.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cell {
    Byte(u8),
    /// One byte of a pointer to data in this file, with any addend applied.
    Address(Place, AddressPart),
    /// A byte of unknown value. If the size is unknown too, as with a missing `incbin` file, this cell ends its run.
    Unknown(Arc<SourceError>),
}

/// A contiguous sequence of data bytes.
#[derive(Debug, Clone, Default)]
pub struct Run {
    pub cells: Vec<Cell>,
    /// The source line of each cell.
    pub lines: Vec<usize>,
    /// For each cell, the size in bytes of the value that it belongs to.
    pub widths: Vec<u8>,
    /// The offset and the full value of each value that lost its high bits.
    pub truncated_values: Vec<(usize, i64)>,
    /// The run is reserved RAM. Its cells are zero, except where the code stores a constant.
    pub is_ram: bool,
    /// The offset and the source line of each store that the code makes to this run.
    pub stores: Vec<(usize, usize)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LabelKind {
    Data,
    /// A label that only gives a ROM address. Some disassemblies put one on every line.
    Address,
    /// A label on an included binary, which is more often art than a table.
    Asset,
    Ram,
}

#[derive(Debug, Clone)]
pub struct Label {
    pub kind: LabelKind,
    /// The nesting depth: 0 for an ordinary label, 1 for a local label under it, and so on.
    pub level: usize,
    /// Fully qualified, as the dialect spells it.
    pub name: String,
    pub line: usize,
    pub place: Place,
}

/// The values that the source's code stores to one channel's registers.
#[derive(Debug, Clone)]
pub struct ChannelSetup {
    pub channel: u8,
    pub dmap: Option<u8>,
    pub bbad: Option<u8>,
    pub table: Option<Place>,
    /// The channel reads a copy of `table` that the code makes in RAM.
    pub is_copy: bool,
    /// The channel's table address is a plain number that lies in RAM.
    pub is_in_ram: bool,
    /// The indirect bank, if the code stores it as a plain number.
    pub indirect_bank: Option<u8>,
    /// An index into [`Listing::routines`].
    pub routine: usize,
}

#[derive(Debug, Clone, Default)]
pub struct Routine {
    /// The routine's label. Empty for code before the first label.
    pub name: String,
    pub line: usize,
    /// Stores to $2100-$2133 in order, with the value where it is a constant.
    pub video_writes: Vec<(u16, Option<u8>)>,
}

/// A name that looks like a table's but has no data. It is kept so that an error can explain why.
#[derive(Debug, Clone)]
pub struct HiddenLabel {
    pub name: String,
    pub line: usize,
    pub cause: Hidden,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Hidden {
    /// The label is inside this macro, which is never called.
    InMacro(String),
    /// The name is an array that another file defines and this file stores to.
    FilledByCode,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Included {
    Source,
    /// C's `<name>`, which is seldom available. The types and macros that tables usually need are built in.
    SystemHeader,
    Binary,
}

/// An included file that could not be opened.
#[derive(Debug, Clone)]
pub struct Unopened {
    pub kind: Included,
    /// The file was not found, so another include folder might fix the error.
    pub is_missing: bool,
    pub fault: SourceError,
}

#[derive(Debug, Clone)]
pub struct Listing {
    pub dialect: Dialect,
    pub runs: Vec<Run>,
    /// Data labels only, in source order.
    pub labels: Vec<Label>,
    /// The source has data but no labels, so labels were generated for it.
    pub is_unlabelled: bool,
    /// The source uses a macro or a symbol that nothing defines.
    pub lacks_definitions: bool,
    pub hidden_labels: Vec<HiddenLabel>,
    /// Every channel set-up, ordered by routine.
    pub channels: Vec<ChannelSetup>,
    pub routines: Vec<Routine>,
    pub files: SourceMap,
    /// The included files that were opened.
    pub included: Vec<PathBuf>,
    pub unopened: Vec<Unopened>,
}

/// Interprets decoded text with `\n` line ends. Fails only if a limit is exceeded or a block is never closed.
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
        // Retry without the include that failed, and then without any includes, since the table may not need them.
        let shorter = includes.cutoff_for(&fault).filter(|cutoff| cutoff.files > 0).ok_or(fault)?;
        cutoff = Some(Cutoff { files: if is_retry { 1 } else { shorter.files }, ..shorter });
    }
}

fn read_with(includes: &Rc<Includes>, dialect: Dialect, options: &Options) -> Result<Listing, SourceError> {
    let main = includes.main();
    if dialect == Dialect::C {
        return pass::run_passes(dialect, options, includes, |pass| c::interpret(pass, &main));
    }
    let storage = assembly::Storage::default();
    let program = assembly::Program::new(&storage, dialect);
    let statements = program.statements(&main)?;
    pass::run_passes(dialect, options, includes, |pass| {
        assembly::interpret(pass, statements, &|file| program.statements(file))
    })
}
