//! A hand-made table on a channel of the user's choosing.

use serde::{Deserialize, Serialize};

use super::SceneChange;
use crate::effects::Rgb;
use crate::files::defaults::{is_default, is_yes, yes};
use crate::files::hex::Hex;
use crate::part_id::PartId;
use crate::table::Table;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HandTable {
    #[serde(skip, default = "PartId::fresh")]
    pub id: PartId,
    #[serde(rename = "number")]
    pub channel: u8,
    pub name: String,
    pub colour: Rgb,
    #[serde(default = "yes", skip_serializing_if = "is_yes")]
    pub enabled: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub wiring: Wiring,
    pub table: Table,
    #[serde(default, skip_serializing_if = "is_default")]
    pub runs_into: Option<NextLabel>,
    /// What was changed in the scene so that the table shows. Removing it, or turning it off, takes that back.
    #[serde(default, skip_serializing_if = "is_default")]
    pub scene_changes: Vec<SceneChange>,
}

/// A label of the source that an imported table reads on into.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NextLabel {
    pub label: String,
    /// The table's bytes before the label.
    pub offset: usize,
    /// All of its bytes as it came in. Once it has another length, it is no longer the source's table.
    pub length: usize,
}

/// How the game sets the channel up, beyond its target.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Wiring {
    /// Where the table should be. It goes elsewhere if other data is in the way.
    #[serde(skip_serializing_if = "is_default")]
    pub address: Option<Hex<u32>>,
    /// SNES: the bank of indirect data, where the table's blocks do not decide it.
    #[serde(skip_serializing_if = "is_default")]
    pub indirect_bank: Option<Hex<u8>>,
    /// SNES: false leaves turning the channel on to an event.
    #[serde(skip_serializing_if = "is_yes")]
    pub starts_enabled: bool,
    /// SNES: the table points at data that the game makes as it runs, which the project does not hold.
    #[serde(skip_serializing_if = "is_default")]
    pub data_from_game: bool,
    /// GBA and DS: the CPU writes row 0 in V-blank, and DMA starts from row 1.
    #[serde(skip_serializing_if = "is_yes")]
    pub sets_first_row: bool,
    /// GBA and DS: the channel is restarted in every V-blank, not only once.
    #[serde(skip_serializing_if = "is_yes")]
    pub rewinds: bool,
}

impl Default for Wiring {
    fn default() -> Self {
        Self {
            address: None,
            indirect_bank: None,
            starts_enabled: true,
            data_from_game: false,
            sets_first_row: true,
            rewinds: true,
        }
    }
}
