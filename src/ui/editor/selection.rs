//! What is selected, where the cursor is, and how each leads to the other.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Editor, Marks};
use crate::hardware::StepKind;
use crate::project::{Part, Project};
use crate::table::{DataBlock, Entry, Table, pieces};

#[derive(Default)]
pub struct Selection {
    pub part: Part,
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
    pub solo: Option<Part>,
    pub before: bool,
    /// The picture is shown only as far as the cursor.
    pub stepping: bool,
    pub step: Option<usize>,
}

impl Selection {
    pub fn of(project: &Project) -> Self {
        let table = (!project.tables.is_empty()).then_some(Part::Table(0));
        Self {
            part: table.or(project.effects.len().checked_sub(1).map(Part::Effect)).unwrap_or_default(),
            reveal: true,
            ..Self::default()
        }
    }

    /// Undo can take away what was selected.
    pub(super) fn keep_within(&mut self, project: &Project) {
        self.part = Some(self.part).filter(|&part| project.has(part)).unwrap_or_default();
        self.solo = self.solo.filter(|&part| project.has(part));
        self.frame %= project.loop_length;
    }

    pub fn select_entries(&mut self, entries: impl IntoIterator<Item = usize>) {
        self.entries = entries.into_iter().collect();
        self.anchor = self.entries.first().copied().unwrap_or_default();
        self.lead = self.entries.last().copied().unwrap_or_default();
    }

    pub fn extend_to(&mut self, entry: usize) {
        self.entries = (self.anchor.min(entry)..=self.anchor.max(entry)).collect();
        self.lead = entry;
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

impl Editor {
    /// What a stale picture names may be gone, and is then not selected.
    pub fn select(&mut self, part: Part) {
        if self.project().has(part) && std::mem::replace(&mut self.selection.part, part) != part {
            self.selection.select_entries([]);
            self.selection.channel = None;
            self.selection.reveal = true;
        }
    }

    pub fn open_channel(&self) -> Option<u8> {
        if let Part::Table(index) = self.selection.part {
            return self.project().tables.get(index).map(|table| table.channel);
        }
        let channels = || {
            self.preview
                .view
                .iter()
                .flat_map(|view| &view.compiled.channels)
                .filter(|channel| channel.parts.contains(&self.selection.part))
                .map(|channel| channel.number)
        };
        channels().find(|&channel| Some(channel) == self.selection.channel).or(channels().next())
    }

    pub fn open_table(&self) -> Option<OpenTable> {
        let channel = self.open_channel()?;
        let mut open = if let Part::Table(index) = self.selection.part {
            let project = self.project();
            let own = &self.project().tables[index];
            OpenTable {
                channel,
                name: own.name.clone(),
                index: Some(index),
                table: own.table.clone(),
                blocks: project.blocks.clone(),
            }
        } else {
            let (compiled, table, _) = self.preview.view.as_ref()?.table_on(channel)?;
            OpenTable {
                channel,
                name: compiled.name.clone(),
                index: None,
                table: table.to_table(compiled.target),
                blocks: table.blocks.clone(),
            }
        };
        if open.table.is_flat() {
            let rows = open.table.rows(self.selection.frame, &[]).0;
            open.table.entries = rows.bytes.chunks(rows.unit_bytes).map(|unit| Entry::hold(1, unit)).collect();
        }
        Some(open)
    }

    pub fn store_table(&mut self, open: OpenTable) {
        /// Far more than a frame has lines, and few enough that the editor stays quick.
        const MAX_ROWS: usize = 4096;
        let Some(index) = open.index else { return };
        let old = &self.project().tables[index].table;
        if old.is_flat() && old.is_animated() {
            return self.tell("This array has keys on its line counts, which editing its rows would lose.");
        }
        if open.table.entries.len() > MAX_ROWS.max(old.entries.len()) {
            return self.tell(format!("A table can have at most {MAX_ROWS} rows."));
        }
        let before = self.project().clone();
        let project = &mut self.document.project;
        project.tables[index].table = if open.table.is_flat() {
            Table::flat(open.table.target, open.table.rows(0, &[]).0.bytes)
        } else {
            open.table
        };
        project.blocks = open.blocks;
        project.drop_blocks_unused_since(&before);
    }

    /// The rows that the selected entries cover.
    pub fn selected_rows(&self) -> Vec<Range<usize>> {
        let Some(open) = (!self.selection.entries.is_empty()).then(|| self.open_table()).flatten() else {
            return Vec::new();
        };
        open.table
            .spans(self.selection.frame)
            .enumerate()
            .filter(|(index, _)| self.selection.entries.contains(index))
            .map(|(_, span)| span)
            .collect()
    }

    pub fn move_cursor(&mut self, row: usize) {
        let last = self.preview.view.as_ref().map_or(0, |view| view.rows());
        self.selection.cursor = row.min(last);
        self.selection.step = None;
        self.selection.reveal = true;
    }

    /// Moves the cursor, and selects the entry that is in force there. Without a channel, it is the
    /// open one's if that is at work on the row, and otherwise that of whichever wrote last.
    pub fn select_at(&mut self, row: usize, channel: Option<u8>) {
        self.move_cursor(row);
        let Some(view) = self.preview.view.clone() else { return };
        let row = self.selection.cursor;
        let steps = &view.trace().steps;
        let flat = view.console().has_flat_tables();
        // No transfer is made for row 0 of a flat table, so the next row's tells whose it is.
        let transferred = row.max(flat.into());
        let last_write = |channel: Option<u8>| {
            let is_write = |step: &crate::hardware::Step| {
                step.kind == StepKind::Data && channel.is_none_or(|channel| step.channel == Some(channel))
            };
            steps[..view.steps_of_row(transferred).end].iter().rposition(is_write)
        };
        // An effect that is being designed keeps its handles, wherever the click lands.
        let keeps = |open: &u8| {
            matches!(self.selection.part, Part::Effect(_))
                || view.marks[usize::from(*open)][transferred].contains(Marks::ACTIVE)
        };
        if let Some(step) = last_write(channel.or(self.open_channel().filter(keeps))) {
            self.select_source_of(step);
        }
        if row != transferred {
            self.selection.select_entries([0]);
        }
    }

    pub fn go_to_step(&mut self, index: usize) {
        let Some(view) = self.preview.view.clone() else { return };
        self.move_cursor(view.trace().row_of(&view.trace().steps[index]));
        self.selection.step = Some(index);
        self.select_source_of(index);
    }

    fn select_source_of(&mut self, step: usize) {
        let Some(view) = self.preview.view.clone() else { return };
        let Some((index, offset)) = view.simulated.source_of(&view.compiled, step) else { return };
        let channel = &view.compiled.channels[index];
        let table = &view.simulated.frame_tables.tables[index];
        if !channel.parts.contains(&self.selection.part) {
            self.select(channel.parts[0]);
        }
        let entry = match channel.parts[0] {
            _ if view.console().has_flat_tables() => {
                (offset < table.bytes.len()).then(|| offset / channel.target.unit_bytes())
            }
            Part::Table(_) => table.entry_at(offset),
            _ => pieces(&table.bytes, channel.target).position(|piece| offset < piece.data.end),
        };
        self.selection.channel = Some(channel.number);
        self.selection.select_entries(entry);
    }
}
