//! Dials: inputs for which tables are baked in advance. A dial's value selects a table, just as the frame number does.

use super::needs::state_written;
use super::{Compiled, CompiledChannel};
use crate::effects::{Axis, DeclaredInput, Parameter};
use crate::files::text::quoted;
use crate::hardware::Register;
use crate::project::{Fault, Part, Project};

/// The values of one input for which tables are baked. Each such value is a step.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dial {
    /// An index into the project's inputs.
    pub input: usize,
    /// The input's value at step 0.
    pub first: i32,
    pub steps: usize,
    /// Steps are `1 << shift` apart.
    pub shift: u32,
    /// Whether a value outside the range wraps around. Otherwise it is clamped.
    pub wraps: bool,
}

/// The dials and frames that select a channel's table or a register's value. Each combination of them is a step.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Clocks {
    /// Ordered from the most significant in a step's number to the least. The frame is less significant than any dial.
    pub dials: Vec<Dial>,
    /// The number of frames for each combination of the dials. It is 1 if nothing changes with time.
    pub frames: usize,
}

impl Dial {
    /// `span` holds every value of the input at which something changes.
    fn new(index: usize, input: &DeclaredInput, span: [i32; 2], is_turn: bool) -> Self {
        let shift = input.step.ilog2();
        let [low, high] = span.map(|end| end.min(input.max).max(input.min) - input.min);
        let first_step = low >> shift;
        let last_step = ((high + input.step - 1) >> shift).min((input.max - input.min) >> shift);
        Self {
            input: index,
            first: input.min + (first_step << shift),
            steps: (last_step - first_step) as usize + 1,
            shift,
            wraps: is_turn && (input.max - input.min + 1).count_ones() == 1,
        }
    }

    pub fn step_of(self, value: i32) -> usize {
        let (step, last) = ((value - self.first) >> self.shift, self.steps as i32 - 1);
        (if self.wraps { step & last } else { step.clamp(0, last) }) as usize
    }

    pub fn value_of(self, step: usize) -> i32 {
        self.first + ((step as i32) << self.shift)
    }
}

impl Clocks {
    pub const STILL: Self = Self { dials: Vec::new(), frames: 1 };

    pub fn steps(&self) -> usize {
        self.dials.iter().fold(self.frames, |steps, dial| steps.saturating_mul(dial.steps))
    }

    /// Each dial with its stride: the amount that one step of the dial adds to the combined step number.
    pub fn strides(&self) -> impl Iterator<Item = (Dial, usize)> {
        self.dials.iter().scan(self.steps(), |stride, &dial| {
            *stride /= dial.steps;
            Some((dial, *stride))
        })
    }

    /// Removes the clocks that make no difference to `values`, which has one item for each step and shrinks to match.
    pub fn drop_unneeded<T: Copy + PartialEq>(&mut self, values: &mut Vec<T>) {
        let mut drop_if_constant = |count: usize, stride: usize| {
            let is_first = |step: usize| (step / stride).is_multiple_of(count);
            let is_constant = (0..values.len()).all(|step| is_first(step) || values[step] == values[step - stride]);
            if is_constant {
                *values = (0..values.len()).filter(|&step| is_first(step)).map(|step| values[step]).collect();
            }
            is_constant
        };
        let strides: Vec<(Dial, usize)> = self.strides().collect();
        self.dials = strides
            .into_iter()
            .filter(|&(dial, stride)| !drop_if_constant(dial.steps, stride))
            .map(|kept| kept.0)
            .collect();
        if drop_if_constant(self.frames, 1) {
            self.frames = 1;
        }
    }
}

/// The range of input values over which a baked parameter changes.
fn span_of(param: &Parameter<'_>) -> [i32; 2] {
    match (param.axis, param.value.keys()) {
        (Axis::Switch, []) => [0, 1],
        (Axis::Speed, _) | (_, []) => [i32::MIN, i32::MAX],
        (_, keys) => [keys[0], keys[keys.len() - 1]].map(|key| key.frame.try_into().unwrap_or(i32::MAX)),
    }
}

/// A project's dials, each with the parts that it drives.
#[derive(Debug, Clone, Default)]
pub(super) struct Dials(Vec<(Dial, Vec<Part>)>);

impl Dials {
    pub fn of(project: &mut Project) -> Result<Self, Fault> {
        let inputs = project.inputs.clone();
        // For each input, its baked uses: the part, the range in which it changes, and whether it is an angle.
        let mut uses: Vec<Vec<(Part, [i32; 2], bool)>> = vec![Vec::new(); inputs.len()];
        for part in project.parts() {
            if project.enabled_mut(part).is_some_and(|enabled| !*enabled) {
                continue;
            }
            for param in project.params(part) {
                let Some(name) = param.value.input() else { continue };
                let unknown =
                    || format!("{} is driven by {}, which is not a declared input", param.name(), quoted(name));
                let index =
                    inputs.iter().position(|input| input.name == name).ok_or_else(unknown).map_err(part.blame())?;
                let is_turn = param.axis == Axis::Turn && param.value.direct_input().is_some();
                uses[index].extend(param.baked_input().map(|_| (part, span_of(&param), is_turn)));
            }
        }
        let dial = |(index, uses): (usize, Vec<(Part, [i32; 2], bool)>)| {
            let span =
                uses.iter().map(|&(_, span, _)| span).reduce(|all, own| [all[0].min(own[0]), all[1].max(own[1])])?;
            let dial = Dial::new(index, &inputs[index], span, uses.iter().any(|&(.., is_turn)| is_turn));
            Some((dial, uses.into_iter().map(|(part, ..)| part).collect()))
        };
        let dials = Self(uses.into_iter().enumerate().filter_map(dial).collect());
        for &(dial, _) in &dials.0 {
            dials.turn(project, dial, dial.step_of(inputs[dial.input].value));
        }
        Ok(dials)
    }

    pub fn all(&self) -> impl Iterator<Item = Dial> {
        self.0.iter().map(|&(dial, _)| dial)
    }

    /// Whether any dial drives `part`.
    pub fn turns(&self, part: Part) -> bool {
        self.0.iter().any(|(_, parts)| parts.contains(&part))
    }

    /// Sets every baked parameter that `dial` drives to the input's value at `step`.
    pub fn turn(&self, project: &mut Project, dial: Dial, step: usize) {
        let DeclaredInput { name, min, max, .. } = project.inputs[dial.input].clone();
        for &part in self.0.iter().filter(|(own, _)| *own == dial).flat_map(|(_, parts)| parts) {
            for param in project.params(part).into_iter().filter(|param| param.baked_input() == Some(&name)) {
                param.value.driven_mut().into_iter().for_each(|driven| driven.follow(dial.value_of(step), [min, max]));
            }
        }
    }
}

impl Compiled {
    pub fn dial_of(&self, input: usize) -> Option<Dial> {
        self.dials.all().find(|dial| dial.input == input)
    }

    /// The animated effects that set any of `registers` for a whole frame.
    fn setters_of(&self, registers: &[&'static Register]) -> Vec<Part> {
        let sets_one = |index: usize| {
            self.scene.needs_of(&self.project.effects[index]).iter().any(|bits| registers.contains(&bits.register))
        };
        let setters = self.live_effects.iter().filter(|&&(index, moves)| moves && sets_one(index));
        setters.map(|&(index, _)| Part::Effect(index)).collect()
    }

    fn clocks_of_parts(&self, parts: &[Part], frames: usize) -> Clocks {
        let is_animated = |part: &Part| match *part {
            Part::Effect(index) => self.project.effects[index].is_animated(),
            Part::Table(index) => self.project.tables[index].table.is_animated(),
            Part::Scene | Part::Action(_) => false,
        };
        let turning = self.dials.0.iter().filter(|(_, turned)| turned.iter().any(|part| parts.contains(part)));
        Clocks {
            dials: turning.map(|&(dial, _)| dial).collect(),
            frames: if parts.iter().any(is_animated) { frames } else { 1 },
        }
    }

    /// The clocks that may change a channel's table, in a loop of `frames` frames.
    pub(super) fn clocks_of_channel(&self, channel: &CompiledChannel, frames: usize) -> Clocks {
        if channel.still_table.is_some() {
            return Clocks::STILL;
        }
        // An effect's rows start from their register's whole-frame value, so the effects that set that value count too.
        let setters = self.setters_of(&state_written(self.project.console, &[channel]));
        self.clocks_of_parts(&[&channel.parts[..], &setters].concat(), frames)
    }

    pub(super) fn clocks_of_register(&self, register: &'static Register, frames: usize) -> Clocks {
        self.clocks_of_parts(&self.setters_of(&[register]), frames)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dial_covers_its_keys_on_the_input_s_own_steps() {
        let input = DeclaredInput { step: 4, ..DeclaredInput::new("hour", [2, 100], 2) };
        let dial = Dial::new(0, &input, [7, 19], false);
        assert_eq!((dial.first, dial.steps), (6, 5));
        assert_eq!([-9, 9, 10, 99].map(|value| dial.value_of(dial.step_of(value))), [6, 6, 10, 22]);
        let turn = Dial::new(0, &DeclaredInput::new("angle", [0, 63], 0), [i32::MIN, i32::MAX], true);
        assert_eq!([-1, 64].map(|value| turn.step_of(value)), [63, 0]);
    }

    #[test]
    fn a_clock_that_changes_nothing_is_dropped() {
        let dial = |input, steps| Dial { input, first: 0, steps, shift: 0, wraps: false };
        let mut clocks = Clocks { dials: vec![dial(0, 2), dial(1, 3)], frames: 2 };
        let mut values = [[7, 7, 8, 8, 9, 9]; 2].concat();
        clocks.drop_unneeded(&mut values);
        assert_eq!((clocks, values), (Clocks { dials: vec![dial(1, 3)], frames: 1 }, vec![7, 8, 9]));
    }
}
