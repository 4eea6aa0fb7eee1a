//! Lays out an array from its initialiser.

use super::super::limits::MAX_CELLS;
use super::super::output::Fit;
use super::super::symbols::Binding;
use super::super::text::{bracketed, items};
use super::super::value::{Address, Outcome, Problem, Value};
use super::Compiler;
use super::preprocessor::MISSING_TEXT;

const MAX_DIMENSIONS: usize = Address::BYTEWISE.len();

impl<'a> Compiler<'a> {
    pub(super) fn array(&mut self, name: &str, element: Outcome<u8>, dimensions: &[&str], initialiser: &'a str) {
        let shape = element.and_then(|element| self.shape(element, dimensions));
        let mut address = self.pass.output.here();
        address.strides = std::array::from_fn(|index| {
            shape.as_ref().ok().and_then(|sizes| *sizes.get(index + 1)?).map_or(0, |size| size as u32)
        });
        self.pass.label(name, Value::Address(address));
        let size = shape.and_then(|sizes| self.object(&sizes, initialiser)).map(|()| Value::Int(self.offset() as i64));
        let size = self.pass.or_unknown(size);
        if let Value::Unknown(fault) = &size {
            self.pass.output.gap(fault.clone(), &self.pass.meter);
        }
        self.pass.define(&format!("{name}.sizeof"), Binding::Constant, size);
        self.pass.output.end_run();
    }

    pub(super) fn reserve(&mut self, name: &str, element: u8, dimensions: &[&str]) {
        let Ok(sizes) = self.shape(element, dimensions) else { return };
        // An array with no size is only a forward declaration.
        let Some(size) = sizes[0] else { return };
        let address = Address { strides: [element.into(), 0, 0], ..self.pass.output.here() };
        self.pass.label(name, Value::Address(address));
        self.pass.output.reserve(size, &self.pass.meter);
        self.pass.output.end_run();
    }

    /// Returns the size in bytes at each level: the whole array, one row, and so on down to one element. Only the first
    /// can be `None`, for `name[]`.
    fn shape(&self, element: u8, dimensions: &[&str]) -> Outcome<Vec<Option<usize>>> {
        if dimensions.len() > MAX_DIMENSIONS {
            return Err(format!("arrays of more than {MAX_DIMENSIONS} dimensions are not supported").into());
        }
        let mut sizes = vec![Some(usize::from(element))];
        for dimension in dimensions.iter().rev() {
            let inner = sizes[0].ok_or("only the first size of an array may be left out")?;
            let count = (!dimension.trim().is_empty()).then(|| self.pass.evaluate(dimension).int()).transpose()?;
            if count.is_some_and(|count| count <= 0) {
                return Err("the size of an array must be positive".into());
            }
            // Clamp the size. An array beyond the limit fails later, when it is filled.
            sizes.insert(0, count.map(|count| inner.saturating_mul(count as usize).min(MAX_CELLS + 1)));
        }
        Ok(sizes)
    }

    fn offset(&self) -> usize {
        self.pass.output.here().offset as usize
    }

    fn pad_to(&mut self, end: usize) {
        while self.offset() < end && self.pass.meter.is_running() {
            self.pass.emit(&Value::Int(0), 1, Fit::Wrap);
        }
    }

    /// Emits a braced list or a string as an array of the first of `sizes`.
    fn object(&mut self, sizes: &[Option<usize>], text: &'a str) -> Outcome<()> {
        let start = self.offset();
        let end = sizes[0].map(|size| start + size);
        let row = sizes.get(1).copied().flatten().unwrap_or(1);
        match bracketed(text, '{') {
            // `std::array` allows a second pair of braces.
            Some((inner, _))
                if sizes.len() == 2 && bracketed(inner, '{').is_some_and(|(_, after)| after.trim().is_empty()) =>
            {
                self.members(sizes, bracketed(inner, '{').map_or(inner, |(inner, _)| inner), end)?;
            }
            Some((inner, _)) => self.members(sizes, inner, end)?,
            None => match self.pass.evaluate(text) {
                Value::Text(string) if sizes[1..] == [Some(1)] => {
                    let room = sizes[0].unwrap_or(usize::MAX);
                    for byte in string.bytes().chain([0]).take(room) {
                        self.pass.emit(&Value::Int(byte.into()), 1, Fit::Wrap);
                    }
                }
                other => return other.int().and(Err("the initialiser does not suit the array".into())),
            },
        }
        self.pad_to(end.unwrap_or(start + (self.offset() - start).next_multiple_of(row)));
        Ok(())
    }

    fn members(&mut self, sizes: &[Option<usize>], list: &'a str, end: Option<usize>) -> Outcome<()> {
        let start = self.offset();
        let size_of = |level: usize| sizes[level].unwrap_or(1);
        let element = sizes.len() - 1;
        for mut item in items(list) {
            self.move_to(item);
            if !self.pass.meter.is_running() {
                break;
            }
            if let Some((index, value)) = bracketed(item, '[') {
                let index = usize::try_from(self.pass.evaluate(index).int()?).unwrap_or(usize::MAX);
                let place = start.saturating_add(index.saturating_mul(size_of(1)));
                if place < self.offset() {
                    let fault = self.pass.fault("designators that go backwards are not supported");
                    self.pass.output.mark_unknown_from(place, &fault);
                    return Err(Problem::Earlier(fault));
                }
                self.pad_to(place.min(end.unwrap_or(usize::MAX)));
                item = value.trim_start().trim_start_matches('=');
            }
            if end.is_some_and(|end| self.offset() >= end) {
                return Err("the array has more initialisers than elements".into());
            }
            let opening = item.trim_start().chars().next();
            // After values without braces, a brace opens the largest sub-array that starts at this offset.
            match (1..element).find(|&level| (self.offset() - start).is_multiple_of(size_of(level))) {
                Some(level) if matches!(opening, Some('{' | '"')) => self.object(&sizes[level..], item)?,
                _ if opening == Some(MISSING_TEXT) => {
                    return Err("an `#include` or an unreadable `#if` hides values here".into());
                }
                _ => {
                    let value = self.pass.evaluate(bracketed(item, '{').map_or(item, |(inner, _)| inner));
                    self.pass.emit(&value, size_of(element) as u8, Fit::Wrap);
                }
            }
        }
        Ok(())
    }
}
