//! Marks the rows where our picture differs from the screenshot in a save state.

use egui::{Color32, Rect, Role, Sense, Ui, WidgetInfo};

use crate::lint::Severity;
use crate::project::origin::RowRun;
use crate::ui::theme;

const WIDTH: f32 = 5.0;

/// Marks `runs` down the picture's left edge. `picture` is `rows` rows tall, and is clipped to `visible`.
pub fn mark_differing_rows(ui: &mut Ui, picture: Rect, visible: Rect, rows: usize, runs: &[RowRun]) {
    let y = |row: usize| picture.top() + picture.height() * row.min(rows) as f32 / rows as f32;
    for run in runs {
        let across = visible.left()..=visible.left() + WIDTH;
        let mark = Rect::from_x_y_ranges(across, y(run.first)..=y(run.last.saturating_add(1))).intersect(visible);
        if !mark.is_positive() {
            continue;
        }
        ui.painter().rect_filled(mark.with_max_x(mark.right() + 1.0), 0.0, Color32::BLACK);
        ui.painter().rect_filled(mark, 0.0, theme::severity(ui, Severity::Warning));
        let text = format!("The emulator's own picture differs here: {run}");
        let response = ui.interact(mark.expand(2.0), ui.auto_id_with(run.first), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, &text));
        response.on_hover_text(text);
    }
}
