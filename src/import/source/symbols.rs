//! The symbol table: labels, constants and variables in their scopes.

use super::Dialect;
use super::limits::{Budget, Meter};
use super::text::excerpt;
use super::value::{Address, Value};
use std::cell::Cell;
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    Constant,
    /// Can be reassigned, so it cannot be the target of a forward reference.
    Variable,
}

pub type Table = HashMap<String, (Binding, Value)>;

#[derive(Clone, Default)]
struct Scope {
    /// The prefix for keys in the symbol table. An unnamed scope gets a number.
    key: String,
    /// The prefix for names that users see.
    shown: String,
}

pub struct Symbols {
    dialect: Dialect,
    current: Table,
    /// The last pass's table, which answers forward references.
    previous: Option<Table>,
    /// Set once a lookup has missed in `current`, so that another pass could give a different result.
    looked_ahead: Cell<bool>,
    /// The outermost scope comes first and is never closed.
    scopes: Vec<Scope>,
    unnamed_scopes: usize,
    /// The latest label at each level, to which local labels belong.
    parents: Vec<String>,
    /// The keys of the most recent labels, which all share one address.
    latest_labels: Vec<String>,
    /// The current section's number. WLA-DX's `_` labels are private to a section.
    pub section: usize,
    /// Set for bass's `global` and `parent`: definitions go outside the scopes of macro calls.
    pub defines_outside: bool,
}

impl Symbols {
    pub fn new(dialect: Dialect, previous: Option<Table>) -> Self {
        Self {
            dialect,
            current: Table::new(),
            previous,
            looked_ahead: Cell::new(false),
            scopes: vec![Scope::default()],
            unnamed_scopes: 0,
            parents: Vec::new(),
            latest_labels: Vec::new(),
            section: 0,
            defines_outside: false,
        }
    }

    pub fn is_first_pass(&self) -> bool {
        self.previous.is_none()
    }

    /// Returns the symbol table to seed another pass with, or `None` if another pass would give the same result.
    pub fn table_for_next_pass(self) -> Option<Table> {
        (self.looked_ahead.get() && self.previous.as_ref() != Some(&self.current)).then_some(self.current)
    }

    pub fn open_scope(&mut self, name: &str, meter: &Meter) {
        let separator = match self.dialect {
            Dialect::Asar => "_",
            Dialect::Ca65 | Dialect::C => "::",
            Dialect::Wla | Dialect::Tass64 | Dialect::Bass => ".",
        };
        let outer = self.innermost();
        let scope = if name.is_empty() {
            Scope { key: format!("#{} ", self.unnamed_scopes), shown: outer.shown.clone() }
        } else {
            Scope { key: [&outer.key, name, separator].concat(), shown: [&outer.shown, name, separator].concat() }
        };
        self.unnamed_scopes += usize::from(name.is_empty());
        if meter.allows_nesting(self.scopes.len()) && meter.allows_name(&scope.shown) {
            self.scopes.push(scope);
        }
    }

    /// Opens a scope that shares its names with the enclosing scope.
    pub fn open_transparent_scope(&mut self, meter: &Meter) {
        if meter.allows_nesting(self.scopes.len()) {
            self.scopes.push(self.innermost().clone());
        }
    }

    pub fn close_scope(&mut self) {
        self.scopes.truncate((self.scopes.len() - 1).max(1));
    }

    fn innermost(&self) -> &Scope {
        &self.scopes[self.scopes.len() - 1]
    }

    /// Returns a label's nesting level, and its name prefixed with its parent label's.
    fn with_parent(&self, name: &str) -> (usize, String) {
        let (mark, joint) = match self.dialect {
            Dialect::Asar => ('.', "_"),
            Dialect::Ca65 | Dialect::Wla => ('@', "@"),
            Dialect::Tass64 => ('_', "._"),
            Dialect::Bass | Dialect::C => return (0, name.to_owned()),
        };
        let bare = name.trim_start_matches(mark);
        let level = name.len() - bare.len();
        match self.parents[..level.min(self.parents.len())].last() {
            Some(parent) => (level, [parent, joint, bare].concat()),
            None => (level, name.to_owned()),
        }
    }

    fn key(&self, scope: &Scope, name: &str) -> String {
        let mut key = [&scope.key, name].concat();
        match self.dialect {
            Dialect::Tass64 => key.make_ascii_lowercase(),
            Dialect::Wla if name.starts_with('_') => key = format!("{key} {}", self.section),
            _ => {}
        }
        key
    }

    /// The keys that `name` could stand for, nearest scope first.
    fn candidates(&self, name: &str, meter: &Meter) -> impl Iterator<Item = String> {
        let (name, scopes) = match name.strip_prefix("::") {
            Some(global) => (global, &self.scopes[..1]),
            None => (name, &self.scopes[..]),
        };
        let (_, name) = self.with_parent(name);
        let keys = scopes.iter().rev().map(move |scope| self.key(scope, &name)).enumerate();
        // Charge for searching deep scopes, because the length of the source does not limit that work.
        keys.take_while(|(step, key)| *step < 2 || meter.spend(Budget::Expansion, 2 + key.len() / 16))
            .map(|(_, key)| key)
    }

    pub fn get(&self, name: &str, meter: &Meter) -> Option<&Value> {
        self.candidates(name, meter).find_map(|key| {
            let found = self.current.get(&key).or_else(|| {
                self.looked_ahead.set(true);
                self.previous.as_ref()?.get(&key).filter(|(binding, _)| *binding == Binding::Constant)
            });
            found.map(|(_, value)| value)
        })
    }

    /// Looks up a symbol among those defined so far in this pass, ignoring forward references.
    pub fn get_earlier(&self, name: &str, meter: &Meter) -> Option<&Value> {
        self.candidates(name, meter).find_map(|key| self.current.get(&key)).map(|(_, value)| value)
    }

    pub fn remove(&mut self, name: &str) {
        self.current.remove(&self.key(self.innermost(), name));
    }

    /// Defines `name` in the innermost scope.
    pub fn define(&mut self, name: &str, binding: Binding, value: Value, meter: &Meter) {
        let (scope, name) = match name.strip_prefix("::") {
            Some(global) => (&self.scopes[0], global),
            None => (
                self.scopes
                    .iter()
                    .rfind(|scope| !(self.defines_outside && scope.key.starts_with('#')))
                    .unwrap_or(&self.scopes[0]),
                name,
            ),
        };
        let key = self.key(scope, &self.with_parent(name).1);
        let value = match self.current.get(&key) {
            Some((Binding::Constant, old))
                if binding == Binding::Constant && *old != value && !matches!(value, Value::Unknown(_)) =>
            {
                Value::Unknown(Arc::new(meter.fault(format!("{} is defined twice", excerpt(name)))))
            }
            Some(_) => value,
            None if meter.allows_name(&key) && meter.spend(Budget::Symbols, 1) => value,
            None => return,
        };
        if matches!(value, Value::Address(_)) {
            let latest = self.latest_labels.last().and_then(|latest| self.current.get(latest));
            if latest.is_none_or(|(_, address)| *address != value) {
                self.latest_labels.clear();
            }
            self.latest_labels.push(key.clone());
        }
        self.current.insert(key, (binding, value));
    }

    /// Changes the labels at `here` from symbolic addresses to the numeric address `number`.
    pub fn resolve_labels(&mut self, here: Address, number: i64) {
        for key in std::mem::take(&mut self.latest_labels) {
            if let Some((_, value)) = self.current.get_mut(&key).filter(|(_, value)| *value == Value::Address(here)) {
                *value = Value::Int(number);
            }
        }
    }

    /// Sets the nearest variable called `name`, or makes one.
    pub fn assign(&mut self, name: &str, value: Value, meter: &Meter) {
        let is_variable = |key: &String| matches!(self.current.get(key), Some((Binding::Variable, _)));
        let nearest = self.candidates(name, meter).find(is_variable);
        match nearest {
            Some(key) => drop(self.current.insert(key, (Binding::Variable, value))),
            None => self.define(name, Binding::Variable, value, meter),
        }
    }

    /// Makes a label the parent of the local labels that follow. Returns its nesting level and full name.
    pub fn enter_label(&mut self, name: &str) -> (usize, String) {
        let (level, name) = self.with_parent(name);
        let shown = [&self.innermost().shown, name.as_str()].concat();
        self.parents.truncate(level);
        if self.parents.len() == level {
            self.parents.push(name);
        }
        (level, shown)
    }
}
