//! Sorts the user's edits to a game's tables into those that fit in place and those that must move.

use std::collections::BTreeMap;

use super::image::Image;
use super::moved::MovedTable;
use super::tables::{self, TableInRom};
use crate::compile::Resources;
use crate::export::ExportError;
use crate::export::error::Unpatchable;
use crate::export::game_rom::GameRom;
use crate::export::trial::EditedTable;
use crate::game::Game;
use crate::project::Project;
use crate::project::origin::Origin;

#[derive(Default)]
pub struct TableEdits<'a> {
    /// New bytes, by their offsets in the ROM.
    pub bytes: BTreeMap<u32, u8>,
    in_place: Vec<TableInRom<'a>>,
    pub moved: Vec<MovedTable<'a>>,
}

impl<'a> TableEdits<'a> {
    /// Tables can move only if `game` is given, because moving needs the channel's registers from the save state.
    pub fn new(
        project: &'a Project,
        origin: &Origin,
        game: Option<&Game>,
        resources: &mut Resources,
    ) -> Result<Self, ExportError> {
        let mut edits = Self::default();
        let mut move_or_refuse = |error: ExportError| match (&error, game) {
            (
                &ExportError::Unpatchable {
                    channel, cause: Unpatchable::Outgrown | Unpatchable::Shared { .. }, ..
                },
                Some(game),
            ) => {
                let table = project.tables.iter().find(|table| table.channel == channel);
                let (table, of_game) =
                    table.zip(origin.channels.iter().find(|own| own.number == channel)).ok_or(error)?;
                edits.moved.push(MovedTable::new(
                    table,
                    of_game,
                    game.state.channels[usize::from(channel) % 8],
                    project,
                )?);
                Ok(channel)
            }
            _ => Err(error),
        };
        for channel in &origin.channels {
            match TableInRom::new(channel, project, resources) {
                Ok(table) => edits.in_place.push(table),
                Err(error) => drop(move_or_refuse(error)?),
            }
        }
        edits.bytes = loop {
            match tables::edits(&edits.in_place) {
                Ok(bytes) => break bytes,
                Err(error) => {
                    let moved = move_or_refuse(error)?;
                    edits.in_place.retain(|own| own.table.channel != moved);
                }
            }
        };
        Ok(edits)
    }

    pub fn applied_to(&self, rom: &[u8]) -> Vec<u8> {
        let mut edited = rom.to_vec();
        self.bytes.iter().for_each(|(&offset, &byte)| edited[offset as usize] = byte);
        edited
    }

    /// Describes the edited tables for the trial, which checks that the patched game reads them.
    pub fn for_trial<'r>(&self, rom: &'r GameRom, image: &Image) -> Vec<EditedTable<'r>> {
        let in_place = self.in_place.iter().filter_map(|own| {
            let changed: Vec<usize> =
                own.bytes.iter().filter(|(_, byte)| byte.old != byte.new).map(|(&at, _)| at as usize).collect();
            (!changed.is_empty()).then(|| EditedTable {
                name: own.table.name.clone(),
                channel: own.table.channel,
                is_moved: false,
                is_edited_at: Box::new(move |address| rom.offset_of(address).is_some_and(|at| changed.contains(&at))),
            })
        });
        let moved = self.moved.iter().zip(&image.moved_tables).map(|(own, &start)| EditedTable {
            name: own.table.name.clone(),
            channel: own.table.channel,
            is_moved: true,
            is_edited_at: Box::new(move |address| address == start),
        });
        in_place.chain(moved).collect()
    }
}
