//! Opens an emulator's save state as a [`Setup`] that draws the game's frame.
//!
//! `wrappers` removes compression and containers. `snes9x`, `mesen` and `mgba` each parse one emulator's format into a
//! `Snapshot`, and no other file knows those layouts. `snes` and `gba` rebuild a set-up from the saved registers and
//! memory. `screen` drives the rebuild, and compares the result with the emulator's screenshot if there is one.
//!
//! A state does not record what the CPU writes in mid-frame. If an SNES game can be run, `running` records a frame of
//! it to find those writes. Otherwise `interrupt` guesses at them. `watching` runs the game for longer to learn its
//! free channels and RAM, and `capture` handles a frame that was recorded as a register script.
//!
//! Rules:
//!
//! - States are untrusted, so every read is bounds-checked and every unpacked size is limited.
//! - A missing ROM is an error only if an active table is stored in it.
//! - Table bytes read from the ROM keep their offsets, so that a patch can edit them later.
//! - Guesses and warnings go in the report, and are saved with the project as caveats.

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

pub use capture::{is_capture, open_capture};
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

/// Options for opening a state.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct StateOptions {
    /// The game's ROM. By default it is looked for beside the state.
    pub rom: Option<PathBuf>,
    /// SNES: how many frames to run the game past the state.
    pub advance: u32,
}

/// Everything that is learnt from a state, apart from its set-up.
#[derive(Clone)]
pub struct OpenedState {
    pub origin: Origin,
    pub report: Report,
    /// The path of the game's ROM: the user's choice, or else a ROM found beside the state.
    pub rom: Option<PathBuf>,
    /// SNES: the game at the frame that was opened, or why it cannot be run.
    pub game: Option<std::result::Result<Game, Obstacle>>,
}

/// A parsed state, in a form that is the same for every emulator.
struct Snapshot {
    hardware: Hardware,
    screenshot: Option<Screenshot>,
}

enum Hardware {
    Snes(Box<SnesState>),
    Gba(GbaState),
}

/// A set-up rebuilt from a state, with the original bytes of each channel's table.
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

    /// Groups the bytes into runs that are contiguous both on the bus and in the ROM.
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

/// Splits video memory into blocks. All-zero blocks are omitted, because video memory starts as zeros.
fn video_blocks(space: Space, start: u32, bytes: &[u8]) -> impl Iterator<Item = Block> {
    const BLOCK_BYTES: usize = 0x800;
    let chunks = bytes.chunks(BLOCK_BYTES).zip((start..).step_by(BLOCK_BYTES));
    let used = chunks.filter(|(bytes, _)| bytes.len() < BLOCK_BYTES || bytes.iter().any(|&byte| byte != 0));
    used.map(move |(bytes, address)| Block { space, address, bytes: bytes.to_vec().into() })
}

/// Detects save states by signature. Unsupported states count, so that [`open`] can explain the problem.
pub fn is_state(path: &Path) -> bool {
    let start = files::read_start(path, 16);
    match Kind::of(&start) {
        Some(Kind::Png) => {
            files::read(path, files::MAX_FILE_BYTES).is_ok_and(|bytes| wrappers::png_chunk(&bytes).is_some())
        }
        // A binary table could start with mGBA's four-byte signature, so check the extension or the size too.
        Some(_) if start[0] < 0x1F => {
            let has_state_extension = ["ss", "state"].iter().any(|name| files::extension(path).starts_with(name));
            has_state_extension || path.metadata().is_ok_and(|about| about.len() >= mgba::STATE_BYTES as u64)
        }
        kind => kind.is_some(),
    }
}

pub fn open(path: &Path, options: &StateOptions) -> Result<(Setup, OpenedState)> {
    let bytes = files::read(path, wrappers::MAX_STATE_BYTES)?;
    read(bytes, Rom::new(path, options.rom.as_deref()), options.advance).map_err(|error| error.in_file(path))
}

/// The error for a request to advance a file that is not an SNES state.
pub fn not_an_snes_state() -> Error {
    Error::new("is not an SNES save state, so its game cannot be advanced")
}

fn snapshot(bytes: Vec<u8>) -> Result<Snapshot> {
    let image = (Kind::of(&bytes) == Some(Kind::Png)).then(|| Image::from_png(&bytes).ok()).flatten();
    let (emulator, bytes) = wrappers::unpack(bytes)?;
    let mut snapshot = match emulator {
        Emulator::Snes9x => snes9x::read(&bytes)?,
        Emulator::Mesen => mesen::read(&bytes)?,
        Emulator::Mgba => mgba::read(&bytes)?,
    };
    // mGBA's screenshot is usable only if VCOUNT is 160. On any other line it is torn, or shows a different frame.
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
    let caveats = report.lines().iter().filter(|line| line.0 != Remark::Imported);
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
    let tables = match channels.len() {
        0 => "no H-blank table running".to_owned(),
        count => files::text::counted(count, "running table"),
    };
    report.add(Remark::Imported, format!("The {}'s screen, with {tables}.", console.name()));
    for &GameChannel { number, target, .. } in channels {
        report.add(Remark::Imported, format!("{} writes {}.", console.channel_name(number), target.describe(console)));
    }
}
