//! Reports the layer, tile and colour math behind each pixel of the line that has just been drawn.

use super::screen::{Rank, Screen};
use super::{COLOUR_WINDOW, Ppu, WIDTH};
use crate::hardware::{Drawn, LayerPixel, PixelSource};

impl Ppu {
    /// Returns the source of each pixel. On a hires line, only the main screen's pixels are reported.
    #[cold]
    pub fn explain_line(&mut self, line: u16) -> Vec<PixelSource> {
        if self.forced_blank {
            return Vec::new();
        }
        let (sprites, colour_window) = (self.front_sprites(line), self.windows.mask(COLOUR_WINDOW));
        let explain = |x: usize| {
            let pixel_of = |screen: &Screen| self.layer_pixel(screen, line, x, sprites[x]);
            let outcome = self.math.outcome(self.main.ranks[x], self.sub.ranks[x], colour_window[x]);
            PixelSource {
                front: pixel_of(&self.main),
                behind: outcome.uses_subscreen.then(|| pixel_of(&self.sub)),
                mixing: outcome.mixing,
                is_clipped: outcome.is_clipped,
                is_backdrop_black: self.cgram.colours[0] == 0,
                in_windows: [0, 1].map(|window| self.windows.contains(window, x)),
            }
        };
        (0..WIDTH).map(explain).collect()
    }

    /// Identifies a pixel's layer from its z-order, which no two layers of a mode share.
    fn layer_pixel(&self, screen: &Screen, line: u16, x: usize, sprite: Option<Drawn>) -> LayerPixel {
        let z_order = Rank(screen.ranks[x]).z_order();
        let layers = if self.mode.number == 7 { 2 } else { self.mode.depths().len() };
        let drawn = match (0..layers).find(|&layer| self.mode.z_orders(layer).contains(&z_order)) {
            Some(layer) => Drawn::Background { layer, tile: Some(self.tile_at(layer, line, x)) },
            None => sprite.filter(|_| z_order > 0).unwrap_or(Drawn::Backdrop),
        };
        let is_direct = drawn.layer() == Some(0) && self.has_direct_colour();
        LayerPixel { drawn, entry: (!is_direct).then_some(screen.colours[x].into()) }
    }

    fn tile_at(&self, layer: usize, line: u16, x: usize) -> u16 {
        let x = if self.mosaic.layers.has(layer) { x - x % self.mosaic.size } else { x };
        if self.mode.number == 7 {
            self.mode7.tile_at(&self.vram, self.mosaic.line(0, line), x)
        } else {
            self.background_tile_at(layer, line, x)
        }
    }
}
