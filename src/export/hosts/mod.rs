//! The kinds of game that the 65816 routines can run in.
//!
//! [`Routines`] decides what to do and when. A [`Host`] decides how its game does it: where inputs come from, whether a
//! register is written directly or through a copy in RAM, and how channels are enabled. The trait's defaults are in
//! `plain.rs`, and the other hosts override only what differs.
//!
//! A host also describes its game's behaviour as a [`GameSide`], which the stand-in and the trial act out. The
//! `GameSide`, the host's code and its header lines must agree. `tests.rs` runs the hosts' code against the preview.

mod patched;
mod plain;
mod pvsneslib;
mod smw;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use patched::Patched;
pub use plain::Plain;
pub use pvsneslib::Pvsneslib;
pub use smw::Smw;

use super::addresses::GameVariable;
use super::bundle::Bundle;
use super::inputs::Variable;
use super::routines::{Entry, RamPlace, Routines};
use crate::asm::{Code, Label, Line, Operand};
use crate::compile::FrameValues;
use crate::hardware::{Register, Write};
use crate::project::Project;
use crate::project::binding::Binding;
use crate::project::settings::Format;

/// The register bits that must have the scene's values for this format's host, besides those that the tables need.
pub fn needs(format: Format, project: &Project) -> Vec<(&'static Register, u32)> {
    if format == Format::Uberasm { smw::needs(project) } else { Vec::new() }
}

/// Everything that a game does for the routines, besides calling them. The stand-in does the same.
#[derive(Debug, Clone, Default)]
pub struct GameSide {
    /// The writes that the game makes before it calls `init`.
    pub start: Vec<Write>,
    /// The registers that the game writes from RAM copies in every V-blank.
    pub mirrors: Vec<Mirror>,
    /// Whether the game writes them after calling `vblank`, and not before.
    pub mirrors_after_vblank: bool,
    /// For each of the plan's inputs, the variable that the routines read, if there is one.
    pub inputs: Vec<Option<Binding>>,
    /// The bus addresses of the routines' own RAM.
    pub ram: Range<u32>,
    pub frame_counter: Option<FrameCounter>,
}

/// Where the routines keep their place in the loop.
#[derive(Debug, Clone, Copy)]
pub struct FrameCounter {
    /// The address of a word that holds the next frame's number times `step`.
    pub address: u32,
    pub step: usize,
    /// The address of the flag that is set when an animation that plays once has ended.
    pub done: Option<u32>,
}

/// A register, and the address of the game's copy of it.
#[derive(Debug, Clone, Copy)]
pub struct Mirror {
    pub copy: u32,
    pub register: &'static Register,
}

/// One kind of game. The default methods suit a plain game.
pub trait Host {
    /// The header's lines on how to call the routines.
    fn usage(&self, routines: &Routines<'_>) -> Vec<String>;

    fn warnings(&self, routines: &Routines<'_>) -> Vec<String> {
        plain::ram_overflow_warning(routines).into_iter().collect()
    }

    fn game_side(&self, routines: &Routines<'_>) -> GameSide {
        plain::game_side(routines)
    }

    /// The label by which the host calls a routine, if it is not the usual one.
    fn entry_label(&self, _: Entry) -> Option<Label> {
        None
    }

    /// Symbols that the host's build defines, each with its usual value.
    fn symbols(&self) -> Vec<Line> {
        Vec::new()
    }

    /// The game's variables that the host's code uses, which the routines' RAM must keep clear of.
    fn game_variables(&self) -> Vec<GameVariable> {
        Vec::new()
    }

    fn ram_place(&self) -> RamPlace {
        RamPlace::Chosen
    }

    /// The names of the words of RAM that the host needs for its own use.
    fn own_words(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether `stop` runs while the palette is writable, and so can restore the game's colours.
    fn restores_colours(&self) -> bool {
        true
    }

    /// The inputs that get a variable in the routines' RAM, for the game to store to.
    fn declared_inputs<'a>(&self, bundle: &'a Bundle<'_>) -> Vec<&'a Variable> {
        bundle.variables.iter().filter(|variable| variable.bound.is_none()).collect()
    }

    /// Loads an input into the 16-bit accumulator, and leaves X and Y alone.
    fn load_input(&self, code: &mut Code, variable: &Variable) {
        plain::load_input(code, variable);
    }

    /// The first part of `init`: saves the values that `stop` will restore.
    fn save_game_state(&self, routines: &Routines<'_>, code: &mut Code) {
        plain::save_colours(routines, code);
    }

    /// Makes the plan's starting writes.
    fn set_registers(&self, routines: &Routines<'_>, code: &mut Code) {
        plain::set_registers(routines, code);
    }

    /// Sets a register for this frame. `bytes` has the operand to load for each byte written. Must preserve X.
    fn set_for_frame(&self, _: &Routines<'_>, code: &mut Code, changing: &FrameValues, bytes: &[Operand]) {
        plain::set_for_frame(code, changing.register, bytes);
    }

    /// The last part of `init`: shows the first frame.
    fn finish_init(&self, routines: &Routines<'_>, code: &mut Code) {
        plain::finish_init(routines, code);
    }

    /// Turns the channels on, in V-blank.
    fn switch_on(&self, routines: &Routines<'_>, code: &mut Code) {
        plain::switch_on(routines, code);
    }

    /// Whether [`Self::after_update`] has work even for a still effect.
    fn has_update_work(&self) -> bool {
        false
    }

    /// The last part of `update`, while the effect runs.
    fn after_update(&self, _: &Routines<'_>, _: &mut Code) {}

    /// Whether [`Self::before_vblank`] has work even for a still effect.
    fn has_vblank_work(&self) -> bool {
        false
    }

    /// The first part of `vblank`, whether or not the effect runs.
    fn before_vblank(&self, _: &Routines<'_>, _: &mut Code) {}

    /// The last part of `stop`: turns the channels off, and makes the plan's stopping writes.
    fn restore_game_state(&self, routines: &Routines<'_>, code: &mut Code) {
        plain::restore_game_state(routines, code);
    }
}
