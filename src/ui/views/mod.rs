//! Everything that the window shows outside dialogs.
//!
//! This file lays the window out: `menu` and `transport` at the top, `outline` on the left, `inspector` on the right
//! and `status` at the bottom. The centre has `scanlines` above `tabs`, with `table` beside them in the Table
//! workspace.
//!
//! - A view edits the document through the `Editor`, or queues a `Command`. It never opens a dialog or a file.
//! - Views do not simulate anything. They draw the `FrameView` that the preview has made, which `Editor::refresh`
//!   brings up to date after an edit.
//! - A `reveal` argument is true for one frame after the selection moves, and asks the view to scroll to it.
//! - Sizes are in egui points unless a comment says otherwise. Everything must fit a 1280x720 window.

mod inputs;
mod inspector;
mod menu;
mod outline;
mod scanlines;
mod status;
mod table;
mod tabs;
mod transport;
mod tutorial;

use egui::{CentralPanel, Frame, Panel, Rect, ScrollArea, Ui, vec2};

use super::editor::{Editor, Pane, Workspace};
use super::widgets;
use crate::lint::Severity;

/// The gap between two panes, which holds their splitter.
const GAP: f32 = 7.0;
const MIN_TABS_HEIGHT: f32 = 128.0;
const MIN_GRID_WIDTH: f32 = 300.0;
const MIN_SCANLINES: egui::Vec2 = vec2(380.0, 200.0);

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let reveal = std::mem::take(&mut editor.selection.scroll_to_cursor);
    Panel::top("menu").show(ui, |ui| menu::show(ui, editor));
    Panel::bottom("status").show(ui, |ui| status::show(ui, editor));
    if let Some(step) = editor.tutorial_step {
        tutorial::show(ui, editor, step);
    }
    if let Some(compiled) = &editor.preview.compiled {
        let first = compiled.project.console.backdrop(editor.screen());
        widgets::ScenePalette(compiled.scene.state.palette.get(first.into()..).unwrap_or_default().into())
            .store(ui.ctx());
    }
    side_panels(ui, editor);
    let frame = Frame::NONE.fill(ui.visuals().panel_fill).inner_margin(4);
    CentralPanel::default().frame(frame).show(ui, |ui| {
        // Refreshing here shows the side panels' edits on this frame instead of the next.
        editor.refresh();
        let mut rest = ui.available_rect_before_wrap();
        if editor.preferences.workspace == Workspace::Table {
            rest = grid_pane(ui, editor, rest, reveal);
        }
        scanlines_and_tabs(ui, editor, rest, reveal);
    });
    status::notice(ui, editor);
    tutorial::advance(editor);
    if editor.selection.scroll_to_cursor {
        ui.ctx().request_repaint();
    }
}

fn side_panels(ui: &mut Ui, editor: &mut Editor) {
    let workspace = editor.preferences.workspace;
    let mut layout = *editor.preferences.layout();

    let resets = editor.preferences.resets;
    // The inspector is drawn first, so that a field commits its text before a click in the outline replaces the field.
    let panel =
        Panel::right(("inspector", workspace, resets)).default_size(layout.inspector_width).size_range(280.0..=520.0);
    let inspector = panel.show_collapsible(ui, &mut layout.open[Pane::Inspector as usize], |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| inspector::show(ui, editor));
    });
    let panel =
        Panel::left(("outline", workspace, resets)).default_size(layout.outline_width).size_range(170.0..=400.0);
    let outline = panel.show_collapsible(ui, &mut layout.open[Pane::Outline as usize], |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| outline::show(ui, editor));
    });
    // Write back only on a drag or a double click, so as not to undo layout changes made by the panels' contents.
    if ui.ctx().dragged_id().is_some()
        || ui.input(|input| input.pointer.button_double_clicked(egui::PointerButton::Primary))
    {
        let kept = &mut editor.preferences.layouts[workspace as usize];

        kept.open = layout.open;
        kept.outline_width = outline.map_or(kept.outline_width, |panel| panel.response.rect.width());
        kept.inspector_width = inspector.map_or(kept.inspector_width, |panel| panel.response.rect.width());
    }
}

/// Shows the table editor on the left of `whole`, and returns the remaining space.
fn grid_pane(ui: &mut Ui, editor: &mut Editor, whole: Rect, reveal: bool) -> Rect {
    // The table gets 40% of the width, or a little less if that lets the picture be shown at 2x.
    let default_width = (0.4 * whole.width()).min(whole.width() - 660.0).max(MIN_GRID_WIDTH + 90.0);
    let chosen = &mut editor.preferences.layout().grid_width;
    let width = chosen.unwrap_or(default_width).min(whole.width() - MIN_SCANLINES.x).max(MIN_GRID_WIDTH);
    let (grid, rest) = whole.split_left_right_at_x((whole.left() + width).round());
    let (gap, rest) = rest.split_left_right_at_x(rest.left() + GAP);
    widgets::splitter(ui, gap, "Table splitter", chosen, |x| x - whole.left());
    table::show(&mut widgets::pane(ui, grid, "table"), editor, reveal);
    editor.refresh();
    rest
}

fn scanlines_and_tabs(ui: &mut Ui, editor: &mut Editor, whole: Rect, reveal: bool) {
    let Some(view) = editor.preview.view.clone() else {
        if let Some(fault) = &editor.preview.fault {
            let cause = format!("{}: {}", editor.project().name_of(fault.part), fault.message);
            widgets::message(&mut widgets::pane(ui, whole, "fault"), Severity::Error, &cause);
        }
        return;
    };
    let layout = *editor.preferences.layout();
    let has_body = layout.open[Pane::Tabs as usize] && tabs::empty_message(editor).is_none();
    let below = match (has_body, layout.tabs_height) {
        (false, _) => tabs::BAR_HEIGHT,
        (true, Some(height)) => height.min(whole.height() - MIN_SCANLINES.y).max(MIN_TABS_HEIGHT),
        // The tabs get the height that is left once the picture has a whole-number scale.
        (true, None) => {
            let room = whole.size() - vec2(0.0, MIN_TABS_HEIGHT + GAP);
            whole.height() - GAP - scanlines::wanted_height(ui, editor, &view, room)
        }
    };
    let (above, rest) = whole.split_top_bottom_at_y((whole.bottom() - below - GAP).round());
    let (gap, below) = rest.split_top_bottom_at_y(rest.top() + GAP);
    scanlines::show(&mut widgets::pane(ui, above, "scanlines"), editor, &view, reveal);
    if has_body {
        widgets::splitter(ui, gap, "Tabs splitter", &mut editor.preferences.layout().tabs_height, |y| {
            whole.bottom() - y
        });
    }
    tabs::show(&mut widgets::pane(ui, below, "tabs"), editor, &view, reveal);
}
