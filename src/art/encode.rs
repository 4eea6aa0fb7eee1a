//! Encodes tiles and tilemaps in each console's format.

use super::tiles::Sheet;

/// A tile encoding, with its bits per pixel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TileFormat {
    /// The SNES's bit planes.
    Planar(usize),
    /// Packed pixels, as on the GBA and DS, and in Mode 7.
    Linear(usize),
}

impl TileFormat {
    pub fn depth(self) -> usize {
        let (Self::Planar(depth) | Self::Linear(depth)) = self;
        depth
    }

    pub fn tile_bytes(self) -> usize {
        8 * self.depth()
    }

    pub fn tile(self, pixels: &[u8; 64]) -> Vec<u8> {
        let byte = |index: usize| match self {
            Self::Linear(8) => pixels[index],
            Self::Linear(_) => pixels[2 * index] | pixels[2 * index + 1] << 4,
            Self::Planar(_) => {
                let row = index % 16 / 2;
                let plane = index / 16 * 2 + index % 2;
                pixels[8 * row..][..8].iter().fold(0, |bits, pixel| bits << 1 | pixel >> plane & 1)
            }
        };
        (0..self.tile_bytes()).map(byte).collect()
    }

    /// Encodes a tilemap as screens of 32x32 entries, ordered left to right and then downwards.
    pub fn map(self, sheet: &Sheet, first_tile: usize, palette_of_tile: &[usize], in_front: bool) -> Vec<u8> {
        let entry = |index: usize| {
            let screen = index / 1024;
            let across = sheet.columns / 32;
            let cell = sheet.cells
                [(screen / across * 32 + index / 32 % 32) * sheet.columns + screen % across * 32 + index % 32];
            let flips = usize::from(cell.flip_x) | usize::from(cell.flip_y) << 1;
            let palette = palette_of_tile[cell.tile];
            let attributes = match self {
                Self::Planar(_) => flips << 4 | usize::from(in_front) << 3 | palette & 7,
                Self::Linear(_) => palette << 2 | flips,
            };
            (attributes << 10 | (first_tile + cell.tile)) as u16
        };
        (0..sheet.cells.len()).flat_map(|index| entry(index).to_le_bytes()).collect()
    }
}
