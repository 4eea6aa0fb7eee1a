//! RON as people write it and like to read it.

/// Lower-cases every name outside strings and comments. Our own names are all in lower case.
pub fn with_lower_case_names(text: &str) -> String {
    let (mut out, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(first) = rest.chars().next() {
        let through = |end: &str| rest[1..].find(end).map_or(rest.len(), |index| 1 + index + end.len());
        let is_name = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
        let length = match first {
            '"' => string_length(rest),
            '/' if rest.starts_with("//") => through("\n"),
            '/' if rest.starts_with("/*") => through("*/"),
            _ if is_name(first) => rest.find(|letter| !is_name(letter)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        match token.to_ascii_lowercase().as_str() {
            _ if !is_name(first) => out += token,
            "some" => out += "Some",
            "none" => out += "None",
            name => out += name,
        }
        rest = after;
    }
    out
}

fn string_length(text: &str) -> usize {
    let mut escaped = true;
    let end = text.find(|letter| {
        let ends = letter == '"' && !escaped;
        escaped = letter == '\\' && !escaped;
        ends
    });
    end.map_or(text.len(), |index| index + 1)
}

/// Puts every bracket that fits on one line, so that an entry or a stop is one line of a diff.
pub fn compacted(pretty: &str) -> String {
    const WIDTH: usize = 110;
    let (mut lines, mut open) = (Vec::<String>::new(), Vec::new());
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
