//! The freehand effect, and the `Destination` through which it and formulas write one field of any register.

use serde::{Deserialize, Serialize};

use super::{Generator, LineValues, Outcome, Parameter, SceneState, row_range};
use crate::files::text::quoted;
use crate::hardware::{Console, Field, FieldKind, Probe};
use crate::keyframes::Param;

pub fn field_of(probe: Probe, name: &str) -> Result<&'static Field, String> {
    let fields = probe.number_fields();
    fields.iter().find(|field| field.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let names: Vec<&str> = fields.iter().map(|field| field.name).collect();
        format!("{} has no field {}; it has {}", probe.name(), quoted(name), names.join(", "))
    })
}

/// The register field and the rows that a freehand curve or a formula writes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Destination {
    pub register: String,
    pub field: String,
    /// Adds to the field's existing value instead of replacing it.
    pub add: bool,
    pub top: Param,
    pub bottom: Param,
}

impl Destination {
    pub fn starter(console: Console) -> Self {
        let register = console.scroll_register(0, 0, false);
        let bottom = (console.screen_size().1 as f32).into();
        Self {
            register: register.name.clone(),
            field: register.fields[0].name.to_owned(),
            add: true,
            top: Param::default(),
            bottom,
        }
    }

    /// Switches to another register, and keeps the field if the new register has one of that name.
    pub fn set_register(&mut self, probe: Probe) {
        self.register = probe.name();
        if field_of(probe, &self.field).is_err() {
            let field = &probe.number_fields()[0];
            self.field = field.name.to_owned();
            self.add = field.kind == FieldKind::Signed;
        }
    }

    pub(super) fn paint(
        &self,
        lines: &mut LineValues<'_>,
        mut number_of: impl FnMut(usize) -> Result<f64, String>,
    ) -> Outcome {
        let probe = lines.probe(&self.register)?;
        let field = field_of(probe, &self.field)?;
        let rows = row_range(&self.top, &self.bottom, lines.frame, lines.height);
        for (value, row) in lines.track(probe).values[rows.clone()].iter_mut().zip(rows) {
            let before = if self.add { field.amount(*value) } else { 0.0 };
            *value = field.with(*value, field.nearest_raw(before + number_of(row)?));
        }
        Ok(())
    }

    pub(super) fn params(&mut self) -> Vec<Parameter<'_>> {
        vec![Parameter::row("Top", &mut self.top), Parameter::row("Bottom", &mut self.bottom)]
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Freehand {
    pub destination: Destination,
    /// One value for each row. Rows past the end use the last value.
    pub values: Vec<f32>,
    /// Multiplies the curve.
    pub gain: Param,
}

impl Freehand {
    pub fn starter(console: Console) -> Self {
        Self { destination: Destination::starter(console), values: Vec::new(), gain: 1.0.into() }
    }

    pub fn value(&self, row: usize) -> f32 {
        self.values.get(row).or(self.values.last()).copied().unwrap_or_default()
    }

    /// Draws a straight line between two points, each a row and its value.
    pub fn draw(&mut self, from: (usize, f32), to: (usize, f32), height: usize) {
        self.values = (0..height.max(self.values.len())).map(|row| self.value(row)).collect();
        let ((top, start), (bottom, end)) = if from.0 < to.0 { (from, to) } else { (to, from) };
        for (row, value) in self.values.iter_mut().enumerate().take(bottom + 1).skip(top) {
            let exact = start + (end - start) * (row - top) as f32 / (bottom - top).max(1) as f32;
            *value = (exact * 100.0).round() / 100.0;
        }
    }
}

impl Generator for Freehand {
    fn prepare(&self, scene: &mut SceneState) -> Outcome {
        scene.make_visible(&self.destination.register)
    }

    fn paint(&self, lines: &mut LineValues<'_>) -> Outcome {
        let gain = self.gain.at(lines.frame);
        self.destination.paint(lines, |row| Ok((self.value(row) * gain).into()))
    }

    fn params(&mut self) -> Vec<Parameter<'_>> {
        self.destination.params().into_iter().chain([Parameter::new("Gain", &mut self.gain)]).collect()
    }
}
