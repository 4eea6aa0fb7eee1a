//! Reads number, character and string literals.

use super::super::Dialect;
use super::super::limits::MAX_STRING_LENGTH;
use super::super::pass::Pass;
use super::super::text::{excerpt, literal_end, split_name, strip_prefix_any_case};
use super::super::value::{Outcome, Value};

/// Reads the literal that `text` starts with, if any. Returns its value and the text after it.
pub fn read<'a>(text: &'a str, pass: &Pass) -> Outcome<Option<(Value, &'a str)>> {
    let dialect = pass.dialect;
    let length = match text.as_bytes() {
        [b'"' | b'\'', ..] => {
            let Some(end) = literal_end(text.as_bytes(), 0) else { return Ok(None) };
            return Ok(Some((string(&text[..end], pass)?, &text[end..])));
        }
        [b'$' | b'%', ..] if dialect != Dialect::C => 1 + split_name(&text[1..], b"'").0.len(),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => decimal_length(text),
        _ => return Ok(None),
    };
    let (spelling, rest) = text.split_at(length);
    match number(spelling, dialect) {
        Some(value) => Ok(Some((value, rest))),
        // Asar allows sublabels such as `.1`.
        None if dialect == Dialect::Asar && text.starts_with('.') => Ok(None),
        None => Err(format!("{} is not a number in {}", excerpt(spelling), dialect.name()).into()),
    }
}

fn decimal_length(text: &str) -> usize {
    let (_, mut rest) = split_name(text, b"'");
    // One dot starts a fraction; two make a range.
    if rest.starts_with('.') && !rest.starts_with("..") {
        rest = split_name(&rest[1..], b"").1;
        if text[..text.len() - rest.len()].ends_with(['e', 'E']) && rest.starts_with(['+', '-']) {
            rest = split_name(&rest[1..], b"").1;
        }
    }
    text.len() - rest.len()
}

fn number(spelling: &str, dialect: Dialect) -> Option<Value> {
    let grouped;
    let mut digits = spelling;
    if digits.contains(['_', '\'']) {
        grouped = digits.replace(['_', '\''], "");
        digits = &grouped;
    }
    if dialect == Dialect::C {
        digits = digits.trim_end_matches(['u', 'U', 'l', 'L']);
    }
    let c_prefixes = matches!(dialect, Dialect::C | Dialect::Bass | Dialect::Wla);
    let prefixed = |prefix, radix| Some((strip_prefix_any_case(digits, prefix)?, radix));
    let suffixed = digits.strip_suffix(['h', 'H']).filter(|_| matches!(dialect, Dialect::Ca65 | Dialect::Wla));
    let (whole, radix) = prefixed("$", 16)
        .or_else(|| prefixed("%", 2))
        .or_else(|| Some((suffixed?, 16)))
        .or_else(|| prefixed("0x", 16).or_else(|| prefixed("0b", 2)).filter(|_| c_prefixes))
        .or_else(|| prefixed("0o", 8).filter(|_| dialect == Dialect::Bass))
        .unwrap_or((digits, if dialect == Dialect::C && digits.starts_with('0') { 8 } else { 10 }));
    let Ok(number) = i64::from_str_radix(whole, radix) else { return fraction(digits, dialect) };
    let is_bits = match dialect {
        Dialect::Tass64 => radix != 10,
        Dialect::C => (spelling.contains(['u', 'U']) || (radix != 10 && number >= 1 << 31)) && number < 1 << 32,
        _ => false,
    };
    Some(if is_bits { Value::Bits(number) } else { Value::Int(number) })
}

fn fraction(digits: &str, dialect: Dialect) -> Option<Value> {
    let digits = match dialect {
        Dialect::Ca65 | Dialect::Bass => return None,
        Dialect::Asar if digits.starts_with('.') => return None,
        Dialect::C => digits.trim_end_matches(['f', 'F']),
        _ => digits,
    };
    Value::real(digits.parse().ok().filter(|_| digits.contains(['.', 'e', 'E']))?).ok()
}

fn string(literal: &str, pass: &Pass) -> Outcome {
    let (quote, inner) = literal.split_at(1);
    let inner = inner.strip_suffix(quote).ok_or("a string has no closing quote")?;
    if inner.len() > MAX_STRING_LENGTH {
        return Err(format!("a string is longer than {MAX_STRING_LENGTH} characters, which is the limit").into());
    }
    if pass.has_character_map {
        return Err("text under a character map is not supported".into());
    }
    let has_escapes = matches!(pass.dialect, Dialect::C | Dialect::Bass | Dialect::Wla);
    let mut text = String::new();
    let mut characters = inner.chars();
    while let Some(character) = characters.next() {
        text.push(match character {
            '\\' if has_escapes => match characters.next() {
                Some('n') => '\n',
                Some('t') => '\t',
                Some('0') if !characters.as_str().starts_with(|next: char| next.is_ascii_digit()) => '\0',
                Some(same @ ('\\' | '"' | '\'')) => same,
                _ => return Err(format!("an escape in {} is not supported", excerpt(literal)).into()),
            },
            // The bytes of other characters depend on the file's encoding, which decoding has lost.
            _ if !character.is_ascii() => return Err(format!("{} is not ASCII", excerpt(literal)).into()),
            _ => character,
        });
    }
    let text = Value::Text(text.into());
    if quote == "'" { text.int().map(Value::Int) } else { Ok(text) }
}
