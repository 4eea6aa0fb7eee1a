//! The clipboard: what was copied last, and where a paste goes.

use super::{Editor, KeyPlace};
use crate::files::text::with_unix_line_ends;
use crate::import::Material;
use crate::keyframes::Key;
use crate::table::{DataBlock, Table};

/// What was copied last. While the clipboard still has its text, a paste gets all of it, keys and blocks included.
pub struct Copied {
    text: String,
    contents: Contents,
}

#[derive(Clone)]
pub enum Contents {
    Rows(Table, Vec<DataBlock>),
    /// Cells of rows that cover several lines each. They are pasted row for row, where other text goes line for line.
    CellsOfHolds,
    /// Each place has one key, or the three of a colour.
    Keys(Vec<(KeyPlace, Vec<Key>)>),
}

impl Editor {
    /// Without `contents`, the text says all that there is to say.
    pub(super) fn put_on_clipboard(&mut self, text: String, contents: Option<Contents>) {
        self.context.copy_text(text.clone());
        self.copied = contents.map(|contents| Copied { text, contents });
    }

    /// Gives the text back, as something to import, if it is nothing that can be pasted in place.
    pub fn paste(&mut self, text: &str) -> Option<Material> {
        self.commit();
        let text = with_unix_line_ends(text);
        let own = self.copied.as_ref().filter(|copied| copied.text.trim() == text.trim());
        match own.map(|copied| copied.contents.clone()) {
            Some(Contents::Rows(table, blocks)) => self.paste_rows(table, blocks),
            Some(Contents::Keys(keys)) => self.paste_keys(keys),
            Some(Contents::CellsOfHolds) => return self.paste_into_table(&text, true),
            None if text.starts_with(super::parts::COPY_HEADING) => self.paste_part(&text),
            None => return self.paste_into_table(&text, false),
        }
        None
    }
}
