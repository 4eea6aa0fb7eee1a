//! Turns the user's text into labels and comments that are safe in every language that we export.

use std::collections::HashSet;

use crate::asm::Label;

const LONGEST_STEM: usize = 32;

fn identifier(name: &str) -> String {
    let words = name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let joined = words.collect::<Vec<_>>().join("_").to_ascii_lowercase();
    joined[..joined.len().min(LONGEST_STEM)].trim_end_matches('_').to_owned()
}

/// Every label has a prefix and an underscore, so none can be a keyword, a register or a mnemonic.
pub struct Labels {
    prefix: String,
    stems: HashSet<String>,
}

impl Labels {
    pub fn new(prefix: &str) -> Self {
        let prefix = match identifier(prefix) {
            empty if empty.is_empty() => "hdma".to_owned(),
            digits if digits.starts_with(|first: char| first.is_ascii_digit()) => format!("hdma_{digits}"),
            prefix => prefix,
        };
        let stems = [
            "init", "update", "vblank", "frames", "frame", "channels", "link", "show", "ram", "section", "stop",
            "done", "camera", "centre", "hw",
        ]
        .map(str::to_owned)
        .into();
        Self { prefix, stems }
    }

    /// The label with exactly this name after the prefix, for routines and variables.
    pub fn fixed(&self, name: &str) -> Label {
        Label::new(format!("{}_{name}", self.prefix))
    }

    /// Keeps [`Self::unique`] labels clear of a [`Self::fixed`] one that the user has named.
    pub fn reserve(&mut self, name: &str) {
        self.stems.insert(name.to_owned());
    }

    /// Returns a label that no other label starts with, so that any suffix can safely follow it after an underscore.
    pub fn unique(&mut self, name: &str) -> Label {
        let preferred =
            Some(identifier(name)).filter(|preferred| !preferred.is_empty()).unwrap_or_else(|| "table".to_owned());
        let extends = |long: &str, short: &str| {
            long.strip_prefix(short).is_some_and(|rest| rest.is_empty() || rest.starts_with('_'))
        };
        let is_free = |stem: &String| !self.stems.iter().any(|taken| extends(stem, taken) || extends(taken, stem));
        let stem = std::iter::once(preferred.clone())
            .chain((2..u32::MAX).map(|number| format!("t{number}_{preferred}")))
            .find(is_free)
            .unwrap_or(preferred);
        let label = self.fixed(&stem);
        self.stems.insert(stem);
        label
    }
}

/// Reduces text to one line of ASCII, with no character that can end a comment, continue a line or start a directive.
pub fn comment(text: &str) -> String {
    let is_safe = |letter: char| letter.is_ascii_alphanumeric() || ".,:-+()$#%=<>_'/&".contains(letter);
    let plain: String = text.chars().take(400).map(|letter| if is_safe(letter) { letter } else { ' ' }).collect();
    plain.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_valid_and_cannot_meet() {
        let mut labels = Labels::new("9 lives");
        let made = ["Sky", "sky!", "Sky 1", "init", "日本"].map(|name| labels.unique(name));
        assert_eq!(
            made.map(|label| label.to_string().replace("hdma_9_lives_", "")),
            ["sky", "t2_sky", "t3_sky_1", "t2_init", "table"]
        );
    }

    #[test]
    fn nothing_gets_out_of_a_comment() {
        assert_eq!(comment("a */ b\r\n; db 1 \\\u{2028}??/"), "a / b db 1 /");
    }
}
