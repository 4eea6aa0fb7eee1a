//! 65816 programs as typed data.
//!
//! A routine is built once, with [`Code`], as a list of [`Line`]s. A [`Dialect`] prints those lines for an assembler,
//! and [`encode()`] turns the same lines into machine code. Labels and stack slots are Rust values, so a misspelt name
//! does not compile.
//!
//! - Every dialect must assemble to exactly the bytes that `encode` produces. Each addressing mode therefore has one
//!   size, which is printed explicitly, and a line's size is known before it has an address.
//! - `Code` inserts REP and SEP itself, and makes X and Y 16 bits wide before any instruction uses them.
//! - Only the instructions that exports use are defined. A new one needs an opcode in `instruction`, its entries in the
//!   `Mnemonic` queries there, and its effect on the stack in `Code::add`.

mod code;
mod dialect;
mod encode;
mod instruction;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

pub use code::{Code, InterruptFrame, Operand, Slot};
pub use dialect::Dialect;
pub use encode::{EncodeError, Placed, encode};
pub use instruction::{Instruction, Mnemonic, Mode};

/// The name of an address: a place in code, a table, or a variable in RAM.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Label(Arc<str>);

impl Label {
    /// `name` must be an identifier in every dialect.
    pub fn new(name: impl AsRef<str>) -> Self {
        Self(name.as_ref().into())
    }

    /// Derives the label `NAME_step`, for a place inside the routine or table that this label names.
    pub fn inner(&self, step: &str) -> Self {
        Self::new(format!("{self}_{step}"))
    }

    /// The low 16 bits of the address.
    pub fn low(&self) -> Value {
        Value::Low(self.clone(), 0)
    }

    pub fn bank(&self) -> Value {
        Value::Bank(self.clone())
    }

    /// A long operand for the address `offset` bytes after the label. It works with any data bank.
    pub fn at(&self, offset: usize) -> Operand {
        Operand::Long(Value::Address(self.clone(), offset))
    }

    /// Like [`Self::at`], indexed by X.
    pub fn at_x(&self, offset: usize) -> Operand {
        Operand::LongX(Value::Address(self.clone(), offset))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

/// A number in an instruction or in data. A value based on a label is known only once the program has an address.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Value {
    Number(u32),
    /// The 24-bit address of a label plus a byte offset.
    Address(Label, usize),
    /// The low 16 bits of a label plus a byte offset.
    Low(Label, usize),
    Bank(Label),
    /// An address ORed with a symbol, for RAM that the user's project may have remapped.
    Remapped(u16, Label),
}

impl From<u8> for Value {
    fn from(byte: u8) -> Self {
        Self::Number(byte.into())
    }
}

impl From<u16> for Value {
    fn from(word: u16) -> Self {
        Self::Number(word.into())
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Number(count as u32)
    }
}

/// The width of the accumulator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Byte,
    Word,
}

/// One line of source. The strings are comments.
#[derive(Debug, Clone)]
pub enum Line {
    Blank,
    Comment(String),
    Label(Label),
    /// Defines a label as a fixed address outside the program.
    Define(Label, u32),
    Bytes(Vec<u8>, String),
    /// A byte that may depend on a label.
    Byte(Value, String),
    Word(Value, String),
    Instruction(Instruction, String),
    /// Tells the assembler how wide the accumulator is from here on. X and Y always have 16 bits.
    Accumulator(Width),
}

impl Line {
    /// The number of bytes that the line assembles to.
    pub fn size(&self) -> usize {
        match self {
            Self::Bytes(bytes, _) => bytes.len(),
            Self::Byte(..) => 1,
            Self::Word(..) => 2,
            Self::Instruction(instruction, _) => 1 + instruction.mode.operand_bytes(),
            Self::Blank | Self::Comment(_) | Self::Label(_) | Self::Define(..) | Self::Accumulator(_) => 0,
        }
    }
}

pub fn size_of(lines: &[Line]) -> usize {
    lines.iter().map(Line::size).sum()
}
