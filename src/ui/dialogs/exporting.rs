//! A progress dialog for an export with a trial in the game, which is too slow for the UI thread.

use std::path::PathBuf;

use egui::Ui;

use super::{Outcome, Request, begin, close_button};
use crate::export::{Export, export_unless_cancelled};
use crate::files::Result;
use crate::project::settings::Format;
use crate::ui::editor::{Editor, FileUse, Task};

pub struct Exporting {
    task: Task<Result<Export>>,
    usage: FileUse,
    path: PathBuf,
}

impl Exporting {
    pub fn start(editor: &Editor, format: Format, usage: FileUse, path: PathBuf) -> Self {
        let (project, mut resources) = (editor.project().clone(), editor.preview.resources.clone());
        let task = Task::start_debounced(&editor.context, move |is_cancelled| {
            export_unless_cancelled(&project, format, &project.export, &mut resources, is_cancelled)
                .map_err(|error| project.explain(&error.into(), ""))
        });
        Self { task, usage, path }
    }

    pub fn show(&mut self, ui: &mut Ui) -> Outcome {
        begin(ui, "Export", 340.0);
        ui.horizontal(|ui| {
            ui.spinner();
            ui.label("Testing the export in the game…");
        });
        match self.task.finished().map(Result::flatten) {
            Some(Ok(export)) => Outcome::Asks(Request::Write(Box::new(export), self.usage, self.path.clone())),
            Some(Err(error)) => Outcome::Asks(Request::ShowError(error)),
            None => close_button(ui, "Cancel"),
        }
    }
}
