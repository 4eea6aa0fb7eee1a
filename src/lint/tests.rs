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
        ("mem 7E3000 30 09 09 FF 7F 30 09 09 1F 00 00\nwrite 4300 03 21".to_owned(), "in colour 9"),
    ] {
        let found = messages(&format!("{snes}{setting}"), Code::NoVisibleEffect);
        assert!(found.len() == 1 && found[0].contains(cause), "{setting}: {found:?}");
    }
    assert_eq!(messages(&format!("{snes}{words}write 4300 02 0D"), Code::NoVisibleEffect), [""; 0]);
    let hidden = sample("gba-clean") + "write16 04000000 0000";
    assert!(messages(&hidden, Code::NoVisibleEffect)[0].contains("BG0 is off"));
}

/// Each is two cycles to start, and then 256 halfwords at four cycles or 400 at two.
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
