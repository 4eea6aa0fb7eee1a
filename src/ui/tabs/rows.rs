//! Commands on the selected rows of the open table.

use serde::{Deserialize, Serialize};

use crate::project::file::{from_ron, to_ron};
use crate::table::{Data, DataBlock, Entry, Table};
use crate::ui::Session;
use crate::ui::command::RowCommand;
use crate::ui::state::{OpenTable, Tab};

/// The first line of copied rows, which tells them from source code.
const CLIP_MARK: &str = "// HDMA Lab rows\n";

#[derive(Serialize, Deserialize)]
struct Clip {
    table: Table,
    blocks: Vec<DataBlock>,
}

pub fn move_selection(session: &mut Session, down: bool, extend: bool) {
    let Some(open) = session.open_table().filter(|open| !open.table.entries.is_empty()) else { return };
    let view = &mut session.view;
    let step = if view.entries.is_empty() {
        0
    } else if down {
        1
    } else {
        -1
    };
    let entry = view.lead.saturating_add_signed(step).min(open.table.entries.len() - 1);
    if extend {
        view.extend_to(entry)
    } else {
        view.select_entries([entry])
    }
    follow(session, &open, entry);
}

fn follow(session: &mut Session, open: &OpenTable, entry: usize) {
    open.table.spans(session.view.frame).nth(entry).into_iter().for_each(|span| session.move_cursor(span.start));
}

fn insertion_point(session: &Session, open: &OpenTable) -> usize {
    session.view.entries.last().map_or(usize::MAX, |last| last + 1).min(open.table.entries.len())
}

fn insert(session: &mut Session, open: &mut OpenTable, entries: Vec<Entry>) {
    let at = insertion_point(session, open);
    session.view.select_entries(at..at + entries.len());
    open.table.entries.splice(at..at, entries);
    follow(session, open, at);
}

pub fn execute(session: &mut Session, command: RowCommand) {
    let Some(mut open) = session.open_table().filter(|_| matches!(session.preferences.tab, Tab::Table)) else { return };
    let (frame, count) = (session.view.frame, open.table.entries.len());
    session.view.entries.retain(|&entry| entry < count);
    let chosen = session.view.entries.clone();
    let copies: Vec<Entry> = chosen.iter().map(|&index| open.table.entries[index].clone()).collect();
    let (first, last) = (chosen.first().copied().unwrap_or_default(), chosen.last().copied().unwrap_or_default());
    if matches!(command, RowCommand::Copy | RowCommand::Cut) && !copies.is_empty() {
        copy(session, &open, copies.clone());
    }
    match command {
        RowCommand::SelectAll => return session.view.select_entries(0..count),
        RowCommand::Copy => return,
        _ if open.index.is_none() => return session.tell("An effect makes this table. Convert it to edit it by hand."),
        RowCommand::Insert => {
            let mut entry = open.table.new_entry(insertion_point(session, &open), &open.name, frame, &mut open.blocks);
            if open.table.is_flat() {
                entry.lines = 1.0.into();
            }
            insert(session, &mut open, vec![entry]);
        }
        _ if chosen.is_empty() => return session.tell("Select a row first."),
        RowCommand::Duplicate => insert(session, &mut open, copies),
        RowCommand::Delete | RowCommand::Cut => {
            chosen.iter().rev().for_each(|&index| _ = open.table.entries.remove(index));
            session.view.select_entries(open.table.entries.len().checked_sub(1).map(|end| first.min(end)));
        }
        RowCommand::MoveUp | RowCommand::MoveDown => {
            session.view.select_entries(open.table.shift(&chosen, command == RowCommand::MoveDown));
            follow(session, &open, session.view.anchor);
        }
        RowCommand::Split | RowCommand::Merge if open.table.is_flat() => return,
        RowCommand::Split => {
            let span = open.table.spans(frame).nth(first).unwrap_or_default();
            let inside = session.view.cursor.checked_sub(span.start).filter(|inside| (1..span.len()).contains(inside));
            open.table.split(first, inside.unwrap_or(span.len() / 2), frame);
        }
        RowCommand::Merge => {
            match open.table.merge(first..=last.max(first + 1).min(count - 1), frame, &mut open.blocks) {
                Ok(()) => {
                    session.view.select_entries([first]);
                    if open.table.entries[first].repeat {
                        session.tell("The values differ, so this is now a repeat entry, with a value for every line.");
                    }
                }
                Err(reason) => return session.tell(reason),
            }
        }
    }
    session.store_table(open);
}

fn copy(session: &mut Session, open: &OpenTable, entries: Vec<Entry>) {
    let is_used = |block: &&DataBlock| {
        entries.iter().any(|entry| matches!(&entry.data, Data::Block { name, .. } if *name == block.name))
    };
    let blocks = open.blocks.iter().filter(is_used).cloned().collect();
    session.tell(format!("Copied {}", crate::files::text::counted(entries.len(), "row")));
    if let Ok(text) = to_ron(&Clip { table: Table::new(open.table.target, entries), blocks }) {
        session.context.copy_text(format!("{CLIP_MARK}{text}"));
    }
}

/// Says whether the text was copied rows.
pub fn paste(session: &mut Session, text: &str) -> bool {
    let clip = text.starts_with(CLIP_MARK.trim_end()).then(|| from_ron::<Clip>(text).ok()).flatten();
    let Some(Clip { mut table, mut blocks }) =
        clip.filter(|clip| clip.table.target.unit_bytes() <= crate::hardware::Target::MAX_UNIT_BYTES)
    else {
        return false;
    };
    let Some(mut open) = session.open_table().filter(|open| open.index.is_some()) else {
        session.tell("Select a hand-made table to paste rows into.");
        return true;
    };
    table.retarget(open.table.target, &open.name, 0, &mut blocks);
    table.bring_blocks(&blocks, &mut open.blocks);
    insert(session, &mut open, table.entries);
    session.store_table(open);
    true
}
