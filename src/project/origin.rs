//! What a project remembers of the game whose save state it was made from.

use serde::{Deserialize, Serialize};

use super::Project;
use crate::files::defaults::is_default;
use crate::files::hex::{Bytes, Hex};
use crate::files::text::quoted;
use crate::hardware::Target;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Origin {
    /// Those that the game was running.
    pub channels: Vec<GameChannel>,
    /// The bytes before the ROM in its file.
    #[serde(skip_serializing_if = "is_default")]
    pub copier_header: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GameChannel {
    pub number: u8,
    pub target: Target,
    /// What its table held, by which a patch finds the edits.
    pub data: Vec<OriginalBytes>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OriginalBytes {
    pub address: Hex<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rom_offset: Option<Hex<u32>>,
    pub bytes: Bytes,
}

impl OriginalBytes {
    /// The address of a byte, and its offset in the ROM.
    pub fn place(&self, index: usize) -> (u32, Option<u32>) {
        let after = |first: Hex<u32>| first.0.wrapping_add(index as u32);
        (after(self.address), self.rom_offset.map(after))
    }
}

impl Project {
    pub fn is_game_channel(&self, number: u8) -> bool {
        self.origin.iter().flat_map(|origin| &origin.channels).any(|channel| channel.number == number)
    }

    /// Takes the scene and the game's tables of a project made from a state, and keeps the user's own work.
    /// Gives what that work lost, a sentence each.
    pub fn replace_scene(&mut self, mut state: Self) -> Vec<String> {
        let mut losses = Vec::new();
        let own: Vec<_> = self.tables.iter().filter(|table| !self.is_game_channel(table.channel)).cloned().collect();
        let (staying, moving): (Vec<_>, Vec<_>) =
            own.into_iter().partition(|table| !state.is_game_channel(table.channel));
        for mut hand_table in staying.into_iter().chain(moving) {
            if state.is_game_channel(hand_table.channel) {
                let Some(&free) = state.free_channels(0).first() else {
                    losses.push(format!("No channel is left for {}.", quoted(&hand_table.name)));
                    continue;
                };
                hand_table.channel = free;
            }
            hand_table.table.bring_blocks(&self.blocks, &mut state.blocks);
            state.tables.push(hand_table);
        }
        state.tables.sort_by_key(|table| table.channel);
        for effect in &mut self.effects {
            effect.channel = effect.channel.filter(|&channel| !state.is_game_channel(channel));
        }
        if !self.actions.is_empty() && self.actions != state.actions {
            losses.push("The old scene's DMA jobs and events went with it.".to_owned());
        }
        let Self { region, scene, tables, blocks, actions, origin, .. } = state;
        *self = Self { region, scene, tables, blocks, actions, origin, ..self.clone() };
        losses
    }
}
