//! The dialogs for choosing a file: one that waits for the system's dialog, and one for typing a path.

use egui::text::CCursorRange;
use egui::{Key, TextEdit, Ui};

use super::Outcome::{self, Asks, Closed, Stays};
use super::{Request, answers, begin, buttons};
use crate::ui::editor::FileUse;

pub fn wait(ui: &mut Ui, usage: FileUse) -> Outcome {
    begin(ui, usage.title(), 380.0);
    ui.label("Choose a file in the system's file dialog.");
    answers(ui, [(Closed, "Cancel"), (Asks(Request::TypePath(usage)), "Type a path instead")])
}

pub fn type_path(ui: &mut Ui, usage: FileUse, text: &mut String) -> Outcome {
    begin(ui, usage.title(), 560.0);
    let entered = ui.input(|input| input.key_pressed(Key::Enter));
    let mut field = TextEdit::singleline(text).desired_width(f32::INFINITY).show(ui);
    let response = field.response.response.accessible_name("Path");
    if ui.memory(|memory| memory.focused().is_none()) {
        // The suggested path starts selected, so that typing replaces it.
        response.request_focus();
        field.state.cursor.set_char_range(Some(CCursorRange::select_all(&field.galley)));
        field.state.store(ui.ctx(), response.id);
    }
    match buttons(ui, [(true, "OK"), (false, "Cancel")]).or(entered.then_some(true)) {
        None => Stays,
        Some(true) => Asks(Request::Typed(usage, text.trim().trim_matches('"').into())),
        Some(false) => Closed,
    }
}
