//! Games that are run from their save states, and exports that go by what was learnt of them.

use serde_json::json;

use crate::assemblers::link;
use crate::emulators::{BSNES, assert_plays};
use crate::games::SKY;
use crate::states::{add_effect, lab_with, sample};
use crate::support::Lab;
use crate::support::libretro::Emulator;
use crate::support::pictures::{self, Picture};

const STATE: &str = "status-bar.000";
const RIPPLE: &str = "wave((layer: 1, speed: 0, follow_camera: true))";

fn status_bar() -> Lab {
    lab_with(STATE, Some("status-bar.sfc"))
}

/// What Snes9x showed, this many frames after it saved the state.
fn on_snes9x(frames: u32) -> Picture {
    pictures::frames(&sample(&format!("status-bar-{frames}.png"))).remove(0)
}

fn report(lab: &Lab, state: &str, options: &[&str]) -> String {
    let output = lab.try_run(&[&["import", state, "-o", "imported.ron"], options].concat());
    assert!(output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_status_bar_comes_in_as_events_on_any_frame() {
    let lab = status_bar();
    for (options, frames) in [(&[][..], 1), (&["--advance", "30"], 30)] {
        let said = report(&lab, STATE, options);
        assert!(said.contains("writes on 1 line were imported as events") && !said.contains("warning:"), "{said}");
        let elsewhere = Lab::new();
        elsewhere.write("moved.ron", lab.read("imported.ron"));
        for frame in [0, 2] {
            assert_eq!(elsewhere.render("moved.ron", frame).difference(&on_snes9x(frames), 0), None, "{options:?}");
        }
    }
}

/// This ROM's picture never changes, so Mesen2's own is also that of any later frame.
#[test]
fn a_state_of_mesen2_resumes() {
    let lab = lab_with("table-in-hirom.mss", Some("table-in-hirom.sfc"));
    let said = report(&lab, "table-in-hirom.mss", &["--advance", "30"]);
    assert!(
        said.contains("advanced by 30 frames") && said.contains("Channels 0, 1, 2, 3, 5, 6 and 7 are free"),
        "{said}"
    );
    let on_mesen2 = pictures::frames(&sample("table-in-hirom.png")).remove(0);
    assert_eq!(lab.render("imported.ron", 0).difference(&on_mesen2, 0), None);
}

#[test]
fn a_state_whose_game_cannot_be_run_opens_and_says_what_is_unknown() {
    let lab = lab_with("sky-and-sprites.000", None);
    let said = report(&lab, "sky-and-sprites.000", &["--advance", "5"]);
    assert!(
        said.contains("could not be advanced, since no ROM") && said.contains("Its free RAM, its camera"),
        "{said}"
    );
    lab.write("other.sfc", sample("status-bar.sfc"));
    let said = report(&lab, "sky-and-sprites.000", &["--rom", "other.sfc"]);
    assert!(said.contains("the ROM may not be the one"), "{said}");

    let lab = lab_with("sa1-bwram.000", None);
    let watched = lab.json(&["watch", "sa1-bwram.000"]);
    assert!(watched["watched"] == false && watched["reason"].as_str().unwrap().contains("add-on chip"), "{watched}");

    let lab = lab_with("gba-two-on-one-register.mss", None);
    assert!(lab.refusal(&["check", "gba-two-on-one-register.mss", "--advance", "1"]).contains("is not an SNES"));
    assert!(lab.refusal(&["watch", "gba-two-on-one-register.mss"]).contains("no game to watch"));
}

#[test]
fn a_project_keeps_the_facts_and_its_export_goes_by_them() {
    let lab = status_bar();
    lab.import(STATE, &[]);
    let facts = lab.json(&["watch", STATE]);
    assert_eq!(facts["sources"]["BG2HOFS"]["value"], json!({"variable": {"address": "$7E0300", "shift": 1}}));
    [STATE, "status-bar.sfc"].into_iter().for_each(|name| std::fs::remove_file(lab.path(name)).unwrap());
    assert_eq!(lab.json(&["watch", "imported.ron"]), facts);

    add_effect(&lab, RIPPLE);
    assert_eq!(lab.export_warnings("mine.ron", "ca65", &[]), "");
    let source = lab.text("export.out");
    let ram = facts["free_ram"]["value"]["start"].as_str().unwrap();
    for wanted in ["Channels: 5.", "copy of HDMAEN at $7E0310", "from $7E0300 / 2", ram] {
        assert!(source.contains(wanted), "{wanted}");
    }
    // What the user names comes first.
    let named =
        String::from_utf8(lab.export("mine.ron", "ca65", &["--camera-x", "7E0040", "--ram", "7F0000"])).unwrap();
    assert!(named.contains("$7E0040") && !named.contains("$7E0300") && !named.contains(ram));
}

#[test]
fn effects_that_outlast_the_game_s_spare_time_are_warned_of() {
    let lab = status_bar();
    lab.import(STATE, &[]);
    add_effect(&lab, RIPPLE);
    let is_warned = |project| {
        let by_lint = lab.run(&["check", project]).contains("warning [game-out-of-time]");
        assert_eq!(lab.export_warnings(project, "ca65", &[]).contains("so it will slow down"), by_lint);
        by_lint
    };
    let spare = &lab.json(&["watch", "mine.ron"])["spare_cpu_lines"]["value"];
    lab.write("busy.ron", lab.text("mine.ron").replace(&format!("value: {spare},"), "value: 10,"));
    assert_eq!(["mine.ron", "busy.ron"].map(is_warned), [false, true]);
}

/// Links `linked.sfc` from a game of `tests/data/games`, with the export if it calls one.
fn build(lab: &Lab, game: &str, symbols: &[&str]) {
    let defined: String = symbols.iter().map(|symbol| format!("{symbol}\n")).collect();
    let source = std::fs::read_to_string(crate::support::in_crate(&format!("tests/data/games/{game}.s"))).unwrap();
    lab.write("game.s", defined + &source);
    let has_export = symbols.iter().any(|symbol| symbol.starts_with("FX") || symbol.starts_with("UNSTARTED"));
    link(lab, &["game.s", "hdma.s"][..1 + usize::from(has_export)]);
}

/// The state was saved at the game's WAI, which is in the same place in each of these builds. It shows channel 1 in
/// use, so only running the game tells what a build does.
#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn with_no_flags_an_export_plays_and_stops_in_every_variant_of_a_game() {
    let lab = lab_with("sky-and-sprites.000", None);
    for (channel, copies) in (0..8).flat_map(|channel| ["", "COPIES = 1"].map(|copies| (channel, copies))) {
        let channel = format!("CH = {channel}");
        build(&lab, "sky-and-sprites", &[&channel, copies]);
        lab.import("sky-and-sprites.000", &["--rom", "linked.sfc"]);
        add_effect(&lab, SKY);
        let [bare, designed] = ["imported.ron", "mine.ron"].map(|project| lab.render(project, 0));
        assert!(bare != designed);
        assert_eq!(lab.export_warnings("mine.ron", "ca65", &[]), "");
        lab.write("hdma.s", lab.read("export.out"));
        for (calls, wanted) in [("FX = 1", &designed), ("FX = 1\nSTOP = 1", &bare), ("UNSTARTED = 1", &bare)] {
            build(&lab, "sky-and-sprites", &[&channel, copies, calls]);
            let name = format!("{channel} {copies} {calls}");
            assert_plays(&lab, BSNES, "linked.sfc", std::slice::from_ref(wanted), 0, &name);
        }
    }
}

#[test]
#[ignore = "needs Debian's cc65 and libretro-bsnes-mercury-accuracy"]
fn with_no_flags_a_wave_follows_a_game_s_own_camera() {
    let lab = status_bar();
    let design_on = |frames: u32| {
        lab.import(STATE, &["--advance", &frames.to_string()]);
        add_effect(&lab, RIPPLE);
        lab.render("mine.ron", 0)
    };
    let later = [31, 32, 33].map(design_on);
    assert!(design_on(30) != on_snes9x(30));
    // The export is from long before those frames, so only the game's variable can give their scroll.
    design_on(1);
    lab.write("hdma.s", lab.export("mine.ron", "ca65", &[]));
    build(&lab, "status-bar", &["FX = 1"]);
    let mut emulator = Emulator::new(BSNES, &lab.path("linked.sfc"), true);
    let seen: Vec<Picture> = (0..120).filter_map(|_| emulator.run_frame()).collect();
    assert!(
        seen.windows(3).any(|frames| frames.iter().zip(&later).all(|(seen, ours)| ours.difference(seen, 0).is_none()))
    );
}
