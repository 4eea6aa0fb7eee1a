//! Choosing a format, and seeing the file before it is written. The settings are the project's own.

use egui::{Label, RichText, ScrollArea, TextStyle, TextureHandle, TextureOptions, Ui};

use super::{Outcome, begin, buttons, close_button, export_settings};
use crate::compile::Resources;
use crate::export::{Rehearsal, export};
use crate::files::text::counted;
use crate::files::{hex, size_text};
use crate::lint::Severity;
use crate::project::Project;
use crate::ui::editor::{Command, Editor, FileUse, Task, colour_image};
use crate::ui::widgets::{self, Form};

/// Of a binary, only so much is shown.
const PREVIEW_BYTES: usize = 0x4000;

#[derive(Default)]
pub struct ExportDialog {
    /// The project that `made` is of, or will be once `task` has finished.
    source: Option<Project>,
    task: Option<Task<Option<Result<Made, String>>>>,
    made: Option<Result<Made, String>>,
    /// Of the rehearsal in `made`.
    texture: Option<TextureHandle>,
}

struct Made {
    lines: Vec<String>,
    /// What the clipboard gets, unless the export is two files.
    text: Option<String>,
    summary: String,
    channels: Vec<u8>,
    notes: Vec<String>,
    warnings: Vec<String>,
    rehearsal: Option<Rehearsal>,
}

#[derive(Clone, Copy)]
enum Choice {
    Save,
    Copy,
    Close,
}

impl ExportDialog {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        let height = begin(ui, "Export", 1040.0);
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(290.0);
                let taken = self.made.iter().flatten().next().map_or(&[][..], |made| &made.channels);
                ScrollArea::vertical()
                    .id_salt("settings")
                    .max_height(height)
                    .min_scrolled_height(height)
                    .show(ui, |ui| export_settings::show(&mut Form::new(ui, 0), editor, taken));
            });
            self.refresh(editor);
            ui.vertical(|ui| {
                ui.set_height(height);
                match &self.made {
                    Some(Ok(made)) => {
                        if let Some((rehearsal, texture)) = made.rehearsal.as_ref().zip(self.texture.as_ref()) {
                            show_rehearsal(ui, rehearsal, &made.warnings, texture, editor);
                        }
                        preview(ui, made);
                    }
                    Some(Err(message)) => widgets::message(ui, Severity::Error, message),
                    None => {
                        ui.spinner();
                    }
                }
            });
        });
        let (save, close) = ((Choice::Save, "Save to a file…"), (Choice::Close, "Close"));
        let choice = match &self.made {
            Some(Err(_)) => return close_button(ui, "Close"),
            Some(Ok(Made { text: None, .. })) => buttons(ui, [save, close]),
            Some(Ok(_)) | None => buttons(ui, [save, (Choice::Copy, "Copy to the clipboard"), close]),
        };
        match choice {
            None => return Outcome::Stays,
            Some(Choice::Save) => editor.queue.push(Command::Pick(FileUse::Export)),
            // What is shown may be a keystroke behind.
            Some(Choice::Copy) => match make(&editor.document.project, &mut editor.preview.resources) {
                Ok(Made { text: Some(text), .. }) => {
                    ui.ctx().copy_text(text);
                    editor.tell("Copied the export");
                }
                Ok(_) | Err(_) => return Outcome::Stays,
            },
            Some(Choice::Close) => {}
        }
        Outcome::Closed
    }

    fn refresh(&mut self, editor: &Editor) {
        if self.source.as_ref() != Some(editor.project()) {
            let project = self.source.insert(editor.project().clone()).clone();
            let mut resources = editor.preview.resources.clone();
            self.task = Some(Task::start_when_still(&editor.context, move |_| Some(make(&project, &mut resources))));
        }
        if let Some(outcome) = self.task.as_mut().and_then(Task::finished) {
            self.made = outcome.unwrap_or_else(|failure| Some(Err(failure.to_string())));
            let rehearsal = self.made.iter().flatten().find_map(|made| made.rehearsal.as_ref());
            self.texture = rehearsal.map(|rehearsal| {
                editor.context.load_texture("rehearsal", colour_image(&rehearsal.picture), TextureOptions::NEAREST)
            });
        }
    }
}

fn make(project: &Project, resources: &mut Resources) -> Result<Made, String> {
    let format = project.export_format();
    let export = export(project, format, &project.export, resources)
        .map_err(|error| project.explain(&error.into(), "").to_string())?;
    let (text, most_lines) = if format.output().is_text() {
        (String::from_utf8_lossy(&export.bytes).into_owned(), usize::MAX)
    } else {
        (export.bytes.chunks(16).map(|row| hex::spaced(row) + "\n").collect(), PREVIEW_BYTES / 16)
    };
    let companion = export.companion.iter().flat_map(|companion| [""].into_iter().chain(companion.lines()));
    let lines = text.lines().take(most_lines).chain(companion).map(str::to_owned).collect();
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
    let text = export.companion.is_none().then_some(text);
    Ok(Made {
        lines,
        text,
        summary,
        channels: export.channels,
        notes: export.notes,
        warnings: export.warnings,
        rehearsal: export.rehearsal,
    })
}

fn show_rehearsal(
    ui: &mut Ui,
    rehearsal: &Rehearsal,
    warnings: &[String],
    texture: &TextureHandle,
    editor: &mut Editor,
) {
    const TALLEST: f32 = 224.0;
    let size = texture.size_vec2() * (TALLEST / texture.size_vec2().y).min(1.0);
    ui.horizontal_top(|ui| {
        ui.add(egui::Image::new((texture.id(), egui::vec2(size.x.min(256.0), size.y))).alt_text("Rehearsal"));
        ui.vertical(|ui| {
            let (title, how) = match rehearsal.was_run {
                true => (
                    "As the routines show it",
                    "The file's machine code was run, in a stand-in for your game that follows the header.",
                ),
                false => (
                    "With the registers that the export sets",
                    "This is a drawing. Neither the routines nor your game were run, so follow the file's header.",
                ),
            };
            ui.strong(title);
            ui.weak(how);
            if rehearsal.differences.is_empty() && warnings.is_empty() {
                ui.label("Nothing differs from the design.");
            }
            ScrollArea::vertical().id_salt("differences").max_height(size.y - 40.0).show(ui, |ui| {
                for warning in warnings {
                    widgets::message(ui, Severity::Warning, warning);
                }
                for difference in &rehearsal.differences {
                    widgets::message(ui, Severity::Warning, &difference.message);
                    if let Some((label, project)) = &difference.fix
                        && ui.button(format!("Fix: {label}")).clicked()
                    {
                        editor.document.project =
                            Project { export: editor.project().export.clone(), ..project.clone() };
                    }
                }
            });
        });
    });
}

fn preview(ui: &mut Ui, made: &Made) {
    ui.label(&made.summary);
    for warning in made.warnings.iter().filter(|_| made.rehearsal.is_none()) {
        widgets::message(ui, Severity::Warning, warning);
    }
    for note in made.notes.iter() {
        widgets::message(ui, Severity::Info, note);
    }
    egui::Frame::NONE.fill(ui.visuals().extreme_bg_color).inner_margin(6).corner_radius(4).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::both().auto_shrink(false).show_rows(
            ui,
            ui.text_style_height(&TextStyle::Monospace),
            made.lines.len(),
            |ui, range| {
                for line in &made.lines[range] {
                    let is_comment =
                        ["; ", "//", "/*", "* ", "*/"].iter().any(|mark| line.trim_start().starts_with(mark));
                    let text = RichText::new(line).monospace();
                    ui.add(Label::new(if is_comment { text.weak() } else { text }).extend());
                }
            },
        );
    });
}
