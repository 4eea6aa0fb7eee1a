//! The app: it draws the views, owns the dialog, the file picker and recovery, and runs commands.

mod commands;
mod exports;
mod files;
mod input;
mod launch;
mod mesen;
mod picker;
mod recovery;

use std::path::{Path, PathBuf};

use egui::{Ui, ViewportCommand};
use files::Next;
pub use launch::launch;
use picker::Picking;
use recovery::{Recovered, Recovery};

use super::dialogs::{self, Dialog, Outcome};
use super::editor::{Command, Editor, Preferences};
use super::{theme, views};
use crate::import::state::StateOptions;

const NAME: &str = "HDMA Lab";

/// The whole app, for an egui window of your own.
pub struct App {
    pub(super) editor: Editor,
    pub(super) dialog: Option<Dialog>,
    /// What waits for the user to say what becomes of unsaved work.
    next: Option<Next>,
    /// What each of the system's file dialogs starts as. Without one, paths are typed.
    pub(super) system_dialog: Option<rfd::AsyncFileDialog>,
    picking: Option<Picking>,
    /// The save state that waits while its ROM is chosen.
    state_without_rom: Option<(PathBuf, StateOptions)>,
    recovery: Recovery,
    mesen: mesen::Mesen,
    /// What a crashed run left, while the user is asked about it.
    offered: Option<Recovered>,
    /// The user has agreed to whatever closing loses.
    pub(super) may_close: bool,
    /// A field had the keyboard when the last frame ended.
    had_field: bool,
    home: Option<PathBuf>,
    title: String,
}

impl App {
    /// With `file` open, or else the start screen. It keeps no preferences and no copy of unsaved work.
    pub fn new(context: &egui::Context, file: Option<&Path>) -> Self {
        let mut app = Self::with_home(context, None);
        app.start(file, &StateOptions::default());
        app
    }

    /// `home` is where preferences and unsaved work are kept.
    pub(super) fn with_home(context: &egui::Context, home: Option<PathBuf>) -> Self {
        let preferences = Preferences::load(home.as_deref());
        theme::install(context, &preferences);
        Self {
            editor: Editor::new(context, preferences),
            dialog: None,
            next: None,
            system_dialog: Some(rfd::AsyncFileDialog::new()),
            picking: None,
            state_without_rom: None,
            recovery: Recovery::new(home.as_deref()),
            mesen: mesen::Mesen::new(home.as_deref(), context),
            offered: None,
            may_close: false,
            had_field: false,
            home,
            title: String::new(),
        }
    }

    /// Opens the file that the program was started with, offers what a crash left, or else shows the start screen.
    pub(super) fn start(&mut self, file: Option<&Path>, state: &StateOptions) {
        if let Some(path) = file {
            self.open_with(path, state);
        }
        if self.dialog.is_none() {
            self.offer_recovery();
        }
        if self.dialog.is_none() && file.is_none() {
            self.execute(Command::Start);
        }
    }

    /// The start screen gives way to any shortcut or dropped file.
    fn close_start_screen(&mut self) {
        self.dialog.take_if(|dialog| matches!(dialog, Dialog::Start(_)));
    }

    /// Runs one frame, in all of `ui`.
    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        let remembered = (self.editor.preferences.theme, self.editor.preferences.recent.clone());
        self.handle_close(&context);
        self.take_input(&context);
        self.editor.advance_playback(self.dialog.is_some());
        self.editor.refresh();
        views::show(ui, &mut self.editor);
        self.show_dialog(&context);
        for command in std::mem::take(&mut self.editor.queue) {
            self.execute(command);
            self.editor.refresh();
            context.request_repaint();
        }
        if self.dialog.is_none() {
            self.next = None;
            self.picking = None;
        }
        self.editor.end_frame();
        self.had_field = context.text_edit_focused();
        self.keep_unsaved_work(&context);
        self.talk_to_mesen();
        // Sizes change all the time and wait for the exit. These would be missed after a crash.
        if remembered != (self.editor.preferences.theme, self.editor.preferences.recent.clone()) {
            self.editor.preferences.store(self.home.as_deref());
        }
        self.update_window(&context);
    }

    fn show_error(&mut self, cause: impl ToString) {
        self.dialog = Some(Dialog::Error(cause.to_string()));
    }

    fn show_dialog(&mut self, context: &egui::Context) {
        self.poll_picker();
        let Some(dialog) = &mut self.dialog else { return };
        match dialogs::show(context, &mut self.editor, dialog) {
            Outcome::Stays => {}
            Outcome::Closed => self.dialog = None,
            Outcome::Asks(request) => {
                self.dialog = None;
                self.grant(request);
            }
        }
    }

    /// Turns a request to close into the Quit command, which asks about unsaved work.
    pub(super) fn handle_close(&mut self, context: &egui::Context) {
        let may_lose_work = self.editor.document.is_dirty()
            || self.editor.selection.draft.is_some()
            || context.memory(|memory| memory.focused().is_some());
        if !context.input(|input| input.viewport().close_requested()) || self.may_close || !may_lose_work {
            return;
        }
        // A hidden window runs no commands, and could not show the question.
        for command in [
            ViewportCommand::CancelClose,
            ViewportCommand::Minimized(false),
            ViewportCommand::Focus,
            ViewportCommand::RequestPaintWhileHidden,
        ] {
            context.send_viewport_cmd(command);
        }
        if !self.editor.queue.contains(&Command::Quit) {
            self.editor.queue.push(Command::Quit);
        }
    }

    fn keep_unsaved_work(&mut self, context: &egui::Context) {
        if let Err(error) = self.recovery.keep(&self.editor.document, context) {
            self.editor.refuse(format!("Unsaved work cannot be kept aside: {error}"));
        }
    }

    fn offer_recovery(&mut self) {
        match self.recovery.abandoned() {
            Some(Ok(work)) => {
                self.dialog = Some(Dialog::Recover(work.document.name()));
                self.offered = Some(work);
            }
            Some(Err(error)) => self.show_error(error),
            None => {}
        }
    }

    fn update_window(&mut self, context: &egui::Context) {
        let document = &self.editor.document;
        let title = format!("{}{} - {NAME}", if document.is_dirty() { "*" } else { "" }, document.name());
        if self.title != title {
            context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        self.editor.preferences.window_size = (context.content_rect().size() * context.zoom_factor()).into();
        self.editor.preferences.ui_zoom = context.zoom_factor();
    }

    pub(super) fn shut_down(&mut self) {
        self.editor.preferences.store(self.home.as_deref());
        if self.may_close || !self.editor.document.is_dirty() {
            self.recovery.discard();
        } else if let Err(error) = self.recovery.write(&self.editor.document) {
            // The system has ended the program without letting it ask, and there is no window left to say this in.
            log::error!("unsaved work cannot be kept aside: {error}");
        }
    }
}

impl eframe::App for App {
    /// This is all that runs while the window is hidden.
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        self.handle_close(context);
        self.keep_unsaved_work(context);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.shut_down();
    }
}
