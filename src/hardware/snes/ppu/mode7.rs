//! Mode 7: one plane of 1024x1024 pixels, seen through a matrix.

use super::screen::Rank;
use super::vram::Vram;
use super::{Ppu, Settings, WIDTH};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Outside {
    #[default]
    Wrap,
    Transparent,
    TileZero,
}

#[derive(Debug, Default)]
pub struct Mode7 {
    /// A, B, C and D.
    pub matrix: [i16; 4],
    pub centre: [i16; 2],
    pub scroll: [i16; 2],
    previous_byte: u8,
    flip_x: bool,
    flip_y: bool,
    outside: Outside,
}

impl Mode7 {
    pub fn select(&mut self, value: u8) {
        (self.flip_x, self.flip_y) = (value & 1 != 0, value & 2 != 0);
        self.outside = [Outside::Wrap, Outside::Wrap, Outside::Transparent, Outside::TileZero][usize::from(value >> 6)];
    }

    /// The word that a write makes, with the one latch that all the Mode 7 registers share.
    pub fn latch(&mut self, value: u8) -> i16 {
        i16::from_le_bytes([std::mem::replace(&mut self.previous_byte, value), value])
    }

    pub fn product(&self) -> i32 {
        i32::from(self.matrix[0]) * i32::from(self.matrix[1] >> 8)
    }

    /// Where in the plane a line starts and how far each pixel moves, with eight bits after the point.
    fn walk(&self, line: usize) -> ([i32; 2], [i32; 2]) {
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
        if self.flip_x { ([start[0] + 255 * a, start[1] + 255 * c], [-a, -c]) } else { (start, [a, c]) }
    }

    fn draw(&self, vram: &Vram, line: usize, colours: &mut [u8; WIDTH]) {
        // Addresses first, in a loop that vectorises; then the look-ups, which cannot.
        const OUTSIDE: u16 = 64;
        let ([mut x, mut y], [step_x, step_y]) = self.walk(line);
        let (mut cells, mut dots) = ([0_u16; WIDTH], [0_u16; WIDTH]);
        for (cell, dot) in cells.iter_mut().zip(&mut dots) {
            *cell = (y >> 4 & 0x3F80 | x >> 11 & 0x7F) as u16;
            *dot = (y >> 5 & 0x38 | x >> 8 & 7) as u16 | if (x | y) >> 18 != 0 { OUTSIDE } else { 0 };
            (x, y) = (x + step_x, y + step_y);
        }
        let tile_at = |cell: u16| usize::from(vram.word(cell.into()) & 0xFF);
        let pixel_of = |tile: usize, dot: u16| (vram.word(tile * 64 + usize::from(dot % 64)) >> 8) as u8;
        let pixels = colours.iter_mut().zip(cells.iter().zip(&dots));
        match self.outside {
            Outside::Wrap => pixels.for_each(|(colour, (&cell, &dot))| *colour = pixel_of(tile_at(cell), dot)),
            Outside::Transparent => pixels.for_each(|(colour, (&cell, &dot))| {
                *colour = if dot < OUTSIDE { pixel_of(tile_at(cell), dot) } else { 0 }
            }),
            Outside::TileZero => pixels.for_each(|(colour, (&cell, &dot))| {
                *colour = pixel_of(if dot < OUTSIDE { tile_at(cell) } else { 0 }, dot)
            }),
        }
    }
}

impl Ppu {
    /// BG1, and with EXTBG the same pixels again as BG2, whose top bit is their priority.
    pub(super) fn draw_plane(&mut self, line: u16) {
        for layer in 0..1 + usize::from(self.settings.contains(Settings::EXTBG)) {
            if !self.is_shown(layer) {
                continue;
            }
            let colours = &mut self.layer.colours.as_chunks_mut::<WIDTH>().0[0];
            self.mode7.draw(&self.vram, self.mosaic.line(0, line), colours);
            let [low, high] = self.mode.heights(layer).map(|height| Rank::new(height, self.math.layers.has(layer)).0);
            let opaque_bits = if layer == 0 { 0xFF } else { 0x7F };
            for (colour, rank) in colours.iter_mut().zip(&mut self.layer.ranks) {
                *rank = if *colour & 0x80 == 0 { low } else { high };
                *colour &= opaque_bits;
            }
            if self.mosaic.layers.has(layer) {
                self.layer.apply_mosaic(0, WIDTH, self.mosaic.size);
            }
            self.stack(layer, 0, opaque_bits);
        }
    }
}
