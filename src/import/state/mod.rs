//! An emulator's save state, as the set-up that draws the game's frame.

mod capture;
mod fields;
mod gba;
mod interrupt;
mod mesen;
mod mgba;
mod rom;
mod running;
mod screen;
mod screenshot;
mod snes;
mod snes9x;
#[cfg(test)]
mod tests;
mod watching;
mod wrappers;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use capture::{capture_facts, is_capture};
use gba::GbaState;
use rom::Rom;
use screen::{Screen, gba_screen, snes_screen};
use screenshot::Screenshot;
use wrappers::{Emulator, Kind};

use super::{Remark, Report};
use crate::files::hex::Hex;
use crate::files::image::Image;
use crate::files::{self, Error, Result};
use crate::game::{Game, Obstacle};
use crate::hardware::snes::SnesState;
use crate::hardware::{Block, Colour, Setup, Space};
use crate::project::origin::{GameChannel, Origin, OriginalBytes, TableByte};

/// How a state is to be opened.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct StateOptions {
    /// Without one, the ROM is looked for beside the state.
    pub rom: Option<PathBuf>,
    /// SNES: the frames to run the game on for.
    pub advance: u32,
}

/// What a state gives besides its set-up.
#[derive(Clone)]
pub struct OpenedState {
    pub origin: Origin,
    pub report: Report,
    /// The game's ROM: the one that was given or read, or else the one beside the state.
    pub rom: Option<PathBuf>,
    /// SNES: the game at the frame that was opened, or why it cannot be run.
    pub game: Option<std::result::Result<Game, Obstacle>>,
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

#[derive(Clone)]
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

pub fn open(path: &Path, options: &StateOptions) -> Result<(Setup, OpenedState)> {
    let bytes = files::read(path, wrappers::MAX_STATE_BYTES)?;
    read(bytes, Rom::new(path, options.rom.as_deref()), options.advance).map_err(|error| error.in_file(path))
}

/// The refusal to advance anything else.
pub fn not_an_snes_state() -> Error {
    Error::new("is not an SNES save state, and no other game can be run on")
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

fn read(bytes: Vec<u8>, mut rom: Rom<'_>, advance: u32) -> Result<(Setup, OpenedState)> {
    let Snapshot { hardware, screenshot } = snapshot(bytes)?;
    let mut report = Report::default();
    let Screen { rebuilt: Rebuilt { setup, channels }, differing_rows, spare_channels, game } = match hardware {
        Hardware::Snes(state) => snes_screen(*state, screenshot.as_ref(), advance, &mut rom, &mut report)?,
        Hardware::Gba(_) if advance > 0 => return Err(not_an_snes_state()),
        Hardware::Gba(state) => gba_screen(&state, screenshot.as_ref(), &mut rom, &mut report)?,
    };
    report_channels(&setup, &channels, &mut report);
    if let Some((runs, other)) = &differing_rows {
        screenshot::report_rows(runs, other, &mut report);
    }
    let caveats = report.lines().iter().filter(|line| line.0 != Remark::CameIn);
    let origin = Origin {
        channels,
        spare_channels: Some(spare_channels),
        copier_header: rom.header_bytes,
        differing_rows: differing_rows.unwrap_or_default().0,
        caveats: caveats.map(|line| line.1.clone()).collect(),
        ..Origin::default()
    };
    let rom = rom.find(setup.console);
    Ok((setup, OpenedState { origin, report, rom, game }))
}

fn report_channels(setup: &Setup, channels: &[GameChannel], report: &mut Report) {
    let console = setup.console;
    let tables = files::text::counted(channels.len(), "running table");
    report.add(Remark::CameIn, format!("The {}'s screen, with {tables}.", console.name()));
    for &GameChannel { number, target, .. } in channels {
        report.add(Remark::CameIn, format!("{} writes {}.", console.channel_name(number), target.describe(console)));
    }
}
