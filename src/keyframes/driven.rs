//! Values that one of the game's inputs drives.

use super::{Easing, Key, Param};

/// A value that depends on an input.
///
/// It holds a copy of the input's value and range, so that it can be read and edited like any other value. The project
/// keeps those copies up to date.
#[derive(Debug, Clone, PartialEq)]
pub struct Driven {
    pub input: String,
    /// The input is these keys' clock: a key's `frame` is a value of the input. With no keys, the value is the input's.
    pub(super) keys: Vec<Key>,
    pub(super) now: i32,
    pub(super) range: [i32; 2],
    /// An edit of the value, which the project has yet to pass on to the input.
    pub(super) request: Option<i32>,
}

impl Driven {
    fn new(input: &str, keys: Vec<Key>) -> Box<Self> {
        Box::new(Self { input: input.to_owned(), keys, now: 0, range: [0; 2], request: None })
    }

    pub fn follow(&mut self, value: i32, range: [i32; 2]) {
        (self.now, self.range) = (value, range);
    }

    pub fn take_request(&mut self) -> Option<i32> {
        self.request.take()
    }
}

impl Param {
    /// A value that is the input's own.
    pub fn of_input(input: &str) -> Self {
        Self::Driven(Driven::new(input, Vec::new()))
    }

    /// The name of the input that drives it, in either way.
    pub fn input(&self) -> Option<&str> {
        match self {
            Self::Driven(driven) => Some(&driven.input),
            Self::Fixed(_) | Self::Keyed(_) => None,
        }
    }

    /// The name of the input whose own value this is.
    pub fn direct_input(&self) -> Option<&str> {
        self.input().filter(|_| self.keys().is_empty())
    }

    /// The name of the input that its keys run by.
    pub fn clock(&self) -> Option<&str> {
        self.input().filter(|_| !self.keys().is_empty())
    }

    pub fn driven_mut(&mut self) -> Option<&mut Driven> {
        match self {
            Self::Driven(driven) => Some(driven),
            Self::Fixed(_) | Self::Keyed(_) => None,
        }
    }

    /// Makes its keys run by an input, or by time again. A value with no keys gets one for an input, and becomes a
    /// plain number for time.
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

    /// Where its keys are read: at `frame`, or at the value of their input.
    pub fn time(&self, frame: u32) -> u32 {
        match self {
            Self::Driven(driven) if !driven.keys.is_empty() => driven.now.max(0).cast_unsigned(),
            _ => frame,
        }
    }

    /// For an input's own value: the step of its range that it is at, and how many steps there are.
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
