//! Converts a plain list of bytes, as copied from a wiki, a hex editor, a debugger or a C initialiser, into source.

use crate::files::hex;

/// An SNES channel sends at most this many bytes per line, so a longer row of text cannot be one scanline's values.
const MAX_ROW_BYTES: usize = 4;

/// Returns the text of each byte on a line of a hex dump, without the leading address or the trailing ASCII column.
fn dump_line_bytes(line: &str) -> Option<Vec<&str>> {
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

/// Converts each line of the text to a `db` line. Returns `None` if the text is not a list of bytes, or is more likely
/// to be a list of per-scanline values.
pub fn as_source(text: &str) -> Option<String> {
    from_hexadecimal(&text.lines().map(with_spaces).collect::<Vec<_>>().join("\n")).or_else(|| from_list(text))
}

/// Wraps lines cut from the middle of a C initialiser, such as `0x1F00, 0x1F20,`, in an array declaration. Unlike
/// [`as_source`], this leaves the parsing to the C reader, so the values may be 16-bit or expressions.
pub fn as_c_array(text: &str) -> Option<String> {
    let is_fragment = text.trim_start().starts_with("0x") && text.trim_end().ends_with(',');
    is_fragment.then(|| {
        let is_wide = text.split(',').any(|value| value.trim().len() > "0xFF".len());
        format!("const {} pasted[] = {{ {text} }};", if is_wide { "u16" } else { "u8" })
    })
}

/// Puts spaces between the bytes of a line that is one long run of hexadecimal digits.
fn with_spaces(line: &str) -> String {
    let (pairs, rest) = line.trim().as_bytes().as_chunks::<2>();
    if pairs.len() <= MAX_ROW_BYTES || !rest.is_empty() || !pairs.as_flattened().iter().all(u8::is_ascii_hexdigit) {
        return line.to_owned();
    }
    pairs.iter().map(|pair| String::from_utf8_lossy(pair)).collect::<Vec<_>>().join(" ")
}

/// Whether the rows are short and all of one length, as in a list with a row for each scanline.
fn is_grid(rows: &[&Vec<&str>]) -> bool {
    rows.iter().all(|row| row.len() == rows[0].len() && row.len() <= MAX_ROW_BYTES)
}

fn data_line(values: Vec<String>) -> String {
    if values.is_empty() { "\n".to_owned() } else { format!("db {}\n", values.join(",")) }
}

/// Converts comma-separated decimal or hexadecimal bytes. The list must be in braces or end with a zero terminator.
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

/// Converts a hex dump, in which each byte has two digits.
fn from_hexadecimal(text: &str) -> Option<String> {
    let lines: Vec<Vec<&str>> = text.lines().map(dump_line_bytes).collect::<Option<_>>()?;
    let rows: Vec<&Vec<&str>> = lines.iter().filter(|bytes| !bytes.is_empty()).collect();
    let (first, last) = (rows.first()?, rows.last()?);
    // The directives `db` and `dd` are also valid hexadecimal bytes.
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
