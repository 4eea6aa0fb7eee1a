//! Turns the main screen and the subscreen into final colours: palette lookup, direct colour and colour math.

use multiversion::multiversion;

use super::screen::{Rank, Screen};
use super::window::Mask;
use super::{COLOUR_WINDOW, Layers, Ppu, WIDTH};
use crate::hardware::drawing::{look_up, mask_if};
use crate::hardware::{Colour, Mixing};

/// The backdrop's bit number in CGADSUB.
const BACKDROP: usize = 5;

/// The three writes to COLDATA that set a colour.
pub fn fixed_colour_bytes(colour: Colour) -> [u8; 3] {
    let [red, green, blue] = colour.components();
    [0x20 | red, 0x40 | green, 0x80 | blue]
}

/// The part of a line that a CGWSEL setting applies to, relative to the colour window.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Area {
    #[default]
    Nowhere,
    OutsideWindow,
    InsideWindow,
    Everywhere,
}

impl Area {
    fn new(bits: u8) -> Self {
        [Self::Nowhere, Self::OutsideWindow, Self::InsideWindow, Self::Everywhere][usize::from(bits & 3)]
    }

    fn depends_on_window(self) -> bool {
        matches!(self, Self::OutsideWindow | Self::InsideWindow)
    }

    /// Returns all ones if the area includes a pixel. `inside` is all ones if the pixel is inside the colour window.
    #[inline(always)]
    fn covers(self, inside: u16) -> u16 {
        inside & mask_if::<u16>(matches!(self, Self::InsideWindow | Self::Everywhere))
            | !inside & mask_if::<u16>(matches!(self, Self::OutsideWindow | Self::Everywhere))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ColourMath {
    pub(super) layers: Layers,
    pub fixed_colour: u16,
    /// Where the main screen is clipped to black.
    black: Area,
    /// Where colour math is prevented.
    forbidden: Area,
    uses_subscreen: bool,
    direct_colour: bool,
    subtract: bool,
    halve: bool,
}

/// The colour math operations for one pixel. Each field is a mask of all ones or zero.
#[derive(Clone, Copy, Default)]
struct Decision {
    black: u16,
    math: u16,
    with_subscreen: u16,
    halve: u16,
}

/// A [`Decision`] in the form that is reported for an inspected pixel.
pub struct Outcome {
    pub mixing: Mixing,
    pub uses_subscreen: bool,
    pub is_clipped: bool,
}

/// Widens a pixel of a [`Mask`] to 16 bits.
#[inline(always)]
fn widen(mask: u8) -> u16 {
    i16::from(mask as i8) as u16
}

#[inline(always)]
fn select(mask: u16, set: u16, clear: u16) -> u16 {
    set & mask | clear & !mask
}

impl ColourMath {
    /// Writes CGWSEL.
    pub fn select(&mut self, value: u8) {
        (self.black, self.forbidden) = (Area::new(value >> 6), Area::new(value >> 4));
        (self.uses_subscreen, self.direct_colour) = (value & 2 != 0, value & 1 != 0);
    }

    /// Writes CGADSUB.
    pub fn set_operation(&mut self, value: u8) {
        (self.layers, self.halve, self.subtract) = (Layers(value & 0x3F), value & 0x40 != 0, value & 0x80 != 0);
    }

    /// Writes COLDATA.
    pub fn set_fixed_colour(&mut self, value: u8) {
        for component in (0..3).filter(|component| value & 0x20 << component != 0) {
            self.fixed_colour = self.fixed_colour & !(31 << (5 * component)) | u16::from(value & 31) << (5 * component);
        }
    }

    pub fn backdrop_rank(&self) -> Rank {
        Rank::new(0, self.layers.has(BACKDROP))
    }

    /// Whether adding or subtracting could change any pixel.
    fn has_effect(&self) -> bool {
        let changes_nothing = self.fixed_colour == 0 && !self.uses_subscreen && !self.halve;
        self.layers.0 != 0 && self.forbidden != Area::Everywhere && !changes_nothing
    }

    /// Whether every pixel is clipped to black, with nothing added to it.
    pub fn is_all_black(&self) -> bool {
        self.black == Area::Everywhere && !self.has_effect()
    }

    pub fn needs_subscreen(&self) -> bool {
        self.uses_subscreen && self.has_effect()
    }

    #[inline(always)]
    fn decide(&self, main_rank: u8, sub_rank: u8, window: u8) -> Decision {
        let black = self.black.covers(widen(window));
        let math = mask_if::<u16>(main_rank & Rank::MATH != 0) & !self.forbidden.covers(widen(window));
        // Where the subscreen is transparent, the fixed colour is used instead and the result is not halved.
        let transparent = mask_if::<u16>(self.uses_subscreen) & mask_if::<u16>(sub_rank == 0);
        Decision {
            black,
            math,
            with_subscreen: mask_if::<u16>(self.uses_subscreen) & !transparent,
            halve: mask_if::<u16>(self.halve) & !black & !transparent,
        }
    }

    pub fn outcome(&self, main_rank: u8, sub_rank: u8, window: u8) -> Outcome {
        let decision = self.decide(main_rank, sub_rank, window);
        let has_math = decision.math != 0;
        let sum = Mixing::Sum { subtracts: self.subtract, halves: decision.halve != 0 };
        Outcome {
            mixing: if has_math { sum } else { Mixing::None },
            uses_subscreen: has_math && decision.with_subscreen != 0,
            is_clipped: decision.black != 0,
        }
    }

    #[inline(always)]
    fn apply<const SUBTRACT: bool, const HALVE: bool>(&self, decision: Decision, colour: u16, other: u16) -> u16 {
        let (colour, operand) =
            (colour & !decision.black, select(decision.with_subscreen, other, self.fixed_colour) & decision.math);
        let component = |mask: u16| {
            let sum = if SUBTRACT {
                (colour & mask).saturating_sub(operand & mask)
            } else {
                (colour & mask) + (operand & mask)
            };
            if HALVE { select(decision.halve & decision.math, sum >> 1 & mask, sum.min(mask)) } else { sum.min(mask) }
        };
        component(0x001F) | component(0x03E0) | component(0x7C00)
    }

    #[inline(always)]
    fn apply_to_each<const SUBTRACT: bool, const HALVE: bool>(
        self,
        row: &mut [u16; WIDTH],
        sub: &[u16; WIDTH],
        ranks: [&[u8; WIDTH]; 2],
        window: &Mask,
    ) {
        for x in 0..WIDTH {
            row[x] = self.apply::<SUBTRACT, HALVE>(self.decide(ranks[0][x], ranks[1][x], window[x]), row[x], sub[x]);
        }
    }

    /// Returns the backdrop's colour after colour math, if math affects only the backdrop and gives the same result
    /// along the whole line.
    fn backdrop_only_result(&self, backdrop: u16) -> Option<u16> {
        let is_backdrop_only = self.layers == Layers(1 << BACKDROP)
            && (self.black, self.forbidden, self.uses_subscreen) == (Area::Nowhere, Area::Nowhere, false);
        let apply = if self.subtract { Self::apply::<true, true> } else { Self::apply::<false, true> };
        is_backdrop_only.then(|| apply(self, self.decide(Rank::MATH, 0, 0), backdrop, 0))
    }
}

/// `ranks` are the main screen's and the subscreen's.
#[multiversion(targets("x86_64+avx2"))]
fn apply_to_line<const SUBTRACT: bool, const HALVE: bool>(
    math: ColourMath,
    row: &mut [u16; WIDTH],
    sub: &[u16; WIDTH],
    ranks: [&[u8; WIDTH]; 2],
    window: &Mask,
) {
    // The commonest settings get their own copies of the loop, in which the compiler can treat them as constants.
    let plain = ColourMath { black: Area::Nowhere, forbidden: Area::Nowhere, uses_subscreen: false, ..math };
    let windowed = ColourMath { forbidden: math.forbidden, ..plain };
    if math == plain {
        plain.apply_to_each::<SUBTRACT, HALVE>(row, sub, ranks, window);
    } else if math == windowed {
        windowed.apply_to_each::<SUBTRACT, HALVE>(row, sub, ranks, window);
    } else {
        math.apply_to_each::<SUBTRACT, HALVE>(row, sub, ranks, window);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn clip_to_black(row: &mut [u16; WIDTH], area: Area, window: &Mask) {
    for x in 0..WIDTH {
        row[x] &= !area.covers(widen(window[x]));
    }
}

impl Ppu {
    /// Whether BG1's pixels are colours, not palette entries.
    #[inline(always)]
    pub(super) fn has_direct_colour(&self) -> bool {
        self.math.direct_colour && self.mode.depths()[0] == 8
    }

    #[inline(always)]
    fn colours_of(&self, screen: &Screen, row: &mut [u16; WIDTH]) {
        look_up(&self.cgram.colours, &screen.colours, row);
        if self.has_direct_colour() {
            let z_orders = self.mode.z_orders(0);
            for ((colour, &pixel), rank) in row.iter_mut().zip(&screen.colours).zip(screen.ranks.map(Rank)) {
                if z_orders.contains(&rank.z_order()) {
                    *colour = direct_colour(pixel, rank.palette());
                }
            }
        }
    }

    /// The colour math settings, with their areas simplified if the colour window covers all or none of this line.
    #[inline(always)]
    pub(super) fn math_on_line(&self) -> ColourMath {
        let Some(is_inside) = self.windows.covers_whole_line(COLOUR_WINDOW) else { return self.math };
        let settled = |area: Area| if area.covers(mask_if(is_inside)) == 0 { Area::Nowhere } else { Area::Everywhere };
        ColourMath { black: settled(self.math.black), forbidden: settled(self.math.forbidden), ..self.math }
    }

    #[inline(always)]
    pub(super) fn mix(&mut self, row: &mut [u16; WIDTH]) {
        if let Some(colour) = self.math.backdrop_only_result(self.cgram.colours[0]) {
            // Only the backdrop uses colour 0, so the result can be put in the palette for the length of this line.
            let original = std::mem::replace(&mut self.cgram.colours[0], colour);
            self.colours_of(&self.main, row);
            self.cgram.colours[0] = original;
            return;
        }
        self.colours_of(&self.main, row);
        let math = self.math_on_line();
        if !math.has_effect() && math.black == Area::Nowhere {
            return;
        }
        let mask;
        let window = if math.black.depends_on_window() || math.forbidden.depends_on_window() {
            mask = self.windows.mask(COLOUR_WINDOW);
            &mask
        } else {
            &[0; WIDTH]
        };
        if math.has_effect() {
            let mut colours;
            let sub = if self.math.needs_subscreen() {
                colours = [0; WIDTH];
                self.colours_of(&self.sub, &mut colours);
                &colours
            } else {
                &[0; WIDTH]
            };
            let apply = match (self.math.subtract, self.math.halve) {
                (false, false) => apply_to_line::<false, false>,
                (false, true) => apply_to_line::<false, true>,
                (true, false) => apply_to_line::<true, false>,
                (true, true) => apply_to_line::<true, true>,
            };
            apply(math, row, sub, [&self.main.ranks, &self.sub.ranks], window);
        } else {
            clip_to_black(row, math.black, window);
        }
    }

    /// Returns the colours of a hires line. Even pixels come from the subscreen, and use the colour math decision of
    /// the main screen pixel before them.
    pub(super) fn mix_hires(&self) -> [u16; 2 * WIDTH] {
        let (mut main, mut sub, window) = ([0; WIDTH], [0; WIDTH], self.windows.mask(COLOUR_WINDOW));
        self.colours_of(&self.main, &mut main);
        self.colours_of(&self.sub, &mut sub);
        let apply = if self.math.subtract { ColourMath::apply::<true, true> } else { ColourMath::apply::<false, true> };
        let mut row = [0; 2 * WIDTH];
        let (mut decision, mut previous) = (Decision::default(), 0);
        for x in 0..WIDTH {
            row[2 * x] = apply(&self.math, decision, sub[x], previous);
            (decision, previous) = (self.math.decide(self.main.ranks[x], self.sub.ranks[x], window[x]), main[x]);
            row[2 * x + 1] = apply(&self.math, decision, main[x], sub[x]);
        }
        row
    }
}

/// Converts a pixel `BBGGGRRR` with palette bits `bgr` to red `RRRr0`, green `GGGg0` and blue `BBb00`.
fn direct_colour(pixel: u8, palette: u8) -> u16 {
    let red = (pixel & 7) << 2 | (palette & 1) << 1;
    let green = (pixel >> 3 & 7) << 2 | palette & 2;
    Colour::from_components([red, green, pixel >> 6 << 3 | palette & 4]).0
}
