//! The whole frame as the beam and the bus spend it: lines down, cycles across.

use egui::{Color32, Mesh, Rect, RichText, Stroke, Ui, Vec2b};
use egui_plot::{Plot, PlotBounds, PlotPoint, PlotTransform};

use super::narrate;
use crate::hardware::{MAX_CHANNELS, Step, StepKind, Trace};
use crate::ui::editor::{Editor, FrameView};
use crate::ui::theme;

const REFRESH: Color32 = Color32::from_rgb(150, 84, 84);
const GENERAL_DMA: Color32 = Color32::from_rgb(220, 160, 96);

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView) {
    let trace = view.trace();
    let timing = &view.trace().timing;
    let width = f64::from(timing.line_cycles);
    let lines = f64::from(timing.lines);
    let cursor = f64::from(timing.line_of_row(editor.selection.cursor).unwrap_or_default());
    let mut bounds = None;
    egui::Panel::right("budget")
        .resizable(false)
        .exact_size(196.0)
        .show_separator_line(false)
        .frame(egui::Frame::NONE)
        .show(ui, |ui| {
            ui.horizontal(|ui| {
                if ui.button("Whole frame").clicked() {
                    bounds = Some(([0.0, 0.0], [width, lines]));
                }
                if ui.button("Cursor").on_hover_text("Zoom in on the H-blank of the cursor's line.").clicked() {
                    bounds = Some(([f64::from(timing.transfer_start) - 24.0, cursor - 4.0], [width, cursor + 5.0]));
                }
            });
            egui::ScrollArea::vertical().show(ui, |ui| budgets(ui, trace));
        });
    let plot = Plot::new(("timeline", timing.lines))
        .invert_y(true)
        .default_x_bounds(0.0, width)
        .default_y_bounds(0.0, lines)
        .set_margin_fraction(egui::Vec2::ZERO);
    let plot = plot
        .width(ui.available_width() - 10.0)
        .show_grid(false)
        .show_x(false)
        .show_y(false)
        .show_background(false)
        .y_axis_min_width(28.0)
        .allow_scroll(false)
        .allow_zoom(Vec2b::TRUE);
    let shown_plot = plot.show(ui, |plot| {
        if let Some((min, max)) = bounds {
            plot.set_plot_bounds(PlotBounds::from_min_max(min, max));
        }
        let wheel = plot.ctx().input(|input| input.smooth_scroll_delta().y);
        if plot.response().hovered() && wheel != 0.0 {
            plot.zoom_bounds_around_hovered(egui::Vec2::splat((wheel / 200.0).exp()));
        }
    });
    let response = shown_plot.response.accessible_name("Timeline");
    let transform = shown_plot.transform;
    paint(ui, view, &transform, cursor);
    let Some(point) = response
        .hover_pos()
        .map(|position| transform.value_from_position(position))
        .filter(|point| (0.0..width).contains(&point.x) && (0.0..lines).contains(&point.y))
    else {
        return;
    };
    let line = point.y as u16;
    let clock = point.x as u32;
    let start = |step: &Step| u32::from(step.line) * timing.line_cycles + step.clock;
    let step = trace.steps.iter().position(|step| {
        (start(step)..start(step) + step.cycles).contains(&(u32::from(line) * timing.line_cycles + clock))
    });
    match step {
        Some(index) if response.clicked() => editor.go_to_step(index),
        None if response.clicked() => editor.select_at(timing.row_of_line(line), None),
        _ => {}
    }
    let what = step.map_or_else(
        || idle_slot(trace, line, clock).to_owned(),
        |index| narrate::sentence(trace.console, &trace.steps[index]),
    );
    response.on_hover_text_at_pointer(format!("Line {line}, cycle {clock}\n{what}"));
}

fn idle_slot(trace: &Trace, line: u16, clock: u32) -> &'static str {
    match () {
        () if trace.timing.refresh.contains(&clock) => "DRAM refresh: everything stops.",
        () if usize::from(line) >= trace.lines.len() => "V-blank: the CPU runs, and video memory is open.",
        () if line < trace.timing.first_picture_line => "The line before the picture: the CPU runs.",
        () if trace.timing.pixels.contains(&clock) => "The picture is drawn, and the CPU runs.",
        () => "H-blank: the CPU runs.",
    }
}

fn paint(ui: &Ui, view: &FrameView, transform: &PlotTransform, cursor: f64) {
    let trace = view.trace();
    let timing = &view.trace().timing;
    let painter = ui.painter_at(*transform.frame());
    let point = |clock: u32, line: u32| transform.position_from_point(&PlotPoint::new(clock, line));
    let mut mesh = Mesh::default();
    mesh.reserve_vertices(4 * trace.steps.len());
    mesh.reserve_triangles(2 * trace.steps.len());
    let mut fill = |clocks: std::ops::Range<u32>, lines: std::ops::Range<u32>, colour: Color32| {
        if clocks.is_empty() {
            return;
        }
        let rect = Rect::from_two_pos(point(clocks.start, lines.start), point(clocks.end, lines.end));
        // Close up, slots stand apart; from afar, none is too small to see.
        let rect = if rect.width() > 5.0 && rect.height() > 5.0 && lines.len() == 1 {
            rect.shrink(0.5)
        } else {
            Rect::from_min_size(rect.min, rect.size().max(egui::Vec2::splat(1.0)))
        };
        if rect.intersects(*transform.frame()) {
            mesh.add_colored_rect(rect, colour);
        }
    };
    let all = u32::from(timing.lines);
    let picture = trace.lines.len() as u32;
    let visuals = ui.visuals();
    fill(0..timing.line_cycles, 0..picture, visuals.extreme_bg_color);
    fill(timing.pixels.clone(), timing.first_picture_line.into()..picture, visuals.widgets.inactive.bg_fill);
    fill(0..timing.line_cycles, picture..all, visuals.selection.bg_fill.gamma_multiply(0.5));
    fill(timing.refresh.clone(), 0..all, REFRESH);
    // From afar, a channel's bytes on a line are one bar, which is far fewer to draw.
    let is_far = point(8, 0).x - point(0, 0).x <= 5.0;
    let is_one_bar = |first: &Step, next: &Step| {
        is_far
            && (first.kind, first.channel, first.line, first.clock + first.cycles)
                == (next.kind, next.channel, next.line, next.clock)
    };
    let channel_colours: [Color32; MAX_CHANNELS] =
        std::array::from_fn(|channel| theme::channel(view, Some(channel as u8)));
    for run in trace.steps.chunk_by(is_one_bar) {
        let step = &run[0];
        let last = &run[run.len() - 1];
        let own = step.channel.map_or(theme::NEUTRAL, |channel| channel_colours[usize::from(channel)]);
        let colour = match step.kind {
            StepKind::Dma => GENERAL_DMA,
            StepKind::Data => own,
            StepKind::Header | StepKind::Pointer => own.lerp_to_gamma(Color32::WHITE, 0.55),
            StepKind::Count => own.gamma_multiply(0.45),
            _ => theme::NEUTRAL,
        };
        // What runs past the end of its line goes on at the start of the next.
        let line = u32::from(step.line);
        let end = last.clock + last.cycles;
        fill(step.clock.min(timing.line_cycles)..end.min(timing.line_cycles), line..line + 1, colour);
        fill(
            step.clock.saturating_sub(timing.line_cycles)..end.saturating_sub(timing.line_cycles),
            (line + 1) % all..(line + 1) % all + 1,
            colour,
        );
    }
    painter.add(mesh);
    let row = Rect::from_two_pos(point(0, cursor as u32), point(timing.line_cycles, cursor as u32 + 1));
    painter.rect_stroke(
        row,
        0.0,
        Stroke::new(1.0, visuals.strong_text_color().gamma_multiply(0.7)),
        egui::StrokeKind::Middle,
    );
    let labels = [
        (timing.pixels.start, 1, "picture"),
        (timing.refresh.end, 1, if timing.refresh.is_empty() { "" } else { "refresh" }),
        (timing.pixels.start, picture, "V-blank"),
    ];
    for (clock, line, name) in labels {
        painter.text(
            point(clock, line) + egui::vec2(4.0, 3.0),
            egui::Align2::LEFT_TOP,
            name,
            theme::small_numbers(),
            visuals.text_color(),
        );
    }
}

fn budgets(ui: &mut Ui, trace: &Trace) {
    let left = trace.cpu_cycles_left();
    let budget = trace.vblank_byte_budget();
    let used = trace.timing.bytes_in(trace.vblank.total());
    let sections = [
        (
            "CPU time left for the game",
            format!("{left} cycles, {:.1}%", 100.0 * f64::from(left) / f64::from(trace.timing.frame_cycles())),
        ),
        ("V-blank DMA, in bytes with overhead", format!("{used} used, {} left", budget.saturating_sub(used))),
    ];
    for (title, text) in sections {
        ui.label(RichText::new(title).small().weak());
        ui.monospace(text);
    }
    ui.add(egui::ProgressBar::new(used as f32 / budget as f32).desired_height(5.0).fill(GENERAL_DMA))
        .accessible_name("V-blank in use");
    ui.add(
        egui::Label::new(
            RichText::new("Scroll to zoom, drag to pan. Bytes are bright, reloads pale and counts dim.").small().weak(),
        )
        .wrap(),
    );
}
