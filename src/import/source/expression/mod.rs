//! Evaluates expressions straight from their text, with each dialect's precedence.
//!
//! A value that cannot be had is carried along as [`Value::Unknown`], so `defined(x) && x` works. Only bad syntax
//! stops the reading.

mod arithmetic;
mod c_operands;
mod functions;
mod literals;
mod operators;

use super::Dialect;
use super::limits::Budget;
use super::pass::Pass;
use super::registers::{conventional, is_sa1_offset};
use super::text::{excerpt, is_among, split_name, starts_with_name};
use super::value::{Outcome, Value};
pub use c_operands::{convert, integer_type};
pub use functions::Function;
use operators::Prefix;

/// What one member of a list counts for, in bytes of expanded text.
pub const MEMBER_COST: usize = 16;

/// Until told otherwise, Asar works from left to right and drops the fraction at each step.
#[derive(Clone, Copy, Default)]
pub struct AsarMath {
    pub precedence: bool,
    pub fractions: bool,
}

impl Pass {
    pub fn evaluate(&self, text: &str) -> Value {
        Reader::new(self, text).whole()
    }

    /// Evaluates an operand of code, where undefined registers have their conventional addresses.
    pub fn evaluate_operand(&self, text: &str) -> Value {
        Reader { in_code: true, ..Reader::new(self, text) }.whole()
    }
}

struct Reader<'a> {
    pass: &'a Pass,
    rest: &'a str,
    depth: usize,
    /// The arguments of the function whose body this is.
    arguments: &'a [(&'a str, Value)],
    in_code: bool,
}

impl<'a> Reader<'a> {
    fn new(pass: &'a Pass, text: &'a str) -> Self {
        Self { pass, rest: text, depth: 0, arguments: &[], in_code: false }
    }

    fn whole(mut self) -> Value {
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

    /// Reads operators that bind at least as tightly as `floor`. All recursion comes through here.
    fn expression(&mut self, floor: u8) -> Outcome {
        self.depth += 1;
        if !self.pass.meter.allows_expression_depth(self.depth) {
            return self.unexpected();
        }
        let mut left = self.operand()?;
        while let Some((operator, level, rest)) = operators::binary(self.rest.trim_start(), self.pass) {
            if level < floor {
                break;
            }
            self.rest = rest;
            let right = self.expression(level + u8::from(!operator.groups_rightwards(self.pass.dialect)))?;
            left = self.result(arithmetic::apply(operator, &left, &right, self.pass));
        }
        if floor == 0 && self.take("?") {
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
            return Ok(Value::Address(self.pass.pinned_here.unwrap_or_else(|| self.pass.output.here())));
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
        // Naming a long list is brief, but whatever is then done with it is not.
        self.pass.meter.spend(Budget::Expansion, value.members().len() / 4);
        Ok(value)
    }

    /// The rest of Asar's `name[index].field`.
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
            // Long lists are paid for as they grow, before they can fill memory.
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
                let address = conventional(name.trim_start_matches('!')).map(|(address, _)| address);
                address.or(is_sa1_offset(name).then_some(0)).map(|address| Value::Int(address.into()))
            }),
            _ => None,
        };
        fallback.unwrap_or(value)
    }
}
