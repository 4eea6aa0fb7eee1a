//! What each line costs, as stacked bars against the console's limits.

use egui::{Align2, Color32, ComboBox, Rangef, Rect, RichText, Shape, Stroke, Ui, pos2};

use super::bars::Bars;
use super::{RowAxis, well};
use crate::hardware::Cost;
use crate::lint::Severity;
use crate::ui::editor::{Editor, FrameView};
use crate::ui::{theme, widgets};

/// One piece of a bar.
struct Segment {
    cycles: u32,
    colour: Color32,
    name: &'static str,
    channel: Option<u8>,
}

fn segments(view: &FrameView, cost: &Cost, by_kind: bool) -> Vec<Segment> {
    let segment = |cycles: u32, colour: Color32, name: &'static str| Segment { cycles, colour, name, channel: None };
    let mut segments = if by_kind {
        vec![
            segment(cost.overhead, theme::NEUTRAL, "Fixed overhead"),
            segment(cost.channel_overhead, Color32::from_rgb(104, 124, 196), "Channel overhead"),
            segment(cost.pointers, Color32::from_rgb(196, 132, 212), "Pointer loads"),
            segment(cost.bytes, Color32::from_rgb(104, 204, 180), "Bytes"),
            segment(cost.general_dma, Color32::from_rgb(220, 160, 96), "General DMA"),
        ]
    } else {
        let channels = (0..).zip(cost.by_channel).map(|(channel, cycles)| Segment {
            channel: Some(channel),
            ..segment(cycles, theme::channel(view, Some(channel)), "")
        });
        [segment(cost.total() - cost.by_channel.iter().sum::<u32>(), theme::NEUTRAL, "Fixed overhead")]
            .into_iter()
            .chain(channels)
            .collect()
    };
    segments.retain(|segment| segment.cycles > 0);
    segments
}

pub fn header(ui: &mut Ui, editor: &mut Editor) {
    let names =
        if ui.available_width() > 140.0 { ["Cycles by channel", "Cycles by kind"] } else { ["Cycles", "By kind"] };
    let combo = ComboBox::from_id_salt("cycles").width(ui.available_width().min(140.0));
    ui.name_inputs("Cycle colours", |ui| {
        widgets::choice(ui, combo, &mut editor.preferences.cycles_by_kind, &[(false, names[0]), (true, names[1])])
    });
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, rect: Rect, axis: RowAxis) {
    well(ui, rect);
    let trace = view.trace();
    let by_kind = editor.preferences.cycles_by_kind;
    let timing = &trace.timing;
    let full = 1.04 * timing.heaviest_line.unwrap_or(timing.hblank_budget).max(trace.peak().1) as f32;
    let x = |cycles: u32| (rect.left() + cycles as f32 / full * rect.width()).min(rect.right());
    let mut bars = Bars::default();
    for (line, cost) in (0..).zip(&trace.lines) {
        let row = timing.row_of_line(line);
        let mut bar = |column: usize, from: u32, to: u32, colour: Color32| {
            bars.add(column, Rangef::new(x(from), x(to)), row, colour)
        };
        // The faint part is what the line costs on its worst frame.
        let worst = editor.preview.budget.as_ref().and_then(|budget| budget.lines.get(usize::from(line)));
        bar(0, cost.total(), worst.map_or(0, |&worst| worst).max(cost.total()), theme::NEUTRAL.gamma_multiply(0.3));
        segments(view, cost, by_kind).iter().zip(1..).fold(0, |start, (segment, column)| {
            bar(column, start, start + segment.cycles, segment.colour);
            start + segment.cycles
        });
    }
    ui.painter().add(bars.mesh(axis));
    let marks = [
        Some((timing.hblank_budget, "H-blank", Severity::Warning)),
        timing.heaviest_line.map(|most| (most, "most", Severity::Error)),
    ];
    for (index, (cycles, name, severity)) in marks.into_iter().flatten().enumerate() {
        let colour = theme::severity(ui, severity);
        ui.painter().extend(Shape::dashed_line(
            &[pos2(x(cycles), rect.top()), pos2(x(cycles), rect.bottom())],
            Stroke::new(1.0, colour.gamma_multiply(0.7)),
            3.0,
            4.0,
        ));
        let text = if rect.width() > 120.0 { format!("{name} {cycles}") } else { cycles.to_string() };
        ui.painter().text(
            pos2(x(cycles) - 2.0, rect.top() + 4.0 + 12.0 * index as f32),
            Align2::RIGHT_TOP,
            text,
            theme::small_numbers(),
            colour,
        );
    }
    let response = widgets::area(ui, rect, "Cycle budget");
    let cost_of = |row: usize| trace.cost_of_row(row).copied().unwrap_or_default();
    if let Some((position, row)) = axis.pressed(&response) {
        let mut end = 0;
        let segment = segments(view, &cost_of(row), by_kind).into_iter().find(|segment| {
            end += segment.cycles;
            position.x <= x(end)
        });
        editor.select_at(row, segment.and_then(|segment| segment.channel).filter(|_| !response.dragged()));
    }
    if let Some(row) = response.hover_pos().map(|position| axis.row_at(position.y)) {
        response.on_hover_ui_at_pointer(|ui| breakdown(ui, view, row, &cost_of(row), by_kind));
    }
}

fn breakdown(ui: &mut Ui, view: &FrameView, row: usize, cost: &Cost, by_kind: bool) {
    ui.strong(format!("Row {row}: {} cycles", cost.total()));
    egui::Grid::new("breakdown").show(ui, |ui| {
        for segment in segments(view, cost, by_kind) {
            let channel = |channel: u8| {
                view.compiled
                    .channel(channel)
                    .map_or_else(|| view.console().channel_name(channel), |used| format!("{channel}  {}", used.name))
            };
            ui.label(
                RichText::new(segment.channel.map_or(segment.name.to_owned(), channel))
                    .color(theme::ink(ui, segment.colour)),
            );
            ui.monospace(format!("{:4}", segment.cycles));
            ui.end_row();
        }
    });
    if row == 0 && view.trace().init.total() > 0 {
        ui.weak(format!("The init before it costs {} more.", view.trace().init.total()));
    }
}
