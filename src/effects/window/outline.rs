//! Where each line crosses a shape. A pixel is inside if its centre is.

use std::ops::Range;

use super::{Shape, Window, Windows};
use crate::effects::{LineValues, nearest};
use crate::files::image::Image;

impl Window {
    /// For each row, the pixels of the first window that the shape uses, and of the second.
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
        let mask = self.mask.as_ref().and_then(|source| lines.scene.images.get(source));
        let mut crossings = Vec::new();
        let row_spans = |row: usize| {
            let y = row as f32 + 0.5 - centre_y;
            crossings.clear();
            match (self.shape, mask) {
                (Shape::Polygon, _) => polygon_crossings(&corners, y, &mut crossings),
                (Shape::Mask, Some(image)) => mask_crossings(image, [half_width, half_height], y, &mut crossings),
                (shape, _) => {
                    for scale in [1.0, hole].into_iter().filter(|scale| y.abs() < half_height * scale) {
                        let reach = if shape == Shape::Rectangle {
                            scale
                        } else {
                            (scale * scale - (y / half_height).powi(2)).max(0.0).sqrt()
                        };
                        crossings.extend([-reach, reach].map(|side| side * half_width.max(0.0)));
                    }
                }
            }
            crossings.sort_by(f32::total_cmp);
            let pixel = |x: f32| nearest(centre_x + x).clamp(0, width as i32) as u32;
            let spans =
                crossings.chunks_exact(2).map(|pair| pixel(pair[0])..pixel(pair[1])).filter(|span| !span.is_empty());
            fit(spans, self.windows == Windows::Both)
        };
        (0..lines.height).map(row_spans).collect()
    }
}

/// Closes all gaps between spans, or all but the widest.
fn fit(spans: impl Iterator<Item = Range<u32>> + Clone, keep_a_gap: bool) -> [Range<u32>; 2] {
    let (Some(first), Some(last)) = (spans.clone().next(), spans.clone().last()) else { return [0..0, 0..0] };
    let gaps = spans.clone().zip(spans.skip(1)).map(|(left, right)| left.end..right.start);
    match gaps.max_by_key(Range::len).filter(|_| keep_a_gap) {
        Some(gap) => [first.start..gap.start, gap.end..last.end],
        None => [first.start..last.end, 0..0],
    }
}

fn polygon_crossings(corners: &[[f32; 2]], y: f32, crossings: &mut Vec<f32>) {
    let edges = corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(from, to)| (from[1] <= y) != (to[1] <= y));
    crossings.extend(edges.map(|(from, to)| from[0] + (to[0] - from[0]) * (y - from[1]) / (to[1] - from[1])));
}

fn mask_crossings(image: &Image, [half_width, half_height]: [f32; 2], y: f32, crossings: &mut Vec<f32>) {
    if y.abs() >= half_height {
        return;
    }
    let row = (((y / half_height + 1.0) / 2.0 * image.height as f32) as usize).min(image.height - 1);
    let inside = |x: usize| {
        x < image.width
            && matches!(image.pixel(x, row), [red, green, blue, 128..=255] if red.max(green).max(blue) >= 128)
    };
    let edges = (0..=image.width).filter(|&x| inside(x) != inside(x.wrapping_sub(1)));
    crossings.extend(edges.map(|x| (2.0 * x as f32 / image.width as f32 - 1.0) * half_width));
}
