//! Values that one of the game's inputs drives.

use super::{Easing, Key, Param};

/// A value that depends on an input.
///
/// It caches the input's value and range, so that it can be read and edited like any other value. The project keeps the
/// cache up to date.
#[derive(Debug, Clone, PartialEq)]
pub struct Driven {
    pub input: String,
    /// Keys that use the input as their clock: each key's `frame` is a value of the input. With no keys, the input's
    /// value is used directly.
    pub(super) keys: Vec<Key>,
    /// The input's current value.
    pub(super) now: i32,
    pub(super) range: [i32; 2],
    /// A new value from an edit, which the project has yet to copy to the input.
    pub(super) request: Option<i32>,
}

impl Driven {
    fn new(input: &str, keys: Vec<Key>) -> Box<Self> {
        Box::new(Self { input: input.to_owned(), keys, now: 0, range: [0; 2], request: None })
    }

    /// Updates the cached value and range of the input.
    pub fn follow(&mut self, value: i32, range: [i32; 2]) {
        (self.now, self.range) = (value, range);
    }

    pub fn take_request(&mut self) -> Option<i32> {
        self.request.take()
    }
}

impl Param {
    /// Makes a value that `input` drives directly.
    pub fn of_input(input: &str) -> Self {
        Self::Driven(Driven::new(input, Vec::new()))
    }

    /// The name of the input that drives the value, either directly or as the clock of its keys.
    pub fn input(&self) -> Option<&str> {
        match self {
            Self::Driven(driven) => Some(&driven.input),
            Self::Fixed(_) | Self::Keyed(_) => None,
        }
    }

    /// The name of the input that drives the value directly, without keys.
    pub fn direct_input(&self) -> Option<&str> {
        self.input().filter(|_| self.keys().is_empty())
    }

    /// The name of the input that is the clock of the value's keys.
    pub fn clock(&self) -> Option<&str> {
        self.input().filter(|_| !self.keys().is_empty())
    }

    pub fn driven_mut(&mut self) -> Option<&mut Driven> {
        match self {
            Self::Driven(driven) => Some(driven),
            Self::Fixed(_) | Self::Keyed(_) => None,
        }
    }

    /// Makes an input the clock of the keys, or time if `input` is `None`. A value without keys gets one key in the
    /// first case, and becomes a fixed number in the second.
    pub fn set_clock(&mut self, input: Option<&str>) {
        let (keys, value) = (self.keys().to_vec(), self.at(0));
        *self = match (input, keys.is_empty()) {
            (Some(input), true) => {
                Self::Driven(Driven::new(input, vec![Key { frame: 0, value, easing: Easing::Linear }]))
            }
            (Some(input), false) => Self::Driven(Driven::new(input, keys)),
            (None, true) => Self::Fixed(value),
            (None, false) => Self::Keyed(keys),
        };
    }

    /// The time at which the keys are read: the input's value if an input is their clock, and otherwise `frame`.
    pub fn time(&self, frame: u32) -> u32 {
        match self {
            Self::Driven(driven) if !driven.keys.is_empty() => driven.now.max(0).cast_unsigned(),
            _ => frame,
        }
    }

    /// For a directly driven value: the input's offset from its minimum, and the number of values in its range.
    pub fn place_in_range(&self) -> Option<[i32; 2]> {
        match self {
            Self::Driven(driven) if driven.keys.is_empty() => {
                let [min, max] = driven.range;
                Some([driven.now - min, max - min + 1])
            }
            _ => None,
        }
    }
}
