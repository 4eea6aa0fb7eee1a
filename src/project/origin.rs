//! What a project remembers of the game whose save state or capture it was made from.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Project;
use super::action::ActionKind;
use super::facts::{GameFacts, StoredGame};
use crate::files::defaults::is_default;
use crate::files::hex::{Bytes, Hex};
use crate::files::text::quoted;
use crate::hardware::{Probe, Role, Target};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Origin {
    /// The HDMA channels that the game was running.
    pub channels: Vec<GameChannel>,
    /// The channels that the game had never set, the safest first. A capture does not show them.
    #[serde(skip_serializing_if = "is_default")]
    pub spare_channels: Option<Vec<u8>>,
    /// The size in bytes of the ROM file's copier header.
    #[serde(skip_serializing_if = "is_default")]
    pub copier_header: usize,
    /// The project was made from a Mesen2 capture, which has no CPU state and no ROM offsets for its tables.
    #[serde(skip_serializing_if = "is_default")]
    pub is_capture: bool,
    /// The rows on which our picture differed from the emulator's, or from the running game's.
    #[serde(skip_serializing_if = "is_default")]
    pub differing_rows: Vec<RowRun>,
    /// The importer's warnings and guesses.
    #[serde(skip_serializing_if = "is_default")]
    pub caveats: Vec<String>,
    /// SNES: the facts found by watching the game.
    #[serde(skip_serializing_if = "is_default")]
    pub facts: Option<Arc<GameFacts>>,
    /// Why there are no facts, and what is unknown for that reason.
    #[serde(skip_serializing_if = "is_default")]
    pub why_unwatched: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub stored_game: Option<StoredGame>,
}

/// An inclusive range of picture rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowRun {
    pub first: usize,
    pub last: usize,
}

impl std::fmt::Display for RowRun {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { first, last } = self;
        if first == last { write!(out, "{first}") } else { write!(out, "{first} to {last}") }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GameChannel {
    pub number: u8,
    pub target: Target,
    /// The bytes that the channel read in the game. A patch compares the table with them to find the user's edits.
    pub data: Vec<OriginalBytes>,
}

/// Consecutive bytes of a game's table or indirect data, as they were before any edit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OriginalBytes {
    pub address: Hex<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rom_offset: Option<Hex<u32>>,
    pub bytes: Bytes,
}

/// A byte that one of the game's tables reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TableByte {
    pub value: u8,
    /// `None` if the byte is in RAM.
    pub rom_offset: Option<u32>,
}

impl Origin {
    /// Copies the user's corrections from an earlier state's facts, if both states are of the same ROM.
    fn keep_corrections(&mut self, earlier: &Self) {
        let checksum = |origin: &Self| origin.stored_game.as_ref().map(|game| game.rom_checksum);
        if checksum(self) == checksum(earlier)
            && let Some((facts, earlier)) = self.facts.as_mut().zip(earlier.facts.as_ref())
        {
            Arc::make_mut(facts).keep_corrections(earlier);
        }
    }
}

impl OriginalBytes {
    /// Returns the bus address of the byte at `index`, and its ROM offset if it is in ROM.
    pub fn place(&self, index: usize) -> (u32, Option<u32>) {
        let after = |first: Hex<u32>| first.0.wrapping_add(index as u32);
        (after(self.address), self.rom_offset.map(after))
    }

    /// Each byte, with its address.
    pub fn table_bytes(&self) -> impl Iterator<Item = (u32, TableByte)> {
        self.bytes.iter().enumerate().map(|(index, &value)| {
            let (address, rom_offset) = self.place(index);
            (address, TableByte { value, rom_offset })
        })
    }
}

impl Project {
    pub fn is_game_channel(&self, number: u8) -> bool {
        self.origin.iter().flat_map(|origin| &origin.channels).any(|channel| channel.number == number)
            || self.actions.iter().any(|action| action.of_game && action.channel() == Some(number))
    }

    /// Whether the project has effects, tables or actions of the user's own, which [`Self::replace_scene`] would keep.
    pub fn has_own_work(&self) -> bool {
        !self.effects.is_empty()
            || self.tables.iter().any(|table| !self.is_game_channel(table.channel))
            || self.actions.iter().any(|action| !action.of_game)
    }

    /// Whether the game's screen uses the colour math or the window that registers of this role control.
    pub fn game_uses(&self, role: Role) -> bool {
        let is_open = |window: usize| self.console.has_window_on(&self.scene, window);
        let is_used = match role {
            Role::ColourMath => self.console.has_colour_math_on(&self.scene),
            Role::WindowEdges { window, .. } => is_open(window),
            Role::WindowUse => is_open(0) || is_open(1),
            _ => false,
        };
        self.origin.is_some() && is_used
    }

    /// Whether one of the game's tables writes a register. The palette's port does not count.
    pub fn game_table_writes(&self, probe: Probe) -> bool {
        let Probe::Register(register) = probe else { return false };
        let tables = self.tables.iter().filter(|table| table.enabled && self.is_game_channel(table.channel));
        tables.flat_map(|table| table.table.target.addresses()).any(|address| register.addresses().contains(&address))
    }

    /// Takes the scene and the game's tables from `state`, a project made from a save state, and keeps the user's
    /// parts. Returns a sentence for each of the user's parts that had to be dropped.
    pub fn replace_scene(&mut self, mut state: Self) -> Vec<String> {
        let mut losses = Vec::new();
        state.toolchain = self.toolchain;
        if let Some((new, old)) = state.origin.as_mut().zip(self.origin.as_ref()) {
            new.keep_corrections(old);
        }
        for mut action in self.actions.iter().filter(|action| !action.of_game).cloned() {
            if let ActionKind::Dma(job) = &mut action.kind
                && state.tables.iter().any(|table| table.channel == job.channel)
            {
                let Some(&free) = state.free_channels(0).last() else {
                    losses.push(format!("No channel is left for {}.", quoted(&job.name)));
                    continue;
                };
                job.channel = free;
            }
            state.actions.push(action);
        }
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
            hand_table.scene_changes.clear();
            hand_table.table.bring_blocks(&self.blocks, &mut state.blocks);
            state.tables.push(hand_table);
        }
        state.tables.sort_by_key(|table| table.channel);
        for effect in &mut self.effects {
            effect.channel = effect.channel.filter(|&channel| !state.is_game_channel(channel));
        }
        let Self { region, scene, tables, blocks, actions, origin, .. } = state;
        *self = Self { scene, tables, blocks, actions, origin, ..self.clone() };
        self.set_region(region);
        losses
    }
}
