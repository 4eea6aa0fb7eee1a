//! Tiled backgrounds, eight pixels at a time.

use super::screen::{LayerLine, Rank};
use super::vram::Vram;
use super::{Ppu, Settings, WIDTH};
use crate::hardware::drawing::{MapRow, Sliver};

/// A column is eight pixels of the 256 that scrolling counts in, so two slivers in hires.
const COLUMNS: usize = WIDTH / 8 + 1;

#[derive(Debug, Clone, Copy, Default)]
pub struct Background {
    pub layout: Layout,
    pub scroll_x: u16,
    pub scroll_y: u16,
}

/// Where a background is in video memory.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Layout {
    /// Word addresses.
    map: usize,
    tiles: usize,
    wide: bool,
    tall: bool,
}

impl Layout {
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

    fn priority(self) -> usize {
        self.0 >> 13 & 1
    }

    fn palette(self) -> u8 {
        (self.0 >> 10) as u8 & 7
    }
}

/// All that decides what a background's map entries come to.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Tiling {
    layout: Layout,
    depth: u8,
    wide_tiles: bool,
    tall_tiles: bool,
    first_colour: u8,
    /// For each priority.
    ranks: [Rank; 2],
}

impl Tiling {
    /// What is `x` slivers across and `y` slivers down, and its rank.
    #[inline(always)]
    fn sliver<const DEPTH: usize>(&self, vram: &Vram, x: usize, y: usize) -> (Sliver, [u8; 8]) {
        let (wide, tall) = (usize::from(self.wide_tiles), usize::from(self.tall_tiles));
        let entry = self.layout.entry(vram, self.layout.map_row(y >> tall), x >> wide);
        let (flip_x, flip_y) = (entry.flip_x(), entry.flip_y());
        // A large tile is tiles n, n + 1, n + 16 and n + 17, flipped as a whole.
        let part =
            if self.wide_tiles { ((x ^ usize::from(flip_x)) & 1) + ((y ^ usize::from(flip_y)) & tall) * 16 } else { 0 };
        let first_row = Vram::first_row::<DEPTH>(self.layout.tiles, (entry.0 + part) % 1024);
        let first_colour = self.first_colour + entry.palette().unbounded_shl(DEPTH as u32);
        (Sliver { first_row, flip_x, flip_y, first_colour }, [self.ranks[entry.priority()].0 | entry.palette(); 8])
    }
}

/// The row of its map that a background was last drawn from.
pub struct DecodedRow {
    slivers: MapRow<(Tiling, usize)>,
    ranks: [[u8; 8]; MapRow::<()>::MOST_SLIVERS],
}

impl DecodedRow {
    pub fn new() -> Self {
        Self { slivers: MapRow::new(), ranks: [[0; 8]; _] }
    }

    pub fn forget(&mut self) {
        self.slivers.forget();
    }

    /// Draws `count` slivers of pixel line `y` of the map, from sliver `x` on. Says whether any can show.
    fn draw<const DEPTH: usize>(
        &mut self,
        tiling: Tiling,
        vram: &Vram,
        [x, y]: [usize; 2],
        count: usize,
        line: &mut LayerLine,
    ) -> bool {
        let width = 32 << (u8::from(tiling.layout.wide) + u8::from(tiling.wide_tiles));
        let sliver = |x: usize| {
            let sliver;
            (sliver, self.ranks[x]) = tiling.sliver::<DEPTH>(vram, x, y / 8);
            sliver
        };
        self.slivers.decode((tiling, y / 8), width, sliver, |number| vram.row::<DEPTH>(number));
        if self.slivers.is_blank() {
            return false;
        }
        self.slivers.draw(y % 8, x, &mut line.colours.as_chunks_mut().0[..count], |number| vram.row::<DEPTH>(number));
        for (before, slivers) in self.slivers.stretches(x, count) {
            line.ranks.as_chunks_mut().0[before..][..slivers.len()].copy_from_slice(&self.ranks[slivers]);
        }
        true
    }
}

impl Ppu {
    pub(super) fn draw_background(&mut self, layer: usize, line: u16) {
        if !self.is_shown(layer) {
            return;
        }
        let (depth, hires) = (self.mode.depths()[layer], self.mode.is_hires());
        let mut y = self.mosaic.line(layer, line);
        if hires && self.settings.contains(Settings::INTERLACE) {
            y = y.wrapping_mul(2) + usize::from(self.odd_field && !self.mosaic.layers.has(layer));
        }
        let scale = 1 + usize::from(hires);
        let shows = match depth {
            2 => self.fetch::<2>(layer, y, scale),
            4 => self.fetch::<4>(layer, y, scale),
            _ => self.fetch::<8>(layer, y, scale),
        };
        if !shows {
            return;
        }
        let start = usize::from(self.backgrounds[layer].scroll_x % 8) * scale;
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

    /// Puts line `y` of the screen in `self.layer`, with `scale` slivers a column. Says whether any of it can show.
    fn fetch<const DEPTH: usize>(&mut self, layer: usize, y: usize, scale: usize) -> bool {
        let tall_tiles = self.mode.large_tiles.has(layer);
        let tiling = Tiling {
            layout: self.backgrounds[layer].layout,
            depth: DEPTH as u8,
            wide_tiles: tall_tiles || scale == 2,
            tall_tiles,
            first_colour: if self.mode.number == 0 { 32 * layer as u8 } else { 0 },
            ranks: self.mode.heights(layer).map(|height| Rank::new(height, self.math.layers.has(layer))),
        };
        let place_of = |ppu: &Self, column: usize| {
            let (scroll_x, scroll_y) = ppu.scroll_of_column(layer, column);
            [(scroll_x / 8 + column) * scale, y.wrapping_add(scroll_y)]
        };
        if !self.mode.has_offset_per_tile() {
            let place = place_of(self, 0);
            return self.decoded_rows[layer].draw::<DEPTH>(tiling, &self.vram, place, COLUMNS * scale, &mut self.layer);
        }
        for index in 0..COLUMNS * scale {
            let [x, y] = place_of(self, index / scale);
            let (sliver, ranks) = tiling.sliver::<DEPTH>(&self.vram, x + index % scale, y / 8);
            self.layer.colours.as_chunks_mut().0[index] = sliver.pixels(y % 8, |number| self.vram.row::<DEPTH>(number));
            self.layer.ranks.as_chunks_mut().0[index] = ranks;
        }
        true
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
            let map_row = source.layout.map_row((usize::from(source.scroll_y) + below) >> shift);
            source.layout.entry(&self.vram, map_row, x >> shift).0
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
