//! Finds the game's ROM and loads it on demand. States do not include the ROM, but it is needed to read tables stored
//! there and to run the game.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::files::{self, Error, Need, Result};
use crate::game::{Game, Obstacle};
use crate::hardware::Console;
use crate::hardware::snes::SnesState;

#[derive(Clone)]
pub struct Rom<'a> {
    state: &'a Path,
    chosen_path: Option<&'a Path>,
    /// The ROM's path, set once the ROM has been loaded.
    pub path: Option<PathBuf>,
    /// The ROM's contents, without any copier header. Empty until loaded.
    pub bytes: Arc<[u8]>,
    pub header_bytes: usize,
}

impl<'a> Rom<'a> {
    pub fn new(state: &'a Path, chosen_path: Option<&'a Path>) -> Self {
        Self { state, chosen_path, path: None, bytes: Arc::default(), header_bytes: 0 }
    }

    pub fn find(&self, console: Console) -> Option<PathBuf> {
        self.chosen_path.map(Path::to_owned).or_else(|| find_beside(self.state, console))
    }

    /// Loads the ROM unless it is already loaded. `channel` is the one that needs it, for the error message.
    pub fn load(&mut self, console: Console, channel: u8) -> Result<()> {
        if self.path.is_none() {
            let path = self.find(console).ok_or_else(|| {
                let cause = format!("the table of channel {channel} is in the cartridge, and no ROM of the same name is beside the state");
                Error::new(cause).needing(Need::Rom)
            })?;
            self.read(console, path)?;
        }
        Ok(())
    }

    fn read(&mut self, console: Console, path: PathBuf) -> Result<()> {
        let file = files::read_linked(&path, files::MAX_FILE_BYTES)?;
        self.header_bytes = console.copier_header_bytes(file.len());
        (self.bytes, self.path) = (file[self.header_bytes..].into(), Some(path));
        Ok(())
    }

    /// Loads the ROM, and returns the game ready to run from `state`.
    pub fn game(&mut self, state: &SnesState) -> std::result::Result<Game, Obstacle> {
        if state.cartridge.has_add_on_chip {
            return Err(Obstacle::AddOnChip);
        }
        let path = self.find(Console::Snes).ok_or(Obstacle::NoRom)?;
        self.read(Console::Snes, path.clone()).map_err(|error| Obstacle::UnreadableRom(error.to_string()))?;
        Game::new(state.clone(), self.bytes.clone(), path)
    }
}

/// Looks beside the state for a ROM of the same name. Emulators add the slot to the name in several ways:
/// `game.000.frz`, `game.state.auto`, `game_1.mss`.
fn find_beside(state: &Path, console: Console) -> Option<PathBuf> {
    let extensions = console.rom_extensions();
    let stem = files::stem(state);
    let shorter = ['.', '_'].into_iter().filter_map(|mark| Some(stem.rsplit_once(mark)?.0));
    let names = std::iter::once(stem.as_str()).chain(shorter).flat_map(|stem| {
        extensions.iter().flat_map(move |end| [format!("{stem}.{end}"), format!("{stem}.{}", end.to_uppercase())])
    });
    names.map(|name| state.with_file_name(name)).find(|path| path.is_file())
}
