//! Tiled backgrounds, eight pixels at a time.

use super::screen::{LayerLine, Rank, splat};
use super::vram::Vram;
use super::{Ppu, Settings, WIDTH};

#[derive(Debug, Clone, Copy, Default)]
pub struct Background {
    /// Word addresses.
    map: usize,
    tiles: usize,
    wide: bool,
    tall: bool,
    pub scroll_x: u16,
    pub scroll_y: u16,
}

impl Background {
    pub fn set_map(&mut self, value: u8) {
        (self.map, self.wide, self.tall) = (usize::from(value >> 2) * 0x400, value & 1 != 0, value & 2 != 0);
    }

    pub fn set_tiles(&mut self, nibble: u8) {
        self.tiles = usize::from(nibble) * 0x1000;
    }

    /// The address of a row of the map, in the leftmost of its 32x32 screens.
    #[inline(always)]
    fn map_row(&self, row: usize) -> usize {
        let lower_screens = if self.tall && row & 32 != 0 { 0x400 << usize::from(self.wide) } else { 0 };
        self.map + row % 32 * 32 + lower_screens
    }

    #[inline(always)]
    fn entry(&self, vram: &Vram, map_row: usize, column: usize) -> MapEntry {
        let right_screen = (column & usize::from(self.wide) << 5) * 32;
        MapEntry(vram.word(map_row + column % 32 + right_screen).into())
    }
}

/// ```text
/// 15      14      13        12-10    9-0
/// flip Y  flip X  priority  palette  tile
/// ```
#[derive(Clone, Copy)]
struct MapEntry(usize);

impl MapEntry {
    fn flip_y(self) -> bool {
        self.0 & 0x8000 != 0
    }

    fn flip_x(self) -> bool {
        self.0 & 0x4000 != 0
    }

    /// Priority and palette together.
    fn look(self) -> usize {
        self.0 >> 10 & 15
    }
}

/// What a line of one background needs, worked out once.
struct Fetcher<'a> {
    vram: &'a Vram,
    background: Background,
    wide_tiles: bool,
    tall_tiles: bool,
    /// The first colour and the rank of each priority and palette, eight times over.
    looks: [(u64, u64); 16],
}

impl Fetcher<'_> {
    /// Fills `count` slivers of `line` from number `first` on, starting at sliver `x` of pixel line `y` of the map.
    fn fetch(&self, depth: u8, line: &mut LayerLine, first: usize, count: usize, x: usize, y: usize) {
        let colours = &mut line.colours.as_chunks_mut().0[first..][..count];
        let ranks = &mut line.ranks.as_chunks_mut().0[first..][..count];
        match (depth, self.wide_tiles) {
            (2, false) => self.fetch_as::<2, false>(colours, ranks, x, y),
            (4, false) => self.fetch_as::<4, false>(colours, ranks, x, y),
            (_, false) => self.fetch_as::<8, false>(colours, ranks, x, y),
            (2, true) => self.fetch_as::<2, true>(colours, ranks, x, y),
            (4, true) => self.fetch_as::<4, true>(colours, ranks, x, y),
            (_, true) => self.fetch_as::<8, true>(colours, ranks, x, y),
        }
    }

    #[inline(never)]
    fn fetch_as<const DEPTH: usize, const WIDE: bool>(
        &self,
        colours: &mut [[u8; 8]],
        ranks: &mut [[u8; 8]],
        x: usize,
        y: usize,
    ) {
        let last_line = if WIDE && self.tall_tiles { 15 } else { 7 };
        let map_row = self.background.map_row(y >> (3 + usize::from(self.tall_tiles)));
        for ((colours, ranks), x) in colours.iter_mut().zip(ranks).zip(x..) {
            let entry = self.background.entry(self.vram, map_row, x >> usize::from(WIDE));
            let line = if entry.flip_y() { !y } else { y } & last_line;
            // A large tile is tiles n, n + 1, n + 16 and n + 17, flipped as a whole.
            let part = if WIDE { ((x ^ usize::from(entry.flip_x())) & 1) + line / 8 * 16 } else { 0 };
            let row = self.vram.tile_row::<DEPTH>(self.background.tiles, (entry.0 + part) % 1024, line % 8);
            let (first_colour, rank) = self.looks[entry.look()];
            *colours = (if entry.flip_x() { row.swap_bytes() } else { row } | first_colour).to_le_bytes();
            *ranks = rank.to_le_bytes();
        }
    }
}

impl Ppu {
    pub(super) fn draw_background(&mut self, layer: usize, line: u16) {
        if !self.is_shown(layer) {
            return;
        }
        let (background, depth, hires) = (self.backgrounds[layer], self.mode.depths()[layer], self.mode.is_hires());
        let tall_tiles = self.mode.large_tiles.has(layer);
        let fetcher = Fetcher {
            vram: &self.vram,
            background,
            wide_tiles: tall_tiles || hires,
            tall_tiles,
            looks: self.looks(layer, depth),
        };
        let mut y = self.mosaic.line(layer, line);
        if hires && self.settings.contains(Settings::INTERLACE) {
            y = y.wrapping_mul(2) + usize::from(self.odd_field && !self.mosaic.layers.has(layer));
        }
        // A column is eight pixels of the 256 that scrolling counts in, so two slivers in hires.
        const COLUMNS: usize = WIDTH / 8 + 1;
        let scale = 1 + usize::from(hires);
        let per_fetch = if self.mode.has_offset_per_tile() { 1 } else { COLUMNS };
        for column in (0..COLUMNS).step_by(per_fetch) {
            let (scroll_x, scroll_y) = self.scroll_of_column(layer, column);
            let (x, y) = ((scroll_x / 8 + column) * scale, y.wrapping_add(scroll_y));
            fetcher.fetch(depth, &mut self.layer, column * scale, per_fetch * scale, x, y);
        }
        let start = usize::from(background.scroll_x % 8) * scale;
        if self.mosaic.layers.has(layer) {
            self.layer.apply_mosaic(start, WIDTH * scale, self.mosaic.size * scale);
        }
        let opaque_bits = u8::MAX >> (8 - depth);
        if hires {
            self.sub.stack(layer, self.layer.alternate(start).pixels(0), opaque_bits, &self.windows);
            self.main.stack(layer, self.layer.alternate(start + 1).pixels(0), opaque_bits, &self.windows);
        } else {
            self.stack(layer, start, opaque_bits);
        }
    }

    fn looks(&self, layer: usize, depth: u8) -> [(u64, u64); 16] {
        let ranks = self.mode.heights(layer).map(|height| splat(Rank::new(height, self.math.layers.has(layer)).0));
        let first_colour = splat(if self.mode.number == 0 { 32 * layer as u8 } else { 0 });
        let palette_size = splat(1_u8.unbounded_shl(depth.into()));
        std::array::from_fn(|look| {
            (first_colour + palette_size * (look as u64 % 8), ranks[look / 8] | splat(look as u8 % 8))
        })
    }

    /// In the offset-per-tile modes, BG3's map can replace the scroll of every column but the first.
    fn scroll_of_column(&self, layer: usize, column: usize) -> (usize, usize) {
        let own = (usize::from(self.backgrounds[layer].scroll_x), usize::from(self.backgrounds[layer].scroll_y));
        if column == 0 {
            return own;
        }
        let (source, shift) = (&self.backgrounds[2], 3 + usize::from(self.mode.large_tiles.has(2)));
        let x = 8 * (column - 1) + usize::from(source.scroll_x & !7);
        let word = |below: usize| {
            source.entry(&self.vram, source.map_row((usize::from(source.scroll_y) + below) >> shift), x >> shift).0
        };
        let (horizontal, vertical) = match (self.mode.number, word(0)) {
            (4, only) if only & 0x8000 != 0 => (0, only),
            (4, only) => (only, 0),
            (_, first) => (first, word(8)),
        };
        let choose = |word: usize, own: usize| if word & 0x2000 << layer != 0 { word & 0x3FF } else { own };
        (choose(horizontal, own.0), choose(vertical, own.1))
    }
}
