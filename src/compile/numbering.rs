//! Numbers distinct values, so that the steps of an animation can share equal tables.

use std::collections::HashMap;
use std::hash::Hash;

use foldhash::fast::RandomState;

/// Numbers values from 0 in order of first appearance. Equal values get the same number.
#[derive(Debug, Clone)]
pub struct Numbering<T>(HashMap<T, usize, RandomState>);

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<T: Eq + Hash> Numbering<T> {
    /// Returns the value's number, and whether the value is new.
    pub fn number(&mut self, value: T) -> (usize, bool) {
        let count = self.0.len();
        let number = *self.0.entry(value).or_insert(count);
        (number, number == count)
    }
}
