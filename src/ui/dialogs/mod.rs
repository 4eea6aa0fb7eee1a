//! Modal dialogs. At most one is open, and the app holds it as a `Dialog`.
//!
//! `show` draws the dialog on every frame and returns an `Outcome`. A dialog may edit the document or queue a
//! `Command`. For anything else, such as choosing a file, replacing the document or opening another dialog, it closes
//! with a `Request`, which the app carries out.
//!
//! A dialog starts with `begin` and ends with `buttons`, whose first button is the default. Escape closes it. Slow work
//! runs in a `Task` that the dialog owns, so closing the dialog cancels the work.

mod animation;
mod export;
mod export_settings;
mod exporting;
mod gallery;
mod import;
mod palette;
mod path;
mod picture;
mod questions;
mod reference;
mod screens;
mod start;
mod state;
mod tracking;
mod trial;

use std::path::PathBuf;

pub use animation::AnimationDialog;
use egui::{Align, Button, Id, Key, Layout, Modal, Modifiers, Ui};
pub use exporting::Exporting;
pub use import::ImportDialog;
pub use palette::Palette;
pub use picture::PictureDialog;
pub use screens::ScreensDialog;
pub use start::StartScreen;
pub use state::StateDialog;
pub use tracking::TrackingDialog;

use super::editor::{Document, Editor, FileUse};
use super::widgets;
use crate::export::Export;
use crate::files::Error;
use crate::project::Project;

pub enum Dialog {
    Start(Box<StartScreen>),
    Palette(Palette),
    Error(String),
    Unsaved,
    ChangedElsewhere(PathBuf),
    Replace(FileUse, PathBuf),
    /// Offers to restore the recovered project of this name.
    Recover(String),
    /// Confirms a change of console. Holds the converted project and the list of changes.
    Switch(Box<Project>, Vec<String>),
    SystemPicker(FileUse),
    TypePath(FileUse, String),
    Picture(Box<PictureDialog>),
    /// Asks for a new table's register. Holds the channel, if the user chose one.
    AddTable(Option<u8>),
    Gallery(Box<gallery::Gallery>),
    Export(Box<export::ExportDialog>),
    Exporting(Exporting),
    Tracking(Box<TrackingDialog>),
    Screens(ScreensDialog),
    Import(Box<ImportDialog>),
    State(Box<StateDialog>),
    AskForRom,
    ScriptSaved,
    DroppedRom(PathBuf),
    /// F5 would write a file that the user has not chosen for this document.
    FirstExport(PathBuf),
    Animation(AnimationDialog),
    /// The register reference, with its search text.
    Reference(String),
    Shortcuts,
}

pub enum Outcome {
    Stays,
    Closed,
    /// The dialog has closed, and asks the app to carry out a request.
    Asks(Request),
}

pub enum Request {
    Save,
    DiscardChanges,
    Pick(FileUse),
    TypePath(FileUse),
    /// Uses a typed path, asking first if that would replace a file.
    Typed(FileUse, PathBuf),
    /// Writes to a path that the user has agreed to replace.
    Replace(FileUse, PathBuf),
    Show(Box<Document>),
    Restore,
    DiscardRecovered,
    ShowError(Error),
    Write(Box<Export>, FileUse, PathBuf),
    Open(Box<Dialog>),
}

impl Outcome {
    fn opens(dialog: Dialog) -> Self {
        Self::Asks(Request::Open(Box::new(dialog)))
    }

    fn opens_export() -> Self {
        Self::opens(Dialog::Export(Box::default()))
    }
}

pub fn show(context: &egui::Context, editor: &mut Editor, dialog: &mut Dialog) -> Outcome {
    // egui remembers sizes by ID, so each kind of dialog has its own ID and does not open at the last one's size.
    let id = Id::unique(("dialog", std::mem::discriminant(dialog)));
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(14);
    let had_popup = egui::Popup::is_any_open(context);
    let shown = Modal::new(id).frame(frame).show(context, |ui| contents(ui, editor, dialog));
    let outcome = shown.inner;
    // The start screen and the command palette need no answer, so a click beside either closes it.
    let is_clicked_away = matches!(dialog, Dialog::Start(_) | Dialog::Palette(_)) && shown.backdrop_response.clicked();
    let dismissed =
        is_clicked_away || !had_popup && context.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape));
    if dismissed && matches!(outcome, Outcome::Stays) { Outcome::Closed } else { outcome }
}

fn contents(ui: &mut Ui, editor: &mut Editor, dialog: &mut Dialog) -> Outcome {
    match dialog {
        Dialog::Error(message) => questions::error(ui, message),
        Dialog::Unsaved => questions::unsaved(ui, &editor.document.name()),
        Dialog::ChangedElsewhere(path) => questions::changed_elsewhere(ui, path),
        Dialog::Replace(usage, path) => questions::replace(ui, *usage, path),
        Dialog::Recover(name) => questions::recover(ui, name),
        Dialog::Switch(project, changes) => questions::switch(ui, editor, project, changes),
        Dialog::SystemPicker(usage) => path::wait(ui, *usage),
        Dialog::TypePath(usage, text) => path::type_path(ui, *usage, text),
        Dialog::Picture(picture) => picture.show(ui, editor),
        Dialog::AddTable(channel) => add_table(ui, editor, *channel),
        Dialog::Gallery(gallery) => gallery.show(ui, editor),
        Dialog::Export(export) => export.show(ui, editor),
        Dialog::Exporting(exporting) => exporting.show(ui),
        Dialog::Tracking(tracking) => tracking.show(ui, editor),
        Dialog::Screens(screens) => screens.show(ui, editor),
        Dialog::Import(import) => import.show(ui, editor),
        Dialog::State(state) => state.show(ui, editor),
        Dialog::ScriptSaved => state::script_saved(ui),
        Dialog::AskForRom => state::ask_for_rom(ui),
        Dialog::Start(start) => start.show(ui, editor),
        Dialog::Palette(palette) => palette.show(ui, editor),
        Dialog::DroppedRom(path) => state::dropped_rom(ui, path),
        Dialog::FirstExport(path) => questions::first_export(ui, path),
        Dialog::Animation(animation) => animation.show(ui, editor),
        Dialog::Reference(search) => reference::registers(ui, editor.project().console, search),
        Dialog::Shortcuts => reference::shortcuts(ui),
    }
}

fn add_table(ui: &mut Ui, editor: &mut Editor, channel: Option<u8>) -> Outcome {
    begin(ui, "Which register does the table write?", widgets::LIST_WIDTH);
    let console = editor.project().console;
    let Some(target) = widgets::register_list(ui, None, |search| widgets::target_choices(console, search)) else {
        return close_button(ui, "Cancel");
    };
    editor.add_table(target, channel);
    Outcome::Closed
}

/// Draws the title and sets the width, limited to the window's. Returns the height available to a scrolling body.
fn begin(ui: &mut Ui, title: &str, width: f32) -> f32 {
    let window = ui.ctx().content_rect().size();
    ui.set_width(width.min(window.x - 70.0));
    ui.heading(title);
    ui.add_space(6.0);
    (window.y - 190.0).min(640.0)
}

/// Draws the bottom row of buttons, and returns the value of the one clicked. The first is the default, and takes
/// Enter.
fn buttons<T>(ui: &mut Ui, choices: impl IntoIterator<Item = (T, &'static str)>) -> Option<T> {
    ui.add_space(10.0);
    let mut clicked = None;
    ui.allocate_ui_with_layout(egui::vec2(ui.available_width(), 24.0), Layout::right_to_left(Align::Center), |ui| {
        for (index, (choice, text)) in choices.into_iter().enumerate() {
            let button = Button::new(text).min_size(egui::vec2(72.0, 24.0));
            let response = ui.add(if index == 0 { button.fill(ui.visuals().selection.bg_fill) } else { button });
            let is_idle = ui.memory(|memory| memory.focused().is_none()) && !egui::Popup::is_any_open(ui.ctx());
            if index == 0 && is_idle {
                response.request_focus();
            }
            if response.clicked() {
                clicked = Some(choice);
            }
        }
    });
    clicked
}

/// Like [`buttons`], for buttons that each map directly to an [`Outcome`].
fn answers(ui: &mut Ui, choices: impl IntoIterator<Item = (Outcome, &'static str)>) -> Outcome {
    buttons(ui, choices).unwrap_or(Outcome::Stays)
}

fn close_button(ui: &mut Ui, text: &'static str) -> Outcome {
    answers(ui, [(Outcome::Closed, text)])
}
