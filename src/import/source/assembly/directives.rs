//! Tables that map each dialect's directives to their meanings.

use super::super::Dialect;
use super::super::output::Fit::{self, Signed, SignedOrUnsigned, Unsigned, Wrap};
use super::super::symbols::Binding;
use super::Flow;
use super::cpu::{self, Effect, Size};
use Directive::*;
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub enum Directive {
    /// A list of values, each this many bytes wide.
    Data(u8, Fit),
    /// Emits only the byte at this index of each value.
    ByteOfEach(u8),
    BigEndianWords,
    ZeroTerminated,
    /// Takes a count and a value, and repeats the value at this width in bytes.
    Fill(u8, Fit),
    /// Asar's `fillbyte` family.
    Filler(u8),
    /// WLA-DX's sine and cosine tables, with the width of each value.
    Wave(u8, fn(f64) -> f64),
    Include,
    IncludeBinary,
    Skip,
    /// Emits data that the importer cannot work out.
    UnknownOutput,
    /// Emits nothing, and does not move the output position.
    NoEffect,
    /// Moves the output to an unknown address.
    Origin,
    /// Moves the output to the address in the operand.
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
    /// Declares a register's width in bits. With `None`, the operand gives the width.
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
    ("print error assert arch", NoEffect),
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
    ("include pad", UnknownOutput),
    ("org", Address),
    (
        "warn warnpc warnings check optimize bank dpbase reset prot includeonce includefrom padbyte padword padlong \
         paddword lorom hirom exlorom exhirom sa1rom fullsa1rom sfxrom norom header fastrom cleartable pushtable \
         pulltable xkas { }",
        NoEffect,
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
    ("ds copy", UnknownOutput),
    ("notice warning architecture tracker enqueue push", NoEffect),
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
    (".align .tag", UnknownOutput),
    (
        ".assert .error .fatal .warning .out .export .exportzp .import .importzp .global .globalzp .forceimport \
         .autoimport .p816 .p02 .pc02 .setcpu .pushcpu .popcpu .smart .case .list .listbytes .linecont \
         .debuginfo .dbg .macpack .localchar .pagelength .fileopt .constructor .destructor .interruptor .pushseg",
        NoEffect,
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
    (".align .asc .dbrnd .dwrnd", UnknownOutput),
    (
        ".assert .fail .print .printt .printv .export .lorom .hirom .exhirom .fastrom .slowrom .smc .rombanks \
         .rombanksize .emptyfill .8bit .16bit .24bit .incdir .name .base .computesneschecksum .block .endb \
         .sym .symbol",
        NoEffect,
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
    (".binclude .align .dsection .dstruct", UnknownOutput),
    (
        ".cerror .cwarn .error .warn .assert .check .cpu .databank .dpage .autsiz .mansiz .option .proff .pron \
         .hidemac .showmac .page .endp .endpage .weak .endweak",
        NoEffect,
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
