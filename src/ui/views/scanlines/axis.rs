//! The scanline axis that the picture and every track share, with its ruler and cursor.

use std::ops::Range;

use egui::{Align2, Pos2, Rangef, Rect, Response, Stroke, Ui, pos2, vec2};

use crate::ui::editor::Editor;
use crate::ui::{theme, widgets};

/// Converts between picture rows and Y positions on the screen.
#[derive(Debug, Clone, Copy)]
pub struct RowAxis {
    /// The Y position of row 0, which is out of sight when the view has been panned.
    pub top: f32,
    pub row_height: f32,
    pub rows: usize,
    /// The range of Y positions that is in view.
    pub visible: Rangef,
}

impl RowAxis {
    pub fn y(self, row: f32) -> f32 {
        self.top + row * self.row_height
    }

    pub fn row_at(self, y: f32) -> usize {
        (((y - self.top) / self.row_height) as usize).min(self.rows - 1)
    }

    /// Returns the rectangle that covers `rows`, clipped to the visible range.
    pub fn band(self, x: impl Into<Rangef>, rows: Range<usize>) -> Rect {
        let [top, bottom] = [rows.start, rows.end].map(|row| self.visible.clamp(self.y(row.min(self.rows) as f32)));
        Rect::from_x_y_ranges(x, top..=bottom)
    }

    pub fn column(self, x: impl Into<Rangef>) -> Rect {
        Rect::from_x_y_ranges(x, self.visible)
    }

    /// Returns the pointer's position and row during a click or a drag.
    pub fn pressed(self, response: &Response) -> Option<(Pos2, usize)> {
        let is_pressed = response.clicked() || response.dragged_by(egui::PointerButton::Primary);
        response.interact_pointer_pos().filter(|_| is_pressed).map(|position| (position, self.row_at(position.y)))
    }
}

/// Draws the row numbers, the rows of the selected table cells, and the cursor line across the picture and `beside`.
pub fn ruler(ui: &mut Ui, editor: &mut Editor, rect: Rect, beside: Rangef, axis: RowAxis) {
    if let Some((_, row)) = axis.pressed(&widgets::area(ui, rect, "Scanlines")) {
        editor.select_at(row, None);
    }
    let painter = ui.painter();
    let weak = ui.visuals().weak_text_color();
    if let Some(rows) = editor.selected_rows() {
        let accent = ui.visuals().selection.bg_fill;
        painter.rect_filled(axis.band(rect.x_range(), rows.clone()), 0.0, accent.gamma_multiply(0.8));
        // Only the selection's edges are drawn over the tracks, because a tint would distort the colour tracks.
        for y in [rows.start, rows.end].map(|row| axis.y(row as f32)).into_iter().filter(|&y| axis.visible.contains(y))
        {
            painter.hline(beside, y, Stroke::new(1.0, accent));
        }
    }
    let y = axis.y(editor.selection.cursor.min(axis.rows - 1) as f32 + 0.5);
    let tag_y = axis.visible.shrink(7.0).clamp(y);
    let step = ((26.0 / axis.row_height).ceil() as usize).next_power_of_two();
    for row in (0..axis.rows).step_by(step) {
        let top = axis.y(row as f32);
        if axis.visible.contains(top) {
            painter.hline(rect.right() - 4.0..=rect.right(), top, Stroke::new(1.0, weak));
            if (top - tag_y).abs() > 13.0 && top < axis.visible.max - 5.0 {
                painter.text(
                    pos2(rect.right() - 6.0, top),
                    Align2::RIGHT_CENTER,
                    row,
                    theme::small_number_font(),
                    weak,
                );
            }
        }
    }
    let foreground = ui.visuals().strong_text_color();
    if axis.visible.contains(y) {
        painter.hline(rect.right()..=beside.min, y, Stroke::new(1.0, egui::Color32::from_white_alpha(130)));
        painter.hline(beside, y, Stroke::new(1.0, foreground.gamma_multiply(0.8)));
    }
    let tag = Rect::from_center_size(pos2(rect.center().x, tag_y), vec2(rect.width() - 2.0, 14.0));
    painter.rect_filled(tag, 3.0, foreground);
    painter.text(
        tag.center(),
        Align2::CENTER_CENTER,
        editor.selection.cursor,
        theme::small_number_font(),
        ui.visuals().panel_fill,
    );
}
