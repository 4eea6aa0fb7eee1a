//! Tests of values that cannot be worked out from the source.

use super::super::Dialect::{self, Asar, Bass, C, Ca65, Tass64, Wla};
use super::super::{Cell, Options, SourceError, read};
use super::{cells, hex, listing, options, table};

fn first_fault(dialect: Dialect, source: &str) -> SourceError {
    let fault = |cell: &Cell| if let Cell::Unknown(fault) = cell { Some(SourceError::clone(fault)) } else { None };
    cells(&listing(dialect, source), "t").iter().find_map(fault).unwrap_or_else(|| panic!("all known: {source}"))
}

#[test]
fn what_cannot_be_known_has_its_line_and_cause() {
    for (dialect, source, line, cause) in [
        (Asar, "t: db 1\ndb 1/0", 2, "division by zero"),
        (Asar, "!a = !a+1\nt: db !a", 2, "circular"),
        (Asar, "t: db 1\n%elsewhere(2)", 2, "not a known"),
        (Asar, "t:\nincbin \"t.bin\"", 2, "`t.bin` was not found"),
        (Asar, "t: dw code\ncode: rts", 1, "does not point at data"),
        (Asar, "t: db e-t\nincbin \"t.bin\"\ne:", 1, "depends on the address"),
        (Ca65, "p = q\nq = r\nr = p\nt: .byte p", 4, "circular"),
        (Ca65, "t: .byte 0\n.byte -1", 2, "-1 does not fit in 8 unsigned bits"),
        (Ca65, "k = 1\nk = 2\nt: .byte k", 2, "defined twice"),
        (Wla, "t: .db 256", 1, "does not fit"),
        (Wla, "t: .db 1\n  elsewhere", 2, "not a known"),
        (Tass64, "t .char 200", 1, "8 signed bits"),
        (Bass, "map 'a', 1\nt:\ndb \"a\"", 3, "character map"),
        (C, "struct row { u8 n; u16 v; };\nconst struct row t[] = {{1, 2}};", 2, "not a known integer type"),
        (C, "u8 t[] = {1,\n#include \"more.h\"\n2};", 2, "hides values"),
        (C, "u8 t[1] = {1, 2};", 1, "more initialisers"),
    ] {
        let fault = first_fault(dialect, source);
        assert!(fault.line == line && fault.cause.contains(cause), "{source}: {fault:?}");
    }
}

#[test]
fn an_unknown_value_keeps_its_size_and_an_unknown_size_ends_the_run() {
    assert_eq!(table(Asar, "t: db 1 : dw x : db 2"), "01????02");
    assert_eq!(table(Asar, "t: db 1\nif x\ndb 2\nendif\ndb 3"), "01??");
}

#[test]
fn a_missing_symbol_is_named_and_can_be_supplied() {
    for (dialect, source, symbol) in [
        (Asar, "t: db !n", "!n"),
        (Asar, "if read1($FFD5) == $23\n!n = 1\nelse\n!n = 2\nendif\nt: db !n", "!n"),
        (Asar, "if !sa1\nt: db 7\nendif", "!sa1"),
        (Ca65, "k = n\nt: .byte k", "n"),
        (Wla, "t:\n.repeat n-6\n.db 7\n.endr", "n"),
        (Tass64, "t .byte N", "N"),
        (Bass, "t:\ndb {n}", "n"),
        (C, "u8 t[] = {N};", "N"),
    ] {
        assert_eq!(first_fault(dialect, source).missing_symbol.as_deref(), Some(symbol), "{source}");
        for name in [symbol, symbol.trim_start_matches('!')] {
            let supplied = read(source, &Options { defines: vec![(name.into(), 7)], ..options(dialect) }).unwrap();
            assert_eq!(hex(cells(&supplied, "t")), "07", "{source}");
        }
    }
}
