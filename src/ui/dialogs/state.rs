//! What a save state gave, and what to do with it.

use egui::{ScrollArea, Ui};

use super::Outcome::{self, Asks, Closed, Stays};
use super::import::show_report;
use super::{Request, answers, begin, buttons};
use crate::import::Report;
use crate::project::Project;
use crate::ui::editor::{Document, Editor, FileUse};

const WIDTH: f32 = 560.0;

enum Choice {
    Open,
    ReplaceScene,
    Cancel,
}

pub fn show(ui: &mut Ui, editor: &mut Editor, state: &Project, report: &Report) -> Outcome {
    let height = begin(ui, &format!("Save state: {}", state.title), WIDTH);
    ScrollArea::vertical().max_height(height).show(ui, |ui| show_report(ui, report));
    let open = editor.project();
    let has_work = !open.effects.is_empty() || open.tables.iter().any(|table| !open.is_game_channel(table.channel));
    let keep = (has_work && open.console == state.console).then_some((Choice::ReplaceScene, "Keep my effects on it"));
    match buttons(ui, [(Choice::Open, "Open")].into_iter().chain(keep).chain([(Choice::Cancel, "Cancel")])) {
        None => Stays,
        Some(Choice::Open) => Asks(Request::Show(Box::new(Document::untitled(state.clone())))),
        Some(Choice::ReplaceScene) => {
            let losses = editor.document.project.replace_scene(state.clone());
            editor.select(crate::project::Part::Scene);
            editor.tell(format!("The scene is now the state's. {}", losses.join(" ")));
            Closed
        }
        Some(Choice::Cancel) => Closed,
    }
}

pub fn ask_for_rom(ui: &mut Ui) -> Outcome {
    begin(ui, "Where is the game's ROM?", WIDTH);
    ui.label(
        "A table of this state is in the cartridge, and no ROM of the same name is beside it. The ROM is only read.",
    );
    answers(ui, [(Asks(Request::Pick(FileUse::StateRom)), "Choose the ROM…"), (Closed, "Cancel")])
}

pub fn script_saved(ui: &mut Ui) -> Outcome {
    begin(ui, "The script is saved", WIDTH);
    ui.label("1. With the game running in Mesen2, open the script in Debug > Script Window.");
    ui.label("2. In that window's settings, under Restrictions, allow access to I/O and OS functions. Run the script.");
    ui.label("3. Tick File > Live link here to see your effects in the game. Press F9 there to capture a frame.");
    answers(ui, [(Closed, "OK")])
}
