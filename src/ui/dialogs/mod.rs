//! Modal dialogs. There is at most one at a time. They may edit the document, and ask the app for anything else.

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
    /// With the name of the work.
    Recover(String),
    Switch(Box<Project>, Vec<String>),
    SystemPicker(FileUse),
    TypePath(FileUse, String),
    Picture(Box<PictureDialog>),
    /// With the channel that was asked for.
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
    Reference(String),
    Shortcuts,
}

pub enum Outcome {
    Stays,
    Closed,
    /// It has closed, and wants this done.
    Asks(Request),
}

pub enum Request {
    Save,
    DropChanges,
    Pick(FileUse),
    TypePath(FileUse),
    Typed(FileUse, PathBuf),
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
    // Each kind keeps its own size, so that none opens at the size of the last.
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

/// Sets the width, as far as the window allows, and gives the height that a scrolling body can have.
fn begin(ui: &mut Ui, title: &str, width: f32) -> f32 {
    let window = ui.ctx().content_rect().size();
    ui.set_width(width.min(window.x - 70.0));
    ui.heading(title);
    ui.add_space(6.0);
    (window.y - 190.0).min(640.0)
}

/// The row of buttons at the foot. The first is the usual choice, and takes Enter. Gives the one that was clicked.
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

/// As [`buttons`], for those that do no more than end the dialog.
fn answers(ui: &mut Ui, choices: impl IntoIterator<Item = (Outcome, &'static str)>) -> Outcome {
    buttons(ui, choices).unwrap_or(Outcome::Stays)
}

fn close_button(ui: &mut Ui, text: &'static str) -> Outcome {
    answers(ui, [(Outcome::Closed, text)])
}
