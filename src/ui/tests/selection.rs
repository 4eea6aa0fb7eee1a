//! Selecting parts and their stops, bands and corners, and using Delete, Cut, Copy and Paste on them.

use egui::{Event, Key, Modifiers};
use egui_kittest::kittest::NodeT;

use super::Window;
use crate::effects::EffectKind;
use crate::hardware::Console;
use crate::project::{Part, Project};

const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;

#[test]
fn delete_on_a_stop_a_band_or_a_corner_removes_only_that() {
    let cases = [("Gradient", "Stop 2", 1), ("Parallax", "Band 2 top", 1), ("Window shape", "Corner 2", 3)];
    for (effect, handle, least) in cases {
        let mut window = Window::with_effect(effect);
        if effect == "Window shape" {
            window.choose("Shape", "Polygon");
            window.pause();
            for _ in 0..2 {
                window.click_in("Picture", [0.1, 0.1], NONE);
            }
        }
        let count = window.kind().item_count();
        window.click(&format!("{handle} handle"));
        window.key(NONE, Key::Delete);
        assert_eq!(window.kind().item_count(), count - 1, "{effect}");
        for _ in 0..count {
            window.key(NONE, Key::Delete);
        }
        window.send(Event::Cut);
        assert_eq!(window.kind().item_count(), least, "{effect}");
        window.key(NONE, Key::Escape);
        window.key(NONE, Key::Delete);
        assert!(window.project().effects.is_empty(), "{effect}");
    }
}

#[test]
fn an_effect_is_cut_and_pasted_into_another_window_s_project() {
    let mut window = Window::preset("underwater");
    let original = window.project().effects[1].clone();
    window.click(&original.name);
    window.send(Event::Cut);
    assert!(window.project().effects.iter().all(|effect| effect.name != original.name));
    let mut other = Window::with(Project::new(Console::Snes));
    other.paste(window.clipboard.clone());
    assert_eq!((other.kind(), other.project().loop_length), (original.kind, window.project().loop_length));
    let mut handheld = Window::with(Project::new(Console::Gba));
    handheld.paste(window.clipboard.clone());
    assert!(matches!(handheld.kind(), EffectKind::Wave(_)) && handheld.editor().preview.fault.is_none());
}

#[test]
fn a_table_is_copied_with_its_data_blocks() {
    let mut window = Window::preset("indirect-sine");
    window.send(Event::Copy);
    let mut other = Window::with(Project::new(Console::Snes));
    other.paste(window.clipboard.clone());
    assert_eq!(other.values("BG1HOFS"), window.values("BG1HOFS"));
}

#[test]
fn an_effect_is_renamed_by_a_double_click_and_escape_keeps_its_name() {
    let mut window = Window::preset("underwater");
    for (key, name) in [(Key::Escape, "Sway"), (Key::Enter, "Kelp")] {
        window.pause();
        window.click("Sway");
        window.click("Sway");
        window.text("Kelp");
        window.settle();
        window.key(NONE, key);
        assert_eq!(window.project().effects[1].name, name);
    }
}

#[test]
fn a_track_s_header_and_a_channel_s_name_in_this_line_select_it() {
    let mut window = Window::preset("underwater");
    window.key(CTRL, Key::Num3);
    window.editor().select(Part::Scene);
    let heading = format!(
        "Colour 0 is {}",
        window
            .editor()
            .preview
            .view
            .as_ref()
            .unwrap()
            .tracks
            .iter()
            .find(|track| track.name == "Colour 0")
            .unwrap()
            .text(0)
    );
    window.click(&heading);
    assert_eq!(window.editor().selection.part, Part::Effect(0));
    window.click("Sway 24");
    assert_eq!(window.editor().selection.part, Part::Effect(1));
}

#[test]
fn the_edit_menu_dims_what_has_nothing_to_act_on() {
    let mut window = Window::with_effect("Gradient");
    window.drag("Stop 1 handle", [0.0, 30.0]);
    window.click("Edit");
    assert_eq!(
        ["Cut", "Duplicate", "Delete"].map(|item| window.node(item).accesskit_node().is_disabled()),
        [true, true, false]
    );
}

#[test]
fn delete_closes_the_stop_s_picker_and_undo_selects_the_stop_again() {
    let mut window = Window::with_effect("Gradient");
    window.click("Add stop");
    window.click("Stop 3 marker");
    window.key(NONE, Key::Delete);
    assert!(!window.shows("Colour picker"));
    window.key(CTRL, Key::Z);
    assert_eq!(window.editor().selection.item, Some(2));
}

#[test]
fn a_hex_digit_typed_into_the_picker_is_not_a_shortcut() {
    let mut window = Window::with_effect("Gradient");
    window.click("Stop 1 marker");
    window.key(NONE, Key::B);
    assert!(!window.editor().selection.before);
}

#[test]
fn a_table_that_is_pasted_for_another_console_says_what_changed() {
    let mut window = Window::with_new_table("bg1hofs");
    window.key(NONE, Key::Escape);
    window.send(Event::Copy);
    let mut handheld = Window::with(Project::new(Console::Gba));
    handheld.paste(window.clipboard.clone());
    assert!(handheld.shows("It now writes BG0HOFS"));
}
