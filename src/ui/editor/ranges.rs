//! Arithmetic on a range of cells.

use std::ops::Range;

use super::{Cell, Cells, Grid, GridColumn, Radix, parse_number};

impl Grid {
    /// One row of a repeat entry stands for all of that entry.
    fn rows_to_fill(&self, cells: Cells) -> Result<Range<usize>, String> {
        let mut rows = self.rows_of(cells);
        if rows.len() == 1 {
            rows = self.rows_of_entries(self.entries_of(cells));
        }
        if rows.len() < 2 {
            Err("Select a range first: hold Shift, and use the arrows or click.".to_owned())
        } else {
            Ok(rows)
        }
    }

    /// A value is not changed again through its fields, nor a count along with values.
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

    /// The rows from one end of a ramp to the other. A hold with no row between it and the next gets one for each line.
    fn rows_to_ramp(&mut self, cells: Cells) -> Result<Range<usize>, String> {
        let chosen = self.rows_of(cells);
        let lines = self.rows.get(chosen.start).map_or(0..0, |row| row.lines.clone());
        if chosen.len() <= 2 && lines.len() > 1 && chosen.start + 1 < self.rows.len() {
            let rows = self.give_each_line_a_row(lines)?;
            return Ok(rows.start..rows.end + 1);
        }
        Some(self.rows_to_fill(cells)?)
            .filter(|rows| rows.len() > 2)
            .ok_or("No line lies between those two.".to_owned())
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

    /// The steps are even down the screen, however many lines each row covers.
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
                let share = (self.rows[row].lines.start - top) as f64 / height;
                let amounts: Vec<f64> = from.iter().zip(&to).map(|(from, to)| from + (to - from) * share).collect();
                // The flags that go with an amount, such as COLDATA's components, are those of the first row.
                if !amounts.is_empty() {
                    self.copy_cell(Cell { row: first, column }, row)?;
                    self.set_amounts(Cell { row, column }, &amounts);
                }
            }
        }
        if ramped { Ok(()) } else { Err("Those cells hold no amounts to ramp.".to_owned()) }
    }

    /// What is typed goes into every cell of the range. `+=`, `-=`, `*=` or `/=` and a number change what they hold.
    pub fn enter(&mut self, cells: Cells, text: &str) -> Result<(), String> {
        self.add_row_if_new(cells.lead.row);
        let mut all = self.cells_to_change(cells);
        let Some((operator @ ("+" | "-" | "*" | "/"), number)) = text.trim().split_once('=') else {
            if all.iter().any(|&cell| self.has(cell)) {
                all.retain(|&cell| self.has(cell));
            }
            return all.into_iter().try_for_each(|cell| self.set_text(cell, text));
        };
        let number = parse_number(number, Radix::Decimal)?;
        let (factor, addend) = match operator {
            "+" => (1.0, number),
            "-" => (1.0, -number),
            "*" => (number, 0.0),
            _ if number == 0.0 => return Err("Nothing can be divided by zero.".to_owned()),
            _ => (1.0 / number, 0.0),
        };
        // All are read first, since rows of an indirect table can share their data.
        let before: Vec<Vec<f64>> = all.iter().map(|&cell| self.amounts(cell)).collect();
        if before.iter().all(Vec::is_empty) {
            return Err("Those cells hold no amounts.".to_owned());
        }
        for (cell, amounts) in all.into_iter().zip(before) {
            self.set_amounts(cell, &amounts.iter().map(|amount| amount * factor + addend).collect::<Vec<_>>());
        }
        Ok(())
    }
}
