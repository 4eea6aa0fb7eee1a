//! Reports the layer, tile and blending behind each pixel of a line.

use super::Engine;
use super::stack::{Level, Stack};
use crate::hardware::{Drawn, LayerPixel, Mixing, PixelSource, SPRITE_LAYER};

impl Engine {
    #[cold]
    pub fn explain_line(&mut self, line: u16) -> Vec<PixelSource> {
        if self.is_blanked() {
            return Vec::new();
        }
        let sprites = self.sprite_line(line);
        let mut stack = Stack::new(self.window_masks(sprites.as_ref()), true);
        self.stack_layers(u8::MAX, line, sprites.as_ref(), &mut stack);
        let explain = |x: usize| {
            let layer_pixel = |level: &Level| match (level.layers[x].trailing_zeros() as usize, &sprites) {
                (layer @ ..SPRITE_LAYER, _) => LayerPixel {
                    drawn: Drawn::Background { layer, tile: self.tile_at(layer, line, x) },
                    entry: stack.entry(level, x),
                },
                (SPRITE_LAYER, Some(sprites)) => self.sprite_at(sprites, x),
                _ => LayerPixel { drawn: Drawn::Backdrop, entry: Some(0) },
            };
            let mixing = self.mixing_at(&stack, sprites.as_ref(), x);
            PixelSource {
                front: layer_pixel(&stack.top),
                behind: stack.lower.as_ref().filter(|_| mixing == Mixing::Alpha).map(layer_pixel),
                mixing,
                is_clipped: false,
                is_backdrop_black: self.palette[0] & !super::OPAQUE == 0,
                in_windows: [0, 1].map(|window| self.window_contains(window, x)),
            }
        };
        (0..self.console.screen_size().0).map(explain).collect()
    }
}
