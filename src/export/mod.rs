//! Tables for a game, a ROM that plays them, and animations. All are made from the compiled bytes.

pub mod animation;
mod assembly;
mod binary;
mod bundle;
mod c;
mod guest;
#[cfg(feature = "gui")]
pub mod link;
mod names;
mod needs;
mod patch;
mod rehearsal;
mod rom;
mod snippet;
mod variables;

use bundle::Bundle;
use guest::Guest;
pub use patch::check_name;
pub use rehearsal::Rehearsal;
pub use snippet::snippet;

use crate::compile::{Compiled, Resources};
use crate::hardware::{Setup, script};
use crate::project::settings::{ExportSettings, Format, Output};
use crate::project::{Fault, Part, Project};

#[derive(Debug, Clone)]
pub struct Export {
    /// For a file with routines.
    pub rehearsal: Option<Rehearsal>,
    pub bytes: Vec<u8>,
    /// What the tables take in the game, and their list of frames, where the file is more than that.
    pub data_bytes: Option<[usize; 2]>,
    /// What the user should know before using it.
    pub notes: Vec<String>,
}

impl Export {
    fn plain(bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: bytes.into(), rehearsal: None, data_bytes: None, notes: Vec::new() }
    }
}

fn refusal(message: impl Into<String>) -> Fault {
    Fault { part: Part::Scene, message: message.into() }
}

pub fn export(
    project: &Project,
    format: Format,
    settings: &ExportSettings,
    resources: &mut Resources,
) -> Result<Export, Fault> {
    let console = project.console;
    if format != Format::Ips && !Format::all_for(console).contains(&format) {
        let formats: Vec<&str> = Format::all_for(console).iter().map(|format| format.keyword()).collect();
        return Err(refusal(format!(
            "{} is not a format for the {}; it has {}",
            format.keyword(),
            console.name(),
            formats.join(", ")
        )));
    }
    if let Some(channel) = settings.channels.iter().find(|channel| !console.hblank_channels().contains(channel)) {
        return Err(refusal(format!("the {} has no channel {channel} for H-blank transfers", console.name())));
    }
    let designed = Compiled::new(project, resources)?;
    let frames = settings.frame.map_or(0..project.loop_length, |frame| frame..frame + 1);
    let mut alone = || match settings.channel {
        Some(number) => designed.solo(&guest::channel_on(&designed, number)?.parts, resources),
        None => Ok(designed.clone()),
    };
    let write: &dyn Fn(&mut Bundle<'_>) -> Result<Vec<u8>, String> = match format.output() {
        Output::Script => return Ok(Export::plain(script::format(&alone()?.setup(frames.start)?))),
        Output::Rom => {
            let (setup, frames) = alone()?.link_animation(frames)?;
            return rom::build(&setup, &frames, &project.title).map(Export::plain).map_err(refusal);
        }
        Output::Patch => return patch::build(project, settings.rom.as_deref(), resources),
        Output::Binary => &binary::build,
        Output::Arrays => &|bundle| c::arrays(bundle).map(String::into_bytes),
        Output::Pvsneslib => &|bundle| c::pvsneslib(bundle).map(String::into_bytes),
        Output::Handheld(sdk) => &move |bundle| c::handheld(bundle, sdk).map(String::into_bytes),
        Output::Assembly(assembler) => &move |bundle| assembly::write(bundle, assembler).map(String::into_bytes),
    };
    let has_routines = !settings.tables_only && !matches!(format.output(), Output::Binary | Output::Arrays);
    let toolchain = format.toolchain(console).or(project.toolchain);
    let guest = Guest::new(&designed, toolchain, has_routines, settings, resources)?;
    let mut bundle = Bundle::new(&guest, frames, settings, format)?;
    let bytes = write(&mut bundle).map_err(refusal)?;
    let rehearsal = has_routines.then(|| rehearsal::rehearse(&guest, &bundle, project, resources)).transpose()?;
    let data_bytes = (format.output() != Output::Binary).then(|| [bundle.data_bytes(), bundle.list_bytes()]);
    Ok(Export { rehearsal, bytes, data_bytes, notes: bundle.notes })
}

/// The formats that a register script can be written in just as it is.
pub fn export_setup(setup: &Setup, format: Format, title: &str) -> Option<Result<Export, String>> {
    match format.output() {
        Output::Script => Some(Ok(Export::plain(script::format(setup)))),
        Output::Rom => Some(rom::build(setup, std::slice::from_ref(&setup.frame), title).map(Export::plain)),
        Output::Assembly(_)
        | Output::Arrays
        | Output::Pvsneslib
        | Output::Handheld(_)
        | Output::Binary
        | Output::Patch => None,
    }
}
