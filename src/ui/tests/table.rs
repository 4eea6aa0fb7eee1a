//! Typing and commands in the table editor.

use egui::{Event, Key, Modifiers};

use super::Window;
use crate::hardware::Console;
use crate::project::Project;

const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;
const SHIFT: Modifiers = Modifiers::SHIFT;

/// A new table whose first entry is a repeat of 32 lines, with the cursor on its first value.
fn new_repeat_entry() -> Window {
    let mut window = Window::with_new_table("bg2hofs");
    window.key(NONE, Key::ArrowLeft);
    for text in ["r", "32"] {
        window.text(text);
        window.key(NONE, Key::Tab);
    }
    window
}

#[test]
fn six_colours_are_typed_from_a_new_project_and_show() {
    let mut window = Window::with_new_table("coldata");
    let levels = [31, 26, 21, 16, 11, 6];
    for level in levels {
        window.text("16");
        window.key(NONE, Key::Tab);
        window.enter(&format!("${:02X}", 0x80 | level));
    }
    assert_eq!(window.table()[..12], levels.map(|level| [16, 0x80 | level]).concat());
    let picture = window.picture();
    for (band, level) in levels.into_iter().enumerate() {
        let row = &picture.pixels()[256 * (16 * band + 8)..][..256];
        assert!(row.iter().filter(|&&pixel| pixel == u16::from(level) << 10).count() > 64, "band {band}");
    }
    assert_eq!(window.actions, 3 + 2 * 6);
}

#[test]
fn the_lines_of_a_repeat_entry_take_one_value_and_one_enter_each() {
    let mut window = new_repeat_entry();
    let wanted: Vec<i16> = (0..32).map(|line| line * line % 23 - 9).collect();
    for value in &wanted {
        window.enter(&value.to_string());
    }
    assert_eq!((window.table()[0], &window.values("BG2HOFS")[..32]), (0xA0, &wanted[..]));
}

#[test]
fn a_ramp_takes_its_two_ends_and_one_command() {
    let mut window = new_repeat_entry();
    window.text("-31");
    for key in [Key::PageDown, Key::PageDown, Key::ArrowUp] {
        window.key(NONE, key);
    }
    window.text("62");
    window.key(CTRL, Key::R);
    assert_eq!(window.values("BG2HOFS")[..32], (0..32).map(|line| 3 * line - 31).collect::<Vec<_>>());
    window.click("Edit");
    assert!(window.shows("Undo: Ramp"));
}

#[test]
fn a_range_is_filled_added_to_and_scaled() {
    let mut window = Window::with_new_table("bg2hofs");
    window.key(NONE, Key::Tab);
    window.text("5");
    window.key(SHIFT, Key::ArrowDown);
    window.key(SHIFT, Key::ArrowDown);
    window.key(CTRL, Key::F);
    window.enter("+=2");
    window.key(CTRL, Key::L);
    window.enter("-1.5");
    assert_eq!([0, 56, 112, 168].map(|row| window.values("BG2HOFS")[row]), [-10, -10, -10, 24]);
}

#[test]
fn a_ramp_of_colours_goes_by_components() {
    let mut window = Window::with_new_table("cgadd, cgdata");
    window.type_cell("Entry 1 CGDATA", "0 30 3");
    window.type_cell("Entry 4 CGDATA", "#F70000");
    window.key(CTRL, Key::A);
    window.key(CTRL, Key::R);
    assert_eq!(window.values("Colour 0")[56], 10 | 20 << 5 | 2 << 10);
}

#[test]
fn typing_replaces_a_cell_and_what_does_not_fit_stays_to_be_corrected() {
    let mut window = Window::in_table("text-box");
    window.enter("32");
    window.enter("5000");
    assert!(window.shows("not a whole number from 0 to 1024"));
    window.key(NONE, Key::Backspace);
    window.key(NONE, Key::Backspace);
    window.key(NONE, Key::Enter);
    assert_eq!(window.table(), [32, 3, 50, 4, 1, 3, 0]);
}

#[test]
fn tab_never_leaves_the_table() {
    let mut window = Window::in_table("text-box");
    let start = window.editor().selection.cells;
    // Three rows of a kind, a count, the value and its five flags.
    for _ in 0..3 * 8 {
        window.key(NONE, Key::Tab);
        assert_eq!(window.harness.ctx.memory(|memory| memory.focused()), None);
    }
    assert_eq!(window.editor().selection.cells, start);
}

#[test]
fn a_column_and_data_lines_are_pasted_and_rows_are_copied_as_source() {
    let mut window = Window::with_new_table("wh0");
    window.key(NONE, Key::Tab);
    window.paste("1\r\n2\r\n3\r\n4\r\n5\r\n$06\r\n".to_owned());
    assert_eq!(window.table()[..9], [0x86, 1, 2, 3, 4, 5, 6, 50, 104]);
    window.key(CTRL, Key::A);
    window.key(NONE, Key::Delete);
    for lines in ["  db $10, 7 ; top\n  db $82 : db 8, 9\n", ".byte 3, 4\n", "0x05, 0x06,\n"] {
        window.paste(lines.to_owned());
        window.key(NONE, Key::End);
        window.key(NONE, Key::Enter);
    }
    assert_eq!(window.table(), [16, 7, 0x82, 8, 9, 3, 4, 5, 6, 0]);
    window.editor().document.project.toolchain = Some(crate::project::settings::Toolchain::Uberasm);
    window.click("Entry 1");
    window.harness.event(Event::Copy);
    window.act();
    assert_eq!(window.clipboard.split_whitespace().collect::<Vec<_>>().join(" "), "db $10, $07 ; lines 0-15: 7");
}

#[test]
fn one_line_of_a_repeat_entry_is_deleted_or_doubled_alone() {
    let mut window = new_repeat_entry();
    for value in ["1", "2", "3"] {
        window.enter(value);
    }
    window.click("Line 1 BG2HOFS");
    window.key(CTRL, Key::Backspace);
    window.key(CTRL, Key::D);
    assert_eq!((window.table()[0], &window.values("BG2HOFS")[..4]), (0xA0, &[1, 3, 3, 3][..]));
}

#[test]
fn a_table_is_redrawn_by_dragging_on_its_track() {
    let mut window = Window::with_new_table("bg2hofs");
    let before = window.values("BG2HOFS");
    window.drag("BG2HOFS track", [30.0, 60.0]);
    let after = window.values("BG2HOFS");
    assert!(after[..110] == before[..110] && after[144..] == before[144..], "{after:?}");
    assert!(after[113..142].is_sorted() && after[141] > after[113] + 5, "{after:?}");
    window.key(CTRL, Key::Z);
    assert_eq!(window.values("BG2HOFS"), before);
}

#[test]
fn edit_undo_save_reopen_and_export() {
    let mut window = Window::in_table("text-box");
    let before = window.table();
    let picture = window.picture();
    window.type_cell("Entry 1 Count", "100");
    window.click("Entry 2 TM BG1");
    assert_eq!(window.table(), [100, 3, 48, 5, 1, 3, 0]);
    assert!(window.picture() != picture);
    for _ in 0..2 {
        window.key(CTRL, Key::Z);
    }
    assert_eq!((window.table(), window.picture() == picture), (before, true));
    for _ in 0..2 {
        window.key(CTRL | SHIFT, Key::Z);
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
    window.click("Format");
    window.click("Binary");
    window.click("Save to a file…");
    window.type_path(&window.path("box.bin"));
    assert_eq!(std::fs::read(window.path("box.bin")).unwrap(), [100, 3, 48, 5, 1, 3, 0]);
    window.click("Entry 3 TM");
    window.text("$11");
    window.key(NONE, Key::F5);
    assert_eq!(std::fs::read(window.path("box.bin")).unwrap(), [100, 3, 48, 5, 1, 0x11, 0]);
}

#[test]
fn an_edit_shows_in_the_very_next_frame() {
    let mut window = Window::preset("text-box");
    let picture = window.picture();
    window.node("Layers on").click_accesskit();
    window.harness.step();
    assert!(window.picture() != picture);
}

#[test]
fn rows_are_selected_moved_split_merged_copied_and_deleted() {
    let mut window = Window::in_table("text-box");
    window.click("Entry 2");
    window.key(CTRL, Key::K);
    assert_eq!(window.table(), [0x80, 3, 16, 3, 24, 4, 24, 4, 1, 3, 0]);
    window.key(SHIFT, Key::ArrowDown);
    window.key(Modifiers::ALT, Key::ArrowUp);
    window.node("Entry 1 Count").click_secondary();
    window.settle();
    window.click("Merge");
    assert_eq!(window.table(), [48, 4, 0x80, 3, 16, 3, 1, 3, 0]);
    window.click("Entry 1");
    window.harness.event(Event::Cut);
    window.act();
    assert_eq!(window.table(), [0x80, 3, 16, 3, 1, 3, 0]);
    window.paste(window.clipboard.clone());
    window.key(CTRL, Key::D);
    window.key(CTRL, Key::Enter);
    assert_eq!(window.table(), [48, 4, 48, 4, 48, 4, 0x80, 3, 16, 3, 1, 3, 0]);
    window.key(CTRL, Key::A);
    window.key(NONE, Key::Backspace);
    assert_eq!(window.table(), [0]);
}

#[test]
fn a_table_can_go_indirect_and_share_its_data() {
    let mut window = Window::with_new_table("210d");
    window.type_cell("Entry 2 BG1HOFS", "-3");
    let picture = window.picture();
    window.click("Settings");
    window.click("indirect");
    assert_eq!((*window.project().blocks[0].bytes).to_vec(), [0, 0, 0xFD, 0xFF, 16, 0, 24, 0]);
    assert!(window.picture() == picture);
    window.click("Settings");
    window.type_cell("Entry 2 Points at", "BG1HOFS data");
    window.type_cell("Entry 1 BG1HOFS", "7");
    assert_eq!(window.values("BG1HOFS")[..112], [7; 112]);
}

#[test]
fn bytes_are_typed_over() {
    let mut window = Window::in_table("text-box");
    window.click_in("Table bytes", [0.0, 0.5], NONE);
    window.harness.event(Event::Text("8107".to_owned()));
    window.act();
    assert_eq!(window.table(), [0x81, 7, 16, 3, 48, 4, 1, 3, 0]);
    assert!(window.project().tables[0].table.entries[0].repeat);
}

#[test]
fn make_it_cheaper_offers_the_shortest_form() {
    let mut window = Window::in_table("repeat-entries");
    let length = window.table().len();
    let picture = window.picture();
    window.click("Make it cheaper");
    window.wait_until(|window| window.shows("shortest direct"));
    let name = window.project().tables[0].name.clone();
    window.click(&format!("Apply: Store {name} as the shortest direct table."));
    assert!(window.table().len() < length && window.picture() == picture);
}

#[test]
fn a_flat_array_is_edited_by_its_rows_and_its_control_by_its_fields() {
    let mut window = Window::with(Project::new(Console::Gba));
    window.add_table("BG0HOFS");
    window.type_cell("Row 1 BG0HOFS", "5");
    window.click("Settings");
    assert_eq!((&window.table()[..6], window.table().len()), (&[8, 0, 5, 0, 8, 0][..], 322));
    window.click("interrupt");
    assert!(
        matches!(window.project().tables[0].table.target, crate::hardware::Target::Memory { control, .. } if control.0 == 0xE260_0001)
    );
    window.click("Restart each frame");
    window.click("Problems (3)");
    window.click("Fix: Restart the DMA each V-blank");
    assert!(window.shows("No problem was found"));
}

#[test]
fn jobs_and_events_are_added_and_edited() {
    let mut window = Window::with(Project::new(Console::Snes));
    window.choose("Add DMA or event", "DMA job");
    window.type_in("CGADD", "0");
    window.type_in("Source bytes", "1F 00");
    window.click_in("Scanlines", [0.5, 0.25], NONE);
    window.choose("Add DMA or event", "Event on the cursor's line");
    window.drag("Event 2", [0.0, -50.0 * super::ZOOM]);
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
    window.click("Reset in V-blank");
    assert_eq!([0, 60].map(|row| window.picture().pixels()[256 * row]), [sky, 0x3D5F]);
}
