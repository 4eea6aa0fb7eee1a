//! Caches of decoded tiles and tile map rows. A map row is decoded once and reused for its eight lines.

use super::splat;

/// The most slivers in a map row: the widest map has 64 tiles of 16 pixels.
pub const MAX_ROW_SLIVERS: usize = 128;
/// The length of a row's arrays. The row's first slivers are repeated after its last, so that drawing a line never has
/// to wrap. The longest line, in hires, has 66 slivers.
pub const ROW_CAPACITY: usize = MAX_ROW_SLIVERS + 66;
/// Set in the number of a tile row to select its horizontally flipped copy.
pub const MIRRORED: u32 = 1 << 16;

/// Repeats the first `width` items, so that `count` items can be read in one piece starting from any of them.
#[inline(always)]
pub fn extend_wrapped<T: Copy>(items: &mut [T; ROW_CAPACITY], width: usize, count: usize) {
    for start in (width..width + count - 1).step_by(width) {
        items.copy_within(..width.min(width + count - 1 - start), start);
    }
}

/// The rows of all tiles of one bit depth, decoded to a byte per pixel, each with a flipped copy. The allocation is
/// zeroed lazily, so rows that are never set use no memory.
#[derive(Clone)]
pub struct TileRows(Box<[u64; 2 * MIRRORED as usize]>);

impl TileRows {
    pub fn new() -> Self {
        Self(super::zeroed())
    }

    #[inline(always)]
    pub fn set(&mut self, number: usize, pixels: u64) {
        self.0[number] = pixels;
        self.0[number | MIRRORED as usize] = pixels.swap_bytes();
    }

    /// Returns a function that looks up a tile row by its number.
    #[inline(always)]
    pub fn reader(&self) -> impl Fn(u32) -> u64 + Copy {
        let rows = &*self.0;
        move |number| rows[number as usize % rows.len()]
    }
}

/// An eight-pixel column of a map row: the 8x8 tile to draw there, with its flips and palette.
#[derive(Clone, Copy)]
pub struct Sliver {
    /// The number of the tile's top row, which is a multiple of eight.
    pub first_row: u32,
    pub flip_x: bool,
    pub flip_y: bool,
    /// The index of the first colour of the tile's palette.
    pub first_colour: u8,
}

impl Sliver {
    /// The number of the tile row shown on line 0, after flips. XOR it with a line from 0 to 7 to get that line's row.
    #[inline(always)]
    fn start(self) -> u32 {
        self.first_row | if self.flip_y { 7 } else { 0 } | if self.flip_x { MIRRORED } else { 0 }
    }

    /// Returns the palette indices for one of the eight lines. `row` looks up a tile row by its number.
    pub fn pixels(self, line: usize, row: impl Fn(u32) -> u64) -> [u8; 8] {
        (row(self.start() ^ line as u32) | splat(self.first_colour)).to_le_bytes()
    }
}

/// One decoded row of a tile map, eight lines tall.
#[derive(Clone)]
pub struct MapRow {
    /// The cached row's position down the map, in units of eight lines. This is the only cache key, so the owner must
    /// call [`Self::invalidate`] when VRAM or the layer's settings change.
    number: Option<usize>,
    /// The map's width in slivers, which is a power of two.
    width: usize,
    /// [`Sliver::start`] for each sliver.
    starts: [u32; ROW_CAPACITY],
    first_colours: [u64; ROW_CAPACITY],
    is_blank: bool,
}

impl MapRow {
    pub fn new() -> Self {
        Self { number: None, width: 1, starts: [0; _], first_colours: [0; _], is_blank: true }
    }

    pub fn invalidate(&mut self) {
        self.number = None;
    }

    pub fn holds_row(&self, number: usize) -> bool {
        self.number == Some(number)
    }

    /// Decodes and caches map row `number` from `entries`, one per sliver, for drawing lines of `count` slivers.
    #[inline(always)]
    pub fn decode(
        &mut self,
        number: usize,
        entries: &[u16],
        count: usize,
        sliver: impl Fn(u16) -> Sliver,
        row: impl Fn(u32) -> u64,
    ) {
        self.number = Some(number);
        self.width = entries.len();
        // Each array is filled in its own loop, because a combined loop does not vectorise.
        for (start, &entry) in self.starts.iter_mut().zip(entries) {
            *start = sliver(entry).start();
        }
        let mut tiles = self.starts[..self.width].chunk_by(|start, next| start == next);
        self.is_blank = tiles.all(|run| (0..8).all(|line| row(run[0] ^ line) == 0));
        if !self.is_blank {
            for (first_colour, &entry) in self.first_colours.iter_mut().zip(entries) {
                *first_colour = splat(sliver(entry).first_colour);
            }
            extend_wrapped(&mut self.starts, self.width, count);
            extend_wrapped(&mut self.first_colours, self.width, count);
        }
    }

    /// Whether every pixel of all eight lines is transparent.
    pub fn is_blank(&self) -> bool {
        self.is_blank
    }

    /// Wraps a horizontal position, in slivers, to the map's width.
    pub fn wrapped(&self, x: usize) -> usize {
        x & (self.width - 1)
    }

    /// Fills `out` with one of the row's eight lines, starting `x` slivers from the map's left edge.
    #[inline(never)]
    pub fn draw<const COUNT: usize>(
        &self,
        line: usize,
        x: usize,
        out: &mut [[u8; 8]; COUNT],
        row: impl Fn(u32) -> u64,
    ) {
        let first = self.wrapped(x);
        let (starts, first_colours) = (&self.starts[first..][..COUNT], &self.first_colours[first..][..COUNT]);
        // `COUNT` is always a multiple of 11, and the compiler fully unrolls an inner loop of that length.
        const { assert!(COUNT.is_multiple_of(11)) };
        for group in (0..COUNT).step_by(11) {
            for x in group..group + 11 {
                out[x] = (row(starts[x] ^ line as u32) | first_colours[x]).to_le_bytes();
            }
        }
    }
}
