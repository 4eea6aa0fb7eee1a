//! Pictures to real tiles, maps and palettes, laid out in video memory.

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
    /// Back to front.
    pub pictures: Vec<PictureSource>,
    /// Has priority over the layers that do not.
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
    /// From 0, whatever the console calls it.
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

/// What became of one layer's pictures.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ArtReport {
    pub screen: usize,
    pub surface: Surface,
    pub summary: String,
    /// A sentence for each way in which the art had to be changed.
    pub losses: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Built {
    pub blocks: Vec<Block>,
    pub patches: Vec<RegisterBits>,
    pub reports: Vec<ArtReport>,
}

/// All that decides how art is built.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Recipe {
    pub console: Console,
    pub art: Vec<Art>,
    /// The SNES's.
    pub mode: u8,
    /// For each screen, the layers whose memory the scene has chosen.
    pub placed_by_scene: Vec<[bool; 4]>,
}

#[derive(Clone, Default)]
pub struct ArtCache(Option<(Recipe, Arc<Built>)>);

impl ArtCache {
    pub fn build(&mut self, recipe: Recipe, library: &mut Library) -> Result<Arc<Built>> {
        if let Some((known, built)) = &self.0
            && *known == recipe
        {
            return Ok(built.clone());
        }
        let mut built = Built::default();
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
