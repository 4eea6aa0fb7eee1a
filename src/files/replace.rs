//! Replaces a file in one step, by writing a draft beside it and renaming the draft over it.
//!
//! Windows refuses the rename while any program has the old file open. The live link's script, a virus scanner or a
//! sync client opens a file only for a moment, so the rename is retried. An emulator may hold a ROM open for as long
//! as it plays, so the retries end, with an error that says what to do.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::time::Duration;

use super::folder_of;

/// The waits between attempts at a rename. They add up to half a second, for which the window may stand still.
const PAUSES_MS: [u64; 12] = [1, 1, 2, 3, 5, 8, 15, 25, 40, 80, 120, 200];
const IN_USE: &str = "another program has it open, such as an emulator; close the file there and try again";

/// Windows's error codes.
const ACCESS_DENIED: i32 = 5;
const SHARING_VIOLATION: i32 = 32;
const LOCK_VIOLATION: i32 = 33;

pub(super) fn replace(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    // Links are resolved first, so that the link's target is replaced and the link stays a link.
    let path = dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| old.is_dir()) {
        return Err(io::Error::other("it is a folder"));
    }
    // A device or a pipe cannot be renamed over, so it is written directly.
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
    // The draft is closed first. Otherwise a reader could meet our own open handle just after the rename.
    let mut draft = draft.into_temp_path();
    retry(|| fs::rename(&draft, &path), is_rename_blocked)
        .map_err(|cause| if is_rename_blocked(&cause) { io::Error::other(IN_USE) } else { cause })?;
    draft.disable_cleanup(true);
    Ok(())
}

/// Puts plain words in place of Windows's error for a file that another program has opened for itself alone.
pub(super) fn explain_lock(cause: io::Error) -> io::Error {
    if is_locked(&cause) { io::Error::other(IN_USE) } else { cause }
}

fn is_locked(cause: &io::Error) -> bool {
    cfg!(windows) && matches!(cause.raw_os_error(), Some(SHARING_VIOLATION | LOCK_VIOLATION))
}

/// The draft has just been created in the same folder, so "access denied" here means an open file, not missing rights.
fn is_rename_blocked(cause: &io::Error) -> bool {
    is_locked(cause) || cfg!(windows) && cause.raw_os_error() == Some(ACCESS_DENIED)
}

/// Runs `step`, and runs it again after each of the pauses for as long as it fails with a passing error.
fn retry(mut step: impl FnMut() -> io::Result<()>, is_passing: impl Fn(&io::Error) -> bool) -> io::Result<()> {
    for pause in PAUSES_MS {
        match step() {
            Err(cause) if is_passing(&cause) => std::thread::sleep(Duration::from_millis(pause)),
            outcome => return outcome,
        }
    }
    step()
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::files::write;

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

    #[test]
    fn a_step_is_retried_only_while_the_file_is_in_use_and_not_for_ever() {
        let attempts_until = |success: usize, is_in_use: bool| {
            let mut attempts = 0;
            let step = || {
                attempts += 1;
                if attempts == success { Ok(()) } else { Err(io::Error::other("no")) }
            };
            (retry(step, |_| is_in_use).is_ok(), attempts)
        };
        assert_eq!(attempts_until(4, true), (true, 4));
        assert_eq!(attempts_until(4, false), (false, 1));
        assert_eq!(attempts_until(usize::MAX, true), (false, PAUSES_MS.len() + 1));
    }

    #[test]
    #[cfg(windows)]
    fn a_file_that_another_program_holds_open_is_reported_as_such() {
        use std::os::windows::fs::OpenOptionsExt;
        const SHARE_READ_AND_WRITE: u32 = 3;
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("game.sfc");
        write(&path, b"old").unwrap();
        // C's `fopen` shares a file in this way, which allows everything but a rename.
        let held = File::options().read(true).share_mode(SHARE_READ_AND_WRITE).open(&path).unwrap();
        assert!(write(&path, b"new").unwrap_err().to_string().ends_with(IN_USE));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        drop(held);
        let _locked = File::options().read(true).share_mode(0).open(&path).unwrap();
        assert!(crate::files::read(&path, 9).unwrap_err().to_string().ends_with(IN_USE));
    }
}
