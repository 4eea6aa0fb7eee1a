//! The libtonc and libnds exports, compiled for ARM against stand-in headers. The libtonc ones play in a game.

use std::fmt::Write;

use crate::emulators::assert_plays;
use crate::support::libretro::Emulator;
use crate::support::{Lab, in_crate, name_of, presets};

const STRICT: [&str; 7] = ["-std=c99", "-O2", "-ffreestanding", "-Wall", "-Wextra", "-Werror", "-fno-strict-aliasing"];

fn compile(lab: &Lab, arguments: &[&str]) {
    let headers = format!("-I{}", in_crate("tests/data/sdk"));
    lab.tool("arm-none-eabi-gcc", &[&STRICT[..], &[&headers, "-I."], arguments].concat());
}

/// Builds `game.gba`. It takes the video memory, layers and scrolls of `scene`, and no window or blending.
fn build_game(lab: &Lab, scene: &str, defines: &[&str]) {
    let mut stores = String::new();
    for line in String::from_utf8(lab.export(scene, "regs", &[])).unwrap().lines() {
        let (statement, numbers) = line.split_once(' ').unwrap_or_default();
        let numbers: Vec<u32> = numbers.split(' ').filter_map(|word| u32::from_str_radix(word, 16).ok()).collect();
        let halfwords: Vec<u32> = match statement {
            "mem" => numbers[1..].chunks(2).map(|pair| pair[0] | pair[1] << 8).collect(),
            "write16" => numbers[1..].to_vec(),
            _ => continue,
        };
        for (address, value) in (numbers[0]..).step_by(2).zip(halfwords) {
            match address {
                0x0400_0000 => writeln!(stores, "{{{address}, {}}},", value & 0x1FFF).unwrap(),
                0x0400_0008..0x0400_0020 | 0x0500_0000..0x0800_0000 => {
                    writeln!(stores, "{{{address}, {value}}},").unwrap()
                }
                _ => {}
            }
        }
    }
    lab.write("scene.h", format!("extern int hdma_camera_x, hdma_centre_x, hdma_centre_y;\nstatic const uint32_t scene[][2] = {{\n{stores}}};\n"));
    let [game, script] = ["c", "ld"].map(|extension| in_crate(&format!("tests/data/sdk/gba-game.{extension}")));
    compile(lab, &[&["-mcpu=arm7tdmi", "-nostdlib", "-T", &script, &game, "fx.c", "-o", "game.elf"], defines].concat());
    // mGBA takes a smaller image for one that is sent over the link cable.
    lab.tool("arm-none-eabi-objcopy", &["-O", "binary", "game.elf", "game.gba"]);
    let mut rom = lab.read("game.gba");
    rom.resize(rom.len().max(512 << 10), 0);
    lab.write("game.gba", rom);
}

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
        let blends = ["spotlight", "blend"].iter().any(|word| preset.contains(word));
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
