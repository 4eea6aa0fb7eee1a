//! The command line.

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

/// `open_app` is what happens when there is no command. It gets the file, and how to open it if it is a save state.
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

fn open(input: &Path, state: &StateOptions) -> Result<SceneFile> {
    SceneFile::open_with(input, state).map_err(import::with_flags).inspect(print_report)
}

fn with_inputs(mut file: SceneFile, values: &InputValues) -> Result<SceneFile> {
    let mut resources = Resources::default();
    values.set.iter().try_for_each(|(name, value)| file.set_input(name, *value, &mut resources)).map(|()| file)
}

/// As [`open`], and watches the game of an SNES save state.
fn open_watched(input: &Path, state: &StateOptions) -> Result<SceneFile> {
    let mut file = SceneFile::open_with(input, state).map_err(import::with_flags)?;
    file.watch_game(|_| true);
    print_report(&file);
    Ok(file)
}

fn print_report(file: &SceneFile) {
    file.report().into_iter().for_each(import::print_report);
}

/// Opens the input of a command that will write `output`.
fn open_for(input: &Path, state: &StateOptions, output: &Path) -> Result<SceneFile> {
    let file = open(input, state)?;
    check_output(&file, state, output).map(|()| file)
}

fn check_output(file: &SceneFile, state: &StateOptions, output: &Path) -> Result<()> {
    crate::files::check_not_an_input(output, &[file.linked_files(), Vec::from_iter(state.rom.clone())].concat())?;
    crate::export::check_not_a_game(output)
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
