//! Converts between absolute paths and the relative paths that a project stores.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

/// Resolves `.` and `..`. With `follow_links`, `..` leaves the folder that a link leads to, as the system has it.
fn resolved(path: &Path, follow_links: bool) -> PathBuf {
    let mut clean = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        if part != Component::ParentDir {
            clean.push(part);
            continue;
        }
        if follow_links && has_link(&clean) {
            clean = dunce::canonicalize(&clean).unwrap_or(clean);
        }
        clean.pop();
    }
    clean
}

fn has_link(path: &Path) -> bool {
    path.ancestors().any(Path::is_symlink)
}

/// Resolves a path that is stored in a file in `folder`.
pub fn absolute(stored: &Path, folder: &Path) -> PathBuf {
    let joined = folder.join(stored.to_string_lossy().replace('\\', "/"));
    let real = resolved(&joined, true);
    // In some saved projects, `..` leads to the folder that holds a link, not to the parent of the link's target.
    let by_name = resolved(&joined, false);
    if !real.exists() && by_name.exists() { by_name } else { real }
}

/// The inverse of [`absolute`].
pub fn relative(path: &Path, folder: &Path) -> PathBuf {
    let path = resolved(path, true);
    let folder = resolved(folder, true);
    let mut relative = pathdiff::diff_paths(&path, &folder);
    if has_link(&folder) && !path.starts_with(&folder) {
        let real = |path: &Path| dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let real_path = real(super::folder_of(&path)).join(path.file_name().unwrap_or_default());
        relative = pathdiff::diff_paths(real_path, real(&folder));
    }
    relative.unwrap_or(path).to_string_lossy().replace(MAIN_SEPARATOR, "/").into()
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_path_goes_up_from_the_folder_that_a_link_leads_to() {
        let root = tempfile::tempdir().unwrap();
        let root = dunce::canonicalize(root.path()).unwrap();
        fs::create_dir_all(root.join("game/levels")).unwrap();
        std::os::unix::fs::symlink(root.join("game/levels"), root.join("link")).unwrap();
        for name in ["game/sky.png", "beside-the-link.png", "game/levels/own.png"] {
            fs::write(root.join(name), "").unwrap();
        }
        let link = root.join("link");
        assert_eq!(absolute(Path::new("../sky.png"), &link), root.join("game/sky.png"));
        assert_eq!(absolute(Path::new("../beside-the-link.png"), &link), root.join("beside-the-link.png"));
        let stored =
            ["game/sky.png", "beside-the-link.png", "link/own.png"].map(|name| relative(&root.join(name), &link));
        assert_eq!(stored, ["../sky.png", "../../beside-the-link.png", "own.png"].map(PathBuf::from));
    }
}
