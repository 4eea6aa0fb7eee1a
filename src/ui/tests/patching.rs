//! From a save state to a patched game, with no address typed.

use super::*;
use crate::files::hex::Hex;
use crate::testing::data;

/// Copies the test game's states and ROM to the temporary folder, and opens the state of its level.
fn open_level() -> Window {
    let mut window = Window::at_home(None);
    for extension in ["000", "001", "sfc"] {
        let name = format!("two-screens.{extension}");
        std::fs::copy(data("states").join(&name), window.path(&name)).unwrap();
    }
    window.drop_file(&window.path("two-screens.000"));
    window.click("Open");
    window.wait_until(|window| window.project().facts().is_some());
    window
}

fn open_export(window: &mut Window) {
    window.editor().queue.push(crate::ui::editor::Command::Export);
    window.settle();
}

#[test]
fn a_lantern_is_bound_to_the_player_kept_to_its_level_and_saved_in_a_copy_of_the_rom() {
    let mut window = open_level();
    window.choose("Add effect", "Window shape");
    open_export(&mut window);
    window.click("Follow a sprite or a layer…");
    window.click_in("The game's screen", [123.5 / 256.0, 103.5 / 224.0], Modifiers::NONE);
    window.click("$7E0302 >> 4 - $7E0304 + 3");
    window.click("Bind");
    assert_eq!(window.project().export.bind["centre_x"].to_string(), "$7E0302 >> 4 - $7E0304 + 3");
    // The shape now follows the game, whose player never moves up or down.
    window.wait_until(|window| window.shows("Bind centre_y") && !window.shows("Bind centre_x"));

    window.click("Limit to this level…");
    window.drop_file(&window.path("two-screens.001"));
    window.pause();
    window.click("Use $7E0300=$02");
    assert_eq!(window.project().export.conditions, ["7E0300=2".parse().unwrap()]);
    assert!(window.shows("The effect shows only while $7E0300=$02"));

    let (rom, copy) = (window.path("two-screens.sfc"), window.path("copy.sfc"));
    window.click("Save a patched copy of the ROM…");
    window.type_path(&rom);
    window.click("Replace");
    assert!(
        window.shows("would be lost")
            && std::fs::read(&rom).unwrap() == std::fs::read(data("states/two-screens.sfc")).unwrap()
    );
    window.click("OK");
    for is_there in [false, true] {
        open_export(&mut window);
        window.click("Save a patched copy of the ROM…");
        window.type_path(&copy);
        if is_there {
            window.click("Replace");
        }
        assert!(window.shows("Exported 256") && std::fs::read(&copy).unwrap().len() == 0x4_0000);
    }
}

#[test]
fn a_finding_s_fix_mends_it() {
    let mut window = open_level();
    window.choose("Add effect", "Gradient");
    window.editor().document.project.export.ram = Some(Hex(0x7E_4000));
    open_export(&mut window);
    assert!(window.shows("The game wrote to the patch's RAM") && window.shows("The game, with the patch"));
    window.click("Fix: Use other RAM");
    assert!(window.shows("The game shows the design"));
}

#[test]
fn a_rom_that_has_moved_is_chosen_again() {
    let mut window = open_level();
    window.choose("Add effect", "Gradient");
    let moved = window.path("moved.sfc");
    std::fs::rename(window.path("two-screens.sfc"), &moved).unwrap();
    open_export(&mut window);
    assert!(window.shows("is not there"));
    window.click("Choose the game's ROM");
    window.type_path(&moved);
    assert!(window.shows("The game shows the design"));
}
