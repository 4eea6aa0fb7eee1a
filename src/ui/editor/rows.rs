//! Commands on the selected rows of the open table.

use serde::{Deserialize, Serialize};

use super::{Editor, OpenTable, RowCommand, Tab};
use crate::project::file::{from_ron, to_ron};
use crate::table::{Data, DataBlock, Entry, Table};

/// The first line of copied rows, which tells them from source code.
const CLIP_MARK: &str = "// HDMA Lab rows\n";

#[derive(Serialize, Deserialize)]
struct Clip {
    table: Table,
    blocks: Vec<DataBlock>,
}

pub fn move_selection(editor: &mut Editor, down: bool, extend: bool) {
    let Some(open) = editor.open_table().filter(|open| !open.table.entries.is_empty()) else { return };
    let selection = &mut editor.selection;
    let step = if selection.entries.is_empty() {
        0
    } else if down {
        1
    } else {
        -1
    };
    let entry = selection.lead.saturating_add_signed(step).min(open.table.entries.len() - 1);
    if extend {
        selection.extend_to(entry)
    } else {
        selection.select_entries([entry])
    }
    follow(editor, &open, entry);
}

fn follow(editor: &mut Editor, open: &OpenTable, entry: usize) {
    if let Some(span) = open.table.spans(editor.selection.frame).nth(entry) {
        editor.move_cursor(span.start);
    }
}

fn insertion_point(editor: &Editor, open: &OpenTable) -> usize {
    editor.selection.entries.last().map_or(usize::MAX, |last| last + 1).min(open.table.entries.len())
}

fn insert(editor: &mut Editor, open: &mut OpenTable, entries: Vec<Entry>) {
    let at = insertion_point(editor, open);
    editor.selection.select_entries(at..at + entries.len());
    open.table.entries.splice(at..at, entries);
    follow(editor, open, at);
}

pub fn execute(editor: &mut Editor, command: RowCommand) {
    let Some(mut open) = editor.open_table().filter(|_| matches!(editor.preferences.tab, Tab::Table)) else { return };
    let frame = editor.selection.frame;
    let count = open.table.entries.len();
    editor.selection.entries.retain(|&entry| entry < count);
    let chosen = editor.selection.entries.clone();
    let copies: Vec<Entry> = chosen.iter().map(|&index| open.table.entries[index].clone()).collect();
    let first = chosen.first().copied().unwrap_or_default();
    let last = chosen.last().copied().unwrap_or_default();
    if matches!(command, RowCommand::Copy | RowCommand::Cut) && !copies.is_empty() {
        copy(editor, &open, copies.clone());
    }
    match command {
        RowCommand::SelectAll => return editor.selection.select_entries(0..count),
        RowCommand::Copy => return,
        _ if open.index.is_none() => return editor.tell("An effect makes this table. Convert it to edit it by hand."),
        RowCommand::Insert => {
            let mut entry = open.table.new_entry(insertion_point(editor, &open), &open.name, frame, &mut open.blocks);
            if open.table.is_flat() {
                entry.lines = 1.0.into();
            }
            insert(editor, &mut open, vec![entry]);
        }
        _ if chosen.is_empty() => return editor.tell("Select a row first."),
        RowCommand::Duplicate => insert(editor, &mut open, copies),
        RowCommand::Delete | RowCommand::Cut => {
            for &index in chosen.iter().rev() {
                open.table.entries.remove(index);
            }
            editor.selection.select_entries(open.table.entries.len().checked_sub(1).map(|end| first.min(end)));
        }
        RowCommand::MoveUp | RowCommand::MoveDown => {
            editor.selection.select_entries(open.table.shift(&chosen, command == RowCommand::MoveDown));
            follow(editor, &open, editor.selection.anchor);
        }
        RowCommand::Split | RowCommand::Merge if open.table.is_flat() => return,
        RowCommand::Split => {
            let span = open.table.spans(frame).nth(first).unwrap_or_default();
            let inside =
                editor.selection.cursor.checked_sub(span.start).filter(|inside| (1..span.len()).contains(inside));
            if let Err(reason) = open.table.split(first, inside.unwrap_or(span.len() / 2), frame) {
                return editor.tell(reason);
            }
        }
        RowCommand::Merge => match open.table.merge(first..=last.max(first + 1).min(count - 1), &mut open.blocks) {
            Ok(()) => {
                editor.selection.select_entries([first]);
                if open.table.entries[first].repeat {
                    editor.tell("The values differ, so this is now a repeat entry, with a value for every line.");
                }
            }
            Err(reason) => return editor.tell(reason),
        },
    }
    editor.store_table(open);
}

fn copy(editor: &mut Editor, open: &OpenTable, entries: Vec<Entry>) {
    let is_used = |block: &&DataBlock| {
        entries.iter().any(|entry| matches!(&entry.data, Data::Block { name, .. } if *name == block.name))
    };
    let blocks = open.blocks.iter().filter(is_used).cloned().collect();
    editor.tell(format!("Copied {}", crate::files::text::counted(entries.len(), "row")));
    if let Ok(text) = to_ron(&Clip { table: Table::new(open.table.target, entries), blocks }) {
        editor.context.copy_text(format!("{CLIP_MARK}{text}"));
    }
}

/// Says whether the text was copied rows.
pub fn paste(editor: &mut Editor, text: &str) -> bool {
    let clip = text.starts_with(CLIP_MARK.trim_end()).then(|| from_ron::<Clip>(text).ok()).flatten();
    let Some(Clip { mut table, mut blocks }) =
        clip.filter(|clip| clip.table.target.unit_bytes() <= crate::hardware::Target::MAX_UNIT_BYTES)
    else {
        return false;
    };
    let Some(mut open) = editor.open_table().filter(|open| open.index.is_some()) else {
        editor.tell("Select a hand-made table to paste rows into.");
        return true;
    };
    table.retarget(open.table.target, &open.name, &mut blocks);
    table.bring_blocks(&blocks, &mut open.blocks);
    insert(editor, &mut open, table.entries);
    editor.store_table(open);
    true
}
