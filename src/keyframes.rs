//! Numbers that can change from frame to frame.

use std::fmt;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// No parameter has a use for more, and sums of them stay well inside `f32`.
const LARGEST: f32 = 1e6;

/// How a value travels from one key, or one gradient stop, to the next.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Easing {
    #[default]
    Linear,
    In,
    Out,
    Smooth,
    Hold,
    /// The speed at the start and at the end, each in percent of a linear easing's.
    Speeds(u16, u16),
}

impl Easing {
    /// Up to this speed at either end, a value stays between its two keys.
    pub const MOST_SPEED: f64 = 3.0;
    pub const NAMES: [(Self, &str); 5] = [
        (Self::Linear, "linear"),
        (Self::In, "ease in"),
        (Self::Out, "ease out"),
        (Self::Smooth, "smooth"),
        (Self::Hold, "hold"),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(easing, _)| *easing == self).map_or("shaped", |(_, name)| name)
    }

    /// The speed at the start and at the end, where a linear easing's is 1. A hold does not travel, and has none.
    pub fn speeds(self) -> Option<[f64; 2]> {
        match self {
            Self::Linear => Some([1.0, 1.0]),
            Self::In => Some([0.0, 2.0]),
            Self::Out => Some([2.0, 0.0]),
            Self::Smooth => Some([0.0, 0.0]),
            Self::Hold => None,
            Self::Speeds(start, end) => {
                Some([start, end].map(|speed| (f64::from(speed) / 100.0).min(Self::MOST_SPEED)))
            }
        }
    }

    /// The easing with these speeds, by its name if it has one.
    pub fn with_speeds(speeds: [f64; 2]) -> Self {
        let [start, end] = speeds.map(|speed| (100.0 * speed.clamp(0.0, Self::MOST_SPEED)).round() as u16);
        let shaped = Self::Speeds(start, end);
        Self::NAMES.iter().map(|(easing, _)| *easing).find(|named| named.speeds() == shaped.speeds()).unwrap_or(shaped)
    }

    /// The coefficients of t, t² and t³ of the one cubic that goes from 0 to 1 with the easing's speeds.
    fn polynomial(self) -> [f64; 3] {
        self.speeds().map_or([0.0; 3], |[start, end]| [start, 3.0 - 2.0 * start - end, start + end - 2.0])
    }

    /// How much of the way is done when `t`, from 0 to 1, of the time has passed.
    pub fn apply(self, t: f32) -> f32 {
        let [a, b, c] = self.polynomial();
        let t = f64::from(t);
        (t * (a + t * (b + t * c))) as f32
    }

    fn area(self, t: f64) -> f64 {
        let [a, b, c] = self.polynomial();
        t * t * (a / 2.0 + t * (b / 3.0 + t * c / 4.0))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Key {
    pub frame: u32,
    pub value: f32,
    /// On the way to the next key.
    #[serde(default)]
    pub easing: Easing,
}

/// Stored as a plain number, or as a list of keys.
#[derive(Debug, Clone, PartialEq)]
pub enum Param {
    Fixed(f32),
    /// Never empty, and sorted by frame.
    Keyed(Vec<Key>),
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
    /// The keys may come in any order. Of two on one frame, the later stays.
    pub fn from_keys(keys: impl IntoIterator<Item = Key>) -> Self {
        let mut param = Self::default();
        for key in keys {
            param.insert(Key { value: key.value.clamp(-LARGEST, LARGEST), ..key });
        }
        param
    }

    pub fn keys(&self) -> &[Key] {
        match self {
            Self::Fixed(_) => &[],
            Self::Keyed(keys) => keys,
        }
    }

    pub fn is_animated(&self) -> bool {
        self.keys().windows(2).any(|pair| pair[0].value != pair[1].value)
    }

    pub fn at(&self, frame: u32) -> f32 {
        let keys = match self {
            Self::Fixed(value) => return *value,
            Self::Keyed(keys) => keys,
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

    /// Taking the value as a speed, the distance covered from frame 0.
    pub fn distance(&self, frame: u32) -> f64 {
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

    pub fn key_at(&mut self, frame: u32) -> Option<&mut Key> {
        match self {
            Self::Fixed(_) => None,
            Self::Keyed(keys) => keys.iter_mut().find(|key| key.frame == frame),
        }
    }

    /// Changes the value. Once there are keys, that means the key on this frame.
    pub fn set(&mut self, frame: u32, value: f32) {
        let value = if value.is_nan() { 0.0 } else { value.clamp(-LARGEST, LARGEST) };
        let Self::Keyed(keys) = self else { return *self = Self::Fixed(value) };
        match keys.binary_search_by_key(&frame, |key| key.frame) {
            Ok(index) => keys[index].value = value,
            Err(index) => keys.insert(index, Key { frame, value, easing: keys[index.saturating_sub(1)].easing }),
        }
    }

    /// Adds a key on this frame, or takes away the one that is there.
    pub fn toggle_key(&mut self, frame: u32) {
        let value = self.at(frame);
        match self {
            Self::Fixed(_) => *self = Self::Keyed(vec![Key { frame, value, easing: Easing::Smooth }]),
            Self::Keyed(keys) if keys.iter().all(|key| key.frame == frame) => *self = Self::Fixed(value),
            Self::Keyed(keys) if keys.iter().any(|key| key.frame == frame) => keys.retain(|key| key.frame != frame),
            Self::Keyed(_) => self.set(frame, value),
        }
    }

    /// Puts a key in, in place of any that its frame has.
    pub fn insert(&mut self, key: Key) {
        let mut keys = self.keys().to_vec();
        keys.retain(|other| other.frame != key.frame);
        keys.insert(keys.partition_point(|other| other.frame < key.frame), key);
        *self = Self::Keyed(keys);
    }

    /// Adds to the value on every frame.
    pub fn shift(&mut self, amount: f32) {
        let add = |value: &mut f32| *value = (*value + amount).clamp(-LARGEST, LARGEST);
        match self {
            Self::Fixed(value) => add(value),
            Self::Keyed(keys) => {
                for key in keys {
                    add(&mut key.value);
                }
            }
        }
    }

    /// The least and the most that it is on any frame.
    pub fn extremes(&self) -> [f32; 2] {
        self.keys().iter().fold([self.at(0); 2], |[least, most], key| [least.min(key.value), most.max(key.value)])
    }

    fn checked<E: de::Error>(self) -> Result<Self, E> {
        let values = self.keys().iter().map(|key| key.value).chain([self.at(0)]);
        match values.into_iter().find(|value| !(-LARGEST..=LARGEST).contains(value)) {
            Some(value) => Err(E::custom(format!("{value} is outside the limit of {LARGEST} either way"))),
            None => Ok(self),
        }
    }
}

impl Serialize for Param {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Fixed(value) if value.fract() == 0.0 => out.serialize_i32(*value as i32),
            Self::Fixed(value) => out.serialize_f32(*value),
            Self::Keyed(keys) => keys.serialize(out),
        }
    }
}

impl<'de> Deserialize<'de> for Param {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(NumberOrKeys)
    }
}

struct NumberOrKeys;

impl<'de> Visitor<'de> for NumberOrKeys {
    type Value = Param;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a number or a list of keys")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Param, E> {
        Param::Fixed(value as f32).checked()
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Param, E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Param, E> {
        self.visit_f64(value as f64)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Param, A::Error> {
        let keys = Vec::<Key>::deserialize(de::value::SeqAccessDeserializer::new(list))?;
        if keys.is_empty() || !keys.is_sorted_by(|first, second| first.frame < second.frame) {
            return Err(de::Error::custom("a list of keys needs at least one, and frames that rise"));
        }
        Param::Keyed(keys).checked()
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
    fn taking_away_the_last_key_keeps_its_value() {
        let mut param = Param::Fixed(3.0);
        param.toggle_key(4);
        param.set(4, 5.0);
        param.toggle_key(4);
        assert_eq!(param, Param::Fixed(5.0));
    }
}
