//! Tables for a game, a ROM that plays them, and animations. All are made from the compiled bytes.

pub mod animation;
mod assembly;
mod binary;
mod bundle;
mod c;
mod names;
mod rom;

use bundle::Bundle;

use crate::hardware::{Setup, script};
use crate::project::settings::{ExportSettings, Format};
use crate::project::{Fault, Owner, Program, Project, Resources};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Export {
    pub bytes: Vec<u8>,
    /// What the tables take in the game, where the file is more than that.
    pub data_bytes: Option<usize>,
    /// What the user should know before using it.
    pub notes: Vec<String>,
}

impl Export {
    fn plain(bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: bytes.into(), data_bytes: None, notes: Vec::new() }
    }
}

fn refusal(message: impl Into<String>) -> Fault {
    Fault { owner: Owner::Scene, message: message.into() }
}

pub fn export(
    project: &Project,
    format: Format,
    settings: &ExportSettings,
    resources: &mut Resources,
) -> Result<Export, Fault> {
    let console = project.console;
    if !Format::all_for(console).contains(&format) {
        let formats: Vec<String> = Format::all_for(console).iter().map(|format| format.keyword()).collect();
        return Err(refusal(format!(
            "{} is not a format for the {}; it has {}",
            format.keyword(),
            console.name(),
            formats.join(", ")
        )));
    }
    let toolchain = format.toolchain(console);
    let program = match toolchain {
        Some(toolchain) if project.toolchain != Some(toolchain) => {
            // If its free channels are too few, the rest still come last, and a note says so.
            let avoid = console
                .channels()
                .filter(|&channel| toolchain.reserves(channel).is_some())
                .fold(0, |mask, channel| mask | 1 << channel);
            Program::new(&Project { toolchain: Some(toolchain), ..project.clone() }, resources)
                .or_else(|_| Program::avoiding(project, resources, avoid))?
        }
        _ => Program::new(project, resources)?,
    };
    let frames = settings.frame.map_or(0..project.loop_length, |frame| frame..frame + 1);
    let program = match (format, settings.channel) {
        (Format::Regs | Format::Rom, Some(channel)) => {
            program.heard_alone(&bundle::slot_on(&program, channel)?.owners, resources)?
        }
        _ => program,
    };
    match format {
        Format::Regs => return Ok(Export::plain(script::format(&program.setup(frames.start)?))),
        Format::Rom => {
            let (setup, frames) = program.link_loop(frames)?;
            return rom::build(&setup, &frames, &project.title).map(Export::plain).map_err(refusal);
        }
        _ => {}
    }
    let mut bundle = Bundle::new(&program, frames, settings, toolchain)?;
    let bytes = match format {
        Format::Bin => binary::build(&mut bundle),
        Format::C | Format::Pvsneslib | Format::Tonc | Format::Butano | Format::Libnds => {
            c::write(&bundle, format).map(String::into_bytes)
        }
        _ => assembly::write(&mut bundle, format).map(String::into_bytes),
    };
    Ok(Export { bytes: bytes.map_err(refusal)?, data_bytes: Some(bundle.data_bytes()), notes: bundle.notes })
}

/// The formats that a register script can be written in just as it is.
pub fn export_setup(setup: &Setup, format: Format, title: &str) -> Option<Result<Export, String>> {
    match format {
        Format::Regs => Some(Ok(Export::plain(script::format(setup)))),
        Format::Rom => Some(rom::build(setup, std::slice::from_ref(&setup.frame), title).map(Export::plain)),
        _ => None,
    }
}
