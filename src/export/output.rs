//! Writes an export to disk, and refuses to overwrite a game or a source file that is not ours.

use std::path::{Path, PathBuf};

use super::game_rom::title_of_patch;
use super::header::SIGNATURE;
use super::{Export, rom};
use crate::files::{self, Error, Result};
use crate::hardware::Console;
use crate::hardware::snes::cartridge;
use crate::project::settings::{Format, companion_path};

/// Enough of a file to hold any console's ROM header.
const HEADER_REACH: usize = 0x1_0000;

/// Refuses to give a patch a ROM's extension, since it could overwrite the game.
pub fn check_name(format: Format, path: &Path) -> Result<()> {
    if format.output().is_patch() && Console::is_rom_extension(&files::extension(path)) {
        let cause = format!("is named as a ROM, but the export is a patch; end its name with .{}", format.keyword());
        return Err(Error::new(cause).in_file(path));
    }
    Ok(())
}

/// Refuses an output that would replace a ROM, unless that is a demo of our own.
pub fn check_not_a_game(path: &Path) -> Result<()> {
    let Some(size) = path.metadata().ok().filter(|about| about.is_file()).map(|about| about.len() as usize) else {
        return Ok(());
    };
    let start = files::read_start(path, HEADER_REACH + cartridge::copier_header_bytes(size));
    let is_rom = (size > 0 && Console::is_rom_extension(&files::extension(path))) || cartridge::has_header(&start);
    if is_rom && !rom::is_demo(&start) {
        let cause = "is a ROM that HDMA Lab did not make, and would be lost; choose another name";
        return Err(Error::new(cause).in_file(path));
    }
    Ok(())
}

/// As [`check_not_a_game`], but a patched copy of a game may replace an earlier one.
pub fn check_patched_copy(path: &Path) -> Result<()> {
    let is_earlier_copy = title_of_patch(&files::read_start(path, cartridge::MAX_ROM_BYTES)).is_some();
    if is_earlier_copy { Ok(()) } else { check_not_a_game(path) }
}

impl Export {
    /// Writes the file and any companion file. Returns the companion's path.
    pub fn write(&self, path: &Path) -> Result<Option<PathBuf>> {
        let Some(text) = &self.companion else { return files::write(path, &self.bytes).map(|()| None) };
        if path.metadata().is_ok_and(|about| !about.is_file()) {
            let cause = "is not an ordinary file, and a PVSnesLib export needs a second file beside it";
            return Err(Error::new(cause).in_file(path));
        }
        let companion = companion_path(path);
        let is_ours = || String::from_utf8_lossy(&files::read_start(&companion, HEADER_REACH)).contains(SIGNATURE);
        if companion.exists() && !is_ours() {
            let cause = "was not exported by HDMA Lab, and would be lost, since the routines are written to it; give \
                 the C file another name";
            return Err(Error::new(cause).in_file(&companion));
        }
        files::write(path, &self.bytes)?;
        files::write(&companion, text.as_bytes())?;
        Ok(Some(companion))
    }
}
