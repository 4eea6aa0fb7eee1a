//! The 256 opcodes, each as an operation and an addressing mode.

use super::Flag;

/// A register, as an instruction names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CpuRegister {
    /// The accumulator, in its current size.
    A,
    /// All 16 bits of the accumulator.
    C,
    X,
    Y,
    /// The stack pointer.
    S,
    /// The direct page.
    D,
    /// The status register.
    P,
    /// The data bank.
    B,
    /// The program bank.
    K,
    /// The zero that STZ stores.
    Nothing,
}

/// A read-modify-write operation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Asl,
    Lsr,
    Rol,
    Ror,
    Inc,
    Dec,
    Tsb,
    Trb,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Load(CpuRegister),
    Store(CpuRegister),
    Compare(CpuRegister),
    /// From the first register to the second.
    Transfer(CpuRegister, CpuRegister),
    Push(CpuRegister),
    Pull(CpuRegister),
    /// PEA, PEI and PER.
    PushAddress,
    Or,
    And,
    Xor,
    Add,
    Subtract,
    /// BIT.
    Test,
    /// Changes a value in memory.
    Modify(Change),
    /// Changes a register.
    Adjust(Change, CpuRegister),
    /// XBA.
    SwapBytes,
    /// MVN.
    MoveUp,
    /// MVP.
    MoveDown,
    Set(Flag),
    Clear(Flag),
    /// SEP.
    SetFlags,
    /// REP.
    ClearFlags,
    /// XCE.
    SwapMode,
    /// Branches if the flag is set.
    If(Flag),
    Unless(Flag),
    Branch,
    Jump,
    Call,
    CallLong,
    Return,
    ReturnLong,
    ReturnFromInterrupt,
    Break,
    Cop,
    Wait,
    Stop,
    Nop,
    /// WDM, which skips a byte.
    Reserved,
}

/// An addressing mode. An indirect jump reads its pointer from an absolute address, not from the direct page.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Implied,
    /// `#n`
    Immediate,
    /// `d`
    Direct,
    /// `d,x`
    DirectX,
    /// `d,y`
    DirectY,
    /// `a`
    Absolute,
    /// `a,x`
    AbsoluteX,
    /// `a,y`
    AbsoluteY,
    /// `al`
    Long,
    /// `al,x`
    LongX,
    /// `(d)`
    Indirect,
    /// `(d,x)`
    XIndirect,
    /// `(d),y`
    IndirectY,
    /// `[d]`
    Far,
    /// `[d],y`
    FarY,
    /// `d,s`
    Stack,
    /// `(d,s),y`
    StackY,
    /// An 8-bit offset from the program counter.
    Relative,
    /// A 16-bit offset from the program counter.
    FarRelative,
}

#[inline(always)]
pub const fn decode(opcode: u8) -> (Operation, Mode) {
    OPCODES[opcode as usize]
}

#[rustfmt::skip]
static OPCODES: [(Operation, Mode); 256] = {
    use {Change::*, CpuRegister::*, Flag::*, Mode::*, Operation::*};
    [
        // $00
        (Break, Immediate), (Or, XIndirect), (Cop, Immediate), (Or, Stack),
        (Modify(Tsb), Direct), (Or, Direct), (Modify(Asl), Direct), (Or, Far),
        (Push(P), Implied), (Or, Immediate), (Adjust(Asl, A), Implied), (Push(D), Implied),
        (Modify(Tsb), Absolute), (Or, Absolute), (Modify(Asl), Absolute), (Or, Long),
        // $10
        (Unless(Negative), Relative), (Or, IndirectY), (Or, Indirect), (Or, StackY),
        (Modify(Trb), Direct), (Or, DirectX), (Modify(Asl), DirectX), (Or, FarY),
        (Clear(Carry), Implied), (Or, AbsoluteY), (Adjust(Inc, A), Implied), (Transfer(C, S), Implied),
        (Modify(Trb), Absolute), (Or, AbsoluteX), (Modify(Asl), AbsoluteX), (Or, LongX),
        // $20
        (Call, Absolute), (And, XIndirect), (CallLong, Long), (And, Stack),
        (Test, Direct), (And, Direct), (Modify(Rol), Direct), (And, Far),
        (Pull(P), Implied), (And, Immediate), (Adjust(Rol, A), Implied), (Pull(D), Implied),
        (Test, Absolute), (And, Absolute), (Modify(Rol), Absolute), (And, Long),
        // $30
        (If(Negative), Relative), (And, IndirectY), (And, Indirect), (And, StackY),
        (Test, DirectX), (And, DirectX), (Modify(Rol), DirectX), (And, FarY),
        (Set(Carry), Implied), (And, AbsoluteY), (Adjust(Dec, A), Implied), (Transfer(S, C), Implied),
        (Test, AbsoluteX), (And, AbsoluteX), (Modify(Rol), AbsoluteX), (And, LongX),
        // $40
        (ReturnFromInterrupt, Implied), (Xor, XIndirect), (Reserved, Immediate), (Xor, Stack),
        (MoveDown, Immediate), (Xor, Direct), (Modify(Lsr), Direct), (Xor, Far),
        (Push(A), Implied), (Xor, Immediate), (Adjust(Lsr, A), Implied), (Push(K), Implied),
        (Jump, Absolute), (Xor, Absolute), (Modify(Lsr), Absolute), (Xor, Long),
        // $50
        (Unless(Overflow), Relative), (Xor, IndirectY), (Xor, Indirect), (Xor, StackY),
        (MoveUp, Immediate), (Xor, DirectX), (Modify(Lsr), DirectX), (Xor, FarY),
        (Clear(NoIrq), Implied), (Xor, AbsoluteY), (Push(Y), Implied), (Transfer(C, D), Implied),
        (Jump, Long), (Xor, AbsoluteX), (Modify(Lsr), AbsoluteX), (Xor, LongX),
        // $60
        (Return, Implied), (Add, XIndirect), (PushAddress, FarRelative), (Add, Stack),
        (Store(Nothing), Direct), (Add, Direct), (Modify(Ror), Direct), (Add, Far),
        (Pull(A), Implied), (Add, Immediate), (Adjust(Ror, A), Implied), (ReturnLong, Implied),
        (Jump, Indirect), (Add, Absolute), (Modify(Ror), Absolute), (Add, Long),
        // $70
        (If(Overflow), Relative), (Add, IndirectY), (Add, Indirect), (Add, StackY),
        (Store(Nothing), DirectX), (Add, DirectX), (Modify(Ror), DirectX), (Add, FarY),
        (Set(NoIrq), Implied), (Add, AbsoluteY), (Pull(Y), Implied), (Transfer(D, C), Implied),
        (Jump, XIndirect), (Add, AbsoluteX), (Modify(Ror), AbsoluteX), (Add, LongX),
        // $80
        (Branch, Relative), (Store(A), XIndirect), (Jump, FarRelative), (Store(A), Stack),
        (Store(Y), Direct), (Store(A), Direct), (Store(X), Direct), (Store(A), Far),
        (Adjust(Dec, Y), Implied), (Test, Immediate), (Transfer(X, A), Implied), (Push(B), Implied),
        (Store(Y), Absolute), (Store(A), Absolute), (Store(X), Absolute), (Store(A), Long),
        // $90
        (Unless(Carry), Relative), (Store(A), IndirectY), (Store(A), Indirect), (Store(A), StackY),
        (Store(Y), DirectX), (Store(A), DirectX), (Store(X), DirectY), (Store(A), FarY),
        (Transfer(Y, A), Implied), (Store(A), AbsoluteY), (Transfer(X, S), Implied), (Transfer(X, Y), Implied),
        (Store(Nothing), Absolute), (Store(A), AbsoluteX), (Store(Nothing), AbsoluteX), (Store(A), LongX),
        // $A0
        (Load(Y), Immediate), (Load(A), XIndirect), (Load(X), Immediate), (Load(A), Stack),
        (Load(Y), Direct), (Load(A), Direct), (Load(X), Direct), (Load(A), Far),
        (Transfer(A, Y), Implied), (Load(A), Immediate), (Transfer(A, X), Implied), (Pull(B), Implied),
        (Load(Y), Absolute), (Load(A), Absolute), (Load(X), Absolute), (Load(A), Long),
        // $B0
        (If(Carry), Relative), (Load(A), IndirectY), (Load(A), Indirect), (Load(A), StackY),
        (Load(Y), DirectX), (Load(A), DirectX), (Load(X), DirectY), (Load(A), FarY),
        (Clear(Overflow), Implied), (Load(A), AbsoluteY), (Transfer(S, X), Implied), (Transfer(Y, X), Implied),
        (Load(Y), AbsoluteX), (Load(A), AbsoluteX), (Load(X), AbsoluteY), (Load(A), LongX),
        // $C0
        (Compare(Y), Immediate), (Compare(A), XIndirect), (ClearFlags, Immediate), (Compare(A), Stack),
        (Compare(Y), Direct), (Compare(A), Direct), (Modify(Dec), Direct), (Compare(A), Far),
        (Adjust(Inc, Y), Implied), (Compare(A), Immediate), (Adjust(Dec, X), Implied), (Wait, Implied),
        (Compare(Y), Absolute), (Compare(A), Absolute), (Modify(Dec), Absolute), (Compare(A), Long),
        // $D0
        (Unless(Zero), Relative), (Compare(A), IndirectY), (Compare(A), Indirect), (Compare(A), StackY),
        (PushAddress, Indirect), (Compare(A), DirectX), (Modify(Dec), DirectX), (Compare(A), FarY),
        (Clear(Decimal), Implied), (Compare(A), AbsoluteY), (Push(X), Implied), (Stop, Implied),
        (Jump, Far), (Compare(A), AbsoluteX), (Modify(Dec), AbsoluteX), (Compare(A), LongX),
        // $E0
        (Compare(X), Immediate), (Subtract, XIndirect), (SetFlags, Immediate), (Subtract, Stack),
        (Compare(X), Direct), (Subtract, Direct), (Modify(Inc), Direct), (Subtract, Far),
        (Adjust(Inc, X), Implied), (Subtract, Immediate), (Nop, Implied), (SwapBytes, Implied),
        (Compare(X), Absolute), (Subtract, Absolute), (Modify(Inc), Absolute), (Subtract, Long),
        // $F0
        (If(Zero), Relative), (Subtract, IndirectY), (Subtract, Indirect), (Subtract, StackY),
        (PushAddress, Absolute), (Subtract, DirectX), (Modify(Inc), DirectX), (Subtract, FarY),
        (Set(Decimal), Implied), (Subtract, AbsoluteY), (Pull(X), Implied), (SwapMode, Implied),
        (Call, XIndirect), (Subtract, AbsoluteX), (Modify(Inc), AbsoluteX), (Subtract, LongX),
    ]
};
