//! The document: what the designer means, its file format, and the compiler that makes a `Setup` of it.

pub mod action;
mod allocate;
pub mod art;
mod channel;
pub mod file;
mod layout;
mod lift;
mod link;
mod looped;
pub mod presets;
mod program;
mod rework;
mod ron_text;
pub mod scene;
mod scene_file;
pub mod settings;
mod switch;
#[cfg(test)]
mod tests;
mod validate;

pub use channel::{Channel, Wiring};
pub use layout::{Layout, Place};
pub use link::Preview;
pub use looped::{Budget, Loop};
pub use program::{Fault, Owner, Plan, Program, Resources, Slot};
pub use rework::Encoding;
pub use scene_file::SceneFile;
use serde::{Deserialize, Serialize};

use crate::effects::gradient::{BACKDROP, Blend, Output};
use crate::effects::{Effect, Kind, Rgb};
use crate::files::defaults::is_default;
use crate::files::library::Source;
use crate::hardware::{Console, Region};
use crate::table::{DataBlock, Table};

/// The most frames in a loop: nearly three minutes.
pub const MAX_LOOP_LENGTH: u32 = 10_000;
/// The loop that a still project gets when something in it first moves.
const USUAL_LOOP_LENGTH: u32 = 64;

/// Told apart on light and dark, and with the common kinds of colour blindness.
pub const CHANNEL_COLOURS: [Rgb; 8] = [
    [240, 150, 50],
    [70, 165, 235],
    [60, 185, 130],
    [225, 110, 170],
    [205, 185, 50],
    [150, 125, 240],
    [230, 90, 80],
    [80, 195, 205],
];

/// A scene with its effects, tables and DMA jobs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Project {
    pub version: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub title: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub note: String,
    pub console: Console,
    #[serde(default, skip_serializing_if = "is_default")]
    pub region: Region,
    pub loop_length: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub toolchain: Option<settings::Toolchain>,
    /// The GBA's sound samples a second, as a load on the bus.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sound_rate: Option<u32>,
    #[serde(default)]
    pub scene: scene::Scene,
    #[serde(default, skip_serializing_if = "is_default")]
    pub effects: Vec<Effect>,
    /// The hand-made tables.
    #[serde(default, skip_serializing_if = "is_default")]
    pub channels: Vec<Channel>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub blocks: Vec<DataBlock>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub actions: Vec<action::Action>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub export: settings::ExportSettings,
}

impl Project {
    /// With nothing in it, not even a scene.
    pub fn blank(console: Console) -> Self {
        Self {
            version: file::VERSION,
            title: String::new(),
            note: String::new(),
            console,
            region: Region::Ntsc,
            loop_length: 1,
            toolchain: None,
            sound_rate: None,
            scene: scene::Scene::default(),
            effects: Vec::new(),
            channels: Vec::new(),
            blocks: Vec::new(),
            actions: Vec::new(),
            export: settings::ExportSettings::default(),
        }
    }

    /// No effects or tables yet, on a landscape.
    pub fn new(console: Console) -> Self {
        Self { scene: scene::Scene::landscape(console), ..Self::blank(console) }
    }

    /// The channel colour that is used least so far.
    pub fn next_colour(&self) -> Rgb {
        let used: Vec<Rgb> = self
            .effects
            .iter()
            .map(|effect| effect.colour)
            .chain(self.channels.iter().map(|channel| channel.colour))
            .collect();
        CHANNEL_COLOURS
            .into_iter()
            .min_by_key(|colour| used.iter().filter(|used| *used == colour).count())
            .unwrap_or_default()
    }

    /// Adds an effect with what it needs to be seen: a loop if it moves, and a plane if it is a floor.
    pub fn add_effect(&mut self, mut kind: Kind) -> Owner {
        match &mut kind {
            Kind::Perspective(_) if self.scene.art_at(0, scene::Surface::Plane).is_none() => {
                self.scene.set_art(0, scene::Surface::Plane, vec![Source::built_in("fields")]);
            }
            // Super Mario World's sky is the fixed colour, not the backdrop.
            Kind::Gradient(gradient) if self.toolchain == Some(settings::Toolchain::Uberasm) => {
                gradient.output = Output::FixedColour { blend: Blend::Add, layers: BACKDROP };
                self.scene.palette.insert(0, crate::files::hex::Hex(0));
            }
            _ => {}
        }
        if kind.is_animated() && self.loop_length == 1 {
            // A layer is 256 pixels wide, so whole-number scroll speeds close a loop of that length.
            self.loop_length = if matches!(kind, Kind::Parallax(_)) { 256 } else { USUAL_LOOP_LENGTH };
        }
        let (name, colour) = (kind.describe(self.console).0.to_owned(), self.next_colour());
        self.effects.push(Effect { name, colour, enabled: true, screen: 0, storage: Default::default(), kind });
        Owner::Effect(self.effects.len() - 1)
    }

    /// An event on a line that the new frame lacks moves to its last one.
    pub fn set_region(&mut self, region: Region) {
        self.region = region;
        for action in &mut self.actions {
            if let action::When::Line(line) = &mut action.when {
                *line = (*line).min(self.console.timing(region).lines - 1);
            }
        }
    }

    /// A key means nothing without a loop to play it in.
    pub fn ensure_loop(&mut self) {
        if self.loop_length == 1 {
            self.loop_length = USUAL_LOOP_LENGTH;
        }
    }

    pub fn add_table(&mut self, number: u8, name: &str, table: Table) -> Owner {
        self.channels.retain(|channel| channel.number != number);
        let index = self.channels.partition_point(|channel| channel.number < number);
        let channel = Channel {
            number,
            name: name.to_owned(),
            colour: self.next_colour(),
            enabled: true,
            wiring: Wiring::default(),
            table,
        };
        self.channels.insert(index, channel);
        Owner::Table(index)
    }

    pub fn has(&self, owner: Owner) -> bool {
        match owner {
            Owner::Scene => true,
            Owner::Effect(index) => index < self.effects.len(),
            Owner::Table(index) => index < self.channels.len(),
            Owner::Action(index) => index < self.actions.len(),
        }
    }

    pub fn name_of(&self, owner: Owner) -> String {
        match owner {
            Owner::Effect(index) => self.effects.get(index).map(|effect| effect.name.clone()),
            Owner::Table(index) => self.channels.get(index).map(|channel| channel.name.clone()),
            Owner::Action(index) => self.actions.get(index).map(|action| action.name(self.console)),
            Owner::Scene => None,
        }
        .unwrap_or_else(|| "Scene".to_owned())
    }

    /// Every picture and data file that the project names.
    fn paths_mut(&mut self) -> Vec<&mut std::path::PathBuf> {
        let pictures = self
            .scene
            .art
            .iter_mut()
            .flat_map(|art| &mut art.pictures)
            .chain(self.effects.iter_mut().filter_map(|effect| effect.kind.source_mut()));
        let pictures = pictures.filter_map(|source| if let Source::File(path) = source { Some(path) } else { None });
        let jobs = self.actions.iter_mut().filter_map(|action| {
            if let action::Deed::Dma(job) = &mut action.deed { Some(&mut job.source) } else { None }
        });
        let data = self.scene.memory.iter_mut().map(|memory| &mut memory.data).chain(jobs);
        let data = data.filter_map(|data| if let scene::Content::File(path) = data { Some(path) } else { None });
        pictures.chain(data).chain(&mut self.export.path).collect()
    }
}
