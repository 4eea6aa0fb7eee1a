//! Gives effects the channels that nothing else has.

use super::action::Deed;
use super::settings::Toolchain;
use super::{Fault, Owner, Project};
use crate::effects::Lane;
use crate::files::text::counted;
use crate::hardware::Console;

impl Project {
    /// Why effects and new tables must keep off a channel.
    pub fn claim_on(&self, channel: u8) -> Option<String> {
        let table =
            self.channels.iter().find(|table| table.number == channel).map(|table| format!("the table {}", table.name));
        let job = self.actions.iter().find_map(|action| match &action.deed {
            Deed::Dma(job) if job.channel == channel => Some(format!("the DMA job {}", job.name)),
            _ => None,
        });
        let sound =
            (channel == 1 && self.console == Console::Gba && self.sound_rate.is_some()).then(|| "sound".to_owned());
        let toolchain = self
            .toolchain
            .filter(|toolchain| toolchain.reserves(channel).is_some())
            .map(|toolchain| toolchain.name().to_owned());
        table.or(job).or(sound).or(toolchain)
    }

    /// The channels that can do H-blank transfers, those that games need least first.
    fn preferred_channels(&self) -> &'static [u8] {
        match (self.console, self.toolchain) {
            // Its dynamic sprite queue takes 1 to 4, in the games that use it.
            (_, Some(Toolchain::Pvsneslib)) => &[5, 6, 4, 3, 2, 1, 7, 0],
            (Console::Snes, _) => &[1, 2, 3, 4, 5, 6, 7, 0],
            (Console::Gba, _) => &[3, 0, 2, 1],
            (Console::Nds, _) => &[1, 2, 0, 3],
        }
    }

    /// Those in `avoid`, a bit each, come last.
    pub fn free_channels(&self, avoid: u8) -> Vec<u8> {
        let mut free: Vec<u8> =
            self.preferred_channels().iter().copied().filter(|&channel| self.claim_on(channel).is_none()).collect();
        free.sort_by_key(|channel| avoid >> channel & 1);
        free
    }

    /// A channel for each lane, rising, since a lane may depend on the one before it.
    pub(super) fn allocate(&self, lanes: &[Lane], avoid: u8) -> Result<Vec<u8>, Fault> {
        let mut free = self.free_channels(avoid);
        if lanes.len() > free.len() {
            return Err(self.shortage(lanes, free.len()));
        }
        free.truncate(lanes.len());
        free.sort_unstable();
        Ok(free)
    }

    fn shortage(&self, lanes: &[Lane], free: usize) -> Fault {
        let needs = self.effects.iter().enumerate().filter_map(|(index, effect)| {
            let count = lanes.iter().filter(|lane| lane.owners[0] == index).count();
            (count > 0).then(|| format!("{} needs {count}", effect.name))
        });
        let mut message = format!(
            "the effects need {} and have {free}: {}",
            counted(lanes.len(), "channel"),
            needs.collect::<Vec<_>>().join(", ")
        );
        for channel in self.console.channels() {
            message.extend(self.claim_on(channel).map(|claim| format!("; {claim} has channel {channel}")));
        }
        Fault { owner: Owner::Effect(lanes.iter().map(|lane| lane.owners[0]).max().unwrap_or_default()), message }
    }
}
