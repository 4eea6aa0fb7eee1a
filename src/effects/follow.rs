//! Values that a game changes as it runs: what follows its camera, or a point on its screen.

use super::SceneState;
use crate::hardware::{Probe, Register};

/// A share of the camera's movement, in sixteenths, which the 65816 works out with a few shifts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ratio(pub u8);

impl Ratio {
    pub const ONE: Self = Self(16);
    pub const MOST: f32 = 4.0;

    pub fn nearest(share: f32) -> Self {
        Self((share.clamp(0.0, Self::MOST) * 16.0).round() as u8)
    }

    pub fn of(self, camera: i32) -> i32 {
        (camera * i32::from(self.0)) >> 4
    }
}

/// What one register's values follow.
#[derive(Debug, Clone)]
pub enum TrackFollow {
    Scroll {
        /// One for each row.
        ratios: Vec<Ratio>,
        /// All that any frame may have.
        used: Vec<Ratio>,
    },
    Slide(Slide),
    Shape {
        /// For each row from the centre outwards, how many pixels beyond the first the shape reaches to either side.
        reaches: Vec<u8>,
        /// Where the design has it on this frame.
        centre: [f32; 2],
    },
}

/// Rows that are more than a screen, of which the camera chooses the first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slide {
    pub camera: &'static Register,
    pub ratio: Ratio,
    pub spare_rows: usize,
}

impl Slide {
    pub fn first_row(self, scene: &SceneState) -> usize {
        self.ratio.of(scene.scroll(self.camera).max(0)).min(self.spare_rows as i32) as usize
    }
}

/// A scroll register whose value in the game is added to a table's.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Scrolled {
    pub register: &'static Register,
    pub ratios: Vec<Ratio>,
}

impl SceneState {
    /// A layer's scroll as the game would have it: the scene's own, moved by the camera.
    pub fn scroll(&self, register: &'static Register) -> i32 {
        let is_vertical = matches!(register.role, crate::hardware::Role::Scroll { vertical: true, .. });
        i32::from(self.value(Probe::Register(register)) as i16) + i32::from(self.camera[usize::from(is_vertical)])
    }
}
