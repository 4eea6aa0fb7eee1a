//! Executes commands and the dialogs' requests.

use super::App;
use super::files::PendingAction;
use crate::convert;
use crate::hardware::{Console, Region};
use crate::project::{Project, presets};
use crate::ui::dialogs::{Dialog, Palette, Request, StartScreen};
use crate::ui::editor::{Command, Document, FileUse, Pane, Subject, Tab, Workspace};

fn preset(id: &str) -> Option<Project> {
    presets::all().find(|preset| preset.id == id)?.project().ok()
}

impl App {
    pub(super) fn execute(&mut self, command: Command) {
        self.close_start_screen();
        let editor = &mut self.editor;
        editor.end_draft();
        editor.commit();
        let console = editor.project().console;
        match command {
            Command::Start => self.dialog = Some(Dialog::Start(Box::new(StartScreen::new()))),
            Command::Tutorial => self.guard_unsaved(PendingAction::Tutorial),
            Command::Palette => self.dialog = Some(Dialog::Palette(Palette::new(editor))),
            Command::New => self.execute(Command::NewFor(console)),
            Command::NewFor(console) => {
                self.guard_unsaved(PendingAction::Show(Box::new(Document::untitled(Project::new(console)))))
            }
            Command::Gallery => self.dialog = Some(Dialog::Gallery(Box::default())),
            Command::OpenPreset(id) => self.open_preset(id),
            Command::OpenRecent(index) => {
                if let Some(path) = editor.preferences.recent.get(index).cloned() {
                    self.open(&path);
                }
            }
            Command::Pick(usage) => self.pick(usage),
            Command::OpenByPath => self.ask_for_path(FileUse::Open),
            Command::Save => self.save(),
            Command::Export => self.dialog = Some(Dialog::Export(Box::default())),
            Command::ExportAgain => self.export_again(),
            Command::Quit => self.guard_unsaved(PendingAction::Quit),
            Command::SwitchTo(console, region) => self.switch_to(console, region),
            Command::Undo => editor.undo_or_redo(Document::undo),
            Command::Redo => editor.undo_or_redo(Document::redo),
            Command::AddTable(channel) => self.dialog = Some(Dialog::AddTable(channel)),
            Command::AddPreset(id) => {
                if let Some(preset) = preset(id) {
                    let title = &preset.title;
                    editor.add_effects_of(
                        &preset,
                        &format!("Add the effects of {title}"),
                        &format!("Added the effects of {title}."),
                    );
                }
            }
            Command::Edit(edit) => {
                if editor.subject() != Subject::Part {
                    editor.document.name_step(command.label());
                }
                editor.run_edit_command(edit);
            }
            Command::Table(edit) => {
                editor.document.name_step(command.label());
                editor.run_table_command(edit);
            }
            Command::NextKey => editor.go_to_key(true),
            Command::PreviousKey => editor.go_to_key(false),
            Command::Workspace(Workspace::Table) => editor.enter_table(),
            Command::Workspace(workspace) => editor.preferences.workspace = workspace,
            Command::Fold(pane) => editor.preferences.layout().open[pane as usize] ^= true,
            Command::ResetLayout => editor.preferences.reset_layout(),
            Command::AddEffect(index) => editor.add_effect(editor.project().starters()[index].clone()),
            Command::Rename => {
                editor.preferences.layout().open[Pane::Outline as usize] = true;
                editor.selection.new_name = Some(editor.project().name_of(editor.selection.part));
            }
            Command::MakeCheaper => editor.preferences.show_tab(Tab::Cheaper),
            Command::GoToLine(line) => editor.select_at(line, None),
            Command::GoToFrame(frame) => editor.go_to_frame(frame),
            Command::ConvertToTable => editor.convert_to_table().unwrap_or_else(|cause| self.show_error(cause)),
            Command::PlayPause => {
                editor.selection.playing = !editor.selection.playing && editor.project().loop_length > 1
            }
            Command::NextFrame => editor.go_to_frame(editor.selection.frame + 1),
            Command::PreviousFrame => editor.go_to_frame(editor.selection.frame + editor.project().loop_length - 1),
            Command::NextLine => editor.move_cursor(editor.selection.cursor + 1),
            Command::PreviousLine => editor.move_cursor(editor.selection.cursor.saturating_sub(1)),
            Command::NextTransfer => editor.step_transfer(true),
            Command::PreviousTransfer => editor.step_transfer(false),
            Command::GoToPeak => editor.go_to_peak(),
            Command::NextPeak => editor.go_to_next_peak(),
            Command::Before => editor.selection.before ^= true,
            Command::Reference => self.dialog = Some(Dialog::Reference(String::new())),
            Command::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
        }
    }

    pub(super) fn handle_request(&mut self, request: Request) {
        match request {
            Request::Save => self.save(),
            Request::DiscardChanges => self.run_pending(),
            Request::Pick(usage) => self.pick(usage),
            Request::TypePath(usage) => self.ask_for_path(usage),
            Request::Typed(usage, path) => self.accept_path(usage, &path, false),
            Request::Replace(usage, path) => self.use_path(usage, path),
            Request::Show(document) => self.guard_unsaved(PendingAction::Show(document)),
            Request::Restore => {
                if let Some(work) = self.recovered.take() {
                    self.editor.show_document(self.recovery.adopt(work));
                }
            }
            Request::DiscardRecovered => {
                if let Some(work) = self.recovered.take() {
                    work.discard();
                }
                self.offer_recovery();
            }
            Request::Write(export, usage, path) => {
                self.write_export(*export, usage, path).unwrap_or_else(|error| self.show_error(error))
            }
            Request::Open(dialog) => self.dialog = Some(*dialog),
            Request::ShowError(error) => self.show_error(error),
        }
    }

    fn open_preset(&mut self, id: &str) {
        if let Some(project) = preset(id) {
            self.guard_unsaved(PendingAction::Play(Box::new(project)));
        }
    }

    fn switch_to(&mut self, console: Console, region: Region) {
        let editor = &mut self.editor;
        if console == editor.project().console {
            return editor.document.project.set_region(region);
        }
        let (project, changes) = convert::to_console(&editor.document.project, console, &mut editor.preview.resources);
        self.dialog = Some(Dialog::Switch(Box::new(Project { region, ..project }), changes));
    }
}
