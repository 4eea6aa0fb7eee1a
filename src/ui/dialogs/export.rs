//! The export dialog, which previews the file and its trial before it is written. It edits the project's own settings.

use egui::{Label, RichText, ScrollArea, TextStyle, TextureHandle, TextureOptions, Ui};

use super::export_settings::{self, Action};
use super::trial::TrialPlayer;
use super::{Dialog, Outcome, Request, ScreensDialog, TrackingDialog, begin, buttons, close_button};
use crate::compile::Resources;
use crate::export::{Export, Rehearsal, export_unless_cancelled};
use crate::files::text::counted;
use crate::files::{hex, size_text};
use crate::lint::Severity;
use crate::project::Project;
use crate::project::settings::Format;
use crate::ui::editor::{Command, Editor, FileUse, Task, colour_image};
use crate::ui::widgets::{self, Form};

/// The most bytes of a binary export that the hex dump shows.
const PREVIEW_BYTES: usize = 0x4000;

#[derive(Default)]
pub struct ExportDialog {
    /// The project that `preview` was made from, or will be once `task` has finished.
    source: Option<Project>,
    task: Option<Task<Result<ExportPreview, String>>>,
    preview: Option<Result<ExportPreview, String>>,
    /// The picture of the export's rehearsal.
    texture: Option<TextureHandle>,
    player: TrialPlayer,
    /// For an export with a trial: whether the file's text is shown in place of the trial.
    shows_file: bool,
    /// Copy was clicked, and takes effect as soon as `preview` is up to date.
    is_copy_wanted: bool,
}

struct ExportPreview {
    export: Export,
    format: Format,
    /// The file's text, or a hex dump of its start.
    lines: Vec<String>,
    /// The text for the clipboard. `None` if the export is two files or a BPS patch.
    text: Option<String>,
    summary: String,
}

#[derive(Clone, Copy)]
enum Choice {
    Save(FileUse),
    Copy,
    Close,
}

impl ExportDialog {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        let height = begin(ui, "Export", 1040.0);
        let mut action = None;
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(290.0);
                let taken = self.preview.iter().flatten().next().map_or(&[][..], |preview| &preview.export.channels);
                ScrollArea::vertical()
                    .id_salt("settings")
                    .max_height(height)
                    .min_scrolled_height(height)
                    .show(ui, |ui| action = export_settings::show(&mut Form::new(ui, 0), editor, taken));
            });
            self.refresh(editor);
            ui.add_space(10.0);
            ui.vertical(|ui| {
                ui.set_height(height);
                self.show_export(ui, editor);
            });
        });
        match action {
            Some(Action::ChooseRom) => Outcome::Asks(Request::Pick(FileUse::GameRom)),
            Some(Action::FindCondition) => Outcome::opens(Dialog::Screens(ScreensDialog::default())),
            Some(Action::FindVariables) => TrackingDialog::open(editor).map_or(Outcome::Stays, Outcome::opens),
            None => self.show_buttons(ui, editor),
        }
    }

    fn show_export(&mut self, ui: &mut Ui, editor: &mut Editor) {
        let preview = match &self.preview {
            Some(Ok(preview)) => preview,
            Some(Err(message)) => return widgets::message(ui, Severity::Error, message),
            None => return drop(ui.horizontal(|ui| show_progress(ui, editor.project()))),
        };
        let Some(trial) = &preview.export.trial else {
            match preview.export.rehearsal.as_ref().zip(self.texture.as_ref()) {
                Some((rehearsal, texture)) => show_rehearsal(ui, &preview.export, rehearsal, texture, editor),
                None => show_warnings(ui, &preview.export, editor),
            }
            return show_file(ui, preview);
        };
        let is_patch = preview.format == Format::Bps;
        ui.horizontal(|ui| {
            if !is_patch {
                ui.selectable_value(&mut self.shows_file, false, "In the game");
                ui.selectable_value(&mut self.shows_file, true, "The file");
            }
            if self.task.is_some() {
                show_progress(ui, editor.project());
            } else if is_patch || !self.shows_file {
                let calls = if is_patch { "" } else { " called as the file's header says" };
                ui.weak(format!("Your game was run from its save state, with the export's machine code{calls}."));
            }
        });
        if self.shows_file && !is_patch {
            return show_file(ui, preview);
        }
        let timing = editor.project().console.timing(editor.project().region);
        self.player.show(ui, trial, if is_patch { "patch" } else { "export" }, timing.frames_per_second());
        ui.add_space(6.0);
        ScrollArea::vertical().id_salt("findings").auto_shrink(false).show(ui, |ui| {
            if preview.export.all_warnings().next().is_none() {
                ui.strong("✔ The game shows the design, with no button held and with Right and Left.");
            }
            show_warnings(ui, &preview.export, editor);
            ui.add_space(4.0);
            ui.label(&preview.summary);
            preview.export.notes.iter().for_each(|note| drop(ui.label(note)));
        });
    }

    fn show_buttons(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        let (save, close) = ((Choice::Save(FileUse::Export), "Save to a file…"), (Choice::Close, "Close"));
        let choice = match &self.preview {
            Some(Err(_)) => return close_button(ui, "Close"),
            _ if editor.project().export_format() == Format::Bps => {
                let copy = (Choice::Save(FileUse::PatchedRom), "Save a patched copy of the ROM…");
                buttons(ui, [(Choice::Save(FileUse::Export), "Save the patch…"), copy, close])
            }
            Some(Ok(ExportPreview { text: None, .. })) => buttons(ui, [save, close]),
            Some(Ok(_)) | None => buttons(ui, [save, (Choice::Copy, "Copy to the clipboard"), close]),
        };
        self.is_copy_wanted |= matches!(choice, Some(Choice::Copy));
        // The preview may be a keystroke behind the settings, so the copy waits for the task.
        if self.task.is_none()
            && std::mem::take(&mut self.is_copy_wanted)
            && let Some(Ok(ExportPreview { text: Some(text), .. })) = &self.preview
        {
            ui.ctx().copy_text(text.clone());
            editor.notify("Copied the export");
            return Outcome::Closed;
        }
        match choice {
            None | Some(Choice::Copy) => return Outcome::Stays,
            Some(Choice::Save(usage)) => editor.queue.push(Command::Pick(usage)),
            Some(Choice::Close) => {}
        }
        Outcome::Closed
    }

    fn refresh(&mut self, editor: &Editor) {
        if self.source.as_ref() != Some(editor.project()) {
            let project = self.source.insert(editor.project().clone()).clone();
            let mut resources = editor.preview.resources.clone();
            self.task = Some(Task::start_debounced(&editor.context, move |is_cancelled| {
                make_preview(&project, &mut resources, is_cancelled)
            }));
        }
        if let Some(outcome) = self.task.as_mut().and_then(Task::finished) {
            (self.preview, self.task) = (Some(outcome.unwrap_or_else(|failure| Err(failure.to_string()))), None);
            self.player.clear_textures();
            let rehearsal = self.preview.iter().flatten().find_map(|preview| preview.export.rehearsal.as_ref());
            self.texture = rehearsal.map(|rehearsal| {
                editor.context.load_texture("rehearsal", colour_image(&rehearsal.picture), TextureOptions::NEAREST)
            });
        }
    }
}

fn show_progress(ui: &mut Ui, project: &Project) {
    ui.spinner();
    if project.stored_game().is_some() && project.export_format().output().has_routines() {
        ui.label("Testing the export in the game…");
    }
}

fn make_preview(
    project: &Project,
    resources: &mut Resources,
    is_cancelled: &dyn Fn() -> bool,
) -> Result<ExportPreview, String> {
    let format = project.export_format();
    let export = export_unless_cancelled(project, format, &project.export, resources, is_cancelled)
        .map_err(|error| project.explain(&error.into(), "").to_string())?;
    let (text, max_lines) = if format.output().is_text() {
        (String::from_utf8_lossy(&export.bytes).into_owned(), usize::MAX)
    } else if format == Format::Bps && export.trial.is_some() {
        // The dialog shows the trial in place of the patch's bytes, and a patch cannot be copied.
        (String::new(), 0)
    } else {
        (export.bytes.chunks(16).map(|row| hex::spaced(row) + "\n").collect(), PREVIEW_BYTES / 16)
    };
    let companion = export.companion.iter().flat_map(|companion| [""].into_iter().chain(companion.lines()));
    let lines = text.lines().take(max_lines).chain(companion).map(str::to_owned).collect();
    let tables = match (&export.cost, export.data_bytes) {
        (Some(cost), _) if cost.routines.is_some() => {
            format!(", which takes {} of the game's ROM", counted(cost.bytes(), "byte"))
        }
        (_, Some([tables, list])) => {
            format!(", which takes {} of the game's ROM for data", counted(tables + list, "byte"))
        }
        (_, None) => String::new(),
    };
    let summary = match &export.companion {
        Some(_) => format!("A C file, and beside it an assembly file{tables}."),
        None => format!("A file of {}{tables}.", size_text(export.bytes.len())),
    };
    let text = (export.companion.is_none() && format != Format::Bps).then_some(text);
    Ok(ExportPreview { export, format, lines, text, summary })
}

fn show_rehearsal(ui: &mut Ui, export: &Export, rehearsal: &Rehearsal, texture: &TextureHandle, editor: &mut Editor) {
    const MAX_HEIGHT: f32 = 224.0;
    let size = texture.size_vec2() * (MAX_HEIGHT / texture.size_vec2().y).min(1.0);
    ui.horizontal_top(|ui| {
        ui.add(egui::Image::new((texture.id(), egui::vec2(size.x.min(256.0), size.y))).alt_text("Rehearsal"));
        ui.vertical(|ui| {
            let (title, how) = match rehearsal.was_run {
                true => (
                    "Picture from the exported routines",
                    "The machine code was run in a stand-in game that calls it as the file's header says.",
                ),
                false => (
                    "Picture from the exported register values",
                    "Neither the routines nor your game were run. Follow the instructions in the file's header.",
                ),
            };
            ui.strong(title);
            ui.weak(how);
            if export.all_warnings().next().is_none() {
                ui.label("Nothing differs from the design.");
            }
            let differences = ScrollArea::vertical().id_salt("differences").max_height(size.y - 40.0);
            differences.show(ui, |ui| show_warnings(ui, export, editor));
        });
    });
}

fn show_warnings(ui: &mut Ui, export: &Export, editor: &mut Editor) {
    for warning in &export.warnings {
        widgets::message(ui, Severity::Warning, warning);
    }
    for difference in export.differences() {
        widgets::message(ui, Severity::Warning, &difference.message);
        if let Some((label, project)) = &difference.fix
            && ui.button(format!("Fix: {label}")).clicked()
        {
            editor.document.project = project.clone();
        }
    }
}

fn show_file(ui: &mut Ui, preview: &ExportPreview) {
    ui.label(&preview.summary);
    for note in &preview.export.notes {
        widgets::message(ui, Severity::Info, note);
    }
    egui::Frame::NONE.fill(ui.visuals().extreme_bg_color).inner_margin(6).corner_radius(4).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::both().auto_shrink(false).show_rows(
            ui,
            ui.text_style_height(&TextStyle::Monospace),
            preview.lines.len(),
            |ui, range| {
                for line in &preview.lines[range] {
                    let is_comment =
                        ["; ", "//", "/*", "* ", "*/"].iter().any(|mark| line.trim_start().starts_with(mark));
                    let text = RichText::new(line).monospace();
                    ui.add(Label::new(if is_comment { text.weak() } else { text }).extend());
                }
            },
        );
    });
}
