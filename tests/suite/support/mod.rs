pub mod bps;
pub mod gba_game;
pub mod libretro;
pub mod pictures;
pub mod two_screens;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

pub fn in_crate(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn files_in(folder: &str, extension: &str) -> Vec<String> {
    let paths = fs::read_dir(in_crate(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths
        .filter(|path| path.extension().unwrap_or_default() == extension)
        .map(|path| path.display().to_string())
        .collect();
    paths.sort();
    assert!(!paths.is_empty(), "{folder} has no .{extension} files");
    paths
}

/// The presets of one console.
pub fn presets(console: &str) -> Vec<String> {
    let is_for = |path: &String| fs::read_to_string(path).unwrap().contains(&format!("console: {console},"));
    files_in("presets", "ron").into_iter().filter(is_for).collect()
}

pub fn name_of(path: &str) -> &str {
    Path::new(path).file_stem().unwrap().to_str().unwrap()
}

/// A scratch folder in which commands are run.
pub struct Lab(tempfile::TempDir);

impl Lab {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn try_tool(&self, program: &str, arguments: &[&str]) -> Output {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .env("HDMA_LAB_HOME", self.0.path());
        command.output().unwrap_or_else(|cause| panic!("{program} is needed for this test: {cause}"))
    }

    pub fn tool(&self, program: &str, arguments: &[&str]) -> String {
        let output = self.try_tool(program, arguments);
        assert!(output.status.success(), "{program} {arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn try_run(&self, arguments: &[&str]) -> Output {
        self.try_tool(env!("CARGO_BIN_EXE_hdma-lab"), arguments)
    }

    pub fn run(&self, arguments: &[&str]) -> String {
        self.tool(env!("CARGO_BIN_EXE_hdma-lab"), arguments)
    }

    /// The message of a command that must be refused as bad input.
    pub fn refusal(&self, arguments: &[&str]) -> String {
        let output = self.try_run(arguments);
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(1), "{arguments:?}: {message}");
        message
    }

    pub fn json(&self, arguments: &[&str]) -> Value {
        serde_json::from_slice(&self.try_run(arguments).stdout).unwrap_or_else(|cause| panic!("{arguments:?}: {cause}"))
    }

    pub fn has_inputs(&self, file: &str) -> bool {
        !self.json(&["inputs", file]).as_array().unwrap().is_empty()
    }

    pub fn export(&self, file: &str, format: &str, options: &[&str]) -> Vec<u8> {
        let _ = fs::remove_file(self.path("export.out"));
        self.run(&[&["export", file, "--format", format, "-o", "export.out"], options].concat());
        self.read("export.out")
    }

    /// The warnings of an export to `export.out`, a line each.
    pub fn export_warnings(&self, file: &str, format: &str, options: &[&str]) -> String {
        let output = self.try_run(&[&["export", file, "--format", format, "-o", "export.out"], options].concat());
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{file} as {format}: {said}");
        said.split_inclusive('\n').filter(|line| line.starts_with("warning: ")).collect()
    }

    pub fn import(&self, source: &str, options: &[&str]) {
        self.run(&[&["import", source, "-o", "imported.ron"], options].concat());
    }

    pub fn render(&self, file: &str, frame: u64) -> pictures::Picture {
        self.run(&["render", file, "--frame", &frame.to_string(), "-o", "render.png"]);
        pictures::frames(&self.read("render.png")).remove(0)
    }

    /// Every frame of the loop, as the preview shows it.
    pub fn animate(&self, file: &str) -> Vec<pictures::Picture> {
        self.run(&["animate", file, "-o", "loop.png"]);
        pictures::frames(&self.read("loop.png"))
    }

    /// The line, channel, address and value of every H-blank transfer in frame 0.
    pub fn transfers(&self, file: &str) -> Vec<[u64; 4]> {
        let trace = self.json(&["trace", file]);
        let writes = trace["lines"].as_array().unwrap().iter().flat_map(|line| line["writes"].as_array().unwrap());
        writes.map(|write| ["line", "channel", "address", "value"].map(|key| write[key].as_u64().unwrap())).collect()
    }
}

pub fn hex(bytes: impl IntoIterator<Item = u8>) -> String {
    bytes.into_iter().map(|byte| format!("{byte:02x}")).collect()
}
