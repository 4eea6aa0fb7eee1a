//! Fields for values that can be animated, each with a diamond that adds or removes a keyframe.

use egui::{Color32, Response, Role, Sense, Stroke, Ui, WidgetInfo, vec2};

use super::{NumberRange, diamond};
use crate::effects::{Paint, rgb_at};
use crate::hardware::Colour;
use crate::keyframes::{Easing, Param};

pub const KEY_COLOUR: Color32 = Color32::from_rgb(232, 168, 48);

/// The colour that marks values driven by an input.
pub const INPUT_COLOUR: Color32 = Color32::from_rgb(64, 184, 200);

/// Edits animated values at one frame of the loop.
pub struct KeyEditor {
    pub frame: u32,
    /// Whether a time-based key was edited, in which case playback must pause.
    pub touched: bool,
}

impl KeyEditor {
    pub fn new(frame: u32) -> Self {
        Self { frame, touched: false }
    }

    pub fn set(&mut self, param: &mut Param, value: f32) {
        self.touched |= !param.keys().is_empty() && param.clock().is_none();
        param.set(self.frame, value);
    }

    pub fn number(&mut self, ui: &mut Ui, name: &str, param: &mut Param, range: NumberRange) -> Response {
        let mut value = param.at(self.frame);
        let response = super::number(ui, name, &mut value, range);
        if response.changed() {
            self.set(param, value);
        }
        self.diamond(ui, name, std::slice::from_mut(param));
        response
    }

    pub fn colour(&mut self, ui: &mut Ui, name: &str, paint: &mut Paint) {
        if let Some(colour) = super::colour_button(ui, name, Colour::nearest(rgb_at(paint, self.frame))) {
            self.set_colour(paint, colour);
        }
        self.diamond(ui, name, paint);
    }

    pub fn set_colour(&mut self, paint: &mut Paint, colour: Colour) {
        for (param, component) in paint.iter_mut().zip(colour.rgb()) {
            self.set(param, component.into());
        }
    }

    /// Draws the keyframe button: filled on a key, outlined in colour between keys, and faint if there are no keys.
    pub fn diamond(&mut self, ui: &mut Ui, name: &str, params: &mut [Param]) {
        ui.add_space(2.0 - ui.spacing().item_spacing.x);
        let (rect, response) = ui.allocate_exact_size(vec2(11.0, 16.0), Sense::CLICK);
        let frame = self.frame;
        let has_keys = !params[0].keys().is_empty();
        if let Some(input) = params[0].direct_input() {
            ui.painter().circle_filled(rect.center(), 3.5, INPUT_COLOUR);
            response.on_hover_text(format!("This is the input {input}. Changing it here moves the input."));
            return;
        }
        let colour = if params[0].clock().is_some() { INPUT_COLOUR } else { KEY_COLOUR };
        let is_keyed_here = |param: &Param| param.keys().iter().any(|key| key.frame == param.time(frame));
        let on_key = is_keyed_here(&params[0]);
        response
            .widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), on_key, format!("Key for {name}")));
        let idle = ui.visuals().weak_text_color().gamma_multiply(if response.hovered() { 1.0 } else { 0.6 });
        diamond(
            ui.painter(),
            rect.center(),
            4.0,
            if on_key { colour } else { Color32::TRANSPARENT },
            Stroke::new(1.0, if has_keys { colour } else { idle }),
        );
        if response.clicked() {
            self.touched |= params[0].clock().is_none();
            for param in params.iter_mut().filter(|param| is_keyed_here(param) == on_key) {
                param.toggle_key(frame);
            }
        }
        let help = match (on_key, params[0].clock()) {
            (true, None) => "Remove this frame's key. Right-click for its easing.".to_owned(),
            (false, None) => {
                "Add a key on this frame. From then on, changing the value on another frame adds a key there."
                    .to_owned()
            }
            (true, Some(input)) => format!("Remove the key at this value of {input}. Right-click for its easing."),
            (false, Some(input)) => format!("Add a key at this value of {input}. Changing the value adds one too."),
        };
        response.on_hover_text(help).context_menu(|ui| key_menu(ui, params, frame));
    }
}

fn key_menu(ui: &mut Ui, params: &mut [Param], frame: u32) {
    let time = params[0].time(frame);
    if let Some(mut easing) = params[0].key_at(time).map(|key| key.easing) {
        ui.weak("Easing to the next key");
        for (choice, name) in Easing::NAMES.iter() {
            ui.radio_value(&mut easing, *choice, *name);
        }
        for key in params.iter_mut().filter_map(|param| param.key_at(time)) {
            key.easing = easing;
        }
        ui.separator();
    }
    if ui.add_enabled(!params[0].keys().is_empty(), egui::Button::new("Remove all keys")).clicked() {
        for param in params.iter_mut() {
            *param = param.at(frame).into();
        }
    }
}
