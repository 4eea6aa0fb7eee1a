//! Facts about an SNES game, learnt by running it from its save state. Exports take their defaults from them.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use strum::EnumIter;

use super::Project;
use crate::files::defaults::is_default;
use crate::files::hex::Hex;
use crate::files::packed::Packed;
use crate::hardware::{Console, Register, snes};

/// The message for a project from a save state that has no facts, and no recorded reason for that.
pub const NEVER_WATCHED: &str =
    "The project holds only one frame of the game. Open the save state again to have it watched.";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GameFacts {
    pub frames_watched: u32,
    /// How the game uses each DMA channel, indexed by channel number.
    pub channels: [Fact<ChannelUse>; 8],
    pub free_ram: Fact<FreeRam>,
    /// The source of each scroll register, INIDISP, HDMAEN and the colour math registers, by the register's name.
    pub sources: BTreeMap<String, Fact<Source>>,
    /// The names of the registers that the game stores on every frame.
    pub rewritten: Fact<Vec<String>>,
    /// The scanlines of V-blank that are left after the game's last store to the PPU or the DMA unit.
    pub spare_vblank_lines: Fact<u16>,
    /// The scanlines of a frame that the game spends waiting.
    pub spare_cpu_lines: Fact<u16>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fact<T> {
    pub value: T,
    pub certainty: Certainty,
    /// How the value was found, in a sentence or two for the user.
    pub method: String,
}

impl<T> Fact<T> {
    pub fn new(value: T, certainty: Certainty, method: impl Into<String>) -> Self {
        Self { value, certainty, method: method.into() }
    }

    /// Replaces the value with one that the user has given.
    pub fn correct(&mut self, value: T) {
        *self = Self::new(value, Certainty::Corrected, "You set this.");
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Certainty {
    Unsure,
    /// The fact held while the game was watched, but another part of the game may differ.
    Likely,
    /// The fact was seen directly, or confirmed by a test.
    Sure,
    /// The user set the value.
    Corrected,
}

impl Certainty {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unsure => "unsure",
            Self::Likely => "likely",
            Self::Sure => "sure",
            Self::Corrected => "corrected",
        }
    }
}

/// How the game uses a channel. The variants are ordered from the best for an effect to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, EnumIter)]
#[serde(rename_all = "snake_case")]
pub enum ChannelUse {
    Free,
    /// The channel's registers hold a transfer from before the save state.
    UsedEarlier,
    /// The game writes the channel's registers, but never starts it.
    Overwritten,
    /// General DMA, in V-blank or forced blank.
    VblankDma,
    /// General DMA while the picture is drawn.
    PictureDma,
    Hdma,
}

impl ChannelUse {
    pub fn name(self) -> &'static str {
        match self {
            Self::Free => "Free",
            Self::UsedEarlier => "Used earlier",
            Self::Overwritten => "Overwritten",
            Self::VblankDma => "DMA in V-blank",
            Self::PictureDma => "DMA in mid-frame",
            Self::Hdma => "HDMA",
        }
    }

    /// Whether the game needs the channel while HDMA runs, so that no effect can share it.
    pub fn is_taken(self) -> bool {
        self >= Self::PictureDma
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FreeRam {
    pub start: Hex<u32>,
    pub bytes: u32,
}

/// Where the values that a game stores to a register come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    /// The register is never stored, or only with constants.
    Fixed,
    Variable(SourceVariable),
    /// The register changes, and no one variable explains how.
    Unknown,
}

impl Source {
    pub fn variable(self) -> Option<SourceVariable> {
        if let Self::Variable(variable) = self { Some(variable) } else { None }
    }
}

/// A game's variable, and how a value is made from it: `(variable >> shift) + offset`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SourceVariable {
    pub address: Hex<u32>,
    /// The variable has 8 bits instead of 16.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_byte: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub shift: u8,
    #[serde(default, skip_serializing_if = "is_default")]
    pub offset: i16,
    /// For the game's copy of HDMAEN: the game keeps recomputing it, so a bit that we set there does not last.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_recomputed: bool,
}

impl SourceVariable {
    /// After a longer shift, the variable would no longer fill a scroll's ten bits.
    pub const MAX_SHIFT: u8 = 6;

    /// Returns a 16-bit variable with no shift or offset.
    pub fn word_at(address: u32) -> Self {
        Self { address: Hex(address), ..Self::default() }
    }

    /// Returns the register's value when the two bytes at the address hold `word`.
    pub fn value_from(self, word: u16) -> u16 {
        let held = if self.is_byte { word & 0xFF } else { word };
        (held >> self.shift.min(Self::MAX_SHIFT)).wrapping_add_signed(self.offset)
    }

    /// Returns the word that the variable must hold for the register to get `value`.
    pub fn word_for(self, value: u16) -> u16 {
        value.wrapping_sub_signed(self.offset) << self.shift.min(Self::MAX_SHIFT)
    }
}

impl fmt::Display for SourceVariable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}${:06X}", if self.is_byte { "the byte at " } else { "" }, self.address.0)?;
        if self.shift > 0 {
            write!(out, " / {}", 1 << self.shift.min(Self::MAX_SHIFT))?;
        }
        match self.offset {
            0 => Ok(()),
            offset => write!(out, " {} {}", if offset < 0 { '-' } else { '+' }, offset.unsigned_abs()),
        }
    }
}

/// A copy of the game's state, so that the game can be run even after its save state has been overwritten.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredGame {
    /// The ROM's path. The ROM itself is not stored in the project.
    pub rom: PathBuf,
    /// The CRC-32 of the ROM, without a copier header.
    pub rom_checksum: Hex<u32>,
    /// The console's registers and memories.
    pub machine: Packed,
}

impl StoredGame {
    /// Whether the game was saved from this ROM. `rom` must have no copier header.
    pub fn matches_rom(&self, rom: &[u8]) -> bool {
        crc32fast::hash(rom) == self.rom_checksum.0
    }
}

impl GameFacts {
    /// Returns the registers that facts can be about: HDMAEN, and every register that holds a value.
    pub fn registers() -> impl Iterator<Item = &'static Register> {
        Console::Snes.registers().iter().filter(|register| register.holds_state).chain([snes::hdmaen()])
    }

    pub fn use_of(&self, channel: u8) -> ChannelUse {
        self.channels[usize::from(channel) % 8].value
    }

    pub fn source_of(&self, register: &Register) -> Source {
        self.sources.get(&register.name).map_or(Source::Unknown, |fact| fact.value)
    }

    pub fn rewrites(&self, register: &Register) -> bool {
        self.rewritten.value.contains(&register.name)
    }

    /// Copies the user's corrections from the facts of an earlier watch.
    pub fn keep_corrections(&mut self, earlier: &Self) {
        fn keep<T: Clone>(fact: &mut Fact<T>, earlier: &Fact<T>) {
            if earlier.certainty == Certainty::Corrected {
                *fact = earlier.clone();
            }
        }
        self.channels.iter_mut().zip(&earlier.channels).for_each(|(fact, earlier)| keep(fact, earlier));
        for (name, fact) in &mut self.sources {
            earlier.sources.get(name).into_iter().for_each(|earlier| keep(fact, earlier));
        }
        keep(&mut self.free_ram, &earlier.free_ram);
        keep(&mut self.rewritten, &earlier.rewritten);
        keep(&mut self.spare_vblank_lines, &earlier.spare_vblank_lines);
        keep(&mut self.spare_cpu_lines, &earlier.spare_cpu_lines);
    }
}

impl Project {
    /// Whether the project was made from an SNES save state. A capture has no CPU state, so its game cannot be run.
    pub fn is_from_snes_state(&self) -> bool {
        self.console == Console::Snes && self.origin.as_ref().is_some_and(|origin| !origin.is_capture)
    }

    pub fn stored_game(&self) -> Option<&StoredGame> {
        self.origin.as_ref()?.stored_game.as_ref()
    }

    pub fn facts(&self) -> Option<&GameFacts> {
        self.origin.as_ref()?.facts.as_deref()
    }
}
