//! Reads and writes a `Param` in a project file, as a number, a list of keys, an input's name, or an input with keys.

use std::fmt;

use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Key, LARGEST, Param};

/// Keys that have an input as their clock.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Clocked {
    input: String,
    keys: Vec<Key>,
}

impl Serialize for Param {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Fixed(value) if value.fract() == 0.0 => out.serialize_i32(*value as i32),
            Self::Fixed(value) => out.serialize_f32(*value),
            Self::Keyed(keys) => keys.serialize(out),
            Self::Driven(driven) if driven.keys.is_empty() => out.serialize_str(&driven.input),
            Self::Driven(driven) => Clocked { input: driven.input.clone(), keys: driven.keys.clone() }.serialize(out),
        }
    }
}

impl<'de> Deserialize<'de> for Param {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(ParamVisitor)
    }
}

fn within_limit<E: de::Error>(value: f32) -> Result<f32, E> {
    match (-LARGEST..=LARGEST).contains(&value) {
        true => Ok(value),
        false => Err(E::custom(format!("{value} is outside the range of -{LARGEST} to {LARGEST}"))),
    }
}

fn keyed<E: de::Error>(keys: Vec<Key>) -> Result<Param, E> {
    if keys.is_empty() || !keys.is_sorted_by(|first, second| first.frame < second.frame) {
        return Err(E::custom("a list of keys needs at least one key, and its frames must be in rising order"));
    }
    keys.iter().try_for_each(|key| within_limit(key.value).map(drop))?;
    Ok(Param::Keyed(keys))
}

struct ParamVisitor;

impl<'de> Visitor<'de> for ParamVisitor {
    type Value = Param;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a number, a list of keys, an input's name, or an input with keys")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Param, E> {
        within_limit(value as f32).map(Param::Fixed)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Param, E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Param, E> {
        self.visit_f64(value as f64)
    }

    fn visit_str<E: de::Error>(self, input: &str) -> Result<Param, E> {
        Ok(Param::of_input(input))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Param, A::Error> {
        keyed(Vec::deserialize(de::value::SeqAccessDeserializer::new(list))?)
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Param, A::Error> {
        let Clocked { input, keys } = Clocked::deserialize(de::value::MapAccessDeserializer::new(fields))?;
        let mut param = keyed(keys)?;
        param.set_clock(Some(&input));
        Ok(param)
    }
}
