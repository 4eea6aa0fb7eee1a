//! The error dialog, and the confirmations that protect the user from losing work.

use std::path::Path;

use egui::{ScrollArea, Ui};

use super::Outcome::{self, Asks, Closed, Stays};
use super::{Request, answers, begin, buttons, close_button};
use crate::lint::Severity;
use crate::project::{Part, Project};
use crate::ui::editor::{Editor, FileUse};
use crate::ui::widgets;

const WIDTH: f32 = 440.0;

pub fn error(ui: &mut Ui, message: &str) -> Outcome {
    begin(ui, "That did not work", WIDTH + 80.0);
    widgets::message(ui, Severity::Error, message);
    ui.weak("Your project has not been changed.");
    close_button(ui, "OK")
}

pub fn unsaved(ui: &mut Ui, name: &str) -> Outcome {
    begin(ui, "Save your changes?", WIDTH);
    ui.label(format!("{name} has unsaved changes."));
    answers(ui, [(Asks(Request::Save), "Save"), (Asks(Request::DiscardChanges), "Don't save"), (Closed, "Cancel")])
}

pub fn changed_elsewhere(ui: &mut Ui, path: &Path) -> Outcome {
    begin(ui, "The file has changed", WIDTH);
    ui.label(format!(
        "{} may have been changed by another program. Saving over it would lose those changes.",
        path.display()
    ));
    let overwrite = Request::Replace(FileUse::SaveAs, path.to_owned());
    answers(
        ui,
        [(Asks(Request::Pick(FileUse::SaveAs)), "Save a copy…"), (Asks(overwrite), "Overwrite"), (Closed, "Cancel")],
    )
}

pub fn replace(ui: &mut Ui, usage: FileUse, path: &Path) -> Outcome {
    begin(ui, "Replace the file?", WIDTH);
    ui.label(format!("{} already exists. Replacing it loses any changes made to it.", path.display()));
    answers(ui, [(Asks(Request::Replace(usage, path.to_owned())), "Replace"), (Closed, "Cancel")])
}

pub fn first_export(ui: &mut Ui, path: &Path) -> Outcome {
    begin(ui, "Export to this file?", WIDTH + 80.0);
    ui.label("The project names this file for its export:");
    ui.add(egui::Label::new(egui::RichText::new(path.display().to_string()).monospace()).wrap());
    let warning = if path.exists() { "The file already exists, and may belong to another project. " } else { "" };
    ui.label(format!("{warning}You are asked only this once."));
    let export = (
        Asks(Request::Replace(FileUse::Export, path.to_owned())),
        if path.exists() { "Replace" } else { "Create the file" },
    );
    answers(ui, [(Asks(Request::Pick(FileUse::Export)), "Choose another…"), export, (Closed, "Cancel")])
}

pub fn recover(ui: &mut Ui, name: &str) -> Outcome {
    begin(ui, "Restore unsaved work?", WIDTH);
    ui.label(format!("HDMA Lab did not close properly, and {name} had unsaved changes."));
    answers(
        ui,
        [(Asks(Request::Restore), "Restore"), (Asks(Request::DiscardRecovered), "Discard"), (Closed, "Ask next time")],
    )
}

pub fn switch(ui: &mut Ui, editor: &mut Editor, project: &Project, changes: &[String]) -> Outcome {
    let height = begin(ui, &format!("Switch to the {}?", project.console.name()), WIDTH + 80.0);
    ui.label("Effects and art carry over, with the picture cropped about its centre. Undo restores everything.");
    ScrollArea::vertical().max_height(height).show(ui, |ui| {
        for change in changes {
            widgets::message(ui, Severity::Warning, change);
        }
    });
    let Some(switches) = buttons(ui, [(true, "Switch"), (false, "Cancel")]) else { return Stays };
    if switches {
        editor.document.project = project.clone();
        editor.select(Part::Scene);
        editor.selection.cursor = 0;
        editor.refresh();
    }
    Closed
}
