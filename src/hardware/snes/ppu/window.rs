//! The two windows, and how each layer uses them.

use multiversion::multiversion;

use super::WIDTH;
use crate::hardware::drawing::mask_if;

/// A condition for each pixel of a line: `0xFF` where it is true and 0 where it is false.
pub type Mask = [u8; WIDTH];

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
    /// Whether the layer is covered in each of the four regions that two windows make. Bit 0 is outside both, bit 1 is
    /// inside only window 1, bit 2 is inside only window 2, and bit 3 is inside both.
    covered_regions: u8,
}

/// For each window, the regions that are inside it.
const REGIONS_INSIDE: [u8; 2] = [0b1010, 0b1100];
const ALL_REGIONS: u8 = 0b1111;

impl LayerWindows {
    fn update_covered_regions(&mut self) {
        let [one, two] = [0, 1].map(|window| REGIONS_INSIDE[window] ^ mask_if::<u8>(self.inverted[window]));
        self.covered_regions = match (self.enabled, self.logic) {
            ([false, false], _) => 0,
            ([true, false], _) => one,
            ([false, true], _) => two,
            (_, Logic::Or) => one | two,
            (_, Logic::And) => one & two,
            (_, Logic::Xor) => one ^ two,
            (_, Logic::Xnor) => !(one ^ two),
        };
    }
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
            layer.update_covered_regions();
        }
    }

    /// Writes WBGLOG or WOBJLOG.
    pub fn set_logic(&mut self, first_layer: usize, value: u8) {
        for (layer, shift) in self.layers[first_layer..].iter_mut().zip([0, 2, 4, 6]) {
            layer.logic = [Logic::Or, Logic::And, Logic::Xor, Logic::Xnor][usize::from(value >> shift & 3)];
            layer.update_covered_regions();
        }
    }

    /// Whether a pixel is between a window's edges, or `None` if no layer uses that window.
    pub fn contains(&self, window: usize, x: usize) -> Option<bool> {
        let [left, right] = [0, 1].map(|side| usize::from(self.edges[2 * window + side]));
        self.layers.iter().any(|layer| layer.enabled[window]).then(|| (left..=right).contains(&x))
    }

    /// Returns `Some(true)` if a layer's windows cover the whole line, `Some(false)` if they cover none of it, and
    /// `None` if they may cover a part. Only the last case needs a mask.
    #[inline(always)]
    pub fn covers_whole_line(&self, layer: usize) -> Option<bool> {
        let regions_on_line = |window: usize| match [self.edges[2 * window], self.edges[2 * window + 1]] {
            [left, right] if left > right => ALL_REGIONS & !REGIONS_INSIDE[window],
            [0, 255] => REGIONS_INSIDE[window],
            _ => ALL_REGIONS,
        };
        let on_line = regions_on_line(0) & regions_on_line(1);
        let covered = self.layers[layer].covered_regions & on_line;
        (covered == 0 || covered == on_line).then_some(covered != 0)
    }

    /// The pixels that a layer's windows cover, after inversion and the combining logic.
    #[inline(always)]
    pub fn mask(&self, layer: usize) -> Mask {
        let mut mask = [0; WIDTH];
        fill_mask(&mut mask, self.edges, self.layers[layer].covered_regions);
        mask
    }
}

/// A mask that is set from pixel `first` to the end of the line.
#[inline(always)]
fn from_pixel(first: usize) -> &'static Mask {
    static STEP: [Mask; 2] = [[0; WIDTH], [0xFF; WIDTH]];
    &STEP.as_flattened()[WIDTH - first..].as_chunks().0[0]
}

#[multiversion(targets("x86_64+avx2"))]
fn fill_mask(mask: &mut Mask, edges: [u8; 4], covered_regions: u8) {
    let is_covered = |region: u8| mask_if::<u8>(covered_regions >> region & 1 != 0);
    let (neither, only_one, only_two, both) = (is_covered(0), is_covered(1), is_covered(2), is_covered(3));
    let span =
        |window: usize| (from_pixel(edges[2 * window].into()), from_pixel(usize::from(edges[2 * window + 1]) + 1));
    let ((from_one, past_one), (from_two, past_two)) = (span(0), span(1));
    for x in 0..WIDTH {
        let (one, two) = (from_one[x] & !past_one[x], from_two[x] & !past_two[x]);
        mask[x] = two & (one & both | !one & only_two) | !two & (one & only_one | !one & neither);
    }
}
