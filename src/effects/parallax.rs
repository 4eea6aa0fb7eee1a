//! The parallax effect: bands of one layer that scroll at their own speeds.

use serde::{Deserialize, Serialize};

use super::line_values::scrolled;
use super::{Generator, LineValues, Outcome, Parameter, Ratio, SceneState, row_range};
use crate::files::defaults::is_default;
use crate::hardware::Console;
use crate::keyframes::Param;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Parallax {
    pub layer: usize,
    pub bands: Vec<Band>,
    pub follow_camera: bool,
}

/// A band of rows, from `top` down to the next band or to the bottom of the screen.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Band {
    /// The fraction of the camera's movement that the band follows. `None` means all of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<f32>,
    pub top: Param,
    /// In pixels a frame.
    pub speed: Param,
    /// Makes the band a floor: the speed changes on every line, from `speed` on the first to this value on the last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub floor_speed: Option<Param>,
    /// Pixels added for each line down.
    #[serde(skip_serializing_if = "is_default")]
    pub shear: Param,
}

impl Band {
    pub fn new(top: f32, speed: f32) -> Self {
        Self { top: top.into(), speed: speed.into(), ..Self::default() }
    }
}

impl Parallax {
    pub fn starter(console: Console) -> Self {
        let third = (console.screen_size().1 / 3) as f32;
        Self {
            layer: 0,
            bands: [0.0, 1.0, 2.0].map(|index| Band::new(index * third, index + 1.0)).into(),
            follow_camera: false,
        }
    }

    /// The rows of each band.
    pub fn rows(&self, frame: u32, height: usize) -> Vec<std::ops::Range<usize>> {
        let bottom = Param::Fixed(height as f32);
        let to_bottom: Vec<_> = self.bands.iter().map(|band| row_range(&band.top, &bottom, frame, height)).collect();
        let mut order: Vec<usize> = (0..self.bands.len()).collect();
        order.sort_by_key(|&index| to_bottom[index].start);
        let mut rows = to_bottom.clone();
        for pair in order.windows(2) {
            rows[pair[0]].end = to_bottom[pair[1]].start;
        }
        rows
    }
}

impl Generator for Parallax {
    fn prepare(&self, scene: &mut SceneState) -> Outcome {
        scene.check_layer(self.layer)
    }

    fn paint(&self, lines: &mut LineValues<'_>) -> Outcome {
        let frame = lines.frame;
        let height = lines.height;
        let track = lines.scroll(self.layer, false);
        for (band, rows) in self.bands.iter().zip(self.rows(frame, height)) {
            if self.follow_camera {
                track.follow_camera(rows.clone(), band.camera.map_or(Ratio::ONE, Ratio::nearest));
            }
            let far = band.speed.distance(frame);
            let shear = f64::from(band.shear.at(frame));
            let near = band.floor_speed.as_ref().map_or(far, |speed| speed.distance(frame));
            let per_line = (near - far) / rows.len().saturating_sub(1).max(1) as f64 + shear;
            for (line, value) in track.values[rows].iter_mut().enumerate() {
                *value = scrolled(*value, (far + per_line * line as f64 + 0.5).floor() as i64 as i32);
            }
        }
        Ok(())
    }

    fn params(&mut self) -> Vec<Parameter<'_>> {
        let params =
            self.bands.iter_mut().enumerate().flat_map(|(index, Band { top, speed, floor_speed, shear, .. })| {
                let params =
                    [Parameter::row("top", top), Parameter::speed("speed", speed), Parameter::new("shear", shear)];
                let floor = floor_speed.as_mut().map(|speed| Parameter::speed("floor speed", speed));
                params.into_iter().chain(floor).map(move |param| param.of("Band", index))
            });
        params.collect()
    }

    fn moves(&self) -> bool {
        self.bands.iter().flat_map(|band| band.floor_speed.iter().chain([&band.speed])).any(Param::travels)
    }
}
