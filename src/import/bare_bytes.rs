//! A table's bare bytes, as a wiki, a hex editor, a debugger or a C initialiser has them, turned into source.

use crate::files::hex;

/// The most bytes that an SNES channel sends on a line. A longer row of text is not one scanline's values.
const LONGEST_ROW: usize = 4;

/// A line's bytes, as they are written, without an address before them or a column of characters after.
fn bytes_of(line: &str) -> Option<Vec<&str>> {
    let digits = |word: &str| word.trim_start_matches('$').trim_start_matches("0x").trim_start_matches("0X").len();
    let is_byte = |word: &&str| digits(word) == 2 && hex::parse::<u8>(word).is_ok();
    let is_address = |word: &&str| {
        word.split(['|', ':', '/']).all(|part| part.is_empty() || hex::parse::<u32>(part).is_ok())
            && (word.ends_with([':', '|']) || (digits(word) >= 6 && !line.contains(',')))
    };
    let line = line.split(';').next()?.split("//").next()?.trim();
    let mut words = line.split([' ', ',']).filter(|word| !word.is_empty()).peekable();
    let has_address = words.next_if(is_address).is_some();
    let bytes: Vec<&str> = std::iter::from_fn(|| words.next_if(is_byte)).collect();
    (words.next().is_none() || (has_address && !bytes.is_empty())).then_some(bytes)
}

/// A `db` line for each line of the text, if it is a table's bytes and cannot well be a list of values.
pub fn as_source(text: &str) -> Option<String> {
    from_hexadecimal(&text.lines().map(with_spaces).collect::<Vec<_>>().join("\n")).or_else(|| from_list(text))
}

/// Puts spaces between the bytes of a line that is one long run of hexadecimal digits.
fn with_spaces(line: &str) -> String {
    let (pairs, rest) = line.trim().as_bytes().as_chunks::<2>();
    if pairs.len() <= LONGEST_ROW || !rest.is_empty() || !pairs.as_flattened().iter().all(u8::is_ascii_hexdigit) {
        return line.to_owned();
    }
    pairs.iter().map(|pair| String::from_utf8_lossy(pair)).collect::<Vec<_>>().join(" ")
}

/// Whether the rows are short and all of one length, as in a list with a row for each scanline.
fn is_grid(rows: &[&Vec<&str>]) -> bool {
    rows.iter().all(|row| row.len() == rows[0].len() && row.len() <= LONGEST_ROW)
}

fn data_line(values: Vec<String>) -> String {
    if values.is_empty() { "\n".to_owned() } else { format!("db {}\n", values.join(",")) }
}

/// Bytes in any base with commas between them, in braces or else ending in a terminator.
fn from_list(text: &str) -> Option<String> {
    let lines = text
        .lines()
        .map(|line| line.split([',', '{', '}', ';']).map(str::trim).filter(|word| !word.is_empty()).collect());
    let lines: Vec<Vec<&str>> = lines.collect();
    let rows: Vec<&Vec<&str>> = lines.iter().filter(|words| !words.is_empty()).collect();
    let byte =
        |word: &&str| if word.contains(['$', 'x', 'X']) { hex::parse::<u8>(word).ok() } else { word.parse().ok() };
    let is_terminated = byte(rows.last()?.last()?) == Some(0) && text.contains(',') && !is_grid(&rows);
    if !is_terminated && !text.trim_start().starts_with('{') {
        return None;
    }
    lines
        .iter()
        .map(|words| words.iter().map(|word| Some(byte(word)?.to_string())).collect::<Option<_>>().map(data_line))
        .collect()
}

/// Bytes of two hexadecimal digits each, as a dump has them.
fn from_hexadecimal(text: &str) -> Option<String> {
    let lines: Vec<Vec<&str>> = text.lines().map(bytes_of).collect::<Option<_>>()?;
    let rows: Vec<&Vec<&str>> = lines.iter().filter(|bytes| !bytes.is_empty()).collect();
    let (first, last) = (rows.first()?, rows.last()?);
    // `db` and `dd` are hexadecimal too.
    let is_directive = |row: &&Vec<&str>| ["db", "dd"].iter().any(|word| row[0].eq_ignore_ascii_case(word));
    if rows.iter().all(is_directive) || rows.iter().copied().flatten().any(|byte| byte.len() != first[0].len()) {
        return None;
    }
    let is_hexadecimal = rows.iter().copied().flatten().any(|byte| !byte.bytes().all(|digit| digit.is_ascii_digit()));
    let is_terminated = hex::parse(last.last()?) == Ok(0_u8);
    let is_bare = |byte: &&str| byte.len() == 2 && byte.contains(char::is_alphabetic);
    let is_spaced = first.len() > 1 && !text.contains(',') && rows.iter().copied().flatten().any(is_bare);
    if !(is_spaced || !is_grid(&rows) && (is_hexadecimal || is_terminated && !text.contains(','))) {
        return None;
    }
    let line =
        |bytes: &Vec<&str>| data_line(bytes.iter().map(|byte| format!("${}", &byte[byte.len() - 2..])).collect());
    Some(lines.iter().map(line).collect())
}
