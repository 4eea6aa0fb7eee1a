use egui::{Event, Key, Modifiers};

use super::Window;
use crate::hardware::Console;
use crate::project::Project;

const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;

#[test]
fn edit_undo_save_reopen_and_export() {
    let mut window = Window::preset("text-box");
    let before = window.table();
    let picture = window.picture();
    window.type_in("Entry 1 lines", "100");
    window.click("Entry 2 TM BG1");
    assert_eq!(window.table(), [100, 3, 48, 5, 1, 3, 0]);
    assert!(window.picture() != picture);
    for _ in 0..2 {
        window.key(CTRL, Key::Z);
    }
    assert_eq!((window.table(), window.picture() == picture), (before, true));
    for _ in 0..2 {
        window.key(CTRL | Modifiers::SHIFT, Key::Z);
    }

    window.key(CTRL, Key::S);
    window.type_path(&window.path("box"));
    let saved = window.project();
    window.key(CTRL, Key::N);
    assert_eq!(window.project(), Project::new(Console::Snes));
    window.key(CTRL, Key::O);
    window.type_path(&window.path("box.ron"));
    assert_eq!(window.project(), saved);

    window.key(CTRL, Key::E);
    window.click("Copy to the clipboard");
    assert!(window.clipboard.contains(".byte $64, $03"), "{}", window.clipboard);
    window.key(CTRL, Key::E);
    window.click("Binary");
    window.click("Save to a file…");
    window.type_path(&window.path("box.bin"));
    assert_eq!(std::fs::read(window.path("box.bin")).unwrap(), [100, 3, 48, 5, 1, 3, 0]);
    window.type_in("Entry 3 hex", "11");
    window.key(NONE, Key::F5);
    assert_eq!(std::fs::read(window.path("box.bin")).unwrap(), [100, 3, 48, 5, 1, 0x11, 0]);
}

#[test]
fn an_edit_shows_in_the_very_next_frame() {
    let mut window = Window::preset("text-box");
    let picture = window.picture();
    window.node("Entry 1 TM BG1").click_accesskit();
    window.harness.step();
    assert!(window.picture() != picture);
}

#[test]
fn a_whole_drag_is_one_step_of_undo() {
    let mut window = Window::preset("long-band");
    let before = window.project();
    window.drag("Entry 1 lines", [-160.0, 0.0]);
    assert!(window.table()[0] < 128);
    window.key(CTRL, Key::Z);
    assert_eq!((window.project(), window.editor().document.can_undo()), (before, false));
}

#[test]
fn rows_are_selected_moved_split_merged_copied_and_deleted() {
    let mut window = Window::preset("text-box");
    window.click_row("Entry 2", NONE);
    window.key(NONE, Key::S);
    assert_eq!(window.table(), [0x80, 3, 16, 3, 24, 4, 24, 4, 1, 3, 0]);
    window.key(Modifiers::SHIFT, Key::ArrowDown);
    window.key(Modifiers::ALT, Key::ArrowUp);
    window.click("Merge");
    assert_eq!(window.table(), [48, 4, 0x80, 3, 16, 3, 1, 3, 0]);
    window.click_row("Entry 3", CTRL);
    window.harness.event(Event::Cut);
    window.act();
    assert_eq!(window.table(), [0x80, 3, 16, 3, 0]);
    window.paste(window.clipboard.clone());
    window.click("Duplicate");
    window.key(NONE, Key::Insert);
    assert_eq!(window.table(), [0x80, 3, 16, 3, 48, 4, 1, 3, 48, 4, 1, 3, 16, 3, 0]);
    window.key(CTRL, Key::A);
    window.key(NONE, Key::Delete);
    assert_eq!(window.table(), [0]);
}

#[test]
fn a_table_made_from_nothing_gets_its_pattern_and_can_go_indirect() {
    let mut window = Window::with(Project::new(Console::Snes));
    window.choose("Add table", "BG1HOFS");
    window.type_in("Entry 2 BG1HOFS", "-3");
    assert_eq!(window.table(), [112, 0, 0, 112, 0xFD, 0xFF, 0]);
    let picture = window.picture();
    window.click("indirect");
    assert_eq!((*window.project().blocks[0].bytes).to_vec(), [0, 0, 0xFD, 0xFF]);
    assert!(window.picture() == picture);
    window.type_in("Entry 2 offset", "0");
    window.type_in("Entry 1 BG1HOFS", "7");
    assert!(window.editor().preview.view.as_ref().unwrap().curves[0].values.iter().all(|&value| value == 7));
}

#[test]
fn bytes_are_typed_over() {
    let mut window = Window::preset("text-box");
    window.click("Bytes");
    window.click_in("Table bytes", [0.0, 0.5], NONE);
    window.harness.event(Event::Text("8107".to_owned()));
    window.act();
    assert_eq!(window.table(), [0x81, 7, 16, 3, 48, 4, 1, 3, 0]);
    assert!(window.project().tables[0].table.entries[0].repeat);
}

#[test]
fn optimise_offers_the_shortest_form() {
    let mut window = Window::preset("repeat-entries");
    let length = window.table().len();
    let picture = window.picture();
    window.click("Optimise…");
    window.click("Use shortest direct");
    assert!(window.table().len() < length && window.picture() == picture);
}

#[test]
fn a_flat_array_is_edited_by_its_rows_and_its_control_by_its_fields() {
    let mut window = Window::with(Project::new(Console::Gba));
    window.choose("Add table", "BG0HOFS");
    window.type_in("Row 1 BG0HOFS", "5");
    assert_eq!((&window.table()[..6], window.table().len()), (&[8, 0, 5, 0, 8, 0][..], 322));
    window.click("interrupt");
    assert!(
        matches!(window.project().tables[0].table.target, crate::hardware::Target::Memory { control, .. } if control.0 == 0xE260_0001)
    );
    window.click("Restart each frame");
    window.click("Problems (2)");
    window.click("Fix: Restart it in every V-blank");
    assert!(window.shows("Nothing in this frame"));
}

#[test]
fn jobs_and_events_are_added_and_edited() {
    let mut window = Window::with(Project::new(Console::Snes));
    window.choose("Add DMA or event", "DMA job");
    window.type_in("CGADD", "0");
    window.type_in("Source bytes", "1F 00");
    window.click_in("Scanlines", [0.5, 0.25], NONE);
    window.choose("Add DMA or event", "Event on the cursor's line");
    window.drag("Event 2", [0.0, -150.0]);
    let picture = window.picture();
    assert_eq!([5, 6].map(|row| picture.pixels()[256 * row]), [0x001F, 0x3D5F]);
}

#[test]
fn an_event_can_be_set_back_in_vblank() {
    let mut window = Window::with(Project::new(Console::Snes));
    let sky = window.picture().pixels()[0];
    window.click_in("Scanlines", [0.5, 0.25], NONE);
    window.choose("Add DMA or event", "Event on the cursor's line");
    assert_eq!(window.picture().pixels()[0], 0x3D5F);
    window.click("Set it back in V-blank");
    assert_eq!([0, 60].map(|row| window.picture().pixels()[256 * row]), [sky, 0x3D5F]);
}
