//! Text scanning shared by every dialect. Text is only split next to an ASCII byte, so slices are always valid UTF-8.

use super::Dialect;

/// Replaces a line end inside a continued statement. It is white space, but still counts towards line numbers.
pub const JOINED_LINE: char = '\x0C';
const MAX_EXCERPT_CHARS: usize = 40;

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

pub fn starts_with_name(text: &str) -> bool {
    text.bytes().next().is_some_and(|byte| is_name_byte(byte) && !byte.is_ascii_digit())
}

/// Splits off the leading name. The bytes in `extra` also count as part of a name.
pub fn split_name<'a>(text: &'a str, extra: &[u8]) -> (&'a str, &'a str) {
    text.split_at(text.bytes().position(|byte| !is_name_byte(byte) && !extra.contains(&byte)).unwrap_or(text.len()))
}

/// Splits off the first word, which may contain dots, and trims the rest.
pub fn split_word(text: &str) -> (&str, &str) {
    let (word, rest) = split_name(text.trim_start(), b".");
    (word, rest.trim())
}

pub fn strip_prefix_any_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.split_at_checked(prefix.len()).filter(|(head, _)| head.eq_ignore_ascii_case(prefix)).map(|(_, rest)| rest)
}

/// Whether `word` is in a space-separated list, in any letter case.
pub fn is_among(word: &str, list: &str) -> bool {
    list.as_bytes().split(|&byte| byte == b' ').any(|listed| listed.eq_ignore_ascii_case(word.as_bytes()))
}

pub fn unquoted(text: &str) -> &str {
    text.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(text)
}

pub fn line_breaks(text: &str) -> usize {
    text.bytes().filter(|&byte| byte == b'\n' || byte == JOINED_LINE as u8).count()
}

/// Quotes the start of `text` for a message.
pub fn excerpt(text: &str) -> String {
    let mut characters = text.trim().chars().map(|character| if character.is_control() { ' ' } else { character });
    let start: String = characters.by_ref().take(MAX_EXCERPT_CHARS).collect();
    format!("`{start}{}`", if characters.next().is_some() { "..." } else { "" })
}

/// The end of the string or character literal that opens at `start`, if one does.
pub fn literal_end(bytes: &[u8], start: usize) -> Option<usize> {
    match bytes[start..] {
        [b'"', ..] => {
            let mut index = start + 1;
            loop {
                match bytes[index..] {
                    [] | [b'\n', ..] => return Some(index),
                    [b'"', ..] => return Some(index + 1),
                    [b'\\', b'"' | b'\\', ..] => index += 2,
                    _ => index += 1,
                }
            }
        }
        // After a digit, an apostrophe only groups digits.
        [b'\'', ..] if start > 0 && is_name_byte(bytes[start - 1]) => None,
        [b'\'', b'\\', b' '..=b'~', b'\'', ..] => Some(start + 4),
        [b'\'', b' '..=b'~', b'\'', ..] => Some(start + 3),
        _ => None,
    }
}

/// The position and value of each byte outside literals.
pub fn code_bytes(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let bytes = text.as_bytes();
    let mut index = 0;
    std::iter::from_fn(move || {
        while let Some(end) = literal_end(bytes, index) {
            index = end;
        }
        let byte = *bytes.get(index)?;
        index += 1;
        Some((index - 1, byte))
    })
}

/// The bytes outside literals and brackets. The outermost brackets themselves count as outside.
pub fn outer_bytes(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let mut depth = 0_usize;
    code_bytes(text).filter(move |&(_, byte)| {
        let before = depth;
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        before == 0 || depth == 0
    })
}

pub fn split_outside(text: &str, separator: u8) -> Option<(&str, &str)> {
    let (index, _) = outer_bytes(text).find(|&(_, byte)| byte == separator)?;
    Some((&text[..index], &text[index + 1..]))
}

/// Splits at top-level commas, without trimming. Blank text and a trailing comma yield no item.
pub fn items(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text.bytes().find(|byte| !byte.is_ascii_whitespace())?;
        let item;
        (item, text) = split_outside(text, b',').unwrap_or((text, ""));
        Some(item)
    })
}

/// If `text` starts with `opening`, returns the text inside the brackets and the text after them.
pub fn bracketed(text: &str, opening: char) -> Option<(&str, &str)> {
    let text = text.trim_start();
    text.strip_prefix(opening)?;
    let (end, _) = outer_bytes(text).nth(1)?;
    Some((&text[1..end], &text[end + 1..]))
}

/// Drops comments and joins continued lines, keeping the line count.
pub fn without_comments(text: &str, dialect: Dialect) -> String {
    let text = text.trim_start_matches('\u{FEFF}').replace(['\r', JOINED_LINE], " ");
    let bytes = text.as_bytes();
    let semicolons = !matches!(dialect, Dialect::Bass | Dialect::C);
    let slashes = matches!(dialect, Dialect::Bass | Dialect::C | Dialect::Wla);
    let blocks = matches!(dialect, Dialect::C | Dialect::Wla | Dialect::Ca65);
    let mut code = String::with_capacity(text.len());
    let mut index = 0;
    let mut copied = 0;
    let mut line_start = 0;
    while index < bytes.len() {
        let rest = &bytes[index..];
        let starred = dialect == Dialect::Wla && rest[0] == b'*' && (index == 0 || bytes[index - 1] == b'\n');
        if (semicolons && rest[0] == b';') || (slashes && rest.starts_with(b"//")) || starred {
            code.push_str(&text[copied..index]);
            let line_end = |from: usize| text[from..].find('\n').map_or(text.len(), |length| from + length);
            let mut end = line_end(index);
            // C joins continued lines before it looks for comments.
            while dialect == Dialect::C
                && end < text.len()
                && text[index..end].trim_end_matches([' ', '\t']).ends_with('\\')
            {
                code.push(JOINED_LINE);
                end = line_end(end + 1);
            }
            index = end;
            copied = index;
        } else if blocks && rest.starts_with(b"/*") {
            code.push_str(&text[copied..index]);
            copied = text[index + 2..].find("*/").map_or(text.len(), |length| index + length + 4);
            code.push(' ');
            let line_end = if dialect == Dialect::C { JOINED_LINE } else { '\n' };
            code.extend(std::iter::repeat_n(line_end, line_breaks(&text[index..copied])));
            index = copied;
        } else if rest[0] == b'\n' {
            code.push_str(&text[copied..index]);
            code.truncate(line_start + code[line_start..].trim_end_matches([' ', '\t']).len());
            let continued = code.ends_with('\\') && code.pop().is_some();
            let open_list = dialect == Dialect::Asar && code.ends_with(',');
            code.push(if continued || open_list { JOINED_LINE } else { '\n' });
            index += 1;
            copied = index;
            line_start = code.len();
        } else {
            index = literal_end(bytes, index).unwrap_or(index + 1);
        }
    }
    code + &text[copied..]
}
