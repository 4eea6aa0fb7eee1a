//! Models of the routines that build a table at run time, from source data in ROM and the game's inputs.
//!
//! [`Source::run`] defines what each routine does. The preview shows its result, and every export prints code that
//! produces the same rows.

use super::follow::{Ratio, Scrolled, Slide};
use super::window::{handheld_edges, snes_edges};
use super::{Input, SceneState};
use crate::hardware::{Console, Register};
use crate::table::Rows;

/// The largest radius of a circle that a routine computes, since it counts rows and columns in a byte.
pub const MAX_COMPUTED_RADIUS: i32 = 255;
/// The byte count of one row of a GBA or DS floor: the matrix, and the two words of its origin.
pub const FLOOR_ROW_BYTES: usize = 16;
/// The origin that a GBA or DS floor uses on its sky rows. It lies outside any plane, so the layer is transparent
/// there.
pub const FAR_OUTSIDE: u32 = 0x0400_0000;

/// How a channel's table is built from the game's inputs. A channel has the same routine on every frame.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Routine {
    /// Chooses a screen of rows from a taller table, adds the game's scroll to a table, or does both.
    Rows {
        slide: Option<Slide>,
        /// One item for each halfword of a row. Empty if no scroll is added.
        scrolled: Vec<Option<Scrolled>>,
    },
    Shape(ShapeRoutine),
    /// GBA and DS: computes a floor's matrix and origin for every row.
    Floor {
        position: [Option<Input>; 2],
    },
}

/// A routine that draws a window shape by mirroring one quarter of it about its centre.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ShapeRoutine {
    pub centre: [Option<Input>; 2],
    /// For a circle that is computed at run time: the input that gives its radius, and that input's range.
    pub radius: Option<(Input, [i32; 2])>,
    /// Whether the routine clamps the centre to the screen. A very large shape needs this, because its source holds
    /// only the part that can show from there.
    pub keeps_centre_on_screen: bool,
}

/// An argument of a routine. Its value comes from an input if one drives it, and otherwise from the design.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Argument {
    /// The row of the level on which a slide's row 0 lies.
    Level,
    X,
    Y,
    Radius,
    /// The cosine of a floor's angle, where 16,384 is 1. `Sin` has the same scale.
    Cos,
    Sin,
    Horizon,
    FocalLength,
}

impl Argument {
    pub const POSITION: [Self; 2] = [Self::X, Self::Y];

    pub fn name(self) -> &'static str {
        match self {
            Self::Level => "level",
            Self::X => "x",
            Self::Y => "y",
            Self::Radius => "radius",
            Self::Cos => "cosine",
            Self::Sin => "sine",
            Self::Horizon => "horizon",
            Self::FocalLength => "focal_length",
        }
    }
}

/// A register that the routines set on every frame, to `(input & mask) + offset`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct InputWrite {
    pub register: &'static Register,
    pub input: Input,
    pub mask: u16,
    pub offset: i32,
}

impl Routine {
    /// The input that drives `argument`, if any.
    pub fn input_for(&self, argument: Argument) -> Option<Input> {
        match (self, argument) {
            (Self::Rows { slide, .. }, Argument::Level) => slide.and_then(|slide| slide.level),
            (Self::Shape(ShapeRoutine { centre: [x, _], .. }) | Self::Floor { position: [x, _] }, Argument::X) => *x,
            (Self::Shape(ShapeRoutine { centre: [_, y], .. }) | Self::Floor { position: [_, y] }, Argument::Y) => *y,
            (Self::Shape(shape), Argument::Radius) => shape.radius.map(|(input, _)| input),
            _ => None,
        }
    }

    /// The arguments that inputs drive, each with its input.
    pub fn driven_arguments(&self) -> impl Iterator<Item = (Argument, Input)> {
        let arguments = [Argument::Level, Argument::X, Argument::Y, Argument::Radius];
        arguments.into_iter().filter_map(|argument| Some((argument, self.input_for(argument)?)))
    }

    /// The scroll registers for which the routine reads the game's camera.
    pub fn cameras(&self) -> Vec<&'static Register> {
        let Self::Rows { slide, scrolled } = self else { return Vec::new() };
        scrolled.iter().flatten().map(|value| value.register).chain(slide.map(|slide| slide.camera)).collect()
    }

    pub fn inputs(&self, scene: &SceneState) -> Vec<Input> {
        let cameras = self.cameras().into_iter().map(|register| scene.camera_of(register));
        cameras.chain(self.driven_arguments().map(|(_, input)| input)).collect()
    }
}

/// What a routine reads from ROM for one frame.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct SourceData {
    /// The layout depends on the routine:
    ///
    /// - Rows: each row's transfer unit, before any scroll is added.
    /// - Shape: for each row from the centre outwards, the half width minus 1. Empty for a computed circle.
    /// - Floor: a halfword for each row below the horizon, with plane pixels per screen pixel, where 1,024 is 1.
    pub bytes: Vec<u8>,
    /// For a `Rows` routine that adds scroll: the fraction of the camera to add to each halfword.
    pub ratios: Vec<Ratio>,
}

/// Everything that a routine needs to build one frame's table.
#[derive(Debug, Clone)]
pub struct Source {
    pub routine: Routine,
    pub data: SourceData,
    /// The routine's arguments, with their values in the design.
    pub arguments: Vec<(Argument, i32)>,
}

impl Source {
    pub fn argument(&self, wanted: Argument) -> i32 {
        self.arguments.iter().find(|(argument, _)| *argument == wanted).map_or(0, |&(_, value)| value)
    }

    /// Returns a copy without the arguments that the game supplies.
    pub fn without_inputs(&self) -> Self {
        let mut source = self.clone();
        source.arguments.retain(|&(argument, _)| self.routine.input_for(argument).is_none());
        source
    }

    /// Returns the rows that the routine builds when every input has its value from the design.
    pub fn run(&self, scene: &SceneState, unit_bytes: usize) -> Rows {
        let bytes = match &self.routine {
            Routine::Rows { slide, scrolled } => {
                let first = slide.map_or(0, |slide| slide.first_row(scene, self.argument(Argument::Level)));
                let shown = &self.data.bytes[first * unit_bytes..][..scene.height() * unit_bytes];
                let scroll = |value: &Option<Scrolled>| value.as_ref().map_or(0, |value| scene.scroll(value.register));
                let scrolls: Vec<i32> = scrolled.iter().map(scroll).collect();
                let ratios = self.data.ratios.iter().skip(first * scrolled.len());
                let amounts = ratios.zip(scrolls.iter().cycle()).map(|(ratio, &scroll)| ratio.of(scroll));
                if scrolled.is_empty() { shown.to_vec() } else { add_to_halfwords(shown, amounts) }
            }
            Routine::Shape(shape) => self.shape_rows(*shape, scene),
            Routine::Floor { .. } => self.floor_rows(scene),
        };
        Rows { bytes, unit_bytes }
    }

    fn shape_rows(&self, shape: ShapeRoutine, scene: &SceneState) -> Vec<u8> {
        let (width, height) = (scene.console.screen_size().0 as i32, scene.height() as i32);
        let [mut x, mut y] = Argument::POSITION.map(|axis| self.argument(axis));
        if shape.keeps_centre_on_screen {
            (x, y) = (x.clamp(0, width - 1), y.clamp(0, height));
        }
        let circle = shape.radius.map(|_| circle_reaches(self.argument(Argument::Radius)));
        let reaches = circle.as_ref().unwrap_or(&self.data.bytes);
        let edges = |row: i32| {
            let distance = if row < y { y - 1 - row } else { row - y };
            let half = reaches.get(distance as usize).map_or(0, |&reach| i32::from(reach) + 1);
            let [left, right] = [x - half, x + half].map(|edge| edge.clamp(0, width) as u32);
            match scene.console {
                Console::Snes => snes_edges(left..right),
                Console::Gba | Console::Nds => handheld_edges(left..right).to_le_bytes(),
            }
        };
        (0..height).flat_map(edges).collect()
    }

    fn floor_rows(&self, scene: &SceneState) -> Vec<u8> {
        let [cos, sin, horizon, focal_length] =
            [Argument::Cos, Argument::Sin, Argument::Horizon, Argument::FocalLength].map(|name| self.argument(name));
        let [x, y] = Argument::POSITION.map(|axis| self.argument(axis) << 8);
        let half_width = scene.console.screen_size().0 as i32 / 2;
        let floor = self.data.bytes.as_chunks().0.iter().map(|&scale| {
            let [across, down] = [cos, sin].map(|turn| (i32::from(u16::from_le_bytes(scale)) * turn) >> 12);
            let [pa, pc] = [across, down].map(|length| (length + 8) >> 4);
            let origin_x = x + ((down * focal_length) >> 4) - half_width * pa;
            let origin_y = y - ((across * focal_length) >> 4) - half_width * pc;
            [pa & 0xFFFF, pc & 0xFFFF, origin_x, origin_y].map(i32::cast_unsigned)
        });
        let sky = std::iter::repeat_n([0, 0, FAR_OUTSIDE, FAR_OUTSIDE], horizon as usize);
        sky.chain(floor).flatten().flat_map(u32::to_le_bytes).collect()
    }
}

/// Returns a circle's half width minus 1 on each row from the centre outwards. A pixel is inside if its centre is:
/// (column + 1/2)² + (row + 1/2)² < radius², which is tested here in integers.
fn circle_reaches(radius: i32) -> Vec<u8> {
    let mut reach = radius - 1;
    let reach_on = |row: i32| {
        while reach * (reach + 1) + row * (row + 1) >= radius * radius {
            reach -= 1;
        }
        reach as u8
    };
    (0..radius).map(reach_on).collect()
}

/// Adds one amount to each little-endian halfword, wrapping at 16 bits.
pub(super) fn add_to_halfwords(halfwords: &[u8], amounts: impl Iterator<Item = i32>) -> Vec<u8> {
    let sum = |(&bytes, amount): (&[u8; 2], i32)| u16::from_le_bytes(bytes).wrapping_add(amount as u16).to_le_bytes();
    halfwords.as_chunks().0.iter().zip(amounts).map(sum).collect::<Vec<_>>().into_flattened()
}
