//! Chooses the picture's zoom and size, and handles zooming and panning.

use egui::{Rect, Ui, Vec2, vec2};

use super::{FOOTER_HEIGHT, GAP, HEADER_HEIGHT, LABEL_HEIGHT, RULER_WIDTH, SCROLL_BAR_WIDTH};
use crate::ui::editor::{Editor, FrameView, Workspace};
use crate::ui::widgets;

pub const MAX_ZOOM: u8 = 16;

pub struct Fit {
    /// The index of the screen that has the tracks beside it.
    pub screen: usize,
    /// The pixel size of the DS's other screen in points, if that screen is shown.
    pub other_pixel_size: Option<f32>,
    /// Physical pixels per row. It is a whole number so that all rows are equally tall.
    pub zoom: u8,
    /// The largest zoom at which the whole picture fits.
    pub fit_zoom: u8,
    pub row_height: f32,
    pub pixel_width: f32,
    /// The width of the whole picture at this zoom.
    full_width: f32,
    /// The width of the part of the picture that fits.
    pub width: f32,
}

impl Fit {
    pub fn new(ui: &Ui, editor: &mut Editor, view: &FrameView, room: Vec2) -> Self {
        let console = view.console();
        let layout = *editor.preferences.layout();
        let pixels_per_point = ui.pixels_per_point();
        let aspect =
            if editor.preferences.tv_aspect { console.pixel_aspect(view.compiled.project.region) } else { 1.0 };
        let screen_width = console.screen_size().0 as f32 * aspect;
        let widest = room.x - RULER_WIDTH - GAP - 96.0;
        let default_width = match editor.preferences.workspace {
            Workspace::Design | Workspace::Table => widest,
            Workspace::Inspect => {
                (room.x - RULER_WIDTH - GAP - super::min_inspect_width(ui, view, room.x)).min(0.45 * room.x)
            }
        };
        let max_width = layout.picture_width.unwrap_or(default_width).min(widest).max(screen_width / pixels_per_point);
        let rows = view.rows() as f32;
        // The zoom that fits `screens` equal screens, with `taken` points of the height used for something else.
        let zoom_for = |screens: f32, taken: f32| {
            let down = (room.y - HEADER_HEIGHT - FOOTER_HEIGHT - taken) / (rows * screens);
            ((max_width / screen_width).min(down) * pixels_per_point + 0.005) as u8
        };
        let (alone, equal, over_small) = (
            zoom_for(1.0, 0.0),
            zoom_for(2.0, LABEL_HEIGHT + GAP),
            zoom_for(1.0, LABEL_HEIGHT + GAP + rows / pixels_per_point),
        );
        // By default both screens are shown, unless that would shrink the main one from 2x or more to less.
        let shows_both = console.screens() > 1 && editor.selection.both_screens.unwrap_or(over_small >= alone.min(2));
        let (fit_zoom, other_zoom) = match shows_both {
            true if equal >= 2 => (equal, Some(equal)),
            true => (over_small, Some(1)),
            false => (alone, None),
        };
        let fit_zoom = fit_zoom.clamp(1, MAX_ZOOM);
        let zoom = layout.zoom.unwrap_or(fit_zoom).clamp(1, MAX_ZOOM);
        let row_height = f32::from(zoom) / pixels_per_point;
        let full_width = screen_width * row_height;
        Self {
            screen: editor.screen(),
            other_pixel_size: other_zoom.map(|zoom| f32::from(zoom) / pixels_per_point),
            zoom,
            fit_zoom,
            row_height,
            pixel_width: row_height * aspect,
            full_width,
            width: full_width.min(max_width),
        }
    }

    /// Returns the height of the DS's other screen with its label, or 0 if it is hidden.
    pub fn other_height(&self, view: &FrameView) -> f32 {
        self.other_pixel_size.map_or(0.0, |pixel| LABEL_HEIGHT + GAP + pixel * view.rows() as f32)
    }

    /// The wheel and the middle button pan, and the wheel with Ctrl zooms about the pointer.
    pub fn zoom_and_pan(&self, ui: &mut Ui, editor: &mut Editor, view: &FrameView, picture: Rect, reveal: bool) {
        let scale = vec2(self.pixel_width, self.row_height);
        let visible = picture.size() / scale;
        let mut pan = editor.selection.pan;
        let pointer = ui.ctx().pointer_hover_pos().filter(|_| ui.rect_contains_pointer(ui.max_rect()));
        if pointer.is_some() {
            let dragged =
                ui.input(|input| if input.pointer.middle_down() { input.pointer.delta() } else { Vec2::ZERO });
            pan -= (ui.input(|input| input.smooth_scroll_delta()) + dragged) / scale;
        }
        let cursor = editor.selection.cursor as f32;
        if reveal && !(pan.y..pan.y + visible.y).contains(&cursor) {
            pan.y = cursor - visible.y / 2.0;
        }
        let rail =
            Rect::from_x_y_ranges(ui.max_rect().right() - SCROLL_BAR_WIDTH..=ui.max_rect().right(), picture.y_range());
        widgets::scroll_bar(ui, rail, "Pan the scanlines", &mut pan.y, visible.y, view.rows() as f32);
        let rail =
            Rect::from_x_y_ranges(picture.x_range(), picture.bottom()..=picture.bottom() + SCROLL_BAR_WIDTH - 2.0);
        widgets::scroll_bar(ui, rail, "Pan the picture", &mut pan.x, visible.x, self.full_width / scale.x);
        editor.selection.pan = pan;
        if let Some((pointer, steps)) = pointer.zip(wheel_steps(ui)) {
            let zoom = self.zoom.saturating_add_signed(steps).clamp(1, MAX_ZOOM);
            let under_pointer = (picture.clamp(pointer) - picture.min) / scale;
            editor.selection.pan += under_pointer * (1.0 - f32::from(self.zoom) / f32::from(zoom));
            editor.preferences.layout().zoom = (zoom != self.fit_zoom).then_some(zoom);
            ui.ctx().request_repaint();
        }
    }
}

/// Accumulates small wheel or pinch movements, and returns them as whole zoom steps.
fn wheel_steps(ui: &Ui) -> Option<i8> {
    const STEP: f32 = 0.19;
    let change = ui.input(|input| input.zoom_delta()).ln();
    let steps = ui.data_mut(|data| {
        let sum: &mut f32 = data.get_temp_mut_or_default(egui::Id::unique("zoom wheel"));
        *sum += change;
        let steps = (*sum / STEP).trunc();
        *sum -= steps * STEP;
        steps as i8
    });
    (steps != 0).then_some(steps)
}
