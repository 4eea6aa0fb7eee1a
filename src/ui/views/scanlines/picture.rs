//! The console's picture, and the controls above it.

use egui::{Button, Color32, ComboBox, CursorIcon, Label, Rect, RichText, Ui, pos2, vec2};

use super::fit::{Fit, MAX_ZOOM};
use super::{GAP, RowAxis, handles};
use crate::hardware::Colour;
use crate::lint::Severity;
use crate::project::Part;
use crate::ui::editor::{Command, Editor, FrameView};
use crate::ui::theme;
use crate::ui::widgets::{self, Eyedropper};

pub fn header(ui: &mut Ui, editor: &mut Editor, view: &FrameView, fit: &Fit, rect: Rect) {
    let ui = &mut widgets::pane(ui, rect, "picture header");
    ui.horizontal(|ui| {
        let whole = (None, format!("Fit {}×", fit.whole_zoom));
        let zooms: Vec<_> =
            [whole].into_iter().chain((1..=MAX_ZOOM).map(|zoom| (Some(zoom), format!("{zoom}×")))).collect();
        let before = editor.preferences.layout().zoom;
        let combo = ComboBox::from_id_salt("zoom").width(64.0);
        let response = ui.scope(|ui| {
            ui.name_inputs("Zoom", |ui| widgets::choice(ui, combo, &mut editor.preferences.layout().zoom, &zooms))
        });
        response.response.on_hover_text(format!("The wheel pans. With {} it zooms.", widgets::command_key(ui)));
        editor.selection.reveal |= before != editor.preferences.layout().zoom;
        if view.console().pixel_aspect(view.compiled.project.region) != 1.0 {
            ui.toggle_value(&mut editor.preferences.tv_aspect, "TV aspect")
                .on_hover_text("Pixels as wide as a television shows them.");
        }
        if view.console().screens() > 1 {
            let mut shown = (fit.screens.start, fit.screens.end);
            let screens = [((0, 1), "Upper"), ((1, 2), "Lower"), ((0, 2), "Both")];
            ui.name_inputs("Screens", |ui| {
                widgets::choice(ui, ComboBox::from_id_salt("screens").width(64.0), &mut shown, &screens)
            });
            if (shown.0..shown.1) != fit.screens {
                editor.selection.screens = Some(shown.0..shown.1);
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
        (Some(fault), _) => {
            (format!("{} has a fault, and is not shown as it now is.", name_of(fault.part)), Severity::Error)
        }
        (None, Some(part)) => (format!("Solo: {}", name_of(part)), Severity::Warning),
        (None, None) => {
            let Some(layer) = editor.selection.layer else { return };
            (format!("Only {}", view.console().layer_name(layer)), Severity::Warning)
        }
    };
    ui.add(Label::new(RichText::new(text).color(theme::severity(ui, severity))).wrap());
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, fit: &Fit, rect: Rect, axis: RowAxis) {
    let Some(texture) = editor.preview.texture.as_ref().map(egui::TextureHandle::id) else { return };
    let console = view.console();
    let size = vec2(console.screen_size().0 as f32 * fit.pixel_width, axis.rows as f32 * axis.row_height);
    let left = rect.left() - (editor.selection.pan.x * fit.pixel_width).round();
    let screen_rect = |screen: usize| {
        Rect::from_min_size(pos2(left + (screen - fit.screens.start) as f32 * (size.x + GAP), axis.top), size)
    };
    let painter = ui.painter_at(rect);
    for screen in fit.screens.clone() {
        let [top, bottom] = [screen, screen + 1].map(|edge| edge as f32 / console.screens() as f32);
        painter.image(texture, screen_rect(screen), Rect::from_x_y_ranges(0.0..=1.0, top..=bottom), Color32::WHITE);
    }
    if editor.selection.stepping {
        // The cursor's transfers come before its own row is drawn.
        painter.rect_filled(
            axis.band(rect.x_range(), editor.selection.cursor..axis.rows),
            0.0,
            Color32::from_black_alpha(232),
        );
    }
    let response = widgets::area(ui, rect, "Picture");
    if Eyedropper::is_waiting(ui.ctx()) {
        let response = response.on_hover_cursor(CursorIcon::Crosshair);
        if let Some(position) = response.interact_pointer_pos().filter(|_| response.clicked())
            && let Some(screen) = fit.screens.clone().find(|&screen| screen_rect(screen).contains(position))
        {
            let picture = &view.simulated.frame.picture;
            let x = ((position.x - screen_rect(screen).left()) / size.x * picture.width() as f32) as usize;
            let index = (screen * axis.rows + axis.row_at(position.y)) * picture.width() + x.min(picture.width() - 1);
            Eyedropper::answer(ui.ctx(), Colour(picture.pixels()[index]));
        }
        return;
    }
    let mut taken = false;
    if let Part::Effect(index) = editor.selection.part
        && !editor.selection.before
        && !editor.selection.stepping
        && let screen = editor.project().effects[index].drawn_screen(console)
        && fit.screens.contains(&screen)
    {
        taken = handles::show(ui, editor, index, screen_rect(screen), axis, &response);
    }
    let first = screen_rect(fit.screens.start);
    handles::camera(ui, editor, first.intersect(response.rect), axis.row_height);
    if let Some(origin) = &editor.project().origin {
        widgets::mark_differing_rows(ui, first, rect, axis.rows, &origin.differing_rows);
    }
    if let Some((_, row)) = axis.pressed(&response).filter(|_| !taken) {
        editor.select_at(row, None);
    }
}
