//! A shape made with the hardware windows, and what it is used for.

mod outline;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Axis, Canvas, Design, Outcome, Paint, Stage, nearest, paint_of, rgb_at, unmeasured};
use crate::files::library::Source;
use crate::hardware::{Colour, Console};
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
    pub mask: Option<Source>,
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
        }
    }

    fn prepare_snes(&self, stage: &mut Stage) {
        const INSIDE: u8 = 2;
        const OUTSIDE: u8 = 3;
        let select = |stage: &mut Stage, register: &str, layer: &str, side: u8| {
            self.windows.indices().for_each(|window| stage.set(register, &format!("{layer} W{}", window + 1), side));
        };
        if self.purpose == Purpose::LayerMask {
            for (index, layer) in ["BG1", "BG2", "BG3", "BG4", "OBJ"]
                .into_iter()
                .enumerate()
                .filter(|(index, _)| self.layers >> index & 1 != 0)
            {
                select(
                    stage,
                    ["W12SEL", "W34SEL", "WOBJSEL"][index / 2],
                    layer,
                    if self.invert { INSIDE } else { OUTSIDE },
                );
                // Hidden inside either window, or outside both.
                stage.set(if index < 4 { "WBGLOG" } else { "WOBJLOG" }, layer, !self.invert);
                ["TMW", "TSW"].into_iter().for_each(|screen| stage.set(screen, layer, true));
            }
            return;
        }
        select(stage, "WOBJSEL", "Colour", INSIDE);
        stage.set("WOBJLOG", "Colour", 0);
        let (outside, inside) = if self.invert { (2, 1) } else { (1, 2) };
        if self.purpose == Purpose::Iris {
            stage.set("CGWSEL", "black", outside);
            // Colour math would otherwise be added to the black.
            return stage.set("CGWSEL", "no math", outside);
        }
        stage.set("CGWSEL", "no math", if self.purpose == Purpose::Tint { outside } else { inside });
        stage.set("CGWSEL", "subscreen", false);
        stage.set_bits("CGADSUB", 0xFF, if self.purpose == Purpose::Tint { 0x3F } else { 0xBF });
    }

    fn prepare_handheld(&self, stage: &mut Stage) {
        const ALL: u32 = 0x3F;
        const BLEND: u32 = 0x20;
        let (inside, outside) = match self.purpose {
            Purpose::LayerMask => (ALL, ALL & !u32::from(self.layers & 0x1F)),
            Purpose::Tint => (ALL, ALL & !BLEND),
            Purpose::Spotlight | Purpose::Iris => (ALL & !BLEND, ALL),
        };
        let (inside, outside) = if self.invert { (outside, inside) } else { (inside, outside) };
        let shared = stage.is_patched("WINOUT", ALL);
        stage.set_bits("WINOUT", if shared { ALL & !outside } else { ALL }, outside);
        for window in self.windows.indices() {
            stage.set("DISPCNT", &format!("WIN{window}"), true);
            stage.set_bits(&format!("WIN{window}V"), 0xFFFF, stage.height() as u32);
            stage.set_bits("WININ", ALL << (8 * window), inside << (8 * window));
        }
        if self.purpose != Purpose::LayerMask {
            stage.set_bits("BLDCNT", ALL, ALL);
            stage.set("BLDCNT", "blend", if self.purpose == Purpose::Tint { 2 } else { 3 });
        }
    }

    fn paint_strength(&self, canvas: &mut Canvas<'_>) {
        let strength = self.strength.at(canvas.frame).clamp(0.0, 1.0);
        let fixed =
            |rgb: [u8; 3]| u32::from(Colour::from_rgb(rgb.map(|component| (f32::from(component) * strength) as u8)).0);
        let (name, value) = match (self.purpose, canvas.stage.console) {
            (Purpose::LayerMask, _) | (Purpose::Iris, Console::Snes) => return,
            (Purpose::Spotlight, Console::Snes) => ("FIXED_COLOUR", fixed([192, 192, 144])),
            (Purpose::Tint, Console::Snes) => ("FIXED_COLOUR", fixed(rgb_at(&self.tint, canvas.frame))),
            (Purpose::Iris, _) => ("BLDY", 16),
            (Purpose::Spotlight | Purpose::Tint, _) => ("BLDY", nearest(16.0 * strength) as u32),
        };
        canvas.set_for_frame(canvas.register(name), value);
    }
}

impl Design for Window {
    fn prepare(&self, stage: &mut Stage) -> Outcome {
        match self.shape {
            Shape::Polygon if self.corners.len() < 3 => return Err("a polygon needs at least three corners".to_owned()),
            Shape::Mask if self.mask.is_none() => return Err("choose a picture for the mask".to_owned()),
            _ if stage.console == Console::Snes => self.prepare_snes(stage),
            _ => self.prepare_handheld(stage),
        }
        Ok(())
    }

    fn paint(&self, canvas: &mut Canvas<'_>) -> Outcome {
        let spans = self.spans(canvas);
        for (part, window) in self.windows.indices().enumerate() {
            let spans = spans.iter().map(|spans| &spans[part]);
            if canvas.stage.console == Console::Snes {
                // An empty window has its left edge past its right.
                let edges = spans.map(|span| if span.is_empty() { [255, 0] } else { [span.start, span.end - 1] });
                for side in 0..2 {
                    let values = canvas.values(&format!("WH{}", 2 * window + side));
                    values.iter_mut().zip(edges.clone()).for_each(|(value, edges)| *value = edges[side]);
                }
            } else {
                // A right edge of 256 is written as 0, which cannot be told from empty if the left is 0 too.
                let edges = spans.map(|span| {
                    if span.is_empty() {
                        0
                    } else {
                        span.start << 8 | if span.start == 0 { span.end.min(255) } else { span.end & 255 }
                    }
                });
                canvas.values(&format!("WIN{window}H")).iter_mut().zip(edges).for_each(|(value, edges)| *value = edges);
            }
        }
        self.paint_strength(canvas);
        Ok(())
    }

    fn params(&mut self) -> Vec<(Axis, &mut Param)> {
        let Self { x, y, half_width, half_height, hole, corners, strength, tint, .. } = self;
        let others =
            [half_width, half_height, hole, strength].into_iter().chain(tint).chain(corners.iter_mut().flatten());
        unmeasured(others).chain([(Axis::Column, x), (Axis::Row, y)]).collect()
    }
}
