//! Gives effects the channels that nothing else has.

use crate::effects::Lane;
use crate::files::text::counted;
use crate::project::{Fault, Part, Project};

/// A channel for each lane, rising, since a lane may depend on the one before it.
pub fn allocate(project: &Project, lanes: &[Lane], avoid: u8) -> Result<Vec<u8>, Fault> {
    let mut free = project.free_channels(avoid);
    if lanes.len() > free.len() {
        return Err(shortage(project, lanes, free.len()));
    }
    free.truncate(lanes.len());
    free.sort_unstable();
    Ok(free)
}

fn shortage(project: &Project, lanes: &[Lane], free: usize) -> Fault {
    let needs = project.effects.iter().enumerate().filter_map(|(index, effect)| {
        let count = lanes.iter().filter(|lane| lane.effects[0] == index).count();
        (count > 0).then(|| format!("{} needs {count}", effect.name))
    });
    let needs = needs.collect::<Vec<_>>().join(", ");
    let mut message = format!("the effects need {} and have {free}: {needs}", counted(lanes.len(), "channel"));
    for channel in project.console.channels() {
        if let Some(claim) = project.claim_on(channel) {
            message += &format!("; {claim} has channel {channel}");
        }
    }
    Fault { part: Part::Effect(lanes.iter().map(|lane| lane.effects[0]).max().unwrap_or_default()), message }
}
