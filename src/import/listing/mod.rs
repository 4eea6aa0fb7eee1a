//! Takes tables out of the labelled data that a source file holds.

mod choose;
mod labels;
mod reader;
mod refusals;

use choose::Chosen;
pub use choose::{candidates, effects};
use reader::Reader;

use super::lookalikes::Clues;
use super::source::{Cell, Included, Listing};
use super::{Found, Imported, Report, Request};
use crate::files::Result;
use crate::files::hex::Hex;
use crate::files::text::{quoted, some_of};
use crate::hardware::{Edges, Role, Target};
use crate::table::Data;

/// Start-up code clears nearly every register, and says nothing about the effect.
const REGISTERS_OF_A_RESET: usize = 16;

pub fn import(listing: &Listing, request: &Request, mut report: Report) -> Result<Imported> {
    let chosen = choose::choose(listing, request, &mut report)?;
    let mut reader = Reader { listing, request, blocks: Vec::new(), report };
    let mut tables: Vec<Found> = Vec::new();
    for (index, &Chosen { place, set_up }) in chosen.iter().enumerate() {
        let name = listing.label_before(place).map_or("table", |label| &label.name).to_owned();
        let route = request.route(index);
        let dmap = set_up.and_then(|set_up| set_up.dmap);
        let target = route.target(request.console, dmap, set_up.and_then(|set_up| set_up.bbad));
        let mut target = target.map_err(|error| refusals::without_target(listing, place, set_up, error))?;
        let has_own_route = index < request.routes.len() || set_up.is_some();
        if let Some(right) = tables.last().filter(|_| !has_own_route).and_then(|left| right_edge(left.table.target)) {
            target = right;
            reader.report.guess(format!("{} is taken for the window's other edge.", quoted(&name)));
        }
        if dmap.or(route.dmap).is_none() {
            target =
                target.with_indirect(target.is_indirect() || matches!(reader.cell(place, 1), Some(Cell::Address(..))));
            route.note_pattern(&name, target, &mut reader.report);
        }
        if let Some(set_up) = set_up.filter(|set_up| set_up.is_copy) {
            reader.report.guess(format!(
                "Channel {} reads a copy of {} in RAM. It came in as the source has it, before any change that the game makes.",
                set_up.channel,
                quoted(&name)
            ));
        }
        let bank = request.location.indirect_bank.or(set_up.and_then(|set_up| set_up.indirect_bank));
        let channel = request.channel.filter(|_| chosen.len() == 1).or(set_up.map(|set_up| set_up.channel));
        let clues = Clues { is_set_up: dmap.is_some(), ..Clues::default() };
        for (part, mut found) in reader.tables(place, &name, target, clues)?.into_iter().enumerate() {
            found.channel = channel.filter(|_| part == 0);
            if found.table.entries.iter().any(|entry| matches!(entry.data, Data::Address(_))) {
                found.wiring.indirect_bank = bank.map(Hex);
            }
            tables.push(found);
        }
    }
    let Reader { blocks, mut report, .. } = reader;
    note_unopened(listing, &mut report);
    Ok(Imported {
        tables,
        blocks: blocks.into_iter().map(|(_, block)| block).collect(),
        video_writes: video_writes(listing, &chosen),
        included: listing.included.clone(),
        report,
    })
}

fn right_edge(left: Target) -> Option<Target> {
    let Target::Port { dmap, bbad } = left else { return None };
    let role = crate::hardware::Console::Snes.register_at(0x2100 | u32::from(bbad))?.role;
    (left.unit_bytes() == 1 && matches!(role, Role::WindowEdges { edges: Edges::Left, .. }))
        .then(|| Target::Port { dmap, bbad: bbad + 1 })
}

fn note_unopened(listing: &Listing, report: &mut Report) {
    let sources = || listing.unopened.iter().filter(|file| file.kind == Included::Source);
    if let Some(refused) = sources().find(|file| !file.is_missing) {
        report.warn(format!("The source is read only in part: {}.", refused.fault.cause));
    }
    let missing: Vec<String> = sources().filter(|file| file.is_missing).map(|file| file.fault.cause.clone()).collect();
    if !missing.is_empty() {
        report.guess(format!(
            "The set-up is taken to need nothing of what is missing: {}.",
            some_of(missing.into_iter(), 2)
        ));
    }
}

/// The stores that make the scene: those of the chosen routines, after those of the file's others if it has one effect.
fn video_writes(listing: &Listing, chosen: &[Chosen<'_>]) -> Vec<(u16, Option<u8>)> {
    let is_chosen =
        |index: usize| chosen.iter().any(|chosen| chosen.set_up.is_some_and(|set_up| set_up.routine == index));
    let has_one_effect = !choose::is_contested(listing);
    let mut writes = Vec::new();
    for (index, routine) in listing.routines.iter().enumerate() {
        let mut registers: Vec<u16> = routine.video_writes.iter().map(|write| write.0).collect();
        registers.sort_unstable();
        registers.dedup();
        if has_one_effect && !is_chosen(index) && registers.len() < REGISTERS_OF_A_RESET {
            // A zero from another routine is more likely the effect's end than its start.
            let is_kept =
                |&&(address, value): &&(u16, Option<u8>)| value != Some(0) || matches!(address, 0x2121 | 0x2122);
            writes.extend(routine.video_writes.iter().filter(is_kept));
        }
    }
    let own = listing.routines.iter().enumerate().filter(|(index, _)| is_chosen(*index));
    writes.extend(own.flat_map(|(_, routine)| &routine.video_writes));
    writes
}
