//! A grid of the scene's palette, for choosing an entry.

use std::sync::Arc;

use egui::{Button, Context, Id, Popup, PopupCloseBehavior, Rect, Response, Sense, Stroke, StrokeKind, Ui, Vec2, vec2};

use super::{KEY_COLOUR, NumberRange, number};
use crate::hardware::Colour;
use crate::ui::theme;

/// The number of entries in one grid.
const PAGE: usize = 256;

/// The colours that pickers show, starting at the first palette entry of the screen being edited.
#[derive(Clone, Default)]
pub struct ScenePalette(pub Arc<[u16]>);

impl ScenePalette {
    fn id() -> Id {
        Id::unique("scene palette")
    }

    /// Stores the palette in egui's memory on each frame, which saves passing it down through every view to the
    /// pickers.
    pub fn store(self, context: &Context) {
        context.data_mut(|data| data.insert_temp(Self::id(), self));
    }

    pub fn load(context: &Context) -> Self {
        context.data(|data| data.get_temp(Self::id())).unwrap_or_default()
    }
}

/// Shows the page of 256 entries that contains `entry`, in rows of 16. A click sets `entry`.
pub fn palette_grid(ui: &mut Ui, colours: &[u16], entry: &mut usize, side: f32) -> Response {
    let (rect, response) = ui.allocate_exact_size(Vec2::splat(16.0 * side), Sense::CLICK);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "Palette grid"));
    let first = *entry / PAGE * PAGE;
    let page = first..(first + PAGE).min(colours.len());
    let swatch = |index: usize| {
        Rect::from_min_size(rect.min + side * vec2((index % 16) as f32, (index / 16 % 16) as f32), Vec2::splat(side))
    };
    let entry_at = |position: egui::Pos2| page.clone().find(|&index| swatch(index).contains(position));
    *entry = response.interact_pointer_pos().and_then(entry_at).unwrap_or(*entry);
    for index in page.clone() {
        ui.painter().rect_filled(swatch(index).shrink(0.5), 0.0, theme::colour(Colour(colours[index]).rgb()));
    }
    ui.painter().rect_stroke(swatch(*entry), 0.0, Stroke::new(2.0, KEY_COLOUR), StrokeKind::Middle);
    match response.hover_pos().and_then(entry_at) {
        Some(index) => response.on_hover_text_at_pointer(format!("Entry {index}")),
        None => response,
    }
}

/// A swatch that opens the palette grid, beside a field for an entry number below `count`.
pub fn entry_picker(ui: &mut Ui, entry: &mut u16, count: usize) {
    let ScenePalette(colours) = ScenePalette::load(ui.ctx());
    let mut index = usize::from(*entry);
    let fill = theme::colour(Colour(colours.get(index).copied().unwrap_or_default()).rgb());
    let button = ui.add(
        Button::new(egui::RichText::new("⏷").color(theme::contrasting(fill))).fill(fill).min_size(vec2(36.0, 0.0)),
    );
    let button =
        button.accessible_name("Palette entry swatch").on_hover_text("Choose the entry from the scene's palette.");
    let popup = Popup::from_toggle_button_response(&button).close_behavior(PopupCloseBehavior::CloseOnClick);
    popup.accessible_name("Palette entries").show(|ui| palette_grid(ui, &colours, &mut index, 15.0));
    number(ui, "Palette entry number", &mut index, NumberRange::whole(0.0, (count - 1) as f64));
    *entry = index as u16;
}
