//! Sorts the user's edits to a game's tables into those that fit in their places and those that must move.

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
use crate::hardware::snes::cartridge;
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
    /// Without a game that can be run, no table can move.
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

    /// The edited tables, with where their changed bytes are in a patched ROM.
    pub fn for_trial(&self, rom: &GameRom, image: &Image) -> Vec<EditedTable> {
        let (mapping, length) = (rom.mapping, rom.bytes().len().next_multiple_of(cartridge::HALF_BANK));
        let in_place = self.in_place.iter().filter_map(|own| {
            let changed: Vec<usize> =
                own.bytes.iter().filter(|(_, byte)| byte.old != byte.new).map(|(&at, _)| at as usize).collect();
            let is_edited = !changed.is_empty();
            let holds = move |address| {
                mapping.offset(address).is_some_and(|at| changed.contains(&cartridge::mirrored(at, length)))
            };
            is_edited.then(|| (own.table, Box::new(holds) as Box<dyn Fn(u32) -> bool>))
        });
        let moved =
            self.moved.iter().zip(&image.moved_tables).map(|(own, &start)| {
                (own.table, Box::new(move |address| address == start) as Box<dyn Fn(u32) -> bool>)
            });
        in_place
            .chain(moved)
            .map(|(table, holds)| EditedTable {
                name: table.name.clone(),
                channel: table.channel,
                is_moved: self.moved.iter().any(|own| own.table.channel == table.channel),
                holds,
            })
            .collect()
    }
}
