//! The two windows, and how each layer uses them.

use super::WIDTH;

/// `0xFF` for each pixel where something holds.
pub type Mask = [u8; WIDTH];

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
        let [left1, right1, left2, right2] = self.edges.map(usize::from);
        let mut cuts = [0, left1, right1 + 1, left2, right2 + 1, WIDTH];
        cuts.sort_unstable();
        let Use { enabled, inverted, logic } = self.uses[layer];
        let mut mask = [0; WIDTH];
        for span in cuts.windows(2) {
            let one = (left1..=right1).contains(&span[0]) != inverted[0];
            let two = (left2..=right2).contains(&span[0]) != inverted[1];
            let inside = match (enabled, logic) {
                ([true, true], Logic::Or) => one || two,
                ([true, true], Logic::And) => one && two,
                ([true, true], Logic::Xor) => one != two,
                ([true, true], Logic::Xnor) => one == two,
                _ => enabled[0] && one || enabled[1] && two,
            };
            if inside {
                mask[span[0]..span[1]].fill(0xFF);
            }
        }
        mask
    }
}
