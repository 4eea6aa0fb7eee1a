//! The `watch` command, which prints facts about a save state's game and searches for its variables.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{arguments, print};
use crate::SceneFile;
use crate::compile::Resources;
use crate::files::hex::Hex;
use crate::files::{Error, Result};
use crate::game::{Game, Obstacle, ScreenSign, Tracked, Tracker};
use crate::project::facts::{NEVER_WATCHED, StoredGame};

/// Prints the facts as JSON. A game that cannot be run is not bad input, so the report then gives the reason instead.
pub fn watch(file: &SceneFile, options: &arguments::Watch, rom: Option<&Path>) -> Result<()> {
    let (project, file_error) = (file.project()?, |cause: &str| Error::new(cause).in_file(file.path()));
    let origin = project.origin.as_ref().filter(|_| project.is_from_snes_state());
    let origin = origin.ok_or_else(|| {
        file_error("is neither an SNES save state nor a project made from one, so it has no game to watch")
    })?;
    let why_unwatched = origin.why_unwatched.as_deref().unwrap_or(NEVER_WATCHED);
    let mut report = json!({ "watched": origin.facts.is_some() });
    match serde_json::to_value(&origin.facts).map_err(Error::new)? {
        Value::Object(facts) => facts.into_iter().for_each(|(key, fact)| report[key] = fact),
        _ => report["reason"] = why_unwatched.into(),
    }
    if options.track.is_some() || !options.other.is_empty() {
        let (stored, facts) = project.stored_game().zip(project.facts()).ok_or_else(|| file_error(why_unwatched))?;
        let stored = StoredGame { rom: rom.unwrap_or(&stored.rom).to_owned(), ..stored.clone() };
        let (game, cannot_run) =
            (Game::restored(&stored)?, |obstacle: Obstacle| file_error(&format!("cannot be run, since {obstacle}")));
        if !options.other.is_empty() {
            let games = |paths: &[PathBuf]| {
                paths.iter().map(|path| SceneFile::open_other_game(path, &stored.rom)).collect::<Result<Vec<_>>>()
            };
            let signs = game.find_screen_signs(&games(&options.other)?, &games(&options.same)?).map_err(cannot_run)?;
            report["while"] = signs.iter().map(sign_as_json).collect();
        }
        if let Some([x, row]) = options.track {
            let mut resources = Resources::default();
            let screen = file
                .compiled(&mut resources)?
                .game_screen(&mut resources)
                .map_err(|fault| file.explain(&project, &fault))?;
            let tracked = Tracked::at(&screen, x, row)
                .ok_or_else(|| file_error(&format!("has no sprite or layer at {x},{row}")))?;
            let [x, y] = game
                .track(tracked, facts, |_| true)
                .map_err(cannot_run)?
                .map(|all| all.iter().map(tracker_as_json).collect::<Value>());
            report["track"] = json!({ "of": tracked.name(), "x": x, "y": y });
        }
    }
    print(format!("{report:#}\n").as_bytes())
}

fn sign_as_json(sign: &ScreenSign) -> Value {
    let elsewhere: Vec<Hex<u8>> = sign.elsewhere.iter().copied().map(Hex).collect();
    json!({ "condition": sign.condition, "elsewhere": elsewhere, "is_read": sign.is_read })
}

fn tracker_as_json(tracker: &Tracker) -> Value {
    json!({ "binding": tracker.binding, "percent": tracker.percent, "is_in_oam_copy": tracker.is_in_oam_copy })
}
