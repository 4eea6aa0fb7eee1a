//! The C preprocessor: conditions, includes and `#define`. The output keeps every line break, so line numbers stay
//! correct.

use super::super::Included;
use super::super::defines::{replace_names, rewrite};
use super::super::includes::SourceFile;
use super::super::pass::Pass;
use super::super::text::{line_breaks, split_name, split_word};

/// A placeholder in the output where text may be missing: at an `#include` that was not found, or a condition that
/// cannot be evaluated.
pub const MISSING_TEXT: char = '#';

#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    /// No branch has been taken yet.
    Waiting,
    Finished,
}

struct Preprocessor<'a> {
    pass: &'a mut Pass,
    /// The open conditions, with the line of each.
    conditions: Vec<(Branch, usize)>,
    output: String,
    marks: Vec<Mark>,
}

/// A point where the output switches to another file: the offset in the output, and the line number there.
pub type Mark = (usize, usize);

pub fn preprocess(pass: &mut Pass, file: &SourceFile) -> (String, Vec<Mark>) {
    let output = String::with_capacity(file.code.len());
    let mut preprocessor = Preprocessor { pass, conditions: Vec::new(), output, marks: Vec::new() };
    preprocessor.file(file);
    if let Some(&(_, line)) = preprocessor.conditions.last() {
        preprocessor.pass.meter.line.set(line);
        preprocessor.pass.meter.abort("this `#if` has no `#endif`");
    }
    (preprocessor.output, preprocessor.marks)
}

impl Preprocessor<'_> {
    fn file(&mut self, file: &SourceFile) {
        let source = &file.code;
        self.marks.push((self.output.len(), file.first_line));
        // The text between directives is expanded as a whole, since a macro's arguments may span lines.
        let mut start = 0;
        let mut end = 0;
        let mut number = file.first_line;
        for line in source.split_inclusive('\n') {
            if let Some(directive) = line.trim_start().strip_prefix('#') {
                self.text(&source[start..end]);
                self.pass.meter.line.set(number);
                self.directive(directive);
                self.blank(line);
                start = end + line.len();
            }
            end += line.len();
            number += line_breaks(line);
        }
        self.text(&source[start..]);
    }

    fn include(&mut self, operand: &str) {
        // PVSnesLib's compiler has a 16-bit `int`.
        if operand.contains("snes") {
            self.pass.types.insert("int".into(), (2, true));
            self.pass.types.remove("long");
        }
        let line = self.pass.meter.line.get();
        let is_once = |file: &SourceFile| file.code.lines().any(|line| line.trim() == "#pragma once");
        let kind = if operand.starts_with('<') { Included::SystemHeader } else { Included::Source };
        match self.pass.enter_file(operand.trim_matches(['"', '<', '>']), kind, is_once) {
            Ok(Some(file)) => {
                self.file(&file);
                self.pass.leave_file();
                self.output.push(' ');
                self.marks.push((self.output.len(), line));
            }
            Ok(None) => {}
            Err(_) => self.output.push(MISSING_TEXT),
        }
    }

    fn is_active(&self) -> bool {
        self.conditions.last().is_none_or(|&(branch, _)| branch == Branch::Taken)
    }

    fn blank(&mut self, text: &str) {
        self.output.extend(std::iter::repeat_n('\n', line_breaks(text)));
    }

    fn text(&mut self, text: &str) {
        if self.is_active() {
            self.output.push_str(&self.pass.defines.expand(text, &self.pass.meter));
        } else {
            self.blank(text);
        }
    }

    fn directive(&mut self, text: &str) {
        let (word, rest) = split_word(text);
        match word {
            _ if !self.pass.meter.allows_nesting(self.conditions.len()) => {}
            "if" | "ifdef" | "ifndef" => {
                let branch = if self.is_active() { self.test(word, rest) } else { Branch::Finished };
                self.conditions.push((branch, self.pass.meter.line.get()));
            }
            "elif" | "elifdef" | "elifndef" | "else" => {
                let Some((branch, line)) = self.conditions.pop() else { return };
                let branch = if branch == Branch::Waiting { self.test(&word[2..], rest) } else { Branch::Finished };
                self.conditions.push((branch, line));
            }
            "endif" => drop(self.conditions.pop()),
            _ if !self.is_active() => {}
            "define" => self.pass.defines.declare(rest, &self.pass.meter),
            "undef" => drop(self.pass.defines.table.remove(rest)),
            "include" => self.include(rest),
            "embed" => self.output.push(MISSING_TEXT),
            _ => {}
        }
    }

    fn test(&mut self, kind: &str, condition: &str) -> Branch {
        let defines = &self.pass.defines;
        let meter = &self.pass.meter;
        let is_defined = |name: &str| defines.table.contains_key(name.trim());
        let holds = match kind {
            "ifdef" | "ifndef" => Ok(is_defined(condition) == (kind == "ifdef")),
            "if" => {
                let decided = rewrite(condition, meter, |text| {
                    let ("defined", rest) = split_name(text, b"") else { return None };
                    let opened = rest.trim_start().strip_prefix('(');
                    let (name, rest) = split_name(opened.unwrap_or(rest).trim_start(), b"");
                    let rest = if opened.is_some() { rest.trim_start().strip_prefix(')')? } else { rest };
                    Some((format!(" {} ", u8::from(is_defined(name))), rest))
                });
                let zeroed = replace_names(&defines.expand(&decided, meter), meter, |name| {
                    Some(u8::from(name == "true").to_string())
                });
                self.pass.evaluate(&zeroed).int().map(|number| number != 0)
            }
            _ => Ok(true),
        };
        match holds {
            Ok(true) => Branch::Taken,
            Ok(false) => Branch::Waiting,
            Err(_) => {
                self.output.push(MISSING_TEXT);
                Branch::Finished
            }
        }
    }
}
