//! Bindings, which locate an input in a game's RAM, and conditions, which say when a patch shows its effects.
//!
//! Both are written as text, with the same syntax in a project file, in the window and on the command line.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::facts::SourceVariable;
use crate::files::hex::{self, Hex};
use crate::files::text::quoted;
use crate::hardware::snes;

/// How an input is worked out from the game's variables: `$7E0094`, or `$7E0094.b >> 4 - $7E001A + 8`.
///
/// `.b` marks a variable of 8 bits. The second variable is usually the camera, which turns a place in the level into a
/// place on the screen.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Binding {
    pub variable: SourceVariable,
    /// A second variable, which is subtracted from `variable`. Its own `offset` is always 0.
    pub minus: Option<SourceVariable>,
}

impl Binding {
    pub fn word_at(address: u32) -> Self {
        SourceVariable::word_at(address).into()
    }

    /// Returns the address if the binding is a plain 16-bit variable, with no shift, offset or second variable.
    pub fn plain_address(self) -> Option<u32> {
        Some(self.variable.address.0).filter(|&address| self == Self::word_at(address))
    }

    pub fn variables(self) -> impl Iterator<Item = SourceVariable> {
        std::iter::once(self.variable).chain(self.minus)
    }

    /// Works out the input's value. `word_at` reads the two bytes at an address.
    pub fn value(self, word_at: impl Fn(u32) -> u16) -> u16 {
        let value = |variable: SourceVariable| variable.value_from(word_at(variable.address.0));
        value(self.variable).wrapping_sub(self.minus.map_or(0, value))
    }
}

impl From<SourceVariable> for Binding {
    fn from(variable: SourceVariable) -> Self {
        Self { variable, minus: None }
    }
}

impl fmt::Display for Binding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, SourceVariable { address, is_byte, shift, .. }) in self.variables().enumerate() {
            write!(out, "{}${:06X}{}", ["", " - "][index], address.0, if is_byte { ".b" } else { "" })?;
            if shift > 0 {
                write!(out, " >> {shift}")?;
            }
        }
        match self.variable.offset {
            0 => Ok(()),
            offset => write!(out, " {} {}", if offset < 0 { '-' } else { '+' }, offset.unsigned_abs()),
        }
    }
}

fn parse_variable(text: &str) -> Result<SourceVariable, String> {
    let (name, shift) = text.split_once(">>").unwrap_or((text, "0"));
    let name = name.trim().to_ascii_lowercase();
    let shift = shift.trim().parse().ok().filter(|&shift| shift <= SourceVariable::MAX_SHIFT);
    let shift =
        shift.ok_or_else(|| format!("a variable can be shifted by up to {} bits", SourceVariable::MAX_SHIFT))?;
    let address = hex::parse_address(name.trim_end_matches(".b"))?;
    Ok(SourceVariable { is_byte: name.ends_with(".b"), shift, ..SourceVariable::word_at(address) })
}

impl FromStr for Binding {
    type Err = String;

    /// After the first variable, a term of up to five decimal digits is an offset. A second address must therefore have
    /// all six digits, or a `$`.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut terms = text.split(['+', '-']);
        let mut binding = Self::from(parse_variable(terms.next().unwrap_or_default())?);
        for (sign, term) in text.matches(['+', '-']).zip(terms.map(str::trim)) {
            match format!("{sign}{term}").parse::<i16>().ok().filter(|_| term.len() < 6) {
                Some(number) => binding.variable.offset = binding.variable.offset.wrapping_add(number),
                None if sign == "-" && binding.minus.is_none() && (term.len() >= 6 || term.starts_with('$')) => {
                    binding.minus = Some(parse_variable(term)?);
                }
                None => {
                    return Err(format!(
                        "{} is not a binding. Give an address, then optionally minus another address, and plus or \
                         minus a number, such as 7E0094-7E001A+8",
                        quoted(text)
                    ));
                }
            }
        }
        Ok(binding)
    }
}

/// A value that one of the game's variables must have: `$7E0100=$14`. Both numbers are hexadecimal, and a value of more
/// than two digits is that of a 16-bit variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Condition {
    pub address: Hex<u32>,
    pub value: u16,
    pub is_word: bool,
}

impl Condition {
    /// Returns the variable's current value. `word_at` reads the two bytes at an address.
    pub fn current_value(self, word_at: impl Fn(u32) -> u16) -> u16 {
        word_at(self.address.0) & if self.is_word { 0xFFFF } else { 0xFF }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "${:06X}=${:02$X}", self.address.0, self.value, if self.is_word { 4 } else { 2 })
    }
}

impl FromStr for Condition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (address, value) = text
            .split_once('=')
            .ok_or("a condition must be an address, an equals sign and a hexadecimal value, such as 7E0100=14")?;
        let address = hex::parse_address(address)?;
        if !snes::cartridge::may_be_ram(address) {
            return Err(format!("${address:06X} is not in RAM"));
        }
        let digits = value.trim().trim_start_matches('$').trim_start_matches("0x").trim_start_matches("0X");
        Ok(Self { address: Hex(address), value: hex::parse(value)?, is_word: digits.len() > 2 })
    }
}

/// Lets serde store a type as its text.
macro_rules! stored_as_text {
    ($($name:ident),*) => {$(
        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.to_string()
            }
        }

        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }
    )*};
}

stored_as_text!(Binding, Condition);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_binding_reads_back_from_its_text_and_works_its_value_out() {
        let ram = |address| if address == 0x7E_0094 { 0x1230 } else { 0x0120 };
        for (typed, shown, value) in [
            ("7e:0094", "$7E0094", 0x1230),
            ("7E0094.B-1", "$7E0094.b - 1", 0x2F),
            ("7E0094>>4-7E001A+8", "$7E0094 >> 4 - $7E001A + 8", 11),
            ("$7E0094 - 300 - $1A.b", "$7E0094 - $00001A.b - 300", 0x1210 - 300),
        ] {
            let binding: Binding = typed.parse().unwrap();
            assert_eq!((binding.to_string().as_str(), binding.value(ram), shown.parse()), (shown, value, Ok(binding)));
        }
        for wrong in ["", "7E0094+", "7E0094+7E001A", "7E0094-1A", "7E0094>>7", "7E0094-99999", "94-$1A-$1C"] {
            assert!(wrong.parse::<Binding>().is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_condition_s_digits_give_its_size() {
        let shown = |text: &str| text.parse::<Condition>().map(|condition| condition.to_string());
        assert_eq!(shown("7E0100=14").as_deref(), Ok("$7E0100=$14"));
        assert_eq!(shown("$7E:0100 = 0x0014").as_deref(), Ok("$7E0100=$0014"));
        assert!(["7E0100", "808000=1", "7E0100=10000", "7E0100="].iter().all(|wrong| shown(wrong).is_err()));
    }
}
