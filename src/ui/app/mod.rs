//! The top layer of the UI. `App` owns the editor and the open dialog, runs commands, and opens and saves files.
//!
//! Each frame, `App::show` turns input into queued commands, draws the views and the dialog, and then runs the queue.
//! Commands run after the views so that a text field can store its text first.
//!
//! Nothing may lose the user's work:
//!
//! - An action that replaces or closes the document goes through `App::guard_unsaved`, which asks about unsaved
//!   changes.
//! - `recovery` keeps a copy of unsaved changes on disk, and offers it after a crash.
//! - A path that the user chooses goes through `App::accept_path`, which asks before a file is replaced.
//!
//! `commands` dispatches commands and the dialogs' requests. `picker` asks for paths, and `files` and `exports` use
//! them. `launch` opens the native window, and `mesen` keeps the live link to Mesen2.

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
use files::PendingAction;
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
    /// The action that is waiting for the user to save or discard unsaved work.
    pending: Option<PendingAction>,
    /// The template for the system's file dialogs. If it is `None`, the user types paths instead.
    pub(super) system_dialog: Option<rfd::AsyncFileDialog>,
    picking: Option<Picking>,
    /// The save state to reopen once the user has chosen its ROM.
    state_without_rom: Option<(PathBuf, StateOptions)>,
    recovery: Recovery,
    mesen: mesen::Mesen,
    /// Work recovered from a crashed run, while the user decides whether to restore it.
    recovered: Option<Recovered>,
    /// Unsaved work has been saved or discarded, so the window can close without asking.
    pub(super) may_close: bool,
    /// A text field had the focus at the end of the last frame.
    had_text_focus: bool,
    home: Option<PathBuf>,
    title: String,
}

impl App {
    /// Creates the app with `file` open, or else on the start screen. It stores no preferences and no recovery copies.
    pub fn new(context: &egui::Context, file: Option<&Path>) -> Self {
        let mut app = Self::with_home(context, None);
        app.start(file, &StateOptions::default());
        app
    }

    /// `home` is the folder for preferences and recovery copies.
    pub(super) fn with_home(context: &egui::Context, home: Option<PathBuf>) -> Self {
        let preferences = Preferences::load(home.as_deref());
        theme::install(context, &preferences);
        Self {
            editor: Editor::new(context, preferences),
            dialog: None,
            pending: None,
            system_dialog: Some(rfd::AsyncFileDialog::new()),
            picking: None,
            state_without_rom: None,
            recovery: Recovery::new(home.as_deref()),
            mesen: mesen::Mesen::new(home.as_deref(), context),
            recovered: None,
            may_close: false,
            had_text_focus: false,
            home,
            title: String::new(),
        }
    }

    /// Opens `file` if there is one, and offers any work left by a crash. With neither, shows the start screen.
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

    /// Closes the start screen, which any command or dropped file dismisses.
    fn close_start_screen(&mut self) {
        self.dialog.take_if(|dialog| matches!(dialog, Dialog::Start(_)));
    }

    /// Runs one frame of the app, which fills `ui`.
    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        let remembered = (self.editor.preferences.theme, self.editor.preferences.recent.clone());
        self.handle_close(&context);
        self.handle_input(&context);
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
            self.pending = None;
            self.picking = None;
        }
        self.editor.end_frame();
        self.had_text_focus = context.text_edit_focused();
        self.update_recovery_copy(&context);
        self.talk_to_mesen();
        // The theme and the recent files are stored at once, to survive a crash. Sizes change too often, and are stored
        // on exit.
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
                self.handle_request(request);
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
        // A hidden window runs no commands and cannot show the question, so the window is brought back first.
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

    fn update_recovery_copy(&mut self, context: &egui::Context) {
        if let Err(error) = self.recovery.update(&self.editor.document, context) {
            self.editor.refuse(format!("The recovery copy of your unsaved work cannot be written: {error}"));
        }
    }

    fn offer_recovery(&mut self) {
        match self.recovery.abandoned() {
            Some(Ok(work)) => {
                self.dialog = Some(Dialog::Recover(work.document.name()));
                self.recovered = Some(work);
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
            // The system closed the program before it could ask, so there is no window left to show the error in.
            log::error!("the recovery copy of unsaved work cannot be written: {error}");
        }
    }
}

impl eframe::App for App {
    /// eframe calls only this method while the window is hidden.
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        self.handle_close(context);
        self.update_recovery_copy(context);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.shut_down();
    }
}
