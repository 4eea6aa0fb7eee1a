//! A formula's parse tree, and its evaluation.

use std::ops::Range;

use super::operations::{Comparison, Function};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    Line,
    Frame,
    Time,
    Height,
}

impl Variable {
    pub const NAMES: [(&str, Self); 4] =
        [("line", Self::Line), ("frame", Self::Frame), ("t", Self::Time), ("height", Self::Height)];
}

/// The values from which a formula's variables are read.
pub struct Variables {
    pub line: usize,
    pub frame: u32,
    pub loop_length: u32,
    pub height: usize,
}

#[derive(Debug)]
pub struct Node {
    pub operation: Operation,
    pub operands: Vec<Node>,
    /// The byte range of the node in the formula's text.
    pub place: Range<usize>,
}

#[derive(Debug)]
pub enum Operation {
    Number(f64),
    Variable(Variable),
    /// A named function or an arithmetic operator.
    Function(Function),
    /// One comparison between each operand and the next, as in `50 < line < 100`.
    Comparisons(Vec<Comparison>),
    And,
    Or,
    /// `a if condition else b`, with the operands in that order.
    Choice,
}

impl Node {
    /// Evaluates the node. An infinity is not yet an error here, so that `min(100, 200 / line)` has a value on line 0.
    pub fn value(&self, variables: &Variables) -> f64 {
        let operand = |index: usize| self.operands[index].value(variables);
        match &self.operation {
            Operation::Number(number) => *number,
            Operation::Variable(Variable::Line) => variables.line as f64,
            Operation::Variable(Variable::Frame) => variables.frame.into(),
            Operation::Variable(Variable::Time) => f64::from(variables.frame) / f64::from(variables.loop_length),
            Operation::Variable(Variable::Height) => variables.height as f64,
            Operation::Function(Function::Unary(apply)) => apply(operand(0)),
            Operation::Function(Function::Binary(apply) | Function::Variadic(apply)) => {
                (1..self.operands.len()).map(operand).fold(operand(0), apply)
            }
            Operation::Comparisons(comparisons) => {
                let mut left = operand(0);
                let mut rights = (1..self.operands.len()).map(operand).zip(comparisons);
                rights.all(|(right, holds)| holds(&std::mem::replace(&mut left, right), &right)).into()
            }
            Operation::And => Some(operand(0)).filter(|&left| left == 0.0).unwrap_or_else(|| operand(1)),
            Operation::Or => Some(operand(0)).filter(|&left| left != 0.0).unwrap_or_else(|| operand(1)),
            Operation::Choice => operand(if operand(1) == 0.0 { 2 } else { 0 }),
        }
    }

    /// For a node whose value is not finite, returns the innermost subexpression that causes it.
    pub fn non_finite_cause(&self, variables: &Variables) -> &Self {
        let mut operands = self.operands.iter();
        let is_first_skipped = matches!(self.operation, Operation::Choice) && self.operands[1].value(variables) == 0.0;
        if is_first_skipped {
            operands.next();
        }
        let cause = operands.find(|operand| !operand.value(variables).is_finite());
        cause.map_or(self, |operand| operand.non_finite_cause(variables))
    }

    pub fn uses(&self, variable: Variable) -> bool {
        matches!(self.operation, Operation::Variable(own) if own == variable)
            || self.operands.iter().any(|operand| operand.uses(variable))
    }
}
