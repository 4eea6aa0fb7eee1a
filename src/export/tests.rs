//! Tests our encoder against real assemblers, and checks refusals, headers and costs.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::assembly::{Program, Scaffold, print};
use super::bundle::Bundle;
use super::guest::Guest;
use super::hosts::Plain;
use super::{ExportError, export};
use crate::asm::{Dialect, size_of};
use crate::compile::Resources;
use crate::files::hex::Hex;
use crate::hardware::Console;
use crate::project::settings::{ExportSettings, Format};
use crate::project::{Project, presets};
use crate::testing::{compile, driven, faulty, preset};

const START: u32 = 0x01_8000;

/// Every SNES preset, and a project with every routine that follows the game, each plain and with every option.
fn cases() -> Vec<(Project, ExportSettings)> {
    let presets =
        presets::all().map(|preset| preset.project().unwrap()).filter(|project| project.console == Console::Snes);
    let options = ExportSettings {
        every_frame: true,
        once: true,
        hdmaen: Some(Hex(0x16)),
        camera_x: Some(Hex(0x7E_0010)),
        ..ExportSettings::default()
    };
    let projects = presets.chain([faulty("every-routine")]).chain(driven(Console::Snes));
    projects.flat_map(|project| [(project.clone(), ExportSettings::default()), (project, options.clone())]).collect()
}

fn run(folder: &Path, program: &str, arguments: &[&str]) {
    let output = Command::new(program).args(arguments).current_dir(folder).output();
    let output = output.unwrap_or_else(|cause| panic!("{program} is needed for this test: {cause}"));
    assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
}

/// `assemble` makes `out.bin` from `in.s`, with the sections one after another from [`START`].
fn compare_with(dialect: Dialect, assemble: impl Fn(&Path)) {
    let folder = tempfile::tempdir().unwrap();
    for (project, settings) in cases() {
        let guest = Guest::new(&compile(&project), Format::Ca65, &settings, &mut Resources::default()).unwrap();
        let bundle = Bundle::new(&guest, &settings, Format::Ca65).unwrap();
        let program = Program::new(&bundle, Some(&Plain), true).unwrap();
        let sizes = program.sections.iter().map(|section| size_of(&section.lines) as u32);
        let addresses: Vec<u32> = sizes.scan(START, |next, size| Some(std::mem::replace(next, *next + size))).collect();
        let source = print(&program, &Scaffold::new(&bundle, dialect).unwrap(), Vec::new());
        fs::write(folder.path().join("in.s"), source).unwrap();
        assemble(folder.path());
        let theirs = fs::read(folder.path().join("out.bin")).unwrap();
        assert!(program.encode(&addresses).unwrap().concat() == theirs, "{}, {settings:?}", project.title);
    }
}

#[test]
#[ignore = "needs Debian's cc65"]
fn our_encoder_gives_the_bytes_of_ca65() {
    compare_with(Dialect::Ca65, |folder| {
        let script =
            format!("MEMORY {{ M: start = {START}, size = $8000; }} SEGMENTS {{ CODE: load = M; RODATA: load = M; }}");
        fs::write(folder.join("one.cfg"), script).unwrap();
        run(folder, "ca65", &["in.s"]);
        run(folder, "ld65", &["-C", "one.cfg", "-o", "out.bin", "in.o"]);
    });
}

#[test]
#[ignore = "needs Debian's 64tass"]
fn our_encoder_gives_the_bytes_of_64tass() {
    compare_with(Dialect::Tass64, |folder| {
        fs::write(folder.join("main.s"), format!("* = {START}\n.include \"in.s\"\n")).unwrap();
        run(folder, "64tass", &["-Werror", "-x", "-X", "-b", "main.s", "-o", "out.bin"]);
    });
}

fn refusal(project: &Project, format: Format, settings: &ExportSettings) -> ExportError {
    export(project, format, settings, &mut Resources::default()).unwrap_err()
}

#[test]
fn a_loop_that_outgrows_its_list_of_frames_is_refused() {
    let project = Project { loop_length: 10_000, ..preset("underwater") };
    let error = refusal(&project, Format::Ca65, &ExportSettings::default());
    assert!(matches!(error, ExportError::FrameListTooLong { frames: 10_000 }), "{error}");
}

#[test]
fn a_remembered_frame_beyond_the_loop_is_taken_round_it() {
    let project = faulty("export-frame-too-big");
    let bytes = |settings: &ExportSettings, format| {
        export(&project, format, settings, &mut Resources::default()).unwrap().bytes
    };
    assert_eq!((project.export.frame, project.loop_length), (Some(u32::MAX), 4));
    for &format in Format::all_for(Console::Snes) {
        let last = ExportSettings { frame: Some(3), ..ExportSettings::default() };
        assert!(bytes(&project.export, format) == bytes(&last, format), "{format:?}");
    }
}

#[test]
fn an_address_is_checked_alike_in_every_format() {
    let (snes, gba) = (faulty("every-routine"), preset("gba-underwater"));
    let settings = |camera_x: u32, ram: Option<u32>, hdmaen: Option<u32>| ExportSettings {
        camera_x: Some(Hex(camera_x)),
        ram: ram.map(Hex),
        hdmaen: hdmaen.map(Hex),
        ..ExportSettings::default()
    };
    for format in [Format::Ca65, Format::Asar, Format::Uberasm, Format::Pvsneslib] {
        let refusal = |camera_x, ram, hdmaen| refusal(&snes, format, &settings(camera_x, ram, hdmaen));
        assert!(matches!(refusal(0x8000, None, None), ExportError::NotRam { address: 0x8000, .. }));
        assert!(matches!(refusal(0x1FFF, None, None), ExportError::NotRam { address: 0x1FFF, .. }));
        assert!(matches!(refusal(0x10, None, Some(0x420C)), ExportError::NotRam { address: 0x420C, .. }));
        assert!(matches!(refusal(0x10, None, Some(0x7E_0011)), ExportError::HdmaenOverlaps { address: 0x10, .. }));
        // The linker places PVSnesLib's RAM.
        if format != Format::Pvsneslib {
            assert!(matches!(
                refusal(0x7E_0210, Some(0x200), None),
                ExportError::RamOverlaps { address: 0x7E_0210, .. }
            ));
            assert!(matches!(
                refusal(0x10, None, Some(0x7F_9E01)),
                ExportError::RamOverlaps { address: 0x7F_9E01, .. }
            ));
            assert!(matches!(refusal(0x10, Some(0x7E_FFF0), None), ExportError::NoRoomInRam { .. }));
        }
    }
    let over_smw_copy = refusal(&snes, Format::Uberasm, &settings(0x10, Some(0x0D00), None));
    assert!(matches!(over_smw_copy, ExportError::RamOverlaps { address: 0x0D9D, .. }), "{over_smw_copy}");
    for format in [Format::Tonc, Format::Butano] {
        assert!(matches!(refusal(&gba, format, &settings(0x7E_0010, None, None)), ExportError::NotRam { .. }));
        assert!(matches!(refusal(&gba, format, &settings(0x0300_0001, None, None)), ExportError::Misaligned { .. }));
    }
}

#[test]
fn a_handheld_export_s_header_names_what_is_written_on_each_line() {
    let project = preset("gba-sunset");
    let file = export(&project, Format::Tonc, &ExportSettings::default(), &mut Resources::default()).unwrap();
    let text = String::from_utf8(file.bytes).unwrap();
    assert!(text.contains("Written on each line: Colour 0."), "{text}");
}

#[test]
fn the_rehearsal_shows_what_the_routines_do_and_not_what_the_design_does() {
    let differences = |x: f32| {
        let mut project = faulty("every-routine");
        let crate::effects::EffectKind::Window(iris) = &mut project.effects[3].kind else { panic!() };
        iris.x = x.into();
        let export = export(&project, Format::Ca65, &ExportSettings::default(), &mut Resources::default()).unwrap();
        export.rehearsal.unwrap().differences.into_iter().map(|difference| difference.message).collect::<String>()
    };
    assert_eq!([30.0, -30.0].map(differences), ["", ""]);
    assert!(differences(30.5).contains("The routines keep a shape's centre on a whole pixel"));
}

#[test]
fn the_cost_that_the_window_and_budget_give_is_that_of_the_exported_file() {
    for (project, settings) in cases() {
        let project = Project { export: settings, toolchain: None, ..project };
        let file = export(&project, project.export_format(), &project.export, &mut Resources::default()).unwrap();
        assert!(file.cost.is_some(), "{}", project.title);
        assert_eq!(super::cost(&project, &mut Resources::default()).unwrap(), file.cost, "{}", project.title);
    }
}
