//! The tabs under the picture.

mod bytes;
mod line;
mod narrate;
mod problems;
mod registers;

mod table;
mod timeline;

use egui::{Align, Layout, Rect, RichText, Ui, UiBuilder, vec2};

use crate::lint::Severity;
use crate::ui::editor::{Editor, Tab};
use crate::ui::theme;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let Some(view) = editor.preview.view.clone() else { return };
    let count = view.problems.count(Severity::Error) + view.problems.count(Severity::Warning);
    let problems = if count == 0 { "Problems".to_owned() } else { format!("Problems ({count})") };
    let before = editor.preferences.tab;
    ui.horizontal(|ui| {
        let names = [
            (Tab::Table, "Table"),
            (Tab::Bytes, "Bytes"),
            (Tab::Registers, "Registers"),
            (Tab::Line, "This line"),
            (Tab::Timeline, "Frame timeline"),
            (Tab::Problems, &problems),
        ];
        for (tab, name) in names {
            ui.selectable_value(&mut editor.preferences.tab, tab, name);
        }
    });
    let tab = editor.preferences.tab;
    editor.selection.stepping &= tab == Tab::Line;
    let reveal = std::mem::take(&mut editor.selection.reveal) || tab != before;
    ui.painter().hline(ui.max_rect().x_range(), ui.cursor().top() - 1.0, ui.visuals().widgets.noninteractive.bg_stroke);
    ui.add_space(3.0);
    match tab {
        Tab::Table => table::show(ui, editor, &view, reveal),
        Tab::Bytes => bytes::show(ui, editor, &view),
        Tab::Registers => registers::show(ui, editor, &view, reveal),
        Tab::Line => line::show(ui, editor, &view, reveal),
        Tab::Timeline => timeline::show(ui, editor, &view),
        Tab::Problems => problems::show(ui, editor, &view),
    }
}

fn nothing_here(ui: &mut Ui, text: &str) {
    ui.add_space(16.0);
    ui.vertical_centered(|ui| ui.label(RichText::new(text).weak()));
}

const NO_TABLE: &str = "Select an effect or a channel on the left, or click a line of the picture.";

/// A line of widgets in `rect`, which takes no room of its own.
fn strip(ui: &mut Ui, rect: Rect, salt: impl std::hash::Hash + std::fmt::Debug) -> Ui {
    ui.new_child(UiBuilder::new().id_salt(salt).max_rect(rect).layout(Layout::left_to_right(Align::Center)))
}

/// A long list with a heading that stays in sight. Only the rows that show are drawn; `reveal` is scrolled to.
fn list(
    ui: &mut Ui,
    name: &str,
    size: (f32, usize),
    reveal: Option<usize>,
    mut row: impl FnMut(&mut Ui, Option<usize>, Rect),
) {
    let width = size.0.max(ui.available_width() - 8.0);
    let count = size.1;
    egui::ScrollArea::both().id_salt(name).auto_shrink(false).min_scrolled_height(40.0).animated(false).show_viewport(
        ui,
        |ui, viewport| {
            let whole = ui.allocate_space(vec2(width, (count + 1) as f32 * theme::ROW)).1;
            let rect_at = |top: f32| Rect::from_min_size(whole.min + vec2(0.0, top), vec2(width, theme::ROW));
            if let Some(index) = reveal {
                let rows = rect_at(index as f32 * theme::ROW).union(rect_at((index + 1) as f32 * theme::ROW));
                ui.scroll_to_rect(Rect::from_x_y_ranges(ui.clip_rect().x_range(), rows.y_range()), None);
            }
            let heading = rect_at(viewport.top().max(0.0));
            row(ui, None, heading);
            ui.shrink_clip_rect(ui.clip_rect().with_min_y(heading.bottom()));
            for index in (viewport.top() / theme::ROW) as usize..((viewport.bottom() / theme::ROW) as usize).min(count)
            {
                row(ui, Some(index), rect_at((index + 1) as f32 * theme::ROW));
            }
        },
    );
}
