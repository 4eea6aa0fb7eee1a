//! The tabs under the picture.
//!
//! This file draws the tab bar and dispatches to a module for each `Tab`. `narrate` is not a tab: it has the sentences
//! that `line` and `timeline` use to describe a step of the trace.
//!
//! - A tab with nothing to show can return a message from `empty_message`. The pane then shrinks to its bar, and the
//!   picture gets the space.
//! - Tabs share the editor's cursor and selection, so a click in a tab also moves the other views.
//! - Long lists use `List`, which draws only the visible rows.

mod bytes;
mod cheaper;
mod game;
mod keys;
mod line;
mod narrate;
mod problems;
mod registers;
mod timeline;

use egui::{Align, Layout, Rect, RichText, Ui, UiBuilder, vec2};
use strum::IntoEnumIterator;

use crate::lint::Severity;
use crate::ui::editor::{Editor, FrameView, Pane, Tab};
use crate::ui::{theme, widgets};

/// The height of the tab bar, which is all that shows when the pane is folded.
pub const BAR_HEIGHT: f32 = 20.0;

/// Returns the message to show in the bar if the current tab is empty. The pane then shrinks to just the bar.
pub fn empty_message(editor: &mut Editor) -> Option<&'static str> {
    let tab = editor.preferences.layout().tab;
    match tab {
        Tab::Keys if editor.key_rows().is_empty() => Some("No keys yet. The diamond beside a number adds one."),
        Tab::Problems if editor.preview.problems.0.is_empty() && editor.preview.fault.is_some() => {
            Some("Select the marked part to see its fault.")
        }
        Tab::Problems if editor.preview.problems.0.is_empty() => Some("No problem was found in any frame."),
        Tab::Game if !editor.project().is_from_snes_state() => {
            Some("Open an SNES save state to see what its game does.")
        }
        _ => None,
    }
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, reveal: bool) {
    let problems = &editor.preview.problems;
    let count = problems.count(Severity::Error) + problems.count(Severity::Warning);
    let before = *editor.preferences.layout();
    let was_open = before.open[Pane::Tabs as usize];
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding.x = 4.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let has_game = editor.project().is_from_snes_state();
        for tab in Tab::iter().filter(|&tab| tab != Tab::Game || has_game || tab == before.tab) {
            let name =
                if tab == Tab::Problems && count > 0 { format!("Problems ({count})") } else { tab.name().to_owned() };
            if ui.selectable_label(was_open && tab == before.tab, name).clicked() {
                editor.preferences.show_tab(tab);
                editor.selection.scroll_to_cursor = true;
            }
        }
        if let Some(text) = empty_message(editor).filter(|_| was_open) {
            ui.add_space(10.0);
            if widgets::text_width(ui.painter(), text, &theme::small_text_font()) < ui.available_size_before_wrap().x {
                ui.label(RichText::new(text).small().weak());
            }
        }
    });
    let tab = editor.preferences.layout().tab;
    editor.selection.stepping &= was_open && tab == Tab::Line;
    if !was_open || tab != Tab::Keys {
        editor.selection.keys.clear();
    }
    // A tab that was just chosen has no space yet, because the layout catches up on the next frame.
    if !was_open || empty_message(editor).is_some() || ui.available_height() < theme::ROW_HEIGHT {
        return;
    }
    match tab {
        Tab::Line => line::show(ui, editor, view, reveal),
        Tab::Timeline => timeline::show(ui, editor, view, reveal),
        Tab::Registers => registers::show(ui, editor, view, reveal),
        Tab::Bytes => bytes::show(ui, editor, view),
        Tab::Keys => keys::show(ui, editor),
        Tab::Problems => problems::show(ui, editor, view),
        Tab::Cheaper => cheaper::show(ui, editor),
        Tab::Game => game::show(ui, editor),
    }
}

fn nothing_here(ui: &mut Ui, text: &str) {
    ui.add_space(16.0);
    ui.vertical_centered(|ui| ui.label(RichText::new(text).weak()));
}

/// Returns a child `Ui` for a row of widgets in `rect`, without allocating space in the parent.
fn strip(ui: &mut Ui, rect: Rect, salt: impl std::hash::Hash + std::fmt::Debug) -> Ui {
    ui.new_child(UiBuilder::new().id_salt(salt).max_rect(rect).layout(Layout::left_to_right(Align::Center)))
}

/// A scrolling list with a fixed heading and rows of equal height.
struct List {
    name: &'static str,
    min_width: f32,
    row_height: f32,
    count: usize,
    /// The row to scroll to.
    reveal: Option<usize>,
}

impl List {
    /// Calls `row` with `None` for the heading, and with the index of each visible row.
    fn show(self, ui: &mut Ui, mut row: impl FnMut(&mut Ui, Option<usize>, Rect)) {
        let width = self.min_width.max(ui.available_width() - 8.0);
        let area =
            egui::ScrollArea::both().id_salt(self.name).auto_shrink(false).min_scrolled_height(40.0).animated(false);
        area.show_viewport(ui, |ui, viewport| {
            let whole = ui.allocate_space(vec2(width, theme::ROW_HEIGHT + self.count as f32 * self.row_height)).1;
            let rect_of = |index: usize| {
                Rect::from_min_size(
                    whole.min + vec2(0.0, theme::ROW_HEIGHT + index as f32 * self.row_height),
                    vec2(width, self.row_height),
                )
            };
            if let Some(rect) = self.reveal.map(rect_of) {
                ui.scroll_to_rect(
                    Rect::from_x_y_ranges(ui.clip_rect().x_range(), rect.top() - theme::ROW_HEIGHT..=rect.bottom()),
                    None,
                );
            }
            let heading =
                Rect::from_min_size(whole.min + vec2(0.0, viewport.top().max(0.0)), vec2(width, theme::ROW_HEIGHT));
            row(ui, None, heading);
            ui.shrink_clip_rect(ui.clip_rect().with_min_y(heading.bottom()));
            let last = ((viewport.bottom() / self.row_height).ceil() as usize).min(self.count);
            for index in (viewport.top() / self.row_height) as usize..last {
                row(ui, Some(index), rect_of(index));
            }
        });
    }
}
