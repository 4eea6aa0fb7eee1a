//! A shape made with the hardware windows, and what it is used for.

mod outline;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::follow::TrackFollow;
use super::{Generator, LineValues, Outcome, Paint, Parameter, SceneState, nearest, paint_of, rgb_at};
use crate::files::library::PictureSource;
use crate::hardware::arm::{Blend, Shown};
use crate::hardware::snes::math::{self, Area};
use crate::hardware::snes::windows::{self, Logic, Side, User};
use crate::hardware::{Colour, Console, Layers, Probe, Register, RegisterBits};
use crate::keyframes::Param;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Window {
    pub shape: Shape,
    /// The centre.
    pub x: Param,
    pub y: Param,
    /// From the centre to the edge. A circle uses the first.
    pub half_width: Param,
    pub half_height: Param,
    /// The share of a circle, ellipse or rectangle that is cut out of its middle. It takes both windows.
    pub hole: Param,
    /// A polygon's corners, from the centre.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub corners: Vec<[Param; 2]>,
    /// Its light, opaque pixels are inside.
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
    /// In a game, two variables say where the centre is.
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

/// With both, a line can cross the shape twice.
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

    /// A routine mirrors a quarter of the shape about the centre.
    pub fn can_follow(&self) -> bool {
        matches!(self.shape, Shape::Circle | Shape::Ellipse | Shape::Rectangle) && self.windows != Windows::Both
    }

    fn follow(&self, lines: &LineValues<'_>) -> TrackFollow {
        const REACH: usize = 256;
        let spans = self.spans_at(lines, [REACH as f32, 0.0], 2 * REACH);
        let reaches = spans.iter().map_while(|[span, _]| u8::try_from(span.end.checked_sub(REACH as u32 + 1)?).ok());
        TrackFollow::Shape { reaches: reaches.collect(), centre: [&self.x, &self.y].map(|axis| axis.at(lines.frame)) }
    }

    fn prepare_snes(&self, scene: &mut SceneState) {
        let select = |scene: &mut SceneState, user: User, side: Side| {
            for window in self.windows.indices() {
                scene.require(user.side(window).to(side));
            }
        };
        if self.purpose == Purpose::LayerMask {
            // A layer is hidden inside either window, or outside both.
            let (side, logic) = if self.invert { (Side::Inside, Logic::Or) } else { (Side::Outside, Logic::And) };
            for layer in User::LAYERS.into_iter().filter(|&layer| self.layers >> layer as u8 & 1 != 0) {
                select(scene, layer, side);
                scene.require(layer.logic().to(logic));
                for hiding in layer.hiding() {
                    scene.require(hiding.to(true));
                }
            }
            return;
        }
        select(scene, User::ColourMath, Side::Inside);
        scene.require(User::ColourMath.logic().to(Logic::Or));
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
        if scene.is_patched(outside.register, outside.mask) {
            // Two shapes share what lies outside both, so the second only hides more there.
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

/// A row's pixels as the left and right edges of an SNES window. An empty window has its left edge past its right.
pub(super) fn snes_edges(span: Range<u32>) -> [u8; 2] {
    if span.is_empty() { [255, 0] } else { [span.start as u8, (span.end - 1) as u8] }
}

/// A row's pixels as WIN0H or WIN1H.
pub(super) fn handheld_edges(span: Range<u32>) -> u16 {
    // A right edge of 256 is written as 0, which cannot be told from empty if the left is 0 too.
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
        let spans = self.spans_at(lines, [&self.x, &self.y].map(|axis| axis.at(lines.frame)), lines.width);
        let console = lines.scene.console;
        let follow = self.follow_centre.then(|| self.follow(lines));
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
            }
        }
        Ok(())
    }

    fn params(&mut self) -> Vec<Parameter<'_>> {
        let mut params = vec![
            Parameter { axis: super::Axis::Column, ..Parameter::new("Centre X", &mut self.x) },
            Parameter::row("Centre Y", &mut self.y),
            Parameter::new(if self.shape == Shape::Circle { "Radius" } else { "Half width" }, &mut self.half_width),
            Parameter::new("Half height", &mut self.half_height),
            Parameter::new("Hole", &mut self.hole),
            Parameter::new("Strength", &mut self.strength),
        ];
        params.extend(self.tint.iter_mut().map(|component| Parameter::new("Tint colour", component)));
        for (index, [x, y]) in self.corners.iter_mut().enumerate() {
            params.extend([Parameter::new("X", x).of("Corner", index), Parameter::new("Y", y).of("Corner", index)]);
        }
        params
    }
}
