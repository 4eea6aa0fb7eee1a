//! Tests of channel allocation, budgets and linking.

use crate::compile::{Compiled, Resources};
use crate::effects::EffectKind;
use crate::hardware::{Console, Detail, Machine};
use crate::project::settings::{ExportSettings, Format, Toolchain};
use crate::project::{Part, Project};
use crate::testing::{compile, preset, simulate};

#[test]
fn effects_keep_off_reserved_channels_and_say_who_needs_what_when_they_run_out() {
    let mut project = Project { toolchain: Some(Toolchain::Uberasm), ..preset("underwater") };
    assert_eq!(compile(&project).channels.iter().map(|channel| channel.number).collect::<Vec<_>>(), [3, 4, 5]);
    project.add_effect(EffectKind::starters(Console::Snes)[4].clone());
    let fault = Compiled::new(&project, &mut Resources::default()).unwrap_err();
    assert_eq!(fault.part, Part::Effect(3));
    assert!(
        fault.message.starts_with(
            "the effects need 7 channels but can use only 4: Depth needs 1, Sway needs 1, Swell needs 1, Mode 7 floor needs 4;"
        ),
        "{fault:?}"
    );
}

#[test]
fn the_budget_finds_the_worst_frame_and_counts_what_an_export_holds() {
    let project = preset("iris");
    let budget = compile(&project).budget(|| false).unwrap().unwrap();
    let peaks: Vec<u32> =
        (0..project.loop_length).step_by(8).map(|frame| simulate(&project, frame).trace.peak().1).collect();
    assert!(peaks.iter().all(|&peak| peak <= budget.worst.cycles));
    assert_eq!(simulate(&project, budget.worst.frame).trace.peak(), (budget.worst.line, budget.worst.cycles));
    let binary =
        crate::export::export(&project, Format::Bin, &ExportSettings::default(), &mut Resources::default()).unwrap();
    assert_eq!(budget.rom_bytes, binary.bytes.len() + 3 * 96);
    assert_eq!(compile(&project).budget(|| true), Ok(None));
}

#[test]
fn a_loop_of_many_banks_stays_in_rom_and_shows_every_frame() {
    let mut project = preset("star-wipe");
    project.loop_length = 400;
    project.add_effect(EffectKind::Formula(crate::effects::formula::Formula {
        expression: "line * frame / 7".to_owned().into(),
        ..crate::effects::formula::Formula::starter(Console::Snes)
    }));
    let compiled = compile(&project);
    let (setup, frames) = compiled.link_animation(0..400).unwrap();
    let tables = || setup.memory.iter().filter(|block| block.space == crate::hardware::Space::Bus);
    assert!(tables().any(|block| block.address > 0x84_0000));
    assert!(tables().all(|block| block.address & 0x8000 != 0));
    let mut machine = Machine::new(&setup).unwrap();
    for frame in (0..400).step_by(37) {
        assert!(machine.run(&frames[frame], Detail::Picture).picture == simulate(&project, frame as u32).picture);
    }
}

#[test]
fn an_export_s_header_gives_the_bytes_that_the_budget_does() {
    for preset in crate::project::presets::all() {
        let mut project = preset.project().unwrap();
        let bytes = compile(&project).budget(|| false).unwrap().unwrap().rom_bytes;
        // This preset's rows are built from two arrays, which needs a format that has routines.
        let format = if preset.id == "gba-underwater" { Format::Tonc } else { Format::C };
        project.toolchain = format.toolchain(project.console);
        let source =
            crate::export::export(&project, format, &ExportSettings::default(), &mut Resources::default()).unwrap();
        assert!(
            String::from_utf8_lossy(&source.bytes).contains(&format!(" {bytes} bytes in ")),
            "{}: {bytes}, {:?}",
            preset.id,
            source.data_bytes
        );
    }
}

#[test]
fn a_pinned_effect_takes_its_channels_or_says_what_is_in_the_way() {
    let mut project = preset("mode7-floor");
    project.effects[1].channel = Some(3);
    let compiled = compile(&project);
    let floor = compiled.channels.iter().filter(|channel| channel.parts == [Part::Effect(1)]);
    assert_eq!(floor.map(|channel| channel.number).collect::<Vec<_>>(), [3, 4, 5, 6]);
    project.effects[1].channel = Some(5);
    let fault = Compiled::new(&project, &mut Resources::default()).unwrap_err();
    assert_eq!(fault.message, "this effect is pinned to channel 5, but the SNES cannot use channel 8 for effects");
}
