//! From the two screens to colours: the palette, direct colour, and the sums between them.

use multiversion::multiversion;

use super::screen::{Rank, Screen};
use super::window::Mask;
use super::{COLOUR_WINDOW, Layers, Ppu, WIDTH};
use crate::hardware::drawing::{self, look_up};
use crate::hardware::{Colour, Mixing};

/// Its bit in CGADSUB.
const BACKDROP: usize = 5;

/// The three writes to COLDATA that set a colour.
pub fn fixed_colour_bytes(colour: Colour) -> [u8; 3] {
    let [red, green, blue] = colour.components();
    [0x20 | red, 0x40 | green, 0x80 | blue]
}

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

    /// All ones where the area holds, given all ones inside the window.
    #[inline(always)]
    fn covers(self, inside: u16) -> u16 {
        inside & all_if(matches!(self, Self::InsideWindow | Self::Everywhere))
            | !inside & all_if(matches!(self, Self::OutsideWindow | Self::Everywhere))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ColourMath {
    pub(super) layers: Layers,
    pub fixed_colour: u16,
    black: Area,
    forbidden: Area,
    uses_subscreen: bool,
    direct_colour: bool,
    subtract: bool,
    halve: bool,
}

/// What is done to one pixel. Each is all ones or zero.
#[derive(Clone, Copy, Default)]
struct Decision {
    black: u16,
    math: u16,
    with_subscreen: u16,
    halve: u16,
}

/// A [`Decision`], for telling to a person.
pub struct Outcome {
    pub mixing: Mixing,
    pub uses_subscreen: bool,
    pub is_clipped: bool,
}

#[inline(always)]
fn all_if(condition: bool) -> u16 {
    drawing::all_if(condition)
}

/// A pixel of a [`Mask`], as all ones or zero.
#[inline(always)]
fn widen(mask: u8) -> u16 {
    i16::from(mask as i8) as u16
}

#[inline(always)]
fn select(mask: u16, set: u16, clear: u16) -> u16 {
    set & mask | clear & !mask
}

impl ColourMath {
    /// CGWSEL.
    pub fn select(&mut self, value: u8) {
        (self.black, self.forbidden) = (Area::new(value >> 6), Area::new(value >> 4));
        (self.uses_subscreen, self.direct_colour) = (value & 2 != 0, value & 1 != 0);
    }

    /// CGADSUB.
    pub fn set_operation(&mut self, value: u8) {
        (self.layers, self.halve, self.subtract) = (Layers(value & 0x3F), value & 0x40 != 0, value & 0x80 != 0);
    }

    /// COLDATA.
    pub fn set_fixed_colour(&mut self, value: u8) {
        for component in (0..3).filter(|component| value & 0x20 << component != 0) {
            self.fixed_colour = self.fixed_colour & !(31 << (5 * component)) | u16::from(value & 31) << (5 * component);
        }
    }

    pub fn backdrop_rank(&self) -> Rank {
        Rank::new(0, self.layers.has(BACKDROP))
    }

    fn does_sums(&self) -> bool {
        let changes_nothing = self.fixed_colour == 0 && !self.uses_subscreen && !self.halve;
        self.layers.0 != 0 && self.forbidden != Area::Everywhere && !changes_nothing
    }

    pub fn needs_subscreen(&self) -> bool {
        self.uses_subscreen && self.does_sums()
    }

    #[inline(always)]
    fn decide(&self, main_rank: u8, sub_rank: u8, window: u8) -> Decision {
        let black = self.black.covers(widen(window));
        let math = all_if(main_rank & Rank::MATH != 0) & !self.forbidden.covers(widen(window));
        // The fixed colour stands in for a transparent subscreen, and is then not halved.
        let transparent = all_if(self.uses_subscreen) & all_if(sub_rank == 0);
        Decision {
            black,
            math,
            with_subscreen: all_if(self.uses_subscreen) & !transparent,
            halve: all_if(self.halve) & !black & !transparent,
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

    /// What the backdrop comes to, if nothing else changes and that is the same all along the line.
    fn on_backdrop_alone(&self, backdrop: u16) -> Option<u16> {
        let is_alone = self.layers == Layers(1 << BACKDROP)
            && (self.black, self.forbidden, self.uses_subscreen) == (Area::Nowhere, Area::Nowhere, false);
        let apply = if self.subtract { Self::apply::<true, true> } else { Self::apply::<false, true> };
        is_alone.then(|| apply(self, self.decide(Rank::MATH, 0, 0), backdrop, 0))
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
    // The commonest cases have their own copies of the loop, in which these are constants.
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
fn blacken(row: &mut [u16; WIDTH], area: Area, window: &Mask) {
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
            let heights = self.mode.heights(0);
            for ((colour, &pixel), rank) in row.iter_mut().zip(&screen.colours).zip(screen.ranks.map(Rank)) {
                if heights.contains(&rank.height()) {
                    *colour = direct_colour(pixel, rank.palette());
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn mix(&mut self, row: &mut [u16; WIDTH]) {
        if let Some(colour) = self.math.on_backdrop_alone(self.cgram.colours[0]) {
            // Only the backdrop has colour 0, so one sum does for the line.
            let own = std::mem::replace(&mut self.cgram.colours[0], colour);
            self.colours_of(&self.main, row);
            self.cgram.colours[0] = own;
            return;
        }
        self.colours_of(&self.main, row);
        if !self.math.does_sums() && self.math.black == Area::Nowhere {
            return;
        }
        let window = &self.windows.mask(COLOUR_WINDOW);
        // Most lines of a small shape miss it altogether.
        let is_shut_out = self.math.forbidden == Area::OutsideWindow && *window == [0; WIDTH];
        if self.math.does_sums() && !is_shut_out {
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
            apply(self.math, row, sub, [&self.main.ranks, &self.sub.ranks], window);
        } else if self.math.black != Area::Nowhere {
            blacken(row, self.math.black, window);
        }
    }

    /// Even pixels come from the subscreen, and are treated as the main pixel before them was.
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

/// A pixel `BBGGGRRR` with palette bits `bgr` is red `RRRr0`, green `GGGg0` and blue `BBb00`.
fn direct_colour(pixel: u8, palette: u8) -> u16 {
    let red = (pixel & 7) << 2 | (palette & 1) << 1;
    let green = (pixel >> 3 & 7) << 2 | palette & 2;
    Colour::from_components([red, green, pixel >> 6 << 3 | palette & 4]).0
}
