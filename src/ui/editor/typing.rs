//! Spreadsheet-style keyboard handling for the table.

use egui::{Event, Key, Modifiers};

use super::{Cell, Cells, Command, EditCommand, Editor, Grid, GridColumn, TableCommand};

/// The number of rows that Page Up and Page Down move by.
const PAGE_ROWS: isize = 16;

impl Editor {
    /// Moves the cell cursor, and the scanline cursor with it. With `extend`, the range keeps its anchor.
    pub fn go_to_cell(&mut self, cell: Cell, extend: bool) {
        let Some(grid) = self.grid() else { return };
        let lead = grid.nearest(cell);
        let anchor = self.selection.cells.filter(|_| extend).map_or(lead, |cells| cells.anchor);
        self.select_cells(&grid, Cells { anchor, lead });
    }

    pub fn select_cells(&mut self, grid: &Grid, cells: Cells) {
        self.selection.cells = Some(cells);
        self.selection.tab_start = None;
        self.selection.keys.clear();
        if let Some(row) = grid.rows.get(cells.lead.row) {
            self.move_cursor(row.lines.start);
        }
    }

    /// Stores the draft in the selected cells. If it is refused, returns false and keeps the draft for correction.
    pub fn commit_draft(&mut self) -> bool {
        let (Some(draft), Some(cells)) = (self.selection.draft.clone(), self.selection.cells) else { return true };
        if !draft.trim().is_empty() && !self.edit_grid(|grid| grid.enter(cells, &draft)) {
            return false;
        }
        self.selection.draft = None;
        self.commit();
        true
    }

    /// Commits the draft, or discards it if it is invalid. Call this when the user moves on to something else.
    pub fn end_draft(&mut self) {
        self.commit_draft();
        self.selection.draft = None;
    }

    pub fn set_cell(&mut self, cell: Cell, text: &str) {
        self.edit_grid(|grid| {
            grid.add_row_if_new(cell.row);
            grid.set_text(cell, text)
        });
    }

    /// Handles one input event while the table has the keyboard.
    pub fn type_in_table(&mut self, event: &Event) {
        let (Some(grid), Some(cells)) = (self.grid(), self.selection.cells) else { return };
        let lead = grid.nearest(cells.lead);
        match (event, &mut self.selection.draft) {
            (Event::Text(text), Some(draft)) => draft.push_str(text),
            (Event::Text(text), None) if text == " " => {
                match grid.rows.get(lead.row).and_then(|_| grid.toggled(lead)) {
                    Some(other) => self.set_cell(lead, other),
                    None => self.queue.push(Command::PlayPause),
                }
            }
            (Event::Text(text), None) => self.start_draft(text),
            (Event::Key { key: Key::Backspace, pressed: true, .. }, Some(draft)) => drop(draft.pop()),
            (Event::Key { key: Key::Escape, pressed: true, .. }, Some(_)) => self.selection.draft = None,
            (Event::Key { key: Key::Escape, pressed: true, .. }, None) => self.selection.cells = None,
            (Event::Key { key: Key::Delete | Key::Backspace, pressed: true, .. }, None) => {
                self.queue.push(Command::Edit(EditCommand::Delete));
            }
            (Event::Key { key: Key::Insert, pressed: true, .. }, _) => {
                self.queue.push(Command::Table(TableCommand::Insert))
            }
            (Event::Key { key, pressed: true, modifiers, .. }, _) => self.move_by_key(&grid, lead, *key, *modifiers),
            _ => {}
        }
    }

    pub fn start_draft(&mut self, text: &str) {
        // The empty edit is refused for an effect's table, which tells the user why it is read-only.
        if self.edit_grid(|_| Ok(())) && self.selection.cells.is_some() {
            self.selection.draft = Some(text.to_owned());
            self.selection.playing = false;
            self.selection.scroll_to_cursor = true;
        }
    }

    fn move_by_key(&mut self, grid: &Grid, lead: Cell, key: Key, modifiers: Modifiers) {
        let far = |step: isize| if modifiers.command { step * isize::MAX } else { step };
        let (down, across) = match key {
            Key::Enter => return self.press_enter(lead, modifiers.shift),
            Key::Tab => return self.press_tab(lead, modifiers.shift),
            Key::ArrowDown if modifiers.is_none() && lead.row + 1 == grid.rows.len() => {
                return self.press_enter(lead, false);
            }
            Key::ArrowUp => (far(-1), 0),
            Key::ArrowDown => (far(1), 0),
            Key::ArrowLeft => (0, far(-1)),
            Key::ArrowRight => (0, far(1)),
            Key::PageUp => (-PAGE_ROWS, 0),
            Key::PageDown => (PAGE_ROWS, 0),
            Key::Home => (-isize::MAX, 0),
            Key::End => (isize::MAX, 0),
            _ => return,
        };
        if self.commit_draft() && !grid.rows.is_empty() {
            let to =
                Cell { row: lead.row.saturating_add_signed(down), column: lead.column.saturating_add_signed(across) };
            self.go_to_cell(to, modifiers.shift);
        }
    }

    fn press_enter(&mut self, lead: Cell, upwards: bool) {
        let is_range = self.selection.cells.is_some_and(|cells| cells.anchor != cells.lead);
        let changes_range = self.selection.draft.as_ref().is_some_and(|draft| is_range || draft.contains('='));
        let tab_start = self.selection.tab_start;
        // The range stays selected, so that another operation can follow.
        if !self.commit_draft() || changes_range {
            return;
        }
        let Some(grid) = self.grid() else { return };
        let column = tab_start.unwrap_or(lead.column);
        // In the kind, count and pointer columns, Enter skips the later lines of a repeat entry.
        let is_for_entries = matches!(grid.columns[column], GridColumn::Kind | GridColumn::Count | GridColumn::Pointer);
        let is_stop = |row: &usize| tab_start.is_some() || !is_for_entries || grid.rows[*row].unit == 0;
        let row = if upwards {
            (0..lead.row).rfind(is_stop).unwrap_or(lead.row)
        } else {
            (lead.row + 1..grid.rows.len()).find(is_stop).unwrap_or(grid.rows.len())
        };
        if row == grid.rows.len() && grid.is_editable() && !grid.has_new_row {
            self.select_cells(&grid, Cells::at(row, column));
            return self.move_cursor(grid.end_line());
        }
        let is_later_line = grid.rows.get(row).is_some_and(|row| row.unit > 0);
        if is_for_entries && is_later_line {
            self.go_to_cell(Cell { row, column: grid.first_value_column() }, false);
            self.selection.tab_start = tab_start;
        } else {
            self.go_to_cell(Cell { row, column }, false);
        }
    }

    /// Tab wraps from the last cell to the first, so the focus never leaves the table.
    fn press_tab(&mut self, lead: Cell, backwards: bool) {
        if !self.commit_draft() {
            return;
        }
        let Some(grid) = self.grid() else { return };
        let width = grid.columns.len();
        let count = width * grid.rows.len();
        let cell_after = |steps: usize| {
            let index = (lead.row * width + lead.column + if backwards { count - steps } else { steps }) % count;
            Cell { row: index / width, column: index % width }
        };
        let Some(next) = (1..count).map(cell_after).find(|&cell| grid.has_value(cell)) else { return };
        let tab_start = self.selection.tab_start.unwrap_or(lead.column).min(next.column);
        self.go_to_cell(next, false);
        self.selection.tab_start = Some(tab_start);
    }
}
