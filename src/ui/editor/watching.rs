//! Runs the game on another thread to learn about it, and reports the progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::{Editor, Task};
use crate::files::{Error, Result};
use crate::game::Game;
use crate::project::facts::{GameFacts, StoredGame};

/// A [`Task`] that runs the game, with its progress.
pub struct GameTask<T> {
    task: Task<Result<T>>,
    percent: Arc<AtomicU32>,
}

impl<T: Send + 'static> GameTask<T> {
    /// `work` receives a progress callback, which takes the fraction done and returns false once the task is cancelled.
    pub fn start(
        context: &egui::Context,
        work: impl FnOnce(&mut dyn FnMut(f32) -> bool) -> Result<T> + Send + 'static,
    ) -> Self {
        let percent = Arc::new(AtomicU32::new(0));
        let (shared, window) = (percent.clone(), context.clone());
        let task = Task::start_debounced(context, move |cancelled| {
            work(&mut |fraction| {
                let percent = (100.0 * fraction) as u32;
                if shared.swap(percent, Ordering::Relaxed) != percent {
                    window.request_repaint();
                }
                !cancelled()
            })
        });
        Self { task, percent }
    }

    pub fn progress(&self) -> f32 {
        self.percent.load(Ordering::Relaxed) as f32 / 100.0
    }

    /// Returns the result once, when it is ready. Poll this on every frame.
    pub fn finished(&mut self) -> Option<Result<T>> {
        self.task.finished().map(Result::flatten)
    }
}

/// A running repeat of the watch that produced the project's game facts.
pub struct WatchAgain {
    game: StoredGame,
    pub watching: GameTask<GameFacts>,
}

impl Editor {
    pub fn watch_game_again(&mut self) {
        let Some(game) = self.project().origin.as_ref().and_then(|origin| origin.stored_game.clone()) else { return };
        let stored = game.clone();
        let watching = GameTask::start(&self.context, move |progress| {
            let facts = Game::restored(&stored)?.watch(progress);
            facts.map_err(|obstacle| Error::new(format!("The game could not be watched, since {obstacle}.")))
        });
        self.watch_again = Some(WatchAgain { game, watching });
    }

    /// Stores the facts from a finished watch, unless the project has switched to another game in the meantime.
    pub(super) fn collect_watch(&mut self) {
        let Some(outcome) = self.watch_again.as_mut().and_then(|again| again.watching.finished()) else { return };
        let game = self.watch_again.take().map(|again| again.game);
        let Some(origin) = self.document.project.origin.as_mut().filter(|origin| origin.stored_game == game) else {
            return;
        };
        match outcome {
            Ok(facts) => {
                origin.facts = Some(Arc::new(facts));
                self.document.name_step("Watch the game again");
                self.notify("The game was watched again.");
            }
            Err(error) => self.refuse(error.to_string()),
        }
    }
}
