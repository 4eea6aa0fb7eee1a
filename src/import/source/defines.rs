//! Textual substitution: C's `#define`, ca65's `.define`, Asar's `!name` and bass's `{name}`.

use super::Dialect;
use super::limits::{Budget, Meter};
use super::text::{JOINED_LINE, bracketed, items, line_breaks, literal_end, split_name, starts_with_name};
use std::collections::HashMap;

/// The fixed charge for each substitution, so that empty substitutions cannot repeat for ever.
pub const SUBSTITUTION_COST: usize = 8;

/// Copies `text` with substitutions. `replace` is called with the remaining text at each word and each other character.
/// To substitute, it returns the replacement and the text to continue from.
pub fn rewrite<'a>(
    text: &'a str,
    meter: &Meter,
    mut replace: impl FnMut(&'a str) -> Option<(String, &'a str)>,
) -> String {
    let mut result = String::with_capacity(text.len());
    let mut rest = text;
    while !rest.is_empty() && meter.is_running() {
        if let Some((replacement, after)) = replace(rest) {
            meter.spend(Budget::Expansion, replacement.len() + SUBSTITUTION_COST);
            result.push_str(&replacement);
            rest = after;
        } else {
            let start = text.len() - rest.len();
            // A word keeps its `$`, so that hexadecimal digits are never taken for a name.
            let word = split_name(rest, b"$").0.len().max(1);
            let end = literal_end(text.as_bytes(), start).unwrap_or(start + word);
            result.push_str(&text[start..end]);
            rest = &text[end..];
        }
    }
    result
}

/// Replaces whole names.
pub fn replace_names(text: &str, meter: &Meter, mut replace: impl FnMut(&str) -> Option<String>) -> String {
    rewrite(text, meter, |rest| {
        let (name, after) = split_name(rest, b"");
        Some((starts_with_name(name).then(|| replace(name))??, after))
    })
}

/// Formats a number so that it is safe inside any expression, by bracketing it if it is negative.
pub fn number_literal(number: i64) -> String {
    if number < 0 { format!("({number})") } else { number.to_string() }
}

pub struct Define {
    /// The position of each parameter, if it takes arguments.
    parameters: Option<HashMap<String, usize>>,
    pub body: String,
}

pub struct Defines {
    dialect: Dialect,
    pub table: HashMap<String, Define>,
}

impl Defines {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, table: HashMap::new() }
    }

    pub fn set(&mut self, name: &str, body: &str, meter: &Meter) {
        self.insert(name, Define { parameters: None, body: body.replace(JOINED_LINE, " ") }, meter);
    }

    /// Adds a define from `NAME body` or `NAME(a, b) body`.
    pub fn declare(&mut self, declaration: &str, meter: &Meter) {
        let (name, rest) = split_name(declaration, b"");
        match bracketed(rest, '(').filter(|_| rest.starts_with('(')) {
            Some((parameters, body)) => {
                let names = items(parameters).take_while(|_| meter.spend(Budget::Symbols, 1));
                let parameters = names.map(|name| name.trim().replace("...", "__VA_ARGS__")).zip(0..).collect();
                self.insert(name, Define { parameters: Some(parameters), body: body.replace(JOINED_LINE, " ") }, meter);
            }
            None => self.set(name, rest.trim(), meter),
        }
    }

    fn insert(&mut self, name: &str, define: Define, meter: &Meter) {
        if meter.allows_name(name) && self.table.insert(name.to_owned(), define).is_none() {
            meter.spend(Budget::Symbols, 1);
        }
    }

    /// Expands the defines in `text`. Undefined and circular names are left for the expression evaluator to report.
    pub fn expand(&self, text: &str, meter: &Meter) -> String {
        if self.table.is_empty() { text.to_owned() } else { self.expand_within(text, &mut Vec::new(), meter) }
    }

    /// `active` holds the defines being expanded, and an empty name for each level of arguments.
    fn expand_within<'a>(&'a self, text: &str, active: &mut Vec<&'a str>, meter: &Meter) -> String {
        if !meter.allows_expression_depth(active.len()) {
            return String::new();
        }
        rewrite(text, meter, |rest| {
            let (name, after) = self.reference(rest, active, meter)?;
            let (name, define) = self.table.get_key_value(name.as_ref())?;
            if active.contains(&name.as_str()) {
                return None;
            }
            meter.spend(Budget::Expansion, define.body.len() + active.len() / 4);
            let (body, after) = match &define.parameters {
                None => (define.body.clone(), after),
                Some(parameters) => self.call(&define.body, parameters, after, active, meter)?,
            };
            let mut expanded = self.expand_inside(name, &body, active, meter);
            if self.dialect == Dialect::C {
                let lines = "\n".repeat(line_breaks(&rest[..rest.len() - after.len()]));
                expanded = format!(" {expanded} {lines}");
            }
            Some((expanded, after))
        })
    }

    fn expand_inside<'a>(&'a self, name: &'a str, text: &str, active: &mut Vec<&'a str>, meter: &Meter) -> String {
        active.push(name);
        let expanded = self.expand_within(text, active, meter);
        active.pop();
        expanded
    }

    /// If `text` starts with a reference to a define, returns the define's name and the text after the reference.
    fn reference<'a, 't>(
        &'a self,
        text: &'t str,
        active: &mut Vec<&'a str>,
        meter: &Meter,
    ) -> Option<(std::borrow::Cow<'t, str>, &'t str)> {
        let (name, after) = match self.dialect {
            Dialect::Asar if text.starts_with("!{") => {
                let (inner, after) = metered_group(&text[1..], '{', meter)?;
                return Some((self.expand_inside("", inner, active, meter).into(), after));
            }
            Dialect::Asar => split_name(text.strip_prefix('!')?, b""),
            Dialect::Bass => {
                let (name, after) = split_name(text.strip_prefix('{')?, b".");
                (name, after.strip_prefix('}')?)
            }
            _ => split_name(text, b""),
        };
        (!name.is_empty()).then(|| (name.into(), after))
    }

    fn call<'a, 't>(
        &'a self,
        body: &str,
        parameters: &HashMap<String, usize>,
        text: &'t str,
        active: &mut Vec<&'a str>,
        meter: &Meter,
    ) -> Option<(String, &'t str)> {
        // ca65 has no brackets round arguments: they run to the end of the line.
        let (mut list, after) = if self.dialect == Dialect::C { metered_group(text, '(', meter)? } else { (text, "") };
        let variadic = parameters.get("__VA_ARGS__");
        let mut arguments = Vec::new();
        for index in 0..parameters.len() {
            let argument = if variadic == Some(&index) { list } else { items(list).next().unwrap_or("") };
            list = list.get(argument.len() + 1..).unwrap_or("");
            meter.spend(Budget::Expansion, argument.len() + 1);
            arguments.push(self.expand_inside("", argument.replace(['\n', JOINED_LINE], " ").trim(), active, meter));
        }
        if !meter.spend(Budget::Expansion, list.len()) || !list.trim().is_empty() {
            return None;
        }
        let body = replace_names(body, meter, |name| arguments.get(*parameters.get(name)?).cloned());
        Some((body.split("##").map(str::trim).collect(), after))
    }
}

/// Like [`bracketed`], but charges for a failed search, because an unclosed bracket could be searched for many times.
pub fn metered_group<'a>(text: &'a str, opening: char, meter: &Meter) -> Option<(&'a str, &'a str)> {
    let group = bracketed(text, opening);
    if group.is_none() && text.trim_start().starts_with(opening) {
        meter.spend(Budget::Expansion, text.len());
    }
    group
}
