//! Formats and parses the cells of a table, and reads and writes their numeric amounts.

use super::{Cell, Grid, GridColumn, Radix, parse_number};
use crate::files::hex;
use crate::files::text::quoted;
use crate::hardware::{Colour, Column, Field, FieldKind, Probe};
use crate::table::{Data, Entry, MAX_ENTRY_LINES};

/// Whether `text` is hexadecimal or binary. Such a number gives a register's raw bits, not a value in the field's
/// units.
fn is_raw(text: &str) -> bool {
    text.starts_with(['$', '%']) || text.to_ascii_lowercase().starts_with("0x")
}

/// Parses three levels from 0 to 31, a BGR555 word, or `RRGGBB` with or without `#`.
pub fn parse_colour(text: &str) -> Result<Colour, String> {
    let text = text.trim();
    let digits = text.trim_start_matches('#');
    if digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        let [_, red, green, blue] = hex::parse::<u32>(digits)?.to_be_bytes();
        return Ok(Colour::from_rgb([red, green, blue]));
    }
    let level = |text: &str| parse_integer(text, 0, 31).map(|level| level as u8);
    match text.split([' ', ',']).filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
        [red, green, blue] => Ok(Colour::from_components([level(red)?, level(green)?, level(blue)?])),
        [word] => parse_integer(word, 0, 0x7FFF).map(|word| Colour(word as u16)),
        _ => Err("A colour is three levels from 0 to 31, a word such as $7FFF, or #RRGGBB.".to_owned()),
    }
}

fn parse_integer(text: &str, min: i64, max: i64) -> Result<i64, String> {
    let number = parse_number(text, Radix::Decimal)?;
    if number.fract() != 0.0 || !(min as f64..=max as f64).contains(&number) {
        return Err(format!("{} is not a whole number from {min} to {max}.", quoted(text.trim())));
    }
    Ok(number as i64)
}

fn parse_field(field: &Field, text: &str) -> Result<i64, String> {
    let (min, max) = field.range().into_inner();
    match field.kind {
        FieldKind::Colour => parse_colour(text).map(|colour| colour.0.into()),
        FieldKind::Fixed => {
            let steps = (parse_number(text, Radix::Decimal)? * field.scale()).round() as i64;
            let limit = -min as f64 / field.scale();
            field
                .range()
                .contains(&steps)
                .then_some(steps)
                .ok_or_else(|| format!("{} is not between -{limit} and {limit}.", quoted(text)))
        }
        FieldKind::Signed => parse_integer(text, min, max - min),
        FieldKind::Choice(options) => {
            match options.iter().position(|option| option.to_lowercase().starts_with(&text.to_lowercase())) {
                Some(index) => Ok(index as i64),
                None => parse_integer(text, min, max),
            }
        }
        FieldKind::Flag | FieldKind::Unsigned => parse_integer(text, min, max),
    }
}

fn all_bits(column: &Column) -> Field {
    Field::number("value", 0, 8 * column.offsets.len() as u32, "")
}

/// The register's field, if it has exactly one.
fn only_field(column: &Column) -> Option<&'static Field> {
    if let [only] = column.probe?.fields() { Some(only) } else { None }
}

impl Grid {
    fn entry(&self, row: usize) -> &Entry {
        &self.open.table.entries[self.rows[row].entry]
    }

    fn entry_mut(&mut self, row: usize) -> &mut Entry {
        &mut self.open.table.entries[self.rows[row].entry]
    }

    /// The bytes that one transfer sends for this row.
    fn unit(&self, row: usize) -> Vec<u8> {
        self.entry(row).unit(self.rows[row].unit, self.open.table.target.unit_bytes(), &self.open.blocks)
    }

    fn set_unit(&mut self, row: usize, unit: &[u8]) {
        let place = &self.rows[row];
        self.open.table.entries[place.entry].set_unit(place.unit, unit, &mut self.open.blocks);
    }

    pub fn value(&self, row: usize, column: &Column) -> u32 {
        column.get(&self.unit(row))
    }

    pub fn set_value(&mut self, row: usize, column: &Column, value: u32) {
        let mut unit = self.unit(row);
        column.set(&mut unit, value);
        self.open.table.target.fill_padding(&mut unit);
        self.set_unit(row, &unit);
    }

    /// Whether a cell holds a value. The later lines of a repeat entry have no kind, count or pointer, and an entry
    /// that points at the game's memory has no data.
    pub fn has_value(&self, cell: Cell) -> bool {
        match self.columns[cell.column] {
            GridColumn::Kind | GridColumn::Count | GridColumn::Pointer => self.rows[cell.row].unit == 0,
            GridColumn::Value(_) | GridColumn::Field(..) | GridColumn::Bytes => {
                !matches!(self.entry(cell.row).data, Data::Address(_))
            }
            GridColumn::Colour => false,
        }
    }

    pub fn text(&self, cell: Cell) -> String {
        let entry = self.entry(cell.row);
        match &self.columns[cell.column] {
            _ if !self.has_value(cell) => String::new(),
            GridColumn::Kind => if entry.repeat { "repeat" } else { "hold" }.to_owned(),
            GridColumn::Count => entry.line_count(self.frame).to_string(),
            GridColumn::Pointer => match &entry.data {
                Data::Block { name, offset } => format!("{name}+{offset}"),
                Data::Address(address) => format!("${address:04X}"),
                Data::Bytes(_) => String::new(),
            },
            GridColumn::Value(column) => {
                let value = self.value(cell.row, column);
                only_field(column)
                    .map_or_else(|| format!("${value:00$X}", 2 * column.offsets.len()), |field| field.text(value))
            }
            GridColumn::Field(column, field) => field.text(self.value(cell.row, column)),
            GridColumn::Bytes => hex::spaced(&self.unit(cell.row)),
            GridColumn::Colour => String::new(),
        }
    }

    /// Parses `text` into a cell. After a change of kind or count, the caller must call `rebuild_rows`.
    pub fn set_text(&mut self, cell: Cell, text: &str) -> Result<(), String> {
        let (row, text, frame) = (cell.row, text.trim(), self.frame);
        match self.columns[cell.column].clone() {
            _ if !self.has_value(cell) => return Err("This cell cannot hold a value.".to_owned()),
            GridColumn::Kind => {
                let kind = ["hold", "repeat"].iter().position(|kind| kind.starts_with(&text.to_lowercase()));
                self.entry_mut(row).repeat = kind.ok_or("Type h for hold, or r for repeat.")? == 1;
            }
            GridColumn::Count => {
                let lines = parse_integer(text, 0, MAX_ENTRY_LINES as i64)?;
                self.entry_mut(row).lines.set(frame, lines as f32);
            }
            GridColumn::Pointer => self.entry_mut(row).data = self.parse_pointer(text)?,
            GridColumn::Value(column) => {
                let value = match only_field(&column).filter(|field| field.kind == FieldKind::Colour || !is_raw(text)) {
                    Some(field) => field.with(self.value(row, &column), parse_field(field, text)?),
                    None => {
                        let max = *all_bits(&column).range().end();
                        parse_integer(text, -(max + 1) / 2, max)? as u32
                    }
                };
                self.set_value(row, &column, value);
            }
            GridColumn::Field(column, field) => {
                let value = field.with(self.value(row, &column), parse_field(field, text)?);
                self.set_value(row, &column, value);
            }
            GridColumn::Bytes => {
                let bytes = hex::parse_bytes(text)?;
                let wanted = self.open.table.target.unit_bytes();
                if bytes.len() != wanted {
                    return Err(format!(
                        "A row of this table must have {}.",
                        crate::files::text::counted(wanted, "byte")
                    ));
                }
                self.set_unit(row, &bytes);
            }
            GridColumn::Colour => {}
        }
        Ok(())
    }

    fn parse_pointer(&self, text: &str) -> Result<Data, String> {
        if is_raw(text) {
            return hex::parse(text).map(Data::Address);
        }
        let is_block = |name: &str| self.open.blocks.iter().any(|block| block.name == name);
        let (name, offset) = text.rsplit_once('+').filter(|_| !is_block(text)).unwrap_or((text, "0"));
        if !is_block(name.trim()) {
            return Err(format!("No block is named {}. Type a block's name, or an address with $.", quoted(name)));
        }
        Ok(Data::Block { name: name.trim().to_owned(), offset: parse_integer(offset, 0, 0xFFFF)? as u16 })
    }

    /// For a cell with only two states, the text that would switch it to the other.
    pub fn toggled(&self, cell: Cell) -> Option<&'static str> {
        match &self.columns[cell.column] {
            _ if !self.has_value(cell) => None,
            GridColumn::Kind => Some(if self.entry(cell.row).repeat { "hold" } else { "repeat" }),
            GridColumn::Field(column, field) if field.kind == FieldKind::Flag => {
                Some(if field.get(self.value(cell.row, column)) == 0 { "1" } else { "0" })
            }
            _ => None,
        }
    }

    /// The fields of a cell that arithmetic acts on: a colour has three, and a row of flags has none.
    fn amount_fields(&self, cell: Cell) -> Option<(Column, Vec<Field>)> {
        match &self.columns[cell.column] {
            GridColumn::Value(column) => {
                let all =
                    column.probe.map_or_else(|| vec![all_bits(column)], |probe| Probe::number_fields(probe).to_vec());
                Some((column.clone(), all.into_iter().filter(Field::is_quantity).collect()))
            }
            GridColumn::Field(column, field) if field.kind != FieldKind::Flag => Some((column.clone(), vec![**field])),
            _ => None,
        }
    }

    /// The numbers in a cell that arithmetic acts on. Empty if it has none.
    pub fn amounts(&self, cell: Cell) -> Vec<f64> {
        match (&self.columns[cell.column], self.amount_fields(cell)) {
            _ if !self.has_value(cell) => Vec::new(),
            (GridColumn::Count, _) => vec![self.entry(cell.row).line_count(self.frame) as f64],
            (_, Some((column, fields))) => {
                fields.iter().map(|field| field.amount(self.value(cell.row, &column))).collect()
            }
            (_, None) => Vec::new(),
        }
    }

    /// Sets a cell's amounts, clamping each to its field's range.
    pub fn set_amounts(&mut self, cell: Cell, amounts: &[f64]) {
        let frame = self.frame;
        match (&self.columns[cell.column], self.amount_fields(cell), amounts) {
            _ if !self.has_value(cell) => {}
            (GridColumn::Count, _, [lines]) => {
                self.entry_mut(cell.row).lines.set(frame, lines.round().clamp(0.0, MAX_ENTRY_LINES as f64) as f32);
            }
            (_, Some((column, fields)), _) => {
                let set = |value: u32, (field, &amount): (&Field, &f64)| field.with(value, field.nearest_raw(amount));
                let value = fields.iter().zip(amounts).fold(self.value(cell.row, &column), set);
                self.set_value(cell.row, &column, value);
            }
            (_, None, _) => {}
        }
    }

    /// Zeroes a value, field or bytes cell. Returns false for any other cell.
    pub fn clear_cell(&mut self, cell: Cell) -> bool {
        match self.columns[cell.column].clone() {
            _ if !self.has_value(cell) => return false,
            GridColumn::Value(column) => self.set_value(cell.row, &column, 0),
            GridColumn::Field(column, field) => {
                self.set_value(cell.row, &column, field.with(self.value(cell.row, &column), 0));
            }
            GridColumn::Bytes => self.set_unit(cell.row, &vec![0; self.open.table.target.unit_bytes()]),
            GridColumn::Kind | GridColumn::Count | GridColumn::Pointer | GridColumn::Colour => return false,
        }
        true
    }

    /// Copies a cell to another row. Values are copied as raw bits, so nothing is lost to formatting.
    pub fn copy_cell(&mut self, from: Cell, row: usize) -> Result<(), String> {
        let to = Cell { row, ..from };
        match self.columns[from.column].clone() {
            _ if !self.has_value(from) || !self.has_value(to) => {}
            GridColumn::Value(column) => self.set_value(row, &column, self.value(from.row, &column)),
            _ => self.set_text(to, &self.text(from))?,
        }
        Ok(())
    }
}
