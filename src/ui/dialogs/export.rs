//! Choosing a format, and seeing the file before it is written. The settings are the project's own.

use egui::{DragValue, Label, RichText, ScrollArea, TextStyle, Ui};

use super::{Purpose, begin, buttons};
use crate::export::export;
use crate::files::{hex, size_text};
use crate::hardware::snes::DEFAULT_BASE;
use crate::lint::Severity;
use crate::project::settings::{ExportSettings, Format, USUAL_CAMERA, USUAL_RAM};
use crate::project::{Program, Project};
use crate::ui::Session;
use crate::ui::widgets::{self, Form};

/// Of a binary, only so much is shown.
const PREVIEW_BYTES: usize = 0x4000;

#[derive(Default)]
pub struct Export {
    /// The project that `made` is of.
    source: Option<Project>,
    made: Option<Result<Made, String>>,
}

struct Made {
    lines: Vec<String>,
    /// What the clipboard gets.
    text: String,
    summary: String,
    notes: Vec<String>,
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
    }
}

impl Export {
    /// Says whether the dialog stays open.
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) -> bool {
        let height = begin(ui, "Export", 1040.0);
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(290.0);
                ScrollArea::vertical()
                    .id_salt("settings")
                    .max_height(height)
                    .min_scrolled_height(height)
                    .show(ui, |ui| settings(&mut Form::new(ui, 0), session));
            });
            self.refresh(session);
            ui.vertical(|ui| {
                ui.set_height(height);
                match &self.made {
                    Some(Ok(made)) => preview(ui, made),
                    Some(Err(message)) => widgets::message(ui, Severity::Error, message),
                    None => {}
                }
            });
        });
        let Some(Ok(made)) = &self.made else { return buttons(ui, &[((), "Close")]).is_none() };
        let choice = buttons(
            ui,
            &[(Choice::Save, "Save to a file…"), (Choice::Copy, "Copy to the clipboard"), (Choice::Close, "Close")],
        );
        match choice {
            Some(Choice::Save) => session.pick(Purpose::Export),
            Some(Choice::Copy) => {
                ui.ctx().copy_text(made.text.clone());
                session.tell("Copied the export");
            }
            Some(Choice::Close) | None => {}
        }
        choice.is_none()
    }

    fn refresh(&mut self, session: &mut Session) {
        let (format, project) = (session.export_format(), &session.document.project);
        if self.source.as_ref() == Some(project) {
            return;
        }
        let made = export(project, format, &project.export, &mut session.live.resources).map(|export| {
            let listing = |bytes: &[u8]| bytes.chunks(16).map(|row| hex::spaced(row) + "\n").collect::<String>();
            let text = if format.is_text() {
                String::from_utf8_lossy(&export.bytes).into_owned()
            } else {
                listing(&export.bytes)
            };
            let lines = text
                .lines()
                .take(if format.is_text() { usize::MAX } else { PREVIEW_BYTES / 16 })
                .map(str::to_owned)
                .collect();
            let tables =
                export.data_bytes.map(|bytes| format!(", with {} of tables", size_text(bytes))).unwrap_or_default();
            let has_list = !tables.is_empty() && project.loop_length > 1 && project.export.frame.is_none();
            let list = if has_list { ", not counting the list of frames" } else { "" };
            Made {
                lines,
                text,
                summary: format!("A file of {}{tables}{list}.", size_text(export.bytes.len())),
                notes: export.notes,
            }
        });
        (self.made, self.source) =
            (Some(made.map_err(|fault| project.explain(&fault, "").to_string())), Some(project.clone()));
    }
}

fn preview(ui: &mut Ui, made: &Made) {
    ui.label(&made.summary);
    made.notes.iter().for_each(|note| widgets::message(ui, Severity::Info, note));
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

fn settings(form: &mut Form<'_>, session: &mut Session) {
    let (mut format, program) = (session.export_format(), session.live.program.clone());
    let (old, project) = (format, &mut session.document.project);
    form.row("Format", "", |ui, _| {
        ui.vertical(|ui| {
            Format::all_for(project.console)
                .iter()
                .for_each(|&choice| _ = ui.radio_value(&mut format, choice, describe(choice)))
        })
    });
    if format != old {
        project.export.set_format(Some(format));
    }
    let (settings, slots) = (&mut project.export, program.iter().flat_map(|program| &program.slots));
    let channels: Vec<_> = [(None, "All".to_owned())]
        .into_iter()
        .chain(slots.map(|slot| (Some(slot.channel), format!("{}  {}", slot.channel, slot.name))))
        .collect();
    form.choice("Channels", "One channel, or all.", &mut settings.channel, &channels);
    if project.loop_length > 1 || settings.frame.is_some() {
        form.row("Frames", "The whole loop, or one frame of it as a still effect.", |ui, _| {
            let mut whole = settings.frame.is_none();
            ui.checkbox(&mut whole, "whole loop");
            settings.frame = (!whole).then(|| settings.frame.unwrap_or(session.view.frame));
            settings
                .frame
                .iter_mut()
                .for_each(|frame| _ = ui.add(DragValue::new(frame).range(0..=project.loop_length - 1)));
        });
    }
    match format {
        Format::Rom | Format::Regs => {}
        Format::Bin => form.optional_hex(
            "Base",
            "Where the file will be, for indirect pointers.",
            &mut settings.base,
            [DEFAULT_BASE, 0xFF_FFFF],
            "$008000",
        ),
        _ => program.into_iter().for_each(|program| source_settings(form, settings, format, &program)),
    }
}

fn source_settings(form: &mut Form<'_>, settings: &mut ExportSettings, format: Format, program: &Program) {
    form.row("Label prefix", "What every label starts with.", |ui, _| {
        ui.add(egui::TextEdit::singleline(&mut settings.prefix).hint_text("hdma").desired_width(120.0))
            .accessible_name("Label prefix")
    });
    if format != Format::C {
        form.tick("Tables only", "Leave out the routines.", &mut settings.tables_only);
    }
    let follows = program.slots.iter().any(|slot| !slot.camera.is_empty());
    if settings.tables_only || !format.is_assembly() {
        return;
    }
    if follows || program.project.loop_length > 1 {
        form.optional_hex(
            "RAM",
            "Free RAM for the frame counter and the buffers. The file says how much.",
            &mut settings.ram,
            [USUAL_RAM, 0xFF_FFFF],
            &format!("${USUAL_RAM:06X}"),
        );
    }
    if follows {
        for ((label, address), usual) in
            [("Camera X", &mut settings.camera_x), ("Camera Y", &mut settings.camera_y)].into_iter().zip(USUAL_CAMERA)
        {
            let without =
                if format == Format::Uberasm { "the layer's own".to_owned() } else { format!("${usual:06X}") };
            form.optional_hex(label, "The game's 16-bit scroll variable.", address, [usual, 0xFF_FFFF], &without);
        }
    }
}
