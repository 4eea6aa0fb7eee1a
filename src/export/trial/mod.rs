//! The trial: plays a save state's game with an export's machine code in it, first standing still and then walking.
//!
//! The routines' cycles change a game's random numbers, so a long run cannot be compared picture by picture with the
//! plain (unmodified) game. Each frame is therefore run twice from the same state. The first run includes our code. The
//! second leaves our code out, and makes the design's writes instead, on the right lines and at no cost in time. The
//! two pictures must match. If they do not, the [`monitor`]'s log of the game's writes explains why.
//!
//! Faults that take more than a frame to show, such as slowdown, are found by comparison with a [`Survey`] of the plain
//! game. [`play`] runs the frames, [`faults`] scores and words what went wrong, and [`fixes`] suggests remedies.
//!
//! The expected writes come from [`design`], which must share no code with the routines that it checks.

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

/// The length of each [`Play`] in frames. Both start from the save state.
const PLAY_FRAMES: [u32; 2] = [60, 120];

/// A scripted run of the game: with no buttons held, or walking right and then left.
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
    /// The problems found, the worst first.
    pub findings: Vec<Difference>,
}

#[derive(Debug, Clone)]
pub struct TrialFrame {
    pub play: Play,
    /// The game's picture with the export in it.
    pub shown: Picture,
    /// The design, drawn over the same frame of the game.
    pub designed: Picture,
    pub is_wrong: bool,
}

/// A game with an export in it.
pub struct GameUnderTest<'a> {
    pub game: Game,
    /// The bus addresses of the export's code.
    pub own_code: Range<u32>,
    pub driver: Driver<'a>,
    pub edited_tables: Vec<EditedTable<'a>>,
}

/// The source of the calls to the routines.
#[derive(Clone)]
pub enum Driver<'a> {
    Hook(Hooked<'a>),
    /// The trial makes the calls, at the points where the file's header tells a programmer to.
    Calls(Caller),
}

/// The details of a patch's hook that the trial needs.
#[derive(Clone)]
pub struct Hooked<'a> {
    /// The address that the NMI vector points at in the patched game.
    pub jump: u16,
    /// The address of the game's own NMI handler.
    pub handler: u16,
    /// A condition that is true while the effect runs.
    pub started: Option<Condition>,
    pub conditions: &'a [Condition],
}

/// A table of the game's that a patch has changed.
pub struct EditedTable<'a> {
    pub name: String,
    pub channel: u8,
    pub is_moved: bool,
    /// Whether a read from this bus address shows that the game uses the edit.
    pub is_edited_at: Box<dyn Fn(u32) -> bool + 'a>,
}

/// Runs the trial for a file that the game's own code is to call. Returns `None` if the project stores no game, and an
/// inner `Err` with a note for the user if the game could not be run.
pub fn for_source_file(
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
        let layout = rom.layout_for(program)?;
        let game = plain.with_rom(rom.grown(rom.bytes(), &layout, &program.encode(&layout.addresses)?).into());
        let mut design = Design::new(guest, bundle, &program.game_side, resources);
        let caller = Caller::new(program, layout.addresses[0], &design, &survey);
        let subject =
            GameUnderTest { game, own_code: layout.banks, driver: Driver::Calls(caller), edited_tables: Vec::new() };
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
