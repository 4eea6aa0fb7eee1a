//! Tests of the effects, which run each effect's tables on the simulated console and check the result.

use proptest::prelude::*;
use strum::IntoEnumIterator;

use super::formula::Formula;
use super::gradient::{BACKDROP, Blend, ColourSpace, Gradient, Output, Stop};
use super::parallax::{Band, Parallax};
use super::perspective::Perspective;
use super::wave::{Direction, Shape, Wave};
use super::window::{self, Purpose, Window, Windows};
use super::{EffectKind, Storage};
use crate::compile::{Compiled, Resources};
use crate::files::image::Image;
use crate::hardware::{Colour, Console, Detail, Probe};
use crate::project::{Part, Project, presets};
use crate::testing::{check_damaged, compile, mutated, seeded, simulate};

fn project_with(console: Console, kinds: impl IntoIterator<Item = EffectKind>) -> Project {
    let mut project = Project::new(console);
    for kind in kinds {
        project.add_effect(kind);
    }
    project
}

/// A register's value on every row.
fn values(project: &Project, frame: u32, name: &str) -> Vec<i16> {
    let probe = Probe::named(project.console, name).unwrap();
    simulate(project, frame).trace.rows.iter().map(|row| row.value(project.console, probe) as i16).collect()
}

fn gradient(from: [u8; 3], to: [u8; 3]) -> Gradient {
    Gradient { stops: vec![Stop::new(0.0, from), Stop::new(200.0, to)], space: ColourSpace::Rgb, ..Gradient::default() }
}

#[test]
fn every_kind_changes_the_picture_on_every_console_without_a_warning() {
    for console in Console::iter() {
        for mut kind in EffectKind::starters(console) {
            if let EffectKind::Freehand(curve) = &mut kind {
                curve.draw((0, 0.0), (150, 20.0), 160);
            }
            let name = kind.describe(console).0;
            let frame = simulate(&project_with(console, [kind]), 9);
            assert_ne!(frame.picture, simulate(&Project::new(console), 0).picture, "{name} on {console:?}");
            let mut problems = crate::lint::Problems::default();
            problems.check_frame(&frame.trace, 0, &|_| None);
            assert!(
                problems.0.iter().all(|problem| problem.severity == crate::lint::Severity::Info),
                "{name} on {console:?}: {problems:?}"
            );
        }
    }
}

#[test]
fn each_colour_space_has_its_own_middle() {
    let middle = |space, from, to| Gradient { space, ..gradient(from, to) }.ideal(0, 224)[100];
    // Half the light is sRGB 188, and OKLab's lightness of 0.5 is an eighth of the light: sRGB 99.
    assert_eq!(
        [ColourSpace::Rgb, ColourSpace::LinearLight, ColourSpace::Oklab]
            .map(|space| middle(space, [0; 3], [255; 3])[0]),
        [128, 188, 99]
    );
    assert_eq!(middle(ColourSpace::Hsv, [255, 0, 0], [0, 255, 0]), [255, 255, 0]);
}

#[test]
fn the_fixed_colour_takes_as_few_channels_as_give_the_same_picture() {
    let output = Output::FixedColour { blend: Blend::Add, layers: BACKDROP };
    for (from, to, unit_bytes) in
        [([0; 3], [255; 3], &[1][..]), ([0, 64, 255], [255, 128, 0], &[2, 1]), ([0, 0, 255], [255, 255, 0], &[2])]
    {
        let [fewest, three] = [false, true].map(|split| {
            project_with(Console::Snes, [EffectKind::Gradient(Gradient { output, split, ..gradient(from, to) })])
        });
        assert_eq!(
            compile(&fewest).channels.iter().map(|channel| channel.target.unit_bytes()).collect::<Vec<_>>(),
            unit_bytes
        );
        assert_eq!(compile(&three).channels.len(), 3);
        let wanted: Vec<i16> = gradient(from, to).colours(0, 224).iter().map(|colour| colour.0 as i16).collect();
        assert_eq!([values(&fewest, 0, "FIXED_COLOUR"), values(&three, 0, "FIXED_COLOUR")], [wanted.clone(), wanted]);
    }
}

#[test]
fn a_palette_gradient_on_two_channels_touches_no_other_entry() {
    let [one, two] = [false, true].map(|split| {
        simulate(
            &project_with(
                Console::Snes,
                [EffectKind::Gradient(Gradient { split, dither: true, ..gradient([0, 0, 90], [60, 20, 0]) })],
            ),
            0,
        )
    });
    assert_eq!(one.picture, two.picture);
    assert_eq!(one.trace.rows[223].palette, two.trace.rows[223].palette);
}

#[test]
fn stops_taken_from_an_image_find_its_corner() {
    let pixels = (0..224_u8).map(|row| [2 * row.min(100), 0, 0, 255]).collect();
    let mut taken = gradient([0; 3], [0; 3]);
    taken.take_stops_from(&Image { width: 1, height: 224, pixels }, 224);
    // 200 is level 25, as it is in a layer's art.
    let red = Colour::from_components([25, 0, 0]).rgb();
    assert_eq!(taken.stops, [Stop::new(0.0, [0; 3]), Stop::new(100.0, red), Stop::new(223.0, red)]);
}

fn short_wave(shape: Shape, direction: Direction) -> Wave {
    Wave { shape, direction, amplitude: 4.0.into(), wavelength: 8.0.into(), speed: 1.0.into(), ..Wave::default() }
}

#[test]
fn waves_have_their_shapes_and_travel() {
    let start = |shape, direction, frame| {
        values(&project_with(Console::Snes, [EffectKind::Wave(short_wave(shape, direction))]), frame, "BG1HOFS")[..8]
            .to_vec()
    };
    assert_eq!(start(Shape::Sine, Direction::Horizontal, 0), [0, 3, 4, 3, 0, -3, -4, -3]);
    assert_eq!(start(Shape::Triangle, Direction::Horizontal, 1), [2, 4, 2, 0, -2, -4, -2, 0]);
    assert_eq!(start(Shape::Saw, Direction::Horizontal, 0), [0, 1, 2, 3, -4, -3, -2, -1]);
    assert_eq!(start(Shape::Square, Direction::Interleaved, 1), [4, -4, 4, 4, -4, 4, -4, -4]);
}

#[test]
fn a_travelling_wave_is_one_block_and_a_pointer_table_for_each_position() {
    let all = compile(&project_with(Console::Snes, [EffectKind::Wave(short_wave(Shape::Sine, Direction::Horizontal))]))
        .collect(0..64)
        .unwrap();
    // The data is one period longer than the screen. Then come eight tables of two entries, and a pointer for each
    // frame.
    assert_eq!(all.rom_bytes(), 2 * (8 + 224) + 8 * 7 + 64 * 3);
}

#[test]
fn a_wave_rides_on_a_parallax_in_one_channel() {
    let floor = Band { floor_speed: Some(5.0.into()), ..Band::new(221.0, 1.0) };
    let parallax = Parallax {
        bands: vec![Band::new(0.0, 2.0), Band { shear: 0.5.into(), ..Band::new(100.0, 0.0) }, floor],
        ..Parallax::default()
    };
    let project = project_with(
        Console::Snes,
        [
            EffectKind::Parallax(parallax),
            EffectKind::Wave(Wave { bottom: 8.0.into(), ..short_wave(Shape::Square, Direction::Horizontal) }),
        ],
    );
    let scroll = values(&project, 8, "BG1HOFS");
    assert_eq!([0, 4, 8, 100, 110, 221, 222, 223].map(|row| scroll[row]), [20, 12, 16, 0, 5, 8, 24, 40]);
    assert_eq!(compile(&project).channels.len(), 1);
}

#[test]
fn an_iris_shows_exactly_its_shape_on_every_console() {
    for console in Console::iter() {
        let ring = Window {
            shape: window::Shape::Circle,
            purpose: Purpose::Iris,
            windows: Windows::Both,
            hole: 0.5.into(),
            ..Window::starter(console)
        };
        let picture = simulate(&project_with(console, [EffectKind::Window(ring)]), 0).picture;
        let (width, height) = console.screen_size();
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let distance = (x as f32 + 0.5 - width as f32 / 2.0).hypot(y as f32 + 0.5 - height as f32 / 2.0);
            assert_eq!(
                picture.pixels()[y * width + x] != 0,
                (28.0..56.0).contains(&distance),
                "{console:?} at {x}, {y}"
            );
        }
    }
}

#[test]
fn the_floor_is_where_the_camera_looks() {
    // With a 90 degree view from a height of 64, the last row's centre is 64 * 128 / (223 - 100 + 5) pixels east.
    let floor =
        Perspective { horizon: 100.0.into(), field_of_view: 90.0.into(), angle: 90.0.into(), ..Perspective::default() };
    let project = project_with(Console::Snes, [EffectKind::Perspective(floor)]);
    let [a, b, c, d, x, y, vofs] =
        ["M7A", "M7B", "M7C", "M7D", "M7X", "M7Y", "BG1VOFS"].map(|name| i32::from(values(&project, 0, name)[223]));
    assert_eq!([a, c, d], [0, 128, 0]);
    assert_eq!([x + (b * (224 + vofs - y) + 128) / 256, y], [512 + 64, 512]);
}

fn formula(text: &str) -> Project {
    Project {
        loop_length: 4,
        ..project_with(
            Console::Snes,
            [EffectKind::Formula(Formula { expression: text.to_owned().into(), ..Formula::starter(Console::Snes) })],
        )
    }
}

#[test]
fn formulas_follow_the_usual_rules() {
    for (text, wanted) in [
        ("1 + 2 * line", 21),
        ("LINE - 4 - 3", 3),
        ("line / 5 * 2", 4),
        ("-7 % 4", 1),
        ("max(line, 2) + min(frame, t * 8)", 13),
        ("(line > 9) * height", 224),
        ("8 * sin(pi / 2)", 8),
        ("-line^2", -100),
        ("20 - 2^2", 16),
    ] {
        assert_eq!(values(&formula(text), 3, "BG1HOFS")[10], wanted, "{text}");
    }
}

#[test]
fn a_bad_formula_says_what_is_wrong() {
    for (text, cause) in [
        ("lines", "`lines` is not known"),
        ("sin(line", "never closed"),
        ("1 +", "ends, but a value is expected"),
        ("", "ends, but a value is expected"),
        ("1 / line", "no value on line 0"),
    ] {
        let fault = Compiled::new(&formula(text), &mut Resources::default()).unwrap_err();
        assert!(fault.message.contains(cause), "{text}: {fault:?}");
    }
}

proptest! {
#![proptest_config(seeded(100))]

#[test]
fn both_kinds_of_table_give_the_same_wave(wavelength in 2..70_u8, top in 0..100_u8, fade in 0..40_u8, speed in -9..9_i8, interleaved: bool, frame in 0..64_u32) {
    let direction = if interleaved { Direction::Interleaved } else { Direction::Horizontal };
    let [wavelength, top, fade_in] = [wavelength, top, fade].map(|number| f32::from(number).into());
    let wave = Wave { wavelength, top, fade_in, speed: (f32::from(speed) / 4.0).into(), ..short_wave(Shape::Sine, direction) };
    let mut project = Project { loop_length: 64, scene: Default::default(), ..project_with(Console::Snes, [EffectKind::Wave(wave)]) };
    let [direct, indirect] = [Storage::Direct, Storage::Indirect].map(|storage| {
        project.effects[0].storage = storage;
        values(&project, frame, "BG1HOFS")
    });
    prop_assert_eq!(direct, indirect);
}

}

#[test]
fn any_formula_compiles_or_is_refused() {
    let texts = ["min(line, 3) * -sin(t * tau) ^ 2", "max(1, abs(frame % 3)) < 2 + line"];
    check_damaged(200, mutated(texts.map(String::from).into()), |text| {
        let outcome =
            Compiled::new(&Project { scene: Default::default(), ..formula(&text) }, &mut Resources::default());
        outcome.inspect_err(|fault| assert_eq!(fault.part, Part::Effect(0))).is_ok()
    });
}

fn neutral_effects(console: Console, layer: usize) -> [EffectKind; 4] {
    let flat = |direction| Wave { layer, direction, amplitude: 0.0.into(), ..Wave::starter(console) };
    let mut zero = Formula { expression: "0".to_owned().into(), ..Formula::starter(console) };
    zero.destination.register = console.scroll_register(0, layer, true).name.clone();
    [
        EffectKind::Wave(flat(Direction::Horizontal)),
        EffectKind::Wave(Wave { speed: 0.0.into(), ..flat(Direction::Vertical) }),
        EffectKind::Parallax(Parallax { layer, bands: vec![Band::new(0.0, 0.0)], ..Parallax::default() }),
        EffectKind::Formula(zero),
    ]
}

#[test]
fn a_neutral_effect_changes_no_pixel_of_any_preset() {
    for preset in presets::all() {
        let plain = preset.project().unwrap();
        let mut resources = Resources::default();
        let frame = plain.loop_length / 3;
        let mut picture = |project: &Project| {
            Compiled::new(project, &mut resources)
                .map(|compiled| compiled.simulate(frame, Detail::Picture).unwrap().frame.picture)
        };
        let wanted = picture(&plain).unwrap();
        let mut compared = 0;
        for (kind, first) in (0..3)
            .flat_map(|layer| neutral_effects(plain.console, layer))
            .flat_map(|kind| [(kind.clone(), true), (kind, false)])
        {
            let mut project = plain.clone();
            project.add_effect(kind.clone());
            project.loop_length = plain.loop_length;
            project.effects.rotate_right(first.into());
            match picture(&project) {
                Ok(picture) => assert!(picture == wanted, "{}, first: {first}, {kind:?}", preset.id),
                Err(fault) => {
                    let refusals = ["the effects need", "this effect shares", "the game cannot drive"];
                    assert!(refusals.iter().any(|words| fault.message.starts_with(words)), "{fault:?}");
                    continue;
                }
            }
            compared += 1;
        }
        assert!(compared > 0, "{}", preset.id);
    }
}

#[test]
fn a_wave_rides_on_the_scroll_of_a_moving_floor() {
    let mut project = crate::testing::faulty("flat-wave-on-floor");
    project.effects[3].kind =
        EffectKind::Wave(Wave { speed: 0.0.into(), ..short_wave(Shape::Square, Direction::Vertical) });
    // BG1VOFS is the camera's Y, which falls from 512 by 4 a frame, minus the 241 lines to the floor's pivot.
    assert_eq!([0, 10].map(|frame| values(&project, frame, "BG1VOFS")[200]), [512 - 241 + 4, 472 - 241 + 4]);
}

#[test]
fn effects_on_any_register_act_on_their_own_screen() {
    let mut curve = super::curve::Freehand::starter(Console::Nds);
    curve.draw((0, 0.0), (150, 20.0), 192);
    let colour = super::bands::Bands {
        register: "Colour 0".to_owned(),
        bands: vec![super::bands::Band::new(0.0, 9.0, &[("red", 31.0)])],
    };
    let [.., bands, _, formula] = EffectKind::starters(Console::Nds);
    let plain = simulate(&Project::new(Console::Nds), 0).picture;
    for kind in [bands, EffectKind::Bands(colour), EffectKind::Freehand(curve), formula] {
        let mut project = project_with(Console::Nds, [kind]);
        project.effects[0].screen = 1;
        let picture = simulate(&project, 0).picture;
        let halves = [0, 1].map(|screen| {
            picture.pixels().chunks(256 * 192).nth(screen) == plain.pixels().chunks(256 * 192).nth(screen)
        });
        assert_eq!(halves, [true, false], "{}", project.effects[0].name);
    }
}

#[test]
fn bands_keep_their_values_and_keys_on_another_register() {
    let mut bands = super::bands::Bands {
        register: "MOSAIC".to_owned(),
        bands: vec![super::bands::Band::new(0.0, 9.0, &[("BG1", 1.0), ("size", 5.0)])],
    };
    bands.bands[0].fields.get_mut("size").unwrap().toggle_key(3);
    let keyed = bands.bands[0].fields["size"].clone();
    let named = |name| Probe::named(Console::Snes, name).unwrap();
    assert_eq!(bands.set_register(named("TM")), [""; 0]);
    assert_eq!(bands.bands[0].fields, [("BG1".to_owned(), 1.0.into()), ("BG2".to_owned(), keyed)].into());
    assert_eq!(bands.set_register(named("WH0")), ["BG2"]);
}

#[test]
fn no_field_of_any_register_has_the_name_of_a_band_s_own_values() {
    for register in Console::iter().flat_map(Console::registers) {
        let fields: Vec<(&str, f32)> = register.fields.iter().map(|field| (field.name, 0.0)).collect();
        let bands = vec![super::bands::Band::new(0.0, 8.0, &fields)];
        let mut kind = EffectKind::Bands(super::bands::Bands { register: register.name.clone(), bands });
        let names: std::collections::BTreeSet<_> =
            kind.generator_mut().params().iter().map(|param| param.name()).collect();
        assert_eq!(names.len(), 2 + fields.len(), "{}", register.name);
    }
}
