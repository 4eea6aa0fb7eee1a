//! Work on another thread, which stops when its handle is dropped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

pub struct Task<T> {
    cancelled: Arc<AtomicBool>,
    result: Receiver<T>,
}

impl<T: Send + 'static> Task<T> {
    /// `work` is given a way to ask whether it has been cancelled.
    pub fn start(context: &egui::Context, work: impl FnOnce(&dyn Fn() -> bool) -> T + Send + 'static) -> Self {
        let (cancelled, (sender, result), context) = (Arc::new(AtomicBool::new(false)), channel(), context.clone());
        let flag = cancelled.clone();
        std::thread::spawn(move || {
            if sender.send(work(&|| flag.load(Ordering::Relaxed))).is_ok() {
                context.request_repaint();
            }
        });
        Self { cancelled, result }
    }

    /// Waits a moment first. In a drag the task is replaced on every frame, and would only take cores from the window.
    pub fn start_when_still(context: &egui::Context, work: impl FnOnce(&dyn Fn() -> bool) -> T + Send + 'static) -> Self
    where
        T: Default,
    {
        Self::start(context, |cancelled| {
            std::thread::sleep(Duration::from_millis(40));
            if cancelled() { T::default() } else { work(cancelled) }
        })
    }

    pub fn finished(&self) -> Option<T> {
        self.result.try_recv().ok()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}
