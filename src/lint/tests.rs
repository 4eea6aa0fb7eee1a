//! Tests of the rules' finer distinctions and messages. `tests/data/lints` has a sample file for each code.

use std::path::Path;

use super::*;
use crate::hardware::script;
use crate::project::Project;
use crate::testing::{problems, scripts};

fn messages(text: &str, code: Code) -> Vec<String> {
    let setup = script::parse(text, Path::new(".")).unwrap();
    let found = Problems::of_loop(Playback::Script(&setup), || false).unwrap().unwrap();
    found.0.into_iter().filter(|problem| problem.code == code).map(|problem| problem.message).collect()
}

fn sample(name: &str) -> String {
    script::format(&scripts("lints").into_iter().find(|script| script.0 == name).unwrap().1)
}

#[test]
fn a_channel_that_shows_nothing_is_told_why() {
    let snes = "console snes\nvram 0 F0 00 F0 00\ncgram 0 00 28 1F 00\nwrite 2105 01\nwrite 2107 40\nwrite 212C 01\n\
        write 2100 0F\nwrite 420C 01\nwrite 4302 00 30 7E\n";
    let bytes = "mem 7E3000 30 21 30 3F 00\n";
    let words = "mem 7E3000 30 01 00 30 03 00 00\n";
    for (setting, cause) in [
        (format!("{words}write 4300 02 0F"), "BG2 is on neither screen"),
        (format!("{words}write 4300 02 13"), "has no BG4"),
        (format!("{words}write 4300 02 1B"), "BGMODE is not 7"),
        (format!("{words}write 4300 02 0D\nwrite 2100 80"), "blanked"),
        (format!("{bytes}write 4300 00 32"), "colour math is off"),
        (format!("{bytes}write 4300 00 32\nwrite 2130 30 20"), "colour math is off"),
        (format!("{bytes}write 4300 00 27"), "nothing uses window 1"),
        (format!("{bytes}write 4300 00 29\nwrite 2123 08"), "bit in TMW"),
        (format!("{bytes}write 4300 00 27\nwrite 2125 20"), "CGWSEL does nothing"),
        (
            format!(
                "{bytes}write 4300 00 32\nwrite 2130 02 21\nwrite 212D 01\nvram 0 FF 00 FF 00 FF 00 FF 00 FF 00 FF 00 FF 00 FF 00"
            ),
            "source is the subscreen",
        ),
        (format!("{words}write 4300 02 0D\nwrite 212C 00 01\nwrite 2131 20"), "source is the fixed colour"),
        (format!("{words}write 4300 02 0D\nwrite 212C 00 01"), "subscreen alone, and colour math is off"),
        ("mem 7E3000 00 30 01 00\nwrite 4300 02 0D".to_owned(), "starts with a zero"),
        ("mem 7E3000 30 09 09 FF 7F 30 09 09 1F 00 00\nwrite 4300 03 21".to_owned(), "in colour 9"),
    ] {
        let found = messages(&format!("{snes}{setting}"), Code::NoVisibleEffect);
        assert!(found.len() == 1 && found[0].contains(cause), "{setting}: {found:?}");
    }
    assert_eq!(messages(&format!("{snes}{words}write 4300 02 0D"), Code::NoVisibleEffect), [""; 0]);
    let hidden = sample("gba-clean") + "write16 04000000 0000";
    assert!(messages(&hidden, Code::NoVisibleEffect)[0].contains("BG0 is off"));
}

const SNES_SCENE: &str = "console snes\nvram 0 F0 00 F0 00\ncgram 0 00 28 1F 00\nwrite 2105 01\nwrite 2107 40\nwrite 212C 01\n\
    write 2100 0F\nwrite 2131 21\nwrite 2123 03\nwrite 212E 01\n";

fn warnings(text: &str) -> Vec<Code> {
    let setup = script::parse(&text.replace(';', "\n"), Path::new(".")).unwrap();
    let found = Problems::of_loop(Playback::Script(&setup), || false).unwrap().unwrap().0;
    found.into_iter().filter(|problem| problem.severity != Severity::Info).map(|problem| problem.code).collect()
}

/// Appends each case to `scene`, and checks that it raises its code. A case with `None` must raise no warning or error.
fn check_cases(scene: &str, cases: &[(&str, Option<Code>)]) {
    for &(case, wanted) in cases {
        let found = warnings(&format!("{scene}{case}"));
        assert!(wanted.map_or(found.is_empty(), |code| found.contains(&code)), "{case}: {found:?}");
    }
}

#[test]
fn a_set_up_that_is_lost_is_told_from_one_that_is_renewed() {
    let scene = format!("{SNES_SCENE}mem 7E3000 30 85 30 8F 00;mem 7E3100 30 45 30 4F 00;write 420C 02;");
    check_cases(
        &scene,
        &[
            ("write 4310 00 32 00 30 7E;write 4310 00 32 00 31 7E", Some(Code::ChannelSetUpTwice)),
            ("write 4310 00 26 00 30 7E;vblank write 4310 00 32 00 31 7E", Some(Code::ChannelSetUpTwice)),
            ("write 4310 00 32 00 30 7E;vblank write 4310 00 04 00 31 7E", Some(Code::DmaOnHdmaChannel)),
            ("write 4310 00 22 00 30 7E 04 00", Some(Code::DmaJobInHdmaen)),
            ("write 4310 00 32 00 30 7E;vblank write 4312 00 31", None),
            ("write 4310 00 32 00 30 7E;vblank write 4310 00 32 00 31 7E", None),
            ("write 4310 00 32 00 30 7E;write 4310 00 32 00 30 7E", None),
            ("write 4310 00 00 00 00 00 00 00;write 4310 00 32 00 30 7E", None),
            ("vblank write 4310 00 04 00 31 7E 04 00;vblank write 420B 02;vblank write 4310 00 32 00 30 7E", None),
            (
                "write 4310 00 32 00 30 7E;write 4320 00 26 00 30 7E 20 00;vblank write 420B 04",
                Some(Code::ChannelNotEnabled),
            ),
        ],
    );
}

#[test]
fn an_edge_that_wraps_is_told_from_a_window_that_is_emptied() {
    let scene = format!("{SNES_SCENE}write 4310 01 26 00 30 7E;write 420C 02;mem 7E3000 ");
    check_cases(
        &scene,
        &[
            ("10 B0 F0 10 A0 FE 10 98 06 10 A0 FE 01 FF 00 00", Some(Code::WindowEdgeWraps)),
            ("10 F8 60 10 02 56 10 10 48 01 FF 00 00", Some(Code::WindowEdgeWraps)),
            ("10 00 C8 01 FF C8 00", None),
            ("10 00 FF 01 01 00 00", None),
            ("10 F0 FF 10 FA FF 01 FF 00 00", None),
        ],
    );
}

#[test]
fn a_wrong_pattern_is_found_whatever_follows_the_table() {
    let scene = format!("{SNES_SCENE}write 4310 00 26 00 30 7E;write 420C 02;mem 7E3000 30 FF 00 20 60 A0 01 FF 00 00");
    check_cases(
        &scene,
        &[
            (" 00 00 00 00", Some(Code::BytesAfterEnd)),
            (" 30 85 30 8F 00;write 4320 00 32 0A 30 7E;write 420C 06", Some(Code::BytesAfterEnd)),
        ],
    );
}

/// A script with 161 rows for DMA0, which starts from row 1. Row 0 is left to the case.
fn gba_table(destination: &str, row: impl Fn(u32) -> Vec<u16>) -> String {
    let bytes: String = (0..161).flat_map(&row).flat_map(u16::to_le_bytes).map(|byte| format!(" {byte:02X}")).collect();
    let count = row(0).len();
    format!(
        "console gba;mem 06000000 01 12 02 21 03 03 01 01;mem 05000000 00 28 1F 00 E0 03 FF 7F;mem 02001000{bytes};\
         write16 04000008 1800 0000 1880;vblank write32 040000B8 0;vblank write32 040000B0 {:08X} {destination} A260000{count};",
        0x0200_1000 + 2 * count
    )
}

#[test]
fn row_0_is_checked_whatever_writes_it() {
    let scene = gba_table("04000010", |row| vec![3, 40 + row as u16 / 2])
        + "write16 04000000 0100;mem 02002000 00 00 00 00 00 00 00 00;";
    check_cases(
        &scene,
        &[
            ("vblank write16 04000010 0003 0028", None),
            ("vblank write16 04000010 0003", Some(Code::FirstLineNotSet)),
            ("write16 04000010 0003 0028", Some(Code::FirstLineNotSet)),
            ("vblank write16 04000010 0003 0000", Some(Code::FirstLineNotSet)),
            (
                "vblank write16 04000010 0003 0028;vblank write32 040000D4 02002000 04000010 84000002",
                Some(Code::FirstLineNotSet),
            ),
            ("vblank write32 040000D4 02001000 04000010 84000001", None),
            ("vblank write16 04000010 0003 0028;write32 040000BC 02001000 05000000", Some(Code::ChannelNotEnabled)),
        ],
    );
    let set_apart = gba_table("04000010", |row| vec![if row == 0 { 99 } else { row as u16 }]);
    check_cases(&set_apart, &[("write16 04000000 0100;vblank write16 04000010 0063", None)]);
}

#[test]
fn a_handheld_register_is_checked_against_the_mode_and_an_origin_for_its_halves() {
    let ramp = |row: u32| vec![row as u16];
    for (destination, display, wanted) in [
        ("04000018", "0401", Code::RegisterUnusedInMode),
        ("04000020", "0400", Code::RegisterUnusedInMode),
        ("04000010", "0502", Code::RegisterUnusedInMode),
        ("0400002E", "0401", Code::HalfWrittenRegister),
    ] {
        check_cases(&gba_table(destination, ramp), &[(&format!("write16 04000000 {display}"), Some(wanted))]);
    }
    let flat = gba_table("0400002C", |_| vec![0, 0]) + "write16 04000000 0401;vblank write32 0400002C 0;";
    check_cases(&flat, &[("", Some(Code::AffineRowRepeats)), ("write16 04000026 0000", None)]);
}

#[test]
fn a_layer_that_is_turned_on_in_mid_picture_is_said_to_be_late() {
    let notes = |first_row: &str, display: fn(u32) -> u16| {
        let script = gba_table("04000000", |row| vec![display(row)]) + "vblank write16 04000000 " + first_row;
        messages(&script.replace(';', "\n"), Code::LayerAppearsLate)
    };
    let turned_on = notes("0101", |row| if row < 60 { 0x0101 } else { 0x0501 });
    assert!(turned_on.len() == 1 && turned_on[0].starts_with("BG2 is turned on for line 60,"), "{turned_on:?}");
    assert_eq!(notes("0501", |row| if row < 60 { 0x0501 } else { 0x0101 }), [""; 0]);
}

/// Each transfer takes two cycles to start, and then 256 halfwords at four cycles each, or 400 at two.
#[test]
fn an_overrun_gives_the_whole_cost_of_its_line() {
    for (name, cost) in [("gba-hblank-overrun", "1026 cycles"), ("nds-single-overrun", "802 cycles")] {
        assert!(messages(&sample(name), Code::HblankOverrun)[0].contains(cost), "{name}");
    }
}

fn with_effects(loop_length: u32, kinds: &[&str]) -> Project {
    let effects: String = kinds
        .iter()
        .zip(["First", "Second"])
        .map(|(kind, name)| format!("(name: \"{name}\", colour: (0, 0, 0), kind: {kind}),"))
        .collect();
    let text = format!("(version: 2, console: snes, loop_length: {loop_length}, effects: [{effects}])");
    Project { scene: Project::new(Console::Snes).scene, ..Project::from_ron(&text, Path::new(".")).unwrap() }
}

#[test]
fn an_override_names_both_effects_and_the_register() {
    let sky = "gradient((stops: [(row: 0, colour: (0, 0, 99))], output: fixed_colour(blend: add, layers: 32)))";
    let backdrop = "gradient((stops: [(row: 0, colour: (0, 0, 99))]))";
    for (kinds, named) in [
        ([sky, "window((purpose: spotlight))"], Some("`Second` overrides what `First` needs in CGADSUB")),
        (["window((purpose: tint))", sky], Some("`Second` overrides what `First` needs in FIXED_COLOUR")),
        (["window((purpose: iris))", "window((purpose: iris))"], Some("what `First` needs in WH0")),
        ([backdrop, backdrop], Some("what `First` needs in Colour 0")),
        ([sky, "window((purpose: iris))"], None),
        (["wave((speed: 0))", "wave((speed: 0, wavelength: 9))"], None),
    ] {
        let found = problems(&with_effects(1, &kinds));
        let found: Vec<_> = found.iter().filter(|problem| problem.code == Code::EffectOverridden).collect();
        match named {
            Some(words) => assert!(found.iter().any(|problem| problem.message.contains(words)), "{kinds:?}: {found:?}"),
            None => assert!(found.is_empty(), "{kinds:?}: {found:?}"),
        }
    }
}

#[test]
fn a_wave_has_a_seam_unless_it_closes_its_period() {
    let keys = |end| format!("speed: 0, phase: [(frame: 0, value: 0.0), (frame: 31, value: {end}.0)]");
    for (settings, jumps) in [
        ("speed: 1".to_owned(), false),
        ("speed: -2".to_owned(), false),
        ("speed: 0.75".to_owned(), true),
        ("speed: 0.75, amplitude: 0".to_owned(), false),
        (keys(360), false),
        (keys(180), true),
    ] {
        let found = problems(&with_effects(32, &[&format!("wave((wavelength: 32, {settings}))")]));
        assert_eq!(found.iter().any(|problem| problem.code == Code::LoopSeam), jumps, "{settings}");
    }
}

fn seams(project: &Project) -> Vec<Problem> {
    problems(project).into_iter().filter(|problem| problem.code == Code::LoopSeam).collect()
}

fn formula(expression: &str) -> String {
    format!(
        "formula((destination: (register: \"BG1HOFS\", field: \"scroll\", add: true, top: 0, bottom: 224), expression: \"{expression}\"))"
    )
}

fn keys(keys: &[(u32, f32)], easing: &str) -> String {
    let keys = keys.iter().map(|(frame, value)| format!("(frame: {frame}, value: {value:?}, easing: {easing}),"));
    format!("[{}]", keys.collect::<String>())
}

#[test]
fn every_kind_of_seam_is_named_and_its_fix_closes_it() {
    let bands = "parallax((bands: [(top: 0, speed: 0.25), (top: 120, speed: 0.5)]))";
    let growing = format!("wave((speed: 0, amplitude: {}))", keys(&[(0, 0.0), (63, 12.0)], "smooth"));
    let sinking = format!(
        "gradient((stops: [(row: 0, colour: (0, 0, 0)), (row: {}, colour: (250, 0, 0))]))",
        keys(&[(0, 20.0), (90, 200.0)], "linear")
    );
    for (length, kind, cause, label) in [
        (256, bands, "jumps by up to 128 pixels", "Make the loop 1024 frames"),
        (
            256,
            "parallax((bands: [(top: 0, speed: 1.37), (top: 120, speed: 2.11)]))",
            "by up to 95 pixels",
            "Set the speeds to 1, 2",
        ),
        (64, &growing, "Amplitude ends at 12 and starts at 0", "Add return keys and make the loop 128 frames"),
        (64, &sinking, "Stop 2 row ends at 146", "Add return keys and make the loop 192 frames"),
        (64, &formula("9 * sin(line / 9 + frame * tau / 100)"), "in BG1HOFS", "Make the loop 1600 frames"),
        (1, "wave((speed: 0.5))", "the loop has one frame", "Make the loop 64 frames"),
        (1, bands, "the loop has one frame", "Make the loop 1024 frames"),
        (1, &growing, "the loop has one frame", "Add return keys and make the loop 126 frames"),
    ] {
        let project = with_effects(length, &[kind]);
        let found = seams(&project);
        assert!(found.len() == 1 && found[0].message.contains(cause), "{kind}: {found:?}");
        let fix = crate::convert::fix(&found[0], &crate::testing::compile(&project)).unwrap();
        assert_eq!((fix.label.as_str(), seams(&fix.project)), (label, Vec::new()), "{kind}");
    }
}

#[test]
fn a_loop_that_closes_or_hides_its_seam_is_left_alone() {
    let turning =
        |end: f32| format!("perspective((sample_plane: true, angle: {}))", keys(&[(0, 0.0), (63, end)], "linear"));
    for kind in [
        "parallax((bands: [(top: 0, speed: 4), (top: 120, speed: -8)]))".to_owned(),
        "parallax((layer: 3, bands: [(top: 0, speed: 0.5)]))".to_owned(),
        format!("wave((speed: 0, amplitude: {}))", keys(&[(0, 0.0), (32, 12.0)], "hold")),
        formula("9 * sin(line / 9 + t * tau)"),
        formula("frame * 4"),
        formula("frame % 7 * 9"),
        turning(354.0),
    ] {
        assert_eq!(seams(&with_effects(64, &[&kind])), [], "{kind}");
    }
    let mut half_turn = with_effects(64, &[&turning(180.0)]);
    assert_eq!(seams(&half_turn).len(), 1);
    half_turn.export.once = true;
    assert_eq!(seams(&half_turn), []);
}

#[test]
fn a_table_s_keyed_line_count_has_a_seam_too() {
    use crate::keyframes::{Easing, Key, Param};
    use crate::table::{Entry, Table};

    let mut entries = vec![Entry::hold(10, &[0, 0]), Entry::hold(10, &[40, 0])];
    entries[0].lines = Param::Keyed(
        [(0, 10.0), (31, 200.0)].map(|(frame, value)| Key { frame, value, easing: Easing::Linear }).into(),
    );
    let mut project = Project { loop_length: 32, ..Project::new(Console::Snes) };
    project.add_table(1, "Wipe", Table::new(crate::hardware::Target::port(2, 0x0D), entries));
    let found = seams(&project);
    assert!(found[0].message.contains("Entry 1 lines ends at 200 and starts at 10"), "{found:?}");
    assert_eq!(seams(&crate::convert::fix(&found[0], &crate::testing::compile(&project)).unwrap().project), []);
}
