//! Each folder uses only those before it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::in_crate;

#[rustfmt::skip]
const ORDER: [&str; 25] = [
    "files", "diagnostics", "keyframes", "part_id", "hardware", "asm", "table", "effects", "art", "project", "game",
    "compile", "lint", "convert", "import", "export", "scene_file", "cli", "ui/editor", "ui/theme", "ui/widgets",
    "ui/views", "ui/dialogs", "ui/app", "lib",
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let kept =
        paths.filter(|path| !["tests", "testing", "main"].map(Some).contains(&path.file_stem().unwrap().to_str()));
    kept.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// Where a module, as a path from the crate's root, stands in the order.
fn rank(module: &[&str]) -> usize {
    let path = module.join("/").replace("SceneFile", "scene_file") + "/";
    ORDER.iter().position(|folder| path.starts_with(&format!("{folder}/"))).unwrap_or(ORDER.len() - 1)
}

/// Every path that starts with `crate` or `super`, from the crate's root. `module` is the one that holds `code`.
fn used_paths<'a>(code: &'a str, module: &[&'a str]) -> Vec<Vec<&'a str>> {
    let mut paths = Vec::new();
    for (start, word) in code.match_indices("crate::").chain(code.match_indices("super::")) {
        let rest = &code[start + word.len()..];
        let end = rest.find(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter)).unwrap();
        let mut path = if word == "super::" { module[..module.len() - 1].to_vec() } else { Vec::new() };
        path.extend(rest[..end].split("::").filter(|name| !name.is_empty()));
        match rest[end..].strip_prefix('{').filter(|_| end == 0 || rest[..end].ends_with("::")) {
            Some(list) => {
                let names = list[..list.find('}').unwrap()].split(',').map(str::trim).filter(|name| !name.is_empty());
                paths.extend(names.map(|name| path.iter().copied().chain(name.split("::")).collect()));
            }
            None => paths.push(path),
        }
    }
    paths
}

#[test]
fn each_folder_uses_only_those_before_it_and_only_the_front_ends_know_their_crates() {
    let root = PathBuf::from(in_crate("src"));
    let mut crossings = 0;
    for file in sources(&root).into_iter().filter(|file| file.extension().unwrap() == "rs") {
        let name = file.strip_prefix(&root).unwrap().with_extension("");
        let module: Vec<&str> = name.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        assert!(
            rank(&module) + 1 < ORDER.len() || matches!(module[..], ["lib" | "ui"]),
            "{name:?} has no place in the order"
        );
        let text = fs::read_to_string(&file).unwrap().replace('\r', "");
        let code = text.split("mod tests {").next().unwrap();
        for path in used_paths(code, &module) {
            assert!(rank(&path) <= rank(&module), "{name:?} uses {}", path.join("::"));
            crossings += usize::from(rank(&path) < rank(&module));
        }
        // Methods on a type from another folder would be a dependency that no import shows.
        for (word, home) in [
            ("clap::", "cli"),
            ("egui::", "ui"),
            ("rfd::", "ui/app"),
            ("impl Project {", "project"),
            ("impl Compiled {", "compile"),
            ("impl Editor {", "ui/editor"),
        ] {
            assert!(name.starts_with(home) || !code.contains(word), "{name:?} has `{word}`");
        }
    }
    assert!(crossings > 500, "only {crossings} uses were found");
}
