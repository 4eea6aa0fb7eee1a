//! Watches the game of an opened state, and records the facts learnt or the reason that it could not be watched.

use std::sync::Arc;

use super::OpenedState;
use crate::files::text::{counted, listed};
use crate::game::Obstacle;
use crate::import::Remark;
use crate::project::facts::{ChannelUse, GameFacts};

impl OpenedState {
    /// Watches an SNES game, and does nothing for other consoles. `on_progress` receives the fraction done, and returns
    /// false to cancel.
    pub fn watch(&mut self, on_progress: impl FnMut(f32) -> bool) {
        let Some(game) = &self.game else { return };
        match game.as_ref().map_err(Obstacle::clone).and_then(|game| Ok((game.watch(on_progress)?, game.stored()))) {
            Ok((facts, stored)) => {
                summary(&facts).into_iter().for_each(|line| self.report.add(Remark::Imported, line));
                (self.origin.facts, self.origin.stored_game) = (Some(Arc::new(facts)), Some(stored));
            }
            Err(obstacle) => {
                let text = format!(
                    "The game could not be watched, since {obstacle}. Its free channels are guessed from this one frame. \
                     Its free RAM, its camera, its copy of HDMAEN and its spare time are not known."
                );
                self.report.guess(text.clone());
                self.origin.why_unwatched = Some(text);
            }
        }
    }
}

fn summary(facts: &GameFacts) -> Vec<String> {
    let free: Vec<String> = (0..8)
        .filter(|&channel| facts.use_of(channel) == ChannelUse::Free)
        .map(|channel| channel.to_string())
        .collect();
    let channels = match free.len() {
        0 => "No channel is wholly free".to_owned(),
        1 => format!("Channel {} is free", free[0]),
        _ => format!("Channels {} are free", listed(&free)),
    };
    let mut lines = vec![format!(
        "The game was watched for {}. {channels}. RAM is free from ${:06X}.",
        counted(facts.frames_watched as usize, "frame"),
        facts.free_ram.value.start.0
    )];
    let variables =
        facts.sources.iter().filter_map(|(name, fact)| Some(format!("{name} from {}", fact.value.variable()?)));
    let variables: Vec<String> = variables.collect();
    lines.extend((!variables.is_empty()).then(|| format!("The game sets {}.", listed(&variables))));
    lines
}
