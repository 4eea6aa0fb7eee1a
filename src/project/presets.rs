//! The projects that are built into the program.

use std::path::Path;

use super::Project;
use crate::files::Result;

pub struct Preset {
    /// The file's name, without `.ron`.
    pub id: &'static str,
    /// It shows how a technique works, more than how good it can look.
    pub teaches: bool,
    text: &'static str,
}

macro_rules! presets {
    ($($teaches:literal: $($id:literal)*;)*) => {
        /// The first is what the app opens with.
        pub const ALL: &[Preset] = &[$($(Preset { id: $id, teaches: $teaches, text: include_str!(concat!("../../presets/", $id, ".ron")) },)*)*];
    };
}

presets! {
    false: "lake" "sunset" "heat-haze" "underwater" "battle" "parallax" "deck" "iris" "spotlight" "star-wipe" "mode7-floor" "eight-channels";
    true: "text-box" "text-box-wipe" "long-band" "repeat-entries" "indirect-array" "indirect-sine" "indirect-shear"
        "palette-one-channel" "palette-two-channels" "split-screen" "tilemap-upload";
    false: "gba-sunset" "gba-underwater" "gba-parallax" "gba-spotlight" "gba-floor" "gba-blend-bands"
        "nds-day-and-night" "nds-floor" "nds-spotlight";
}

impl Preset {
    pub fn project(&self) -> Result<Project> {
        Project::from_ron(self.text, Path::new(".")).map_err(|error| error.in_file(Path::new(self.id)))
    }
}
