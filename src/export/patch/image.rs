//! Puts a patch's parts into a copy of the ROM.

use std::ops::Range;

use super::hook::{self, Hook};
use super::supervisor::Supervisor;
use crate::asm::{Code, Line};
use crate::export::ExportError;
use crate::export::assembly::{Program, Section, SectionKind};
use crate::export::error::UnusableRom;
use crate::export::game_rom::{GameRom, PATCH_MARK};
use crate::export::names::comment;

const COP_VECTOR: u16 = 0xFFE4;
const NMI_VECTOR: u16 = 0xFFEA;
const VECTORS: Range<u16> = 0xFFE4..0xFFFE;
/// The four bytes at each of these addresses are not vectors, so they can hold a jump to the hook.
const NO_VECTORS: [u16; 2] = [0xFFE0, 0xFFF0];

/// An interrupt vector that the patch takes over. All three addresses are in bank 0.
#[derive(Debug, Clone, Copy)]
pub struct Vector {
    address: u16,
    /// The game's own handler.
    pub handler: u16,
    /// The address of our jump, which the vector will point at.
    pub jump: u16,
}

impl Vector {
    /// Returns the NMI's vector, and COP's too if there is room for a second jump.
    pub fn find(rom: &GameRom) -> Result<(Self, Option<Self>), ExportError> {
        let word = |address: u16| {
            let bytes = rom.bytes().get(rom.mapping.offset(address.into())?..)?;
            bytes.first_chunk().map(|&bytes| u16::from_le_bytes(bytes))
        };
        // Some games fill every unused word with the address of an RTI, as they do the unused vectors.
        let is_free = |address: u16| {
            matches!(word(address), Some(0 | 0xFFFF))
                || VECTORS.step_by(2).any(|other| other != address && word(other) == word(address))
        };
        let jumps = NO_VECTORS.into_iter().filter(|&address| is_free(address) && is_free(address + 2));
        let vector = |(jump, address): (u16, u16)| Some(Self { address, handler: word(address)?, jump });
        let mut vectors = jumps.zip([NMI_VECTOR, COP_VECTOR]).filter_map(vector);
        Ok((vectors.next().ok_or_else(|| rom.refusal(UnusableRom::NoRoomForJump))?, vectors.next()))
    }
}

pub struct Image {
    pub bytes: Vec<u8>,
    /// The bus addresses of the new banks.
    pub banks: Range<u32>,
    /// The bus address of each of the hook's moved tables.
    pub moved_tables: Vec<u32>,
}

impl Image {
    /// Builds the patched ROM. `edited` is the ROM with the in-place table edits applied. `routines` may be empty.
    pub fn new(
        rom: &GameRom,
        edited: &[u8],
        routines: &Program,
        hook: &Hook<'_>,
        title: &str,
    ) -> Result<Self, ExportError> {
        let section = |lines: Vec<Line>| Section { kind: SectionKind::Code, lines };
        let mark = Line::Bytes([PATCH_MARK, comment(title).as_bytes(), &[0]].concat(), String::new());
        let mut program = routines.clone();
        program.sections.push(section([vec![mark], hook.code()].concat()));
        program.sections.extend(hook.moved_tables.iter().map(|table| section(table.lines.clone())));
        let layout = rom.layout_for(&program)?;

        let in_bank_0 = |address: u16| rom.mapping.offset(address.into()).unwrap_or_default();
        let mut replaced = Vec::new();
        for (vector, target) in [(hook.nmi, "nmi")].into_iter().chain(hook.late_stores.map(|(cop, _)| (cop, "cop"))) {
            let mut jump = Code::new();
            jump.jml_to(&hook::label(target));
            replaced.push((in_bank_0(vector.jump), jump.into_lines()));
            replaced.push((in_bank_0(vector.address), vec![Line::Word(vector.jump.into(), String::new())]));
        }
        for store in hook.late_stores.iter().flat_map(|(_, stores)| *stores) {
            replaced.push((store.offset, vec![Line::Bytes(store.replacement(), String::new())]));
        }
        for start in hook.supervisor.iter().flat_map(|supervisor| supervisor.load_starts) {
            let mut call = Code::new();
            call.jsl(&Supervisor::routine_for(start.sign));
            (call.size()..start.bytes.len()).for_each(|_| _ = call.nop());
            replaced.push((start.bytes.start, call.into_lines()));
        }
        let mut addresses = layout.addresses.clone();
        addresses.extend(replaced.iter().map(|(offset, _)| rom.mapping.address(*offset)));
        program.sections.extend(replaced.iter().map(|(_, lines)| section(lines.clone())));

        let encoded = program.encode(&addresses)?;
        let (in_new_banks, in_place) = encoded.split_at(layout.addresses.len());
        let mut edited = edited.to_vec();
        for ((offset, _), bytes) in replaced.iter().zip(in_place) {
            edited[*offset..][..bytes.len()].copy_from_slice(bytes);
        }
        let moved_tables = layout.addresses[layout.addresses.len() - hook.moved_tables.len()..].to_vec();
        Ok(Self { bytes: rom.grown(&edited, &layout, in_new_banks), banks: layout.banks, moved_tables })
    }
}
