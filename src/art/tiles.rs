//! Cuts a surface into 8x8 tiles, and merges the most alike when there are too many.

use std::collections::HashMap;

use super::surface::{Pixels, TRANSPARENT};
use crate::hardware::Colour;

pub type Tile = [u16; 64];

/// One tilemap entry. `tile` is an index into [`Sheet::tiles`].
#[derive(Debug, Clone, Copy)]
pub struct Cell {
    pub tile: usize,
    pub flip_x: bool,
    pub flip_y: bool,
}

/// A surface as its distinct tiles and a map of them, which is `columns` cells wide.
pub struct Sheet {
    pub columns: usize,
    /// The distinct tiles. Where flips are allowed, a tile and its mirror images are stored once.
    pub tiles: Vec<Tile>,
    pub cells: Vec<Cell>,
}

impl Sheet {
    pub fn cut(pixels: &Pixels, may_flip: bool) -> Self {
        let mut sheet = Self { columns: pixels.width / 8, tiles: Vec::new(), cells: Vec::new() };
        let mut known = HashMap::new();
        for index in 0..pixels.colours.len() / 64 {
            let corner = index / sheet.columns * 8 * pixels.width + index % sheet.columns * 8;
            let plain: Tile = std::array::from_fn(|dot| pixels.colours[corner + dot / 8 * pixels.width + dot % 8]);
            let flips = [0, 0o07, 0o70, 0o77].into_iter().take(if may_flip { 4 } else { 1 });
            let (tile, flip) =
                flips.map(|flip| (std::array::from_fn(|dot| plain[dot ^ flip]), flip)).min().unwrap_or((plain, 0));
            let tile = *known.entry(tile).or_insert_with(|| {
                sheet.tiles.push(tile);
                sheet.tiles.len() - 1
            });
            sheet.cells.push(Cell { tile, flip_x: flip & 0o07 != 0, flip_y: flip & 0o70 != 0 });
        }
        sheet
    }

    /// Reduces the sheet to `count` tiles. It repeatedly keeps the tile whose loss would show most, and then points
    /// every cell at the most similar of the kept tiles.
    pub fn reduce(&mut self, count: usize) {
        let samples: Vec<[i16; 192]> = self.tiles.iter().map(samples).collect();
        let mut uses = vec![0_u64; self.tiles.len()];
        for cell in self.cells.iter() {
            uses[cell.tile] += 1;
        }
        let mut nearest = vec![(u32::MAX, 0); self.tiles.len()];
        let mut kept = Vec::new();
        while let Some(next) = (0..self.tiles.len())
            .max_by_key(|&tile| uses[tile] * u64::from(nearest[tile].0))
            .filter(|_| kept.len() < count)
        {
            for (best, other) in nearest.iter_mut().zip(&samples) {
                let distance = other
                    .iter()
                    .zip(&samples[next])
                    .map(|(&first, &second)| i32::from(first - second).pow(2))
                    .sum::<i32>() as u32;
                *best = (*best).min((distance, kept.len()));
            }
            kept.push(self.tiles[next]);
        }
        for cell in self.cells.iter_mut() {
            cell.tile = nearest[cell.tile].1;
        }
        self.tiles = kept;
    }
}

/// Returns a tile's RGB components, for measuring distances. Transparent pixels lie far from every colour.
fn samples(tile: &Tile) -> [i16; 192] {
    std::array::from_fn(|index| {
        if tile[index / 3] == TRANSPARENT { -32 } else { Colour(tile[index / 3]).components()[index % 3].into() }
    })
}
