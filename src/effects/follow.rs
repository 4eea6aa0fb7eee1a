//! Types that say how a register's rows follow the game: its camera, a position in the level, or a routine's result.

use serde::{Deserialize, Serialize};

use super::routine::Source;
use super::{Input, SceneState};
use crate::hardware::Register;
use crate::keyframes::Param;

/// The most rows that an effect can have when it scrolls with the camera. For an effect that is fixed in the level, an
/// edge at this row means that there is no edge.
pub const MAX_ROWS: usize = 2048;

/// A fraction of the camera's movement in sixteenths, which the 65816 can apply with a few shifts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ratio(pub u8);

impl Ratio {
    pub const ONE: Self = Self(16);
    pub const MAX: f32 = 4.0;

    pub fn nearest(share: f32) -> Self {
        Self((share.clamp(0.0, Self::MAX) * 16.0).round() as u8)
    }

    pub fn of(self, camera: i32) -> i32 {
        (camera * i32::from(self.0)) >> 4
    }
}

/// What a routine does with one register's values.
#[derive(Debug, Clone)]
pub enum TrackFollow {
    /// The routine adds the game's scroll to the values.
    Scroll {
        /// The ratio of each row.
        ratios: Vec<Ratio>,
        /// Every ratio that any frame can use.
        used: Vec<Ratio>,
    },
    /// The routine computes the values from scratch, together with the effect's other registers.
    Whole(Source),
}

/// An effect's position in the level. The effect's rows count from there, and move up the screen as the camera moves
/// down.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Level {
    /// The layer whose vertical scroll is the camera.
    pub layer: usize,
    /// The row of that layer on which the effect's row 0 lies. Above it, the effect changes nothing.
    pub row: Param,
}

impl Level {
    /// The row of a layer that is at the top of the screen, with the design's camera.
    pub fn row_at_top(scene: &SceneState, screen: usize, layer: usize) -> i32 {
        scene.scroll(scene.console.scroll_register(screen, layer.min(3), true)) - scene.console.scroll_at_top()
    }

    /// Whether the two positions are equal on every frame and for every value of the inputs.
    pub fn is_same_place(&self, other: &Self) -> bool {
        let (own, theirs) = (&self.row, &other.row);
        let is_same_drive = own.input().is_some() && (own.input(), own.keys()) == (theirs.input(), theirs.keys());
        self.layer == other.layer && (own == theirs || is_same_drive)
    }
}

/// A table that is taller than the screen. The camera chooses which of its rows is shown first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slide {
    pub camera: &'static Register,
    pub ratio: Ratio,
    /// The first row to show when the camera and the level are both 0.
    pub bias: i32,
    /// The input that drives [`Level::row`].
    pub level: Option<Input>,
    /// The table's row count minus the screen's, which is the furthest that the table can scroll.
    pub spare_rows: usize,
}

impl Slide {
    pub fn first_row(self, scene: &SceneState, level: i32) -> usize {
        (self.ratio.of(scene.scroll(self.camera)) + self.bias - level).clamp(0, self.spare_rows as i32) as usize
    }
}

/// A scroll register whose value in the game is added to the table's values.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Scrolled {
    pub register: &'static Register,
    /// Every ratio that any row can use.
    pub ratios: Vec<Ratio>,
}
