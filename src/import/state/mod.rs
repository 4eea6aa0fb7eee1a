//! An emulator's save state, as the set-up that draws the game's frame.

mod capture;
mod fields;
mod gba;
mod interrupt;
mod mesen;
mod mgba;
mod rom;
mod screenshot;
mod snes;
mod snes9x;
#[cfg(test)]
mod tests;
mod wrappers;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use capture::{capture_facts, is_capture};
use gba::{FirstRow, GbaState};
use rom::Rom;
use screenshot::Screenshot;
use snes::SnesState;
use wrappers::{Emulator, Kind};

use super::{Remark, Report};
use crate::files::hex::Hex;
use crate::files::image::Image;
use crate::files::{self, Result};
use crate::hardware::{Block, Colour, Detail, Frame, Machine, Setup, Space};
use crate::project::origin::{GameChannel, Origin, OriginalBytes, TableByte};

/// What a state gives besides its set-up.
pub struct StateFacts {
    pub origin: Origin,
    pub report: Report,
    /// The game's ROM: the one that was given or read, or else the one beside the state.
    pub rom: Option<PathBuf>,
}

/// What every emulator's reader gives.
struct Snapshot {
    hardware: Hardware,
    screenshot: Option<Screenshot>,
}

enum Hardware {
    Snes(Box<SnesState>),
    Gba(GbaState),
}

struct Rebuilt {
    setup: Setup,
    channels: Vec<GameChannel>,
}

/// The bytes that a table reads, by address.
#[derive(Default)]
struct TableBytes(BTreeMap<u32, TableByte>);

impl TableBytes {
    fn add(&mut self, address: u32, byte: TableByte) {
        self.0.insert(address, byte);
    }

    fn runs(&self) -> Vec<OriginalBytes> {
        let mut runs: Vec<OriginalBytes> = Vec::new();
        for (&address, &TableByte { value, rom_offset }) in &self.0 {
            match runs.last_mut() {
                Some(run) if run.place(run.bytes.len()) == (address, rom_offset) => run.bytes.edit().push(value),
                _ => runs.push(OriginalBytes {
                    address: Hex(address),
                    rom_offset: rom_offset.map(Hex),
                    bytes: [value].into(),
                }),
            }
        }
        runs
    }
}

fn blocks(runs: &[OriginalBytes]) -> impl Iterator<Item = Block> {
    runs.iter().map(|run| Block::on_bus(run.address.0, run.bytes.clone()))
}

/// Video memory starts as zeros, so the stretches that are still so are left out.
fn video_blocks(space: Space, start: u32, bytes: &[u8]) -> impl Iterator<Item = Block> {
    const STRETCH: usize = 0x800;
    let stretches = bytes.chunks(STRETCH).zip((start..).step_by(STRETCH));
    let used = stretches.filter(|(bytes, _)| bytes.len() < STRETCH || bytes.iter().any(|&byte| byte != 0));
    used.map(move |(bytes, address)| Block { space, address, bytes: bytes.to_vec().into() })
}

/// Goes by content. It is also true of a state that cannot be opened, so that the refusal can say why.
pub fn is_state(path: &Path) -> bool {
    let start = files::read_start(path, 16);
    match Kind::of(&start) {
        Some(Kind::Png) => {
            files::read(path, files::MAX_FILE_BYTES).is_ok_and(|bytes| wrappers::png_chunk(&bytes).is_some())
        }
        // A table could start with mGBA's four bytes.
        Some(_) if start[0] < 0x1F => {
            let is_named_as_one = ["ss", "state"].iter().any(|name| files::extension(path).starts_with(name));
            is_named_as_one || path.metadata().is_ok_and(|about| about.len() >= mgba::STATE_BYTES as u64)
        }
        kind => kind.is_some(),
    }
}

/// Without `rom`, the ROM is looked for beside the state.
pub fn open(path: &Path, rom: Option<&Path>) -> Result<(Setup, StateFacts)> {
    let bytes = files::read(path, wrappers::MAX_STATE_BYTES)?;
    read(bytes, Rom::new(path, rom)).map_err(|error| error.in_file(path))
}

fn snapshot(bytes: Vec<u8>) -> Result<Snapshot> {
    let image = (Kind::of(&bytes) == Some(Kind::Png)).then(|| Image::from_png(&bytes).ok()).flatten();
    let (emulator, bytes) = wrappers::peel(bytes)?;
    let mut snapshot = match emulator {
        Emulator::Snes9x => snes9x::read(&bytes)?,
        Emulator::Mesen => mesen::read(&bytes)?,
        Emulator::Mgba => mgba::read(&bytes)?,
    };
    // On any other line, mGBA's picture is torn, or is not of the frame that the state describes.
    if let (Some(image), Hardware::Gba(state)) = (image, &snapshot.hardware)
        && state.io[6] == 160
    {
        let colour =
            |&[red, green, blue, _]: &[u8; 4]| Colour::from_components([red, green, blue].map(|level| level >> 3));
        snapshot.screenshot =
            Some(Screenshot { width: image.width, pixels: image.pixels.iter().map(colour).collect() });
    }
    Ok(snapshot)
}

fn read(bytes: Vec<u8>, mut rom: Rom<'_>) -> Result<(Setup, StateFacts)> {
    let Snapshot { hardware, screenshot } = snapshot(bytes)?;
    let mut report = Report::default();
    let run = |setup: &Setup| -> Result<Frame> { Ok(Machine::new(setup)?.run(&setup.frame, Detail::Picture)) };
    let compare = |frame: &Frame| screenshot.as_ref().and_then(|shot| shot.differing_rows(&frame.picture));
    let spare_channels = match &hardware {
        Hardware::Snes(state) => state.spare_channels(),
        Hardware::Gba(state) => state.spare_channels(),
    };
    let (Rebuilt { setup, channels }, frame) = match hardware {
        Hardware::Snes(mut state) => {
            let rebuilt = state.rebuild_allowing_for_interrupt(&mut rom, &mut report)?;
            let frame = run(&rebuilt.setup)?;
            state.check_ends(&frame.trace, rom.path.is_some(), &mut report);
            (rebuilt, frame)
        }
        Hardware::Gba(state) => {
            let mut attempt = |first_row: FirstRow| {
                let rebuilt = state.rebuild(first_row, &mut rom, &mut report)?;
                run(&rebuilt.setup).map(|frame| (rebuilt, frame))
            };
            let misses_row_0 =
                |frame: &Frame| compare(frame).is_some_and(|rows| rows.first().is_some_and(|run| run.first == 0));
            let mut best = attempt(FirstRow::Likeliest)?;
            for first_row in [FirstRow::BeforeTable, FirstRow::Last, FirstRow::SameAsNext] {
                if misses_row_0(&best.1) {
                    best = Some(attempt(first_row)?).filter(|other| !misses_row_0(&other.1)).unwrap_or(best);
                }
            }
            best
        }
    };
    report_channels(&setup, &channels, &mut report);
    let differing_rows = compare(&frame);
    if let Some(runs) = &differing_rows {
        screenshot::report_rows(runs, &mut report);
    }
    let caveats = report.lines().iter().filter(|line| line.0 != Remark::CameIn);
    let origin = Origin {
        channels,
        spare_channels: Some(spare_channels),
        copier_header: rom.header_bytes,
        is_capture: false,
        differing_rows: differing_rows.unwrap_or_default(),
        caveats: caveats.map(|line| line.1.clone()).collect(),
    };
    let rom = rom.find(setup.console);
    Ok((setup, StateFacts { origin, report, rom }))
}

fn report_channels(setup: &Setup, channels: &[GameChannel], report: &mut Report) {
    let console = setup.console;
    let tables = files::text::counted(channels.len(), "running table");
    report.add(Remark::CameIn, format!("The {}'s screen, with {tables}.", console.name()));
    for &GameChannel { number, target, .. } in channels {
        report.add(Remark::CameIn, format!("{} writes {}.", console.channel_name(number), target.describe(console)));
    }
}
