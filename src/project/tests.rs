//! Tests of loading and saving projects, including damaged ones.

use std::path::Path;

use super::{Part, Project, presets};
use crate::compile::{Compiled, Resources};
use crate::hardware::{Detail, script};
use crate::project::settings::{ExportSettings, Format};
use crate::testing::{check_damaged, mutated, scripts};

#[test]
fn every_preset_is_listed_and_saves_as_it_is_stored() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("presets");
    assert_eq!(presets::all().count(), folder.read_dir().unwrap().count());
    for preset in presets::all() {
        let stored = crate::files::text::read(&folder.join(format!("{}.ron", preset.id))).unwrap().content;
        assert_eq!(preset.project().unwrap().to_ron(&folder).unwrap(), stored);
    }
}

/// Compiles, lints and exports a project, to find panics. Returns whether it compiles.
fn exercise(project: &Project, resources: &mut Resources) -> bool {
    let Ok(compiled) = Compiled::new(project, resources) else { return false };
    if let Ok(preview) = compiled.simulate(1, Detail::Everything) {
        let mut problems = crate::lint::Problems::default();
        problems.check_frame(&preview.frame.trace, 0, &|_| None);
        for problem in problems.0.iter() {
            crate::convert::fix(problem, &compiled);
        }
    }
    let settings = ExportSettings { frame: Some(1), ..ExportSettings::default() };
    for &format in Format::all_for(project.console).iter().filter(|&&format| format != Format::Rom) {
        let _ = crate::export::export(project, format, &settings, resources);
    }
    true
}

/// Returns the presets and the version 1 sample as RON. Their art is removed, since it only slows the tests down.
fn preset_texts() -> Vec<String> {
    let bare = |mut project: Project| {
        project.scene.art.clear();
        project.to_ron(Path::new(".")).unwrap()
    };
    let sample =
        Project::from_ron(include_str!("../../tests/data/formats/version-1.ron"), Path::new("tests/data/formats"))
            .unwrap();
    presets::all().map(|preset| bare(preset.project().unwrap())).chain(vec![bare(sample); 10]).collect()
}

#[test]
fn a_damaged_project_is_refused_or_works() {
    check_damaged(400, mutated(preset_texts()), |text| {
        let Ok(project) = Project::from_ron(&text, Path::new(".")) else { return false };
        assert_eq!(Project::from_ron(&project.to_ron(Path::new(".")).unwrap(), Path::new(".")).as_ref(), Ok(&project));
        exercise(&project, &mut Resources::default())
    });
}

#[test]
fn a_damaged_script_is_refused_or_works() {
    let texts = scripts("lints").iter().map(|(_, setup)| script::format(setup)).collect();
    check_damaged(400, mutated(texts), |text| {
        let Ok(setup) = script::parse(&text, Path::new(".")) else { return false };
        assert_eq!(script::parse(&script::format(&setup), Path::new(".")).unwrap().writes, setup.writes);
        crate::convert::from_setup(&setup).is_ok_and(|project| exercise(&project, &mut Resources::default()))
    });
}

#[test]
fn an_array_of_any_length_that_version_1_saved_opens_whole() {
    let project = crate::testing::faulty("version-1-long-array");
    assert_eq!(project.tables[0].table.encode(0, &[]).unwrap().bytes, [8, 0].repeat(1288));
    assert_eq!(Project::from_ron(&project.to_checked_ron(Path::new(".")).unwrap(), Path::new(".")), Ok(project));
}

#[test]
fn what_could_not_be_opened_is_not_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("work.ron");
    let mut project = crate::testing::preset("text-box");
    project.tables[0].table.entries[0].lines = 2000.0.into();
    assert!(project.save(&path).unwrap_err().to_string().ends_with("again: an entry covers 0 to 1024 lines"));
    assert!(!path.exists());
}

#[test]
fn a_part_is_followed_through_a_move_an_edit_and_the_loss_of_its_twin() {
    let mut before = Project::new(crate::hardware::Console::Snes);
    for _ in 0..3 {
        before.add_effect(crate::testing::preset("sunset").effects[0].kind.clone());
    }
    let first = before.effects[0].clone();
    for effect in &mut before.effects {
        (effect.name, effect.colour) = (first.name.clone(), first.colour);
    }
    let mut after = before.clone();
    after.effects.remove(0);
    after.effects.swap(0, 1);
    after.effects[0].name = "Renamed".to_owned();
    let places = [0, 1, 2].map(|index| after.follow(&before, Part::Effect(index)));
    assert_eq!(places, [None, Some(Part::Effect(1)), Some(Part::Effect(0))]);
}
