//! Reads one file of a larger program through the parent file that includes it, to get the parent's macros and symbols.

use std::path::{Path, PathBuf};

use super::text::is_name_byte;
use super::{Listing, Options, SourceError, read};
use crate::files::{self, SOURCE_EXTENSIONS, text};

/// How many levels of parent to try.
const MAX_PARENT_LEVELS: usize = 3;
/// How many files in a folder to search for a parent.
const MAX_FILES_SEARCHED: usize = 500;
const MAX_PARENT_BYTES: usize = 1 << 20;

/// Interprets decoded text with `\n` line ends, through a parent file if definitions are missing. Only the tables
/// and set-ups of the text's own file are offered for import.
pub fn read_with_parents(text: &str, options: &Options) -> Result<Listing, SourceError> {
    let mut listing = read(text, options)?;
    let Some(own) = options.path.as_ref().and_then(|path| dunce::canonicalize(path).ok()) else { return Ok(listing) };
    let mut child = own.clone();
    for _ in 0..MAX_PARENT_LEVELS {
        let Some((path, text)) = listing.lacks_definitions.then(|| parent_of(&child)).flatten() else { break };
        let options = Options { path: Some(path.clone()), extension: files::extension(&path), ..options.clone() };
        // Give up if the parent cannot be read, or never actually includes the file.
        let Some(whole) = read(&text, &options).ok().and_then(|whole| narrowed(whole, &own)) else { break };
        listing = whole;
        listing.included.push(path.clone());
        child = path;
    }
    Ok(listing)
}

/// Restricts a parent's listing to the set-ups, hidden labels and video writes that belong to the file `own`.
fn narrowed(mut listing: Listing, own: &Path) -> Option<Listing> {
    listing.files.set_user_file(own)?;
    let Listing { files, routines, runs, channels, hidden_labels, .. } = &mut listing;
    let is_own_table = |table: super::Place| files.is_user_line(runs[table.run].lines[table.offset]);
    channels
        .retain(|set_up| files.is_user_line(routines[set_up.routine].line) || set_up.table.is_some_and(is_own_table));
    hidden_labels.retain(|label| files.is_user_line(label.line));
    for (index, routine) in routines.iter_mut().enumerate() {
        if !files.is_user_line(routine.line) && channels.iter().all(|set_up| set_up.routine != index) {
            routine.video_writes.clear();
        }
    }
    Some(listing)
}

/// Searches the folder of `child` and the folder above for a file that includes it. Returns that file's path and text.
fn parent_of(child: &Path) -> Option<(PathBuf, String)> {
    let name = child.file_name()?.to_str()?;
    let names_child = |line: &str| {
        let Some((before, after)) = line.split(';').next().and_then(|code| code.split_once(name)) else { return false };
        let is_whole_name = !before.bytes().last().into_iter().chain(after.bytes().next()).any(is_name_byte);
        is_whole_name && ["include", "incsrc"].iter().any(|word| before.to_ascii_lowercase().contains(word))
    };
    child.ancestors().skip(1).take(2).find_map(|folder| {
        let is_source = |path: &PathBuf| path != child && SOURCE_EXTENSIONS.contains(&files::extension(path).as_str());
        let paths = folder.read_dir().ok()?.filter_map(|entry| Some(entry.ok()?.path())).filter(is_source);
        let mut paths: Vec<PathBuf> = paths.take(MAX_FILES_SEARCHED).collect();
        paths.sort();
        paths.into_iter().find_map(|path| {
            let content = text::decode(&files::read_linked(&path, MAX_PARENT_BYTES).ok()?).ok()?.content;
            content.lines().any(names_child).then_some((path, content))
        })
    })
}
