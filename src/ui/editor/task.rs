//! Background work on its own thread. Dropping the handle asks the work to stop.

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
    /// Whether `finished` blocks until the result is ready. Only tests do that.
    is_awaited: bool,
    /// The start time and the work, until the thread has been spawned.
    pending: Option<(Instant, Box<dyn FnOnce() + Send>)>,
}

impl<T: Send + 'static> Task<T> {
    /// Starts at once. `work` receives a function that returns true once the task is cancelled.
    pub fn start(context: &egui::Context, work: impl FnOnce(&dyn Fn() -> bool) -> T + Send + 'static) -> Self {
        Self::start_after(Duration::ZERO, context, work)
    }

    /// Starts after a short delay. During a drag the task is replaced on every frame, so starting at once would only
    /// waste CPU time.
    pub fn start_debounced(
        context: &egui::Context,
        work: impl FnOnce(&dyn Fn() -> bool) -> T + Send + 'static,
    ) -> Self {
        // These results move widgets. Tests therefore wait for them at the first poll, so that a result cannot arrive
        // between the press and the release of a click.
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
                Error::new(format!("A bug in HDMA Lab stopped a background task: {cause}"))
            });
            if sender.send(outcome).is_ok() {
                window.request_repaint();
            }
        });
        let pending = Some((Instant::now() + delay, run as Box<_>));
        let mut task = Self { cancelled, result, context: context.clone(), is_awaited: false, pending };
        task.start_if_due();
        task
    }

    fn start_if_due(&mut self) {
        let now = Instant::now();
        if let Some((_, run)) = self.pending.take_if(|(due, _)| *due <= now) {
            std::thread::spawn(run);
        } else if let Some((due, _)) = self.pending {
            self.context.request_repaint_after(due - now);
        }
    }

    /// Returns the result once, when it is ready, with a panic turned into an error. Poll this on every frame, because
    /// polling also starts a delayed task.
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
