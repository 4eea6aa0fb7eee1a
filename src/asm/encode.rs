//! Assembles lines of source to machine code.

use std::collections::HashMap;
use std::fmt;

use super::{Instruction, Label, Line, Mnemonic, Mode, Value};

/// Lines, and the address of their first byte.
#[derive(Debug, Clone, Copy)]
pub struct Placed<'a> {
    pub address: u32,
    pub lines: &'a [Line],
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum EncodeError {
    Undefined(Label),
    DefinedTwice(Label),
    /// A branch can reach only 128 bytes back and 127 forward.
    BranchTooFar {
        distance: i64,
    },
    NoSuchInstruction(Mnemonic, Mode),
}

impl fmt::Display for EncodeError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Undefined(label) => write!(out, "the label {label} is not defined"),
            Self::DefinedTwice(label) => write!(out, "the label {label} is defined twice"),
            Self::BranchTooFar { distance } => write!(out, "a branch of {distance} bytes is out of range"),
            Self::NoSuchInstruction(mnemonic, mode) => {
                write!(out, "{} has no {mode:?} addressing mode", mnemonic.name())
            }
        }
    }
}

struct Symbols<'a>(HashMap<&'a Label, u32>);

/// Returns the machine code of each piece. A piece may refer to labels in any of the others.
pub fn encode(pieces: &[Placed<'_>]) -> Result<Vec<Vec<u8>>, EncodeError> {
    let symbols = Symbols::of(pieces)?;
    pieces.iter().map(|piece| symbols.encode(piece)).collect()
}

impl<'a> Symbols<'a> {
    fn of(pieces: &[Placed<'a>]) -> Result<Self, EncodeError> {
        let mut addresses = HashMap::new();
        for piece in pieces {
            let mut next = piece.address;
            for line in piece.lines {
                let definition = match line {
                    Line::Label(label) => Some((label, next)),
                    Line::Define(label, address) => Some((label, *address)),
                    _ => None,
                };
                if let Some((label, address)) = definition
                    && addresses.insert(label, address).is_some()
                {
                    return Err(EncodeError::DefinedTwice(label.clone()));
                }
                next += line.size() as u32;
            }
        }
        Ok(Self(addresses))
    }

    fn number(&self, value: &Value) -> Result<u32, EncodeError> {
        let address = |label: &Label| self.0.get(label).copied().ok_or_else(|| EncodeError::Undefined(label.clone()));
        Ok(match value {
            Value::Number(number) => *number,
            Value::Address(label, offset) => address(label)? + *offset as u32,
            Value::Low(label, offset) => (address(label)? + *offset as u32) & 0xFFFF,
            Value::Bank(label) => address(label)? >> 16,
            Value::Remapped(low, by) => u32::from(*low) | address(by)?,
        })
    }

    fn encode(&self, piece: &Placed<'_>) -> Result<Vec<u8>, EncodeError> {
        let mut bytes = Vec::new();
        for line in piece.lines {
            match line {
                Line::Bytes(data, _) => bytes.extend(data),
                Line::Byte(value, _) => bytes.push(self.number(value)? as u8),
                Line::Word(value, _) => bytes.extend((self.number(value)? as u16).to_le_bytes()),
                Line::Instruction(Instruction { mnemonic, mode, value }, _) => {
                    let next = piece.address + (bytes.len() + line.size()) as u32;
                    let mut operand = self.number(value)?;
                    if *mode == Mode::Relative {
                        let distance = i64::from(operand) - i64::from(next);
                        operand = i8::try_from(distance).map_err(|_| EncodeError::BranchTooFar { distance })? as u32;
                    }
                    bytes.push(mnemonic.opcode(*mode).ok_or(EncodeError::NoSuchInstruction(*mnemonic, *mode))?);
                    bytes.extend(&operand.to_le_bytes()[..mode.operand_bytes()]);
                }
                Line::Blank | Line::Comment(_) | Line::Label(_) | Line::Define(..) | Line::Accumulator(_) => {}
            }
        }
        Ok(bytes)
    }
}
