//! Reads the user's ROM, and makes a larger copy with a program in the new banks. The user's file is never written.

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

/// Marks a ROM that has our hook. The project's title follows it, terminated by a zero.
pub const PATCH_MARK: &[u8] = b"Patched by HDMA Lab: ";
/// In a smaller LoROM, the new bank would be where emulators look for a HiROM's header.
const LEAST_GROWN_BYTES: usize = 0x4_0000;

pub struct GameRom {
    pub path: PathBuf,
    /// The whole file, including any copier header.
    pub file: Vec<u8>,
    pub header_bytes: usize,
    pub mapping: Mapping,
}

/// Where a program's sections go in a grown ROM.
pub struct Layout {
    /// The byte count of the grown ROM.
    pub size: usize,
    /// The bus address of each section.
    pub addresses: Vec<u32>,
    /// The bus addresses of the new banks that hold the sections.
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
        let is_of_state = project.stored_game().map(|game| game.matches_rom(rom));
        if let Some(title) = title_of_patch(rom) {
            return Err(refusal(UnusableRom::Patched { title, is_of_state: is_of_state == Some(true) }));
        }
        match Board::of_rom(rom) {
            _ if is_of_state == Some(false) || rom.len() < HALF_BANK => Err(refusal(UnusableRom::AnotherGame)),
            // A game that has been watched has shown that it needs no chip, whatever its header says.
            _ if is_of_state.is_none() && cartridge::declares_add_on_chip(rom) => Err(refusal(UnusableRom::AddOnChip)),
            Board::Plain(mapping) => Ok(Self { path: path.to_owned(), file, header_bytes, mapping }),
            _ => Err(refusal(UnusableRom::Full { bytes: rom.len() })),
        }
    }

    /// The ROM without its copier header.
    pub fn bytes(&self) -> &[u8] {
        &self.file[self.header_bytes..]
    }

    pub fn refusal(&self, cause: UnusableRom) -> ExportError {
        ExportError::UnusableRom { path: self.path.clone(), cause }
    }

    /// Maps an offset in the grown ROM to the offset in [`Self::bytes`] that it mirrors. Returns `None` for the padding
    /// that fills the last bank.
    pub fn original_offset(&self, offset: usize) -> Option<usize> {
        let length = self.bytes().len();
        Some(cartridge::mirrored(offset, length.next_multiple_of(HALF_BANK))).filter(|&original| original < length)
    }

    /// The offset in [`Self::bytes`] of the byte at a bus address.
    pub fn offset_of(&self, address: u32) -> Option<usize> {
        self.original_offset(self.mapping.offset(address)?)
    }

    /// Places the sections in the last banks of a ROM of at least twice the size, up to 4 MiB. None of the game's own
    /// banks can be trusted to be free, and the furthest mirror is the least likely to be read.
    pub fn layout_for(&self, program: &Program) -> Result<Layout, ExportError> {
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
        Ok(Layout {
            size,
            addresses: offsets.into_iter().map(address).collect(),
            banks: address(0)..address(needed - 1) + 1,
        })
    }

    /// Returns the grown ROM with the sections in place. `edited` is [`Self::bytes`] with any changes. The rest of the
    /// new space mirrors the game's banks, so a game that reads a mirror gets the same bytes as before.
    pub fn grown(&self, edited: &[u8], layout: &Layout, sections: &[Vec<u8>]) -> Vec<u8> {
        let byte = |offset: usize| self.original_offset(offset).map_or(0, |original| edited[original]);
        let mut rom: Vec<u8> = (0..layout.size).map(byte).collect();
        for (offset, bytes) in layout.addresses.iter().filter_map(|&address| self.mapping.offset(address)).zip(sections)
        {
            rom[offset..][..bytes.len()].copy_from_slice(bytes);
        }
        cartridge::correct_header(&mut rom, self.mapping);
        rom
    }
}

/// If the ROM has our patch, returns the title of the project that it came from.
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
