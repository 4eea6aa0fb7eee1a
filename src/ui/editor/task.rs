//! Work on another thread, which stops when its handle is dropped.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use crate::files::{Error, Result};

pub struct Task<T> {
    cancelled: Arc<AtomicBool>,
    result: Receiver<Result<T>>,
    context: egui::Context,
    /// Whether asking for the outcome waits for it.
    is_awaited: bool,
    /// Until its thread has been started: when that is due, and what it will do.
    waiting: Option<(Instant, Box<dyn FnOnce() + Send>)>,
}

impl<T: Send + 'static> Task<T> {
    /// `work` is given a way to ask whether it has been cancelled.
    pub fn start(context: &egui::Context, work: impl FnOnce(&dyn Fn() -> bool) -> T + Send + 'static) -> Self {
        Self::start_after(Duration::ZERO, context, work)
    }

    /// Waits a moment first. In a drag the task is replaced on every frame, and would only take time from the window.
    pub fn start_when_still(
        context: &egui::Context,
        work: impl FnOnce(&dyn Fn() -> bool) -> T + Send + 'static,
    ) -> Self {
        // These results move widgets. In a test of the window they arrive on the frame that first asks for them, and
        // not at the whim of the clock, which could be between the press and the release of a click.
        let is_awaited = cfg!(test);
        let mut task = Self::start_after(Duration::from_millis(if is_awaited { 0 } else { 40 }), context, work);
        task.is_awaited = is_awaited;
        task
    }

    fn start_after(
        delay: Duration,
        context: &egui::Context,
        work: impl FnOnce(&dyn Fn() -> bool) -> T + Send + 'static,
    ) -> Self {
        let cancelled = Arc::new(AtomicBool::new(false));
        let (sender, result) = channel();
        let (flag, window) = (cancelled.clone(), context.clone());
        let run = Box::new(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&|| flag.load(Ordering::Relaxed)))).map_err(|panic| {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause was given");
                Error::new(format!("A bug in HDMA Lab stopped work in the background: {cause}"))
            });
            if sender.send(outcome).is_ok() {
                window.request_repaint();
            }
        });
        let waiting = Some((Instant::now() + delay, run as Box<_>));
        let mut task = Self { cancelled, result, context: context.clone(), is_awaited: false, waiting };
        task.start_if_due();
        task
    }

    fn start_if_due(&mut self) {
        let now = Instant::now();
        if let Some((_, run)) = self.waiting.take_if(|(due, _)| *due <= now) {
            std::thread::spawn(run);
        } else if let Some((due, _)) = self.waiting {
            self.context.request_repaint_after(due - now);
        }
    }

    /// Gives the outcome once. A panic in the work is an error. This is to be asked on every frame.
    pub fn finished(&mut self) -> Option<Result<T>> {
        self.start_if_due();
        if self.is_awaited { self.result.recv().ok() } else { self.result.try_recv().ok() }
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_ends_the_task_with_its_cause() {
        let task = Task::<()>::start(&egui::Context::default(), |_| panic!("row {} is missing", 7));
        assert!(task.result.recv().unwrap().unwrap_err().to_string().ends_with("row 7 is missing"));
    }
}
