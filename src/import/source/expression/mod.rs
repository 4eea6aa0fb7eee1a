//! Evaluates expressions directly from their text, with each dialect's operator precedence.
//!
//! This file is a precedence-climbing parser that computes as it reads, with no syntax tree. `operators` has each
//! dialect's spellings and precedence, and `arithmetic` computes the results. `literals`, `functions` and `c_operands`
//! read the operands.
//!
//! A value that cannot be computed is carried along as [`Value::Unknown`], so that `defined(x) && x` works. Only a
//! syntax error or a limit stops the evaluation.

mod arithmetic;
mod c_operands;
mod functions;
mod literals;
mod operators;

use super::Dialect;
use super::limits::Budget;
use super::pass::Pass;
use super::registers::{is_sa1_offset, standard_register};
use super::text::{excerpt, is_among, split_name, starts_with_name};
use super::value::{Outcome, Value};
pub use c_operands::{convert, integer_type};
pub use functions::Function;
use operators::Prefix;

/// The charge for one member of a list, in bytes of expanded text.
pub const MEMBER_COST: usize = 16;

/// Asar's `math` settings. By default Asar evaluates from left to right, and drops the fraction at each step.
#[derive(Clone, Copy, Default)]
pub struct AsarMath {
    pub precedence: bool,
    pub fractions: bool,
}

impl Pass {
    pub fn evaluate(&self, text: &str) -> Value {
        Evaluator::new(self, text).evaluate_all()
    }

    /// Evaluates an instruction's operand, in which an undefined register name has its standard address.
    pub fn evaluate_operand(&self, text: &str) -> Value {
        Evaluator { in_code: true, ..Evaluator::new(self, text) }.evaluate_all()
    }
}

struct Evaluator<'a> {
    pass: &'a Pass,
    rest: &'a str,
    depth: usize,
    /// The argument values, when evaluating a function's body.
    arguments: &'a [(&'a str, Value)],
    /// Whether the text is an instruction's operand; see [`Pass::evaluate_operand`].
    in_code: bool,
}

impl<'a> Evaluator<'a> {
    fn new(pass: &'a Pass, text: &'a str) -> Self {
        Self { pass, rest: text, depth: 0, arguments: &[], in_code: false }
    }

    fn evaluate_all(mut self) -> Value {
        let outcome = self.expression(0).and_then(|value| match self.rest.trim() {
            "" => Ok(value),
            _ => self.unexpected(),
        });
        self.pass.or_unknown(outcome)
    }

    fn unexpected<T>(&self) -> Outcome<T> {
        Err(match self.rest.trim() {
            "" => "an expression ends too soon".into(),
            rest => format!("cannot read {} in an expression", excerpt(rest)).into(),
        })
    }

    fn take(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Outcome<()> {
        if self.take(token) { Ok(()) } else { self.unexpected() }
    }

    /// Evaluates an expression whose operators bind at least as tightly as `min_level`. All recursion passes through
    /// here, so this is where depth is limited.
    fn expression(&mut self, min_level: u8) -> Outcome {
        self.depth += 1;
        if !self.pass.meter.allows_expression_depth(self.depth) {
            return self.unexpected();
        }
        let mut left = self.operand()?;
        while let Some((operator, level, rest)) = operators::binary(self.rest.trim_start(), self.pass) {
            if level < min_level {
                break;
            }
            self.rest = rest;
            let right = self.expression(level + u8::from(!operator.is_right_associative(self.pass.dialect)))?;
            left = self.result(arithmetic::apply(operator, &left, &right, self.pass));
        }
        if min_level == 0 && self.take("?") {
            let if_true = self.expression(0)?;
            self.expect(":")?;
            let if_false = self.expression(0)?;
            left = self.result(left.float().map(|condition| if condition == 0.0 { if_false } else { if_true }));
        }
        self.depth -= 1;
        Ok(left)
    }

    fn result(&self, outcome: Outcome) -> Value {
        match self.pass.or_unknown(outcome) {
            Value::Real(number) if self.pass.dialect == Dialect::Asar && !self.pass.asar_math.fractions => {
                Value::Real(number.trunc())
            }
            Value::List(members) => {
                self.pass.meter.spend(Budget::Expansion, MEMBER_COST * members.len());
                Value::List(members)
            }
            value => value,
        }
    }

    fn operand(&mut self) -> Outcome {
        self.rest = self.rest.trim_start();
        let dialect = self.pass.dialect;
        if let Some((value, rest)) = literals::read(self.rest, self.pass)? {
            self.rest = rest;
            return Ok(self.result(Ok(value)));
        }
        if let Some((prefix, level, rest)) = operators::prefix(self.rest, dialect) {
            self.rest = rest;
            let value = self.expression(level)?;
            return Ok(self.result(value.each(|value| Prefix::apply(prefix, value, dialect))));
        }
        if dialect == Dialect::C
            && let Some(value) = self.c_operand()?
        {
            return Ok(value);
        }
        let mut value = self.primary()?;
        while self.take("[") {
            let index = self.expression(0)?;
            self.expect("]")?;
            value = self.pass.or_unknown(arithmetic::member(&value, &index, dialect));
        }
        Ok(value)
    }

    fn primary(&mut self) -> Outcome {
        let dialect = self.pass.dialect;
        if self.take("(") {
            let mut members = self.list(")")?;
            return match members.len() {
                1 => Ok(members.swap_remove(0)),
                _ if dialect == Dialect::Tass64 => Ok(self.result(Value::list(members))),
                _ => Err("brackets must hold one value".into()),
            };
        }
        if dialect == Dialect::Tass64 && self.take("[") {
            let members = self.list("]")?;
            return Ok(self.result(Value::list(members)));
        }
        if matches!(dialect, Dialect::Ca65 | Dialect::Tass64) && self.take("*") {
            return Ok(Value::Address(self.pass.directive_start.unwrap_or_else(|| self.pass.output.here())));
        }
        let name = self.name()?;
        if dialect != Dialect::C && is_among(name, "sizeof .sizeof") && self.take("(") {
            let measured = self.name()?;
            return self.expect(")").map(|()| self.symbol(&format!("{measured}.sizeof")));
        } else if self.take("(") {
            return self.call(name);
        } else if dialect == Dialect::Asar && self.take("[") {
            return self.struct_element(name);
        }
        let value = self.symbol(name);
        // A list's name is short, but the work done with the list grows with its length.
        self.pass.meter.spend(Budget::Expansion, value.members().len() / 4);
        Ok(value)
    }

    /// Reads Asar's `name[index].field`, from just after the `[`.
    fn struct_element(&mut self, name: &str) -> Outcome {
        let index = self.expression(0)?;
        self.expect("]")?;
        let field = if self.rest.starts_with('.') { self.name()? } else { "" };
        let [start, size] = [field, ".sizeof"].map(|ending| self.symbol(&format!("{name}{ending}")).int());
        let address = || Ok(Value::Int(start?.saturating_add(index.int()?.saturating_mul(size?))));
        Ok(self.pass.or_unknown(address()))
    }

    /// Reads values up to and including the closing bracket.
    fn list(&mut self, closing: &str) -> Outcome<Vec<Value>> {
        let mut members = Vec::new();
        while !self.take(closing) {
            members.push(self.expression(0)?);
            // Charge for a long list as it grows, before it can fill memory.
            self.pass.meter.spend(Budget::Expansion, if members.len() > 4 { MEMBER_COST } else { 0 });
            if !self.take(",") {
                self.expect(closing)?;
                break;
            }
        }
        Ok(members)
    }

    fn name(&mut self) -> Outcome<&'a str> {
        let text = self.rest.trim_start();
        let (marks, inner): (&[char], &[u8]) = match self.pass.dialect {
            Dialect::Asar => (&['!', '?', '.'], b"."),
            Dialect::Ca65 => (&['@', '.', ':'], b""),
            Dialect::Wla => (&['@'], b".@"),
            Dialect::Bass => (&['{'], b".}"),
            Dialect::Tass64 => (&[], b"."),
            Dialect::C => (&[':'], b"."),
        };
        let bare = text.trim_start_matches(marks);
        if !starts_with_name(bare) && (bare.len() == text.len() || split_name(bare, b"").0.is_empty()) {
            return self.unexpected();
        }
        self.rest = split_name(bare, inner).1;
        while let Some(member) = self.rest.strip_prefix("::") {
            self.rest = split_name(member, inner).1;
        }
        Ok(text[..text.len() - self.rest.len()].trim_matches(['{', '}']))
    }

    fn symbol(&self, name: &str) -> Value {
        if let Some((_, value)) = self.arguments.iter().find(|(parameter, _)| *parameter == name) {
            return value.clone();
        }
        let value = self.pass.symbol(name);
        let fallback = match value {
            Value::Unknown(_) => functions::constant(name, self.pass.dialect).or_else(|| {
                if !self.in_code {
                    return None;
                }
                let address = standard_register(name.trim_start_matches('!')).map(|(address, _)| address);
                address.or(is_sa1_offset(name).then_some(0)).map(|address| Value::Int(address.into()))
            }),
            _ => None,
        };
        fallback.unwrap_or(value)
    }
}
