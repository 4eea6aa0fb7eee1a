//! Handles labels on memory that the source reserves without giving it values.

use super::super::value::{Outcome, Value};
use super::Assembler;
use super::parse::Role;
use crate::hardware::snes;

impl Assembler<'_> {
    /// Starts a new run, and remembers its address if `operand` evaluates to a number.
    pub(super) fn set_origin(&mut self, operand: &str) {
        self.pass.output.end_run();
        let address = self.pass.evaluate(operand.trim_start_matches('=')).int().ok();
        self.origin = address.map(|address| (self.pass.output.here(), address));
    }

    /// The numeric address of the next byte. It is known only if nothing has been emitted since the source last set it.
    fn known_address(&self) -> Option<i64> {
        self.origin.filter(|(place, _)| *place == self.pass.output.here()).map(|(_, address)| address)
    }

    /// Whether a fill with no value reserves RAM at this position, rather than emitting data.
    pub(super) fn is_reserving(&self) -> bool {
        let is_ram = |address: i64| u32::try_from(address).is_ok_and(snes::is_wram);
        self.in_ram || self.known_address().is_some_and(is_ram)
    }

    /// Asar's `skip`. In ROM it leaves the existing bytes, which are unknown to the importer.
    pub(super) fn skip(&mut self, operand: &str) {
        let outcome = match self.known_address() {
            Some(_) => self.reserve(operand, 1),
            None => Err("the bytes that `skip` passes over are not in the source".into()),
        };
        if let Err(problem) = outcome {
            self.pass.gap(problem);
        }
    }

    pub(super) fn reserve(&mut self, count: &str, width: usize) -> Outcome<()> {
        let Some(address) = self.known_address().filter(|_| self.pass.unknown_condition.is_none()) else {
            let length = self.count(Some(count))?.saturating_mul(width);
            self.pass.output.reserve(length, &self.pass.meter);
            return Ok(());
        };
        self.pass.symbols.resolve_labels(self.pass.output.here(), address);
        self.pass.output.end_run();
        let length = self.pass.evaluate(count).int()?.saturating_mul(width as i64);
        self.origin = Some((self.pass.output.here(), address.saturating_add(length)));
        Ok(())
    }

    /// WLA-DX's `.ramsection`.
    pub(super) fn ram_section(&mut self, index: usize) {
        self.pass.output.end_run();
        for member in self.body(index) {
            let text = self.expanded(member);
            let (name, layout) = self.field(&text);
            if name.is_empty() || self.statements[member].role != Role::Plain {
                continue;
            }
            self.label(name);
            self.define_fields(&format!("{name}."), &layout, &Value::Address(self.pass.output.here()));
            let size = layout.size.ok().and_then(|size| usize::try_from(size).ok());
            self.pass.output.reserve(size.unwrap_or(1), &self.pass.meter);
            self.pass.output.end_run();
        }
    }
}
