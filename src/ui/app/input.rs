//! From keys, pastes and dropped files to commands.

use egui::{Event, Key, Modifiers};

use super::App;
use crate::files::text::with_unix_line_ends;
use crate::import::Material;
use crate::ui::dialogs::{Dialog, ImportDialog};
use crate::ui::editor::{Command, RowCommand, Tab, rows};

impl App {
    pub(super) fn take_input(&mut self, context: &egui::Context) {
        if self.dialog.is_none() {
            if let Some(file) = context.input(|input| input.raw.dropped_files.first().cloned()) {
                self.open(file.path());
            }
            self.take_keys(context);
        }
        // A field hands over what was typed as it loses the focus, and commands run after the views.
        if !self.editor.queue.is_empty()
            && let Some(field) = context.memory(|memory| memory.focused())
        {
            context.memory_mut(|memory| memory.surrender_focus(field));
        }
    }

    fn take_keys(&mut self, context: &egui::Context) {
        let typing = context.egui_wants_keyboard_input() || context.any_popup_open();
        for command in Command::ALL.into_iter().filter(|command| !typing || command.works_while_typing()) {
            let Some(keys) = command.shortcut() else { continue };
            let presses = context.input_mut(|input| input.count_and_consume_key(keys.modifiers, keys.logical_key));
            self.editor.queue.extend(std::iter::repeat_n(command, presses));
        }
        if typing {
            return;
        }
        for event in context.input(|input| input.events.clone()) {
            let editor = &mut self.editor;
            match event {
                Event::Copy => editor.queue.push(Command::Rows(RowCommand::Copy)),
                Event::Cut => editor.queue.push(Command::Rows(RowCommand::Cut)),
                Event::Paste(text) => self.paste(&text),
                Event::Key { key: Key::Y, pressed: true, modifiers: Modifiers { command: true, .. }, .. } => {
                    editor.queue.push(Command::Redo)
                }
                Event::Key { key: Key::Enter, pressed: true, .. } => {
                    editor.selection.focus_row = editor.preferences.tab == Tab::Table
                }
                Event::Key { key: key @ (Key::ArrowUp | Key::ArrowDown), pressed: true, modifiers, .. } => {
                    let down = key == Key::ArrowDown;
                    if editor.preferences.tab == Tab::Table && editor.open_table().is_some() {
                        rows::move_selection(editor, down, modifiers.shift);
                    } else {
                        editor.queue.push(if down { Command::NextLine } else { Command::PreviousLine });
                    }
                }
                _ => {}
            }
        }
    }

    fn paste(&mut self, text: &str) {
        if !rows::paste(&mut self.editor, text) {
            let material = Material::from_text(with_unix_line_ends(text), String::new());
            let dialog = ImportDialog::new("Pasted text", material, self.editor.project().console);
            self.dialog = Some(Dialog::Import(Box::new(dialog)));
        }
    }
}
