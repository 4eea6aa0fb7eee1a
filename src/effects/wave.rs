//! The wave effect: a ripple in a layer's scroll.

use std::f32::consts::TAU;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::line_values::{Travel, scrolled};
use super::{Generator, LineValues, Outcome, Parameter, Ratio, SceneState, nearest, row_range, whole_lap_speed};
use crate::hardware::Console;
use crate::keyframes::Param;

pub const WAVELENGTHS: std::ops::RangeInclusive<f32> = 2.0..=1024.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Wave {
    pub layer: usize,
    /// Other layers that move with `layer`. Each takes its own channel.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more_layers: Vec<usize>,
    pub direction: Direction,
    pub shape: Shape,
    /// One period of a drawn shape, from -1 to 1.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub drawn: Vec<f32>,
    /// In pixels.
    pub amplitude: Param,
    /// In lines.
    pub wavelength: Param,
    /// In degrees.
    pub phase: Param,
    /// In lines a frame, upwards.
    pub speed: Param,
    pub top: Param,
    pub bottom: Param,
    /// The number of lines over which the wave grows from nothing. `fade_out` is the same at the bottom.
    pub fade_in: Param,
    pub fade_out: Param,
    pub follow_camera: bool,
}

impl Default for Wave {
    fn default() -> Self {
        Self::starter(Console::Snes)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    Horizontal,
    Vertical,
    /// Horizontal, with odd and even lines opposed.
    Interleaved,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    Sine,
    Triangle,
    Square,
    Saw,
    Drawn,
}

impl Wave {
    pub fn starter(console: Console) -> Self {
        Self {
            layer: 0,
            more_layers: Vec::new(),
            direction: Direction::Horizontal,
            shape: Shape::Sine,
            drawn: Vec::new(),
            amplitude: 4.0.into(),
            wavelength: 32.0.into(),
            phase: Param::default(),
            speed: 0.5.into(),
            top: Param::default(),
            bottom: (console.screen_size().1 as f32).into(),
            fade_in: Param::default(),
            fade_out: Param::default(),
            follow_camera: false,
        }
    }

    /// Every layer that the wave moves, sorted and without duplicates.
    pub fn layers(&self) -> Vec<usize> {
        let mut layers = [&[self.layer], &self.more_layers[..]].concat();
        layers.sort_unstable();
        layers.dedup();
        layers
    }

    /// An empty list changes nothing, since a wave needs a layer.
    pub fn set_layers(&mut self, layers: &[usize]) {
        if let Some((&first, more)) = layers.split_first() {
            (self.layer, self.more_layers) = (first, more.to_vec());
        }
    }

    /// The shape's height, from -1 to 1, at `turn` of the way through a period.
    pub fn height_at(&self, turn: f32) -> f32 {
        // The remainder is slow, and seldom needed.
        let turn = if (0.0..1.0).contains(&turn) { turn } else { turn.rem_euclid(1.0) };
        match self.shape {
            Shape::Sine => (turn * TAU).sin(),
            Shape::Triangle => 1.0 - 4.0 * ((turn + 0.25).fract() - 0.5).abs(),
            Shape::Square if turn < 0.5 => 1.0,
            Shape::Square => -1.0,
            Shape::Saw => 2.0 * (turn + 0.5).fract() - 1.0,
            Shape::Drawn if self.drawn.is_empty() => 0.0,
            Shape::Drawn => {
                let position = turn * self.drawn.len() as f32;
                let [from, to] = [0, 1].map(|step| self.drawn[(position as usize + step) % self.drawn.len()]);
                from + (to - from) * position.fract()
            }
        }
    }

    /// The wavelength in lines. A constant wavelength is rounded, so that every frame is the same data at another
    /// offset.
    fn period(&self, frame: u32) -> f32 {
        let wavelength = self.wavelength.at(frame).clamp(*WAVELENGTHS.start(), *WAVELENGTHS.end());
        if self.wavelength.varies() { wavelength } else { wavelength.round() }
    }

    /// The nearest speed at which the wave loops seamlessly, or `None` if the speed needs no change or is not a
    /// constant.
    pub fn seamless_speed(&self, loop_length: u32) -> Option<f32> {
        let Param::Fixed(speed) = self.speed else { return None };
        let seamless = whole_lap_speed(speed, self.period(0), loop_length);
        (speed != 0.0 && loop_length > 1 && (seamless - speed).abs() * loop_length as f32 >= 0.5).then_some(seamless)
    }

    /// The number of lines by which the wave jumps when the loop restarts, if the jump is visible.
    pub fn seam(&self, loop_length: u32) -> Option<f32> {
        if self.speed.clock().is_some() {
            return None;
        }
        let period = self.period(0);
        let jump = (self.speed.distance(loop_length) as f32).rem_euclid(period);
        let jump = jump.min(period - jump);
        let last = loop_length.saturating_sub(1);
        // Keyframes may complete the period either on the last frame or on the one after it.
        let slack = if self.speed.is_animated() { self.speed.at(last).abs() } else { 0.0 };
        let shows = [0, last].iter().all(|&frame| self.amplitude.at(frame).abs() >= 0.5);
        let has_only_travel = !self.wavelength.is_animated() && !self.phase.is_animated();
        (shows && has_only_travel && jump >= 0.5 + slack).then_some(jump)
    }

    /// The rows that the fades leave at full strength.
    fn full_strength_rows(&self, rows: &Range<usize>, frame: u32) -> Range<usize> {
        let [fade_in, fade_out] = [&self.fade_in, &self.fade_out].map(|fade| fade.at(frame).round() as usize);
        rows.start + fade_in..rows.end.saturating_sub(fade_out)
    }

    fn paint_layer(&self, lines: &mut LineValues<'_>, layer: usize) {
        let frame = lines.frame;
        let snes = lines.scene.console == Console::Snes;
        let period = self.period(frame);
        let amplitude = self.amplitude.at(frame);
        let phase = self.phase.at(frame) / 360.0;
        let travelled = (self.speed.distance(frame) + 0.5).floor().rem_euclid(period.into()) as f32;
        let rows = row_range(&self.top, &self.bottom, frame, lines.height);
        let core = self.full_strength_rows(&rows, frame);
        let offset_at = |position: f32| amplitude * self.height_at(position / period + phase);
        let one_period: Vec<f32> = (0..period as usize).map(|position| offset_at(position as f32)).collect();
        let offsets: Vec<i32> = one_period.iter().map(|&offset| nearest(offset)).collect();
        let is_whole = period.fract() == 0.0;
        let sign = |row: usize| if self.direction == Direction::Interleaved && row % 2 == 1 { -1 } else { 1 };
        let ramp = |inside: usize, length: usize| {
            if inside < length { (inside + 1) as f32 / (length + 1) as f32 } else { 1.0 }
        };
        let strength = |row: usize| {
            ramp(row - rows.start, core.start - rows.start) * ramp(rows.end - 1 - row, rows.end - core.end)
        };
        let track = lines.scroll(layer, self.direction == Direction::Vertical);
        let base = track.values[0];
        let alone = track.effects.len() == 1;
        let mut position = (rows.start + travelled as usize) % offsets.len();
        for (row, value) in rows.clone().zip(&mut track.values[rows.clone()]) {
            let offset = match is_whole {
                true if core.contains(&row) => offsets[position],
                true => nearest(one_period[position] * strength(row)),
                false => nearest(offset_at((row as f32 + travelled) % period) * strength(row)),
            };
            *value = scrolled(*value, sign(row) * offset);
            position = if position + 1 == offsets.len() { 0 } else { position + 1 };
        }
        if self.follow_camera {
            track.follow_camera(0..0, Ratio::ONE);
        }
        let steady = [&self.amplitude, &self.wavelength, &self.phase].iter().all(|param| !param.varies());
        if snes && alone && steady && track.sliding.is_none() && track.animated && !core.is_empty() {
            // An interleaved wave needs two copies of the data: one for even starting positions, and one for odd.
            let length = one_period.len() + core.len();
            let start = (core.start + travelled as usize) % one_period.len();
            let copies = 1 + usize::from(self.direction == Direction::Interleaved);
            let mut values = Vec::with_capacity(copies * length);
            for first_row in 0..copies {
                for done in (0..length).step_by(offsets.len()) {
                    let stretch = offsets[..offsets.len().min(length - done)].iter().enumerate();
                    values.extend(
                        stretch.map(|(index, &offset)| scrolled(base, sign(first_row + done + index) * offset)),
                    );
                }
            }
            let first = start + (start + core.start) % copies * length;
            track.travel = Some(Travel { values, rows: core, first });
        }
    }
}

impl Generator for Wave {
    fn prepare(&self, scene: &mut SceneState) -> Outcome {
        if !WAVELENGTHS.contains(&self.wavelength.at(0)) {
            return Err(format!("the wavelength must be from {} to {} lines", WAVELENGTHS.start(), WAVELENGTHS.end()));
        }
        self.layers().into_iter().try_for_each(|layer| scene.check_layer(layer))
    }

    fn paint(&self, lines: &mut LineValues<'_>) -> Outcome {
        for layer in self.layers() {
            self.paint_layer(lines, layer);
        }
        Ok(())
    }

    fn params(&mut self) -> Vec<Parameter<'_>> {
        vec![
            Parameter::new("Amplitude", &mut self.amplitude),
            Parameter::new("Wavelength", &mut self.wavelength),
            Parameter::new("Phase", &mut self.phase),
            Parameter::speed("Speed", &mut self.speed),
            Parameter::row("Top", &mut self.top),
            Parameter::row("Bottom", &mut self.bottom),
            Parameter::new("Fade in", &mut self.fade_in),
            Parameter::new("Fade out", &mut self.fade_out),
        ]
    }

    fn moves(&self) -> bool {
        self.speed.travels()
    }
}
