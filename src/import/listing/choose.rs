//! Which of a source's data are tables, and which of those are wanted.

use super::labels::best_label;
use super::refusals;
use crate::files::text::{quoted, some_of};
use crate::files::{Error, Need, Result};
use crate::hardware::Target;
use crate::import::source::{Cell, ChannelSetup, Label, LabelKind, Listing, Place};
use crate::import::{Candidate, Report, Request, WAY_ROUND};
use crate::table::decode;

#[derive(Clone, Copy)]
pub struct Chosen<'a> {
    pub place: Place,
    pub set_up: Option<&'a ChannelSetup>,
}

/// The set-up that tells the most about a table, and of those the first.
fn set_up_of(listing: &Listing, place: Place) -> Option<&ChannelSetup> {
    let theirs = listing.channels.iter().filter(|set_up| set_up.table == Some(place));
    theirs.min_by_key(|set_up| (set_up.bbad.is_none(), set_up.dmap.is_none()))
}

/// Whether the source holds the table that a channel is set up for. A count of zero is still to be filled in.
fn has_table(listing: &Listing, set_up: &ChannelSetup) -> bool {
    set_up.table.is_some_and(|place| {
        let run = &listing.runs[place.run];
        !run.is_ram || run.cells[place.offset] != Cell::Byte(0)
    })
}

pub fn candidates(listing: &Listing) -> Vec<Candidate> {
    let all = || listing.labels.chunk_by(|first, second| first.place == second.place).filter_map(best_label);
    let labels = || all().filter(|label| listing.files.is_own(label.line));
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

/// Whether two routines set one channel up in full, so that the file holds more than one effect.
pub fn is_contested(listing: &Listing) -> bool {
    let mut owners = [None; 8];
    listing.channels.iter().filter(|set_up| set_up.bbad.is_some()).any(|set_up| {
        let owner: &ChannelSetup = owners[usize::from(set_up.channel)].get_or_insert(set_up);
        owner.routine != set_up.routine && owner.table != set_up.table
    })
}

/// The routines to choose between, if there are several effects.
pub fn effects(listing: &Listing) -> Vec<String> {
    let set_ups = listing.channels.iter().filter(|set_up| set_up.bbad.is_some() && has_table(listing, set_up));
    let mut names: Vec<String> = set_ups.map(|set_up| listing.routines[set_up.routine].name.clone()).collect();
    names.dedup();
    names.retain(|name| !name.is_empty());
    if is_contested(listing) { names } else { Vec::new() }
}

/// One set-up for each channel, with a word about the rest.
fn take<'a>(listing: &'a Listing, is_wanted: impl Fn(&ChannelSetup) -> bool, report: &mut Report) -> Vec<Chosen<'a>> {
    let mut chosen = Vec::new();
    for channel in 0..8 {
        let all = || listing.channels.iter().filter(|set_up| set_up.channel == channel && is_wanted(set_up));
        let with_tables = || all().filter(|set_up| has_table(listing, set_up));
        let Some(best) = with_tables().min_by_key(|set_up| set_up.bbad.is_none()) else {
            if all().next().is_some() {
                report.warn(format!(
                    "The table of channel {channel} is left out: the source does not hold it, so code must make it as the game runs. {WAY_ROUND}"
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
                "The code also points channel {channel} at {others}, left out. Choose a table by its label."
            ));
        }
    }
    chosen
}

fn by_name<'a>(listing: &'a Listing, name: &str, report: &mut Report) -> Result<Vec<Chosen<'a>>> {
    let is_named = |set_up: &ChannelSetup| listing.routines[set_up.routine].name == name;
    match listing.find(name) {
        Ok(label) => Ok(vec![Chosen { place: label.place, set_up: set_up_of(listing, label.place) }]),
        Err(_) if listing.channels.iter().any(|set_up| is_named(set_up) && has_table(listing, set_up)) => {
            Ok(take(listing, is_named, report))
        }
        Err(cause) => Err(refusals::without_label(listing, name, cause)),
    }
}

pub fn choose<'a>(listing: &'a Listing, request: &Request, report: &mut Report) -> Result<Vec<Chosen<'a>>> {
    if !request.labels.is_empty() {
        let chosen = request.labels.iter().map(|name| by_name(listing, name, report));
        let chosen = chosen.collect::<Result<Vec<_>>>()?.concat();
        note_partners(listing, &chosen, report);
        return Ok(chosen);
    }
    let with_tables = || listing.channels.iter().filter(|set_up| has_table(listing, set_up));
    let on_channel = |set_up: &ChannelSetup| Some(set_up.channel) == request.channel;
    let chosen = match with_tables().min_by_key(|set_up| set_up.bbad.is_none()) {
        _ if with_tables().any(on_channel) => take(listing, on_channel, report),
        Some(first) if is_contested(listing) => {
            let name = &listing.routines[first.routine].name;
            let others: Vec<_> =
                effects(listing).iter().filter(|other| *other != name).map(|name| quoted(name)).collect();
            if !others.is_empty() {
                report.warn(format!(
                    "Several routines set up the same channels, so only {} came in. Give the label of another to take that: {}.",
                    quoted(name),
                    some_of(others.into_iter(), 8)
                ));
            }
            take(listing, |set_up| set_up.routine == first.routine, report)
        }
        _ => take(listing, |_| true, report),
    };
    let candidates = candidates(listing);
    // The data beside code that builds a table is what it is built from, unless it is a whole table itself.
    let is_built =
        |set_up: &ChannelSetup| set_up.is_in_ram && !candidates.iter().any(|data| is_table_for(listing, data, set_up));
    match &candidates[..] {
        _ if !chosen.is_empty() => Ok(chosen),
        [] => Err(refusals::without_tables(listing)),
        _ if listing.channels.iter().all(is_built)
            && let Some(set_up) = listing.channels.first() =>
        {
            Err(refusals::not_held(listing, set_up))
        }
        [only] => by_name(listing, &only.label, report),
        several => {
            let names = several.iter().take(20).map(|candidate| candidate.label.clone()).collect();
            Err(Error::new("holds several tables").needing(Need::Label(names)))
        }
    }
}

/// Whether the data at a label is whole entries and a terminator, up to the next label, with a channel's pattern.
fn is_table_for(listing: &Listing, data: &Candidate, set_up: &ChannelSetup) -> bool {
    let (Ok(label), Some(dmap), Some(bbad)) = (listing.find(&data.label), set_up.dmap, set_up.bbad) else {
        return true;
    };
    let cells = &listing.runs[label.place.run].cells[label.place.offset..][..listing.length_at(label.place)];
    let bytes: Vec<u8> = cells.iter().map(|cell| if let Cell::Byte(byte) = cell { *byte } else { 1 }).collect();
    let table = decode(&bytes, Target::port(dmap, bbad));
    !table.entries.is_empty() && table.is_terminated() && table.unread_bytes() == 0
}

/// A table may be half of an effect.
fn note_partners(listing: &Listing, chosen: &[Chosen<'_>], report: &mut Report) {
    let set_ups = || chosen.iter().filter_map(|chosen| chosen.set_up);
    for routine in set_ups().map(|set_up| set_up.routine) {
        let is_left = |other: &&ChannelSetup| {
            other.routine == routine && has_table(listing, other) && set_ups().all(|ours| ours.channel != other.channel)
        };
        let mut left: Vec<String> =
            listing.channels.iter().filter(is_left).map(|other| other.channel.to_string()).collect();
        left.dedup();
        if !left.is_empty() {
            let name = quoted(&listing.routines[routine].name);
            report.warn(format!(
                "{name} also sets up channel {}, left out. Give its label to take them all.",
                left.join(", ")
            ));
        }
    }
}
