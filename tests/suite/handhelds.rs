//! The libtonc and libnds exports, compiled for ARM against stand-in headers. The libtonc ones play in a game.

use crate::emulators::assert_plays;
use crate::support::gba_game::{build_game, compile};
use crate::support::libretro::Emulator;
use crate::support::{Lab, name_of, presets};

fn last_picture(lab: &Lab) -> crate::support::pictures::Picture {
    let mut emulator = Emulator::new("mgba", &lab.path("game.gba"), true);
    (0..40).filter_map(|_| emulator.run_frame()).last().unwrap()
}

#[test]
#[ignore = "needs Debian's gcc-arm-none-eabi and libretro-mgba"]
fn every_gba_preset_plays_in_a_libtonc_game_and_gives_its_blending_back() {
    let lab = Lab::new();
    for preset in presets("gba") {
        lab.write("fx.c", lab.export(&preset, "tonc", &[]));
        build_game(&lab, &preset, &[]);
        // mGBA blends with more bits than the console keeps.
        let blends = ["spotlight", "lantern", "blend"].iter().any(|word| preset.contains(word));
        assert_plays(&lab, "mgba", "game.gba", &lab.animate(&preset), blends.into(), name_of(&preset));

        // This game mixes BG0 with whatever is behind it.
        let own_blend = "-DOWN_BLEND=0x3E41";
        build_game(&lab, &preset, &[own_blend, "-DSTOP"]);
        let stopped = last_picture(&lab);
        lab.write(
            "fx.c",
            ["init", "update", "vblank", "stop"].map(|name| format!("void hdma_{name}(void) {{}}\n")).concat(),
        );
        build_game(&lab, &preset, &[own_blend]);
        assert!(stopped == last_picture(&lab), "{preset} does not stop cleanly");
    }
}

#[test]
#[ignore = "needs Debian's gcc-arm-none-eabi and libretro-mgba"]
fn a_wave_and_a_shape_follow_a_libtonc_game() {
    let lab = Lab::new();
    let project = |camera: i32, shape: &str| {
        format!(
            r#"(version: 2, console: gba, loop_length: 8, scene: (registers: {{"DISPCNT": "0300"}}, camera: ({camera}, 0), art: [
                (surface: layer(0), pictures: [built_in("mountains")]), (surface: layer(1), pictures: [built_in("sky")])]),
            effects: [(name: "Wave", colour: (0, 0, 0), kind: wave((layer: 0, wavelength: 8, speed: 1, follow_camera: true))),
                (name: "Iris", colour: (0, 0, 0), kind: window((purpose: iris, half_width: 60, {shape})))])"#
        )
    };
    lab.write("following.ron", project(0, "follow_centre: true"));
    lab.write("expected.ron", project(37, "x: 200, y: 30"));
    for options in [&[][..], &["--every-frame"]] {
        lab.write("fx.c", lab.export("following.ron", "tonc", options));
        build_game(&lab, "expected.ron", &["-DMOVE=hdma_camera_x = 37, hdma_centre_x = 200, hdma_centre_y = 30"]);
        assert_plays(&lab, "mgba", "game.gba", &lab.animate("expected.ron"), 0, "following");
    }
}

#[test]
#[ignore = "needs Debian's gcc-arm-none-eabi"]
fn every_ds_preset_compiles_for_libnds() {
    let lab = Lab::new();
    for preset in presets("nds") {
        for options in [&[][..], &["--every-frame", "--once"]] {
            lab.write("fx.c", lab.export(&preset, "libnds", options));
            compile(&lab, &["-mcpu=arm946e-s", "-c", "fx.c"]);
        }
    }
}
