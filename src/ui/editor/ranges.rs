//! Operations on a range of cells: clear, fill, ramp, and typed values or arithmetic.

use std::ops::Range;

use super::{Cell, Cells, Grid, GridColumn, Radix, parse_number};

impl Grid {
    /// The rows that Fill or Ramp covers. A single selected row of a repeat entry means the whole entry.
    fn rows_to_fill(&self, cells: Cells) -> Result<Range<usize>, String> {
        let mut rows = self.rows_of(cells);
        if rows.len() == 1 {
            rows = self.rows_of_entries(self.entries_of(cells));
        }
        if rows.len() < 2 {
            Err("Select a range first: hold Shift, and click or use the arrow keys.".to_owned())
        } else {
            Ok(rows)
        }
    }

    /// The selected value columns, or all selected columns if none is a value. This keeps a value from being changed a
    /// second time through its fields, and keeps counts from changing along with values.
    fn columns_to_change(&self, cells: Cells) -> Vec<usize> {
        let columns = self.columns_of(cells);
        let values: Vec<usize> =
            columns.clone().filter(|&column| matches!(self.columns[column], GridColumn::Value(_))).collect();
        if values.is_empty() { columns.collect() } else { values }
    }

    fn cells_to_change(&self, cells: Cells) -> Vec<Cell> {
        let columns = self.columns_to_change(cells).into_iter();
        columns.flat_map(|column| self.rows_of(cells).map(move |row| Cell { row, column })).collect()
    }

    pub fn clear(&mut self, cells: Cells) -> Result<(), String> {
        let cleared = self.cells_to_change(cells).into_iter().filter(|&cell| self.clear_cell(cell)).count();
        if cleared > 0 {
            Ok(())
        } else {
            Err("Only values can be cleared. To remove the row, use Delete rows.".to_owned())
        }
    }

    /// The rows of a ramp, both ends included. A ramp from a hold to the next row first expands the hold to a row per
    /// line.
    fn rows_to_ramp(&mut self, cells: Cells) -> Result<Range<usize>, String> {
        let chosen = self.rows_of(cells);
        let lines = self.rows.get(chosen.start).map_or(0..0, |row| row.lines.clone());
        if chosen.len() <= 2 && lines.len() > 1 && chosen.start + 1 < self.rows.len() {
            let rows = self.give_each_line_a_row(lines)?;
            return Ok(rows.start..rows.end + 1);
        }
        Some(self.rows_to_fill(cells)?)
            .filter(|rows| rows.len() > 2)
            .ok_or("A ramp needs at least one line between its first and last rows.".to_owned())
    }

    pub fn fill(&mut self, cells: Cells) -> Result<(), String> {
        let rows = self.rows_to_fill(cells)?;
        let first = if self.rows_of(cells).len() == 1 { self.rows_of(cells).start } else { rows.start };
        for column in self.columns_to_change(cells) {
            for row in first + 1..rows.end {
                self.copy_cell(Cell { row: first, column }, row)?;
            }
        }
        Ok(())
    }

    /// Interpolates by scanline, not by row, so the ramp is even on screen however many lines each row covers.
    pub fn ramp(&mut self, cells: Cells) -> Result<(), String> {
        let rows = self.rows_to_ramp(cells)?;
        let (first, last) = (rows.start, rows.end - 1);
        let top = self.rows[first].lines.start;
        let height = (self.rows[last].lines.start - top).max(1) as f64;
        let mut ramped = false;
        for column in self.columns_to_change(cells) {
            let [from, to] = [first, last].map(|row| self.amounts(Cell { row, column }));
            ramped |= !from.is_empty() && !to.is_empty();
            for row in first + 1..last {
                let fraction = (self.rows[row].lines.start - top) as f64 / height;
                let amounts: Vec<f64> = from.iter().zip(&to).map(|(from, to)| from + (to - from) * fraction).collect();
                // The flags that go with an amount, such as COLDATA's components, are those of the first row.
                if !amounts.is_empty() {
                    self.copy_cell(Cell { row: first, column }, row)?;
                    self.set_amounts(Cell { row, column }, &amounts);
                }
            }
        }
        if ramped { Ok(()) } else { Err("The selected cells hold no numbers to ramp.".to_owned()) }
    }

    /// Puts `text` into every cell of the range. If it is `+=`, `-=`, `*=` or `/=` and a number, applies that operation
    /// to each cell instead.
    pub fn enter(&mut self, cells: Cells, text: &str) -> Result<(), String> {
        self.add_row_if_new(cells.lead.row);
        let mut all = self.cells_to_change(cells);
        let Some((operator @ ("+" | "-" | "*" | "/"), number)) = text.trim().split_once('=') else {
            if all.iter().any(|&cell| self.has_value(cell)) {
                all.retain(|&cell| self.has_value(cell));
            }
            return all.into_iter().try_for_each(|cell| self.set_text(cell, text));
        };
        let number = parse_number(number, Radix::Decimal)?;
        let (factor, addend) = match operator {
            "+" => (1.0, number),
            "-" => (1.0, -number),
            "*" => (number, 0.0),
            _ if number == 0.0 => return Err("Division by zero is not possible.".to_owned()),
            _ => (1.0 / number, 0.0),
        };
        // Every cell is read before any is written, since rows of an indirect table can share their data.
        let before: Vec<Vec<f64>> = all.iter().map(|&cell| self.amounts(cell)).collect();
        if before.iter().all(Vec::is_empty) {
            return Err("The selected cells hold no numbers to change.".to_owned());
        }
        for (cell, amounts) in all.into_iter().zip(before) {
            self.set_amounts(cell, &amounts.iter().map(|amount| amount * factor + addend).collect::<Vec<_>>());
        }
        Ok(())
    }
}
