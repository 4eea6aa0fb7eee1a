//! The 65816 instructions that exports use, and their opcodes.

use super::Value;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Mnemonic {
    Adc, And, Asl, Bcc, Bcs, Beq, Bit, Bmi, Bne, Bpl, Bra, Bvc, Clc, Cli, Cmp, Cpx, Dex, Eor, Inx, Iny, Jml, Jsl,
    Lda, Ldx, Ldy, Lsr, Nop, Ora, Pea, Pha, Phb, Phk, Php, Phx, Phy, Pla, Plb, Plp, Plx, Ply, Rep, Rol, Rti, Rtl,
    Sbc, Sec, Sei, Sep, Sta, Tax, Tay, Txa, Txs, Tya, Xba, Xce,
}

/// An addressing mode. Each has a fixed operand size, so an assembler never has to choose one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Implied,
    Accumulator,
    Immediate8,
    Immediate16,
    /// The mask of REP or SEP.
    Flags,
    Direct,
    Absolute,
    AbsoluteY,
    Long,
    LongX,
    /// `n,s`
    Stack,
    /// `(n,s),y`
    ViaStack,
    /// A branch's target.
    Relative,
}

impl Mode {
    pub fn operand_bytes(self) -> usize {
        match self {
            Self::Implied | Self::Accumulator => 0,
            Self::Immediate8 | Self::Flags | Self::Direct | Self::Stack | Self::ViaStack | Self::Relative => 1,
            Self::Immediate16 | Self::Absolute | Self::AbsoluteY => 2,
            Self::Long | Self::LongX => 3,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Instruction {
    pub mnemonic: Mnemonic,
    pub mode: Mode,
    /// The operand, or zero if the mode has none.
    pub value: Value,
}

impl Mnemonic {
    pub fn name(self) -> String {
        format!("{self:?}").to_ascii_lowercase()
    }

    /// Returns the opcode, or `None` if the 65816 has no such instruction or no export uses it.
    pub fn opcode(self, mode: Mode) -> Option<u8> {
        use Mnemonic::*;
        use Mode::*;
        // These eight have the operation in the opcode's top three bits, and the mode in the rest.
        if let Some(operation) = [Ora, And, Eor, Adc, Sta, Lda, Cmp, Sbc].iter().position(|&other| other == self) {
            let addressing = match mode {
                Immediate8 | Immediate16 if self != Sta => 0x09,
                Direct => 0x05,
                Absolute => 0x0D,
                AbsoluteY => 0x19,
                Long => 0x0F,
                LongX => 0x1F,
                Stack => 0x03,
                ViaStack => 0x13,
                _ => return None,
            };
            return Some((operation as u8) << 5 | addressing);
        }
        #[rustfmt::skip]
        const OTHERS: [(Mnemonic, Mode, u8); 48] = [
            (Asl, Accumulator, 0x0A), (Lsr, Accumulator, 0x4A), (Bit, Absolute, 0x2C),
            (Bpl, Relative, 0x10), (Bmi, Relative, 0x30), (Bvc, Relative, 0x50), (Bra, Relative, 0x80),
            (Bcc, Relative, 0x90), (Bcs, Relative, 0xB0), (Bne, Relative, 0xD0), (Beq, Relative, 0xF0),
            (Jsl, Long, 0x22), (Jml, Long, 0x5C), (Rtl, Implied, 0x6B), (Rti, Implied, 0x40),
            (Ldx, Immediate16, 0xA2), (Ldy, Immediate16, 0xA0), (Cpx, Immediate16, 0xE0), (Xba, Implied, 0xEB),
            (Inx, Implied, 0xE8), (Iny, Implied, 0xC8), (Dex, Implied, 0xCA),
            (Tax, Implied, 0xAA), (Tay, Implied, 0xA8), (Txa, Implied, 0x8A), (Tya, Implied, 0x98),
            (Pha, Implied, 0x48), (Pla, Implied, 0x68), (Phx, Implied, 0xDA), (Plx, Implied, 0xFA),
            (Phy, Implied, 0x5A), (Ply, Implied, 0x7A), (Phb, Implied, 0x8B), (Plb, Implied, 0xAB),
            (Php, Implied, 0x08), (Plp, Implied, 0x28), (Rep, Flags, 0xC2), (Sep, Flags, 0xE2),
            (Clc, Implied, 0x18), (Sec, Implied, 0x38), (Sei, Implied, 0x78), (Xce, Implied, 0xFB),
            (Txs, Implied, 0x9A), (Cli, Implied, 0x58), (Nop, Implied, 0xEA), (Rol, Accumulator, 0x2A),
            (Phk, Implied, 0x4B), (Pea, Absolute, 0xF4),
        ];
        OTHERS.iter().find(|known| (known.0, known.1) == (self, mode)).map(|known| known.2)
    }

    /// Whether the instruction's behaviour depends on the accumulator's width.
    pub fn depends_on_accumulator(self) -> bool {
        use Mnemonic::*;
        matches!(self, Adc | And | Asl | Bit | Cmp | Eor | Lda | Lsr | Ora | Pha | Pla | Rol | Sbc | Sta | Txa | Tya)
    }

    /// Whether the instruction operates on X or Y, other than through its addressing mode.
    pub fn uses_index(self) -> bool {
        use Mnemonic::*;
        matches!(self, Cpx | Dex | Inx | Iny | Ldx | Ldy | Phx | Phy | Plx | Ply | Tax | Tay | Txa | Txs | Tya)
    }

    /// Whether execution never continues with the next instruction.
    pub fn never_falls_through(self) -> bool {
        matches!(self, Self::Bra | Self::Jml | Self::Rti | Self::Rtl)
    }
}
