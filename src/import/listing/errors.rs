//! Errors that explain why a source yields no table, and what the user can do about it.

use crate::files::text::{quoted, some_of};
use crate::files::{Error, Need};
use crate::import::SAVE_STATE_ADVICE;
use crate::import::source::{
    Cell, ChannelSetup, Dialect, Hidden, HiddenLabel, Included, Label, LabelKind, Listing, Place, SourceError, Unopened,
};

/// The error for a value that a table needs but that cannot be worked out from the source.
pub fn unknown_value(listing: &Listing, fault: &SourceError) -> Error {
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

/// Returns the unopened include that most likely has the missing definitions, with a description for the message.
fn missing_file(listing: &Listing) -> Option<(&Unopened, String)> {
    let sources = listing.unopened.iter().filter(|file| file.kind != Included::Binary);
    let file = sources.min_by_key(|file| (file.kind == Included::SystemHeader, file.is_missing))?;
    Some((file, format!("{} ({})", file.fault.cause, listing.files.place_text(file.fault.line))))
}

/// Adds the unopened include, if there is one, to an error as its likely cause.
fn with_missing_file(listing: &Listing, error: Error, symbol: Option<String>) -> Error {
    match missing_file(listing) {
        Some((file, text)) if file.is_missing => error.with_advice(&text).needing(Need::Folder(symbol)),
        Some((_, text)) => error.with_advice(&text),
        None => error,
    }
}

fn hidden_label(listing: &Listing, label: &HiddenLabel) -> Error {
    let name = quoted(&label.name);
    let cause = match &label.cause {
        Hidden::InMacro(outer) => format!(
            "{name} is inside the macro {}, which this source never calls; import the file that calls it, or paste the table alone",
            quoted(outer)
        ),
        Hidden::FilledByCode => filled_at_run_time_text(&name),
    };
    listing.files.error(label.line, &cause)
}

fn filled_at_run_time_text(names: &str) -> String {
    format!("code fills {names} as the game runs, and the source has no values. {SAVE_STATE_ADVICE}")
}

pub fn filled_at_run_time(listing: &Listing, labels: &[&Label]) -> Error {
    let names = some_of(labels.iter().map(|label| quoted(&label.name)), 4);
    listing.files.error(labels.first().map_or(1, |label| label.line), &filled_at_run_time_text(&names))
}

pub fn label_not_found(listing: &Listing, name: &str, cause: String) -> Error {
    match listing.hidden_labels.iter().find(|label| label.name.eq_ignore_ascii_case(name)) {
        Some(label) => hidden_label(listing, label),
        None => with_missing_file(listing, Error::new(cause), None),
    }
}

pub fn table_not_in_source(listing: &Listing, set_up: &ChannelSetup) -> Error {
    let cause = format!(
        "sets up channel {} for a table that it does not hold, so the table is in another file or is built at run time",
        set_up.channel
    );
    let error = with_missing_file(listing, Error::new(cause), None);
    if error.need().is_some() { error } else { Error::new(format!("{}. {SAVE_STATE_ADVICE}", error.cause())) }
}

pub fn no_tables(listing: &Listing) -> Error {
    let is_buffer = |label: &&Label| {
        let is_set_up = listing.channels.iter().any(|set_up| set_up.table == Some(label.place));
        label.kind == LabelKind::Ram && (is_set_up || listing.dialect == Dialect::C)
    };
    let buffers: Vec<&Label> = listing.labels.iter().filter(is_buffer).collect();
    let error = match (listing.channels.first(), listing.hidden_labels.first()) {
        _ if !buffers.is_empty() => return filled_at_run_time(listing, &buffers),
        (Some(set_up), _) => return table_not_in_source(listing, set_up),
        (None, Some(label)) => return hidden_label(listing, label),
        (None, None) => Error::new(format!("holds no data when read as {} source", listing.dialect.name())),
    };
    with_missing_file(listing, error, None)
}

/// Extends the error for a table with no known target, to explain why the source's set-up code did not supply one.
pub fn unknown_target(listing: &Listing, place: Place, set_up: Option<&ChannelSetup>, error: Error) -> Error {
    if let Some(set_up) = set_up {
        let why = format!("the value that its code stores to $43{}1 is not a known constant", set_up.channel);
        return error.with_advice(&missing_file(listing).map_or(why.clone(), |(_, file)| format!("{why}, and {file}")));
    }
    if let Cell::Unknown(fault) = &listing.runs[place.run].cells[place.offset] {
        return unknown_value(listing, fault);
    }
    let Some(label) = listing.labels.iter().find(|label| label.place == place) else { return error };
    let mentions_label = |&(line, text): &(usize, &str)| {
        let mut words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        line != label.line && !text.contains(&format!("{}[", label.name)) && words.any(|word| word == label.name)
    };
    match listing.files.lines().find(mentions_label) {
        Some((line, text)) => error.with_advice(&format!(
            "{} passes the table on with {}, and the importer does not follow calls or pointers",
            listing.files.place_text(line),
            quoted(text.trim())
        )),
        None => error,
    }
}
