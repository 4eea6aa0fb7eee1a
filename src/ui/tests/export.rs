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
    window.wait_until(|window| window.shows("will follow the game's camera"));
    window.click("Fix: Apply to the design");
    window.wait_until(|window| window.shows("Nothing differs from the design."));
    window.click("Close");
    window.drag("Camera handle", [-20.0 * ZOOM, 10.0 * ZOOM]);
    assert_eq!(window.project().scene.camera, [-20, 10]);
}

#[test]
fn the_dialog_shows_what_the_export_drops_and_takes_segment_names() {
    let mut window = Window::with(crate::testing::faulty("following-under-a-formula"));
    window.key(CTRL, Key::E);
    window.wait_until(|window| window.shows("will not follow the game"));
    assert!(!window.shows("Nothing differs from the design."));
    window.type_in("Code segment", "BANK1");
    window.click("Set up on every frame");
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
    window.choose("File", "Export demo ROM…");
    assert!(matches!(&window.app().dialog, Some(Dialog::TypePath(_, path)) if path.ends_with("game-demo.sfc")));
    window.type_path(&rom);
    window.click("Replace");
    assert!(window.shows("would be lost") && std::fs::read(&rom).unwrap() == game);
}

#[test]
fn f5_asks_before_the_first_export_of_an_opened_or_renamed_project() {
    let mut window = Window::preset("sunset");
    let export = window.path("first.s");
    window.editor().document.project.export.path = Some(export.clone());
    window.key(CTRL, Key::S);
    window.type_path(&window.path("first.ron"));
    window.key(Modifiers::NONE, Key::F5);
    assert!(window.shows("Export to this file?") && !export.exists());
    window.click("Create the file");
    std::fs::remove_file(&export).unwrap();
    window.key(Modifiers::NONE, Key::F5);
    let first = std::fs::read(&export).unwrap();

    window.key(CTRL | Modifiers::SHIFT, Key::S);
    window.type_path(&window.path("second.ron"));
    window.choose("Add effect", "Wave");
    window.key(Modifiers::NONE, Key::F5);
    window.click("Choose another…");
    window.type_path(&window.path("second.s"));
    assert!(std::fs::read(&export).unwrap() == first && window.path("second.s").exists());
}

#[test]
fn the_channel_buttons_show_what_the_export_takes_and_keep_it_off_a_channel() {
    let mut window = Window::with_effect("Gradient");
    window.key(CTRL, Key::E);
    window.wait_until(|window| window.shows("Channel 1 is used"));
    window.click("Channel 1 is used");
    window.wait_until(|window| window.shows("Channel 1 is excluded") && window.shows("Channel 2 is used"));
    window.click("Channel 1 is excluded");
    assert_eq!(window.project().export.channels, [0; 0]);
}

#[test]
fn an_animation_has_the_scale_and_the_frames_that_were_asked_for() {
    let mut window = Window::preset("lake");
    window.choose("File", "Export animation…");
    let path = window.path("lake.png");
    window.type_path(&path);
    window.choose("Scale", "1×: 256 by 224");
    window.type_in("First frame", "10");
    window.type_in("Last frame", "12");
    window.click("Export");
    window.wait_until(|window| window.app().dialog.is_none());
    let bytes = std::fs::read(&path).unwrap();
    let reader = png::Decoder::new(std::io::Cursor::new(&bytes)).read_info().unwrap();
    assert_eq!(reader.info().animation_control.unwrap().num_frames, 3);
    let tenth = crate::testing::simulate(&window.project(), 10).picture.to_image();
    assert!(crate::files::image::Image::from_png(&bytes).unwrap().pixels == tenth.pixels);
}
