//! A flat plane seen in perspective: Mode 7 on the SNES, an affine layer on the handhelds.

use serde::{Deserialize, Serialize};

use super::line_values::scrolled;
use super::{Generator, LineValues, Outcome, Parameter, SceneState, nearest, nearest_short};
use crate::hardware::{Console, Probe};
use crate::keyframes::Param;

/// The layer that the plane is on the GBA and DS.
pub const HANDHELD_LAYER: usize = 2;
/// The vanishing point lies this far above the first row of the floor, which keeps that row's scale in range.
const VANISHING_ROWS: f32 = 5.0;
/// How far the sky scrolls in a full turn.
const SKY_PIXELS: f32 = 1024.0;
/// The side of the Mode 7 plane, and of the largest affine layer.
pub(crate) const PLANE_PIXELS: u16 = 1024;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Perspective {
    /// The first row of the floor.
    pub horizon: Param,
    /// Of the camera, in pixels of the plane.
    pub height: Param,
    /// In degrees, from side to side.
    pub field_of_view: Param,
    /// In degrees, clockwise from the top of the plane.
    pub angle: Param,
    pub x: Param,
    pub y: Param,
    /// Shows the scene's other layers above the horizon, and turns them with the camera.
    pub sky: bool,
    /// While the scene has no art for the plane, the floor shows the built-in fields and not video memory.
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
    /// On each row, the plane's pixels for each of the screen's. Rows of sky get the first floor row's.
    fn scales(&self, rows: usize) -> Vec<f32> {
        let horizon = self.horizon as i32;
        (0..rows as i32).map(|row| self.height / ((row - horizon).max(0) as f32 + VANISHING_ROWS)).collect()
    }
}

/// The line, just below the screen, that Mode 7 measures rows from.
fn pivot_row(lines: &LineValues<'_>) -> i32 {
    lines.height as i32 + 16
}

fn fixed_point(value: f32) -> u32 {
    nearest_short(value * 256.0) as u32 & 0xFFFF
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

    fn viewpoint(&self, lines: &LineValues<'_>) -> Viewpoint {
        let frame = lines.frame;
        let (sin, cos) = self.angle.at(frame).to_radians().sin_cos();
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

    /// The matrix turns about the camera's position. B and D carry the distance to each row, divided by
    /// what the PPU multiplies them by: the row's offset from the pivot.
    fn paint_mode7(&self, lines: &mut LineValues<'_>, viewpoint: &Viewpoint) {
        let pivot = pivot_row(lines);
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

    /// Each row gets its own origin, so the per-line steps are not needed.
    fn paint_affine(lines: &mut LineValues<'_>, viewpoint: &Viewpoint) {
        const FAR_OUTSIDE: u32 = 0x0400_0000;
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
                // The rounded step is what the hardware adds up, so the centre is measured with it.
                let step = f32::from(fixed_point(scale * across) as i16);
                let centre = viewpoint.position[axis] + scale * viewpoint.focal_length * ahead;
                *value = nearest(256.0 * centre - half_width * step) as u32;
            }
        }
        for name in ["BG2PB", "BG2PD"] {
            lines.values(name).fill(0);
        }
        // Turning the layer on at the horizon would take three lines, so the sky looks outside an unwrapped plane.
        let wrap = lines.register("BG2CNT").known("wrap");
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
            Console::Gba | Console::Nds => Self::paint_affine(lines, &viewpoint),
        }
        Ok(())
    }

    fn set_frame_values(&self, lines: &mut LineValues<'_>) {
        let snes = lines.scene.console == Console::Snes;
        if snes {
            let [x, y] = self.viewpoint(lines).position.map(nearest);
            for (name, value) in [("M7X", x), ("M7Y", y), ("BG1HOFS", x - 128), ("BG1VOFS", y - pivot_row(lines) - 1)] {
                lines.set_for_frame(lines.register(name), value as u32);
            }
        }
        let turned = nearest(self.angle.at(lines.frame) / 360.0 * SKY_PIXELS);
        for layer in if snes { [1, 2] } else { [0, 1] }.into_iter().filter(|_| self.sky) {
            let scroll = lines.scroll_register(layer, false);
            lines.set_for_frame(scroll, scrolled(lines.scene.value(Probe::Register(scroll)), turned));
        }
    }

    fn params(&mut self) -> Vec<Parameter<'_>> {
        vec![
            Parameter::row("Horizon", &mut self.horizon),
            Parameter::new("Height", &mut self.height),
            Parameter::new("Field of view", &mut self.field_of_view),
            Parameter::new("Angle", &mut self.angle),
            Parameter::new("X", &mut self.x),
            Parameter::new("Y", &mut self.y),
        ]
    }
}
