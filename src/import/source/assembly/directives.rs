//! What each dialect's directives mean.

use super::super::Dialect;
use super::super::output::Fit::{self, Signed, SignedOrUnsigned, Unsigned, Wrap};
use super::super::symbols::Binding;
use super::Flow;
use super::cpu::{self, Effect, Size};
use Directive::*;
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub enum Directive {
    /// Values of so many bytes each.
    Data(u8, Fit),
    /// One chosen byte of each value.
    ByteOfEach(u8),
    BigEndianWords,
    ZeroTerminated,
    /// A count, then the value of so many bytes to repeat.
    Fill(u8, Fit),
    /// Asar's `fillbyte` family.
    Filler(u8),
    /// WLA-DX's tables of a function of an angle.
    Wave(u8, fn(f64) -> f64),
    Include,
    IncludeBinary,
    Skip,
    /// Output that is not followed.
    Opaque,
    /// Emits nothing and moves nothing.
    Harmless,
    /// Output goes on somewhere else.
    Origin,
    /// The same, at the address that it gives.
    Address,
    Section,
    Procedure,
    Scope,
    EndScope,
    Namespace,
    Declare(Binding),
    Array,
    Function,
    /// 64tass's `name .sfunction parameters, body`.
    LabelledFunction,
    Define,
    Evaluate,
    Undefine,
    Local,
    CharacterMap,
    Feature,
    Math,
    AsarVersion,
    /// A hint of a register's width in bits, or else `None` with the width as its operand.
    Width(Size, Option<i64>),
    Jump(Flow),
    Instruction(Effect),
}

type Table = &'static [(&'static str, Directive)];

const UNDOTTED: Table = &[
    ("db", Data(1, Wrap)),
    ("dw", Data(2, Wrap)),
    ("dl", Data(3, Wrap)),
    ("dd", Data(4, Wrap)),
    ("fill", Fill(1, Wrap)),
    ("print error assert arch", Harmless),
    ("base", Address),
];

const ASAR: Table = &[
    ("fillbyte", Filler(1)),
    ("fillword", Filler(2)),
    ("filllong", Filler(3)),
    ("filldword", Filler(4)),
    ("incsrc", Include),
    ("incbin", IncludeBinary),
    ("skip", Skip),
    ("include pad", Opaque),
    ("org", Address),
    (
        "warn warnpc warnings check optimize bank dpbase reset prot includeonce includefrom padbyte padword padlong \
         paddword lorom hirom exlorom exhirom sa1rom fullsa1rom sfxrom norom header fastrom cleartable pushtable \
         pulltable xkas { }",
        Harmless,
    ),
    ("freecode freedata freespace pushpc pullpc pushbase pullbase autoclean", Origin),
    ("namespace", Namespace),
    ("function", Function),
    ("undef", Undefine),
    ("table", CharacterMap),
    ("math", Math),
    ("asar", AsarVersion),
];

const BASS: Table = &[
    ("include", Include),
    ("insert", IncludeBinary),
    ("ds copy", Opaque),
    ("notice warning architecture tracker enqueue push", Harmless),
    ("origin output dequeue pull", Origin),
    ("constant", Declare(Binding::Constant)),
    ("variable", Declare(Binding::Variable)),
    ("array", Array),
    ("expression", Function),
    ("define", Define),
    ("evaluate", Evaluate),
    ("map", CharacterMap),
];

const CA65: Table = &[
    (".byte .byt .literal", Data(1, Unsigned)),
    (".word .addr", Data(2, Unsigned)),
    (".faraddr", Data(3, Unsigned)),
    (".dword", Data(4, Unsigned)),
    (".lobytes", ByteOfEach(0)),
    (".hibytes", ByteOfEach(1)),
    (".bankbytes", ByteOfEach(2)),
    (".dbyt", BigEndianWords),
    (".asciiz", ZeroTerminated),
    (".res", Fill(1, Unsigned)),
    (".include", Include),
    (".incbin", IncludeBinary),
    (".align .tag", Opaque),
    (
        ".assert .error .fatal .warning .out .export .exportzp .import .importzp .global .globalzp .forceimport \
         .autoimport .p816 .p02 .pc02 .setcpu .pushcpu .popcpu .smart .case .list .listbytes .linecont \
         .debuginfo .dbg .macpack .localchar .pagelength .fileopt .constructor .destructor .interruptor .pushseg",
        Harmless,
    ),
    (".org", Address),
    (".reloc", Origin),
    (".segment .code .data .rodata .bss .zeropage .popseg", Section),
    (".proc", Procedure),
    (".scope", Scope),
    (".endproc .endscope", EndScope),
    (".define", Define),
    (".undef .undefine", Undefine),
    (".local", Local),
    (".feature", Feature),
    (".charmap", CharacterMap),
    (".a8", Width(Size::Accumulator, Some(8))),
    (".a16", Width(Size::Accumulator, Some(16))),
    (".i8", Width(Size::Index, Some(8))),
    (".i16", Width(Size::Index, Some(16))),
    (".exitmac .exitmacro", Jump(Flow::ExitMacro)),
    (".end", Jump(Flow::Stop)),
];

const WLA: Table = &[
    (".db .byt .byte", Data(1, SignedOrUnsigned)),
    (".dw .word .addr", Data(2, SignedOrUnsigned)),
    (".dl .long .faraddr", Data(3, SignedOrUnsigned)),
    (".dd", Data(4, SignedOrUnsigned)),
    (".ds .dsb", Fill(1, SignedOrUnsigned)),
    (".dsw", Fill(2, SignedOrUnsigned)),
    (".dsl", Fill(3, SignedOrUnsigned)),
    (".dsd", Fill(4, SignedOrUnsigned)),
    (".dbsin", Wave(1, f64::sin)),
    (".dbcos", Wave(1, f64::cos)),
    (".dwsin", Wave(2, f64::sin)),
    (".dwcos", Wave(2, f64::cos)),
    (".include", Include),
    (".incbin", IncludeBinary),
    (".align .asc .dbrnd .dwrnd", Opaque),
    (
        ".assert .fail .print .printt .printv .export .lorom .hirom .exhirom .fastrom .slowrom .smc .rombanks \
         .rombanksize .emptyfill .8bit .16bit .24bit .incdir .name .base .computesneschecksum .block .endb \
         .sym .symbol",
        Harmless,
    ),
    (".org .orga .bank .slot .ends", Origin),
    (".section", Section),
    (".define .def .equ", Declare(Binding::Constant)),
    (".redefine .redef", Declare(Binding::Variable)),
    (".undefine .undef", Undefine),
    (".function", Function),
    (".accu", Width(Size::Accumulator, None)),
    (".index", Width(Size::Index, None)),
    (".break", Jump(Flow::Break)),
    (".continue", Jump(Flow::Continue)),
];

const TASS: Table = &[
    // `.byt` is snescom's and xa's, whose labels need no colon either.
    (".byte .text .byt", Data(1, Unsigned)),
    (".char", Data(1, Signed)),
    (".word .addr", Data(2, Unsigned)),
    (".sint", Data(2, Signed)),
    (".long", Data(3, Unsigned)),
    (".lint", Data(3, Signed)),
    (".dword", Data(4, Unsigned)),
    (".dint", Data(4, Signed)),
    (".null", ZeroTerminated),
    (".fill", Fill(1, Unsigned)),
    (".include", Include),
    (".binary", IncludeBinary),
    (".binclude .align .dsection .dstruct", Opaque),
    (
        ".cerror .cwarn .error .warn .assert .check .cpu .databank .dpage .autsiz .mansiz .option .proff .pron \
         .hidemac .showmac .page .endp .endpage .weak .endweak",
        Harmless,
    ),
    ("* .logical", Address),
    (".here .endlogical .offs .section .send .endsection", Origin),
    (".proc .block .namespace", Scope),
    (".pend .endproc .bend .endblock .endn .endnamespace", EndScope),
    (".sfunction", LabelledFunction),
    (".enc .cdef .edef .tdef", CharacterMap),
    (".as", Width(Size::Accumulator, Some(8))),
    (".al", Width(Size::Accumulator, Some(16))),
    (".xs", Width(Size::Index, Some(8))),
    (".xl", Width(Size::Index, Some(16))),
    (".break", Jump(Flow::Break)),
    (".continue", Jump(Flow::Continue)),
    (".end", Jump(Flow::Stop)),
];

/// Every directive and mnemonic of a dialect, in lower case.
pub fn table(dialect: Dialect) -> HashMap<&'static str, Directive> {
    let tables: &[Table] = match dialect {
        Dialect::Asar => &[UNDOTTED, ASAR],
        Dialect::Bass => &[UNDOTTED, BASS],
        Dialect::Ca65 => &[CA65],
        Dialect::Wla => &[WLA],
        Dialect::Tass64 => &[TASS],
        Dialect::C => &[],
    };
    let instructions = cpu::MNEMONICS.iter().map(|&(words, effect)| (words, Instruction(effect)));
    let all = instructions.chain(tables.iter().copied().flatten().copied());
    all.flat_map(|(words, directive)| words.split(' ').map(move |word| (word, directive))).collect()
}
