//! A picture as a shape: its light, opaque pixels are inside.

use super::image::{Image, Rgba};

#[derive(Debug)]
pub struct Mask {
    pub width: usize,
    /// For each row, the columns at which the row enters and leaves the shape, alternately.
    pub edges: Vec<Vec<u16>>,
}

impl Mask {
    pub fn of(image: &Image) -> Self {
        let is_inside = |pixel: Option<&Rgba>| matches!(pixel, Some(&[red, green, blue, 128..=255]) if red.max(green).max(blue) >= 128);
        let edges_of = |row: &[Rgba]| {
            let edges = (0..=row.len()).filter(|&x| is_inside(row.get(x)) != is_inside(row.get(x.wrapping_sub(1))));
            edges.map(|x| x as u16).collect()
        };
        Self { width: image.width, edges: image.pixels.chunks(image.width).map(edges_of).collect() }
    }
}
