//! Tests of running and watching games. The expected facts come from the source of `tests/data/games/status-bar.s`,
//! whose state Snes9x saved.

use std::path::PathBuf;

use proptest::prelude::*;

use super::{Game, Obstacle};
use crate::SceneFile;
use crate::files::hex::Hex;
use crate::files::packed::Packed;
use crate::hardware::snes::cpu::{Activity, Cpu};
use crate::hardware::snes::{SavedProcessor, System};
use crate::project::facts::{Certainty, ChannelUse, GameFacts, Source, SourceVariable, StoredGame};
use crate::testing::{data, saved_program, seeded};

fn status_bar() -> Game {
    SceneFile::open(data("states/status-bar.000")).unwrap().game().unwrap().clone().unwrap()
}

fn game_of(code: &[u8], handler: &[u8]) -> Game {
    let (state, rom) = saved_program(code, handler);
    Game::new(state, rom, PathBuf::new()).unwrap()
}

/// Watches a game that does nothing but wait for each NMI, with `handler` as its NMI handler.
fn facts_of_handler(handler: &[u8]) -> GameFacts {
    let enable_and_wait = [0xA9, 0x80, 0x8D, 0x00, 0x42, 0xCB, 0x80, 0xFD];
    game_of(&enable_and_wait, &[handler, &[0x40]].concat()).watch(|_| true).unwrap()
}

#[test]
fn watching_finds_what_the_game_s_source_says() {
    let facts = status_bar().watch(|_| true).unwrap();
    // Channel 6 is used only while Left is held.
    let [dma, free] = [ChannelUse::VblankDma, ChannelUse::Free];
    assert_eq!(
        facts.channels.clone().map(|fact| fact.value),
        [dma, free, free, free, free, free, dma, ChannelUse::Hdma]
    );

    let word = |address: u32, shift, offset| SourceVariable { shift, offset, ..SourceVariable::word_at(address) };
    let byte = |address: u32| SourceVariable { is_byte: true, ..SourceVariable::word_at(address) };
    for (register, variable) in [
        ("BG1HOFS", word(0x7E_0300, 0, 0)),
        ("BG2VOFS", word(0x7E_0302, 0, -1)),
        ("BG2HOFS", word(0x7E_0300, 1, 0)),
        ("HDMAEN", byte(0x7E_0310)),
        ("CGADSUB", byte(0x7E_0311)),
    ] {
        let fact = &facts.sources[register];
        assert_eq!((fact.value, fact.certainty), (Source::Variable(variable), Certainty::Sure), "{register}");
    }
    assert_eq!(["BG1VOFS", "CGWSEL"].map(|register| facts.sources[register].value), [Source::Fixed; 2]);
    assert_eq!(facts.rewritten.value, ["BG1HOFS", "BG2HOFS", "BG2VOFS", "CGADSUB", "HDMAEN"]);

    let ram = facts.free_ram.value;
    assert!(ram.start.0 >= 0x7E_2000 && ram.bytes >= 0x1000);
    assert!(!(ram.start.0..ram.start.0 + ram.bytes).contains(&0x7F_9E00));
    // The game's loops take 76 lines, its NMI handler 5 and its HDMA 4.
    assert!((173..=179).contains(&facts.spare_cpu_lines.value), "{:?}", facts.spare_cpu_lines);
    assert!((31..=33).contains(&facts.spare_vblank_lines.value), "{:?}", facts.spare_vblank_lines);
}

#[test]
fn a_copy_of_hdmaen_that_the_game_works_out_afresh_is_known_as_such() {
    let store_then_clear = [0xA5, 0x20, 0x8D, 0x0C, 0x42, 0x64, 0x20];
    let copy = facts_of_handler(&store_then_clear).sources["HDMAEN"].value.variable().unwrap();
    assert_eq!((copy.address, copy.is_recomputed), (Hex(0x7E_0020), true));
}

#[test]
fn a_scroll_that_no_one_variable_gives_is_not_guessed_at() {
    // The handler increments $10, squares it with the hardware multiplier, and stores the result to BG1HOFS.
    let handler = [0xE6, 0x10, 0xA5, 0x10, 0x8D, 0x02, 0x42, 0x8D, 0x03, 0x42, 0xEA, 0xEA, 0xEA, 0xAD, 0x16, 0x42];
    let facts = facts_of_handler(&[&handler[..], &[0x8D, 0x0D, 0x21, 0x9C, 0x0D, 0x21]].concat());
    let fact = &facts.sources["BG1HOFS"];
    assert_eq!((fact.value, fact.certainty), (Source::Unknown, Certainty::Unsure));
}

#[test]
fn a_game_that_stalls_or_crashes_or_is_cancelled_gives_no_facts() {
    let waits_for_sound = [0xAD, 0x40, 0x21, 0xF0, 0xFB];
    assert_eq!(game_of(&waits_for_sound, &[]).watch(|_| true), Err(Obstacle::Stalls { frame: 1 }));
    assert_eq!(game_of(&[], &[]).watch(|_| true), Err(Obstacle::Crashes { frame: 1 }));
    let mut shares = Vec::new();
    let outcome = status_bar().watch(|share| {
        shares.push(share);
        share < 0.5
    });
    assert_eq!(outcome, Err(Obstacle::Cancelled));
    assert!(shares.is_sorted() && shares.len() > 100);
}

#[test]
fn a_stored_game_runs_as_its_state_did_and_only_with_its_own_rom() {
    let (game, folder) = (status_bar(), tempfile::tempdir().unwrap());
    let stored = game.stored();
    let picture = |game: &Game| {
        let mut run = game.start().unwrap();
        run.skip_to(20).unwrap();
        run.record().unwrap().picture
    };
    assert!(picture(&Game::restored(&stored).unwrap()) == picture(&game));
    let machine = stored.machine.unpack(1 << 20).unwrap();
    assert!(!machine.windows(32).any(|bytes| bytes == &game.rom[..32]));

    let rebuilt = folder.path().join("rebuilt.sfc");
    std::fs::write(&rebuilt, [&game.rom[1..], &[0]].concat()).unwrap();
    let refusal = |stored| Game::restored(&stored).unwrap_err().to_string();
    assert!(refusal(StoredGame { rom: rebuilt, ..stored.clone() }).contains("rebuilt.sfc: is not the ROM"));
    assert!(refusal(StoredGame { machine: Packed::new(&machine[..9000]), ..stored }).contains("is damaged"));
}

/// Random bytes would seldom reach a register, so most of a program is stores to them and loads from them.
fn any_program() -> impl Strategy<Value = Vec<u8>> {
    let register = prop_oneof![0x2100..0x2184_u16, 0x4200..0x4220_u16, 0x4300..0x4380_u16, Just(0x420B), Just(0x420C)];
    let access = (any::<u8>(), prop::sample::select(&[0x8D, 0x8D, 0xAD, 0xEE][..]), register)
        .prop_map(|(value, opcode, address)| vec![0xA9, value, opcode, address as u8, (address >> 8) as u8]);
    let piece = prop_oneof![8 => access, 1 => prop::collection::vec(any::<u8>(), 1..4)];
    prop::collection::vec(piece, 0..300).prop_map(|pieces| [pieces.concat(), vec![0x4C, 0x00, 0x80]].concat())
}

fn any_processor() -> impl Strategy<Value = SavedProcessor> {
    any::<([u16; 6], [u8; 3], [u8; 14], [bool; 4])>().prop_map(|(words, bytes, controls, flags)| {
        let ([a, x, y, stack, direct, pc], [data_bank, program_bank, status]) = (words, bytes);
        let [is_emulating, nmi_flag, irq_flag, is_nmi_due] = flags;
        let activity = Activity::Running;
        let cpu = Cpu { a, x, y, stack, direct, pc, data_bank, program_bank, status, is_emulating, activity };
        SavedProcessor { cpu, controls, nmi_flag, irq_flag, is_nmi_due, ..SavedProcessor::default() }
    })
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_program_runs_its_frames_in_a_frame_s_time(code in any_program(), handler in any_program()) {
        let (state, rom) = saved_program(&code, &handler);
        let mut system = System::resume(&state, rom);
        system.set_detail(crate::hardware::Detail::Picture);
        (0..4).for_each(|_| drop(system.finish_frame()));
        // Overscan moves the start of V-blank by 15 lines.
        let lines = system.elapsed() / u64::from(system.timing().line_cycles) + 225;
        prop_assert!((5 * 262 - 37..=5 * 262 - 21).contains(&lines), "{lines}");
    }

    #[test]
    fn any_state_of_any_rom_is_recorded_and_watched_or_says_why_not(
        code in any_program(),
        rom_bytes in prop_oneof![Just(0x8000), 0..0x8000_usize],
        processor in prop::option::of(any_processor()),
        (line, clock) in (0..400_u32, 0..2000_u32),
    ) {
        let (mut state, rom) = saved_program(&code, &code);
        (state.processor, state.line, state.clock) = (processor.unwrap_or(state.processor), line, clock);
        let game = Game::new(state, rom[..rom_bytes].into(), PathBuf::new()).unwrap();
        if let Ok(recording) = game.start().and_then(|mut run| run.record()) {
            prop_assert!(recording.events.is_sorted_by_key(|event| event.moment));
        }
        let mut frames = 0;
        let outcome = game.watch(|_| {
            frames += 1;
            frames < 12
        });
        prop_assert!(outcome.is_err() && frames <= 12);
    }
}
