//! Which channels a project leaves free.

use super::Project;

impl Project {
    /// Why effects and new tables must keep off a channel.
    pub fn claim_on(&self, channel: u8) -> Option<String> {
        let toolchain = self.toolchain.filter(|toolchain| toolchain.reserves(channel).is_some());
        let game = self.is_game_channel(channel).then_some("the game");
        self.user_of(channel).or(game.or(toolchain.map(|toolchain| toolchain.name())).map(str::to_owned))
    }

    /// What in the project itself has a channel, effects apart.
    pub fn user_of(&self, channel: u8) -> Option<String> {
        if let Some(table) = self.tables.iter().find(|table| table.channel == channel) {
            return Some(format!("the table {}", table.name));
        }
        if let Some(job) = self.actions.iter().find(|action| action.channel() == Some(channel)) {
            return Some(format!("the DMA job {}", job.name(self.console)));
        }
        (self.sound_rate.is_some() && self.console.sound_channel() == Some(channel)).then(|| "sound".to_owned())
    }

    /// The best first. Those in `avoid`, a bit each, come last.
    pub fn free_channels(&self, avoid: u8) -> Vec<u8> {
        let preferred = self.toolchain.and_then(|toolchain| toolchain.preferred_channels());
        let mut free = preferred.unwrap_or(self.console.hblank_channels()).to_vec();
        free.retain(|&channel| self.claim_on(channel).is_none());
        free.sort_by_key(|channel| avoid >> channel & 1);
        free
    }
}
