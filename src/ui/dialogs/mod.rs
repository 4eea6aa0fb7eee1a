//! Modal dialogs. There is at most one at a time.

pub mod animation;
mod export;
pub mod gallery;
pub mod import;
pub mod optimise;
mod picker;
mod picture;
mod questions;
mod reference;

use std::path::PathBuf;

use egui::{Align, Button, Id, Key, Layout, Modal, Modifiers, Ui};
pub use picker::Purpose;
pub use picture::PictureUse;

use super::Session;
use super::opening::Next;
use super::state::Recovered;
use crate::project::{Encoding, Project};

pub enum Dialog {
    Error(String),
    Unsaved(Next),
    ChangedElsewhere(PathBuf, Option<Next>),
    Replace(Purpose, PathBuf),
    Recover(Box<Recovered>),
    Switch(Box<Project>, Vec<String>),
    TypePath(Purpose, String),
    Picture(PathBuf),
    Gallery(gallery::Gallery),
    Export(Box<export::Export>),
    Import(Box<import::Import>),
    Optimise(Vec<Encoding>),
    Animation(animation::Progress),
    Reference(String),
    Shortcuts,
}

pub fn show(context: &egui::Context, session: &mut Session) {
    let Some(dialog) = session.dialog.take() else { return };
    // Each kind keeps its own size, so that none opens at the size of the last.
    let id = Id::unique(("dialog", std::mem::discriminant(&dialog)));
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(14);
    let had_popup = context.any_popup_open();
    let stays = Modal::new(id).frame(frame).show(context, |ui| contents(ui, session, dialog)).inner;
    let dismissed = !had_popup && context.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape));
    // A dialog may have put another in its place.
    if session.dialog.is_none() {
        session.dialog = stays.filter(|_| !dismissed);
    }
}

/// Gives the dialog back for as long as it stays open.
fn contents(ui: &mut Ui, session: &mut Session, dialog: Dialog) -> Option<Dialog> {
    match dialog {
        Dialog::Error(message) => questions::error(ui, &message).then_some(Dialog::Error(message)),
        Dialog::Unsaved(next) => questions::unsaved(ui, session, next),
        Dialog::ChangedElsewhere(path, then) => questions::changed_elsewhere(ui, session, path, then),
        Dialog::Replace(purpose, path) => questions::replace(ui, session, purpose, path),
        Dialog::Recover(work) => questions::recover(ui, session, work),
        Dialog::Switch(project, changes) => questions::switch(ui, session, project, changes),
        Dialog::TypePath(purpose, text) => picker::type_path(ui, session, purpose, text),
        Dialog::Picture(path) => picture::show(ui, session, &path).then_some(Dialog::Picture(path)),
        Dialog::Gallery(mut gallery) => gallery.show(ui, session).then_some(Dialog::Gallery(gallery)),
        Dialog::Export(mut export) => export.show(ui, session).then_some(Dialog::Export(export)),
        Dialog::Import(mut import) => import.show(ui, session).then_some(Dialog::Import(import)),
        Dialog::Optimise(encodings) => optimise::show(ui, session, &encodings).then_some(Dialog::Optimise(encodings)),
        Dialog::Animation(progress) => progress.show(ui, session).then_some(Dialog::Animation(progress)),
        Dialog::Reference(mut search) => {
            reference::registers(ui, session.project().console, &mut search).then_some(Dialog::Reference(search))
        }
        Dialog::Shortcuts => reference::shortcuts(ui).then_some(Dialog::Shortcuts),
    }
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
fn buttons<T: Copy>(ui: &mut Ui, choices: &[(T, &str)]) -> Option<T> {
    ui.add_space(10.0);
    let row = ui.allocate_ui_with_layout(
        egui::vec2(ui.available_width(), 24.0),
        Layout::right_to_left(Align::Center),
        |ui| {
            let clicked = choices.iter().enumerate().filter(|&(index, (_, text))| {
                let button = Button::new(*text).min_size(egui::vec2(72.0, 24.0));
                let response = ui.add(if index == 0 { button.fill(ui.visuals().selection.bg_fill) } else { button });
                let is_idle = ui.memory(|memory| memory.focused().is_none()) && !ui.ctx().any_popup_open();
                if index == 0 && is_idle {
                    response.request_focus();
                }
                response.clicked()
            });
            clicked.last().map(|(_, (choice, _))| *choice)
        },
    );
    row.inner
}

/// Says whether the dialog stays open.
fn stays_until(ui: &mut Ui, text: &str) -> bool {
    buttons(ui, &[((), text)]).is_none()
}
