//! The console's picture, and the controls above it.

use egui::{Align2, Button, Color32, ComboBox, CursorIcon, Label, Pos2, Rect, RichText, Ui, pos2, vec2};

use super::fit::{Fit, MAX_ZOOM};
use super::{RowAxis, handles, pixel};
use crate::hardware::Colour;
use crate::lint::Severity;
use crate::project::Part;
use crate::ui::editor::{Command, Editor, FrameView, Pixel};
use crate::ui::theme;
use crate::ui::widgets::{self, Eyedropper};

const SCREEN_NAMES: [&str; 2] = ["Upper screen", "Lower screen"];

pub fn header(ui: &mut Ui, editor: &mut Editor, view: &FrameView, fit: &Fit, rect: Rect) {
    let ui = &mut widgets::pane(ui, rect, "picture header");
    ui.horizontal(|ui| {
        let whole = (None, format!("Fit {}×", fit.fit_zoom));
        let zooms: Vec<_> =
            [whole].into_iter().chain((1..=MAX_ZOOM).map(|zoom| (Some(zoom), format!("{zoom}×")))).collect();
        let before = editor.preferences.layout().zoom;
        let combo = ComboBox::from_id_salt("zoom").width(64.0);
        let response = ui.scope(|ui| {
            ui.name_inputs("Zoom", |ui| widgets::choice(ui, combo, &mut editor.preferences.layout().zoom, &zooms))
        });
        response.response.on_hover_text(format!("The wheel pans. With {} it zooms.", widgets::command_key(ui)));
        editor.selection.scroll_to_cursor |= before != editor.preferences.layout().zoom;
        if view.console().pixel_aspect(view.compiled.project.region) != 1.0 {
            ui.toggle_value(&mut editor.preferences.tv_aspect, "TV aspect")
                .on_hover_text("Pixels as wide as a television shows them.");
        }
        if view.console().screens() > 1 {
            let before = fit.other_pixel_size.is_none().then_some(fit.screen);
            let (mut alone, screens) = (before, [(Some(0), "Upper"), (Some(1), "Lower"), (None, "Both")]);
            ui.name_inputs("Screens", |ui| {
                widgets::choice(ui, ComboBox::from_id_salt("screens").width(64.0), &mut alone, &screens)
            });
            if alone != before {
                (editor.selection.screen, editor.selection.both_screens) = (alone, Some(alone.is_none()));
            }
        }
        let before = ui.add(Button::selectable(editor.selection.before, Command::Before.label()));
        Command::Before.attach(ui, before, &mut editor.queue);
    });
    let name_of = |part: Part| editor.project().name_of(part);
    let (text, severity) = match (&editor.preview.fault, editor.selection.solo) {
        _ if Eyedropper::is_waiting(ui.ctx()) => {
            ("Click a pixel for its colour, or press Esc.".to_owned(), Severity::Info)
        }
        (Some(fault), _) => (
            format!("{} has a fault, so the picture does not show its latest edits.", name_of(fault.part)),
            Severity::Error,
        ),
        (None, Some(part)) => (format!("Solo: {}", name_of(part)), Severity::Warning),
        (None, None) => {
            let Some(layer) = editor.selection.layer else { return };
            (format!("Only {}", view.console().layer_name(layer)), Severity::Warning)
        }
    };
    ui.add(Label::new(RichText::new(text).color(theme::severity(ui, severity))).wrap());
}

/// Paints one of the console's screens in `rect`, clipped to `visible`. A DS screen has its name above it.
fn paint_screen(ui: &Ui, editor: &Editor, view: &FrameView, screen: usize, rect: Rect, visible: Rect) {
    let Some(texture) = &editor.preview.texture else { return };
    let screens = view.console().screens();
    let [top, bottom] = [screen, screen + 1].map(|edge| edge as f32 / screens as f32);
    ui.painter_at(visible).image(texture.id(), rect, Rect::from_x_y_ranges(0.0..=1.0, top..=bottom), Color32::WHITE);
    if screens > 1 {
        let (corner, weak) = (visible.center_top() - vec2(0.0, 1.0), ui.visuals().weak_text_color());
        ui.painter().text(corner, Align2::CENTER_BOTTOM, SCREEN_NAMES[screen], theme::small_text_font(), weak);
    }
}

/// Draws the DS screen that is not being edited, if it is shown. A click switches to editing it.
pub fn other_screen(ui: &mut Ui, editor: &mut Editor, view: &FrameView, fit: &Fit, corner: Pos2) {
    let Some(pixel) = fit.other_pixel_size else { return };
    let screen = 1 - fit.screen;
    let rect = Rect::from_min_size(corner, pixel * vec2(view.console().screen_size().0 as f32, view.rows() as f32));
    paint_screen(ui, editor, view, screen, rect, rect);
    if widgets::area(ui, rect, SCREEN_NAMES[screen])
        .on_hover_text("Click to put the tracks beside this screen.")
        .clicked()
    {
        editor.selection.screen = Some(screen);
    }
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, fit: &Fit, rect: Rect, axis: RowAxis) {
    let console = view.console();
    let width = console.screen_size().0;
    let size = vec2(width as f32 * fit.pixel_width, axis.rows as f32 * axis.row_height);
    let screen =
        Rect::from_min_size(pos2(rect.left() - (editor.selection.pan.x * fit.pixel_width).round(), axis.top), size);
    paint_screen(ui, editor, view, fit.screen, screen, rect);
    let painter = ui.painter_at(rect);
    if editor.selection.stepping {
        // The cursor's row is hidden too, because its transfers happen before it is drawn.
        painter.rect_filled(
            axis.band(rect.x_range(), editor.selection.cursor..axis.rows),
            0.0,
            Color32::from_black_alpha(232),
        );
    }
    let response = widgets::area(ui, rect, "Picture");
    let column_at = |position: Pos2, columns: usize| {
        (((position.x - screen.left()) / size.x * columns as f32) as usize).min(columns - 1)
    };
    if Eyedropper::is_waiting(ui.ctx()) {
        let response = response.on_hover_cursor(CursorIcon::Crosshair);
        if let Some(position) = response.interact_pointer_pos().filter(|_| response.clicked()) {
            let picture = &view.simulated.frame.picture;
            let row = fit.screen * axis.rows + axis.row_at(position.y);
            let colour = picture.pixels()[row * picture.width() + column_at(position, picture.width())];
            Eyedropper::answer(ui.ctx(), Colour(colour));
        }
        return;
    }
    let is_as_designed = !editor.selection.before && !editor.selection.stepping;
    let mut is_drag_taken = false;
    if let Part::Effect(index) = editor.selection.part
        && is_as_designed
        && editor.project().effects[index].drawn_screen(console) == fit.screen
    {
        is_drag_taken = handles::show(ui, editor, index, screen, axis, &response);
    }
    handles::camera(ui, editor, screen.intersect(response.rect), axis.row_height);
    if let Some(origin) = &editor.project().origin {
        widgets::mark_differing_rows(ui, screen, rect, axis.rows, &origin.differing_rows);
    }
    if is_as_designed && editor.selection.layer.is_none() {
        let pixel_at =
            |position: Pos2| Pixel { screen: fit.screen, x: column_at(position, width), row: axis.row_at(position.y) };
        pixel::show(ui, editor, view, &response, pixel_at);
    }
    if let Some((_, row)) = axis.pressed(&response).filter(|_| !is_drag_taken) {
        editor.select_at(row, None);
    }
}
