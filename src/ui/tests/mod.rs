//! Tests that drive the whole app with simulated mouse and keyboard input.
//!
//! `Window` wraps the app in an `egui_kittest` harness. Tests find widgets by their accessible labels: `click` and
//! `node` need the exact label, and `shows` needs only part of one. Each input runs a few frames. Tasks that normally
//! start after a delay finish at their first poll, and `wait_until` covers the other background work. File dialogs are
//! replaced by typed paths, in a temporary folder.

mod commands;
mod designing;
mod export;
mod files;
mod inputs;
mod keys;
mod legibility;
mod numbers;
mod patching;
mod pixels;
mod safety;
mod selection;
mod states;
mod table;
mod table_edits;
mod views;

use std::path::{Path, PathBuf};

use egui::{Event, Key, Modifiers, Pos2, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::App;
use super::editor::{Document, Editor};
use crate::effects::EffectKind;
use crate::hardware::{Console, Picture};
use crate::project::Project;

struct Window {
    harness: Harness<'static, Option<App>>,
    folder: tempfile::TempDir,
    /// The text that the app last put on the clipboard.
    clipboard: String,
    /// The number of clicks, drags, key presses and typed texts so far.
    actions: usize,
}

impl Window {
    /// Launches the app with `home` as its data folder, and closes the start screen.
    fn at_home(home: Option<PathBuf>) -> Self {
        let mut window = Self::launched(home);
        window.app().dialog.take_if(|dialog| matches!(dialog, super::dialogs::Dialog::Start(_)));
        window.settle();
        window
    }

    fn launched(home: Option<PathBuf>) -> Self {
        let show = move |ui: &mut egui::Ui, app: &mut Option<App>| {
            let app = app.get_or_insert_with(|| {
                let mut app = App::with_home(ui.ctx(), home.clone());
                app.start(None, &Default::default());
                app
            });
            app.system_dialog = None;
            app.show(ui);
        };
        let harness =
            Harness::builder().with_size([1600.0, 1100.0]).with_step_dt(1.0 / 60.0).build_ui_state(show, None);
        let mut window = Self { harness, folder: tempfile::tempdir().unwrap(), clipboard: String::new(), actions: 0 };
        window.settle();
        window
    }

    fn with(project: Project) -> Self {
        let mut window = Self::at_home(None);
        window.editor().show_document(Document::untitled(project));
        window.settle();
        window
    }

    fn preset(id: &str) -> Self {
        Self::with(crate::testing::preset(id))
    }

    fn with_effect(name: &str) -> Self {
        let mut window = Self::with(Project::new(Console::Snes));
        window.choose("Add effect", name);
        window.editor().go_to_frame(0);
        window.settle();
        window
    }

    /// A new project with one table for `register`, made with the keyboard alone.
    fn with_new_table(register: &str) -> Self {
        let mut window = Self::at_home(None);
        window.key(Modifiers::COMMAND, Key::N);
        window.add_table(register);
        window
    }

    /// The first effect's kind and parameters.
    fn kind(&mut self) -> EffectKind {
        self.project().effects[0].kind.clone()
    }

    fn send(&mut self, event: Event) {
        self.harness.event(event);
        self.act();
    }

    /// Lets enough time pass that the next click is not the second of a double click.
    fn pause(&mut self) {
        self.harness.run_steps(45);
    }

    fn app(&mut self) -> &mut App {
        self.harness.state_mut().as_mut().unwrap()
    }

    fn editor(&mut self) -> &mut Editor {
        &mut self.app().editor
    }

    fn project(&mut self) -> Project {
        self.editor().project().clone()
    }

    fn picture(&mut self) -> Picture {
        self.editor().preview.view.as_ref().unwrap().simulated.frame.picture.clone()
    }

    /// The selected table's bytes.
    fn table(&mut self) -> Vec<u8> {
        let open = self.editor().open_table().unwrap();
        open.table.encode(0, &open.blocks).unwrap().bytes
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs a fixed number of frames, because playback and background work never stop asking for repaints.
    fn settle(&mut self) {
        for _ in 0..4 {
            self.harness.step();
            for command in &self.harness.output().platform_output.commands {
                if let egui::OutputCommand::CopyText(text) = command {
                    self.clipboard.clone_from(text);
                }
            }
        }
    }

    /// Counts one user action, and lets the app respond.
    fn act(&mut self) {
        self.actions += 1;
        self.settle();
    }

    /// Runs frames until `done` returns true, for results that come from another thread.
    fn wait_until(&mut self, mut done: impl FnMut(&mut Self) -> bool) {
        for _ in 0..3000 {
            if done(self) {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(20));
            self.harness.step();
        }
        panic!("the awaited condition never became true");
    }

    /// The topmost widget of that name.
    fn node<'a>(&'a self, label: &'a str) -> egui_kittest::Node<'a> {
        self.harness.get_all_by_label(label).last().unwrap()
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    fn click(&mut self, label: &str) {
        self.node(label).click();
        self.act();
    }

    fn press_at(&mut self, position: Pos2, pressed: bool, modifiers: Modifiers) {
        self.harness.event(Event::PointerMoved(position));
        self.harness.event_modifiers(
            Event::PointerButton { pos: position, button: egui::PointerButton::Primary, pressed, modifiers },
            modifiers,
        );
    }

    /// Clicks inside a widget, at the given fractions of its width and height.
    fn click_in(&mut self, label: &str, fraction: [f32; 2], modifiers: Modifiers) {
        let position = self.node(label).rect().lerp_inside(Vec2::from(fraction));
        for pressed in [true, false] {
            self.press_at(position, pressed, modifiers);
        }
        self.act();
    }

    fn drag(&mut self, label: &str, by: [f32; 2]) {
        self.drag_from(self.node(label).rect().center(), by);
    }

    fn drag_from(&mut self, start: Pos2, by: [f32; 2]) {
        self.press_at(start, true, Modifiers::NONE);
        for step in 1..=4 {
            self.harness.hover_at(start + Vec2::from(by) * step as f32 / 4.0);
        }
        self.press_at(start + Vec2::from(by), false, Modifiers::NONE);
        self.act();
    }

    fn key(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.act();
    }

    /// Replaces a field's text, and presses Enter.
    fn type_in(&mut self, label: &str, text: &str) {
        self.node(label).focus();
        self.settle();
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Text(text.to_owned()));
        self.key(Modifiers::NONE, Key::Enter);
    }

    fn type_path(&mut self, path: &Path) {
        self.type_in("Path", path.to_str().unwrap());
    }

    fn choose(&mut self, menu: &str, item: &str) {
        self.click(menu);
        self.node(item).scroll_to_me();
        for _ in 0..8 {
            self.settle();
        }
        self.click(item);
    }

    fn add_table(&mut self, register: &str) {
        self.key(Modifiers::COMMAND, Key::T);
        self.enter(register);
    }

    fn text(&mut self, text: &str) {
        self.harness.event(Event::Text(text.to_owned()));
    }

    /// Types into whatever has the focus, and presses Enter.
    fn enter(&mut self, text: &str) {
        self.text(text);
        self.key(Modifiers::NONE, Key::Enter);
    }

    /// Clicks a cell of the table, types, and leaves it with Tab.
    fn type_cell(&mut self, label: &str, text: &str) {
        self.click(label);
        self.text(text);
        self.key(Modifiers::NONE, Key::Tab);
    }

    fn in_table(id: &str) -> Self {
        let mut window = Self::preset(id);
        window.key(Modifiers::COMMAND, Key::Num2);
        window
    }

    /// A register's value on every row.
    fn values(&mut self, register: &str) -> Vec<i16> {
        let view = self.editor().preview.view.clone().unwrap();
        let probe = crate::hardware::Probe::named(view.console(), register).unwrap();
        view.trace().rows.iter().map(|row| row.value(view.console(), probe) as i16).collect()
    }

    fn paste(&mut self, text: String) {
        self.harness.event(Event::Paste(text));
        self.act();
    }

    fn drop_file(&mut self, path: &Path) {
        #[derive(Debug)]
        struct Dropped(PathBuf);
        impl egui::DroppedFile for Dropped {
            fn path(&self) -> &Path {
                &self.0
            }

            fn bytes(&self) -> Result<Vec<u8>, String> {
                std::fs::read(&self.0).map_err(|cause| cause.to_string())
            }
        }
        self.harness.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(path.to_owned())));
        self.act();
    }
}

/// The picture's zoom in the test window's Design workspace.
const ZOOM: f32 = 3.0;
