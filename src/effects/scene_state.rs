//! The scene that effects act on, and what they need set in it.

use std::collections::HashMap;
use std::sync::Arc;

use super::{DeclaredInput, Effect, EffectKind, Level, LineValues, Outcome};
use crate::files::library::PictureSource;
use crate::files::mask::Mask;
use crate::files::text::quoted;
use crate::hardware::{Console, Probe, Register, RegisterBits, RegisterValues, RowState};

#[derive(Debug, Clone)]
pub struct SceneState {
    pub console: Console,
    pub loop_length: u32,
    pub state: RowState,
    /// The bits that effects depend on. Each value is of the whole register, once every effect has had its say.
    pub patches: Vec<RegisterBits>,
    pub masks: HashMap<PictureSource, Arc<Mask>>,
    /// How far the game's camera has moved from the scene's own scroll.
    pub camera: [i16; 2],
    pub inputs: Vec<DeclaredInput>,
    /// Each place in the level that effects have, with the rows that those effects need between them.
    pub levels: Vec<(Level, usize)>,
    /// The scene has no sprites that could show, so a table on TM can leave a game's on.
    pub keeps_sprites_on: bool,
    /// The screen of the effect that is being prepared.
    pub screen: usize,
}

impl RegisterValues for SceneState {
    fn value_of(&self, register: &'static Register) -> u32 {
        self.value(Probe::Register(register))
    }
}

impl SceneState {
    /// The rows of the picture.
    pub fn height(&self) -> usize {
        self.console.rows(&self.state)
    }

    pub fn value(&self, probe: Probe) -> u32 {
        self.state.value(self.console, probe)
    }

    pub fn field(&self, screen: usize, register: &str, field: &str) -> i64 {
        let register = self.console.known_on(screen, register);
        register.known(field).get(self.value(Probe::Register(register)))
    }

    pub fn set(&mut self, register: &str, field: &str, value: impl Into<i64>) {
        let register = self.console.known_on(self.screen, register);
        let field = register.known(field);
        self.require(RegisterBits { register, mask: field.mask(), value: field.with(0, value.into()) });
    }

    /// Sets bits that an effect depends on.
    pub fn require(&mut self, bits: RegisterBits) {
        let RegisterBits { register, mask, .. } = bits;
        let value = bits.over(self.value_of(register));
        self.state.set(self.console, register, value);
        match self.patches.iter_mut().find(|patch| patch.register == register) {
            Some(patch) => *patch = RegisterBits { register, mask: patch.mask | mask, value },
            None => self.patches.push(RegisterBits { register, mask, value }),
        }
    }

    /// Sets the registers that an effect depends on, and makes room for it in the level.
    pub fn prepare(&mut self, effect: &Effect) -> Outcome {
        self.screen = effect.screen;
        effect.kind.generator().prepare(self)?;
        if let EffectKind::Perspective(floor) = &effect.kind
            && effect.switch.is_some()
            && floor.is_computed(self.console)
        {
            return Err(
                "a floor that the game steers cannot also have a switch. Give the floor an export of its own, \
                        which the game starts and stops"
                    .to_owned(),
            );
        }
        let Some(level) = &effect.level else { return Ok(()) };
        match effect.kind {
            EffectKind::Window(_) => {
                return Err("a shape cannot be fixed in the level. Drive its Centre Y by an input instead".to_owned());
            }
            EffectKind::Perspective(_) => {
                return Err("a floor cannot be fixed in the level. Drive its Horizon by an input instead".to_owned());
            }
            _ => self.check_layer(level.layer)?,
        }
        let rows = effect.rows_in_level(self.height());
        match self.levels.iter_mut().find(|(known, _)| known.is_same_place(level)) {
            Some((_, most)) => *most = rows.max(*most),
            None => self.levels.push((level.clone(), rows)),
        }
        Ok(())
    }

    /// What an effect that has been prepared in this scene sets besides its tables, on frame 0.
    pub fn needs_of(&self, effect: &Effect) -> Vec<RegisterBits> {
        let mut scene = Self { patches: Vec::new(), screen: effect.screen, ..self.clone() };
        // It has worked once already.
        let _ = effect.kind.generator().prepare(&mut scene);
        let mut lines = LineValues::new(self, 0);
        lines.set_frame_values(effect);
        for (register, value) in lines.frame_values {
            scene.require(RegisterBits::whole(register, value));
        }
        scene.patches
    }

    /// Whether an earlier effect depends on any of these bits.
    pub fn is_patched(&self, register: &Register, mask: u32) -> bool {
        self.patches.iter().any(|patch| patch.register == register && patch.mask & mask != 0)
    }

    /// The register or colour that a user has named, as long as it keeps a value from line to line.
    pub fn probe(&self, screen: usize, name: &str) -> Result<Probe, String> {
        match Probe::named(self.console, name) {
            Some(Probe::Register(register)) if !register.holds_state => {
                Err(format!("{} is a port, not a setting; use a hand-made table for it", register.name))
            }
            Some(probe) => Ok(probe.on_screen(self.console, screen)),
            None => Err(format!("the {} has no register {}", self.console.name(), quoted(name))),
        }
    }

    /// Some registers do nothing until another is set. This sets that one, unless the scene has.
    pub(super) fn make_visible(&mut self, register: &str) -> Outcome {
        let probe = self.probe(self.screen, register)?;
        let Probe::Register(register) = probe else { return Ok(()) };
        let screen = register.screen;
        if !self.console.has_flat_tables() {
            return Ok(());
        }
        self.screen = screen;
        let blending = self.console.blending(screen);
        if register == blending.fade() && !blending.is_on(self) {
            self.require(blending.darken_all());
        } else if register == blending.weights() && !blending.is_on(self) {
            self.require(blending.mix_first_layer());
        }
        let mosaic = register == self.console.known_on(screen, "MOSAIC");
        let controls = ["BG0CNT", "BG1CNT", "BG2CNT", "BG3CNT"];
        if mosaic && controls.iter().all(|control| self.field(screen, control, "mosaic") == 0) {
            for control in controls.iter() {
                self.set(control, "mosaic", true);
            }
        }
        Ok(())
    }

    pub(super) fn check_layer(&self, layer: usize) -> Outcome {
        if layer < 4 { Ok(()) } else { Err(format!("layer {layer} does not exist; layers count from 0 to 3")) }
    }
}
