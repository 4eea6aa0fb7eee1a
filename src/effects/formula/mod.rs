//! The formula effect: sets a field of any register from an expression of the line and the frame.
//!
//! `parse.rs` turns the text into a tree, `tree.rs` evaluates the tree for each row, and `operations.rs` lists the
//! operators, functions and constants.
//!
//! An expression must give the same value as in Python, except that `^` is a power. A few forms that are not Python,
//! such as `sin line`, must keep working because saved projects use them. Every error carries the byte range of the
//! text at fault, so that the editor can mark it.

mod operations;
mod parse;
#[cfg(test)]
mod tests;
mod tree;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use tree::{Node, Variable, Variables};

use super::curve::Destination;
use super::{Generator, LineValues, Outcome, Parameter, SceneState};
use crate::files::text::quoted;
use crate::hardware::Console;
use crate::keyframes::Param;

pub const HELP: &str = "Written as in Python, with ^ for powers. line is the row, frame counts from 0, t runs from 0 to 1 \
    over the loop, and height is the number of rows. There are + - * / // % ^, comparisons, and, or, not, \
    a if b else c, sin cos tan abs sign floor ceil round sqrt exp ln min max, pi and tau. A comparison gives 1 or 0.";

/// What is wrong with a formula, and where.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mistake {
    /// The byte range of the text at fault. It is empty if something is missing at the end.
    pub place: Range<usize>,
    cause: String,
}

impl Mistake {
    fn new(place: &Range<usize>, cause: impl fmt::Display) -> Self {
        Self { place: place.clone(), cause: cause.to_string() }
    }

    fn message(&self, text: &str) -> String {
        format!("at character {} of the formula, {}", text[..self.place.start].chars().count() + 1, self.cause)
    }
}

/// A formula's text, with a cached parse tree that its clones share.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Expression {
    text: String,
    parsed: Arc<OnceLock<Result<Node, Mistake>>>,
}

impl From<String> for Expression {
    fn from(text: String) -> Self {
        Self { text, parsed: Arc::default() }
    }
}

impl From<Expression> for String {
    fn from(expression: Expression) -> Self {
        expression.text
    }
}

impl PartialEq for Expression {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Expression {
    fn parsed(&self) -> Result<&Node, &Mistake> {
        self.parsed.get_or_init(|| parse::parse(&self.text)).as_ref()
    }

    /// The syntax error in the text, if there is one.
    pub fn mistake(&self) -> Option<&Mistake> {
        self.parsed().err()
    }

    fn value(&self, variables: &Variables) -> Result<f64, String> {
        let tree = self.parsed().map_err(|mistake| mistake.message(&self.text))?;
        let value = tree.value(variables);
        if value.is_finite() {
            return Ok(value);
        }
        let place = &tree.non_finite_cause(variables).place;
        let cause = format!(
            "{} has no value on line {} of frame {}; look for a division by zero, a root of a negative number, or a fraction in a bit operation",
            quoted(&self.text[place.clone()]),
            variables.line,
            variables.frame
        );
        Err(Mistake::new(place, cause).message(&self.text))
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Formula {
    pub destination: Destination,
    pub expression: Expression,
    /// Overrides the variable `frame`. `t` then goes from 0 to 1 as this value goes from 0 to its maximum.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clock: Option<Param>,
}

impl Formula {
    pub fn starter(console: Console) -> Self {
        Self {
            destination: Destination::starter(console),
            expression: "line / 16 * sin(line / 12 + t * tau)".to_owned().into(),
            clock: None,
        }
    }

    pub fn uses_time(&self) -> bool {
        self.expression.parsed().is_ok_and(|tree| tree.uses(Variable::Frame) || tree.uses(Variable::Time))
    }
}

impl Generator for Formula {
    fn prepare(&self, scene: &mut SceneState) -> Outcome {
        scene.make_visible(&self.destination.register)
    }

    fn paint(&self, lines: &mut LineValues<'_>) -> Outcome {
        if let Some(mistake) = self.expression.mistake() {
            return Err(mistake.message(&self.expression.text));
        }
        let (frame, loop_length) = match &self.clock {
            Some(clock) => (clock.at(lines.frame) as u32, clock.extremes()[1] as u32 + 1),
            None => (lines.frame, lines.scene.loop_length),
        };
        let height = lines.scene.height();
        self.destination.paint(lines, |line| self.expression.value(&Variables { line, frame, loop_length, height }))
    }

    fn params(&mut self) -> Vec<Parameter<'_>> {
        let clock = self.clock.iter_mut().map(|clock| Parameter::new("Frame", clock));
        self.destination.params().into_iter().chain(clock).collect()
    }

    fn moves(&self) -> bool {
        self.clock.is_none() && self.uses_time()
    }
}
