//! The state of one pass over the source, and the loop that repeats passes until every symbol has settled.

use super::defines::{Defines, number_literal};
use super::expression::{AsarMath, Function};
use super::includes::{Includes, NotOpened, SourceFile};
use super::limits::{Budget, MAX_EXTRA_PASS_BYTES, MAX_INCLUDED_FILES, MAX_PASSES, Meter};
use super::output::{Fit, Output, cell};
use super::registers::Registers;
use super::symbols::{Binding, Symbols, Table};
use super::text::excerpt;
use super::value::{Address, Outcome, Problem, Value};
use super::{Cell, Dialect, HiddenLabel, Included, LabelKind, Listing, Options, SourceError, Unopened};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

/// This many passes are always allowed. They resolve a forward reference that itself depends on a later definition.
const ORDINARY_PASSES: usize = 4;
/// The cost of handling one symbol, as an equivalent number of source bytes.
const SYMBOL_COST: usize = 64;
const CIRCULAR: &str = "depends on a circular definition";

pub struct Pass {
    pub dialect: Dialect,
    pub meter: Meter,
    pub symbols: Symbols,
    pub defines: Defines,
    pub functions: HashMap<String, Function>,
    /// The sizes of C's integer types, and whether each is signed.
    pub types: HashMap<String, (u8, bool)>,
    pub output: Output,
    pub registers: Registers,
    pub asar_math: AsarMath,
    /// Set once the source defines its own character encoding.
    pub has_character_map: bool,
    /// The error of an enclosing condition that could not be evaluated. While this is set, everything defined or
    /// emitted is unknown.
    pub unknown_condition: Option<Arc<SourceError>>,
    /// 64tass's `*` stays at the start of a data directive while its values are emitted.
    pub directive_start: Option<Address>,
    pub hidden_labels: Vec<HiddenLabel>,
    /// Set once the source uses an undefined macro or symbol.
    pub lacks_definitions: std::cell::Cell<bool>,
    includes: Rc<Includes>,
    /// The stack of files being read, outermost first. Here and in `files_read`, a file is identified by its first
    /// line.
    open_files: Vec<usize>,
    files_read: HashSet<usize>,
    unopened: Vec<Unopened>,
    /// The symbol values that the user supplied.
    supplied: HashMap<String, i64>,
}

/// Runs `interpret` repeatedly until the symbol table stops changing, and returns the last pass's listing.
pub fn run_passes(
    dialect: Dialect,
    options: &Options,
    includes: &Rc<Includes>,
    interpret: impl Fn(&mut Pass),
) -> Result<Listing, SourceError> {
    let mut previous = None;
    let mut work = 0;
    for count in 1..=MAX_PASSES {
        let mut pass = Pass::new(dialect, options, includes.clone(), previous);
        interpret(&mut pass);
        let Pass { meter, symbols, mut output, registers, hidden_labels, unopened, lacks_definitions, .. } = pass;
        meter.check()?;
        previous = symbols.table_for_next_pass();
        if previous.is_none() {
            let (channels, routines) = registers.finish(&mut output);
            let is_unlabelled = routines.is_empty() && output.label_bare_data();
            let (runs, labels) = output.finish(&meter);
            meter.check()?;
            return Ok(Listing {
                dialect,
                runs,
                labels,
                is_unlabelled,
                lacks_definitions: lacks_definitions.get(),
                hidden_labels,
                channels,
                routines,
                files: includes.map(),
                included: includes.paths(),
                unopened,
            });
        }
        work += includes.main().code.len()
            + meter.used(Budget::Expansion)
            + meter.used(Budget::Cells)
            + SYMBOL_COST * meter.used(Budget::Symbols);
        if count >= ORDINARY_PASSES && work > MAX_EXTRA_PASS_BYTES {
            break;
        }
    }
    Err(Meter::default().fault("the forward references do not settle within the limit on passes"))
}

fn is_circular(fault: &SourceError) -> bool {
    fault.cause.ends_with(CIRCULAR)
}

impl Pass {
    fn new(dialect: Dialect, options: &Options, includes: Rc<Includes>, previous: Option<Table>) -> Self {
        let mut pass = Self {
            dialect,
            meter: Meter::default(),
            symbols: Symbols::new(dialect, previous),
            defines: Defines::new(dialect),
            functions: HashMap::new(),
            types: HashMap::new(),
            output: Output::default(),
            registers: Registers::default(),
            asar_math: AsarMath::default(),
            has_character_map: false,
            unknown_condition: None,
            directive_start: None,
            hidden_labels: Vec::new(),
            lacks_definitions: false.into(),
            includes,
            open_files: vec![1],
            files_read: HashSet::from([1]),
            unopened: Vec::new(),
            supplied: HashMap::new(),
        };
        for (name, number) in &options.defines {
            pass.supplied.insert(pass.supplied_key(name), *number);
            if matches!(dialect, Dialect::Asar | Dialect::Bass | Dialect::C) {
                pass.defines.set(name.trim_start_matches('!'), &number_literal(*number), &pass.meter);
            }
        }
        pass
    }

    fn supplied_key(&self, name: &str) -> String {
        let name = name.trim_start_matches('!');
        if self.dialect == Dialect::Tass64 { name.to_lowercase() } else { name.to_owned() }
    }

    pub fn supplied(&self, name: &str) -> Option<i64> {
        if self.supplied.is_empty() { None } else { self.supplied.get(&self.supplied_key(name)).copied() }
    }

    pub fn fault(&self, problem: impl Into<Problem>) -> Arc<SourceError> {
        match problem.into() {
            Problem::Earlier(fault) => fault,
            Problem::New(cause) => Arc::new(self.meter.fault(cause)),
        }
    }

    pub fn or_unknown(&self, outcome: Outcome) -> Value {
        outcome.unwrap_or_else(|problem| Value::Unknown(self.fault(problem)))
    }

    pub fn symbol(&self, name: &str) -> Value {
        let found = self.symbols.get(name, &self.meter);
        match (found, self.supplied(name)) {
            (None | Some(Value::Unknown(_)), Some(number)) => Value::Int(number),
            // Make a new error. Passed on unchanged, the errors of a circular definition would rotate on each pass and
            // never settle.
            (Some(Value::Unknown(fault)), _) if is_circular(fault) => Value::Unknown(Arc::new(self.circular(name))),
            (Some(value), _) => value.clone(),
            (None, None) => Value::Unknown(Arc::new(self.undefined(name))),
        }
    }

    fn circular(&self, name: &str) -> SourceError {
        self.meter.fault(format!("{} {CIRCULAR}", excerpt(name)))
    }

    fn undefined(&self, name: &str) -> SourceError {
        let is_define = self.dialect != Dialect::Asar || name.starts_with('!');
        // On the first pass, a missing name may be a forward reference. Later passes replace this error unless the
        // definition really is circular.
        if self.symbols.is_first_pass() || (is_define && self.defines.table.contains_key(name.trim_start_matches('!')))
        {
            return self.circular(name);
        }
        self.lacks_definitions.set(true);
        let missing_symbol = self.meter.allows_name(name).then(|| name.to_owned());
        SourceError { missing_symbol, ..self.meter.fault(format!("{} is not defined", excerpt(name))) }
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defines.table.contains_key(name)
            || self.supplied(name).is_some()
            || self.symbols.get_earlier(name, &self.meter).is_some()
    }

    /// Returns the value that `name` gets from an assignment here. If the value is unknown, its error suggests that the
    /// user supply `name`.
    pub fn as_assigned(&self, name: &str, value: Value) -> Value {
        match self.unknown_condition.clone().map_or(value, Value::Unknown) {
            Value::Unknown(fault) if fault.missing_symbol.is_none() && self.meter.allows_name(name) => {
                Value::Unknown(Arc::new(SourceError {
                    missing_symbol: Some(name.to_owned()),
                    ..SourceError::clone(&fault)
                }))
            }
            value => value,
        }
    }

    pub fn define(&mut self, name: &str, binding: Binding, value: Value) {
        self.symbols.define(name, binding, self.as_assigned(name, value), &self.meter);
    }

    pub fn assign(&mut self, name: &str, value: Value) {
        self.symbols.assign(name, self.as_assigned(name, value), &self.meter);
    }

    /// Defines a label at the current position with the value `address`, which in C also carries the array's shape.
    /// Returns whether it is a top-level label, and so could name a routine.
    pub fn label(&mut self, name: &str, address: Value) -> bool {
        let (name, is_marked) = name.strip_prefix('#').map_or((name, false), |name| (name, true));
        self.symbols.define(name, Binding::Constant, address, &self.meter);
        let (level, full_name) = self.symbols.enter_label(name);
        let digits = name.trim_start_matches(['_', '@', '.']);
        let is_number = digits.len() >= 4
            && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
            && digits.bytes().any(|digit| digit.is_ascii_digit());
        let kind = if is_number && (is_marked || level > 0) { LabelKind::Address } else { LabelKind::Data };
        self.output.label(full_name, kind, level, &self.meter);
        level == 0 && kind == LabelKind::Data
    }

    /// Enters an included file, which the caller must end with [`Self::leave_file`]. Returns `None` if the file is to
    /// be skipped, as when it is include-once and has already been read.
    pub fn enter_file(
        &mut self,
        name: &str,
        kind: Included,
        is_once: impl Fn(&SourceFile) -> bool,
    ) -> Outcome<Option<Arc<SourceFile>>> {
        let file = self.includes.source(name, self.meter.line.get()).map_err(|why| self.not_opened(name, kind, why))?;
        let is_repeat = !self.files_read.insert(file.first_line);
        if is_repeat && (!self.meter.spend(Budget::Expansion, file.code.len() / 8 + SYMBOL_COST) || is_once(&file)) {
            return Ok(None);
        }
        // A file with an include guard may include itself once. A second time is endless recursion.
        if self.open_files.iter().filter(|&&open| open == file.first_line).count() > 1 {
            return Err(self.not_opened(name, kind, NotOpened::Refused("includes itself".to_owned())));
        }
        if !self.meter.allows_nesting(self.open_files.len()) {
            return Ok(None);
        }
        if self.open_files.len() == 1 && !is_repeat {
            self.includes.outermost.set(Some(file.first_line));
        }
        self.open_files.push(file.first_line);
        Ok(Some(file))
    }

    pub fn leave_file(&mut self) {
        self.open_files.pop();
    }

    pub fn binary_file(&mut self, name: &str) -> Outcome<Arc<[u8]>> {
        self.includes.binary(name, self.meter.line.get()).map_err(|why| self.not_opened(name, Included::Binary, why))
    }

    fn not_opened(&mut self, name: &str, kind: Included, why: NotOpened) -> Problem {
        let (is_missing, cause) = match why {
            NotOpened::Missing => (true, "was not found".to_owned()),
            NotOpened::Refused(cause) => (false, cause),
        };
        let fault = self.meter.fault(format!("{} {cause}", excerpt(name)));
        if self.unopened.len() < MAX_INCLUDED_FILES {
            self.unopened.push(Unopened { kind, is_missing, fault: fault.clone() });
        }
        Problem::Earlier(Arc::new(fault))
    }

    /// Marks output of unknown size; see [`Output::gap`].
    pub fn gap(&mut self, problem: impl Into<Problem>) {
        let fault = self.fault(problem);
        self.output.gap(fault, &self.meter);
    }

    /// Emits the `width` low bytes of a value, lowest first.
    pub fn emit(&mut self, value: &Value, width: u8, fit: Fit) {
        // This pass will be thrown away, so its forward references must not count towards the limit on unknowns.
        let provisional = self.symbols.is_first_pass() && matches!(value, Value::Unknown(fault) if is_circular(fault));
        let value = if provisional { &Value::Int(0) } else { value };
        let misfit = fit.check(value, width).err().map(|problem| self.fault(problem));
        for index in 0..width {
            let cell = match &misfit {
                Some(fault) => Cell::Unknown(fault.clone()),
                None => cell(value, index).unwrap_or_else(|problem| Cell::Unknown(self.fault(problem))),
            };
            self.output.push(cell, &self.meter);
        }
        let is_cut = fit == Fit::Wrap && Fit::SignedOrUnsigned.check(value, width).is_err();
        self.output.note_value(width, value.int().ok().filter(|_| is_cut));
    }
}
