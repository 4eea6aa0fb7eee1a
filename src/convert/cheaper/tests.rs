//! Tests that every suggestion keeps the pictures and saves what it claims.

use proptest::prelude::*;

use super::{Suggestion, Suggestions, suggestions};
use crate::compile::Resources;
use crate::effects::{EffectKind, Storage};
use crate::hardware::{Console, Detail, Picture, Target};
use crate::project::{Project, presets};
use crate::table::{Data, DataBlock, Entry, Table};
use crate::testing::{compile, preset};

/// Each frame's picture, and the costs as the traces give them.
fn played(project: &Project) -> (Vec<Picture>, [u32; 4]) {
    let compiled = compile(project);
    let mut machine = compiled.machine().unwrap();
    let frames =
        (0..project.loop_length).map(|frame| machine.run(&compiled.frame_setup(frame).unwrap(), Detail::Picture));
    let mut costs = [0, 0, 0, compiled.budget(|| false).unwrap().unwrap().rom_bytes as u32];
    let pictures = frames.map(|frame| {
        let lines: Vec<u32> = frame.trace.lines.iter().map(|line| line.total()).collect();
        let own = [*lines.iter().max().unwrap(), *lines[1..].iter().max().unwrap(), frame.trace.total_cycles()];
        costs.iter_mut().zip(own).for_each(|(worst, own)| *worst = own.max(*worst));
        frame.picture
    });
    (pictures.collect(), costs)
}

/// Returns a project's suggestions, after saving and reloading each one and checking its pictures and costs.
fn checked(project: &Project) -> Suggestions {
    let found = suggestions(&compile(project), &mut Resources::default(), &|| false).unwrap();
    let (pictures, costs) = played(project);
    assert_eq!(found.costs_now.each(), costs);
    for suggestion in &found.list {
        let folder = std::path::Path::new(".");
        let saved = Project::from_ron(&suggestion.project.to_ron(folder).unwrap(), folder).unwrap();
        let (new_pictures, new_costs) = played(&saved);
        assert!(new_pictures == pictures, "{}: {}", project.title, suggestion.change);
        assert_eq!(new_costs, suggestion.costs.each(), "{}: {}", project.title, suggestion.change);
        assert!(new_costs.iter().zip(costs).any(|(&new, old)| new < old), "{}", suggestion.change);
    }
    found
}

fn suggestion_containing<'a>(found: &'a Suggestions, words: &str) -> &'a Suggestion {
    let changes: Vec<&str> = found.list.iter().map(|suggestion| &suggestion.change[..]).collect();
    let suggestion = found.list.iter().find(|suggestion| suggestion.change.contains(words));
    suggestion.unwrap_or_else(|| panic!("no {words:?} in {changes:#?}"))
}

#[test]
fn every_suggestion_keeps_the_pictures_of_every_preset_and_saves_what_it_said() {
    let count: usize = presets::all().map(|preset| checked(&preset.project().unwrap()).list.len()).sum();
    assert!(count >= 10, "only {count} suggestions were checked");
}

proptest! {
    #![proptest_config(crate::testing::seeded(12))]

    #[test]
    fn every_suggestion_for_random_tables_keeps_the_picture_and_saves_what_it_said(
        tables in prop::collection::vec(prop::collection::vec((1..90_usize, 0..3_u8), 1..8), 2..4),
    ) {
        let mut project = Project::new(Console::Snes);
        for (channel, entries) in (0..).zip(tables) {
            let entries = entries.into_iter().map(|(lines, value)| Entry::hold(lines, &[value, 0])).collect();
            project.add_table(channel, "Scroll", Table::new(Target::port(2, 0x0D + channel), entries));
        }
        checked(&project);
    }
}

#[test]
fn a_wasteful_table_becomes_one_entry_and_a_stepping_port_keeps_its_sends() {
    let mut project = preset("palette-two-channels");
    project.add_table(1, "Wasteful", Table::new(Target::port(0, 0x2C), vec![Entry::hold(1, &[7]); 100]));
    let found = checked(&project);
    assert_eq!(
        found.costs_now.bytes - suggestion_containing(&found, "Store Wasteful as the shortest direct").costs.bytes,
        201 - 3
    );
    let address = &project.tables[1].name;
    assert!(
        found.list.iter().all(|suggestion| !suggestion.change.starts_with(&format!("Store {address} as the short")))
    );
    let joined = &suggestion_containing(&found, "on one channel").project;
    assert_eq!(joined.tables[1].table.target, Target::port(3, 0x21));
}

#[test]
fn neighbouring_registers_go_on_one_channel_and_save_its_slot() {
    let ramp =
        |bytes: usize| (0..224).flat_map(move |row| [row as u8 / 2, 0].into_iter().take(bytes)).collect::<Vec<_>>();
    let mut project = Project::new(Console::Snes);
    for (channel, bbad) in [(1, 0x0D), (2, 0x0E)] {
        let entry = Entry::new(224, true, Data::Bytes(ramp(2).into()));
        project.add_table(channel, "Scroll", Table::new(Target::port(2, bbad), vec![entry]));
    }
    let found = checked(&project);
    // 18 cycles to start, 8 for the channel and 8 for each of four bytes.
    assert_eq!(
        (found.costs_now.worst_line, suggestion_containing(&found, "one channel").costs.worst_line),
        (18 + 16 + 32, 18 + 8 + 32)
    );

    let mut project = Project::new(Console::Gba);
    for (channel, address) in [(0, 0x0400_0010), (3, 0x0400_0012)] {
        project.add_table(channel, "Scroll", Table::flat(Target::hblank(Console::Gba, address, 2), ramp(2)));
    }
    let found = checked(&project);
    assert_eq!(
        suggestion_containing(&found, "one channel").project.tables[0].table.target,
        Target::hblank(Console::Gba, 0x0400_0010, 4)
    );
}

#[test]
fn two_waves_share_a_channel() {
    let mut project = Project::new(Console::Snes);
    for direction in [crate::effects::wave::Direction::Horizontal, crate::effects::wave::Direction::Vertical] {
        let EffectKind::Wave(wave) = &project.starters()[1] else { unreachable!() };
        project.add_effect(EffectKind::Wave(crate::effects::wave::Wave { direction, ..wave.clone() }));
    }
    assert_eq!(compile(&suggestion_containing(&checked(&project), "one channel").project).channels.len(), 1);
}

#[test]
fn a_sky_ends_where_the_scene_covers_it() {
    let mut project = Project::new(Console::Snes);
    let EffectKind::Gradient(mut sky) = project.starters()[0].clone() else { unreachable!() };
    sky.stops[1].row = 223.0.into();
    project.add_effect(EffectKind::Gradient(sky));
    let found = checked(&project);
    let ended = suggestion_containing(&found, "End Gradient");
    assert!(ended.project.effects[0].savings.end.is_some_and(|end| end <= 152), "the water starts on row 152");
    assert!(ended.costs.frame_cycles < found.costs_now.frame_cycles && ended.costs.bytes < found.costs_now.bytes);
}

#[test]
fn reloads_that_fall_on_one_line_are_spread() {
    let mut project = Project::new(Console::Snes);
    project.blocks.push(DataBlock::new("ramp", (0..224).flat_map(|row| [row as u8, 0]).collect::<Vec<_>>()));
    let entry = Entry::new(224, true, Data::Block { name: "ramp".into(), offset: 0 });
    project.add_table(0, "Ramp", Table::new(Target::port(0x42, 0x11), vec![entry.clone(); 2]));
    for layer in 0..2 {
        let EffectKind::Wave(mut wave) = EffectKind::starters(Console::Snes)[1].clone() else { unreachable!() };
        (wave.layer, wave.top, wave.fade_in) = (layer, 0.0.into(), 0.0.into());
        wave.bottom = (200.0 + 8.0 * layer as f32).into();
        project.add_effect(EffectKind::Wave(wave));
        project.effects[layer].storage = Storage::Indirect;
    }
    let found = checked(&project);
    // Each of the three pointer reloads takes 16 cycles, and no line now has more than one.
    assert_eq!(found.costs_now.worst_line - suggestion_containing(&found, "reload").costs.worst_line, 32);
}
