//! The right panel: a form for the selected scene, effect, table or action.
//!
//! `scene`, `effect`, `hand_table` and `action` each edit one kind of `Part`. `effect` draws the fields that all
//! effects share, and leaves the rest to `gradient`, `motion`, `window` or `any_register`. `driven` adds the section
//! that connects a part's values to the game's inputs.
//!
//! - Forms edit the project in place. The editor records the undo step, and reverts an edit that makes the project
//!   invalid.
//! - An effect's form borrows only that effect. It reports anything else through the `Form` (the selected item, a
//!   notice) or its return value (a `PictureRequest`), and the caller acts once the borrow has ended.
//! - Animated values are edited through the form's `KeyEditor`, so that an edit sets a key on the current frame.
//! - An edit that discards data says so in a notice.

mod action;
mod any_register;
mod driven;
mod effect;
mod gradient;
mod gradient_bar;
mod hand_table;
mod motion;
mod scene;
mod window;

use egui::{Align, Layout, TextEdit, Ui};

use crate::effects::Rgb;
use crate::hardware::Console;
use crate::lint::Severity;
use crate::project::Part;
use crate::ui::editor::Editor;
use crate::ui::widgets::{self, Form};

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let selected = editor.selection.part;
    ui.add_space(2.0);
    ui.push_id(selected, |ui| {
        let mut form = Form::new(ui, editor.selection.frame);
        form.item = editor.selection.item;
        let item_before = form.item;
        match selected {
            Part::Scene => scene::show(&mut form, editor),
            Part::Effect(index) => effect::show(&mut form, editor, index),
            Part::Table(index) => hand_table::show(&mut form, editor, index),
            Part::Action(index) => action::show(&mut form, editor, index),
        }
        editor.selection.keys_touched |= form.keys.touched;
        if form.is_item_pressed || form.item != item_before {
            editor.select_item(form.item);
        }
        if let Some(notice) = form.notice {
            editor.notify(notice);
        }
    });
}

/// A form's request for the user to choose a picture file. The caller queues it once the project is no longer borrowed.
type PictureRequest = Option<crate::ui::editor::PictureUse>;

/// Draws a part's heading, with its name and colour if it has them. Returns whether Remove was clicked.
fn title(ui: &mut Ui, kind: &str, name: Option<(&mut String, &mut Rgb)>) -> bool {
    let removes = ui.horizontal(|ui| {
        ui.heading(kind);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.button("Remove").clicked()).inner
    });
    if let Some((name, colour)) = name {
        ui.horizontal(|ui| {
            ui.name_inputs("Channel colour", |ui| ui.color_edit_button_srgb(colour))
                .on_hover_text("The colour of this part's lanes, tracks and cycle bars.");
            ui.add(TextEdit::singleline(name).desired_width(f32::INFINITY)).accessible_name("Name");
        });
    }
    removes.inner
}

/// Shows the selected part's fault. Call it after the fields, so that they do not move when the message appears.
fn fault(ui: &mut Ui, editor: &Editor) {
    if let Some(fault) = editor.preview.fault.as_ref().filter(|fault| fault.part == editor.selection.part) {
        widgets::message(ui, Severity::Error, &fault.message);
    }
}

/// Returns the layer names in the order of their bits in the registers.
fn layer_names(labels: &[String; 4], with_backdrop: bool) -> Vec<String> {
    let others = ["OBJ", "Backdrop"].into_iter().take(1 + usize::from(with_backdrop)).map(str::to_owned);
    labels.iter().cloned().chain(others).collect()
}

fn channel_choices(console: Console, is_free: impl Fn(u8) -> bool) -> Vec<(u8, String)> {
    console
        .channels()
        .filter(|&channel| is_free(channel))
        .map(|channel| (channel, console.channel_name(channel)))
        .collect()
}
