//! What is selected, where the cursor is, and how each leads to the other.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Marks, Session};
use crate::hardware::StepKind;
use crate::project::{Owner, Project};
use crate::table::{DataBlock, Entry, Table, pieces};

#[derive(Default)]
pub struct View {
    pub selected: Owner,
    /// Which of a selected effect's channels the table tabs show.
    pub channel: Option<u8>,
    /// Entries, or the rows of a flat table.
    pub entries: BTreeSet<usize>,
    /// Where a range of entries starts, and where it has got to.
    pub anchor: usize,
    pub lead: usize,
    /// A picture row.
    pub cursor: usize,
    /// The tabs should scroll to the cursor.
    pub reveal: bool,
    /// The selected entry's first field should take the keyboard.
    pub focus_row: bool,
    pub frame: u32,
    pub playing: bool,
    pub played_until: Option<f64>,
    /// A key has been changed, so playing must stop on this frame.
    pub keys_touched: bool,
    pub solo: Option<Owner>,
    pub before: bool,
    /// The picture is shown only as far as the cursor.
    pub stepping: bool,
    pub step: Option<usize>,
}

impl View {
    pub fn of(project: &Project) -> Self {
        let table = (!project.channels.is_empty()).then_some(Owner::Table(0));
        Self {
            selected: table.or(project.effects.len().checked_sub(1).map(Owner::Effect)).unwrap_or_default(),
            reveal: true,
            ..Self::default()
        }
    }

    /// Undo can take away what was selected.
    pub(super) fn keep_within(&mut self, project: &Project) {
        self.selected = Some(self.selected).filter(|&owner| project.has(owner)).unwrap_or_default();
        self.solo = self.solo.filter(|&owner| project.has(owner));
        self.frame %= project.loop_length;
    }

    pub fn select_entries(&mut self, entries: impl IntoIterator<Item = usize>) {
        self.entries = entries.into_iter().collect();
        (self.anchor, self.lead) =
            (self.entries.first().copied().unwrap_or_default(), self.entries.last().copied().unwrap_or_default());
    }

    pub fn extend_to(&mut self, entry: usize) {
        (self.entries, self.lead) = ((self.anchor.min(entry)..=self.anchor.max(entry)).collect(), entry);
    }
}

/// A copy of the table that the tabs show. A flat one has an entry for each row.
#[derive(Clone, PartialEq)]
pub struct OpenTable {
    pub channel: u8,
    pub name: String,
    /// Its place among the hand-made tables. An effect's table has none, and cannot be edited.
    pub index: Option<usize>,
    pub table: Table,
    pub blocks: Vec<DataBlock>,
}

impl Session {
    /// What a stale picture names may be gone, and is then not selected.
    pub fn select(&mut self, owner: Owner) {
        if self.project().has(owner) && std::mem::replace(&mut self.view.selected, owner) != owner {
            self.view.select_entries([]);
            (self.view.channel, self.view.reveal) = (None, true);
        }
    }

    pub fn open_channel(&self) -> Option<u8> {
        if let Owner::Table(index) = self.view.selected {
            return self.project().channels.get(index).map(|table| table.number);
        }
        let channels = || {
            self.live
                .shown
                .iter()
                .flat_map(|shown| &shown.program.slots)
                .filter(|slot| slot.owners.contains(&self.view.selected))
                .map(|slot| slot.channel)
        };
        channels().find(|&channel| Some(channel) == self.view.channel).or(channels().next())
    }

    pub fn open_table(&self) -> Option<OpenTable> {
        let channel = self.open_channel()?;
        let mut open = if let Owner::Table(index) = self.view.selected {
            let (project, own) = (self.project(), &self.project().channels[index]);
            OpenTable {
                channel,
                name: own.name.clone(),
                index: Some(index),
                table: own.table.clone(),
                blocks: project.blocks.clone(),
            }
        } else {
            let (slot, table, _) = self.live.shown.as_ref()?.table_on(channel)?;
            OpenTable {
                channel,
                name: slot.name.clone(),
                index: None,
                table: table.to_table(slot.target),
                blocks: table.blocks.clone(),
            }
        };
        if open.table.is_flat() {
            let rows = open.table.rows(self.view.frame, &[]).0;
            open.table.entries = rows.bytes.chunks(rows.unit_bytes).map(|unit| Entry::hold(1, unit)).collect();
        }
        Some(open)
    }

    pub fn store_table(&mut self, open: OpenTable) {
        let Some(index) = open.index else { return };
        let (before, project) = (self.project().clone(), &mut self.document.project);
        project.channels[index].table = if open.table.is_flat() {
            Table::flat(open.table.target, open.table.rows(0, &[]).0.bytes)
        } else {
            open.table
        };
        project.blocks = open.blocks;
        project.drop_blocks_unused_since(&before);
    }

    /// The rows that the selected entries cover.
    pub fn selected_rows(&self) -> Vec<Range<usize>> {
        let Some(open) = (!self.view.entries.is_empty()).then(|| self.open_table()).flatten() else {
            return Vec::new();
        };
        open.table
            .spans(self.view.frame)
            .enumerate()
            .filter(|(index, _)| self.view.entries.contains(index))
            .map(|(_, span)| span)
            .collect()
    }

    pub fn move_cursor(&mut self, row: usize) {
        let last = self.live.shown.as_ref().map_or(0, |shown| shown.rows());
        (self.view.cursor, self.view.step, self.view.reveal) = (row.min(last), None, true);
    }

    /// Moves the cursor, and selects the entry that is in force there. Without a channel, it is the
    /// open one's if that is at work on the row, and otherwise that of whichever wrote last.
    pub fn select_at(&mut self, row: usize, channel: Option<u8>) {
        self.move_cursor(row);
        let Some(shown) = self.live.shown.clone() else { return };
        let (row, steps, flat) = (self.view.cursor, &shown.trace().steps, shown.console().has_flat_tables());
        // No transfer is made for row 0 of a flat table, so the next row's tells whose it is.
        let transferred = row.max(flat.into());
        let last_write = |channel: Option<u8>| {
            let is_write = |step: &crate::hardware::Step| {
                step.kind == StepKind::Data && channel.is_none_or(|channel| step.channel == Some(channel))
            };
            steps[..shown.steps_of_row(transferred).end].iter().rposition(is_write)
        };
        // An effect that is being designed keeps its handles, wherever the click lands.
        let keeps = |open: &u8| {
            matches!(self.view.selected, Owner::Effect(_))
                || shown.marks[usize::from(*open)][transferred].contains(Marks::ACTIVE)
        };
        if let Some(step) = last_write(channel.or(self.open_channel().filter(keeps))) {
            self.select_source_of(step);
        }
        if row != transferred {
            self.view.select_entries([0]);
        }
    }

    pub fn go_to_step(&mut self, index: usize) {
        let Some(shown) = self.live.shown.clone() else { return };
        self.move_cursor(shown.trace().row_of(&shown.trace().steps[index]));
        self.view.step = Some(index);
        self.select_source_of(index);
    }

    fn select_source_of(&mut self, step: usize) {
        let Some(shown) = self.live.shown.clone() else { return };
        let Some((index, offset)) = shown.preview.source_of(&shown.program, step) else { return };
        let (slot, table) = (&shown.program.slots[index], &shown.preview.plan.tables[index]);
        if !slot.owners.contains(&self.view.selected) {
            self.select(slot.owners[0]);
        }
        let entry = match slot.owners[0] {
            _ if shown.console().has_flat_tables() => {
                (offset < table.bytes.len()).then(|| offset / slot.target.unit_bytes())
            }
            Owner::Table(_) => table.entry_at(offset),
            _ => pieces(&table.bytes, slot.target).position(|piece| offset < piece.data.end),
        };
        self.view.channel = Some(slot.channel);
        self.view.select_entries(entry);
    }
}
