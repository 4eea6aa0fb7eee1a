//! Finds the spans in which each row crosses a window shape. A pixel is inside the shape if its centre is.

use std::ops::Range;

use super::{Shape, Window, Windows};
use crate::effects::{LineValues, nearest_i16};
use crate::files::mask::Mask;

impl Window {
    /// Returns two spans of pixels for each row, one for each window that the shape can use.
    pub(super) fn spans_at(
        &self,
        lines: &LineValues<'_>,
        [centre_x, centre_y]: [f32; 2],
        width: usize,
    ) -> Vec<[Range<u32>; 2]> {
        let at = |param: &crate::keyframes::Param| param.at(lines.frame);

        let half_width = at(&self.half_width);
        let half_height = if self.shape == Shape::Circle { half_width } else { at(&self.half_height) };
        let hole = if self.windows == Windows::Both { at(&self.hole).clamp(0.0, 1.0) } else { 0.0 };
        let corners: Vec<[f32; 2]> = self.corners.iter().map(|corner| corner.each_ref().map(at)).collect();
        let mask = self.mask.as_ref().and_then(|source| lines.scene.masks.get(source));
        let pixel = |x: f32| nearest_i16(centre_x + x).clamp(0, width as i32) as u32;
        // The half width of a circle, ellipse or rectangle at `y`, after scaling the shape by `scale`.
        let reach = |y: f32, scale: f32| {
            let share = if self.shape == Shape::Rectangle {
                scale
            } else {
                (scale * scale - (y / half_height).powi(2)).max(0.0).sqrt()
            };
            share * half_width.max(0.0)
        };
        let heights = || corners.iter().map(|corner| corner[1]);
        let polygon_rows = heights().fold(f32::MAX, f32::min)..heights().fold(f32::MIN, f32::max);
        let mut crossings = Vec::new();
        let mut rows = vec![[0..0, 0..0]; lines.height];
        for (row, spans) in (0_u16..).zip(&mut rows) {
            let y = f32::from(row) + 0.5 - centre_y;
            crossings.clear();
            match (self.shape, mask) {
                (Shape::Polygon, _) if !polygon_rows.contains(&y) => continue,
                (Shape::Polygon, _) => polygon_crossings(&corners, y, &mut crossings),
                _ if y.abs() >= half_height => continue,
                (Shape::Mask, Some(mask)) => mask_crossings(mask, [half_width, half_height], y, &mut crossings),
                _ if y.abs() < half_height * hole => {
                    crossings.extend([-reach(y, 1.0), -reach(y, hole), reach(y, hole), reach(y, 1.0)]);
                }
                _ => {
                    let span = pixel(-reach(y, 1.0))..pixel(reach(y, 1.0));
                    spans[0] = if span.is_empty() { 0..0 } else { span };
                    continue;
                }
            }
            crossings.sort_unstable_by(f32::total_cmp);
            let inside = crossings.as_chunks().0.iter().map(|&[left, right]| pixel(left)..pixel(right));
            *spans = merge_spans(inside, self.windows == Windows::Both);
        }
        rows
    }
}

/// Merges spans until the windows can show them: fills every gap, or with `keep_a_gap` every gap but the widest.
fn merge_spans(spans: impl Iterator<Item = Range<u32>>, keep_a_gap: bool) -> [Range<u32>; 2] {
    let mut spans = spans.filter(|span| !span.is_empty());
    let mut whole = spans.next().unwrap_or_default();
    let mut widest: Option<Range<u32>> = None;
    for span in spans {
        let gap = whole.end..span.start;
        if keep_a_gap && widest.as_ref().is_none_or(|widest| gap.len() >= widest.len()) {
            widest = Some(gap);
        }
        whole.end = span.end;
    }
    match widest {
        Some(gap) => [whole.start..gap.start, gap.end..whole.end],
        None => [whole, 0..0],
    }
}

fn polygon_crossings(corners: &[[f32; 2]], y: f32, crossings: &mut Vec<f32>) {
    let edges = corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(from, to)| (from[1] <= y) != (to[1] <= y));
    crossings.extend(edges.map(|(from, to)| from[0] + (to[0] - from[0]) * (y - from[1]) / (to[1] - from[1])));
}

fn mask_crossings(mask: &Mask, [half_width, half_height]: [f32; 2], y: f32, crossings: &mut Vec<f32>) {
    let rows = mask.edges.len();
    let edges = &mask.edges[(((y / half_height + 1.0) / 2.0 * rows as f32) as usize).min(rows - 1)];
    crossings.extend(edges.iter().map(|&x| (2.0 * f32::from(x) / mask.width as f32 - 1.0) * half_width));
}
