//! Tests of GBA and DS behaviour that the conformance scenes do not cover. Expected values are calculated from the
//! hardware's documented rules.

use proptest::prelude::*;

use crate::hardware::{Block, Console, Detail, FrameSetup, Machine, Setup, Step, StepKind, Trace, Write};
use crate::testing::{run, seeded};

fn trace(console: &str, text: &str) -> Trace {
    run(&format!("console {console};{text}"), 0).trace
}

fn transfers(trace: &Trace) -> impl Iterator<Item = &Step> {
    trace.all_steps().filter(|step| matches!(step.kind, StepKind::Data | StepKind::Dma))
}

#[test]
fn a_line_costs_what_its_memory_does() {
    let cost = |console, source, control| {
        trace(console, &format!("write32 040000D4 {source} 04000020 {control}")).lines[0].total()
    };
    // Starting takes two cycles, then each unit takes a read and a write.
    assert_eq!(cost("gba", "03000000", "A2600001"), 2 + 1 + 1);
    assert_eq!(cost("gba", "02000000", "A6600004"), 2 + 4 * (6 + 1));
    assert_eq!(cost("gba", "08000000", "A6600004"), 2 + 8 + 3 * 6 + 4);
    assert_eq!(
        trace("gba", "write16 04000204 4317;write32 040000D4 08000000 04000020 A2600002").lines[0].total(),
        2 + 4 + 2 + 2
    );
    assert_eq!(cost("nds", "02000000", "92600004"), 2 + 7 + 3 + 2 + 2);
}

#[test]
fn a_count_of_zero_is_the_channel_s_greatest() {
    let moved = |console, channel: &str| {
        transfers(&trace(console, &format!("{channel} 02000000 02000000 81400000")))
            .map(|step| step.bytes / 2)
            .sum::<u32>()
    };
    assert_eq!(moved("gba", "write32 040000B0"), 0x4000);
    assert_eq!(moved("gba", "write32 040000D4"), 0x1_0000);
    assert_eq!(moved("nds", "write32 040000B0"), 0x20_0000);
    assert_eq!(moved("nds", "arm7 write32 040000B0"), 0x4000);
}

#[test]
fn addresses_are_latched_on_enable_and_the_source_never_reloads() {
    let trace = trace("gba", "write32 040000B0 02000000 04000010 A2600001;line 5 write32 040000B0 03000000");
    assert_eq!(
        transfers(&trace).map(|step| step.source).collect::<Vec<_>>(),
        Vec::from_iter((0x0200_0000..).step_by(2).take(160))
    );
}

#[test]
fn a_lower_channel_breaks_into_a_running_copy() {
    let trace =
        trace("gba", "write32 040000B0 03000000 04000010 A3600001;line 5 write32 040000D4 03000000 03004000 80000400");
    let order: Vec<_> =
        transfers(&trace).filter(|step| (6..8).contains(&step.line)).map(|step| step.channel.unwrap()).collect();
    assert_eq!(order, [3, 0, 3, 3, 0]);
    assert_eq!(transfers(&trace).filter(|step| step.channel == Some(3)).map(|step| step.bytes).sum::<u32>(), 0x800);
}

#[test]
fn the_interrupt_flag_is_raised_and_cleared_by_writing_it() {
    let raised = |text: &str| {
        trace("gba", &format!("write32 040000BC 02000000 03000000 C0000001;{text}")).channels[1].words()[3] >> 31
    };
    assert_eq!([raised(""), raised("write16 04000202 0100"), raised("write16 04000202 0200")], [1, 1, 0]);
}

#[test]
fn video_capture_runs_on_lines_2_to_161_and_stops() {
    let script = "console gba;write32 040000D4 02000000 05000000 B2600001";
    let lines = |frame| transfers(&run(script, frame).trace).map(|step| step.line).collect::<Vec<_>>();
    assert_eq!([lines(0), lines(1), lines(2)], [Vec::from_iter(2..160), vec![160, 161], vec![]]);
}

#[test]
fn sound_takes_four_words_for_every_sixteen_samples() {
    let mut setup = crate::testing::setup("console gba");
    // This rate plays 304 samples a frame.
    setup.writes = super::sound_writes(18_157).into();
    let trace = Machine::new(&setup).unwrap().run(&setup.frame, Detail::Steps).trace;
    assert_eq!(transfers(&trace).map(|step| step.bytes).sum::<u32>(), 304);
}

#[test]
fn the_ds_fills_from_its_fill_registers_and_fades_in_six_bits() {
    let pixel = |fade: &str| {
        run(&format!("console nds;write32 04000000 10000;write32 040000E0 1E;write32 040000B0 040000E0 05000000 85000004;write16 0400006C {fade}"), 0).picture.pixels()[0]
    };
    // In six bits, red 30 becomes 60. Green and blue are 0.
    assert_eq!([pixel("0"), pixel("8004"), pixel("4008")], [30, 45 / 2, (61 / 2) | (31 / 2) << 5 | (31 / 2) << 10]);
}

#[test]
fn a_layer_turned_on_in_the_picture_shows_two_lines_late() {
    let frame = run(
        "console gba;mem 06000000 01 01 01 01;mem 05000002 1F 00;write16 04000020 0 0 0 0;vblank write16 04000000 4;line 10 write16 04000000 0404",
        0,
    );
    assert_eq!((0..160).find(|row| frame.picture.pixels()[240 * row] == 31), Some(13));
}

/// Runs the script `rest` with all sprites hidden and all sprite tiles red. Returns whether each pixel is red.
fn with_sprites(rest: &str) -> Vec<bool> {
    let hidden = "00 02 00 00 00 00 00 00 ".repeat(128);
    let art = format!("mem 06010000 {};mem 05000202 1F 00;mem 07000000 {hidden}", "11 ".repeat(2048));
    let frame = run(&format!("console gba;{art};write16 04000000 1040;{rest}"), 1);
    frame.picture.pixels().iter().map(|&pixel| pixel == 31).collect()
}

#[test]
fn oam_written_in_h_blank_shows_two_rows_later() {
    // Sprites are drawn a line ahead. The table gives a 64x64 sprite the X of the line that sends it.
    let table: String = (0..160).map(|line| format!("{line:02X} C0 ")).collect();
    let red = with_sprites(&format!(
        "mem 07000000 00 00 00 C0;mem 02000000 {table};vblank write32 040000B8 0;vblank write32 040000B0 02000000 07000002 A2400001"
    ));
    for row in 2..64 {
        assert_eq!(red[240 * row..].iter().position(|&is_red| is_red), Some(row - 2));
    }
}

#[test]
fn sprites_past_a_line_s_cycles_are_dropped() {
    // A line has 1,210 cycles, or 954 with H-blank kept free, and a plain sprite takes one for each pixel across.
    let last_shows = |others: usize, control: &str| {
        let oam = format!("{}00 00 64 00 00 00", "00 00 00 C0 00 00 00 00 ".repeat(others));
        with_sprites(&format!("mem 07000000 {oam};write16 04000000 {control}"))[100]
    };
    assert_eq!([last_shows(18, "1040"), last_shows(19, "1040")], [true, false]);
    assert_eq!([last_shows(14, "1060"), last_shows(15, "1060")], [true, false]);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_bytes_and_registers_simulate(
        console in prop::sample::select(vec![Console::Gba, Console::Nds]),
        bytes in prop::collection::vec(any::<u8>(), 1024),
        video in prop::collection::vec((0..0x38_u32, any::<u16>()), 0..80),
        channels in prop::collection::vec((0..4_u32, 0..0x1000_0000_u32, 0x0400_0000..0x0400_0100_u32, any::<u32>()), 0..4),
    ) {
        let memory = [0x0200_0000, 0x0500_0000, 0x0600_0000].map(|address| Block::on_bus(address, bytes.repeat(64))).into();
        let writes = video.into_iter().map(|(index, value)| Write::halfword(0x0400_0000 + 2 * index, value)).collect();
        let start = |(channel, source, destination, control): (u32, u32, u32, u32)| [source, destination, control].into_iter().zip(0..).map(move |(value, word)| Write::word(0x0400_00B0 + 12 * channel + 4 * word, value));
        let frame = FrameSetup { vblank: channels.into_iter().flat_map(start).collect(), ..FrameSetup::default() };
        let setup = Setup { console, memory, writes, frame, ..Setup::default() };
        let mut machine = Machine::new(&setup).unwrap();
        for _ in 0..2 {
            let frame = machine.run(&setup.frame, Detail::Everything);
            crate::lint::Problems::default().check_frame(&frame.trace, 0, &|_| None);
            prop_assert_eq!(frame.picture.height(), console.screen_size().1 * console.screens());
        }
    }
}
