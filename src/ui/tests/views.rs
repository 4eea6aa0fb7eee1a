//! The views: the picture, tracks, tabs and stepping, and the selection that they share.

use egui::{Key, Modifiers};
use strum::{IntoEnumIterator, VariantArray};

use super::Window;
use crate::project::{Part, presets};
use crate::ui::editor::{Document, Tab, Workspace};

const NONE: Modifiers = Modifiers::NONE;

#[test]
fn a_click_in_any_view_selects_the_entry_and_its_lines_light_up() {
    let mut window = Window::preset("text-box");
    window.key(Modifiers::COMMAND, Key::Num3);
    for view in ["Picture", "Scanlines", "Channel lanes", "TM track", "Cycle budget"] {
        window.editor().select(Part::Scene);
        window.click_in(view, [0.2, 160.5 / 224.0], NONE);
        let editor = window.editor();
        assert_eq!(
            (editor.selection.part, editor.selection.cursor, editor.selected_rows()),
            (Part::Table(0), 160, Some(144..192)),
            "{view}"
        );
    }
    window.click("Registers");
    window.click("Values of row 158");
    assert_eq!(window.editor().selection.cursor, 158);
}

#[test]
fn stepping_tells_what_happened_and_goes_back() {
    let mut window = Window::preset("indirect-sine");
    window.click_in("Scanlines", [0.5, 31.5 / 224.0], NONE);
    for _ in 0..3 {
        window.key(NONE, Key::Period);
    }
    assert!(window.shows("Channel 7 reads $A0 at $81:8043: a new value on each of 32 lines."));
    window.click("Previous transfer");
    assert!(window.shows("Channel 7 sends $FF from $81:803F to BG1HOFS."));
    for _ in 0..5 {
        window.click("Next transfer");
    }
    assert_eq!(window.editor().selection.cursor, 32);
}

#[test]
fn solo_and_off_change_the_picture_and_only_off_changes_the_project() {
    let mut window = Window::preset("lake");
    let project = window.project();
    let picture = window.picture();
    window.click("Solo Dusk sky");
    let channels: Vec<u8> =
        window.editor().preview.view.as_ref().unwrap().compiled.channels.iter().map(|channel| channel.number).collect();
    assert!(channels == [3] && window.picture() != picture && window.project() == project);
    window.click("Solo Dusk sky");
    window.click("Water shade on");
    assert!(window.picture() != picture && !window.project().tables[0].enabled);
}

#[test]
fn the_peak_leads_to_its_line_and_frame() {
    let mut window = Window::preset("star-wipe");
    window.wait_until(|window| window.editor().preview.budget.is_some());
    window.key(NONE, Key::P);
    let budget = window.editor().preview.budget.clone().unwrap();
    let selection = &window.editor().selection;
    assert_eq!((selection.frame, selection.cursor), (budget.worst.frame, budget.worst.line.into()));
    assert!(window.shows(&format!("costs {} cycles", budget.worst.cycles)));
}

#[test]
fn the_reference_is_searched_by_meaning_and_the_gallery_opens_a_preset() {
    let mut window = Window::at_home(None);
    window.key(NONE, Key::F1);
    window.type_in("Search", "halves");
    assert!(window.shows("CGADSUB") && !window.shows("BGMODE"));
    window.key(NONE, Key::Escape);
    window.key(NONE, Key::F2);
    assert!(window.shows("Undo the last change."));
    window.click("Close");
    window.key(Modifiers::COMMAND, Key::G);
    window.click("SNES: Heat haze");
    assert_eq!(window.project().title, "Heat haze");
}

/// The harness also fails on any control without a name, and on any missing glyph.
#[test]
fn looking_at_anything_changes_nothing() {
    let mut window = Window::at_home(None);
    let scripts =
        crate::testing::scripts("lints").into_iter().map(|(_, setup)| crate::convert::from_setup(&setup).unwrap());
    for project in presets::all().map(|preset| preset.project().unwrap()).chain(scripts) {
        window.editor().show_document(Document::untitled(project.clone()));
        let parts = (0..8)
            .flat_map(|index| [Part::Effect(index), Part::Table(index), Part::Action(index)])
            .filter(|&part| project.has(part));
        for (part, tab) in parts.chain([Part::Scene]).flat_map(|part| Tab::iter().map(move |tab| (part, tab))) {
            window.editor().select(part);
            window.editor().preferences.workspace = Workspace::VARIANTS[tab as usize % 3];
            window.editor().preferences.show_tab(tab);
            window.harness.step();
        }
        assert_eq!(window.project(), project);
    }
    window.key(Modifiers::COMMAND, Key::Num1);
    for heading in
        ["Palette", "Dumps and raw memory"].into_iter().chain(crate::hardware::Group::iter().map(|group| group.name()))
    {
        window.node(heading).click_accesskit();
        window.settle();
    }
    assert!(!window.editor().document.is_dirty());
}

#[test]
fn the_costliest_lines_are_visited_in_turn() {
    let mut window = Window::preset("text-box");
    window.key(NONE, Key::P);
    assert!(window.shows("Line 0 costs 34 cycles.") && window.shows("Layers 16"));
    window.key(Modifiers::SHIFT, Key::P);
    assert!(window.shows("Line 1 sets row 1, and costs 26 cycles."));
}

#[test]
fn inspect_names_every_register_of_eight_channels_with_its_value_in_a_small_window() {
    let mut window = Window::preset("eight-channels");
    window.harness.set_size(egui::vec2(1280.0, 720.0));
    window.key(Modifiers::COMMAND, Key::Num3);
    window.click_in("Scanlines", [0.5, 174.5 / 224.0], NONE);
    for name in ["BG1HOFS", "BG2HOFS", "BG2VOFS", "BG3HOFS"] {
        let value = window.values(name)[174];
        assert!(window.shows(&format!("{name} is {value}")), "{name}");
    }
    assert!(
        ["WH0-WH1 is", "Colour 0 is", "CGADSUB is BG1 math", "INIDISP is blank off"]
            .iter()
            .all(|heading| window.shows(heading))
    );
}

#[test]
fn the_picture_and_the_tracks_zoom_and_pan_together() {
    let mut window = Window::preset("text-box");
    window.editor().move_cursor(160);
    window.choose("Zoom", "8×");
    let rows = ["Picture", "TM track"].map(|view| {
        [0.25, 0.5].map(|down| {
            window.click_in(view, [0.5, down], NONE);
            window.editor().selection.cursor
        })
    });
    let quarter = window.node("Picture").rect().height() / 4.0 / 8.0;
    assert!(
        rows[0] == rows[1]
            && rows[0][1].abs_diff(160) <= 1
            && (rows[0][1] - rows[0][0]).abs_diff(quarter as usize) <= 1,
        "{rows:?}"
    );
}

#[test]
fn a_ds_screen_is_shown_large_in_a_small_window() {
    let mut window = Window::preset("nds-day-and-night");
    window.harness.set_size(egui::vec2(1280.0, 720.0));
    window.settle();
    assert_eq!(window.node("Picture").rect().size(), egui::vec2(512.0, 384.0));
}

#[test]
fn a_problem_of_a_later_frame_is_listed_and_a_click_goes_there() {
    // From frame 5 the entry has 100 lines. Earlier frames need a second entry of 102 lines, which is still in memory.
    let text = r#"(version: 2, console: snes, loop_length: 8, channels: [(number: 1, name: "Slide", colour: (9, 9, 9), table: (
        target: port(dmap: "0", bbad: "26"), ending: "",
        entries: [(lines: [(frame: 0, value: 230.0, easing: hold), (frame: 5, value: 100.0)], data: bytes("01"))]))])"#;
    let project = crate::project::Project::from_ron(text, ".".as_ref()).unwrap();
    let mut window = Window::preset("sunset");
    window.editor().select(Part::Scene);
    window.editor().document.project = project;
    window.editor().preferences.show_tab(Tab::Problems);
    window.wait_until(|window| window.shows("frame 5, line 201"));
    window.click("Channel 1, frame 5, line 201");
    assert_eq!((window.editor().selection.frame, window.editor().selection.part), (5, Part::Table(0)));
}

#[test]
fn the_picture_gets_the_room_that_an_empty_tab_or_a_short_log_does_not_need() {
    let mut window = Window::preset("lake");
    // The harness leaves a margin of 8 around the app.
    window.harness.set_size(egui::vec2(1440.0 + 16.0, 840.0 + 16.0));
    for (key, zoom) in [(Key::Num1, 3.0), (Key::Num3, 2.0)] {
        window.key(Modifiers::COMMAND, key);
        assert_eq!(window.node("Picture").rect().size(), zoom * egui::vec2(256.0, 224.0));
    }
}

#[test]
fn the_ds_s_screens_are_stacked_and_a_click_puts_the_tracks_beside_the_other() {
    let mut window = Window::preset("nds-day-and-night");
    window.editor().select(Part::Scene);
    window.settle();
    let [upper, lower] = ["Picture", "Lower screen"].map(|screen| window.node(screen).rect());
    assert!(upper.x_range() == lower.x_range() && upper.bottom() < lower.top());
    window.click("Lower screen");
    assert!(window.node("Upper screen").rect().bottom() < window.node("Picture").rect().top());
}

#[test]
fn a_refusal_is_marked_and_a_success_is_not() {
    let mut window = Window::with_effect("Wave");
    window.key(Modifiers::COMMAND, Key::R);
    assert!(window.shows("⚠ An effect makes this table"));
    window.key(Modifiers::COMMAND, Key::Z);
    assert!(window.shows("Undone: Add Wave") && !window.shows("⚠"));
}
