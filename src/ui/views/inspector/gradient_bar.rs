//! The gradient bar, which shows the top row on the left and the last row on the right, with a marker for each stop.

use egui::{Color32, CursorIcon, Mesh, Popup, Rect, RectAlign, Shape, Stroke, Ui, pos2, vec2};

use crate::effects::gradient::Gradient;
use crate::effects::{Rgb, rgb_at};
use crate::hardware::Colour;
use crate::ui::theme;
use crate::ui::widgets::{self, Form, KEY_COLOUR};

const MARKER_SIZE: egui::Vec2 = vec2(14.0, 19.0);
/// The height of the strip of 24-bit colours above the console's colours, which shows what 15 bits lose.
const IDEAL_HEIGHT: f32 = 7.0;
const BAR_HEIGHT: f32 = 30.0;

pub fn show(form: &mut Form<'_>, gradient: &mut Gradient, rows: usize) {
    let (ui, frame) = (&mut *form.ui, form.keys.frame);
    let whole = ui.allocate_space(vec2(ui.available_width(), BAR_HEIGHT + MARKER_SIZE.y)).1;
    let bar = whole.with_max_y(whole.top() + BAR_HEIGHT).shrink2(vec2(MARKER_SIZE.x / 2.0 + 1.0, 0.0));
    let (ideal, real) = bar.split_top_bottom_at_y(bar.top() + IDEAL_HEIGHT);
    strip(ui, ideal.with_max_y(ideal.bottom() - 1.0), &gradient.ideal(frame, rows));
    strip(ui, real, &gradient.colours(frame, rows).into_iter().map(Colour::rgb).collect::<Vec<_>>());
    let row_at = |x: f32| egui::remap_clamp(x, bar.x_range(), 0.0..=rows as f32).round();
    let response = widgets::area(ui, bar.with_max_y(whole.bottom()), "Gradient bar").on_hover_cursor(CursorIcon::Copy);
    // The picker opens a frame late, since the click that adds its stop would also close it.
    let just_added: Option<usize> = ui.data_mut(|data| data.remove_temp(response.id));
    for (index, stop) in gradient.stops.iter_mut().enumerate() {
        let x = egui::remap_clamp(stop.row.at(frame), 0.0..=rows as f32, bar.x_range());
        let rect = Rect::from_min_size(pos2(x - MARKER_SIZE.x / 2.0, bar.bottom() - 1.0), MARKER_SIZE);
        let marker = widgets::area(ui, rect, &format!("Stop {} marker", index + 1));
        let rgb = rgb_at(&stop.colour, frame);
        paint_marker(ui, rect, theme::colour(rgb), form.item == Some(index));
        if marker.clicked() || marker.drag_started() {
            (form.item, form.is_item_pressed) = (Some(index), true);
        }
        if let Some(pointer) = marker.interact_pointer_pos().filter(|_| marker.dragged()) {
            form.keys.set(&mut stop.row, row_at(pointer.x));
        }
        if just_added == Some(index) {
            Popup::open_id(ui.ctx(), Popup::default_response_id(&marker));
        }
        if let Some(picked) = widgets::colour_popup(&marker, Colour::nearest(rgb), RectAlign::BOTTOM) {
            form.keys.set_colour(&mut stop.colour, picked);
        }
        marker.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
    }
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        let index = gradient.add_stop(row_at(pointer.x) as usize, frame, rows);
        form.item = Some(index);
        ui.data_mut(|data| data.insert_temp(response.id, index));
        ui.ctx().request_repaint();
    }
    form.note("Click the bar to add a stop. Click a stop and type its colour, such as F8E0A0.");
}

fn strip(ui: &Ui, rect: Rect, colours: &[Rgb]) {
    let mut mesh = Mesh::default();
    let x = |row: usize| egui::lerp(rect.x_range(), row as f32 / colours.len() as f32);
    for (row, &rgb) in colours.iter().enumerate() {
        mesh.add_colored_rect(Rect::from_x_y_ranges(x(row)..=x(row + 1), rect.y_range()), theme::colour(rgb));
    }
    ui.painter().add(mesh);
}

/// Paints a stop's marker: a square of its colour, pointed at the top.
fn paint_marker(ui: &Ui, rect: Rect, fill: Color32, is_selected: bool) {
    let rect = rect.shrink(1.0);
    let shoulder = rect.top() + 5.0;
    let corners = vec![
        rect.center_top(),
        pos2(rect.right(), shoulder),
        rect.right_bottom(),
        rect.left_bottom(),
        pos2(rect.left(), shoulder),
    ];
    let outline = if is_selected { Stroke::new(2.0, KEY_COLOUR) } else { Stroke::new(1.0, ui.visuals().text_color()) };
    ui.painter().add(Shape::convex_polygon(corners, fill, outline));
}
