//! Amounts down the screen, as curves.

use egui::{Color32, Rect, Ui};
use egui_plot::{Line, PlotBounds, PlotPoints, VLine};

use super::RowAxis;
use crate::hardware::{Field, FieldKind};
use crate::ui::widgets;

/// The amounts at the left and the right edge of a track.
#[derive(Debug, Clone, Copy)]
pub struct Scale {
    pub least: f64,
    pub most: f64,
}

impl Scale {
    /// So much at each edge is left clear of curves.
    const MARGIN: f32 = 4.0;

    /// `is_drawn_on` leaves room for amounts that the track does not have yet.
    pub fn of(field: &Field, amounts: impl Iterator<Item = f64>, is_drawn_on: bool) -> Self {
        let (least, most) =
            amounts.fold((f64::MAX, f64::MIN), |(least, most), amount| (least.min(amount), most.max(amount)));
        if field.kind == FieldKind::Unsigned && field.bits <= 8 {
            return Self { least: 0.0, most: *field.range().end() as f64 };
        }
        let unit: f64 = if field.kind == FieldKind::Fixed && field.bits <= 16 { 1.0 / 16.0 } else { 1.0 };
        let room = if is_drawn_on {
            (16.0 * unit).max((most - least) / 4.0).ceil()
        } else if least == most {
            unit
        } else {
            0.0
        };
        let (least, most) = (least - room, most + room);
        // Zero is taken in, unless it is so far off that the curve would be flat.
        if least.max(-most) <= most - least {
            Self { least: least.min(0.0), most: most.max(0.0) }
        } else {
            Self { least, most }
        }
    }

    pub fn amount_at(self, rect: Rect, x: f32) -> f64 {
        let share = egui::remap_clamp(x, rect.x_range().shrink(Self::MARGIN), 0.0..=1.0);
        self.least + (self.most - self.least) * f64::from(share)
    }

    pub fn labels(self) -> [String; 2] {
        let decimals = if self.most.abs().max(self.least.abs()) < 10.0 { 100.0 } else { 1.0 };
        [self.least, self.most].map(|end| ((end * decimals).round() / decimals + 0.0).to_string())
    }
}

/// Each curve has an amount for every row.
pub fn curves(ui: &mut Ui, name: &str, rect: Rect, axis: RowAxis, scale: Scale, curves: Vec<(Vec<f64>, Color32)>) {
    let margin = (scale.most - scale.least) * f64::from(Scale::MARGIN / (rect.width() - 2.0 * Scale::MARGIN));
    // A plot's Y rises upwards, so rows are plotted as negative numbers.
    let [top, bottom] = [rect.top(), rect.bottom()].map(|y| -f64::from((y - axis.top) / axis.row_height));
    let zero = ui.visuals().weak_text_color().gamma_multiply(0.6);
    widgets::bare_plot(ui, name, rect, |plot| {
        plot.set_plot_bounds(PlotBounds::from_min_max([scale.least - margin, bottom], [scale.most + margin, top]));
        plot.vline(VLine::new("", 0.0).color(zero).width(1.0).allow_hover(false));
        for (amounts, colour) in curves {
            // A run of equal values is one upright line. Close up, so is a single row.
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
            // Bands are for plots along x: they would fill the space between upright lines.
            plot.line(
                Line::new("", PlotPoints::new(points)).color(colour).width(1.5).allow_hover(false).allow_band(false),
            );
        }
    });
}
