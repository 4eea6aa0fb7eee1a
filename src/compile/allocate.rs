//! Allocates free channels to the effects' lanes.

use crate::effects::Lane;
use crate::files::text::counted;
use crate::project::{Fault, Part, Project};

/// Returns a channel for each lane. An effect's channels ascend, since a lane may depend on the one before it.
pub fn allocate(project: &Project, lanes: &[Lane], avoid: u8) -> Result<Vec<u8>, Fault> {
    let mut channels = pinned_channels(project, lanes)?;
    let mut free = project.free_channels(avoid);
    free.retain(|&channel| !channels.contains(&Some(channel)));
    let pinned = channels.iter().flatten().count();
    if lanes.len() > pinned + free.len() {
        return Err(shortage(project, lanes, pinned + free.len()));
    }
    free.truncate(lanes.len() - pinned);
    free.sort_unstable();
    for (channel, free) in channels.iter_mut().filter(|channel| channel.is_none()).zip(free) {
        *channel = Some(free);
    }
    Ok(channels.into_iter().flatten().collect())
}

/// Returns each lane's pinned channel, if it has one. A pinned effect's lanes take consecutive channels from the pinned
/// one upwards, even if the toolchain reserves them.
fn pinned_channels(project: &Project, lanes: &[Lane]) -> Result<Vec<Option<u8>>, Fault> {
    let mut channels = vec![None; lanes.len()];
    for (index, effect) in project.effects.iter().enumerate() {
        let Some(first) = effect.channel else { continue };
        let own: Vec<usize> =
            (0..lanes.len()).filter(|&lane| lanes[lane].effects.contains(&index) && channels[lane].is_none()).collect();
        for (lane, channel) in own.into_iter().zip(first..=u8::MAX) {
            let obstacle = if !project.console.hblank_channels().contains(&channel) {
                format!("the {} cannot use channel {channel} for effects", project.console.name())
            } else if let Some(user) = project.channel_holder_in_project(channel) {
                format!("{user} has channel {channel}")
            } else if channels.contains(&Some(channel)) {
                format!("another effect is pinned to channel {channel}")
            } else {
                channels[lane] = Some(channel);
                continue;
            };
            return Err(Part::Effect(index).blame()(format!(
                "this effect is pinned to channel {first}, but {obstacle}"
            )));
        }
    }
    Ok(channels)
}

fn shortage(project: &Project, lanes: &[Lane], free: usize) -> Fault {
    let needs = project.effects.iter().enumerate().filter_map(|(index, effect)| {
        let count = lanes.iter().filter(|lane| lane.effects[0] == index).count();
        (count > 0).then(|| format!("{} needs {count}", effect.name))
    });
    let needs = needs.collect::<Vec<_>>().join(", ");
    let mut message = format!("the effects need {} but can use only {free}: {needs}", counted(lanes.len(), "channel"));
    for channel in project.console.channels() {
        if let Some(claim) = project.channel_holder(channel) {
            message += &format!("; {claim} has channel {channel}");
        }
    }
    Fault { part: Part::Effect(lanes.iter().map(|lane| lane.effects[0]).max().unwrap_or_default()), message }
}
