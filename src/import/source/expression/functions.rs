//! Evaluates calls to built-in functions and to functions that the source defines.

use super::super::Dialect::{self, Asar, Bass, C, Ca65, Tass64, Wla};
use super::super::defines::SUBSTITUTION_COST;
use super::super::limits::{Budget, Meter};
use super::super::text::{bracketed, excerpt, is_among, items, unquoted};
use super::super::value::{Outcome, Problem, Value};
use super::{Evaluator, MEMBER_COST};

/// A function whose body is one expression.
pub struct Function {
    pub parameters: String,
    pub body: String,
}

type Real = fn(f64) -> f64;

const REAL_FUNCTIONS: [(&str, Real); 15] = [
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin arcsin", f64::asin),
    ("acos arccos", f64::acos),
    ("atan arctan", f64::atan),
    ("sqrt", f64::sqrt),
    ("exp", f64::exp),
    ("log", f64::ln),
    ("log10", f64::log10),
    ("log2", f64::log2),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("rad", f64::to_radians),
    ("deg", f64::to_degrees),
];

pub fn constant(name: &str, dialect: Dialect) -> Option<Value> {
    match (dialect, name) {
        (Tass64, "pi") | (C, "M_PI") => Some(Value::Real(std::f64::consts::PI)),
        (Tass64 | C, "true" | "false") => Some(Value::truth(name == "true")),
        _ => None,
    }
}

impl Evaluator<'_> {
    /// Reads a call from just after its opening bracket.
    pub(super) fn call(&mut self, name: &str) -> Outcome {
        if let Some(value) = self.call_on_text(name)? {
            return Ok(value);
        }
        let arguments = self.list(")")?;
        let Some(function) = self.pass.functions.get(name) else {
            return Ok(self.result(built_in(name, &arguments, self)));
        };
        let size = function.parameters.len() * (1 + function.body.len() / 8) + function.body.len();
        if !self.pass.meter.spend(Budget::Expansion, size + SUBSTITUTION_COST)
            || items(&function.parameters).count() != arguments.len()
        {
            return Err(format!("{} is given the wrong number of arguments", excerpt(name)).into());
        }
        let arguments: Vec<_> = items(&function.parameters).map(str::trim).zip(arguments).collect();
        Ok(Evaluator { rest: &function.body, arguments: &arguments, ..*self }.evaluate_all())
    }

    /// Evaluates the functions that use their argument's text rather than its value, such as `defined`.
    fn call_on_text(&mut self, name: &str) -> Outcome<Option<Value>> {
        let is_blank_test = is_among(name, ".blank");
        if !is_blank_test && !is_among(name, "defined .defined .def") {
            return Ok(None);
        }
        let Some((argument, rest)) = self.rest.split_once(')') else { return self.unexpected() };
        self.rest = rest;
        let argument = unquoted(bracketed(argument, '{').map_or(argument, |(inner, _)| inner).trim());
        if is_blank_test {
            return Ok(Some(Value::truth(argument.is_empty())));
        }
        // An Asar define of unknown value is kept as a symbol, and may not have been defined at all.
        Ok(Some(match self.pass.symbols.get_earlier(&format!("!{argument}"), &self.pass.meter) {
            Some(unknown) if !self.pass.is_defined(argument) => unknown.clone(),
            _ => Value::truth(self.pass.is_defined(argument)),
        }))
    }
}

fn built_in(spelling: &str, arguments: &[Value], evaluator: &Evaluator) -> Outcome {
    let dialect = evaluator.pass.dialect;
    let name = spelling.to_ascii_lowercase();
    let name = if dialect == Ca65 { name.strip_prefix('.').unwrap_or("") } else { &name };
    let is_true = |value: &Value| value.float().map(|number| number != 0.0);
    match (dialect, name, arguments) {
        (Ca65 | Wla, "lobyte", [value]) => value.bytes(0, 1),
        (Ca65 | Wla, "hibyte", [value]) => value.bytes(1, 1),
        (Ca65 | Wla, "bankbyte", [value]) | (Ca65 | Wla, "bank", [value @ Value::Address(_)]) => value.bytes(2, 1),
        (Ca65 | Wla, "loword", [value]) => value.bytes(0, 2),
        (Ca65 | Wla, "hiword", [value]) | (Asar, "bank", [value]) => value.bytes(2, 2),
        (Asar | Bass, "pc", []) => Ok(Value::Address(evaluator.pass.output.here())),
        (Ca65, "strlen", [Value::Text(text)]) | (Tass64, "len", [Value::Text(text)]) => {
            Ok(Value::Int(text.len() as i64))
        }
        (Tass64, "len", [Value::List(members)]) | (Bass, "array.size", [Value::List(members)]) => {
            Ok(Value::Int(members.len() as i64))
        }
        (Tass64, "range", _) => range(arguments, &evaluator.pass.meter),
        (Asar, "select", [condition, yes, no]) => Ok(if is_true(condition)? { yes } else { no }.clone()),
        (Asar, "not", [value]) => Ok(Value::truth(!is_true(value)?)),
        (Asar | Ca65 | Wla | Tass64, "min" | "max", [first, others @ ..]) => {
            others.iter().try_fold(first.clone(), |best, other| {
                Ok(if (other.float()? < best.float()?) == (name == "min") { other.clone() } else { best })
            })
        }
        (C, ..) if let Some(value) = console_macro(spelling, arguments)? => Ok(Value::Int(value)),
        (Asar | Wla | Tass64 | C, _, [value]) if let Some(function) = unary_function(name, dialect) => {
            value.each(|member| function(member.float()?))
        }
        (Asar | Wla | Tass64, ..) if let Some(number) = numeric_function(name, arguments)? => Value::real(number),
        _ => Err(unknown(spelling)),
    }
}

fn unknown(name: &str) -> Problem {
    format!("the function {} is not known, or does not take these arguments", excerpt(name)).into()
}

fn unary_function(name: &str, dialect: Dialect) -> Option<impl Fn(f64) -> Outcome> {
    let (function, whole): (Real, bool) = match (dialect, name) {
        (Tass64, "int") => (f64::trunc, true),
        (_, "trunc") => (f64::trunc, false),
        (_, "round") => (f64::round, false),
        (_, "abs") => (f64::abs, true),
        (Tass64, "float") => (|number| number, false),
        (_, "sign") => (|number| if number == 0.0 { 0.0 } else { number.signum() }, true),
        _ => (REAL_FUNCTIONS.iter().find(|(names, _)| is_among(name, names))?.1, false),
    };
    Some(move |number| match function(number) {
        result if whole && result.fract() == 0.0 => Ok(Value::Int(result as i64)),
        result => Value::real(result),
    })
}

fn numeric_function(name: &str, arguments: &[Value]) -> Outcome<Option<f64>> {
    if !is_among(name, "clamp pow hypot atan2 round safediv equal notequal less lessequal greater greaterequal and or")
    {
        return Ok(None);
    }
    let numbers = arguments.iter().map(Value::float).collect::<Outcome<Vec<_>>>()?;
    let truth = |condition: bool| f64::from(u8::from(condition));
    Ok(Some(match (name, &numbers[..]) {
        ("clamp", &[value, low, high]) => value.min(high).max(low),
        ("pow", &[base, exponent]) => base.powf(exponent),
        ("hypot", &[x, y]) => x.hypot(y),
        ("atan2", &[y, x]) => y.atan2(x),
        ("round", &[value, places]) => (value * 10_f64.powf(places)).round() / 10_f64.powf(places),
        ("safediv", &[_, 0.0, fallback]) => fallback,
        ("safediv", &[dividend, divisor, _]) => dividend / divisor,
        ("equal", &[left, right]) => truth(left == right),
        ("notequal", &[left, right]) => truth(left != right),
        ("less", &[left, right]) => truth(left < right),
        ("lessequal", &[left, right]) => truth(left <= right),
        ("greater", &[left, right]) => truth(left > right),
        ("greaterequal", &[left, right]) => truth(left >= right),
        ("and", &[left, right]) => truth(left != 0.0 && right != 0.0),
        ("or", &[left, right]) => truth(left != 0.0 || right != 0.0),
        _ => return Ok(None),
    }))
}

/// Evaluates the colour and bit macros that the SNES, GBA and DS libraries share.
fn console_macro(name: &str, arguments: &[Value]) -> Outcome<Option<i64>> {
    let within = |value: &Value, end: i64| -> Outcome<i64> {
        let number = value.int()?;
        // The libraries disagree about components that are out of range, so reject those.
        (0..end)
            .contains(&number)
            .then_some(number)
            .ok_or_else(|| format!("{number} is out of range for {name}").into())
    };
    let colour = |components: &[Value], bits: i64| {
        components.iter().rev().try_fold(0, |colour, value| Ok(colour << 5 | within(value, 1 << bits)? >> (bits - 5)))
    };
    match (name, arguments) {
        ("RGB15" | "RGB5", [_, _, _]) => colour(arguments, 5).map(Some),
        ("RGB8", [_, _, _]) => colour(arguments, 8).map(Some),
        ("ARGB16", [alpha, _, _, _]) => Ok(Some(within(alpha, 2)? << 15 | colour(&arguments[1..], 5)?)),
        ("BIT", [bit]) => Ok(Some(1 << within(bit, 32)?)),
        _ => Ok(None),
    }
}

fn range(arguments: &[Value], meter: &Meter) -> Outcome {
    let (start, end, step) = match arguments {
        [end] => (0, end.int()?, 1),
        [start, end] => (start.int()?, end.int()?, 1),
        [start, end, step] if step.int()? != 0 => (start.int()?, end.int()?, step.int()?),
        _ => return Err(unknown("range")),
    };
    let numbers = std::iter::successors(Some(start), |number| number.checked_add(step));
    let numbers = numbers.take_while(|&number| if step > 0 { number < end } else { number > end });
    Value::list(numbers.take_while(|_| meter.spend(Budget::Expansion, MEMBER_COST)).map(Value::Int).collect())
}
