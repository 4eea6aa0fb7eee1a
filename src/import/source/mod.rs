//! Reads assembler or C source into labelled data.
//!
//! The source is interpreted as its own tool would do it, in as many passes as its forward references need. What
//! cannot be known becomes a [`Cell::Unknown`], which matters only if a table reaches it.

mod assembly;
mod c;
mod defines;
mod detect;
mod expression;
mod find;
mod limits;
mod output;
mod pass;
mod registers;
mod symbols;
#[cfg(test)]
mod tests;
mod text;
mod value;

use std::sync::Arc;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Asar,
    Ca65,
    Wla,
    Tass64,
    Bass,
    C,
}

impl Dialect {
    pub const ALL: [Self; 6] = [Self::Asar, Self::Ca65, Self::Wla, Self::Tass64, Self::Bass, Self::C];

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

#[derive(Debug, Clone, Default)]
pub struct Options {
    /// `None` detects the dialect.
    pub dialect: Option<Dialect>,
    /// The file's extension in lower case, a hint for detection.
    pub extension: String,
    /// Values for symbols that the source leaves undefined or unknown. Asar's `!` is optional.
    pub defines: Vec<(String, i64)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SourceError {
    /// Counted from 1.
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
    /// Where even the size is unknown, as with `incbin`, this is the last cell of its run.
    Unknown(Arc<SourceError>),
}

/// Contiguous data.
#[derive(Debug, Clone)]
pub struct Run {
    pub cells: Vec<Cell>,
    /// The source line of each cell.
    pub lines: Vec<usize>,
}

#[derive(Debug, Clone)]
pub struct Label {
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
    /// Only if it is a plain number.
    pub indirect_bank: Option<u8>,
}

#[derive(Debug, Clone)]
pub struct Listing {
    pub dialect: Dialect,
    pub runs: Vec<Run>,
    /// Data labels only, in source order.
    pub labels: Vec<Label>,
    pub channels: Vec<ChannelSetup>,
    /// Constant stores to $2100-$2133, in order.
    pub video_writes: Vec<(u16, u8)>,
}

/// Reads decoded text with `\n` line ends. Fails only at a limit or on a block that never ends.
pub fn read(text: &str, options: &Options) -> Result<Listing, SourceError> {
    let dialect = options.dialect.unwrap_or_else(|| detect::dialect(text, &options.extension));
    let code = text::without_comments(text, dialect);
    if dialect == Dialect::C {
        return pass::settle(dialect, options, code.len(), |pass| c::interpret(pass, &code));
    }
    let statements = assembly::parse(&code, dialect)?;
    pass::settle(dialect, options, code.len(), |pass| assembly::interpret(pass, &statements))
}
