//! An IPS patch that puts the edits to a game's own tables into its ROM.

use std::collections::BTreeMap;
use std::path::Path;

use super::tables::{TableInRom, check_rom, edits};
use crate::compile::Resources;
use crate::export::{Export, ExportError};
use crate::files::{self, text::counted};
use crate::hardware::snes::cartridge::COPIER_HEADER_BYTES;
use crate::project::Project;

/// A record at this offset would be read as the end of the patch.
const END_MARK: u32 = 0x45_4F46;
const MAX_OFFSET: u32 = 0xFF_FFFF;

/// Builds the patch. If `rom` is given, it is checked against the tables in the save state.
pub fn build(project: &Project, rom: Option<&Path>, resources: &mut Resources) -> Result<Export, ExportError> {
    let origin = project.origin.as_ref().filter(|origin| !origin.is_capture).ok_or(ExportError::PatchNeedsState)?;
    let mut header = origin.copier_header;
    if let Some(path) = rom {
        let file = files::read_linked(path, files::MAX_FILE_BYTES)?;
        header = project.console.copier_header_bytes(file.len());
        check_rom(origin, &file[header..], path)?;
    }
    let tables = origin.channels.iter().map(|channel| TableInRom::new(channel, project, resources));
    let tables = tables.collect::<Result<Vec<_>, _>>()?;
    let mut edits = edits(&tables)?;
    // A record that would start at the end mark starts a byte earlier, with or without a copier header.
    for (&offset, byte) in tables.iter().flat_map(|table| &table.bytes) {
        let header = END_MARK.wrapping_sub(offset).wrapping_sub(1) as usize;
        if [0, COPIER_HEADER_BYTES].contains(&header) && edits.contains_key(&(offset + 1)) {
            edits.entry(offset).or_insert(byte.old);
        }
    }
    let mut export = Export::plain(encode(&edits, header)?);
    export.notes.push(match edits.len() {
        0 => "The game's tables have not been edited, so the patch changes nothing.".to_owned(),
        count => format!("The patch changes {} of the ROM.", counted(count, "byte")),
    });
    if !project.effects.is_empty() || project.tables.len() > origin.channels.len() {
        let advice = if project.is_from_snes_state() { " A BPS patch can hold them." } else { "" };
        export.notes.push(format!("Your own effects and tables need code, so they are not in this patch.{advice}"));
    }
    Ok(export)
}

fn encode(edits: &BTreeMap<u32, u8>, header: usize) -> Result<Vec<u8>, ExportError> {
    let edits: Vec<(u32, u8)> =
        edits.iter().map(|(&offset, &byte)| (offset.saturating_add(header as u32), byte)).collect();
    let mut patch = b"PATCH".to_vec();
    for record in edits.chunk_by(|edit, next| edit.0 + 1 == next.0).flat_map(|run| run.chunks(0xFFFF)) {
        let offset = record[0].0;
        if offset > MAX_OFFSET || offset == END_MARK {
            return Err(ExportError::BeyondIps { offset });
        }
        patch.extend(&offset.to_be_bytes()[1..]);
        patch.extend((record.len() as u16).to_be_bytes());
        patch.extend(record.iter().map(|edit| edit.1));
    }
    patch.extend(b"EOF");
    Ok(patch)
}
