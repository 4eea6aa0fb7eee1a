//! The operators, functions and constants of formulas, with Python's arithmetic. An undefined result is NaN.

use std::f64::consts;

use Function::{Binary, Unary, Variadic};

#[derive(Debug, Clone, Copy)]
pub enum Function {
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    /// Takes two values or more, and is applied from left to right.
    Variadic(fn(f64, f64) -> f64),
}

impl Function {
    pub fn takes(self, count: usize) -> bool {
        match self {
            Unary(_) => count == 1,
            Binary(_) => count == 2,
            Variadic(_) => count >= 2,
        }
    }

    pub fn takes_text(self) -> &'static str {
        match self {
            Unary(_) => "one value",
            Binary(_) => "two values",
            Variadic(_) => "two values or more",
        }
    }
}

pub type Comparison = fn(&f64, &f64) -> bool;

/// Operator precedence, from lowest to highest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Anything,
    /// `a min b` and `a max b`. They are not Python, but saved projects use them.
    Extreme,
    Choice,
    Or,
    And,
    Not,
    Comparison,
    BitOr,
    BitAnd,
    Shift,
    Sum,
    Product,
    Sign,
    Power,
}

pub const COMPARISONS: [(&str, Comparison); 6] =
    [("<", f64::lt), ("<=", f64::le), (">", f64::gt), (">=", f64::ge), ("==", f64::eq), ("!=", f64::ne)];

pub const PREFIXES: [(&str, Precedence, Function); 4] = [
    ("-", Precedence::Sign, Unary(|value| -value)),
    ("+", Precedence::Sign, Unary(|value| value)),
    ("~", Precedence::Sign, Unary(|value| on_bits(value, 0.0, |bits, _| !bits))),
    ("not", Precedence::Not, Unary(|value| (value == 0.0).into())),
];

pub const INFIXES: [(&str, Precedence, Function); 14] = [
    ("min", Precedence::Extreme, Binary(f64::min)),
    ("max", Precedence::Extreme, Binary(f64::max)),
    ("|", Precedence::BitOr, Binary(|left, right| on_bits(left, right, |left, right| left | right))),
    ("&", Precedence::BitAnd, Binary(|left, right| on_bits(left, right, |left, right| left & right))),
    ("<<", Precedence::Shift, Binary(|value, places| value * shift_factor(value, places))),
    (">>", Precedence::Shift, Binary(|value, places| (value / shift_factor(value, places)).floor())),
    ("+", Precedence::Sum, Binary(|left, right| left + right)),
    ("-", Precedence::Sum, Binary(|left, right| left - right)),
    ("*", Precedence::Product, Binary(|left, right| left * right)),
    ("/", Precedence::Product, Binary(|left, right| left / right)),
    ("//", Precedence::Product, Binary(|left, right| ((left - remainder(left, right)) / right).round())),
    ("%", Precedence::Product, Binary(remainder)),
    ("^", Precedence::Power, Binary(f64::powf)),
    ("**", Precedence::Power, Binary(f64::powf)),
];

/// The named functions. A name is listed twice if it takes either one argument or two.
pub const FUNCTIONS: [(&str, Function); 31] = [
    ("sin", Unary(f64::sin)),
    ("cos", Unary(f64::cos)),
    ("tan", Unary(f64::tan)),
    ("asin", Unary(f64::asin)),
    ("acos", Unary(f64::acos)),
    ("atan", Unary(f64::atan)),
    ("atan2", Binary(f64::atan2)),
    ("tanh", Unary(f64::tanh)),
    ("hypot", Variadic(f64::hypot)),
    ("radians", Unary(f64::to_radians)),
    ("degrees", Unary(f64::to_degrees)),
    ("abs", Unary(f64::abs)),
    ("sign", Unary(|value| f64::from(i8::from(value > 0.0) - i8::from(value < 0.0)))),
    ("floor", Unary(f64::floor)),
    ("ceil", Unary(f64::ceil)),
    ("int", Unary(f64::trunc)),
    ("trunc", Unary(f64::trunc)),
    ("round", Unary(f64::round_ties_even)),
    ("round", Binary(round_to_places)),
    ("sqrt", Unary(f64::sqrt)),
    ("pow", Binary(f64::powf)),
    ("exp", Unary(f64::exp)),
    ("ln", Unary(f64::ln)),
    ("log", Unary(f64::ln)),
    ("log", Binary(f64::log)),
    ("log2", Unary(f64::log2)),
    ("log10", Unary(f64::log10)),
    ("fmod", Binary(|left, right| left % right)),
    ("copysign", Binary(f64::copysign)),
    ("min", Variadic(f64::min)),
    ("max", Variadic(f64::max)),
];

pub const CONSTANTS: [(&str, f64); 5] =
    [("pi", consts::PI), ("tau", consts::TAU), ("e", consts::E), ("true", 1.0), ("false", 0.0)];

/// Python's remainder has the sign of the divisor.
fn remainder(dividend: f64, divisor: f64) -> f64 {
    let rest = dividend % divisor;
    if rest != 0.0 && (rest < 0.0) != (divisor < 0.0) { rest + divisor } else { rest }
}

/// Rounds by formatting, which uses the number's exact value as Python does. Scaling by a power of ten would round
/// twice.
fn round_to_places(value: f64, places: f64) -> f64 {
    if places.fract() != 0.0 {
        f64::NAN
    } else if places < 0.0 {
        let step = 10_f64.powf(-places);
        (value / step).round_ties_even() * step
    } else {
        format!("{value:.0$}", (places as usize).min(400)).parse().unwrap_or(f64::NAN)
    }
}

fn on_bits(left: f64, right: f64, apply: fn(i64, i64) -> i64) -> f64 {
    let is_whole = |value: f64| value as i64 as f64 == value;
    if is_whole(left) && is_whole(right) { apply(left as i64, right as i64) as f64 } else { f64::NAN }
}

fn shift_factor(value: f64, places: f64) -> f64 {
    if value.fract() == 0.0 && places.fract() == 0.0 && places >= 0.0 { places.min(1023.0).exp2() } else { f64::NAN }
}
