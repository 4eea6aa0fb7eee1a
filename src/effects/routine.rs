//! The routines that make a table as the game runs, from a source in ROM and the game's inputs.
//!
//! [`Source::run`] says what each routine does. The preview shows its result, and every export prints code that gives
//! the same rows.

use super::follow::{Ratio, Scrolled, Slide};
use super::window::{handheld_edges, snes_edges};
use super::{Input, SceneState};
use crate::hardware::{Console, Register};
use crate::table::Rows;

/// The largest circle that a routine works out. It counts rows and columns in a byte.
pub const MAX_COMPUTED_RADIUS: i32 = 255;
/// The bytes of a handheld floor's row: the matrix, and the two words of its origin.
pub const FLOOR_ROW_BYTES: usize = 16;
/// A handheld floor's origin on the rows of its sky, which is outside any plane.
pub const FAR_OUTSIDE: u32 = 0x0400_0000;

/// How a channel follows the game. It is the same on every frame.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Routine {
    /// Chooses a screen of rows from a taller table, adds the game's scroll to a table, or does both.
    Rows {
        slide: Option<Slide>,
        /// One item for each halfword of a row, or none if no scroll is added.
        scrolled: Vec<Option<Scrolled>>,
    },
    Shape(ShapeRoutine),
    /// GBA and DS: a floor's matrix and origin on every row.
    Floor {
        position: [Option<Input>; 2],
    },
}

/// Mirrors a quarter of a window shape about a centre.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ShapeRoutine {
    pub centre: [Option<Input>; 2],
    /// For a circle that is worked out from its radius: the input, and its range.
    pub radius: Option<(Input, [i32; 2])>,
    /// The source holds only the part of a very large shape that can show while its centre is on the screen.
    pub keeps_centre_on_screen: bool,
}

/// A number that a routine works with. Each comes from an input, or else from the design.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Argument {
    /// The row of the level on which a slide's row 0 lies.
    Level,
    X,
    Y,
    Radius,
    /// Of a floor's angle, in 16,384ths.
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

/// A register that the routines set on every frame, to some bits of an input and an offset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct InputWrite {
    pub register: &'static Register,
    pub input: Input,
    pub mask: u16,
    pub offset: i32,
}

impl Routine {
    /// The input that gives an argument, if one does.
    pub fn input_for(&self, argument: Argument) -> Option<Input> {
        match (self, argument) {
            (Self::Rows { slide, .. }, Argument::Level) => slide.and_then(|slide| slide.level),
            (Self::Shape(ShapeRoutine { centre: [x, _], .. }) | Self::Floor { position: [x, _] }, Argument::X) => *x,
            (Self::Shape(ShapeRoutine { centre: [_, y], .. }) | Self::Floor { position: [_, y] }, Argument::Y) => *y,
            (Self::Shape(shape), Argument::Radius) => shape.radius.map(|(input, _)| input),
            _ => None,
        }
    }

    /// The arguments that inputs give, each with its input.
    pub fn driven_arguments(&self) -> impl Iterator<Item = (Argument, Input)> {
        let arguments = [Argument::Level, Argument::X, Argument::Y, Argument::Radius];
        arguments.into_iter().filter_map(|argument| Some((argument, self.input_for(argument)?)))
    }

    /// The scroll registers whose cameras it reads.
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
    /// - Rows: each row's unit, with no scroll in it.
    /// - Shape: for each row from the centre outwards, how many pixels beyond the first the shape reaches to either
    ///   side. A circle that is worked out has none.
    /// - Floor: a halfword for each row below the horizon, with the plane's pixels for each of the screen's in 1,024ths.
    pub bytes: Vec<u8>,
    /// Rows with a scroll: the share of it to add to each halfword.
    pub ratios: Vec<Ratio>,
}

/// All that a routine makes one frame's table from.
#[derive(Debug, Clone)]
pub struct Source {
    pub routine: Routine,
    pub data: SourceData,
    /// With the values that they have in the design.
    pub arguments: Vec<(Argument, i32)>,
}

impl Source {
    pub fn argument(&self, wanted: Argument) -> i32 {
        self.arguments.iter().find(|(argument, _)| *argument == wanted).map_or(0, |&(_, value)| value)
    }

    /// The same, without the arguments that the game gives.
    pub fn without_inputs(&self) -> Self {
        let mut source = self.clone();
        source.arguments.retain(|&(argument, _)| self.routine.input_for(argument).is_none());
        source
    }

    /// The rows that the routine makes when the game's inputs are the design's.
    pub fn run(&self, scene: &SceneState, unit_bytes: usize) -> Rows {
        let bytes = match &self.routine {
            Routine::Rows { slide, scrolled } => {
                let first = slide.map_or(0, |slide| slide.first_row(scene, self.argument(Argument::Level)));
                let shown = &self.data.bytes[first * unit_bytes..][..scene.height() * unit_bytes];
                let scroll = |value: &Option<Scrolled>| value.as_ref().map_or(0, |value| scene.scroll(value.register));
                let scrolls: Vec<i32> = scrolled.iter().map(scroll).collect();
                let ratios = self.data.ratios.iter().skip(first * scrolled.len());
                let amounts = ratios.zip(scrolls.iter().cycle()).map(|(ratio, &scroll)| ratio.of(scroll));
                if scrolled.is_empty() { shown.to_vec() } else { added(shown, amounts) }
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

/// A pixel is in a circle if its middle is: (column + 1/2)² + (row + 1/2)² < radius², here in whole numbers.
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

/// Halfwords, each with an amount added.
pub(super) fn added(halfwords: &[u8], amounts: impl Iterator<Item = i32>) -> Vec<u8> {
    let sum = |(&bytes, amount): (&[u8; 2], i32)| u16::from_le_bytes(bytes).wrapping_add(amount as u16).to_le_bytes();
    halfwords.as_chunks().0.iter().zip(amounts).map(sum).collect::<Vec<_>>().into_flattened()
}
