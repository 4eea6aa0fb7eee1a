//! The floor effect: a flat plane seen in perspective, with Mode 7 on the SNES and an affine layer on the GBA and DS.

use serde::{Deserialize, Serialize};

use super::follow::TrackFollow;
use super::line_values::scrolled;
use super::{
    Argument, Axis, FAR_OUTSIDE, Generator, InputWrite, LineValues, Outcome, Parameter, Routine, SceneState, Source,
    SourceData, nearest, nearest_i16,
};
use crate::hardware::{Console, Probe, Register};
use crate::keyframes::Param;

/// The layer that shows the plane on the GBA and DS.
pub const HANDHELD_LAYER: usize = 2;
/// The vanishing point lies this far above the first row of the floor, which keeps that row's scale in range.
const VANISHING_ROWS: f32 = 5.0;
/// The pixels by which the sky scrolls in one full turn.
const SKY_PIXELS: f32 = 1024.0;
/// The width and height of the Mode 7 plane, and of the largest affine layer.
pub(crate) const PLANE_PIXELS: u16 = 1024;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Perspective {
    /// The first row of the floor.
    pub horizon: Param,
    /// The camera's height, in pixels of the plane.
    pub height: Param,
    /// In degrees, from side to side.
    pub field_of_view: Param,
    /// In degrees, clockwise from the top of the plane. If an input drives it directly, the input's range is one turn.
    pub angle: Param,
    pub x: Param,
    pub y: Param,
    /// Shows the scene's other layers above the horizon, and turns them with the camera.
    pub sky: bool,
    /// Shows the built-in picture of fields instead of video memory, as long as the scene has no art for the plane.
    #[serde(default, skip_serializing_if = "crate::files::defaults::is_default")]
    pub sample_plane: bool,
}

impl Default for Perspective {
    fn default() -> Self {
        Self::starter(Console::Snes)
    }
}

/// The camera on one frame.
struct Viewpoint {
    horizon: usize,
    height: f32,
    focal_length: f32,
    sin: f32,
    cos: f32,
    position: [f32; 2],
}

impl Viewpoint {
    /// Plane pixels per screen pixel on each row. Sky rows use the scale of the first floor row.
    fn scales(&self, rows: usize) -> Vec<f32> {
        let horizon = self.horizon as i32;
        (0..rows as i32).map(|row| self.height / ((row - horizon).max(0) as f32 + VANISHING_ROWS)).collect()
    }
}

/// The line, just below the screen, that Mode 7 measures rows from.
fn pivot_row(scene: &SceneState) -> i32 {
    scene.height() as i32 + 16
}

/// SNES: the registers that hold the camera's position, each with its axis and the offset added to the position.
fn position_registers(scene: &SceneState) -> [(&'static Register, usize, i32); 4] {
    [("M7X", 0, 0), ("M7Y", 1, 0), ("BG1HOFS", 0, -128), ("BG1VOFS", 1, -pivot_row(scene) - 1)]
        .map(|(name, axis, offset)| (Console::Snes.known_register(name), axis, offset))
}

/// A sine whose magnitude is exactly the same in every quadrant. A floor's C and D then equal its A and B from a
/// quarter turn earlier, so the two channels can share tables.
fn symmetric_sine(degrees: f64) -> f32 {
    let (turn, half_turn) = (degrees.rem_euclid(360.0), degrees.rem_euclid(180.0));
    let size = half_turn.min(180.0 - half_turn).to_radians().sin() as f32;
    if turn < 180.0 { size } else { -size }
}

fn fixed_point(value: f32) -> u32 {
    nearest_i16(value * 256.0) as u32 & 0xFFFF
}

impl Perspective {
    pub fn starter(console: Console) -> Self {
        let horizon = (console.screen_size().1 as f32 * 0.4).round().into();
        Self {
            horizon,
            height: 64.0.into(),
            field_of_view: 70.0.into(),
            angle: Param::default(),
            x: 512.0.into(),
            y: 512.0.into(),
            sky: true,
            sample_plane: false,
        }
    }

    pub fn degrees(&self, frame: u32) -> f64 {
        let of_turn = |[step, steps]: [i32; 2]| 360.0 * f64::from(step) / f64::from(steps);
        self.angle.place_in_range().map_or(self.angle.at(frame).into(), of_turn)
    }

    /// Whether the floor needs a routine at run time. An angle alone needs none on the SNES, which bakes a table for
    /// each angle.
    pub fn is_computed(&self, console: Console) -> bool {
        let has_driven_position = [&self.x, &self.y].iter().any(|axis| axis.direct_input().is_some());
        has_driven_position || (console != Console::Snes && self.angle.input().is_some())
    }

    /// GBA and DS: the data from which the routine computes the rows.
    fn source(&self, lines: &LineValues<'_>, viewpoint: &Viewpoint) -> Source {
        let scales = viewpoint.scales(lines.height).split_off(viewpoint.horizon);
        let bytes = scales.iter().flat_map(|scale| ((scale * 1024.0).round() as u16).to_le_bytes()).collect();
        let [x, y] = viewpoint.position.map(|axis| nearest(axis) % i32::from(PLANE_PIXELS));
        Source {
            routine: Routine::Floor { position: [&self.x, &self.y].map(|axis| lines.direct_input(axis)) },
            data: SourceData { bytes, ..SourceData::default() },
            arguments: vec![
                (Argument::X, x),
                (Argument::Y, y),
                (Argument::Cos, nearest(16_384.0 * viewpoint.cos)),
                (Argument::Sin, nearest(16_384.0 * viewpoint.sin)),
                (Argument::Horizon, viewpoint.horizon as i32),
                (Argument::FocalLength, nearest(viewpoint.focal_length)),
            ],
        }
    }

    fn viewpoint(&self, lines: &LineValues<'_>) -> Viewpoint {
        let frame = lines.frame;
        let (sin, cos) = match self.angle.input() {
            Some(_) => (symmetric_sine(self.degrees(frame)), symmetric_sine(self.degrees(frame) + 90.0)),
            None => self.angle.at(frame).to_radians().sin_cos(),
        };
        let half_angle = self.field_of_view.at(frame).clamp(10.0, 170.0).to_radians() / 2.0;
        Viewpoint {
            horizon: (self.horizon.at(frame).round() as usize).min(lines.height),
            height: self.height.at(frame).max(0.0),
            focal_length: lines.width as f32 / 2.0 / half_angle.tan(),
            sin,
            cos,
            position: [&self.x, &self.y].map(|axis| axis.at(frame).rem_euclid(PLANE_PIXELS.into())),
        }
    }

    /// The matrix rotates about the camera's position. B and D hold the distance to each row divided by the row's
    /// offset from the pivot, because the PPU multiplies them by that offset.
    fn paint_mode7(&self, lines: &mut LineValues<'_>, viewpoint: &Viewpoint) {
        let pivot = pivot_row(lines.scene);
        let scales = viewpoint.scales(lines.height);
        let forward = |(row, scale): (usize, &f32)| {
            scale * viewpoint.focal_length / (row.max(viewpoint.horizon) as i32 - pivot) as f32
        };
        let forwards: Vec<f32> = scales.iter().enumerate().map(forward).collect();
        let factors = [
            ("M7A", &scales, viewpoint.cos),
            ("M7B", &forwards, viewpoint.sin),
            ("M7C", &scales, viewpoint.sin),
            ("M7D", &forwards, -viewpoint.cos),
        ];
        for (name, lengths, turn) in factors {
            for (value, length) in lines.values(name).iter_mut().zip(lengths) {
                *value = fixed_point(turn * length);
            }
        }
        for (row, layers) in lines.values("TM").iter_mut().enumerate() {
            *layers = *layers & !1 | u32::from(row >= viewpoint.horizon);
        }
        if self.sky {
            for mode in lines.values("BGMODE")[viewpoint.horizon..].iter_mut() {
                *mode |= 7;
            }
        }
    }

    /// Each row gets its own origin, so the per-line steps in BG2PB and BG2PD are zero.
    fn paint_affine(&self, lines: &mut LineValues<'_>, viewpoint: &Viewpoint) {
        let half_width = lines.width as f32 / 2.0;
        let scales = viewpoint.scales(lines.height);
        for (axis, (step, origin, across, ahead)) in
            [("BG2PA", "BG2X", viewpoint.cos, viewpoint.sin), ("BG2PC", "BG2Y", viewpoint.sin, -viewpoint.cos)]
                .into_iter()
                .enumerate()
        {
            for (value, scale) in lines.values(step).iter_mut().zip(&scales) {
                *value = fixed_point(scale * across);
            }
            let (sky, floor) = lines.values(origin).split_at_mut(viewpoint.horizon);
            sky.fill(FAR_OUTSIDE);
            for (value, scale) in floor.iter_mut().zip(&scales[viewpoint.horizon..]) {
                // The hardware accumulates the rounded step, so the origin must be computed with the rounded step too.
                let step = f32::from(fixed_point(scale * across) as i16);
                let centre = viewpoint.position[axis] + scale * viewpoint.focal_length * ahead;
                *value = nearest(256.0 * centre - half_width * step) as u32;
            }
        }
        for name in ["BG2PB", "BG2PD"] {
            lines.values(name).fill(0);
        }
        if self.is_computed(lines.scene.console) {
            let source = self.source(lines, viewpoint);
            for name in ["BG2PA", "BG2PB", "BG2PC", "BG2PD", "BG2X", "BG2Y"] {
                lines.track(Probe::Register(lines.register(name))).follow = Some(TrackFollow::Whole(source.clone()));
            }
        }
        // Enabling the layer at the horizon would take three lines. Instead, sky rows turn wrapping off and point
        // outside the plane.
        let wrap = lines.register("BG2CNT").known_field("wrap");
        for (row, value) in lines.values("BG2CNT").iter_mut().enumerate() {
            *value = wrap.with(*value, (row >= viewpoint.horizon).into());
        }
    }
}

impl Generator for Perspective {
    fn prepare(&self, scene: &mut SceneState) -> Outcome {
        match scene.console {
            Console::Snes if self.sky => {}
            Console::Snes => scene.set("BGMODE", "mode", 7),
            console => {
                scene.set("DISPCNT", "mode", if console == Console::Gba { 1 } else { 2 });
                scene.set("DISPCNT", "BG2", true);
                if !self.sky {
                    for layer in ["BG0", "BG1", "BG3"] {
                        scene.set("DISPCNT", layer, false);
                    }
                }
            }
        }
        Ok(())
    }

    fn paint(&self, lines: &mut LineValues<'_>) -> Outcome {
        let viewpoint = self.viewpoint(lines);
        match lines.scene.console {
            Console::Snes => self.paint_mode7(lines, &viewpoint),
            Console::Gba | Console::Nds => self.paint_affine(lines, &viewpoint),
        }
        Ok(())
    }

    fn set_frame_values(&self, lines: &mut LineValues<'_>) {
        let snes = lines.scene.console == Console::Snes;
        if snes {
            let position = self.viewpoint(lines).position.map(nearest);
            for (register, axis, offset) in position_registers(lines.scene) {
                lines.set_for_frame(register, (position[axis] + offset) as u32);
            }
        }
        let turned = nearest(self.degrees(lines.frame) as f32 / 360.0 * SKY_PIXELS);
        for layer in if snes { [1, 2] } else { [0, 1] }.into_iter().filter(|_| self.sky) {
            let scroll = lines.scroll_register(layer, false);
            lines.set_for_frame(scroll, scrolled(lines.scene.value(Probe::Register(scroll)), turned));
        }
    }

    fn input_writes(&self, scene: &SceneState) -> Vec<InputWrite> {
        let write = |(register, axis, offset): (&'static Register, usize, i32)| {
            let input = scene.input_named([&self.x, &self.y][axis].direct_input()?)?;
            Some(InputWrite { register, input, mask: PLANE_PIXELS - 1, offset })
        };
        position_registers(scene).into_iter().filter(|_| scene.console == Console::Snes).filter_map(write).collect()
    }

    fn params(&mut self) -> Vec<Parameter<'_>> {
        vec![
            Parameter::row("Horizon", &mut self.horizon),
            Parameter::new("Height", &mut self.height),
            Parameter::new("Field of view", &mut self.field_of_view),
            Parameter::along(Axis::Turn, "Angle", &mut self.angle),
            Parameter::new("X", &mut self.x).computed(),
            Parameter::new("Y", &mut self.y).computed(),
        ]
    }
}
