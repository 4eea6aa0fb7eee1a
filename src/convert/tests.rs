//! Tests of the conversions, most of which compare simulated pictures before and after.

use std::path::Path;

use strum::IntoEnumIterator;

use crate::compile::{Compiled, Resources};
use crate::effects::EffectKind;
use crate::hardware::{Console, Detail, Machine, Mixing, Probe, Target};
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
        presets::all().flat_map(|preset| Console::iter().map(|console| (preset.project().unwrap(), console)))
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
    for console in Console::iter() {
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
    game.scene.set(Console::Snes.known_register("W12SEL"), 2);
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

#[test]
fn adding_any_effect_or_table_and_then_removing_or_disabling_it_gives_back_the_picture() {
    let resources = &mut Resources::default();
    let scenes = Console::iter().flat_map(|console| {
        let toolchains = crate::project::settings::Toolchain::all_for(console).iter().copied().map(Some);
        [None].into_iter().chain(toolchains).map(move |toolchain| {
            let mut project = Project::new(console);
            project.set_toolchain(toolchain);
            project
        })
    });
    for project in scenes {
        let mut additions: Vec<_> = (project.starters().into_iter())
            .map(|kind| {
                let mut changed = project.clone();
                (changed.add_effect(kind), changed)
            })
            .collect();
        for (target, _) in Target::choices(project.console).into_iter().filter(|_| project.toolchain.is_none()) {
            let new = super::with_new_table(&project, project.free_channels(0)[0], target, resources).unwrap();
            additions.push((new.part, new.project));
        }
        let mut draw = |project: &Project| {
            Compiled::new(project, resources).unwrap().simulate(0, Detail::Picture).unwrap().frame.picture
        };
        let wanted = draw(&project);
        for (part, mut changed) in additions {
            let name = format!("{} on {:?}, {:?}", changed.name_of(part), project.console, project.toolchain);
            *changed.enabled_mut(part).unwrap() = false;
            assert!(draw(&changed) == wanted, "turning off {name}");
            changed.remove(part);
            assert!(draw(&changed) == wanted, "removing {name}");
        }
    }
}

#[test]
fn removing_the_tables_that_an_effect_was_converted_to_gives_back_the_picture() {
    for project in Console::iter().map(Project::new) {
        for kind in project.starters() {
            let mut with_effect = project.clone();
            with_effect.add_effect(kind);
            let mut converted =
                super::effect_to_tables(&compile(&with_effect), 0, 0, &mut Resources::default()).unwrap();
            while !converted.tables.is_empty() {
                converted.remove(crate::project::Part::Table(0));
            }
            assert!(
                simulate(&converted, 0).picture == simulate(&project, 0).picture,
                "{}",
                with_effect.effects[0].name
            );
        }
    }
}

#[test]
fn turning_off_a_preset_s_floor_leaves_the_scene_that_it_would_have_without_a_plane() {
    for id in ["mode7-floor", "gba-floor", "nds-floor"] {
        let mut project = preset(id);
        project.effects.iter_mut().for_each(|effect| effect.enabled = false);
        let with_plane = simulate(&project, 0).picture;
        project.scene.set_art(0, crate::art::Surface::Plane, Vec::new());
        assert!(with_plane == simulate(&project, 0).picture, "{id}");
    }
}

/// The picture is tested against emulators, so it serves as the reference for each pixel's reported source.
#[test]
fn the_palette_entry_given_for_each_unmixed_pixel_holds_its_colour() {
    let folders = ["conformance/cases"]
        .into_iter()
        .flat_map(scripts)
        .map(|(name, setup)| (name, super::from_setup(&setup).unwrap()));
    let mut checked = 0;
    for (name, project) in presets::all().map(|preset| (preset.id.to_owned(), preset.project().unwrap())).chain(folders)
    {
        let (compiled, console) = (compile(&project), project.console);
        let machine = compiled.machine().unwrap().explaining(0..1000);
        let frame = compiled.simulate_on(machine, 0, Detail::Everything).unwrap().frame;
        let (rows, width) = (frame.trace.rows.len(), frame.picture.width());
        for (&row, sources) in &frame.sources {
            let (screen, state) = (row / rows, &frame.trace.rows[row % rows]);
            let (brightness, [_, full]) = console.brightness(screen);
            if console != Console::Gba
                && brightness.fields[0].get(state.value(console, Probe::Register(brightness))) != i64::from(full)
            {
                continue;
            }
            for (x, source) in
                sources.iter().enumerate().filter(|(_, source)| source.mixing == Mixing::None && !source.is_clipped)
            {
                let Some(entry) = source.front.entry else { continue };
                let pixel = frame.picture.pixels()[row * width + (x + 1) * (width / sources.len()) - 1];
                assert_eq!(
                    state.palette[usize::from(entry + console.backdrop(screen))] & 0x7FFF,
                    pixel,
                    "{name}: {x}, {row}"
                );
                checked += 1;
            }
        }
    }
    assert!(checked > 1_000_000, "{checked}");
}

#[test]
fn a_sky_on_a_game_takes_an_entry_of_the_sky_and_not_the_water_s_of_the_same_colour() {
    // BG1 covers the screen. Its top 96 rows use entry 17, and the rest entry 2, which has the same colour.
    let (solid, second) = ("FF 00 ".repeat(8), "00 FF ".repeat(8));
    let (sky, water) = ("01 04 ".repeat(32 * 12), "02 00 ".repeat(32 * 20));
    let script = format!(
        "console snes;write 2100 0F;write 2105 01;write 2107 04;write 212C 01;cgram 0004 00 7C;cgram 0022 00 7C;\
         vram 0020 {solid};vram 0040 {second};vram 0800 {sky}{water}"
    );
    let mut game = super::from_setup(&crate::testing::setup(&script)).unwrap();
    game.origin = Some(Default::default());
    game.add_effect(EffectKind::starters(Console::Snes)[0].clone());
    super::suit_game(&mut game, &mut Resources::default());
    let output = crate::effects::gradient::Output::Palette(17);
    assert!(matches!(&game.effects[0].kind, EffectKind::Gradient(gradient) if gradient.output == output));
}
