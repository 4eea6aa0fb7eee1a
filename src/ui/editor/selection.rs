//! What is selected, where the cursor is, and how each leads to the other.

use std::ops::Range;

use super::{Cells, Editor, KeyPlace, Marks, Workspace};
use crate::hardware::{Step, StepKind};
use crate::project::{Part, Project};
use crate::table::pieces;

#[derive(Default)]
pub struct Selection {
    pub part: Part,
    /// Which of a selected effect's channels the table shows.
    pub channel: Option<u8>,
    pub cells: Option<Cells>,
    /// What has been typed for the cursor's cell, and is not in it yet.
    pub draft: Option<String>,
    /// The column that a run of Tab started in, where Enter goes back to.
    pub(super) tab_start: Option<usize>,
    pub keys: Vec<KeyPlace>,
    /// Where the selected keys were when the last step of undo ended. A drag moves them from there.
    pub(super) committed_keys: Vec<KeyPlace>,
    /// The name of the value whose scale the curve editor shows.
    pub curve: Option<String>,
    /// A stop, band or corner of the selected effect.
    pub item: Option<usize>,
    /// The new name of the selected part, while it is being typed.
    pub new_name: Option<String>,
    /// A picture row.
    pub cursor: usize,
    /// Lists should scroll to the cursor.
    pub reveal: bool,
    pub frame: u32,
    pub playing: bool,
    pub played_until: Option<f64>,
    /// A key has been changed, so playing must stop on this frame.
    pub keys_touched: bool,
    pub solo: Option<Part>,
    pub before: bool,
    /// The layer that is shown alone.
    pub layer: Option<usize>,
    /// The picture is shown only as far as the cursor.
    pub stepping: bool,
    pub step: Option<usize>,
    /// The console's pixel at the top left of a picture that is zoomed in.
    pub pan: egui::Vec2,
    /// The DS screen that the tracks stand beside. Without a choice, it is the selected part's.
    pub screen: Option<usize>,
    /// Whether the DS's other screen is shown too. Without a choice, it is if it fits well.
    pub both_screens: Option<bool>,
    /// The first track that is shown, where not all fit.
    pub first_track: usize,
}

/// What the editing commands act on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Keys,
    Cells,
    /// A stop, band or corner, by its index.
    Item(usize),
    Part,
}

impl Selection {
    pub fn of(project: &Project) -> Self {
        let effect = project.effects.len().checked_sub(1).map(Part::Effect);
        let table = (!project.tables.is_empty()).then_some(Part::Table(0));
        Self { part: table.or(effect).unwrap_or_default(), reveal: true, ..Self::default() }
    }

    /// Leaves the part itself as what the editing commands act on.
    pub fn clear_within_part(&mut self) {
        self.cells = None;
        self.keys.clear();
        self.item = None;
    }

    /// Undo can take away what was selected.
    pub(super) fn keep_within(&mut self, project: &Project) {
        if !project.has(self.part) {
            self.part = Part::Scene;
            self.cells = None;
        }
        self.solo = self.solo.filter(|&part| project.has(part));
        self.keys.retain(|key| project.has(key.part));
        let items = if let Part::Effect(index) = self.part { project.effects[index].kind.item_count() } else { 0 };
        self.item = self.item.filter(|_| items > 0).map(|item| item.min(items - 1));
        self.frame %= project.loop_length;
    }
}

impl Editor {
    pub fn select(&mut self, part: Part) {
        if self.project().has(part) && std::mem::replace(&mut self.selection.part, part) != part {
            self.selection.clear_within_part();
            self.selection.draft = None;
            self.selection.new_name = None;
            self.selection.screen = None;
            self.selection.channel = None;
            self.selection.first_track = 0;
            self.selection.reveal = true;
        }
    }

    /// Selects the effect or table that a channel sends, and opens that channel's table.
    pub fn select_channel(&mut self, number: u8) {
        let Some(compiled) = self.preview.compiled.clone() else { return };
        let Some(channel) = compiled.channel(number) else { return };
        if !channel.parts.contains(&self.selection.part) {
            self.select(channel.parts[0]);
        }
        self.selection.channel = Some(number);
    }

    pub fn select_item(&mut self, item: Option<usize>) {
        self.selection.clear_within_part();
        self.selection.item = item;
    }

    /// The DS screen that the tracks stand beside. It is 0 on the other consoles.
    pub fn screen(&self) -> usize {
        let project = self.project();
        let own = match self.selection.part {
            Part::Effect(index) => project.effects[index].drawn_screen(project.console),
            Part::Table(index) => project.console.screen_at(project.tables[index].table.target.addresses()[0]),
            Part::Scene | Part::Action(_) => 0,
        };
        self.selection.screen.unwrap_or(own).min(project.console.screens() - 1)
    }

    pub fn subject(&self) -> Subject {
        if !self.selection.keys.is_empty() {
            Subject::Keys
        } else if self.preferences.workspace == Workspace::Table && self.selection.cells.is_some() {
            Subject::Cells
        } else {
            self.selection.item.map_or(Subject::Part, Subject::Item)
        }
    }

    pub fn open_channel(&self) -> Option<u8> {
        if let Part::Table(index) = self.selection.part {
            return self.project().tables.get(index).map(|table| table.channel);
        }
        let channels = self.preview.view.iter().flat_map(|view| &view.compiled.channels);
        let mut own =
            channels.filter(|channel| channel.parts.contains(&self.selection.part)).map(|channel| channel.number);
        own.clone().find(|&number| Some(number) == self.selection.channel).or(own.next())
    }

    /// The picture's rows that the selected cells are for.
    pub fn selected_rows(&self) -> Option<Range<usize>> {
        let cells = self.selection.cells?;
        let grid = self.grid()?;
        let rows = &grid.rows[grid.rows_of(cells)];
        Some(rows.first()?.lines.start..rows.last()?.lines.end)
    }

    pub fn move_cursor(&mut self, row: usize) {
        self.selection.cursor = row.min(self.preview.view.as_ref().map_or(0, |view| view.rows()));
        self.selection.step = None;
        self.selection.reveal = true;
    }

    /// Moves the cursor, and selects the entry that is in force there. Without a channel, it is the
    /// open one's if that is at work on the row, and otherwise that of whichever wrote last.
    pub fn select_at(&mut self, row: usize, channel: Option<u8>) {
        self.move_cursor(row);
        self.selection.keys.clear();
        let Some(view) = self.preview.view.clone() else { return };
        let row = self.selection.cursor;
        // No transfer is made for row 0 of a flat table, so the next row's tells whose it is.
        let transferred = row.max(view.console().has_flat_tables().into());
        // What is being worked on stays open, wherever the click lands.
        let keeps = |open: &u8| {
            matches!(self.selection.part, Part::Effect(_))
                || self.preferences.workspace == Workspace::Table
                || view.marks[usize::from(*open)][transferred].contains(Marks::ACTIVE)
        };
        let channel = channel.or(self.open_channel().filter(keeps));
        let is_write =
            |step: &Step| step.kind == StepKind::Data && channel.is_none_or(|channel| step.channel == Some(channel));
        if let Some(step) = view.trace().steps[..view.steps_of_row(transferred).end].iter().rposition(is_write) {
            self.select_source_of(step);
        }
        if row != transferred {
            self.select_entry(0);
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
        match entry {
            Some(entry) => self.select_entry(entry),
            None => self.selection.cells = None,
        }
    }

    /// In a repeat entry, that means the line of it that the cursor is on.
    fn select_entry(&mut self, entry: usize) {
        let Some(grid) = self.grid() else { return };
        let own = grid.rows.iter().enumerate().filter(|(_, row)| row.entry == entry);
        let nearest = own.min_by_key(|(_, row)| row.lines.start.abs_diff(self.selection.cursor));
        let column = self.selection.cells.map_or(grid.first_value_column(), |cells| cells.lead.column);
        self.selection.cells = nearest.map(|(row, _)| Cells::at(row, column));
    }
}
