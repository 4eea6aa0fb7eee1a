//! The trial: a save state's game is played with an export's machine code in it, standing and then walking.
//!
//! The routines' few cycles change a game's random numbers, so a long run cannot be compared with the plain game's
//! picture by picture. Each frame is therefore run twice from the same moment. Once it is run as it is. Once our code
//! is left out, and the design's writes are made in its place, on the right lines and in no time. The two pictures must
//! be the same. Where they are not, what the [`monitor`] saw the game do says why.
//!
//! What needs more than a frame to show, such as a game that slows down, is compared with a [`Survey`] of the plain game.

mod caller;
mod design;
mod faults;
mod fixes;
mod monitor;
mod play;
mod survey;

use std::ops::Range;

use caller::Caller;
pub use design::Design;
pub use play::Played;
pub use survey::Survey;

use strum::EnumIter;

use super::ExportError;
use super::assembly::Program;
use super::bundle::Bundle;
use super::game_rom::GameRom;
use super::guest::Guest;
use super::rehearsal::Difference;
use crate::compile::Resources;
use crate::game::Game;
use crate::hardware::Picture;
use crate::hardware::snes::Buttons;
use crate::project::Project;
use crate::project::binding::Condition;

/// The frames of each play. Both start from the save state.
const PLAY_FRAMES: [u32; 2] = [60, 120];

#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumIter)]
pub enum Play {
    Standing,
    Walking,
}

impl Play {
    fn frames(self) -> u32 {
        PLAY_FRAMES[self as usize]
    }

    fn buttons(self, frame: u32) -> Buttons {
        match self {
            Self::Standing => Buttons::empty(),
            Self::Walking if frame < self.frames() * 2 / 3 => Buttons::RIGHT,
            Self::Walking => Buttons::LEFT,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Trial {
    pub frames: Vec<TrialFrame>,
    /// What went wrong, the worst first.
    pub findings: Vec<Difference>,
}

#[derive(Debug, Clone)]
pub struct TrialFrame {
    pub play: Play,
    /// What the game shows with the export in it.
    pub shown: Picture,
    /// The design, drawn over the same frame of the game.
    pub designed: Picture,
    pub is_wrong: bool,
}

/// A game with an export in it.
pub struct Subject<'a> {
    pub game: Game,
    /// The bus addresses of the export's code.
    pub own_code: Range<u32>,
    pub driver: Driver<'a>,
    pub edited_tables: Vec<EditedTable>,
}

/// What calls the routines.
#[derive(Clone)]
pub enum Driver<'a> {
    Hook(Hooked<'a>),
    /// The trial itself, where the file's header tells a programmer to.
    Calls(Caller),
}

/// What the trial must know of a patch's hook.
#[derive(Clone)]
pub struct Hooked<'a> {
    /// Where the NMI leads, and where it led in the plain game.
    pub jump: u16,
    pub handler: u16,
    /// Holds while the effect runs.
    pub started: Option<Condition>,
    pub conditions: &'a [Condition],
}

/// A table of the game's that a patch has changed.
pub struct EditedTable {
    pub name: String,
    pub channel: u8,
    pub is_moved: bool,
    /// Says whether a bus address is that of a changed byte.
    pub holds: Box<dyn Fn(u32) -> bool>,
}

/// Tries a file that the game's own code is to call. Gives nothing if the project holds no game, and else the trial or
/// a note on why there is none.
pub fn of_source(
    project: &Project,
    guest: &Guest,
    bundle: &Bundle<'_>,
    program: &Program,
    resources: &mut Resources,
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Option<Result<Trial, String>>, ExportError> {
    let Some(stored) = project.stored_game() else { return Ok(None) };
    let mut run = || -> Result<Trial, ExportError> {
        let rom = GameRom::read(project, bundle.settings.rom.as_deref())?;
        let plain = Game::restored_with(stored, rom.bytes())?;
        let survey = Survey::new(&plain, is_cancelled)?;
        let room = rom.room_for(program)?;
        let game = plain.with_rom(rom.grown(rom.bytes(), &room, &program.encode(&room.addresses)?).into());
        let mut design = Design::new(guest, bundle, &program.game_side, resources);
        let caller = Caller::new(program, room.addresses[0], &design, &survey);
        let subject = Subject { game, own_code: room.banks, driver: Driver::Calls(caller), edited_tables: Vec::new() };
        let played = subject.play(&survey, Some(&mut design), usize::MAX, is_cancelled)?;
        Ok(played.into_trial(Some(&design), project))
    };
    Ok(Some(match run() {
        Ok(trial) => Ok(trial),
        Err(ExportError::UnusableRom { path, cause }) => {
            Err(format!("The export was not tried in the game, since {} {}.", path.display(), cause.reason()))
        }
        Err(ExportError::File(error)) => Err(format!("The export was not tried in the game: {error}.")),
        Err(error) => return Err(error),
    }))
}
