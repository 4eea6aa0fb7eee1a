//! The selection and the scanline cursor, and the lookups that keep the two in step.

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
    /// Text that has been typed for the cursor's cell, but not yet stored in it.
    pub draft: Option<String>,
    /// The column in which a run of Tab presses started. Enter returns to it.
    pub(super) tab_start: Option<usize>,
    pub keys: Vec<KeyPlace>,
    /// The selected keys' places at the last commit. A drag moves them from there.
    pub(super) committed_keys: Vec<KeyPlace>,
    /// The name of the value whose scale the curve editor shows.
    pub curve: Option<String>,
    /// The index of the selected stop, band or corner of the effect.
    pub item: Option<usize>,
    /// The new name of the selected part, while it is being typed.
    pub new_name: Option<String>,
    /// The scanline cursor, as a picture row.
    pub cursor: usize,
    /// Lists should scroll to the cursor.
    pub scroll_to_cursor: bool,
    pub frame: u32,
    pub playing: bool,
    /// The time on egui's clock up to which playback has counted frames.
    pub played_until: Option<f64>,
    /// A view has edited a keyframe, so playback must stop on this frame.
    pub keys_touched: bool,
    pub solo: Option<Part>,
    /// The picture shows the scene without its effects and tables.
    pub before: bool,
    /// The layer that is shown alone.
    pub layer: Option<usize>,
    /// The picture is shown only as far as the cursor.
    pub stepping: bool,
    /// The selected step of the trace, as an index.
    pub step: Option<usize>,
    /// The console's pixel at the top left of a picture that is zoomed in.
    pub pan: egui::Vec2,
    /// The DS screen whose tracks are shown. `None` means the selected part's screen.
    pub screen: Option<usize>,
    /// Whether the DS's other screen is shown too. `None` shows it if there is room.
    pub both_screens: Option<bool>,
    /// The first visible track, when the tracks do not all fit.
    pub first_track: usize,
}

/// The kind of selection that the Edit commands act on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Keys,
    Cells,
    /// A stop, band or corner, by its index.
    Item(usize),
    Part,
}

impl Selection {
    /// The selection for a newly opened project: its first table, or else its last effect.
    pub fn of(project: &Project) -> Self {
        let selection = Self::of_last_effect(project);
        if project.tables.is_empty() { selection } else { Self { part: Part::Table(0), ..selection } }
    }

    /// Selects the last effect, or the scene if there is none.
    pub(super) fn of_last_effect(project: &Project) -> Self {
        let part = project.effects.len().checked_sub(1).map_or(Part::Scene, Part::Effect);
        Self { part, scroll_to_cursor: true, ..Self::default() }
    }

    /// Deselects cells, keys and items, so that the Edit commands act on the whole part.
    pub fn clear_within_part(&mut self) {
        self.cells = None;
        self.keys.clear();
        self.item = None;
    }

    /// Drops or clamps any selection that `project` no longer has, for example after an undo.
    pub(super) fn clamp_to(&mut self, project: &Project) {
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
            self.selection.scroll_to_cursor = true;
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

    /// The DS screen whose tracks are shown. Always 0 on the other consoles.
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

    /// The channel whose table is open: the selected table's, or one of the selected effect's.
    pub fn open_channel(&self) -> Option<u8> {
        if let Part::Table(index) = self.selection.part {
            return self.project().tables.get(index).map(|table| table.channel);
        }
        let channels = self.preview.view.iter().flat_map(|view| &view.compiled.channels);
        let mut own =
            channels.filter(|channel| channel.parts.contains(&self.selection.part)).map(|channel| channel.number);
        own.clone().find(|&number| Some(number) == self.selection.channel).or(own.next())
    }

    /// The picture rows that the selected cells cover.
    pub fn selected_rows(&self) -> Option<Range<usize>> {
        let cells = self.selection.cells?;
        let grid = self.grid()?;
        let rows = &grid.rows[grid.rows_of(cells)];
        Some(rows.first()?.lines.start..rows.last()?.lines.end)
    }

    pub fn move_cursor(&mut self, row: usize) {
        self.selection.cursor = row.min(self.preview.view.as_ref().map_or(0, |view| view.rows()));
        self.selection.step = None;
        self.selection.scroll_to_cursor = true;
    }

    /// Moves the cursor to `row`, and selects the table entry in force there. `channel` defaults to the open channel if
    /// that is active on the row, and otherwise to the channel that wrote last.
    pub fn select_at(&mut self, row: usize, channel: Option<u8>) {
        self.move_cursor(row);
        self.selection.keys.clear();
        let Some(view) = self.preview.view.clone() else { return };
        let row = self.selection.cursor;
        // Row 0 of a flat table has no H-blank transfer, so row 1's transfer identifies the table.
        let transferred = row.max(view.console().has_flat_tables().into());
        // A selected effect, or the table being edited, stays open wherever the click lands.
        let stays_open = |open: &u8| {
            matches!(self.selection.part, Part::Effect(_))
                || self.preferences.workspace == Workspace::Table
                || view.marks[usize::from(*open)][transferred].contains(Marks::ACTIVE)
        };
        let channel = channel.or(self.open_channel().filter(stays_open));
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

    /// Selects the part and the table entry that a step of the trace read from.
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

    /// Selects an entry's row. In a repeat entry, that is the line nearest to the cursor.
    fn select_entry(&mut self, entry: usize) {
        let Some(grid) = self.grid() else { return };
        let own = grid.rows.iter().enumerate().filter(|(_, row)| row.entry == entry);
        let nearest = own.min_by_key(|(_, row)| row.lines.start.abs_diff(self.selection.cursor));
        let column = self.selection.cells.map_or(grid.first_value_column(), |cells| cells.lead.column);
        self.selection.cells = nearest.map(|(row, _)| Cells::at(row, column));
    }
}
