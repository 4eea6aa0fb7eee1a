//! Cheaper ways to send an SNES effect's values, which "Make it cheaper" finds.

use serde::{Deserialize, Serialize};

use crate::files::defaults::is_default;

/// The savings chosen for one effect. A channel that follows the game ignores them, since a routine builds its table.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Savings {
    /// The row at which the tables end. The previous row's values hold from there on.
    #[serde(skip_serializing_if = "is_default")]
    pub end: Option<usize>,
    /// Shares a channel with another effect that also sets this, if their registers are adjacent.
    #[serde(skip_serializing_if = "is_default")]
    pub shares_channel: bool,
    /// Makes a direct table send only on lines where the value changes, even where resending would take fewer bytes.
    #[serde(skip_serializing_if = "is_default")]
    pub only_changes: bool,
    /// Ends long indirect entries a few lines early, so that the channels do not all reload their pointers on one line.
    #[serde(skip_serializing_if = "is_default")]
    pub early_reloads: bool,
}

impl Savings {
    /// Merges the savings of two effects that paint one register. One effect's `end` must not cut the other short.
    pub fn together_with(self, other: Self) -> Self {
        Self {
            end: self.end.zip(other.end).map(|(own, other)| own.max(other)),
            shares_channel: self.shares_channel || other.shares_channel,
            only_changes: self.only_changes || other.only_changes,
            early_reloads: self.early_reloads || other.early_reloads,
        }
    }
}
