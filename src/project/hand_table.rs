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
    /// The changes that were made to the scene so that the table shows. Removing or disabling the table reverts them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub scene_changes: Vec<SceneChange>,
}

/// The next label in an imported table's source, when the table runs past that label without ending.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NextLabel {
    pub label: String,
    /// The label's offset from the start of the table, in bytes.
    pub offset: usize,
    /// The table's byte count when it was imported. If an edit changes the count, the label no longer applies.
    pub length: usize,
}

/// How the game sets the channel up, apart from its target.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Wiring {
    /// The table's preferred address. The table is placed elsewhere if other data is in the way.
    #[serde(skip_serializing_if = "is_default")]
    pub address: Option<Hex<u32>>,
    /// SNES: the bank of indirect data, where the table's blocks do not decide it.
    #[serde(skip_serializing_if = "is_default")]
    pub indirect_bank: Option<Hex<u8>>,
    /// SNES: whether the channel is enabled from the start. If not, an action has to write HDMAEN.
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
