//! The user's ROM, and a larger copy of it with a program in its new banks. The user's file is only ever read.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::ExportError;
use super::assembly::Program;
use super::error::UnusableRom;
use crate::asm::size_of;
use crate::files;
use crate::hardware::snes::Mapping;
use crate::hardware::snes::cartridge::{self, Board, HALF_BANK, MAX_ROM_BYTES};
use crate::project::Project;

/// In every ROM that has our hook. The project's title follows it, and ends with a zero.
pub const PATCH_MARK: &[u8] = b"Patched by HDMA Lab: ";
/// In a smaller LoROM, the new bank would be where emulators look for a HiROM's header.
const LEAST_GROWN_BYTES: usize = 0x4_0000;

pub struct GameRom {
    pub path: PathBuf,
    /// With its copier header, if it has one.
    pub file: Vec<u8>,
    pub header_bytes: usize,
    pub mapping: Mapping,
}

/// Where a program's sections go in a grown ROM.
pub struct Room {
    /// Of the grown ROM.
    pub size: usize,
    /// The bus address of each section.
    pub addresses: Vec<u32>,
    /// The bus addresses of the banks that they are in.
    pub banks: Range<u32>,
}

impl GameRom {
    /// Reads `chosen`, or else the ROM that the project names. It must be the one that the save state was made with.
    pub fn read(project: &Project, chosen: Option<&Path>) -> Result<Self, ExportError> {
        let path = chosen.or(project.stored_game().map(|game| game.rom.as_path())).ok_or(ExportError::PatchNeedsRom)?;
        let refusal = |cause: UnusableRom| ExportError::UnusableRom { path: path.to_owned(), cause };
        if !path.exists() {
            return Err(refusal(UnusableRom::Missing));
        }
        let file = files::read_linked(path, files::MAX_FILE_BYTES)?;
        let header_bytes = cartridge::copier_header_bytes(file.len());
        let rom = &file[header_bytes..];
        let is_of_state = project.stored_game().map(|game| game.is_of(rom));
        if let Some(title) = title_of_patch(rom) {
            return Err(refusal(UnusableRom::Patched { title, is_of_state: is_of_state == Some(true) }));
        }
        match Board::of_rom(rom) {
            _ if is_of_state == Some(false) || rom.len() < HALF_BANK => Err(refusal(UnusableRom::AnotherGame)),
            // A game that has been watched has shown that it needs no chip, whatever its header says.
            _ if is_of_state.is_none() && cartridge::names_add_on_chip(rom) => Err(refusal(UnusableRom::AddOnChip)),
            Board::Plain(mapping) => Ok(Self { path: path.to_owned(), file, header_bytes, mapping }),
            _ => Err(refusal(UnusableRom::Full { bytes: rom.len() })),
        }
    }

    /// Without a copier header.
    pub fn bytes(&self) -> &[u8] {
        &self.file[self.header_bytes..]
    }

    pub fn refusal(&self, cause: UnusableRom) -> ExportError {
        ExportError::UnusableRom { path: self.path.clone(), cause }
    }

    /// The offset in [`Self::bytes`] that a grown ROM repeats at `offset`. The padding of the last bank has none.
    pub fn original_offset(&self, offset: usize) -> Option<usize> {
        let length = self.bytes().len();
        Some(cartridge::mirrored(offset, length.next_multiple_of(HALF_BANK))).filter(|&original| original < length)
    }

    /// The offset in [`Self::bytes`] of the byte at a bus address.
    pub fn offset_of(&self, address: u32) -> Option<usize> {
        self.original_offset(self.mapping.offset(address)?)
    }

    /// Puts sections in the last banks of a ROM of twice the size. No bank of the game's own is trusted to be free, and
    /// the furthest mirror is the least likely to be read.
    pub fn room_for(&self, program: &Program) -> Result<Room, ExportError> {
        let mut next = 0;
        let place = |size: usize| {
            let start =
                if next % HALF_BANK + size > HALF_BANK { usize::next_multiple_of(next, HALF_BANK) } else { next };
            next = start + size;
            start
        };
        let offsets: Vec<usize> = program.sections.iter().map(|section| size_of(&section.lines)).map(place).collect();
        let (used, needed) = (self.bytes().len().next_multiple_of(HALF_BANK), next.next_multiple_of(HALF_BANK));
        let size = (2 * used).max(used + needed).next_power_of_two().clamp(LEAST_GROWN_BYTES, MAX_ROM_BYTES);
        if used + needed > size {
            return Err(self.refusal(UnusableRom::Full { bytes: self.bytes().len() }));
        }
        let address = |offset: usize| self.mapping.address(size - needed + offset);
        Ok(Room {
            size,
            addresses: offsets.into_iter().map(address).collect(),
            banks: address(0)..address(needed - 1) + 1,
        })
    }

    /// Grows `edited`, which is [`Self::bytes`] with any changes, and puts the sections' bytes in their places. All else
    /// repeats the game's banks, so that a game which reads a mirror finds what it did before.
    pub fn grown(&self, edited: &[u8], room: &Room, sections: &[Vec<u8>]) -> Vec<u8> {
        let byte = |offset: usize| self.original_offset(offset).map_or(0, |original| edited[original]);
        let mut rom: Vec<u8> = (0..room.size).map(byte).collect();
        for (offset, bytes) in room.addresses.iter().filter_map(|&address| self.mapping.offset(address)).zip(sections) {
            rom[offset..][..bytes.len()].copy_from_slice(bytes);
        }
        cartridge::correct_header(&mut rom, self.mapping);
        rom
    }
}

/// The title of the project whose patch a ROM has, if it has one.
pub fn title_of_patch(rom: &[u8]) -> Option<String> {
    let start = rom.windows(PATCH_MARK.len()).rposition(|bytes| bytes == PATCH_MARK)? + PATCH_MARK.len();
    Some(
        rom[start..]
            .iter()
            .take(80)
            .take_while(|byte| (b' '..=b'~').contains(byte))
            .map(|&byte| char::from(byte))
            .collect(),
    )
}
