//! The heading, width and help text of each column of the table editor.

use egui::Painter;

use crate::hardware::{Console, Field, FieldKind, Probe};
use crate::ui::editor::{Grid, GridColumn};
use crate::ui::{theme, widgets};

pub const SWATCH_WIDTH: f32 = 24.0;
pub const DIAMOND_WIDTH: f32 = 14.0;
/// The width of one monospaced character.
const CHAR_WIDTH: f32 = 7.3;

/// Returns the heading's two lines: the register's name (for a field only) and the column's name.
pub fn heading(column: &GridColumn, console: Console) -> [String; 2] {
    match column {
        GridColumn::Kind => [String::new(), "Kind".to_owned()],
        GridColumn::Count => [String::new(), "Count".to_owned()],
        GridColumn::Pointer => [String::new(), "Points at".to_owned()],
        GridColumn::Value(value) => [String::new(), value.name(console)],
        GridColumn::Colour => [String::new(), "Result".to_owned()],
        GridColumn::Field(value, field) => [value.name(console), field.name.to_owned()],
        GridColumn::Bytes => [String::new(), "Bytes".to_owned()],
    }
}

/// Returns the number of characters in the field's longest value.
fn max_chars(field: &Field) -> usize {
    match field.kind {
        FieldKind::Flag => 1,
        FieldKind::Colour => 8,
        FieldKind::Choice(options) => options.iter().map(|option| option.len()).max().unwrap_or_default(),
        FieldKind::Fixed => field.text(field.with(0, *field.range().start())).len(),
        FieldKind::Signed | FieldKind::Unsigned => field.range().end().to_string().len() + 1,
    }
}

pub fn width(painter: &Painter, grid: &Grid, column: &GridColumn) -> f32 {
    let contents = match column {
        GridColumn::Kind => 6.0 * CHAR_WIDTH,
        GridColumn::Count => 4.0 * CHAR_WIDTH + DIAMOND_WIDTH,
        GridColumn::Pointer => {
            let names =
                grid.open.blocks.iter().map(|block| widgets::text_width(painter, &block.name, &theme::number_font()));
            names.fold(0.0, f32::max).min(160.0) + 6.0 * CHAR_WIDTH
        }
        GridColumn::Value(value) => match value.probe.map(Probe::fields) {
            Some([only]) => {
                max_chars(only) as f32 * CHAR_WIDTH + if only.kind == FieldKind::Colour { SWATCH_WIDTH } else { 0.0 }
            }
            _ => (1 + 2 * value.offsets.len()) as f32 * CHAR_WIDTH,
        },
        GridColumn::Colour => SWATCH_WIDTH,
        GridColumn::Field(_, field) => max_chars(field) as f32 * CHAR_WIDTH,
        GridColumn::Bytes => (3 * grid.open.table.target.unit_bytes() - 1) as f32 * CHAR_WIDTH,
    };
    let name = widgets::text_width(painter, &heading(column, grid.console)[1], &theme::small_text_font());
    (contents.max(name) + 12.0).ceil()
}

pub fn help(column: &GridColumn) -> String {
    let how_to_edit = |field: &Field| match field.kind {
        FieldKind::Flag => "Click it or press Space.",
        FieldKind::Colour => "Type three levels, a word such as $7FFF, or #RRGGBB.",
        FieldKind::Choice(_) => "Type its name or number, or right-click.",
        FieldKind::Unsigned | FieldKind::Signed | FieldKind::Fixed => "Type a number, or hexadecimal with $.",
    };
    match column {
        GridColumn::Kind => {
            "A hold sends one value, which stays. A repeat sends one on every line. Type h or r.".to_owned()
        }
        GridColumn::Count => "The entry's line count. An entry too long for the hardware is split for you.".to_owned(),
        GridColumn::Pointer => {
            "A data block and an offset into it, or an address in the game. Right-click to list the blocks.".to_owned()
        }
        GridColumn::Value(value) => match value.probe {
            Some(probe) if probe.fields().len() == 1 => format!("{} {}", probe.help(), how_to_edit(&probe.fields()[0])),
            Some(probe) => {
                format!("{} Type the whole value, such as $0F or 15, or use its fields on the right.", probe.help())
            }
            None => "Part of a register, or no register at all.".to_owned(),
        },
        GridColumn::Colour => "The fixed colour once this row, and all before it, have been sent.".to_owned(),
        GridColumn::Field(_, field) => format!("{} {}", field.help, how_to_edit(field)),
        GridColumn::Bytes => "The row as the console reads it, in hexadecimal.".to_owned(),
    }
}
