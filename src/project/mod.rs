//! The document that the user edits, and its RON file.
//!
//! A `Project` holds a scene and its parts: effects, hand-made tables and actions. It records the designer's intent,
//! and `compile` turns it into table bytes, channels and addresses. Most files here add one group of methods to it.
//!
//! - Serde's field and variant names are the file format. They must be in lower case, because the loader lower-cases
//!   every name that it reads, and `docs/file-formats.md` lists them all. A change to the format raises
//!   `file::VERSION`.
//! - `validate.rs` is the one check for loading, editing and saving, so a project that the app holds can always be
//!   opened again. It refuses only what the editors could not show. Any other mistake is a [`Fault`] from the compiler.
//! - A [`Part`] is an index, which an edit can move. A [`PartId`] finds the same part again afterwards.
//! - Tables are sorted by channel, and art by screen and surface.
//! - Paths are absolute in memory, and relative to the project in its file. A new path must be added to `paths_mut`.
//! - Each driven value caches its input's value, so call `sync_inputs` after changing either of them.
//! - A project that was made from a save state or a capture has an `Origin`, which holds what is known about the game.

pub mod action;
pub mod binding;
mod blocks;
mod channels;
mod drive;
pub mod facts;
pub mod file;
pub mod game;
mod hand_table;
mod inputs;
pub mod origin;
mod part;
pub mod presets;
mod ron_text;
pub mod scene;
pub mod settings;
mod shown_scene;
#[cfg(test)]
mod tests;
mod validate;

use std::path::PathBuf;

pub use drive::{Drivable, Drive};
pub use hand_table::{HandTable, NextLabel, Wiring};
pub use part::{Fault, Part};
use serde::{Deserialize, Serialize};
pub use shown_scene::SceneChange;

use crate::art::Surface;
use crate::effects::{DeclaredInput, Effect, EffectKind, Rgb};
use crate::files::defaults::is_default;
use crate::files::library::PictureSource;
use crate::hardware::{Console, Region};
use crate::part_id::PartId;
use crate::table::{DataBlock, Table};

/// The most frames in a loop: nearly three minutes.
pub const MAX_LOOP_LENGTH: u32 = 10_000;
/// The loop length, in frames, that a still project is given when something in it is first animated.
pub const DEFAULT_LOOP_LENGTH: u32 = 64;

/// These colours stay distinct in the light and dark themes, and with the common kinds of colour blindness.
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
    /// GBA: the sound's samples per second. Its DMA is simulated only as a load on the bus.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sound_rate: Option<u32>,
    #[serde(default)]
    pub scene: scene::Scene,
    #[serde(default, skip_serializing_if = "is_default")]
    pub inputs: Vec<DeclaredInput>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub effects: Vec<Effect>,
    #[serde(rename = "channels", default, skip_serializing_if = "is_default")]
    pub tables: Vec<HandTable>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub blocks: Vec<DataBlock>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub actions: Vec<action::Action>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub export: settings::ExportSettings,
    #[serde(default, skip_serializing_if = "is_default")]
    pub origin: Option<origin::Origin>,
}

impl Project {
    /// Returns an empty project, whose scene sets no register and has no art.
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
            inputs: Vec::new(),
            effects: Vec::new(),
            tables: Vec::new(),
            blocks: Vec::new(),
            actions: Vec::new(),
            export: settings::ExportSettings::default(),
            origin: None,
        }
    }

    /// Returns a project with the default landscape scene, and no effects or tables.
    pub fn new(console: Console) -> Self {
        Self { scene: scene::Scene::landscape(console), ..Self::blank(console) }
    }

    /// Returns the channel colour that the fewest effects and tables have so far.
    pub fn next_colour(&self) -> Rgb {
        let used: Vec<Rgb> = self
            .effects
            .iter()
            .map(|effect| effect.colour)
            .chain(self.tables.iter().map(|hand_table| hand_table.colour))
            .collect();
        CHANNEL_COLOURS
            .into_iter()
            .min_by_key(|colour| used.iter().filter(|used| *used == colour).count())
            .unwrap_or_default()
    }

    /// Returns a default effect of each kind. If the scene has built-in water, the wave is placed on that water.
    pub fn starters(&self) -> [EffectKind; 8] {
        /// The built-in pictures of water, each with the row of the picture at which its water starts.
        const WATERS: [(&str, i32); 2] = [("water", 152), ("reef", 0)];
        let shore_on = |layer: usize| {
            let art = self.scene.art_at(0, Surface::Layer(layer))?;
            let (_, row) = WATERS.iter().find(|(name, _)| art.pictures.contains(&PictureSource::built_in(name)))?;
            Some((layer, (row - scene::crop(self.console).1).max(0)))
        };
        let mut starters = EffectKind::starters(self.console);
        for kind in &mut starters {
            if let (EffectKind::Wave(wave), Some((layer, shore))) = (kind, (0..4).find_map(shore_on)) {
                wave.layer = layer;
                wave.top = (shore as f32).into();
            }
        }
        starters
    }

    /// Adds an effect with what it needs to be seen: a loop if it moves, and a plane if it is a floor.
    pub fn add_effect(&mut self, mut kind: EffectKind) -> Part {
        if let EffectKind::Perspective(floor) = &mut kind {
            let game_has_plane = self.origin.is_some() && self.can_show_plane(&self.scene, 0);
            floor.sample_plane = !game_has_plane;
        }
        if let Some(follows) = kind.follow_camera_mut() {
            *follows |= self.follows_camera_by_default();
        }
        if kind.generator().moves() && self.loop_length == 1 {
            // A layer is 256 pixels wide, so whole-number scroll speeds close a loop of that length.
            self.loop_length = if matches!(kind, EffectKind::Parallax(_)) { 256 } else { DEFAULT_LOOP_LENGTH };
        }
        let name = kind.describe(self.console).0.to_owned();
        let colour = self.next_colour();
        self.effects.push(Effect {
            id: PartId::fresh(),
            name,
            colour,
            enabled: true,
            screen: 0,
            channel: None,
            storage: Default::default(),
            savings: Default::default(),
            switch: None,
            level: None,
            kind,
        });
        // Moving a level's layers to the subscreen changes its picture, so only choosing the toolchain does that.
        if self.console == Console::Snes && (self.has_subscreen_layer() || !self.works_with_subscreen()) {
            self.adapt_scene_to_smw();
        }
        Part::Effect(self.effects.len() - 1)
    }

    /// Sets the region. An action on a line that the new region's frame does not have moves to the last line.
    pub fn set_region(&mut self, region: Region) {
        self.region = region;
        for line in self.actions.iter_mut().filter_map(|action| action.when.line_mut()) {
            *line = (*line).min(self.console.timing(region).lines - 1);
        }
    }

    pub fn export_formats(&self) -> Vec<settings::Format> {
        let bps = self.is_from_snes_state().then_some(settings::Format::Bps);
        let ips = self.origin.as_ref().filter(|origin| !origin.is_capture).map(|_| settings::Format::Ips);
        settings::Format::all_for(self.console).iter().copied().chain(bps).chain(ips).collect()
    }

    /// Returns the format that the app exports in. In order of preference: the user's last choice, the toolchain's
    /// format, a BPS patch for a watched game's first export, and the console's first format.
    pub fn export_format(&self) -> settings::Format {
        let formats = self.export_formats();
        let chosen = self.export.format.or(self.toolchain.map(settings::Toolchain::format));
        let chosen = chosen.or(self.facts().filter(|_| self.export.path.is_none()).map(|_| settings::Format::Bps));
        chosen.filter(|format| formats.contains(format)).unwrap_or(formats[0])
    }

    /// Gives a still project the default loop length, so that its keys have frames to play in.
    pub fn ensure_loop(&mut self) {
        if self.loop_length == 1 {
            self.loop_length = DEFAULT_LOOP_LENGTH;
        }
    }

    /// Adds a hand-made table, keeping the list in channel order. The channel must have no table yet.
    pub fn add_table(&mut self, channel: u8, name: &str, table: Table) -> Part {
        let index = self.tables.partition_point(|other| other.channel < channel);
        let colour = self.next_colour();
        let wiring = Wiring::default();
        self.tables.insert(
            index,
            HandTable {
                id: PartId::fresh(),
                channel,
                name: name.to_owned(),
                colour,
                enabled: true,
                wiring,
                table,
                runs_into: None,
                scene_changes: Vec::new(),
            },
        );
        Part::Table(index)
    }

    /// The pictures and data files that the project reads.
    pub fn linked_files(&self) -> Vec<PathBuf> {
        let mut project = Self { export: settings::ExportSettings::default(), origin: None, ..self.clone() };
        project.paths_mut().into_iter().map(std::mem::take).collect()
    }

    /// Returns every path in the project, including the last export's and the game's ROM.
    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        let pictures = self
            .scene
            .art
            .iter_mut()
            .flat_map(|art| &mut art.pictures)
            .chain(self.effects.iter_mut().filter_map(|effect| effect.kind.source_mut()));
        let pictures =
            pictures.filter_map(|source| if let PictureSource::File(path) = source { Some(path) } else { None });
        let jobs = self.actions.iter_mut().filter_map(|action| {
            if let action::ActionKind::Dma(job) = &mut action.kind { Some(&mut job.source) } else { None }
        });
        let data = self.scene.memory.iter_mut().map(|memory| &mut memory.data).chain(jobs);
        let data = data.filter_map(|data| if let scene::Content::File(path) = data { Some(path) } else { None });
        let rom = self.origin.iter_mut().flat_map(|origin| &mut origin.stored_game).map(|game| &mut game.rom);
        pictures.chain(data).chain(&mut self.export.path).chain(rom).collect()
    }
}
