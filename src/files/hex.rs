//! Hexadecimal numbers and bytes, as typed and as stored in a project.

use std::fmt::{self, Write};
use std::ops::Deref;
use std::sync::Arc;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::text::quoted;

/// Reads a number with or without `$` or `0x`.
pub fn parse<T: TryFrom<u32>>(word: &str) -> Result<T, String> {
    let word = word.trim();
    let digits = ["$", "0x", "0X"].iter().find_map(|prefix| word.strip_prefix(prefix)).unwrap_or(word);
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return Err(format!("{} is not a hexadecimal number", quoted(word)));
    }
    let number = u32::from_str_radix(digits, 16).ok().and_then(|number| T::try_from(number).ok());
    number.ok_or_else(|| format!("{} does not fit in {} bits", quoted(word), 8 * size_of::<T>()))
}

/// As [`parse`], with a colon allowed after the bank.
pub fn parse_address(word: &str) -> Result<u32, String> {
    parse(&word.replacen(':', "", 1))
}

pub fn parse_bytes(text: &str) -> Result<Vec<u8>, String> {
    text.split(|letter: char| letter.is_whitespace() || letter == ',')
        .filter(|word| !word.is_empty())
        .map(parse)
        .collect()
}

/// Formats bytes as `0F 80 00`.
pub fn spaced(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(3 * bytes.len());
    for byte in bytes {
        let _ = write!(text, "{byte:02X} ");
    }
    text.pop();
    text
}

/// Bytes that are cheap to clone. They are stored as a string, or as a list of them when long, so that files diff well.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Bytes(Arc<Vec<u8>>);

impl Bytes {
    pub fn edit(&mut self) -> &mut Vec<u8> {
        Arc::make_mut(&mut self.0)
    }
}

impl<T: Into<Vec<u8>>> From<T> for Bytes {
    fn from(bytes: T) -> Self {
        Self(Arc::new(bytes.into()))
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        const PER_LINE: usize = 24;
        if self.len() <= PER_LINE {
            out.serialize_str(&spaced(self))
        } else {
            out.collect_seq(self.chunks(PER_LINE).map(spaced))
        }
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Lines;
        impl<'de> Visitor<'de> for Lines {
            type Value = Bytes;

            fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str("hexadecimal bytes in a string or a list of strings")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Bytes, E> {
                parse_bytes(text).map(Bytes::from).map_err(E::custom)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut lines: A) -> Result<Bytes, A::Error> {
                let mut bytes = Vec::new();
                while let Some(line) = lines.next_element::<String>()? {
                    bytes.extend(parse_bytes(&line).map_err(de::Error::custom)?);
                }
                Ok(bytes.into())
            }
        }
        input.deserialize_any(Lines)
    }
}

/// A number that is stored as `"$2C"`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hex<T>(pub T);

impl<T: fmt::UpperHex> Serialize for Hex<T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let digits = format!("{:X}", self.0);
        out.collect_str(&format_args!("${}{digits}", if digits.len() % 2 == 1 { "0" } else { "" }))
    }
}

impl<'de, T: TryFrom<u32>> Deserialize<'de> for Hex<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        parse(&String::deserialize(input)?).map(Hex).map_err(de::Error::custom)
    }
}

/// With [`deserialize`], lets `#[serde(with = "hex")]` store a plain number as a [`Hex`].
pub fn serialize<T: fmt::UpperHex + Copy, S: Serializer>(number: &T, out: S) -> Result<S::Ok, S::Error> {
    Hex(*number).serialize(out)
}

pub fn deserialize<'de, T: TryFrom<u32>, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    Hex::deserialize(input).map(|number| number.0)
}

/// The little-endian number in up to four bytes.
pub fn little_endian(bytes: impl IntoIterator<Item = u8>) -> u32 {
    bytes.into_iter().take(4).enumerate().map(|(index, byte)| u32::from(byte) << (8 * index)).sum()
}
