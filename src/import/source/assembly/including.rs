//! The directives that include other source files and binaries.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use typed_arena::Arena;

use super::super::includes::SourceFile;
use super::super::text::{excerpt, is_among, items, literal_end, split_word, unquoted};
use super::super::value::{Outcome, Problem};
use super::super::{Cell, Dialect, Included, LabelKind, SourceError};
use super::parse::{Statement, parse};
use super::{Assembler, Flow};

type Parsed<'a> = Result<&'a [Statement<'a>], SourceError>;

/// A callback that returns a file's parsed statements.
pub type Parse<'a> = &'a dyn Fn(&Arc<SourceFile>) -> Parsed<'a>;

/// Keeps files and their statements alive for as long as macros may refer to them.
#[derive(Default)]
pub struct Storage<'a> {
    files: Arena<Arc<SourceFile>>,
    statements: Arena<Statement<'a>>,
}

/// Parses each file once, and caches its statements for all passes.
pub struct Program<'a> {
    storage: &'a Storage<'a>,
    dialect: Dialect,
    /// Keyed by each file's `first_line`.
    parsed: RefCell<HashMap<usize, Parsed<'a>>>,
}

impl<'a> Program<'a> {
    pub fn new(storage: &'a Storage<'a>, dialect: Dialect) -> Self {
        Self { storage, dialect, parsed: RefCell::default() }
    }

    pub fn statements(&self, file: &Arc<SourceFile>) -> Parsed<'a> {
        let parse_file = || -> Parsed<'a> {
            let file: &'a SourceFile = self.storage.files.alloc(file.clone());
            Ok(self.storage.statements.alloc_extend(parse(&file.code, file.first_line, self.dialect)?))
        };
        self.parsed.borrow_mut().entry(file.first_line).or_insert_with(parse_file).clone()
    }
}

/// Splits an operand into a file name, which may be quoted, and the options after it.
fn split_path(operand: &str) -> (&str, &str) {
    let end = literal_end(operand.as_bytes(), 0).or_else(|| operand.find([':', ',', ' '])).unwrap_or(operand.len());
    (unquoted(&operand[..end]), operand[end..].trim())
}

impl Assembler<'_> {
    pub(super) fn include(&mut self, operand: &str) {
        if let Err(problem) = self.run_file(operand) {
            self.cpu.forget_all();
            self.pass.gap(problem);
        }
    }

    fn run_file(&mut self, operand: &str) -> Outcome<()> {
        if operand.is_empty() {
            return Err("no file is named".into());
        }
        let (name, options) = split_path(operand);
        let says_once = |line: &str| line.trim().eq_ignore_ascii_case("includeonce");
        let is_once = |file: &SourceFile| is_among("once", options) || file.code.lines().any(says_once);
        let Some(file) = self.pass.enter_file(name, Included::Source, is_once)? else { return Ok(()) };
        let parsed = (self.parse)(&file);
        if let Ok(statements) = parsed {
            let outer = std::mem::replace(&mut self.statements, statements);
            // `.end` stops only the file that contains it.
            let _: Flow = self.run(0..statements.len());
            self.statements = outer;
        }
        self.pass.leave_file();
        parsed.map(drop).map_err(|fault| Problem::Earlier(Arc::new(fault)))
    }

    pub(super) fn include_binary(&mut self, mut operand: &str) {
        // bass can name the data: `insert name, "file"`.
        if let Some((label, rest)) = operand.split_once(',').filter(|_| self.pass.dialect == Dialect::Bass)
            && !label.contains('"')
        {
            self.label(label.trim());
            operand = rest.trim();
        }
        self.pass.output.set_pending_kind(LabelKind::Asset);
        if let Err(problem) = self.emit_file(operand) {
            self.pass.gap(problem);
        }
    }

    fn emit_file(&mut self, operand: &str) -> Outcome<()> {
        if let Some(fault) = &self.pass.unknown_condition {
            return Err(Problem::Earlier(fault.clone()));
        }
        if operand.is_empty() {
            return Err("no file is named".into());
        }
        let (name, options) = split_path(operand);
        let bytes = self.pass.binary_file(name)?;
        let (start, length) = self.part_of_file(options)?;
        let rest = bytes.get(start..);
        let bytes = length.map_or(rest, |length| rest?.get(..length));
        let bytes = bytes.ok_or_else(|| format!("{} is shorter than the range to include", excerpt(name)))?;
        let kept = self.pass.meter.bulk_bytes_to_keep(bytes.len());
        for &byte in &bytes[..kept] {
            self.pass.output.push(Cell::Byte(byte), &self.pass.meter);
        }
        if kept < bytes.len() { Err(format!("{} is too long to be a table", excerpt(name)).into()) } else { Ok(()) }
    }

    /// Parses the start offset and optional length that follow a binary's name.
    fn part_of_file(&self, options: &str) -> Outcome<(usize, Option<usize>)> {
        let number = |text: &str| self.count(Some(text));
        let unsupported = || Problem::from(format!("{} is not supported here", excerpt(options)));
        if options.is_empty() {
            return Ok((0, None));
        }
        match self.pass.dialect {
            Dialect::Asar => {
                let range = options.strip_prefix(':').ok_or_else(unsupported)?;
                // The older form is `start-end`, in hexadecimal with no `$`.
                let old = |text: &str| usize::from_str_radix(text.trim(), 16).or_else(|_| number(text));
                let (start, end) = match (range.split_once(".."), range.split_once('-')) {
                    (Some((start, end)), _) => (number(start)?, number(end)?),
                    (None, Some((start, end))) => (old(start)?, old(end)?),
                    (None, None) => return Err(unsupported()),
                };
                Ok((start, if end == 0 { None } else { Some(end.checked_sub(start).ok_or_else(unsupported)?) }))
            }
            Dialect::Wla => {
                let mut part = (0, None);
                let mut words = options.split_whitespace();
                while let Some(word) = words.next() {
                    match (split_word(word).0.to_ascii_lowercase().as_str(), words.next()) {
                        ("skip", Some(count)) => part.0 = number(count)?,
                        ("read", Some(count)) => part.1 = Some(number(count)?),
                        ("fsize", Some(_)) => {}
                        _ => return Err(unsupported()),
                    }
                }
                Ok(part)
            }
            _ => {
                let mut numbers = items(options.strip_prefix(',').ok_or_else(unsupported)?).map(number);
                Ok((numbers.next().transpose()?.unwrap_or(0), numbers.next().transpose()?))
            }
        }
    }
}
