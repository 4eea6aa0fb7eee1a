//! Adapts the scene and the effects to the chosen toolchain, above all to Super Mario World's use of the subscreen.

use super::Project;
use super::settings::Toolchain;
use crate::art::Surface;
use crate::effects::EffectKind;
use crate::effects::gradient::{BACKDROP, Blend, Output};
use crate::effects::window::Purpose;
use crate::files::hex::Hex;
use crate::files::library::PictureSource;
use crate::files::text::quoted;
use crate::hardware::snes::math;
use crate::hardware::{Console, Layers, Probe, Register, RegisterBits, RegisterValues, Role};

/// The gradient output that Super Mario World uses for its sky: the fixed colour, added to the backdrop.
pub const SKY: Output = Output::FixedColour { blend: Blend::Add, layers: BACKDROP };
/// Layer 2's bit in TM and TS.
pub const LAYER_2: u32 = 2;

/// Returns TM, TS and colour math as in a Super Mario World level: layer 2 and the sky are added to a black backdrop.
pub fn smw_level_registers() -> [RegisterBits; 4] {
    [
        RegisterBits::whole(known("TM"), 0x15),
        RegisterBits::whole(known("TS"), LAYER_2),
        RegisterBits::whole(math::control(), math::uses_subscreen().to(true).value),
        math::add(Layers::BACKDROP),
    ]
}

fn known(name: &str) -> &'static Register {
    Console::Snes.known_register(name)
}

/// Whether writing a register leaves the subscreen and colour math as they are.
fn leaves_subscreen_alone(register: &Register) -> bool {
    matches!(register.role, Role::Scroll { .. } | Role::WindowEdges { .. })
        || [known("MOSAIC"), known("INIDISP"), math::colour_port(), math::fixed_colour().register].contains(&register)
}

impl Project {
    /// Sets the toolchain, and adapts the effects and the scene to it. Returns a sentence for each change.
    pub fn set_toolchain(&mut self, toolchain: Option<Toolchain>) -> Vec<String> {
        let mut changes = Vec::new();
        if std::mem::replace(&mut self.toolchain, toolchain) != toolchain && self.follows_camera_by_default() {
            for effect in self.effects.iter_mut().filter(|effect| effect.enabled) {
                if effect.kind.follow_camera_mut().is_some_and(|follows| !std::mem::replace(follows, true)) {
                    changes.push(format!(
                        "{} will follow the game's camera. Without that, its layer would stop scrolling.",
                        quoted(&effect.name)
                    ));
                }
            }
        }
        changes.extend(self.adapt_scene_to_smw());
        changes
    }

    /// Whether a new wave or parallax follows the camera. It does in a game, unless a floor sets the scroll itself.
    pub(super) fn follows_camera_by_default(&self) -> bool {
        let is_floor = |kind: &EffectKind| matches!(kind, EffectKind::Perspective(_));
        (self.toolchain.is_some() || self.origin.is_some())
            && !self.effects.iter().any(|effect| effect.enabled && is_floor(&effect.kind))
    }

    /// Arranges the scene as Super Mario World has it, or as near to that as the effects allow.
    pub(super) fn adapt_scene_to_smw(&mut self) -> Vec<String> {
        match self.toolchain {
            // A scene from a save state or a capture already has the game's own settings.
            _ if self.origin.is_some() => Vec::new(),
            Some(Toolchain::Uberasm) if self.works_with_subscreen() => self.use_subscreen(),
            Some(Toolchain::Uberasm) => self.use_main_screen(),
            _ => Vec::new(),
        }
    }

    pub fn has_subscreen_layer(&self) -> bool {
        self.scene.value(known("TS")) & LAYER_2 != 0 && self.scene.get(math::uses_subscreen())
    }

    /// Whether the scene, and every enabled effect and table, would work with layer 2 and the sky on the subscreen.
    pub(super) fn works_with_subscreen(&self) -> bool {
        let effect_works = |kind: &EffectKind| match kind {
            EffectKind::Gradient(gradient) => {
                gradient.output == SKY || !matches!(gradient.output, Output::FixedColour { .. })
            }
            EffectKind::Window(window) => matches!(window.purpose, Purpose::Iris | Purpose::LayerMask),
            EffectKind::Wave(_) | EffectKind::Parallax(_) => true,
            EffectKind::Perspective(_) => false,
            EffectKind::Bands(_) | EffectKind::Freehand(_) | EffectKind::Formula(_) => {
                match kind.clone().register_mut().and_then(|name| Probe::named(Console::Snes, name)) {
                    Some(Probe::Register(register)) => leaves_subscreen_alone(register),
                    Some(Probe::Colour(entry)) => entry != 0,
                    None => true,
                }
            }
        };
        let tables = self.tables.iter().filter(|hand_table| hand_table.enabled);
        let addresses = tables.flat_map(|hand_table| hand_table.table.target.addresses());
        self.effects.iter().all(|effect| !effect.enabled || effect_works(&effect.kind))
            && addresses.filter_map(|address| Console::Snes.register_at(address)).all(leaves_subscreen_alone)
            && [0, math::add(Layers::BACKDROP).value].contains(&self.scene.value(math::operation()))
            && self.scene.value(known("BGMODE")) & 7 == 1
    }

    /// Changes every enabled gradient whose output is `from` to `to`. `description` names the new output for the user.
    fn convert_gradients(&mut self, from: Output, to: Output, description: &str) -> Vec<String> {
        let mut changes = Vec::new();
        for effect in self.effects.iter_mut().filter(|effect| effect.enabled) {
            if let EffectKind::Gradient(gradient) = &mut effect.kind
                && gradient.output == from
            {
                gradient.output = to;
                changes.push(format!("{} now writes {description}.", quoted(&effect.name)));
            }
        }
        changes
    }

    /// Moves layer 2 and the sky to the subscreen. Returns a sentence for each change.
    fn use_subscreen(&mut self) -> Vec<String> {
        let mut changes = self.convert_gradients(Output::Palette(0), SKY, "the fixed colour, which is the game's sky");
        if self.has_subscreen_layer() {
            return changes;
        }
        let scrolls_layer_3 = self.effects.iter().any(|effect| match &effect.kind {
            EffectKind::Wave(wave) => wave.layers().contains(&2),
            EffectKind::Parallax(parallax) => parallax.layer == 2,
            _ => false,
        });
        let scene = &mut self.scene;
        if let Some(sky) = scene.palette.insert(0, Hex(0)).filter(|colour| colour.0 != 0) {
            scene.set(math::fixed_colour().register, sky.0.into());
        }
        for bits in smw_level_registers() {
            // Keep the scene's colour window settings in CGWSEL.
            let kept = if bits.register == math::control() { math::areas_mask() } else { 0 };
            scene.set_bits(RegisterBits { mask: bits.mask & !kept, ..bits });
        }
        scene.hide_sprites();
        // In the game, layer 3 is the status bar, so the built-in clouds would be drawn in front of layer 2.
        if !scrolls_layer_3
            && scene.art_at(0, Surface::Layer(2)).is_some_and(|art| art.pictures == [PictureSource::built_in("sky")])
        {
            scene.set_art(0, Surface::Layer(2), Vec::new());
        }
        changes.push("Layer 2 and the sky are on the subscreen, as they are in a level.".to_owned());
        changes
    }

    /// Moves layer 2 and the sky to the main screen, for effects that need colour math. Returns a sentence per change.
    fn use_main_screen(&mut self) -> Vec<String> {
        let takes_fixed_colour = |kind: &EffectKind| matches!(kind, EffectKind::Window(window) if matches!(window.purpose, Purpose::Spotlight | Purpose::Tint));
        let mut changes = Vec::new();
        if self.effects.iter().any(|effect| effect.enabled && takes_fixed_colour(&effect.kind)) {
            changes =
                self.convert_gradients(SKY, Output::Palette(0), "the backdrop, since a window uses the fixed colour");
        }
        let scene = &mut self.scene;
        if smw_level_registers().iter().all(|bits| scene.value(bits.register) == bits.value) {
            let has_sky = |kind: &EffectKind| matches!(kind, EffectKind::Gradient(gradient) if gradient.output == SKY);
            if !self.effects.iter().any(|effect| effect.enabled && has_sky(&effect.kind)) {
                scene.palette.insert(0, Hex(scene.get(math::fixed_colour()).0));
            }
            scene.set(known("TM"), scene.value(known("TM")) | LAYER_2);
            for register in [known("TS"), math::control(), math::operation(), math::fixed_colour().register] {
                scene.registers.remove(&register.name);
            }
            changes.push("Layer 2 and the sky move to the main screen, since the effects need colour math.".to_owned());
        }
        changes
    }
}
