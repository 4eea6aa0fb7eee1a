//! All that the window shows outside dialogs. Views edit the document or queue a command; they never open a dialog or
//! a file.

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

/// Between two parts, with a splitter in it.
const GAP: f32 = 7.0;
const LEAST_TABS_HEIGHT: f32 = 128.0;
const LEAST_GRID_WIDTH: f32 = 300.0;
const LEAST_SCANLINES: egui::Vec2 = vec2(380.0, 200.0);

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let reveal = std::mem::take(&mut editor.selection.reveal);
    Panel::top("menu").show(ui, |ui| menu::show(ui, editor));
    Panel::bottom("status").show(ui, |ui| status::show(ui, editor));
    if let Some(step) = editor.tutorial_step {
        tutorial::show(ui, editor, step);
    }
    if let Some(compiled) = &editor.preview.compiled {
        let first = compiled.project.console.backdrop(editor.screen());
        widgets::ScenePalette(compiled.scene.state.palette.get(first.into()..).unwrap_or_default().into())
            .offer(ui.ctx());
    }
    side_panels(ui, editor);
    let frame = Frame::NONE.fill(ui.visuals().panel_fill).inner_margin(4);
    CentralPanel::default().frame(frame).show(ui, |ui| {
        // What the side panels changed shows in this very frame.
        editor.refresh();
        let mut rest = ui.available_rect_before_wrap();
        if editor.preferences.workspace == Workspace::Table {
            rest = grid_pane(ui, editor, rest, reveal);
        }
        scanlines_and_tabs(ui, editor, rest, reveal);
    });
    status::notice(ui, editor);
    tutorial::advance(editor);
    if editor.selection.reveal {
        ui.ctx().request_repaint();
    }
}

fn side_panels(ui: &mut Ui, editor: &mut Editor) {
    let workspace = editor.preferences.workspace;
    let mut layout = *editor.preferences.layout();

    let resets = editor.preferences.resets;
    // The inspector goes first, so that its field hands over what was typed before a click in the outline replaces it.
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
    // Only the user's dragging changes these here. What the panels' contents did to the layout stands.
    if ui.ctx().dragged_id().is_some()
        || ui.input(|input| input.pointer.button_double_clicked(egui::PointerButton::Primary))
    {
        let kept = &mut editor.preferences.layouts[workspace as usize];

        kept.open = layout.open;
        kept.outline_width = outline.map_or(kept.outline_width, |panel| panel.response.rect.width());
        kept.inspector_width = inspector.map_or(kept.inspector_width, |panel| panel.response.rect.width());
    }
}

/// Gives what is left of `whole`.
fn grid_pane(ui: &mut Ui, editor: &mut Editor, whole: Rect, reveal: bool) -> Rect {
    // It gives a little for the sake of a picture at twice its size.
    let usual = (0.4 * whole.width()).min(whole.width() - 660.0).max(LEAST_GRID_WIDTH + 90.0);
    let chosen = &mut editor.preferences.layout().grid_width;
    let width = chosen.unwrap_or(usual).min(whole.width() - LEAST_SCANLINES.x).max(LEAST_GRID_WIDTH);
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
    let has_body = layout.open[Pane::Tabs as usize] && tabs::emptiness(editor).is_none();
    let below = match (has_body, layout.tabs_height) {
        (false, _) => tabs::BAR_HEIGHT,
        (true, Some(height)) => height.min(whole.height() - LEAST_SCANLINES.y).max(LEAST_TABS_HEIGHT),
        // The tabs take whatever the picture, at a whole scale, leaves.
        (true, None) => {
            let room = whole.size() - vec2(0.0, LEAST_TABS_HEIGHT + GAP);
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
