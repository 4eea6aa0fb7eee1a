//! Structures and enumerations, which give names to offsets in memory.

use std::rc::Rc;
use std::sync::Arc;

use super::super::limits::Budget;
use super::super::symbols::Binding;
use super::super::text::{excerpt, is_among, split_outside, split_word};
use super::super::value::{Address, Value};
use super::super::{Dialect, SourceError};
use super::Assembler;
use super::parse::Role;

/// A size or an offset, or why it is not known.
type Measure = Result<i64, Arc<SourceError>>;

#[derive(Clone)]
pub struct Layout {
    pub size: Measure,
    /// The name and offset of each field. Nested fields are listed as `outer.inner`.
    fields: Rc<[(String, Measure)]>,
}

impl Assembler<'_> {
    fn measure(&self, text: &str) -> Measure {
        self.pass.evaluate(text).int().map_err(|problem| self.pass.fault(problem))
    }

    /// Parses a field's name and layout from a line such as `edges dsb 448`, `.edges: skip 2` or `edges .word 4`.
    pub(super) fn field<'t>(&self, text: &'t str) -> (&'t str, Layout) {
        let is_unnamed = self.pass.dialect == Dialect::Ca65 && text.trim_start().starts_with('.');
        let (name, rest) = if is_unnamed { ("", text) } else { split_word(text) };
        let (kind, count) = split_word(rest.trim_start_matches(':'));
        let is_instance = is_among(kind, "instanceof .tag");
        let (type_name, count) = if is_instance { split_word(count) } else { ("", count) };
        let plain = |size: i64| Some(Layout { size: Ok(size), fields: Rc::default() });
        let element = match kind.to_ascii_lowercase().as_str() {
            _ if is_instance => self.layouts.get(type_name).cloned(),
            "" | ".db" | ".dw" | ".dl" => plain(0),
            "db" | "ds" | "dsb" | "byte" | "byt" | "skip" | ".byte" | ".res" => plain(1),
            "dw" | "dsw" | "word" | "addr" | ".word" | ".addr" | ".dbyt" => plain(2),
            "dl" | "long" | "faraddr" | ".faraddr" => plain(3),
            "dd" | ".dword" => plain(4),
            _ => None,
        };
        let Some(element) = element else {
            let size = Err(self.pass.fault(format!("{} is not supported as a field", excerpt(text))));
            return (name, Layout { size, fields: Rc::default() });
        };
        let count = if count.is_empty() { Ok(1) } else { self.measure(count) };
        let size = element.size.clone().and_then(|size| Ok(size.saturating_mul(count.clone()?)));
        let fields = match (count, element.size) {
            (Ok(count @ 2..), Ok(step)) if is_instance => self.numbered(&element.fields, count, step),
            _ => element.fields,
        };
        (name.trim_start_matches('.'), Layout { size, fields })
    }

    /// Lists the fields of an array of instances, with WLA-DX's numbered names such as `2.edges`.
    fn numbered(&self, fields: &[(String, Measure)], count: i64, step: i64) -> Rc<[(String, Measure)]> {
        let mut all = Vec::new();
        for number in (1..=count).take_while(|_| self.pass.meter.spend(Budget::Symbols, 1 + fields.len())) {
            let start = step.saturating_mul(number - 1);
            all.push((number.to_string(), Ok(start)));
            let moved = |offset: &Measure| offset.clone().map(|offset| offset.saturating_add(start));
            all.extend(fields.iter().map(|(name, offset)| (format!("{number}.{name}"), moved(offset))));
        }
        all.into()
    }

    /// Lays out the fields of the block that opens at `index`, one after another.
    fn layout(&self, index: usize) -> Layout {
        let (mut size, mut fields): (Measure, _) = (Ok(0), Vec::new());
        for member in self.body(index) {
            let text = self.expanded(member);
            let (name, field) = self.field(&text);
            if self.statements[member].role != Role::Plain {
                size = size.and(Err(self.pass.fault("a block among fields is not supported")));
            }
            let after = |offset: &Measure| Ok(size.clone()?.saturating_add(offset.clone()?));
            if !name.is_empty() && self.pass.meter.spend(Budget::Symbols, field.fields.len()) {
                fields.push((name.to_owned(), size.clone()));
                fields.extend(field.fields.iter().map(|(inner, offset)| (format!("{name}.{inner}"), after(offset))));
            }
            size = after(&field.size);
        }
        Layout { size, fields: fields.into() }
    }

    /// Defines each field of a layout that starts at `start`, with `prefix` before its name.
    pub(super) fn define_fields(&mut self, prefix: &str, layout: &Layout, start: &Value) {
        for (name, offset) in layout.fields.iter() {
            let value = match (start, offset) {
                (Value::Address(start), Ok(offset)) => {
                    Value::Address(Address { offset: start.offset.saturating_add(*offset), ..*start })
                }
                (_, Ok(offset)) => {
                    self.pass.or_unknown(start.int().map(|start| Value::Int(start.saturating_add(*offset))))
                }
                (_, Err(fault)) => Value::Unknown(fault.clone()),
            };
            self.pass.define(&format!("{prefix}{name}"), Binding::Constant, value);
        }
    }

    /// Defines a structure. Asar's fields are addresses, while ca65's and WLA-DX's are offsets.
    pub(super) fn structure(&mut self, index: usize) {
        let header = self.expanded(index);
        let (name, address) = split_word(&header);
        let mut layout = self.layout(index);
        if let ("align", step) = split_word(&self.expanded(self.statements[index].link)) {
            let step = self.measure(step).map(|step| step.max(1));
            layout.size = layout.size.and_then(|size| step.map(|step| size.saturating_add(step - 1) / step * step));
        }
        let start = if address.is_empty() { Value::Int(0) } else { self.pass.evaluate(address) };
        let (prefix, size_name) = match self.pass.dialect {
            Dialect::Ca65 if name.is_empty() => (String::new(), ".sizeof".to_owned()),
            Dialect::Ca65 => (format!("{name}::"), format!("{name}.sizeof")),
            Dialect::Wla => (format!("{name}."), format!("_sizeof_{name}")),
            _ => (format!("{name}."), format!("{name}.sizeof")),
        };
        self.define_fields(&prefix, &layout, &start);
        self.pass.define(&size_name, Binding::Constant, layout.size.clone().map_or_else(Value::Unknown, Value::Int));
        if self.pass.dialect == Dialect::Asar {
            self.pass.define(name, Binding::Constant, start);
        }
        self.layouts.insert(name.to_owned(), layout);
    }

    /// Defines an enumeration. ca65 numbers the members in sequence, while WLA-DX lays them out as fields from an
    /// address.
    pub(super) fn enumeration(&mut self, index: usize) {
        let header = self.expanded(index);
        if self.pass.dialect == Dialect::Wla {
            let start = match self.operands(&header).next() {
                _ if header.to_ascii_lowercase().contains(" desc") => {
                    Value::Unknown(self.pass.fault("`DESC` is not supported"))
                }
                start => self.pass.evaluate(start.unwrap_or("0")),
            };
            return self.define_fields("", &self.layout(index), &start);
        }
        match header.as_str() {
            "" => self.pass.symbols.open_transparent_scope(&self.pass.meter),
            name => self.pass.symbols.open_scope(name, &self.pass.meter),
        }
        let mut next = Ok(0);
        for member in self.body(index) {
            let text = self.expanded(member);
            let (name, rest) = split_word(&text);
            if self.statements[member].role != Role::Plain || !(rest.is_empty() || rest.contains('=')) {
                next = Err(self.pass.fault(format!("{} is not supported in an enumeration", excerpt(&text))));
            } else if let Some((_, value)) = split_outside(rest, b'=') {
                next = self.measure(value);
            }
            self.pass.define(name, Binding::Constant, next.clone().map_or_else(Value::Unknown, Value::Int));
            next = next.map(|next| next.saturating_add(1));
        }
        self.pass.symbols.close_scope();
    }
}
