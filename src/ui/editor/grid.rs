//! The open table as rows and columns of cells.

use std::ops::Range;

use super::Editor;
use crate::hardware::{Column, Console, Field, Probe};
use crate::project::Part;
use crate::table::{DataBlock, Entry, Table};

/// This is far more than a frame has lines, but few enough that the editor stays responsive.
const MAX_ENTRIES: usize = 4096;

/// A copy of the selected table. A flat array is expanded to one entry per row.
#[derive(Clone, PartialEq)]
pub struct OpenTable {
    pub channel: u8,
    pub name: String,
    /// The index in `Project::tables`. `None` for an effect's table, which is read-only.
    pub index: Option<usize>,
    pub table: Table,
    pub blocks: Vec<DataBlock>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cell {
    pub row: usize,
    pub column: usize,
}

/// A rectangle of cells. `anchor` is the corner where the selection began, and `lead` is the corner with the cursor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cells {
    pub anchor: Cell,
    pub lead: Cell,
}

impl Cells {
    pub fn at(row: usize, column: usize) -> Self {
        let cell = Cell { row, column };
        Self { anchor: cell, lead: cell }
    }
}

/// An entry, or one line of a repeat entry.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct GridRow {
    pub entry: usize,
    /// The line's index within a repeat entry, or 0 for a whole entry.
    pub unit: usize,
    pub lines: Range<usize>,
}

#[derive(Debug, Clone)]
pub enum GridColumn {
    Kind,
    Count,
    Pointer,
    /// The whole value that is written to one register.
    Value(Column),
    /// A read-only swatch of the fixed colour after the row's COLDATA write.
    Colour,
    /// One field of a register that has several.
    Field(Column, &'static Field),
    Bytes,
}

pub struct Grid {
    pub open: OpenTable,
    pub console: Console,
    pub frame: u32,
    pub rows: Vec<GridRow>,
    pub columns: Vec<GridColumn>,
    /// The last row is a placeholder under the cursor. It joins the table once something is typed in it.
    pub has_new_row: bool,
    pub(super) folds_repeats: bool,
}

impl Grid {
    /// Whether `row` is the placeholder for a new entry.
    pub fn is_new_row(&self, row: usize) -> bool {
        self.has_new_row && row + 1 == self.rows.len()
    }

    fn new(open: OpenTable, console: Console, frame: u32, folds_repeats: bool) -> Self {
        let target = open.table.target;
        let values = target.value_columns(console);
        let mut columns = Vec::new();
        if !open.table.is_flat() {
            columns.extend([GridColumn::Kind, GridColumn::Count]);
        }
        if target.is_indirect() {
            columns.push(GridColumn::Pointer);
        }
        // Whole values come first, so that a row is typed with one Tab for each.
        columns.extend(values.iter().cloned().map(GridColumn::Value));
        if console.register("COLDATA").is_some_and(|port| values.iter().any(|value| value.address == port.address)) {
            columns.push(GridColumn::Colour);
        }
        let fields_of = |value: &Column| value.probe.map_or(&[][..], Probe::fields);
        for value in values.iter().filter(|value| fields_of(value).len() > 1) {
            columns.extend(fields_of(value).iter().map(|field| GridColumn::Field(value.clone(), field)));
        }
        if values.iter().any(|value| fields_of(value).len() == 1) && target.unit_bytes() <= 4 {
            columns.push(GridColumn::Bytes);
        }
        let mut grid = Self { open, console, frame, rows: Vec::new(), columns, has_new_row: false, folds_repeats };
        grid.rebuild_rows();
        grid
    }

    /// Rebuilds `rows`. Call this after any change to the entries or their line counts.
    pub fn rebuild_rows(&mut self) {
        self.rows.clear();
        for (entry, lines) in self.open.table.spans(self.frame).enumerate() {
            if self.open.table.entries[entry].repeat && !self.folds_repeats && !lines.is_empty() {
                self.rows.extend(lines.enumerate().map(|(unit, line)| GridRow { entry, unit, lines: line..line + 1 }));
            } else {
                self.rows.push(GridRow { entry, unit: 0, lines });
            }
        }
    }

    pub fn is_editable(&self) -> bool {
        self.open.index.is_some()
    }

    pub fn first_value_column(&self) -> usize {
        self.columns.iter().position(|column| matches!(column, GridColumn::Value(_))).unwrap_or_default()
    }

    /// The column in which typing a row starts: the count, if the table has counts.
    pub fn first_typed_column(&self) -> usize {
        self.columns.iter().position(|column| matches!(column, GridColumn::Count)).unwrap_or_default()
    }

    pub fn rows_of(&self, cells: Cells) -> Range<usize> {
        between(cells.anchor.row, cells.lead.row, self.rows.len())
    }

    pub fn columns_of(&self, cells: Cells) -> Range<usize> {
        between(cells.anchor.column, cells.lead.column, self.columns.len())
    }

    /// Whether the cells span every column, as they do when rows are selected by their line numbers.
    pub fn are_whole_rows(&self, cells: Cells) -> bool {
        self.columns.len() > 1 && self.columns_of(cells).len() == self.columns.len()
    }

    /// The first line after the table.
    pub fn end_line(&self) -> usize {
        self.rows.last().map_or(0, |row| row.lines.end)
    }

    pub fn rows_of_entries(&self, entries: Range<usize>) -> Range<usize> {
        let first_of = |entry: usize| self.rows.partition_point(|row| row.entry < entry);
        first_of(entries.start)..first_of(entries.end)
    }

    pub fn entries_of(&self, cells: Cells) -> Range<usize> {
        let rows = &self.rows[self.rows_of(cells)];
        rows.first().zip(rows.last()).map_or(0..0, |(first, last)| first.entry..last.entry + 1)
    }

    pub fn whole_rows(&self, rows: Range<usize>) -> Cells {
        let anchor = Cell { row: rows.end.saturating_sub(1), column: self.columns.len() - 1 };
        Cells { anchor, lead: Cell { row: rows.start, column: 0 } }
    }

    /// Clamps a cell to the grid, which may have shrunk after an undo.
    pub fn nearest(&self, cell: Cell) -> Cell {
        Cell { row: cell.row.min(self.rows.len().saturating_sub(1)), column: cell.column.min(self.columns.len() - 1) }
    }
}

/// The range that includes both indices, in either order, clamped to `count` items.
fn between(first: usize, second: usize, count: usize) -> Range<usize> {
    first.min(second).min(count.saturating_sub(1))..(first.max(second) + 1).min(count)
}

impl Editor {
    pub fn open_table(&self) -> Option<OpenTable> {
        let channel = self.open_channel()?;
        let mut open = if let Part::Table(index) = self.selection.part {
            let project = self.project();
            let own = &project.tables[index];
            OpenTable {
                channel,
                name: own.name.clone(),
                index: Some(index),
                table: own.table.clone(),
                blocks: project.blocks.clone(),
            }
        } else {
            let (compiled, encoded, _) = self.preview.view.as_ref()?.table_on(channel)?;
            let table = encoded.to_table(compiled.target);
            OpenTable { channel, name: compiled.name.clone(), index: None, table, blocks: encoded.blocks.clone() }
        };
        if open.table.is_flat() {
            let rows = open.table.rows(self.selection.frame, &[]).0;
            open.table.entries = rows.bytes.chunks(rows.unit_bytes).map(|unit| Entry::hold(1, unit)).collect();
        }
        Some(open)
    }

    /// The open table as displayed, with a placeholder row if the cursor is just past the last row.
    pub fn grid(&self) -> Option<Grid> {
        let mut grid = self.stored_grid()?;
        if let Some(cells) = self.selection.cells.filter(|_| grid.is_editable()) {
            grid.has_new_row = grid.add_row_if_new(cells.lead.row);
        }
        Some(grid)
    }

    /// The open table without a placeholder row.
    pub(super) fn stored_grid(&self) -> Option<Grid> {
        Some(Grid::new(self.open_table()?, self.project().console, self.selection.frame, self.preferences.fold_repeats))
    }

    /// Applies `change` to a copy of the open table, and stores the copy on success. Otherwise tells the user why, and
    /// returns false.
    pub fn edit_grid(&mut self, change: impl FnOnce(&mut Grid) -> Result<(), String>) -> bool {
        let Some(mut grid) = self.stored_grid() else { return false };
        let outcome = match grid.open.index {
            None => Err("An effect makes this table. Use Convert to table to edit it by hand.".to_owned()),
            Some(index) => change(&mut grid).and_then(|()| self.store_table(index, grid.open)),
        };
        outcome.map_err(|cause| self.refuse(cause)).is_ok()
    }

    fn store_table(&mut self, index: usize, open: OpenTable) -> Result<(), String> {
        let before = self.project().clone();
        let old = &before.tables[index].table;
        if old.is_flat() && old.varies() {
            return Err("This array has keys on its line counts, which editing its rows would lose.".to_owned());
        }
        if open.table.entries.len() > MAX_ENTRIES.max(old.entries.len()) {
            return Err(format!("A table can have at most {MAX_ENTRIES} rows."));
        }
        let project = &mut self.document.project;
        project.tables[index].table = if open.table.is_flat() {
            Table::flat(open.table.target, open.table.rows(0, &[]).0.bytes)
        } else {
            open.table
        };
        project.blocks = open.blocks;
        project.drop_blocks_unused_since(&before);
        Ok(())
    }
}
