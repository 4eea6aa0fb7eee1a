//! Text as people really save it: any common encoding, any line ends.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Error, Result, signature};

pub const MAX_TEXT_BYTES: usize = 16 << 20;

#[derive(Default)]
pub struct Text {
    /// The decoded text, with `\n` line ends and no byte-order mark.
    pub content: String,
    /// The file is not Unicode, so letters outside ASCII were taken as Windows-1252.
    pub guessed_code_page: bool,
}

pub fn read(path: &Path) -> Result<Text> {
    decode(&super::read(path, MAX_TEXT_BYTES)?).map_err(|error| error.in_file(path))
}

pub fn decode(bytes: &[u8]) -> Result<Text> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err(Error::new("is UTF-32 text; save it as UTF-8"));
    }
    if let Some(cause) = signature::why_not_text(bytes) {
        return Err(Error::new(cause));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let content = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    if content.contains('\0') {
        return Err(Error::new("is a binary file, not text; to import it as a table, end its name in `.bin`"));
    }
    // DOS editors end a file with Ctrl-Z.
    let content = with_unix_line_ends(content.trim_end_matches('\x1A'));
    Ok(Text { content, guessed_code_page: encoding == WINDOWS_1252 })
}

pub fn with_unix_line_ends(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    // Our formats are mostly ASCII, which UTF-16 stores with every other byte zero.
    let mostly_zero =
        |first: usize| 4 * bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// A piece of the user's input, short and printable enough to quote in a message.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let start: String =
        text.chars().take(LONGEST).map(|letter| if letter.is_control() { '?' } else { letter }).collect();
    format!("`{start}{}`", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}

/// Joins items as `a, b and c`.
pub fn listed(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

/// Lists at most `most` items, as in `a, b and 3 more`.
pub fn some_of(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = items.len().saturating_sub(most);
    let shown = items.take(most).collect::<Vec<_>>().join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}

/// Puts a count before a noun, as in `1 line` and `2 lines`.
pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o', 'u']))) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}ies"),
        (_, None) => format!("{count} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let utf16 = |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        for bytes in [
            b"caf\xC3\xA9\nb\n".to_vec(),
            b"\xEF\xBB\xBFcaf\xC3\xA9\r\nb\r\n".to_vec(),
            b"caf\xE9\rb\r\x1A".to_vec(),
            utf16(u16::to_le_bytes, "\u{FEFF}café\r\nb\r\n"),
            utf16(u16::to_be_bytes, "\u{FEFF}café\nb\n"),
            utf16(u16::to_le_bytes, "café\nb\n"),
            utf16(u16::to_be_bytes, "café\nb\n"),
        ] {
            assert_eq!(decode(&bytes).unwrap().content, "café\nb\n", "{bytes:02X?}");
        }
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(decode(&[1, 0, 0, 2, 3, 4, 5, 6]).is_err());
    }
}
