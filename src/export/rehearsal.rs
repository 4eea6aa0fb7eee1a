//! Draws the design with only the registers that its toolchain's start-up code and the plan set, and lists what
//! differs. No routine is run.

use super::bundle::Bundle;
use super::guest::Guest;
use crate::compile::{Compiled, Resources, written};
use crate::files::text::{counted, quoted};
use crate::hardware::snes::math::{self, Area};
use crate::hardware::{Console, Detail, Picture, RegisterBits, Role};
use crate::project::game::level_set_up;
use crate::project::settings::Toolchain;
use crate::project::{Fault, Part, Project};

#[derive(Debug, Clone)]
pub struct Rehearsal {
    pub picture: Picture,
    pub differences: Vec<Difference>,
}

#[derive(Debug, Clone)]
pub struct Difference {
    pub message: String,
    /// What a button says, and the project that it gives.
    pub fix: Option<(&'static str, Project)>,
}

pub fn rehearse(
    guest: &Guest,
    bundle: &Bundle<'_>,
    designed: &Project,
    resources: &mut Resources,
) -> Result<Rehearsal, Fault> {
    let frame = bundle.settings.frame.unwrap_or(designed.loop_length / 2) % designed.loop_length;
    let mut parts = guest.parts();
    let tables = designed.tables.iter().enumerate().filter(|(_, table)| designed.is_game_channel(table.channel));
    parts.extend(tables.map(|(index, _)| Part::Table(index)));
    let mut draw = |project: &Project| -> Result<Picture, Fault> {
        Ok(Compiled::new(project, resources)?.solo(&parts, resources)?.simulate(frame, Detail::Picture)?.frame.picture)
    };
    let in_game = in_game(guest, bundle);
    let picture = draw(&in_game)?;
    let wanted = draw(&guest.compiled.project)?;
    let mut differences = Vec::new();
    let mut add = |message: String, fix: Option<(&'static str, Project)>| differences.push(Difference { message, fix });
    if !guest.changes.is_empty() {
        add(guest.changes.join(" "), Some(("Design it so", guest.project.clone())));
    }
    let pixels = picture.pixels().iter().zip(wanted.pixels()).filter(|(ours, theirs)| ours != theirs).count();
    if pixels > 0 {
        let message = format!(
            "{} of frame {frame} will differ. The scene's own colour math, windows, DMA jobs and events are the game's to set, where no table needs them.",
            counted(pixels, "pixel")
        );
        let mut project = Project { scene: in_game.scene, actions: in_game.actions, ..guest.project.clone() };
        project.scene.camera = designed.scene.camera;
        add(message, Some(("Leave them out", project)));
    }
    if let Some(toolchain) = guest.toolchain {
        for channel in &bundle.channels {
            let channel = &channel.compiled;
            let name = quoted(&channel.name);
            let without = |change: &dyn Fn(&mut Project, Part)| {
                let mut project = designed.clone();
                for &part in &channel.parts {
                    change(&mut project, part);
                }
                project
            };
            let switch_off = || Some(("Switch it off", without(&switch_off)));
            if let Some(purpose) = toolchain.reserves(channel.number) {
                let number = channel.number;
                add(
                    format!("{} uses channel {number} for {purpose}, so {name} may not work there.", toolchain.name()),
                    switch_off(),
                );
            }
            let registers = written(bundle.plan.console, [channel]);
            if channel.routine.is_none()
                && registers.iter().any(|register| matches!(register.role, Role::Scroll { .. }))
            {
                let following = without(&follow_camera);
                let fix = if following == *designed { switch_off() } else { Some(("Follow the camera", following)) };
                add(format!("{name} replaces the game's scroll, so its layer will not move with the camera."), fix);
            }
            if toolchain == Toolchain::Uberasm && registers.contains(&Console::Snes.known("INIDISP")) {
                add(format!("{name} sets the brightness, so the game's fades will not show."), switch_off());
            }
        }
    }
    Ok(Rehearsal { picture, differences })
}

fn switch_off(project: &mut Project, part: Part) {
    match part {
        Part::Effect(index) => project.effects[index].enabled = false,
        Part::Table(index) => project.tables[index].enabled = false,
        Part::Scene | Part::Action(_) => {}
    }
}

fn follow_camera(project: &mut Project, part: Part) {
    if let Part::Effect(index) = part
        && let Some(follows) = project.effects[index].kind.follow_camera_mut()
    {
        *follows = true;
    }
}

/// A game that has the design's art, layers and palette, and whatever else only from its start-up code and the export.
fn in_game(guest: &Guest, bundle: &Bundle<'_>) -> Project {
    let console = bundle.plan.console;
    let mut project = guest.compiled.project.clone();
    project.actions.retain(|action| action.of_game);
    // A save state has said what the game sets.
    if project.origin.is_some() {
        return project;
    }
    let scene = &mut project.scene;
    let is_smw = guest.toolchain == Some(Toolchain::Uberasm);
    for register in console.registers() {
        // A level's fixed colour is its sky.
        let is_sky = is_smw && register == math::fixed_colour().register;
        if matches!(register.role, Role::ColourMath | Role::WindowUse | Role::WindowEdges { .. }) && !is_sky {
            scene.registers.remove(&register.name);
        }
    }
    let start_up: Vec<RegisterBits> = match console {
        Console::Snes if is_smw => level_set_up().to_vec(),
        Console::Snes => vec![math::prevented().to(Area::Everywhere)],
        Console::Gba | Console::Nds => {
            (0..console.screens()).map(|screen| console.blending(screen).no_windows()).collect()
        }
    };
    // An SNES register cannot be read, so it is written whole unless the game keeps a copy.
    let is_whole = console == Console::Snes && !is_smw;
    let by_export = bundle
        .plan
        .start
        .iter()
        .map(|&bits| if is_whole { RegisterBits::whole(bits.register, bits.value) } else { bits });
    for bits in start_up.into_iter().chain(by_export) {
        // The game has the design's layers, and what a still effect does to a scroll builds on the scene's own value.
        let is_main_screen = console == Console::Snes && bits.register == console.layer_switches(0);
        if !is_main_screen && !matches!(bits.register.role, Role::Scroll { .. }) {
            scene.set_bits(bits);
        }
    }
    project
}
