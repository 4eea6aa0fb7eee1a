//! An IPS patch that puts the edits to a game's own tables into its ROM.

use std::collections::BTreeMap;
use std::path::Path;

use super::{Export, refusal};
use crate::compile::{Compiled, Resources};
use crate::files::{self, Error, text::counted, text::quoted};
use crate::hardware::{Console, Detail, Machine, Notes, StepKind, Write};
use crate::project::origin::{GameChannel, Origin, OriginalBytes};
use crate::project::settings::Format;
use crate::project::{Fault, Project};

/// A record at this offset would be read as the end of the patch.
const END_MARK: u32 = 0x45_4F46;
const MAX_OFFSET: u32 = 0xFF_FFFF;

/// A patch under a ROM's name would take the place of the game.
pub fn check_name(format: Format, path: &Path) -> files::Result<()> {
    if format == Format::Ips && Console::is_rom_extension(&files::extension(path)) {
        return Err(Error::new("is named as a ROM, and a patch is not one; end its name with .ips").in_file(path));
    }
    Ok(())
}

/// If there is a `rom`, it is checked against the tables that the state had.
pub fn build(project: &Project, rom: Option<&Path>, resources: &mut Resources) -> Result<Export, Fault> {
    let origin = project.origin.as_ref().filter(|origin| !origin.is_capture);
    let origin = origin.ok_or_else(|| refusal("a patch needs a project that was made from a save state"))?;
    let header = rom.map_or(Ok(origin.copier_header), |rom| check_rom(project, origin, rom))?;
    let mut edits = BTreeMap::new();
    for channel in &origin.channels {
        edits.extend(edits_to(channel, project, resources)?);
    }
    let mut export = Export::plain(encode(&edits, header)?);
    export.notes.push(match edits.len() {
        0 => "The game's tables are as they were, so the patch changes nothing.".to_owned(),
        count => format!("The patch changes {} of the ROM.", counted(count, "byte")),
    });
    if !project.effects.is_empty() || project.tables.len() > origin.channels.len() {
        export.notes.push("Your own effects and tables need code, so they are not in it.".to_owned());
    }
    Ok(export)
}

/// Gives the size of its copier header.
fn check_rom(project: &Project, origin: &Origin, path: &Path) -> Result<usize, Fault> {
    let rom = files::read_linked(path, files::MAX_FILE_BYTES).map_err(|error| refusal(error.to_string()))?;
    let header = project.console.copier_header_bytes(rom.len());
    for run in origin.channels.iter().flat_map(|channel| &channel.data) {
        let Some(offset) = run.rom_offset else { continue };
        if !rom[header..].get(offset.0 as usize..).is_some_and(|rest| rest.starts_with(&run.bytes)) {
            return Err(refusal(format!(
                "{} does not have the table that the state had at ${:06X}",
                path.display(),
                run.address.0
            )));
        }
    }
    Ok(header)
}

/// New bytes by their offsets in the ROM.
pub fn edits_to(
    channel: &GameChannel,
    project: &Project,
    resources: &mut Resources,
) -> Result<BTreeMap<u32, u8>, Fault> {
    let number = channel.number;
    let Some(table) = project.tables.iter().find(|table| table.channel == number && table.enabled) else {
        return Err(refusal(format!("the game's table on channel {number} is gone or off, which a patch cannot say")));
    };
    let refuse = |cause: &str| {
        refusal(format!("{} {cause}; export channel {number} for an assembler or SDK instead", quoted(&table.name)))
    };
    if table.table.target != channel.target || table.table.is_animated() {
        return Err(refuse("has another target or is animated, which takes code"));
    }
    // Alone, it has nothing in its way and so stays at the game's address.
    let alone =
        Project { tables: vec![table.clone()], blocks: project.blocks.clone(), ..Project::blank(project.console) };
    let mut setup = Compiled::new(&alone, resources)?.setup(0)?;
    if project.console == Console::Snes {
        let setini = project.console.known("SETINI");
        setup.writes.push(Write::byte(setini.address, project.scene.value(setini) as u8));
    }
    let mut machine = Machine::new(&setup).map_err(|error| refusal(error.cause()))?;
    let places = |run: &OriginalBytes| -> Vec<_> {
        run.bytes.iter().enumerate().map(|(index, &byte)| (run.place(index).0, (byte, run.place(index).1))).collect()
    };
    let original: BTreeMap<u32, (u8, Option<u32>)> = channel.data.iter().flat_map(places).collect();
    let mut edits = BTreeMap::new();
    for (&address, &(old, offset)) in &original {
        if let Some(new) = machine.peek(address).filter(|&new| new != old) {
            edits.insert(
                offset.ok_or_else(|| refuse("is edited where it lives in RAM, which a patch cannot reach"))?,
                new,
            );
        }
    }
    let steps = machine.run(&setup.frame, Detail::Steps).trace.steps;
    // The pointer that is read after the end is never used.
    let end = steps.iter().position(|step| (step.kind, step.value) == (StepKind::Header, 0));
    let reads = steps.iter().take(end.map_or(steps.len(), |end| end + 1)).filter(|step| {
        matches!(step.kind, StepKind::Header | StepKind::Pointer | StepKind::Data)
            && !step.notes.intersects(Notes::UNSET_MEMORY | Notes::BLOCKED)
    });
    if reads.flat_map(|step| (step.source..).take(step.bytes.max(1) as usize)).any(|at| !original.contains_key(&at)) {
        return Err(refuse("has outgrown its place in the game"));
    }
    // A record that would start at the end mark starts a byte earlier, with or without a copier header.
    for (old, offset) in original.into_values().filter_map(|(old, offset)| Some((old, offset?))) {
        if [0, 512].contains(&END_MARK.wrapping_sub(offset).wrapping_sub(1)) && edits.contains_key(&(offset + 1)) {
            edits.entry(offset).or_insert(old);
        }
    }
    Ok(edits)
}

fn encode(edits: &BTreeMap<u32, u8>, header: usize) -> Result<Vec<u8>, Fault> {
    let edits: Vec<(u32, u8)> =
        edits.iter().map(|(&offset, &byte)| (offset.saturating_add(header as u32), byte)).collect();
    let mut patch = b"PATCH".to_vec();
    for record in edits.chunk_by(|edit, next| edit.0 + 1 == next.0).flat_map(|run| run.chunks(0xFFFF)) {
        let offset = record[0].0;
        if offset > MAX_OFFSET || offset == END_MARK {
            return Err(refusal(format!("an IPS patch cannot reach offset ${offset:X}")));
        }
        patch.extend(&offset.to_be_bytes()[1..]);
        patch.extend((record.len() as u16).to_be_bytes());
        patch.extend(record.iter().map(|edit| edit.1));
    }
    patch.extend(b"EOF");
    Ok(patch)
}
