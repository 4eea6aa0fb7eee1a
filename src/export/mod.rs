//! Tables for a game, a ROM that plays them, and animations. All are made from the compiled bytes.

pub mod animation;
mod assembly;
mod binary;
mod bundle;
mod c;
mod names;
mod rom;
mod snippet;

use bundle::Bundle;
pub use snippet::snippet;

use crate::compile::{Compiled, CompiledChannel, Resources};
use crate::hardware::{Setup, script};
use crate::project::settings::{ExportSettings, Format, Output, Toolchain};
use crate::project::{Fault, Part, Project};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Export {
    pub bytes: Vec<u8>,
    /// What the tables take in the game, and their list of frames, where the file is more than that.
    pub data_bytes: Option<[usize; 2]>,
    /// What the user should know before using it.
    pub notes: Vec<String>,
}

impl Export {
    fn plain(bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: bytes.into(), data_bytes: None, notes: Vec::new() }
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
    if !Format::all_for(console).contains(&format) {
        let formats: Vec<&str> = Format::all_for(console).iter().map(|format| format.keyword()).collect();
        return Err(refusal(format!(
            "{} is not a format for the {}; it has {}",
            format.keyword(),
            console.name(),
            formats.join(", ")
        )));
    }
    let toolchain = format.toolchain(console);
    let designed = Compiled::new(project, resources)?;
    let wanted = settings.channel.map(|number| channel_on(&designed, number).cloned()).transpose()?;
    let compiled = for_toolchain(designed, toolchain, resources)?;
    // The user names a channel as the app shows it, and the toolchain may have moved it.
    let chosen = wanted.as_ref().and_then(|wanted| compiled.channels.iter().find(|channel| channel.id == wanted.id));
    let frames = settings.frame.map_or(0..project.loop_length, |frame| frame..frame + 1);
    let mut alone = || chosen.map_or_else(|| Ok(compiled.clone()), |channel| compiled.solo(&channel.parts, resources));
    let tables = |write: &dyn Fn(&mut Bundle<'_>) -> Result<Vec<u8>, String>| {
        let mut bundle = Bundle::new(&compiled, chosen, frames.clone(), settings, toolchain)?;
        if let Some((wanted, chosen)) = wanted.as_ref().zip(chosen).filter(|(from, to)| from.number != to.number) {
            let (name, from, to) = (&chosen.name, wanted.number, chosen.number);
            bundle.notes.push(format!("{name} has moved from channel {from} to {to}, to suit the toolchain."));
        }
        let bytes = write(&mut bundle).map_err(refusal)?;
        let data_bytes = (format.output() != Output::Binary).then(|| [bundle.data_bytes(), bundle.list_bytes()]);
        Ok(Export { bytes, data_bytes, notes: bundle.notes })
    };
    match format.output() {
        Output::Script => Ok(Export::plain(script::format(&alone()?.setup(frames.start)?))),
        Output::Rom => {
            let (setup, frames) = alone()?.link_animation(frames)?;
            rom::build(&setup, &frames, &project.title).map(Export::plain).map_err(refusal)
        }
        Output::Binary => tables(&binary::build),
        Output::Arrays => tables(&|bundle| c::arrays(bundle).map(String::into_bytes)),
        Output::Pvsneslib => tables(&|bundle| c::pvsneslib(bundle).map(String::into_bytes)),
        Output::Handheld(sdk) => tables(&|bundle| c::handheld(bundle, sdk).map(String::into_bytes)),
        Output::Assembly(assembler) => tables(&|bundle| assembly::write(bundle, assembler).map(String::into_bytes)),
    }
}

fn channel_on(compiled: &Compiled, number: u8) -> Result<&CompiledChannel, Fault> {
    compiled.channel(number).ok_or_else(|| {
        let used: Vec<String> = compiled.channels.iter().map(|channel| channel.number.to_string()).collect();
        let used = if used.is_empty() { "none".to_owned() } else { used.join(", ") };
        refusal(format!("channel {number} has no table; those in use are: {used}"))
    })
}

/// Moves the effects off the channels that a toolchain keeps.
fn for_toolchain(
    designed: Compiled,
    toolchain: Option<Toolchain>,
    resources: &mut Resources,
) -> Result<Compiled, Fault> {
    let project = &designed.project;
    let Some(toolchain) = toolchain.filter(|&toolchain| project.toolchain != Some(toolchain)) else {
        return Ok(designed);
    };
    // If its free channels are too few, the rest still come last, and a note says so.
    let reserved = project.console.channels().filter(|&channel| toolchain.reserves(channel).is_some());
    let avoid = reserved.fold(0, |mask, channel| mask | 1 << channel);
    Compiled::new(&Project { toolchain: Some(toolchain), ..project.clone() }, resources)
        .or_else(|_| Compiled::avoiding(project, resources, avoid))
}

/// The formats that a register script can be written in just as it is.
pub fn export_setup(setup: &Setup, format: Format, title: &str) -> Option<Result<Export, String>> {
    match format.output() {
        Output::Script => Some(Ok(Export::plain(script::format(setup)))),
        Output::Rom => Some(rom::build(setup, std::slice::from_ref(&setup.frame), title).map(Export::plain)),
        Output::Assembly(_) | Output::Arrays | Output::Pvsneslib | Output::Handheld(_) | Output::Binary => None,
    }
}
