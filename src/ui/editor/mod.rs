//! The app's state for the open project: its document, selection and preview, and the operations on them. Nothing here
//! draws.
//!
//! Views change `Document::project` directly, and an edit then passes through two stages:
//!
//! 1. `Editor::refresh` accepts it and updates the `Preview`. An edit that the loader would refuse is rolled back, so
//!    the project can always be saved and reopened.
//! 2. `Editor::commit` makes one undo step of all edits since the last commit. `Editor::end_frame` holds this off while
//!    a mouse button is down or a text field has the focus.
//!
//! The other files add methods to `Editor`, one topic each. Keep to these rules:
//!
//! - A `Part` is an index, so use `Project::follow` to find it again after an edit, an undo or a redo.
//! - A `Grid` is a copy of the open table. Change it inside `Editor::edit_grid`, which stores it back on success.
//! - Only the shown frame is simulated on the UI thread. Work on the whole loop belongs in a `Task`.

mod cells;
mod clipboard;
mod command;
mod document;
mod edit_commands;
mod edits;
mod frame_view;
mod grid;
mod keys;
mod navigation;
mod number;
mod parts;
mod pixel;
mod preferences;
mod preview;
mod ranges;
mod rows;
mod selection;
mod stand_in;
mod step_name;
mod table_clipboard;
mod task;
mod tracks;
mod typing;
mod watcher;
mod watching;

use std::path::PathBuf;

pub use cells::parse_colour;
use clipboard::Copied;
pub use command::{Command, EditCommand, FileUse, PictureUse, TableCommand, Typing};
pub use document::Document;
pub use frame_view::{FrameView, Marks, Signal};
pub use grid::{Cell, Cells, Grid, GridColumn, OpenTable};
pub use keys::{KeyMove, KeyPlace, KeyRow};
pub use number::{Radix, parse_number};
pub use pixel::{Pixel, PixelFact};
pub use preferences::{Pane, Preferences, Tab, ThemeChoice, Workspace, home_folder};
use preview::Preview;
pub use preview::colour_image;
pub use selection::{Selection, Subject};
pub use task::Task;
pub use tracks::{Track, TrackShape};
pub use watcher::FileWatcher;
pub use watching::GameTask;
use watching::WatchAgain;

use crate::hardware::Console;
use crate::project::{Part, Project, presets};

/// The status bar's message about the last action.
#[derive(Default)]
pub struct Notice {
    pub text: String,
    /// The action was refused, and `text` says why.
    pub is_refusal: bool,
    /// When the message disappears, in seconds on egui's clock.
    pub until: f64,
}

/// A save state that the project's own is compared with, to find a condition for a patch.
#[derive(Clone, PartialEq)]
pub struct OtherScreen {
    pub path: PathBuf,
    /// Whether the patch should show its effects on this screen too.
    pub has_effects: bool,
}

pub struct Editor {
    pub context: egui::Context,
    pub document: Document,
    pub preview: Preview,
    pub selection: Selection,
    pub preferences: Preferences,
    /// Commands that the app runs after the views have been drawn.
    pub queue: Vec<Command>,
    pub notice: Notice,
    /// The step of the tutorial that is shown, counted from 0.
    pub tutorial_step: Option<usize>,
    /// The live link to Mesen2 is on.
    pub is_linked: bool,
    /// Files can be dropped on the window.
    pub accepts_drops: bool,
    pub watch_again: Option<WatchAgain>,
    pub other_screens: Vec<OtherScreen>,
    copied: Option<Copied>,
}

impl Editor {
    pub fn new(context: &egui::Context, preferences: Preferences) -> Self {
        let first = presets::all().next().and_then(|preset| preset.project().ok());
        let first = first.unwrap_or_else(|| Project::new(Console::Snes));
        Self {
            context: context.clone(),
            // A newcomer should see an effect's handles first, not a table's settings.
            selection: Selection::of_last_effect(&first),
            document: Document::untitled(first),
            preview: Preview::new(context),
            is_linked: false,
            accepts_drops: true,
            preferences,
            queue: Vec::new(),
            notice: Default::default(),
            tutorial_step: None,
            watch_again: None,
            other_screens: Vec::new(),
            copied: None,
        }
    }

    pub fn project(&self) -> &Project {
        &self.document.project
    }

    pub fn show_document(&mut self, document: Document) {
        self.selection = Selection::of(&document.project);
        self.preview = Preview::new(&self.context);
        self.document = document;
        self.notice = Default::default();
        self.tutorial_step = None;
        self.other_screens.clear();
    }

    /// A hint on how to open a save state or a picture, which depends on whether files can be dropped.
    pub fn how_to_open(&self) -> String {
        if self.accepts_drops {
            return "Drop an emulator's save state or a PNG on the window to work on your own screen.".to_owned();
        }
        let keys = Command::Pick(FileUse::Open).keys(&self.context);
        format!("Under Wayland, files cannot be dropped here. Open a save state or a PNG with {keys}.")
    }

    /// Shows a message in the status bar for a few seconds.
    pub fn notify(&mut self, notice: impl Into<String>) {
        const SECONDS_SHOWN: f64 = 5.0;
        let until = self.context.input(|input| input.time) + SECONDS_SHOWN;
        self.notice = Notice { text: notice.into(), is_refusal: false, until };
    }

    /// Tells the user why something was not done.
    pub fn refuse(&mut self, cause: impl Into<String>) {
        self.notify(cause);
        self.notice.is_refusal = true;
    }

    pub fn go_to_frame(&mut self, frame: u32) {
        self.selection.frame = frame % self.project().loop_length;
        self.selection.playing = false;
        self.selection.step = None;
    }

    /// Advances the frame by the time that has passed. `is_suspended` freezes playback without stopping it.
    pub fn advance_playback(&mut self, is_suspended: bool) {
        let project = &self.document.project;
        let selection = &mut self.selection;
        selection.playing &= project.loop_length > 1;
        if !selection.playing || is_suspended {
            selection.played_until = None;
            return;
        }
        let now = self.context.input(|input| input.time);
        let rate = project.console.timing(project.region).frames_per_second();
        let since = selection.played_until.unwrap_or(now);
        let frames = ((now - since) * rate).floor();
        selection.played_until = Some(since + frames / rate);
        selection.frame = ((f64::from(selection.frame) + frames) % f64::from(project.loop_length)) as u32;
        self.context.request_repaint_after_secs((since + (frames + 1.0) / rate - now) as f32);
    }

    /// Accepts the views' edits, or rolls them back with a message if they make the project invalid.
    fn accept_edits(&mut self) {
        match self.document.accept() {
            Ok(None) => {}
            Ok(Some(before)) => {
                self.selection.solo = self.selection.solo.and_then(|part| self.project().follow(&before, part));
                self.preview.invalidate();
            }
            Err(cause) => self.refuse(format!("The edit was refused: {cause}.")),
        }
        self.selection.clamp_to(&self.document.project);
    }

    /// Accepts pending edits and brings the preview up to date. Returns whether the preview changed.
    pub fn refresh(&mut self) -> bool {
        self.collect_watch();
        self.accept_edits();
        let changed = self.preview.refresh(&self.document.project, &self.selection);
        if let Some(failure) = self.preview.failure.take() {
            self.refuse(failure.to_string());
        }
        changed
    }

    /// Ends the current undo step.
    pub fn commit(&mut self) {
        self.accept_edits();
        self.document.commit();
        self.selection.committed_keys.clone_from(&self.selection.keys);
    }

    /// Runs `step`, which is `Document::undo` or `Document::redo`, and keeps the same part selected even if it moves.
    pub fn undo_or_redo(&mut self, step: fn(&mut Document) -> Option<String>) {
        let before = self.project().clone();
        let Some(message) = step(&mut self.document) else { return };
        self.notify(message);
        self.selection.part = self.project().follow(&before, self.selection.part).unwrap_or_default();
        if let (Some(Part::Effect(old)), Part::Effect(new)) =
            (before.follow(self.project(), self.selection.part), self.selection.part)
        {
            let restored = self.project().effects[new].kind.item_added_since(&before.effects[old].kind);
            self.selection.item = restored.or(self.selection.item);
        }
    }

    pub fn end_frame(&mut self) {
        if std::mem::take(&mut self.selection.keys_touched) {
            self.selection.playing = false;
            self.document.project.ensure_loop();
        }
        if self.refresh() {
            self.context.request_repaint();
        }
        // A whole drag, or everything typed into one field, is one undo step.
        if !self.context.input(|input| input.pointer.any_down()) && !self.context.text_edit_focused() {
            self.commit();
        }
    }
}
