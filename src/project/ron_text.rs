//! Text-level RON helpers: case folding before parsing, finding a value's line for errors, and compact formatting.

fn is_name_char(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// Splits the text into strings, comments, names and single characters. No text is left out.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let through = |end: &str| rest[1..].find(end).map_or(rest.len(), |index| 1 + index + end.len());
        let length = match first {
            '"' => string_length(rest),
            '/' if rest.starts_with("//") => through("\n"),
            '/' if rest.starts_with("/*") => through("*/"),
            _ if is_name_char(first) => rest.find(|letter| !is_name_char(letter)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        rest = after;
        Some(token)
    })
}

/// Lower-cases every name outside strings and comments, apart from RON's `Some` and `None`. All of the format's names
/// are in lower case, so this makes a file case-insensitive.
pub fn with_lower_case_names(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for token in tokens(text) {
        if !token.starts_with(is_name_char) {
            out += token;
            continue;
        }
        match token.to_ascii_lowercase().as_str() {
            "some" => out += "Some",
            "none" => out += "None",
            name => out += name,
        }
    }
    out
}

/// One step of the path to a value in a RON file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Selector {
    Field(String),
    Item(usize),
}

impl Selector {
    pub fn fields(names: &[&str]) -> Vec<Self> {
        names.iter().map(|&name| Self::Field(name.to_owned())).collect()
    }

    pub fn item(list: &str, index: usize) -> Vec<Self> {
        vec![Self::Field(list.to_owned()), Self::Item(index)]
    }
}

/// Returns the line number of the value at `location`. If the text has only the start of that path, returns the line of
/// the deepest step that it has.
pub fn line_of(text: &str, location: &[Selector]) -> Option<usize> {
    let mut line = 1;
    let numbered = tokens(text).map(|token| {
        let start = line;
        line += token.matches('\n').count();
        (start, token)
    });
    let mut rest =
        numbered.filter(|(_, token)| !token.starts_with(char::is_whitespace) && !token.starts_with('/')).peekable();
    let opens = |token: &str| matches!(token, "(" | "[" | "{");
    while rest.next_if(|&(_, token)| token == "#").is_some() {
        rest.find(|&(_, token)| token == "]");
    }
    let mut found = None;
    for selector in location {
        rest.find(|&(_, token)| opens(token));
        for index in 0.. {
            let Some(&(line, first)) = rest.peek() else { return found };
            let is_match = match selector {
                Selector::Field(name) => first.trim_matches('"').eq_ignore_ascii_case(name),
                Selector::Item(wanted) => index == *wanted,
            };
            if is_match {
                found = Some(line);
                break;
            }
            let mut depth = 0;
            let end = rest.find(|&(_, token)| {
                depth += i32::from(opens(token)) - i32::from(matches!(token, ")" | "]" | "}"));
                depth < 0 || (depth == 0 && token == ",")
            });
            if end.is_none_or(|(_, token)| token != ",") {
                return found;
            }
        }
    }
    found.and(rest.find(|&(_, token)| !opens(token))).map(|(line, _)| line)
}

/// Returns the byte length of the string literal at the start of `text`, including its quotes.
fn string_length(text: &str) -> usize {
    let mut escaped = true;
    let end = text.find(|letter| {
        let ends = letter == '"' && !escaped;
        escaped = letter == '\\' && !escaped;
        ends
    });
    end.map_or(text.len(), |index| index + 1)
}

/// Joins each bracketed group that fits onto one line, so that a table entry or a gradient stop is one line of a diff.
pub fn compacted(pretty: &str) -> String {
    const WIDTH: usize = 110;
    let mut lines = Vec::<String>::new();
    let mut open = Vec::new();
    for line in pretty.lines() {
        let closes = line.trim_start().starts_with([')', ']', '}']);
        match open.pop_if(|_| closes) {
            Some(start) if lines.len() - start <= WIDTH => {
                let inside: Vec<&str> = lines[start + 1..].iter().map(|inner| inner.trim_start()).collect();
                let joined = format!("{}{}{}", lines[start], inside.join(" ").trim_end_matches(','), line.trim_start());
                if joined.len() <= WIDTH && inside.iter().all(|inner| inner.ends_with(',')) {
                    lines.truncate(start);
                    lines.push(joined);
                    continue;
                }
            }
            _ if line.ends_with(['(', '[', '{']) => open.push(lines.len()),
            _ => {}
        }
        lines.push(line.to_owned());
    }
    lines.join("\n") + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_and_comments_keep_their_case() {
        assert_eq!(
            with_lower_case_names(r#"(NAME: "A \" B", X: SOME(Y)) // "Z"#),
            r#"(name: "A \" B", x: Some(y)) // "Z"#
        );
    }

    #[test]
    fn short_brackets_close_up() {
        assert_eq!(compacted("(\n    a: [\n        1,\n        2,\n    ],\n    b: 3,\n)"), "(a: [1, 2], b: 3)\n");
    }
}
