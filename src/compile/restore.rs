//! Works out the registers and colours that are restored when the game stops an effect.

use super::needs::{add_bits, state_written};
use super::{Compiled, CompiledChannel, NamedInput};
use crate::effects::Input;
use crate::hardware::{Detail, Probe, RegisterBits, RegisterValues, Role, StepKind};
use crate::project::Fault;

/// Tables that write more palette entries than this are uploading a palette, which the game must reload itself.
const MAX_KEPT_COLOURS: usize = 16;

/// Register bits that are written when the effect stops.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Restored {
    /// The register and mask, with the value that the scene has there.
    pub bits: RegisterBits,
    pub value: RestoredValue,
}

/// The source of the value to which a register is restored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RestoredValue {
    Scene,
    /// The game's own value, which the routines save at the start. The register must be readable.
    Kept,
    /// The game's scroll for this register, from the input that holds it.
    Input(Input),
}

/// A palette entry that a table writes. The routines save the game's own colour at the start, to restore it later.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct KeptColour {
    pub entry: u16,
    /// The channel that writes it, as an index into [`Plan::channels`](super::Plan::channels).
    pub channel: usize,
}

impl Compiled {
    /// Returns the registers that stopping must restore. `set` holds the bits that starting sets for `channels`.
    pub(super) fn restored(
        &self,
        channels: &[&CompiledChannel],
        set: &[RegisterBits],
        inputs: &[NamedInput],
    ) -> Vec<Restored> {
        let console = self.project.console;
        let by_tables = state_written(console, channels);
        let mut changed: Vec<RegisterBits> = Vec::new();
        for bits in by_tables.iter().map(|register| RegisterBits::whole(register, 0)).chain(set.iter().copied()) {
            add_bits(&mut changed, bits);
        }
        let own_windows = self.window_set_up_for_hand_made(channels);
        let is_from_game = self.project.origin.is_some();
        let restored = |RegisterBits { register, mask, .. }: RegisterBits| {
            let before_effects = self.before_effects.value(console, Probe::Register(register));
            let is_readable = console.can_read(register);
            let value = match register.role {
                // An edge matters only to a window that stays on.
                Role::WindowEdges { window, .. } if !console.has_window_on(&self.project.scene, window) => return None,
                _ if console.compositing_mask(register) & mask != 0 => own_windows
                    .iter()
                    .filter(|bits| bits.register == register)
                    .fold(before_effects, |value, bits| value & !bits.mask),
                _ if is_from_game || is_readable => before_effects,
                Role::Dma { .. } => return None,
                // Leave the mode and the matrix set, because a game that loads the design's art needs them.
                _ if !by_tables.contains(&register) => return None,
                Role::LayerSwitches if self.scene.keeps_sprites_on => {
                    register.known_field("OBJ").with(self.scene.value_of(register), 1)
                }
                _ => self.scene.value_of(register),
            };
            let source = match inputs.iter().find(|planned| planned.input == self.scene.camera_of(register)) {
                Some(planned) => RestoredValue::Input(planned.input),
                None if is_readable => RestoredValue::Kept,
                None => RestoredValue::Scene,
            };
            Some(Restored { bits: RegisterBits { register, mask, value }, value: source })
        };
        changed.into_iter().filter_map(restored).collect()
    }

    /// Returns the window bits that stopping must clear. A scene that is not from a game enables windows only for the
    /// hand-made tables that move them, and without those tables the windows would hide the picture.
    fn window_set_up_for_hand_made(&self, channels: &[&CompiledChannel]) -> Vec<RegisterBits> {
        let console = self.project.console;
        let moves_window = |channel: &&CompiledChannel| {
            self.project.origin.is_none() && !self.sets_itself_up(channel) && channel.writes_window(console)
        };
        self.needs(&channels.iter().copied().filter(moves_window).collect::<Vec<_>>())
    }

    /// The palette entries that these channels write on the first frame.
    pub(super) fn kept_colours(&self, numbers: &[u8]) -> Result<Vec<KeptColour>, Fault> {
        let console = self.project.console;
        let trace = self.simulate(0, Detail::Steps)?.frame.trace;
        let mut colours: Vec<KeptColour> = Vec::new();
        for step in trace.steps.iter().filter(|step| step.kind == StepKind::Data) {
            let channel = numbers.iter().position(|&number| Some(number) == step.channel);
            for probe in step.probes(console) {
                if let (Probe::Colour(entry), Some(channel)) = (probe, channel)
                    && colours.iter().all(|known| known.entry != entry)
                {
                    colours.push(KeptColour { entry, channel });
                }
            }
        }
        Ok(if colours.len() > MAX_KEPT_COLOURS { Vec::new() } else { colours })
    }
}
