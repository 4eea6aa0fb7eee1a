//! Any register, changed for ranges of lines.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::curve::field_of;
use super::{Axis, Canvas, Design, Outcome, Stage, row_range, unmeasured};
use crate::hardware::Console;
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
    /// By name. The register's other fields keep what they had.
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
    /// A letterbox.
    pub fn starter(console: Console) -> Self {
        let (register, fields): (_, &[_]) = match console {
            Console::Snes => ("INIDISP", &[("brightness", 0.0)]),
            Console::Gba => ("BLDY", &[("amount", 16.0)]),
            Console::Nds => ("MASTER_BRIGHT", &[("amount", 16.0), ("toward", 2.0)]),
        };
        let height = console.screen_size().1 as f32;
        Self {
            register: register.to_owned(),
            bands: vec![Band::new(0.0, 24.0, fields), Band::new(height - 24.0, height, fields)],
        }
    }
}

impl Design for Bands {
    fn prepare(&self, stage: &mut Stage) -> Outcome {
        stage.make_visible(&self.register)
    }

    fn paint(&self, canvas: &mut Canvas<'_>) -> Outcome {
        let (probe, frame, height) = (canvas.stage.probe(&self.register)?, canvas.frame, canvas.height);
        let values = &mut canvas.track(probe).values;
        for band in &self.bands {
            for (name, param) in &band.fields {
                let field = field_of(probe, name)?;
                let steps = field.steps(param.at(frame).into());
                values[row_range(&band.top, &band.bottom, frame, height)]
                    .iter_mut()
                    .for_each(|value| *value = field.with(*value, steps));
            }
        }
        Ok(())
    }

    fn params(&mut self) -> Vec<(Axis, &mut Param)> {
        let params = self.bands.iter_mut().flat_map(|Band { top, bottom, fields }| {
            unmeasured(fields.values_mut()).chain([(Axis::Row, top), (Axis::Row, bottom)])
        });
        params.collect()
    }
}
