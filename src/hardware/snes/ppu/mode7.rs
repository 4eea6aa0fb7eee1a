//! Draws Mode 7: a single plane of 1024x1024 pixels, transformed by a matrix.

use super::screen::Rank;
use super::vram::Vram;
use super::{Ppu, Settings, WIDTH};
use crate::hardware::drawing::plane::{Walk, fill_coordinates};

/// M7SEL's choice of what is drawn beyond the edges of the plane.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Outside {
    #[default]
    Wrap,
    Transparent,
    TileZero,
}

#[derive(Debug, Clone, Default)]
pub struct Mode7 {
    /// A, B, C and D.
    pub matrix: [i16; 4],
    pub centre: [i16; 2],
    pub scroll: [i16; 2],
    pub previous_byte: u8,
    flip_x: bool,
    flip_y: bool,
    outside: Outside,
}

impl Mode7 {
    /// Writes M7SEL.
    pub fn select(&mut self, value: u8) {
        (self.flip_x, self.flip_y) = (value & 1 != 0, value & 2 != 0);
        self.outside = [Outside::Wrap, Outside::Wrap, Outside::Transparent, Outside::TileZero][usize::from(value >> 6)];
    }

    /// Combines a written byte with the previous one into a word. All the Mode 7 registers share this latch.
    pub fn latch(&mut self, value: u8) -> i16 {
        i16::from_le_bytes([std::mem::replace(&mut self.previous_byte, value), value])
    }

    /// The result that `$2134` to `$2136` return: M7A times the high byte of M7B.
    pub fn product(&self) -> i32 {
        i32::from(self.matrix[0]) * i32::from(self.matrix[1] >> 8)
    }

    fn walk(&self, line: usize) -> Walk {
        let thirteen_bits = |value: i16| i32::from(value << 3 >> 3);
        let centre = self.centre.map(thirteen_bits);
        let [u, v] = [0, 1].map(|axis| {
            let distance = thirteen_bits(self.scroll[axis]) - centre[axis];
            (distance & 1023) - if distance & 0x2000 != 0 { 1024 } else { 0 }
        });
        let y = i32::from(if self.flip_y { !(line as u8) } else { line as u8 });
        let [a, b, c, d] = self.matrix.map(i32::from);
        // The multiplier drops the low six bits of each product.
        let origin = |across: i32, down: i32, centre: i32| {
            ((across * u) & !63) + ((down * v) & !63) + ((down * y) & !63) + 256 * centre
        };
        let start = [origin(a, b, centre[0]), origin(c, d, centre[1])];
        if self.flip_x {
            Walk { start: [start[0] + 255 * a, start[1] + 255 * c], step: [-a, -c] }
        } else {
            Walk { start, step: [a, c] }
        }
    }

    pub fn tile_at(&self, vram: &Vram, line: usize, x: usize) -> u16 {
        let walk = self.walk(line);
        if self.outside == Outside::TileZero && !walk.inside([1024; 2]).contains(&x) {
            return 0;
        }
        let [across, down] = walk.tile_at(x).map(|tile| tile % 128);
        vram.word(128 * down + across) & 0xFF
    }

    #[inline(never)]
    fn draw(&self, vram: &Vram, line: usize, colours: &mut [u8; WIDTH]) {
        let walk = self.walk(line);
        let mut coordinates = [[0; WIDTH]; 2];
        fill_coordinates(walk, &mut coordinates, |x, y| (y << 4 & 0x3F80 | x >> 3 & 0x7F, y << 3 & 0x38 | x & 7));
        let [cells, tile_offsets] = &coordinates;
        for (group, colours) in colours.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            for (x, colour) in (8 * group..).zip(colours) {
                *colour = vram.plane_pixel(cells[x], tile_offsets[x]);
            }
        }
        if self.outside == Outside::Wrap {
            return;
        }
        let inside = walk.inside([1024; 2]);
        for x in (0..inside.start).chain(inside.end..WIDTH) {
            colours[x] = if self.outside == Outside::TileZero { vram.first_tile_pixel(tile_offsets[x]) } else { 0 };
        }
    }
}

impl Ppu {
    /// Draws BG1. With EXTBG, also draws the same pixels as BG2, using their top bit as the priority.
    pub(super) fn draw_mode7(&mut self, line: u16) {
        for layer in 0..1 + usize::from(self.settings.contains(Settings::EXTBG)) {
            if !self.is_shown(layer) {
                continue;
            }
            let colours = &mut self.layer.colours.as_chunks_mut::<WIDTH>().0[0];
            self.mode7.draw(&self.vram, self.mosaic.line(0, line), colours);
            let [low, high] =
                self.mode.z_orders(layer).map(|z_order| Rank::new(z_order, self.math.layers.has(layer)).0);
            let opaque_bits = if layer == 0 { 0xFF } else { 0x7F };
            let ranks = &mut self.layer.ranks[..WIDTH];
            if layer == 0 {
                ranks.fill(low);
            } else {
                for (colour, rank) in colours.iter_mut().zip(ranks) {
                    *rank = if *colour & 0x80 == 0 { low } else { high };
                    *colour &= opaque_bits;
                }
            }
            if self.mosaic.layers.has(layer) {
                self.layer.apply_mosaic(0, WIDTH, self.mosaic.size);
            }
            self.add_layer(layer, 0, opaque_bits);
        }
    }
}
