//! One interpreter for all five assemblers. They differ mainly in the keyword tables of [`parse`] and [`directives`].
//!
//! `parse` splits each file into statements once, and links every block to its end. On each pass, `blocks` walks the
//! statements, and `statement` dispatches each plain one to the file for its subject. Instructions are not encoded:
//! `cpu` only tracks constants through them, to see what the code stores.
//!
//! A statement that is not understood must not stop the pass. It leaves a gap of unknown size in the output. If a
//! condition cannot be evaluated, every branch runs once and all that it defines or emits is unknown.

mod blocks;
mod cpu;
mod data;
mod definitions;
mod directives;
mod including;
mod labels;
mod layouts;
mod macros;
mod parse;
mod ram;
mod statement;

use super::pass::Pass;
use super::value::{Address, Value};
use directives::Directive;
use including::Parse;
pub use including::{Program, Storage};
use parse::Statement;
use std::collections::HashMap;

/// Where execution goes after a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Next,
    Continue,
    Break,
    ExitMacro,
    Stop,
}

struct Assembler<'a> {
    pass: &'a mut Pass,
    /// The statements of the file that is being interpreted.
    statements: &'a [Statement<'a>],
    parse: Parse<'a>,
    directives: HashMap<&'static str, Directive>,
    /// Keyed by name and parameter count. Only bass overloads macros, so the count is 0 in other dialects.
    macros: HashMap<(String, usize), macros::Macro<'a>>,
    layouts: HashMap<String, layouts::Layout>,
    /// The stack of macro calls in progress.
    calls: Vec<macros::Call>,
    calls_made: usize,
    depth: usize,
    loops: usize,
    cpu: cpu::Cpu,
    /// How many anonymous labels of each spelling there have been.
    anonymous_labels: HashMap<String, usize>,
    /// The bytes that Asar's `fill` repeats.
    filler: Vec<Value>,
    nested_namespaces: bool,
    /// ca65's `.feature force_range`.
    forces_range: bool,
    /// Whether the current segment only reserves RAM.
    in_ram: bool,
    /// The latest output position whose numeric address the source has given, and that address.
    origin: Option<(Address, i64)>,
    /// ca65's `.feature labels_without_colons`.
    colons_are_optional: bool,
    /// The latest top-level label, which names the next routine.
    last_label: String,
    /// Whether the last instruction can fall through, so that the next one belongs to the same routine.
    in_routine: bool,
}

pub fn interpret<'a>(pass: &'a mut Pass, statements: &'a [Statement<'a>], parse: Parse<'a>) {
    let mut assembler = Assembler {
        directives: directives::table(pass.dialect),
        pass,
        statements,
        parse,
        macros: HashMap::new(),
        layouts: HashMap::new(),
        calls: Vec::new(),
        calls_made: 0,
        depth: 0,
        loops: 0,
        cpu: cpu::Cpu::default(),
        anonymous_labels: HashMap::new(),
        filler: vec![Value::Int(0)],
        nested_namespaces: false,
        forces_range: false,
        in_ram: false,
        origin: None,
        colons_are_optional: false,
        last_label: String::new(),
        in_routine: false,
    };
    assembler.run(0..statements.len());
    assembler.note_hidden_labels();
}
