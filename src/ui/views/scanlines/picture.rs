//! The console's picture. The DS's two screens stand side by side, since they share their lines.

use egui::{Color32, Rangef, Rect, Ui, pos2};

use super::{GAP, RowAxis, handles};
use crate::project::Part;
use crate::ui::editor::{Editor, FrameView};
use crate::ui::widgets;

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, rect: Rect, axis: RowAxis) {
    let Some(texture) = editor.preview.texture.as_ref().map(egui::TextureHandle::id) else { return };
    let screens = view.console().screens();
    let width = (rect.width() - GAP * (screens - 1) as f32) / screens as f32;
    let screen_rect = |screen: usize| {
        let left = rect.left() + screen as f32 * (width + GAP);
        Rect::from_x_y_ranges(Rangef::new(left, left + width), rect.y_range())
    };
    for screen in 0..screens {
        let part = Rect::from_min_max(
            pos2(0.0, screen as f32 / screens as f32),
            pos2(1.0, (screen + 1) as f32 / screens as f32),
        );
        ui.painter().image(texture, screen_rect(screen), part, Color32::WHITE);
    }
    if editor.selection.stepping {
        // The cursor's transfers come before its own row is drawn.
        ui.painter().rect_filled(
            axis.band(rect.x_range(), editor.selection.cursor..axis.rows),
            0.0,
            Color32::from_black_alpha(232),
        );
    }
    let response = widgets::area(ui, rect, "Picture");
    let mut taken = false;
    if let (Part::Effect(index), false) = (editor.selection.part, editor.selection.before || editor.selection.stepping)
    {
        let screen = screen_rect(editor.project().effects[index].drawn_screen(view.console()));
        taken = handles::show(ui, editor, index, screen, axis, &response);
    }
    if let Some((_, row)) = axis.pressed(&response).filter(|_| !taken) {
        editor.select_at(row, None);
    }
}
