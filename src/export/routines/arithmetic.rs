//! Arithmetic on the 16-bit accumulator that several routines share. All of it preserves X and Y.

use crate::asm::{Code, Label, Operand};
use crate::effects::Ratio;

/// Multiplies by a number above 0, with shifts and adds.
pub fn multiply(code: &mut Code, factor: usize) {
    let zeros = factor.trailing_zeros();
    let odd = factor >> zeros;
    if odd > 1 {
        let value = code.pha();
        code.comment(format!("times {factor}"));
        for bit in (0..odd.ilog2()).rev() {
            code.asl();
            if odd >> bit & 1 != 0 {
                code.clc().adc(value);
            }
        }
        code.sta(value).pla();
    }
    for _ in 0..zeros {
        code.asl();
    }
}

pub fn shift_right(code: &mut Code, bits: u32) {
    for _ in 0..bits {
        code.lsr();
    }
}

/// Multiplies by a ratio above 0. Only the low twelve bits of the result are right, which covers any scroll register.
pub fn scale(code: &mut Code, ratio: Ratio) {
    let cancelled = ratio.0.trailing_zeros().min(4);
    multiply(code, usize::from(ratio.0 >> cancelled));
    shift_right(code, 4 - cancelled);
}

pub fn add(code: &mut Code, amount: i32) {
    match amount {
        0 => code,
        1.. => code.clc().adc(Operand::immediate(amount as u16)),
        ..0 => code.sec().sbc(Operand::immediate(amount.unsigned_abs() as u16)),
    };
}

/// Clamps a signed number between 0 and `most`. `within` is an unused label, which this binds at its end.
pub fn clamp(code: &mut Code, most: usize, within: &Label) {
    code.cmp(Operand::immediate(most + 1)).comment(format!("clamp between 0 and {most}")).bcc(within);
    code.asl().lda(Operand::immediate(most)).bcc(within).lda(Operand::immediate(0_u16)).bind(within);
}
