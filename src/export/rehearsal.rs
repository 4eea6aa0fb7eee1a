//! Compares the design with the picture that its export gives in a game, and lists the differences. On the SNES that
//! picture comes from running the export's machine code. The GBA's and DS's routines are C, so their picture is
//! simulated from the project instead.

use super::bundle::Bundle;
use super::guest::Guest;
use super::start_up::design_in_game;
use crate::compile::{Compiled, Resources, written};
use crate::effects::Input;
use crate::files::text::{counted, quoted};
use crate::hardware::{Console, Detail, Picture, Role};
use crate::project::settings::Toolchain;
use crate::project::{Fault, Part, Project};

#[derive(Debug, Clone)]
pub struct Rehearsal {
    pub picture: Picture,
    /// Whether the picture comes from running the routines.
    pub was_run: bool,
    pub differences: Vec<Difference>,
}

#[derive(Debug, Clone)]
pub struct Difference {
    pub message: String,
    /// The label of the fix's button, and the project with the fix applied.
    pub fix: Option<(&'static str, Project)>,
}

pub fn rehearse(
    guest: &Guest,
    bundle: &Bundle<'_>,
    designed: &Project,
    resources: &mut Resources,
) -> Result<Rehearsal, Fault> {
    let frame = bundle.rehearsed_frame();
    let mut parts = guest.parts();
    let tables = designed.tables.iter().enumerate().filter(|(_, table)| designed.is_game_channel(table.channel));
    parts.extend(tables.map(|(index, _)| Part::Table(index)));
    let mut draw = |project: &Project| -> Result<Picture, Fault> {
        Ok(Compiled::new(project, resources)?.solo(&parts, resources)?.simulate(frame, Detail::Picture)?.frame.picture)
    };
    let in_game = design_in_game(guest, &bundle.plan);
    let drawn = draw(&in_game)?;
    let picture = bundle.picture.clone().unwrap_or_else(|| drawn.clone());
    let wanted = draw(&guest.compiled.project)?;
    let mut differences = Vec::new();
    let mut add = |message: String, fix: Option<(&'static str, Project)>| differences.push(Difference { message, fix });
    if !guest.changes.is_empty() {
        add(guest.changes.join(" "), Some(("Apply to the design", guest.project.clone())));
    }
    let pixels = picture.pixels().iter().zip(wanted.pixels()).filter(|(ours, theirs)| ours != theirs).count();
    if pixels > 0 && drawn == wanted {
        let cause = match bundle.variables.iter().any(|variable| matches!(variable.input, Input::Centre { .. })) {
            true => "The routines keep a shape's centre on a whole pixel, where the game's variables put it.",
            false => "The game's own events or variables may be interfering with them.",
        };
        add(format!("{} of frame {frame} will differ when the routines run. {cause}", counted(pixels, "pixel")), None);
    } else if pixels > 0 {
        let message = format!(
            "{} of frame {frame} will differ. The export leaves the scene's colour math, windows, DMA jobs and events \
             to the game, unless a table needs them.",
            counted(pixels, "pixel")
        );
        let mut project = Project { scene: in_game.scene, actions: in_game.actions, ..guest.project.clone() };
        project.scene.camera = designed.scene.camera;
        add(message, Some(("Remove from the scene", project)));
    }
    if let Some(toolchain) = guest.toolchain {
        for channel in &bundle.channels {
            let channel = &channel.compiled;
            let name = quoted(&channel.name);
            let edited = |change: &dyn Fn(&mut Project, Part)| {
                let mut project = designed.clone();
                for &part in &channel.parts {
                    change(&mut project, part);
                }
                project
            };
            let is_table = matches!(channel.parts[0], Part::Table(_));
            let label = if is_table { "Disable the table" } else { "Disable the effect" };
            let disable = || Some((label, edited(&disable)));
            if let Some(purpose) = toolchain.reserves(channel.number) {
                let number = channel.number;
                add(
                    format!("{} uses channel {number} for {purpose}, so {name} may not work there.", toolchain.name()),
                    disable(),
                );
            }
            let registers = written(bundle.plan.console, [channel]);
            if channel.routine.is_none()
                && registers.iter().any(|register| matches!(register.role, Role::Scroll { .. }))
            {
                let following = edited(&follow_camera);
                let fix = if following == *designed { disable() } else { Some(("Follow the camera", following)) };
                add(format!("{name} replaces the game's scroll, so its layer will not move with the camera."), fix);
            }
            if toolchain == Toolchain::Uberasm && registers.contains(&Console::Snes.known_register("INIDISP")) {
                add(format!("{name} sets the brightness, so the game's fades will not show."), disable());
            }
        }
    }
    Ok(Rehearsal { picture, was_run: bundle.picture.is_some(), differences })
}

fn disable(project: &mut Project, part: Part) {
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
