//! Converts pictures into real tiles, tilemaps and palettes, and lays them out in video memory.
//!
//! A [`Recipe`] goes in. Out come blocks of memory, the register bits that point the layers at those blocks, and
//! a report on each layer. The steps are `treatment.rs` (undo enlargement, key out a colour), `surface.rs` (stack the
//! pictures), `tiles.rs` (cut and merge tiles), `palettes.rs` and `encode.rs`. `builder.rs` runs them, and divides VRAM
//! and the palette between the layers.
//!
//! - Art that fits the hardware comes out exactly. Art that does not fit is reduced instead of refused, and each loss
//!   is described in the layer's `ArtReport`.
//! - `ArtCache` is keyed by the recipe, so any setting that affects the result must be part of the recipe.

mod builder;
mod encode;
mod palettes;
mod surface;
#[cfg(test)]
mod tests;
mod tiles;
mod treatment;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
pub use treatment::{MAX_ENLARGEMENT, Treatment};

use crate::files::Result;
use crate::files::defaults::is_default;
use crate::files::library::{Library, PictureSource};
use crate::hardware::{Block, Console, RegisterBits};

/// Pictures that become the tiles, map and palettes of one layer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Art {
    #[serde(default, skip_serializing_if = "is_default")]
    pub screen: usize,
    pub surface: Surface,
    /// The pictures, stacked from back to front.
    pub pictures: Vec<PictureSource>,
    /// The layer has high priority, so it is drawn over layers that do not.
    #[serde(default, skip_serializing_if = "is_default")]
    pub in_front: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub treatment: Treatment,
}

impl Art {
    pub fn name(&self) -> String {
        self.pictures.iter().map(PictureSource::name).collect::<Vec<_>>().join(" + ")
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Surface {
    /// A background layer, counted from 0. Layer 0 is BG1 on the SNES, and BG0 on the GBA and DS.
    Layer(usize),
    /// Mode 7, or the handhelds' affine BG2.
    Plane,
}

impl Surface {
    pub const ALL: [Self; 5] = [Self::Layer(0), Self::Layer(1), Self::Layer(2), Self::Layer(3), Self::Plane];

    pub fn name(self, console: Console) -> String {
        match self {
            Self::Layer(layer) => console.layer_name(layer),
            Self::Plane if console == Console::Snes => "Mode 7".to_owned(),
            Self::Plane => "Affine".to_owned(),
        }
    }
}

/// The result of converting one layer's pictures, for the user.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ArtReport {
    pub screen: usize,
    pub surface: Surface,
    pub summary: String,
    /// A sentence for each way in which the art had to be changed.
    pub losses: Vec<String>,
}

/// The converted art of every screen.
#[derive(Debug, Default)]
pub struct BuiltArt {
    pub blocks: Vec<Block>,
    /// The register bits that point each layer at its tiles and map.
    pub register_bits: Vec<RegisterBits>,
    pub reports: Vec<ArtReport>,
}

/// Everything that decides how art is built. It is the key of [`ArtCache`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Recipe {
    pub console: Console,
    pub art: Vec<Art>,
    /// The SNES's BG mode, which sets each layer's bit depth.
    pub mode: u8,
    /// For each screen and layer, whether the scene sets the layer's VRAM addresses itself.
    pub placed_by_scene: Vec<[bool; 4]>,
}

/// Keeps the last art that was built, since converting pictures is slow.
#[derive(Clone, Default)]
pub struct ArtCache(Option<(Recipe, Arc<BuiltArt>)>);

impl ArtCache {
    pub fn build(&mut self, recipe: Recipe, library: &mut Library) -> Result<Arc<BuiltArt>> {
        if let Some((known, built)) = &self.0
            && *known == recipe
        {
            return Ok(built.clone());
        }
        let mut built = BuiltArt::default();
        for screen in 0..recipe.console.screens() {
            if recipe.art.iter().any(|art| art.screen == screen) {
                builder::build_screen(&recipe, screen, library, &mut built)?;
            }
        }
        let built = Arc::new(built);
        self.0 = Some((recipe, built.clone()));
        Ok(built)
    }
}
