//! The Savings tab: changes that lower the project's cost without changing any pixel, and what each one saves.

use egui::{Align, Color32, Label, Layout, RichText, ScrollArea, Ui};

use crate::convert::{Costs, Suggestion, Suggestions};
use crate::lint::Severity;
use crate::ui::editor::Editor;
use crate::ui::{theme, widgets};

const SAVING: Color32 = Color32::from_rgb(96, 208, 136);
const COLUMN_WIDTH: f32 = 76.0;
const BUTTON_WIDTH: f32 = 48.0;
/// Each column's heading and tooltip, in the order of [`Costs::each`].
const COLUMNS: [(&str, &str); 4] = [
    ("Worst line", "The cycles of the costliest line of the loop."),
    ("After line 0", "The cycles of the costliest line other than line 0, on which every SNES channel must send."),
    ("Frame", "The cycles of the costliest frame, from line 0 until V-blank."),
    ("Table bytes", "The size of the tables for the whole loop."),
];

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let found = match editor.preview.suggestions() {
        Ok(Some(found)) => found,
        Ok(None) => {
            ui.horizontal(|ui| {
                ui.spinner().accessible_name("Searching");
                ui.weak("Trying each change on every frame of the loop…");
            });
            return;
        }
        Err(cause) => return widgets::message(ui, Severity::Error, &cause),
    };
    let columns: Vec<usize> =
        (0..COLUMNS.len()).filter(|&column| column != 1 || !editor.project().console.has_flat_tables()).collect();
    ScrollArea::vertical()
        .auto_shrink(false)
        .min_scrolled_height(0.0)
        .show(ui, |ui| list(ui, editor, &found, &columns));
}

fn list(ui: &mut Ui, editor: &mut Editor, found: &Suggestions, columns: &[usize]) {
    ui.spacing_mut().item_spacing.y = 2.0;
    let heading = |column: usize| RichText::new(COLUMNS[column].0).small().weak();
    row(
        ui,
        RichText::new("Changes that keep every pixel. The first columns are in cycles.").small().weak(),
        columns,
        heading,
        |_| {},
    );
    let cost_now = |column: usize| RichText::new(found.costs_now.each()[column].to_string()).monospace();
    row(ui, RichText::new("Current cost").strong(), columns, cost_now, |_| {});
    for suggestion in &found.list {
        ui.separator();
        suggestion_row(ui, editor, suggestion, found.costs_now, columns);
    }
    if found.list.is_empty() {
        ui.separator();
        ui.label(match editor.project().console.has_flat_tables() {
            true => {
                "Nothing cheaper was found. An array has one form, and neighbouring registers share their channels."
            }
            false => {
                "Nothing cheaper was found among other encodings, shared channels, earlier ends and moved reloads."
            }
        });
    }
    if editor
        .preview
        .compiled
        .iter()
        .any(|compiled| compiled.channels.iter().any(|channel| compiled.is_driven(channel)))
    {
        ui.weak("Effects that follow the game are left alone, since the loop does not show all that they can draw.");
    }
}

fn suggestion_row(ui: &mut Ui, editor: &mut Editor, suggestion: &Suggestion, now: Costs, columns: &[usize]) {
    let colours = [theme::readable(ui, SAVING), theme::severity(ui, Severity::Warning)];
    let difference = |column: usize| match i64::from(suggestion.costs.each()[column]) - i64::from(now.each()[column]) {
        0 => RichText::new("·").monospace().weak(),
        change => RichText::new(format!("{change:+}")).monospace().color(colours[usize::from(change > 0)]),
    };
    row(ui, RichText::new(&suggestion.change), columns, difference, |ui| {
        if ui.button("Apply").accessible_name(format!("Apply: {}", suggestion.change)).clicked() {
            editor.document.project = suggestion.project.clone();
            editor.document.name_step(suggestion.change.split('.').next().unwrap_or_default());
            editor.select(suggestion.part);
            editor.selection.clear_within_part();
        }
    });
}

/// Lays out one row: its text, a figure for each column, and then a button.
fn row(
    ui: &mut Ui,
    text: RichText,
    columns: &[usize],
    figure: impl Fn(usize) -> RichText,
    button: impl FnOnce(&mut Ui),
) {
    let spacing = ui.spacing().item_spacing.x;
    let text_width =
        ui.available_width() - columns.len() as f32 * (COLUMN_WIDTH + spacing) - BUTTON_WIDTH - 3.0 * spacing;
    ui.horizontal_top(|ui| {
        ui.vertical(|ui| {
            ui.set_width(text_width.clamp(100.0, 440.0));
            ui.add_space(2.0);
            ui.add(Label::new(text).wrap());
        });
        for &column in columns {
            widgets::cell(ui, COLUMN_WIDTH, |ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.label(figure(column)).on_hover_text(COLUMNS[column].1)
                })
            });
        }
        ui.add_space(spacing);
        button(ui);
    });
}
