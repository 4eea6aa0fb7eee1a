//! The addressing modes, with the cycles that each takes to find its operand, and the stack.

use super::{Cpu, CpuBus, Flag, Mode, Size};

const ADDRESS_MASK: u32 = 0xFF_FFFF;

/// The addresses of an operand's two bytes. Both are stored because each addressing mode wraps differently.
#[derive(Debug, Clone, Copy)]
pub(super) struct OperandAddress {
    pub low: u32,
    pub high: u32,
}

impl OperandAddress {
    /// An operand whose second byte may carry into the next bank.
    fn across_banks(address: u32) -> Self {
        Self { low: address & ADDRESS_MASK, high: (address + 1) & ADDRESS_MASK }
    }

    pub fn in_bank(bank: u8, offset: u16) -> Self {
        let bank = u32::from(bank) << 16;
        Self { low: bank | u32::from(offset), high: bank | u32::from(offset.wrapping_add(1)) }
    }

    #[inline(always)]
    pub fn read(self, bus: &mut impl CpuBus, size: Size) -> u16 {
        u16::from_le_bytes([bus.read(self.low), if size == Size::Word { bus.read(self.high) } else { 0 }])
    }
}

/// The kind of access. An indexed read saves a cycle if it does not cross a page, but a write never does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Read,
    Write,
}

impl Cpu {
    #[inline(always)]
    pub(super) fn fetch(&mut self, bus: &mut impl CpuBus) -> u8 {
        let byte = bus.read(self.program_address());
        self.pc = self.pc.wrapping_add(1);
        byte
    }

    pub(super) fn fetch_word(&mut self, bus: &mut impl CpuBus) -> u16 {
        u16::from_le_bytes([self.fetch(bus), self.fetch(bus)])
    }

    pub(super) fn fetch_long(&mut self, bus: &mut impl CpuBus) -> u32 {
        u32::from(self.fetch_word(bus)) | u32::from(self.fetch(bus)) << 16
    }

    /// Fetches a direct page offset. This takes an extra cycle unless the direct page is page-aligned.
    pub(super) fn fetch_direct_offset(&mut self, bus: &mut impl CpuBus) -> u16 {
        let offset = self.fetch(bus);
        if self.direct & 0xFF != 0 {
            bus.idle();
        }
        offset.into()
    }

    fn fetch_indexed_offset(&mut self, bus: &mut impl CpuBus, index: u16) -> u16 {
        let offset = self.fetch_direct_offset(bus);
        bus.idle();
        offset.wrapping_add(index)
    }

    /// In emulation mode, a page-aligned direct page wraps round like the 6502's zero page.
    fn in_direct_page(&self, offset: u16) -> OperandAddress {
        if self.is_emulating && self.direct & 0xFF == 0 {
            let [low, high] = [offset, offset.wrapping_add(1)].map(|offset| (self.direct | offset & 0xFF).into());
            return OperandAddress { low, high };
        }
        OperandAddress::in_bank(0, self.direct.wrapping_add(offset))
    }

    /// Reads a pointer of three bytes in bank 0.
    pub(super) fn read_far_pointer(bus: &mut impl CpuBus, at: u16) -> u32 {
        u32::from(OperandAddress::in_bank(0, at).read(bus, Size::Word))
            | u32::from(bus.read(at.wrapping_add(2).into())) << 16
    }

    fn in_data_bank(&self, offset: u16, index: u16) -> OperandAddress {
        OperandAddress::across_banks((u32::from(self.data_bank) << 16 | u32::from(offset)) + u32::from(index))
    }

    fn indexed(&self, bus: &mut impl CpuBus, offset: u16, index: u16, direction: Direction) -> OperandAddress {
        let crosses_page = (offset & 0xFF) + (index & 0xFF) > 0xFF;
        if direction == Direction::Write || crosses_page || !self.has(Flag::NarrowIndex) {
            bus.idle();
        }
        self.in_data_bank(offset, index)
    }

    fn fetch_stack_relative(&mut self, bus: &mut impl CpuBus) -> OperandAddress {
        let offset = self.fetch(bus);
        bus.idle();
        OperandAddress::in_bank(0, self.stack.wrapping_add(offset.into()))
    }

    /// Reads the rest of an instruction, and any pointer, to find its operand.
    #[inline(always)]
    pub(super) fn locate(
        &mut self,
        bus: &mut impl CpuBus,
        mode: Mode,
        size: Size,
        direction: Direction,
    ) -> OperandAddress {
        let index = match mode {
            Mode::DirectX | Mode::AbsoluteX | Mode::LongX | Mode::XIndirect => self.x,
            Mode::DirectY | Mode::AbsoluteY | Mode::IndirectY | Mode::FarY | Mode::StackY => self.y,
            _ => 0,
        };
        match mode {
            Mode::Immediate | Mode::Implied | Mode::Relative | Mode::FarRelative => {
                let operand = OperandAddress::in_bank(self.program_bank, self.pc);
                self.pc = self.pc.wrapping_add(size.bytes() as u16);
                operand
            }
            Mode::Direct => {
                let offset = self.fetch_direct_offset(bus);
                self.in_direct_page(offset)
            }
            Mode::DirectX | Mode::DirectY => {
                let offset = self.fetch_indexed_offset(bus, index);
                self.in_direct_page(offset)
            }
            Mode::Absolute => {
                let offset = self.fetch_word(bus);
                self.in_data_bank(offset, 0)
            }
            Mode::AbsoluteX | Mode::AbsoluteY => {
                let offset = self.fetch_word(bus);
                self.indexed(bus, offset, index, direction)
            }
            Mode::Long | Mode::LongX => OperandAddress::across_banks(self.fetch_long(bus) + u32::from(index)),
            Mode::Indirect => {
                let offset = self.fetch_direct_offset(bus);
                self.in_data_bank(self.in_direct_page(offset).read(bus, Size::Word), 0)
            }
            Mode::XIndirect => {
                let offset = self.fetch_indexed_offset(bus, index);
                let mut pointer = self.in_direct_page(offset);
                // In emulation mode this pointer wraps within a page, even if the direct page is not aligned.
                if self.is_emulating {
                    pointer.high = pointer.low & 0xFF00 | pointer.high & 0xFF;
                }
                self.in_data_bank(pointer.read(bus, Size::Word), 0)
            }
            Mode::IndirectY => {
                let offset = self.fetch_direct_offset(bus);
                let pointer = self.in_direct_page(offset).read(bus, Size::Word);
                self.indexed(bus, pointer, index, direction)
            }
            Mode::Far | Mode::FarY => {
                let offset = self.fetch_direct_offset(bus);
                OperandAddress::across_banks(
                    Self::read_far_pointer(bus, self.direct.wrapping_add(offset)) + u32::from(index),
                )
            }
            Mode::Stack => self.fetch_stack_relative(bus),
            Mode::StackY => {
                let pointer = self.fetch_stack_relative(bus).read(bus, Size::Word);
                bus.idle();
                self.in_data_bank(pointer, index)
            }
        }
    }

    /// Forces the stack pointer into page 1 in emulation mode.
    pub(super) fn confine_stack(&mut self) {
        if self.is_emulating {
            self.stack = 0x100 | self.stack & 0xFF;
        }
    }

    /// Pushes without wrapping in page 1, as the instructions that are new to the 65816 do even in emulation mode. The
    /// caller must call [`Self::confine_stack`] afterwards.
    pub(super) fn push_unconfined(&mut self, bus: &mut impl CpuBus, bytes: &[u8]) {
        for &byte in bytes {
            bus.write(self.stack.into(), byte);
            self.stack = self.stack.wrapping_sub(1);
        }
    }

    pub(super) fn pull_unconfined(&mut self, bus: &mut impl CpuBus) -> u8 {
        self.stack = self.stack.wrapping_add(1);
        bus.read(self.stack.into())
    }

    pub(super) fn push(&mut self, bus: &mut impl CpuBus, byte: u8) {
        self.push_unconfined(bus, &[byte]);
        self.confine_stack();
    }

    pub(super) fn pull(&mut self, bus: &mut impl CpuBus) -> u8 {
        self.stack = self.stack.wrapping_add(1);
        self.confine_stack();
        bus.read(self.stack.into())
    }

    pub(super) fn push_sized(&mut self, bus: &mut impl CpuBus, value: u16, size: Size) {
        if size == Size::Word {
            self.push(bus, (value >> 8) as u8);
        }
        self.push(bus, value as u8);
    }

    pub(super) fn pull_sized(&mut self, bus: &mut impl CpuBus, size: Size) -> u16 {
        u16::from_le_bytes([self.pull(bus), if size == Size::Word { self.pull(bus) } else { 0 }])
    }
}
