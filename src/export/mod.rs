//! Writes a project out: as source or a patch for a game, as a demo ROM, or as an animation.
//!
//! An export for a game is made in three steps. [`Guest`] adapts the project to its toolchain and assigns channels.
//! [`Bundle`] takes the compiler's [plan](crate::compile::Plan) for those channels and gives its tables labels. A
//! writer ([`assembly`], [`c`], [`binary`] or [`patch`]) then prints the plan.
//!
//! On the SNES, [`routines`] turns the plan into 65816 code once, for every format, and [`hosts`] holds the parts that
//! depend on the kind of game. On the GBA and DS, [`handheld`] does that job in C.
//!
//! SNES code is checked by running it. [`stand_in`] runs it in a simulated game, to measure its time and draw its
//! picture, and [`rehearsal`] compares that picture with the design. If the project has a save state of a game that can
//! be run, a [`trial`] also runs the code in that game.
//!
//! Rules:
//! - Writers only print the plan. They decide nothing about what happens in the game.
//! - An export sets only the registers that its tables need, and `stop` restores them.
//! - Free text from the user must pass through [`names`] on its way to a label or comment, or it could break the file.
//! - The user's ROM is only ever read, and [`output`] refuses to overwrite a game.

mod addresses;
pub mod animation;
mod assembly;
mod binary;
mod bundle;
mod c;
mod channel;
mod error;
mod game_rom;
mod guest;
mod handheld;
mod header;
mod hosts;
mod inputs;
mod learnt;
#[cfg(feature = "gui")]
pub mod link;
mod listing;
mod names;
mod output;
mod patch;
mod records;
mod rehearsal;
mod rom;
mod routines;
mod snippet;
mod stand_in;
mod start_up;
#[cfg(test)]
mod tests;
mod trial;
mod warnings;

use std::ops::Range;

use bundle::Bundle;
pub use error::ExportError;
use guest::Guest;
pub use learnt::Learnt;
pub use output::{check_name, check_not_a_game, check_patched_copy};
use rehearsal::Difference;
pub use rehearsal::Rehearsal;
pub use snippet::snippet;
pub use trial::{Play, Trial};

use crate::compile::{Compiled, ExportCost, Resources};
use crate::hardware::{Console, Setup, script};
use crate::project::Project;
use crate::project::settings::{ExportSettings, Format, Output};

#[derive(Debug, Clone, Default)]
pub struct Export {
    /// The comparison with the design. Only an export with routines has one.
    pub rehearsal: Option<Rehearsal>,
    /// The result of running the routines in the project's game, if it has one that can be run.
    pub trial: Option<Trial>,
    pub cost: Option<ExportCost>,
    pub bytes: Vec<u8>,
    /// BPS: the ROM with the patch applied.
    pub patched_rom: Option<Vec<u8>>,
    /// PVSnesLib: the assembly file that goes beside the C.
    pub companion: Option<String>,
    /// The byte counts of the tables and of their lists of frames or steps, for formats that hold more than raw data.
    pub data_bytes: Option<[usize; 2]>,
    /// The DMA channels that the export takes in the game.
    pub channels: Vec<u8>,
    /// Information that the user needs in order to use the file.
    pub notes: Vec<String>,
    /// Parts of the project that the file lacks, and problems that are likely in the game.
    pub warnings: Vec<String>,
}

impl Export {
    fn plain(bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: bytes.into(), ..Self::default() }
    }

    /// The trial's findings, followed by the rehearsal's.
    pub fn differences(&self) -> impl Iterator<Item = &Difference> {
        let found = self.trial.iter().flat_map(|trial| &trial.findings);
        found.chain(self.rehearsal.iter().flat_map(|rehearsal| &rehearsal.differences))
    }

    pub fn all_warnings(&self) -> impl Iterator<Item = &String> {
        self.warnings.iter().chain(self.differences().map(|difference| &difference.message))
    }
}

/// Why an export is being made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Purpose {
    File,
    /// Only the cost is wanted, so the tables get no comments, and the rehearsal and trial are skipped.
    Cost,
}

pub fn export(
    project: &Project,
    format: Format,
    settings: &ExportSettings,
    resources: &mut Resources,
) -> Result<Export, ExportError> {
    export_unless_cancelled(project, format, settings, resources, &|| false)
}

/// As [`export`], but polls `is_cancelled` on every frame of the trial, which takes a second or so.
pub fn export_unless_cancelled(
    project: &Project,
    format: Format,
    settings: &ExportSettings,
    resources: &mut Resources,
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Export, ExportError> {
    export_for(Purpose::File, project, format, settings, resources, is_cancelled)
}

fn export_for(
    purpose: Purpose,
    project: &Project,
    format: Format,
    settings: &ExportSettings,
    resources: &mut Resources,
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Export, ExportError> {
    let console = project.console;
    let is_patch = format == Format::Ips || (format, console) == (Format::Bps, Console::Snes);
    if !is_patch && !Format::all_for(console).contains(&format) {
        return Err(ExportError::WrongFormat { format, console });
    }
    if let Some(&channel) = settings.channels.iter().find(|channel| !console.hblank_channels().contains(channel)) {
        return Err(ExportError::NoSuchChannel { console, channel });
    }
    let designed = Compiled::new(project, resources)?;
    let frames = frames_of(project, settings);
    let mut alone = || -> Result<Compiled, ExportError> {
        match settings.channel {
            Some(number) => Ok(designed.solo(&guest::channel_on(&designed, number)?.parts, resources)?),
            None => Ok(designed.clone()),
        }
    };
    let write: &dyn Fn(&mut Bundle<'_>) -> Result<Export, ExportError> = match format.output() {
        Output::Script => return Ok(Export::plain(script::format(&alone()?.setup(frames.start)?))),
        Output::Rom => return rom::of_project(&alone()?, settings.frame, resources),
        Output::TablePatch => return patch::ips::build(project, settings.rom.as_deref(), resources),
        Output::GamePatch => return patch::build(project, &designed, settings, resources, is_cancelled),
        Output::Binary => &|bundle| binary::build(bundle).map(Export::plain),
        Output::Arrays => &|bundle| c::arrays(bundle).map(Export::plain),
        Output::Pvsneslib => &c::pvsneslib,
        Output::Handheld(sdk) => &move |bundle| c::handheld(bundle, sdk).map(Export::plain),
        Output::Assembly(dialect) => &move |bundle| assembly::for_assembler(bundle, dialect).map(Export::plain),
        Output::Uberasm => &|bundle| assembly::for_uberasm(bundle).map(Export::plain),
    };
    let guest = Guest::new(&designed, format, settings, resources)?;
    let mut bundle = Bundle { purpose, ..Bundle::new(&guest, settings, format)? };
    bundle.warnings = warnings::for_source_file(&guest, &bundle, resources);
    let file = write(&mut bundle)?;
    let is_rehearsed = guest.has_routines && purpose == Purpose::File;
    let rehearsal = is_rehearsed.then(|| rehearsal::rehearse(&guest, &bundle, project, resources)).transpose()?;
    let data_bytes = (format.output() != Output::Binary).then(|| [bundle.data_bytes(), bundle.list_bytes()]);
    let channels = guest.channels.iter().map(|&(_, number)| number).collect();
    let tried = bundle
        .program
        .as_ref()
        .map(|program| trial::for_source_file(project, &guest, &bundle, program, resources, is_cancelled));
    let trial = tried.transpose()?.flatten().and_then(|trial| trial.map_err(|note| bundle.notes.push(note)).ok());
    Ok(Export {
        rehearsal,
        trial,
        cost: bundle.cost,
        data_bytes,
        channels,
        notes: bundle.notes,
        warnings: bundle.warnings,
        ..file
    })
}

/// Returns the cost of the whole project in a game, or `None` if it has no tables of its own. The cost is that of the
/// last export format, or of the usual format for the toolchain if that one is a patch or has no routines.
pub fn cost(project: &Project, resources: &mut Resources) -> Result<Option<ExportCost>, ExportError> {
    let has_routines = |format: &Format| format.output().has_routines() && !format.output().is_patch();
    let usual = project.toolchain.map_or(Format::all_for(project.console)[0], |toolchain| toolchain.format());
    let format = Some(project.export_format()).filter(has_routines).unwrap_or(usual);
    let settings = ExportSettings { channel: None, frame: None, tables_only: false, ..project.export.clone() };
    match export_for(Purpose::Cost, project, format, &settings, resources, &|| false) {
        Err(ExportError::NoTables | ExportError::OnlyGameTables) => Ok(None),
        export => Ok(export?.cost),
    }
}

/// The frame that the rehearsal draws: the one that the user asked for, or else the middle of the loop.
fn rehearsed_frame(project: &Project, settings: &ExportSettings) -> u32 {
    settings.frame.unwrap_or(project.loop_length / 2) % project.loop_length
}

/// The frames to export: the one that the user asked for, or else the whole loop.
fn frames_of(project: &Project, settings: &ExportSettings) -> Range<u32> {
    settings.frame.map(|frame| frame % project.loop_length).map_or(0..project.loop_length, |frame| frame..frame + 1)
}

/// Exports a register script directly. Returns `None` for a format that needs a project.
pub fn export_setup(setup: &Setup, format: Format, title: &str) -> Option<Result<Export, ExportError>> {
    match format.output() {
        Output::Script => Some(Ok(Export::plain(script::format(setup)))),
        Output::Rom => Some(rom::build(setup, std::slice::from_ref(&setup.frame), title).map(Export::plain)),
        Output::Assembly(_)
        | Output::Uberasm
        | Output::Arrays
        | Output::Pvsneslib
        | Output::Handheld(_)
        | Output::Binary
        | Output::TablePatch
        | Output::GamePatch => None,
    }
}
