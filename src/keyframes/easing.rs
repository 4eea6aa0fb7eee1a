//! The curves between keys, and between gradient stops.

use serde::{Deserialize, Serialize};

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
    /// The highest speed at either end for which the value never overshoots its two keys.
    pub const MAX_SPEED: f64 = 3.0;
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
            Self::Speeds(start, end) => Some([start, end].map(|speed| (f64::from(speed) / 100.0).min(Self::MAX_SPEED))),
        }
    }

    /// The easing with these speeds, as a named variant if one matches.
    pub fn with_speeds(speeds: [f64; 2]) -> Self {
        let [start, end] = speeds.map(|speed| (100.0 * speed.clamp(0.0, Self::MAX_SPEED)).round() as u16);
        let shaped = Self::Speeds(start, end);
        Self::NAMES.iter().map(|(easing, _)| *easing).find(|named| named.speeds() == shaped.speeds()).unwrap_or(shaped)
    }

    /// The coefficients of t, t² and t³ of the one cubic that goes from 0 to 1 with the easing's speeds.
    fn polynomial(self) -> [f64; 3] {
        self.speeds().map_or([0.0; 3], |[start, end]| [start, 3.0 - 2.0 * start - end, start + end - 2.0])
    }

    /// Maps the fraction `t` of the time, from 0 to 1, to the fraction of the distance covered.
    pub fn apply(self, t: f32) -> f32 {
        let [a, b, c] = self.polynomial();
        let t = f64::from(t);
        (t * (a + t * (b + t * c))) as f32
    }

    /// The integral of [`Self::apply`] from 0 to `t`.
    pub(super) fn area(self, t: f64) -> f64 {
        let [a, b, c] = self.polynomial();
        t * t * (a / 2.0 + t * (b / 3.0 + t * c / 4.0))
    }
}
