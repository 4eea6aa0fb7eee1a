//! The directives that emit bytes.

use super::super::Dialect;
use super::super::limits::Budget;
use super::super::output::Fit;
use super::super::text::{is_name_byte, items, line_breaks, outer_bytes};
use super::super::value::{Outcome, Problem, Value};
use super::Assembler;
use super::directives::Directive;

/// Splits off the first operand in WLA-DX, where a space alone can separate operands.
fn split_spaced(text: &str) -> (&str, &str) {
    let bytes = text.as_bytes();
    let is_boundary = |&(index, byte): &(usize, u8)| {
        let ends_operand = |byte| is_name_byte(byte) || b")\"'".contains(&byte);
        let starts_operand = |&byte: &u8| is_name_byte(byte) || b"($%\"'".contains(&byte);
        byte.is_ascii_whitespace()
            && index > 0
            && ends_operand(bytes[index - 1])
            && bytes[index..].trim_ascii_start().first().is_some_and(starts_operand)
    };
    text.split_at(outer_bytes(text).find(is_boundary).map_or(text.len(), |(index, _)| index))
}

impl Assembler<'_> {
    pub(super) fn operands<'t>(&self, text: &'t str) -> impl Iterator<Item = &'t str> + use<'t> {
        let spaced = self.pass.dialect == Dialect::Wla;
        items(text).flat_map(move |item| {
            let mut rest = Some(item);
            std::iter::from_fn(move || {
                let (operand, after) = if spaced { split_spaced(rest?) } else { (rest?, "") };
                rest = Some(after).filter(|after| !after.is_empty());
                Some(operand)
            })
        })
    }

    pub(super) fn value(&self, text: &str) -> Value {
        match text.trim() {
            // `?` is an uninitialised value, which 64tass writes as zero between other data.
            "?" if self.pass.dialect == Dialect::Tass64 => Value::Int(0),
            _ => self.anonymous_reference(text).unwrap_or_else(|| self.pass.evaluate(text)),
        }
    }

    pub(super) fn data(&mut self, directive: Directive, operand: &str) {
        self.pass.directive_start = (self.pass.dialect == Dialect::Tass64).then(|| self.pass.output.here());
        let outcome = match (&self.pass.unknown_condition, directive) {
            (_, Directive::Fill(width, _)) if self.is_reserving() && self.operands(operand).count() == 1 => {
                self.reserve(operand, width.into())
            }
            (Some(fault), _) => Err(Problem::Earlier(fault.clone())),
            (None, Directive::Fill(width, fit)) => self.fill(width, fit, operand),
            (None, Directive::Wave(width, function)) => self.wave(width, function, operand),
            (None, _) => self.list(directive, operand),
        };
        self.pass.directive_start = None;
        if let Err(problem) = outcome {
            self.pass.gap(problem);
        }
    }

    fn list(&mut self, directive: Directive, operand: &str) -> Outcome<()> {
        if operand.is_empty() {
            return Err("the directive has no values".into());
        }
        for item in self.operands(operand) {
            let (space, text) = item.split_at(item.len() - item.trim_start().len());
            self.pass.meter.line.update(|line| line + line_breaks(space));
            for value in self.value(text).members() {
                self.item(directive, value)?;
            }
            self.pass.meter.line.update(|line| line + line_breaks(text));
            if !self.pass.meter.is_running() {
                break;
            }
        }
        if let Directive::ZeroTerminated = directive {
            self.pass.emit(&Value::Int(0), 1, Fit::Wrap);
        }
        Ok(())
    }

    fn item(&mut self, directive: Directive, value: &Value) -> Outcome<()> {
        let (width, fit) = if let Directive::Data(width, fit) = directive { (width, fit) } else { (1, Fit::Unsigned) };
        match (directive, value) {
            (Directive::ByteOfEach(index), _) => self.pass.emit(&self.pass.or_unknown(value.bytes(index, 1)), 1, fit),
            (Directive::BigEndianWords, _) => {
                [1, 0].into_iter().try_for_each(|index| self.item(Directive::ByteOfEach(index), value))?
            }
            _ if !self.pass.meter.is_running() => {}
            (_, Value::Text(_)) if width > 1 && fit != Fit::Wrap => return Err("a string is not supported here".into()),
            (_, Value::Text(text)) => {
                for byte in text.bytes() {
                    self.pass.emit(&Value::Int(byte.into()), width, fit);
                }
            }
            (_, Value::Real(number)) if self.pass.dialect == Dialect::Tass64 => {
                self.pass.emit(&Value::Real(number.floor()), width, fit);
            }
            _ => self.pass.emit(value, width, if self.forces_range { Fit::Wrap } else { fit }),
        }
        Ok(())
    }

    pub(super) fn set_filler(&mut self, width: u8, operand: &str) {
        let value = self.pass.unknown_condition.clone().map_or_else(|| self.value(operand), Value::Unknown);
        self.filler = (0..width).map(|index| self.pass.or_unknown(value.bytes(index, 1))).collect();
    }

    pub(super) fn count(&self, text: Option<&str>) -> Outcome<usize> {
        let count = self.pass.evaluate(text.unwrap_or("")).int()?;
        usize::try_from(count).map_err(|_| format!("the count {count} is negative").into())
    }

    fn fill(&mut self, width: u8, fit: Fit, operand: &str) -> Outcome<()> {
        let mut operands = self.operands(operand);
        let count = self.count(operands.next())?;
        let pattern =
            operands.next().map_or_else(|| Value::List(self.filler.as_slice().into()), |text| self.value(text));
        for value in pattern.members().iter().cycle().take(count) {
            self.pass.emit(value, width, fit);
            if !self.pass.meter.is_running() {
                break;
            }
        }
        Ok(())
    }

    /// Emits a WLA-DX sine or cosine table. The operands are the first angle in degrees, the number of further angles,
    /// the step, a factor and an offset.
    fn wave(&mut self, width: u8, function: fn(f64) -> f64, operand: &str) -> Outcome<()> {
        let [start, further, step, factor, offset] = self.operands(operand).take(6).collect::<Vec<_>>()[..] else {
            return Err("a sine or cosine table needs five values".into());
        };
        let number = |text| self.pass.evaluate(text).float();
        let mut angle = number(start)?;
        let step = number(step)?;
        let factor = number(factor)?;
        let offset = number(offset)?;
        for _ in 0..=self.count(Some(further))? {
            if !self.pass.meter.spend(Budget::Iterations, 1) {
                break;
            }
            let value = function(std::f64::consts::PI * angle / 180.0) * factor + offset;
            self.pass.emit(&Value::real(value)?, width, Fit::SignedOrUnsigned);
            angle += step;
        }
        Ok(())
    }
}
