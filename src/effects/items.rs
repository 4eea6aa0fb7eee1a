//! The items of an effect that the user selects and removes one at a time: stops, bands and corners.

use super::EffectKind;
use super::window::Shape;

impl EffectKind {
    pub fn item_count(&self) -> usize {
        match self {
            Self::Gradient(gradient) => gradient.stops.len(),
            Self::Parallax(parallax) => parallax.bands.len(),
            Self::Bands(bands) => bands.bands.len(),
            Self::Window(window) if window.shape == Shape::Polygon => window.corners.len(),
            Self::Window(_) | Self::Wave(_) | Self::Perspective(_) | Self::Freehand(_) | Self::Formula(_) => 0,
        }
    }

    /// The index of the item that was added since `before`, if that is the only difference.
    pub fn item_added_since(&self, before: &Self) -> Option<usize> {
        (0..self.item_count()).find(|&index| {
            let mut without = self.clone();
            without.remove_item(index).is_ok() && without == *before
        })
    }

    /// Removes an item, or returns a message if the effect would be left with too few.
    pub fn remove_item(&mut self, index: usize) -> Result<(), String> {
        fn remove<T>(items: &mut Vec<T>, index: usize, least: usize, need: &str) -> Result<(), String> {
            if items.len() <= least {
                return Err(format!("{need}. To remove the whole effect, press Esc first."));
            }
            items.remove(index);
            Ok(())
        }
        match self {
            Self::Gradient(gradient) => remove(&mut gradient.stops, index, 1, "A gradient needs a stop"),
            Self::Parallax(parallax) => remove(&mut parallax.bands, index, 1, "This is the last band"),
            Self::Bands(bands) => remove(&mut bands.bands, index, 1, "This is the last band"),
            Self::Window(window) => remove(&mut window.corners, index, 3, "A polygon needs three corners"),
            Self::Wave(_) | Self::Perspective(_) | Self::Freehand(_) | Self::Formula(_) => Ok(()),
        }
    }
}
