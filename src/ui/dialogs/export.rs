//! Choosing a format, and seeing the file before it is written. The settings are the project's own.

use egui::{DragValue, Label, RichText, ScrollArea, TextStyle, TextureHandle, TextureOptions, Ui};

use super::{Outcome, begin, buttons, close_button};
use crate::compile::{Compiled, Resources};
use crate::effects::EffectKind;
use crate::export::{Rehearsal, export};
use crate::files::hex::Hex;
use crate::files::text::counted;
use crate::files::{hex, size_text};
use crate::hardware::snes::DEFAULT_BASE;
use crate::lint::Severity;
use crate::project::Project;
use crate::project::settings::{ExportSettings, Format, Output, USUAL_RAM};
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

fn describe(format: Format) -> &'static str {
    match format {
        Format::Ca65 => "ca65",
        Format::Asar => "Asar",
        Format::Wla => "WLA-DX",
        Format::Tass64 => "64tass",
        Format::Bass => "bass",
        Format::Uberasm => "UberASM level (SMW)",
        Format::Pvsneslib => "PVSnesLib",
        Format::Tonc => "libtonc",
        Format::Butano => "Butano",
        Format::Libnds => "libnds",
        Format::C => "C arrays",
        Format::Bin => "Binary",
        Format::Rom => "ROM",
        Format::Regs => "Register script",
        Format::Ips => "IPS patch of the game's tables",
    }
}

impl ExportDialog {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        let height = begin(ui, "Export", 1040.0);
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(290.0);
                ScrollArea::vertical()
                    .id_salt("settings")
                    .max_height(height)
                    .min_scrolled_height(height)
                    .show(ui, |ui| settings(&mut Form::new(ui, 0), editor));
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
    let tables = export
        .data_bytes
        .map(|[tables, list]| format!(", which takes {} of the game's ROM for data", counted(tables + list, "byte")))
        .unwrap_or_default();
    let summary = match &export.companion {
        Some(_) => format!("A C file, and beside it an assembly file{tables}."),
        None => format!("A file of {}{tables}.", size_text(export.bytes.len())),
    };
    let text = export.companion.is_none().then_some(text);
    Ok(Made { lines, text, summary, notes: export.notes, warnings: export.warnings, rehearsal: export.rehearsal })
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
            ui.strong("With the registers that the export sets");
            ui.weak("This is a drawing. Neither the routines nor your game were run, so follow the file's header.");
            if rehearsal.differences.is_empty() && warnings.is_empty() {
                ui.label("The picture is the design's.");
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

fn settings(form: &mut Form<'_>, editor: &mut Editor) {
    let mut format = editor.project().export_format();
    let compiled = editor.preview.compiled.clone();
    let old = format;
    let project = &mut editor.document.project;
    let formats: Vec<_> = project.export_formats().into_iter().map(|format| (format, describe(format))).collect();
    form.choice("Format", "What the file is for.", &mut format, &formats);
    if format != old {
        project.export.set_format(Some(format));
    }
    let settings = &mut project.export;
    let channels = compiled.iter().flat_map(|compiled| &compiled.channels);
    let channels: Vec<_> = [(None, "All".to_owned())]
        .into_iter()
        .chain(channels.map(|channel| (Some(channel.number), format!("{}  {}", channel.number, channel.name))))
        .collect();
    form.choice("Export", "One channel, or all.", &mut settings.channel, &channels);
    if project.loop_length > 1 || settings.frame.is_some() {
        form.row("Frames", "The whole loop, or one frame of it as a still effect.", |ui, _| {
            let mut whole = settings.frame.is_none();
            ui.checkbox(&mut whole, "whole loop");
            settings.frame = (!whole).then(|| settings.frame.unwrap_or(editor.selection.frame));
            for frame in settings.frame.iter_mut() {
                ui.add(DragValue::new(frame).range(0..=project.loop_length - 1));
            }
        });
    }
    match format.output() {
        Output::Rom | Output::Script | Output::Patch => {}
        Output::Binary => form.optional_hex(
            "Base",
            "Where the file will be, for indirect pointers.",
            &mut settings.base,
            [DEFAULT_BASE, 0xFF_FFFF],
            "$008000",
        ),
        Output::Assembly(_) | Output::Uberasm | Output::Arrays | Output::Pvsneslib | Output::Handheld(_) => {
            if let Some(compiled) = &compiled {
                source_settings(form, settings, format, compiled);
            }
        }
    }
}

/// `usual` is the name that an empty field stands for.
fn name_row(form: &mut Form<'_>, label: &str, help: &str, name: &mut String, usual: &str) {
    form.row(label, help, |ui, _| {
        ui.add(egui::TextEdit::singleline(name).hint_text(usual).desired_width(120.0)).accessible_name(label)
    });
}

fn source_settings(form: &mut Form<'_>, settings: &mut ExportSettings, format: Format, compiled: &Compiled) {
    name_row(form, "Label prefix", "What every label starts with.", &mut settings.prefix, "hdma");
    if format == Format::Ca65 {
        if !settings.tables_only {
            name_row(
                form,
                "Code segment",
                "The linker's segment for the routines.",
                &mut settings.code_segment,
                "CODE",
            );
        }
        name_row(form, "Data segment", "The linker's segment for the tables.", &mut settings.data_segment, "RODATA");
    }
    if format != Format::C {
        form.tick("Tables only", "Leave out the routines.", &mut settings.tables_only);
    }
    if settings.tables_only || format == Format::C {
        return;
    }
    if compiled.project.loop_length > 1 && settings.frame.is_none() {
        form.tick("Play once", "Hold the last frame, and tell the game.", &mut settings.once);
    }
    form.section("In the game");
    let console = compiled.project.console;
    form.row(
        "Channels",
        "The only ones that it may use, so that two exports can share a game. With none, any.",
        |ui, _| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.spacing_mut().button_padding.x = 5.0;
            for channel in console.channels().filter(|channel| console.hblank_channels().contains(channel)) {
                let is_chosen = settings.channels.contains(&channel);
                if ui
                    .selectable_label(is_chosen, channel.to_string())
                    .accessible_name(format!("Use channel {channel}"))
                    .clicked()
                {
                    settings.channels.retain(|&other| other != channel);
                    settings.channels.extend((!is_chosen).then_some(channel));
                    settings.channels.sort_unstable();
                }
            }
        },
    );
    form.tick(
        "Set up every frame",
        "For a game that stores the channels, HDMAEN or colour math from its own copies in every V-blank.",
        &mut settings.every_frame,
    );
    let mut address = |label: &str, help: &str, address: &mut Option<Hex<u32>>, without: &str| {
        form.optional_hex(label, help, address, [USUAL_RAM, console.last_address()], without);
    };
    if matches!(format.output(), Output::Assembly(_) | Output::Uberasm) {
        address(
            "RAM",
            "Free RAM for the routines. The file says how much.",
            &mut settings.ram,
            &format!("${USUAL_RAM:06X}"),
        );
    }
    if !console.has_flat_tables() && format != Format::Uberasm {
        address(
            "HDMAEN copy",
            "The game's, in which the routines change only their own bits.",
            &mut settings.hdmaen,
            "none",
        );
    }
    let mut project = compiled.project.clone();
    project.set_toolchain(format.toolchain(console).or(project.toolchain));
    let mut kinds = project.effects.into_iter().filter(|effect| effect.enabled).map(|effect| effect.kind);
    let has_centre = kinds.clone().any(|kind| matches!(kind, EffectKind::Window(window) if window.follow_centre));
    let has_camera = kinds.any(|mut kind| match &mut kind {
        EffectKind::Gradient(gradient) => gradient.camera.is_some(),
        other => other.follow_camera_mut().is_some_and(|follows| *follows),
    });
    let [camera, centre] =
        if format == Format::Uberasm { ["the layer's", "the player"] } else { ["its own variable"; 2] };
    let help = "A 16-bit variable of the game's. Without one, the game stores to a variable that the file names.";
    if has_camera {
        address("Camera X", help, &mut settings.camera_x, camera);
        address("Camera Y", help, &mut settings.camera_y, camera);
    }
    if has_centre {
        address("Centre X", help, &mut settings.centre_x, centre);
        address("Centre Y", help, &mut settings.centre_y, centre);
    }
}
