//! Choosing tables from a file or a paste, with a live picture of what they do.

use egui::{ScrollArea, TextureHandle, TextureOptions, Ui};

use super::{Outcome, begin, buttons, close_button};
use crate::compile::{Compiled, Resources};
use crate::files::hex::Hex;
use crate::files::text::counted;
use crate::files::{Error, Need};
use crate::hardware::snes::Mapping;
use crate::hardware::{Console, Detail, Target};
use crate::import::{Candidate, Dialect, Imported, Material, Request, parse_define};
use crate::lint::{Problems, Severity};
use crate::project::Project;
use crate::ui::editor::{Document, Editor};
use crate::ui::widgets::{self, Form};

pub struct ImportDialog {
    name: String,
    material: Material,
    request: Request,
    /// The request that `found` and `result` are for.
    answered: Option<Request>,
    found: Option<(Dialect, Vec<Candidate>)>,
    result: Result<Sample, Error>,
    resources: Resources,
}

/// The tables, at work in a scene of their own.
struct Sample {
    imported: Imported,
    project: Project,
    picture: TextureHandle,
    problems: Problems,
}

#[derive(Clone, Copy)]
enum Choice {
    Open,
    Add,
    Cancel,
}

impl ImportDialog {
    pub fn new(name: &str, material: Material, console: Console) -> Self {
        let mut request = Request { console, ..Request::default() };
        let found = material.survey(&request).ok().flatten();
        if let Some((_, candidates)) =
            found.as_ref().filter(|(_, candidates)| candidates.iter().all(|candidate| candidate.channel.is_none()))
        {
            request.label = candidates.first().map(|first| first.label.clone());
        }
        let result = Err(Error::new(""));
        Self {
            name: name.to_owned(),
            material,
            request,
            answered: None,
            found,
            result,
            resources: Resources::default(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        let height = begin(ui, &format!("Import from {}", self.name), 760.0).min(440.0);
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(370.0);
                ScrollArea::vertical()
                    .max_height(height)
                    .min_scrolled_height(height)
                    .auto_shrink(false)
                    .show(ui, |ui| self.settings(&mut Form::new(ui, 0)));
            });
            self.refresh(ui.ctx());
            ui.vertical(|ui| {
                ScrollArea::vertical()
                    .id_salt("sample")
                    .max_height(height)
                    .min_scrolled_height(height)
                    .show(ui, |ui| self.sample(ui))
            });
        });
        let Ok(sample) = &self.result else { return close_button(ui, "Cancel") };
        let choice = buttons(
            ui,
            [
                (Choice::Open, "Open in a scene of its own"),
                (Choice::Add, "Add to this project"),
                (Choice::Cancel, "Cancel"),
            ],
        );
        let outcome = match choice {
            None => return Outcome::Stays,
            Some(Choice::Cancel) => return Outcome::Closed,
            Some(Choice::Open) => {
                Outcome::Asks(super::Request::Show(Box::new(Document::unsaved(sample.project.clone(), None))))
            }
            Some(Choice::Add) => {
                let mut project = editor.project().clone();
                match sample.imported.add_to(&mut project) {
                    Ok(part) => {
                        editor.document.project = project;
                        editor.select(part);
                        Outcome::Closed
                    }
                    Err(error) => Outcome::Asks(super::Request::ShowError(error)),
                }
            }
        };
        editor.enter_table();
        outcome
    }

    fn settings(&mut self, form: &mut Form<'_>) {
        match self.material {
            Material::Source { .. } => self.source_settings(form),
            Material::Binary(_) => self.location(form),
            Material::Values(_) => {
                form.note("One row a line and one column a register. They become the shortest table.")
            }
        }
        let request = &mut self.request;
        let chosen = self
            .found
            .iter()
            .flat_map(|(_, candidates)| candidates)
            .find(|candidate| Some(&candidate.label) == request.label.as_ref());
        if request.label.is_none() && self.found.is_some() {
            return;
        }
        form.section("Where it goes");
        let known = request.target.or(chosen.and_then(|candidate| candidate.target));
        let picked = form.row("Writes", "Try one: the picture shows what the table then does.", |ui, _| {
            widgets::target_picker(ui, request.console, known)
        });
        let Some(mut target) = picked.or(known) else { return };
        widgets::raw_target(form, request.console, 3, &mut target, widgets::Transfer::Import);
        if Some(target) != known && target.unit_bytes() <= Target::MAX_UNIT_BYTES {
            request.target = Some(target);
        }
    }

    fn source_settings(&mut self, form: &mut Form<'_>) {
        let request = &mut self.request;
        let detected = self
            .found
            .as_ref()
            .filter(|_| request.dialect.is_none())
            .map_or("Detect".to_owned(), |(dialect, _)| format!("{} (detected)", dialect.name()));
        let dialects: Vec<_> = [(None, detected)]
            .into_iter()
            .chain(Dialect::ALL.map(|dialect| (Some(dialect), dialect.name().to_owned())))
            .collect();
        form.choice("Dialect", "The language of the source.", &mut request.dialect, &dialects);
        let text = request.defines.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ");
        let parse = |text: &str| text.split_whitespace().map(parse_define).collect::<Result<Vec<_>, _>>().ok();
        let help = "Symbols that the source uses and does not define: NAME=VALUE, with spaces between.";
        if let Some(defines) =
            form.row("Define", help, |ui, _| widgets::parsed_text(ui, "Define", text, (212.0, 1), parse))
        {
            request.defines = defines;
        }
        form.section("Tables found");
        let candidates = self.found.as_ref().map_or(&[][..], |(_, candidates)| candidates);
        let before = request.label.clone();
        let set_up = candidates.iter().filter(|candidate| candidate.channel.is_some()).count();
        if set_up > 0 {
            form.ui.radio_value(
                &mut request.label,
                None,
                format!("The whole effect, as its code sets it up: {}", counted(set_up, "channel")),
            );
        }
        ScrollArea::vertical().id_salt("found").max_height(150.0).show_rows(
            form.ui,
            18.0,
            candidates.len(),
            |ui, range| {
                for candidate in candidates[range].iter() {
                    ui.radio_value(&mut request.label, Some(candidate.label.clone()), candidate.describe());
                }
            },
        );
        // What the file's own code says beats what was picked for another table.
        if request.label != before
            && candidates.iter().any(|candidate| {
                candidate.target.is_some() && request.label.as_ref().is_none_or(|label| *label == candidate.label)
            })
        {
            request.target = None;
        }
    }

    fn location(&mut self, form: &mut Form<'_>) {
        let console = self.request.console;
        let location = &mut self.request.location;
        let mut by_address = location.address.is_some();
        form.choice(
            "Find it by",
            "An address is as the game's code has it.",
            &mut by_address,
            &[(false, "Offset in the file"), (true, "Address in the ROM")],
        );
        let mut number = if by_address {
            location.address.unwrap_or(console.rom_start())
        } else {
            location.offset.unwrap_or_default()
        };
        form.row(if by_address { "Address" } else { "Offset" }, "In hexadecimal.", |ui, _| {
            widgets::hex_number(ui, &mut number, console.last_address())
        });
        location.address = by_address.then_some(number);
        location.offset = (!by_address).then_some(number);
        if console == Console::Snes {
            let mappings =
                [(None, "As the header says"), (Some(Mapping::LoRom), "LoROM"), (Some(Mapping::HiRom), "HiROM")];
            form.choice("Mapping", "A copier header is allowed for.", &mut location.mapping, &mappings);
            let mut bank = location.indirect_bank.map(|bank| Hex(bank.into()));
            form.optional_hex("Data bank", "For an indirect table.", &mut bank, [0x7E, 0xFF], "the table's own");
            location.indirect_bank = bank.map(|bank| bank.0 as u8);
        }
    }

    fn refresh(&mut self, context: &egui::Context) {
        let Some(before) =
            Some(self.answered.replace(self.request.clone())).filter(|before| before.as_ref() != Some(&self.request))
        else {
            return;
        };
        if before
            .is_some_and(|before| (before.dialect, &before.defines) != (self.request.dialect, &self.request.defines))
        {
            self.found = self.material.survey(&self.request).ok().flatten();
        }
        self.result = self.try_import(context);
        context.request_repaint();
    }

    fn try_import(&mut self, context: &egui::Context) -> Result<Sample, Error> {
        let imported = self
            .material
            .import(&crate::files::stem(self.name.as_ref()), &self.request)
            .map_err(|error| error.in_file(self.name.as_ref()))?;
        let project = imported.to_project(self.request.console)?;
        let frame = Compiled::new(&project, &mut self.resources)
            .and_then(|compiled| compiled.simulate(0, Detail::Everything))
            .map_err(|fault| fault.message)?
            .frame;
        let mut problems = Problems::default();
        problems.check_frame(&frame.trace);
        Ok(Sample {
            imported,
            project,
            problems,
            picture: context.load_texture(
                "import",
                crate::ui::editor::colour_image(&frame.picture),
                TextureOptions::NEAREST,
            ),
        })
    }

    fn sample(&self, ui: &mut Ui) {
        let sample = match &self.result {
            Ok(sample) => sample,
            Err(error) => return explain(ui, error),
        };
        let size = sample.picture.size_vec2();
        ui.add(
            egui::Image::new((sample.picture.id(), egui::vec2(size.x.min(256.0), size.y)))
                .alt_text("Preview of the import"),
        );
        for hand_table in &sample.project.tables {
            let lines = hand_table.table.spans(0).last().map_or(0, |span| span.end);
            ui.label(format!(
                "{}: {} on {}",
                hand_table.name,
                counted(lines, "line"),
                self.request.console.channel_name(hand_table.channel)
            ));
        }
        for problem in sample.problems.0.iter() {
            widgets::message(ui, problem.severity, &problem.message);
        }
    }
}

/// Says which of the dialog's fields supplies what is missing.
fn explain(ui: &mut Ui, error: &Error) {
    let advised = |advice: &str| error.clone().with_advice(advice).to_string();
    let (severity, text) = match error.need() {
        None => (Severity::Error, error.to_string()),
        Some(Need::Port | Need::Destination) => {
            (Severity::Info, "Choose the register that the table writes".to_owned())
        }
        Some(Need::Label(_)) => (Severity::Info, "Choose one of the tables".to_owned()),
        Some(Need::Symbol(symbol)) => (Severity::Error, advised(&format!("under Define, type {symbol}=VALUE"))),
        Some(Need::Mapping) => (Severity::Error, advised("choose a mapping")),
    };
    widgets::message(ui, severity, &text);
}
