//! What one cell of a list of values can hold.

use crate::files::hex;
use crate::hardware::Colour;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Number {
    Decimal(i64),
    /// Written in hexadecimal or binary, so it is the register's own bits.
    Bits(i64),
    /// Written with a point or an exponent.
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
    // Spreadsheets can write a real minus sign, and a comma for the point.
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

/// `#RRGGBB`, `#RGB`, `#RRGGBBAA`, or six bare digits.
pub fn colour(cell: &str) -> Option<Colour> {
    let digits = cell.strip_prefix('#').or(Some(cell).filter(|digits| digits.len() == 6))?;
    let bits: u32 = hex::parse(digits).ok().filter(|_| !digits.contains(['$', 'x', 'X']))?;
    Some(Colour::from_rgb(match digits.len() {
        3 => [8, 4, 0].map(|shift| (bits >> shift & 15) as u8 * 0x11),
        6 => [16, 8, 0].map(|shift| (bits >> shift) as u8),
        8 => [24, 16, 8].map(|shift| (bits >> shift) as u8),
        _ => return None,
    }))
}

pub fn is_value(cell: &str) -> bool {
    number(cell).is_some() || colour(cell).is_some()
}
