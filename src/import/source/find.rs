//! Looks up a label by the name that a user typed.

use super::{Dialect, Label, LabelKind, Listing};
use crate::files::text::some_of;

const MAX_CANDIDATES_SHOWN: usize = 12;

impl Listing {
    /// Finds a label by its full name, then by its short form (`.Reds`, `Table`), then ignoring case.
    pub fn find(&self, name: &str) -> Result<&Label, String> {
        for fold in [str::to_owned, str::to_lowercase] {
            let wanted = fold(name);
            for matches in [|_, full: &str, wanted: &str| full == wanted, is_short_form] {
                let mut found: Vec<_> =
                    self.labels.iter().filter(|label| matches(self.dialect, &fold(&label.name), &wanted)).collect();
                if found.iter().any(|label| self.files.is_user_line(label.line)) {
                    found.retain(|label| self.files.is_user_line(label.line));
                }
                match found[..] {
                    [] => {}
                    [label] => return Ok(label),
                    _ => return Err(format!("`{name}` is ambiguous: it could be {}", self.list(&found))),
                }
            }
        }
        let all: Vec<_> = self
            .labels
            .iter()
            .filter(|label| label.kind == LabelKind::Data && self.files.is_user_line(label.line))
            .collect();
        if all.is_empty() {
            return Err(format!("there is no label `{name}`; the source has no labelled data"));
        }
        Err(format!("there is no data label `{name}`; the source has {}", self.list(&all)))
    }

    fn list(&self, labels: &[&Label]) -> String {
        let names = labels.iter().map(|label| format!("{} ({})", label.name, self.files.place_text(label.line)));
        some_of(names, MAX_CANDIDATES_SHOWN)
    }
}

fn is_short_form(dialect: Dialect, full: &str, short: &str) -> bool {
    let bare = short.trim_start_matches(['.', '@', ':']);
    let (bare, separators) = match dialect {
        Dialect::Asar => (bare.replace('.', "_"), &['_'][..]),
        _ => (bare.to_owned(), &['.', '@', ':'][..]),
    };
    full.strip_suffix(&bare).is_some_and(|scope| scope.is_empty() || scope.ends_with(separators))
}
