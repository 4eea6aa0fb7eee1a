//! The window effect: a shape made with the hardware windows, used as a spotlight, an iris, a layer mask or a tint.
//!
//! `outline.rs` turns the shape into spans of pixels on each row. This file writes the spans to the window edge
//! registers, and sets up the masking or colour math that the shape's [`Purpose`] needs on each console.
//!
//! A window covers one span on a row, so a shape with two spans needs both windows, and any further gaps are filled. A
//! routine can move a shape at run time only if it uses one window and is symmetrical about its centre.

mod outline;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::follow::TrackFollow;
use super::{
    Argument, Axis, Generator, INPUT_LIMIT, Input, LineValues, MAX_COMPUTED_RADIUS, Outcome, Paint, Parameter, Routine,
    SceneState, ShapeRoutine, Source, SourceData, nearest, paint_of, rgb_at,
};
use crate::files::library::PictureSource;
use crate::hardware::arm::{Blend, Shown};
use crate::hardware::snes::math::{self, Area};
use crate::hardware::snes::windows::{self, Logic, Side, WindowLayer};
use crate::hardware::{Colour, Console, Layers, Probe, Register, RegisterBits};
use crate::keyframes::Param;

/// The largest half width of a shape that a routine draws, since the source stores it in a byte.
const MAX_HALF_WIDTH: usize = 256;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Window {
    pub shape: Shape,
    /// The centre.
    pub x: Param,
    pub y: Param,
    /// The distance from the centre to the edge. A circle uses `half_width` as its radius.
    pub half_width: Param,
    pub half_height: Param,
    /// The size of the hole in a circle, ellipse or rectangle, as a fraction of the shape's. A hole needs both windows.
    pub hole: Param,
    /// A polygon's corners, relative to the centre.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub corners: Vec<[Param; 2]>,
    /// The picture for `Shape::Mask`. Its light, opaque pixels are inside the shape.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mask: Option<PictureSource>,
    pub windows: Windows,
    pub purpose: Purpose,
    /// Swaps inside and outside.
    pub invert: bool,
    /// The layers that a mask hides, one bit each.
    pub layers: u8,
    /// From 0 to 1: how dark it is around a spotlight, or how strong a tint is.
    pub strength: Param,
    /// The colour that a tint adds, on the SNES. The handhelds can only brighten.
    pub tint: Paint,
    /// Lets the game move the centre through two automatic inputs, which the project need not declare.
    #[serde(skip_serializing_if = "crate::files::defaults::is_default")]
    pub follow_centre: bool,
}

impl Default for Window {
    fn default() -> Self {
        Self::starter(Console::Snes)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    Circle,
    Ellipse,
    Rectangle,
    Polygon,
    Mask,
}

/// The hardware windows that a shape uses. With both, the shape can have two spans on a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Windows {
    First,
    Second,
    Both,
}

impl Windows {
    fn indices(self) -> Range<usize> {
        match self {
            Self::First => 0..1,
            Self::Second => 1..2,
            Self::Both => 0..2,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    Spotlight,
    Iris,
    LayerMask,
    Tint,
}

impl Window {
    pub fn starter(console: Console) -> Self {
        let (width, height) = console.screen_size();
        Self {
            shape: Shape::Circle,
            x: (width as f32 / 2.0).into(),
            y: (height as f32 / 2.0).into(),
            half_width: 56.0.into(),
            half_height: 40.0.into(),
            hole: Param::default(),
            corners: Vec::new(),
            mask: None,
            windows: Windows::First,
            purpose: Purpose::Spotlight,
            invert: false,
            layers: 1,
            strength: 0.5.into(),
            tint: paint_of([255, 200, 96]),
            follow_centre: false,
        }
    }

    /// Whether a routine can draw the shape, which it does by mirroring one quarter about the centre.
    pub fn can_follow(&self) -> bool {
        matches!(self.shape, Shape::Circle | Shape::Ellipse | Shape::Rectangle) && self.windows != Windows::Both
    }

    /// Whether `hole` applies. A row crosses a shape with a hole twice, which takes both windows.
    pub fn can_have_hole(&self) -> bool {
        self.windows == Windows::Both && !matches!(self.shape, Shape::Polygon | Shape::Mask)
    }

    pub fn has_computed_radius(&self) -> bool {
        let fits = self.half_width.extremes()[1] <= MAX_COMPUTED_RADIUS as f32;
        self.shape == Shape::Circle && self.can_follow() && self.half_width.direct_input().is_some() && fits
    }

    /// Whether a routine builds the shape's table at run time.
    pub fn is_computed(&self) -> bool {
        let has_driven_centre = [&self.x, &self.y].iter().any(|axis| axis.direct_input().is_some());
        self.can_follow() && (self.follow_centre || has_driven_centre || self.has_computed_radius())
    }

    /// Whether the shape is too large for a routine's source on a screen of `height` rows. The routine then clamps the
    /// centre to the screen.
    pub fn keeps_centre_on_screen(&self, height: usize) -> bool {
        let [across, down] = [&self.half_width, &self.half_height].map(|reach| reach.extremes()[1]);
        let down = if self.shape == Shape::Circle { across } else { down };
        self.is_computed()
            && !self.has_computed_radius()
            && (across > (MAX_HALF_WIDTH - 1) as f32 || down > height as f32)
    }

    /// The centre, rounded to whole pixels as a routine has it.
    pub fn whole_centre(&self, frame: u32) -> [i32; 2] {
        [&self.x, &self.y].map(|axis| nearest(axis.at(frame)).clamp(-INPUT_LIMIT, INPUT_LIMIT))
    }

    fn source(&self, lines: &LineValues<'_>) -> Source {
        let input_for = |axis: usize| {
            let own = self.follow_centre.then_some(Input::Centre { effect: lines.effect, axis });
            lines.direct_input([&self.x, &self.y][axis]).or(own)
        };
        let radius = lines.direct_input(&self.half_width).filter(|_| self.has_computed_radius());
        let routine = ShapeRoutine {
            centre: [0, 1].map(input_for),
            radius: radius.map(|input| (input, self.half_width.extremes().map(|end| end.max(0.0) as i32))),
            keeps_centre_on_screen: self.keeps_centre_on_screen(lines.height),
        };
        let mut data = SourceData::default();
        if radius.is_none() {
            let spans = self.spans_at(lines, [MAX_HALF_WIDTH as f32, 0.0], 2 * MAX_HALF_WIDTH);
            let reach =
                |[span, _]: &[Range<u32>; 2]| u8::try_from(span.end.checked_sub(MAX_HALF_WIDTH as u32 + 1)?).ok();
            data.bytes = spans.iter().map_while(reach).collect();
        }
        let mut arguments = Vec::from_iter(Argument::POSITION.into_iter().zip(self.whole_centre(lines.frame)));
        arguments.extend(radius.map(|_| (Argument::Radius, nearest(self.half_width.at(lines.frame)))));
        Source { routine: Routine::Shape(routine), data, arguments }
    }

    fn prepare_snes(&self, scene: &mut SceneState) {
        let select = |scene: &mut SceneState, user: WindowLayer, side: Side| {
            for window in self.windows.indices() {
                scene.require(user.side(window).to(side));
            }
        };
        if self.purpose == Purpose::LayerMask {
            // A layer is hidden inside either window, or outside both.
            let (side, logic) = if self.invert { (Side::Inside, Logic::Or) } else { (Side::Outside, Logic::And) };
            for layer in WindowLayer::LAYERS.into_iter().filter(|&layer| self.layers >> layer as u8 & 1 != 0) {
                select(scene, layer, side);
                scene.require(layer.logic().to(logic));
                for hiding in layer.mask_enables() {
                    scene.require(hiding.to(true));
                }
            }
            return;
        }
        select(scene, WindowLayer::ColourMath, Side::Inside);
        scene.require(WindowLayer::ColourMath.logic().to(Logic::Or));
        let (outside, inside) = match self.invert {
            true => (Area::InsideWindow, Area::OutsideWindow),
            false => (Area::OutsideWindow, Area::InsideWindow),
        };
        if self.purpose == Purpose::Iris {
            scene.require(math::black().to(outside));
            // Colour math would otherwise be added to the black.
            return scene.require(math::prevented().to(outside));
        }
        let is_tint = self.purpose == Purpose::Tint;
        scene.require(math::prevented().to(if is_tint { outside } else { inside }));
        scene.require(math::uses_subscreen().to(false));
        scene.require(if is_tint { math::add(Layers::all()) } else { math::subtract(Layers::all()) });
    }

    fn prepare_handheld(&self, scene: &mut SceneState) {
        let blending = scene.console.blending(scene.screen);
        let (all, unblended) = (Shown::all(), Shown::all() - Shown::BLENDING);
        let (inside, outside) = match self.purpose {
            Purpose::LayerMask => (all, all - (Shown::from_bits_truncate(self.layers) & unblended)),
            Purpose::Tint => (all, unblended),
            Purpose::Spotlight | Purpose::Iris => (unblended, all),
        };
        let (inside, outside) = if self.invert { (outside, inside) } else { (inside, outside) };
        let mut outside = blending.outside().to(outside);
        if scene.is_required(outside.register, outside.mask) {
            // The area outside all windows has one setting, so a second shape may only clear more bits there.
            outside.mask &= !outside.value;
        }
        scene.require(outside);
        for window in self.windows.indices() {
            scene.require(blending.window_switch(window).to(true));
            scene.require(RegisterBits::whole(blending.window_rows(window), scene.height() as u32));
            scene.require(blending.inside(window).to(inside));
        }
        if self.purpose != Purpose::LayerMask {
            scene.require(blending.upper_layers().to(Layers::all()));
            scene.require(blending.kind().to(if self.purpose == Purpose::Tint {
                Blend::Brighten
            } else {
                Blend::Darken
            }));
        }
    }

    fn set_strength(&self, lines: &mut LineValues<'_>) {
        let strength = self.strength.at(lines.frame).clamp(0.0, 1.0);
        let fixed_colour = |rgb: [u8; 3]| {
            let colour = Colour::nearest(rgb.map(|component| (f32::from(component) * strength) as u8));
            (math::fixed_colour().register, u32::from(colour.0))
        };
        let console = lines.scene.console;
        let fade = |sixteenths: i32| (console.blending(lines.screen).fade(), sixteenths as u32);
        let (register, value) = match (self.purpose, console) {
            (Purpose::LayerMask, _) | (Purpose::Iris, Console::Snes) => return,
            (Purpose::Spotlight, Console::Snes) => fixed_colour([192, 192, 144]),
            (Purpose::Tint, Console::Snes) => fixed_colour(rgb_at(&self.tint, lines.frame)),
            (Purpose::Iris, _) => fade(16),
            (Purpose::Spotlight | Purpose::Tint, _) => fade(nearest(16.0 * strength)),
        };
        lines.set_for_frame(register, value);
    }
}

/// Converts a span to the left and right edges of an SNES window. An empty window has its left edge past its right.
pub(super) fn snes_edges(span: Range<u32>) -> [u8; 2] {
    if span.is_empty() { [255, 0] } else { [span.start as u8, (span.end - 1) as u8] }
}

/// Converts a span to a value for WIN0H or WIN1H.
pub(super) fn handheld_edges(span: Range<u32>) -> u16 {
    // A right edge of 256 is written as 0. With a left edge of 0 that would be an empty window, so 255 is used.
    let right = if span.start == 0 { span.end.min(255) } else { span.end & 255 };
    if span.is_empty() { 0 } else { (span.start << 8 | right) as u16 }
}

impl Generator for Window {
    fn prepare(&self, scene: &mut SceneState) -> Outcome {
        match self.shape {
            Shape::Polygon if self.corners.len() < 3 => return Err("a polygon needs at least three corners".to_owned()),
            Shape::Mask if self.mask.is_none() => return Err("choose a picture for the mask".to_owned()),
            _ if self.follow_centre && !self.can_follow() => {
                return Err("only a circle, ellipse or rectangle on one window can follow the game".to_owned());
            }
            _ if scene.console == Console::Snes => self.prepare_snes(scene),
            _ => self.prepare_handheld(scene),
        }
        Ok(())
    }

    fn set_frame_values(&self, lines: &mut LineValues<'_>) {
        self.set_strength(lines);
    }

    fn paint(&self, lines: &mut LineValues<'_>) -> Outcome {
        let centre = [&self.x, &self.y].map(|axis| axis.at(lines.frame));
        let spans = self.spans_at(lines, centre, lines.width);
        let console = lines.scene.console;
        let follow = self.is_computed().then(|| TrackFollow::Whole(self.source(lines)));
        for (part, window) in self.windows.indices().enumerate() {
            let spans = || spans.iter().map(|spans| spans[part].clone());
            let painted: Vec<(&Register, Vec<u32>)> = if console == Console::Snes {
                let values = |edge: usize| spans().map(|span| snes_edges(span)[edge].into()).collect();
                windows::edges(window).into_iter().zip([0, 1].map(values)).collect()
            } else {
                let values = spans().map(|span| handheld_edges(span).into()).collect();
                vec![(console.blending(lines.screen).window_columns(window), values)]
            };
            for (register, values) in painted {
                let track = lines.track(Probe::Register(register));
                track.values = values;
                track.follow.clone_from(&follow);
                track.keeps_painted_rows = self.follow_centre && centre.iter().any(|axis| axis.fract() != 0.0);
            }
        }
        Ok(())
    }

    fn params(&mut self) -> Vec<Parameter<'_>> {
        let (can_follow, has_computed_radius) = (self.can_follow(), self.has_computed_radius());
        let width_name = if self.shape == Shape::Circle { "Radius" } else { "Half width" };
        let has_hole = self.can_have_hole();
        let is_tint = self.purpose == Purpose::Tint;
        let mut params = vec![
            Parameter::along(Axis::Column, "Centre X", &mut self.x).computed_if(can_follow),
            Parameter::row("Centre Y", &mut self.y).computed_if(can_follow),
            Parameter::new(width_name, &mut self.half_width).computed_if(has_computed_radius),
            Parameter::new("Half height", &mut self.half_height)
                .used_if(!matches!(self.shape, Shape::Circle | Shape::Polygon)),
            Parameter::new("Hole", &mut self.hole).used_if(has_hole),
            Parameter::new("Strength", &mut self.strength).used_if(is_tint || self.purpose == Purpose::Spotlight),
        ];
        params.extend(self.tint.iter_mut().map(|component| Parameter::new("Tint colour", component).used_if(is_tint)));
        for (index, [x, y]) in self.corners.iter_mut().enumerate() {
            params.extend([Parameter::new("X", x).of("Corner", index), Parameter::new("Y", y).of("Corner", index)]);
        }
        params
    }
}
