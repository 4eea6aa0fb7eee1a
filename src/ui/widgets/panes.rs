//! Splitters and scroll bars, for views that lay themselves out.

use egui::{CursorIcon, Rect, Stroke, Ui, Vec2};

use super::area;

/// A draggable gap between two panes. `size_at` converts the pointer's coordinate to the pane's size. A double click
/// resets `size` to `None`, which means automatic.
pub fn splitter(ui: &mut Ui, gap: Rect, name: &str, size: &mut Option<f32>, size_at: impl Fn(f32) -> f32) {
    let is_vertical = gap.height() > gap.width();
    let cursor = if is_vertical { CursorIcon::ResizeHorizontal } else { CursorIcon::ResizeVertical };
    let response = area(ui, gap, name).on_hover_and_drag_cursor(cursor);
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        *size = Some(size_at(if is_vertical { pointer.x } else { pointer.y }).max(0.0));
    }
    if response.double_clicked() {
        *size = None;
    }
    let widgets = &ui.visuals().widgets;
    let is_active = response.hovered() || response.dragged();
    let stroke =
        if is_active { Stroke::new(2.0, widgets.hovered.fg_stroke.color) } else { widgets.noninteractive.bg_stroke };
    if is_vertical {
        ui.painter().vline(gap.center().x, gap.y_range(), stroke);
    } else {
        ui.painter().hline(gap.x_range(), gap.center().y, stroke);
    }
}

/// Clamps the scroll position `first`, and shows a bar in `rail` if `visible` is less than `total`.
pub fn scroll_bar(ui: &mut Ui, rail: Rect, name: &str, first: &mut f32, visible: f32, total: f32) {
    let hidden = (total - visible).max(0.0);
    *first = first.clamp(0.0, hidden);
    if hidden < 0.5 {
        return;
    }
    let axis = usize::from(rail.height() > rail.width());
    let length = (rail.size()[axis] * visible / total).max(20.0).min(rail.size()[axis] - 1.0);
    let travel = rail.size()[axis] - length;
    let response = area(ui, rail, name);
    if let Some(pointer) = response.interact_pointer_pos() {
        *first = ((pointer[axis] - rail.min[axis] - length / 2.0) / travel).clamp(0.0, 1.0) * hidden;
    }
    let mut offset = Vec2::ZERO;
    let mut size = rail.size();
    offset[axis] = travel * *first / hidden;
    size[axis] = length;
    let colour = ui.visuals().weak_text_color().gamma_multiply(if response.hovered() { 0.9 } else { 0.5 });
    ui.painter().rect_filled(Rect::from_min_size(rail.min + offset, size).shrink(1.0), 3.0, colour);
}
