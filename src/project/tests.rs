use std::path::Path;

use proptest::prelude::*;

use super::scene::Surface;
use super::settings::{ExportSettings, Format, Toolchain};
use super::{Owner, Program, Project, Resources, presets};
use crate::effects::Kind;
use crate::files::image::Image;
use crate::files::library::Source;
use crate::hardware::{Colour, Console, Detail, Machine, Target, script};
use crate::table::{Entry, Table};
use crate::testing::{compile, mutated, preset, preview, scripts, seeded};

#[test]
fn every_preset_is_listed_and_saves_as_it_is_stored() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("presets");
    assert_eq!(presets::all().count(), folder.read_dir().unwrap().count());
    for preset in presets::all() {
        let stored = crate::files::text::read(&folder.join(format!("{}.ron", preset.id))).unwrap().content;
        assert_eq!(preset.project().unwrap().to_ron(&folder).unwrap(), stored);
    }
}

#[test]
fn a_script_keeps_its_picture_as_a_project_and_its_tables_can_be_edited() {
    for (name, setup) in scripts("conformance/cases") {
        let mut machine = Machine::new(&setup).unwrap();
        let wanted = [0, 1].map(|_| machine.run(&setup.frame, Detail::Picture))[1].clone();
        let saved = Project::from_setup(&setup).unwrap().to_ron(Path::new(".")).unwrap();
        let project = Project::from_ron(&saved, Path::new(".")).unwrap();
        assert!(preview(&project, 0).picture == wanted.picture, "{name}");
        let busy = setup.console.channels().filter(|&channel| {
            wanted
                .trace
                .lines
                .iter()
                .chain([&wanted.trace.init])
                .any(|cost| cost.hblank() > 0 && cost.by_channel[usize::from(channel)] > 0)
        });
        assert_eq!(
            project.channels.iter().map(|table| table.number).collect::<Vec<_>>(),
            busy.collect::<Vec<_>>(),
            "{name}"
        );
    }
}

#[test]
fn a_lifted_table_that_outgrows_its_place_moves() {
    let setup = crate::testing::setup(
        "console snes;mem 7E2000 01 01 00 01 02 00;write 4300 00 26 00 20 7E;write 4310 00 27 03 20 7E;write 420C 03",
    );
    let mut project = Project::from_setup(&setup).unwrap();
    project.channels[0].table.entries.push(Entry::hold(1, &[9]));
    let trace = preview(&project, 0).trace;
    let sent: Vec<_> = trace
        .steps
        .iter()
        .filter(|step| step.kind == crate::hardware::StepKind::Data)
        .map(|step| (step.address, step.value))
        .collect();
    assert_eq!(sent, [(0x2126, 1), (0x2127, 2), (0x2126, 9)]);
}

#[test]
fn converting_any_effect_keeps_the_picture() {
    for project in presets::all().map(|preset| preset.project().unwrap()) {
        let (program, mut resources) = (compile(&project), Resources::default());
        for effect in 0..project.effects.len() {
            let converted = program.with_effect_as_tables(effect, 7, &mut resources).unwrap();
            assert!(converted.effects.len() < project.effects.len());
            let pictures = [&program, &Program::new(&converted, &mut resources).unwrap()]
                .map(|program| program.preview(7, Detail::Picture).unwrap().frame.picture);
            assert!(pictures[0] == pictures[1], "{}: {}", project.title, project.effects[effect].name);
        }
    }
}

#[test]
fn optimising_keeps_the_sends_that_a_stepping_port_depends_on() {
    let mut project = preset("palette-two-channels");
    let sizes = |project: &Project, index| {
        compile(project)
            .encodings(index, &mut Resources::default())
            .unwrap()
            .iter()
            .map(|encoding| encoding.bytes)
            .collect::<Vec<_>>()
    };
    // The address is the same on all nine lines, and must still be sent on each.
    assert_eq!(sizes(&project, 0), [19, 19]);
    project.add_table(1, "Wasteful", Table::new(Target::port(0, 0x2C), vec![Entry::hold(1, &[7]); 100]));
    assert_eq!(sizes(&project, 0), [201, 3, 5]);
}

#[test]
fn effects_keep_off_reserved_channels_and_say_who_needs_what_when_they_run_out() {
    let mut project = Project { toolchain: Some(Toolchain::Uberasm), ..preset("underwater") };
    assert_eq!(compile(&project).slots.iter().map(|slot| slot.channel).collect::<Vec<_>>(), [3, 4, 5]);
    project.add_effect(Kind::starters(Console::Snes)[4].clone());
    let fault = Program::new(&project, &mut Resources::default()).unwrap_err();
    assert_eq!(fault.owner, Owner::Effect(3));
    assert!(
        fault.message.starts_with(
            "the effects need 7 channels and have 4: Depth needs 1, Sway needs 1, Swell needs 1, Mode 7 floor needs 4;"
        ),
        "{fault:?}"
    );
}

#[test]
fn the_budget_finds_the_worst_frame_and_counts_what_an_export_holds() {
    let project = preset("iris");
    let budget = compile(&project).budget(|| false).unwrap().unwrap();
    let peaks: Vec<u32> =
        (0..project.loop_length).step_by(8).map(|frame| preview(&project, frame).trace.peak().1).collect();
    assert!(peaks.iter().all(|&peak| peak <= budget.worst_cycles));
    assert_eq!(preview(&project, budget.worst_frame).trace.peak(), (budget.worst_line, budget.worst_cycles));
    let binary =
        crate::export::export(&project, Format::Bin, &ExportSettings::default(), &mut Resources::default()).unwrap();
    assert_eq!(budget.rom_bytes, binary.bytes.len() + 3 * 96);
    assert_eq!(compile(&project).budget(|| true), Ok(None));
}

#[test]
fn switching_console_crops_the_picture_and_lists_what_is_lost() {
    let mut project = preset("repeat-entries");
    project.add_effect(Kind::starters(Console::Snes)[0].clone());
    project.scene.art = preset("lake").scene.art;
    project.add_table(0, "Layers", Table::new(Target::port(0, 0x2C), vec![Entry::hold(1, &[1])]));
    let (gba, changes) = project.switched(Console::Gba, &mut Resources::default());
    assert_eq!(changes, ["The table Layers is removed: the GBA has no such register."]);
    let (before, after) = (preview(&project, 0).picture, preview(&gba, 0).picture);
    // The first stop stays on the top edge, so only the rows below the last stop are the same.
    (140..160).for_each(|row| {
        assert_eq!(after.pixels()[240 * row..][..240], before.pixels()[256 * (row + 32) + 8..][..240], "row {row}")
    });
    for (project, console) in
        presets::all().flat_map(|preset| Console::ALL.map(|console| (preset.project().unwrap(), console)))
    {
        let switched = project.switched(console, &mut Resources::default()).0;
        assert!(
            Project::from_ron(&switched.to_ron(Path::new(".")).unwrap(), Path::new(".")).is_ok(),
            "{} to {console:?}",
            project.title
        );
    }
}

fn with_picture(
    console: Console,
    surface: Surface,
    folder: &Path,
    pixel: impl Fn(usize, usize) -> [u8; 3],
) -> (Project, Image) {
    let pixels =
        (0..256 * 224).map(|index| pixel(index % 256, index / 256)).map(|[red, green, blue]| [red, green, blue, 255]);
    let (image, path) = (Image { width: 256, height: 224, pixels: pixels.collect() }, folder.join("art.png"));
    std::fs::write(&path, image.to_png().unwrap()).unwrap();
    let mut project = Project { scene: super::scene::Scene::plain(console), ..Project::blank(console) };
    project.scene.set_art(0, surface, vec![Source::File(path)]);
    project.scene.show_from_corner(console, 0, 0);
    (project, image)
}

/// The mean difference from `image`, in five-bit levels.
fn error_of(project: &Project, image: &Image) -> f32 {
    let (picture, (width, height)) = (preview(project, 0).picture, project.console.screen_size());
    let error = |index: usize| {
        (0..3)
            .map(|part| {
                f32::from(
                    Colour(picture.pixels()[index]).components()[part]
                        .abs_diff(image.pixel(index % width, index / width)[part] >> 3),
                )
            })
            .sum::<f32>()
    };
    (0..width * height).map(error).sum::<f32>() / (3 * width * height) as f32
}

#[test]
fn art_that_fits_comes_out_exactly_and_survives_a_move() {
    let folder = tempfile::tempdir().unwrap();
    let (first, second) = (folder.path().join("first"), folder.path().join("second"));
    for console in Console::ALL {
        std::fs::create_dir(&first).unwrap();
        let (project, image) =
            with_picture(console, Surface::Layer(0), &first, |x, y| [(x * y % 13 * 16) as u8, (y / 56 * 64) as u8, 8]);
        project.save(&first.join("scene.ron")).unwrap();
        std::fs::rename(&first, &second).unwrap();
        let moved = super::SceneFile::open(second.join("scene.ron")).unwrap().project().unwrap();
        assert_eq!(
            (error_of(&moved, &image), &compile(&moved).art_reports[0].losses),
            (0.0, &Vec::new()),
            "{console:?}"
        );
        std::fs::remove_dir_all(&second).unwrap();
    }
}

#[test]
fn art_that_does_not_fit_is_reduced_and_reported() {
    let folder = tempfile::tempdir().unwrap();
    let smooth = |x: usize, y: usize| [x as u8, y as u8, ((x + y) / 2) as u8];
    let (layer, image) = with_picture(Console::Snes, Surface::Layer(0), folder.path(), smooth);
    assert!(compile(&layer).art_reports[0].losses[0].contains("colours were reduced to fit 8 palettes of 15"));
    assert!(error_of(&layer, &image) < 1.0);
    let (mut plane, image) = with_picture(Console::Snes, Surface::Plane, folder.path(), smooth);
    [("BGMODE", 7), ("M7A", 256), ("M7D", 256)]
        .into_iter()
        .for_each(|(name, value)| plane.scene.set(Console::Snes.known(name), value));
    assert!(compile(&plane).art_reports[0].losses[0].contains("different tiles were reduced to 256"));
    assert!(error_of(&plane, &image) < 1.0);
}

fn exercise(project: &Project, resources: &mut Resources) {
    let Ok(program) = Program::new(project, resources) else { return };
    if let Ok(preview) = program.preview(1, Detail::Everything) {
        let mut problems = crate::lint::Problems::default();
        problems.check_frame(&preview.frame.trace);
        problems.0.iter().for_each(|problem| _ = crate::lint::mend(problem, &program));
    }
    let settings = ExportSettings { frame: Some(1), ..ExportSettings::default() };
    for &format in Format::all_for(project.console).iter().filter(|&&format| format != Format::Rom) {
        let _ = crate::export::export(project, format, &settings, resources);
    }
}

/// Without art, which only takes time.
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

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_project_is_refused_or_works(text in mutated(preset_texts())) {
        if let Ok(project) = Project::from_ron(&text, Path::new(".")) {
            exercise(&project, &mut Resources::default());
            let saved = project.to_ron(Path::new(".")).unwrap();
            prop_assert_eq!(Project::from_ron(&saved, Path::new(".")), Ok(project));
        }
    }

    #[test]
    fn a_damaged_script_is_refused_or_works(text in mutated(scripts("lints").iter().map(|(_, setup)| script::format(setup)).collect())) {
        if let Ok(setup) = script::parse(&text, Path::new(".")) {
            Project::from_setup(&setup).iter().for_each(|project| exercise(project, &mut Resources::default()));
            prop_assert_eq!(script::parse(&script::format(&setup), Path::new(".")).map(|again| again.writes), Ok(setup.writes));
        }
    }
}

#[test]
fn a_loop_of_many_banks_stays_in_rom_and_shows_every_frame() {
    let mut project = preset("star-wipe");
    project.loop_length = 400;
    project.add_effect(Kind::Formula(crate::effects::formula::Formula {
        expression: "line * frame / 7".to_owned().into(),
        ..crate::effects::formula::Formula::starter(Console::Snes)
    }));
    let program = compile(&project);
    let (setup, frames) = program.link_loop(0..400).unwrap();
    let tables = || setup.memory.iter().filter(|block| block.space == crate::hardware::Space::Bus);
    assert!(tables().any(|block| block.address > 0x84_0000));
    assert!(tables().all(|block| block.address & 0x8000 != 0));
    let mut machine = Machine::new(&setup).unwrap();
    for frame in (0..400).step_by(37) {
        assert!(machine.run(&frames[frame], Detail::Picture).picture == preview(&project, frame as u32).picture);
    }
}
