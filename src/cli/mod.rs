//! The command line.

mod arguments;
mod export;
mod import;
mod inspect;
mod trace;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;

use crate::SceneFile;
use crate::files::{Error, Result};

/// `open_app` is what happens when there is no command. It gets the file and its ROM.
pub fn run(
    arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>,
    open_app: fn(Option<&Path>, Option<&Path>) -> Result<()>,
) -> ExitCode {
    let Arguments { command, file, rom } = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    let outcome = match command {
        Some(command) => execute(command, rom.as_deref()),
        None => open_app(file.as_deref(), rom.as_deref()).map(|()| ExitCode::SUCCESS),
    };
    match outcome {
        Ok(code) => code,
        Err(error) => {
            note(&format!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

fn execute(command: Command, rom: Option<&Path>) -> Result<ExitCode> {
    let open_for = |input: &Path, output: &Path| open_for(input, rom, output);
    match command {
        Command::Render { file, frame, output } => inspect::render(&open_for(&file, &output)?, frame, &output)?,
        Command::Trace { file, frame, format } => {
            print(trace::format(&open(&file, rom)?.trace(frame)?, format)?.as_bytes())?
        }
        Command::Check { file, format } => return inspect::check(&open(&file, rom)?, format),
        Command::Budget { file } => inspect::budget(&open(&file, rom)?)?,
        Command::Bench { file, frames } => inspect::bench(&open(&file, rom)?, frames)?,
        Command::Export(options) => {
            crate::export::check_name(options.format, &options.output)?;
            export::export(&open_for(&options.file, &options.output)?, &options, rom)?
        }
        Command::Import(options) => import::import(&options, rom)?,
        Command::Animate { file, scale, output } => export::animate(&open_for(&file, &output)?, scale.into(), &output)?,
        Command::Preset { name, output } => export::preset(name.as_deref(), output.as_deref())?,
    }
    Ok(ExitCode::SUCCESS)
}

fn open(input: &Path, rom: Option<&Path>) -> Result<SceneFile> {
    let file = SceneFile::open_with_rom(input, rom).map_err(import::with_flags)?;
    if let Some(report) = file.report() {
        import::print_report(report);
    }
    Ok(file)
}

/// Opens the input of a command that will write `output`.
fn open_for(input: &Path, rom: Option<&Path>, output: &Path) -> Result<SceneFile> {
    let file = open(input, rom)?;
    crate::files::check_not_an_input(output, &[file.inputs(), Vec::from_iter(rom.map(Path::to_owned))].concat())?;
    crate::export::check_not_a_game(output)?;
    Ok(file)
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
