//! Follows values through the CPU, so that a store can be traced back to the variables that its value came from.
//!
//! Each byte of A, X, Y and WRAM remembers the byte of WRAM that it was last loaded or copied from. The chain of those
//! bytes is a value's trail. Arithmetic does not break a trail, so a trail only suggests a variable, which `sources.rs`
//! then tests.

use crate::hardware::snes::cpu::{Cpu, CpuRegister, Operation};
use crate::hardware::snes::{WRAM, WRAM_BYTES, wram_offset};

/// The most steps in a trail. It allows for a C function's argument, which passes through the stack and scratch words.
const MAX_TRAIL_LENGTH: usize = 6;

/// The offset in WRAM that a byte came from. `None` is a constant, ROM or a register.
type Origin = Option<u32>;

pub struct Flow {
    /// The origins of the low and high bytes of A, X and Y.
    registers: [[Origin; 2]; 3],
    memory: Vec<Origin>,
    /// The addresses of the current instruction's last two reads.
    reads: [u32; 2],
    /// The address and value of each of the current instruction's writes.
    writes: Vec<(u32, u8)>,
}

/// One byte that an instruction wrote.
#[derive(Debug, Clone, Copy)]
pub struct Stored {
    pub address: u32,
    pub value: u8,
    origin: Origin,
}

impl Stored {
    /// A byte that DMA moved from `source`.
    pub fn copied(source: u32, address: u32, value: u8) -> Self {
        Self { address, value, origin: origin_of(source) }
    }
}

fn origin_of(address: u32) -> Origin {
    wram_offset(address).map(|offset| offset as u32)
}

fn slot(register: CpuRegister) -> Option<usize> {
    match register {
        CpuRegister::A | CpuRegister::C => Some(0),
        CpuRegister::X => Some(1),
        CpuRegister::Y => Some(2),
        _ => None,
    }
}

impl Flow {
    pub fn new() -> Self {
        Self { registers: [[None; 2]; 3], memory: vec![None; WRAM_BYTES], reads: [0; 2], writes: Vec::new() }
    }

    #[inline]
    pub fn read(&mut self, address: u32) {
        self.reads = [self.reads[1], address];
    }

    #[inline]
    pub fn write(&mut self, address: u32, value: u8) {
        self.writes.push((address, value));
    }

    /// Updates the origins after an instruction, or after an interrupt's entry if `operation` is `None`. Writes that
    /// went outside WRAM are added to `outside`.
    pub fn finish(&mut self, operation: Option<Operation>, cpu: &Cpu, outside: &mut Vec<Stored>) {
        // An operand is the last thing that its instruction reads.
        let operand =
            |register: CpuRegister| self.reads[2 - cpu.size_of(register).bytes()..].iter().copied().map(origin_of);
        let held = |register: CpuRegister| slot(register).map_or([None; 2], |slot| self.registers[slot]);
        let mut written = [None; 2];
        match operation {
            Some(Operation::Load(register) | Operation::Pull(register)) => {
                if let Some(slot) = slot(register) {
                    self.registers[slot].iter_mut().zip(operand(register)).for_each(|(byte, origin)| *byte = origin);
                }
            }
            Some(Operation::Or | Operation::And | Operation::Xor | Operation::Add | Operation::Subtract) => {
                let bytes = self.registers[0].iter_mut().zip(operand(CpuRegister::A));
                bytes.for_each(|(byte, origin)| *byte = byte.or(origin));
            }
            Some(Operation::Transfer(from, to)) => {
                let (origins, bytes) = (held(from), cpu.size_of(to).bytes());
                if let Some(slot) = slot(to) {
                    self.registers[slot][..bytes].copy_from_slice(&origins[..bytes]);
                }
            }
            Some(Operation::SwapBytes) => self.registers[0].reverse(),
            Some(Operation::Store(register)) => written = held(register),
            // A word is pushed high byte first.
            Some(Operation::Push(register)) => {
                written = held(register);
                written[..cpu.size_of(register).bytes()].reverse();
            }
            Some(Operation::PushAddress) => written = [self.reads[1], self.reads[0]].map(origin_of),
            Some(Operation::MoveUp | Operation::MoveDown) => written[0] = origin_of(self.reads[1]),
            _ => {}
        }
        for ((address, value), origin) in self.writes.drain(..).zip(written.into_iter().chain([None; 2])) {
            match wram_offset(address) {
                Some(offset) => self.memory[offset] = origin,
                None => outside.push(Stored { address, value, origin }),
            }
        }
    }

    /// Returns the WRAM addresses that a byte passed through, the most recent first.
    pub fn trail(&self, stored: Stored) -> Vec<u32> {
        let mut trail = Vec::new();
        let origins = std::iter::successors(stored.origin, |&offset| self.memory[offset as usize]);
        for address in origins.take(MAX_TRAIL_LENGTH).map(|offset| WRAM + offset) {
            if !trail.contains(&address) {
                trail.push(address);
            }
        }
        trail
    }
}
