//! Tracks the two frontmost layers at each pixel of a line, which are all that blending needs.

use multiversion::multiversion;

use super::Line;
use super::window::WindowMasks;
use crate::hardware::drawing::{WIDTH, look_up, mask_if};

/// The backdrop's bit in BLDCNT.
const BACKDROP: u8 = 0x20;

/// The palette index and the layer of every pixel at one depth of the stack.
#[derive(Clone, Copy)]
pub struct Level {
    indices: [u8; WIDTH],
    /// Each pixel's layer, as its bit in BLDCNT.
    pub layers: [u8; WIDTH],
}

pub struct Stack {
    pub top: Level,
    /// The pixels directly behind `top`. They are tracked only if the line may need them for blending.
    pub lower: Option<Level>,
    pub window_masks: WindowMasks,
    /// The layer bit and colours of each layer that does not use the background palette: sprites and direct-colour
    /// bitmaps.
    direct: Vec<(u8, Line)>,
}

/// Draws a layer's visible pixels over `top`, and moves the pixels that they cover down to `lower`.
#[multiversion(targets("x86_64+avx2"))]
fn cover(
    top: &mut Level,
    lower: Option<&mut Level>,
    window_masks: &WindowMasks,
    bit: u8,
    indices: &[u8; WIDTH],
    opaque_bits: u8,
) {
    let hidden = |x: usize| mask_if::<u8>(indices[x] & opaque_bits == 0) | mask_if::<u8>(window_masks[x] & bit == 0);
    let choose = |x: usize, old: u8, new: u8| old & hidden(x) | new & !hidden(x);
    if let Some(lower) = lower {
        for x in 0..WIDTH {
            lower.indices[x] = choose(x, lower.indices[x], top.indices[x]);
            lower.layers[x] = choose(x, lower.layers[x], top.layers[x]);
        }
    }
    for (x, &index) in indices.iter().enumerate() {
        top.indices[x] = choose(x, top.indices[x], index);
        top.layers[x] = choose(x, top.layers[x], bit);
    }
}

impl Stack {
    #[inline(always)]
    pub fn new(window_masks: WindowMasks, keeps_lower: bool) -> Self {
        let level = |layer: u8| Level { indices: [0; WIDTH], layers: [layer; WIDTH] };
        Self { top: level(BACKDROP), lower: keeps_lower.then(|| level(0)), window_masks, direct: Vec::new() }
    }

    /// Pushes a layer in front of all earlier ones. A pixel is transparent if its index has none of `opaque_bits`.
    pub fn push(&mut self, layer: usize, indices: &[u8; WIDTH], opaque_bits: u8) {
        cover(&mut self.top, self.lower.as_mut(), &self.window_masks, 1 << layer, indices, opaque_bits);
    }

    /// Like [`Self::push`], for a layer that supplies its own colours. The layer shows where `opaque` is 1.
    pub fn push_direct(&mut self, layer: usize, opaque: &[u8; WIDTH], colours: &Line) {
        self.push(layer, opaque, 1);
        if self.direct.iter().all(|known| known.0 != 1 << layer) {
            self.direct.push((1 << layer, *colours));
        }
    }

    /// The palette entry of a background's pixel, or `None` if its layer supplies its own colours.
    pub fn entry(&self, level: &Level, x: usize) -> Option<u16> {
        self.direct.iter().all(|(bit, _)| *bit != level.layers[x]).then_some(level.indices[x].into())
    }

    /// Returns the colours of the first `width` pixels of `level`. Bit 15 is arbitrary, so the caller must mask it.
    #[inline(always)]
    pub fn colours(&self, level: &Level, palette: &[u16; 256], width: usize) -> Line {
        let mut line = [0; WIDTH];
        look_up(palette, &level.indices, &mut line[..width]);
        for (bit, colours) in &self.direct {
            for x in 0..WIDTH {
                line[x] = if level.layers[x] == *bit { colours[x] } else { line[x] };
            }
        }
        line
    }
}
