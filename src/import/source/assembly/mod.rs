//! One interpreter for all five assemblers. They differ in the tables of [`parse`] and [`directives`].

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
    /// Those of the file that is being read.
    statements: &'a [Statement<'a>],
    parse: Parse<'a>,
    directives: HashMap<&'static str, Directive>,
    /// By name, and in bass also by the number of parameters.
    macros: HashMap<(String, usize), macros::Macro<'a>>,
    layouts: HashMap<String, layouts::Layout>,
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
    /// In a segment that only reserves RAM.
    in_ram: bool,
    /// The last place whose address the source has said.
    origin: Option<(Address, i64)>,
    /// ca65's `.feature labels_without_colons`.
    colons_are_optional: bool,
    /// The last ordinary label, and whether the code after it is still that of an earlier one.
    last_label: String,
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
