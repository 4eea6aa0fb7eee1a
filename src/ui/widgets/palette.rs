//! The scene's palette as swatches, from which an entry is chosen.

use std::sync::Arc;

use egui::{Button, Context, Id, Popup, PopupCloseBehavior, Rect, Response, Sense, Stroke, StrokeKind, Ui, Vec2, vec2};

use super::{KEY_COLOUR, NumberRange, number};
use crate::hardware::Colour;
use crate::ui::theme;

/// The entries that one grid shows.
const PAGE: usize = 256;

/// The palette that pickers offer, from the first entry of the screen that is being worked on.
#[derive(Clone, Default)]
pub struct ScenePalette(pub Arc<[u16]>);

impl ScenePalette {
    fn id() -> Id {
        Id::unique("scene palette")
    }

    /// Pickers are deep inside many views, so the window leaves the palette here for them on each frame.
    pub fn offer(self, context: &Context) {
        context.data_mut(|data| data.insert_temp(Self::id(), self));
    }

    pub fn offered(context: &Context) -> Self {
        context.data(|data| data.get_temp(Self::id())).unwrap_or_default()
    }
}

/// The 256 entries that `entry` is among, in rows of 16. A click chooses another.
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

/// A swatch that opens the palette, and the entry's number, which is below `count`.
pub fn entry_picker(ui: &mut Ui, entry: &mut u16, count: usize) {
    let ScenePalette(colours) = ScenePalette::offered(ui.ctx());
    let mut index = usize::from(*entry);
    let fill = theme::colour(Colour(colours.get(index).copied().unwrap_or_default()).rgb());
    let button =
        ui.add(Button::new(egui::RichText::new("⏷").color(theme::ink_on(fill))).fill(fill).min_size(vec2(36.0, 0.0)));
    let button =
        button.accessible_name("Palette entry swatch").on_hover_text("Choose the entry from the scene's palette.");
    let popup = Popup::from_toggle_button_response(&button).close_behavior(PopupCloseBehavior::CloseOnClick);
    popup.accessible_name("Palette entries").show(|ui| palette_grid(ui, &colours, &mut index, 15.0));
    number(ui, "Palette entry number", &mut index, NumberRange::whole(0.0, (count - 1) as f64));
    *entry = index as u16;
}
