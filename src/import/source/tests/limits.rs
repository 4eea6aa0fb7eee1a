//! Tests that runaway and unfinished sources are rejected.

use super::super::Dialect::{self, Asar, Bass, C, Ca65, Tass64};
use super::super::limits::{MAX_EXPRESSION_DEPTH, MAX_NESTING, MAX_PASSES};
use super::super::read;
use super::{options, table};

fn assert_refused(dialect: Dialect, source: &str, cause: &str) {
    let fault = read(source, &options(dialect)).unwrap_err();
    assert!(fault.cause.contains(cause), "{cause}: {fault:?}");
}

#[test]
fn runaway_sources_are_refused() {
    assert_refused(Asar, "while 1\nendwhile", "loop iterations");
    assert_refused(Asar, "macro m()\n%m()\nendmacro\n%m()", "nested blocks");
    assert_refused(Asar, "function f(x) = f(x)\ndb f(1)", "nesting in one expression");
    assert_refused(Asar, "!a = x\nwhile 1\n!a := !a!a\nendwhile", "bytes of text");
    assert_refused(Asar, &format!("{}: db 0", "a".repeat(300)), "characters in one name");
    assert_refused(Tass64, ".byte [1] x 99999999999", "bytes of text");
    assert_refused(C, "u32 t[9999999999] = {1};", "bytes of data");
    let chain: String = (0..=MAX_PASSES).map(|link| format!("s{link} = s{}\n", link + 1)).collect();
    assert_refused(Ca65, &chain, "do not settle");
}

#[test]
fn an_unclosed_block_is_refused() {
    assert_eq!(read("\n.repeat 2\n.byte 0", &options(Ca65)).unwrap_err().line, 2);
    assert_refused(Bass, "if 1 {", "never closed");
    assert_refused(C, "u8 t[] = {1,", "never closed");
    assert_refused(C, "#if 1\n", "no `#endif`");
}

#[test]
fn the_deepest_source_allowed_fits_a_test_thread_s_stack() {
    let calls = MAX_NESTING - 1;
    let brackets = MAX_EXPRESSION_DEPTH - 1;
    let chain: String = (1..calls).map(|call| format!("macro m{call}()\n%m{}()\nendmacro\n", call + 1)).collect();
    let value = format!("{}1{}", "bank(".repeat(brackets), ")".repeat(brackets));
    assert_eq!(table(Asar, &format!("!a = 1\n{chain}macro m{calls}()\nt: db {value}\nendmacro\n%m1()")), "00");
}
