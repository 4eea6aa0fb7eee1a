//! Reads a file that is one part of a program through the file that includes it, which has its macros and symbols.

use std::path::{Path, PathBuf};

use super::text::is_name_byte;
use super::{Listing, Options, SourceError, read};
use crate::files::{self, SOURCE_EXTENSIONS, text};

/// How many includes up the outermost file may be.
const MOST_GENERATIONS: usize = 3;
/// How many files of a folder are looked into.
const MOST_NEIGHBOURS: usize = 500;
const MOST_PARENT_BYTES: usize = 1 << 20;

/// Reads decoded text with `\n` line ends. The listing's tables and set-ups are those of the text's own file.
pub fn read_with_parents(text: &str, options: &Options) -> Result<Listing, SourceError> {
    let mut listing = read(text, options)?;
    let Some(own) = options.path.as_ref().and_then(|path| dunce::canonicalize(path).ok()) else { return Ok(listing) };
    let mut child = own.clone();
    for _ in 0..MOST_GENERATIONS {
        let Some((path, text)) = listing.lacks_definitions.then(|| parent_of(&child)).flatten() else { break };
        let options = Options { path: Some(path.clone()), extension: files::extension(&path), ..options.clone() };
        // A parent that cannot be read, or that never comes to the file, is no help.
        let Some(whole) = read(&text, &options).ok().and_then(|whole| narrowed(whole, &own)) else { break };
        listing = whole;
        listing.included.push(path.clone());
        child = path;
    }
    Ok(listing)
}

fn narrowed(mut listing: Listing, own: &Path) -> Option<Listing> {
    listing.files.narrow_to(own)?;
    let Listing { files, routines, runs, channels, hidden_labels, .. } = &mut listing;
    let is_own_table = |table: super::Place| files.is_own(runs[table.run].lines[table.offset]);
    channels.retain(|set_up| files.is_own(routines[set_up.routine].line) || set_up.table.is_some_and(is_own_table));
    hidden_labels.retain(|label| files.is_own(label.line));
    for (index, routine) in routines.iter_mut().enumerate() {
        if !files.is_own(routine.line) && channels.iter().all(|set_up| set_up.routine != index) {
            routine.video_writes.clear();
        }
    }
    Some(listing)
}

/// The first file that includes `child`, beside it or in the folder above, with its text.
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
        let mut paths: Vec<PathBuf> = paths.take(MOST_NEIGHBOURS).collect();
        paths.sort();
        paths.into_iter().find_map(|path| {
            let content = text::decode(&files::read_linked(&path, MOST_PARENT_BYTES).ok()?).ok()?.content;
            content.lines().any(names_child).then_some((path, content))
        })
    })
}
