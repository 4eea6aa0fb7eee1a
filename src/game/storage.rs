//! Stores a game in a project, and restores it: a line of JSON with the registers, then the memories, all compressed.

use super::Game;
use crate::files::hex::Hex;
use crate::files::packed::Packed;
use crate::files::{self, Error, Result};
use crate::hardware::Console;
use crate::hardware::snes::{SnesState, System, WRAM_BYTES};
use crate::project::facts::StoredGame;

/// The sizes of VRAM, CGRAM, OAM and WRAM, in their stored order. Any bytes after them are the cartridge's RAM.
const MEMORY_BYTES: [usize; 4] = [0x1_0000, 512, 544, WRAM_BYTES];
const MAX_BYTES: usize = 1 << 20;

impl Game {
    pub fn stored(&self) -> StoredGame {
        // An emulator's state may hold far more save RAM than the cartridge has.
        let state = System::resume(&self.state, self.rom.clone()).saved();
        let registers = serde_json::to_vec(&*self.state).expect("a state holds only numbers");
        let parts = [&registers, &b"\n"[..], &state.vram, &state.cgram, &state.oam, &state.wram, &state.cartridge.main];
        let rom_checksum = Hex(crc32fast::hash(&self.rom));
        StoredGame { rom: self.rom_path.clone(), rom_checksum, machine: Packed::new(&parts.concat()) }
    }

    /// Restores a stored game, reading its ROM from the stored path and checking the checksum.
    pub fn restored(stored: &StoredGame) -> Result<Self> {
        let file = files::read_linked(&stored.rom, files::MAX_FILE_BYTES)?;
        let rom = &file[Console::Snes.copier_header_bytes(file.len())..];
        if !stored.matches_rom(rom) {
            let cause =
                "is not the ROM that the game was saved from. If the game has been rebuilt, open a new save state";
            return Err(Error::new(cause).in_file(&stored.rom));
        }
        Self::restored_with(stored, rom)
    }

    /// Restores a stored game with a ROM that has already been read and checked. `rom` must have no copier header.
    pub fn restored_with(stored: &StoredGame, rom: &[u8]) -> Result<Self> {
        let state = unpack(&stored.machine).ok_or_else(|| Error::new("the game that the project holds is damaged"))?;
        Self::new(state, rom.into(), stored.rom.clone()).map_err(Error::new)
    }
}

fn unpack(machine: &Packed) -> Option<SnesState> {
    let bytes = machine.unpack(MAX_BYTES)?;
    let (registers, memories) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n')?);
    let (mut state, mut rest): (SnesState, _) = (serde_json::from_slice(registers).ok()?, &memories[1..]);
    for (memory, length) in
        [&mut state.vram, &mut state.cgram, &mut state.oam, &mut state.wram].into_iter().zip(MEMORY_BYTES)
    {
        *memory = rest.split_off(..length)?.to_vec();
    }
    state.cartridge.main = rest.to_vec();
    Some(state)
}
