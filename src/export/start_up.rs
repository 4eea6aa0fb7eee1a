//! The state of a toolchain's game when it starts an export. The game has the design's art, layers and palette.
//! Everything else comes from its own start-up code.

use super::guest::Guest;
use crate::compile::{Compiled, GameAlone, Plan, Resources};
use crate::hardware::snes::math::{self, Area};
use crate::hardware::{Console, Register, RegisterBits, Role};
use crate::project::game::smw_level_registers;
use crate::project::settings::Toolchain;
use crate::project::{Fault, Project};

fn is_smw(guest: &Guest) -> bool {
    guest.toolchain == Some(Toolchain::Uberasm)
}

/// The registers that the scene may set but a game cannot be assumed to: colour math and windows.
fn unset_registers(guest: &Guest) -> impl Iterator<Item = &'static Register> {
    // A level's fixed colour is its sky.
    let is_sky = |register: &Register| is_smw(guest) && register == math::fixed_colour().register;
    guest.project.console.registers().iter().filter(move |register| {
        matches!(register.role, Role::ColourMath | Role::WindowUse | Role::WindowEdges { .. }) && !is_sky(register)
    })
}

fn set_by_toolchain(guest: &Guest) -> Vec<RegisterBits> {
    match guest.project.console {
        Console::Snes if is_smw(guest) => smw_level_registers().to_vec(),
        Console::Snes => vec![math::prevented().to(Area::Everywhere)],
        console => (0..console.screens()).map(|screen| console.blending(screen).no_windows()).collect(),
    }
}

/// Whether a register keeps the scene's value. The game shows the design's layers, and a still effect adds its offsets
/// to the scene's scroll.
fn stays_as_designed(console: Console, register: &Register) -> bool {
    (console == Console::Snes && register == console.layer_switches(0)) || matches!(register.role, Role::Scroll { .. })
}

/// The guest's project with only the game's own DMA jobs and events.
fn with_game_actions(guest: &Guest) -> Project {
    let mut project = guest.compiled.project.clone();
    project.actions.retain(|action| action.of_game);
    project
}

/// SNES: the console before `init` is called.
pub fn game_alone(guest: &Guest, frame: u32, resources: &mut Resources) -> Result<GameAlone, Fault> {
    let project = with_game_actions(guest);
    let mut start_up = Vec::new();
    // A project made from a save state already has the game's real values.
    if project.origin.is_none() {
        start_up.extend(unset_registers(guest).map(|register| RegisterBits::whole(register, 0)));
        start_up.extend(set_by_toolchain(guest));
        start_up.retain(|bits| !stays_as_designed(project.console, bits.register));
    }
    match project == guest.compiled.project {
        true => guest.compiled.game_alone(&start_up, frame),
        false => Compiled::new(&project, resources)?.game_alone(&start_up, frame),
    }
}

/// The design with only the registers that the game's start-up code and the plan set.
pub fn design_in_game(guest: &Guest, plan: &Plan) -> Project {
    let mut project = with_game_actions(guest);
    if project.origin.is_some() {
        return project;
    }
    for register in unset_registers(guest) {
        project.scene.registers.remove(&register.name);
    }
    // An SNES register cannot be read, so it is written whole unless the game keeps a copy.
    let is_whole = plan.console == Console::Snes && !is_smw(guest);
    let by_export =
        plan.start.iter().map(|&bits| if is_whole { RegisterBits::whole(bits.register, bits.value) } else { bits });
    for bits in set_by_toolchain(guest).into_iter().chain(by_export) {
        if !stays_as_designed(plan.console, bits.register) {
            project.scene.set_bits(bits);
        }
    }
    project
}
