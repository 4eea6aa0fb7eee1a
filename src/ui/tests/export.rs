//! The export dialog, and exports from the File menu.

use super::*;
use crate::ui::dialogs::Dialog;

const CTRL: Modifiers = Modifiers::COMMAND;

#[test]
fn the_export_dialog_rehearses_the_toolchain_and_its_fix_changes_the_design() {
    let mut window = Window::preset("underwater");
    window.key(CTRL, Key::E);
    window.click("Format");
    window.click("PVSnesLib");
    window.wait_until(|window| window.shows("follows the game's camera"));
    window.click("Fix: Design it so");
    window.wait_until(|window| window.shows("The picture is the design's."));
    window.click("Close");
    window.drag("Camera handle", [-20.0 * ZOOM, 10.0 * ZOOM]);
    assert_eq!(window.project().scene.camera, [-20, 10]);
}

#[test]
fn the_dialog_shows_what_the_export_drops_and_takes_segment_names() {
    let mut window = Window::with(crate::testing::faulty("following-under-a-formula"));
    window.key(CTRL, Key::E);
    window.wait_until(|window| window.shows("will not follow the game"));
    assert!(!window.shows("The picture is the design's."));
    window.type_in("Code segment", "BANK1");
    window.click("Set up every frame");
    let settings = window.project().export;
    assert_eq!((settings.code_segment.as_str(), settings.every_frame), ("BANK1", true));
}

#[test]
fn export_rom_neither_suggests_nor_replaces_the_game_s_rom() {
    let mut window = Window::at_home(None);
    let [state, rom] = ["game.state", "game.sfc"].map(|name| window.path(name));
    std::fs::copy(crate::testing::data("states/table-in-rom.state"), &state).unwrap();
    let game = std::fs::read(crate::testing::data("states/table-in-rom.sfc")).unwrap();
    std::fs::write(&rom, &game).unwrap();
    window.drop_file(&state);
    window.click("Open");
    window.choose("File", "Export ROM…");
    assert!(matches!(&window.app().dialog, Some(Dialog::TypePath(_, path)) if path.ends_with("game-demo.sfc")));
    window.type_path(&rom);
    window.click("Replace");
    assert!(window.shows("would be lost") && std::fs::read(&rom).unwrap() == game);
}
