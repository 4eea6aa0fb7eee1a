//! Parses the text of a number field or cell: decimals with a point or a comma, hex, binary and arithmetic.

use crate::files::text::quoted;

/// The parser recurses on brackets and signs, so limiting the length prevents a stack overflow.
const MAX_LENGTH: usize = 200;

/// How digits with no `$`, `0x` or `%` before them are read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Radix {
    Decimal,
    /// An address may have a colon after its bank.
    Hexadecimal,
}

pub fn parse_number(text: &str, radix: Radix) -> Result<f64, String> {
    let plain = text.replace('\u{2212}', "-").replace('×', "*").to_ascii_lowercase();
    let mut parser = Parser { rest: plain.trim(), radix };
    let number = (plain.len() <= MAX_LENGTH).then(|| parser.sum()).flatten().filter(|_| parser.rest.is_empty());
    match number {
        Some(number) if number.is_finite() => Ok(number),
        Some(_) => Err("The result is too large, or has a division by zero.".to_owned()),
        None if radix == Radix::Hexadecimal => Err(format!("{} is not a hexadecimal number.", quoted(text.trim()))),
        None if u16::from_str_radix(plain.trim(), 16).is_ok() => {
            Err(format!("Type ${} for hexadecimal. A number without $ is decimal.", text.trim()))
        }
        None => Err(format!("{} is not a number; write hexadecimal with $.", quoted(text.trim()))),
    }
}

struct Parser<'a> {
    rest: &'a str,
    radix: Radix,
}

impl Parser<'_> {
    /// Consumes `token` if the remaining text starts with it.
    fn take(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn sum(&mut self) -> Option<f64> {
        let mut sum = self.product()?;
        while self.rest.starts_with(['+', '-']) {
            sum += self.product()?;
        }
        Some(sum)
    }

    fn product(&mut self) -> Option<f64> {
        let mut product = self.factor()?;
        loop {
            if self.take("*") {
                product *= self.factor()?;
            } else if self.take("/") {
                product /= self.factor()?;
            } else {
                return Some(product);
            }
        }
    }

    fn factor(&mut self) -> Option<f64> {
        if self.take("-") {
            self.factor().map(|factor| -factor)
        } else if self.take("+") {
            self.factor()
        } else if self.take("(") {
            self.sum().filter(|_| self.take(")"))
        } else {
            self.literal()
        }
    }

    fn literal(&mut self) -> Option<f64> {
        let base = if self.take("%") {
            2
        } else if self.take("$") || self.take("0x") || self.radix == Radix::Hexadecimal {
            16
        } else {
            10
        };
        let is_part = |letter: char| letter.is_digit(base) || if base == 10 { ".," } else { ":" }.contains(letter);
        let (digits, rest) = self.rest.split_at(self.rest.find(|letter| !is_part(letter)).unwrap_or(self.rest.len()));
        self.rest = rest.trim_start();
        if base == 10 {
            digits.replace(',', ".").parse().ok()
        } else {
            u32::from_str_radix(&digits.replacen(':', "", 1), base).ok().map(f64::from)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_hex_binary_and_arithmetic_are_read() {
        let cases =
            [("1,5", 1.5), ("40+8", 48.0), ("2 + 3*4", 14.0), ("-(1 - 3) / 4", 0.5), ("$10-%11", 13.0), ("0X1f", 31.0)];
        for (text, number) in cases {
            assert_eq!(parse_number(text, Radix::Decimal), Ok(number), "{text}");
        }
        assert_eq!(parse_number("7E:1000 + 10", Radix::Hexadecimal), Ok(0x7E_1010.into()));
    }

    #[test]
    fn nothing_else_is_a_number() {
        let deep = "(".repeat(100_000);
        for text in ["NaN", "inf", "1e3", "", "1 2", "4+", "1,2,3", "(1", "1/0", "0/0", "12px", "$", &deep] {
            assert!(parse_number(text, Radix::Decimal).is_err(), "{text}");
        }
    }
}
