//! The identity of an effect, a table or an action, which outlasts edits to it and to its neighbours.

use std::sync::atomic::{AtomicU64, Ordering};

/// A clone of a part is the same part, as undo and the preview need. A duplicate must be given a new id.
///
/// Ids last while the program runs and are not saved. So `==` ignores them, and a project equals itself once saved and
/// opened again; [`Self::is`] compares them.
#[derive(Debug, Clone, Copy)]
pub struct PartId(u64);

impl PartId {
    /// One that no other part has.
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }

    pub fn is(self, other: Self) -> bool {
        self.0 == other.0
    }
}

impl PartialEq for PartId {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for PartId {}
