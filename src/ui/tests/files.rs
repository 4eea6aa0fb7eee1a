//! Opening, importing and saving files, and recovery after a crash.

use std::fs;

use egui::{Key, Modifiers, ViewportCommand};

use super::Window;
use crate::files::image::Image;
use crate::testing::data;

const CTRL: Modifiers = Modifiers::COMMAND;

fn make_an_edit(window: &mut Window) {
    window.editor().select(crate::project::Part::Table(0));
    window.key(CTRL, Key::Num2);
    window.type_cell("Entry 1 Count", "77");
}

#[test]
fn a_broken_or_newer_file_leaves_the_open_project_as_it_was() {
    let mut window = Window::at_home(None);
    make_an_edit(&mut window);
    let project = window.project();
    for (text, message) in [("(version: 1,\n console: n64)", "bad.ron:2:"), ("(version: 9)", "from a newer HDMA Lab")] {
        fs::write(window.path("bad.ron"), text).unwrap();
        window.drop_file(&window.path("bad.ron"));
        assert!(window.shows(message));
        window.click("OK");
        assert_eq!(window.project(), project);
    }
}

#[test]
fn closing_with_unsaved_changes_asks_first() {
    let mut window = Window::at_home(None);
    make_an_edit(&mut window);
    window
        .harness
        .input_mut()
        .viewports
        .entry(egui::ViewportId::ROOT)
        .or_default()
        .events
        .push(egui::ViewportEvent::Close);
    window.harness.step();
    assert!(
        window.harness.output().viewport_output[&egui::ViewportId::ROOT]
            .commands
            .contains(&ViewportCommand::CancelClose)
    );
    window.settle();
    window.click("Save");
    window.type_path(&window.path("no/such/folder.ron"));
    assert!(window.shows("cannot be written") && !window.app().may_close);
    window.click("OK");
    window.key(CTRL, Key::Q);
    window.click("Save");
    window.type_path(&window.path("kept.ron"));
    assert!(window.app().may_close && fs::read_to_string(window.path("kept.ron")).unwrap().contains("lines: 77"));
}

#[test]
fn a_file_that_another_program_changed_is_not_overwritten_unasked() {
    let mut window = Window::at_home(None);
    window.key(CTRL, Key::S);
    window.type_path(&window.path("lake.ron"));
    fs::write(window.path("lake.ron"), "theirs").unwrap();
    make_an_edit(&mut window);
    window.key(CTRL, Key::S);
    assert_eq!(fs::read(window.path("lake.ron")).unwrap(), b"theirs");
    window.click("Overwrite");
    assert!(fs::read_to_string(window.path("lake.ron")).unwrap().contains("lines: 77"));
}

#[test]
fn a_script_opens_and_its_table_is_edited() {
    let mut window = Window::at_home(None);
    window.drop_file(&data("conformance/cases/effect-layer-switch.regs"));
    let picture = window.picture();
    make_an_edit(&mut window);
    assert!(window.table()[0] == 77 && window.picture() != picture);
}

#[test]
fn dropped_art_shows_and_reloads_when_it_changes() {
    let mut window = Window::at_home(None);
    let path = window.path("mine.png");
    let paint = |side: usize, colour: [u8; 4]| {
        crate::files::write(
            &path,
            &Image { width: side, height: side, pixels: vec![colour; side * side] }.to_png().unwrap(),
        )
        .unwrap()
    };
    paint(8, [248, 0, 0, 255]);
    window.drop_file(&path);
    window.click("Use as BG1");
    window.click("Use the picture");
    assert_eq!(window.picture().pixels()[0], 0x001F);
    paint(64, [0, 0, 248, 255]);
    window.wait_until(|window| window.picture().pixels()[0] == 0x7C00);
    fs::write(window.path("broken.png"), "not a picture").unwrap();
    window.drop_file(&window.path("broken.png"));
    assert!(
        window.shows("broken.png: is not a PNG, JPEG, BMP or GIF picture") && window.picture().pixels()[0] == 0x7C00
    );
}

#[test]
fn colours_go_to_a_chosen_entry_and_a_built_table_is_refused() {
    let mut window = Window::at_home(None);
    fs::write(window.path("sky.csv"), "#FF0000\n#0000FF\n").unwrap();
    window.drop_file(&window.path("sky.csv"));
    window.click("Writes");
    window.enter("CGADD, CGDATA");
    window.type_in("Palette entry", "21");
    window.click("Add to this project");
    assert_eq!(window.table(), [0x82, 0x21, 0x21, 0x1F, 0, 0x21, 0x21, 0, 0x7C, 0]);
    let set_up = "rep #$20 : lda #$0F02 : sta $4340 : lda #$1200 : sta $4342 : rtl\nSway: db 0,1,3,5";
    window.paste(set_up.to_owned());
    assert!(window.shows("sets up channel 4 for a table that it does not hold"));
}

#[test]
fn a_list_with_no_counts_is_recognised_in_every_kind_of_dropped_file() {
    let bytes: Vec<u8> = (0..32).flat_map(|blue| [0, blue << 2]).collect();
    let list = bytes.iter().map(u8::to_string).collect::<Vec<_>>().join(", ");
    let rows = (0..32).flat_map(|blue| [0, 0, 0, blue << 2]);
    let wanted: Vec<u8> = [0x80 + 32].into_iter().chain(rows).chain([0]).collect();
    for (name, contents) in [
        ("sky.bin", bytes.clone()),
        ("bare.asm", format!("db {list}").into_bytes()),
        ("labelled.asm", format!("Sky: db {list}").into_bytes()),
        ("sky.c", format!("const u8 sky[] = {{{list}}};").into_bytes()),
    ] {
        let mut window = Window::at_home(None);
        fs::write(window.path(name), contents).unwrap();
        window.drop_file(&window.path(name));
        window.click("Writes");
        window.enter("CGADD, CGDATA");
        assert!(window.shows("is read as a list of colours"), "{name}");
        window.click("Add to this project");
        assert_eq!(window.table(), wanted, "{name}");
    }
}

#[test]
fn source_is_imported_by_drop_and_by_paste() {
    let mut window = Window::at_home(None);
    window.drop_file(&data("imports/dusk.asm"));
    assert!(window.shows("to COLDATA (DMAP $00, BBAD $32) on channel 3"));
    window.click("Open as a new project");
    assert_eq!(window.project().title, "dusk");
    assert_eq!(window.project().tables.iter().map(|table| table.channel).collect::<Vec<_>>(), [3, 4]);
    window.paste("Mine:\r\n  db !rows, 9\r\n  db 0".to_owned());
    window.click("Writes");
    window.enter("mosaic");
    assert!(window.shows("Pasted text:2:"));
    window.type_in("Define", "rows=20");
    window.click("Add to this project");
    assert_eq!(window.table(), [20, 9, 0]);
}

#[test]
fn an_animation_is_written_or_cancelled() {
    let mut window = Window::preset("heat-haze");
    window.choose("File", "Export animation…");
    window.type_path(&window.path("haze.png"));
    window.click("Export");
    window.wait_until(|window| window.app().dialog.is_none());
    assert!(fs::read(window.path("haze.png")).unwrap().windows(4).any(|chunk| chunk == b"acTL"));
    window.type_in("Loop length", "10000");
    window.choose("File", "Export animation…");
    window.type_path(&window.path("long.gif"));
    window.click("Export");
    window.click("Cancel");
    assert!(window.app().dialog.is_none() && !window.path("long.gif").exists());
}

#[test]
fn recent_files_and_the_layout_are_remembered() {
    let home = tempfile::tempdir().unwrap();
    let mut first = Window::at_home(Some(home.path().into()));
    first.key(CTRL, Key::S);
    first.type_path(&first.path("lake.ron"));
    first.key(CTRL, Key::Num3);
    first.click("Frame timeline");
    first.key(Modifiers::NONE, Key::F6);
    first.drag("Tabs splitter", [0.0, 60.0]);
    let splitter = first.node("Tabs splitter").rect();
    first.app().shut_down();
    let mut second = Window::at_home(Some(home.path().into()));
    assert!(second.editor().preferences.recent == [first.path("lake.ron")] && second.shows("Whole frame"));
    assert_eq!(second.node("Tabs splitter").rect(), splitter);
    assert!(second.shows("Scene and art") && splitter.left() > 200.0);
}

/// The test runs itself in a child process, and kills that child to simulate a crash.
#[test]
fn unsaved_work_is_offered_back_after_a_kill() {
    const HOME: &str = "HDMA_LAB_TEST_VICTIM";
    if let Some(home) = std::env::var_os(HOME) {
        let mut window = Window::at_home(Some(home.into()));
        make_an_edit(&mut window);
        return window.wait_until(|_| false);
    }
    let home = tempfile::tempdir().unwrap();
    let mut victim = std::process::Command::new(std::env::current_exe().unwrap());
    let mut victim = victim
        .arg("unsaved_work_is_offered_back")
        .env(HOME, home.path())
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap();
    let is_kept = || {
        home.path().join("recovery").read_dir().into_iter().flatten().flatten().any(|entry| {
            crate::files::extension(&entry.path()) == "ron"
                && fs::read_to_string(entry.path()).is_ok_and(|text| text.contains("lines: 77"))
        })
    };
    Window::at_home(None).wait_until(|_| is_kept());
    assert!(!Window::at_home(Some(home.path().into())).shows("Restore"), "a running window's work is not abandoned");
    victim.kill().unwrap();
    victim.wait().unwrap();
    let mut window = Window::at_home(Some(home.path().into()));
    window.click("Restore");
    assert!(window.table()[0] == 77 && window.editor().document.is_dirty());
    window.key(CTRL, Key::S);
    window.type_path(&window.path("saved.ron"));
    assert!(!is_kept());
}

#[test]
fn an_enlarged_screenshot_is_scaled_down_and_one_of_its_colours_made_transparent() {
    let mut window = Window::with(crate::project::Project::new(crate::hardware::Console::Snes));
    let sky = window.picture().pixels()[0];
    let pixel = |index: usize| if index % 768 < 384 { [248, 0, 248, 255] } else { [0, 248, 0, 255] };
    let image = Image { width: 768, height: 672, pixels: (0..768 * 672).map(pixel).collect() };
    fs::write(window.path("shot.png"), image.to_png().unwrap()).unwrap();
    window.drop_file(&window.path("shot.png"));
    window.wait_until(|window| window.shows("Preview of the art"));
    assert!(window.shows("treated as a 3× screenshot"));
    window.click_in("The file's picture", [0.2, 0.5], Modifiers::NONE);
    window.click("Use the picture");
    let picture = window.picture();
    assert_eq!([0, 128, 255].map(|x| picture.pixels()[x]), [sky, 0x03E0, 0x03E0]);
}

#[test]
fn where_files_cannot_be_dropped_the_window_says_how_else() {
    let mut window = Window::with(crate::project::Project::new(crate::hardware::Console::Snes));
    assert!(window.shows("Drop an emulator's save state"));
    window.editor().accepts_drops = false;
    window.settle();
    assert!(window.shows("files cannot be dropped here. Open a save state or a PNG with Ctrl+O"));
}
