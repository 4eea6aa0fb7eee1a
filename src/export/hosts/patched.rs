//! The host for a game with no source, where a patch's hook calls the routines. The hook handles HDMAEN itself, because
//! it must first find out which channels the game has enabled.

use super::{Host, plain};
use crate::asm::{Code, Operand};
use crate::export::bundle::Bundle;
use crate::export::inputs::Variable;
use crate::export::routines::Routines;

pub struct Patched;

impl Patched {
    /// The hook's variables, which `Supervisor` reads by index: the start-up phase, the game's enabled channels,
    /// whether `update` is running, the loop position of the frame last shown, and the address that the last NMI
    /// interrupted.
    const WORDS: [&str; 5] =
        ["ram_phase", "ram_game_channels", "ram_is_updating", "ram_frame_shown", "ram_last_address"];
}

impl Host for Patched {
    fn usage(&self, _: &Routines<'_>) -> Vec<String> {
        Vec::new()
    }

    fn own_words(&self) -> &'static [&'static str] {
        &Self::WORDS
    }

    /// A patched game never writes our RAM, so no input gets a variable there.
    fn declared_inputs<'a>(&self, _: &'a Bundle<'_>) -> Vec<&'a Variable> {
        Vec::new()
    }

    fn load_input(&self, code: &mut Code, variable: &Variable) {
        match variable.in_game() {
            Some(_) => plain::load_input(code, variable),
            None => _ = code.lda(Operand::immediate(variable.design_value as u16)),
        }
    }

    /// Nothing may wait for V-blank inside the NMI. The hook shows the first frame in the next one.
    fn finish_init(&self, _: &Routines<'_>, _: &mut Code) {}

    fn switch_on(&self, _: &Routines<'_>, _: &mut Code) {}

    fn restore_game_state(&self, routines: &Routines<'_>, code: &mut Code) {
        plain::restore_registers(routines, code);
    }
}
