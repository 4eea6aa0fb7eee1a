//! A row of keys for each animated value.

use egui::{
    Align2, Color32, ComboBox, CursorIcon, DragValue, Rangef, Rect, Response, Shape, Stroke, Ui, Vec2, pos2, vec2,
};

use super::{List, nothing_here, strip};
use crate::keyframes::{Easing, Key};
use crate::project::{MAX_LOOP_LENGTH, Part};
use crate::ui::editor::{Command, EditCommand, Editor, KeyPlace, KeyRow};
use crate::ui::theme;
use crate::ui::widgets::{self, KEY_COLOUR};

const ROW_HEIGHT: f32 = 24.0;

/// Turns frames into places across the window.
#[derive(Clone, Copy)]
struct FrameAxis {
    rail: Rangef,
    last: u32,
}

impl FrameAxis {
    fn x(self, frame: f32) -> f32 {
        egui::lerp(self.rail, frame / self.last as f32)
    }

    /// It goes on past the right end, so that a key can be dragged further than any is.
    fn frame_at(self, x: f32) -> u32 {
        (egui::remap(x, self.rail, 0.0..=self.last as f32).round() as u32).min(MAX_LOOP_LENGTH)
    }
}

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let rows = editor.key_rows();
    if let Some(place) = editor.selection.key.clone()
        && editor.keys_at(&place).is_empty()
    {
        editor.selection.key = None;
    }
    if rows.is_empty() {
        return nothing_here(ui, "No value has keys yet. Click the diamond beside a number to add one.");
    }
    toolbar(ui, editor);
    let loop_length = editor.project().loop_length;
    let id = ui.make_persistent_id("last frame");
    // The axis reaches the last key, and stands still while one is dragged.
    let held = ui.data(|data| data.get_temp::<u32>(id)).filter(|_| ui.input(|input| input.pointer.primary_down()));
    let last =
        held.unwrap_or_else(|| rows.iter().flat_map(KeyRow::keys).map(|key| key.frame).fold(loop_length, u32::max));
    ui.data_mut(|data| data.insert_temp(id, last));
    let label = |row: &KeyRow| format!("{}: {}", editor.project().name_of(row.part), row.name);
    let labels: Vec<String> = rows.iter().map(label).collect();
    let widest =
        labels.iter().map(|label| widgets::text_width(ui.painter(), label, &theme::small_words())).fold(0.0, f32::max);
    let label_width = (widest + 12.0).min(0.4 * ui.available_width());
    List { name: "keys", least_width: 0.0, row_height: ROW_HEIGHT, count: rows.len(), reveal: None }.show(
        ui,
        |ui, index, rect| {
            let axis = FrameAxis { rail: Rangef::new(rect.left() + label_width + 8.0, rect.right() - 10.0), last };
            match index {
                None => ruler(ui, editor, rect, axis),
                Some(index) => {
                    let is_own = rows[index].part == editor.selection.part;
                    let ink = if is_own { ui.visuals().strong_text_color() } else { ui.visuals().weak_text_color() };
                    let texts = [&labels[index][..], &rows[index].name];
                    widgets::fitted_text(
                        ui.painter(),
                        rect.with_max_x(rect.left() + label_width),
                        Align2::LEFT_CENTER,
                        &texts,
                        &theme::small_words(),
                        ink,
                    );
                    key_row(&mut strip(ui, rect, index), editor, &rows[index], axis);
                }
            }
            let x = axis.x(editor.selection.frame as f32);
            let y = if index.is_some() { rect.y_range() } else { Rangef::new(rect.bottom() - 5.0, rect.bottom()) };
            ui.painter().vline(x, y, Stroke::new(1.0, ui.visuals().strong_text_color()));
        },
    );
}

fn toolbar(ui: &mut Ui, editor: &mut Editor) {
    ui.horizontal_wrapped(|ui| {
        for (command, text) in [(Command::PreviousKey, "⏴ Key"), (Command::NextKey, "Key ⏵")] {
            let button = ui.button(text).accessible_name(command.label());
            command.attach(ui, button, &mut editor.queue);
        }
        let Some(place) = editor.selection.key.clone() else {
            ui.weak("Drag a key to move it, with Alt to copy it.");
            return;
        };
        let keys = editor.keys_at(&place);
        let Key { mut frame, mut value, mut easing } = keys[0];
        ui.weak("frame");
        let field = DragValue::new(&mut frame)
            .range(0..=MAX_LOOP_LENGTH)
            .clamp_existing_to_range(false)
            .update_while_editing(false);
        ui.add(field.speed(0.25)).accessible_name("Key frame");
        if keys.len() == 1 {
            ui.weak("value");
            if ui.add(DragValue::new(&mut value).range(-1e6..=1e6).speed(0.1)).accessible_name("Key value").changed() {
                editor.change_key(&place, |key| key.value = value);
            }
        }
        ui.weak("then");
        ui.name_inputs("Key easing", |ui| {
            widgets::choice(ui, ComboBox::from_id_salt("easing").width(76.0), &mut easing, &Easing::NAMES)
        });
        if easing != keys[0].easing {
            editor.change_key(&place, |key| key.easing = easing);
        }
        if frame != place.frame {
            editor.move_key(&place, frame);
        }
    });
}

fn ruler(ui: &mut Ui, editor: &mut Editor, rect: Rect, axis: FrameAxis) {
    let weak = ui.visuals().weak_text_color();
    for frame in widgets::ticks(0.0..=axis.last as f32, 44.0 * axis.last as f32 / axis.rail.span()) {
        let x = axis.x(frame as f32);
        ui.painter().vline(x, rect.bottom() - 5.0..=rect.bottom(), Stroke::new(1.0, weak));
        widgets::fitted_text(
            ui.painter(),
            rect.with_min_x(x + 2.0),
            Align2::LEFT_CENTER,
            &[&frame.to_string()],
            &theme::small_numbers(),
            weak,
        );
    }
    let response = widgets::area(ui, rect.with_min_x(axis.rail.min), "Frames");
    scrub(editor, &response, axis);
}

fn scrub(editor: &mut Editor, response: &Response, axis: FrameAxis) {
    if let Some(pointer) = response.interact_pointer_pos() {
        editor.go_to_frame(axis.frame_at(pointer.x).min(editor.project().loop_length - 1));
    }
}

fn key_row(ui: &mut Ui, editor: &mut Editor, row: &KeyRow, axis: FrameAxis) {
    let rect = Rect::from_x_y_ranges(axis.rail, ui.max_rect().y_range().shrink(1.0));
    widgets::well(ui, rect.expand2(vec2(6.0, 0.0)));
    // What lies past the end of the loop is never played, though it shapes what is.
    let beyond = rect.expand2(vec2(6.0, 0.0)).with_min_x(axis.x(editor.project().loop_length as f32 - 0.5));
    ui.painter().rect_filled(beyond, 0.0, theme::NEUTRAL.gamma_multiply(0.25));
    let name = format!("{} {}", editor.project().name_of(row.part), row.name);
    let response = widgets::area(ui, rect, &format!("Keys of {name}"));
    scrub(editor, &response, axis);
    if response.double_clicked() {
        let frame = editor.selection.frame;
        let keys: Vec<Key> = row
            .values
            .iter()
            .map(|value| Key { frame, value: value.at(frame), easing: row.keys()[0].easing })
            .collect();
        editor.put_keys(row.place(frame), &keys);
    }
    paint_curve(ui, editor, row, rect, axis);
    for (index, key) in row.keys().iter().enumerate() {
        let place = row.place(key.frame);
        let centre = pos2(axis.x(key.frame as f32), rect.center().y);
        let handle =
            widgets::area(ui, Rect::from_center_size(centre, Vec2::splat(14.0)), &format!("{name} key {}", index + 1));
        let is_selected = editor.selection.key.as_ref() == Some(&place);
        let outline = if is_selected { ui.visuals().strong_text_color() } else { Color32::from_black_alpha(160) };
        widgets::diamond(
            ui.painter(),
            centre,
            if is_selected { 7.0 } else { 5.5 },
            KEY_COLOUR,
            Stroke::new(1.5, outline),
        );
        take_pointer(ui, editor, place, &handle.on_hover_cursor(CursorIcon::ResizeHorizontal), axis);
    }
}

/// The value between its keys, which is what an easing looks like, and that easing's name where there is room.
fn paint_curve(ui: &Ui, editor: &Editor, row: &KeyRow, rect: Rect, axis: FrameAxis) {
    let colour = match row.part {
        Part::Effect(index) => theme::colour(editor.project().effects[index].colour),
        Part::Table(index) => theme::colour(editor.project().tables[index].colour),
        Part::Scene | Part::Action(_) => theme::NEUTRAL,
    };
    let [least, most] = row.values[0].extremes();
    let y = |value: f32| {
        if least == most {
            rect.center().y
        } else {
            egui::remap(value, least..=most, rect.bottom() - 2.0..=rect.top() + 2.0)
        }
    };
    for pair in row.keys().windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let x = Rangef::new(axis.x(from.frame as f32), axis.x(to.frame as f32));
        let point = |t: f32| pos2(egui::lerp(x, t), y(egui::lerp(from.value..=to.value, from.easing.apply(t))));
        let points = (0..=24).map(|step| point(step as f32 / 24.0)).chain([pos2(x.max, y(to.value))]);
        ui.painter().add(Shape::line(points.collect(), Stroke::new(1.5, theme::ink(ui, colour))));
        let name = Easing::NAMES.iter().find(|(easing, _)| *easing == from.easing).map_or("", |(_, name)| name);
        // It goes in the corner that the curve starts away from.
        let corner = if y(from.value) > rect.center().y { Align2::LEFT_TOP } else { Align2::LEFT_BOTTOM };
        let room = Rect::from_x_y_ranges(x.shrink(10.0), rect.y_range());
        widgets::fitted_text(
            ui.painter(),
            room,
            corner,
            &[name],
            &theme::small_words(),
            ui.visuals().weak_text_color(),
        );
    }
}

fn take_pointer(ui: &Ui, editor: &mut Editor, place: KeyPlace, handle: &Response, axis: FrameAxis) {
    if handle.clicked() || handle.secondary_clicked() || handle.drag_started() {
        editor.select_key(place.clone());
    }
    if let Some(pointer) = handle.interact_pointer_pos() {
        let frame = axis.frame_at(pointer.x);
        match ui.input(|input| input.modifiers.alt) {
            true if handle.drag_stopped() => {
                let keys = editor.keys_at(&place);
                editor.put_keys(KeyPlace { frame, ..place.clone() }, &keys);
            }
            true => widgets::diamond(
                ui.painter(),
                pos2(axis.x(frame as f32), handle.rect.center().y),
                5.5,
                Color32::TRANSPARENT,
                Stroke::new(1.0, KEY_COLOUR),
            ),
            false if handle.dragged() => editor.move_key(&place, frame),
            false => {}
        }
    }
    handle.context_menu(|ui| {
        ui.weak("On the way to the next key");
        let now = editor.keys_at(&place).first().map(|key| key.easing);
        for (easing, name) in Easing::NAMES {
            if ui.radio(now == Some(easing), name).clicked() {
                editor.change_key(&place, |key| key.easing = easing);
            }
        }
        ui.separator();
        for command in [EditCommand::Copy, EditCommand::Duplicate, EditCommand::Delete] {
            Command::Edit(command).menu_item(ui, true, &mut editor.queue);
        }
    });
}
