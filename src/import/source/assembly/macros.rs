//! Macro definitions and calls.

use super::super::defines::{metered_group, number_literal, replace_names, rewrite};
use super::super::expression::MEMBER_COST;
use super::super::limits::Budget;
use super::super::symbols::Binding;
use super::super::text::{bracketed, is_among, items, split_name, split_word, strip_prefix_any_case, unquoted};
use super::super::value::Value;
use super::super::{Dialect, Hidden, HiddenLabel};
use super::parse::Statement;
use super::{Assembler, Flow};
use std::borrow::Cow;
use std::collections::HashMap;

/// The charge for binding one name in a call, in bytes of expanded text.
const NAME_COST: usize = 32;

#[derive(Clone)]
pub struct Macro<'a> {
    /// The statements of the file that defines the macro.
    statements: &'a [Statement<'a>],
    /// The index of the statement that opens the macro.
    index: usize,
    was_called: bool,
    parameters: std::rc::Rc<str>,
    has_scope: bool,
}

#[derive(Default)]
pub struct Call {
    /// The line of the macro's definition, which identifies the macro.
    line: usize,
    /// A serial number that makes the call's local labels unique.
    pub number: usize,
    /// Arguments by name, and the call's local names.
    pub named: HashMap<String, String>,
    positional: Vec<String>,
}

impl<'a> Assembler<'a> {
    fn macro_key(&self, name: &str, arguments: &str) -> (String, usize) {
        match self.pass.dialect {
            Dialect::Tass64 => (name.to_ascii_lowercase(), 0),
            Dialect::Bass => (name.to_owned(), items(arguments).count()),
            _ => (name.to_owned(), 0),
        }
    }

    pub(super) fn is_macro(&self, name: &str) -> bool {
        !self.macros.is_empty() && self.macros.contains_key(&self.macro_key(name, ""))
    }

    pub(super) fn define_macro(&mut self, index: usize) {
        let text = self.visit(index);
        let head = self.statements[index].head;
        let (name, parameters, has_scope) = match self.pass.dialect {
            Dialect::Tass64 => match strip_prefix_any_case(&text, ".segment") {
                Some(parameters) => (head, parameters, false),
                None => (head, &*text, true),
            },
            dialect => {
                let (name, rest) = split_word(text.strip_prefix("scope ").unwrap_or(&text));
                let rest = if is_among(split_word(rest).0, "args") { split_word(rest).1 } else { rest };
                (
                    name,
                    bracketed(rest, '(').map_or(rest, |(inner, _)| inner),
                    dialect == Dialect::Bass && head == "macro",
                )
            }
        };
        let key = self.macro_key(name, parameters);
        if self.pass.unknown_condition.is_some() {
            self.macros.remove(&key);
        } else if self
            .macros
            .insert(
                key,
                Macro {
                    statements: self.statements,
                    index,
                    was_called: false,
                    parameters: parameters.into(),
                    has_scope,
                },
            )
            .is_none()
        {
            self.pass.meter.spend(Budget::Symbols, 1);
        }
    }

    /// Runs `text` if it calls a known macro, and otherwise returns `None`.
    pub(super) fn call_macro(&mut self, text: &str) -> Option<Flow> {
        let (called, call) = self.prepare_call(text)?;
        // Under an unknown condition every branch runs, so a recursive macro would never reach its base case.
        if let Some(fault) =
            self.pass.unknown_condition.clone().filter(|_| self.calls.iter().any(|outer| outer.line == call.line))
        {
            self.pass.output.gap(fault, &self.pass.meter);
            return Some(Flow::Next);
        }
        if called.has_scope {
            self.pass.symbols.open_scope("", &self.pass.meter);
        }
        self.calls.push(call);
        self.bind_parameters(&called.parameters);
        let outer = std::mem::replace(&mut self.statements, called.statements);
        let flow = self.run(self.body(called.index));
        self.statements = outer;
        self.calls.pop();
        if called.has_scope {
            self.pass.symbols.close_scope();
        }
        Some(if flow == Flow::ExitMacro { Flow::Next } else { flow })
    }

    fn prepare_call(&mut self, text: &str) -> Option<(Macro<'a>, Call)> {
        let dialect = self.pass.dialect;
        let (name, rest) = split_word(match dialect {
            Dialect::Asar => text.strip_prefix('%')?,
            Dialect::Tass64 => text.trim_start_matches(['#', '.']),
            _ => text,
        });
        let arguments = match (dialect, bracketed(rest, '(')) {
            (Dialect::Asar | Dialect::Bass | Dialect::Wla, Some((inner, ""))) => inner,
            (Dialect::Asar | Dialect::Bass, _) => return None,
            _ => rest,
        };
        let key = self.macro_key(name, arguments);
        let called = self.macros.get_mut(&key)?;
        called.was_called = true;
        let called = called.clone();
        let affordable = |_: &&str| self.pass.meter.spend(Budget::Expansion, MEMBER_COST);
        let positional =
            self.operands(arguments).take_while(affordable).map(|text| self.argument(text.trim())).collect();
        self.calls_made += 1;
        let call = Call {
            line: called.statements[called.index].line,
            number: self.calls_made - 1,
            positional,
            ..Call::default()
        };
        Some((called, call))
    }

    fn argument(&self, text: &str) -> String {
        match self.pass.dialect {
            Dialect::Asar => unquoted(text).to_owned(),
            Dialect::Ca65 => bracketed(text, '{').map_or(text, |(inner, _)| inner).to_owned(),
            // WLA-DX passes values, not text.
            Dialect::Wla => match self.pass.evaluate(text) {
                Value::Int(number) => number_literal(number),
                Value::Real(number) => format!("({number:?})"),
                _ if text.starts_with('"') || split_word(text).1.is_empty() => text.to_owned(),
                _ => format!("({text})"),
            },
            _ => text.to_owned(),
        }
    }

    fn bind_parameters(&mut self, parameters: &str) {
        let Some(mut call) = self.calls.pop() else { return };
        let mut arguments = call.positional.iter();
        for parameter in self.operands(parameters) {
            if !self.pass.meter.spend(Budget::Expansion, parameter.len() + NAME_COST) {
                break;
            }
            let (parameter, default) = parameter.split_once('=').unwrap_or((parameter, ""));
            let (kind, name) = parameter.trim().rsplit_once(' ').unwrap_or(("", parameter.trim()));
            if name == "..." {
                call.positional = arguments.cloned().collect();
                break;
            }
            let argument = arguments.next().map_or(default.trim(), String::as_str);
            let text = match (kind, (!kind.is_empty()).then(|| self.pass.evaluate(argument))) {
                ("variable", Some(value)) => {
                    self.pass.define(name, Binding::Variable, value);
                    continue;
                }
                ("evaluate", Some(Value::Int(number))) => number_literal(number),
                ("evaluate", _) => format!("({argument})"),
                _ => argument.to_owned(),
            };
            call.named.insert(name.to_owned(), text);
        }
        self.calls.push(call);
    }

    /// Records the labels inside macros that were never called. A disassembly may wrap a whole bank in a macro that
    /// another file calls.
    pub(super) fn note_hidden_labels(&mut self) {
        for ((name, _), unused) in self.macros.iter().filter(|(_, known)| !known.was_called) {
            for statement in &unused.statements[unused.index + 1..unused.statements[unused.index].link] {
                let (label, rest) = split_name(statement.text.trim_start(), b"");
                if !label.is_empty() && rest.starts_with(':') && self.pass.meter.spend(Budget::Symbols, 1) {
                    let hidden = HiddenLabel {
                        name: label.to_owned(),
                        line: statement.line,
                        cause: Hidden::InMacro(name.clone()),
                    };
                    self.pass.hidden_labels.push(hidden);
                }
            }
        }
        self.pass.hidden_labels.sort_by_key(|label| label.line);
    }

    /// ca65's `.local`.
    pub(super) fn declare_locals(&mut self, names: &str) {
        let Some(call) = self.calls.last_mut() else { return };
        for name in items(names).map(str::trim).take_while(|_| self.pass.meter.spend(Budget::Expansion, NAME_COST)) {
            let name = name.trim_start_matches('@');
            call.named.insert(name.to_owned(), format!("{name}__{}", call.number));
        }
    }

    /// Substitutes the current macro's arguments into a statement.
    pub(super) fn with_arguments(&self, text: &'a str) -> Cow<'a, str> {
        let meter = &self.pass.meter;
        let Some(call) = self.calls.last() else {
            let asks_if_defined = self.pass.dialect == Dialect::Bass && text.contains("{defined ");
            return if asks_if_defined {
                rewrite(text, meter, |rest| self.bass_argument(rest)).into()
            } else {
                text.into()
            };
        };
        let count = || call.positional.len().to_string();
        let by_name = |text: &str| {
            replace_names(text, meter, |name| call.named.get(name).cloned().or_else(|| (name == "NARGS").then(count)))
        };
        Cow::Owned(match self.pass.dialect {
            Dialect::Asar => rewrite(text, meter, |rest| self.asar_argument(call, rest)),
            Dialect::Bass => rewrite(text, meter, |rest| self.bass_argument(rest)),
            Dialect::Tass64 => rewrite(text, meter, |rest| self.backslash_argument(call, rest)),
            Dialect::Wla => rewrite(&by_name(text), meter, |rest| self.backslash_argument(call, rest)),
            Dialect::Ca65 | Dialect::C => {
                rewrite(&by_name(text), meter, |rest| Some((count(), strip_prefix_any_case(rest, ".paramcount")?)))
            }
        })
    }

    fn asar_argument<'t>(&self, call: &Call, text: &'t str) -> Option<(String, &'t str)> {
        // Arguments are substituted inside strings too, so consume the quote alone to stop the string from being
        // skipped.
        if let Some(rest) = text.strip_prefix('"') {
            return Some(('"'.into(), rest));
        }
        if let Some(rest) = text.strip_prefix("sizeof(...)") {
            return Some((call.positional.len().to_string(), rest));
        }
        if let Some(label) = text.strip_prefix('?').filter(|label| !split_name(label, b".").0.is_empty()) {
            return Some((format!("?m{}_", call.number), label));
        }
        let inner = text.strip_prefix('<')?;
        if let Some(indexed) = inner.strip_prefix("...") {
            let (index, rest) = metered_group(indexed, '[', &self.pass.meter)?;
            let index = self.pass.evaluate(&self.pass.defines.expand(index, &self.pass.meter)).int().ok()?;
            return Some((call.positional.get(usize::try_from(index).ok()?)?.clone(), rest.strip_prefix('>')?));
        }
        let (name, rest) = split_name(inner, b"");
        let rest = rest.strip_prefix('>')?;
        Some((call.named.get(name).or_else(|| call.positional.get(name.parse::<usize>().ok()?))?.clone(), rest))
    }

    fn bass_argument<'t>(&self, text: &'t str) -> Option<(String, &'t str)> {
        let (inner, rest) = split_name(text.strip_prefix('{')?, b" .#");
        let rest = rest.strip_prefix('}')?;
        self.pass.meter.spend(Budget::Expansion, self.calls.len());
        let find = |name| self.calls.iter().rev().find_map(|call| call.named.get(name));
        let replacement = match inner.strip_prefix("defined ") {
            Some(name) => u8::from(find(name).is_some() || self.pass.defines.table.contains_key(name)).to_string(),
            None if inner == "#" => format!("_{}_", self.calls.last()?.number),
            None => find(inner)?.clone(),
        };
        Some((replacement, rest))
    }

    fn backslash_argument<'t>(&self, call: &Call, text: &'t str) -> Option<(String, &'t str)> {
        let reference = text.strip_prefix('\\')?;
        if let Some(rest) = reference.strip_prefix('@') {
            let is_wla = self.pass.dialect == Dialect::Wla;
            return Some((if is_wla { call.number.to_string() } else { call.positional.join(",") }, rest));
        }
        let (name, rest) = match reference.find(|character: char| !character.is_ascii_digit()) {
            Some(0) => split_name(reference, b""),
            digits => reference.split_at(digits.unwrap_or(reference.len())),
        };
        let by_position = || call.positional.get(name.parse::<usize>().ok()?.checked_sub(1)?);
        Some((call.named.get(name).or_else(by_position)?.clone(), rest))
    }
}
