//! The ca65 export in a game that is not set up like the design, on an emulator.

use std::fmt::Write;

use crate::assemblers::link;
use crate::emulators::{BSNES, assert_plays};
use crate::support::libretro::Emulator;
use crate::support::pictures::Picture;
use crate::support::{Lab, in_crate, name_of, presets};

const CAMERA: [&str; 6] = ["--camera-x", "7E0010", "--camera-y", "7E0012", "--ram", "7F1000"];
const MOVE: &str = "ldx CAMERA_X\ninx\ninx\nstx CAMERA_X";

/// What goes into the lines in capitals of `game.s`, besides the calls.
#[derive(Default)]
pub struct Game<'a> {
    before_init: &'a str,
    each_frame: &'a str,
    each_vblank: &'a str,
    /// Without this, colour math stays off, as the start-up code leaves it.
    colour_math: &'a str,
    /// It never calls `init`.
    never_starts: bool,
}

impl<'a> Game<'a> {
    /// It runs these lines before it starts the effect, and on every frame.
    pub fn storing(lines: &'a str) -> Self {
        Self { before_init: lines, each_frame: lines, ..Self::default() }
    }

    /// Links `linked.sfc` from the scene of a project, and the exports with these prefixes.
    pub fn build(&self, lab: &Lab, scene: &str, exports: &[&str]) {
        let mut vram = vec![0; 0x1_0000];
        let mut cgram = vec![0; 512];
        let mut settings = String::new();
        for line in String::from_utf8(lab.export(scene, "regs", &[])).unwrap().lines() {
            let (statement, numbers) = line.split_once(' ').unwrap_or_default();
            let numbers: Vec<usize> =
                numbers.split(' ').filter_map(|word| usize::from_str_radix(word, 16).ok()).collect();
            for (address, &byte) in numbers.first().into_iter().flat_map(|&start| start..).zip(numbers.iter().skip(1)) {
                match (statement, address) {
                    ("vram", _) => vram[address] = byte as u8,
                    ("cgram", _) => cgram[address] = byte as u8,
                    ("write", 0x2105 | 0x2107..=0x2114 | 0x212D) => {
                        writeln!(settings, "put ${address:X}, {byte}").unwrap()
                    }
                    ("write", 0x212C) => writeln!(settings, "put $212C, {byte} | $10").unwrap(),
                    _ => {}
                }
            }
        }
        lab.write("vram.bin", vram);
        lab.write("cgram.bin", cgram);
        let calls = |routine: &str| -> String {
            exports.iter().map(|prefix| format!(".import {prefix}_{routine}\njsl {prefix}_{routine}\n")).collect()
        };
        // The game keeps to the exports' headers, and does its DMA on the lowest channel that they leave it.
        let headers: Vec<String> = exports.iter().map(|prefix| lab.text(&format!("{prefix}.s"))).collect();
        let taken: String =
            headers.iter().flat_map(|text| text.lines()).filter(|line| line.starts_with("; Channels: ")).collect();
        let dma =
            ('0'..='7').find(|&channel| !taken.contains(channel)).map(|channel| format!("upload_sprites {channel}"));
        let parts = [
            ("; SETTINGS", settings),
            (
                "; INIT",
                format!("{}\n{}", self.before_init, if self.never_starts { String::new() } else { calls("init") }),
            ),
            ("; COLOUR MATH", self.colour_math.to_owned()),
            ("; DMA", dma.unwrap_or_default()),
            ("; MOVE", self.each_frame.to_owned()),
            ("; UPDATE", calls("update")),
            ("; SCROLL", self.each_vblank.to_owned()),
            ("; VBLANK", calls("vblank")),
        ];
        let source =
            parts.iter().fold(include_str!("../data/game.s").to_owned(), |game, (mark, text)| game.replace(mark, text));
        lab.write("game.s", source);
        let sources: Vec<String> = ["game"].iter().chain(exports).map(|name| format!("{name}.s")).collect();
        link(lab, &sources.iter().map(String::as_str).collect::<Vec<_>>());
    }
}

fn export(lab: &Lab, project: &str, prefix: &str, options: &[&str]) {
    lab.write(&format!("{prefix}.s"), lab.export(project, "ca65", &[&["--prefix", prefix], options].concat()));
}

/// The game goes on calling the other routines afterwards.
fn stop(prefix: &str) -> String {
    format!("ldx FRAMES\ncpx #3\nbne :+\n.import {prefix}_stop\njsl {prefix}_stop\n:")
}

fn pictures(lab: &Lab, frames: usize) -> Vec<Picture> {
    let mut emulator = Emulator::new(BSNES, &lab.path("linked.sfc"), true);
    (0..frames).filter_map(|_| emulator.run_frame()).collect()
}

/// A project on the landscape. `extra` goes among the scene's fields.
fn write_project(lab: &Lab, name: &str, loop_length: u32, extra: &str, effects: &[&str]) {
    let effects: String =
        effects.iter().map(|kind| format!("(name: \"E\", colour: (0, 0, 0), kind: {kind}),")).collect();
    let art = r#"[(surface: layer(0), pictures: [built_in("mountains"), built_in("water")]), (surface: layer(1), pictures: [built_in("sky")])]"#;
    let scene = format!(r#"(registers: {{"BGMODE": "01", "INIDISP": "0F", "TM": "03"}}, art: {art}, {extra})"#);
    lab.write(
        name,
        format!("(version: 2, console: snes, loop_length: {loop_length}, scene: {scene}, effects: [{effects}])"),
    );
}

fn formula(register: &str, expression: &str, rows: [u32; 2]) -> String {
    let [top, bottom] = rows;
    format!(
        "formula((destination: (register: \"{register}\", field: \"scroll\", add: true, top: {top}, bottom: {bottom}), expression: \"{expression}\"))"
    )
}

pub const SKY: &str = "gradient((stops: [(row: 0, colour: (0, 0, 160)), (row: 100, colour: (255, 128, 0))], output: fixed_colour(blend: add, layers: 32)))";

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn every_preset_shows_its_effect_and_stops_cleanly() {
    let lab = Lab::new();
    for preset in presets("snes") {
        export(&lab, &preset, "hdma", &[]);
        // DMA jobs stand for the game's own code, which this game does not have.
        let text = std::fs::read_to_string(&preset).unwrap();
        lab.write(
            "expected.ron",
            text.split_once("    actions: [").map_or(text.clone(), |(start, _)| format!("{start})")),
        );
        Game::default().build(&lab, "expected.ron", &["hdma"]);
        assert_plays(&lab, BSNES, "linked.sfc", &lab.animate("expected.ron"), 0, name_of(&preset));
        Game::default().build(&lab, "expected.ron", &[]);
        let bare = pictures(&lab, 20).pop();
        Game { each_vblank: &stop("hdma"), ..Game::default() }.build(&lab, "expected.ron", &["hdma"]);
        assert!(pictures(&lab, 24).pop() == bare, "{preset} does not stop cleanly");
    }
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn a_start_in_the_middle_of_a_blanked_frame_spoils_no_colour() {
    let lab = Lab::new();
    let tint =
        "gradient((stops: [(row: 0, colour: (0, 0, 160)), (row: 100, colour: (255, 128, 0))], output: palette(2)))";
    write_project(&lab, "tint.ron", 1, "", &[tint]);
    export(&lab, "tint.ron", "hdma", &["--channels", "3"]);
    // The channel's running registers have what an earlier use left: here, a line that would make colour 1 red.
    let words = [(0x100, 0x0101), (0x102, 0x001F), (0x104, 0), (0x4338, 0x100)];
    let left_over = words.map(|(address, word)| format!("ldx #{word}\nstx {address}\n")).concat();
    let game = Game { before_init: &format!("{left_over}put $433A, $82\n: lda $4212\nbmi :-"), ..Game::default() };
    game.build(&lab, "tint.ron", &["hdma"]);
    let wanted = lab.animate("tint.ron");
    assert_plays(&lab, BSNES, "linked.sfc", &wanted, 0, "tint");
    lab.write("hdma.s", lab.text("hdma.s").replace("bmi hdma_init_start", "bra hdma_init_start"));
    game.build(&lab, "tint.ron", &["hdma"]);
    assert!(pictures(&lab, 24).pop().unwrap().difference(&wanted[0], 0).is_some(), "it would work without its wait");
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn two_exports_share_a_game_and_each_stops_alone() {
    let lab = Lab::new();
    let wave = "wave((amplitude: 6, wavelength: 16, speed: 1))";
    for (first, name) in
        [(SKY, "sky"), ("window((purpose: spotlight))", "spotlight"), ("window((purpose: layer_mask))", "mask")]
    {
        for (file, effects) in [("first.ron", &[first][..]), ("second.ron", &[wave]), ("both.ron", &[first, wave])] {
            write_project(&lab, file, 16, "", effects);
        }
        export(&lab, "first.ron", "first", &["--channels", "1,2", "--hdmaen", "16", "--ram", "7F1000"]);
        export(&lab, "second.ron", "second", &["--channels", "6", "--hdmaen", "16", "--ram", "7F2000"]);
        Game::default().build(&lab, "both.ron", &["first", "second"]);
        assert_plays(&lab, BSNES, "linked.sfc", &lab.animate("both.ron"), 0, name);
        Game { each_vblank: &stop("first"), ..Game::default() }.build(&lab, "both.ron", &["first", "second"]);
        assert_plays(&lab, BSNES, "linked.sfc", &lab.animate("second.ron"), 0, name);
    }
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn waves_and_bands_follow_a_moving_camera() {
    let lab = Lab::new();
    let whole = |register, expression| formula(register, expression, [0, 224]);
    let bands = "parallax((bands: [(top: 0, camera: 0), (top: 40, camera: 0.5), (top: 100, speed: 2), (top: 180, shear: 0.25, camera: 1.5)], follow_camera: FOLLOW))";
    let moved = [
        formula("BG1HOFS", "frame", [40, 100]),
        formula("BG1HOFS", "2 * frame", [100, 180]),
        formula("BG1HOFS", "3 * frame", [180, 224]),
    ];
    for (effect, camera) in [
        ("wave((follow_camera: FOLLOW))", vec![whole("BG1HOFS", "2 * frame")]),
        (
            "wave((direction: interleaved, top: 90, fade_in: 30, follow_camera: FOLLOW))",
            vec![whole("BG1HOFS", "2 * frame")],
        ),
        ("wave((direction: vertical, follow_camera: FOLLOW))", vec![whole("BG1VOFS", "9")]),
        (bands, moved.to_vec()),
    ] {
        write_project(&lab, "following.ron", 256, "", &[&effect.replace("FOLLOW", "true")]);
        let still = effect.replace("FOLLOW", "false");
        let effects: Vec<&str> = [&still].into_iter().chain(&camera).map(String::as_str).collect();
        write_project(&lab, "expected.ron", 256, "", &effects);
        export(&lab, "following.ron", "hdma", &CAMERA);
        Game { each_frame: MOVE, ..Game::default() }.build(&lab, "following.ron", &["hdma"]);
        assert_plays(&lab, BSNES, "linked.sfc", &lab.animate("expected.ron"), 0, effect);
    }
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn a_flat_wave_that_follows_the_camera_changes_no_pixel_of_any_frame() {
    let lab = Lab::new();
    lab.run(&["preset", "underwater", "-o", "flat.ron"]);
    let flat = lab.text("flat.ron").replace("follow_camera: false", "follow_camera: true");
    let is_amplitude = |line: &str| line.trim_start().starts_with("amplitude");
    lab.write(
        "flat.ron",
        flat.lines().map(|line| if is_amplitude(line) { "amplitude: 0," } else { line }).collect::<Vec<_>>().join("\n"),
    );

    let game =
        Game { each_frame: MOVE, each_vblank: "scroll $210D, CAMERA_X\nscroll $210E, CAMERA_Y", ..Game::default() };
    let played = |options: &[&str]| {
        export(&lab, "flat.ron", "hdma", &[&CAMERA[..], options].concat());
        game.build(&lab, "flat.ron", &["hdma"]);
        pictures(&lab, 40).split_off(16)
    };
    // The preset's gradient is its third channel.
    assert!(played(&[]) == played(&["--channel", "3"]));
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn a_tall_gradient_and_a_shape_go_where_the_game_says() {
    let lab = Lab::new();
    let tall = |output: &str, share: &str| {
        format!(
            "gradient((stops: [(row: 0, colour: (0, 0, 160)), (row: 300, colour: (255, 128, 0)), (row: 600, colour: (0, 255, 90))], dither: true, output: {output}, camera: {share}))"
        )
    };
    let set = |x: i16, y: i16| format!("ldx #{}\nstx CAMERA_X\nldx #{}\nstx CAMERA_Y", x as u16, y as u16);
    for effect in [tall("palette(0)", "1"), tall("fixed_colour(blend: add, layers: 32)", "0.375")] {
        for y in [-5, 131, 3000] {
            write_project(&lab, "tall.ron", 1, "", &[&effect]);
            write_project(&lab, "expected.ron", 1, &format!("camera: (0, {y})"), &[&effect]);
            export(&lab, "tall.ron", "hdma", &CAMERA);
            Game { each_frame: &set(0, y), ..Game::default() }.build(&lab, "expected.ron", &["hdma"]);
            assert_plays(&lab, BSNES, "linked.sfc", &lab.animate("expected.ron"), 0, &format!("{effect} at {y}"));
        }
    }
    let iris = |centre: &str| {
        format!("window((purpose: iris, half_width: [(frame: 0, value: 340.0), (frame: 7, value: 0.0)], {centre}))")
    };
    write_project(&lab, "iris.ron", 8, "", &[&iris("follow_centre: true")]);
    export(&lab, "iris.ron", "hdma", &["--centre-x", "7E0010", "--centre-y", "7E0012"]);
    for (x, y) in [(40, 190), (255, 0), (0, 224)] {
        write_project(&lab, "expected.ron", 8, "", &[&iris(&format!("x: {x}, y: {y}"))]);
        Game { each_frame: &set(x, y), ..Game::default() }.build(&lab, "iris.ron", &["hdma"]);
        assert_plays(&lab, BSNES, "linked.sfc", &lab.animate("expected.ron"), 0, &format!("an iris at {x}, {y}"));
    }
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn an_animation_played_once_holds_and_says_so() {
    let lab = Lab::new();
    write_project(
        &lab,
        "once.ron",
        20,
        "",
        &["window((purpose: iris, half_width: [(frame: 0, value: 150.0), (frame: 19, value: 30.0)]))"],
    );
    let last = lab.animate("once.ron").pop().unwrap();
    export(&lab, "once.ron", "hdma", &["--once"]);
    Game::default().build(&lab, "once.ron", &["hdma"]);
    let is_last = |picture: &Picture| last.difference(picture, 0).is_none();
    assert!(pictures(&lab, 70)[45..].iter().all(is_last));
    // This game blanks the screen as soon as it is told.
    Game { each_vblank: ".import hdma_done: far\nlda f:hdma_done\nbeq :+\nstz $2100\n:", ..Game::default() }.build(
        &lab,
        "once.ron",
        &["hdma"],
    );
    let seen = pictures(&lab, 70);
    let shown = seen.iter().position(is_last).unwrap();
    assert!(seen[shown + 1].pixels.iter().all(|pixel| *pixel == [0; 3]));
}

/// The most scanlines that `update` and `vblank` take in one frame, by the emulator's own counter.
fn routine_lines_on_bsnes(lab: &Lab, project: &str) -> u16 {
    const LOG: usize = 0x4000;
    // A shape takes longest with its centre at the foot of the screen.
    let before_init = "ldx #0\nstx $30\nldx #128\nstx $20\nldx #224\nstx $22";
    Game { before_init, each_frame: MOVE, ..Game::default() }.build(lab, project, &["hdma"]);
    let log_byte = format!("lda $213D\nsta f:$7E0000 + {LOG},x\ninx\n");
    let log_line = format!("ldx $30\nlda $213F\nlda $2137\n{log_byte}{log_byte}stx $30\n");
    let logged = |source: String, call: &str| source.replace(call, &format!("{log_line}{call}\n{log_line}"));
    lab.write("game.s", ["jsl hdma_update", "jsl hdma_vblank"].into_iter().fold(lab.text("game.s"), logged));
    link(lab, &["game.s", "hdma.s"]);
    let mut emulator = Emulator::new(BSNES, &lab.path("linked.sfc"), false);
    (0..150).for_each(|_| drop(emulator.run_frame()));
    let log = emulator.work_ram()[LOG..].to_vec();
    let lines: Vec<u16> = log.as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes) & 0x1FF).collect();
    let frames = lines.chunks(4).take(128);
    frames.map(|frame| frame.chunks(2).map(|call| (call[1] + 262 - call[0]) % 262).sum()).max().unwrap()
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn the_routines_take_what_budget_and_the_header_say_and_a_default_wave_under_a_twentieth_of_a_frame() {
    let lab = Lab::new();
    let effects = [
        ("wave((follow_camera: true))", 262 / 20),
        ("parallax((follow_camera: true))", 30),
        ("window((purpose: iris, half_width: 48, follow_centre: true))", 100),
        ("window((purpose: layer_mask, half_width: 200, follow_centre: true))", 100),
        ("wave((speed: 1))", 5),
        ("perspective((x: [(frame: 0, value: 0.0), (frame: 63, value: 9.0)]))", 5),
        (SKY, 2),
    ];
    for (effect, most_lines) in effects {
        write_project(&lab, "cost.ron", 64, "", &[effect]);
        export(&lab, "cost.ron", "hdma", &["--camera-x", "10", "--centre-x", "20", "--centre-y", "22"]);
        let stated = lab.json(&["budget", "cost.ron"])["routine_lines"].as_f64().unwrap();
        assert!(lab.text("hdma.s").contains(&format!("take up to {stated:.1} scanlines")), "{effect}: {stated}");
        let lines = routine_lines_on_bsnes(&lab, "cost.ron");
        println!("{effect}: {lines} lines, and {stated} stated");
        let is_close = (stated - f64::from(lines)).abs() <= (0.15 * f64::from(lines)).max(2.0);
        assert!(is_close && lines <= most_lines, "{effect}: {lines} lines, and {stated} stated");
    }
}

#[test]
#[ignore = "needs Debian's cc65"]
fn an_included_export_leaves_the_assembler_as_it_was() {
    let lab = Lab::new();
    export(&lab, &in_crate("presets/lake.ron"), "hdma", &[]);
    for (before, sizes) in [(".p816\n.a16\n.i8", "16 && .isize = 8"), (".p816\n.a8\n.i16", "8 && .isize = 16")] {
        lab.write("outer.s", format!("{before}\n.include \"hdma.s\"\n.assert .asize = {sizes}, error"));
        lab.tool("ca65", &["outer.s"]);
    }
}

const OWN_MATH: &str = "put $2130, 0\nput $2131, $82\nput $2132, $8C";

/// As [`write_project`], for a scene with [`OWN_MATH`], which takes blue from BG2.
fn write_project_with_math(lab: &Lab, name: &str, effects: &[&str]) {
    write_project(lab, name, 16, "", effects);
    lab.write(name, lab.text(name).replace(r#""TM": "03""#, r#""TM": "03", "CGADSUB": "82", "FIXED_COLOUR": "3000""#));
}

const PALETTE_SKY: &str =
    "gradient((stops: [(row: 0, colour: (0, 0, 160)), (row: 100, colour: (255, 128, 0))], output: palette(0)))";

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn stopping_gives_the_game_its_own_colour_math_back() {
    let lab = Lab::new();
    write_project_with_math(&lab, "bare.ron", &[]);
    let bare = lab.render("bare.ron", 0);
    for effect in [SKY, PALETTE_SKY, "window((purpose: spotlight))", "window((purpose: iris, follow_centre: true))"] {
        write_project_with_math(&lab, "effect.ron", &[effect]);
        export(&lab, "effect.ron", "hdma", &[]);
        assert!(lab.render("effect.ron", 0) != bare);
        Game { colour_math: OWN_MATH, each_vblank: &stop("hdma"), ..Game::default() }.build(
            &lab,
            "bare.ron",
            &["hdma"],
        );
        assert_plays(&lab, BSNES, "linked.sfc", std::slice::from_ref(&bare), 0, effect);
    }
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn before_init_no_routine_changes_the_picture_whatever_ram_holds() {
    let lab = Lab::new();
    write_project_with_math(&lab, "bare.ron", &[]);
    let tide = SKY.replace("(row: 100,", "(row: [(frame: 0, value: 20.0), (frame: 15, value: 200.0)],");
    let floor = "perspective((angle: [(frame: 0, value: 0.0), (frame: 15, value: 90.0)]))";
    for (effect, options) in
        [(floor, &[][..]), (&tide, &["--every-frame"]), (PALETTE_SKY, &[]), ("wave((follow_camera: true))", &[])]
    {
        write_project_with_math(&lab, "effect.ron", &[effect]);
        export(&lab, "effect.ron", "hdma", options);
        for byte in [0, 0x55, 0xFF] {
            let fill = format!("lda #{byte}\nldx #$FF\n:sta f:$7F9E00,x\ndex\nbpl :-");
            let game = Game {
                colour_math: OWN_MATH,
                before_init: &fill,
                each_vblank: &stop("hdma"),
                never_starts: true,
                ..Game::default()
            };
            game.build(&lab, "bare.ron", &["hdma"]);
            assert_plays(
                &lab,
                BSNES,
                "linked.sfc",
                &[lab.render("bare.ron", 0)],
                0,
                &format!("{effect} in RAM of {byte}"),
            );
        }
    }
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn an_export_that_sets_up_every_frame_plays_in_a_game_that_stores_from_copies() {
    let lab = Lab::new();
    let every_routine = in_crate("tests/data/faults/every-routine.ron");
    let inputs = "ldx #0\nstx CAMERA_Y\nldx #128\nstx $20\nldx #112\nstx $22";
    let options = [&CAMERA[..], &["--centre-x", "20", "--centre-y", "22", "--every-frame"]].concat();
    let game = Game { before_init: inputs, each_vblank: "store_copies", ..Game::default() };
    let some = ["sunset", "palette-two-channels", "iris", "lake", "mode7-floor"]
        .map(|name| in_crate(&format!("presets/{name}.ron")));
    for project in some.iter().chain([&every_routine]) {
        export(&lab, project, "hdma", &options);
        game.build(&lab, project, &["hdma"]);
        assert_plays(&lab, BSNES, "linked.sfc", &lab.animate(project), 0, name_of(project));
    }

    // On three frames of four the game is too slow to call `update`, and the picture holds.
    let source = lab.text("game.s").replace("jsl hdma_update", "lda FRAMES\nand #3\nbne :+\njsl hdma_update\n:");
    lab.write("game.s", source);
    link(&lab, &["game.s", "hdma.s"]);
    let held: Vec<Picture> = lab.animate(&every_routine).into_iter().flat_map(|frame| vec![frame; 4]).collect();
    assert_plays(&lab, BSNES, "linked.sfc", &held, 0, "lag frames");

    export(&lab, &some[0], "hdma", &[]);
    game.build(&lab, &some[0], &["hdma"]);
    assert!(pictures(&lab, 24).pop() != Some(lab.render(&some[0], 0)), "it would work without the option");
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn a_reload_between_stop_and_init_spoils_no_colour_and_init_keeps_the_inputs() {
    let lab = Lab::new();
    let iris = |centre: &str| format!("window((purpose: iris, half_width: 90, {centre}))");
    write_project(&lab, "effect.ron", 1, "", &[PALETTE_SKY, &iris("follow_centre: true")]);
    write_project(&lab, "expected.ron", 1, "", &[PALETTE_SKY, &iris("x: 70, y: 150")]);
    export(&lab, "effect.ron", "hdma", &["--channels", "6,7"]);
    let store = ".import hdma_centre_x: far, hdma_centre_y: far\nrep #$20\nlda #70\nsta f:hdma_centre_x\nlda #150\nsta f:hdma_centre_y\nsep #$20";
    let reload = "ldx FRAMES\ncpx #3\nbeq :+\njmp loaded\n: .import hdma_stop\njsl hdma_stop\nput $2100, $8F\n:bit $4212\nbmi :-\nupload_palette\njsl hdma_init\nput $2100, $0F\nloaded:";
    Game { before_init: store, each_vblank: reload, ..Game::default() }.build(&lab, "expected.ron", &["hdma"]);
    assert_plays(&lab, BSNES, "linked.sfc", &lab.animate("expected.ron"), 0, "after the reload");
}

/// The game is not ours to shape: its state is imported, and the export is built into it as its header says.
#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn an_effect_designed_on_a_state_plays_in_that_game_and_stops() {
    let lab = Lab::new();
    lab.import(&in_crate("tests/data/states/sky-and-sprites.000"), &[]);
    crate::states::add_effect(&lab, SKY);
    let [bare, designed] = ["imported.ron", "mine.ron"].map(|project| lab.render(project, 0));
    assert!(bare != designed);
    for (defines, options, wanted) in [
        (&["FX"][..], &[][..], &designed),
        (&["FX", "STOP"], &[], &bare),
        (&["FX", "COPIES"], &["--every-frame"], &designed),
        (&["UNSTARTED"], &["--every-frame"], &bare),
    ] {
        export(&lab, "mine.ron", "hdma", options);
        let defined: String = defines.iter().map(|name| format!("{name} = 1\n")).collect();
        lab.write("game.s", format!("CH = 1\n{defined}{}", include_str!("../data/games/sky-and-sprites.s")));
        link(&lab, &["game.s", "hdma.s"]);
        assert_plays(&lab, BSNES, "linked.sfc", std::slice::from_ref(wanted), 0, &defines.join(" "));
    }
}
