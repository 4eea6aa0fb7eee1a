//! Actions: register writes and DMA jobs that stand in for the game's own code, each at a set time in the frame.

use serde::{Deserialize, Serialize};

use super::scene::Content;
use crate::files::defaults::{is_default, is_yes, yes};
use crate::files::hex::{self, Hex};
use crate::hardware::arm::{self, Control};
use crate::hardware::{Console, Moment, Target, Turn, Width};
use crate::part_id::PartId;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Action {
    #[serde(skip, default = "PartId::fresh")]
    pub id: PartId,
    pub when: When,
    #[serde(default = "yes", skip_serializing_if = "is_yes")]
    pub enabled: bool,
    #[serde(rename = "deed")]
    pub kind: ActionKind,
    /// The action came from a save state or a capture, and is removed when the scene is replaced.
    #[serde(default, skip_serializing_if = "is_default")]
    pub of_game: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum When {
    /// Before the first frame.
    Once,
    Vblank,
    /// On that line, before its H-blank transfers.
    Line(u16),
    /// After that line's H-blank transfers.
    Hblank(u16),
}

impl From<Moment> for When {
    fn from(Moment { line, turn }: Moment) -> Self {
        match turn {
            Turn::Before => Self::Line(line),
            Turn::After => Self::Hblank(line),
        }
    }
}

impl When {
    /// Returns the line and the place in it, or `None` for `Once` and `Vblank`.
    pub fn moment(self) -> Option<Moment> {
        match self {
            Self::Once | Self::Vblank => None,
            Self::Line(line) => Some(Moment { line, turn: Turn::Before }),
            Self::Hblank(line) => Some(Moment { line, turn: Turn::After }),
        }
    }

    pub fn line(self) -> Option<u16> {
        self.moment().map(|moment| moment.line)
    }

    pub fn line_mut(&mut self) -> Option<&mut u16> {
        match self {
            Self::Once | Self::Vblank => None,
            Self::Line(line) | Self::Hblank(line) => Some(line),
        }
    }

    pub fn text(self) -> String {
        match self {
            Self::Once => "once".to_owned(),
            Self::Vblank => "each V-blank".to_owned(),
            Self::Line(line) => format!("line {line}"),
            Self::Hblank(line) => format!("H-blank of line {line}"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum ActionKind {
    /// Sets a video register or a palette entry, by name, with as many stores as the hardware needs.
    Set {
        register: String,
        #[serde(with = "hex")]
        value: u32,
    },
    /// Stores to consecutive addresses.
    Write {
        #[serde(with = "hex")]
        address: u32,
        #[serde(default, skip_serializing_if = "is_default")]
        width: Width,
        values: Vec<Hex<u32>>,
    },
    Dma(Job),
}

/// A general DMA transfer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Job {
    pub name: String,
    pub channel: u8,
    /// The data to send, which the compiler places in memory. Empty if the data is already at `address`.
    pub source: Content,
    /// The preferred address of the data. With `None`, the compiler chooses one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub address: Option<Hex<u32>>,
    /// The byte count. With `None`, the whole source is sent.
    #[serde(default, skip_serializing_if = "is_default")]
    pub size: Option<u32>,
    /// On the GBA and DS, the count in the target's control word is ignored, and is worked out from `size`.
    pub target: Target,
    /// SNES: a value that is written to the port's address register, such as VMADD, before the transfer.
    #[serde(default, skip_serializing_if = "is_default")]
    pub port_address: Option<Hex<u32>>,
}

impl Action {
    pub fn new(when: When, kind: ActionKind) -> Self {
        Self { id: PartId::fresh(), when, enabled: true, kind, of_game: false }
    }

    /// The channel of a DMA job.
    pub fn channel(&self) -> Option<u8> {
        if let ActionKind::Dma(job) = &self.kind { Some(job.channel) } else { None }
    }

    pub fn name(&self, console: Console) -> String {
        let name = match &self.kind {
            ActionKind::Set { register, .. } => register.clone(),
            ActionKind::Write { address, .. } => console.name_at(*address),
            ActionKind::Dma(job) => job.name.clone(),
        };
        if self.of_game { format!("Game: {name}") } else { name }
    }
}

impl Job {
    /// Returns the default job: 32 bytes uploaded to a sprite palette, where they change no background.
    pub fn starter(console: Console) -> Self {
        let (channel, target, port_address) = match console {
            Console::Snes => (0, Target::port(0, 0x22), Some(Hex(240))),
            _ => (
                3,
                Target::Memory { destination: arm::PALETTE + 0x200, control: Control::immediate(Width::Halfword, 0) },
                None,
            ),
        };
        Self {
            name: "Upload".to_owned(),
            channel,
            source: Content::Bytes([0; 32].into()),
            address: None,
            size: None,
            target,
            port_address,
        }
    }
}
