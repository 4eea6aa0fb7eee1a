//! Tests of SNES behaviour that the conformance scenes do not cover. Expected values are calculated from the hardware's
//! documented rules.

use proptest::prelude::*;
use strum::VariantArray;

use crate::hardware::{
    Block, Console, Detail, FrameSetup, Machine, Moment, Notes, Phase, Region, Setup, Space, StepKind, Turn, Write,
};
use crate::testing::{run, seeded};

fn snes(text: &str) -> crate::hardware::Frame {
    run(&format!("console snes;write 2100 0F;{text}"), 0)
}

#[test]
fn one_direct_byte_costs_34_and_the_heaviest_line_466() {
    let light = snes("mem 7E2000 01 13 00;write 4300 00 2C 00 20 7E;write 420C 01").trace;
    assert_eq!([light.init.total(), light.lines[0].total(), light.lines[1].total()], [26, 34, 0]);
    let channels: String = (0..8).map(|channel| format!("write 43{channel}0 44 26 00 20 7E 00 00 7E;")).collect();
    let heavy = snes(&format!("mem 7E2000 81 00 30 81 00 30 00;{channels}write 420C FF")).trace.lines[0];
    assert_eq!(
        [heavy.overhead, heavy.channel_overhead, heavy.pointers, heavy.bytes, heavy.total()],
        [18, 64, 128, 256, 466]
    );
}

#[test]
fn a_holding_channel_s_idle_read_is_what_the_next_finds_on_the_open_bus() {
    // Channel 1's table is in the register area, so each of its line counts is the last byte that channel 0 read: first
    // the high byte of its pointer, and then the count of the entry that it has yet to reach.
    let tables = "mem 7E2000 7F 00 02 09 00 02 00;mem 7E0200 11;write 4300 40 26 00 20 7E 00 00 7E";
    let steps = snes(&format!("{tables};write 4310 00 27 00 40 00;write 420C 03")).trace.steps;
    let counts = steps.iter().filter(|step| (step.kind, step.channel) == (StepKind::Header, Some(1)));
    assert_eq!(counts.map(|step| step.value).take(2).collect::<Vec<_>>(), [2, 9]);
}

#[test]
fn a_line_that_is_clipped_to_black_still_says_what_is_behind() {
    // The colour window is empty, and everything outside it is clipped and gets no colour math.
    let script = "console snes;write 2100 0F;cgram 0 FF 7F;write 2125 20;write 2126 FF 00;write 2130 50";
    let setup =
        crate::testing::setup(&format!("{script};vram 0 FF;write 2107 40;write 212C 01;write 210E FF;write 210E FF"));
    let frame = Machine::new(&setup).unwrap().explaining(8..9).run(&setup.frame, Detail::Picture);
    assert!(frame.picture.pixels().iter().all(|&pixel| pixel == 0));
    assert!(frame.sources[&8][0].is_clipped && frame.sources[&8][0].front.entry == Some(1));
}

#[test]
fn vblank_has_room_for_the_documented_bytes() {
    let budgets = ["", "write 2133 04", "region pal", "region pal;write 2133 04"]
        .map(|text| snes(text).trace.vblank_byte_budget());
    assert_eq!(budgets, [6123, 3641, 14_398, 11_916]);
}

#[test]
fn hdma_pauses_a_dma_on_another_channel_and_ends_one_on_its_own() {
    let script = |channel: u8| {
        format!(
            "mem 7E2000 7F 13 00;write 4370 00 2C 00 20 7E;write 420C 80;line 9 write 43{channel}5 00 01;write 4300 08 80 00 80 01;line 9 write 420B {:X}",
            1 << channel
        )
    };
    let moved = |trace: &crate::hardware::Trace| {
        trace.steps.iter().filter(|step| step.kind == StepKind::Dma).map(|step| step.bytes).sum::<u32>()
    };
    let paused = snes(&script(0)).trace;
    assert_eq!((moved(&paused), &paused.channels[0].0[5..7]), (256, &[0, 0][..]));
    // During general DMA, HDMA does not need to align the clocks.
    assert_eq!(paused.lines[9].overhead, 8);
    // Of the 1104 cycles before HDMA, starting takes 26 and refresh 40, which leaves time to begin 130 bytes.
    let ended = snes(&script(7)).trace;
    assert_eq!((moved(&ended), &ended.channels[7].0[5..7]), (130, &[126, 0][..]));
}

#[test]
fn a_blocked_address_gives_the_last_byte_on_the_bus() {
    let frame = snes("write 2121 00;write 4300 08 22 00 43 00 02 00;write 420B 01");
    assert!(frame.trace.set_up.last().unwrap().notes.contains(Notes::BLOCKED));
    assert_eq!(frame.picture.pixels()[0], 0x0101);
}

#[test]
fn a_dma_that_overruns_vblank_loses_its_late_vram_writes() {
    let trace = snes("vblank write 4300 09 18 00 80 01 00 20;vblank write 420B 01").trace;
    let lost = trace.steps.iter().filter(|step| step.notes.contains(Notes::VIDEO_MEMORY_BUSY)).collect::<Vec<_>>();
    assert!(lost.iter().all(|step| step.phase == Phase::Picture));
    // The budget ignores start-up, which takes as long as three bytes.
    assert!(lost.iter().map(|step| step.bytes).sum::<u32>().abs_diff(8192 - 6123 + 3) <= 1);
}

#[test]
fn the_sprite_table_reads_back() {
    let frame = snes(
        "oam 0 1F 00;write 2102 00 00;write 4300 80 38 00 30 7E 02 00;write 420B 01;write 4300 00 22 00 30 7E 02 00;write 420B 01",
    );
    assert_eq!(frame.picture.pixels()[0], 31);
}

/// BG1's only tile has colour 1 on its line 1, so a row's first pixel tells which line of the map it shows.
const RULED_BACKGROUND: &str = "vram 2 FF;cgram 2 1F 00;write 2107 04;write 212C 01;write 212D 01";

fn red_rows(frame: &crate::hardware::Frame) -> Vec<usize> {
    (0..24).filter(|row| frame.picture.pixels()[row * frame.picture.width() + 1] == 31).collect()
}

#[test]
fn turning_mosaic_on_starts_a_block_and_a_new_size_alone_does_not() {
    assert_eq!(red_rows(&snes(RULED_BACKGROUND)), [0, 8, 16]);
    assert_eq!(red_rows(&snes(&format!("{RULED_BACKGROUND};line 8 write 2106 21"))), [0, 8, 9, 10]);
    // Lines 1 to 4 form a block of four. On line 3 the counter is 2, so a size of two makes it show line 3 - (2 - 2).
    assert_eq!(
        red_rows(&snes(&format!("{RULED_BACKGROUND};write 2106 31;line 2 write 2106 11"))),
        [0, 1, 8, 9, 16, 17]
    );
}

#[test]
fn interlace_shows_alternate_lines_in_alternate_fields() {
    let field = |frame| {
        red_rows(&run(&format!("console snes;write 2100 0F;{RULED_BACKGROUND};write 2105 05;write 2133 01"), frame))
    };
    assert_eq!([field(0), field(1)], [vec![], vec![3, 7, 11, 15, 19, 23]]);
}

#[test]
fn mode_6_offsets_count_256_to_the_line() {
    // BG3's vertical word for column 1 moves BG1 up by 7, so row 1 shows its line 9 there and only there.
    let frame = snes(&format!("{RULED_BACKGROUND};write 2105 06;write 2109 08;vram 1040 07 20"));
    let row = &frame.picture.pixels()[512..1024];
    assert_eq!((0..512).filter(|&x| row[x] == 31).collect::<Vec<_>>(), Vec::from_iter(16..24));
}

fn any_writes(addresses: impl Strategy<Value = u32>) -> impl Strategy<Value = Vec<Write>> {
    prop::collection::vec((addresses, any::<u8>()).prop_map(|(address, value)| Write::byte(address, value)), 0..80)
}

fn any_address() -> impl Strategy<Value = u32> + Clone {
    prop_oneof![8 => 0x2100..0x2140_u32, 6 => 0x4300..0x4380_u32, 1 => 0x420B..0x420D_u32, 1 => 0..0x100_0000_u32]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_bytes_and_registers_simulate(
        bytes in prop::collection::vec(any::<u8>(), 512),
        writes in any_writes(any_address()),
        later in any_writes(any_address()),
        line in 0..262_u16,
        turn in prop::sample::select(Turn::VARIANTS),
        enabled: u8,
    ) {
        let memory = [(Space::Vram, 128), (Space::Cgram, 1), (Space::Oam, 1), (Space::Bus, 16)].map(|(space, copies)| Block { space, address: 0, bytes: bytes.repeat(copies).into() });
        let pointed = (0..8).flat_map(|channel| Write::run(0x4300 + 16 * channel, &[bytes[channel as usize], bytes[8 + channel as usize] & 0x3F, channel as u8, 0, 0]).collect::<Vec<_>>());
        let writes = pointed.chain(writes).chain([Write::byte(0x2100, 15), Write::byte(0x420C, enabled)]).collect();
        let frame = FrameSetup { lines: later.into_iter().map(|write| (Moment { line, turn }, write)).collect(), ..FrameSetup::default() };
        let setup = Setup { console: Console::Snes, region: Region::Ntsc, memory: memory.into(), writes, frame };
        let mut machine = Machine::new(&setup).unwrap();
        for _ in 0..2 {
            let frame = machine.run(&setup.frame, Detail::Everything);
            crate::lint::Problems::default().check_frame(&frame.trace, 0, &|_| None);
            prop_assert!(matches!(frame.picture.height(), 224 | 239));
            prop_assert!(frame.trace.lines.iter().all(|cost| cost.hblank() <= 466));
        }
    }
}
