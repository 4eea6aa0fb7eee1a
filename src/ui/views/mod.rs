//! All that the window shows outside dialogs. Views edit the document or queue a command; they never open a dialog or
//! a file.

mod inspector;
mod menu;
mod outline;
mod scanlines;
mod status;
mod tabs;

use egui::{CentralPanel, Panel, ScrollArea, Ui};

use super::editor::Editor;
use super::theme;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    Panel::top("menu").show(ui, |ui| menu::show(ui, editor));
    Panel::bottom("status").show(ui, |ui| status::show(ui, editor));
    let [left, right] = editor.preferences.panel_widths;
    let outline = Panel::left("outline").default_size(left).size_range(170.0..=400.0).show(ui, |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| outline::show(ui, editor));
    });
    let inspector = Panel::right("inspector").default_size(right).size_range(280.0..=520.0).show(ui, |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| inspector::show(ui, editor));
    });
    editor.preferences.panel_widths = [outline.response.rect.width(), inspector.response.rect.width()];
    CentralPanel::default().frame(theme::stage_frame(ui)).show(ui, |ui| {
        // What the side panels changed shows in this very frame.
        editor.refresh();
        scanlines::show(ui, editor);
        tabs::show(ui, editor);
    });
}
