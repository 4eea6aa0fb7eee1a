//! Writes the loop as an animation on another thread, and shows how far that has got.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use egui::{ProgressBar, Ui};

use super::{Dialog, begin, stays_until};
use crate::export::animation::{Kind, encode};
use crate::files::{self, Error, Result};
use crate::ui::Session;
use crate::ui::state::Task;

/// Twice the console's size stays sharp where a page scales it.
const SCALE: usize = 2;

pub struct Progress {
    path: PathBuf,
    percent: Arc<AtomicU32>,
    task: Task<Result<Option<Vec<u8>>>>,
}

pub fn start(session: &mut Session, path: PathBuf) -> Result<()> {
    let kind = Kind::of_extension(&files::extension(&path)).map_err(|error| error.in_file(&path))?;
    let program =
        session.live.current_program().ok_or_else(|| Error::new("the project has a fault; mend that first"))?;
    let percent = Arc::new(AtomicU32::new(0));
    let (reported, context) = (percent.clone(), session.context.clone());
    let task = Task::start(&session.context, move |cancelled| {
        encode(&program, kind, SCALE, |share| {
            reported.store((100.0 * share) as u32, Ordering::Relaxed);
            context.request_repaint();
            !cancelled()
        })
    });
    session.dialog = Some(Dialog::Animation(Progress { path, percent, task }));
    Ok(())
}

impl Progress {
    /// Says whether the dialog stays open. Closing it cancels the work, and no file is written.
    pub fn show(&self, ui: &mut Ui, session: &mut Session) -> bool {
        begin(ui, "Exporting the animation", 400.0);
        ui.add(ProgressBar::new(self.percent.load(Ordering::Relaxed) as f32 / 100.0).show_percentage());
        let Some(outcome) = self.task.finished() else { return stays_until(ui, "Cancel") };
        match outcome.and_then(|bytes| files::write(&self.path, &bytes.unwrap_or_default())) {
            Ok(()) => session.tell(format!("Exported {}", self.path.display())),
            Err(error) => session.complain(error),
        }
        false
    }
}
