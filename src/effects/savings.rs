//! Cheaper ways to send an SNES effect's values, which "Make it cheaper" finds.

use serde::{Deserialize, Serialize};

use crate::files::defaults::is_default;

/// A channel that follows the game ignores these, since a routine builds its table.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Savings {
    /// The row from which the tables send nothing, so that the values of the row above hold.
    #[serde(skip_serializing_if = "is_default")]
    pub end: Option<usize>,
    /// Shares a channel with another effect that has this too, where their registers are neighbours.
    #[serde(skip_serializing_if = "is_default")]
    pub shares_channel: bool,
    /// A direct table sends only on lines where the value changes, even if sending it again would take fewer bytes.
    #[serde(skip_serializing_if = "is_default")]
    pub only_changes: bool,
    /// Long indirect entries end a few lines early, so that channels do not all reload their pointers on one line.
    #[serde(skip_serializing_if = "is_default")]
    pub early_reloads: bool,
}

impl Savings {
    /// The savings of a register that two effects paint. One effect's end must not cut the other short.
    pub fn together_with(self, other: Self) -> Self {
        Self {
            end: self.end.zip(other.end).map(|(own, other)| own.max(other)),
            shares_channel: self.shares_channel || other.shares_channel,
            only_changes: self.only_changes || other.only_changes,
            early_reloads: self.early_reloads || other.early_reloads,
        }
    }
}
