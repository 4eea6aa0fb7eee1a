//! Tests of label names, label lookup, pointers and the ends of runs.

use super::super::Dialect::{self, Asar, Bass, C, Ca65, Tass64, Wla};
use super::{listing, table};

fn names(dialect: Dialect, source: &str) -> Vec<String> {
    listing(dialect, source).labels.into_iter().map(|label| label.name).collect()
}

#[test]
fn data_labels_are_spelled_as_their_dialect_does() {
    assert_eq!(names(Asar, "init: %unknown()\nrtl\n.a\ndb 1\n..b db 2\nend:"), ["init_a", "init_a_b"]);
    assert_eq!(names(Ca65, ".proc p\nrts\nt: .byte 1\n@x: .byte 2\n.endproc"), ["p::t", "p::t@x"]);
    assert_eq!(names(Ca65, ".bss\nram: .res 2\n.rodata\nrom: .res 2"), ["ram", "rom"]);
    assert_eq!(names(Wla, "t .db 1\n@x: .db 2"), ["t", "t@x"]);
    assert_eq!(names(Tass64, "p .proc\n rts\nt .byte 1\n.pend"), ["p.t"]);
    assert_eq!(names(Bass, "scope s {\nt:\ndb 1\n}"), ["s.t"]);
    assert_eq!(names(C, "namespace n { constexpr u8 t[] = {1}; } void f() { static u8 u[] = {2}; }"), ["n::t", "u"]);
}

#[test]
fn find_tries_exact_then_short_then_any_case() {
    let listing = listing(Asar, "a: db 0\n.Reds db 1\n.Blues db 2\nb: db 3\n.Reds db 4\nBlues: db 5");
    let line = |name| listing.find(name).map(|label| label.line);
    assert_eq!([line("Blues"), line(".b.reds"), line("A_REDS"), line("b.Reds")], [Ok(6), Ok(5), Ok(2), Ok(5)]);
    assert_eq!(line(".Reds").unwrap_err(), "`.Reds` is ambiguous: it could be a_Reds (line 2), b_Reds (line 5)");
    assert!(line("eds").unwrap_err().contains("the source has a (line 1), a_Reds (line 2)"));
}

#[test]
fn pointers_keep_their_addends_in_every_dialect() {
    for (dialect, source) in [
        (Asar, "t: dw d+1 : db d>>16\nrts\nd: db 1, 2"),
        (Asar, "t: dl (d+1)|$800000\nrts\nd: db 1, 2"),
        (Ca65, "t: .byte <(d+1), >(d+1), ^(d+1)\nrts\nd: .byte 1, 2"),
        (Ca65, "t: .faraddr :++\nrts\n: .byte 1\n: .byte 2"),
        (Wla, "t: .dw _d+1\n.db :_d\n rts\n_d: .db 1, 2"),
        (Tass64, "t .word <>d+1\n.byte `d\n rts\nd .byte 1, 2"),
        (Bass, "t:; dw (d + 1) & 0xffff; db d / 65536\nrts\nd:; db 1, 2"),
        (C, "u8 t[] = {(u16)&d[1] & 255, (u16)(d + 1) >> 8, (u32)d >> 16}; const u8 d[] = {1, 2};"),
    ] {
        assert!(table(dialect, source).starts_with("(Low 1+1)(High 1+1)(Bank 1+"), "{source}");
    }
    let source = "const u16 d[2][3] = {0}; u16 t[] = {(u16)&d[1][2], sizeof(d) / sizeof(d[0])};";
    assert_eq!(table(C, source), "(Low 0+10)(High 0+10)0200");
}

#[test]
fn guards_and_definitions_do_not_end_a_run() {
    for (dialect, source) in [
        (Asar, "t: db 1\nif bank(t) != bank(pc())\nerror \"a : b\"\nendif\nassert 1\nk = 2\ndb k"),
        (Ca65, "t: .byte 1\n.assert ^t = ^*, error\n.export t\n.if ^t\n.error \"\"\n.endif\n.byte 2"),
        (Wla, "t: .db 1\n.if t > 5\n.fail\n.endif\n.db 2"),
        (Tass64, "t .byte 1\n.cerror `t != `*\n.byte 2"),
        (Bass, "t:\ndb 1\nif (t >> 16) != (pc() >> 16) {\nerror \"bank\"\n}\nassert(1)\ndb 2"),
    ] {
        assert_eq!(table(dialect, source), "0102", "{source}");
    }
}

#[test]
fn code_and_origins_end_a_run() {
    assert_eq!(table(Asar, "t: db 1\nnop\ndb 2"), "01");
    assert_eq!(table(Asar, "t: db 1\norg $8000\ndb 2"), "01");
    assert_eq!(table(Ca65, "t: .byte 1\n.segment \"B\"\n.byte 2"), "01");
}

#[test]
fn c_attributes_and_colour_macros_are_understood() {
    for source in [
        "EWRAM_DATA const COLOR t[] ALIGN4 = {RGB15(1, 2, 3)};",
        "alignas(4) static constexpr std::uint16_t t[]{RGB5(1, 2, 3)};",
        "const int b = 3; [[maybe_unused]] constexpr std::array<uint16_t, 1> t = {{b << 10 | 0x41}};",
        "#include <snes.h>\nextern \"C\" { const unsigned int u[] = {0}, t[] = {RGB8(8, 16, 24)}; }",
    ] {
        assert_eq!(table(C, source), "410c", "{source}");
    }
}

#[test]
fn cells_know_their_lines() {
    assert_eq!(listing(Asar, "db 1,\n2 ; two\n\ndb 3").runs[0].lines, [1, 2, 4]);
    let source = "#define F(a, b) \\\n a\n/* one\ntwo */ u8 t[] = {1, F(2,\n0),\n3};";
    assert_eq!(listing(C, source).runs[0].lines, [4, 4, 6]);
}
