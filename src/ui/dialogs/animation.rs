//! Writes the loop as an animation on another thread, and shows how far that has got.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use egui::{ProgressBar, Ui};

use super::{Outcome, Request, begin, close_button};
use crate::export::animation::{AnimationFormat, encode};
use crate::files::{self, Result};
use crate::ui::editor::{Editor, Task};

/// Twice the console's size stays sharp where a page scales it.
const SCALE: usize = 2;

pub struct AnimationDialog {
    path: PathBuf,
    percent: Arc<AtomicU32>,
    task: Task<Result<Option<Vec<u8>>>>,
}

impl AnimationDialog {
    pub fn start(editor: &Editor, path: PathBuf) -> Result<Self> {
        let kind = AnimationFormat::of_extension(&files::extension(&path)).map_err(|error| error.in_file(&path))?;
        let compiled = editor.preview.current()?;
        let percent = Arc::new(AtomicU32::new(0));
        let reported = percent.clone();
        let context = editor.context.clone();
        let task = Task::start(&editor.context, move |cancelled| {
            encode(&compiled, kind, SCALE, |share| {
                reported.store((100.0 * share) as u32, Ordering::Relaxed);
                context.request_repaint();
                !cancelled()
            })
        });
        Ok(Self { path, percent, task })
    }

    /// Closing the dialog cancels the work, and no file is written.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        begin(ui, "Exporting the animation", 400.0);
        ui.add(ProgressBar::new(self.percent.load(Ordering::Relaxed) as f32 / 100.0).show_percentage());
        let Some(outcome) = self.task.finished() else { return close_button(ui, "Cancel") };
        if let Err(error) = outcome.flatten().and_then(|bytes| files::write(&self.path, &bytes.unwrap_or_default())) {
            return Outcome::Asks(Request::ShowError(error));
        }
        editor.tell(format!("Exported {}", self.path.display()));
        Outcome::Closed
    }
}
