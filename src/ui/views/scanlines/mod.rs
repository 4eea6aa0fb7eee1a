//! The picture, the lanes, the curves and the cycles, side by side on one scanline axis.

mod bars;
mod curves;
mod cycles;
mod handles;
mod lanes;
mod picture;

use std::ops::Range;

use egui::{
    Align, Align2, Button, ComboBox, Layout, Pos2, Rangef, Rect, Response, RichText, ScrollArea, Stroke, Ui, UiBuilder,
    pos2, vec2,
};

use crate::lint::Severity;
use crate::ui::editor::{Command, Editor, FrameView};
use crate::ui::{theme, widgets};

const HEADER: f32 = 24.0;
const RULER: f32 = 28.0;
const GAP: f32 = 5.0;
/// What the lanes, curves and cycles need together, and what the tabs below need.
const LEAST_BESIDE: f32 = 216.0;
const LEAST_BELOW: f32 = 164.0;
const MAX_ZOOM: u8 = 6;

/// Turns rows into heights on the screen, and back.
#[derive(Debug, Clone, Copy)]
struct RowAxis {
    top: f32,
    row_height: f32,
    rows: usize,
}

impl RowAxis {
    fn y(self, row: f32) -> f32 {
        self.top + row * self.row_height
    }

    fn row_at(self, y: f32) -> usize {
        (((y - self.top) / self.row_height) as usize).min(self.rows - 1)
    }

    fn band(self, x: impl Into<Rangef>, rows: Range<usize>) -> Rect {
        Rect::from_x_y_ranges(x, self.y(rows.start.min(self.rows) as f32)..=self.y(rows.end.min(self.rows) as f32))
    }

    /// The row that is being clicked or dragged over.
    fn pressed(self, response: &Response) -> Option<(Pos2, usize)> {
        response
            .interact_pointer_pos()
            .filter(|_| response.clicked() || response.dragged())
            .map(|position| (position, self.row_at(position.y)))
    }
}

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let Some(view) = editor.preview.view.clone() else {
        let cause = editor
            .preview
            .fault
            .as_ref()
            .map(|fault| format!("{}: {}", editor.project().name_of(fault.part), fault.message));
        return cause.into_iter().for_each(|cause| widgets::message(ui, Severity::Error, &cause));
    };
    let console = view.console();
    let rows = view.rows();
    let available = ui.available_size();
    let aspect = if editor.preferences.tv_aspect { console.pixel_aspect(view.compiled.project.region) } else { 1.0 };
    let picture_width = console.screen_size().0 as f32 * aspect * console.screens() as f32;
    let gaps = GAP * (console.screens() - 1) as f32;
    // Zoom counts in the display's own pixels, so that every row is equally tall.
    let density = ui.pixels_per_point();
    let fit = ((available.y - HEADER - LEAST_BELOW) / rows as f32)
        .min((available.x - RULER - LEAST_BESIDE - gaps) / picture_width)
        * density;
    let zoom = editor.preferences.picture_zoom.map_or(fit.floor(), f32::from).clamp(1.0, 16.0);
    let size = vec2(
        available.x.max(RULER + picture_width * zoom / density + gaps + LEAST_BESIDE),
        HEADER + rows as f32 * zoom / density + 4.0,
    );
    ScrollArea::both().id_salt("stage").max_height(available.y - LEAST_BELOW + 12.0).show(ui, |ui| {
        let whole = ui.allocate_space(size).1;
        let snap = |value: f32| (value * density).round() / density;
        let axis = RowAxis { top: snap(whole.top() + HEADER), row_height: zoom / density, rows };
        let picture = Rangef::new(
            snap(whole.left() + RULER),
            snap(whole.left() + RULER + picture_width * axis.row_height + gaps),
        );
        let lanes =
            Rangef::new(picture.max + GAP, picture.max + GAP + lanes::width(&view, whole.right() - picture.max));
        let split = egui::lerp(lanes.max..=whole.right(), 0.5).floor();
        let curves = Rangef::new(lanes.max + GAP, split);
        let cycles = Rangef::new(split + GAP, whole.right());
        let column = |x: Rangef| axis.band(x, 0..rows);
        let mut header = |x: Rangef| {
            let rect = Rect::from_x_y_ranges(x, whole.top()..=axis.top - 3.0);
            ui.new_child(UiBuilder::new().max_rect(rect).layout(Layout::left_to_right(Align::Center)))
        };
        picture_header(&mut header(picture), editor, &view, zoom);
        header(curves).weak("Values");
        cycles::header(&mut header(cycles), editor);
        picture::show(ui, editor, &view, column(picture), axis);
        lanes::show(ui, editor, &view, column(lanes), axis);
        curves::show(ui, editor, &view, column(curves), axis);
        cycles::show(ui, editor, &view, column(cycles), axis);
        ruler(
            ui,
            editor,
            column(Rangef::new(whole.left(), picture.min)),
            Rangef::new(picture.max, whole.right()),
            axis,
        );
    });
}

fn picture_header(ui: &mut Ui, editor: &mut Editor, view: &FrameView, zoom: f32) {
    let fit = if editor.preferences.picture_zoom.is_none() { format!("Fit ({zoom}×)") } else { "Fit".to_owned() };
    let zooms: Vec<(Option<u8>, String)> =
        [(None, fit)].into_iter().chain((1..=MAX_ZOOM).map(|zoom| (Some(zoom), format!("{zoom}×")))).collect();
    ui.name_inputs("Zoom", |ui| {
        widgets::choice(ui, ComboBox::from_id_salt("zoom").width(72.0), &mut editor.preferences.picture_zoom, &zooms)
    });
    if view.console().pixel_aspect(view.compiled.project.region) != 1.0 {
        ui.toggle_value(&mut editor.preferences.tv_aspect, "TV aspect")
            .on_hover_text("Pixels as wide as a television shows them.");
    }
    let before = ui.add(Button::selectable(editor.selection.before, Command::Before.label()));
    Command::Before.attach(ui, before, &mut editor.queue);
    let state = match (&editor.preview.fault, editor.selection.solo) {
        (Some(fault), _) => Some((format!("{} has a fault", editor.project().name_of(fault.part)), Severity::Error)),
        (None, Some(part)) => Some((format!("Solo: {}", editor.project().name_of(part)), Severity::Warning)),
        (None, None) => None,
    };
    if let Some((text, severity)) = state {
        ui.add(egui::Label::new(RichText::new(text).color(theme::severity(ui, severity))).truncate());
    }
}

/// The line numbers, the selected entries' rows, and the cursor across every view.
fn ruler(ui: &mut Ui, editor: &mut Editor, rect: Rect, beside: Rangef, axis: RowAxis) {
    if let Some((_, row)) = axis.pressed(&widgets::area(ui, rect, "Scanlines")) {
        editor.select_at(row, None);
    }
    let painter = ui.painter();
    let accent = ui.visuals().selection.bg_fill;
    let cursor = editor.selection.cursor.min(axis.rows - 1);
    for rows in editor.selected_rows() {
        painter.rect_filled(axis.band(rect.x_range(), rows.clone()), 0.0, accent.gamma_multiply(0.8));
        painter.rect_filled(axis.band(beside, rows), 0.0, accent.gamma_multiply(0.22));
    }
    let y = axis.y(cursor as f32 + 0.5);
    for row in (0..axis.rows)
        .step_by(if axis.row_height < 2.0 { 32 } else { 16 })
        .filter(|&row| (axis.y(row as f32) - y).abs() > 11.0)
    {
        painter.text(
            pos2(rect.right() - 6.0, axis.y(row as f32)),
            Align2::RIGHT_CENTER,
            row,
            theme::small_numbers(),
            ui.visuals().weak_text_color(),
        );
        painter.hline(
            rect.right() - 4.0..=rect.right(),
            axis.y(row as f32),
            Stroke::new(1.0, ui.visuals().weak_text_color()),
        );
    }
    let ink = ui.visuals().strong_text_color();
    painter.hline(rect.right()..=beside.min, y, Stroke::new(1.0, egui::Color32::from_white_alpha(130)));
    painter.hline(beside, y, Stroke::new(1.0, ink.gamma_multiply(0.8)));
    let tag = Rect::from_center_size(pos2(rect.center().x, y), vec2(rect.width() - 2.0, 14.0));
    painter.rect_filled(tag, 3.0, ink);
    painter.text(
        tag.center(),
        Align2::CENTER_CENTER,
        editor.selection.cursor,
        theme::small_numbers(),
        ui.visuals().panel_fill,
    );
}

/// The ground of a column.
fn well(ui: &Ui, rect: Rect) {
    ui.painter().rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
}
