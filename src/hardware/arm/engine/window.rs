//! The two rectangular windows, and the one that sprites make.

use std::ops::Range;

use super::Engine;
use super::sprites::SpriteLine;

const WIN0H: usize = 0x40;
const WIN0V: usize = 0x44;
const WININ: usize = 0x48;
const WINOUT: usize = 0x4A;

/// For each pixel, a bit for each layer that may show, and [`BLEND`].
pub type Allowed = [u8; 256];
pub const BLEND: u8 = 0x20;

impl Engine {
    /// A window opens and closes only as the counter meets its edges, so an edge moved to a passed line is missed.
    pub(super) fn track_windows(&mut self, line: u16) {
        for window in 0..2 {
            let [bottom, top] = self.register(WIN0V + 2 * window).to_le_bytes();
            self.in_window[window] = (self.in_window[window] || line as u8 == top) && line as u8 != bottom;
        }
    }

    /// A window whose left edge is past its right one wraps round the screen.
    fn window_spans(&self, window: usize) -> [Range<usize>; 2] {
        let [right, left] = self.register(WIN0H + 2 * window).to_le_bytes().map(usize::from);
        if left <= right { [left..right, 0..0] } else { [left..256, 0..right] }
    }

    /// Whether a pixel lies inside a window, if that window is on.
    pub(super) fn window_holds(&self, window: usize, x: usize) -> Option<bool> {
        let is_inside = self.in_window[window] && self.window_spans(window).iter().any(|span| span.contains(&x));
        (self.display().windows() >> window & 1 != 0).then_some(is_inside)
    }

    pub(super) fn allowed(&self, sprites: Option<&SpriteLine>) -> Allowed {
        let windows = self.display().windows();
        if windows == 0 {
            return [0xFF; 256];
        }
        let [outside, in_sprites] = self.register(WINOUT).to_le_bytes();
        let mut allowed = match sprites.filter(|_| windows & 4 != 0) {
            Some(sprites) => sprites.window.map(|is_inside| if is_inside { in_sprites } else { outside }),
            None => [outside; 256],
        };
        for window in [1, 0].into_iter().filter(|&window| windows >> window & 1 != 0 && self.in_window[window]) {
            let inside = self.register(WININ).to_le_bytes()[window];
            for span in self.window_spans(window) {
                allowed[span].fill(inside);
            }
        }
        allowed
    }
}
