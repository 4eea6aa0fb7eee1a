//! Colours, and the picture that a console outputs.

use crate::files::image::Image;

/// A 15-bit colour: red in bits 0-4, green in 5-9, blue in 10-14.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub struct Colour(pub u16);

impl Colour {
    pub const WHITE: Self = Self(0x7FFF);

    pub fn from_components([red, green, blue]: [u8; 3]) -> Self {
        Self(u16::from(red & 31) | u16::from(green & 31) << 5 | u16::from(blue & 31) << 10)
    }

    pub fn components(self) -> [u8; 3] {
        [0, 5, 10].map(|shift| (self.0 >> shift) as u8 & 31)
    }

    /// Converts a 24-bit colour that was typed or read from a file. Dropping the low bits undoes both of the usual ways
    /// of widening five bits to eight, so `F8E0A0` and `FFE7A5` give the same colour.
    pub fn from_rgb(rgb: [u8; 3]) -> Self {
        Self::from_components(rgb.map(|component| component >> 3))
    }

    /// Rounds a 24-bit colour to the nearest 15-bit one. Use this for calculated colours, such as an effect's.
    pub fn nearest(rgb: [u8; 3]) -> Self {
        Self::from_components(rgb.map(|component| ((u16::from(component) * 31 + 127) / 255) as u8))
    }

    pub fn rgb(self) -> [u8; 3] {
        self.components().map(|component| component << 3 | component >> 2)
    }
}

/// One frame as the console shows it. The DS's upper screen is placed above its lower one.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Picture {
    width: usize,
    pixels: Vec<u16>,
}

impl Picture {
    pub(super) fn new(width: usize, height: usize) -> Self {
        Self { width, pixels: vec![0; width * height] }
    }

    /// The width in pixels: 512 on the SNES if any line is hires.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The height in pixels.
    pub fn height(&self) -> usize {
        self.pixels.len().checked_div(self.width).unwrap_or_default()
    }

    /// The pixels row by row, with red in bits 0-4, green in 5-9 and blue in 10-14.
    pub fn pixels(&self) -> &[u16] {
        &self.pixels
    }

    /// Appends a row. If it differs in width from the earlier rows, the narrower rows have their pixels doubled.
    pub(super) fn push_row(&mut self, row: &[u16]) {
        let doubled = |pixels: &[u16]| pixels.iter().flat_map(|&pixel| [pixel; 2]).collect::<Vec<_>>();
        if row.len() > self.width {
            *self = Self { width: row.len(), pixels: doubled(&self.pixels) };
        }
        if row.len() < self.width { self.pixels.extend(doubled(row)) } else { self.pixels.extend_from_slice(row) }
    }

    /// Like [`Self::push_row`], but `draw` fills the row in place, which avoids a copy unless the picture is hires.
    #[inline(always)]
    pub(super) fn draw_row<const WIDTH: usize>(&mut self, draw: impl FnOnce(&mut [u16; WIDTH])) {
        let start = self.pixels.len();
        self.pixels.resize(start + WIDTH, 0);
        draw(&mut self.pixels[start..].as_chunks_mut().0[0]);
        if self.width != WIDTH {
            let row = self.pixels.split_off(start);
            self.push_row(&row);
        }
    }

    pub(super) fn reserve_rows(&mut self, rows: usize) {
        self.pixels.reserve(rows * self.width);
    }

    pub(super) fn row_mut(&mut self, row: usize) -> &mut [u16] {
        &mut self.pixels[row * self.width..][..self.width]
    }

    pub(crate) fn to_image(&self) -> Image {
        let opaque = |[red, green, blue]: [u8; 3]| [red, green, blue, 255];
        let pixels = self.pixels.iter().map(|&pixel| opaque(Colour(pixel).rgb())).collect();
        Image { width: self.width, height: self.height(), pixels }
    }
}
