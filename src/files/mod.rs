//! The one place where files are read and written, and the error that names them.

pub mod defaults;
mod error;
pub mod hex;
pub mod image;
pub mod library;
pub mod mask;
pub mod packed;
pub mod paths;
mod signature;
pub mod text;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

pub use error::{Error, Need, Result};

/// What source code is saved as, and lists of values.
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

/// Reads a file that another file names. A pipe could keep us waiting for ever, so only real files will do.
pub fn read_linked(path: &Path, limit: usize) -> Result<Vec<u8>> {
    if fs::metadata(path).is_ok_and(|about| !about.is_file()) {
        return Err(Error::new("is not an ordinary file").in_file(path));
    }
    read(path, limit)
}

/// The first bytes of an ordinary file, by which to tell its kind. There are none if it cannot be read.
pub fn read_start(path: &Path, most: usize) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file() && File::open(path).and_then(|file| file.take(most as u64).read_to_end(&mut start)).is_err() {
        start.clear();
    }
    start
}

fn open(path: &Path) -> io::Result<File> {
    if path.is_dir() { Err(io::Error::other("it is a folder")) } else { File::open(path) }
}

/// Replaces a file in one step: if anything fails, the old file is left whole.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, |file| file.write_all(bytes))
        .map_err(|cause| Error::new(format!("cannot be written: {cause}")).in_file(path))
}

/// Refuses an output that is one of the files that it is made from, under whatever name.
pub fn check_not_an_input(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    let Some(real) = dunce::canonicalize(output).ok().filter(|real| real.is_file()) else { return Ok(()) };
    if inputs.iter().any(|input| dunce::canonicalize(input).is_ok_and(|input| input == real)) {
        return Err(Error::new("is read to make the output, and would be lost; choose another name").in_file(output));
    }
    Ok(())
}

fn replace(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    // A link keeps pointing at the file that it names.
    let path = dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fill(&mut File::options().write(true).open(&path)?);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::other("the file is read-only"));
    }
    let create = |name: &Path| File::options().write(true).create_new(true).open(name);
    let mut draft = tempfile::Builder::new().prefix(".hdma-lab-").make_in(folder_of(&path), create)?;
    fill(draft.as_file_mut())?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The extension in lower case, or nothing.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_half_way_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("work.ron");
        write(&path, b"old").unwrap();
        let outcome = replace(&path, |file| file.write_all(b"ne").and(Err(io::ErrorKind::StorageFull.into())));
        assert_eq!(outcome.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_read_only_file_is_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("work.ron");
        write(&path, b"old").unwrap();
        let mut permissions = fs::metadata(&path).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).unwrap();
        assert!(
            write(&path, b"new")
                .unwrap_err()
                .to_string()
                .contains("work.ron: cannot be written: the file is read-only")
        );
        assert_eq!(fs::read(&path).unwrap(), b"old");
    }
}
