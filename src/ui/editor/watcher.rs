//! Polls files for changes on another thread, and wakes the window only when one has changed.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::files::library::Stamp;

const INTERVAL: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct FileWatcher {
    files: Vec<(PathBuf, Stamp)>,
    /// Set by the polling thread. That thread holds only a weak reference, and ends when this is dropped.
    changed: Arc<AtomicBool>,
}

impl FileWatcher {
    pub fn watch(&mut self, mut files: Vec<(PathBuf, Stamp)>, context: &egui::Context) {
        files.sort_by(|first, second| first.0.cmp(&second.0));
        if files == self.files {
            return;
        }
        *self = Self { files: files.clone(), changed: Arc::default() };
        let flag = Arc::downgrade(&self.changed);
        let context = context.clone();
        std::thread::spawn(move || {
            while !files.is_empty() && flag.strong_count() > 0 {
                std::thread::sleep(INTERVAL);
                if let Some(changed) =
                    flag.upgrade().filter(|_| files.iter().any(|(path, stamp)| Stamp::of(path) != *stamp))
                {
                    changed.store(true, Ordering::Relaxed);
                    context.request_repaint();
                }
            }
        });
    }

    pub fn take_change(&self) -> bool {
        self.changed.swap(false, Ordering::Relaxed)
    }
}
