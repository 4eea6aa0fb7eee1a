//! Turns the frontmost pixels into final colours: alpha blending, brightening, darkening and the DS's master
//! brightness.

use multiversion::multiversion;

use super::sprites::SpriteLine;
use super::stack::{Level, Stack};
use super::window::BLEND;
use super::{Engine, Line, OPAQUE};
use crate::hardware::drawing::{WIDTH, mask_if};
use crate::hardware::{Mixing, SPRITE_LAYER};

const BLDCNT: usize = 0x50;
const BLDALPHA: usize = 0x52;
const BLDY: usize = 0x54;
const MASTER_BRIGHT: usize = 0x6C;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Blend {
    None,
    Alpha,
    Brighten,
    Darken,
}

/// Reads a five-bit weight, in which values above 16 count as 16.
fn sixteenths(field: u16) -> u16 {
    (field & 31).min(16)
}

/// Combines two colours by applying `combine` to their red, green and blue components in turn.
#[inline(always)]
fn per_component(first: u16, second: u16, combine: impl Fn(u16, u16) -> u16) -> u16 {
    let component = |shift: u16| combine(first >> shift & 31, second >> shift & 31) << shift;
    component(0) | component(5) | component(10)
}

/// Replaces each pixel for which `applies(x)` is true with `new(x, colour)`, without branching.
#[inline(always)]
fn replace_where(line: &mut Line, applies: impl Fn(usize) -> bool, new: impl Fn(usize, u16) -> u16) {
    for (x, pixel) in line.iter_mut().enumerate() {
        let mask: u16 = mask_if(applies(x));
        *pixel = new(x, *pixel) & mask | *pixel & !mask;
    }
}

/// BLDCNT: the effect, and the masks of its first (top) and second (lower) target layers.
#[derive(Clone, Copy)]
struct Targets {
    kind: Blend,
    tops: u8,
    lowers: u8,
}

impl Targets {
    #[inline(always)]
    fn is_top_target(self, stack: &Stack, x: usize) -> bool {
        (stack.window_masks[x] & BLEND != 0) & (stack.top.layers[x] & self.tops != 0)
    }

    /// Whether a pixel is alpha blended. A semi-transparent sprite blends with any lower target, whatever the blend
    /// mode and the window say.
    #[inline(always)]
    fn is_alpha_blended(self, stack: &Stack, lower: &Level, semi_transparent: bool, x: usize) -> bool {
        let is_semi_transparent_sprite = semi_transparent & (stack.top.layers[x] == 1 << SPRITE_LAYER);
        ((self.kind == Blend::Alpha) & self.is_top_target(stack, x) | is_semi_transparent_sprite)
            & (lower.layers[x] & self.lowers != 0)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn blend_line(engine: &Engine, stack: &Stack, semi_transparent: &[bool; WIDTH], row: &mut [u16]) {
    let targets = engine.blend_targets();
    let [top_weight, lower_weight, amount] =
        [engine.register(BLDALPHA), engine.register(BLDALPHA) >> 8, engine.register(BLDY)].map(sixteenths);
    let palette = &engine.palette.as_chunks().0[0];
    let mut line = stack.colours(&stack.top, palette, row.len());
    let mut blends = [false; WIDTH];
    if let Some(lower) = &stack.lower {
        for (x, blends) in blends.iter_mut().enumerate() {
            *blends = targets.is_alpha_blended(stack, lower, semi_transparent[x], x);
        }
        if blends != [false; WIDTH] {
            let below = stack.colours(lower, palette, row.len());
            let mix = |top: u16, lower: u16| ((top * top_weight + lower * lower_weight) / 16).min(31);
            replace_where(&mut line, |x| blends[x], |x, top| per_component(top, below[x], mix));
        }
    }
    let fades = |x: usize| targets.is_top_target(stack, x) & !blends[x];
    let brighter = |_, top: u16| per_component(top, 0, |level, _| level + (31 - level) * amount / 16);
    let darker = |_, top: u16| per_component(top, 0, |level, _| level - level * amount / 16);
    match targets.kind {
        Blend::Brighten if amount > 0 => replace_where(&mut line, fades, brighter),
        Blend::Darken if amount > 0 => replace_where(&mut line, fades, darker),
        _ => {}
    }
    for (pixel, colour) in row.iter_mut().zip(&line) {
        *pixel = colour & !OPAQUE;
    }
}

/// Fades each component `amount` sixteenths of the way to `target`, which is a six-bit level.
#[multiversion(targets("x86_64+avx2"))]
fn fade(row: &mut [u16], amount: u16, target: u16) {
    for pixel in row {
        *pixel = per_component(*pixel, 0, |level, _| (2 * level * (16 - amount) + target * amount) / 32);
    }
}

impl Engine {
    fn blend_kind(&self) -> Blend {
        [Blend::None, Blend::Alpha, Blend::Brighten, Blend::Darken][usize::from(self.register(BLDCNT) >> 6 & 3)]
    }

    #[inline(always)]
    fn blend_targets(&self) -> Targets {
        let [tops, lowers] = self.register(BLDCNT).to_le_bytes();
        Targets { kind: self.blend_kind(), tops, lowers }
    }

    pub(super) fn mixing_at(&self, stack: &Stack, sprites: Option<&SpriteLine>, x: usize) -> Mixing {
        let (targets, semi_transparent) = (self.blend_targets(), sprites.is_some_and(|line| line.semi_transparent[x]));
        match targets.kind {
            _ if stack.lower.iter().any(|lower| targets.is_alpha_blended(stack, lower, semi_transparent, x)) => {
                Mixing::Alpha
            }
            Blend::Brighten if targets.is_top_target(stack, x) => Mixing::Brighten,
            Blend::Darken if targets.is_top_target(stack, x) => Mixing::Darken,
            _ => Mixing::None,
        }
    }

    /// Whether any pixel of the line could be alpha blended, in which case the stack must track its lower level.
    pub(super) fn may_alpha_blend(&self, sprites: Option<&SpriteLine>) -> bool {
        self.blend_kind() == Blend::Alpha || sprites.is_some_and(|sprites| sprites.semi_transparent != [false; WIDTH])
    }

    pub(super) fn blend(&self, stack: &Stack, sprites: Option<&SpriteLine>, row: &mut [u16]) {
        blend_line(self, stack, sprites.map_or(&[false; WIDTH], |sprites| &sprites.semi_transparent), row);
    }

    /// Applies the DS's MASTER_BRIGHT, which works on six-bit components and rounds down.
    pub(super) fn apply_master_brightness(&self, row: &mut [u16]) {
        let (amount, target) = match self.register(MASTER_BRIGHT) {
            setting if setting >> 14 == 1 => (sixteenths(setting), 63),
            setting if setting >> 14 == 2 => (sixteenths(setting), 0),
            _ => return,
        };
        if amount > 0 {
            fade(row, amount, target);
        }
    }
}
