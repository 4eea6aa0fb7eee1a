//! A row of a tile map, decoded once for the eight lines that it serves.

use super::splat;

/// The widest map has 64 tiles of 16 pixels.
pub const MOST_SLIVERS: usize = 128;
/// A row's slivers, and after them its first ones again, so that a line need not wrap. A hires line has 66.
pub const ROOM: usize = MOST_SLIVERS + 66;
/// In the number of a tile's row: the same row from right to left.
pub const MIRRORED: u32 = 1 << 16;

/// Repeats the first `width` items for a line of `count` that starts at the last.
#[inline(always)]
pub fn wrap<T: Copy>(items: &mut [T; ROOM], width: usize, count: usize) {
    for start in (width..width + count - 1).step_by(width) {
        items.copy_within(..width.min(width + count - 1 - start), start);
    }
}

/// The rows of all tiles of one depth, with a byte for each pixel. Those that are never set cost no memory.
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

    /// Gives a row by its number.
    #[inline(always)]
    pub fn reader(&self) -> impl Fn(u32) -> u64 + Copy {
        let rows = &*self.0;
        move |number| rows[number as usize % rows.len()]
    }
}

/// Eight pixels across of one tile.
#[derive(Clone, Copy)]
pub struct Sliver {
    /// The number of the tile's top row: a multiple of eight.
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
        self.first_row | if self.flip_y { 7 } else { 0 } | if self.flip_x { MIRRORED } else { 0 }
    }

    /// `row` gives a tile's row by its number.
    pub fn pixels(self, line: usize, row: impl Fn(u32) -> u64) -> [u8; 8] {
        (row(self.start() ^ line as u32) | splat(self.first_colour)).to_le_bytes()
    }
}

#[derive(Clone)]
pub struct MapRow {
    /// How many slivers down the map it is. Whatever else it depends on must [`Self::forget`] it.
    number: Option<usize>,
    width: usize,
    starts: [u32; ROOM],
    first_colours: [u64; ROOM],
    is_blank: bool,
}

impl MapRow {
    pub fn new() -> Self {
        Self { number: None, width: 1, starts: [0; _], first_colours: [0; _], is_blank: true }
    }

    pub fn forget(&mut self) {
        self.number = None;
    }

    pub fn is(&self, number: usize) -> bool {
        self.number == Some(number)
    }

    /// Takes a row of the map, with an entry for each sliver, for lines of `count` slivers.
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
        // A loop for each array vectorises, where one for both would not.
        for (start, &entry) in self.starts.iter_mut().zip(entries) {
            *start = sliver(entry).start();
        }
        let mut tiles = self.starts[..self.width].chunk_by(|start, next| start == next);
        self.is_blank = tiles.all(|run| (0..8).all(|line| row(run[0] ^ line) == 0));
        if !self.is_blank {
            for (first_colour, &entry) in self.first_colours.iter_mut().zip(entries) {
                *first_colour = splat(sliver(entry).first_colour);
            }
            wrap(&mut self.starts, self.width, count);
            wrap(&mut self.first_colours, self.width, count);
        }
    }

    /// Whether every pixel of all eight lines is transparent.
    pub fn is_blank(&self) -> bool {
        self.is_blank
    }

    /// The sliver that is `x` across, as the map repeats.
    pub fn wrapped(&self, x: usize) -> usize {
        x & (self.width - 1)
    }

    /// Fills `out` with one of the eight lines, from `x` slivers across.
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
        // Every count is a multiple of eleven, and a loop that short is unrolled.
        const { assert!(COUNT.is_multiple_of(11)) };
        for group in (0..COUNT).step_by(11) {
            for x in group..group + 11 {
                out[x] = (row(starts[x] ^ line as u32) | first_colours[x]).to_le_bytes();
            }
        }
    }
}
