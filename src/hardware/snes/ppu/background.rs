//! Tiled backgrounds, eight pixels at a time.

use super::screen::{Pixels, Rank};
use super::tile_map::{COLUMNS, Layout, Tiling};
use super::{Ppu, Settings, WIDTH};

#[derive(Debug, Clone, Copy, Default)]
pub struct Background {
    pub layout: Layout,
    pub scroll_x: u16,
    pub scroll_y: u16,
}

impl Ppu {
    pub(super) fn draw_background(&mut self, layer: usize, line: u16) {
        match (self.mode.depths()[layer], self.mode.is_hires()) {
            _ if !self.is_shown(layer) => {}
            (2, false) => self.draw_tiles::<2, COLUMNS>(layer, line),
            (4, false) => self.draw_tiles::<4, COLUMNS>(layer, line),
            (_, false) => self.draw_tiles::<8, COLUMNS>(layer, line),
            (2, true) => self.draw_tiles::<2, { 2 * COLUMNS }>(layer, line),
            (_, true) => self.draw_tiles::<4, { 2 * COLUMNS }>(layer, line),
        }
    }

    fn tiling(&self, layer: usize) -> Tiling {
        let (hires, tall_tiles) = (self.mode.is_hires(), self.mode.large_tiles.has(layer));
        Tiling {
            layout: self.backgrounds[layer].layout,
            hires,
            wide_tiles: tall_tiles || hires,
            tall_tiles,
            first_colour: if self.mode.number == 0 { 32 * layer as u8 } else { 0 },
            ranks: self.mode.heights(layer).map(|height| Rank::new(height, self.math.layers.has(layer))),
        }
    }

    /// Decoded rows last until the frame ends, or something changes that a [`Tiling`] or a map is made from.
    pub(super) fn forget_stale_rows(&mut self) {
        let tilings = (self.written[0x05..].as_chunks().0[0], self.written[0x31]);
        let is_retiled = std::mem::replace(&mut self.tilings, tilings) != tilings;
        if std::mem::take(&mut self.vram.changed) || is_retiled || self.line == 1 {
            for row in &mut self.decoded_rows {
                row.slivers.forget();
            }
        }
    }

    #[inline(always)]
    fn unscrolled_y(&self, layer: usize, line: u16, hires: bool) -> usize {
        let y = self.mosaic.line(layer, line);
        if hires && self.settings.contains(Settings::INTERLACE) {
            return y.wrapping_mul(2) + usize::from(self.odd_field && !self.mosaic.layers.has(layer));
        }
        y
    }

    /// The number of the 8x8 tile that a background has under a pixel of the main screen.
    pub(super) fn background_tile_at(&self, layer: usize, line: u16, x: usize) -> u16 {
        let hires = self.mode.is_hires();
        let fine_x = x + usize::from(self.backgrounds[layer].scroll_x % 8);
        let (scroll_x, scroll_y) =
            self.scroll_of_column(layer, if self.mode.has_offset_per_tile() { fine_x / 8 } else { 0 });
        let across = (scroll_x / 8 * 8 + fine_x) << u8::from(hires);
        let down = self.unscrolled_y(layer, line, hires).wrapping_add(scroll_y);
        self.tiling(layer).entry(&self.vram, across / 8, down / 8).tile()
    }

    #[inline(always)]
    fn draw_tiles<const DEPTH: usize, const SLIVERS: usize>(&mut self, layer: usize, line: u16) {
        let (background, scale) = (self.backgrounds[layer], SLIVERS / COLUMNS);
        let hires = scale == 2;
        let y = self.unscrolled_y(layer, line, hires);
        let (start, opaque_bits) = (usize::from(background.scroll_x % 8) * scale, u8::MAX >> (8 - DEPTH));
        if self.mode.has_offset_per_tile() {
            self.fetch_by_column::<DEPTH>(layer, y, scale);
        } else {
            let x = usize::from(background.scroll_x) / 8 * scale;
            let y = y.wrapping_add(background.scroll_y.into());
            if !self.decoded_rows[layer].slivers.is(y / 8) {
                let tiling = self.tiling(layer);
                self.decoded_rows[layer].decode::<DEPTH>(tiling, &self.vram, y / 8);
            }
            let row = &self.decoded_rows[layer];
            if row.slivers.is_blank() {
                return;
            }
            let colours = &mut self.layer.colours.as_chunks_mut().0.as_chunks_mut::<SLIVERS>().0[0];
            row.slivers.draw(y % 8, x, colours, self.vram.rows::<DEPTH>());
            let ranks = row.ranks[row.slivers.wrapped(x)..][..SLIVERS].as_flattened();
            // Nearly every line is used as it is, and needs no copy of its ranks.
            if !hires && !self.mosaic.layers.has(layer) {
                let pixels = Pixels { colours: &self.layer.colours[start..], ranks: &ranks[start..] };
                self.main.stack(layer, pixels, opaque_bits, &self.windows);
                return self.sub.stack(layer, pixels, opaque_bits, &self.windows);
            }
            self.layer.ranks[..ranks.len()].copy_from_slice(ranks);
        }
        if self.mosaic.layers.has(layer) {
            self.layer.apply_mosaic(start, WIDTH * scale, self.mosaic.size * scale);
        }
        if hires {
            self.sub.stack(layer, self.layer.alternate(start).pixels(0), opaque_bits, &self.windows);
            self.main.stack(layer, self.layer.alternate(start + 1).pixels(0), opaque_bits, &self.windows);
        } else {
            self.stack(layer, start, opaque_bits);
        }
    }

    #[inline(never)]
    fn fetch_by_column<const DEPTH: usize>(&mut self, layer: usize, y: usize, scale: usize) {
        let tiling = self.tiling(layer);
        for index in 0..COLUMNS * scale {
            let (scroll_x, scroll_y) = self.scroll_of_column(layer, index / scale);
            let y = y.wrapping_add(scroll_y);
            let entry = tiling.entry(&self.vram, scroll_x / 8 * scale + index, y / 8);
            let sliver = tiling.sliver::<DEPTH>(entry);
            self.layer.colours.as_chunks_mut().0[index] = sliver.pixels(y % 8, self.vram.rows::<DEPTH>());
            self.layer.ranks.as_chunks_mut().0[index] = tiling.ranks(entry);
        }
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
            usize::from(source.layout.entry(&self.vram, map_row, x >> shift).0)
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
