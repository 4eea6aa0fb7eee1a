//! The projects that are built into the program.

use std::path::Path;

use super::Project;
use crate::files::Result;

pub struct Preset {
    /// The file's name, without `.ron`.
    pub id: &'static str,
    text: &'static str,
}

/// A titled group of presets in the menu and the gallery.
pub struct Shelf {
    pub name: &'static str,
    pub presets: &'static [Preset],
}

macro_rules! shelves {
    ($($name:literal: $($id:literal)*;)*) => {
        pub const SHELVES: &[Shelf] = &[$(Shelf {
            name: $name,
            presets: &[$(Preset { id: $id, text: include_str!(concat!("../../presets/", $id, ".ron")) }),*],
        }),*];
    };
}

shelves! {
    "SNES effects": "lake" "sunset" "heat-haze" "underwater" "battle" "parallax" "deck" "iris" "spotlight" "star-wipe"
        "mode7-floor" "eight-channels";
    "SNES effects that the game drives": "river" "tide" "side-scroller" "lantern" "kart" "day-and-night";
    "SNES tables, explained": "text-box" "text-box-wipe" "long-band" "repeat-entries" "indirect-array" "indirect-sine"
        "indirect-shear" "palette-one-channel" "palette-two-channels" "split-screen" "tilemap-upload";
    "Game Boy Advance": "gba-sunset" "gba-underwater" "gba-parallax" "gba-spotlight" "gba-floor" "gba-blend-bands"
        "gba-lantern" "gba-kart";
    "Nintendo DS": "nds-day-and-night" "nds-floor" "nds-spotlight";
}

/// Returns every preset. The app opens with the first one.
pub fn all() -> impl Iterator<Item = &'static Preset> {
    SHELVES.iter().flat_map(|shelf| shelf.presets)
}

impl Preset {
    pub fn project(&self) -> Result<Project> {
        Project::from_ron(self.text, Path::new(".")).map_err(|error| error.in_file(Path::new(self.id)))
    }
}
