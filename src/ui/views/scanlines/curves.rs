//! Register values down the screen: colours as strips, numbers as curves. A freehand effect is drawn here.

use egui::{Align2, Color32, Mesh, Rangef, Rect, Ui, UiBuilder, pos2};
use egui_plot::{Line, Plot, PlotBounds, PlotPoints};

use super::{RowAxis, well};
use crate::effects::EffectKind;
use crate::effects::curve::{Freehand, field_of};
use crate::hardware::{Colour, Field, FieldKind, Probe};
use crate::project::Part;
use crate::ui::editor::{Curve, Editor, FrameView};
use crate::ui::{theme, widgets};

/// One line of the plot, with its values scaled to lie from 0 to 1.
struct Stroke {
    points: Vec<f64>,
    colour: Color32,
    width: f32,
    channel: Option<u8>,
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, rect: Rect, axis: RowAxis) {
    well(ui, rect);
    if let Part::Effect(index) = editor.selection.part
        && let effect = &mut editor.document.project.effects[index]
        && let EffectKind::Freehand(freehand) = &mut effect.kind
    {
        return draw_freehand(ui, view, freehand, theme::colour(effect.colour), rect, axis);
    }
    let (colours, numbers): (Vec<&Curve>, Vec<&Curve>) = view.curves.iter().partition(|curve| curve.probe.is_colour());
    let strips_width = (colours.len() as f32 * (rect.width() / 8.0).clamp(10.0, 24.0))
        .min(rect.width() * if numbers.is_empty() { 1.0 } else { 0.45 });
    let strip_width = strips_width / colours.len() as f32;
    let mut mesh = Mesh::default();
    for (index, curve) in colours.iter().enumerate() {
        let x =
            Rangef::new(rect.left() + index as f32 * strip_width, rect.left() + (index as f32 + 0.92) * strip_width);
        for (row, &value) in curve.values.iter().enumerate() {
            mesh.add_colored_rect(axis.band(x, row..row + 1), theme::colour(Colour(value as u16).rgb()));
        }
    }
    ui.painter().add(mesh);
    let is_open = |curve: &Curve| {
        curve
            .channel
            .and_then(|channel| view.compiled.channel(channel))
            .is_some_and(|channel| channel.parts.contains(&editor.selection.part))
    };
    let strokes = numbers
        .iter()
        .flat_map(|curve| curve.changing_fields().into_iter().map(move |field| (curve, field)))
        .map(|(curve, field)| Stroke {
            points: scaled(curve, field),
            colour: theme::ink(ui, theme::channel(view, curve.channel)),
            width: if is_open(curve) { 2.0 } else { 1.0 },
            channel: curve.channel,
        });
    let (strokes, area): (Vec<Stroke>, _) = (strokes.collect(), rect.with_min_x(rect.left() + strips_width));
    plot(ui, area, axis, &strokes);
    let response = widgets::area(ui, rect, "Register curves");
    if let Some((position, row)) = axis.pressed(&response) {
        let channel = if position.x < area.left() {
            colours.get(((position.x - rect.left()) / strip_width) as usize).and_then(|curve| curve.channel)
        } else {
            let distance =
                |stroke: &Stroke| (egui::lerp(area.x_range(), stroke.points[row] as f32) - position.x).abs() as u32;
            strokes.iter().min_by_key(|stroke| distance(stroke)).and_then(|stroke| stroke.channel)
        };
        editor.select_at(row, channel.filter(|_| !response.dragged()));
    }
    if let Some(position) = response.hover_pos().filter(|_| !view.curves.is_empty()) {
        response.on_hover_ui_at_pointer(|ui| readout(ui, view, axis.row_at(position.y)));
    }
}

fn scaled(curve: &Curve, field: &Field) -> Vec<f64> {
    let values = || curve.values.iter().map(|&value| field.get(value));
    let (least, most) = match field.kind {
        // A fixed scale draws a window's two edges as its shape.
        FieldKind::Unsigned if field.bits <= 8 => field.range().into_inner(),
        _ => (values().min().unwrap_or_default(), values().max().unwrap_or_default()),
    };
    // A ripple of a few pixels should look like one, and not fill the plot.
    let span = (most - least).max(if field.kind == FieldKind::Signed { 16 } else { 1 }) as f64;
    values().map(|value| 0.5 + (value as f64 - (least + most) as f64 / 2.0) / span * 0.9).collect()
}

fn plot(ui: &mut Ui, rect: Rect, axis: RowAxis, strokes: &[Stroke]) {
    if rect.width() < 8.0 {
        return;
    }
    let plot = Plot::new("curves")
        .min_size(egui::Vec2::ZERO)
        .width(rect.width())
        .height(rect.height())
        .invert_y(true)
        .sense(egui::Sense::hover());
    let plot = plot.show_axes(false).show_grid(false).show_background(false).show_x(false).show_y(false);
    plot.allow_zoom(false).allow_scroll(false).allow_drag(false).allow_boxed_zoom(false).show(
        &mut ui.new_child(UiBuilder::new().max_rect(rect)),
        |plot| {
            plot.set_plot_bounds(PlotBounds::from_min_max([0.0, 0.0], [1.0, axis.rows as f64]));
            for stroke in strokes {
                // A run of equal values is one upright line.
                let mut points = Vec::new();
                let mut row = 0.0;
                for run in stroke.points.chunk_by(|first, second| first == second) {
                    points.extend(
                        [[run[0], row + 0.5], [run[0], row + run.len() as f64 - 0.5]].into_iter().take(run.len()),
                    );
                    row += run.len() as f64;
                }
                // Bands are for plots along x: they would fill the space between upright lines.
                plot.line(
                    Line::new("", PlotPoints::new(points))
                        .color(stroke.colour)
                        .width(stroke.width)
                        .allow_hover(false)
                        .allow_band(false),
                );
            }
        },
    );
}

fn readout(ui: &mut Ui, view: &FrameView, row: usize) {
    ui.strong(format!("Row {row}"));
    egui::Grid::new("readout").show(ui, |ui| {
        for curve in view.curves.iter().take(16) {
            ui.label(
                egui::RichText::new(curve.probe.name())
                    .monospace()
                    .color(theme::ink(ui, theme::channel(view, curve.channel))),
            );
            ui.monospace(curve.probe.text(curve.values[row]));
            ui.end_row();
        }
    });
}

/// The values that the plot spans for a field.
fn span_of(freehand: &Freehand, field: &Field) -> Rangef {
    let least = *field.range().start() as f32;
    let most = *field.range().end() as f32;
    match field.kind {
        FieldKind::Signed => Rangef::new(-32.0, 32.0),
        FieldKind::Fixed => Rangef::new(-4.0, 4.0),
        _ if freehand.destination.add => Rangef::new(-most, most),
        _ => Rangef::new(least, most),
    }
}

fn draw_freehand(ui: &mut Ui, view: &FrameView, freehand: &mut Freehand, colour: Color32, rect: Rect, axis: RowAxis) {
    let field = Probe::named(view.console(), &freehand.destination.register)
        .and_then(|probe| field_of(probe, &freehand.destination.field).ok());
    let Some(span) = field.map(|field| span_of(freehand, field)) else { return };
    let points =
        (0..axis.rows).map(|row| f64::from(egui::remap_clamp(freehand.value(row), span, 0.01..=0.99))).collect();
    plot(ui, rect, axis, &[Stroke { points, colour: theme::ink(ui, colour), width: 2.0, channel: None }]);
    let weak = ui.visuals().weak_text_color();
    ui.painter().text(rect.left_bottom(), Align2::LEFT_BOTTOM, span.min, theme::small_numbers(), weak);
    ui.painter().text(rect.right_bottom(), Align2::RIGHT_BOTTOM, span.max, theme::small_numbers(), weak);
    if freehand.values.is_empty() {
        ui.painter().text(
            pos2(rect.center().x, rect.top() + 30.0),
            Align2::CENTER_CENTER,
            "Draw here",
            egui::FontId::proportional(13.0),
            ui.visuals().strong_text_color(),
        );
    }
    let response = widgets::area(ui, rect, "Freehand curve").on_hover_and_drag_cursor(egui::CursorIcon::Crosshair);
    if let Some((position, _)) = axis.pressed(&response) {
        let sample = |point: egui::Pos2| (axis.row_at(point.y), egui::remap_clamp(point.x, rect.x_range(), span));
        freehand.draw(sample(position - response.drag_delta()), sample(position), axis.rows);
    }
}
