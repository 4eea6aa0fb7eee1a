//! The command line. This is the only folder that depends on clap.
//!
//! `arguments.rs` declares the commands and flags, and its doc comments are the text of `--help`. This file opens the
//! input as a `SceneFile` and dispatches to the other files, which call the library and print its results.
//!
//! - Command names, flags and JSON keys are stable from release to release.
//! - Results go to standard output through `print`. Errors, warnings and notes go to standard error through `note`.
//! - The exit code is 0 on success, 1 for bad input or a failed `check`, and 2 for bad arguments.
//! - A command never overwrites one of its inputs or a game's ROM, so it checks the output path before it writes.
//! - No command needs a display. The caller passes in the function that opens the app.

mod arguments;
mod bench;
mod export;
mod import;
mod inspect;
mod trace;
mod watch;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;

use arguments::{Arguments, Command, InputValues};
use clap::Parser;

use crate::SceneFile;
use crate::compile::Resources;
use crate::files::{Error, Result};
use crate::import::state::StateOptions;

/// Runs the command in `arguments`. With no command, calls `open_app` with the file to open and the options for a save
/// state.
pub fn run(
    arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>,
    open_app: fn(Option<&Path>, &StateOptions) -> Result<()>,
) -> ExitCode {
    let Arguments { command, file, rom, advance } = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    let state = StateOptions { rom, advance: advance.unwrap_or_default() };
    let outcome = match command {
        Some(command) => execute(command, &state),
        None => open_app(file.as_deref(), &state).map(|()| ExitCode::SUCCESS),
    };
    match outcome {
        Ok(code) => code,
        Err(error) => {
            note(&format!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

fn execute(command: Command, state: &StateOptions) -> Result<ExitCode> {
    let open_for = |input: &Path, output: &Path| open_for(input, state, output);
    match command {
        Command::Render { file, frame, output, inputs } => {
            inspect::render(&with_inputs(open_for(&file, &output)?, &inputs)?, frame, &output)?
        }
        Command::Trace { file, frame, format, inputs } => {
            print(trace::format(&with_inputs(open(&file, state)?, &inputs)?.trace(frame)?, format)?.as_bytes())?
        }
        Command::Check { file, format, inputs } => {
            return inspect::check(&with_inputs(open(&file, state)?, &inputs)?, format);
        }
        Command::Inputs { file } => inspect::inputs(&open(&file, state)?)?,
        Command::Budget { file } => inspect::budget(&open(&file, state)?)?,
        Command::Watch(options) => watch::watch(&open_watched(&options.file, state)?, &options, state.rom.as_deref())?,
        Command::Bench { file, frames, game: false } => bench::tables(&open(&file, state)?, frames)?,
        Command::Bench { file, frames, game: true } => bench::game(&open(&file, state)?, frames)?,
        Command::Export(options) => {
            crate::export::check_name(options.format, &options.output)?;
            let file = with_inputs(open_for(&options.file, &options.output)?, &options.inputs)?;
            export::export(&file, &options, state.rom.as_deref())?
        }
        Command::Import(options) => import::import(&options, state)?,
        Command::Animate { file, scale, output, inputs } => {
            export::animate(&with_inputs(open_for(&file, &output)?, &inputs)?, scale.into(), &output)?
        }
        Command::Preset { name, output } => export::preset(name.as_deref(), output.as_deref())?,
    }
    Ok(ExitCode::SUCCESS)
}

/// Opens a command's input, and prints the import report if it is a save state.
fn open(input: &Path, state: &StateOptions) -> Result<SceneFile> {
    SceneFile::open_with(input, state).map_err(import::with_flag_advice).inspect(print_report)
}

/// Applies the `--set` flags.
fn with_inputs(mut file: SceneFile, values: &InputValues) -> Result<SceneFile> {
    let mut resources = Resources::default();
    values.set.iter().try_for_each(|(name, value)| file.set_input(name, *value, &mut resources)).map(|()| file)
}

/// Like [`open`], but also runs an SNES save state's game for a few seconds to gather facts about it.
fn open_watched(input: &Path, state: &StateOptions) -> Result<SceneFile> {
    let mut file = SceneFile::open_with(input, state).map_err(import::with_flag_advice)?;
    file.watch_game(|_| true);
    print_report(&file);
    Ok(file)
}

fn print_report(file: &SceneFile) {
    file.report().into_iter().for_each(import::print_report);
}

/// Opens a command's input, and checks that `output` is safe to write.
fn open_for(input: &Path, state: &StateOptions, output: &Path) -> Result<SceneFile> {
    let file = open(input, state)?;
    check_output(&file, state, output).map(|()| file)
}

/// Refuses an output path that would overwrite an input or a game's ROM.
fn check_output(file: &SceneFile, state: &StateOptions, output: &Path) -> Result<()> {
    crate::files::check_not_an_input(output, &[file.linked_files(), Vec::from_iter(state.rom.clone())].concat())?;
    crate::export::check_not_a_game(output)
}

/// Writes to standard output. A broken pipe is not an error, so that output can be piped to `head`.
fn print(bytes: &[u8]) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("standard output cannot be written: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error.
fn note(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}
