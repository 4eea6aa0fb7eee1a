//! Executes each operation, cycle by cycle, after its opcode has been fetched.

use super::addressing::{Direction, OperandAddress};
use super::{Activity, Change, Cpu, CpuBus, CpuRegister, Flag, Interrupt, Mode, Operation, Size};

impl Cpu {
    #[inline(always)]
    pub(super) fn execute(&mut self, bus: &mut impl CpuBus, operation: Operation, mode: Mode) {
        use CpuRegister::A;
        // An instruction with no operand still takes a second cycle.
        if mode == Mode::Implied {
            bus.idle();
        }
        match operation {
            Operation::Load(register) => {
                let value = self.operand(bus, mode, register);
                self.load(register, value);
            }
            Operation::Compare(register) => {
                let value = self.operand(bus, mode, register);
                self.compare(register, value);
            }
            Operation::Or
            | Operation::And
            | Operation::Xor
            | Operation::Add
            | Operation::Subtract
            | Operation::Test => {
                let value = self.operand(bus, mode, A);
                match operation {
                    Operation::Or => self.load(A, self.a | value),
                    Operation::And => self.load(A, self.a & value),
                    Operation::Xor => self.load(A, self.a ^ value),
                    Operation::Test => self.test(value, mode == Mode::Immediate),
                    _ => self.add(value, operation == Operation::Subtract),
                }
            }
            Operation::Store(register) => self.store(bus, mode, register),
            Operation::Modify(change) => self.modify(bus, mode, change),
            Operation::Adjust(change, register) => {
                let size = self.size_of(register);
                let value = self.apply_change(change, self.register(register) & size.mask(), size);
                self.load(register, value);
            }
            Operation::Transfer(from, to) => self.load(to, self.register(from)),
            Operation::SwapBytes => {
                bus.idle();
                self.a = self.a.swap_bytes();
                self.set_nz(self.a, Size::Byte);
            }
            Operation::Push(CpuRegister::D) => self.push_word_unconfined(bus, self.direct),
            Operation::Push(register) => self.push_sized(bus, self.register(register), self.size_of(register)),
            Operation::Pull(register) => self.pull_register(bus, register),
            Operation::PushAddress => self.push_address(bus, mode),
            Operation::MoveUp => self.move_byte(bus, 1),
            Operation::MoveDown => self.move_byte(bus, -1),
            Operation::Set(flag) => self.set(flag, true),
            Operation::Clear(flag) => self.set(flag, false),
            Operation::SetFlags | Operation::ClearFlags => {
                let flags = self.fetch(bus);
                bus.idle();
                self.set_status(if operation == Operation::SetFlags {
                    self.status | flags
                } else {
                    self.status & !flags
                });
            }
            Operation::SwapMode => {
                let carry = self.has(Flag::Carry);
                self.set(Flag::Carry, self.is_emulating);
                self.is_emulating = carry;
                self.set_status(self.status);
                self.confine_stack();
            }
            Operation::If(flag) => self.branch(bus, self.has(flag)),
            Operation::Unless(flag) => self.branch(bus, !self.has(flag)),
            Operation::Branch => self.branch(bus, true),
            Operation::Jump => self.jump(bus, mode),
            Operation::Call => self.call_in_bank(bus, mode),
            Operation::CallLong => self.call_long(bus),
            Operation::Return => {
                bus.idle();
                self.pc = self.pull_sized(bus, Size::Word).wrapping_add(1);
                bus.idle();
            }
            Operation::ReturnLong => {
                bus.idle();
                self.pc = u16::from_le_bytes([self.pull_unconfined(bus), self.pull_unconfined(bus)]).wrapping_add(1);
                self.program_bank = self.pull_unconfined(bus);
                self.confine_stack();
            }
            Operation::ReturnFromInterrupt => {
                self.pull_register(bus, CpuRegister::P);
                self.pc = self.pull_sized(bus, Size::Word);
                if !self.is_emulating {
                    self.program_bank = self.pull(bus);
                }
            }
            Operation::Break | Operation::Cop => {
                self.fetch(bus);
                self.enter_handler(bus, if operation == Operation::Cop { Interrupt::Cop } else { Interrupt::Brk });
            }
            Operation::Wait | Operation::Stop => {
                bus.idle();
                self.activity = if operation == Operation::Wait { Activity::Waiting } else { Activity::Stopped };
            }
            Operation::Reserved => _ = self.fetch(bus),
            Operation::Nop => {}
        }
    }

    /// Reads an operand of the size that `register` has.
    #[inline(always)]
    fn operand(&mut self, bus: &mut impl CpuBus, mode: Mode, register: CpuRegister) -> u16 {
        let size = self.size_of(register);
        self.locate(bus, mode, size, Direction::Read).read(bus, size)
    }

    #[inline(always)]
    fn store(&mut self, bus: &mut impl CpuBus, mode: Mode, register: CpuRegister) {
        let (size, [low, high]) = (self.size_of(register), self.register(register).to_le_bytes());
        let operand = self.locate(bus, mode, size, Direction::Write);
        bus.write(operand.low, low);
        if size == Size::Word {
            bus.write(operand.high, high);
        }
    }

    /// Runs a read-modify-write instruction. The result is written high byte first.
    #[inline(always)]
    fn modify(&mut self, bus: &mut impl CpuBus, mode: Mode, change: Change) {
        let size = self.size_of(CpuRegister::A);
        let operand = self.locate(bus, mode, size, Direction::Write);
        let [low, high] = self.apply_change(change, operand.read(bus, size), size).to_le_bytes();
        bus.idle();
        if size == Size::Word {
            bus.write(operand.high, high);
        }
        bus.write(operand.low, low);
    }

    fn push_word_unconfined(&mut self, bus: &mut impl CpuBus, word: u16) {
        self.push_unconfined(bus, &word.to_be_bytes());
        self.confine_stack();
    }

    fn pull_register(&mut self, bus: &mut impl CpuBus, register: CpuRegister) {
        bus.idle();
        let value = match register {
            CpuRegister::D => u16::from_le_bytes([self.pull_unconfined(bus), self.pull_unconfined(bus)]),
            CpuRegister::B => self.pull_unconfined(bus).into(),
            _ => self.pull_sized(bus, self.size_of(register)),
        };
        self.confine_stack();
        self.load(register, value);
    }

    fn push_address(&mut self, bus: &mut impl CpuBus, mode: Mode) {
        let address = match mode {
            Mode::FarRelative => self.fetch_far_target(bus),
            Mode::Indirect => {
                let offset = self.fetch_direct_offset(bus);
                OperandAddress::in_bank(0, self.direct.wrapping_add(offset)).read(bus, Size::Word)
            }
            _ => self.fetch_word(bus),
        };
        self.push_word_unconfined(bus, address);
    }

    /// Runs one step of MVN or MVP. The instruction copies one byte and then repeats, so interrupts can occur between
    /// bytes.
    fn move_byte(&mut self, bus: &mut impl CpuBus, step: i16) {
        let [to, from] = self.fetch_word(bus).to_le_bytes();
        let byte = bus.read(OperandAddress::in_bank(from, self.x).low);
        bus.write(OperandAddress::in_bank(to, self.y).low, byte);
        bus.idle();
        bus.idle();
        let mask = self.size_of(CpuRegister::X).mask();
        [self.x, self.y] = [self.x, self.y].map(|index| index.wrapping_add_signed(step) & mask);
        (self.data_bank, self.a) = (to, self.a.wrapping_sub(1));
        if self.a != 0xFFFF {
            self.pc = self.pc.wrapping_sub(3);
        }
    }

    #[inline]
    fn branch(&mut self, bus: &mut impl CpuBus, is_taken: bool) {
        let distance = self.fetch(bus) as i8;
        if is_taken {
            let target = self.pc.wrapping_add_signed(distance.into());
            if self.is_emulating && target >> 8 != self.pc >> 8 {
                bus.idle();
            }
            bus.idle();
            self.pc = target;
        }
    }

    fn fetch_far_target(&mut self, bus: &mut impl CpuBus) -> u16 {
        let distance = self.fetch_word(bus);
        bus.idle();
        self.pc.wrapping_add(distance)
    }

    /// Reads the entry at X in a jump table, which is in the program bank.
    fn read_jump_table(&mut self, bus: &mut impl CpuBus, table: u16) -> u16 {
        bus.idle();
        OperandAddress::in_bank(self.program_bank, table.wrapping_add(self.x)).read(bus, Size::Word)
    }

    fn jump(&mut self, bus: &mut impl CpuBus, mode: Mode) {
        if mode == Mode::FarRelative {
            self.pc = self.fetch_far_target(bus);
            return;
        }
        let operand = self.fetch_word(bus);
        match mode {
            Mode::Long => (self.program_bank, self.pc) = (self.fetch(bus), operand),
            Mode::Indirect => self.pc = OperandAddress::in_bank(0, operand).read(bus, Size::Word),
            Mode::XIndirect => self.pc = self.read_jump_table(bus, operand),
            Mode::Far => self.jump_long(Self::read_far_pointer(bus, operand)),
            _ => self.pc = operand,
        }
    }

    /// JSR. The return address that it pushes is that of its own last byte.
    fn call_in_bank(&mut self, bus: &mut impl CpuBus, mode: Mode) {
        if mode == Mode::XIndirect {
            let low = self.fetch(bus);
            self.push_word_unconfined(bus, self.pc);
            let table = u16::from_le_bytes([low, self.fetch(bus)]);
            self.pc = self.read_jump_table(bus, table);
        } else {
            let target = self.fetch_word(bus);
            bus.idle();
            self.push_sized(bus, self.pc.wrapping_sub(1), Size::Word);
            self.pc = target;
        }
    }

    fn call_long(&mut self, bus: &mut impl CpuBus) {
        let target = self.fetch_word(bus);
        self.push_unconfined(bus, &[self.program_bank]);
        bus.idle();
        let bank = self.fetch(bus);
        self.push_word_unconfined(bus, self.pc.wrapping_sub(1));
        (self.program_bank, self.pc) = (bank, target);
    }
}
