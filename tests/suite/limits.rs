//! Input past the limits is refused by name, in no more than 1 GiB.

#![cfg(target_os = "linux")]

use crate::support::Lab;

fn assert_refused(lab: &Lab, call: &str, file: &str, cause: &str) {
    let output =
        lab.try_tool("sh", &["-c", &format!("ulimit -v 1048576; exec \"$0\" {call}"), env!("CARGO_BIN_EXE_hdma-lab")]);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && message.contains(file) && message.contains(cause), "{call}: {message}");
}

fn assert_file_refused(name: &str, contents: impl AsRef<[u8]>, cause: &str) {
    let lab = Lab::new();
    lab.write(name, contents);
    let call = if name.ends_with(".ron") || name.ends_with(".regs") {
        format!("render {name} -o x.png")
    } else {
        format!("import {name} --bbad 26 -o x.ron")
    };
    assert_refused(&lab, &call, name, cause);
}

#[test]
fn a_file_that_never_ends() {
    let lab = Lab::new();
    assert_refused(&lab, "render /dev/zero -o x.png", "/dev/zero", "larger than the limit");
    assert_refused(&lab, "import /dev/zero --offset 0 --bbad 26 -o x.ron", "/dev/zero", "larger than the limit");
    assert_file_refused("endless.regs", "console snes\nvram 0 @/dev/zero", "not an ordinary file");
}

#[test]
fn scripts_that_ask_too_much() {
    assert_file_refused("busy.regs", format!("console snes\n{}", "write 420B FF\n".repeat(1000)), "past the limit");
    assert_file_refused(
        "chain.regs",
        format!("console nds\n{}", "write32 040000B0 02000000 02100000 80000000\n".repeat(100)),
        "past the limit",
    );
    assert_file_refused("long.regs", format!("console snes\nwrite 7E0000{}", " 0".repeat(1 << 21)), "limit");
}

#[test]
fn projects_that_ask_too_much() {
    let project = |rest: &str| format!("(version: 1, console: snes, {rest})");
    assert_file_refused("frames.ron", project("loop_length: 4000000000"), "1 to 10000 frames");
    assert_file_refused(
        "deep.ron",
        project(&format!("loop_length: 1, blocks: [(name: \"a\", bytes: {}", "[".repeat(100_000))),
        "deep.ron:1: Expected string",
    );
    let entries = "(lines: 1024, repeat: true, data: bytes(\"00\")),".repeat(10_000);
    let table = format!("(target: port(dmap: \"4\", bbad: \"26\"), entries: [{entries}])");
    assert_file_refused(
        "table.ron",
        project(&format!("loop_length: 1, channels: [(number: 0, name: \"T\", colour: (0, 0, 0), table: {table})]")),
        "over the limit",
    );
}

#[test]
fn sources_that_never_finish() {
    assert_file_refused(
        "loops.s",
        "T:\n.repeat 60000\n.repeat 60000\n.repeat 60000\n.byte 1\n.endrep\n.endrep\n.endrep\n",
        "loops.s:4: the source has more than 250000 loop iterations",
    );
    assert_file_refused(
        "circle.s",
        "A1 = B1\nB1 = A1\nT: .byte A1, 1, 0\n",
        "circle.s:3: `A1` depends on a circular definition",
    );
    assert_file_refused(
        "circle.c",
        "#define A B\n#define B A\nconst u8 t[] = { A, 1, 0 };\n",
        "circle.c:3: `A` depends on a circular definition",
    );
    assert_file_refused("zero.asm", "T: db 1, 4/0, 0\n", "zero");
    assert_file_refused(
        "brackets.asm",
        format!("T: db 1, {}1{}, 0\n", "(".repeat(100_000), ")".repeat(100_000)),
        "brackets.asm:1: the source has more than 100 levels",
    );
    assert_file_refused("rows.csv", "1\n".repeat(100_000), "limit of 1024 rows");
}
