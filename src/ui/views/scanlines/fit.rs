//! How large the picture is, and which part of it shows.

use egui::{Rect, Ui, Vec2, vec2};

use super::{BAR, FOOTER, GAP, HEADER, LABEL, RULER};
use crate::ui::editor::{Editor, FrameView, Workspace};
use crate::ui::widgets;

pub const MAX_ZOOM: u8 = 16;

pub struct Fit {
    /// The screen that the tracks stand beside.
    pub screen: usize,
    /// If the DS's other screen is shown above or below that one: the size of one of its pixels.
    pub other_pixel: Option<f32>,
    /// In the display's own pixels, so that every row is equally tall.
    pub zoom: u8,
    /// The greatest zoom at which all of it shows.
    pub whole_zoom: u8,
    pub row_height: f32,
    pub pixel_width: f32,
    /// Of the whole screen, and of as much as there is room for.
    full_width: f32,
    pub width: f32,
}

impl Fit {
    pub fn new(ui: &Ui, editor: &mut Editor, view: &FrameView, room: Vec2) -> Self {
        let console = view.console();
        let layout = *editor.preferences.layout();
        let density = ui.pixels_per_point();
        let aspect =
            if editor.preferences.tv_aspect { console.pixel_aspect(view.compiled.project.region) } else { 1.0 };
        let screen_width = console.screen_size().0 as f32 * aspect;
        let widest = room.x - RULER - GAP - 96.0;
        let usual = match editor.preferences.workspace {
            Workspace::Design | Workspace::Table => widest,
            Workspace::Inspect => {
                (room.x - RULER - GAP - super::least_inspected_width(ui, view, room.x)).min(0.45 * room.x)
            }
        };
        let most_width = layout.picture_width.unwrap_or(usual).min(widest).max(screen_width / density);
        let rows = view.rows() as f32;
        // The zoom of `screens` screens of one size, once `taken` of the height has gone to something else.
        let zoom_for = |screens: f32, taken: f32| {
            let down = (room.y - HEADER - FOOTER - taken) / (rows * screens);
            ((most_width / screen_width).min(down) * density + 0.005) as u8
        };
        let (alone, equal, over_small) =
            (zoom_for(1.0, 0.0), zoom_for(2.0, LABEL + GAP), zoom_for(1.0, LABEL + GAP + rows / density));
        // One screen that is large enough to work on beats two that are not.
        let shows_both = console.screens() > 1 && editor.selection.both_screens.unwrap_or(over_small >= alone.min(2));
        let (whole_zoom, other_zoom) = match shows_both {
            true if equal >= 2 => (equal, Some(equal)),
            true => (over_small, Some(1)),
            false => (alone, None),
        };
        let whole_zoom = whole_zoom.clamp(1, MAX_ZOOM);
        let zoom = layout.zoom.unwrap_or(whole_zoom).clamp(1, MAX_ZOOM);
        let row_height = f32::from(zoom) / density;
        let full_width = screen_width * row_height;
        Self {
            screen: editor.screen(),
            other_pixel: other_zoom.map(|zoom| f32::from(zoom) / density),
            zoom,
            whole_zoom,
            row_height,
            pixel_width: row_height * aspect,
            full_width,
            width: full_width.min(most_width),
        }
    }

    /// What the DS's other screen takes, with its label.
    pub fn other_height(&self, view: &FrameView) -> f32 {
        self.other_pixel.map_or(0.0, |pixel| LABEL + GAP + pixel * view.rows() as f32)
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
        let rail = Rect::from_x_y_ranges(ui.max_rect().right() - BAR..=ui.max_rect().right(), picture.y_range());
        widgets::scroll_bar(ui, rail, "Pan the scanlines", &mut pan.y, visible.y, view.rows() as f32);
        let rail = Rect::from_x_y_ranges(picture.x_range(), picture.bottom()..=picture.bottom() + BAR - 2.0);
        widgets::scroll_bar(ui, rail, "Pan the picture", &mut pan.x, visible.x, self.full_width / scale.x);
        editor.selection.pan = pan;
        if let Some((pointer, steps)) = pointer.zip(wheel_steps(ui)) {
            let zoom = self.zoom.saturating_add_signed(steps).clamp(1, MAX_ZOOM);
            let under_pointer = (picture.clamp(pointer) - picture.min) / scale;
            editor.selection.pan += under_pointer * (1.0 - f32::from(self.zoom) / f32::from(zoom));
            editor.preferences.layout().zoom = (zoom != self.whole_zoom).then_some(zoom);
            ui.ctx().request_repaint();
        }
    }
}

/// Zoom has whole steps, so a wheel's or a pinch's small ones are added up.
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
