//! Coloured bars on the scanline axis. Identical bars on consecutive rows are merged, which leaves far fewer to draw.

use std::ops::Range;

use egui::{Color32, Mesh, Rangef};

use super::RowAxis;

/// Layers of bars, each filled from the top row down. Later layers are drawn over earlier ones.
#[derive(Default)]
pub struct Bars(Vec<Vec<(Rangef, Color32, Range<usize>)>>);

impl Bars {
    pub fn add(&mut self, layer: usize, x: Rangef, row: usize, colour: Color32) {
        self.0.resize_with(self.0.len().max(layer + 1), Vec::new);
        match self.0[layer].last_mut() {
            Some((last_x, last_colour, rows)) if (*last_x, *last_colour, rows.end) == (x, colour, row) => rows.end += 1,
            _ if x.span() > 0.0 => self.0[layer].push((x, colour, row..row + 1)),
            _ => {}
        }
    }

    pub fn mesh(self, axis: RowAxis) -> Mesh {
        let mut mesh = Mesh::default();
        for (x, colour, rows) in self.0.into_iter().flatten() {
            mesh.add_colored_rect(axis.band(x, rows), colour);
        }
        mesh
    }
}
