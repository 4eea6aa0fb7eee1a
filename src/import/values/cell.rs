//! Parses one cell of a list of values as a number or a colour.

use crate::files::hex;
use crate::hardware::Colour;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Number {
    Decimal(i64),
    /// Written in hexadecimal or binary, so it is a raw register value and is never scaled.
    Bits(i64),
    /// Written with a decimal point or an exponent.
    Real(f64),
}

impl Number {
    pub fn value(self) -> f64 {
        match self {
            Self::Decimal(whole) | Self::Bits(whole) => whole as f64,
            Self::Real(real) => real,
        }
    }
}

pub fn number(cell: &str) -> Option<Number> {
    // Spreadsheets may write a Unicode minus sign, and a decimal comma.
    let cell = cell.replace('\u{2212}', "-").replace(',', ".").to_ascii_lowercase();
    let (sign, digits) = cell.strip_prefix('-').map_or((1, cell.trim_start_matches('+')), |digits| (-1, digits));
    let prefixes = [("$", 16), ("0x", 16), ("%", 2), ("0b", 2)];
    if let Some((digits, radix)) =
        prefixes.iter().find_map(|&(prefix, radix)| Some((digits.strip_prefix(prefix)?, radix)))
    {
        return Some(Number::Bits(sign * i64::from(u32::from_str_radix(digits, radix).ok()?)));
    }
    // An exponent needs its sign, since `1E2` may be hexadecimal.
    let mantissa = ["e+", "e-"].iter().find_map(|mark| digits.split_once(mark)).map_or(digits, |parts| parts.0);
    if !mantissa.bytes().all(|digit| digit.is_ascii_digit() || digit == b'.') {
        return None;
    }
    cell.parse().map(Number::Decimal).or_else(|_| cell.parse().map(Number::Real)).ok()
}

/// Parses `#RRGGBB`, `#RGB`, `#RRGGBBAA`, or six hexadecimal digits with an optional `$` or `0x`.
pub fn colour(cell: &str) -> Option<Colour> {
    let bare = cell.trim_start_matches('$').trim_start_matches("0x");
    let digits = cell.strip_prefix('#').or(Some(bare).filter(|digits| digits.len() == 6))?;
    let bits: u32 = hex::parse(digits).ok().filter(|_| !digits.contains(['$', 'x', 'X']))?;
    Some(Colour::from_rgb(match digits.len() {
        3 => [8, 4, 0].map(|shift| (bits >> shift & 15) as u8 * 0x11),
        6 => [16, 8, 0].map(|shift| (bits >> shift) as u8),
        8 => [24, 16, 8].map(|shift| (bits >> shift) as u8),
        _ => return None,
    }))
}

/// Rewrites a CSS colour such as `rgb(16, 33, 165)`, quoted or not, as three cells.
pub fn without_rgb_brackets(text: &str) -> String {
    let opened = |line: &str| {
        let (before, rest) = line.split_once("rgb(")?;
        let (inner, after) = rest.split_once(')')?;
        Some([before.trim_end_matches('"'), inner, after.trim_start_matches('"')].concat())
    };
    text.split_inclusive('\n').map(|line| opened(line).unwrap_or_else(|| line.to_owned())).collect()
}

pub fn is_value(cell: &str) -> bool {
    number(cell).is_some() || colour(cell).is_some()
}
