//! Commands that add, remove and rearrange the rows of the open table.

use std::ops::Range;

use super::{Cells, Editor, Grid, GridColumn, TableCommand, Workspace};
use crate::table::{Data, Entry, Table};

/// An operation on a run of consecutive entries.
pub enum Rearrangement {
    InsertNew,
    Insert(Vec<Entry>),
    Duplicate,
    Delete,
    Move { down: bool },
}

/// Applies `how` to the `chosen` entries, and returns the entries to select afterwards.
fn rearrange(table: &mut Table, chosen: Range<usize>, how: Rearrangement) -> Range<usize> {
    let count = table.entries.len();
    let added = match how {
        Rearrangement::InsertNew => table.entries[..chosen.end].last().cloned().into_iter().collect(),
        Rearrangement::Insert(entries) => entries,
        Rearrangement::Duplicate => table.entries[chosen.clone()].to_vec(),
        Rearrangement::Delete => {
            table.entries.drain(chosen.clone());
            let next = chosen.start.min(table.entries.len().saturating_sub(1));
            return next..next + 1;
        }
        Rearrangement::Move { down: true } if chosen.end < count => {
            table.entries[chosen.start..=chosen.end].rotate_right(1);
            return chosen.start + 1..chosen.end + 1;
        }
        Rearrangement::Move { down: false } if chosen.start > 0 => {
            table.entries[chosen.start - 1..chosen.end].rotate_left(1);
            return chosen.start - 1..chosen.end - 1;
        }
        Rearrangement::Move { .. } => return chosen,
    };
    let after = chosen.end..chosen.end + added.len();
    table.entries.splice(chosen.end..chosen.end, added);
    after
}

impl Grid {
    /// A new entry that continues the value in force at entry `index`.
    fn new_entry(&mut self, index: usize) -> Entry {
        let mut entry = self.open.table.new_entry(index, &self.open.name, self.frame, &mut self.open.blocks);
        if self.open.table.is_flat() {
            entry.lines = 1.0.into();
        }
        entry
    }

    pub fn append_entry(&mut self) {
        let entry = self.new_entry(self.open.table.entries.len());
        self.open.table.entries.push(entry);
        self.rebuild_rows();
    }

    /// Appends an entry if `row` is just past the last row. Returns whether it did.
    pub fn add_row_if_new(&mut self, row: usize) -> bool {
        let is_new = row == self.rows.len();
        if is_new {
            self.append_entry();
        }
        is_new
    }

    /// Converts the holds on `lines` to a repeat entry, and extends the table to cover `lines`. Returns their rows.
    pub fn give_each_line_a_row(&mut self, lines: Range<usize>) -> Result<Range<usize>, String> {
        let missing = lines.end.saturating_sub(self.end_line());
        if missing > 0 {
            let entry = self.new_entry(self.open.table.entries.len());
            let table = &mut self.open.table;
            if table.is_flat() {
                table.entries.extend(vec![entry; missing]);
            } else {
                table.entries.push(Entry { lines: (missing as f32).into(), ..entry });
            }
        }
        self.folds_repeats = false;
        self.rebuild_rows();
        if self.rows_of_lines(&lines).any(|row| self.rows[row].lines.len() != 1) {
            self.open.table.repeat_over(lines.clone(), self.frame, &mut self.open.blocks)?;
            self.rebuild_rows();
        }
        Ok(self.rows_of_lines(&lines))
    }

    pub fn rows_of_lines(&self, lines: &Range<usize>) -> Range<usize> {
        let first = self.rows.partition_point(|row| row.lines.end <= lines.start);
        first..self.rows.partition_point(|row| row.lines.start < lines.end).max(first)
    }

    /// If the cells cover only some lines of one repeat entry, returns its index. The entry must have its own bytes and
    /// a constant count, so that lines can be added and removed singly.
    pub fn partly_selected_entry(&self, cells: Cells) -> Option<usize> {
        let entries = self.entries_of(cells);
        let entry = self.open.table.entries.get(entries.start)?;
        let is_plain = matches!(entry.data, Data::Bytes(_)) && entry.lines.is_plain();
        let rows = self.rows_of(cells);
        let names_entry = self.rows[rows.start].unit == 0 && self.columns_of(cells).end <= self.first_value_column();
        let is_part = rows.len() < self.rows_of_entries(entries.clone()).len();
        (entries.len() == 1 && is_plain && is_part && !names_entry).then_some(entries.start)
    }

    /// Applies `how` to the selected entries, or to the selected lines of one repeat entry. Returns the rows to select
    /// afterwards.
    pub fn rearrange(&mut self, cells: Cells, how: Rearrangement) -> Range<usize> {
        let Some(index) = self.partly_selected_entry(cells) else {
            let entries = self.entries_of(cells);
            let new = matches!(how, Rearrangement::InsertNew).then(|| self.new_entry(entries.end));
            let how = new.map_or(how, |entry| Rearrangement::Insert(vec![entry]));
            let chosen = rearrange(&mut self.open.table, entries, how);
            self.rebuild_rows();
            return self.rows_of_entries(chosen);
        };
        let target = self.open.table.target;
        let own = self.rows_of_entries(index..index + 1);
        let entry = &self.open.table.entries[index];
        let lines = (0..own.len()).map(|unit| Entry::hold(1, &entry.unit(unit, target.unit_bytes(), &[])));
        let mut lines = Table::new(target, lines.collect());
        let rows = self.rows_of(cells);
        let chosen = rows.start - own.start..rows.end - own.start;
        let chosen = rearrange(&mut lines, chosen, how);
        self.open.table.entries[index] =
            Entry::new(lines.entries.len(), true, Data::Bytes(lines.rows(0, &[]).0.bytes.into()));
        self.rebuild_rows();
        own.start + chosen.start..own.start + chosen.end
    }

    fn split(&mut self, cells: Cells, cursor: usize) -> Result<(), String> {
        let entry = self.entries_of(cells).start;
        let span = self.open.table.spans(self.frame).nth(entry).ok_or("There is no entry to split.")?;
        let inside = cursor.checked_sub(span.start).filter(|inside| (1..span.len()).contains(inside));
        self.open.table.split(entry, inside.unwrap_or(span.len() / 2), self.frame)
    }

    fn merge(&mut self, cells: Cells) -> Result<(), String> {
        let entries = self.entries_of(cells);
        let last = (entries.start + 1).max(entries.end.saturating_sub(1));
        if last >= self.open.table.entries.len() {
            return Err("There is no next entry to merge with.".to_owned());
        }
        self.open.table.merge(entries.start..=last, &mut self.open.blocks)
    }
}

impl Editor {
    /// Switches to the Table workspace, and puts the cell cursor in the open table.
    pub fn enter_table(&mut self) {
        self.preferences.workspace = Workspace::Table;
        if let Some(grid) = self.grid() {
            self.selection.cells.get_or_insert(Cells::at(0, grid.first_typed_column()));
            self.selection.keys.clear();
            self.selection.scroll_to_cursor = true;
        }
    }

    /// If the cursor is on the placeholder row, moves it to the last real row and returns true.
    pub(super) fn leave_new_row(&mut self) -> bool {
        let Some((grid, cells)) = self.grid().filter(|grid| grid.has_new_row).zip(self.selection.cells) else {
            return false;
        };
        self.select_cells(&grid, Cells::at(cells.lead.row.saturating_sub(1), cells.lead.column));
        true
    }

    pub fn rearrange_rows(&mut self, how: Rearrangement) {
        let Some(cells) = self.selection.cells else { return };
        let mut after = 0..0;
        let is_done = self.edit_grid(|grid| {
            after = grid.rearrange(cells, how);
            Ok(())
        });
        if let Some(grid) = self.grid().filter(|_| is_done) {
            self.select_rows(&grid, after, cells);
        }
    }

    /// Selects `rows` in the columns of `cells`, with the cursor at the same end as in `cells`.
    pub(super) fn select_rows(&mut self, grid: &Grid, rows: Range<usize>, mut cells: Cells) {
        let ends = [rows.start, rows.end.saturating_sub(1).max(rows.start)];
        [cells.anchor.row, cells.lead.row] = if cells.anchor.row > cells.lead.row { [ends[1], ends[0]] } else { ends };
        self.select_cells(grid, cells);
    }

    pub fn run_table_command(&mut self, command: TableCommand) {
        let Some(grid) = self.stored_grid() else { return self.refuse("Select a table first.") };
        self.enter_table();
        if self.leave_new_row() && command == TableCommand::DeleteRows {
            return;
        }
        let Some(cells) = self.selection.cells else { return };
        let cursor = self.selection.cursor;
        match command {
            TableCommand::SelectAll => self.selection.cells = Some(grid.whole_rows(0..grid.rows.len())),
            TableCommand::CopyAsSource => self.copy_rows(&grid, cells).unwrap_or_else(|cause| self.refuse(cause)),
            TableCommand::Insert => self.rearrange_rows(Rearrangement::InsertNew),
            TableCommand::DeleteRows => self.rearrange_rows(Rearrangement::Delete),
            TableCommand::Split | TableCommand::Merge if grid.open.table.is_flat() => {
                self.refuse("An array has a row for every line, so it cannot be split or merged.")
            }
            TableCommand::Split => drop(self.edit_grid(|grid| grid.split(cells, cursor))),
            TableCommand::Merge => {
                if self.edit_grid(|grid| grid.merge(cells)) {
                    let first = grid.rows_of_entries(grid.entries_of(cells)).start;
                    self.selection.cells = Some(Cells::at(first, cells.lead.column));
                }
            }
            TableCommand::Fill => drop(self.edit_grid(|grid| grid.fill(cells))),
            TableCommand::Ramp => {
                // With a single count selected, the user means to ramp that row's values.
                let is_one_count = cells.anchor == cells.lead
                    && matches!(grid.columns.get(cells.lead.column), Some(GridColumn::Count));
                let cells = if is_one_count { grid.whole_rows(grid.rows_of(cells)) } else { cells };
                let lines = self.selected_rows();
                // A ramp over a hold adds rows, and the selection stays on the same lines.
                if self.edit_grid(|grid| grid.ramp(cells))
                    && let Some((after, lines)) = self.grid().zip(lines).filter(|(after, _)| after.rows != grid.rows)
                {
                    self.select_rows(&after, after.rows_of_lines(&lines), cells);
                }
            }
            TableCommand::Add => self.start_draft("+="),
            TableCommand::Scale => self.start_draft("*="),
        }
    }
}
