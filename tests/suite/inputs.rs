//! Inputs: their commands, and exports that a game drives on an emulator.

use serde_json::json;

use crate::emulators::{BSNES, assert_plays, assert_plays_seen_as};
use crate::games::Game;
use crate::support::libretro::{Button, Emulator};
use crate::support::pictures::{self, Picture};
use crate::support::{Lab, files_in, gba_game, in_crate, name_of, presets};

type Values = Vec<(String, i64)>;

fn preset(name: &str) -> String {
    in_crate(&format!("presets/{name}.ron"))
}

/// A console's presets that have inputs, and the projects that drive every kind of value.
fn driven(lab: &Lab, console: &str) -> Vec<String> {
    let presets = presets(console).into_iter().filter(|preset| lab.has_inputs(preset));
    presets
        .chain(files_in("tests/data/driven", "ron").into_iter().filter(|file| name_of(file).starts_with(console)))
        .collect()
}

/// Every input at its least, every input at its greatest, and three scattered settings.
fn settings(lab: &Lab, file: &str) -> Vec<Values> {
    let inputs = lab.json(&["inputs", file]);
    let mut random = 12_345_i64;
    let mut setting = |round: usize| -> Values {
        let values = inputs.as_array().unwrap().iter().map(|input| {
            let [min, max] = ["min", "max"].map(|end| input[end].as_i64().unwrap());
            random = random * 48_271 % 0x7FFF_FFFF;
            // The middle of a range is where most shows.
            let in_middle = min + (max - min) / 4 + random % ((max - min) / 2 + 1);
            (
                input["name"].as_str().unwrap().to_owned(),
                [min, max, min + random % (max - min + 1), in_middle][round.min(3)],
            )
        });
        values.collect()
    };
    (0..5).map(&mut setting).collect()
}

fn flags(flag: &str, values: impl IntoIterator<Item = String>) -> Vec<String> {
    values.into_iter().flat_map(|value| [flag.to_owned(), value]).collect()
}

fn set(values: &Values) -> Vec<String> {
    flags("--set", values.iter().map(|(name, value)| format!("{name}={value}")))
}

/// Makes the stand-in GBA game store these values in the export's variables.
fn moving(values: &Values) -> String {
    let stores = values.iter().map(|(name, value)| format!("extern int hdma_{name}; hdma_{name} = {value};"));
    format!("-DMOVE={}", stores.collect::<String>())
}

fn borrowed(words: &[String]) -> Vec<&str> {
    words.iter().map(String::as_str).collect()
}

fn animate(lab: &Lab, file: &str, values: &Values) -> Vec<Picture> {
    lab.run(&[&["animate", file, "-o", "loop.png"], &borrowed(&set(values))[..]].concat());
    pictures::frames(&lab.read("loop.png"))
}

/// The handheld emulators blend with more bits than the consoles keep.
fn tolerance(file: &str) -> u8 {
    name_of(file).contains("gba-lantern").into()
}

/// DeSmuME takes a window that ends at the right edge of the screen round to its first column.
fn without_column_0(mut picture: Picture) -> Picture {
    picture.pixels.iter_mut().step_by(picture.width).for_each(|pixel| *pixel = [0; 3]);
    picture
}

#[test]
fn inputs_are_listed_set_and_bound() {
    let (lab, lantern) = (Lab::new(), preset("lantern"));
    assert_eq!(lab.json(&["inputs", &lantern])[2], json!({"name": "radius", "min": 0, "max": 128, "default": 48}));
    let edges = |options: &[&str]| -> Vec<u64> {
        let trace = lab.json(&[&["trace", &lantern], options].concat());
        let writes = trace["lines"][20]["writes"].as_array().unwrap().iter();
        writes
            .filter(|write| write["address"].as_u64() >= Some(0x2126))
            .map(|write| write["value"].as_u64().unwrap())
            .collect()
    };
    assert_eq!(edges(&["--set", "x=100", "--set", "y=21", "--set", "radius=1"]), [99, 100]);
    assert!(lab.refusal(&["check", &lantern, "--set", "radius=129"]).contains("goes from 0 to 128"));
    assert!(lab.refusal(&["check", &lantern, "--set", "size=1"]).contains("the file has x, y and radius"));
    assert_eq!(lab.try_run(&["check", &lantern, "--set", "radius"]).status.code(), Some(2));

    let text = String::from_utf8(lab.export(&lantern, "ca65", &["--bind", "x=7E0094"])).unwrap();
    assert!(text.contains("lda f:$7E0094") && !text.contains("hdma_x ") && text.contains(".export hdma_radius"));
    let refusal =
        |binding: &str| lab.refusal(&["export", &lantern, "--format", "ca65", "-o", "fx.s", "--bind", binding]);
    assert!(refusal("z=7E0094").contains("no input `z`") && refusal("x=808000").contains("not in RAM"));
}

#[test]
fn each_following_layer_and_shape_has_inputs_of_its_own() {
    let lab = Lab::new();
    let effects =
        ["wave((layer: 0, follow_camera: true))", "wave((layer: 1, follow_camera: true))"].into_iter().chain([
            "window((purpose: layer_mask, x: 60, follow_centre: true))",
            "window((purpose: layer_mask, x: 200, follow_centre: true, windows: second))",
        ]);
    let effects: String = effects.map(|kind| format!("(name: \"E\", colour: (0, 0, 0), kind: {kind}),")).collect();
    lab.write("two.ron", format!("(version: 2, console: snes, loop_length: 1, effects: [{effects}])"));
    let inputs = lab.json(&["inputs", "two.ron"]);
    let names: Vec<&str> = inputs.as_array().unwrap().iter().map(|input| input["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["camera_x", "camera_bg2hofs", "centre_x", "centre_y", "centre_2_x", "centre_2_y"]);
    assert_eq!([2, 4].map(|index| inputs[index]["default"].clone()), [60, 200]);
    let options = ["--camera-x", "7E0010", "--bind", "camera_bg2hofs=7E0020", "--bind", "centre_2_x=7E0030"];
    let text = String::from_utf8(lab.export("two.ron", "ca65", &options)).unwrap();
    assert!(
        ["$7E0010", "$7E0020", "$7E0030", "hdma_centre_x"].iter().all(|place| text.contains(&format!("lda f:{place}")))
    );
}

#[test]
fn what_cannot_be_driven_is_refused_with_what_can() {
    let lab = Lab::new();
    let inputs = r#"[(name: "a", min: 0, max: 999, default: 0), (name: "b", min: 0, max: 999, default: 0),
        (name: "camera", min: 0, max: 999, default: 0, scroll: ["BG2HOFS"])]"#
        .replace('\n', "");
    let edge = r#"kind: bands((register: "WH0", bands: []))"#;
    for (effects, words) in [
        (&[r#"kind: wave((top: "c"))"#][..], "not a declared input"),
        (&[r#"kind: wave((top: "a", amplitude: "b"))"#], "Give an input a larger step"),
        (&[r#"kind: window((x: "a"))"#, edge], "keys with the input as their clock"),
        (&["level: Some((row: 9)), kind: window(())"], "Drive its Centre Y"),
        (&["level: Some((row: 9)), kind: wave(())", "kind: wave(())"], "the same layer and row"),
        (&["kind: perspective((sky: true))"], "Untick BG2HOFS"),
        (&[r#"kind: perspective((sky: false, x: "a"))"#, "kind: perspective((sky: false))"], "Keep one of the two"),
    ] {
        let effects: String =
            effects.iter().map(|fields| format!("(name: \"E\", colour: (0, 0, 0), {fields}),")).collect();
        lab.write(
            "bad.ron",
            format!("(version: 3, console: snes, loop_length: 1, inputs: {inputs}, effects: [{effects}])"),
        );
        let refusal = lab.refusal(&["export", "bad.ron", "--format", "ca65", "-o", "fx.s"]);
        assert!(refusal.starts_with("error: bad.ron:1: ") && refusal.contains(words), "{refusal}");
    }
}

/// The lines are counted in cycles of our own CPU, so they are the same on any machine.
#[test]
fn the_snes_presets_keep_to_their_lines_and_bytes() {
    let lab = Lab::new();
    lab.write(
        "lantern-48.ron",
        std::fs::read_to_string(preset("lantern")).unwrap().replace("min: 0, max: 128", "min: 0, max: 48"),
    );
    let limits = [
        ("river", 8, 1500),
        ("tide", 12, 3000),
        ("side-scroller", 15, 2000),
        ("lantern", 70, 2000),
        ("kart", 6, 40_000),
        ("day-and-night", 3, 12_000),
    ];
    let limits = limits.map(|(name, lines, bytes)| (preset(name), lines, bytes));
    for (file, lines, bytes) in limits.into_iter().chain([("lantern-48.ron".to_owned(), 28, 2000)]) {
        let budget = lab.json(&["budget", &file]);
        assert!(budget["routine_lines"].as_f64().unwrap() <= f64::from(lines), "{file}: {}", budget["routine_lines"]);
        assert!(budget["export_bytes"].as_u64().unwrap() <= bytes, "{file}: {}", budget["export_bytes"]);
    }
}

#[test]
#[ignore = "needs Debian's gcc-arm-none-eabi and libretro-mgba"]
fn the_gba_presets_beat_the_hand_written_routines() {
    let lab = Lab::new();
    for (name, most_lines) in [("gba-lantern", 5.3), ("gba-kart", 22.0)] {
        let (lines, bytes) = gba_game::measure(&lab, &preset(name), &[]);
        assert!((1.0..most_lines).contains(&lines) && bytes < 4000, "{name}: {lines} lines, {bytes} bytes");
    }
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn an_snes_game_shows_the_preview_for_any_values() {
    let lab = Lab::new();
    for file in driven(&lab, "snes") {
        for values in settings(&lab, &file) {
            let placed = || values.iter().zip((0x20..).step_by(2));
            let bindings = flags("--bind", placed().map(|((name, _), address)| format!("{name}=7E{address:04X}")));
            lab.write("hdma.s", lab.export(&file, "ca65", &borrowed(&bindings)));
            let stores: String =
                placed().map(|((_, value), address)| format!("ldx #{}\nstx {address}\n", *value as u16)).collect();
            Game::storing(&stores).build(&lab, &file, &["hdma"]);
            assert_plays(&lab, BSNES, "linked.sfc", &animate(&lab, &file, &values), 0, &format!("{file} {values:?}"));
        }
    }
}

#[test]
#[ignore = "needs Debian's gcc-arm-none-eabi and libretro-mgba"]
fn a_gba_game_shows_the_preview_for_any_values() {
    let lab = Lab::new();
    for file in driven(&lab, "gba") {
        lab.write("fx.c", lab.export(&file, "tonc", &[]));
        for values in settings(&lab, &file) {
            gba_game::build_game(&lab, &file, &[&moving(&values)]);
            let name = format!("{file} {values:?}");
            assert_plays(&lab, "mgba", "game.gba", &animate(&lab, &file, &values), tolerance(&file), &name);
        }
    }
}

#[test]
#[ignore = "needs Debian's gcc-arm-none-eabi and libretro-mgba"]
fn butano_gets_the_computed_rows_in_its_own_order() {
    /// In Butano a floor cannot turn its wrapping off for the sky.
    fn lower_half(mut picture: Picture) -> Picture {
        picture.pixels[..80 * 240].fill([0; 3]);
        picture
    }
    let lab = Lab::new();
    let whole: fn(Picture) -> Picture = |picture| picture;
    let level =
        (in_crate("tests/data/driven/gba-level.ron"), whole, "IO(0x14) = hdma_camera_x; IO(0x16) = hdma_camera_y");
    for (file, seen, own_scroll) in [level, (preset("gba-kart"), lower_half, "")] {
        let source = String::from_utf8(lab.export(&file, "butano", &[])).unwrap();
        lab.write("fx.cpp", &source);
        for values in settings(&lab, &file) {
            let layers = (0..4).map(|layer| (format!("hw_bg{layer}"), layer)).filter(|own| source.contains(&own.0));
            gba_game::build_butano_game(
                &lab,
                &file,
                &[&(moving(&layers.chain(values.clone()).collect()) + own_scroll)],
            );
            let (frames, emulator) =
                (animate(&lab, &file, &values), Emulator::new("mgba", &lab.path("game.gba"), true));
            assert_plays_seen_as(seen, emulator, &frames, 0, &format!("{file} {values:?}"));
        }
    }
}

#[test]
#[ignore = "needs Debian's gcc-arm-none-eabi and libretro-desmume"]
fn the_ds_routines_compile_and_show_the_preview_for_any_values() {
    let lab = Lab::new();
    for file in driven(&lab, "nds") {
        lab.write("fx.c", lab.export(&file, "libnds", &[]));
        gba_game::compile(&lab, &["-mcpu=arm946e-s", "-c", "fx.c"]);
        // The demo ROM runs the same routines.
        for values in settings(&lab, &file) {
            lab.write("demo.nds", lab.export(&file, "rom", &borrowed(&set(&values))));
            let (frames, emulator) =
                (animate(&lab, &file, &values), Emulator::new("desmume", &lab.path("demo.nds"), true));
            assert_plays_seen_as(without_column_0, emulator, &frames, 0, &format!("{file} {values:?}"));
        }
    }
}

#[test]
#[ignore = "needs Debian's libretro-bsnes-mercury-accuracy, libretro-mgba and libretro-desmume"]
fn the_pad_moves_the_inputs_of_a_demo_rom() {
    let lab = Lab::new();
    let shapes = in_crate("tests/data/driven/nds-shapes.ron");
    for (file, core, rom, [x, y, radius]) in [
        (preset("lantern"), BSNES, "demo.sfc", [96, 144, 48]),
        (preset("gba-lantern"), "mgba", "demo.gba", [88, 96, 48]),
        (shapes, "desmume", "demo.nds", [100, 100, 40]),
    ] {
        lab.write(rom, lab.export(&file, "rom", &["--frame", "0"]));
        let mut emulator = Emulator::new(core, &lab.path(rom), true);
        (0..30).for_each(|_| drop(emulator.run_frame()));
        for (button, frames) in [(Button::Left, 30), (Button::Up, 10), (Button::R, 7)] {
            emulator.press(button, frames);
        }
        let shown = (0..4).filter_map(|_| emulator.run_frame()).last().unwrap();
        let values =
            [("x", x - 60), ("y", y - 20), ("radius", radius + 7)].map(|(name, value)| (name.to_owned(), value));
        assert_eq!(animate(&lab, &file, &values.into())[0].difference(&shown, tolerance(&file)), None, "{file}");
    }
}
