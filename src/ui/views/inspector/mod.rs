//! The right panel: the fields of whatever is selected.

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
            editor.tell(notice);
        }
    });
}

/// A picture that an editor wants the user to choose, once it has let go of the project.
type Wish = Option<crate::ui::editor::PictureUse>;

/// Says whether the user asked to remove it.
fn title(ui: &mut Ui, kind: &str, name: Option<(&mut String, &mut Rgb)>) -> bool {
    let removes = ui.horizontal(|ui| {
        ui.heading(kind);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.button("Remove").clicked()).inner
    });
    if let Some((name, colour)) = name {
        ui.horizontal(|ui| {
            ui.name_inputs("Channel colour", |ui| ui.color_edit_button_srgb(colour))
                .on_hover_text("Its colour in the lanes, the tracks and the cycles.");
            ui.add(TextEdit::singleline(name).desired_width(f32::INFINITY)).accessible_name("Name");
        });
    }
    removes.inner
}

/// Below the fields, so that they do not move under the pointer when it comes and goes.
fn fault(ui: &mut Ui, editor: &Editor) {
    if let Some(fault) = editor.preview.fault.as_ref().filter(|fault| fault.part == editor.selection.part) {
        widgets::message(ui, Severity::Error, &fault.message);
    }
}

/// In the order of the registers' bits.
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
