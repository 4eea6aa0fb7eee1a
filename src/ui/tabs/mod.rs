//! The tabs under the picture.

mod bytes;
mod line;
mod narrate;
mod problems;
mod registers;
pub mod rows;
mod table;
mod timeline;

use egui::{Align, Layout, Rect, RichText, Ui, UiBuilder, vec2};

use super::state::Tab;
use super::{Session, theme};
use crate::lint::Severity;

pub fn show(ui: &mut Ui, session: &mut Session) {
    let Some(shown) = session.live.shown.clone() else { return };
    let count = shown.problems.count(Severity::Error) + shown.problems.count(Severity::Warning);
    let problems = if count == 0 { "Problems".to_owned() } else { format!("Problems ({count})") };
    let before = session.preferences.tab;
    ui.horizontal(|ui| {
        let names = [
            (Tab::Table, "Table"),
            (Tab::Bytes, "Bytes"),
            (Tab::Registers, "Registers"),
            (Tab::Line, "This line"),
            (Tab::Timeline, "Frame timeline"),
            (Tab::Problems, &problems),
        ];
        names.into_iter().for_each(|(tab, name)| _ = ui.selectable_value(&mut session.preferences.tab, tab, name));
    });
    let tab = session.preferences.tab;
    session.view.stepping &= tab == Tab::Line;
    let reveal = std::mem::take(&mut session.view.reveal) || tab != before;
    ui.painter().hline(ui.max_rect().x_range(), ui.cursor().top() - 1.0, ui.visuals().widgets.noninteractive.bg_stroke);
    ui.add_space(3.0);
    match tab {
        Tab::Table => table::show(ui, session, &shown, reveal),
        Tab::Bytes => bytes::show(ui, session, &shown),
        Tab::Registers => registers::show(ui, session, &shown, reveal),
        Tab::Line => line::show(ui, session, &shown, reveal),
        Tab::Timeline => timeline::show(ui, session, &shown),
        Tab::Problems => problems::show(ui, session, &shown),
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
    let (width, count) = (size.0.max(ui.available_width() - 8.0), size.1);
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
