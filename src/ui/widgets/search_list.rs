//! A list with a search field above it, which can be used from the keyboard alone.

use egui::{Align2, Key, Modifiers, Rect, ScrollArea, Sense, TextEdit, TextStyle, Ui, vec2};

use super::{fitted_text, row_background};
use crate::ui::theme;

pub const LIST_WIDTH: f32 = 560.0;
const LIST_HEIGHT: f32 = 340.0;

pub struct Choice<T> {
    pub value: T,
    pub name: String,
    /// A register's address, or a command's shortcut.
    pub code: String,
    pub help: String,
    /// Common choices are listed first among equally good matches.
    pub is_common: bool,
}

impl<T> Choice<T> {
    /// Returns a sort key, lowest for the best match, or `None` if there is no match. `search` is in lower case.
    fn rank(&self, search: &str) -> Option<(u8, bool)> {
        let name = self.name.to_lowercase();
        let digits = search.trim_start_matches('$').trim_start_matches("0x");
        let help = self.help.to_lowercase();
        let tests = [
            search.is_empty() || name == search,
            name.starts_with(search),
            name.contains(search),
            self.code.to_lowercase().contains(digits),
            search.split_whitespace().all(|word| name.contains(word)),
            search.split_whitespace().all(|word| help.contains(word) || name.contains(word)),
        ];
        Some((tests.iter().position(|&passes| passes)? as u8, !self.is_common))
    }
}

/// The list's state between frames.
#[derive(Clone, Default)]
struct Search {
    text: String,
    /// The index of the result that Enter chooses.
    highlighted: usize,
    /// The egui pass in which the list was last drawn. The search is reset if the list has been closed since.
    pass: u64,
}

pub struct SearchList {
    pub name: &'static str,
    pub hint: &'static str,
    pub nothing_found: &'static str,
    /// If set, each name is monospaced and follows its code. Otherwise names are plain text, with the codes on the
    /// right.
    pub names_are_code: bool,
}

impl SearchList {
    /// Restarts the search with `text` already typed.
    pub fn start_with(&self, ui: &Ui, text: &str) {
        let (id, pass) = (ui.make_persistent_id(self.name), ui.ctx().cumulative_pass_nr());
        ui.data_mut(|data| {
            data.insert_temp(id, Search { text: text.to_owned(), highlighted: 0, pass });
        });
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        state
            .cursor
            .set_char_range(Some(egui::text::CCursorRange::one(egui::text::CCursor::new(text.chars().count()))));
        state.store(ui.ctx(), id);
    }

    /// Shows the list, and returns a value once one is chosen. `choices` receives the search text in lower case.
    pub fn show<T: Copy + PartialEq>(
        &self,
        ui: &mut Ui,
        current: Option<T>,
        choices: impl Fn(&str) -> Vec<Choice<T>>,
    ) -> Option<T> {
        let (id, pass) = (ui.make_persistent_id(self.name), ui.ctx().cumulative_pass_nr());
        let mut search =
            ui.data(|data| data.get_temp::<Search>(id)).filter(|search| search.pass + 2 >= pass).unwrap_or_default();
        let [up, down, entered] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
            .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        ui.set_width(LIST_WIDTH);
        let field = TextEdit::singleline(&mut search.text).id(id).hint_text(self.hint).desired_width(f32::INFINITY);
        let field = ui.add(field).accessible_name(self.name);
        if !field.has_focus() && !ui.input(|input| input.key_pressed(Key::Escape)) {
            field.request_focus();
        }
        let query = search.text.trim().to_lowercase();
        let mut found: Vec<_> =
            choices(&query).into_iter().filter_map(|choice| Some((choice.rank(&query)?, choice))).collect();
        found.sort_by_key(|(rank, _)| *rank);
        let highlighted =
            if field.changed() { 0 } else { (search.highlighted + usize::from(down)).saturating_sub(up.into()) };
        search.highlighted = highlighted.min(found.len().saturating_sub(1));
        let mut chosen = found.get(search.highlighted).filter(|_| entered).map(|(_, choice)| choice.value);
        let area = ScrollArea::vertical().max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
        area.auto_shrink(false).animated(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (index, (rank, choice)) in found.iter().enumerate() {
                if query.is_empty() && (index == 0 || found[index - 1].0 != *rank) {
                    ui.add_space(4.0);
                    ui.weak(if choice.is_common { "Common" } else { "All the others" });
                }
                let (rect, response) =
                    ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW_HEIGHT), Sense::CLICK);
                row_background(ui, rect, &response, index == search.highlighted, &choice.name);
                if index == search.highlighted && (up || down || field.changed()) {
                    ui.scroll_to_rect(rect, None);
                }
                if response.clicked() {
                    chosen = Some(choice.value);
                }
                self.paint(ui, rect.shrink2(vec2(6.0, 0.0)), choice, current == Some(choice.value));
                response.on_hover_text(&choice.help);
            }
            if found.is_empty() {
                ui.weak(self.nothing_found);
            }
        });
        ui.data_mut(|data| data.insert_temp(id, Search { pass, ..search }));
        chosen
    }

    fn paint<T>(&self, ui: &Ui, mut room: Rect, choice: &Choice<T>, is_current: bool) {
        let (painter, weak) = (ui.painter(), ui.visuals().weak_text_color());
        let foreground =
            if is_current { theme::readable(ui, super::KEY_COLOUR) } else { ui.visuals().strong_text_color() };
        let (name_font, help_side) = if self.names_are_code {
            room.min.x =
                painter.text(room.left_center(), Align2::LEFT_CENTER, &choice.code, theme::number_font(), weak).right()
                    + 10.0;
            (theme::number_font(), Align2::RIGHT_CENTER)
        } else {
            room.max.x = painter
                .text(room.right_center(), Align2::RIGHT_CENTER, &choice.code, theme::number_font(), weak)
                .left()
                - 10.0;
            (TextStyle::Body.resolve(ui.style()), Align2::LEFT_CENTER)
        };
        let name = painter.text(room.left_center(), Align2::LEFT_CENTER, &choice.name, name_font, foreground);
        let summary = choice.help.split(". ").next().unwrap_or_default().trim_end_matches('.');
        fitted_text(
            painter,
            room.with_min_x(name.right() + 10.0),
            help_side,
            &[summary],
            &theme::small_text_font(),
            weak,
        );
    }
}
