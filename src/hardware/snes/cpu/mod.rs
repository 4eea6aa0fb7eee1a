//! The 65816 CPU.
//!
//! An opcode is an [`Operation`] and an addressing [`Mode`], joined by the table in `opcodes`. `addressing` finds
//! operands, `operations` carries out each instruction, and `arithmetic` calculates results and flags.
//!
//! - The CPU knows nothing of the SNES. Each of its cycles is exactly one call to a [`CpuBus`], which keeps the time,
//!   so the number and order of those calls must match the data sheet.
//! - The CPU never checks for interrupts itself. Its owner calls [`Cpu::interrupt`] between instructions.
//! - `execute` is inlined into a separate function for each opcode, so matching on the operation and the mode costs
//!   nothing at run time.

mod addressing;
mod arithmetic;
mod opcodes;
mod operations;
#[cfg(test)]
mod tests;

pub use opcodes::{Change, CpuRegister, Mode, Operation, decode};
use seq_macro::seq;
use serde::{Deserialize, Serialize};

use crate::files::hex;

/// The CPU's connection to memory. Each call is one CPU cycle.
pub trait CpuBus {
    fn read(&mut self, address: u32) -> u8;
    fn write(&mut self, address: u32, value: u8);
    /// An internal cycle, with no memory access.
    fn idle(&mut self);
}

/// A bit of the status register, P.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flag {
    Carry = 0x01,
    Zero = 0x02,
    NoIrq = 0x04,
    Decimal = 0x08,
    /// The X flag: X and Y have 8 bits. In emulation mode, the pushed copy of this bit distinguishes BRK from an IRQ.
    NarrowIndex = 0x10,
    /// The M flag: the accumulator and memory operands have 8 bits.
    NarrowMemory = 0x20,
    Overflow = 0x40,
    Negative = 0x80,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Activity {
    #[default]
    Running,
    /// After WAI, until an interrupt.
    Waiting,
    /// After STP. Interrupts do not wake the CPU.
    Stopped,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Interrupt {
    Cop,
    Brk,
    Nmi,
    Irq,
}

impl Interrupt {
    fn vector(self, is_emulating: bool) -> u32 {
        let [native, emulation] = match self {
            Self::Cop => [0xFFE4, 0xFFF4],
            Self::Brk => [0xFFE6, 0xFFFE],
            Self::Nmi => [0xFFEA, 0xFFFA],
            Self::Irq => [0xFFEE, 0xFFFE],
        };
        if is_emulating { emulation } else { native }
    }
}

/// How many bits an operation works on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Size {
    Byte,
    Word,
}

impl Size {
    fn mask(self) -> u16 {
        if self == Self::Byte { 0xFF } else { 0xFFFF }
    }

    fn sign(self) -> u16 {
        if self == Self::Byte { 0x80 } else { 0x8000 }
    }

    pub fn bytes(self) -> usize {
        if self == Self::Byte { 1 } else { 2 }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cpu {
    #[serde(with = "hex")]
    pub a: u16,
    #[serde(with = "hex")]
    pub x: u16,
    #[serde(with = "hex")]
    pub y: u16,
    #[serde(with = "hex")]
    pub stack: u16,
    #[serde(with = "hex")]
    pub direct: u16,
    #[serde(with = "hex")]
    pub data_bank: u8,
    #[serde(with = "hex")]
    pub program_bank: u8,
    #[serde(with = "hex")]
    pub pc: u16,
    /// P: see [`Flag`].
    #[serde(with = "hex")]
    pub status: u8,
    /// The E flag: whether the CPU is in 6502 emulation mode.
    pub is_emulating: bool,
    pub activity: Activity,
}

impl Cpu {
    /// The address of the next instruction.
    pub fn program_address(&self) -> u32 {
        u32::from(self.program_bank) << 16 | u32::from(self.pc)
    }

    /// Runs one instruction and returns its opcode.
    #[inline]
    pub fn step(&mut self, bus: &mut impl CpuBus) -> u8 {
        let opcode = self.fetch(bus);
        seq!(OPCODE in 0..=255 {
            match opcode {
                #(OPCODE => self.run_opcode::<OPCODE>(bus),)*
            }
        });
        opcode
    }

    /// Each opcode gets its own copy of `execute`, from which the compiler drops every other operation and mode.
    #[inline(never)]
    fn run_opcode<const OPCODE: u8>(&mut self, bus: &mut impl CpuBus) {
        let (operation, mode) = const { decode(OPCODE) };
        self.execute(bus, operation, mode);
    }

    /// Takes an NMI or an IRQ, between two instructions.
    pub fn interrupt(&mut self, bus: &mut impl CpuBus, interrupt: Interrupt) {
        bus.read(self.program_address());
        bus.idle();
        self.enter_handler(bus, interrupt);
    }

    /// Acts like a `JSL` to `routine`, so that the routine's `RTL` returns to the current address.
    pub fn call(&mut self, bus: &mut impl CpuBus, routine: u32) {
        for _ in 0..4 {
            bus.read(self.program_address());
        }
        bus.idle();
        self.push(bus, self.program_bank);
        self.push_sized(bus, self.pc.wrapping_sub(1), Size::Word);
        self.jump_long(routine);
    }

    fn enter_handler(&mut self, bus: &mut impl CpuBus, interrupt: Interrupt) {
        if !self.is_emulating {
            self.push(bus, self.program_bank);
        }
        self.push_sized(bus, self.pc, Size::Word);
        let hides_break = self.is_emulating && matches!(interrupt, Interrupt::Nmi | Interrupt::Irq);
        self.push(bus, if hides_break { self.status & !(Flag::NarrowIndex as u8) } else { self.status });
        self.set(Flag::NoIrq, true);
        self.set(Flag::Decimal, false);
        let vector = interrupt.vector(self.is_emulating);
        self.jump_long(u16::from_le_bytes([bus.read(vector), bus.read(vector + 1)]).into());
    }

    fn jump_long(&mut self, address: u32) {
        (self.program_bank, self.pc) = ((address >> 16) as u8, address as u16);
    }

    #[inline(always)]
    pub fn has(&self, flag: Flag) -> bool {
        self.status & flag as u8 != 0
    }

    #[inline(always)]
    fn set(&mut self, flag: Flag, is_set: bool) {
        self.status = self.status & !(flag as u8) | if is_set { flag as u8 } else { 0 };
    }

    /// Sets P. Switching X and Y to 8 bits clears their high bytes, and emulation mode forces the M and X flags on.
    fn set_status(&mut self, status: u8) {
        self.status = status;
        if self.is_emulating {
            self.status |= Flag::NarrowIndex as u8 | Flag::NarrowMemory as u8;
        }
        if self.has(Flag::NarrowIndex) {
            (self.x, self.y) = (self.x & 0xFF, self.y & 0xFF);
        }
    }

    /// Sets N and Z from a result, and returns the result truncated to `size`.
    #[inline(always)]
    fn set_nz(&mut self, value: u16, size: Size) -> u16 {
        self.set(Flag::Zero, value & size.mask() == 0);
        self.set(Flag::Negative, value & size.sign() != 0);
        value & size.mask()
    }

    #[inline(always)]
    pub fn size_of(&self, register: CpuRegister) -> Size {
        let is_narrow = match register {
            CpuRegister::A | CpuRegister::Nothing => self.has(Flag::NarrowMemory),
            CpuRegister::X | CpuRegister::Y => self.has(Flag::NarrowIndex),
            CpuRegister::C | CpuRegister::S | CpuRegister::D => false,
            CpuRegister::P | CpuRegister::B | CpuRegister::K => true,
        };
        if is_narrow { Size::Byte } else { Size::Word }
    }

    /// Returns a register's full value, including the accumulator's high byte in 8-bit mode.
    #[inline(always)]
    fn register(&self, register: CpuRegister) -> u16 {
        match register {
            CpuRegister::A | CpuRegister::C => self.a,
            CpuRegister::X => self.x,
            CpuRegister::Y => self.y,
            CpuRegister::S => self.stack,
            CpuRegister::D => self.direct,
            CpuRegister::P => self.status.into(),
            CpuRegister::B => self.data_bank.into(),
            CpuRegister::K => self.program_bank.into(),
            CpuRegister::Nothing => 0,
        }
    }

    /// Sets a register, and updates N and Z if loading that register does so.
    #[inline(always)]
    fn load(&mut self, register: CpuRegister, value: u16) {
        let size = self.size_of(register);
        match register {
            CpuRegister::A | CpuRegister::C => self.a = self.a & !size.mask() | self.set_nz(value, size),
            CpuRegister::X => self.x = self.set_nz(value, size),
            CpuRegister::Y => self.y = self.set_nz(value, size),
            CpuRegister::D => self.direct = self.set_nz(value, size),
            CpuRegister::B => self.data_bank = self.set_nz(value, size) as u8,
            CpuRegister::P => self.set_status(value as u8),
            CpuRegister::S => {
                self.stack = value;
                self.confine_stack();
            }
            CpuRegister::K | CpuRegister::Nothing => {}
        }
    }
}
