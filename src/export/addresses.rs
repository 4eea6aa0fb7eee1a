//! Checks the addresses that the user gives, in the same way for every format with routines.

use std::ops::Range;

use super::ExportError;
use super::bundle::Bundle;
use super::inputs::Variable;
use crate::hardware::Console;
use crate::project::binding::Binding;
use crate::project::facts::SourceVariable;

/// A variable that belongs to the game.
#[derive(Debug, Clone, Copy)]
pub struct GameVariable {
    pub address: u32,
    pub bytes: u32,
    /// The variable's description in error messages.
    pub purpose: &'static str,
}

impl GameVariable {
    fn addresses(self) -> Range<u32> {
        self.address..self.address.saturating_add(self.bytes)
    }

    fn overlaps(self, console: Console, other: Range<u32>) -> bool {
        let own: Vec<u32> = self.addresses().map(|address| console.without_mirrors(address)).collect();
        other.into_iter().any(|address| own.contains(&console.without_mirrors(address)))
    }
}

fn is_ram(console: Console, mut addresses: Range<u32>) -> bool {
    !addresses.is_empty() && addresses.all(|address| console.may_be_ram(address))
}

/// Refuses addresses that are outside RAM, misaligned or overlapping.
///
/// `ram` is the routines' own RAM, unless a linker places it. `host_variables` are the game's variables that the host's
/// code uses without the user naming them.
pub fn check(bundle: &Bundle<'_>, ram: Option<Range<u32>>, host_variables: &[GameVariable]) -> Result<(), ExportError> {
    let (console, settings) = (bundle.plan.console, &bundle.settings);
    let inputs = [
        (settings.camera_x, "the camera's X"),
        (settings.camera_y, "the camera's Y"),
        (settings.centre_x, "the centre's X"),
        (settings.centre_y, "the centre's Y"),
    ];
    let inputs = inputs.map(|(address, purpose)| Some(GameVariable { address: address?.0, bytes: 2, purpose }));
    let game_variable = |variable: SourceVariable, purpose: &'static str| GameVariable {
        address: variable.address.0,
        bytes: if variable.is_byte { 1 } else { 2 },
        purpose,
    };
    let learnt = bundle.variables.iter().filter_map(|variable| variable.learnt?.variable());
    let learnt = learnt.map(|variable| game_variable(variable, "the game's scroll variable"));
    let bound: Vec<GameVariable> = settings
        .bind
        .values()
        .flat_map(|binding| binding.variables())
        .map(|own| game_variable(own, "an input"))
        .collect();
    let mut in_use = bundle.variables.iter().filter_map(|variable| variable.bound);
    if let Some(binding) = in_use.find(|binding| console != Console::Snes && binding.plain_address().is_none()) {
        return Err(ExportError::BindingIsForSnes(binding));
    }
    let inputs = || inputs.into_iter().flatten().chain(bound.clone()).chain(learnt.clone());
    let hdmaen = settings.hdmaen.filter(|_| console == Console::Snes);
    let hdmaen = hdmaen.map(|copy| GameVariable { address: copy.0, bytes: 1, purpose: "the copy of HDMAEN" });
    // The settings may keep addresses for effects that have been deleted, so only those in use must be valid RAM.
    let is_read = |input: &GameVariable| {
        let bindings = bundle.variables.iter().filter_map(Variable::in_game);
        bindings.flat_map(Binding::variables).any(|used| used.address.0 == input.address)
    };
    for variable @ GameVariable { address, purpose, .. } in inputs().filter(is_read).chain(hdmaen) {
        if !is_ram(console, variable.addresses()) {
            return Err(ExportError::NotRam { address, purpose });
        }
        if console != Console::Snes && address % 2 != 0 {
            return Err(ExportError::Misaligned { address, purpose });
        }
    }
    if let Some(hdmaen) = hdmaen
        && let Some(GameVariable { address, purpose, .. }) =
            inputs().find(|input| input.overlaps(console, hdmaen.addresses()))
    {
        return Err(ExportError::HdmaenOverlaps { address, purpose });
    }
    let Some(ram) = ram else { return Ok(()) };
    if !is_ram(console, ram.clone()) || ram.start >> 16 != (ram.end - 1) >> 16 {
        return Err(ExportError::NoRoomInRam { start: ram.start, bytes: ram.end - ram.start });
    }
    let mut all = inputs().chain(hdmaen).chain(host_variables.iter().copied());
    match all.find(|variable| variable.overlaps(console, ram.clone())) {
        Some(GameVariable { address, purpose, .. }) => Err(ExportError::RamOverlaps { ram, address, purpose }),
        None => Ok(()),
    }
}
