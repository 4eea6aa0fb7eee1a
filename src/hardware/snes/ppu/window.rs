//! The two windows, and how each layer uses them.

use super::WIDTH;
use crate::hardware::drawing::all_if;

/// `0xFF` for each pixel where something holds.
pub type Mask = [u8; WIDTH];

#[inline(always)]
fn mask_of(pixel: impl Fn(u8) -> u8) -> Mask {
    std::array::from_fn(|x| pixel(x as u8))
}

#[derive(Debug, Clone, Copy, Default)]
enum Logic {
    #[default]
    Or,
    And,
    Xor,
    Xnor,
}

#[derive(Debug, Clone, Copy, Default)]
struct Use {
    enabled: [bool; 2],
    inverted: [bool; 2],
    logic: Logic,
}

#[derive(Debug, Default)]
pub struct Windows {
    /// Left and right of window 1, then of window 2.
    pub edges: [u8; 4],
    uses: [Use; 6],
}

impl Windows {
    /// Sets two layers from the nibbles of a selector register.
    pub fn select(&mut self, first_layer: usize, value: u8) {
        for (layer, bits) in self.uses[first_layer..].iter_mut().zip([value, value >> 4]) {
            layer.inverted = [bits & 1 != 0, bits & 4 != 0];
            layer.enabled = [bits & 2 != 0, bits & 8 != 0];
        }
    }

    pub fn set_logic(&mut self, first_layer: usize, value: u8) {
        for (layer, shift) in self.uses[first_layer..].iter_mut().zip([0, 2, 4, 6]) {
            layer.logic = [Logic::Or, Logic::And, Logic::Xor, Logic::Xnor][usize::from(value >> shift & 3)];
        }
    }

    pub fn is_used_by(&self, layer: usize) -> bool {
        self.uses[layer].enabled != [false; 2]
    }

    /// Where a layer's window is true.
    pub fn mask(&self, layer: usize) -> Mask {
        let Use { enabled, inverted, logic } = self.uses[layer];
        let [one, two] = [0, 1].map(|window| {
            let (left, right, flip) =
                (self.edges[2 * window], self.edges[2 * window + 1], all_if::<u8>(inverted[window]));
            move |x: u8| all_if::<u8>((left <= x) & (x <= right)) ^ flip
        });
        match (enabled, logic) {
            ([false, false], _) => [0; WIDTH],
            ([true, false], _) => mask_of(one),
            ([false, true], _) => mask_of(two),
            (_, Logic::Or) => mask_of(|x| one(x) | two(x)),
            (_, Logic::And) => mask_of(|x| one(x) & two(x)),
            (_, Logic::Xor) => mask_of(|x| one(x) ^ two(x)),
            (_, Logic::Xnor) => mask_of(|x| !(one(x) ^ two(x))),
        }
    }
}
