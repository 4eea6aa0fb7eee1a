//! Draws the tiled backgrounds of modes 0 to 6, eight pixels at a time.

use super::screen::{Pixels, Rank, add_to_both};
use super::tile_map::{COLUMNS, Layout, Tiling, decode_row};
use super::{Ppu, Settings, WIDTH};

#[derive(Debug, Clone, Copy, Default)]
pub struct Background {
    pub layout: Layout,
    pub scroll_x: u16,
    pub scroll_y: u16,
}

impl Ppu {
    #[inline(always)]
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
            ranks: self.mode.z_orders(layer).map(|z_order| Rank::new(z_order, self.math.layers.has(layer))),
        }
    }

    /// Invalidates the cached map rows at the start of a frame, and whenever VRAM or a register that a [`Tiling`]
    /// depends on has changed.
    pub(super) fn invalidate_stale_rows(&mut self) {
        let registers = (self.written[0x05..].as_chunks().0[0], self.written[0x31]);
        let registers_changed = std::mem::replace(&mut self.cached_registers, registers) != registers;
        if std::mem::take(&mut self.vram.changed) || registers_changed || self.line == 1 {
            for row in &mut self.decoded_rows {
                row.slivers.invalidate();
            }
        }
    }

    /// The layer's Y for a screen line, after mosaic and interlace and before scrolling.
    #[inline(always)]
    fn unscrolled_y(&self, layer: usize, line: u16, hires: bool) -> usize {
        let y = self.mosaic.line(layer, line);
        if hires && self.settings.contains(Settings::INTERLACE) {
            return y.wrapping_mul(2) + usize::from(self.odd_field && !self.mosaic.layers.has(layer));
        }
        y
    }

    /// The number of a background's 8x8 tile at a main screen pixel.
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
            if !self.decoded_rows[layer].slivers.holds_row(y / 8) {
                let tiling = self.tiling(layer);
                decode_row::<DEPTH>(&mut self.decoded_rows[layer], tiling, &self.vram, y / 8);
            }
            let row = &self.decoded_rows[layer];
            if row.slivers.is_blank() {
                return;
            }
            let colours = &mut self.layer.colours.as_chunks_mut().0.as_chunks_mut::<SLIVERS>().0[0];
            row.slivers.draw(y % 8, x, colours, self.vram.rows::<DEPTH>());
            let ranks = row.ranks[row.slivers.wrapped(x)..][..SLIVERS].as_flattened();
            // Most lines need no mosaic or hires handling, so their ranks are read from the cache without a copy.
            if !hires && !self.mosaic.layers.has(layer) {
                let pixels = Pixels { colours: &self.layer.colours[start..], ranks: &ranks[start..] };
                return add_to_both([&mut self.main, &mut self.sub], layer, pixels, opaque_bits, &self.windows);
            }
            self.layer.ranks[..ranks.len()].copy_from_slice(ranks);
        }
        if self.mosaic.layers.has(layer) {
            self.layer.apply_mosaic(start, WIDTH * scale, self.mosaic.size * scale);
        }
        if hires {
            self.sub.add_layer(layer, self.layer.every_second_pixel(start).pixels(0), opaque_bits, &self.windows);
            self.main.add_layer(layer, self.layer.every_second_pixel(start + 1).pixels(0), opaque_bits, &self.windows);
        } else {
            self.add_layer(layer, start, opaque_bits);
        }
    }

    /// Fills `self.layer` in an offset-per-tile mode. Each column has its own scroll, so the row cache is not used.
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

    /// Returns a column's X and Y scroll. In the offset-per-tile modes, BG3's map can replace the scroll of every
    /// column but the first.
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
