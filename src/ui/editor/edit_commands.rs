//! Cut, Copy, Delete and the other Edit commands. Each acts only on the smallest thing that is selected.

use super::rows::Rearrangement;
use super::{Command, EditCommand, Editor, Subject, TableCommand};
use crate::project::Part;

impl Editor {
    /// Whether a command has anything to act on. If not, menus disable it and the palette leaves it out.
    pub fn is_enabled(&self, command: Command) -> bool {
        let part = self.selection.part;
        match command {
            Command::Edit(edit) => self.can_edit(edit),
            Command::Table(TableCommand::SelectAll | TableCommand::CopyAsSource) => self.open_channel().is_some(),
            Command::Table(_) => matches!(part, Part::Table(_)),
            Command::ConvertToTable => matches!(part, Part::Effect(_)),
            Command::Rename => matches!(part, Part::Effect(_) | Part::Table(_)),
            Command::Undo => self.document.next_undo().is_some(),
            Command::Redo => self.document.next_redo().is_some(),
            Command::PlayPause | Command::NextFrame | Command::PreviousFrame => self.project().loop_length > 1,
            _ => true,
        }
    }

    fn can_edit(&self, command: EditCommand) -> bool {
        use EditCommand::{Copy, Delete, MoveDown, MoveUp, Paste};
        match (self.subject(), command, self.selection.part) {
            (_, Paste, _) => true,
            (Subject::Item(_), ..) => command == Delete,
            (Subject::Cells, _, part) => command == Copy || matches!(part, Part::Table(_)),
            (Subject::Keys, MoveUp | MoveDown, _) | (Subject::Part, MoveUp | MoveDown, Part::Table(_)) => false,
            (Subject::Keys, ..) => true,
            (Subject::Part, _, part) => part != Part::Scene,
        }
    }

    pub fn run_edit_command(&mut self, command: EditCommand) {
        match self.subject() {
            _ if command == EditCommand::Paste => self.context.send_viewport_cmd(egui::ViewportCommand::RequestPaste),
            Subject::Keys => self.edit_keys(command),
            Subject::Cells => self.edit_cells(command),
            Subject::Item(item) if command == EditCommand::Delete => self.remove_item(item),
            Subject::Item(_) => self.refuse("A stop, band or corner is selected. Esc selects the whole effect."),
            Subject::Part => self.edit_part(command),
        }
    }

    fn edit_keys(&mut self, command: EditCommand) {
        if matches!(command, EditCommand::Copy | EditCommand::Cut) {
            self.copy_keys();
        }
        match command {
            EditCommand::Cut | EditCommand::Delete => self.delete_keys(),
            EditCommand::Duplicate => self.duplicate_keys(),
            _ => {}
        }
    }

    fn edit_cells(&mut self, command: EditCommand) {
        if self.leave_new_row() {
            return;
        }
        let Some((grid, cells)) = self.grid().zip(self.selection.cells) else { return };
        if matches!(command, EditCommand::Copy | EditCommand::Cut)
            && let Err(cause) = self.copy_cells(&grid, cells)
        {
            return self.refuse(cause);
        }
        match command {
            EditCommand::Cut | EditCommand::Delete if grid.are_whole_rows(cells) => {
                self.rearrange_rows(Rearrangement::Delete);
            }
            EditCommand::Cut | EditCommand::Delete => drop(self.edit_grid(|grid| grid.clear(cells))),
            EditCommand::Duplicate => self.rearrange_rows(Rearrangement::Duplicate),
            EditCommand::MoveUp => self.rearrange_rows(Rearrangement::Move { down: false }),
            EditCommand::MoveDown => self.rearrange_rows(Rearrangement::Move { down: true }),
            EditCommand::Copy | EditCommand::Paste => {}
        }
    }

    /// Selects the next item afterwards, so that a second Delete does not remove the whole effect.
    fn remove_item(&mut self, item: usize) {
        let Part::Effect(index) = self.selection.part else { return };
        let kind = &mut self.document.project.effects[index].kind;
        match kind.remove_item(item) {
            Ok(()) => self.selection.item = Some(item.min(kind.item_count() - 1)),
            Err(cause) => self.refuse(cause),
        }
    }

    fn edit_part(&mut self, command: EditCommand) {
        let part = self.selection.part;
        if matches!(command, EditCommand::Copy | EditCommand::Cut)
            && let Err(cause) = self.copy_part()
        {
            return self.refuse(cause);
        }
        match (command, part) {
            (EditCommand::Cut | EditCommand::Delete, _) => self.remove_part(),
            (EditCommand::Duplicate, _) => self.duplicate_part(),
            (EditCommand::MoveUp, Part::Effect(index) | Part::Action(index)) => {
                self.move_part(part, index.saturating_sub(1))
            }
            (EditCommand::MoveDown, Part::Effect(index) | Part::Action(index)) => self.move_part(part, index + 1),
            _ => {}
        }
    }
}
