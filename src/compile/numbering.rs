//! Finds the different tables among those of an animation's steps.

use std::collections::HashMap;
use std::hash::Hash;

use foldhash::fast::RandomState;

/// Gives equal things one number, counting from 0.
#[derive(Debug, Clone)]
pub struct Numbering<T>(HashMap<T, usize, RandomState>);

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<T: Eq + Hash> Numbering<T> {
    /// Gives the thing's number, and whether no equal thing has had one before.
    pub fn number(&mut self, thing: T) -> (usize, bool) {
        let count = self.0.len();
        let number = *self.0.entry(thing).or_insert(count);
        (number, number == count)
    }
}
