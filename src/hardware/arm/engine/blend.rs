//! The two frontmost pixels, and what blending makes of them.

use super::sprites::SpriteLine;
use super::window::{Allowed, BLEND};
use super::{Engine, Line, OPAQUE};
use crate::hardware::SPRITE_LAYER;

const BLDCNT: usize = 0x50;
const BLDALPHA: usize = 0x52;
const BLDY: usize = 0x54;
const MASTER_BRIGHT: usize = 0x6C;
const BACKDROP: u8 = 0x20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Blend {
    None,
    Alpha,
    Brighten,
    Darken,
}

/// The top pixels, then those below them. Layers are bits, as in BLDCNT.
pub struct Stack {
    colours: [Line; 2],
    layers: [[u8; 256]; 2],
}

impl Stack {
    pub fn new(backdrop: u16) -> Self {
        Self { colours: [[backdrop; 256]; 2], layers: [[BACKDROP; 256], [0; 256]] }
    }

    /// Puts a layer in front of all so far.
    pub fn put(&mut self, layer: usize, line: &Line, allowed: &Allowed) {
        for x in 0..256 {
            let shows = (line[x] & OPAQUE != 0) & (allowed[x] >> layer & 1 != 0);
            self.colours[1][x] = if shows { self.colours[0][x] } else { self.colours[1][x] };
            self.layers[1][x] = if shows { self.layers[0][x] } else { self.layers[1][x] };
            self.colours[0][x] = if shows { line[x] } else { self.colours[0][x] };
            self.layers[0][x] = if shows { 1 << layer } else { self.layers[0][x] };
        }
    }
}

fn sixteenths(field: u16) -> u16 {
    (field & 31).min(16)
}

/// Builds a colour from a function of each component of two others.
#[inline(always)]
fn per_component(first: u16, second: u16, combine: impl Fn(u16, u16) -> u16) -> u16 {
    let component = |shift: u16| combine(first >> shift & 31, second >> shift & 31) << shift;
    component(0) | component(5) | component(10)
}

impl Engine {
    pub(super) fn blend(&self, stack: &Stack, allowed: &Allowed, sprites: Option<&SpriteLine>, row: &mut [u16]) {
        let [tops, lowers] = self.register(BLDCNT).to_le_bytes();
        let blend = [Blend::None, Blend::Alpha, Blend::Brighten, Blend::Darken][usize::from(tops >> 6)];
        let [top_weight, lower_weight, amount] =
            [self.register(BLDALPHA), self.register(BLDALPHA) >> 8, self.register(BLDY)].map(sixteenths);
        let mix = |top: u16, lower: u16| {
            per_component(top, lower, |top, lower| ((top * top_weight + lower * lower_weight) / 16).min(31))
        };
        for (x, pixel) in row.iter_mut().enumerate().take(256) {
            let (top, lower) = (stack.colours[0][x], stack.colours[1][x]);
            let applies = allowed[x] & BLEND != 0 && stack.layers[0][x] & tops != 0;
            *pixel = match blend {
                Blend::Alpha if applies && stack.layers[1][x] & lowers != 0 => mix(top, lower),
                Blend::Brighten if applies => per_component(top, 0, |level, _| level + (31 - level) * amount / 16),
                Blend::Darken if applies => per_component(top, 0, |level, _| level - level * amount / 16),
                _ => top & !OPAQUE,
            };
        }
        // A semi-transparent sprite blends with a lower target, whatever the mode and the window say.
        let Some(sprites) = sprites else { return };
        for (x, pixel) in row.iter_mut().enumerate().take(256) {
            if sprites.semi_transparent[x]
                && stack.layers[0][x] == 1 << SPRITE_LAYER
                && stack.layers[1][x] & lowers != 0
            {
                *pixel = mix(stack.colours[0][x], stack.colours[1][x]);
            }
        }
    }

    /// The DS fades six-bit components, and floors the result.
    pub(super) fn apply_master_brightness(&self, row: &mut [u16]) {
        let (amount, target) = match self.register(MASTER_BRIGHT) {
            setting if setting >> 14 == 1 => (sixteenths(setting), 63),
            setting if setting >> 14 == 2 => (sixteenths(setting), 0),
            _ => return,
        };
        for pixel in row {
            *pixel = per_component(*pixel, 0, |level, _| (2 * level * (16 - amount) + target * amount) / 32);
        }
    }
}
