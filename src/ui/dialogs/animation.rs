//! Asks for an animation's scale and frames, then encodes it on another thread with a progress bar.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use egui::{ProgressBar, Ui};

use super::{Outcome, Request, begin, buttons, close_button};
use crate::compile::Compiled;
use crate::export::animation::{AnimationFormat, MAX_SCALE, encode};
use crate::files::text::counted;
use crate::files::{self, Result};
use crate::ui::editor::{Editor, Task};
use crate::ui::widgets::{self, Form, NumberRange};

pub struct AnimationDialog {
    path: PathBuf,
    format: AnimationFormat,
    compiled: Arc<Compiled>,
    scale: usize,
    first_frame: u32,
    last_frame: u32,
    percent: Arc<AtomicU32>,
    task: Option<Task<Result<Option<Vec<u8>>>>>,
}

impl AnimationDialog {
    pub fn new(editor: &Editor, path: PathBuf) -> Result<Self> {
        Ok(Self {
            format: AnimationFormat::of_extension(&files::extension(&path)).map_err(|error| error.in_file(&path))?,
            path,
            compiled: editor.preview.current()?,
            // Twice the console's size stays sharp where a page scales it.
            scale: 2,
            first_frame: 0,
            last_frame: editor.project().loop_length - 1,
            percent: Arc::default(),
            task: None,
        })
    }

    /// Closing the dialog cancels the work, and no file is written.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        begin(ui, &format!("Export {}", self.path.file_name().unwrap_or_default().display()), 400.0);
        let Some(task) = &mut self.task else { return self.settings(ui, editor) };
        ui.add(ProgressBar::new(self.percent.load(Ordering::Relaxed) as f32 / 100.0).show_percentage());
        let Some(outcome) = task.finished() else { return close_button(ui, "Cancel") };
        if let Err(error) = outcome.flatten().and_then(|bytes| files::write(&self.path, &bytes.unwrap_or_default())) {
            return Outcome::Asks(Request::ShowError(error));
        }
        editor.notify(format!("Exported {}", self.path.display()));
        Outcome::Closed
    }

    fn settings(&mut self, ui: &mut Ui, editor: &Editor) -> Outcome {
        let project = &self.compiled.project;
        let (width, height) =
            (project.console.screen_size().0, self.compiled.scene.height() * project.console.screens());
        let scales: Vec<_> = (1..=MAX_SCALE)
            .map(|scale| (scale, format!("{scale}×: {} by {}", scale * width, scale * height)))
            .collect();
        let mut form = Form::new(ui, 0);
        form.choice("Scale", "Output pixels per console pixel.", &mut self.scale, &scales);
        form.row("Frames", "The first and last frames to export.", |ui, _| {
            let frames = NumberRange::whole(0.0, (project.loop_length - 1).into());
            if widgets::number(ui, "First frame", &mut self.first_frame, frames).changed() {
                self.last_frame = self.last_frame.max(self.first_frame);
            }
            ui.weak("to");
            widgets::number(ui, "Last frame", &mut self.last_frame, frames);
            self.first_frame = self.first_frame.min(self.last_frame);
        });
        let count = self.last_frame - self.first_frame + 1;
        let seconds = f64::from(count) / project.console.timing(project.region).frames_per_second();
        form.note(&format!("{}, which play for {seconds:.1} seconds.", counted(count as usize, "frame")));
        if self.format == AnimationFormat::Gif {
            form.note("A GIF shows at most 50 frames a second, so a few are dropped. A .png file keeps them all.");
        }
        match buttons(ui, [(true, "Export"), (false, "Cancel")]) {
            Some(true) => self.start(editor),
            Some(false) => return Outcome::Closed,
            None => {}
        }
        Outcome::Stays
    }

    fn start(&mut self, editor: &Editor) {
        let (compiled, percent, context) = (self.compiled.clone(), self.percent.clone(), editor.context.clone());
        let (format, scale, frames) = (self.format, self.scale, self.first_frame..self.last_frame + 1);
        self.task = Some(Task::start(&editor.context, move |cancelled| {
            encode(&compiled, format, scale, frames, |fraction| {
                percent.store((100.0 * fraction) as u32, Ordering::Relaxed);
                context.request_repaint();
                !cancelled()
            })
        }));
    }
}
