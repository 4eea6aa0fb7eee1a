//! Limits a patch to one level. The user adds save states of other screens, and picks a RAM byte that tells them apart.

use egui::{Grid, RichText, ScrollArea, Ui};

use super::{Outcome, Request, begin, buttons};
use crate::SceneFile;
use crate::files::{Error, Result};
use crate::game::{Game, ScreenSign};
use crate::lint::Severity;
use crate::project::facts::StoredGame;
use crate::ui::editor::{Editor, FileUse, OtherScreen, Task};
use crate::ui::widgets;

#[derive(Default)]
pub struct ScreensDialog {
    /// The states that `signs` was computed from, or will be once `task` has finished.
    states: Vec<OtherScreen>,
    task: Option<Task<Result<Vec<ScreenSign>>>>,
    signs: Option<Result<Vec<ScreenSign>>>,
}

fn find_signs(stored: &StoredGame, states: &[OtherScreen]) -> Result<Vec<ScreenSign>> {
    let game = Game::restored(stored)?;
    let games = |has_effects: bool| {
        let states = states.iter().filter(|state| state.has_effects == has_effects);
        states.map(|state| SceneFile::open_other_game(&state.path, &stored.rom)).collect::<Result<Vec<_>>>()
    };
    let signs = game.find_screen_signs(&games(false)?, &games(true)?);
    signs.map_err(|obstacle| Error::new(format!("a screen cannot be run, since {obstacle}")))
}

impl ScreensDialog {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        let height = begin(ui, "Limit the effects to this level", 600.0);
        ui.label("Add save states of screens that should not have the effects: the title, a menu, another level.");
        ui.add_space(6.0);
        let mut is_chosen = false;
        ScrollArea::vertical().max_height(height - 60.0).show(ui, |ui| {
            list_states(ui, &mut editor.other_screens);
            self.refresh(editor);
            ui.add_space(6.0);
            is_chosen = self.show_signs(ui, editor);
        });
        let add = (Outcome::Asks(Request::Pick(FileUse::OtherScreen)), "Add a state…");
        let choice = buttons(ui, [add, (Outcome::opens_export(), "Back")]);
        choice.or(is_chosen.then(Outcome::opens_export)).unwrap_or(Outcome::Stays)
    }

    fn refresh(&mut self, editor: &Editor) {
        if self.states != editor.other_screens {
            self.states.clone_from(&editor.other_screens);
            let (stored, states) = (editor.project().stored_game().cloned(), self.states.clone());
            let stored = stored.filter(|_| states.iter().any(|state| !state.has_effects));
            self.signs = None;
            self.task =
                stored.map(|stored| Task::start_debounced(&editor.context, move |_| find_signs(&stored, &states)));
        }
        if let Some(outcome) = self.task.as_mut().and_then(Task::finished) {
            (self.signs, self.task) = (Some(outcome.flatten()), None);
        }
    }

    /// Draws the candidate bytes. Returns whether the user chose one.
    fn show_signs(&self, ui: &mut Ui, editor: &mut Editor) -> bool {
        let mut is_chosen = false;
        match &self.signs {
            None if self.task.is_some() => drop(ui.horizontal(|ui| (ui.spinner(), ui.label("Comparing the screens…")))),
            None if editor.accepts_drops => drop(ui.weak("You can also drop save states here.")),
            None => {}
            Some(Err(error)) => widgets::message(ui, Severity::Error, &error.to_string()),
            Some(Ok(signs)) if signs.is_empty() => widgets::message(
                ui,
                Severity::Warning,
                "No single byte tells this screen from all the others. Remove a state, and find a second condition \
                 for that state afterwards.",
            ),
            Some(Ok(signs)) => {
                ui.strong("Bytes that tell the screens apart, likeliest first");
                Grid::new("signs").spacing([18.0, 4.0]).striped(true).show(ui, |ui| {
                    ["Address", "Here", "Elsewhere", "", ""].into_iter().for_each(|title| drop(ui.weak(title)));
                    ui.end_row();
                    signs.iter().for_each(|sign| is_chosen |= sign_row(ui, sign, editor));
                });
                ui.add_space(4.0);
                ui.weak(
                    "A byte may differ by chance, or change later in the level. To rule such bytes out, add more \
                     states, including some of this level.",
                );
            }
        }
        is_chosen
    }
}

fn list_states(ui: &mut Ui, states: &mut Vec<OtherScreen>) {
    Grid::new("states").show(ui, |ui| {
        states.retain_mut(|state| {
            let name = state.path.file_name().unwrap_or_default().to_string_lossy();
            let is_removed = ui.horizontal(|ui| (widgets::remove_button(ui, &name), ui.label(&*name)).0).inner;
            ui.checkbox(&mut state.has_effects, "The effects show here too");
            ui.end_row();
            !is_removed
        });
    });
}

/// Draws one candidate byte. If the user chooses it, adds its condition to the project and returns true.
fn sign_row(ui: &mut Ui, sign: &ScreenSign, editor: &mut Editor) -> bool {
    let elsewhere: Vec<String> = sign.elsewhere.iter().map(|value| format!("${value:02X}")).collect();
    for text in
        [format!("${:06X}", sign.condition.address.0), format!("${:02X}", sign.condition.value), elsewhere.join(" ")]
    {
        ui.label(RichText::new(text).monospace());
    }
    ui.weak(if sign.is_read { "Read by the game here" } else { "" });
    let is_chosen = ui.button("Use").accessible_name(format!("Use {}", sign.condition)).clicked();
    if is_chosen {
        let conditions = &mut editor.document.project.export.conditions;
        conditions.retain(|other| other.address != sign.condition.address);
        conditions.push(sign.condition);
    }
    ui.end_row();
    is_chosen
}
