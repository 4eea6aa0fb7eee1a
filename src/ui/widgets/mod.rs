//! Small widgets shared by the views and the dialogs.
//!
//! A widget edits a value that it is lent, or returns the user's choice. It never sees the `Editor`, so it knows
//! nothing of the document or the undo stack. This file holds the smallest helpers, and re-exports the rest.
//!
//! - Every interactive widget has an accessible name. Screen readers announce it and the UI tests find the widget by
//!   it.
//! - State that must outlive a frame, such as half-typed text, is kept in egui's temporary memory under the widget's
//!   id.
//! - Numbers are edited with `number`, and registers are chosen with `register_list`, so they behave alike everywhere.
//! - Painted text goes through `fitted_text`, which leaves out a label instead of clipping it.

mod colour;
mod command;
mod differing_rows;
mod form;
mod number;
mod palette;
mod panes;
mod param;
mod register;
mod register_list;
mod search_list;
mod target;
mod text;
mod typed_text;

pub use colour::{Eyedropper, colour_button, colour_popup};
pub use differing_rows::mark_differing_rows;
use egui::{
    Color32, ComboBox, Label, Painter, Pos2, Rect, Response, RichText, Role, Sense, Shape, Stroke, Ui, WidgetInfo, vec2,
};
use egui_plot::{Plot, PlotTransform, PlotUi};
pub use form::Form;
pub use number::{NumberRange, number, optional_number};
pub use palette::{ScenePalette, entry_picker, palette_grid};
pub use panes::{scroll_bar, splitter};
pub use param::{KEY_COLOUR, KeyEditor};
pub use register::{colour_15, field, fields, probe_picker, register_editor, target_picker};
pub use register_list::{dma_choices, register_list, register_picker, target_choices};
pub use search_list::{Choice, LIST_WIDTH, SearchList};
pub use target::{Transfer, raw_target};
pub use text::{command_key, fitted_text, text_width, ticks};
pub use typed_text::{Draft, parsed_text, select_all};

use crate::lint::Severity;
use crate::ui::theme;

/// A combo box of named values.
pub fn choice<T: PartialEq + Copy>(ui: &mut Ui, combo: ComboBox, value: &mut T, choices: &[(T, impl AsRef<str>)]) {
    let current = choices.iter().find(|(choice, _)| choice == value).map_or("other", |(_, name)| name.as_ref());
    combo.selected_text(current).show_ui(ui, |ui| {
        for (choice, name) in choices.iter() {
            ui.selectable_value(value, *choice, name.as_ref());
        }
    });
}

/// Highlights a list row that is selected or hovered, and gives it an accessible name.
pub fn row_background(ui: &Ui, rect: Rect, response: &Response, selected: bool, name: &str) {
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, selected, name));
    if selected || response.hovered() {
        let fill = if selected {
            ui.visuals().selection.bg_fill.gamma_multiply(0.7)
        } else {
            ui.visuals().widgets.inactive.bg_fill.gamma_multiply(0.6)
        };
        ui.painter().rect_filled(rect, 3.0, fill);
    }
}

/// Paints a label that is hidden from screen readers, because its row or field already has that name.
pub fn paint_label(ui: &mut Ui, label: Label) {
    let (position, galley, _) = label.layout_in_ui(ui);
    ui.painter().galley(position, galley, ui.visuals().text_color());
}

/// Makes `rect` respond to clicks and drags, with an accessible name.
pub fn area(ui: &mut Ui, rect: Rect, name: &str) -> Response {
    let response = ui.interact(rect, ui.make_persistent_id(name), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
    response
}

/// Lays out `contents` in exactly `width`, so that the columns of several rows line up.
pub fn cell<R>(ui: &mut Ui, width: f32, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let rect = ui.allocate_space(vec2(width, theme::ROW_HEIGHT - 2.0)).1;
    contents(
        &mut ui
            .new_child(egui::UiBuilder::new().max_rect(rect).layout(egui::Layout::left_to_right(egui::Align::Center))),
    )
}

/// Returns a child `Ui` that fills `rect` and is clipped to it.
pub fn pane(ui: &mut Ui, rect: Rect, name: &str) -> Ui {
    let mut pane = ui.new_child(
        egui::UiBuilder::new().id_salt(name).max_rect(rect).layout(egui::Layout::top_down(egui::Align::Min)),
    );
    pane.shrink_clip_rect(rect.expand(2.0));
    pane
}

/// Paints the background of a plot.
pub fn plot_background(ui: &Ui, rect: Rect) {
    ui.painter().rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
}

/// Draws a plot that fills `rect`, with no axes, background or pointer handling.
pub fn bare_plot(ui: &mut Ui, name: &str, rect: Rect, draw: impl FnOnce(&mut PlotUi<'_>)) -> PlotTransform {
    let plot = Plot::new(name).min_size(egui::Vec2::ZERO).width(rect.width()).height(rect.height());
    let plot = plot.show_axes(false).show_grid(false).show_background(false).show_x(false).show_y(false);
    let plot =
        plot.sense(Sense::hover()).allow_zoom(false).allow_scroll(false).allow_drag(false).allow_boxed_zoom(false);
    plot.show(&mut ui.new_child(egui::UiBuilder::new().max_rect(rect)), draw).transform
}

pub fn diamond(painter: &Painter, centre: Pos2, radius: f32, fill: Color32, stroke: Stroke) {
    let corners =
        [vec2(0.0, -1.0), vec2(1.0, 0.0), vec2(0.0, 1.0), vec2(-1.0, 0.0)].map(|corner| centre + radius * corner);
    painter.add(Shape::convex_polygon(corners.into(), fill, stroke));
}

/// A small "×" button. Returns whether it was clicked.
pub fn remove_button(ui: &mut Ui, item: &str) -> bool {
    let name = format!("Remove {item}");
    ui.add(egui::Button::new("×").frame_when_inactive(false)).accessible_name(&name).on_hover_text(name).clicked()
}

/// Shows `text` in a box that is tinted by its severity.
pub fn message(ui: &mut Ui, severity: Severity, text: &str) {
    let colour = theme::severity(ui, severity);
    egui::Frame::NONE.fill(colour.gamma_multiply(0.12)).corner_radius(4).inner_margin(6).show(ui, |ui| {
        ui.set_width(ui.available_width());
        let foreground = colour.lerp_to_gamma(ui.visuals().text_color(), 0.4);
        ui.add(Label::new(RichText::new(as_sentence(text)).color(foreground)).wrap());
    });
}

/// Adds a capital letter and a full stop. Errors lack both, because they are written to follow a file's name.
fn as_sentence(text: &str) -> String {
    let starts_with_a_name = text.split(' ').next().is_some_and(|word| word.ends_with(':'));
    let first = text
        .chars()
        .take(1)
        .flat_map(|first| if starts_with_a_name { vec![first] } else { first.to_uppercase().collect() });
    first.chain(text.chars().skip(1)).chain((!text.ends_with(['.', '?'])).then_some('.')).collect()
}

pub fn hex_number(ui: &mut Ui, name: &str, value: &mut u32, max: u32) -> Response {
    number(ui, name, value, NumberRange::hex(max))
}
