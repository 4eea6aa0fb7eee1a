//! The console's picture. The DS's two screens stand side by side, since they share their lines.

use egui::{Color32, Rangef, Rect, Ui, pos2};

use super::{Axis, GAP, handles};
use crate::project::Owner;
use crate::ui::state::Shown;
use crate::ui::{Session, widgets};

pub fn show(ui: &mut Ui, session: &mut Session, shown: &Shown, rect: Rect, axis: Axis) {
    let Some(texture) = session.live.texture.as_ref().map(egui::TextureHandle::id) else { return };
    let screens = shown.console().screens();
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
    if session.view.stepping {
        // The cursor's transfers come before its own row is drawn.
        ui.painter().rect_filled(
            axis.band(rect.x_range(), session.view.cursor..axis.rows),
            0.0,
            Color32::from_black_alpha(232),
        );
    }
    let response = widgets::area(ui, rect, "Picture");
    let mut taken = false;
    if let (Owner::Effect(index), false) = (session.view.selected, session.view.before || session.view.stepping) {
        let screen = screen_rect(session.project().effects[index].screen.min(screens - 1));
        taken = handles::show(ui, session, index, screen, axis, &response);
    }
    if let Some((_, row)) = axis.pressed(&response).filter(|_| !taken) {
        session.select_at(row, None);
    }
}
