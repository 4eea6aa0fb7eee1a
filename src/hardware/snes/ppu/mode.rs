//! BGMODE: the backgrounds that each mode has, and their front-to-back order.

use super::Layers;

/// The bits per pixel of each background of a mode.
pub fn layer_depths(mode: u8) -> &'static [u8] {
    const DEPTHS: [&[u8]; 8] = [&[2, 2, 2, 2], &[4, 4, 2], &[4, 4], &[8, 4], &[8, 2], &[4, 2], &[4], &[8]];
    DEPTHS[usize::from(mode & 7)]
}

#[derive(Debug, Clone, Copy)]
pub struct Mode {
    pub number: u8,
    bg3_in_front: bool,
    pub(super) large_tiles: Layers,
}

impl Mode {
    pub fn new(bgmode: u8) -> Self {
        Self { number: bgmode & 7, bg3_in_front: bgmode & 8 != 0, large_tiles: Layers(bgmode >> 4) }
    }

    pub fn depths(self) -> &'static [u8] {
        layer_depths(self.number)
    }

    pub fn is_hires(self) -> bool {
        matches!(self.number, 5 | 6)
    }

    pub fn has_offset_per_tile(self) -> bool {
        matches!(self.number, 2 | 4 | 6)
    }

    /// The z-order of each sprite priority. Higher is nearer the front, and the backgrounds fit in the gaps.
    pub const SPRITE_Z_ORDERS: [u8; 4] = [3, 6, 9, 12];

    /// The z-orders of a background's low-priority and high-priority tiles.
    pub fn z_orders(self, layer: usize) -> [u8; 2] {
        match (self.number, layer) {
            (1, 2) if self.bg3_in_front => [2, 13],
            (0 | 1, _) => [[8, 11], [7, 10], [2, 5], [1, 4]][layer],
            (7, 0) => [4, 4],
            (_, 0) => [4, 10],
            _ => [1, 7],
        }
    }
}
