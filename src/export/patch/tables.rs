//! Turns the user's edits to a game's own tables into changed bytes of its ROM.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::compile::{Compiled, Resources};
use crate::export::ExportError;
use crate::export::error::Unpatchable;
use crate::hardware::{Block, Console, Detail, Machine, Notes, Phase, Setup, StepKind};
use crate::project::origin::{GameChannel, Origin, OriginalBytes, TableByte};
use crate::project::{HandTable, Project};

/// Refuses a ROM that lacks the save state's tables. `rom` has no copier header.
///
/// `GameRom::read` can compare checksums only if the project stores its game, whereas this works for any save state.
pub fn check_rom(origin: &Origin, rom: &[u8], path: &Path) -> Result<(), ExportError> {
    for run in origin.channels.iter().flat_map(|channel| &channel.data) {
        let Some(offset) = run.rom_offset else { continue };
        if !rom.get(offset.0 as usize..).is_some_and(|rest| rest.starts_with(&run.bytes)) {
            return Err(ExportError::WrongRom { path: path.to_owned(), address: run.address.0 });
        }
    }
    Ok(())
}

/// Whether the user has changed one of the game's tables, whether or not a patch can hold the change.
pub fn is_edited(channel: &GameChannel, project: &Project, resources: &mut Resources) -> bool {
    !TableInRom::new(channel, project, resources)
        .is_ok_and(|table| table.bytes.values().all(|byte| byte.old == byte.new))
}

#[derive(Clone, Copy)]
pub struct PatchedByte {
    pub old: u8,
    pub new: u8,
}

/// One of the game's tables, with the user's edits.
pub struct TableInRom<'a> {
    pub table: &'a HandTable,
    /// The table's bytes, by ROM offset. Data that only happens to follow the table is not included.
    pub bytes: BTreeMap<u32, PatchedByte>,
}

impl<'a> TableInRom<'a> {
    pub fn new(channel: &GameChannel, project: &'a Project, resources: &mut Resources) -> Result<Self, ExportError> {
        let table = project.tables.iter().find(|table| table.channel == channel.number && table.enabled);
        let table = table.ok_or(ExportError::GameTableGone { channel: channel.number })?;
        if table.table.target != channel.target || table.table.varies() {
            return Err(refusal(table, Unpatchable::NeedsCode));
        }
        // Compiled alone, the table collides with nothing, and so keeps the game's address.
        let console = project.console;
        let mut alone =
            Project { tables: vec![table.clone()], blocks: project.blocks.clone(), ..Project::blank(console) };
        if console == Console::Snes {
            alone.scene.set(console.known_register("SETINI"), project.scene.value(console.known_register("SETINI")));
        }
        let compiled = Compiled::new(&alone, resources)?;
        let (edited, rows) = (compiled.setup(0)?, compiled.scene.height());
        let mut unedited = edited.clone();
        unedited.memory.extend(channel.data.iter().map(|run| Block::on_bus(run.address.0, run.bytes.clone())));
        let (before, after) = (Reads::of(&unedited, rows)?, Reads::of(&edited, rows)?);

        let mut original: BTreeMap<u32, TableByte> = channel.data.iter().flat_map(OriginalBytes::table_bytes).collect();
        // A table may end with the screen's last row. The channel then reads on into other data, which never shows.
        original.retain(|address, _| !before.unseen.contains(address) || before.seen.contains(address));
        let mut needed = after.seen.iter().chain(after.unseen.iter().filter(|_| before.unseen.is_empty()));
        if needed.any(|&address| !original.contains_key(&address) && Some(address) != after.end_below_screen) {
            return Err(refusal(table, Unpatchable::Outgrown));
        }
        let machine = Machine::new(&edited)?;
        let is_in_rom = original.values().any(|byte| byte.rom_offset.is_some());
        let mut bytes = BTreeMap::new();
        for (address, TableByte { value: old, rom_offset }) in original {
            let new = machine.peek(address).unwrap_or(old);
            match rom_offset {
                Some(offset) => _ = bytes.insert(offset, PatchedByte { old, new }),
                None if new == old => {}
                None if is_in_rom && console.has_flat_tables() => return Err(refusal(table, Unpatchable::FirstRow)),
                None => return Err(refusal(table, Unpatchable::InRam)),
            }
        }
        Ok(Self { table, bytes })
    }
}

pub fn refusal(table: &HandTable, cause: Unpatchable) -> ExportError {
    ExportError::Unpatchable { name: table.name.clone(), channel: table.channel, cause }
}

/// The addresses that a lone channel reads in a frame.
#[derive(Default)]
struct Reads {
    /// The addresses read for the visible rows, and the terminator's.
    seen: BTreeSet<u32>,
    /// The addresses read for the line after the last row, which never shows.
    unseen: BTreeSet<u32>,
    /// The terminator's address, if the entries before it fill the screen.
    end_below_screen: Option<u32>,
}

impl Reads {
    fn of(setup: &Setup, rows: usize) -> Result<Self, ExportError> {
        let steps = Machine::new(setup)?.run(&setup.frame, Detail::Steps).trace.steps;
        let mut reads = Self::default();
        for step in steps.iter().filter(|step| !step.notes.intersects(Notes::UNSET_MEMORY | Notes::BLOCKED)) {
            // The SNES reads a row's data on the line with the row's number. Everything else is read a line earlier.
            let is_early =
                setup.console.has_flat_tables() || (step.kind != StepKind::Data && step.phase != Phase::SetUp);
            let is_below_screen = usize::from(step.line) + usize::from(is_early) >= rows;
            let addresses = step.table_addresses();
            // The pointer that is read after the terminator is never used.
            if (step.kind, step.value) == (StepKind::Header, 0) {
                reads.end_below_screen = is_below_screen.then_some(step.source);
                reads.seen.extend(addresses);
                break;
            }
            if is_below_screen { &mut reads.unseen } else { &mut reads.seen }.extend(addresses);
        }
        Ok(reads)
    }
}

/// Returns the new bytes by ROM offset. Refuses an edit to bytes that another table shares without the same edit.
pub fn edits(tables: &[TableInRom<'_>]) -> Result<BTreeMap<u32, u8>, ExportError> {
    let mut edits = BTreeMap::new();
    for own in tables {
        for (&offset, byte) in own.bytes.iter().filter(|(_, byte)| byte.new != byte.old) {
            let disagrees =
                |other: &&TableInRom<'_>| other.bytes.get(&offset).is_some_and(|theirs| theirs.new != byte.new);
            if let Some(other) = tables.iter().find(disagrees) {
                return Err(refusal(own.table, Unpatchable::Shared { with_channel: other.table.channel }));
            }
            edits.insert(offset, byte.new);
        }
    }
    Ok(edits)
}
