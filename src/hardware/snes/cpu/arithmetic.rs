//! Addition, subtraction, comparisons and shifts, with the flags that they set.

use super::{Change, Cpu, CpuRegister, Flag, Size};

impl Cpu {
    /// ADC, or SBC, which adds the operand's complement.
    pub(super) fn add(&mut self, operand: u16, subtracts: bool) {
        let size = self.size_of(CpuRegister::A);
        let [left, right] = [self.a, if subtracts { !operand } else { operand }].map(|it| i32::from(it & size.mask()));
        let overflows = |sum: i32| !(left ^ right) & (left ^ sum) & i32::from(size.sign()) != 0;
        let mut carry = self.has(Flag::Carry);
        let mut sum = left + right + i32::from(carry);
        let mut overflow = overflows(sum);
        if self.has(Flag::Decimal) {
            for shift in (0..8 * size.bytes()).step_by(4) {
                let (digit, lower_digits) = (0xF << shift, (1 << shift) - 1);
                sum = (left & digit) + (right & digit) + (i32::from(carry) << shift) + (sum & lower_digits);
                // V is calculated before the top digit gets its decimal correction.
                overflow = overflows(sum);
                if subtracts && sum <= digit | lower_digits {
                    sum -= 6 << shift;
                } else if !subtracts && sum > 9 << shift | lower_digits {
                    sum += 6 << shift;
                }
                carry = sum > digit | lower_digits;
            }
        }
        self.set(Flag::Carry, sum > size.mask().into());
        self.set(Flag::Overflow, overflow);
        self.load(CpuRegister::A, sum as u16);
    }

    pub(super) fn compare(&mut self, register: CpuRegister, operand: u16) {
        let size = self.size_of(register);
        let value = self.register(register) & size.mask();
        self.set(Flag::Carry, value >= operand);
        self.set_nz(value.wrapping_sub(operand), size);
    }

    /// BIT. With an immediate operand, only Z is affected.
    pub(super) fn test(&mut self, operand: u16, is_immediate: bool) {
        let sign = self.size_of(CpuRegister::A).sign();
        self.set(Flag::Zero, self.a & operand == 0);
        if !is_immediate {
            self.set(Flag::Negative, operand & sign != 0);
            self.set(Flag::Overflow, operand & sign >> 1 != 0);
        }
    }

    /// Returns the result of a read-modify-write operation, and sets its flags. `value` must already fit in `size`.
    pub(super) fn apply_change(&mut self, change: Change, value: u16, size: Size) -> u16 {
        let carries_in = self.has(Flag::Carry) && matches!(change, Change::Rol | Change::Ror);
        let result = match change {
            Change::Asl | Change::Rol => {
                self.set(Flag::Carry, value & size.sign() != 0);
                value << 1 | u16::from(carries_in)
            }
            Change::Lsr | Change::Ror => {
                self.set(Flag::Carry, value & 1 != 0);
                value >> 1 | if carries_in { size.sign() } else { 0 }
            }
            Change::Inc => value.wrapping_add(1),
            Change::Dec => value.wrapping_sub(1),
            Change::Tsb | Change::Trb => {
                self.set(Flag::Zero, self.a & value == 0);
                return if change == Change::Tsb { value | self.a } else { value & !self.a };
            }
        };
        self.set_nz(result, size)
    }
}
