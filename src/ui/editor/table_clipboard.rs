//! Copying from the table and pasting into it.

use std::ops::Range;

use super::clipboard::Contents;
use super::{Cell, Cells, Editor, Grid, GridColumn, Subject};
use crate::export::snippet;
use crate::files::text::counted;
use crate::hardware::FieldKind;
use crate::import::{Material, Remark, Request, Route};
use crate::table::{Data, DataBlock, Entry, MAX_ENTRY_LINES, Table};

impl Grid {
    fn copy_of_rows(&self, cells: Cells) -> Table {
        let table = &self.open.table;
        let Some(index) = self.partly_selected_entry(cells) else {
            return Table::new(table.target, table.entries[self.entries_of(cells)].to_vec());
        };
        let rows = &self.rows[self.rows_of(cells)];
        let bytes: Vec<u8> =
            rows.iter().flat_map(|row| table.entries[index].unit(row.unit, table.target.unit_bytes(), &[])).collect();
        Table::new(table.target, vec![Entry::new(rows.len(), true, Data::Bytes(bytes.into()))])
    }

    /// Returns `columns` without the colour swatch, which has no text.
    fn text_columns(&self, columns: Range<usize>) -> Vec<usize> {
        columns.filter(|&column| !matches!(self.columns[column], GridColumn::Colour)).collect()
    }

    /// Splits spreadsheet text into lines of cells. Tabs separate cells. Without tabs, commas do, unless the table has
    /// a single fixed-point value, where a comma is a decimal point.
    fn split_pasted<'a>(&self, text: &'a str) -> Vec<Vec<&'a str>> {
        let has_one_fraction = match &self.open.table.target.value_columns(self.console)[..] {
            [only] => only.probe.is_some_and(|probe| probe.fields()[0].kind == FieldKind::Fixed),
            _ => false,
        };
        let separator = if text.contains('\t') || has_one_fraction { '\t' } else { ',' };
        text.trim_end_matches('\n').lines().map(|line| line.split(separator).collect()).collect()
    }

    /// Overwrites cells starting at `corner`, one row per line of text, and appends entries as needed.
    fn paste_values(&mut self, corner: Cell, lines: &[Vec<&str>]) -> Result<(), String> {
        let columns = self.text_columns(corner.column..self.columns.len());
        for (row, (number, texts)) in (corner.row..).zip((1..).zip(lines)) {
            self.add_row_if_new(row);
            if texts.len() > columns.len() || row >= self.rows.len() {
                return Err(format!("Line {number} of the pasted text does not fit in the table from this cell."));
            }
            for (&column, text) in columns.iter().zip(texts).filter(|(_, text)| !text.trim().is_empty()) {
                self.set_text(Cell { row, column }, text)
                    .map_err(|cause| format!("Line {number} of the pasted text: {cause}"))?;
                if column < self.first_value_column() {
                    self.rebuild_rows();
                }
            }
        }
        Ok(())
    }
}

impl Editor {
    pub(super) fn copy_rows(&mut self, grid: &Grid, cells: Cells) -> Result<(), String> {
        let table = grid.copy_of_rows(cells);
        let text = snippet(&table, &grid.open.blocks, grid.frame, self.project().export_format())?;
        self.notify(format!("Copied {} as source", counted(grid.rows_of(cells).len(), "row")));
        self.put_on_clipboard(text, Some(Contents::Rows(table, grid.open.blocks.clone())));
        Ok(())
    }

    /// Copies whole rows as source code, and any smaller range as tab-separated values.
    pub(super) fn copy_cells(&mut self, grid: &Grid, cells: Cells) -> Result<(), String> {
        if grid.are_whole_rows(cells) {
            return self.copy_rows(grid, cells);
        }
        let (rows, columns) = (grid.rows_of(cells), grid.text_columns(grid.columns_of(cells)));
        let line = |row: usize| {
            columns.iter().map(|&column| grid.text(Cell { row, column })).collect::<Vec<_>>().join("\t") + "\n"
        };
        let has_holds = grid.rows[rows.clone()].iter().any(|row| row.lines.len() != 1);
        self.put_on_clipboard(rows.clone().map(line).collect(), has_holds.then_some(Contents::CellsOfHolds));
        self.notify(format!("Copied {}", counted(rows.len() * columns.len(), "cell")));
        Ok(())
    }

    /// The scanline where a paste starts: the selection's first line, or the cursor's if it is further down the same
    /// hold.
    fn paste_line(&self, grid: &Grid) -> usize {
        let first = self.selection.cells.and_then(|cells| grid.rows.get(cells.anchor.row.min(cells.lead.row)));
        let Some(first) = first else { return grid.end_line() };
        if first.lines.contains(&self.selection.cursor) { self.selection.cursor } else { first.lines.start }
    }

    /// Pastes into the open table if the text suits it. Otherwise returns the text as material for the import dialog.
    pub(super) fn paste_into_table(&mut self, text: &str, is_row_for_row: bool) -> Option<Material> {
        let (material, is_unlabelled) = Material::from_paste(text);
        let Some(grid) = self.stored_grid().filter(Grid::is_editable) else { return Some(material) };
        if is_unlabelled {
            return self.paste_data_lines(material, &grid);
        }
        let has_tables = matches!(material.survey(&Request::default()), Ok(Some(found)) if !found.tables.is_empty());
        let Some(cells) = self.selection.cells.filter(|_| self.subject() == Subject::Cells && !has_tables) else {
            return Some(material);
        };
        self.paste_cells(&grid, cells, grid.split_pasted(text), is_row_for_row);
        None
    }

    /// Pastes unlabelled source as rows. Returns the material for the import dialog if it holds several tables.
    fn paste_data_lines(&mut self, material: Material, grid: &Grid) -> Option<Material> {
        let routes = vec![Route { target: Some(grid.open.table.target), ..Route::default() }];
        let request = Request { console: grid.console, routes, ..Request::default() };
        match material.import("pasted", &request) {
            Ok(imported) if imported.tables.len() > 1 => return Some(material),
            Ok(mut imported) => {
                self.paste_rows(imported.tables.swap_remove(0).table, imported.blocks);
                if let Some((Remark::Warning, text)) = imported.report.lines().last() {
                    self.notify(text.clone());
                }
            }
            Err(error) => self.refuse(format!("The pasted text cannot be read: {error}")),
        }
        None
    }

    /// Pastes one line of text per scanline. It goes one per row instead if `is_row_for_row` is set, if the text
    /// includes counts, or if it has exactly as many lines as there are selected rows.
    fn paste_cells(&mut self, grid: &Grid, cells: Cells, mut lines: Vec<Vec<&str>>, is_row_for_row: bool) {
        if lines.len() > MAX_ENTRY_LINES {
            return self.refuse(format!("At most {MAX_ENTRY_LINES} rows can be pasted at once."));
        }
        let mut corner = Cell { row: cells.anchor.row.min(cells.lead.row), column: grid.columns_of(cells).start };
        let selected_rows = grid.rows_of(cells).len().max(1);
        // A single pasted row fills the whole range, as in a spreadsheet.
        if let [only] = &lines[..] {
            lines = vec![only.clone(); selected_rows];
        }
        let values = grid.open.table.target.value_columns(grid.console).len();
        let has_counts = corner.column < grid.first_value_column() && lines.iter().any(|line| line.len() > values);
        let is_by_line = !(is_row_for_row || has_counts || lines.len() == selected_rows);
        if is_by_line || (grid.are_whole_rows(cells) && !has_counts) {
            corner.column = corner.column.max(grid.first_value_column());
        }
        let first_line = self.paste_line(grid);
        let screen_lines = first_line..first_line + lines.len();
        self.document.name_step("Paste");
        let is_done = self.edit_grid(|grid| {
            if is_by_line {
                corner.row = grid.give_each_line_a_row(screen_lines.clone())?.start;
            }
            grid.paste_values(corner, &lines)
        });
        let Some(after) = self.stored_grid().filter(|_| is_done) else { return };
        let rows = if is_by_line { after.rows_of_lines(&screen_lines) } else { corner.row..corner.row + lines.len() };
        self.select_rows(&after, rows, Cells { anchor: Cell { row: corner.row + 1, ..corner }, lead: corner });
        // An array's last row is for the line after the screen.
        let visible_rows =
            self.preview.view.as_ref().map_or(usize::MAX, |view| view.rows() + usize::from(grid.open.table.is_flat()));
        if is_by_line && screen_lines.end > visible_rows {
            let unseen = counted((screen_lines.end - visible_rows).min(lines.len()), "value");
            self.notify(format!("The paste starts on line {first_line}, which puts {unseen} below the screen."));
        }
    }

    /// Inserts rows at the cursor's line, pushing the later lines down.
    pub(super) fn paste_rows(&mut self, mut table: Table, mut blocks: Vec<DataBlock>) {
        let Some(grid) = self.stored_grid().filter(Grid::is_editable) else {
            return self.refuse("Select a hand-made table to paste rows into.");
        };
        let target = grid.open.table.target;
        if table.target.unit_bytes() > target.unit_bytes() {
            self.notify(format!("Only the first {} of each pasted row fit.", counted(target.unit_bytes(), "byte")));
        }
        table.retarget(target, &grid.open.name, &mut blocks);
        if table.is_flat() {
            table.entries =
                table.rows(0, &[]).0.bytes.chunks(target.unit_bytes()).map(|unit| Entry::hold(1, unit)).collect();
        }
        let line = self.paste_line(&grid);
        let mut pasted = 0..0;
        self.document.name_step("Paste");
        let is_done = self.edit_grid(|grid| {
            table.bring_blocks(&blocks, &mut grid.open.blocks);
            let first = grid.open.table.start_entry_on(line, grid.frame)?;
            pasted = first..first + table.entries.len();
            grid.open.table.entries.splice(first..first, table.entries);
            Ok(())
        });
        self.enter_table();
        if let Some(after) = self.stored_grid().filter(|_| is_done) {
            self.select_cells(&after, after.whole_rows(after.rows_of_entries(pasted)));
        }
    }
}
