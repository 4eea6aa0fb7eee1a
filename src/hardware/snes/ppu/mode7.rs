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
        let (start, step) = self.walk(line);
        let (mut cells, mut dots) = ([0; WIDTH], [0; WIDTH]);
        // Eight pixels on, a position has moved by whole thirty-seconds of a pixel. So five bits of
        // fraction are enough, and with the plane's ten they fit 16-bit lanes.
        let first_eight = |axis: usize| std::array::from_fn(|x| ((start[axis] + x as i32 * step[axis]) >> 3) as u16);
        let (mut across, mut down): ([u16; 8], [u16; 8]) = (first_eight(0), first_eight(1));
        for (cells, dots) in cells.as_chunks_mut::<8>().0.iter_mut().zip(dots.as_chunks_mut::<8>().0) {
            for x in 0..8 {
                cells[x] = down[x] >> 1 & 0x3F80 | across[x] >> 8 & 0x7F;
                dots[x] = down[x] >> 2 & 0x38 | across[x] >> 5 & 7;
                across[x] = across[x].wrapping_add(step[0] as u16);
                down[x] = down[x].wrapping_add(step[1] as u16);
            }
        }
        for x in 0..WIDTH {
            colours[x] = vram.plane_pixel(vram.plane_tile(cells[x]) | dots[x]);
        }
        if self.outside == Outside::Wrap {
            return;
        }
        // A straight line enters the plane once and leaves it once.
        let is_outside = |x: &usize| ((start[0] + *x as i32 * step[0]) | (start[1] + *x as i32 * step[1])) >> 18 != 0;
        let before = (0..WIDTH).take_while(is_outside).count();
        for x in (0..before).chain((before..WIDTH).rev().take_while(is_outside)) {
            colours[x] = if self.outside == Outside::TileZero { vram.plane_pixel(dots[x]) } else { 0 };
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
