//! Suggests a change to the project that may fix a fault. The next trial shows whether it did.

use super::Design;
use super::faults::{Fault, Idle};
use crate::files::hex::Hex;
use crate::project::Project;
use crate::project::settings::ExportSettings;

/// Returns the label of the fix's button, and the project with the fix applied.
pub fn fix(fault: &Fault, design: &Design<'_>, project: &Project) -> Option<(&'static str, Project)> {
    let of_settings = in_settings(fault, design, project);
    let of_settings = of_settings.map(|(label, export)| (label, Project { export, ..project.clone() }));
    of_settings.or_else(|| for_time(fault, design, project))
}

/// Saves CPU time by not following a camera that never moves, since following rebuilds the tables on every frame.
fn for_time(fault: &Fault, design: &Design<'_>, project: &Project) -> Option<(&'static str, Project)> {
    let is_short_of_time = matches!(fault, Fault::Dropped { .. } | Fault::SpoiltUpload | Fault::Late);
    let mut still = project.clone();
    still.effects.iter_mut().filter_map(|effect| effect.kind.follow_camera_mut()).for_each(|follows| *follows = false);
    (is_short_of_time && design.bundle.variables.iter().all(|variable| variable.is_fixed()) && still != *project)
        .then_some(("Stop following the camera, which never moved", still))
}

fn in_settings(fault: &Fault, design: &Design<'_>, project: &Project) -> Option<(&'static str, ExportSettings)> {
    let (settings, plan) = (project.export.clone(), &design.bundle.plan);
    let repeat = (!plan.sets_up_every_frame)
        .then(|| ("Set up on every frame", ExportSettings { every_frame: true, ..settings.clone() }));
    match *fault {
        Fault::TookChannel { channel, .. } => {
            let is_allowed = |other: &u8| settings.channels.is_empty() || settings.channels.contains(other);
            let others = |is_allowed: &dyn Fn(&u8) -> bool| {
                let free = (0..8).filter(|&other| other != channel && project.channel_holder(other).is_none());
                Some(free.filter(is_allowed).collect::<Vec<u8>>())
                    .filter(|channels| channels.len() >= plan.channels.len())
            };
            let channels = others(&is_allowed).or_else(|| others(&|_| true));
            channels.map(|channels| ("Use other channels", ExportSettings { channels, ..settings })).or(repeat)
        }
        Fault::SwitchedOff { when, .. } | Fault::Overwrote { when, .. } => repeat.filter(|_| when.is_vblank),
        Fault::UsedRam { address, .. } => {
            let free = project.facts()?.free_ram.value;
            let (range, bytes) = (free.start.0..free.start.0.saturating_add(free.bytes), design.side.ram.len() as u32);
            let start = if range.contains(&address) { (address + 0x400) & !0xFF } else { range.start };
            (start.saturating_add(bytes) <= range.end)
                .then_some(("Use other RAM", ExportSettings { ram: Some(Hex(start)), ..settings }))
        }
        Fault::Idle(Idle::Condition { .. }) => {
            Some(("Remove the conditions", ExportSettings { conditions: Vec::new(), ..settings }))
        }
        _ => None,
    }
}
