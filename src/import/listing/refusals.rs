//! Why a source gives no table, and the way round.

use crate::files::text::{quoted, some_of};
use crate::files::{Error, Need};
use crate::import::WAY_ROUND;
use crate::import::source::{
    Cell, ChannelSetup, Dialect, Hidden, HiddenLabel, Included, Label, LabelKind, Listing, Place, SourceError, Unopened,
};

/// A value that a table needs and the source does not settle.
pub fn unknown(listing: &Listing, fault: &SourceError) -> Error {
    let error = listing.files.error(fault.line, &fault.cause);
    let is_about_file = |file: &&Unopened| (file.fault.line, &file.fault.cause) == (fault.line, &fault.cause);
    let symbol = fault.missing_symbol.clone();
    match listing.unopened.iter().find(is_about_file) {
        Some(file) if file.is_missing => error.needing(Need::Folder(None)),
        Some(_) => error,
        None => with_missing_file(
            listing,
            symbol.clone().map_or(error.clone(), |symbol| error.needing(Need::Symbol(symbol))),
            symbol,
        ),
    }
}

/// The included source that is most likely to have had what is lacking.
fn missing_file(listing: &Listing) -> Option<(&Unopened, String)> {
    let sources = listing.unopened.iter().filter(|file| file.kind != Included::Binary);
    let file = sources.min_by_key(|file| (file.kind == Included::SystemHeader, file.is_missing))?;
    Some((file, format!("{} ({})", file.fault.cause, listing.files.place_text(file.fault.line))))
}

fn with_missing_file(listing: &Listing, error: Error, symbol: Option<String>) -> Error {
    match missing_file(listing) {
        Some((file, text)) if file.is_missing => error.with_advice(&text).needing(Need::Folder(symbol)),
        Some((_, text)) => error.with_advice(&text),
        None => error,
    }
}

fn hidden(listing: &Listing, label: &HiddenLabel) -> Error {
    let name = quoted(&label.name);
    let cause = match &label.cause {
        Hidden::InMacro(outer) => format!(
            "{name} is inside the macro {}, which this source never calls; import the file that calls it, or paste the table alone",
            quoted(outer)
        ),
        Hidden::FilledByCode => filled_text(&name),
    };
    listing.files.error(label.line, &cause)
}

fn filled_text(names: &str) -> String {
    format!("code fills {names} as the game runs, and the source has no values. {WAY_ROUND}")
}

pub fn filled_at_run_time(listing: &Listing, labels: &[&Label]) -> Error {
    let names = some_of(labels.iter().map(|label| quoted(&label.name)), 4);
    listing.files.error(labels.first().map_or(1, |label| label.line), &filled_text(&names))
}

pub fn without_label(listing: &Listing, name: &str, cause: String) -> Error {
    match listing.hidden_labels.iter().find(|label| label.name.eq_ignore_ascii_case(name)) {
        Some(label) => hidden(listing, label),
        None => with_missing_file(listing, Error::new(cause), None),
    }
}

pub fn not_held(listing: &Listing, set_up: &ChannelSetup) -> Error {
    let cause = format!(
        "sets up channel {} for a table that it does not hold, which another file has or code makes as the game runs",
        set_up.channel
    );
    let error = with_missing_file(listing, Error::new(cause), None);
    if error.need().is_some() { error } else { Error::new(format!("{}. {WAY_ROUND}", error.cause())) }
}

pub fn without_tables(listing: &Listing) -> Error {
    let is_buffer = |label: &&Label| {
        let is_set_up = listing.channels.iter().any(|set_up| set_up.table == Some(label.place));
        label.kind == LabelKind::Ram && (is_set_up || listing.dialect == Dialect::C)
    };
    let buffers: Vec<&Label> = listing.labels.iter().filter(is_buffer).collect();
    let error = match (listing.channels.first(), listing.hidden_labels.first()) {
        _ if !buffers.is_empty() => return filled_at_run_time(listing, &buffers),
        (Some(set_up), _) => return not_held(listing, set_up),
        (None, Some(label)) => return hidden(listing, label),
        (None, None) => Error::new(format!("holds no data, read as {} source", listing.dialect.name())),
    };
    with_missing_file(listing, error, None)
}

/// Adds to `error` why the source's own set-up of a table, if it has one, was no help.
pub fn without_target(listing: &Listing, place: Place, set_up: Option<&ChannelSetup>, error: Error) -> Error {
    if let Some(set_up) = set_up {
        let why = format!("what its code stores to $43{}1 is not a constant that is known here", set_up.channel);
        return error.with_advice(&missing_file(listing).map_or(why.clone(), |(_, file)| format!("{why}, and {file}")));
    }
    if let Cell::Unknown(fault) = &listing.runs[place.run].cells[place.offset] {
        return unknown(listing, fault);
    }
    let Some(label) = listing.labels.iter().find(|label| label.place == place) else { return error };
    let names_it = |&(line, text): &(usize, &str)| {
        let mut words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        line != label.line && !text.contains(&format!("{}[", label.name)) && words.any(|word| word == label.name)
    };
    match listing.files.lines().find(names_it) {
        Some((line, text)) => error.with_advice(&format!(
            "{} hands it on with {}, and set-up through calls or pointers is not followed",
            listing.files.place_text(line),
            quoted(text.trim())
        )),
        None => error,
    }
}
