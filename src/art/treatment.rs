//! Prepares a user's picture before it becomes tiles: undoes its enlargement, and makes one colour transparent.

use std::num::NonZeroU8;

use serde::{Deserialize, Serialize};
use strum::IntoEnumIterator;

use crate::effects::Rgb;
use crate::files::image::Image;
use crate::hardware::Console;

pub const MAX_ENLARGEMENT: u8 = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Treatment {
    /// The picture's scale factor: how many of its pixels, on each axis, make one pixel of the console.
    pub enlarged: NonZeroU8,
    /// A colour to treat as transparent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transparent: Option<Rgb>,
}

impl Default for Treatment {
    fn default() -> Self {
        Self { enlarged: NonZeroU8::MIN, transparent: None }
    }
}

impl Treatment {
    /// Recognises a screenshot that an emulator has enlarged.
    pub fn suggested(image: &Image) -> Self {
        let is_enlarged = |&factor: &u8| {
            let factor = usize::from(factor);
            let (width, height) = (image.width / factor, image.height / factor);
            // A screenshot may include overscan, or both of the DS's screens.
            let is_screen = Console::iter().any(|console| {
                let size = console.screen_size();
                width == size.0 && [size.1, size.1 * console.screens(), 239, 240].contains(&height)
            });
            let is_blocky = || {
                let mut pixels = (0..image.height).flat_map(|y| (0..image.width).map(move |x| (x, y)));
                pixels.all(|(x, y)| image.pixel(x, y) == image.pixel(x - x % factor, y - y % factor))
            };
            (width * factor, height * factor) == (image.width, image.height)
                && (is_screen || (width >= 240 && is_blocky()))
        };
        let factor = (2..=MAX_ENLARGEMENT).rev().find(is_enlarged).and_then(NonZeroU8::new);
        Self { enlarged: factor.unwrap_or(NonZeroU8::MIN), transparent: None }
    }

    pub fn apply(self, image: &Image) -> Image {
        let factor = usize::from(self.enlarged.get());
        let width = image.width.div_ceil(factor);
        let height = image.height.div_ceil(factor);
        // The middle of a block is what a smoothing filter changes least.
        let middle = |position: usize, side: usize| (position * factor + factor / 2).min(side - 1);
        let pixel = |index: usize| {
            let [red, green, blue, alpha] =
                image.pixel(middle(index % width, image.width), middle(index / width, image.height));
            [red, green, blue, if self.transparent == Some([red, green, blue]) { 0 } else { alpha }]
        };
        Image { width, height, pixels: (0..width * height).map(pixel).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_enlarged_screenshot_comes_back_as_it_was() {
        for (width, height) in [(256, 224), (240, 160), (256, 384)] {
            let pixels = (0..width * height).map(|index| [(index % 251) as u8, (index / 256) as u8, 0, 255]).collect();
            let screen = Image { width, height, pixels };
            for factor in 1..=4 {
                let large = screen.resized(factor * width, factor * height);
                assert!(Treatment::suggested(&large).apply(&large) == screen, "{width}x{height} at {factor}x");
            }
        }
    }
}
