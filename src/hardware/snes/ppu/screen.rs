//! The main screen and the subscreen: for each pixel, the layer that is in front so far.

use multiversion::multiversion;

use super::window::{Mask, Windows};
use super::{Layers, WIDTH};
use crate::hardware::drawing::all_if;

/// Everything about a pixel but its palette index. The greater rank is in front.
///
/// ```text
/// 7 6 5 4   3      2 1 0
/// height    math   the tile's palette, which direct colour needs
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rank(pub u8);

impl Rank {
    pub const NONE: Self = Self(0);
    pub const MATH: u8 = 8;

    pub fn new(height: u8, math: bool) -> Self {
        Self(height << 4 | if math { Self::MATH } else { 0 })
    }

    pub fn height(self) -> u8 {
        self.0 >> 4
    }

    pub fn palette(self) -> u8 {
        self.0 & 7
    }
}

/// One line of one layer. It has room for a hires line, and for the tile that scrolling half hides.
#[repr(align(64))]
#[derive(Clone)]
pub struct LayerLine {
    pub colours: [u8; Self::LENGTH],
    pub ranks: [u8; Self::LENGTH],
}

#[derive(Clone, Copy)]
pub struct Pixels<'a> {
    pub colours: &'a [u8],
    pub ranks: &'a [u8],
}

impl LayerLine {
    const LENGTH: usize = 2 * WIDTH + 64;

    pub fn new() -> Self {
        Self { colours: [0; Self::LENGTH], ranks: [0; Self::LENGTH] }
    }

    pub fn pixels(&self, start: usize) -> Pixels<'_> {
        Pixels { colours: &self.colours[start..][..WIDTH], ranks: &self.ranks[start..][..WIDTH] }
    }

    /// Makes each block of `size` pixels repeat its first.
    pub fn apply_mosaic(&mut self, start: usize, width: usize, size: usize) {
        for plane in [&mut self.colours, &mut self.ranks] {
            plane[start..][..width].chunks_mut(size).for_each(|block| block.fill(block[0]));
        }
    }

    /// Every other pixel of a hires line.
    pub fn alternate(&self, start: usize) -> Self {
        let mut half = Self::new();
        for x in 0..WIDTH {
            (half.colours[x], half.ranks[x]) = (self.colours[start + 2 * x], self.ranks[start + 2 * x]);
        }
        half
    }
}

#[repr(align(64))]
#[derive(Clone)]
pub struct Screen {
    pub colours: [u8; WIDTH],
    pub ranks: [u8; WIDTH],
    /// TM or TS.
    pub(super) layers: Layers,
    /// TMW or TSW.
    pub(super) windowed: Layers,
    needed: bool,
}

impl Screen {
    pub fn new() -> Self {
        Self { colours: [0; WIDTH], ranks: [0; WIDTH], layers: Layers(0), windowed: Layers(0), needed: false }
    }

    /// Starts a line with the backdrop, unless nothing will look at this screen.
    pub fn clear(&mut self, needed: bool, backdrop: Rank) {
        self.needed = needed;
        if needed {
            self.colours.fill(0);
            self.ranks.fill(backdrop.0);
        }
    }

    pub fn shows(&self, layer: usize) -> bool {
        self.needed && self.layers.has(layer)
    }

    /// A pixel is transparent if its colour has none of `opaque_bits`.
    #[inline(always)]
    pub fn stack(&mut self, layer: usize, pixels: Pixels<'_>, opaque_bits: u8, windows: &Windows) {
        if !self.shows(layer) {
            return;
        }
        let (colours, ranks) = (&pixels.colours.as_chunks().0[0], &pixels.ranks.as_chunks().0[0]);
        if self.windowed.has(layer) && windows.is_used_by(layer) {
            merge(self, colours, ranks, opaque_bits, &windows.mask(layer));
        } else {
            merge(self, colours, ranks, opaque_bits, &[0; WIDTH]);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn merge(screen: &mut Screen, colours: &[u8; WIDTH], ranks: &[u8; WIDTH], opaque_bits: u8, hidden: &Mask) {
    for x in 0..WIDTH {
        let rank = ranks[x] & all_if::<u8>(colours[x] & opaque_bits & !hidden[x] != 0);
        let keep: u8 = all_if(screen.ranks[x] >= rank);
        screen.colours[x] = screen.colours[x] & keep | colours[x] & !keep;
        screen.ranks[x] = screen.ranks[x].max(rank);
    }
}
