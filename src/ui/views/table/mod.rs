//! The table editor: a spreadsheet of the open channel's table.
//!
//! Each entry has a row, and a repeat entry has a row for each of its lines. This file draws the title, the toolbar and
//! the hint, `sheet.rs` draws the cells and handles the pointer, and `columns.rs` has each column's heading, width and
//! help.
//!
//! The rows, columns and cell text come from the editor's `Grid`, which also parses and applies edits. Keys are handled
//! in `ui/editor/` too. A table that an effect generates is read-only until it is converted to a hand-made one.

mod columns;
mod sheet;

use egui::{Button, Label, RichText, Ui};

use crate::files::hex;
use crate::lint::Severity;
use crate::ui::editor::{Command, Editor, Grid, Pane, TableCommand};
use crate::ui::{theme, widgets};

/// The height of the two-line hint that explains the selected cell.
const HINT_HEIGHT: f32 = 44.0;

pub fn show(ui: &mut Ui, editor: &mut Editor, reveal: bool) {
    let Some(grid) = editor.grid() else {
        ui.add_space(40.0);
        ui.vertical_centered(|ui| {
            ui.weak("Select a table or an effect, or start a new table.");
            Command::AddTable(None).button(ui, &mut editor.queue);
        });
        return;
    };
    title(ui, editor, &grid);
    toolbar(ui, editor, &grid);
    terminator_warning(ui, editor, &grid);
    let whole = ui.available_rect_before_wrap();
    let (body, foot) = whole.split_top_bottom_at_y(whole.bottom() - HINT_HEIGHT);
    sheet::show(&mut widgets::pane(ui, body, "sheet"), editor, &grid, reveal);
    let hint = match editor.selection.cells {
        Some(_) if grid.has_new_row => "This row is added to the table once you type in it.".to_owned(),
        Some(cells) => columns::help(&grid.columns[grid.nearest(cells.lead).column]),
        None => "Click a cell, or press Enter, and type.".to_owned(),
    };
    widgets::pane(ui, foot.shrink(2.0), "hint").add(Label::new(RichText::new(hint).small().weak()).wrap());
}

fn title(ui: &mut Ui, editor: &mut Editor, grid: &Grid) {
    ui.horizontal_wrapped(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let colour =
            editor.preview.view.as_ref().map_or(theme::NEUTRAL, |view| theme::channel(view, Some(grid.open.channel)));
        ui.label(RichText::new(&grid.open.name).strong().size(15.0).color(theme::readable(ui, colour)));
        ui.weak(grid.console.channel_name(grid.open.channel));
        let is_open = editor.preferences.layout().open[Pane::Inspector as usize];
        let settings = ui.add(Button::new("Settings").selected(is_open));
        Command::Fold(Pane::Inspector).attach(ui, settings, &mut editor.queue);
        Command::MakeCheaper.button(ui, &mut editor.queue);
        if grid.open.table.entries.iter().any(|entry| entry.repeat) {
            let fold = ui.checkbox(&mut editor.preferences.fold_repeats, "Fold repeats");
            if fold.on_hover_text("Show only the first line of each repeat entry.").changed() {
                editor.selection.cells = None;
            }
        }
    });
}

fn toolbar(ui: &mut Ui, editor: &mut Editor, grid: &Grid) {
    use TableCommand::{Add, DeleteRows, Fill, Insert, Ramp, Scale};
    ui.horizontal_wrapped(|ui| {
        if !grid.is_editable() {
            Command::ConvertToTable.button(ui, &mut editor.queue);
            ui.weak("An effect makes this table.");
            return;
        }
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        Command::Table(Insert).button(ui, &mut editor.queue);
        ui.add_enabled_ui(editor.selection.cells.is_some(), |ui| {
            Command::Table(DeleteRows).button(ui, &mut editor.queue)
        });
        for command in [Fill, Ramp, Add, Scale] {
            Command::Table(command).button(ui, &mut editor.queue);
        }
    });
}

/// Warns if the table has no terminator, and offers to add one.
fn terminator_warning(ui: &mut Ui, editor: &mut Editor, grid: &Grid) {
    let table = &grid.open.table;
    if table.is_flat() || table.is_terminated() {
        return;
    }
    let mut text = "The table has no terminator.".to_owned();
    if !table.ending.is_empty() {
        text += &format!(
            " It stops part-way through an entry: {}",
            hex::spaced(&table.ending[..table.ending.len().min(12)])
        );
    }
    widgets::message(ui, Severity::Warning, &text);
    if grid.is_editable() && ui.button("End the table").clicked() {
        editor.edit_grid(|grid| {
            grid.open.table.terminate();
            Ok(())
        });
    }
}
