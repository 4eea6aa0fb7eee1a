//! A shape made with the hardware windows, and what it is used for.

mod outline;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::follow::TrackFollow;
use super::{Generator, LineValues, Outcome, Paint, Parameter, SceneState, nearest, paint_of, rgb_at};
use crate::files::library::PictureSource;
use crate::hardware::{Colour, Console, Probe};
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
        TrackFollow::Centre(reaches.collect(), [&self.x, &self.y].map(|axis| nearest(axis.at(0))))
    }

    fn prepare_snes(&self, scene: &mut SceneState) {
        const INSIDE: u8 = 2;
        const OUTSIDE: u8 = 3;
        let select = |scene: &mut SceneState, register: &str, layer: &str, side: u8| {
            for window in self.windows.indices() {
                scene.set(register, &format!("{layer} W{}", window + 1), side);
            }
        };
        if self.purpose == Purpose::LayerMask {
            for (index, layer) in ["BG1", "BG2", "BG3", "BG4", "OBJ"]
                .into_iter()
                .enumerate()
                .filter(|(index, _)| self.layers >> index & 1 != 0)
            {
                select(
                    scene,
                    ["W12SEL", "W34SEL", "WOBJSEL"][index / 2],
                    layer,
                    if self.invert { INSIDE } else { OUTSIDE },
                );
                // Hidden inside either window, or outside both.
                scene.set(if index < 4 { "WBGLOG" } else { "WOBJLOG" }, layer, !self.invert);
                for screen in ["TMW", "TSW"] {
                    scene.set(screen, layer, true);
                }
            }
            return;
        }
        select(scene, "WOBJSEL", "Colour", INSIDE);
        scene.set("WOBJLOG", "Colour", 0);
        let (outside, inside) = if self.invert { (2, 1) } else { (1, 2) };
        if self.purpose == Purpose::Iris {
            scene.set("CGWSEL", "black", outside);
            // Colour math would otherwise be added to the black.
            return scene.set("CGWSEL", "no math", outside);
        }
        scene.set("CGWSEL", "no math", if self.purpose == Purpose::Tint { outside } else { inside });
        scene.set("CGWSEL", "subscreen", false);
        scene.set_bits("CGADSUB", 0xFF, if self.purpose == Purpose::Tint { 0x3F } else { 0xBF });
    }

    fn prepare_handheld(&self, scene: &mut SceneState) {
        const ALL: u32 = 0x3F;
        const BLEND: u32 = 0x20;
        let (inside, outside) = match self.purpose {
            Purpose::LayerMask => (ALL, ALL & !u32::from(self.layers & 0x1F)),
            Purpose::Tint => (ALL, ALL & !BLEND),
            Purpose::Spotlight | Purpose::Iris => (ALL & !BLEND, ALL),
        };
        let (inside, outside) = if self.invert { (outside, inside) } else { (inside, outside) };
        let shared = scene.is_patched("WINOUT", ALL);
        scene.set_bits("WINOUT", if shared { ALL & !outside } else { ALL }, outside);
        for window in self.windows.indices() {
            scene.set("DISPCNT", &format!("WIN{window}"), true);
            scene.set_bits(&format!("WIN{window}V"), 0xFFFF, scene.height() as u32);
            scene.set_bits("WININ", ALL << (8 * window), inside << (8 * window));
        }
        if self.purpose != Purpose::LayerMask {
            scene.set_bits("BLDCNT", ALL, ALL);
            scene.set("BLDCNT", "blend", if self.purpose == Purpose::Tint { 2 } else { 3 });
        }
    }

    fn set_strength(&self, lines: &mut LineValues<'_>) {
        let strength = self.strength.at(lines.frame).clamp(0.0, 1.0);
        let fixed =
            |rgb: [u8; 3]| u32::from(Colour::from_rgb(rgb.map(|component| (f32::from(component) * strength) as u8)).0);
        let (name, value) = match (self.purpose, lines.scene.console) {
            (Purpose::LayerMask, _) | (Purpose::Iris, Console::Snes) => return,
            (Purpose::Spotlight, Console::Snes) => ("FIXED_COLOUR", fixed([192, 192, 144])),
            (Purpose::Tint, Console::Snes) => ("FIXED_COLOUR", fixed(rgb_at(&self.tint, lines.frame))),
            (Purpose::Iris, _) => ("BLDY", 16),
            (Purpose::Spotlight | Purpose::Tint, _) => ("BLDY", nearest(16.0 * strength) as u32),
        };
        lines.set_for_frame(lines.register(name), value);
    }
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
        let mut paint = |name: &str, values: Vec<u32>| {
            let track = lines.track(Probe::Register(lines.register(name)));
            track.values = values;
            track.follow.clone_from(&follow);
        };
        for (part, window) in self.windows.indices().enumerate() {
            let spans = || spans.iter().map(|spans| &spans[part]);
            if console == Console::Snes {
                // An empty window has its left edge past its right.
                let [left, right] = [["WH0", "WH1"], ["WH2", "WH3"]][window];
                paint(left, spans().map(|span| if span.is_empty() { 255 } else { span.start }).collect());
                paint(right, spans().map(|span| if span.is_empty() { 0 } else { span.end - 1 }).collect());
            } else {
                // A right edge of 256 is written as 0, which cannot be told from empty if the left is 0 too.
                let right = |span: &Range<u32>| if span.start == 0 { span.end.min(255) } else { span.end & 255 };
                let edges = spans().map(|span| if span.is_empty() { 0 } else { span.start << 8 | right(span) });
                paint(["WIN0H", "WIN1H"][window], edges.collect());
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
