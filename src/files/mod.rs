//! File input and output, and the [`Error`] that names a file, a line and a cause.
//!
//! Users' files are read and written only through this folder, so that these rules hold everywhere:
//!
//! - Every read has a size limit, so a huge file or an endless device is refused and cannot exhaust memory.
//! - A write replaces the file in one step. If it fails, the old file is intact.
//! - Text is decoded by [`text`], whatever its encoding and line ends, and a file's kind is told from its content.
//! - A project stores paths relative to its own folder, with `/` on every system. In memory they are absolute.

pub mod defaults;
mod error;
pub mod hex;
pub mod image;
pub mod library;
pub mod mask;
pub mod packed;
pub mod paths;
mod replace;
mod signature;
pub mod text;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

pub use error::{Error, Need, Result};

pub const SOURCE_EXTENSIONS: [&str; 8] = ["asm", "s", "inc", "a65", "c", "h", "cpp", "hpp"];
pub const VALUES_EXTENSIONS: [&str; 2] = ["csv", "tsv"];
pub const PICTURE_EXTENSIONS: [&str; 5] = ["png", "jpg", "jpeg", "bmp", "gif"];

/// The largest file that is read: twice the largest GBA cartridge.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// Reads a file of at most `limit` bytes, so that a device that never ends is refused too.
pub fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::new(format!("cannot be read: {cause}")).in_file(path))?;
    if bytes.len() > limit {
        return Err(Error::new(format!("is larger than the limit of {}", size_text(limit))).in_file(path));
    }
    Ok(bytes)
}

/// Reads a file that another file refers to. Only ordinary files are accepted, since a pipe could block for ever.
pub fn read_linked(path: &Path, limit: usize) -> Result<Vec<u8>> {
    if fs::metadata(path).is_ok_and(|about| !about.is_file()) {
        return Err(Error::new("is not an ordinary file").in_file(path));
    }
    read(path, limit)
}

/// Returns up to `most` leading bytes of a file, for detecting its kind. An unreadable file gives no bytes.
pub fn read_start(path: &Path, most: usize) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file() && File::open(path).and_then(|file| file.take(most as u64).read_to_end(&mut start)).is_err() {
        start.clear();
    }
    start
}

fn open(path: &Path) -> io::Result<File> {
    if path.is_dir() {
        Err(io::Error::other("it is a folder"))
    } else {
        File::open(path).map_err(replace::explain_lock)
    }
}

/// Replaces a file in one step: if anything fails, the old file is left whole.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    replace::replace(path, |file| file.write_all(bytes))
        .map_err(|cause| Error::new(format!("cannot be written: {cause}")).in_file(path))
}

/// Refuses an output path that leads to one of the input files, even through a link or another spelling.
pub fn check_not_an_input(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    let Some(real) = dunce::canonicalize(output).ok().filter(|real| real.is_file()) else { return Ok(()) };
    if inputs.iter().any(|input| dunce::canonicalize(input).is_ok_and(|input| input == real)) {
        return Err(Error::new("is read to make the output, and would be lost; choose another name").in_file(output));
    }
    Ok(())
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The extension in lower case, or an empty string.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn size_text(bytes: usize) -> String {
    match bytes {
        1 => "1 byte".to_owned(),
        0..10_000 => format!("{bytes} bytes"),
        10_000..0x10_0000 => format!("{} KiB", bytes.div_ceil(1 << 10)),
        _ => format!("{} MiB", (bytes as f64 / f64::from(1 << 20) * 10.0).ceil() / 10.0),
    }
}
