//! From a save state to an effect on the game's screen.

use super::*;
use crate::effects::EffectKind;
use crate::effects::gradient::Output;
use crate::project::action::{Action, ActionKind, Job, When};
use crate::testing::data;

fn open_state(name: &str) -> Window {
    let mut window = Window::at_home(None);
    window.drop_file(&data("states").join(name));
    window.click("Open");
    window
}

#[test]
fn a_missing_rom_is_asked_for_and_never_written() {
    let mut window = Window::at_home(None);
    let [state, rom] = ["level.state", "game.swc"].map(|name| window.path(name));
    std::fs::copy(data("states/table-in-rom.state"), &state).unwrap();
    std::fs::copy(data("states/table-in-rom.sfc"), &rom).unwrap();
    window.drop_file(&state);
    window.click("Choose the ROM…");
    window.type_path(&rom);
    window.click("Open");
    assert!(window.picture() == crate::SceneFile::open(data("states/table-in-rom.state")).unwrap().render(1).unwrap());

    let export = &mut window.editor().document.project.export;
    export.format = Some(crate::project::settings::Format::Ips);
    export.path = Some(rom.clone());
    window.editor().queue.push(crate::ui::editor::Command::ExportAgain);
    window.settle();
    if window.shows("Replace") {
        window.click("Replace");
    }
    assert!(window.shows("is named as a ROM"));
    assert!(std::fs::read(rom).unwrap() == std::fs::read(data("states/table-in-rom.sfc")).unwrap());
}

#[test]
fn a_newer_state_keeps_the_user_s_work_off_its_channels() {
    let mut window = open_state("table-in-hirom.mss");
    window.choose("Add effect", "Wave");
    let newer = crate::SceneFile::open(data("states/sa1-bwram.000")).unwrap().project().unwrap();
    let job = Job { channel: newer.tables[0].channel, ..Job::starter(newer.console) };
    window.editor().document.project.actions.push(Action::new(When::Vblank, ActionKind::Dma(job)));
    let effects = window.project().effects;
    window.drop_file(&data("states/sa1-bwram.000"));
    window.click("Open and keep my effects");
    let project = window.project();
    assert!((&project.effects, &project.scene, &project.tables) == (&effects, &newer.scene, &newer.tables));
    let job = project.actions.last().unwrap();
    assert!(job.name(project.console) == "Upload" && !project.is_game_channel(job.channel().unwrap()));
}

#[test]
fn a_state_s_warnings_are_a_problem_until_they_are_dismissed() {
    let mut window = open_state("stopped-by-interrupt.000");
    window.harness.get_by_label_contains("Problems").click();
    window.settle();
    assert!(window.shows("seems to have stopped it after line 149"));
    window.click("Fix: Dismiss the warning");
    assert!(!window.shows("seems to have stopped it"));
}

#[test]
fn a_layer_is_shown_alone() {
    let mut window = open_state("sa1-bwram.000");
    let whole = window.picture();
    window.click("View");
    window.harness.get_by_label_contains("One layer alone").click();
    window.settle();
    window.click("Sprites");
    assert!(window.shows("Only Sprites") && window.picture() != whole);
}

#[test]
fn the_rows_that_differ_stay_marked_in_the_project() {
    let mut project = crate::SceneFile::open(data("states/sa1-bwram.000")).unwrap().project().unwrap();
    project.origin.as_mut().unwrap().differing_rows = vec![crate::project::origin::RowRun { first: 32, last: 63 }];
    let window = Window::with(project);
    let picture = window.node("Picture").rect();
    let mark = window.node("The emulator's own picture differs here: 32 to 63").rect();
    assert!((mark.center().y - picture.top() - 48.0 * ZOOM).abs() < 1.0);
}

#[test]
fn a_capture_opens_by_itself_and_a_new_sky_suits_its_colour_math() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::at_home(Some(home.path().to_owned()));
    window.choose("File", "Save Mesen2 script…");
    let script = window.path("link.lua");
    window.type_path(&script);
    window.click("OK");
    assert!(std::fs::read_to_string(script).unwrap().contains("mesen2\""));

    // The fixed colour is added to a black backdrop, and channel 7 fades the screen.
    let capture = "# Captured in Mesen2\nconsole snes\nwrite 2130 02 20 90\nmem 7E2000 70 0F 01 08 00\n\
        write 4370 00 00 00 20 7E\nwrite 420C 80\n";
    crate::files::write(&home.path().join("mesen2/capture.regs"), capture.as_bytes()).unwrap();
    window.wait_until(|window| window.shows("The game's screen: capture"));
    window.click("Open");
    assert!(window.project().is_game_channel(7));
    window.choose("Add effect", "Gradient");
    let EffectKind::Gradient(sky) = &window.project().effects[0].kind else { panic!() };
    assert!(matches!(sky.output, Output::FixedColour { .. }));
}

#[test]
fn the_slider_picks_a_later_frame_and_the_game_is_watched_there() {
    let mut window = Window::at_home(None);
    window.drop_file(&data("states/status-bar.000"));
    window.wait_until(|window| window.shows("Channels 1, 2, 3, 4 and 5 are free"));
    window.type_in("Frames to advance", "30");
    window.wait_until(|window| window.shows("The game was advanced by 30 frames"));
    window.click("Open");
    window.wait_until(|window| window.project().facts().is_some());
    let options = crate::import::state::StateOptions { advance: 30, rom: None };
    let later = crate::SceneFile::open_with(&data("states/status-bar.000"), &options).unwrap();
    assert!(window.picture() == later.render(0).unwrap());
}

#[test]
fn a_corrected_fact_is_used_and_lasts_until_the_game_is_watched_again() {
    let mut window = open_state("status-bar.000");
    window.choose("Add effect", "Wave");
    window.click("Game");
    assert!(window.shows("The upper half of") && window.shows("the register followed when the variable was changed"));
    let is_out_of_time = |window: &mut Window| {
        window.editor().preview.problems.0.iter().any(|problem| problem.code == crate::lint::Code::GameOutOfTime)
    };
    window.wait_until(|window| window.shows("routines: "));
    assert!(!is_out_of_time(&mut window));
    window.type_in("Spare CPU time", "3");
    assert!(window.shows("corrected"));
    window.wait_until(is_out_of_time);
    window.click("Watch again");
    window.wait_until(|window| window.shows("The game was watched again."));
    assert!(!window.shows("corrected"));
    window.wait_until(|window| !is_out_of_time(window));
}

#[test]
fn the_game_tab_says_why_it_has_no_facts() {
    let mut window = open_state("sa1-bwram.000");
    window.click("Game");
    assert!(window.shows("its cartridge has an add-on chip"));
}
