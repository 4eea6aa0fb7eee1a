//! All that the app knows, apart from how it is drawn.

mod document;
mod live;
mod preferences;
mod recovery;
mod selection;
mod shown;
mod task;
mod watcher;

use std::path::PathBuf;

pub use document::Document;
use live::Live;
pub use preferences::{Preferences, Tab, ThemeChoice, home_folder};
pub use recovery::Recovered;
use recovery::Recovery;
pub use selection::{OpenTable, View};
pub use shown::{Curve, Marks, Shown};
pub use task::Task;

use super::command::Command;
use super::dialogs::Dialog;
use crate::hardware::{Console, Probe};
use crate::project::action::{Action, Deed, When};
use crate::project::{Owner, Project, presets};

pub struct Session {
    pub context: egui::Context,
    pub document: Document,
    pub live: Live,
    pub view: View,
    pub preferences: Preferences,
    pub queue: Vec<Command>,
    pub dialog: Option<Dialog>,
    /// The last thing that happened, for the status bar.
    /// With the time at which it goes away.
    pub notice: (String, f64),
    /// The user has agreed to whatever closing loses.
    pub may_close: bool,
    /// Without the system's file dialogs, paths are typed.
    pub native_dialogs: bool,
    home: Option<PathBuf>,
    recovery: Recovery,
}

impl Session {
    pub fn new(context: &egui::Context, home: Option<PathBuf>) -> Self {
        let first = presets::all()
            .next()
            .and_then(|preset| preset.project().ok())
            .unwrap_or_else(|| Project::new(Console::Snes));
        Self {
            context: context.clone(),
            view: View::of(&first),
            document: Document::untitled(first),
            live: Live::new(context),
            preferences: Preferences::load(home.as_deref()),
            queue: Vec::new(),
            dialog: None,
            notice: Default::default(),
            may_close: false,
            native_dialogs: true,
            recovery: Recovery::new(home.as_deref()),
            home,
        }
    }

    pub fn project(&self) -> &Project {
        &self.document.project
    }

    pub fn show_document(&mut self, document: Document) {
        self.view = View::of(&document.project);
        // Another project's picture is no use as the last good one.
        self.live = Live::new(&self.context);
        self.document = document;
        self.notice = Default::default();
    }

    pub fn tell(&mut self, notice: impl Into<String>) {
        const SECONDS_SHOWN: f64 = 8.0;
        self.notice = (notice.into(), self.context.input(|input| input.time) + SECONDS_SHOWN);
    }

    pub fn complain(&mut self, cause: impl ToString) {
        self.dialog = Some(Dialog::Error(cause.to_string()));
    }

    pub fn offer_recovery(&mut self) {
        self.dialog = self.recovery.abandoned().map(|work| Dialog::Recover(Box::new(work)));
    }

    pub fn restore(&mut self, work: Recovered) {
        let document = self.recovery.adopt(work);
        self.show_document(document);
    }

    pub fn go_to_frame(&mut self, frame: u32) {
        (self.view.frame, self.view.playing, self.view.step) = (frame % self.project().loop_length, false, None);
    }

    pub fn advance_playback(&mut self) {
        let project = &self.document.project;
        self.view.playing &= project.loop_length > 1;
        if !self.view.playing || self.dialog.is_some() {
            self.view.played_until = None;
            return;
        }
        let (now, rate) =
            (self.context.input(|input| input.time), project.console.timing(project.region).frames_per_second());
        let since = self.view.played_until.unwrap_or(now);
        let frames = ((now - since) * rate).floor();
        self.view.played_until = Some(since + frames / rate);
        self.view.frame = ((f64::from(self.view.frame) + frames) % f64::from(project.loop_length)) as u32;
        self.context.request_repaint_after_secs((since + (frames + 1.0) / rate - now) as f32);
    }

    /// Brings the preview up to date with the project. Says whether anything changed.
    pub fn refresh(&mut self) -> bool {
        self.view.keep_within(&self.document.project);
        self.live.refresh(&self.document.project, &self.view)
    }

    pub fn end_frame(&mut self) {
        if std::mem::take(&mut self.view.keys_touched) {
            self.view.playing = false;
            self.document.project.ensure_loop();
        }
        if self.refresh() {
            self.context.request_repaint();
        }
        // A whole drag, or all that is typed into one field, is one step of undo.
        if !self.context.input(|input| input.pointer.any_down()) && !self.context.text_edit_focused() {
            self.document.commit();
        }
        if let Err(error) = self.recovery.keep(&self.document, &self.context) {
            self.tell(format!("Unsaved work cannot be kept aside: {error}"));
        }
    }

    pub fn store_preferences(&self) {
        self.preferences.store(self.home.as_deref());
    }

    pub fn shut_down(&mut self) {
        self.store_preferences();
        if self.may_close || !self.document.is_dirty() {
            self.recovery.discard();
        }
    }

    pub fn add_action(&mut self, action: Action) {
        self.document.project.actions.push(action);
        self.select(Owner::Action(self.project().actions.len() - 1));
    }

    /// An event that changes the backdrop from `row` on, which is easy to see and to turn into another.
    pub fn add_event(&mut self, row: usize) {
        let line = self.project().console.timing(self.project().region).line_of_row(row).unwrap_or_default();
        self.add_action(Action::new(When::Line(line), Deed::Set { register: Probe::Colour(0).name(), value: 0x3D5F }));
    }
}
