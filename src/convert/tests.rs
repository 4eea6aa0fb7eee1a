use std::path::Path;

use crate::compile::{Compiled, Resources};
use crate::effects::EffectKind;
use crate::hardware::{Console, Detail, Machine, Target};
use crate::project::{Project, presets};
use crate::table::{Entry, Table};
use crate::testing::{compile, preset, scripts, simulate};

#[test]
fn a_script_keeps_its_picture_as_a_project_and_its_tables_can_be_edited() {
    for (name, setup) in scripts("conformance/cases") {
        let mut machine = Machine::new(&setup).unwrap();
        let wanted = [0, 1].map(|_| machine.run(&setup.frame, Detail::Picture))[1].clone();
        let saved = crate::convert::from_setup(&setup).unwrap().to_ron(Path::new(".")).unwrap();
        let project = Project::from_ron(&saved, Path::new(".")).unwrap();
        assert!(simulate(&project, 0).picture == wanted.picture, "{name}");
        let busy = setup.console.channels().filter(|&channel| {
            wanted
                .trace
                .lines
                .iter()
                .chain([&wanted.trace.init])
                .any(|cost| cost.hblank() > 0 && cost.by_channel[usize::from(channel)] > 0)
        });
        assert_eq!(
            project.tables.iter().map(|table| table.channel).collect::<Vec<_>>(),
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
    let mut project = crate::convert::from_setup(&setup).unwrap();
    project.tables[0].table.entries.push(Entry::hold(1, &[9]));
    let trace = simulate(&project, 0).trace;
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
        let compiled = compile(&project);
        let mut resources = Resources::default();
        for effect in 0..project.effects.len() {
            let converted = crate::convert::effect_to_tables(&compiled, effect, 7, &mut resources).unwrap();
            assert!(converted.effects.len() < project.effects.len());
            let pictures = [&compiled, &Compiled::new(&converted, &mut resources).unwrap()]
                .map(|compiled| compiled.simulate(7, Detail::Picture).unwrap().frame.picture);
            assert!(pictures[0] == pictures[1], "{}: {}", project.title, project.effects[effect].name);
        }
    }
}

#[test]
fn optimising_keeps_the_sends_that_a_stepping_port_depends_on() {
    let mut project = preset("palette-two-channels");
    let sizes = |project: &Project, index| {
        crate::convert::encodings(&compile(project), index, &mut Resources::default())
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
fn switching_console_crops_the_picture_and_lists_what_is_lost() {
    let mut project = preset("repeat-entries");
    project.add_effect(EffectKind::starters(Console::Snes)[0].clone());
    project.scene.art = preset("lake").scene.art;
    project.add_table(0, "Layers", Table::new(Target::port(0, 0x2C), vec![Entry::hold(1, &[1])]));
    let (gba, changes) = crate::convert::to_console(&project, Console::Gba, &mut Resources::default());
    assert_eq!(changes, ["The table Layers is removed: the GBA has no such register."]);
    let before = simulate(&project, 0).picture;
    let after = simulate(&gba, 0).picture;
    // The first stop stays on the top edge, so only the rows below the last stop are the same.
    for row in 140..160 {
        assert_eq!(after.pixels()[240 * row..][..240], before.pixels()[256 * (row + 32) + 8..][..240], "row {row}");
    }
    for (project, console) in
        presets::all().flat_map(|preset| Console::ALL.map(|console| (preset.project().unwrap(), console)))
    {
        let switched = crate::convert::to_console(&project, console, &mut Resources::default()).0;
        assert!(
            Project::from_ron(&switched.to_ron(Path::new(".")).unwrap(), Path::new(".")).is_ok(),
            "{} to {console:?}",
            project.title
        );
    }
}

#[test]
fn a_new_table_shows_at_once_for_every_register_that_has_something_to_act_on() {
    for console in Console::ALL {
        let mut resources = Resources::default();
        let mut hidden = Vec::new();
        for (target, _) in
            Target::choices(console).into_iter().filter(|(target, _)| console.screen_at(target.addresses()[0]) == 0)
        {
            let mut new = super::with_new_table(&Project::new(console), 1, target, &mut resources).unwrap();
            let mut picture = |project: &Project| {
                Compiled::new(project, &mut resources).unwrap().simulate(0, Detail::Picture).unwrap().frame.picture
            };
            let with = picture(&new.project);
            new.project.tables.clear();
            assert_eq!(with != picture(&new.project), new.is_visible);
            hidden.extend((!new.is_visible).then(|| target.name(console)));
        }
        // Sprites, ports into memory, and the second affine layer, for which there is no art.
        let wanted: &[&str] = match console {
            Console::Snes => {
                &["OBSEL", "OAMADD", "OAMDATA", "VMAIN", "VMADD", "VMDATA", "CGADD", "WMDATA", "WMADD twice"]
            }
            _ => &["BG3PA", "BG3PA to BG3Y", "BG3PB", "BG3PC", "BG3PD", "BG3X", "BG3Y"],
        };
        assert_eq!(hidden, wanted);
    }
}

#[test]
fn a_new_effect_leaves_a_game_its_colour_math_its_window_and_its_scroll() {
    use crate::effects::gradient::Output;
    use crate::effects::window::{Purpose, Windows};
    use crate::lint::Code;
    use crate::project::origin::{GameChannel, Origin};

    // The game adds its second layer to a black backdrop, masks with window 1, and scrolls the first layer by a table.
    let mut game = Project::new(Console::Snes);
    game.set_toolchain(Some(crate::project::settings::Toolchain::Uberasm));
    game.toolchain = None;
    game.scene.set(Console::Snes.known("W12SEL"), 2);
    let target = Target::port(2, 0x0D);
    game.add_table(7, "Game", crate::table::decode(&[1, 0, 0, 0], target));
    let channels = vec![GameChannel { number: 7, target, data: Vec::new() }];
    game.origin = Some(Origin { channels, ..Origin::default() });
    let is_warned = |project: &Project| {
        crate::testing::problems(project).iter().any(|problem| problem.code == Code::GameOverridden)
    };
    let [gradient, wave, _, window, ..] = EffectKind::starters(Console::Snes);
    let suited = [gradient, wave, window].map(|kind| {
        let mut project = game.clone();
        project.add_effect(kind.clone());
        assert_eq!(is_warned(&project), !matches!(kind, EffectKind::Gradient(_)));
        super::suit_game(&mut project, &mut Resources::default());
        assert!(!is_warned(&project));
        project.effects.remove(0).kind
    });
    let [EffectKind::Gradient(gradient), EffectKind::Wave(wave), EffectKind::Window(window)] = suited else { panic!() };
    assert!(matches!(gradient.output, Output::FixedColour { .. }));
    assert_eq!((wave.layer, window.purpose, window.windows), (1, Purpose::Iris, Windows::Second));
}
