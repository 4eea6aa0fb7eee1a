//! The routines' variables, one after another from the address that the user gives.

use super::code::{Line, Operand, Value};
use crate::export::bundle::Bundle;
use crate::hardware::snes::is_wram;
use crate::project::settings::USUAL_RAM;

pub struct Ram {
    pub start: u32,
    end: u32,
    names: Vec<(String, u32)>,
}

/// A cartridge may have RAM of its own in the lower halves of some banks.
pub fn is_ram(address: u32) -> bool {
    is_wram(address)
        || matches!(address >> 16, 0x40..=0x43 | 0x70..=0x7D)
        || matches!(address, 0x3000..0x3800 | 0x6000..0x8000)
}

impl Ram {
    pub fn new(bundle: &Bundle<'_>) -> Self {
        let start = bundle.settings.ram.map_or(USUAL_RAM, |ram| ram.0);
        Self { start, end: start, names: Vec::new() }
    }

    pub fn add(&mut self, name: String, bytes: usize) {
        self.names.push((name, self.end));
        self.end = self.end.saturating_add(bytes as u32);
    }

    /// Names memory that is not the user's to give.
    pub fn borrow(&mut self, name: String, address: u32) {
        self.names.push((name, address));
    }

    pub fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    pub fn bytes(&self) -> u32 {
        self.end - self.start
    }

    pub fn address(&self, name: &str) -> Option<u32> {
        self.names.iter().find(|known| known.0 == name).map(|known| known.1)
    }

    /// So many bytes after the address in X, in the variables' bank.
    pub fn at_x(&self, offset: u32) -> Operand {
        Operand::LongX(Value::long((self.start & 0xFF_0000) + offset))
    }

    pub fn definitions(&self) -> impl Iterator<Item = Line> {
        self.names.iter().map(|(name, address)| Line::Define(name.clone(), *address))
    }

    pub fn check(&self) -> Result<(), String> {
        let last = self.end.saturating_sub(1);
        if self.bytes() == 0 || (is_ram(self.start) && is_ram(last) && self.start >> 16 == last >> 16) {
            return Ok(());
        }
        Err(format!("the routines need {} bytes of RAM in one bank, and ${:06X} is not that", self.bytes(), self.start))
    }
}
