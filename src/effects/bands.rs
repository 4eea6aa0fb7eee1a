//! The bands effect: sets fields of any register on ranges of lines.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::curve::field_of;
use super::{Generator, LineValues, Outcome, Parameter, SceneState, row_range};
use crate::hardware::{Console, Probe};
use crate::keyframes::Param;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bands {
    pub register: String,
    pub bands: Vec<Band>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Band {
    pub top: Param,
    pub bottom: Param,
    /// The values to set, by field name. The register's other fields are left unchanged.
    pub fields: BTreeMap<String, Param>,
}

impl Band {
    pub fn new(top: f32, bottom: f32, fields: &[(&str, f32)]) -> Self {
        Self {
            top: top.into(),
            bottom: bottom.into(),
            fields: fields.iter().map(|&(name, value)| (name.to_owned(), value.into())).collect(),
        }
    }
}

impl Bands {
    /// Switches to another register. A value keeps its field if the new register has one of that name, and otherwise
    /// moves to the first unused field. Returns the names of the fields whose values had to be dropped.
    pub fn set_register(&mut self, probe: Probe) -> Vec<String> {
        self.register = probe.name();
        let mut names: Vec<String> = self.bands.iter().flat_map(|band| band.fields.keys().cloned()).collect();
        names.sort();
        names.dedup();
        let mut free = probe
            .number_fields()
            .iter()
            .filter(|field| !names.iter().any(|name| name.eq_ignore_ascii_case(field.name)));
        let mut lost = Vec::new();
        for name in names.iter().filter(|name| field_of(probe, name).is_err()) {
            let field = free.next();
            for band in &mut self.bands {
                if let (Some(value), Some(field)) = (band.fields.remove(name), field) {
                    band.fields.insert(field.name.to_owned(), value);
                }
            }
            if field.is_none() {
                lost.push(name.clone());
            }
        }
        lost
    }

    /// A letterbox.
    pub fn starter(console: Console) -> Self {
        let fields: &[_] = match console {
            Console::Snes => &[("brightness", 0.0)],
            Console::Gba => &[("amount", 16.0)],
            Console::Nds => &[("amount", 16.0), ("toward", 2.0)],
        };
        let height = console.screen_size().1 as f32;
        Self {
            register: console.brightness(0).0.name.clone(),
            bands: vec![Band::new(0.0, 24.0, fields), Band::new(height - 24.0, height, fields)],
        }
    }
}

impl Generator for Bands {
    fn prepare(&self, scene: &mut SceneState) -> Outcome {
        scene.make_visible(&self.register)
    }

    fn paint(&self, lines: &mut LineValues<'_>) -> Outcome {
        let probe = lines.probe(&self.register)?;
        let frame = lines.frame;
        let height = lines.height;
        let values = &mut lines.track(probe).values;
        for band in &self.bands {
            for (name, param) in &band.fields {
                let field = field_of(probe, name)?;
                let steps = field.nearest_raw(param.at(frame).into());
                for value in values[row_range(&band.top, &band.bottom, frame, height)].iter_mut() {
                    *value = field.with(*value, steps);
                }
            }
        }
        Ok(())
    }

    fn params(&mut self) -> Vec<Parameter<'_>> {
        let params = self.bands.iter_mut().enumerate().flat_map(|(index, Band { top, bottom, fields })| {
            let fields = fields.iter_mut().map(|(name, value)| Parameter::new(name, value));
            // Keyframes are looked up by parameter name, and some registers have fields named "top" and "bottom".
            let edges = [Parameter::row("first line", top), Parameter::row("end line", bottom)];
            edges.into_iter().chain(fields).map(move |param| param.of("Band", index))
        });
        params.collect()
    }
}
