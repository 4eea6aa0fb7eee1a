//! The scene that effects act on, and the register bits that they need set in it.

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
    /// The register bits that effects depend on. Each `value` is the whole register's, after all effects have set it.
    pub required_bits: Vec<RegisterBits>,
    pub masks: HashMap<PictureSource, Arc<Mask>>,
    /// How far the game's camera has moved from the scene's own scroll.
    pub camera: [i16; 2],
    pub inputs: Vec<DeclaredInput>,
    /// Each position in the level that an effect uses, with the most rows that any effect there needs.
    pub levels: Vec<(Level, usize)>,
    /// Whether tables that write TM leave sprites enabled for the game. This is safe when the scene has none to show.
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
    /// The picture's height in rows.
    pub fn height(&self) -> usize {
        self.console.rows(&self.state)
    }

    pub fn value(&self, probe: Probe) -> u32 {
        self.state.value(self.console, probe)
    }

    pub fn field(&self, screen: usize, register: &str, field: &str) -> i64 {
        let register = self.console.known_register_on(screen, register);
        register.known_field(field).get(self.value(Probe::Register(register)))
    }

    pub fn set(&mut self, register: &str, field: &str, value: impl Into<i64>) {
        let register = self.console.known_register_on(self.screen, register);
        let field = register.known_field(field);
        self.require(RegisterBits { register, mask: field.mask(), value: field.with(0, value.into()) });
    }

    /// Sets bits that an effect depends on.
    pub fn require(&mut self, bits: RegisterBits) {
        let RegisterBits { register, mask, .. } = bits;
        let value = bits.over(self.value_of(register));
        self.state.set(self.console, register, value);
        match self.required_bits.iter_mut().find(|known| known.register == register) {
            Some(known) => *known = RegisterBits { register, mask: known.mask | mask, value },
            None => self.required_bits.push(RegisterBits { register, mask, value }),
        }
    }

    /// Sets the registers that an effect depends on, and reserves its rows if it is fixed in the level.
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

    /// Returns the register bits that an effect sets on frame 0, apart from its tables. The effect must already have
    /// been prepared in this scene.
    pub fn needs_of(&self, effect: &Effect) -> Vec<RegisterBits> {
        let mut scene = Self { required_bits: Vec::new(), screen: effect.screen, ..self.clone() };
        // The effect has been prepared once already, so this cannot fail.
        let _ = effect.kind.generator().prepare(&mut scene);
        let mut lines = LineValues::new(self, 0);
        lines.set_frame_values(effect);
        for (register, value) in lines.frame_values {
            scene.require(RegisterBits::whole(register, value));
        }
        scene.required_bits
    }

    /// Whether an earlier effect depends on any of these bits.
    pub fn is_required(&self, register: &Register, mask: u32) -> bool {
        self.required_bits.iter().any(|bits| bits.register == register && bits.mask & mask != 0)
    }

    /// Looks up a register or palette entry by name. Data ports are refused, as they keep no value from line to line.
    pub fn probe(&self, screen: usize, name: &str) -> Result<Probe, String> {
        match Probe::named(self.console, name) {
            Some(Probe::Register(register)) if !register.holds_state => {
                Err(format!("{} is a port, not a setting; use a hand-made table for it", register.name))
            }
            Some(probe) => Ok(probe.on_screen(self.console, screen)),
            None => Err(format!("the {} has no register {}", self.console.name(), quoted(name))),
        }
    }

    /// GBA and DS: the blend and mosaic registers do nothing until they are enabled elsewhere. Enables `register`,
    /// unless the scene already has.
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
        let mosaic = register == self.console.known_register_on(screen, "MOSAIC");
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
