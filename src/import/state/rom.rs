//! The game's ROM, which no state holds. It is read only if a table is in it.

use std::path::{Path, PathBuf};

use crate::files::{self, Error, Need, Result};
use crate::hardware::Console;

#[derive(Clone)]
pub struct Rom<'a> {
    state: &'a Path,
    chosen: Option<&'a Path>,
    /// Once it has been read.
    pub path: Option<PathBuf>,
    /// Without a copier header.
    pub bytes: Vec<u8>,
    pub header_bytes: usize,
}

impl<'a> Rom<'a> {
    pub fn new(state: &'a Path, chosen: Option<&'a Path>) -> Self {
        Self { state, chosen, path: None, bytes: Vec::new(), header_bytes: 0 }
    }

    pub fn find(&self, console: Console) -> Option<PathBuf> {
        self.chosen.map(Path::to_owned).or_else(|| beside(self.state, console))
    }

    pub fn load(&mut self, console: Console, channel: u8) -> Result<()> {
        if self.path.is_none() {
            let path = self.find(console).ok_or_else(|| {
                let cause = format!("the table of channel {channel} is in the cartridge, and no ROM of the same name is beside the state");
                Error::new(cause).needing(Need::Rom)
            })?;
            self.bytes = files::read_linked(&path, files::MAX_FILE_BYTES)?;
            self.header_bytes = console.copier_header_bytes(self.bytes.len());
            self.bytes.drain(..self.header_bytes);
            self.path = Some(path);
        }
        Ok(())
    }
}

/// Emulators add a slot to the ROM's name in several ways: `game.000.frz`, `game.state.auto`, `game_1.mss`.
fn beside(state: &Path, console: Console) -> Option<PathBuf> {
    let extensions = console.rom_extensions();
    let stem = files::stem(state);
    let shorter = ['.', '_'].into_iter().filter_map(|mark| Some(stem.rsplit_once(mark)?.0));
    let names = std::iter::once(stem.as_str()).chain(shorter).flat_map(|stem| {
        extensions.iter().flat_map(move |end| [format!("{stem}.{end}"), format!("{stem}.{}", end.to_uppercase())])
    });
    names.map(|name| state.with_file_name(name)).find(|path| path.is_file())
}
