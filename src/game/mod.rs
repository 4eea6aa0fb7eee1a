//! Runs an SNES game on from its save state: to record one of its frames, to learn how it uses the console, and to find
//! its variables.
//!
//! `run.rs` steps a [`Game`] frame by frame, and the other files observe such runs. `record.rs` records one frame.
//! `watch.rs` plays for a few seconds, with `flow.rs` and `idle.rs` following the CPU, and `conclusions.rs` and
//! `sources.rs` turn its notes into `GameFacts`. `tracking.rs` and `screens.rs` search RAM for variables. `storage.rs`
//! keeps a game in a project.
//!
//! - This is an instrument, not an emulator to play in: it has no sound CPU and no add-on chips.
//! - Every run lasts a set number of frames, and ends early with an [`Obstacle`] if the game stalls or crashes.
//! - A `Game` never changes. Each run starts from a copy of its state, so runs are repeatable and independent.
//! - Watching sees only a few seconds of the game, so each fact says how certain it is and how it was found.

mod conclusions;
mod flow;
mod idle;
mod record;
mod run;
mod screens;
mod sources;
mod storage;
#[cfg(test)]
mod tests;
mod tracking;
mod watch;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

pub use record::{Event, EventKind, Recording};
pub use run::{Follower, Run};
pub use screens::ScreenSign;
pub use tracking::{Tracked, Tracker};

use crate::hardware::snes::SnesState;
use crate::hardware::snes::cartridge::has_sdd1;

/// The most frames that a game is run on for: a minute.
pub const MAX_ADVANCE: u32 = 3600;

/// A save state together with its ROM.
#[derive(Debug, Clone)]
pub struct Game {
    pub state: Arc<SnesState>,
    /// The ROM, without a copier header.
    rom: Arc<[u8]>,
    rom_path: PathBuf,
}

/// Why a game cannot be run, or cannot be run further.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Obstacle {
    NoRom,
    /// The ROM's file could not be read, for this reason.
    UnreadableRom(String),
    AddOnChip,
    /// The game waits for the sound CPU from this frame on.
    Stalls {
        frame: u32,
    },
    Crashes {
        frame: u32,
    },
    Cancelled,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoRom => write!(out, "no ROM of the same name is beside the state"),
            Self::UnreadableRom(cause) => write!(out, "its ROM cannot be read: {cause}"),
            Self::AddOnChip => write!(out, "its cartridge has an add-on chip, which is not simulated"),
            Self::Stalls { frame } => {
                write!(out, "it stalls on frame {frame}, waiting for the sound CPU, which is not simulated")
            }
            Self::Crashes { frame } => {
                write!(out, "it crashes on frame {frame}; the ROM may not be the one that the state was saved from")
            }
            Self::Cancelled => write!(out, "the run was cancelled"),
        }
    }
}

impl Game {
    pub fn new(state: SnesState, rom: Arc<[u8]>, rom_path: PathBuf) -> Result<Self, Obstacle> {
        if state.cartridge.has_add_on_chip || has_sdd1(&rom) {
            return Err(Obstacle::AddOnChip);
        }
        Ok(Self { state: Arc::new(state), rom, rom_path })
    }

    /// Returns the same state with another ROM, such as a patched one. `rom` must have no copier header.
    pub fn with_rom(&self, rom: Arc<[u8]>) -> Self {
        Self { rom, ..self.clone() }
    }

    /// Returns the same ROM with another state.
    pub fn with_state(&self, state: SnesState) -> Self {
        Self { state: Arc::new(state), ..self.clone() }
    }
}
