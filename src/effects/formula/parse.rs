//! Parses a formula's text into a tree by precedence climbing. Names are not case-sensitive.

use std::ops::Range;

use super::Mistake;
use super::operations::{COMPARISONS, CONSTANTS, FUNCTIONS, Function, INFIXES, PREFIXES, Precedence};
use super::tree::{Node, Operation, Variable};
use crate::files::text::quoted;

/// The longest formula in characters. It also limits the tree's depth, so that recursion cannot overflow the stack.
const MAX_CHARACTERS: usize = 500;
const TWO_CHARACTER_OPERATORS: [&str; 8] = ["**", "//", "<<", ">>", "<=", ">=", "==", "!="];

type Parsed = Result<Node, Mistake>;

pub fn parse(text: &str) -> Parsed {
    if let Some((start, _)) = text.char_indices().nth(MAX_CHARACTERS) {
        return Err(Mistake::new(
            &(start..text.len()),
            format!("the text exceeds the limit of {MAX_CHARACTERS} characters"),
        ));
    }
    let mut parser = Parser { text: &text.to_ascii_lowercase(), next: 0..0, end_of_last: 0 };
    parser.advance();
    let tree = parser.expression(Precedence::Anything)?;
    if parser.next.is_empty() { Ok(tree) } else { Err(parser.unexpected("an operator")) }
}

/// The byte length of the number, name or operator at the start of `text`.
fn token_length(text: &str) -> usize {
    let is_number = text.starts_with(|first: char| first.is_ascii_digit() || first == '.');
    let is_in_word = |&(index, letter): &(usize, char)| {
        let is_exponent_sign =
            is_number && "+-".contains(letter) && text[..index].ends_with('e') && !text.starts_with("0x");
        letter.is_alphanumeric() || "._$".contains(letter) || is_exponent_sign
    };
    match text.char_indices().take_while(is_in_word).last() {
        Some((index, letter)) => index + letter.len_utf8(),
        None if TWO_CHARACTER_OPERATORS.iter().any(|sign| text.starts_with(sign)) => 2,
        None => text.chars().next().map_or(0, char::len_utf8),
    }
}

fn number(word: &str) -> Option<f64> {
    let digits = word.replace('_', "");
    let prefixes = [("0x", 16), ("$", 16), ("0b", 2), ("0o", 8)];
    match prefixes.into_iter().find_map(|(prefix, radix)| Some((digits.strip_prefix(prefix)?, radix))) {
        Some((digits, radix)) => u32::from_str_radix(digits, radix).ok().map(f64::from),
        None => digits.parse().ok(),
    }
}

fn named<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

struct Parser<'a> {
    text: &'a str,
    /// The byte range of the next token. It is empty at the end of the text.
    next: Range<usize>,
    end_of_last: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        &self.text[self.next.clone()]
    }

    fn advance(&mut self) {
        self.end_of_last = self.next.end;
        let rest = self.text[self.next.end..].trim_start();
        let start = self.text.len() - rest.len();
        self.next = start..start + token_length(rest);
    }

    fn take(&mut self, token: &str) -> bool {
        (self.peek() == token).then(|| self.advance()).is_some()
    }

    fn unexpected(&self, wanted: &str) -> Mistake {
        let cause = match self.peek() {
            "" => format!("the text ends, but {wanted} is expected"),
            "=" => "`=` is not an operator; compare with `==`".to_owned(),
            "?" => "`?` is not an operator; write `a if condition else b`".to_owned(),
            "!" => "`!` is not an operator; write `not`".to_owned(),
            "&" | "|" => "`&&` and `||` are written `and` and `or`".to_owned(),
            "," => format!("expected {wanted} but found `,`; write decimals with a point"),
            token => format!("expected {wanted} but found {}", quoted(token)),
        };
        Mistake::new(&self.next, cause)
    }

    /// Makes a node that covers the text from `start` to the end of the last token consumed.
    fn node(&self, start: usize, operation: Operation, operands: Vec<Node>) -> Node {
        Node { operation, operands, place: start..self.end_of_last }
    }

    /// Parses an expression, and stops at the first operator whose precedence is not above `outer`.
    fn expression(&mut self, outer: Precedence) -> Parsed {
        let start = self.next.start;
        let mut left = self.operand()?;
        loop {
            let infix = INFIXES.iter().find(|&&(sign, precedence, _)| sign == self.peek() && precedence > outer);
            let (operation, others) = if let Some(&(_, precedence, function)) = infix {
                self.advance();
                // Powers are right-associative, so the right operand may contain another power.
                (Operation::Function(function), vec![self.expression(precedence.min(Precedence::Sign))?])
            } else if outer < Precedence::Comparison && named(&COMPARISONS, self.peek()).is_some() {
                self.comparisons()?
            } else if outer < Precedence::And && self.take("and") {
                (Operation::And, vec![self.expression(Precedence::And)?])
            } else if outer < Precedence::Or && self.take("or") {
                (Operation::Or, vec![self.expression(Precedence::Or)?])
            } else if outer < Precedence::Choice && self.take("if") {
                let condition = self.expression(Precedence::Choice)?;
                if !self.take("else") {
                    return Err(self.unexpected("`else`"));
                }
                (Operation::Choice, vec![condition, self.expression(Precedence::Extreme)?])
            } else {
                return Ok(left);
            };
            left = self.node(start, operation, std::iter::once(left).chain(others).collect());
        }
    }

    fn comparisons(&mut self) -> Result<(Operation, Vec<Node>), Mistake> {
        let (mut comparisons, mut operands) = (Vec::new(), Vec::new());
        while let Some(comparison) = named(&COMPARISONS, self.peek()) {
            self.advance();
            comparisons.push(comparison);
            operands.push(self.expression(Precedence::Comparison)?);
        }
        Ok((Operation::Comparisons(comparisons), operands))
    }

    fn operand(&mut self) -> Parsed {
        let (place, token) = (self.next.clone(), self.peek());
        if let Some(&(_, precedence, function)) = PREFIXES.iter().find(|prefix| prefix.0 == token) {
            self.advance();
            let operand = self.expression(precedence)?;
            return Ok(self.node(place.start, Operation::Function(function), vec![operand]));
        }
        if self.take("(") {
            let inner = self.expression(Precedence::Anything)?;
            return self.close(&place).map(|()| inner);
        }
        // `{line}` is not Python, but saved projects may use it.
        if self.take("{") {
            let variable = self.operand()?;
            return if self.take("}") { Ok(variable) } else { Err(self.unexpected("`}`")) };
        }
        let name = token.strip_prefix("math.").unwrap_or(token);
        let operation = if named(&FUNCTIONS, name).is_some() {
            return self.call(name);
        } else if token.starts_with(|first: char| first.is_ascii_digit() || ".$".contains(first)) {
            let cause = || format!("{} is not a number; to multiply, write `*`", quoted(token));
            Operation::Number(number(token).ok_or_else(|| Mistake::new(&place, cause()))?)
        } else if let Some(constant) = named(&CONSTANTS, name) {
            Operation::Number(constant)
        } else if let Some(variable) = named(&Variable::NAMES, name) {
            Operation::Variable(variable)
        } else if token.starts_with(char::is_alphabetic) && !["and", "or", "if", "else"].contains(&token) {
            let variables = Variable::NAMES.map(|(name, _)| name).join(", ");
            return Err(Mistake::new(&place, format!("{} is not known; the variables are {variables}", quoted(token))));
        } else {
            return Err(self.unexpected("a value"));
        };
        self.advance();
        Ok(self.node(place.start, operation, Vec::new()))
    }

    fn close(&mut self, opening: &Range<usize>) -> Result<(), Mistake> {
        match self.take(")") {
            true => Ok(()),
            false if self.next.is_empty() => Err(Mistake::new(opening, "this `(` is never closed")),
            false => Err(self.unexpected("an operator or `)`")),
        }
    }

    fn call(&mut self, name: &str) -> Parsed {
        let start = self.next.start;
        self.advance();
        let opening = self.next.clone();
        let mut arguments = Vec::new();
        if self.take("(") {
            while (arguments.is_empty() || self.take(",")) && self.peek() != ")" {
                arguments.push(self.expression(Precedence::Anything)?);
            }
            self.close(&opening)?;
        } else {
            // `sin line` is not Python, but saved projects use it.
            arguments.push(self.operand()?);
        }
        let forms = || FUNCTIONS.iter().filter(|entry| entry.0 == name).map(|entry| entry.1);
        let Some(function) = forms().find(|function| function.takes(arguments.len())) else {
            let takes: Vec<&str> = forms().map(Function::takes_text).collect();
            let cause = format!("`{name}` takes {}, but was given {}", takes.join(" or "), arguments.len());
            return Err(Mistake::new(&(start..self.end_of_last), cause));
        };
        Ok(self.node(start, Operation::Function(function), arguments))
    }
}
