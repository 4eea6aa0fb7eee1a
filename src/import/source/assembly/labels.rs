//! Defines the named and anonymous labels at the start of a statement.

use super::super::Dialect;
use super::super::symbols::Binding;
use super::super::text::{split_name, split_word, starts_with_name};
use super::super::value::Value;
use super::Assembler;
use super::definitions::split_assignment;
use super::directives::Directive;

impl Assembler<'_> {
    /// Defines the labels that `text` starts with. Returns the last named label and the trimmed rest of the text.
    pub(super) fn take_labels<'t>(&mut self, mut text: &'t str) -> (&'t str, &'t str) {
        let mut last = "";
        while self.pass.meter.is_running() && split_assignment(text).is_none() {
            if let Some((spelling, rest)) = self.anonymous_label(text.trim_start()) {
                self.define_anonymous(spelling);
                text = rest;
            } else if let Some((name, rest)) = self.named_label(text, last.is_empty()) {
                self.label(name);
                last = name;
                text = rest;
            } else {
                break;
            }
        }
        (last, text.trim())
    }

    fn named_label<'t>(&self, text: &'t str, is_first: bool) -> Option<(&'t str, &'t str)> {
        let dialect = self.pass.dialect;
        let mut start = text.trim_start();
        if dialect == Dialect::Asar {
            start = start.strip_prefix("global ").unwrap_or(start);
        }
        let (name, rest) = split_name(start, if dialect == Dialect::Asar { b".@?#" } else { b".@?" });
        if name.is_empty() || (name.starts_with('.') && dialect != Dialect::Asar) {
            return None;
        }
        let before_colon = if dialect == Dialect::Ca65 { rest.trim_start() } else { rest };
        // In ca65, `bne :+` is a branch and not a label.
        if let Some(rest) = before_colon.strip_prefix(':').filter(|after| !after.starts_with(['+', '-', ':'])) {
            return Some((name, rest));
        }
        let is_unclaimed = || is_first && self.directive(name).is_none() && !self.is_macro(name);
        let is_before_data =
            || matches!(self.directive(split_word(rest).0), Some(Directive::Data(..) | Directive::Fill(..)));
        let needs_no_colon = match dialect {
            Dialect::Asar => name.trim_start_matches('#').starts_with('.'),
            // xa and snescom look like ca65, and need no colon before data.
            Dialect::Ca65 => {
                (self.colons_are_optional || is_before_data()) && start.len() == text.len() && is_unclaimed()
            }
            Dialect::Tass64 => starts_with_name(name) && is_unclaimed(),
            // An indented word is more likely a call to a macro from another file than a label.
            Dialect::Wla => (start.len() == text.len() || name.starts_with(['_', '@'])) && is_unclaimed(),
            _ => false,
        };
        (needs_no_colon && rest.chars().next().is_none_or(char::is_whitespace)).then_some((name, rest))
    }

    pub(super) fn label(&mut self, name: &str) {
        self.cpu.reach_label();
        let here = Value::Address(self.pass.output.here());
        if name.starts_with('?') {
            self.pass.define(name, Binding::Constant, here);
        } else if self.pass.label(name, here) {
            name.clone_into(&mut self.last_label);
        }
    }

    fn anonymous_label<'t>(&self, text: &'t str) -> Option<(&'t str, &'t str)> {
        let rest = match self.pass.dialect {
            Dialect::Ca65 => text.strip_prefix(':').filter(|rest| !rest.starts_with(':'))?,
            _ => text.strip_prefix('?').unwrap_or(text).strip_prefix(['+', '-'])?.trim_start_matches(['+', '-']),
        };
        Some((&text[..text.len() - rest.len()], rest.strip_prefix(':').unwrap_or(rest)))
    }

    fn define_anonymous(&mut self, spelling: &str) {
        self.cpu.reach_label();
        let count = self.anonymous_labels.entry(spelling.to_owned()).or_default();
        let name = format!("::{spelling}{count}");
        *count += 1;
        self.pass.define(&name, Binding::Constant, Value::Address(self.pass.output.here()));
    }

    /// If `text` is just a reference to an anonymous label, returns that label's address.
    pub(super) fn anonymous_reference(&self, text: &str) -> Option<Value> {
        let text = text.trim();
        let signs = text.trim_start_matches([':', '?']);
        if signs.is_empty() || !signs.trim_start_matches(['+', '-']).is_empty() {
            return None;
        }
        // In Asar and WLA-DX `++` is a label of its own; elsewhere it is the second one ahead.
        let (spelling, distance) = match self.pass.dialect {
            Dialect::Asar | Dialect::Wla => (text, 1),
            _ => (&text[..1], signs.len()),
        };
        let count = self.anonymous_labels.get(spelling).copied().unwrap_or(0);
        let number = if signs.starts_with('+') { Some(count + distance - 1) } else { count.checked_sub(distance) };
        let found = number.and_then(|number| self.pass.symbols.get(&format!("::{spelling}{number}"), &self.pass.meter));
        Some(self.pass.or_unknown(found.cloned().ok_or_else(|| "there is no such anonymous label".into())))
    }
}
