//! Text fields for values that are not stored as text, and the half-typed text that they keep between frames.

use egui::text::CCursorRange;
use egui::{Id, Key, Modifiers, TextEdit, Ui, vec2};

use crate::lint::Severity;
use crate::ui::theme;

/// A field's text, kept from one frame to the next, with the egui pass in which it was stored.
#[derive(Clone, Default)]
pub struct Draft(String, u64);

impl Draft {
    pub fn keep(ui: &Ui, id: Id, text: String) {
        let pass = ui.ctx().cumulative_pass_nr();
        ui.data_mut(|data| data.insert_temp(id, Self(text, pass)));
    }

    /// Takes the stored text. It is discarded if the field has been hidden since, as its id may now belong to another
    /// value.
    pub fn take(ui: &Ui, id: Id) -> Option<String> {
        let Self(text, pass) = ui.data_mut(|data| data.remove_temp(id))?;
        (pass + 2 >= ui.ctx().cumulative_pass_nr()).then_some(text)
    }

    /// Returns whether Escape was pressed, and consumes the key so that it does not also close the dialog or popup.
    pub fn take_escape(ui: &Ui) -> bool {
        ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape))
    }
}

pub fn select_all(ui: &Ui, id: Id, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::select_all_str(text)));
    state.store(ui.ctx(), id);
}

/// A text field that returns a value after each edit that `parse` accepts. The typed text is not reformatted until the
/// focus leaves, and Escape restores the previous value. `size` is the width and the number of lines.
pub fn parsed_text<T>(
    ui: &mut Ui,
    name: &str,
    value_text: String,
    size: (f32, usize),
    parse: impl Fn(&str) -> Option<T>,
) -> Option<T> {
    hinted_text(ui, name, value_text, "", size, parse)
}

/// Like [`parsed_text`], with `hint` as a placeholder while the field is empty.
pub fn hinted_text<T>(
    ui: &mut Ui,
    name: &str,
    value_text: String,
    hint: &str,
    size: (f32, usize),
    parse: impl Fn(&str) -> Option<T>,
) -> Option<T> {
    let id = ui.next_auto_id();
    let original = Draft::take(ui, id.with("original"));
    let had_focus = original.is_some();
    let has_focus = ui.memory(|memory| memory.has_focus(id));
    let restored = original.as_deref().filter(|_| !has_focus && Draft::take_escape(ui)).and_then(&parse);
    let mut text = Draft::take(ui, id).filter(|_| has_focus).unwrap_or_else(|| value_text.clone());
    let colour = if parse(&text).is_some() { ui.visuals().text_color() } else { theme::severity(ui, Severity::Error) };
    let is_one_line = size.1 == 1;
    if is_one_line && has_focus && !had_focus {
        select_all(ui, id, &text);
    }
    let edit =
        if is_one_line { TextEdit::singleline(&mut text) } else { TextEdit::multiline(&mut text).desired_rows(size.1) };
    let edit =
        edit.id(id).font(egui::TextStyle::Monospace).text_color(colour).desired_width(size.0).margin(vec2(4.0, 2.0));
    let response = ui.add(edit.hint_text(hint)).accessible_name(name);
    // The click that focuses a field moves the caret on every frame until its release, so the text is reselected too.
    let is_first_click = !had_focus || ui.data(|data| data.get_temp(id.with("first click"))).unwrap_or(false);
    let is_held = response.is_pointer_button_down_on();
    ui.data_mut(|data| data.insert_temp(id.with("first click"), is_first_click && is_held));
    if is_one_line && is_first_click && (is_held || response.clicked()) {
        select_all(ui, id, &text);
    }
    let typed = response.changed().then(|| parse(&text)).flatten();
    if response.has_focus() {
        Draft::keep(ui, id.with("original"), original.unwrap_or(value_text));
        Draft::keep(ui, id, text);
    }
    typed.or(restored)
}
