//! Connects a part's values to the inputs that drive them, and disconnects them again.

use super::{Part, Project};
use crate::effects::{Axis, DeclaredInput, EffectKind, INPUT_LIMIT, Level, MAX_ROWS, Parameter};
use crate::hardware::Console;
use crate::keyframes::Param;

/// The name of a formula's clock parameter, which exists only while an input drives it.
const FORMULA_CLOCK: &str = "Frame";

/// How an input drives a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Drive {
    /// The value equals the input.
    Value,
    /// The value's keys run by the input, in place of time.
    Clock,
}

/// A value that an input can drive. The three components of a colour count as one value.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Drivable {
    pub name: String,
    pub is_colour: bool,
    /// How the value is driven now, and the input's name.
    pub driven: Option<(Drive, String)>,
    /// Whether a routine computes with the input at run time. Otherwise a table is baked for each step of the input.
    pub is_computed: bool,
}

impl Project {
    /// Returns the values of a part that an input can drive, apart from an effect's switch: see [`Self::set_switch`].
    pub fn drivables(&mut self, part: Part) -> Vec<Drivable> {
        let is_handheld = self.console != Console::Snes;
        let mut all: Vec<Drivable> = Vec::new();
        // An unused value stays listed while an input drives it, so that it can be disconnected.
        let is_listed =
            |param: &Parameter<'_>| param.axis != Axis::Switch && (param.is_used || param.value.input().is_some());
        for param in self.params(part).into_iter().filter(is_listed) {
            let drive = if param.value.clock().is_some() { Drive::Clock } else { Drive::Value };
            let driven = param.value.input().map(|input| (drive, input.to_owned()));
            let is_computed = param.is_computed() || (is_handheld && param.axis == Axis::Turn);
            match all.last_mut().filter(|last| last.name == param.name()) {
                Some(colour) => colour.is_colour = true,
                None => all.push(Drivable { name: param.name(), is_colour: false, driven, is_computed }),
            }
        }
        if self.undriven_formula_clock(part).is_some() {
            all.push(Drivable { name: FORMULA_CLOCK.to_owned(), is_colour: false, driven: None, is_computed: false });
        }
        all
    }

    /// Returns the empty clock of a formula that depends on time and is not driven yet.
    fn undriven_formula_clock(&mut self, part: Part) -> Option<&mut Option<Param>> {
        let Part::Effect(index) = part else { return None };
        let EffectKind::Formula(formula) = &mut self.effects[index].kind else { return None };
        (formula.clock.is_none() && formula.uses_time()).then_some(&mut formula.clock)
    }

    /// Makes an input drive the value called `name`. If `input` is `None`, declares a new one, with a range that suits
    /// the value and a default that keeps the value as it is on `frame`.
    pub fn drive(&mut self, part: Part, name: &str, drive: Drive, input: Option<&str>, frame: u32) {
        if let Some(clock) = self.undriven_formula_clock(part).filter(|_| name == FORMULA_CLOCK) {
            *clock = Some((frame as f32).into());
        }
        let (console, loop_length) = (self.console, self.loop_length);
        let Some(param) = self.params(part).into_iter().find(|param| param.name() == name) else { return };
        let new_input = match drive {
            Drive::Value if name != FORMULA_CLOCK => input_for_value(&param, console, frame),
            Drive::Value | Drive::Clock => {
                let last =
                    param.value.keys().last().map_or(loop_length - 1, |key| key.frame).min(INPUT_LIMIT as u32) as i32;
                let last = if last == 0 { 63 } else { last };
                DeclaredInput::new("clock", [0, last], (frame as i32).min(last))
            }
        };
        let input = input.map_or_else(|| self.add_input(new_input), str::to_owned);
        for param in self.params(part).into_iter().filter(|param| param.name() == name) {
            match drive {
                Drive::Value => *param.value = Param::of_input(&input),
                Drive::Clock => param.value.set_clock(Some(&input)),
            }
        }
        self.sync_inputs();
    }

    /// Disconnects a value from its input. The value stays as the preview shows it, and its keys run by time again.
    pub fn stop_driving(&mut self, part: Part, name: &str) {
        if let Part::Effect(index) = part {
            match &mut self.effects[index].kind {
                EffectKind::Formula(formula) if name == FORMULA_CLOCK => formula.clock = None,
                EffectKind::Perspective(floor) if name == "Angle" && floor.angle.direct_input().is_some() => {
                    floor.angle = (floor.degrees(0) as f32).into();
                }
                _ => {}
            }
        }
        self.params(part)
            .into_iter()
            .filter(|param| param.name() == name)
            .for_each(|param| param.value.set_clock(None));
    }

    /// Makes an input turn an effect on and off. If `input` is `None`, declares a new one.
    pub fn set_switch(&mut self, effect: usize, input: Option<&str>) {
        let input = input.map_or_else(|| self.add_input(DeclaredInput::new("on", [0, 1], 1)), str::to_owned);
        self.effects[effect].switch = Some(Param::of_input(&input));
        self.sync_inputs();
    }

    /// Fixes an effect at a row of the level. An edge at the bottom of the screen moves to [`MAX_ROWS`], so that the
    /// effect continues however far the camera goes down.
    pub fn fix_in_level(&mut self, effect: usize, level: Level) {
        let screen_bottom = Param::Fixed(self.console.screen_size().1 as f32);
        let effect = &mut self.effects[effect];
        let is_gradient = matches!(effect.kind, EffectKind::Gradient(_));
        for param in effect
            .params()
            .into_iter()
            .filter(|param| param.axis == Axis::Row && *param.value == screen_bottom && !is_gradient)
        {
            *param.value = (MAX_ROWS as f32).into();
        }
        effect.level = Some(level);
    }
}

/// Suggests a name, a range and a default for a new input that will drive `param`.
fn input_for_value(param: &Parameter<'_>, console: Console, frame: u32) -> DeclaredInput {
    /// How far a shape's centre can go beyond the screen's edge.
    const MARGIN: i32 = 64;
    let (name, value) =
        (param.name().to_lowercase(), (param.value.at(frame).round() as i32).clamp(-INPUT_LIMIT / 2, INPUT_LIMIT / 2));
    let (width, height) = console.screen_size();
    let (name, [min, max]) = match (name.as_str(), param.axis) {
        (_, Axis::Turn) => {
            let turn = DeclaredInput::new("angle", [0, 255], value.rem_euclid(360) * 256 / 360);
            // The SNES has a table for each angle, and a bank holds 64 of them.
            return DeclaredInput { step: if console == Console::Snes { 4 } else { 1 }, ..turn };
        }
        ("centre x", _) => ("x", [-MARGIN, width as i32 + MARGIN]),
        ("centre y", _) => ("y", [-MARGIN, height as i32 + MARGIN]),
        ("radius", _) => ("radius", [0, 128]),
        ("level row", _) => ("level", [0, 1023]),
        (axis @ ("x" | "y"), _) => (axis, [0, 1023]),
        (other, Axis::Row) => (other, [0, height as i32]),
        (other, _) => (other, [(2 * value).min(0), (2 * value).max(8)]),
    };
    let name: String =
        name.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }).take(28).collect();
    DeclaredInput::new(name, [min.min(value), max.max(value)], value)
}
