//! Numbers that can change from frame to frame, or with one of the game's inputs.
//!
//! A [`Param`] takes one of four forms:
//!
//! - a fixed number;
//! - keys over time, with an [`Easing`] between each key and the next;
//! - keys over an input, which replaces the frame number as their clock;
//! - an input's value, used directly.
//!
//! `driven.rs` holds the last two forms, and `stored.rs` reads and writes all four in project files.
//!
//! A list of keys is sorted by frame and has one key on a frame at most, which [`Param::set_keys`] ensures. Values stay
//! within `LARGEST` of zero. A driven value caches its input's value and range, so the project must refresh that cache
//! whenever an input changes.

mod driven;
mod easing;
mod stored;

pub use driven::Driven;
pub use easing::Easing;
use serde::{Deserialize, Serialize};

/// The largest magnitude of a value. No parameter needs more, and sums of such values stay well within `f32`.
const LARGEST: f32 = 1e6;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Key {
    pub frame: u32,
    pub value: f32,
    /// The easing from this key to the next.
    #[serde(default)]
    pub easing: Easing,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Param {
    Fixed(f32),
    /// Never empty, and sorted by frame.
    Keyed(Vec<Key>),
    Driven(Box<Driven>),
}

impl From<f32> for Param {
    fn from(value: f32) -> Self {
        Self::Fixed(value)
    }
}

impl Default for Param {
    fn default() -> Self {
        Self::Fixed(0.0)
    }
}

impl Param {
    /// Replaces the keys, and keeps their clock. They may come in any order, and the last key given for a frame wins.
    pub fn set_keys(&mut self, keys: impl IntoIterator<Item = Key>) {
        let mut sorted: Vec<Key> = Vec::new();
        for key in keys {
            let key = Key { value: key.value.clamp(-LARGEST, LARGEST), ..key };
            match sorted.binary_search_by_key(&key.frame, |other| other.frame) {
                Ok(index) => sorted[index] = key,
                Err(index) => sorted.insert(index, key),
            }
        }
        match self {
            _ if sorted.is_empty() => *self = Self::Fixed(self.at(0)),
            Self::Driven(driven) if !driven.keys.is_empty() => driven.keys = sorted,
            _ => *self = Self::Keyed(sorted),
        }
    }

    pub fn keys(&self) -> &[Key] {
        match self {
            Self::Fixed(_) => &[],
            Self::Keyed(keys) => keys,
            Self::Driven(driven) => &driven.keys,
        }
    }

    fn keys_mut(&mut self) -> &mut [Key] {
        match self {
            Self::Fixed(_) => &mut [],
            Self::Keyed(keys) => keys,
            Self::Driven(driven) => &mut driven.keys,
        }
    }

    /// Whether the value is a fixed number, with no keys and no input.
    pub fn is_plain(&self) -> bool {
        matches!(self, Self::Fixed(_))
    }

    /// Whether the value changes with time.
    pub fn is_animated(&self) -> bool {
        self.input().is_none() && self.varies()
    }

    /// Whether the value changes with time or with an input.
    pub fn varies(&self) -> bool {
        self.direct_input().is_some() || self.keys().windows(2).any(|pair| pair[0].value != pair[1].value)
    }

    /// For a value that is a speed, whether it causes any movement as time passes.
    pub fn travels(&self) -> bool {
        self.clock().is_none() && (self.varies() || self.at(0) != 0.0)
    }

    pub fn at(&self, frame: u32) -> f32 {
        self.at_time(self.time(frame))
    }

    /// The value at a time on the keys' clock. [`Self::time`] converts a frame to such a time.
    pub fn at_time(&self, time: u32) -> f32 {
        let (keys, frame) = match self {
            Self::Fixed(value) => return *value,
            Self::Driven(driven) if driven.keys.is_empty() => return driven.now as f32,
            Self::Keyed(_) | Self::Driven(_) => (self.keys(), time),
        };
        let next = keys.partition_point(|key| key.frame <= frame);
        match (next.checked_sub(1).map(|index| keys[index]), keys.get(next)) {
            (Some(from), Some(to)) => {
                from.value
                    + (to.value - from.value)
                        * from.easing.apply((frame - from.frame) as f32 / (to.frame - from.frame) as f32)
            }
            (Some(last), None) => last.value,
            (None, _) => keys[0].value,
        }
    }

    /// For a value that is a speed, the distance covered from frame 0 to `frame`.
    pub fn distance(&self, frame: u32) -> f64 {
        let frame = self.time(frame);
        let (Some(first), Some(last)) = (self.keys().first(), self.keys().last()) else {
            return f64::from(self.at(0)) * f64::from(frame);
        };
        let between = self.keys().windows(2).take_while(|pair| pair[0].frame < frame).map(|pair| {
            let length = f64::from(pair[1].frame - pair[0].frame);
            let t = (f64::from(frame - pair[0].frame) / length).min(1.0);
            length * (f64::from(pair[0].value) * t + f64::from(pair[1].value - pair[0].value) * pair[0].easing.area(t))
        });
        let outside = f64::from(first.value) * f64::from(frame.min(first.frame))
            + f64::from(last.value) * f64::from(frame.saturating_sub(last.frame));
        outside + between.sum::<f64>()
    }

    /// The key at `time` on the keys' clock, if there is one.
    pub fn key_at(&mut self, time: u32) -> Option<&mut Key> {
        self.keys_mut().iter_mut().find(|key| key.frame == time)
    }

    /// Sets the value. If there are keys, this sets or adds the key at `frame`. If an input drives the value directly,
    /// this asks the project to change the input.
    pub fn set(&mut self, frame: u32, value: f32) {
        let value = if value.is_nan() { 0.0 } else { value.clamp(-LARGEST, LARGEST) };
        match self {
            Self::Fixed(fixed) => *fixed = value,
            Self::Driven(driven) if driven.keys.is_empty() => {
                driven.now = (value.round() as i32).min(driven.range[1]).max(driven.range[0]);
                driven.request = Some(driven.now);
            }
            Self::Keyed(_) | Self::Driven(_) => {
                let (keys, frame) = (self.keys(), self.time(frame));
                let before = keys.partition_point(|key| key.frame <= frame).saturating_sub(1);
                self.insert(Key { frame, value, easing: keys[before].easing });
            }
        }
    }

    /// Adds a key at `frame`, or removes the one that is there.
    pub fn toggle_key(&mut self, frame: u32) {
        let (time, value) = (self.time(frame), self.at(frame));
        if self.keys().is_empty() {
            *self = Self::Keyed(vec![Key { frame, value, easing: Easing::Smooth }]);
        } else if self.key_at(time).is_some() {
            self.remove_key(time);
        } else {
            self.set(frame, value);
        }
    }

    /// Removes the key at `time`. Removing the only key leaves a fixed number with that key's value.
    pub fn remove_key(&mut self, time: u32) {
        let kept: Vec<Key> = self.keys().iter().copied().filter(|key| key.frame != time).collect();
        if kept.len() < self.keys().len() {
            self.set_keys(kept);
        }
    }

    /// Inserts a key, replacing any key on the same frame.
    pub fn insert(&mut self, key: Key) {
        self.set_keys([self.keys(), &[key]].concat());
    }

    /// Adds `amount` to the value on every frame. A value that an input drives directly is left unchanged.
    pub fn shift(&mut self, amount: f32) {
        let add = |value: &mut f32| *value = (*value + amount).clamp(-LARGEST, LARGEST);
        match self {
            Self::Fixed(value) => add(value),
            _ => self.keys_mut().iter_mut().for_each(|key| add(&mut key.value)),
        }
    }

    /// The minimum and maximum over all frames and all values of the input.
    pub fn extremes(&self) -> [f32; 2] {
        match self {
            Self::Driven(driven) if driven.keys.is_empty() => driven.range.map(|end| end as f32),
            _ => {
                let widen = |[least, most]: [f32; 2], key: &Key| [least.min(key.value), most.max(key.value)];
                self.keys().iter().fold([self.at(0); 2], widen)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ramp(easing: Easing) -> Param {
        Param::Keyed(vec![Key { frame: 10, value: 2.0, easing }, Key { frame: 20, value: 6.0, easing }])
    }

    #[test]
    fn values_rest_outside_the_keys_and_ease_between_them() {
        assert_eq!([0, 10, 15, 20, 99].map(|frame| ramp(Easing::Linear).at(frame)), [2.0, 2.0, 4.0, 6.0, 6.0]);
        assert_eq!(
            [Easing::In, Easing::Out, Easing::Smooth, Easing::Hold].map(|easing| ramp(easing).at(15)),
            [3.0, 5.0, 4.0, 2.0]
        );
    }

    #[test]
    fn a_shaped_easing_has_its_speeds_at_its_ends_and_never_overshoots() {
        let easing = Easing::with_speeds([2.5, 0.5]);
        let speed_at = |t: f32| (easing.apply(t + 0.001) - easing.apply(t)) / 0.001;
        assert!((speed_at(0.0) - 2.5).abs() < 0.01 && (speed_at(0.999) - 0.5).abs() < 0.01);
        for easing in [Easing::Speeds(300, 300), Easing::Speeds(0, 60_000), Easing::Speeds(300, 0)] {
            assert!((0..=20).map(|step| easing.apply(step as f32 / 20.0)).is_sorted(), "{easing:?}");
        }
        assert_eq!(Easing::with_speeds([0.0, 2.0]), Easing::In);
    }

    #[test]
    fn a_changing_speed_adds_up_to_a_distance() {
        assert_eq!([5, 15, 20, 30].map(|frame| ramp(Easing::Linear).distance(frame)), [10.0, 35.0, 60.0, 120.0]);
    }

    #[test]
    fn an_input_takes_the_place_of_time() {
        let mut param = ramp(Easing::Linear);
        param.set_clock(Some("hour"));
        param.driven_mut().unwrap().follow(15, [0, 23]);
        assert_eq!((param.at(0), param.at(99), param.distance(3)), (4.0, 4.0, 35.0));
        assert!(param.varies() && !param.is_animated() && !param.travels());
        param.set(0, 5.0);
        assert_eq!(param.keys().iter().map(|key| key.frame).collect::<Vec<_>>(), [10, 15, 20]);
        assert_eq!(param.clock(), Some("hour"));
    }

    #[test]
    fn taking_away_the_last_key_keeps_its_value() {
        let mut param = Param::Fixed(3.0);
        param.toggle_key(4);
        param.set(4, 5.0);
        param.toggle_key(4);
        assert_eq!(param, Param::Fixed(5.0));
    }
}
