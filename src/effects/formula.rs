//! Any register, as an expression of the line and the frame.

use std::sync::{Arc, OnceLock};

use exmex::{BinOp, Express, FlatEx, MakeOperators, Operator};
use serde::{Deserialize, Serialize};

use super::curve::Destination;
use super::{Generator, LineValues, Outcome, Parameter, SceneState};
use crate::files::text::quoted;
use crate::hardware::Console;

const MAX_LETTERS: usize = 500;
const VARIABLES: [&str; 4] = ["line", "frame", "t", "height"];

pub const HELP: &str = "line is the row, frame counts from 0, t runs from 0 to 1 over the loop, and height is the number of rows. \
    There are + - * / % ^ < >, sin cos tan abs sign floor ceil round sqrt exp ln, min(a, b), max(a, b), pi and tau. \
    A comparison gives 1 or 0.";

#[derive(Debug, Clone)]
struct Operators;

impl MakeOperators<f64> for Operators {
    fn make<'a>() -> Vec<Operator<'a, f64>> {
        let binary = |apply: fn(f64, f64) -> f64, prio: i64| BinOp { apply, prio, is_commutative: false };
        let functions = [
            ("sin", f64::sin as fn(f64) -> f64),
            ("cos", f64::cos),
            ("tan", f64::tan),
            ("abs", f64::abs),
            ("sign", |value| f64::from(i8::from(value > 0.0) - i8::from(value < 0.0))),
            ("floor", f64::floor),
            ("ceil", f64::ceil),
            ("round", f64::round),
            ("sqrt", f64::sqrt),
            ("exp", f64::exp),
            ("ln", f64::ln),
        ];
        let others = [
            Operator::make_bin("^", binary(f64::powf, 4)),
            Operator::make_bin("*", binary(|left, right| left * right, 3)),
            Operator::make_bin("/", binary(|left, right| left / right, 3)),
            Operator::make_bin("%", binary(f64::rem_euclid, 3)),
            Operator::make_bin_unary("+", binary(|left, right| left + right, 2), |value| value),
            Operator::make_bin_unary("-", binary(|left, right| left - right, 2), |value| -value),
            Operator::make_bin("<", binary(|left, right| u8::from(left < right).into(), 1)),
            Operator::make_bin(">", binary(|left, right| u8::from(left > right).into(), 1)),
            Operator::make_bin("min", binary(f64::min, 0)),
            Operator::make_bin("max", binary(f64::max, 0)),
            Operator::make_constant("pi", std::f64::consts::PI),
            Operator::make_constant("tau", std::f64::consts::TAU),
        ];
        functions.into_iter().map(|(name, apply)| Operator::make_unary(name, apply)).chain(others).collect()
    }
}

#[derive(Debug)]
struct Parsed {
    tree: FlatEx<f64, Operators>,
    /// For each of the tree's variables, which of ours it is.
    variables: Vec<usize>,
}

/// Text that is parsed once, however often it is cloned.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Expression {
    text: String,
    parsed: Arc<OnceLock<Result<Parsed, String>>>,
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
    fn parsed(&self) -> Result<&Parsed, String> {
        self.parsed.get_or_init(|| parse(&self.text)).as_ref().map_err(String::clone)
    }
}

fn parse(text: &str) -> Result<Parsed, String> {
    if text.len() > MAX_LETTERS {
        return Err(format!("a formula can have at most {MAX_LETTERS} characters"));
    }
    let text = text.to_ascii_lowercase().replace(char::is_whitespace, " ");
    let known =
        |word: &str| VARIABLES.contains(&word) || Operators::make().iter().any(|operator| operator.repr() == word);
    if let Some(word) = text.split(|letter: char| !letter.is_alphabetic()).find(|word| !word.is_empty() && !known(word))
    {
        return Err(format!("{} is not known; the variables are {}", quoted(word), VARIABLES.join(", ")));
    }
    let cannot_be_read = "the formula cannot be read; check its brackets, and that every operator has its numbers";
    if !is_well_formed(&text) {
        return Err(cannot_be_read.to_owned());
    }
    let tree = FlatEx::<f64, Operators>::parse(&with_usual_negation(&text)).map_err(|_| cannot_be_read)?;
    let index_of = |name: &String| {
        VARIABLES.iter().position(|known| known == name).ok_or_else(|| format!("{} is not known", quoted(name)))
    };
    Ok(Parsed { variables: tree.var_names().iter().map(index_of).collect::<Result<_, _>>()?, tree })
}

/// The expression library takes `-x^2` for `(-x)^2`. A factor of -1 in place of the sign gives what people mean.
fn with_usual_negation(text: &str) -> String {
    let is_sign =
        |index: usize| text[..index].trim_end().chars().next_back().is_none_or(|before| "(,+-*<>".contains(before));
    text.char_indices()
        .map(|(index, letter)| if letter == '-' && is_sign(index) { "(0-1)*".to_owned() } else { letter.to_string() })
        .collect()
}

/// Brackets match, and a comma stands only where the expression library expects one: once in `min(..)` or `max(..)`.
fn is_well_formed(text: &str) -> bool {
    let mut commas_allowed = Vec::new();
    text.char_indices().all(|(index, letter)| match letter {
        '(' => {
            commas_allowed.push(["min", "max"].iter().any(|name| text[..index].trim_end().ends_with(name)));
            true
        }
        ')' => commas_allowed.pop().is_some(),
        ',' => commas_allowed.last_mut().is_some_and(std::mem::take),
        _ => letter.is_ascii(),
    }) && commas_allowed.is_empty()
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Formula {
    pub destination: Destination,
    pub expression: Expression,
}

impl Formula {
    pub fn starter(console: Console) -> Self {
        Self {
            destination: Destination::starter(console),
            expression: "line / 16 * sin(line / 12 + t * tau)".to_owned().into(),
        }
    }
}

impl Generator for Formula {
    fn prepare(&self, scene: &mut SceneState) -> Outcome {
        scene.make_visible(&self.destination.register)
    }

    fn paint(&self, lines: &mut LineValues<'_>) -> Outcome {
        let parsed = self.expression.parsed()?;
        let frame = lines.frame;
        let mut ours = [0.0, frame.into(), f64::from(frame) / f64::from(lines.scene.loop_length), lines.height as f64];
        let mut arguments = vec![0.0; parsed.variables.len()];
        self.destination.paint(lines, |row| {
            ours[0] = row as f64;
            for (argument, &variable) in arguments.iter_mut().zip(&parsed.variables) {
                *argument = ours[variable];
            }
            let number = parsed.tree.eval(&arguments).ok().filter(|number| number.is_finite());
            number.ok_or_else(|| {
                format!("the formula has no value on line {row} of frame {frame}; is something divided by zero?")
            })
        })
    }

    fn params(&mut self) -> Vec<Parameter<'_>> {
        self.destination.params()
    }

    fn moves(&self) -> bool {
        self.expression
            .parsed()
            .is_ok_and(|parsed| parsed.variables.iter().any(|&variable| matches!(VARIABLES[variable], "frame" | "t")))
    }
}
