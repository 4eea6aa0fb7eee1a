//! Builds the stand-in for a user's GBA game around an export, and measures the export in it.

use std::fmt::Write;

use super::libretro::Emulator;
use super::{Lab, in_crate};

const STRICT: [&str; 6] = ["-std=c99", "-O2", "-ffreestanding", "-Wall", "-Wextra", "-Werror"];

pub fn compile(lab: &Lab, arguments: &[&str]) {
    let headers = format!("-I{}", in_crate("tests/data/sdk"));
    lab.tool("arm-none-eabi-gcc", &[&STRICT[..], &[&headers, "-I."], arguments].concat());
}

/// Builds `game.gba`. It takes the video memory, layers and scrolls of `scene`, and no window or blending.
pub fn build_game(lab: &Lab, scene: &str, defines: &[&str]) {
    // Games are Thumb code, but for their interrupt handlers.
    compile(lab, &["-mcpu=arm7tdmi", "-mthumb", "-c", "fx.c"]);
    link_game(lab, scene, defines);
}

/// Builds `game.gba` from a Butano export in `fx.cpp`.
pub fn build_butano_game(lab: &Lab, scene: &str, defines: &[&str]) {
    for header in ["bg_palettes", "blending", "color", "hdma", "rect_window", "span"] {
        lab.write(&format!("bn_{header}.h"), "");
    }
    // The game is C.
    lab.write("for-c.cpp", "extern \"C\" {\n#include \"fx.cpp\"\n}\n");
    let header = in_crate("tests/data/sdk/butano.h");
    let options =
        ["-mcpu=arm7tdmi", "-mthumb", "-fno-exceptions", "-include", &header, "-c", "for-c.cpp", "-o", "fx.o"];
    lab.tool("arm-none-eabi-g++", &[&STRICT[1..], &options].concat());
    link_game(lab, scene, defines);
}

fn link_game(lab: &Lab, scene: &str, defines: &[&str]) {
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
    compile(lab, &[&["-mcpu=arm7tdmi", "-nostdlib", "-T", &script, &game, "fx.o", "-o", "game.elf"], defines].concat());
    // mGBA takes a smaller image for one that is sent over the link cable.
    lab.tool("arm-none-eabi-objcopy", &["-O", "binary", "game.elf", "game.gba"]);
    let mut rom = lab.read("game.gba");
    rom.resize(rom.len().max(512 << 10), 0);
    lab.write("game.gba", rom);
}

/// The scanlines that a project's `vblank` takes on mGBA, from ROM with the default wait states, and the bytes of its
/// code and data.
pub fn measure(lab: &Lab, project: &str, options: &[&str]) -> (f64, usize) {
    const LINE_CYCLES: f64 = 1232.0;
    lab.write("fx.c", lab.export(project, "tonc", options));
    build_game(lab, project, &["-DTIME"]);
    let mut emulator = Emulator::new("mgba", &lab.path("game.gba"), true);
    let backdrop = (0..40).filter_map(|_| emulator.run_frame()).last().unwrap().pixels[0];
    let cycles = 2 * backdrop.iter().rev().fold(0, |colour, &component| colour << 5 | u32::from(component));
    let sizes = lab.tool("arm-none-eabi-size", &["fx.o"]);
    let code_and_data = sizes.lines().nth(1).unwrap().split_whitespace().take(2);
    (f64::from(cycles) / LINE_CYCLES, code_and_data.map(|size| size.parse::<usize>().unwrap()).sum())
}
