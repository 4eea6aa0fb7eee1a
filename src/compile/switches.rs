//! Effects that an input switches on and off. The scene registers that they set are rewritten on every frame.

use super::Compiled;
use crate::effects::{Effect, LineValues, SceneState};
use crate::hardware::{Register, RegisterBits, RegisterValues};

impl Compiled {
    fn enabled_effects(&self) -> impl Iterator<Item = &Effect> {
        self.project.effects.iter().filter(|effect| effect.enabled)
    }

    pub(super) fn switched_registers(&self) -> Vec<&'static Register> {
        let switched = self.enabled_effects().filter(|effect| effect.switch.is_some());
        switched.flat_map(|effect| self.scene.needs_of(effect)).map(|bits| bits.register).collect()
    }

    /// Recomputes the switched registers for this frame, from only the effects that are on.
    pub(super) fn set_switched_registers(&self, lines: &mut LineValues<'_>) {
        if self.switched.is_empty() {
            return;
        }
        let mut scene =
            SceneState { state: self.before_effects.clone(), required_bits: Vec::new(), ..self.scene.clone() };
        let effects_on = || self.enabled_effects().filter(|effect| effect.is_switched_on(lines.frame));
        for effect in effects_on() {
            // Compiling has prepared this effect once already, so preparing it cannot fail.
            let _ = scene.prepare(effect);
        }
        let mut whole_frame = LineValues::new(&self.scene, lines.frame);
        effects_on().for_each(|effect| whole_frame.set_frame_values(effect));
        for (register, value) in whole_frame.frame_values {
            scene.require(RegisterBits::whole(register, value));
        }
        for &register in &self.switched {
            lines.set_for_frame(register, scene.value_of(register));
        }
    }
}
