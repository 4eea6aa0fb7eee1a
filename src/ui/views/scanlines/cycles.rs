//! The cycle cost of each line, drawn as stacked bars against the console's limits.

use egui::{Align2, Color32, Rangef, Rect, RichText, Shape, Stroke, Ui, pos2, vec2};

use super::bars::Bars;
use super::{RowAxis, header_of};
use crate::hardware::Cost;
use crate::lint::Severity;
use crate::ui::editor::{Command, Editor, FrameView};
use crate::ui::{theme, widgets};

/// One segment of a stacked bar: the cycles of one channel or one kind of work.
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

/// Returns the cycle count at the plot's right edge: the loop's costliest line, or a limit not far above it.
fn full_scale(editor: &Editor, view: &FrameView) -> u32 {
    let peak =
        view.trace().peak().1.max(editor.preview.budget.as_ref().map_or(0, |budget| budget.worst.cycles)).max(20);
    let reach = if editor.preferences.cycles_to_limits { u32::MAX } else { peak * 5 / 4 };
    view.trace()
        .timing
        .limits()
        .into_iter()
        .map(|(cycles, _)| cycles)
        .filter(|&cycles| cycles <= reach)
        .fold(peak, u32::max)
}

/// Returns each limit's cycle count, description and colour, from the least to the most severe.
fn limits(ui: &Ui, view: &FrameView) -> Vec<(u32, &'static str, Color32)> {
    let timing = &view.trace().timing;
    let severity = |cycles: u32| match cycles.cmp(&timing.hblank_budget) {
        std::cmp::Ordering::Less => Severity::Info,
        std::cmp::Ordering::Equal => Severity::Warning,
        std::cmp::Ordering::Greater => Severity::Error,
    };
    timing
        .limits()
        .into_iter()
        .map(|(cycles, meaning)| (cycles, meaning, theme::severity(ui, severity(cycles))))
        .collect()
}

/// Draws the legend for the dashed limit lines. If no limit is within the plot, it names the lowest.
pub fn legend(ui: &Ui, editor: &Editor, view: &FrameView, mut room: Rect) {
    let (full, weak) = (full_scale(editor, view), ui.visuals().weak_text_color());
    let limits = limits(ui, view).into_iter().enumerate().filter(|&(index, (cycles, ..))| index == 0 || cycles <= full);
    for (_, (cycles, meaning, colour)) in limits.rev() {
        let text = if cycles > full {
            format!("Budget: {cycles} cycles, until the {meaning}")
        } else {
            format!("{cycles}: {meaning}")
        };
        let Some(text) =
            widgets::fitted_text(ui.painter(), room, Align2::RIGHT_CENTER, &[&text], &theme::small_text_font(), weak)
        else {
            continue;
        };
        if cycles <= full {
            let ends = [text.left_top(), text.left_bottom()].map(|end| end - vec2(5.0, 0.0));
            ui.painter().extend(Shape::dashed_line(&ends, Stroke::new(1.5, colour), 3.0, 2.0));
        }
        room.max.x = text.left() - 20.0;
    }
}

fn heading(ui: &mut Ui, editor: &mut Editor, view: &FrameView, rect: Rect, x: impl Fn(u32) -> f32) {
    widgets::pane(ui, rect, "cycles heading").horizontal(|ui| {
        let preferences = &mut editor.preferences;
        let menu = ui.menu_button("Cost ⏷", |ui| {
            ui.radio_value(&mut preferences.cycles_by_kind, false, "Colour by channel");
            ui.radio_value(&mut preferences.cycles_by_kind, true, "Colour by kind of work");
            ui.checkbox(&mut preferences.cycles_to_limits, "Keep every limit in sight");
        });
        menu.response
            .accessible_name("Cycle bars")
            .on_hover_text("The time that each line's transfers take from the CPU.");
        Command::MakeCheaper.button(ui, &mut editor.queue);
    });
    let line = |index: f32| Rect::from_min_size(rect.min + vec2(0.0, 14.0 * index + 1.0), vec2(rect.width(), 14.0));
    let limit = view.trace().timing.limits()[0].0;
    let texts = match view.trace().cost_of_row(editor.selection.cursor) {
        Some(cost) => [view.console().cycle_name(), "cycles"].map(|unit| format!("{} of {limit} {unit}", cost.total())),
        None => ["set in V-blank"; 2].map(str::to_owned),
    };
    widgets::fitted_text(
        ui.painter(),
        line(2.0),
        Align2::LEFT_CENTER,
        &[&texts[0], &texts[1]],
        &theme::number_font(),
        ui.visuals().strong_text_color(),
    );
    let full = full_scale(editor, view) as f32;
    for cycles in widgets::ticks(0.0..=full, full * 36.0 / rect.width()) {
        let weak = ui.visuals().weak_text_color();
        ui.painter().vline(x(cycles), rect.bottom() - 12.0..=rect.bottom(), Stroke::new(1.0, weak));
        widgets::fitted_text(
            ui.painter(),
            line(3.0).with_min_x(x(cycles) + 3.0),
            Align2::LEFT_CENTER,
            &[&cycles.to_string()],
            &theme::small_number_font(),
            weak,
        );
    }
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, rect: Rect, axis: RowAxis) {
    widgets::plot_background(ui, rect);
    let trace = view.trace();
    let timing = &trace.timing;
    let by_kind = editor.preferences.cycles_by_kind;
    let full = full_scale(editor, view);
    let x = |cycles: u32| rect.left() + (cycles as f32 / full as f32).min(1.0) * (rect.width() - 2.0);
    heading(ui, editor, view, header_of(rect), x);
    let mut bars = Bars::default();
    for (line, cost) in (0..).zip(&trace.lines) {
        let row = timing.row_of_line(line);
        let mut bar = |column: usize, from: u32, to: u32, colour: Color32| {
            bars.add(column, Rangef::new(x(from), x(to)), row, colour)
        };
        // A faint extension shows the line's cost on its worst frame.
        let worst = editor.preview.budget.as_ref().and_then(|budget| budget.lines.get(usize::from(line)));
        bar(0, cost.total(), worst.map_or(0, |&worst| worst).max(cost.total()), theme::NEUTRAL.gamma_multiply(0.3));
        let mut start = 0;
        for (segment, column) in segments(view, cost, by_kind).iter().zip(1..) {
            bar(column, start, start + segment.cycles, segment.colour);
            start += segment.cycles;
        }
    }
    ui.painter().add(bars.mesh(axis));
    for (cycles, _, colour) in limits(ui, view).into_iter().filter(|&(cycles, ..)| cycles <= full) {
        let ends = [pos2(x(cycles), rect.top()), pos2(x(cycles), rect.bottom())];
        ui.painter().extend(Shape::dashed_line(&ends, Stroke::new(1.0, colour), 4.0, 3.0));
        let room = Rect::from_x_y_ranges(x(cycles) - 24.0..=x(cycles) - 3.0, rect.bottom() - 14.0..=rect.bottom());
        widgets::fitted_text(
            ui.painter(),
            room,
            Align2::RIGHT_CENTER,
            &[&cycles.to_string()],
            &theme::small_number_font(),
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
                    .color(theme::readable(ui, segment.colour)),
            );
            ui.monospace(format!("{:4}", segment.cycles));
            ui.end_row();
        }
    });
    if row == 0 && view.trace().init.total() > 0 {
        ui.weak(format!("HDMA init, before this row, costs {} more.", view.trace().init.total()));
    }
}
