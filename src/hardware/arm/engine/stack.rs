//! The two frontmost pixels of each place on a line.

use multiversion::multiversion;

use super::window::Allowed;
use super::{Line, OPAQUE};
use crate::hardware::drawing::{WIDTH, all_if, look_up};

const BACKDROP: u8 = 0x20;

#[derive(Clone, Copy)]
pub struct Level {
    indices: [u8; WIDTH],
    /// A bit each, as in BLDCNT.
    pub layers: [u8; WIDTH],
}

pub struct Stack {
    pub top: Level,
    /// Kept only if something will blend with it.
    pub lower: Option<Level>,
    pub allowed: Allowed,
    /// The layers whose colours are not in the backgrounds' palette, by their bits.
    direct: Vec<(u8, Line)>,
}

#[multiversion(targets("x86_64+avx2"))]
fn cover(
    top: &mut Level,
    lower: Option<&mut Level>,
    allowed: &Allowed,
    bit: u8,
    indices: &[u8; WIDTH],
    opaque_bits: u8,
) {
    let hidden = |x: usize| all_if::<u8>(indices[x] & opaque_bits == 0) | all_if::<u8>(allowed[x] & bit == 0);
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
    pub fn new(allowed: Allowed, keeps_lower: bool) -> Self {
        let level = |layer: u8| Level { indices: [0; WIDTH], layers: [layer; WIDTH] };
        Self { top: level(BACKDROP), lower: keeps_lower.then(|| level(0)), allowed, direct: Vec::new() }
    }

    /// Puts a layer in front of all so far. A pixel is transparent if its index has none of `opaque_bits`.
    pub fn put(&mut self, layer: usize, indices: &[u8; WIDTH], opaque_bits: u8) {
        cover(&mut self.top, self.lower.as_mut(), &self.allowed, 1 << layer, indices, opaque_bits);
    }

    /// The same for a layer with colours of its own, which shows where `opaque` is 1.
    pub fn put_direct(&mut self, layer: usize, opaque: &[u8; WIDTH], colours: &Line) {
        self.put(layer, opaque, 1);
        if self.direct.iter().all(|known| known.0 != 1 << layer) {
            self.direct.push((1 << layer, *colours));
        }
    }

    /// The palette entry of a background's pixel, unless its layer has colours of its own.
    pub fn entry(&self, level: &Level, x: usize) -> Option<u16> {
        self.direct.iter().all(|(bit, _)| *bit != level.layers[x]).then_some(level.indices[x].into())
    }

    /// Their top bits mean nothing.
    #[inline(always)]
    pub fn colours(&self, level: &Level, palette: &[u16; 256]) -> Line {
        let mut line = [0; WIDTH];
        look_up(palette, &level.indices, &mut line);
        for (bit, colours) in &self.direct {
            for x in 0..WIDTH {
                line[x] = if level.layers[x] == *bit { colours[x] & !OPAQUE } else { line[x] };
            }
        }
        line
    }
}
