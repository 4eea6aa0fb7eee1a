//! Decides which labels in a source are tables, and which of those tables to import.

use super::errors;
use super::labels::best_label;
use crate::files::text::{quoted, some_of};
use crate::files::{Error, Need, Result};
use crate::hardware::Target;
use crate::import::source::{Cell, ChannelSetup, Label, LabelKind, Listing, Place};
use crate::import::{Candidate, Report, Request, SAVE_STATE_ADVICE};
use crate::table::decode;

/// A table to import, with the channel set-up that points at it, if the source has one.
#[derive(Clone, Copy)]
pub struct Chosen<'a> {
    pub place: Place,
    pub set_up: Option<&'a ChannelSetup>,
}

/// Returns the most complete set-up that points at a table. The first one wins a tie.
fn set_up_of(listing: &Listing, place: Place) -> Option<&ChannelSetup> {
    let set_ups = listing.channels.iter().filter(|set_up| set_up.table == Some(place));
    set_ups.min_by_key(|set_up| (set_up.bbad.is_none(), set_up.dmap.is_none()))
}

/// Whether the source contains the table that a set-up points at. A RAM buffer whose first line count is zero does not
/// count, because the game has yet to fill it.
fn has_table(listing: &Listing, set_up: &ChannelSetup) -> bool {
    set_up.table.is_some_and(|place| {
        let run = &listing.runs[place.run];
        !run.is_ram || run.cells[place.offset] != Cell::Byte(0)
    })
}

/// Lists the labels that may be tables. Included binaries are listed only if there is nothing else.
pub fn candidates(listing: &Listing) -> Vec<Candidate> {
    let all = || listing.labels.chunk_by(|first, second| first.place == second.place).filter_map(best_label);
    let labels = || all().filter(|label| listing.files.is_user_line(label.line));
    let is_table = |label: &&Label| {
        let starts_with_a_byte = !matches!(listing.runs[label.place.run].cells[label.place.offset], Cell::Address(..));
        set_up_of(listing, label.place).is_some_and(|set_up| has_table(listing, set_up))
            || (starts_with_a_byte
                && (label.kind == LabelKind::Data || (label.kind == LabelKind::Address && label.place.offset == 0)))
    };
    let mut tables: Vec<&Label> = labels().filter(is_table).collect();
    if tables.is_empty() {
        tables.extend(labels().filter(|label| label.kind == LabelKind::Asset));
    }
    let candidate = |label: &Label| {
        let set_up = set_up_of(listing, label.place);
        Candidate {
            label: label.name.clone(),
            place: listing.files.place_text(label.line),
            channel: set_up.map(|set_up| set_up.channel),
            target: set_up.and_then(|set_up| Some(Target::port(set_up.dmap?, set_up.bbad?))),
        }
    };
    tables.into_iter().map(candidate).collect()
}

/// Whether two routines set up the same channel with different tables, which means that the file has several effects.
pub fn has_channel_conflict(listing: &Listing) -> bool {
    let mut owners = [None; 8];
    listing.channels.iter().filter(|set_up| set_up.bbad.is_some()).any(|set_up| {
        let owner: &ChannelSetup = owners[usize::from(set_up.channel)].get_or_insert(set_up);
        owner.routine != set_up.routine && owner.table != set_up.table
    })
}

/// Returns the names of the set-up routines if the file has several effects, and otherwise an empty list.
pub fn effect_routines(listing: &Listing) -> Vec<String> {
    let set_ups = listing.channels.iter().filter(|set_up| set_up.bbad.is_some() && has_table(listing, set_up));
    let mut names: Vec<String> = set_ups.map(|set_up| listing.routines[set_up.routine].name.clone()).collect();
    names.dedup();
    names.retain(|name| !name.is_empty());
    if has_channel_conflict(listing) { names } else { Vec::new() }
}

/// Picks one of the wanted set-ups for each channel, and warns about the tables that are left out.
fn one_per_channel<'a>(
    listing: &'a Listing,
    is_wanted: impl Fn(&ChannelSetup) -> bool,
    report: &mut Report,
) -> Vec<Chosen<'a>> {
    let mut chosen = Vec::new();
    for channel in 0..8 {
        let all = || listing.channels.iter().filter(|set_up| set_up.channel == channel && is_wanted(set_up));
        let with_tables = || all().filter(|set_up| has_table(listing, set_up));
        let Some(best) = with_tables().min_by_key(|set_up| set_up.bbad.is_none()) else {
            if all().next().is_some() {
                report.warn(format!(
                    "The table of channel {channel} is left out: it is not in the source, so the game must build it at run time. {SAVE_STATE_ADVICE}"
                ));
            }
            continue;
        };
        chosen.extend(best.table.map(|place| Chosen { place, set_up: Some(best) }));
        let mut others: Vec<String> = with_tables()
            .filter(|other| other.table != best.table)
            .filter_map(|other| listing.labels.iter().find(|label| Some(label.place) == other.table))
            .map(|label| quoted(&label.name))
            .collect();
        others.dedup();
        if !others.is_empty() {
            let others = some_of(others.into_iter(), 4);
            report.warn(format!(
                "The code also points channel {channel} at {others}, which this import leaves out. Choose a table by its label."
            ));
        }
    }
    chosen
}

/// Chooses the table with this label, or else all the tables that the routine of this name sets up.
fn by_name<'a>(listing: &'a Listing, name: &str, report: &mut Report) -> Result<Vec<Chosen<'a>>> {
    let is_named = |set_up: &ChannelSetup| listing.routines[set_up.routine].name == name;
    match listing.find(name) {
        Ok(label) => Ok(vec![Chosen { place: label.place, set_up: set_up_of(listing, label.place) }]),
        Err(_) if listing.channels.iter().any(|set_up| is_named(set_up) && has_table(listing, set_up)) => {
            Ok(one_per_channel(listing, is_named, report))
        }
        Err(cause) => Err(errors::label_not_found(listing, name, cause)),
    }
}

pub fn choose<'a>(listing: &'a Listing, request: &Request, report: &mut Report) -> Result<Vec<Chosen<'a>>> {
    if !request.labels.is_empty() {
        let chosen = request.labels.iter().map(|name| by_name(listing, name, report));
        let chosen = chosen.collect::<Result<Vec<_>>>()?.concat();
        warn_of_other_channels(listing, &chosen, report);
        return Ok(chosen);
    }
    let with_tables = || listing.channels.iter().filter(|set_up| has_table(listing, set_up));
    let on_channel = |set_up: &ChannelSetup| Some(set_up.channel) == request.channel;
    let chosen = match with_tables().min_by_key(|set_up| set_up.bbad.is_none()) {
        _ if with_tables().any(on_channel) => one_per_channel(listing, on_channel, report),
        Some(first) if has_channel_conflict(listing) => {
            let name = &listing.routines[first.routine].name;
            let others: Vec<_> =
                effect_routines(listing).iter().filter(|other| *other != name).map(|name| quoted(name)).collect();
            if !others.is_empty() {
                report.warn(format!(
                    "Several routines set up the same channels, so only {} was imported. To import another, give its label: {}.",
                    quoted(name),
                    some_of(others.into_iter(), 8)
                ));
            }
            one_per_channel(listing, |set_up| set_up.routine == first.routine, report)
        }
        _ => one_per_channel(listing, |_| true, report),
    };
    let candidates = candidates(listing);
    // When code builds a table in RAM, the file's data is probably its input, unless that data is a complete table
    // itself.
    let is_built =
        |set_up: &ChannelSetup| set_up.is_in_ram && !candidates.iter().any(|data| is_table_for(listing, data, set_up));
    match &candidates[..] {
        _ if !chosen.is_empty() => Ok(chosen),
        [] => Err(errors::no_tables(listing)),
        _ if listing.channels.iter().all(is_built)
            && let Some(set_up) = listing.channels.first() =>
        {
            Err(errors::table_not_in_source(listing, set_up))
        }
        [only] => by_name(listing, &only.label, report),
        several => {
            let names = several.iter().take(20).map(|candidate| candidate.label.clone()).collect();
            Err(Error::new("holds several tables").needing(Need::Label(names)))
        }
    }
}

/// Whether the data up to the next label decodes as whole entries and a terminator under the set-up's pattern. Also
/// true if the pattern is not known.
fn is_table_for(listing: &Listing, data: &Candidate, set_up: &ChannelSetup) -> bool {
    let (Ok(label), Some(dmap), Some(bbad)) = (listing.find(&data.label), set_up.dmap, set_up.bbad) else {
        return true;
    };
    let cells = &listing.runs[label.place.run].cells[label.place.offset..][..listing.length_at(label.place)];
    let bytes: Vec<u8> = cells.iter().map(|cell| if let Cell::Byte(byte) = cell { *byte } else { 1 }).collect();
    let table = decode(&bytes, Target::port(dmap, bbad));
    !table.entries.is_empty() && table.is_terminated() && table.unread_bytes() == 0
}

/// Warns if a chosen table's routine also sets up other channels, since the effect may need them all.
fn warn_of_other_channels(listing: &Listing, chosen: &[Chosen<'_>], report: &mut Report) {
    let set_ups = || chosen.iter().filter_map(|chosen| chosen.set_up);
    for routine in set_ups().map(|set_up| set_up.routine) {
        let is_left_out = |other: &&ChannelSetup| {
            other.routine == routine
                && has_table(listing, other)
                && set_ups().all(|taken| taken.channel != other.channel)
        };
        let mut left: Vec<String> =
            listing.channels.iter().filter(is_left_out).map(|other| other.channel.to_string()).collect();
        left.dedup();
        if !left.is_empty() {
            let name = quoted(&listing.routines[routine].name);
            report.warn(format!(
                "{name} also sets up channel {}, which this import leaves out. Give the routine's label to import all its tables.",
                left.join(", ")
            ));
        }
    }
}
