//! Reads C declarations of arrays, constants, enumerations and type aliases.

use super::super::expression::{convert, integer_type};
use super::super::limits::Budget;
use super::super::symbols::Binding;
use super::super::text::{bracketed, excerpt, items, outer_bytes, split_name, split_outside};
use super::super::value::{Outcome, Value};
use super::{Compiler, words};

/// The part of a declaration before its initialiser.
#[derive(Default)]
struct Declarator<'a> {
    /// Specifiers, attribute macros and the name.
    words: Vec<&'a str>,
    dimensions: Vec<&'a str>,
    is_pointer: bool,
}

/// More parts than any real declaration has. This limits the work on text that only looks like a declaration.
const MAX_PARTS: usize = 64;

impl<'a> Declarator<'a> {
    fn read(mut text: &'a str) -> Option<Self> {
        let mut declarator = Self::default();
        let mut follows_brackets = false;
        while !text.trim_start().is_empty() {
            text = text.trim_start();
            let (word, rest) = split_name(text, b":");
            if declarator.words.len() + declarator.dimensions.len() > MAX_PARTS {
                return None;
            } else if let Some((inner, rest)) = bracketed(text, '[') {
                // Double brackets hold an attribute.
                follows_brackets |= !inner.starts_with('[');
                declarator.dimensions.extend(Some(inner).filter(|inner| !inner.starts_with('[')));
                text = rest;
            } else if word.is_empty() {
                declarator.is_pointer |= text.starts_with('*');
                text = text.strip_prefix(['*', super::preprocessor::MISSING_TEXT])?;
            } else if rest.trim_start().starts_with('(') {
                // An attribute with arguments.
                text = bracketed(rest, '(')?.1;
            } else if let Some(arguments) = rest.strip_prefix('<').filter(|_| word.ends_with("array")) {
                let (arguments, rest) = arguments.rsplit_once('>')?;
                let (element, length) = arguments.split_once(',')?;
                declarator.words.extend(words(element).take(MAX_PARTS));
                declarator.dimensions.push(length);
                text = rest;
            } else {
                // Attribute macros may follow an array's brackets too.
                declarator.words.extend(Some(word).filter(|_| !follows_brackets));
                text = rest;
            }
        }
        Some(declarator)
    }
}

/// Splits a declaration at its `=`, or at the brace of `name{...}`.
fn split_initialiser(text: &str) -> Option<(&str, &str)> {
    let (index, byte) = outer_bytes(text).find(|&(_, byte)| matches!(byte, b'=' | b'{'))?;
    Some((&text[..index], &text[index + usize::from(byte == b'=')..]))
}

impl<'a> Compiler<'a> {
    pub(super) fn declaration(&mut self, text: &'a str) {
        let (header, body) = split_initialiser(text).unwrap_or((text, ""));
        let has_word = |wanted| words(header).any(|word| word == wanted);
        match bracketed(body, '{').filter(|_| !text[header.len()..].starts_with('=')) {
            Some((members, after)) if has_word("enum") => {
                self.enumeration(header, members);
                return self.variables(after);
            }
            Some((_, after)) if has_word("struct") || has_word("union") => return self.variables(after),
            _ => {}
        }
        if has_word("typedef") {
            let Some(Declarator { words, dimensions, is_pointer: false }) = Declarator::read(text) else { return };
            self.define_type_alias(words.last().filter(|_| dimensions.is_empty()).copied(), text);
        } else if has_word("using") {
            self.define_type_alias(words(header).last(), body);
        } else if body.is_empty() && !has_word("extern") {
            self.buffer(text);
        } else {
            self.variables(text);
        }
    }

    /// Declares an array with no initialiser as reserved RAM.
    fn buffer(&mut self, text: &'a str) {
        let Some(Declarator { mut words, dimensions, is_pointer: false }) = Declarator::read(text) else { return };
        let Some(name) = words.pop().filter(|_| !dimensions.is_empty() && !words.is_empty()) else { return };
        if let Some((size, _)) = integer_type(words.into_iter(), self.pass) {
            self.move_to(name);
            self.reserve(name, size, &dimensions);
        }
    }

    fn define_type_alias(&mut self, name: Option<&str>, definition: &str) {
        let integer = integer_type(words(definition).filter(|&word| Some(word) != name), self.pass);
        if let (Some(name), Some(integer)) = (name, integer.filter(|_| !definition.contains(['*', '<']))) {
            self.pass.meter.spend(Budget::Symbols, 1);
            self.pass.types.insert(name.to_owned(), integer);
        }
    }

    fn enumeration(&mut self, header: &str, members: &'a str) {
        let scope = words(header).skip_while(|&word| word != "class").nth(1);
        if let Some(name) = scope {
            self.pass.symbols.open_scope(name, &self.pass.meter);
        }
        let mut next = Value::Int(0);
        for member in items(members) {
            self.move_to(member);
            let (name, value) =
                split_outside(member, b'=').map_or((member, next), |(name, value)| (name, self.pass.evaluate(value)));
            next = self.pass.or_unknown(value.int().map(|number| Value::Int(number.saturating_add(1))));
            self.pass.define(name.trim(), Binding::Constant, value);
        }
        if scope.is_some() {
            self.pass.symbols.close_scope();
        }
    }

    /// Reads a list of initialised variables, such as `type a = ..., b[] = ...`.
    fn variables(&mut self, mut text: &'a str) {
        let mut specifiers = None;
        while let Some((header, rest)) = split_initialiser(text).filter(|_| self.pass.meter.is_running()) {
            let initialiser = items(rest).next().unwrap_or(rest);
            text = rest.get(initialiser.len() + 1..).unwrap_or("");
            let Some(mut declarator) = Declarator::read(header) else { return };
            let Some(name) = declarator.words.pop() else { return };
            let specifiers = specifiers.get_or_insert_with(|| declarator.words.clone());
            let integer = integer_type(specifiers.iter().copied(), self.pass);
            let is_constant = specifiers.iter().any(|word| matches!(*word, "const" | "constexpr"));
            let is_list = initialiser.trim_start().starts_with(['{', '"']);
            self.move_to(name);
            if !declarator.dimensions.is_empty() && is_list {
                let element: Outcome<_> = match integer {
                    _ if declarator.is_pointer => Err("the size of a pointer depends on the compiler".into()),
                    Some((size, _)) => Ok(size),
                    None => Err(format!("the type of {} is not a known integer type", excerpt(name)).into()),
                };
                self.array(name, element, &declarator.dimensions, initialiser);
            } else if is_constant && declarator.dimensions.is_empty() {
                let value = self.pass.evaluate(bracketed(initialiser, '{').map_or(initialiser, |(inner, _)| inner));
                let value = match integer {
                    Some(integer) if !declarator.is_pointer => convert(&value, integer),
                    _ if specifiers.iter().any(|word| matches!(*word, "float" | "double")) => {
                        value.float().map(Value::Real)
                    }
                    _ => Ok(value),
                };
                self.pass.define(name, Binding::Constant, self.pass.or_unknown(value));
            }
        }
    }
}
