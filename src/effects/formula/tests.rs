//! Tests of formulas: their values, their error messages, and their agreement with Python.

use std::io::Write;
use std::process::{Command, Stdio};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::*;

fn value(text: &str) -> Result<f64, String> {
    Expression::from(text.to_owned()).value(&Variables { line: 10, frame: 3, loop_length: 4, height: 224 })
}

/// The expected values come from Python.
#[test]
fn formulas_mean_what_they_do_in_python() {
    for (text, wanted) in [
        ("max(0, min(line, 3))", 3.0),
        ("min(7, line, 2, 5,)", 2.0),
        ("100/-2^2", -25.0),
        ("2^3^2", 512.0),
        ("2**-1*4", 2.0),
        ("50 < line < 100", 0.0),
        ("5 < line <= 10 != 3", 1.0),
        ("7 % -4", -1.0),
        ("-7 // 2", -4.0),
        ("round(2.5) + round(3.5) + round(2.675, 2)", 8.67),
        ("1 if line < 5 else 2 if line < 20 else 3", 2.0),
        ("0 or line and 7", 7.0),
        ("not line == 3", 1.0),
        ("line & 6 | 1 << 4", 18.0),
        ("0x1e+1e+1 + $10 + 0b11 + .5", 59.5),
        ("math.floor(t * height)", 168.0),
        ("1 / (line - 10) if line != 10 else 5", 5.0),
    ] {
        assert_eq!(value(text), Ok(wanted), "{text}");
    }
}

#[test]
fn what_saved_projects_have_beyond_python_keeps_its_meaning() {
    for (text, wanted) in [
        ("SQRT 16 * 2", 8.0),
        ("abs -{line}", 10.0),
        ("line + 1 min 4 max 2", 4.0),
        ("min(100, 200 / (line - 10))", 100.0),
    ] {
        assert_eq!(value(text), Ok(wanted), "{text}");
    }
}

#[test]
fn an_error_points_at_its_place() {
    for (text, character, cause) in [
        ("1 + lines", 5, "`lines` is not known"),
        ("2 * sin(line", 8, "never closed"),
        ("line)", 5, "expected an operator but found `)`"),
        ("1 +", 4, "ends, but a value is expected"),
        ("", 1, "ends, but a value is expected"),
        ("4 + 2line", 5, "to multiply, write `*`"),
        ("line * 0,5", 9, "with a point"),
        ("1 + min(line)", 5, "`min` takes two values or more, but was given 1"),
        ("line = 3", 6, "`==`"),
        ("line && 3", 7, "`and`"),
        ("1 if line", 10, "`else`"),
        ("\u{A0}3 × 4", 4, "`×`"),
        ("5 + 1 / (line - 10)", 5, "`1 / (line - 10)` has no value on line 10 of frame 3"),
        ("1 / 0 if line < 5 else sqrt(-1)", 24, "`sqrt(-1)` has no value"),
        (&"(".repeat(501), 501, "limit of 500"),
        (&"(".repeat(500), 501, "the text ends"),
    ] {
        let message = value(text).unwrap_err();
        assert!(message.starts_with(&format!("at character {character} ")) && message.contains(cause), "{message}");
    }
}

/// Generates formulas with few brackets, so that their meaning depends on operator precedence.
fn random_formulas() -> impl Strategy<Value = String> {
    let atoms = select(&["line", "frame", "t", "height", "pi", "0", "1", "2", "3", "7", "100", "0.5", "2.5"][..]);
    let infixes = "+ - * / + - * / // % ^ < > <= >= == != and or & | >>".split(' ').collect::<Vec<_>>();
    let functions = "sin cos abs floor ceil round int sqrt exp atan".split(' ').collect::<Vec<_>>();
    atoms.prop_map(str::to_owned).prop_recursive(5, 16, 3, move |inner| {
        let part = || inner.clone();
        prop_oneof![
            8 => (part(), select(infixes.clone()), part()).prop_map(|(left, sign, right)| format!("{left} {sign} {right}")),
            2 => (select(&["-", "-", "+", "not "][..]), part()).prop_map(|(sign, operand)| format!("{sign}{operand}")),
            1 => part().prop_map(|operand| format!("({operand})")),
            2 => (select(functions.clone()), part()).prop_map(|(name, operand)| format!("{name}({operand})")),
            1 => (select(&["min", "max"][..]), prop::collection::vec(part(), 2..4))
                .prop_map(|(name, operands)| format!("{name}({})", operands.join(", "))),
            1 => [part(), part(), part()].prop_map(|[yes, test, no]| format!("{yes} if {test} else {no}")),
        ]
    })
}

/// A Python script that prints each input line's value, or `none`. It skips integers too large for a double, which
/// could take very long to compute.
const REFERENCE: &str = r#"
import ast, sys
from math import *
line, frame, t, height = 10, 3, 0.75, 224
def run(node):
    return eval(compile(ast.Expression(node), "", "eval"))
def check_size(node):
    for child in ast.iter_child_nodes(node):
        check_size(child)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
        pow(run(node.left), run(node.right))
    if isinstance(node, ast.expr) and not isinstance(node, ast.Name) and abs(run(node)) > 2**50:
        raise OverflowError
for text in sys.stdin.read().splitlines():
    try:
        tree = ast.parse(text.replace("^", "**"), mode="eval").body
        check_size(tree)
        print(float(run(tree)))
    except (ArithmeticError, SyntaxError, TypeError, ValueError):
        print("none")
"#;

#[test]
#[ignore = "needs python3"]
fn random_formulas_have_python_s_values() {
    let (mut runner, strategy) = (TestRunner::deterministic(), random_formulas());
    let mut texts: Vec<String> = (0..20_000).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect();
    texts.retain(|text| text.len() <= 500);
    let mut python =
        Command::new("python3").args(["-c", REFERENCE]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    python.stdin.take().unwrap().write_all(texts.join("\n").as_bytes()).unwrap();
    let answers = String::from_utf8(python.wait_with_output().unwrap().stdout).unwrap();
    let mut compared = 0;
    for (text, wanted) in texts.iter().zip(answers.lines()) {
        let Ok(wanted) = wanted.parse::<f64>() else { continue };
        let ours = value(text).unwrap_or_else(|message| panic!("{text}: {message}"));
        assert!((ours - wanted).abs() <= 1e-9 * wanted.abs().max(1.0), "{text} is {ours}, and {wanted} in Python");
        compared += 1;
    }
    assert!(compared > 8000, "only {compared} formulas have a value in Python");
}
