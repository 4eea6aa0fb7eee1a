//! The start screen, the tutorial and the command palette.

use egui::{Key, Modifiers};

use super::Window;
use crate::hardware::Console;
use crate::ui::editor::Command;

const CTRL: Modifiers = Modifiers::COMMAND;

#[test]
fn the_start_screen_leads_to_a_new_project_a_preset_and_a_recent_file() {
    let home = tempfile::tempdir().unwrap();
    let launch = || Window::launched(Some(home.path().to_owned()));
    let mut window = launch();
    window.click("New for DS");
    assert_eq!(window.project().console, Console::Nds);
    window.key(CTRL, Key::S);
    window.type_path(&home.path().join("two screens"));
    let mut window = launch();
    window.click("Open two screens");
    assert_eq!(window.project().console, Console::Nds);
    let mut window = launch();
    window.click("Preset: Spotlight");
    assert!(window.project().title == "Spotlight" && window.app().dialog.is_none());
}

#[test]
fn the_start_screen_gives_way_to_a_shortcut_and_to_a_dropped_file() {
    let mut window = Window::launched(None);
    window.key(CTRL, Key::N);
    assert!(window.project().effects.is_empty() && window.app().dialog.is_none());
    let mut window = Window::launched(None);
    window.drop_file(&crate::testing::data("states/table-in-rom.state"));
    assert!(window.shows("The game's screen"));
}

#[test]
fn a_dropped_rom_says_how_to_make_a_save_state_and_then_offers_its_tables() {
    let mut window = Window::at_home(None);
    window.drop_file(&crate::testing::data("states/table-in-rom.sfc"));
    assert!(window.shows("Save a state there"));
    window.click("Import a table…");
    assert!(window.shows("Locate by"));
}

#[test]
fn the_tutorial_moves_on_as_each_step_is_done() {
    let mut window = Window::launched(None);
    window.click("Start the tutorial");
    window.choose("Add effect", "Gradient");
    window.click_in("Gradient bar", [0.4, 0.3], Modifiers::NONE);
    assert!(window.shows("Step 2 of 6"));
    window.enter("E86078");
    window.choose("Add effect", "Wave");
    window.click("Inspect workspace");
    window.click("Make it cheaper");
    assert!(window.shows("Step 6 of 6"));
    window.key(CTRL, Key::E);
    window.click("Save to a file…");
    window.type_path(&window.path("sunset.s"));
    assert_eq!(window.editor().tutorial_step, None);
}

#[test]
fn the_palette_finds_commands_effects_and_presets_and_goes_to_a_line() {
    let mut window = Window::preset("lake");
    let mut run = |texts: &[&str]| {
        window.key(CTRL, Key::P);
        texts.iter().for_each(|text| window.enter(text));
        (window.editor().selection.cursor, window.editor().selection.frame, window.project())
    };
    assert_eq!(run(&["120"]).0, 120);
    assert_eq!(run(&["go to line", "49"]).0, 49);
    assert_eq!(run(&["frame 7"]).1, 7);
    assert_eq!(run(&["add bands"]).2.effects.last().unwrap().name, "Bands");
    assert_eq!(run(&["undo"]).2, crate::testing::preset("lake"));
    assert_eq!(run(&["heat haze"]).2.title, "Heat haze");
}

#[test]
fn keys_are_named_by_what_is_on_them() {
    let window = Window::at_home(None);
    let keys = [Command::NextKey, Command::PreviousTransfer, Command::NextLine]
        .map(|command| command.keys(&window.harness.ctx));
    assert_eq!(keys, ["]", ",", "Down"]);
}
