//! A row of a tile map, decoded once for the eight lines that it serves.

use super::splat;

/// The widest map has 64 tiles of 16 pixels.
pub const MOST_SLIVERS: usize = 128;
/// A row's slivers, and after them its first ones again, so that a line need not wrap. A hires line has 66.
pub const ROOM: usize = MOST_SLIVERS + 66;

/// Repeats the first `width` items for a line of `count` that starts at the last.
#[inline(always)]
pub fn wrap<T: Copy>(items: &mut [T; ROOM], width: usize, count: usize) {
    for start in (width..width + count - 1).step_by(width) {
        items.copy_within(..width.min(width + count - 1 - start), start);
    }
}

/// Eight pixels across of one tile.
#[derive(Clone, Copy)]
pub struct Sliver {
    /// The number of the tile's top row among all rows of all tiles: a multiple of eight.
    pub first_row: u16,
    pub flip_x: bool,
    pub flip_y: bool,
    /// Of its palette.
    pub first_colour: u8,
}

impl Sliver {
    /// With a line from 0 to 7 XORed in, this is the number of the row to draw.
    #[inline(always)]
    fn start(self) -> u16 {
        self.first_row | if self.flip_y { 7 } else { 0 }
    }

    /// `row` gives a tile's row by its number, with a byte for each pixel.
    pub fn pixels(self, line: usize, row: impl Fn(u16) -> u64) -> [u8; 8] {
        let pixels = row(self.start() ^ line as u16) | splat(self.first_colour);
        if self.flip_x { pixels.to_be_bytes() } else { pixels.to_le_bytes() }
    }
}

/// `Source` is all that its slivers depend on.
pub struct MapRow<Source> {
    source: Option<Source>,
    starts: [u16; ROOM],
    first_colours: [u64; ROOM],
    flips: [bool; ROOM],
    has_flips: bool,
    is_blank: bool,
}

impl<Source: PartialEq> MapRow<Source> {
    pub fn new() -> Self {
        Self {
            source: None,
            starts: [0; _],
            first_colours: [0; _],
            flips: [false; _],
            has_flips: false,
            is_blank: true,
        }
    }

    /// For when video memory has changed.
    pub fn forget(&mut self) {
        self.source = None;
    }

    #[inline(always)]
    pub fn is_of(&self, source: &Source) -> bool {
        self.source.as_ref() == Some(source)
    }

    /// Takes a row of the map, with an entry for each sliver, for lines of `count` slivers.
    #[inline(always)]
    pub fn decode(
        &mut self,
        source: Source,
        entries: &[u16],
        count: usize,
        sliver: impl Fn(u16) -> Sliver,
        row: impl Fn(u16) -> u64,
    ) {
        let width = entries.len();
        self.source = Some(source);
        // A loop for each array vectorises, where one for all would not.
        for (start, &entry) in self.starts.iter_mut().zip(entries) {
            *start = sliver(entry).start();
        }
        let mut tiles = self.starts[..width].chunk_by(|start, next| start == next);
        self.is_blank = tiles.all(|run| (0..8).all(|line| row(run[0] ^ line) == 0));
        if self.is_blank {
            return;
        }
        for (first_colour, &entry) in self.first_colours.iter_mut().zip(entries) {
            *first_colour = splat(sliver(entry).first_colour);
        }
        for (flips, &entry) in self.flips.iter_mut().zip(entries) {
            *flips = sliver(entry).flip_x;
        }
        self.has_flips = self.flips[..width].iter().fold(false, |any, flips| any | flips);
        wrap(&mut self.starts, width, count);
        wrap(&mut self.first_colours, width, count);
        wrap(&mut self.flips, width, count);
    }

    /// Whether every pixel of all eight lines is transparent.
    pub fn is_blank(&self) -> bool {
        self.is_blank
    }

    /// Fills `out` with one of the eight lines, from sliver `first` of the row on.
    #[inline(always)]
    pub fn draw<const COUNT: usize>(
        &self,
        line: usize,
        first: usize,
        out: &mut [[u8; 8]; COUNT],
        row: impl Fn(u16) -> u64,
    ) {
        let (starts, first_colours) = (&self.starts[first..][..COUNT], &self.first_colours[first..][..COUNT]);
        for x in 0..COUNT {
            out[x] = (row(starts[x] ^ line as u16) | first_colours[x]).to_le_bytes();
        }
        if self.has_flips {
            for (pixels, _) in out.iter_mut().zip(&self.flips[first..]).filter(|(_, flips)| **flips) {
                *pixels = u64::from_le_bytes(*pixels).to_be_bytes();
            }
        }
    }
}
