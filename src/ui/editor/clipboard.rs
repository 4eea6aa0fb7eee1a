//! Copying from the table and pasting into it.

use super::rows::Rearrangement;
use super::{Cell, Cells, Editor, Grid, GridColumn};
use crate::export::snippet;
use crate::files::text::{counted, with_unix_line_ends};
use crate::import::{Material, Remark, Request, Route};
use crate::keyframes::Key;
use crate::table::{Data, DataBlock, Entry, MAX_ENTRY_LINES, Table};

/// What was copied last. While the clipboard still has its text, a paste gets all of it, keys and blocks included.
pub struct Copied {
    pub text: String,
    pub contents: Contents,
}

pub enum Contents {
    Rows(Table, Vec<DataBlock>),
    /// One, or the three of a colour.
    Keys(Vec<Key>),
}

impl Grid {
    fn copy_of_rows(&self, cells: Cells) -> Table {
        let table = &self.open.table;
        let Some(index) = self.entry_with_lines(cells) else {
            return Table::new(table.target, table.entries[self.entries_of(cells)].to_vec());
        };
        let rows = &self.rows[self.rows_of(cells)];
        let bytes: Vec<u8> =
            rows.iter().flat_map(|row| table.entries[index].unit(row.unit, table.target.unit_bytes(), &[])).collect();
        Table::new(table.target, vec![Entry::new(rows.len(), true, Data::Bytes(bytes.into()))])
    }

    /// Overwrites cells from `corner` on, and adds rows at the end as it needs them.
    fn paste_values(&mut self, corner: Cell, lines: &[Vec<&str>]) -> Result<(), String> {
        let has_counts = corner.column < self.first_value_column();
        let columns: Vec<usize> = (corner.column..self.columns.len())
            .filter(|&column| !matches!(self.columns[column], GridColumn::Colour))
            .collect();
        let old_entries = self.open.table.entries.len();
        for (row, (number, texts)) in (corner.row..).zip((1..).zip(lines)) {
            if row >= self.rows.len() {
                // Values with no counts are one for each line.
                let is_for_lines = !has_counts && !self.open.table.is_flat();
                if !is_for_lines || self.open.table.entries.len() == old_entries {
                    self.append_entry();
                }
                if let Some(last) = self.open.table.entries.last_mut().filter(|_| is_for_lines) {
                    last.lines = if last.repeat { last.line_count(0) as f32 + 1.0 } else { 1.0 }.into();
                    last.repeat = true;
                    self.list_rows();
                }
            }
            if texts.len() > columns.len() || row >= self.rows.len() {
                return Err(format!("Line {number} of the paste does not fit in the table from here."));
            }
            for (&column, text) in columns.iter().zip(texts).filter(|(_, text)| !text.trim().is_empty()) {
                self.set_text(Cell { row, column }, text)
                    .map_err(|cause| format!("Line {number} of the paste: {cause}"))?;
                if has_counts {
                    self.list_rows();
                }
            }
        }
        Ok(())
    }
}

impl Editor {
    pub(super) fn put_on_clipboard(&mut self, text: String, contents: Contents) {
        self.context.copy_text(text.clone());
        self.copied = Some(Copied { text, contents });
    }

    pub(super) fn copy_rows(&mut self, grid: &Grid, cells: Cells) {
        let table = grid.copy_of_rows(cells);
        match snippet(&table, &grid.open.blocks, grid.frame, self.project().export_format()) {
            Ok(text) => {
                self.tell(format!("Copied {} as source", counted(grid.rows_of(cells).len(), "row")));
                self.put_on_clipboard(text, Contents::Rows(table, grid.open.blocks.clone()));
            }
            Err(cause) => self.tell(cause),
        }
    }

    /// Whole rows are copied as source, and anything less as a spreadsheet would.
    pub(super) fn copy_cells(&mut self, grid: &Grid, cells: Cells) {
        if grid.columns_of(cells).len() == grid.columns.len() {
            return self.copy_rows(grid, cells);
        }
        let columns = || grid.columns_of(cells).filter(|&column| !matches!(grid.columns[column], GridColumn::Colour));
        let line =
            |row: usize| columns().map(|column| grid.text(Cell { row, column })).collect::<Vec<_>>().join("\t") + "\n";
        self.context.copy_text(grid.rows_of(cells).map(line).collect());
        self.tell(format!("Copied {}", counted(grid.rows_of(cells).len() * columns().count(), "cell")));
    }

    /// Gives the text back, as something to import, if it is not for the open table.
    pub fn paste(&mut self, text: &str) -> Option<Material> {
        self.commit();
        let text = with_unix_line_ends(text);
        match self.copied.as_ref().filter(|copied| copied.text.trim() == text.trim()).map(|copied| &copied.contents) {
            Some(Contents::Rows(table, blocks)) => self.paste_rows(table.clone(), blocks.clone()),
            Some(Contents::Keys(keys)) => self.paste_keys(&keys.clone()),
            None => return self.paste_text(&text),
        }
        None
    }

    fn paste_text(&mut self, text: &str) -> Option<Material> {
        let (material, is_unlabelled) = Material::from_paste(text);
        let Some(grid) = self.grid().filter(Grid::is_editable) else { return Some(material) };
        if is_unlabelled {
            let routes = vec![Route { target: Some(grid.open.table.target), ..Route::default() }];
            let request = Request { console: grid.console, routes, ..Request::default() };
            match material.import("pasted", &request) {
                Ok(imported) if imported.tables.len() > 1 => return Some(material),
                Ok(mut imported) => {
                    self.paste_rows(imported.tables.swap_remove(0).table, imported.blocks);
                    if let Some((Remark::Warning, text)) = imported.report.lines().last() {
                        self.tell(text.clone());
                    }
                }
                Err(error) => self.tell(format!("The paste cannot be read: {error}")),
            }
            return None;
        }
        let has_tables = matches!(material.survey(&Request::default()), Ok(Some(found)) if !found.tables.is_empty());
        let Some(cells) = self.selection.cells.filter(|_| self.subject() == super::Subject::Cells && !has_tables)
        else {
            return Some(material);
        };
        let separator = if text.contains('\t') { '\t' } else { ',' };
        let mut lines: Vec<Vec<&str>> =
            text.trim_end_matches('\n').lines().map(|line| line.split(separator).collect()).collect();
        if lines.len() > MAX_ENTRY_LINES {
            self.tell(format!("At most {MAX_ENTRY_LINES} rows can be pasted at once."));
            return None;
        }
        let corner = Cell { row: grid.rows_of(cells).start, column: grid.columns_of(cells).start };
        // One row fills the range, as in a spreadsheet.
        if let [only] = &lines[..] {
            lines = vec![only.clone(); grid.rows_of(cells).len().max(1)];
        }
        self.document.name_step("Paste");
        if self.edit_grid(|grid| grid.paste_values(corner, &lines)) {
            let last = Cell { row: corner.row + lines.len().saturating_sub(1), ..corner };
            self.selection.cells = Some(Cells { anchor: last, lead: corner });
        }
        None
    }

    fn paste_rows(&mut self, mut table: Table, mut blocks: Vec<DataBlock>) {
        let Some(grid) = self.grid().filter(Grid::is_editable) else {
            return self.tell("Select a hand-made table to paste rows into.");
        };
        let target = grid.open.table.target;
        if table.target.unit_bytes() > target.unit_bytes() {
            self.tell(format!("Only the first {} of each pasted row fit.", counted(target.unit_bytes(), "byte")));
        }
        table.retarget(target, &grid.open.name, &mut blocks);
        table.bring_blocks(&blocks, &mut self.document.project.blocks);
        if table.is_flat() {
            table.entries =
                table.rows(0, &[]).0.bytes.chunks(target.unit_bytes()).map(|unit| Entry::hold(1, unit)).collect();
        }
        self.selection.cells.get_or_insert(Cells::at(grid.rows.len().saturating_sub(1), 0));
        self.enter_table();
        self.document.name_step("Paste");
        self.rearrange_rows(Rearrangement::Insert(table.entries));
    }
}
