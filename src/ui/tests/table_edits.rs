//! An edit in the table changes the selected cells, and nothing else.

use egui::{Event, Key, Modifiers};

use super::Window;
use crate::hardware::Console;
use crate::project::Project;

const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;
const SHIFT: Modifiers = Modifiers::SHIFT;

fn column(values: impl Iterator<Item = impl ToString>) -> String {
    values.map(|value| value.to_string() + "\n").collect()
}

/// A scroll table whose first 157 lines are one repeat entry, with the values 100, 101 and so on.
fn numbered_lines() -> Window {
    let mut window = Window::with_new_table("bg2hofs");
    window.paste(column(100..257));
    window
}

fn go_to_line(window: &mut Window, line: usize) {
    window.key(CTRL, Key::P);
    window.enter(&line.to_string());
}

#[test]
fn a_pasted_column_of_224_values_is_the_picture() {
    let mut window = Window::with_new_table("coldata");
    let level = |row: usize| (row * 7 % 32) as u16;
    window.paste(column((0..224).map(|row| format!("${:02X}", 0x80 | level(row)))));
    assert_eq!(window.project().tables[0].table.spans(0).last(), Some(0..224));
    assert_eq!(window.values("FIXED_COLOUR"), (0..224).map(|row| (level(row) << 10) as i16).collect::<Vec<_>>());
    let picture = window.picture();
    for row in 0..96 {
        assert!(picture.pixels()[256 * row..][..256].contains(&(level(row) << 10)), "row {row}");
    }
}

#[test]
fn a_pasted_column_fills_an_array_and_an_indirect_table_line_for_line() {
    let mut array = Window::with(Project::new(Console::Gba));
    array.add_table("BG1HOFS");
    array.paste(column(0..160));
    assert_eq!((array.values("BG1HOFS"), array.table().len()), ((0..160).collect(), 2 * 161));

    let mut window = Window::with_new_table("bg1hofs");
    for button in ["Settings", "indirect", "Settings", "Entry 2 BG1HOFS"] {
        window.click(button);
    }
    window.paste(column(1..4));
    assert_eq!(window.values("BG1HOFS")[55..60], [0, 1, 2, 3, 8]);
}

#[test]
fn a_column_fills_the_selected_rows_if_it_has_a_value_for_each() {
    let mut window = Window::with_new_table("wh0");
    window.key(SHIFT, Key::End);
    window.paste(column([10, 20, 30, 40].into_iter()));
    assert_eq!(window.table(), [10, 104, 20, 72, 30, 72, 40, 104, 0]);
}

#[test]
fn delete_clears_a_cell_and_leaves_its_line() {
    let mut window = numbered_lines();
    window.click("Line 2 BG2HOFS");
    window.key(NONE, Key::Delete);
    assert_eq!(window.values("BG2HOFS")[..5], [100, 101, 0, 103, 104]);
    let before = window.project();
    window.click("Entry 1 Count");
    window.key(NONE, Key::Delete);
    assert!(window.project() == before && window.shows("⚠ Only values can be cleared"));
}

#[test]
fn three_cells_are_cut_and_pasted_on_the_cursor_s_line() {
    let mut window = numbered_lines();
    let mut wanted = window.values("BG2HOFS");
    window.click("Line 1 BG2HOFS");
    window.key(SHIFT, Key::ArrowDown);
    window.key(SHIFT, Key::ArrowDown);
    window.send(Event::Cut);
    go_to_line(&mut window, 49);
    window.paste(window.clipboard.clone());
    wanted[1..4].fill(0);
    wanted[49..52].copy_from_slice(&[101, 102, 103]);
    assert_eq!(window.values("BG2HOFS"), wanted);
}

#[test]
fn whole_rows_are_cut_and_go_in_on_the_cursor_s_line() {
    let mut window = numbered_lines();
    window.click("Line 1");
    window.click_in("Line 3", [0.5, 0.5], SHIFT);
    window.send(Event::Cut);
    go_to_line(&mut window, 49);
    window.paste(window.clipboard.clone());
    let values = window.values("BG2HOFS");
    assert_eq!((&values[..3], &values[48..53]), (&[100, 104, 105][..], &[151, 101, 102, 103, 152][..]));
}

#[test]
fn a_ramp_between_two_holds_gives_each_line_a_value() {
    let mut window = Window::with_new_table("bg2hofs");
    window.type_cell("Entry 2 BG2HOFS", "112");
    window.click("Entry 1 BG2HOFS");
    window.key(SHIFT, Key::ArrowDown);
    window.key(CTRL, Key::R);
    let values = window.values("BG2HOFS");
    assert_eq!(values[..57], (0..57).map(|line| 2 * line).collect::<Vec<_>>());
    assert_eq!((values[111], values[112]), (112, 16));
}

#[test]
fn typing_over_a_range_changes_every_cell_of_it() {
    let mut window = Window::with_new_table("bg2hofs");
    window.click("Entry 1 BG2HOFS");
    window.click_in("Entry 3 BG2HOFS", [0.5, 0.5], SHIFT);
    window.enter("40+8");
    assert_eq!([0, 56, 112, 168].map(|row| window.values("BG2HOFS")[row]), [48, 48, 48, 24]);
}

#[test]
fn enter_on_the_last_row_adds_an_entry_only_once_something_is_typed_in_it() {
    let mut window = Window::with_new_table("wh0");
    let before = window.project();
    window.click("Entry 4 WH0");
    for key in [Key::Enter, Key::Enter, Key::Delete, Key::Enter] {
        window.key(NONE, key);
        assert_eq!(window.project(), before);
    }
    window.enter("9");
    assert_eq!(window.table()[8..], [56, 9, 0]);
}
