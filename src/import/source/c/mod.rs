//! Finds the arrays, constants and register stores in C and C++ source.
//!
//! This is not a compiler. `preprocessor` expands the text, and this file splits the result at semicolons and braces.
//! `declarations` picks out arrays, constants and type names, and `initialiser` emits each array's bytes. Other
//! statements are skipped. Control flow is ignored, so each store is seen once, in source order.
//!
//! Line numbers are computed from a slice's position, so text passed to `move_to` must be a slice of the preprocessed
//! code and never a copy.

mod declarations;
mod initialiser;
mod preprocessor;

use super::includes::SourceFile;
use super::limits::Budget;
use super::output::{DataStore, cell};
use super::pass::Pass;
use super::registers::standard_register;
use super::symbols::Binding;
use super::text::{bracketed, code_bytes, is_name_byte, line_breaks, split_name, split_outside, split_word};
use super::value::{Address, Value};
use super::{Hidden, HiddenLabel};
use preprocessor::Mark;

/// The integer types of the standard headers and the console libraries: size, signedness and names.
const TYPES: [(u8, bool, &str); 6] = [
    (1, false, "u8 vu8 cu8 uint8 vuint8 uint8_t uchar bool"),
    (1, true, "char s8 vs8 i8 int8 int8_t"),
    (2, false, "u16 vu16 cu16 uint16 vuint16 uint16_t ushort COLOR rgb"),
    (2, true, "short s16 vs16 i16 int16 int16_t"),
    (4, false, "u32 vu32 cu32 uint32 vuint32 uint32_t uint"),
    (4, true, "s32 vs32 i32 int32 int32_t int long FIXED"),
];

struct Compiler<'a> {
    pass: &'a mut Pass,
    code: &'a str,
    /// The offset in `code` that the meter's line number corresponds to.
    counted: usize,
    marks: &'a [Mark],
    /// How many function bodies and blocks are open.
    depth: usize,
}

pub fn interpret(pass: &mut Pass, file: &SourceFile) {
    for (size, signed, names) in TYPES {
        pass.types.extend(names.split(' ').map(|name| (name.to_owned(), (size, signed))));
    }
    let (code, marks) = preprocessor::preprocess(pass, file);
    pass.meter.line.set(1);
    Compiler { pass, code: &code, counted: 0, marks: &marks, depth: 0 }.statements();
}

/// Whether a brace after this text holds values or members, not statements.
fn opens_list(header: &str) -> bool {
    let header = header.trim_end();
    let declares = words(header).any(|word| matches!(word, "enum" | "struct" | "union" | "constexpr" | "array"));
    // A function's parameters end in one bracket, and `__attribute__((...))` in two.
    header.ends_with(['=', ']'])
        || (declares && (!header.ends_with(')') || header.contains("__attribute__") && header.ends_with("))")))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| character.is_ascii() && !is_name_byte(character as u8)).filter(|word| !word.is_empty())
}

impl<'a> Compiler<'a> {
    /// Sets the line number to that of `part`, a slice of the code.
    fn move_to(&mut self, part: &str) {
        let offset = part.trim_start().as_ptr().addr() - self.code.as_ptr().addr();
        let mark_at = |offset: usize| self.marks.partition_point(|mark| mark.0 <= offset) - 1;
        if mark_at(offset) != mark_at(self.counted) {
            let (start, line) = self.marks[mark_at(offset)];
            self.counted = start;
            self.pass.meter.line.set(line);
        }
        let breaks = line_breaks(&self.code[offset.min(self.counted)..offset.max(self.counted)]);
        self.pass.meter.line.update(|line| if offset < self.counted { line - breaks } else { line + breaks });
        self.counted = offset;
    }

    fn statements(&mut self) {
        let code = self.code;
        // `lists` counts the open braces of an initialiser, which belong to the statement.
        let mut start = 0;
        let mut lists = 0_usize;
        let mut had_list = false;
        for (index, byte) in code_bytes(code).filter(|(_, byte)| b";{}".contains(byte)) {
            let text = &code[start..index];
            match byte {
                b'{' if had_list || opens_list(text) => (lists, had_list) = (lists + 1, true),
                b'}' if lists > 0 => lists -= 1,
                _ if lists > 0 => {}
                _ => {
                    self.move_to(text);
                    match byte {
                        b'{' => self.open_block(text),
                        b'}' => {
                            self.depth = self.depth.saturating_sub(1);
                            self.pass.symbols.close_scope();
                        }
                        _ => self.statement(text),
                    }
                    start = index + 1;
                    had_list = false;
                }
            }
            if !self.pass.meter.allows_nesting(lists)
                || !self.pass.meter.spend(Budget::Statements, usize::from(lists == 0))
            {
                return;
            }
        }
        self.move_to(&code[start..]);
        // A pasted array may lack its semicolon.
        if lists == 0 { self.statement(&code[start..]) } else { self.pass.meter.abort("a `{` is never closed") }
    }

    fn open_block(&mut self, header: &str) {
        if let Some(name) =
            header.split_once('(').filter(|_| self.depth == 0).and_then(|(start, _)| words(start).last())
        {
            self.pass.registers.begin_routine(name, self.pass.meter.line.get());
        }
        self.depth += usize::from(self.depth > 0 || header.contains('('));
        match header.rsplit_once("namespace").map(|(_, name)| name.trim()) {
            // Names in an anonymous namespace or an `extern "C"` block are visible outside it.
            Some("") => self.pass.symbols.open_transparent_scope(&self.pass.meter),
            None if header.trim_end().ends_with("\"C\"") => self.pass.symbols.open_transparent_scope(&self.pass.meter),
            name => self.pass.symbols.open_scope(name.unwrap_or(""), &self.pass.meter),
        }
    }

    fn statement(&mut self, text: &'a str) {
        let stored = split_outside(text, b'=').is_some_and(|(target, value)| self.store(target.trim(), value));
        if !stored {
            self.declaration(text);
        }
    }

    /// Runs an assignment to a register, an array element or the pointer of a PVSnesLib `dmaMemory`. Returns false for
    /// any other target.
    fn store(&mut self, target: &str, value: &str) -> bool {
        if let Some(memory) = target.strip_suffix(".p").filter(|memory| split_word(memory).1.is_empty()) {
            // A `dmaMemory` is nearly always a global, often filled in by one function and used by another.
            let pointer = self.pass.evaluate(value);
            for (member, first, count) in [("addr", 0, 2), ("bank", 2, 1)] {
                let name = format!("::{memory}.c.{member}");
                // A pointer that is set only once can also be read by code further up.
                let binding = if self.pass.is_defined(&name) { Binding::Variable } else { Binding::Constant };
                self.pass.define(&name, binding, self.pass.or_unknown(pointer.bytes(first, count)));
            }
            return true;
        }
        if self.store_to_array(target, value) {
            return true;
        }
        let register =
            standard_register(target.trim_end_matches(['|', ' '])).map(|(address, width)| (address.into(), width));
        let Some((address, width)) = register.or_else(|| self.dereferenced(target)) else { return false };
        let value = self.pass.evaluate_operand(value);
        for index in 0..width {
            self.pass.registers.store(address.saturating_add(index.into()), cell(&value, index).ok());
        }
        true
    }

    /// Records `array[index] = value`. The stored value is known only if both the index and the value are constants.
    fn store_to_array(&mut self, target: &str, value: &str) -> bool {
        let (name, rest) = split_name(target, b"");
        let Some((index, after)) = bracketed(rest, '[').filter(|_| !name.is_empty()) else { return false };
        let Value::Address(array) = self.pass.evaluate(name) else {
            if self.pass.meter.spend(Budget::Symbols, 1) {
                let line = self.pass.meter.line.get();
                self.pass.hidden_labels.push(HiddenLabel { name: name.to_owned(), line, cause: Hidden::FilledByCode });
            }
            return true;
        };
        let index = self.pass.evaluate(index).int().ok().filter(|_| after.is_empty());
        let value = self.pass.evaluate(value);
        let size = array.strides[0].min(4);
        for byte in 0..size {
            let offset = index.unwrap_or(0).saturating_mul(size.into()).saturating_add(byte.into());
            let place = Address { offset, ..array }.place();
            let value = index.and(cell(&value, byte as u8).ok());
            self.pass.registers.store_to_data(DataStore { place, value, line: self.pass.meter.line.get() });
        }
        true
    }

    /// Parses a target such as `*(vu8 *)0x4300` into its address and width.
    fn dereferenced(&self, target: &str) -> Option<(i64, u8)> {
        let target = bracketed(target, '(').map_or(target, |(inner, _)| inner);
        let (cast, address) = bracketed(target.trim_start().strip_prefix('*')?, '(')?;
        let (width, _) = super::expression::integer_type(words(split_name(cast, b" ").0), self.pass)?;
        match self.pass.evaluate(address) {
            Value::Int(address) | Value::Bits(address) => Some((address, width)),
            _ => None,
        }
    }
}
