//! The constant arrays of a GBA or DS export: its tables, and its lists.

use super::code::{Element, Expression, Kind};
use crate::asm::Label;
use crate::effects::{Argument, Routine};
use crate::export::ExportError;
use crate::export::bundle::{Bundle, List};
use crate::export::channel::{ArgumentValues, ExportedChannel};
use crate::hardware::Register;

#[derive(Debug, Clone)]
pub struct Array {
    pub label: Label,
    pub element: Element,
    /// The items, split into the lines of a listing. Each line has a comment, which may be empty.
    pub lines: Vec<(Vec<Expression>, String)>,
}

impl Array {
    fn new(label: Label, element: Element, items: impl Iterator<Item = Expression>) -> Self {
        let per_line = if element.bytes() == 2 { 8 } else { 4 };
        let lines = items.collect::<Vec<_>>().chunks(per_line).map(|line| (line.to_vec(), String::new())).collect();
        Self { label, element, lines }
    }

    pub fn items(&self) -> impl Iterator<Item = &Expression> {
        self.lines.iter().flat_map(|(items, _)| items)
    }
}

pub fn constant(label: &Label, element: Element) -> Expression {
    Expression::Array(label.clone(), Kind::ReadOnly(element))
}

fn halfwords(bytes: &[u8]) -> impl Iterator<Item = Expression> {
    bytes.as_chunks().0.iter().map(|&pair| Expression::Hex(u16::from_le_bytes(pair).into()))
}

/// How the rows of a channel's whole tables are laid out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RowOrder {
    AsDesigned,
    /// One spare row follows the screen's rows, for the last line's transfer to read.
    Padded,
    /// As Butano sends them: row 0 comes last.
    Rotated,
}

impl ExportedChannel {
    /// The label of each strip, or else that of the channel.
    pub fn column_labels(&self) -> Vec<Label> {
        match self.strips.as_deref() {
            None | Some([_]) => vec![self.label.clone()],
            Some(strips) => (0..strips.len()).map(|index| self.label.inner(&format!("column{index}"))).collect(),
        }
    }

    /// The label of the list that gives the address of a strip, or of the whole table, on each step.
    pub fn list_label(&self, column: &Label) -> Label {
        column.inner(if self.clocks.dials.is_empty() { "frames" } else { "steps" })
    }

    pub fn argument_label(&self, argument: Argument) -> Label {
        self.label.inner(argument.name())
    }

    /// The arrays that hold the channel's rows.
    pub fn row_arrays(&self, height: usize, order: RowOrder) -> Result<Vec<Array>, ExportError> {
        if let Some(strips) = &self.strips {
            let strips = self.column_labels().into_iter().zip(strips);
            let hex = |&value: &u16| Expression::Hex(value.into());
            return Ok(strips
                .map(|(label, strip)| Array::new(label, Element::Halfword, strip.values.iter().map(hex)))
                .collect());
        }
        let (unit, mut arrays) = (self.compiled.target.unit_bytes(), Vec::new());
        for (label, table) in &self.tables {
            match &self.compiled.routine {
                Some(Routine::Shape(shape)) if shape.radius.is_some() => continue,
                Some(Routine::Shape(_) | Routine::Floor { .. }) => {
                    // A floor whose horizon is below the screen has no rows, and C has no empty arrays.
                    let bytes = if table.bytes.is_empty() { &[0; 2] } else { &table.bytes[..] };
                    arrays.push(Array::new(label.clone(), Element::Halfword, halfwords(bytes)));
                    continue;
                }
                Some(Routine::Rows { .. }) | None => {}
            }
            let mut rows: Vec<(usize, &[u8])> = table.bytes.chunks_exact(unit).enumerate().collect();
            let &(_, last) = rows.last().ok_or(ExportError::EmptyTable { channel: self.compiled.number })?;
            if order != RowOrder::AsDesigned {
                let needed = if self.compiled.routine.is_some() { rows.len() } else { height };
                rows.extend((rows.len()..=needed).map(|line| (line, last)));
            }
            if order == RowOrder::Rotated && self.compiled.routine.is_none() {
                rows.truncate(height);
                rows.rotate_left(1);
            }
            let lines = rows.chunks((16 / unit).max(1)).map(|rows| {
                let items = rows.iter().flat_map(|(_, bytes)| halfwords(bytes)).collect();
                (items, format!("line{} {}", if rows.len() > 1 { "s from" } else { "" }, rows[0].0))
            });
            arrays.push(Array { label: label.clone(), element: Element::Halfword, lines: lines.collect() });
        }
        Ok(arrays)
    }

    /// The arrays with an item for each step: table addresses and changing arguments.
    pub fn list_arrays(&self) -> Vec<Array> {
        let mut arrays = Vec::new();
        for (index, column) in self.column_labels().iter().enumerate().filter(|_| self.has_several_tables()) {
            let start = |&table: &usize| match &self.strips {
                Some(strips) => constant(column, Element::Halfword) + strips[index].starts[table],
                None => constant(&self.tables[table].0, Element::Halfword),
            };
            arrays.push(Array::new(self.list_label(column), Element::Address, self.order.iter().map(start)));
        }
        for ArgumentValues { argument, values, .. } in self.arguments.iter().filter(|own| own.values.len() > 1) {
            arrays.push(Array::new(
                self.argument_label(*argument),
                Element::Signed,
                values.iter().map(|&value| value.into()),
            ));
        }
        arrays
    }
}

impl List {
    /// The label and element type of the array of a register's values. A list of frames always has words, because games
    /// read it that way.
    pub fn values_of(&self, register: &Register) -> (Label, Element) {
        let is_word = self.clocks.dials.is_empty() || register.bytes == 4;
        (self.label.inner(&register.name.to_lowercase()), if is_word { Element::Word } else { Element::Halfword })
    }
}

/// For each register that changes, its value on each step.
pub fn register_arrays(bundle: &Bundle<'_>) -> Vec<Array> {
    let mut arrays = Vec::new();
    for list in &bundle.lists {
        for changing in bundle.registers_in(list) {
            let (label, element) = list.values_of(changing.register);
            arrays.push(Array::new(label, element, changing.values.iter().copied().map(Expression::Hex)));
        }
    }
    arrays
}
