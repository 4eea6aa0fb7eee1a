//! The scene that is compiled: the project's scene, without anything that only a disabled effect or table needs.

use serde::{Deserialize, Serialize};

use super::Project;
use super::action::ActionKind;
use super::scene::Scene;
use crate::art::Surface;
use crate::effects::EffectKind;
use crate::files::hex::Hex;
use crate::files::library::PictureSource;
use crate::hardware::{Console, Probe, Register};

/// A change that was made to the scene so that a new table shows. `from` is `None` if the scene had no value before.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum SceneChange {
    Register { name: String, from: Option<Hex<u32>>, to: Hex<u32> },
    Colour { entry: u16, from: Option<Hex<u16>>, to: Hex<u16> },
    Art { screen: usize, surface: Surface, pictures: Vec<PictureSource> },
}

impl SceneChange {
    /// Returns the registers and colours that `after` has changed, and the art that it has added.
    pub fn between(before: &Scene, after: &Scene) -> Vec<Self> {
        let registers = after.registers.iter().filter_map(|(name, &to)| {
            let from = before.registers.get(name).copied();
            (from != Some(to)).then(|| Self::Register { name: name.clone(), from, to })
        });
        let colours = after.palette.iter().filter_map(|(&entry, &to)| {
            let from = before.palette.get(&entry).copied();
            (from != Some(to)).then_some(Self::Colour { entry, from, to })
        });
        let art = after.art.iter().filter(|art| before.art_at(art.screen, art.surface).is_none());
        let art = art.map(|art| Self::Art { screen: art.screen, surface: art.surface, pictures: art.pictures.clone() });
        registers.chain(colours).chain(art).collect()
    }

    /// Reverts the change, unless the user has edited the same value since.
    pub fn revert(&self, scene: &mut Scene, console: Console) {
        match self {
            Self::Register { name, from, to } if scene.registers.get(name) == Some(to) => {
                scene.registers.remove(name);
                if let Some((register, from)) = console.register(name).zip(*from) {
                    scene.set(register, from.0);
                }
            }
            Self::Colour { entry, from, to } if scene.palette.get(entry) == Some(to) => {
                scene.palette.remove(entry);
                scene.palette.extend(from.map(|from| (*entry, from)));
            }
            Self::Art { screen, surface, pictures } => {
                scene.art.retain(|art| (art.screen, art.surface, &art.pictures) != (*screen, *surface, pictures));
            }
            Self::Register { .. } | Self::Colour { .. } => {}
        }
    }
}

impl Project {
    /// Returns the scene to compile. It lacks disabled tables' changes and unused plane art, and has any sample plane.
    pub fn shown_scene(&self) -> Scene {
        let mut scene = self.scene.clone();
        let is_needed = |change: &&SceneChange| {
            self.tables.iter().any(|table| table.enabled && table.scene_changes.contains(change))
        };
        for change in self.tables.iter().flat_map(|table| &table.scene_changes).filter(|change| !is_needed(change)) {
            change.revert(&mut scene, self.console);
        }
        for screen in 0..self.console.screens() {
            // A plane takes half of video memory, and on the handhelds a whole layer, so an unseen one is left out.
            if scene.art_at(screen, Surface::Plane).is_some() && !self.can_show_plane(&scene, screen) {
                scene.set_art(screen, Surface::Plane, Vec::new());
            }
        }
        for effect in self.effects.iter().filter(|effect| effect.enabled) {
            let wants_sample = matches!(&effect.kind, EffectKind::Perspective(floor) if floor.sample_plane);
            if wants_sample && scene.art_at(effect.screen, Surface::Plane).is_none() {
                scene.set_art(effect.screen, Surface::Plane, vec![PictureSource::built_in("fields")]);
            }
        }
        scene
    }

    /// Whether any line of a screen may be in a mode that has a plane: Mode 7, or an affine mode on the GBA and DS.
    pub(super) fn can_show_plane(&self, scene: &Scene, screen: usize) -> bool {
        let console = self.console;
        let mode_register: &Register =
            console.known_register_on(screen, if console == Console::Snes { "BGMODE" } else { "DISPCNT" });
        let mode = mode_register.known_field("mode").get(scene.value(mode_register));
        let is_mode = |name: &str, screen: usize| {
            Probe::named(console, name)
                .is_some_and(|probe| probe.on_screen(console, screen).address() == mode_register.address)
        };
        let by_effect = self.effects.iter().filter(|effect| effect.enabled).any(|effect| match &effect.kind {
            EffectKind::Perspective(_) => effect.screen == screen,
            kind => kind.clone().register_mut().is_some_and(|name| is_mode(name, effect.screen)),
        });
        let mut tables = self.tables.iter().filter(|table| table.enabled);
        let by_table = tables.any(|table| table.table.target.addresses().contains(&mode_register.address));
        let by_action = self.actions.iter().filter(|action| action.enabled).any(|action| match &action.kind {
            ActionKind::Set { register, .. } => is_mode(register, 0),
            ActionKind::Write { .. } => true,
            ActionKind::Dma(job) => job.target.addresses().contains(&mode_register.address),
        });
        let by_scene = if console == Console::Snes { mode == 7 } else { mode != 0 };
        by_scene || by_effect || by_table || by_action
    }
}
