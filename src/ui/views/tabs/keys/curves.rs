//! The plot of one part's animated values. Each curve is scaled to fill the height, and the axis labels are the active
//! curve's.

use egui::{Align2, Color32, Pos2, Rect, Stroke, Ui, pos2, vec2};
use egui_plot::{HLine, Line, PlotBounds, PlotPoint, PlotPoints, PlotTransform, VLine};

use super::{colour_of, gestures};
use crate::keyframes::Key;
use crate::ui::editor::{Editor, KeyRow};
use crate::ui::{theme, widgets};

const VALUE_LABELS_WIDTH: f32 = 40.0;
const RULER_HEIGHT: f32 = 14.0;
/// Room around the curves, in points, for the keys and the grips at their edges.
const MARGIN: f32 = 16.0;

/// A curve's values at the bottom and the top of the plot.
#[derive(Clone, Copy)]
struct ValueScale {
    min: f32,
    max: f32,
}

impl ValueScale {
    fn of(row: &KeyRow) -> Self {
        match row.values[0].extremes() {
            _ if row.is_colour() => Self { min: 0.0, max: 255.0 },
            [min, max] if min < max => Self { min, max },
            [only, _] => Self { min: only - only.abs().max(1.0), max: only + only.abs().max(1.0) },
        }
    }

    fn share(self, value: f32) -> f64 {
        ((value - self.min) / (self.max - self.min)).into()
    }
}

/// The plotted curves, with conversions between their frames and values and positions on the screen.
pub struct Curves<'a> {
    /// The active curve is last, so that its keys are drawn on top.
    pub rows: Vec<&'a KeyRow>,
    scales: Vec<ValueScale>,
    transform: PlotTransform,
}

/// Returns the value plotted for a key. For a colour, that is its luma.
fn height_of(row: &KeyRow, key: &Key) -> f32 {
    let weights: &[f32] = if row.is_colour() { &[0.299, 0.587, 0.114] } else { &[1.0] };
    row.values.iter().zip(weights).map(|(value, weight)| weight * value.at_time(key.frame)).sum()
}

impl Curves<'_> {
    fn scale(&self, row: &KeyRow) -> ValueScale {
        let index = self.rows.iter().position(|shown| (shown.part, &shown.name) == (row.part, &row.name));
        index.map_or_else(|| ValueScale::of(row), |index| self.scales[index])
    }

    pub fn position(&self, row: &KeyRow, frame: f32, value: f32) -> Pos2 {
        self.transform.position_from_point(&PlotPoint::new(frame, self.scale(row).share(value)))
    }

    pub fn position_of(&self, row: &KeyRow, key: &Key) -> Pos2 {
        self.position(row, key.frame as f32, height_of(row, key))
    }

    pub fn x(&self, frame: f32) -> f32 {
        self.transform.position_from_point_x(frame.into())
    }

    pub fn frame_at(&self, x: f32) -> f32 {
        self.transform.value_from_position(pos2(x, 0.0)).x as f32
    }

    /// Returns the input that the plotted keys run by, or `None` if they run by time.
    pub fn clock(&self) -> Option<&str> {
        self.rows.last()?.clock()
    }

    /// Moves the preview to the frame, or the input value, nearest to `x`.
    pub fn show_frame_at(&self, editor: &mut Editor, x: f32) {
        editor.set_clock(self.clock(), self.frame_at(x).round() as u32);
    }

    pub fn value_at(&self, row: &KeyRow, y: f32) -> f32 {
        let ValueScale { min, max } = self.scale(row);
        egui::lerp(min..=max, self.transform.value_from_position(pos2(0.0, y)).y as f32)
    }

    /// Like [`Self::value_at`], but rounded to a precision that suits a drag.
    pub fn round_value_at(&self, row: &KeyRow, y: f32) -> f32 {
        let ValueScale { min, max } = self.scale(row);
        let step = 10_f64.powf(f64::from((max - min) / 20.0).log10().floor());
        ((f64::from(self.value_at(row, y)) / step).round() * step) as f32
    }
}

/// Samples a curve from frame 0 to `last`, with its values scaled to between 0 and 1.
fn points(row: &KeyRow, scale: ValueScale, last: u32) -> PlotPoints<'static> {
    const STEPS: usize = 24;
    let point = |frame: f32, value: f32| [frame.into(), scale.share(value)];
    let keys = row.keys();
    let mut points = vec![point(0.0, height_of(row, &keys[0]))];
    for pair in keys.windows(2) {
        let (frames, values) =
            (pair[0].frame as f32..=pair[1].frame as f32, height_of(row, &pair[0])..=height_of(row, &pair[1]));
        let at = |t: f32| point(egui::lerp(frames.clone(), t), egui::lerp(values.clone(), pair[0].easing.apply(t)));
        points.extend((0..=STEPS).map(|step| at(step as f32 / STEPS as f32)));
    }
    let end = &keys[keys.len() - 1];
    points.extend([end.frame, last.max(end.frame)].map(|frame| point(frame as f32, height_of(row, end))));
    points.into()
}

pub fn show(ui: &mut Ui, editor: &mut Editor, rows: &[KeyRow], active: usize) {
    let whole = ui.max_rect();
    let rect = Rect::from_min_max(whole.min + vec2(VALUE_LABELS_WIDTH, 0.0), whole.max - vec2(0.0, RULER_HEIGHT));
    let clock = rows[active].clock();
    let others = rows
        .iter()
        .filter(|row| (row.part, row.clock()) == (rows[active].part, clock) && row.name != rows[active].name);
    let shown: Vec<&KeyRow> = others.chain([&rows[active]]).collect();
    // The axes are fitted to the keys as they were before any current drag, so that they stay still during it.
    let committed = editor.committed_key_rows();
    let before_drag: Vec<&KeyRow> =
        shown.iter().map(|&row| committed.iter().find(|other| other.holds(&row.place(0))).unwrap_or(row)).collect();
    let scales: Vec<ValueScale> = before_drag.iter().map(|row| ValueScale::of(row)).collect();
    let [now, loop_length] = editor.clock(clock);
    let last = before_drag.iter().flat_map(|row| row.keys()).map(|key| key.frame).fold(loop_length.max(1), u32::max);
    let margin = MARGIN * vec2(last as f32, 1.0) / (rect.size() - vec2(2.0, 2.0) * MARGIN).max(vec2(8.0, 8.0));
    let bounds = PlotBounds::from_min_max(
        [-margin.x, -margin.y].map(f64::from),
        [last as f32 + margin.x, 1.0 + margin.y].map(f64::from),
    );
    let frames: Vec<u32> = widgets::ticks(0.0..=last as f32, 48.0 * last as f32 / rect.width()).collect();

    widgets::plot_background(ui, rect);
    let (grid, colour) = (
        ui.visuals().weak_text_color().gamma_multiply(0.18),
        theme::readable(ui, colour_of(editor, rows[active].part)),
    );
    let transform = widgets::bare_plot(ui, "curves", rect, |plot| {
        plot.set_plot_bounds(bounds);
        for &frame in &frames {
            plot.vline(VLine::new("", frame).color(grid).width(1.0).allow_hover(false));
        }
        for share in [0.0, 0.5, 1.0] {
            plot.hline(HLine::new("", share).color(grid).width(1.0).allow_hover(false));
        }
        for (index, (row, &scale)) in shown.iter().zip(&scales).enumerate() {
            let (colour, width) =
                if index + 1 == shown.len() { (colour, 2.0) } else { (colour.gamma_multiply(0.4), 1.0) };
            plot.line(
                Line::new("", points(row, scale, last)).color(colour).width(width).allow_hover(false).allow_band(false),
            );
        }
    });
    let curves = Curves { rows: shown, scales, transform };
    // Shade the frames past the loop's end. They never play, though keys there still affect the curve before them.
    let beyond = rect.with_min_x(curves.x(loop_length as f32 - 0.5));
    ui.painter().rect_filled(beyond, 0.0, theme::NEUTRAL.gamma_multiply(0.2));
    ui.painter().vline(curves.x(now as f32), rect.y_range(), Stroke::new(1.0, ui.visuals().strong_text_color()));
    label(
        ui,
        Rect::from_min_max(pos2(whole.left(), rect.bottom()), pos2(rect.left() + 8.0, whole.bottom())),
        Align2::LEFT_CENTER,
        clock.unwrap_or_default(),
    );
    value_labels(ui, &curves, &rows[active], rect);
    ruler(ui, editor, &curves, &frames, rect.with_min_y(rect.bottom()).with_max_y(whole.bottom()));
    gestures::show(ui, editor, &curves, rect);
}

fn label(ui: &Ui, room: Rect, align: Align2, text: &str) {
    let weak: Color32 = ui.visuals().weak_text_color();
    widgets::fitted_text(ui.painter(), room, align, &[text], &theme::small_number_font(), weak);
}

fn value_labels(ui: &Ui, curves: &Curves<'_>, row: &KeyRow, plot: Rect) {
    let ValueScale { min, max } = curves.scale(row);
    for (value, name) in [(min, "dark"), (max, "light")] {
        let y = curves.position(row, 0.0, value).y;
        let room = Rect::from_x_y_ranges(plot.left() - VALUE_LABELS_WIDTH..=plot.left() - 3.0, y - 6.0..=y + 6.0);
        let number = ((value * 100.0).round() / 100.0 + 0.0).to_string();
        label(ui, room, Align2::RIGHT_CENTER, if row.is_colour() { name } else { &number });
    }
}

fn ruler(ui: &mut Ui, editor: &mut Editor, curves: &Curves<'_>, frames: &[u32], rect: Rect) {
    for &frame in frames {
        let room =
            Rect::from_center_size(pos2(curves.x(frame as f32), rect.center().y), vec2(2.0 * MARGIN, rect.height()));
        label(ui, room, Align2::CENTER_CENTER, &frame.to_string());
    }
    if let Some(pointer) = widgets::area(ui, rect, "Frames").interact_pointer_pos() {
        curves.show_frame_at(editor, pointer.x);
    }
}
