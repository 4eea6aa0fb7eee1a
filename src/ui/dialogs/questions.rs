//! Short messages, and the questions that stand between the user and losing work.

use std::path::PathBuf;

use egui::Ui;

use super::{Dialog, Purpose, begin, buttons, stays_until};
use crate::lint::Severity;
use crate::project::{Owner, Project};
use crate::ui::opening::Next;
use crate::ui::state::Recovered;
use crate::ui::{Session, widgets};

const WIDTH: f32 = 440.0;

#[derive(Clone, Copy)]
enum Answer {
    Yes,
    No,
    Cancel,
}

fn ask(ui: &mut Ui, title: &str, text: &str, choices: &[(Answer, &str)]) -> Option<Answer> {
    begin(ui, title, WIDTH);
    ui.label(text);
    buttons(ui, choices)
}

pub fn error(ui: &mut Ui, message: &str) -> bool {
    begin(ui, "That did not work", WIDTH + 80.0);
    widgets::message(ui, Severity::Error, message);
    ui.weak("Your project is as it was.");
    stays_until(ui, "OK")
}

pub fn unsaved(ui: &mut Ui, session: &mut Session, next: Next) -> Option<Dialog> {
    let text = format!("{} has changes that are not in a file.", session.document.name());
    match ask(
        ui,
        "Save your changes?",
        &text,
        &[(Answer::Yes, "Save"), (Answer::No, "Don't save"), (Answer::Cancel, "Cancel")],
    ) {
        None => return Some(Dialog::Unsaved(next)),
        Some(Answer::Yes) => session.save(Some(next)),
        Some(Answer::No) => session.carry_out(next),
        Some(Answer::Cancel) => {}
    }
    None
}

pub fn changed_elsewhere(ui: &mut Ui, session: &mut Session, path: PathBuf, then: Option<Next>) -> Option<Dialog> {
    let text = format!(
        "{} may have been changed by another program. Saving over it would lose those changes.",
        path.display()
    );
    match ask(
        ui,
        "The file has changed",
        &text,
        &[(Answer::Yes, "Save a copy…"), (Answer::No, "Overwrite"), (Answer::Cancel, "Cancel")],
    ) {
        None => return Some(Dialog::ChangedElsewhere(path, then)),
        Some(Answer::Yes) => session.pick(Purpose::SaveAs(then)),
        Some(Answer::No) => session.use_path(Purpose::SaveAs(then), path),
        Some(Answer::Cancel) => {}
    }
    None
}

pub fn replace(ui: &mut Ui, session: &mut Session, purpose: Purpose, path: PathBuf) -> Option<Dialog> {
    let text = format!("{} is there already, and may have changes of its own.", path.display());
    match ask(ui, "Replace the file?", &text, &[(Answer::Yes, "Replace"), (Answer::Cancel, "Cancel")]) {
        None => return Some(Dialog::Replace(purpose, path)),
        Some(Answer::Yes) => session.use_path(purpose, path),
        Some(_) => {}
    }
    None
}

pub fn recover(ui: &mut Ui, session: &mut Session, work: Box<Recovered>) -> Option<Dialog> {
    let text = format!("HDMA Lab did not close properly, and {} had unsaved changes.", work.document.name());
    match ask(
        ui,
        "Restore unsaved work?",
        &text,
        &[(Answer::Yes, "Restore"), (Answer::No, "Discard"), (Answer::Cancel, "Ask next time")],
    ) {
        None => return Some(Dialog::Recover(work)),
        Some(Answer::Yes) => session.restore(*work),
        Some(Answer::No) => {
            work.discard();
            session.offer_recovery();
        }
        Some(Answer::Cancel) => {}
    }
    None
}

pub fn switch(ui: &mut Ui, session: &mut Session, project: Box<Project>, changes: Vec<String>) -> Option<Dialog> {
    let height = begin(ui, &format!("Switch to the {}?", project.console.name()), WIDTH + 80.0);
    ui.label("Effects and art carry over, with the picture cropped about its centre. Undo brings everything back.");
    if !changes.is_empty() {
        ui.add_space(4.0);
        egui::ScrollArea::vertical()
            .max_height(height)
            .show(ui, |ui| changes.iter().for_each(|change| widgets::message(ui, Severity::Warning, change)));
    }
    match buttons(ui, &[(true, "Switch"), (false, "Cancel")]) {
        None => return Some(Dialog::Switch(project, changes)),
        Some(true) => {
            session.document.project = *project;
            session.select(Owner::Scene);
            (session.view.solo, session.view.cursor) = (None, 0);
        }
        Some(false) => {}
    }
    None
}
