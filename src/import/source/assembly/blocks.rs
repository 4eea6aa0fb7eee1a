//! Runs statements in order, through conditions and loops.

use super::super::Dialect;
use super::super::defines::{SUBSTITUTION_COST, number_literal};
use super::super::limits::Budget;
use super::super::symbols::Binding;
use super::super::text::{excerpt, is_among, items, split_outside, split_word, strip_prefix_any_case};
use super::super::value::{Outcome, Problem, Value};
use super::parse::{Block, Role};
use super::{Assembler, Flow};
use std::borrow::Cow;
use std::ops::Range;

/// WLA-DX's conditions that compare two values.
const COMPARISONS: [(&str, &str); 6] =
    [(".ifeq", "=="), (".ifneq", "!="), (".ifgr", ">"), (".ifle", "<"), (".ifgreq", ">="), (".ifleeq", "<=")];

/// How a loop iterates.
enum Repetition {
    /// Binds each value in turn to the name, unless that is empty.
    Over(String, Box<dyn Iterator<Item = Value>>),
    /// The loop's operand is a condition, which is expanded again for each iteration.
    While,
    /// 64tass's `.for start, condition, step`.
    Stepped { condition: String, step: String, started: bool },
}

impl<'a> Assembler<'a> {
    pub(super) fn run(&mut self, range: Range<usize>) -> Flow {
        self.depth += 1;
        let mut index = range.start;
        let mut flow = Flow::Next;
        while index < range.end && flow == Flow::Next && self.pass.meter.allows_nesting(self.depth) {
            if let Role::Open(block) = self.statements[index].role {
                flow = self.block(block, index);
                while self.statements[index].role != Role::End {
                    self.charge_expansion(0);
                    index = self.statements[index].link;
                }
            } else {
                flow = self.run_plain(index);
            }
            index += 1;
        }
        self.depth -= 1;
        flow
    }

    /// Charges for `length` bytes of text inside a loop or macro, where the same text may run many times.
    fn charge_expansion(&self, length: usize) {
        if self.loops > 0 || !self.calls.is_empty() {
            self.pass.meter.spend(Budget::Expansion, length + SUBSTITUTION_COST);
        }
    }

    /// Makes a statement's line the current line, and returns its text with macro arguments substituted.
    pub(super) fn visit(&self, index: usize) -> Cow<'a, str> {
        let statement = &self.statements[index];
        self.pass.meter.line.set(statement.line);
        self.charge_expansion(statement.text.len());
        self.with_arguments(statement.text)
    }

    /// Like [`Self::visit`], but also expands defines.
    pub(super) fn expanded(&self, index: usize) -> String {
        self.pass.defines.expand(&self.visit(index), &self.pass.meter)
    }

    pub(super) fn body(&self, index: usize) -> Range<usize> {
        index + 1..self.statements[index].link
    }

    fn block(&mut self, block: Block, index: usize) -> Flow {
        match block {
            Block::If => return self.conditional(index),
            Block::Loop => return self.repeat(index),
            Block::Braces => return self.braces(index),
            Block::Macro => self.define_macro(index),
            Block::Enum => self.enumeration(index),
            Block::Struct => self.structure(index),
            Block::Ram => self.ram_section(index),
            Block::Unsupported => {
                self.visit(index);
                self.run_as_unknown(index, format!("{} is not supported", excerpt(self.statements[index].head)).into());
            }
            Block::Skipped | Block::Comment => {}
        }
        Flow::Next
    }

    /// Runs every branch from `index` onwards once, marking everything that they define or emit as unknown.
    fn run_as_unknown(&mut self, mut index: usize, problem: Problem) {
        let outer = self.pass.unknown_condition.clone();
        self.pass.unknown_condition = Some(outer.clone().unwrap_or_else(|| self.pass.fault(problem)));
        let mut may_leave = false;
        while self.statements[index].role != Role::End {
            may_leave |= self.run(self.body(index)) != Flow::Next;
            index = self.statements[index].link;
        }
        if let Some(fault) = std::mem::replace(&mut self.pass.unknown_condition, outer).filter(|_| may_leave) {
            self.pass.gap(Problem::Earlier(fault));
        }
    }

    fn conditional(&mut self, mut index: usize) -> Flow {
        while self.statements[index].role != Role::End {
            match self.condition(index) {
                Ok(true) => return self.run(self.body(index)),
                Ok(false) => index = self.statements[index].link,
                Err(problem) => {
                    self.run_as_unknown(index, problem);
                    break;
                }
            }
        }
        Flow::Next
    }

    fn condition(&self, index: usize) -> Outcome<bool> {
        let statement = &self.statements[index];
        let written = self.visit(index);
        let text = self.pass.defines.expand(&written, &self.pass.meter);
        let number = || self.pass.evaluate(&text).float();
        Ok(match (self.pass.dialect, statement.head.to_ascii_lowercase().as_str()) {
            _ if statement.role == Role::Else && statement.text.is_empty() => true,
            (Dialect::Asar, _) => number()? > 0.0,
            (_, "if" | ".if" | "while" | ".while" | ".bwhile") | (Dialect::Tass64, ".ifne") => number()? != 0.0,
            (_, word @ (".ifdef" | ".ifndef")) => self.pass.is_defined(written.trim()) == (word == ".ifdef"),
            (_, word @ (".ifblank" | ".ifnblank")) => text.trim().is_empty() == (word == ".ifblank"),
            (Dialect::Tass64, ".ifeq") => number()? == 0.0,
            (Dialect::Tass64, ".ifmi") => number()? < 0.0,
            (Dialect::Tass64, ".ifpl") => number()? >= 0.0,
            (_, word) => self.comparison(word, &text)?,
        })
    }

    fn comparison(&self, keyword: &str, text: &str) -> Outcome<bool> {
        let operands: Vec<_> = self.operands(text).take(3).collect();
        let (Some((_, operator)), [left, right]) =
            (COMPARISONS.iter().find(|(name, _)| *name == keyword), &operands[..])
        else {
            return Err(format!("{} is not supported", excerpt(keyword)).into());
        };
        Ok(self.pass.evaluate(&format!("({left}){operator}({right})")).int()? != 0)
    }

    fn repeat(&mut self, index: usize) -> Flow {
        let repetition = self.repetition(index);
        self.loops += 1;
        let flow = repetition.and_then(|repetition| self.run_iterations(index, repetition)).unwrap_or_else(|problem| {
            self.run_as_unknown(index, problem);
            Flow::Next
        });
        self.loops -= 1;
        flow
    }

    fn run_iterations(&mut self, index: usize, mut repetition: Repetition) -> Outcome<Flow> {
        // A loop counter shadows any define of the same name until the loop ends.
        let shadowed = match &repetition {
            Repetition::Over(name, _) => Some((name.clone(), self.pass.defines.table.remove(name))),
            _ => None,
        };
        let mut flow = Flow::Next;
        while matches!(flow, Flow::Next | Flow::Continue)
            && self.advance(index, &mut repetition)?
            && self.pass.meter.spend(Budget::Iterations, 1)
        {
            flow = self.run(self.body(index));
        }
        if let Some((name, define)) = shadowed {
            self.pass.defines.table.remove(&name);
            self.pass.defines.table.extend(define.map(|define| (name, define)));
        }
        Ok(if matches!(flow, Flow::Continue | Flow::Break) { Flow::Next } else { flow })
    }

    /// Prepares the next iteration, and returns whether there is one.
    fn advance(&mut self, index: usize, repetition: &mut Repetition) -> Outcome<bool> {
        if let Repetition::While = repetition {
            return self.condition(index);
        }
        self.visit(index);
        match repetition {
            Repetition::Over(name, values) => {
                let Some(value) = values.next() else { return Ok(false) };
                match self.pass.dialect {
                    _ if name.is_empty() => {}
                    Dialect::Asar | Dialect::Ca65 => {
                        self.pass.defines.set(name, &number_literal(value.int()?), &self.pass.meter)
                    }
                    _ => self.pass.define(name, Binding::Variable, value),
                }
                Ok(true)
            }
            Repetition::Stepped { condition, step, started } => {
                self.charge_expansion(condition.len() + step.len());
                if std::mem::replace(started, true) {
                    self.set_variable(step);
                }
                Ok(condition.trim().is_empty() || self.pass.evaluate(condition).float()? != 0.0)
            }
            Repetition::While => Ok(false),
        }
    }

    fn repetition(&mut self, index: usize) -> Outcome<Repetition> {
        let keyword = self.statements[index].head;
        if is_among(keyword, "while .while .bwhile") {
            return Ok(Repetition::While);
        }
        let text = self.expanded(index);
        let number = |text| self.pass.evaluate(text).int();
        let counting =
            |name: &str, range: Range<i64>| Repetition::Over(name.trim().into(), Box::new(range.map(Value::Int)));
        let malformed = || format!("cannot read the loop {}", excerpt(&text));
        let (variable, after_variable) = split_word(&text);
        if keyword.eq_ignore_ascii_case("for") {
            let (start, end) =
                after_variable.strip_prefix('=').and_then(|range| range.split_once("..")).ok_or_else(malformed)?;
            return Ok(counting(variable, number(start)?..number(end)?));
        }
        if !is_among(keyword, ".for .bfor") {
            let marked =
                text.to_ascii_lowercase().rfind(" index ").map(|at| (&text[..at], &text[at + " index ".len()..]));
            let (count, name) = marked.or_else(|| split_outside(&text, b',')).unwrap_or((&text, ""));
            return Ok(counting(name, 0..number(count)?));
        }
        if let Some(list) = strip_prefix_any_case(after_variable, "in") {
            return match self.pass.evaluate(list) {
                Value::List(members) => {
                    let values = (0..members.len()).map(move |index| members[index].clone());
                    Ok(Repetition::Over(variable.into(), Box::new(values)))
                }
                other => other.int().and(Err(malformed().into())),
            };
        }
        let mut parts = items(&text);
        let (Some(start), Some(condition)) = (parts.next(), parts.next()) else { return Err(malformed().into()) };
        let step = parts.next().unwrap_or("").into();
        if parts.next().is_some() || (!start.trim().is_empty() && !self.set_variable(start)) {
            return Err(malformed().into());
        }
        Ok(Repetition::Stepped { condition: condition.into(), step, started: false })
    }

    fn braces(&mut self, index: usize) -> Flow {
        let header = self.expanded(index);
        let (keyword, name) = split_word(&header);
        if !matches!(keyword, "namespace" | "scope" | "function") {
            self.take_labels(&header);
            return self.run(self.body(index));
        }
        let (bare_name, colon) = split_word(name);
        if keyword == "function" || !colon.is_empty() {
            self.label(bare_name);
        }
        self.pass.symbols.open_scope(bare_name, &self.pass.meter);
        let flow = self.run(self.body(index));
        self.pass.symbols.close_scope();
        flow
    }
}
