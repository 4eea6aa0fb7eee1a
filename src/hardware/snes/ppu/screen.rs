//! The main screen and the subscreen, which each track the frontmost pixel so far as layers are added to a line.

use multiversion::multiversion;

use super::window::{Mask, Windows};
use super::{Layers, WIDTH};
use crate::hardware::drawing::mask_if;

/// A pixel's attributes, packed so that the pixel with the greater rank is in front.
///
/// ```text
/// 7 6 5 4   3      2 1 0
/// z-order   math   the tile's palette, which direct colour needs
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rank(pub u8);

impl Rank {
    pub const NONE: Self = Self(0);
    pub const MATH: u8 = 8;

    pub fn new(z_order: u8, math: bool) -> Self {
        Self(z_order << 4 | if math { Self::MATH } else { 0 })
    }

    pub fn z_order(self) -> u8 {
        self.0 >> 4
    }

    pub fn palette(self) -> u8 {
        self.0 & 7
    }
}

/// One line of one layer, with room for a hires line and for a tile that is partly scrolled off the screen.
#[repr(align(64))]
#[derive(Clone)]
pub struct LayerLine {
    pub colours: [u8; Self::LENGTH],
    pub ranks: [u8; Self::LENGTH],
}

/// Borrowed palette indices and ranks for one line of a layer.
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

    /// Returns every second pixel from `start`, which is one screen's half of a hires line.
    pub fn every_second_pixel(&self, start: usize) -> Self {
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

    /// Starts a line by filling it with the backdrop. If the screen is not `needed`, nothing is drawn on it.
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

    /// Merges a layer into the screen, if the screen shows it. A pixel is transparent if its palette index has none of
    /// `opaque_bits`.
    #[inline(always)]
    pub fn add_layer(&mut self, layer: usize, pixels: Pixels<'_>, opaque_bits: u8, windows: &Windows) {
        if !self.shows(layer) {
            return;
        }
        let (colours, ranks) = (&pixels.colours.as_chunks().0[0], &pixels.ranks.as_chunks().0[0]);
        match if self.windowed.has(layer) { windows.covers_whole_line(layer) } else { Some(false) } {
            Some(true) => {}
            Some(false) => merge_all(self, colours, ranks, opaque_bits),
            None => merge_outside_windows(self, colours, ranks, opaque_bits, &windows.mask(layer)),
        }
    }

    /// Keeps the pixel of higher rank in each column. A new pixel counts only if it has one of `visible_bits(x)`.
    #[inline(always)]
    fn merge(&mut self, colours: &[u8; WIDTH], ranks: &[u8; WIDTH], visible_bits: impl Fn(usize) -> u8) {
        for x in 0..WIDTH {
            let rank = ranks[x] & mask_if::<u8>(colours[x] & visible_bits(x) != 0);
            let keep: u8 = mask_if(self.ranks[x] >= rank);
            self.colours[x] = self.colours[x] & keep | colours[x] & !keep;
            self.ranks[x] = self.ranks[x].max(rank);
        }
    }
}

#[inline(always)]
pub fn add_to_both(screens: [&mut Screen; 2], layer: usize, pixels: Pixels<'_>, opaque_bits: u8, windows: &Windows) {
    for screen in screens {
        screen.add_layer(layer, pixels, opaque_bits, windows);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn merge_all(screen: &mut Screen, colours: &[u8; WIDTH], ranks: &[u8; WIDTH], opaque_bits: u8) {
    screen.merge(colours, ranks, |_| opaque_bits);
}

#[multiversion(targets("x86_64+avx2"))]
fn merge_outside_windows(
    screen: &mut Screen,
    colours: &[u8; WIDTH],
    ranks: &[u8; WIDTH],
    opaque_bits: u8,
    hidden: &Mask,
) {
    screen.merge(colours, ranks, |x| opaque_bits & !hidden[x]);
}
