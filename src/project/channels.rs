//! Which channels a project leaves free.

use super::Project;
use super::facts::ChannelUse;
use super::settings::Toolchain;

impl Project {
    /// Names whatever holds a channel, so that effects and new tables cannot use it: a part, the game or the toolchain.
    pub fn channel_holder(&self, channel: u8) -> Option<String> {
        let toolchain = self.toolchain.filter(|toolchain| toolchain.reserves(channel).is_some());
        let game = self.is_taken_by_game(channel).then_some("the game");
        self.channel_holder_in_project(channel)
            .or(game.or(toolchain.map(|toolchain| toolchain.name())).map(str::to_owned))
    }

    /// Whether the game needs a channel while the picture is drawn, on this screen or while it was watched.
    pub fn is_taken_by_game(&self, channel: u8) -> bool {
        self.is_game_channel(channel) || self.facts().is_some_and(|facts| facts.use_of(channel).is_taken())
    }

    /// How the watched game uses a channel, or `None` if the channel is free or the game was not watched.
    pub fn game_use_of(&self, channel: u8) -> Option<ChannelUse> {
        self.facts().map(|facts| facts.use_of(channel)).filter(|&used| used != ChannelUse::Free)
    }

    /// Names the table, DMA job or sound that uses a channel. Effects are not counted.
    pub fn channel_holder_in_project(&self, channel: u8) -> Option<String> {
        if let Some(table) = self.tables.iter().find(|table| table.channel == channel) {
            return Some(format!("the table {}", table.name));
        }
        if let Some(job) = self.actions.iter().find(|action| action.channel() == Some(channel)) {
            return Some(format!("the DMA job {}", job.name(self.console)));
        }
        (self.sound_rate.is_some() && self.console.sound_channel() == Some(channel)).then(|| "sound".to_owned())
    }

    /// The channels that a save state shows the game has never set, the safest first.
    pub fn spare_channels(&self) -> Option<&[u8]> {
        self.origin.as_ref()?.spare_channels.as_deref()
    }

    /// Returns every channel that can do H-blank transfers, starting with the one that the game is least likely to
    /// need.
    pub fn ranked_channels(&self, toolchain: Option<Toolchain>) -> Vec<u8> {
        let usual = toolchain.and_then(Toolchain::preferred_channels).unwrap_or(self.console.hblank_channels());
        let spare = self.spare_channels().unwrap_or_default();
        let mut ranked = usual.to_vec();
        ranked.sort_by_key(|channel| spare.iter().position(|spare| spare == channel).unwrap_or(spare.len()));
        ranked.sort_by_key(|&channel| self.facts().map(|facts| facts.use_of(channel)));
        ranked
    }

    /// Returns the free channels, the best first. Channels whose bits are set in `avoid` come last.
    pub fn free_channels(&self, avoid: u8) -> Vec<u8> {
        let mut free = self.ranked_channels(self.toolchain);
        free.retain(|&channel| self.channel_holder(channel).is_none());
        free.sort_by_key(|channel| avoid >> channel & 1);
        free
    }
}
