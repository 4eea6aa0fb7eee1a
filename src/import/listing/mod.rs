//! Extracts tables from a [`Listing`], the labelled data and channel set-ups found in a source file.
//!
//! `choose` decides which labels are tables and which of them the user wants. `reader` decodes the cells at each chosen
//! label, using `labels` to find where the data ends. `errors` explains why a source yields no table.
//!
//! A table's channel and target come from the request first, and then from the source's set-up code. A cell of unknown
//! value is an error only if a chosen table needs it, so the rest of the file does not have to be understood.

mod choose;
mod errors;
mod labels;
mod reader;

use choose::Chosen;
pub use choose::{candidates, effect_routines};
use reader::Reader;

use super::lookalikes::Clues;
use super::source::{Cell, Included, Listing};
use super::{Imported, ImportedTable, Report, Request};
use crate::files::Result;
use crate::files::hex::Hex;
use crate::files::text::{quoted, some_of};
use crate::hardware::{Edges, Role, Target};
use crate::table::Data;

/// A routine that writes at least this many registers is treated as start-up code, which says nothing about the effect.
const MIN_RESET_REGISTERS: usize = 16;

pub fn import(listing: &Listing, request: &Request, mut report: Report) -> Result<Imported> {
    let chosen = choose::choose(listing, request, &mut report)?;
    let mut reader = Reader { listing, request, blocks: Vec::new(), report };
    let mut tables: Vec<ImportedTable> = Vec::new();
    for (index, &Chosen { place, set_up }) in chosen.iter().enumerate() {
        let name = listing.label_before(place).map_or("table", |label| &label.name).to_owned();
        let route = request.route(index);
        let dmap = set_up.and_then(|set_up| set_up.dmap);
        let target = route.target(request.console, dmap, set_up.and_then(|set_up| set_up.bbad));
        let mut target = target.map_err(|error| errors::unknown_target(listing, place, set_up, error))?;
        let has_own_route = index < request.routes.len() || set_up.is_some();
        if let Some(right) = tables.last().filter(|_| !has_own_route).and_then(|left| right_edge(left.table.target)) {
            target = right;
            reader.report.guess(format!("{} is assumed to be the window's right edge.", quoted(&name)));
        }
        if dmap.or(route.dmap).is_none() {
            target =
                target.with_indirect(target.is_indirect() || matches!(reader.cell(place, 1), Some(Cell::Address(..))));
            route.note_pattern(&name, target, &mut reader.report);
        }
        if let Some(set_up) = set_up.filter(|set_up| set_up.is_copy) {
            reader.report.guess(format!(
                "Channel {} reads a copy of {} in RAM. The original was imported, without any changes that the game makes to the copy.",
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
    report_unopened_files(listing, &mut report);
    Ok(Imported {
        tables,
        blocks: blocks.into_iter().map(|(_, block)| block).collect(),
        video_writes: video_writes(listing, &chosen),
        included: listing.included.clone(),
        report,
    })
}

/// If `left` writes only a window's left edge, returns the matching target for the right edge.
fn right_edge(left: Target) -> Option<Target> {
    let Target::Port { dmap, bbad } = left else { return None };
    let role = crate::hardware::Console::Snes.register_at(0x2100 | u32::from(bbad))?.role;
    (left.unit_bytes() == 1 && matches!(role, Role::WindowEdges { edges: Edges::Left, .. }))
        .then(|| Target::Port { dmap, bbad: bbad + 1 })
}

fn report_unopened_files(listing: &Listing, report: &mut Report) {
    let sources = || listing.unopened.iter().filter(|file| file.kind == Included::Source);
    if let Some(refused) = sources().find(|file| !file.is_missing) {
        report.warn(format!("Only part of the source was read: {}.", refused.fault.cause));
    }
    let missing: Vec<String> = sources().filter(|file| file.is_missing).map(|file| file.fault.cause.clone()).collect();
    if !missing.is_empty() {
        report.guess(format!(
            "The set-up is assumed not to need the missing files: {}.",
            some_of(missing.into_iter(), 2)
        ));
    }
}

/// Collects the register stores for the scene. If the file has a single effect, the stores of its other routines come
/// first, so that the chosen routines override them.
fn video_writes(listing: &Listing, chosen: &[Chosen<'_>]) -> Vec<(u16, Option<u8>)> {
    let is_chosen =
        |index: usize| chosen.iter().any(|chosen| chosen.set_up.is_some_and(|set_up| set_up.routine == index));
    let has_one_effect = !choose::has_channel_conflict(listing);
    let mut writes = Vec::new();
    for (index, routine) in listing.routines.iter().enumerate() {
        let mut registers: Vec<u16> = routine.video_writes.iter().map(|write| write.0).collect();
        registers.sort_unstable();
        registers.dedup();
        if has_one_effect && !is_chosen(index) && registers.len() < MIN_RESET_REGISTERS {
            // A zero stored by another routine more likely turns the effect off than sets it up.
            let is_kept =
                |&&(address, value): &&(u16, Option<u8>)| value != Some(0) || matches!(address, 0x2121 | 0x2122);
            writes.extend(routine.video_writes.iter().filter(is_kept));
        }
    }
    let own = listing.routines.iter().enumerate().filter(|(index, _)| is_chosen(*index));
    writes.extend(own.flat_map(|(_, routine)| &routine.video_writes));
    writes
}
