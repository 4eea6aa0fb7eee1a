//! Whatever is done in the window, nothing panics and no work is lost.

use std::fs;
use std::path::Path;

use egui::{Event, Key, Modifiers, ViewportCommand, ViewportEvent, ViewportId};
use proptest::prelude::*;
use strum::VariantArray;

use super::Window;
use crate::effects::EffectKind;
use crate::effects::formula::Formula;
use crate::hardware::{Console, Region};
use crate::project::{Part, Project};
use crate::testing::{faulty, seeded};
use crate::ui::editor::{Command, EditCommand, TableCommand};

const CTRL: Modifiers = Modifiers::COMMAND;

fn reopened(project: &Project) -> Project {
    Project::from_ron(&project.to_checked_ron(Path::new(".")).unwrap(), Path::new(".")).unwrap()
}

#[test]
fn an_array_that_is_doubled_again_and_again_saves_and_opens_whole() {
    let mut window = Window::with(Project::new(Console::Gba));
    window.add_table("BG0HOFS");
    for _ in 0..6 {
        window.key(CTRL, Key::A);
        window.key(CTRL, Key::D);
    }
    assert!(window.shows("at most 4096 rows"));
    assert_eq!(reopened(&window.project()).tables[0].table.rows(0, &[]).0.count(), 161 * 16);
}

#[test]
fn an_edit_that_the_loader_would_refuse_is_taken_back() {
    let mut window = Window::preset("text-box");
    let before = window.project();
    window.editor().document.project.tables[0].table.entries[0].lines = 5000.0.into();
    window.settle();
    assert!(window.project() == before && window.shows("an entry covers 0 to 1024 lines"));
}

#[test]
fn the_preview_of_a_faulty_project_is_of_its_own_console() {
    for (name, console) in [("typo-then-switch-snes", Console::Snes), ("typo-then-switch-ds", Console::Nds)] {
        let mut window = Window::with(faulty(name));
        window.choose("Console", "GBA");
        window.click("Switch");
        window.key(CTRL, Key::Z);
        assert!(window.editor().preview.view.as_ref().unwrap().console() == console && window.shows("F has a fault"));
        let picture = window.picture();
        window.add_table(if console == Console::Snes { "BG1HOFS" } else { "BG0HOFS_SUB" });
        assert_eq!((window.project().tables.is_empty(), window.picture().width()), (false, picture.width()));
    }
}

#[test]
fn a_hidden_window_comes_back_to_ask_before_it_closes() {
    let mut window = Window::preset("text-box");
    window.editor().document.project.title.push('!');
    let context = window.harness.ctx.clone();
    let mut input = egui::RawInput::default();
    input.viewports.entry(ViewportId::ROOT).or_default().events.push(ViewportEvent::Close);
    let output = context
        .run_logic(&input, |context| eframe::App::logic(window.app(), context, &mut eframe::Frame::_new_kittest()));
    let commands = &output.viewport_commands[&ViewportId::ROOT];
    assert!(commands.contains(&ViewportCommand::CancelClose) && commands.contains(&ViewportCommand::Minimized(false)));
    window.settle();
    assert!(window.shows("Save your changes?"));
}

#[test]
fn what_is_being_typed_is_saved_under_a_name_with_a_dot_and_is_there_on_reopening() {
    let mut window = Window::preset("text-box");
    window.key(CTRL, Key::S);
    window.type_path(&window.path("sunset v1.2"));
    let path = window.path("sunset v1.2.ron");
    window.node("Loop length").focus();
    window.settle();
    window.key(CTRL, Key::A);
    window.harness.event(Event::Text("90".to_owned()));
    window.settle();
    window.key(CTRL, Key::S);
    assert!(fs::read_to_string(&path).unwrap().contains("loop_length: 90"));

    window.type_in("Loop length", "91");
    window.drop_file(&path);
    window.click("Save");
    assert_eq!((window.project().loop_length, window.editor().document.is_dirty()), (91, false));

    fs::rename(&path, window.path("sunset v1.2")).unwrap();
    window.key(CTRL, Key::N);
    window.drop_file(&window.path("sunset v1.2"));
    assert_eq!(window.project().loop_length, 91);
}

#[test]
fn an_export_never_replaces_the_project() {
    let mut window = Window::preset("text-box");
    window.key(CTRL, Key::S);
    window.type_path(&window.path("box.ron"));
    window.choose("File", "Export demo ROM…");
    window.type_path(&window.path("box.ron"));
    window.click("Replace");
    assert!(window.shows("would be lost") && fs::read_to_string(window.path("box.ron")).unwrap().contains("Text box"));
}

#[test]
fn a_recovery_copy_that_cannot_be_read_is_reported_once_and_kept() {
    let home = tempfile::tempdir().unwrap();
    fs::create_dir(home.path().join("recovery")).unwrap();
    fs::write(home.path().join("recovery/1-1.ron"), "// null\n(version: 1, console: sn").unwrap();
    assert!(Window::at_home(Some(home.path().into())).shows("1-1.unreadable.txt"));
    assert!(!Window::at_home(Some(home.path().into())).shows("cannot be read"));
    assert!(home.path().join("recovery/1-1.unreadable.txt").exists());
}

#[test]
fn work_is_kept_when_the_system_ends_the_program_unasked() {
    let home = tempfile::tempdir().unwrap();
    let mut first = Window::at_home(Some(home.path().into()));
    first.type_in("Loop length", "70");
    first.type_in("Loop length", "71");
    first.app().shut_down();
    drop(first);
    let mut second = Window::at_home(Some(home.path().into()));
    second.click("Restore");
    assert_eq!(second.project().loop_length, 71);
}

#[test]
fn solo_stays_with_its_effect() {
    let mut window = Window::preset("underwater");
    window.click("Solo Swell");
    window.editor().document.project.effects.swap(1, 2);
    window.settle();
    assert_eq!(window.editor().selection.solo, Some(Part::Effect(1)));
    window.key(CTRL, Key::Z);
    assert_eq!(window.editor().selection.solo, Some(Part::Effect(2)));
    window.editor().document.project.effects.remove(2);
    window.settle();
    assert_eq!(window.editor().selection.solo, None);
}

#[derive(Debug, Clone)]
enum Edit {
    Run(Command),
    Type(&'static str),
    AddEffect(usize),
    AddFaultyEffect,
    AddTable(prop::sample::Index),
    Switch(Console),
}

fn any_edit() -> impl Strategy<Value = Edit> {
    use EditCommand::*;
    use TableCommand::*;
    let edits = [Duplicate, Delete, MoveUp, MoveDown, Cut].map(Command::Edit);
    let rows = [edits, [Insert, Split, Merge, SelectAll, Ramp].map(Command::Table)].concat();
    let others = {
        use Command::*;
        [ConvertToTable, Undo, Undo, Redo, NextTransfer, PreviousFrame, GoToPeak, NextPeak, NextKey]
    };
    prop_oneof![
        3 => prop::sample::select(vec!["0", "900", "r", "$1F", "*=3", "x"]).prop_map(Edit::Type),
        8 => prop::sample::select(rows).prop_map(Edit::Run),
        5 => prop::sample::select(others.to_vec()).prop_map(Edit::Run),
        2 => (0..8_usize).prop_map(Edit::AddEffect),
        1 => Just(Edit::AddFaultyEffect),
        2 => any::<prop::sample::Index>().prop_map(Edit::AddTable),
        2 => prop::sample::select(Console::VARIANTS).prop_map(Edit::Switch),
    ]
}

fn apply(window: &mut Window, edit: Edit) {
    let editor = window.editor();
    let console = editor.project().console;
    match edit {
        Edit::Run(command) => editor.queue.push(command),
        Edit::Type(text) => {
            window.text(text);
            window.key(Modifiers::NONE, Key::Tab);
        }
        Edit::AddEffect(kind) => editor.add_effect(EffectKind::starters(console)[kind].clone()),
        Edit::AddFaultyEffect => {
            editor.add_effect(EffectKind::Formula(Formula {
                expression: "1 / (frame - 1) +".to_owned().into(),
                ..Formula::starter(console)
            }));
        }
        Edit::AddTable(target) => editor.add_table(target.get(&crate::hardware::Target::choices(console)).0, None),
        Edit::Switch(to) if to == console => {}
        Edit::Switch(to) => {
            editor.queue.push(Command::SwitchTo(to, Region::Ntsc));
            window.settle();
            window.click("Switch");
        }
    }
    window.harness.run_steps(2);
    window.app().dialog = None;
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn after_any_edit_the_project_saves_and_reopens_and_undo_leads_back_to_the_start(
        preset in prop::sample::select(vec!["lake", "indirect-shear", "text-box-wipe", "mode7-floor", "gba-sunset", "nds-spotlight"]),
        edits in prop::collection::vec((any_edit(), 0..224_usize, prop::option::of(0..8_u8)), 1..24),
    ) {
        let mut window = Window::preset(preset);
        let start = window.project();
        let picture = window.picture();
        for (edit, row, channel) in edits {
            window.editor().end_draft();
window.editor().enter_table();
            window.editor().select_at(row, channel);
            apply(&mut window, edit);
            prop_assert_eq!(reopened(&window.project()), window.project());
        }
        window.editor().end_draft();
while window.editor().document.next_undo().is_some() {
            window.key(CTRL, Key::Z);
        }
        window.editor().go_to_frame(0);
        window.settle();
        prop_assert_eq!(window.project(), start);
        prop_assert!(window.picture() == picture);
    }
}
