//! Remembers the last copy, and routes a paste to the table, the keys or the project.

use super::{Editor, KeyPlace};
use crate::files::text::with_unix_line_ends;
use crate::import::Material;
use crate::keyframes::Key;
use crate::table::{DataBlock, Table};

/// The last copy. While the system clipboard still holds `text`, a paste uses `contents`, which keeps keys and data
/// blocks that the text leaves out.
pub struct Copied {
    text: String,
    contents: Contents,
}

#[derive(Clone)]
pub enum Contents {
    Rows(Table, Vec<DataBlock>),
    /// Cells from rows that cover several lines each. They are pasted one per row, whereas other text goes one per
    /// line.
    CellsOfHolds,
    /// Each place has one key, or the three of a colour.
    Keys(Vec<(KeyPlace, Vec<Key>)>),
}

impl Editor {
    /// Pass `None` for `contents` if the text alone is enough to paste from.
    pub(super) fn put_on_clipboard(&mut self, text: String, contents: Option<Contents>) {
        self.context.copy_text(text.clone());
        self.copied = contents.map(|contents| Copied { text, contents });
    }

    /// Pastes `text` in place if possible. Otherwise returns it as material for the import dialog.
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
