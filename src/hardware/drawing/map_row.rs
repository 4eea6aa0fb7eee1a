//! A row of a tile map, decoded once for the eight lines that it serves.

use std::ops::Range;

use super::splat;

/// The widest map has 64 tiles of 16 pixels.
const MOST_SLIVERS: usize = 128;

/// Eight pixels across of one tile.
#[derive(Clone, Copy)]
pub struct Sliver {
    /// The number of the tile's top row among all rows of all tiles: a multiple of eight.
    pub first_row: u32,
    pub flip_x: bool,
    pub flip_y: bool,
    /// Of its palette.
    pub first_colour: u8,
}

impl Sliver {
    /// With a line from 0 to 7 XORed in, this is the number of the row to draw.
    #[inline(always)]
    fn start(self) -> u32 {
        self.first_row | if self.flip_y { 7 } else { 0 }
    }

    /// `row` gives a tile's row by its number, with a byte for each pixel.
    pub fn pixels(self, line: usize, row: impl Fn(u32) -> u64) -> [u8; 8] {
        let pixels = row(self.start() ^ line as u32) | splat(self.first_colour);
        if self.flip_x { pixels.to_be_bytes() } else { pixels.to_le_bytes() }
    }
}

/// `Source` is all that its slivers depend on.
pub struct MapRow<Source> {
    source: Option<Source>,
    width: usize,
    starts: [u32; MOST_SLIVERS],
    first_colours: [u64; MOST_SLIVERS],
    flips: [bool; MOST_SLIVERS],
    has_flips: bool,
    is_blank: bool,
}

impl<Source: PartialEq> MapRow<Source> {
    pub const MOST_SLIVERS: usize = MOST_SLIVERS;

    pub fn new() -> Self {
        Self {
            source: None,
            width: 0,
            starts: [0; MOST_SLIVERS],
            first_colours: [0; MOST_SLIVERS],
            flips: [false; MOST_SLIVERS],
            has_flips: false,
            is_blank: true,
        }
    }

    /// For when video memory has changed.
    pub fn forget(&mut self) {
        self.source = None;
    }

    /// Decodes `width` slivers, unless those of `source` are here already.
    #[inline(always)]
    pub fn decode(
        &mut self,
        source: Source,
        width: usize,
        mut sliver: impl FnMut(usize) -> Sliver,
        row: impl Fn(u32) -> u64,
    ) {
        if self.source.as_ref() == Some(&source) {
            return;
        }
        self.source = Some(source);
        self.width = width.min(MOST_SLIVERS);
        for x in 0..self.width {
            let sliver = sliver(x);
            self.starts[x] = sliver.start();
            self.first_colours[x] = splat(sliver.first_colour);
            self.flips[x] = sliver.flip_x;
        }
        self.has_flips = self.flips[..self.width].contains(&true);
        let mut tiles = self.starts[..self.width].chunk_by(|start, next| start == next);
        self.is_blank = tiles.all(|run| (0..8).all(|line| row(run[0] ^ line) == 0));
    }

    /// Whether every pixel of all eight lines is transparent.
    pub fn is_blank(&self) -> bool {
        self.is_blank
    }

    /// The slivers that `count` of them from `first` on come to as the map wraps, each stretch with how many are before it.
    #[inline(always)]
    pub fn stretches(&self, first: usize, count: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
        let mut done = 0;
        std::iter::from_fn(move || {
            let (before, start) = (done, (first + done) & (self.width - 1));
            done = count.min(done + self.width - start);
            (before < count).then_some((before, start..start + done - before))
        })
    }

    /// Fills `out` with one of the eight lines, from sliver `first` on.
    #[inline(always)]
    pub fn draw(&self, line: usize, first: usize, out: &mut [[u8; 8]], row: impl Fn(u32) -> u64) {
        for (before, slivers) in self.stretches(first, out.len()) {
            let out = &mut out[before..][..slivers.len()];
            let tiles = self.starts[slivers.clone()].iter().zip(&self.first_colours[slivers.clone()]);
            for (pixels, (start, first_colour)) in out.iter_mut().zip(tiles) {
                *pixels = (row(start ^ line as u32) | first_colour).to_le_bytes();
            }
            if self.has_flips {
                for (pixels, _) in out.iter_mut().zip(&self.flips[slivers]).filter(|(_, flips)| **flips) {
                    *pixels = u64::from_le_bytes(*pixels).to_be_bytes();
                }
            }
        }
    }
}
