//! How time and memory grow at ten times the usual loop length, table count and source size.

mod support;

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use support::{median, run};

fn report(folder: &Path, name: &str, arguments: &[&str]) {
    let time = |_| {
        let start = Instant::now();
        run(folder, arguments);
        start.elapsed().as_secs_f64() * 1e3
    };
    // GNU time, where there is one, tells the peak memory in KiB.
    let measured = Command::new("/usr/bin/time")
        .args(["-f", "%M", env!("CARGO_BIN_EXE_hdma-lab")])
        .args(arguments)
        .current_dir(folder)
        .output();
    let memory =
        measured.ok().and_then(|output| String::from_utf8(output.stderr).ok()?.lines().last()?.parse::<f64>().ok());
    println!(
        "{name:<44}{:>9.0} ms{}",
        median((0..5).map(time).collect()),
        memory.map(|memory| format!("{:>8.0} MB", memory / 1000.0)).unwrap_or_default()
    );
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, write) =
        (folder.path(), |name: &str, text: String| std::fs::write(folder.path().join(name), text).unwrap());
    for scale in [1, 10] {
        let frames = 600 * scale;
        write("busy.ron", include_str!("support/busy.ron").replace("600", &frames.to_string()));
        report(folder, &format!("budget, eight busy channels, {frames} frames"), &["budget", "busy.ron"]);
        report(folder, &format!("check of the same, {frames} frames"), &["check", "busy.ron"]);
        let preset = include_str!("../presets/eight-channels.ron");
        write("preset.ron", preset.replace("loop_length: 64", &format!("loop_length: {frames}")));
        report(folder, &format!("budget, eight-channel preset, {frames} frames"), &["budget", "preset.ron"]);
        let frames = 120 * scale;
        write("busy.ron", include_str!("support/busy.ron").replace("600", &frames.to_string()));
        report(
            folder,
            &format!("ca65 export of the same, {frames} frames"),
            &["export", "busy.ron", "--format", "ca65", "-o", "busy.s"],
        );
        let tables = 500 * scale;
        write(
            "tables.asm",
            (0..tables)
                .map(|table| format!("Table{table}:\n{}    db 0\n", "    db 2, $20|(3*4)\n".repeat(100)))
                .collect(),
        );
        report(
            folder,
            &format!("import from a source of {tables} tables"),
            &["import", "tables.asm", "--label", "Table7", "--bbad", "32", "-o", "one.ron"],
        );
    }
}
