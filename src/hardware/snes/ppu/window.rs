//! The two windows, and how each layer uses them.

use super::WIDTH;
use crate::hardware::drawing::mask_if;

/// A condition for each pixel of a line: `0xFF` where it is true and 0 where it is false.
pub type Mask = [u8; WIDTH];

/// A mask that is set from pixel `first` to the end of the line.
fn from_pixel(first: usize) -> &'static Mask {
    static STEP: [Mask; 2] = [[0; WIDTH], [0xFF; WIDTH]];
    &STEP.as_flattened()[WIDTH - first..].as_chunks().0[0]
}

#[derive(Debug, Clone, Copy, Default)]
enum Logic {
    #[default]
    Or,
    And,
    Xor,
    Xnor,
}

/// How one layer uses the two windows.
#[derive(Debug, Clone, Copy, Default)]
struct LayerWindows {
    enabled: [bool; 2],
    inverted: [bool; 2],
    logic: Logic,
}

#[derive(Debug, Clone, Default)]
pub struct Windows {
    /// WH0 to WH3: the left and right edges of window 1, then of window 2.
    pub edges: [u8; 4],
    layers: [LayerWindows; 6],
}

impl Windows {
    /// Writes W12SEL, W34SEL or WOBJSEL, each of which has a nibble for each of two layers.
    pub fn select(&mut self, first_layer: usize, value: u8) {
        for (layer, bits) in self.layers[first_layer..].iter_mut().zip([value, value >> 4]) {
            layer.inverted = [bits & 1 != 0, bits & 4 != 0];
            layer.enabled = [bits & 2 != 0, bits & 8 != 0];
        }
    }

    /// Writes WBGLOG or WOBJLOG.
    pub fn set_logic(&mut self, first_layer: usize, value: u8) {
        for (layer, shift) in self.layers[first_layer..].iter_mut().zip([0, 2, 4, 6]) {
            layer.logic = [Logic::Or, Logic::And, Logic::Xor, Logic::Xnor][usize::from(value >> shift & 3)];
        }
    }

    pub fn is_used_by(&self, layer: usize) -> bool {
        self.layers[layer].enabled != [false; 2]
    }

    /// Whether a pixel is between a window's edges, or `None` if no layer uses that window.
    pub fn contains(&self, window: usize, x: usize) -> Option<bool> {
        let [left, right] = [0, 1].map(|side| usize::from(self.edges[2 * window + side]));
        self.layers.iter().any(|layer| layer.enabled[window]).then(|| (left..=right).contains(&x))
    }

    /// The pixels that a layer's windows cover, after inversion and the combining logic.
    pub fn mask(&self, layer: usize) -> Mask {
        let LayerWindows { enabled, inverted, logic } = self.layers[layer];
        let window = |number: usize| -> Mask {
            let [left, right] = [0, 1].map(|side| usize::from(self.edges[2 * number + side]));
            let (mut mask, past, flip) = (*from_pixel(left), from_pixel(right + 1), mask_if::<u8>(inverted[number]));
            for (pixel, past) in mask.iter_mut().zip(past) {
                *pixel = *pixel & !past ^ flip;
            }
            mask
        };
        match enabled {
            [false, false] => [0; WIDTH],
            [true, false] => window(0),
            [false, true] => window(1),
            [true, true] => {
                let mut mask = window(0);
                for (one, two) in mask.iter_mut().zip(&window(1)) {
                    *one = match logic {
                        Logic::Or => *one | two,
                        Logic::And => *one & two,
                        Logic::Xor => *one ^ two,
                        Logic::Xnor => !(*one ^ two),
                    };
                }
                mask
            }
        }
    }
}
