//! The two rectangular windows and the sprite window.

use std::ops::Range;

use super::Engine;
use super::sprites::SpriteLine;

const WIN0H: usize = 0x40;
const WIN0V: usize = 0x44;
const WININ: usize = 0x48;
const WINOUT: usize = 0x4A;

/// For each pixel, a mask of the layers that may show there, with [`BLEND`] set if blending is allowed.
pub type WindowMasks = [u8; 256];
pub const BLEND: u8 = 0x20;

impl Engine {
    /// Updates each window's vertical flag. The flag changes only when the line counter equals an edge, so an edge that
    /// is moved to an earlier line is missed.
    pub(super) fn track_windows(&mut self, line: u16) {
        for window in 0..2 {
            let [bottom, top] = self.register(WIN0V + 2 * window).to_le_bytes();
            self.in_window[window] = (self.in_window[window] || line as u8 == top) && line as u8 != bottom;
        }
    }

    /// The columns that a window covers. It wraps round the screen if its left edge is past its right edge.
    fn window_spans(&self, window: usize) -> [Range<usize>; 2] {
        let [right, left] = self.register(WIN0H + 2 * window).to_le_bytes().map(usize::from);
        if left <= right { [left..right, 0..0] } else { [left..256, 0..right] }
    }

    /// Whether a pixel is inside a window, or `None` if the window is disabled.
    pub(super) fn window_contains(&self, window: usize, x: usize) -> Option<bool> {
        let is_inside = self.in_window[window] && self.window_spans(window).iter().any(|span| span.contains(&x));
        (self.display().windows() >> window & 1 != 0).then_some(is_inside)
    }

    pub(super) fn window_masks(&self, sprites: Option<&SpriteLine>) -> WindowMasks {
        let windows = self.display().windows();
        if windows == 0 {
            return [0xFF; 256];
        }
        let [outside, in_sprites] = self.register(WINOUT).to_le_bytes();
        let mut window_masks = match sprites.filter(|_| windows & 4 != 0) {
            Some(sprites) => sprites.window.map(|is_inside| if is_inside { in_sprites } else { outside }),
            None => [outside; 256],
        };
        for window in [1, 0].into_iter().filter(|&window| windows >> window & 1 != 0 && self.in_window[window]) {
            let inside = self.register(WININ).to_le_bytes()[window];
            for span in self.window_spans(window) {
                window_masks[span].fill(inside);
            }
        }
        window_masks
    }
}
