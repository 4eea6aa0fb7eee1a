//! Coloured bars on the scanline axis. A bar that repeats on the next row grows, which leaves far fewer to draw.

use std::ops::Range;

use egui::{Color32, Mesh, Rangef};

use super::RowAxis;

/// Each column is one kind of bar, added from the top down. Later columns are drawn over earlier ones.
#[derive(Default)]
pub struct Bars(Vec<Vec<(Rangef, Color32, Range<usize>)>>);

impl Bars {
    pub fn add(&mut self, column: usize, x: Rangef, row: usize, colour: Color32) {
        self.0.resize_with(self.0.len().max(column + 1), Vec::new);
        match self.0[column].last_mut() {
            Some((last_x, last_colour, rows)) if (*last_x, *last_colour, rows.end) == (x, colour, row) => rows.end += 1,
            _ if x.span() > 0.0 => self.0[column].push((x, colour, row..row + 1)),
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
