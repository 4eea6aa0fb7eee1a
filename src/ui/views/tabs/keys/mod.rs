//! The Keys tab: a curve editor for animated values.
//!
//! This file draws the toolbar and the list of values, `curves.rs` plots the selected part's curves, and `gestures.rs`
//! draws the keys and handles the pointer. The edits themselves are methods of `Editor`.
//!
//! - Each curve has its own vertical scale. The axis labels belong to the active curve.
//! - The horizontal axis is the loop's frames, or an input's values for keys that run by an input. Only curves with the
//!   same clock are plotted together.
//! - A drag is measured from the committed keys, as they were when the last undo step ended. The axes use those keys
//!   too, so that they stay still during the drag.

mod curves;
mod gestures;

use egui::{ComboBox, Label, RichText, ScrollArea, Sense, Ui, vec2};

use crate::keyframes::{Easing, Key};
use crate::project::{MAX_LOOP_LENGTH, Part};
use crate::ui::editor::{Command, Editor, KeyMove, KeyRow};
use crate::ui::theme;
use crate::ui::widgets::{self, NumberRange};

const LINE_HEIGHT: f32 = 18.0;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let rows = editor.key_rows();
    let has_key = |row: &KeyRow, frame: u32| row.keys().iter().any(|key| key.frame == frame);
    editor.selection.keys.retain(|place| rows.iter().any(|row| row.holds(place) && has_key(row, place.frame)));
    toolbar(ui, editor);
    let rows = editor.key_rows();
    let Some(active) = active_row(editor, &rows) else { return };
    let rest = ui.available_rect_before_wrap();
    let name_width = |text: &str| widgets::text_width(ui.painter(), text, &theme::small_text_font());
    let widest = rows.iter().map(|row| name_width(&row.name).max(name_width(&editor.project().name_of(row.part))));
    let (list, plot) =
        rest.split_left_right_at_x(rest.left() + (widest.fold(60.0, f32::max) + 26.0).min(0.3 * rest.width()));
    ScrollArea::vertical().min_scrolled_height(0.0).auto_shrink(false).show(
        &mut widgets::pane(ui, list, "values"),
        |ui| {
            value_list(ui, editor, &rows, active);
        },
    );
    curves::show(&mut widgets::pane(ui, plot.with_min_x(plot.left() + 4.0), "curves"), editor, &rows, active);
}

/// Returns the index of the active curve: the one that the user chose, or else the selected part's first.
fn active_row(editor: &Editor, rows: &[KeyRow]) -> Option<usize> {
    let is_of_selected_part = |row: &KeyRow| row.part == editor.selection.part;
    let chosen =
        rows.iter().position(|row| is_of_selected_part(row) && Some(&row.name) == editor.selection.curve.as_ref());
    chosen.or(rows.iter().position(is_of_selected_part)).or((!rows.is_empty()).then_some(0))
}

fn colour_of(editor: &Editor, part: Part) -> egui::Color32 {
    match part {
        Part::Effect(index) => theme::colour(editor.project().effects[index].colour),
        Part::Table(index) => theme::colour(editor.project().tables[index].colour),
        Part::Scene | Part::Action(_) => theme::NEUTRAL,
    }
}

fn value_list(ui: &mut Ui, editor: &mut Editor, rows: &[KeyRow], active: usize) {
    ui.spacing_mut().item_spacing.y = 0.0;
    for (index, row) in rows.iter().enumerate() {
        let part_name = editor.project().name_of(row.part);
        if index == 0 || rows[index - 1].part != row.part {
            ui.add(
                Label::new(RichText::new(&part_name).small().color(theme::readable(ui, colour_of(editor, row.part))))
                    .truncate(),
            );
        }
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), LINE_HEIGHT), Sense::CLICK);
        widgets::row_background(ui, rect, &response, index == active, &format!("Curve of {part_name} {}", row.name));
        let (room, foreground) = (rect.with_min_x(rect.left() + 10.0), ui.visuals().text_color());
        widgets::fitted_text(
            ui.painter(),
            room,
            egui::Align2::LEFT_CENTER,
            &[&row.name],
            &theme::small_text_font(),
            foreground,
        );
        if response.clicked() {
            editor.select(row.part);
            editor.selection.curve = Some(row.name.clone());
        }
        if response.on_hover_text("A double click selects all of its keys.").double_clicked() {
            editor.select_keys(row.places().collect());
        }
    }
}

fn toolbar(ui: &mut Ui, editor: &mut Editor) {
    ui.horizontal_wrapped(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for (command, text) in [(Command::PreviousKey, "⏴ Key"), (Command::NextKey, "Key ⏵")] {
            let button = ui.button(text).accessible_name(command.label());
            command.attach(ui, button, &mut editor.queue);
        }
        ui.checkbox(&mut editor.preferences.stretch_keys, "Stretch with the loop")
            .on_hover_text("Changing the loop's length, in the top bar, then moves every key in proportion.");
        if editor.selection.keys.is_empty() {
            ui.weak("Drag a box to select keys. A double click adds one.");
        } else {
            selected_keys(ui, editor);
        }
    });
}

/// Shows fields for the earliest selected key. Editing the frame shifts every selected key, and the easing applies to
/// all.
fn selected_keys(ui: &mut Ui, editor: &mut Editor) {
    let mut places = editor.selection.keys.clone();
    places.sort_by_key(|place| place.frame);
    let keys = editor.keys_at(&places[0]);
    let Key { mut frame, mut value, mut easing } = keys[0];
    let rows = editor.key_rows();
    let clock = rows.iter().find(|row| row.holds(&places[0])).and_then(KeyRow::clock).unwrap_or("frame");
    ui.weak(if places.len() == 1 { clock.to_owned() } else { format!("{} keys from {clock}", places.len()) });
    if widgets::number(ui, "Key frame", &mut frame, NumberRange::whole(0.0, MAX_LOOP_LENGTH.into())).changed() {
        let shift = frame as f32 - editor.first_committed_frame();
        editor.move_keys(&KeyMove::in_time(&|frame| frame + shift));
    }
    if places.len() == 1 && keys.len() == 1 {
        ui.weak("value");
        if widgets::number(ui, "Key value", &mut value, NumberRange::fractional(-1e6, 1e6, 0.1)).changed() {
            editor.change_keys(&places, |key| key.value = value);
        }
    }
    ui.weak("then");
    let shaped = [(easing, easing.name())].into_iter().filter(|shaped| !Easing::NAMES.contains(shaped));
    let easings: Vec<_> = Easing::NAMES.into_iter().chain(shaped).collect();
    ui.name_inputs("Key easing", |ui| {
        widgets::choice(ui, ComboBox::from_id_salt("easing").width(76.0), &mut easing, &easings)
    });
    if easing != keys[0].easing {
        editor.change_keys(&places, |key| key.easing = easing);
    }
}
