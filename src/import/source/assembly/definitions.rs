//! Statements that define constants, variables, text defines and functions.

use super::super::Dialect;
use super::super::defines::number_literal;
use super::super::expression::{Function, MEMBER_COST};
use super::super::limits::Budget;
use super::super::symbols::Binding;
use super::super::text::{bracketed, is_among, split_name, split_word, unquoted};
use super::super::value::Value;
use super::Assembler;

const ASSIGNMENTS: [&str; 14] = ["=", ":=", "::=", ":?=", "#=", "?=", "+=", "-=", "*=", "/=", "|=", "&=", "<<=", ">>="];

/// Splits `name = value`, or any other form of assignment, into its name, operator and value.
pub fn split_assignment(text: &str) -> Option<(&str, &str, &str)> {
    let text = text.trim_start();
    let (tail, rest) = split_name(text.trim_start_matches(':'), b".@?!{}");
    let name = &text[..text.len() - rest.len()];
    let rest = rest.trim_start();
    let (word, _) = split_name(rest, b".");
    let operator = match word {
        "" => ASSIGNMENTS.into_iter().find(|operator| rest.starts_with(operator))?,
        _ => is_among(word, "equ .equ .set .var").then_some(word)?,
    };
    tail.starts_with(|first: char| !first.is_ascii_digit()).then(|| (name, operator, rest[operator.len()..].trim()))
}

/// Splits `name = value`, `name value` or old bass's `name(value)` into its name and value.
fn split_declaration(text: &str) -> (&str, &str) {
    let (name, rest) = split_word(text);
    match bracketed(rest, '(') {
        Some((inner, "")) => (name, inner),
        _ => (name, rest.strip_prefix(['=', ',']).unwrap_or(rest).trim()),
    }
}

impl Assembler<'_> {
    /// Runs `text` if it is an assignment, and returns whether it was.
    pub(super) fn assignment(&mut self, text: &str) -> bool {
        let Some((name, operator, value)) = split_assignment(text) else { return false };
        let is_constant = match self.pass.dialect {
            Dialect::Bass => false,
            Dialect::Ca65 => !is_among(operator, ".set"),
            _ => is_among(operator, "= equ .equ"),
        };
        if operator == ":?=" {
            if !self.pass.is_defined(name) {
                self.pass.define(name, Binding::Variable, self.value(value));
            }
        } else if is_constant {
            self.pass.define(name, Binding::Constant, self.value(value));
        } else if self.pass.dialect == Dialect::Bass || !is_among(operator, ":= .set .var") {
            self.set_variable(text);
        } else {
            self.pass.define(name, Binding::Variable, self.value(value));
        }
        true
    }

    /// Runs `name = value` or `name += value` on the nearest variable of that name.
    pub(super) fn set_variable(&mut self, text: &str) -> bool {
        let Some((name, operator, value)) = split_assignment(text) else { return false };
        let value = match operator.strip_suffix('=').filter(|arithmetic| !matches!(*arithmetic, "" | ":" | "::")) {
            Some(arithmetic) => self.pass.evaluate(&format!("{name}{arithmetic}({value})")),
            None => self.value(value),
        };
        self.pass.assign(name, value);
        true
    }

    /// bass's `constant` and `variable`, and WLA-DX's `.define` and `.redefine`.
    pub(super) fn declare(&mut self, text: &str, binding: Binding) {
        let (name, value) = split_declaration(text);
        let mut values = self.values(value.strip_suffix(" EXPORT").or(value.strip_suffix(" export")).unwrap_or(value));
        let value = match values.len() {
            0 => Value::Int(0),
            1 => values.swap_remove(0),
            _ => self.pass.or_unknown(Value::list(values)),
        };
        self.pass.define(name, binding, value);
    }

    fn values(&self, text: &str) -> Vec<Value> {
        let affordable =
            |&(index, _): &(usize, &str)| index == 0 || self.pass.meter.spend(Budget::Expansion, MEMBER_COST);
        self.operands(text).enumerate().take_while(affordable).map(|(_, item)| self.value(item)).collect()
    }

    /// bass's `array[size] name = values`.
    pub(super) fn declare_array(&mut self, text: &str) {
        let Some((size, declaration)) = bracketed(text, '[') else { return };
        let (name, values) = split_declaration(declaration);
        let values = self.values(values);
        let array = self.pass.evaluate(size).int().and_then(|size| match size == values.len() as i64 {
            true => Value::list(values),
            false => Err("only arrays that are given all their values are supported".into()),
        });
        self.pass.define(name, Binding::Variable, self.pass.or_unknown(array));
    }

    /// Declares a function from `name(a, b) = body`. The `=` is optional.
    pub(super) fn declare_function(&mut self, text: &str) {
        let (name, rest) = split_word(text);
        if let Some((parameters, body)) = bracketed(rest, '(') {
            self.add_function(name, parameters, body.trim_start().trim_start_matches('='));
        }
    }

    pub(super) fn add_function(&mut self, name: &str, parameters: &str, body: &str) {
        if self.pass.unknown_condition.is_none() && self.pass.meter.spend(Budget::Symbols, 1) {
            self.pass.functions.insert(name.to_owned(), Function { parameters: parameters.into(), body: body.into() });
        }
    }

    /// Runs `text` if it sets an Asar define, and returns whether it did.
    pub(super) fn asar_define(&mut self, text: &str) -> bool {
        // A define can expand to a statement that sets another define.
        let held = text.trim().strip_prefix('!').and_then(|name| self.pass.defines.table.get(name));
        let held = held
            .filter(|define| self.pass.meter.spend(Budget::Expansion, define.body.len()))
            .map(|define| define.body.clone());
        let text = held.as_deref().unwrap_or(text);
        let Some((name, operator, value)) = split_assignment(text) else { return false };
        let Some(name) = name.strip_prefix('!') else { return false };
        let defines = &self.pass.defines;
        let meter = &self.pass.meter;
        let name =
            defines.expand(name.strip_prefix('{').and_then(|name| name.strip_suffix('}')).unwrap_or(name), meter);
        let old = defines.table.get(&name).map(|define| define.body.as_str());
        let value = unquoted(value);
        match (operator, old) {
            ("?=", Some(_)) => {}
            ("+=", _) => {
                let joined = [old.unwrap_or(&format!("!{name}")), value].concat();
                meter.spend(Budget::Expansion, joined.len());
                self.set_define(&name, &joined);
            }
            (":=", _) => self.set_define(&name, &defines.expand(value, meter)),
            ("#=", _) => self.set_define_to_value(&name, &defines.expand(value, meter)),
            _ => self.set_define(&name, value),
        }
        true
    }

    /// bass's `define` and `evaluate`.
    pub(super) fn text_define(&mut self, text: &str, evaluates: bool) {
        let (name, value) = split_declaration(text);
        if evaluates { self.set_define_to_value(name, value) } else { self.set_define(name, value) }
    }

    fn set_define_to_value(&mut self, name: &str, expression: &str) {
        match self.pass.evaluate(expression) {
            Value::Int(number) => self.set_define(name, &number.to_string()),
            Value::Real(number) => self.set_define(name, &number.to_string()),
            other => self.set_opaque_define(name, other),
        }
    }

    pub(super) fn set_define(&mut self, name: &str, body: &str) {
        match (&self.pass.unknown_condition, self.calls.last_mut()) {
            (Some(fault), _) => self.set_opaque_define(name, Value::Unknown(fault.clone())),
            (None, Some(call)) if self.pass.dialect == Dialect::Bass => {
                drop(call.named.insert(name.into(), body.into()))
            }
            (None, _) => self.pass.defines.set(name, body, &self.pass.meter),
        }
    }

    /// Stores a define whose value cannot be written as text. Its name stays unexpanded, and the expression evaluator
    /// finds it as a symbol.
    fn set_opaque_define(&mut self, name: &str, value: Value) {
        self.pass.defines.table.remove(name);
        if let Some(call) = self.calls.last_mut().filter(|_| self.pass.dialect == Dialect::Bass) {
            call.named.remove(name);
        }
        match self.pass.supplied(name) {
            Some(number) => self.pass.defines.set(name, &number_literal(number), &self.pass.meter),
            None if self.pass.dialect == Dialect::Asar => self.pass.assign(&format!("!{name}"), value),
            None => self.pass.assign(name, value),
        }
    }
}
