//! The Timeline tab: a zoomable map of the frame's bus activity, with lines down and cycles across.

use std::ops::Range;

use egui::{Align2, Color32, Mesh, Pos2, Rangef, Rect, RichText, Stroke, Ui, Vec2, emath::RectTransform, pos2, vec2};

use super::narrate;
use crate::compile::ExportCost;
use crate::hardware::{MAX_CHANNELS, Phase, Step, StepKind, Timing, Trace};
use crate::ui::editor::{Editor, FrameView};
use crate::ui::{theme, widgets};

const GENERAL_DMA: Color32 = Color32::from_rgb(226, 218, 196);
const VBLANK_ROUTINE: Color32 = Color32::from_rgb(122, 96, 150);
const UPDATE_ROUTINE: Color32 = Color32::from_rgb(74, 140, 104);
const SIDE_WIDTH: f32 = 176.0;
/// The width of the line ruler and the height of the cycle ruler.
const RULERS: Vec2 = vec2(28.0, 16.0);
/// The height of a line in the default view, which is enough for labels.
const LINE_HEIGHT: f32 = 18.0;

/// The cycles (X) and lines (Y) in view. With `None`, the view follows the H-blank of the cursor's line.
#[derive(Clone, Copy, Default)]
struct Bounds(Option<Rect>);

/// The time that one of the export's routines takes on its costliest frame.
struct RoutineSpan {
    name: &'static str,
    colour: Color32,
    /// Master cycles from the start of line 0. The range can run past the end of the frame.
    times: Range<u32>,
    /// The duration in scanlines.
    lines: f64,
}

impl RoutineSpan {
    /// Places the measured routines: `vblank` right after the V-blank DMA, and `update` right after `vblank`.
    fn all(trace: &Trace, cost: Option<&ExportCost>) -> Vec<Self> {
        let Some((cost, routines)) = cost.and_then(|cost| Some((cost, cost.routines?))) else { return Vec::new() };
        let line_start = |line: u16| u32::from(line) * trace.timing.line_cycles;
        let uploads = trace.steps.iter().filter(|step| step.phase == Phase::VBlank && step.kind == StepKind::Dma);
        let ends = uploads.map(|step| line_start(step.line) + step.clock + step.cycles);
        let mut end = ends.max().unwrap_or(line_start(trace.vblank_lines.start));
        // `update` gets the rest of the rounded total, so that the legend adds up to the status bar's figure.
        let in_vblank = cost.lines(routines.vblank_cycles);
        let spans = [
            ("vblank", VBLANK_ROUTINE, routines.vblank_cycles, in_vblank),
            ("update", UPDATE_ROUTINE, routines.update_cycles, cost.lines(routines.cycles()) - in_vblank),
        ];
        Vec::from(spans.map(|(name, colour, cycles, lines)| {
            end += cycles;
            Self { name, colour, times: end - cycles..end, lines }
        }))
    }

    /// Splits the span by line, into line numbers and the cycles covered on each.
    fn pieces(&self, timing: &Timing) -> impl Iterator<Item = (u32, Range<u32>)> {
        let (Range { start, end }, length) = (self.times.clone(), timing.line_cycles);
        let piece = move |line: u32| start.saturating_sub(line * length)..(end - line * length).min(length);
        (start / length..end.div_ceil(length)).map(move |line| (line % u32::from(timing.lines), piece(line)))
    }
}

/// Returns the bounds of the whole frame. Each line extends to the next line's first pixel, so that H-blank is
/// unbroken.
fn whole_frame(timing: &Timing) -> Rect {
    Rect::from_min_max(Pos2::ZERO, pos2((timing.line_cycles + timing.pixels.start) as f32, timing.lines.into()))
}

/// Returns the default view: the H-blank transfers of the lines around `line`, for a plot `height` points tall.
fn hblank_at(trace: &Trace, line: f32, height: f32) -> Rect {
    let timing = &trace.timing;
    let lines = (height / LINE_HEIGHT).floor().max(2.0);
    let top = (line - (lines / 2.0).floor()).max(0.0);
    let start = timing.transfer_start as f32;
    let reach = (1.15 * trace.peak().1 as f32).min(whole_frame(timing).right() - start).max(96.0);
    Rect::from_x_y_ranges(start - 0.04 * reach..=start + reach, top..=top + lines)
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, reveal: bool) {
    let trace = view.trace();
    let id = ui.make_persistent_id(("timeline", trace.timing.lines));
    let Bounds(mut chosen) = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let whole = ui.available_rect_before_wrap();
    let (plot, side) = whole.split_left_right_at_x(whole.right() - SIDE_WIDTH);
    let plot = Rect::from_min_max(plot.min + RULERS, plot.max - vec2(8.0, 0.0));
    let cost = editor.preview.export_cost.clone().and_then(Result::ok);
    let spans = RoutineSpan::all(trace, cost.as_ref());
    side_panel(&mut widgets::pane(ui, side, "side"), view, cost.as_ref(), &spans, &mut chosen);

    let cursor = f32::from(trace.timing.line_of_row(editor.selection.cursor).unwrap_or_default());
    let mut bounds = chosen.unwrap_or_else(|| hblank_at(trace, cursor, plot.height()));
    if reveal && !bounds.y_range().contains(cursor + 0.5) {
        bounds = bounds.translate(vec2(0.0, cursor - bounds.center().y));
    }
    let response = widgets::area(ui, plot, "Timeline");
    let wheel = ui.input(|input| (input.smooth_scroll_delta().y / 200.0).exp() * input.zoom_delta());
    let bounds_before = bounds;
    if let Some(pointer) = response.hover_pos().filter(|_| wheel != 1.0) {
        let about = RectTransform::from_to(plot, bounds) * pointer;
        let size = (bounds.size() / wheel).clamp(vec2(24.0, 2.0), whole_frame(&trace.timing).size());
        bounds = Rect::from_min_size(about - (about - bounds.min) * size / bounds.size(), size);
    }
    bounds = bounds.translate(-response.drag_delta() * bounds.size() / plot.size());
    if chosen.is_some() || bounds != bounds_before {
        let limit = (whole_frame(&trace.timing).max - bounds.size()).max(Pos2::ZERO);
        bounds = Rect::from_min_size(bounds.min.clamp(Pos2::ZERO, limit), bounds.size());
        chosen = Some(bounds);
    }
    ui.data_mut(|data| data.insert_temp(id, Bounds(chosen)));

    let to_screen = RectTransform::from_to(bounds, plot);
    paint(ui, view, &spans, to_screen, cursor);
    rulers(ui, to_screen);
    let Some(point) = response.hover_pos().map(|position| to_screen.inverse() * position) else { return };
    let timing = &trace.timing;
    let time = point.y as u32 * timing.line_cycles + point.x as u32;
    let (line, clock) = ((time / timing.line_cycles) as u16, time % timing.line_cycles);
    let start = |step: &Step| u32::from(step.line) * timing.line_cycles + step.clock;
    let step = trace.steps.iter().position(|step| (start(step)..start(step) + step.cycles).contains(&time));
    if response.clicked() {
        // Pin the view, or it would follow the cursor and move from under the pointer.
        ui.data_mut(|data| data.insert_temp(id, Bounds(Some(bounds))));
        match step {
            Some(index) => editor.go_to_step(index),
            None => editor.select_at(timing.row_of_line(point.y as u16), None),
        }
    }
    let is_here =
        |span: &&RoutineSpan| span.pieces(timing).any(|piece| piece.0 == u32::from(line) && piece.1.contains(&clock));
    let description = match (step, spans.iter().find(is_here).filter(|_| !timing.refresh.contains(&clock))) {
        (Some(index), _) => narrate::sentence(trace.console, &trace.steps[index]),
        (None, Some(RoutineSpan { name, lines, .. })) => format!(
            "The export's {name} routine takes up to {lines:.1} scanlines in slow ROM. It is drawn as early as a \
             game can call it."
        ),
        (None, None) => idle_slot(trace, line, clock).to_owned(),
    };
    response.on_hover_text_at_pointer(format!("Line {line}, cycle {clock}\n{description}"));
}

/// Describes a moment at which no transfer is running.
fn idle_slot(trace: &Trace, line: u16, clock: u32) -> &'static str {
    if trace.timing.refresh.contains(&clock) {
        "DRAM refresh: everything stops."
    } else if usize::from(line) >= trace.lines.len() {
        "V-blank: the CPU runs, and video memory is open."
    } else if line < trace.timing.first_picture_line {
        "The line before the picture: the CPU runs."
    } else if trace.timing.pixels.contains(&clock) {
        "The picture is drawn, and the CPU runs."
    } else {
        "H-blank: the CPU runs."
    }
}

fn rulers(ui: &Ui, to_screen: RectTransform) {
    let (bounds, plot) = (to_screen.from(), to_screen.to());
    let weak = ui.visuals().weak_text_color();
    let font = theme::small_number_font();
    let above = Rect::from_x_y_ranges(plot.x_range(), plot.top() - RULERS.y..=plot.top());
    let unit = widgets::fitted_text(ui.painter(), above, Align2::RIGHT_CENTER, &["cycles"], &font, weak);
    for cycle in widgets::ticks(bounds.left()..=bounds.right(), 50.0 / to_screen.scale().x) {
        let x = (to_screen * pos2(cycle as f32, 0.0)).x;
        let room = above.with_min_x(x + 3.0).with_max_x(unit.map_or(plot.right(), |unit| unit.left() - 4.0));
        if widgets::fitted_text(ui.painter(), room, Align2::LEFT_CENTER, &[&cycle.to_string()], &font, weak).is_some() {
            ui.painter().vline(x, above.y_range(), Stroke::new(1.0, weak));
        }
    }
    let corner = Rect::from_min_max(plot.min - RULERS, plot.min - vec2(3.0, 0.0));
    widgets::fitted_text(ui.painter(), corner, Align2::RIGHT_CENTER, &["line"], &font, weak);
    for line in widgets::ticks(bounds.top()..=bounds.bottom(), 14.0 / to_screen.scale().y) {
        let y = (to_screen * pos2(0.0, line as f32)).y;
        let room = Rect::from_x_y_ranges(corner.x_range(), y..=(y + to_screen.scale().y.max(12.0)).min(plot.bottom()));
        widgets::fitted_text(ui.painter(), room, Align2::RIGHT_CENTER, &[&line.to_string()], &font, weak);
    }
}

/// Returns the background colours of the picture, V-blank and DRAM refresh. They are muted so that transfers stand out.
fn backgrounds(ui: &Ui) -> [Color32; 3] {
    let visuals = ui.visuals();
    [
        visuals.widgets.inactive.bg_fill,
        visuals.selection.bg_fill.gamma_multiply(0.4),
        theme::NEUTRAL.gamma_multiply(0.35),
    ]
}

fn slot_colour(kind: StepKind, channel: Color32) -> Color32 {
    match kind {
        StepKind::Dma => GENERAL_DMA,
        StepKind::Data => channel,
        StepKind::Header | StepKind::Pointer => channel.lerp_to_gamma(Color32::WHITE, 0.55),
        StepKind::Count => channel.lerp_to_gamma(Color32::BLACK, 0.55),
        StepKind::Overhead | StepKind::DmaOverhead | StepKind::DmaCancelled | StepKind::CpuWrite => theme::NEUTRAL,
    }
}

/// Returns a step's possible labels, from the longest to the shortest.
fn slot_labels(trace: &Trace, step: &Step) -> [String; 3] {
    let value = format!("{:01$X}", step.value, 2 * step.bytes.clamp(1, 4) as usize);
    let channel = step.channel.map(|channel| channel.to_string()).unwrap_or_default();
    match step.kind {
        StepKind::Data => [format!("{} ${value}", trace.console.name_at(step.address)), format!("${value}"), value],
        StepKind::Header => [format!("header ${value}"), "header".to_owned(), "H".to_owned()],
        StepKind::Pointer => [format!("pointer ${value}"), "pointer".to_owned(), "P".to_owned()],
        StepKind::Count => [format!("channel {channel} counts"), "count".to_owned(), "c".to_owned()],
        StepKind::Dma => [format!("DMA to {}", trace.console.name_at(step.address)), "DMA".to_owned(), "D".to_owned()],
        StepKind::Overhead | StepKind::DmaOverhead | StepKind::DmaCancelled | StepKind::CpuWrite => {
            ["overhead", "stop", ""].map(str::to_owned)
        }
    }
}

fn paint(ui: &Ui, view: &FrameView, spans: &[RoutineSpan], to_screen: RectTransform, cursor: f32) {
    let trace = view.trace();
    let timing = &trace.timing;
    let plot = *to_screen.to();
    let painter = ui.painter_at(plot);
    let rect_of = |clocks: Range<u32>, lines: Range<u32>| {
        to_screen.transform_rect(Rect::from_x_y_ranges(
            clocks.start as f32..=clocks.end as f32,
            lines.start as f32..=lines.end as f32,
        ))
    };
    let all = u32::from(timing.lines);
    let picture = trace.lines.len() as u32;
    let [drawn, vblank, refresh] = backgrounds(ui);
    let mut mesh = Mesh::default();
    mesh.add_colored_rect(plot, ui.visuals().extreme_bg_color);
    mesh.add_colored_rect(rect_of(timing.pixels.clone(), timing.first_picture_line.into()..picture), drawn);
    mesh.add_colored_rect(rect_of(0..2 * timing.line_cycles, picture..all), vblank);
    for span in spans {
        for (line, clocks) in span.pieces(timing) {
            let rect = rect_of(clocks, line..line + 1);
            mesh.add_colored_rect(rect.with_max_y(rect.bottom().max(rect.top() + 1.0)), span.colour);
        }
    }
    mesh.add_colored_rect(rect_of(timing.refresh.clone(), 0..all), refresh);

    // When zoomed out, a channel's consecutive bytes are merged into one bar, which leaves far fewer to draw.
    let is_zoomed_out = to_screen.scale().x < 0.7;
    let is_one_bar = |first: &Step, next: &Step| {
        is_zoomed_out
            && (first.kind, first.channel, first.line, first.clock + first.cycles)
                == (next.kind, next.channel, next.line, next.clock)
    };
    let channel_colours: [Color32; MAX_CHANNELS] =
        std::array::from_fn(|channel| theme::channel(view, Some(channel as u8)));
    let mut labels = Vec::new();
    for run in trace.steps.chunk_by(is_one_bar).filter(|run| run[0].cycles > 0) {
        let step = &run[0];
        let end = run[run.len() - 1].clock + run[run.len() - 1].cycles;
        let colour = slot_colour(
            step.kind,
            step.channel.map_or(theme::NEUTRAL, |channel| channel_colours[usize::from(channel)]),
        );
        let line = u32::from(step.line);
        // A transfer that runs past the end of its line is drawn again at the start of the next.
        let wrapped =
            (step.clock.saturating_sub(timing.line_cycles)..end.saturating_sub(timing.line_cycles), (line + 1) % all);
        for (clocks, line) in [(step.clock..end, line), wrapped].into_iter().filter(|(clocks, _)| !clocks.is_empty()) {
            let rect = rect_of(clocks, line..line + 1);
            if !rect.intersects(plot) {
                continue;
            }
            // Large slots get a gap between them, and tiny ones are enlarged to stay visible.
            let rect = if rect.size().min_elem() > 5.0 {
                rect.shrink(0.5)
            } else {
                Rect::from_min_size(rect.min, rect.size().max(Vec2::splat(1.0)))
            };
            mesh.add_colored_rect(rect, colour);
            if rect.size().min_elem() >= 11.0
                && plot.y_range().expand(1.0).contains(rect.top())
                && rect.bottom() <= plot.bottom() + 1.0
            {
                labels.push((rect.intersect(plot), step, theme::contrasting(colour)));
            }
        }
    }
    painter.add(mesh);
    for (rect, step, foreground) in labels {
        let texts = slot_labels(trace, step);
        widgets::fitted_text(
            &painter,
            rect.shrink2(vec2(1.0, 0.0)),
            Align2::CENTER_CENTER,
            &texts.each_ref().map(String::as_str),
            &theme::small_number_font(),
            foreground,
        );
    }
    let y = Rangef::new((to_screen * pos2(0.0, cursor)).y, (to_screen * pos2(0.0, cursor + 1.0)).y);
    let stroke = Stroke::new(1.0, ui.visuals().strong_text_color().gamma_multiply(0.8));
    painter.rect_stroke(Rect::from_x_y_ranges(plot.x_range(), y), 0.0, stroke, egui::StrokeKind::Inside);
}

fn side_panel(
    ui: &mut Ui,
    view: &FrameView,
    cost: Option<&ExportCost>,
    spans: &[RoutineSpan],
    chosen: &mut Option<Rect>,
) {
    let trace = view.trace();
    let whole = whole_frame(&trace.timing);
    ui.horizontal(|ui| {
        if ui.selectable_label(chosen.is_none(), "H-blank").on_hover_text("Follow the cursor's line.").clicked() {
            *chosen = None;
        }
        if ui
            .selectable_label(*chosen == Some(whole), "Whole frame")
            .on_hover_text("Scroll to zoom, and drag to pan.")
            .clicked()
        {
            *chosen = Some(whole);
        }
    });
    egui::ScrollArea::vertical().min_scrolled_height(40.0).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.spacing_mut().interact_size.y = 13.0;
        legend(ui, view, spans);
        ui.add_space(4.0);
        let routines = cost.and_then(|cost| cost.routines);
        let left = trace.cpu_cycles_left().saturating_sub(routines.map_or(0, |routines| routines.cycles()));
        let share = 100.0 * f64::from(left) / f64::from(trace.timing.frame_cycles());
        let used = trace.timing.bytes_in(trace.vblank.total());
        let lines = cost
            .and_then(ExportCost::routine_lines)
            .map_or("not measured".to_owned(), |lines| format!("up to {lines:.1}"));
        for (title, text) in [
            ("Scanlines for the routines", lines),
            ("Cycles lost before V-blank", trace.total_cycles().to_string()),
            ("Cycles left for the game", format!("{left}, {share:.1}%")),
            ("V-blank DMA, in bytes' worth", format!("{used} of {}", trace.vblank_byte_budget())),
        ] {
            ui.label(RichText::new(title).small().weak());
            ui.monospace(text);
        }
    });
}

fn legend(ui: &mut Ui, view: &FrameView, spans: &[RoutineSpan]) {
    let [drawn, vblank, refresh] = backgrounds(ui);
    let example = view.compiled.channels.first().map_or(theme::NEUTRAL, |channel| theme::colour(channel.colour));
    let has_entries = !view.console().has_flat_tables();
    let kinds = [
        (slot_colour(StepKind::Data, example), "Data, by channel", true),
        (slot_colour(StepKind::Header, example), "Header or pointer", has_entries),
        (slot_colour(StepKind::Count, example), "Counting a line", has_entries),
        (theme::NEUTRAL, "Overhead", true),
        (GENERAL_DMA, "General DMA", true),
        (drawn, "Picture", true),
        (vblank, "V-blank", true),
        (refresh, "DRAM refresh", !view.trace().timing.refresh.is_empty()),
    ];
    let kinds = kinds.into_iter().filter(|&(.., applies)| applies).map(|(colour, name, _)| (colour, name.to_owned()));
    let routines = spans.iter().map(|span| (span.colour, format!("{} routine, {:.1} lines", span.name, span.lines)));
    for (colour, name) in routines.chain(kinds) {
        ui.horizontal(|ui| {
            let swatch = ui.allocate_space(vec2(14.0, 10.0)).1;
            ui.painter().rect_filled(swatch, 2.0, colour);
            ui.small(name);
        });
    }
}
