//! The identity of an effect, a table or an action, which stays the same when parts are edited, moved or removed.

use std::sync::atomic::{AtomicU64, Ordering};

/// A clone of a part keeps its id, as undo and the preview need. A part that the user duplicates must get a new id.
///
/// Ids last only while the program runs, and are not saved. `==` therefore ignores them, so that a project equals
/// itself after it is saved and opened again. Use [`Self::is`] to compare ids.
#[derive(Debug, Clone, Copy)]
pub struct PartId(u64);

impl PartId {
    /// Returns an id that no other part has.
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
