//! The routines that make a table as the game runs, from a source in ROM and the game's inputs.
//!
//! [`Source::run`] says what each routine does. The preview shows its result, and every export prints code that gives
//! the same rows.

use super::SceneState;
use super::follow::{Ratio, Scrolled, Slide};
use super::window::{handheld_edges, snes_edges};
use crate::hardware::{Console, Register, Role};
use crate::table::{Rows, recipe};

/// A 16-bit number that the game gives the routines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Input {
    /// The value that the game would give a scroll register.
    Scroll(&'static Register),
    /// Where a window shape is on the screen. Axis 0 is X.
    Centre { axis: usize },
}

impl Input {
    /// 0 is X, and 1 is Y.
    pub fn axis(self) -> usize {
        match self {
            Self::Scroll(register) => usize::from(matches!(register.role, Role::Scroll { vertical: true, .. })),
            Self::Centre { axis } => axis,
        }
    }

    pub fn meaning(self) -> String {
        match self {
            Self::Scroll(register) => format!("the value that the game would give {}", register.name),
            Self::Centre { axis } => format!("the {} of the shape's centre on the screen", ["X", "Y"][axis]),
        }
    }
}

/// How a channel follows the game. It is the same on every frame.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Routine {
    /// Adds the game's scroll to a table. There is one item for each halfword of a row.
    Scroll(Vec<Option<Scrolled>>),
    /// Chooses a screen of rows from a taller table.
    Slide(Slide),
    /// Mirrors a quarter of a window shape about a centre.
    Shape { design_centre: [i32; 2] },
}

/// One amount that the scroll routine adds: a share of a register's scroll, or nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Term {
    /// Which halfword of a row it is added to.
    halfword: usize,
    pub register: Option<&'static Register>,
    pub ratio: Ratio,
}

impl Routine {
    /// Each input that it reads, with the value that the design gives it.
    pub fn inputs(&self, scene: &SceneState) -> Vec<(Input, i32)> {
        let scroll = |register: &'static Register| (Input::Scroll(register), scene.scroll(register));
        match self {
            Self::Scroll(values) => values.iter().flatten().map(|value| scroll(value.register)).collect(),
            Self::Slide(slide) => vec![scroll(slide.camera)],
            Self::Shape { design_centre } => (0..2).map(|axis| (Input::Centre { axis }, design_centre[axis])).collect(),
        }
    }

    pub fn reads_camera(&self) -> bool {
        !matches!(self, Self::Shape { .. })
    }

    /// Every different amount that it adds, in the order in which a recipe numbers them.
    pub fn terms(&self) -> Vec<Term> {
        let Self::Scroll(values) = self else { return Vec::new() };
        let terms_of = |(halfword, value): (usize, &Option<Scrolled>)| match value {
            Some(Scrolled { register, ratios }) => {
                ratios.iter().map(|&ratio| Term { halfword, register: Some(*register), ratio }).collect()
            }
            None => vec![Term { halfword, register: None, ratio: Ratio(0) }],
        };
        values.iter().enumerate().flat_map(terms_of).collect()
    }
}

/// What a routine makes one frame's table from.
#[derive(Debug, Clone)]
pub enum Source {
    /// The rows with no scroll in them, and for each halfword the share of the scroll to add.
    Scroll {
        values: Vec<Option<Scrolled>>,
        offsets: Rows,
        ratios: Vec<Ratio>,
    },
    Slide {
        slide: Slide,
        rows: Rows,
    },
    /// For each row from the centre outwards, how many pixels beyond the first the shape reaches to either side.
    Shape {
        reaches: Vec<u8>,
        design_centre: [i32; 2],
    },
}

impl Source {
    pub fn routine(&self) -> Routine {
        match self {
            Self::Scroll { values, .. } => Routine::Scroll(values.clone()),
            Self::Slide { slide, .. } => Routine::Slide(*slide),
            Self::Shape { design_centre, .. } => Routine::Shape { design_centre: *design_centre },
        }
    }

    /// The rows that the routine makes when the game's inputs are the design's.
    pub fn run(&self, scene: &SceneState) -> Rows {
        match self {
            Self::Scroll { values, offsets, ratios } => {
                let scroll = |value: &Option<Scrolled>| value.as_ref().map_or(0, |value| scene.scroll(value.register));
                let scrolls: Vec<i32> = values.iter().map(scroll).collect();
                let amounts = ratios.iter().zip(scrolls.iter().cycle()).map(|(ratio, &scroll)| ratio.of(scroll));
                Rows { bytes: added(&offsets.bytes, amounts), unit_bytes: offsets.unit_bytes }
            }
            Self::Slide { slide, rows } => {
                Rows { bytes: rows.span(slide.first_row(scene), scene.height()).to_vec(), unit_bytes: rows.unit_bytes }
            }
            Self::Shape { reaches, design_centre: [x, y] } => {
                let width = scene.console.screen_size().0 as i32;
                let edges = |row: i32| {
                    let distance = if row < *y { y - 1 - row } else { row - y };
                    let half = reaches.get(distance as usize).map_or(0, |&reach| i32::from(reach) + 1);
                    let span = (x - half).max(0) as u32..(x + half).min(width) as u32;
                    if scene.console == Console::Snes { snes_edges(span) } else { handheld_edges(span).to_le_bytes() }
                };
                Rows { bytes: (0..scene.height() as i32).flat_map(edges).collect(), unit_bytes: 2 }
            }
        }
    }

    /// The source as a game's ROM holds it.
    ///
    /// - Scroll, on the SNES: a [`recipe`].
    /// - Scroll, on the handhelds: rows, each followed by a halfword of ratio for every value that has several.
    /// - Slide: rows with no line counts.
    /// - Shape: a count of rows, and then each one's reach.
    pub fn bytes(&self, console: Console) -> Vec<u8> {
        match self {
            Self::Scroll { values, offsets, ratios } if console == Console::Snes => {
                let terms = self.routine().terms();
                let cells = offsets.bytes.as_chunks().0.iter().zip(ratios).zip((0..values.len()).cycle());
                let tagged = cells.map(|((&bytes, &ratio), halfword)| {
                    let term = terms.iter().position(|term| (term.halfword, term.ratio) == (halfword, ratio));
                    (u16::from_le_bytes(bytes), term.unwrap_or_default() as u8)
                });
                recipe(&tagged.collect::<Vec<_>>(), values.len())
            }
            Self::Scroll { values, offsets, ratios } => {
                let varies = |value: &Option<Scrolled>| value.as_ref().is_some_and(|value| value.ratios.len() > 1);
                let mut bytes = Vec::new();
                for (row, ratios) in offsets.bytes.chunks(offsets.unit_bytes).zip(ratios.chunks(values.len())) {
                    bytes.extend_from_slice(row);
                    let varied = values.iter().zip(ratios).filter(|(value, _)| varies(value));
                    bytes.extend(varied.flat_map(|(_, ratio)| [ratio.0, 0]));
                }
                bytes
            }
            Self::Slide { rows, .. } => rows.bytes.clone(),
            Self::Shape { reaches, .. } => [&[reaches.len() as u8], &reaches[..]].concat(),
        }
    }
}

/// Halfwords, each with an amount added.
pub(super) fn added(halfwords: &[u8], amounts: impl Iterator<Item = i32>) -> Vec<u8> {
    let sum = |(&bytes, amount): (&[u8; 2], i32)| u16::from_le_bytes(bytes).wrapping_add(amount as u16).to_le_bytes();
    halfwords.as_chunks().0.iter().zip(amounts).map(sum).collect::<Vec<_>>().into_flattened()
}
