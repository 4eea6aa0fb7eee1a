//! Plots a register's value on each row as a curve down the screen.

use egui::{Color32, Rect, Ui};
use egui_plot::{Line, PlotBounds, PlotPoints, VLine};

use super::RowAxis;
use crate::hardware::{Field, FieldKind};
use crate::ui::widgets;

/// The values at the left and right edges of a track.
#[derive(Debug, Clone, Copy)]
pub struct Scale {
    pub min: f64,
    pub max: f64,
}

impl Scale {
    /// The space left clear at each side of the track, in points.
    const MARGIN: f32 = 4.0;

    /// Fits a scale to `amounts`. If `is_editable`, it adds headroom so that the user can draw beyond them.
    pub fn of(field: &Field, amounts: impl Iterator<Item = f64>, is_editable: bool) -> Self {
        let (min, max) = amounts.fold((f64::MAX, f64::MIN), |(min, max), amount| (min.min(amount), max.max(amount)));
        if field.kind == FieldKind::Unsigned && field.bits <= 8 {
            return Self { min: 0.0, max: *field.range().end() as f64 };
        }
        let unit: f64 = if field.kind == FieldKind::Fixed && field.bits <= 16 { 1.0 / 16.0 } else { 1.0 };
        let headroom = if is_editable {
            (16.0 * unit).max((max - min) / 4.0).ceil()
        } else if min == max {
            unit
        } else {
            0.0
        };
        let (min, max) = (min - headroom, max + headroom);
        // Extend the scale to include zero, unless zero is so far away that the curve would look flat.
        if min.max(-max) <= max - min { Self { min: min.min(0.0), max: max.max(0.0) } } else { Self { min, max } }
    }

    pub fn amount_at(self, rect: Rect, x: f32) -> f64 {
        let share = egui::remap_clamp(x, rect.x_range().shrink(Self::MARGIN), 0.0..=1.0);
        self.min + (self.max - self.min) * f64::from(share)
    }

    pub fn labels(self) -> [String; 2] {
        let decimals = if self.max.abs().max(self.min.abs()) < 10.0 { 100.0 } else { 1.0 };
        [self.min, self.max].map(|end| ((end * decimals).round() / decimals + 0.0).to_string())
    }
}

/// Draws curves that each have a value for every row.
pub fn curves(ui: &mut Ui, name: &str, rect: Rect, axis: RowAxis, scale: Scale, curves: Vec<(Vec<f64>, Color32)>) {
    let margin = (scale.max - scale.min) * f64::from(Scale::MARGIN / (rect.width() - 2.0 * Scale::MARGIN));
    // A plot's Y rises upwards, so rows are plotted as negative numbers.
    let [top, bottom] = [rect.top(), rect.bottom()].map(|y| -f64::from((y - axis.top) / axis.row_height));
    let zero = ui.visuals().weak_text_color().gamma_multiply(0.6);
    widgets::bare_plot(ui, name, rect, |plot| {
        plot.set_plot_bounds(PlotBounds::from_min_max([scale.min - margin, bottom], [scale.max + margin, top]));
        plot.vline(VLine::new("", 0.0).color(zero).width(1.0).allow_hover(false));
        for (amounts, colour) in curves {
            // A run of equal values is one vertical segment. When zoomed in, so is a single row.
            let inset = if axis.row_height < 4.0 { 0.5 } else { 0.0 };
            let mut points = Vec::new();
            let mut row = 0.0;
            for run in amounts.chunk_by(|first, second| first == second) {
                points.push([run[0], -row - inset]);
                row += run.len() as f64;
                if run.len() > 1 || inset == 0.0 {
                    points.push([run[0], inset - row]);
                }
            }
            // Bands assume a plot along the X axis, and here would fill the space between the vertical segments.
            plot.line(
                Line::new("", PlotPoints::new(points)).color(colour).width(1.5).allow_hover(false).allow_band(false),
            );
        }
    });
}
