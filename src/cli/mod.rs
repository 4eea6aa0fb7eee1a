//! The command line.

mod arguments;
mod inspect;
mod trace;
mod transfer;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;

use crate::files::{Error, Result};
use crate::project::SceneFile;

/// Does what the `hdma-lab` program does with these arguments, the first of which is its own name.
///
/// The exit code is 0 on success, 1 for bad input and 2 for a bad call.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let Arguments { command, file } = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    match command.map_or_else(|| open_app(file).map(|()| ExitCode::SUCCESS), execute) {
        Ok(code) => code,
        Err(error) => {
            note(&format!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

fn execute(command: Command) -> Result<ExitCode> {
    match command {
        Command::Render { file, frame, output } => inspect::render(&SceneFile::open(&file)?, frame, &output)?,
        Command::Trace { file, frame, format } => {
            print(trace::format(&SceneFile::open(&file)?.trace(frame)?, format)?.as_bytes())?
        }
        Command::Check { file, format } => return inspect::check(&SceneFile::open(&file)?, format),
        Command::Budget { file } => inspect::budget(&SceneFile::open(&file)?)?,
        Command::Bench { file, frames } => inspect::bench(&SceneFile::open(&file)?, frames)?,
        Command::Export(options) => transfer::export(&options)?,
        Command::Import(options) => transfer::import(&options)?,
        Command::Animate { file, scale, output } => transfer::animate(&SceneFile::open(&file)?, scale.into(), &output)?,
        Command::Preset { name, output } => transfer::preset(name.as_deref(), output.as_deref())?,
    }
    Ok(ExitCode::SUCCESS)
}

#[cfg(feature = "gui")]
fn open_app(file: Option<PathBuf>) -> Result<()> {
    crate::ui::launch(file)
}

#[cfg(not(feature = "gui"))]
fn open_app(_: Option<PathBuf>) -> Result<()> {
    Err(Error::new("this build has no window; `hdma-lab --help` lists the commands"))
}

/// A reader that has gone away, as `head` does, is no error.
fn print(bytes: &[u8]) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("standard output cannot be written: {cause}")))
        }
        _ => Ok(()),
    }
}

fn note(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}
