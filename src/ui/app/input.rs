//! Turns key presses, pastes and dropped files into commands.

use egui::{Event, FocusDirection, Key, Modifiers, Popup};

use super::App;
use crate::ui::dialogs::{Dialog, ImportDialog};
use crate::ui::editor::{Command, EditCommand, Subject, TableCommand, Typing, Workspace};

impl App {
    pub(super) fn handle_input(&mut self, context: &egui::Context) {
        if context.input(|input| input.pointer.any_pressed() || !input.raw.dropped_files.is_empty()) {
            self.editor.end_draft();
        }
        if matches!(self.dialog, None | Some(Dialog::Start(_))) {
            if let Some(file) = context.input(|input| input.raw.dropped_files.first().cloned()) {
                self.open(file.path());
            }
            self.handle_keys(context);
        }
        if matches!(self.dialog, Some(Dialog::Screens(_))) {
            for file in context.input(|input| input.raw.dropped_files.clone()) {
                self.add_other_screen(file.path().to_owned());
            }
        }
        // A text field stores its text when it loses the focus. Dropping the focus now lets that happen in the views,
        // before the queued commands run.
        if !self.editor.queue.is_empty()
            && let Some(field) = context.memory(|memory| memory.focused())
        {
            context.memory_mut(|memory| memory.surrender_focus(field));
        }
    }

    fn handle_keys(&mut self, context: &egui::Context) {
        let in_table = self.editor.subject() == Subject::Cells;
        // egui unfocuses a field on Escape before we see the key. `had_text_focus` keeps that Escape from the table.
        let in_field = context.egui_wants_keyboard_input() || self.had_text_focus || self.dialog.is_some();
        // An open colour picker needs plain keys for hex digits, just as the table needs them for values.
        let in_popup = Popup::is_any_open(context);
        let typing = match (in_field, in_table || in_popup) {
            (true, _) => Typing::InField,
            (false, true) => Typing::InTable,
            (false, false) => Typing::No,
        };
        for command in Command::WITH_KEYS.into_iter().filter(|command| command.shortcut_is_active(typing)) {
            let Some(keys) = command.shortcut() else { continue };
            let presses = context.input_mut(|input| input.count_and_consume_key(keys.modifiers, keys.logical_key));
            self.editor.queue.extend(std::iter::repeat_n(command, presses));
        }
        // Clicking a stop opens its colour picker, but Delete should still remove the stop.
        let deletes = context.input(|input| input.key_pressed(Key::Delete) || input.key_pressed(Key::Backspace));
        if deletes && in_popup && !in_field && matches!(self.editor.subject(), Subject::Item(_)) {
            Popup::close_all(context);
            self.editor.queue.push(Command::Edit(EditCommand::Delete));
        }
        if in_field || in_popup {
            return;
        }
        for event in context.input(|input| input.events.clone()) {
            let editor = &mut self.editor;
            let is_tab = matches!(event, Event::Key { key: Key::Tab, .. });
            // The arrows move the cursor, and in the table Tab moves between cells, so egui must not move the focus
            // too.
            if matches!(event, Event::Key { .. }) && (in_table || !is_tab) {
                context.memory_mut(|memory| memory.move_focus(FocusDirection::None));
            }
            match event {
                Event::Copy if context.input(|input| input.modifiers.shift) => {
                    editor.queue.push(Command::Table(TableCommand::CopyAsSource))
                }
                Event::Copy => editor.queue.push(Command::Edit(EditCommand::Copy)),
                Event::Cut => editor.queue.push(Command::Edit(EditCommand::Cut)),
                Event::Paste(text) if !text.trim().is_empty() => self.paste(&text),
                Event::Key { key: Key::Y, pressed: true, modifiers: Modifiers { command: true, .. }, .. } => {
                    editor.queue.push(Command::Redo)
                }
                _ if in_table => editor.type_in_table(&event),
                Event::Key { key, pressed: true, .. } => match key {
                    Key::Backspace => editor.queue.push(Command::Edit(EditCommand::Delete)),
                    Key::PageDown => editor.move_cursor(editor.selection.cursor + 16),
                    Key::PageUp => editor.move_cursor(editor.selection.cursor.saturating_sub(16)),
                    Key::Enter if editor.preferences.workspace == Workspace::Table => editor.enter_table(),
                    Key::Escape => editor.selection.clear_within_part(),
                    _ => {}
                },
                _ => {}
            }
        }
    }

    fn paste(&mut self, text: &str) {
        if let Some(draft) = &mut self.editor.selection.draft {
            draft.push_str(text.trim());
        } else if let Some(material) = self.editor.paste(text) {
            let dialog = ImportDialog::new("Pasted text", material, self.editor.project().console);
            self.dialog = Some(Dialog::Import(Box::new(dialog)));
        }
    }
}
