//! Buttons and menu items that queue a `Command` when clicked.

use egui::{Button, Response, Ui};

use crate::ui::editor::Command;

impl Command {
    pub fn menu_item(self, ui: &mut Ui, enabled: bool, queue: &mut Vec<Self>) {
        self.menu_item_with_text(self.label(), ui, enabled, queue);
    }

    pub fn menu_item_with_text(self, text: &str, ui: &mut Ui, enabled: bool, queue: &mut Vec<Self>) {
        let item = ui.add_enabled(enabled, Button::new(text).shortcut_text(self.keys(ui))).accessible_name(text);
        queue.extend(item.on_hover_text(self.help()).clicked().then_some(self));
    }

    pub fn button(self, ui: &mut Ui, queue: &mut Vec<Self>) {
        let button = ui.button(self.label());
        self.attach(ui, button, queue);
    }

    /// Gives `widget` the command's tooltip, and queues the command when it is clicked.
    pub fn attach(self, ui: &Ui, widget: Response, queue: &mut Vec<Self>) {
        let keys = self.keys(ui);
        let help = if keys.is_empty() { self.help().to_owned() } else { format!("{}  ({keys})", self.help()) };
        queue.extend(widget.on_hover_text(help).clicked().then_some(self));
    }
}
