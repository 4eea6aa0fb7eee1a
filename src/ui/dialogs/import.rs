//! The import dialog: chooses tables from a file or pasted text, with a live preview of their effect.

use egui::{ScrollArea, TextureHandle, TextureOptions, Ui};
use strum::IntoEnumIterator;

use std::path::PathBuf;

use super::{Outcome, begin, buttons, close_button};
use crate::compile::{Compiled, Playback, Resources};
use crate::files::hex::Hex;
use crate::files::{Error, Need};
use crate::hardware::snes::Mapping;
use crate::hardware::{Console, Detail, Probe, Target};
use crate::import::{Dialect, Imported, Material, Remark, Report, Request, Route, Survey, parse_define};
use crate::lint::{Code, Problem, Problems, Severity};
use crate::project::Project;
use crate::ui::editor::{Document, Editor};
use crate::ui::widgets::{self, Form};

pub struct ImportDialog {
    name: String,
    material: Material,
    request: Request,
    /// The request that `survey` and `result` were computed for.
    last_request: Option<Request>,
    survey: Option<Survey>,
    result: Result<Sample, Error>,
    resources: Resources,
}

/// The imported tables, running in a preview scene.
struct Sample {
    imported: Imported,
    project: Project,
    picture: TextureHandle,
    report: Report,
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
        if let Material::Picture(_) = material {
            request.routes.push(Route { target: Some(Target::of(console, Probe::Colour(0))), ..Route::default() });
        }
        let survey = material.survey(&request).ok().flatten();
        // If the source sets up none of its tables, the first is preselected. The exception is a source that the
        // importer refuses, such as one whose code builds its table: its data must not be offered as that table.
        if let Some(Survey { tables, .. }) = &survey
            && let Some(first) = tables.first()
            && tables.iter().all(|table| table.channel.is_none())
            && !material.import(name, &request).is_err_and(|error| error.need().is_none())
        {
            request.labels.push(first.label.clone());
        }
        let result = Err(Error::new(""));
        Self {
            name: name.to_owned(),
            material,
            request,
            last_request: None,
            survey,
            result,
            resources: Resources::default(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        let height = begin(ui, &format!("Import from {}", self.name), 820.0).min(500.0);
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
            [(Choice::Open, "Open as a new project"), (Choice::Add, "Add to this project"), (Choice::Cancel, "Cancel")],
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
                    Ok((part, _)) => {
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
            Material::Source(_) => self.source_settings(form),
            Material::Binary(_) => self.location(form),
            Material::Values(_) => {
                form.note("Each row is a line, and each column a register or a colour. They become the shortest table.")
            }
            Material::Picture(_) => form.note("Each row of the picture gives the colour of one line."),
        }
        let Some(found) = &self.survey else { return self.route_settings(form, 0, "Destination") };
        let is_table = |label: &String| !found.effects.contains(label);
        for (index, label) in
            self.request.labels.clone().into_iter().filter(is_table).collect::<Vec<_>>().iter().enumerate()
        {
            form.ui.push_id(index, |ui| {
                self.route_settings(&mut Form::new(ui, 0), index, &format!("Destination of {label}"))
            });
        }
    }

    /// Draws a table's destination: the one in effect, whether it came from the user, the file or a guess.
    fn route_settings(&mut self, form: &mut Form<'_>, index: usize, title: &str) {
        let request = &mut self.request;
        request.routes.resize(request.labels.len().max(1), Route::default());
        let tables = self.survey.iter().flat_map(|found| &found.tables);
        let by_file =
            tables.filter(|table| Some(&table.label) == request.labels.get(index)).find_map(|table| table.target);
        let used = self.result.as_ref().ok().filter(|_| self.last_request.as_ref() == Some(request));
        let used = used.and_then(|sample| sample.imported.tables.get(index)).map(|found| found.table.target);
        let known = used.or(request.routes[index].target).or(by_file);
        form.section(title);
        let picked =
            form.row("Writes", "The register that the table writes. The picture shows the result.", |ui, _| {
                widgets::target_picker(ui, request.console, known)
            });
        let Some(mut target) = picked.or(known) else { return };
        let found = self.result.as_ref().ok().and_then(|sample| sample.imported.tables.get(index));
        if target == Target::of(Console::Snes, Probe::Colour(0)) && found.is_some_and(|found| found.is_colour_list) {
            let mut entry = request.palette_entry.map(|entry| Hex(entry.into()));
            form.optional_hex(
                "Palette entry",
                "The palette entry that a list of colours goes to.",
                &mut entry,
                0xFF,
                "the backdrop",
            );
            request.palette_entry = entry.map(|entry| entry.0 as u8);
        }
        widgets::raw_target(form, request.console, 3, &mut target, widgets::Transfer::Import);
        if Some(target) != known && target.unit_bytes() <= Target::MAX_UNIT_BYTES {
            let dmap = if let Target::Port { dmap, .. } = target { Some(dmap.0) } else { None };
            request.routes[index] = Route { dmap: dmap.filter(|_| picked.is_none()), bbad: None, target: Some(target) };
        }
    }

    fn source_settings(&mut self, form: &mut Form<'_>) {
        let request = &mut self.request;
        let detected = self
            .survey
            .as_ref()
            .filter(|_| request.dialect.is_none())
            .map_or("Detect".to_owned(), |found| format!("{} (detected)", found.dialect.name()));
        let dialects: Vec<_> = [(None, detected)]
            .into_iter()
            .chain(Dialect::iter().map(|dialect| (Some(dialect), dialect.name().to_owned())))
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
        let text = std::env::join_paths(&request.folders).unwrap_or_default().display().to_string();
        let parse = |text: &str| {
            let folders: Vec<PathBuf> =
                std::env::split_paths(text).filter(|folder| *folder != PathBuf::new()).collect();
            folders.iter().all(|folder| folder.is_dir()).then_some(folders)
        };
        let help = "A folder to look for included files in, besides the source's own.";
        if let Some(folders) =
            form.row("Includes", help, |ui, _| widgets::parsed_text(ui, "Includes", text, (212.0, 1), parse))
        {
            request.folders = folders;
        }
        if let Some(found) = &self.survey {
            form.section("Tables found");
            choose_tables(form.ui, found, request);
        }
    }

    fn location(&mut self, form: &mut Form<'_>) {
        let console = self.request.console;
        let location = &mut self.request.location;
        let mut by_address = location.address.is_some();
        form.choice(
            "Locate by",
            "An offset counts from the file's start. An address is the one that the game's code uses.",
            &mut by_address,
            &[(false, "Offset in the file"), (true, "Address in the ROM")],
        );
        let mut number = if by_address {
            location.address.unwrap_or(console.rom_start())
        } else {
            location.offset.unwrap_or_default()
        };
        let name = if by_address { "Address" } else { "Offset" };
        form.row(name, "In hexadecimal.", |ui, _| widgets::hex_number(ui, name, &mut number, console.last_address()));
        location.address = by_address.then_some(number);
        // Offset 0 is passed as no offset, since only then is the whole file checked for a list with no line counts.
        location.offset = (!by_address && number != 0).then_some(number);
        if console == Console::Snes {
            let mappings =
                [(None, "As the header says"), (Some(Mapping::LoRom), "LoROM"), (Some(Mapping::HiRom), "HiROM")];
            form.choice(
                "Mapping",
                "The ROM's memory map. Any copier header is skipped.",
                &mut location.mapping,
                &mappings,
            );
            let mut bank = location.indirect_bank.map(|bank| Hex(bank.into()));
            form.optional_hex("Data bank", "The bank of an indirect table's data.", &mut bank, 0xFF, "the table's own");
            location.indirect_bank = bank.map(|bank| bank.0 as u8);
        }
    }

    fn refresh(&mut self, context: &egui::Context) {
        if self.last_request.replace(self.request.clone()).as_ref() == Some(&self.request) {
            return;
        }
        self.survey = self.material.survey(&self.request).ok().flatten();
        self.result = self.try_import(context);
        context.request_repaint();
    }

    fn try_import(&mut self, context: &egui::Context) -> Result<Sample, Error> {
        let name = crate::files::stem(self.name.as_ref());
        let imported = self.material.import(&name, &self.request).map_err(|error| error.in_file(self.name.as_ref()))?;
        let (project, report) = imported.to_project(&name, self.request.console, &mut self.resources)?;
        let run = |compiled: Compiled| {
            let problems = Problems::of_loop(Playback::Project(&compiled), || false)?.unwrap_or_default();
            Ok((compiled.simulate(0, Detail::Picture)?.frame, problems))
        };
        let (frame, problems) =
            Compiled::new(&project, &mut self.resources).and_then(run).map_err(|fault| fault.message)?;
        Ok(Sample {
            imported,
            project,
            report,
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
        show_report(ui, &sample.report);
        let is_reported = |problem: &&Problem| matches!(problem.code, Code::DataFromGame | Code::TableRunsPastLabel);
        for problem in sample.problems.0.iter().filter(|problem| !is_reported(problem)) {
            widgets::message(ui, problem.severity, &problem.message);
        }
    }
}

/// Lets the user choose either one whole effect, as the source's code sets it up, or any number of single tables.
fn choose_tables(ui: &mut Ui, found: &Survey, request: &mut Request) {
    let whole = (found.effects.is_empty() && found.tables.iter().any(|table| table.channel.is_some()))
        .then(|| (Vec::new(), "The whole effect, as its code sets it up".to_owned()));
    let routines = found.effects.iter().map(|name| (vec![name.clone()], format!("Everything that {name} sets up")));
    let effects: Vec<_> = whole.into_iter().chain(routines).collect();
    let rows = effects.len() + found.tables.len();
    ScrollArea::vertical().id_salt("found").max_height(150.0).show_rows(ui, 18.0, rows, |ui, range| {
        for row in range {
            if let Some((labels, text)) = effects.get(row) {
                let is_chosen = request.labels == *labels || (row == 0 && request.labels.is_empty());
                if ui.radio(is_chosen, text).clicked() {
                    request.labels.clone_from(labels);
                    request.routes.clear();
                }
                continue;
            }
            let table = &found.tables[row - effects.len()];
            let position = request.labels.iter().position(|label| *label == table.label);
            if ui.checkbox(&mut position.is_some(), table.describe()).changed() {
                request.routes.resize(request.labels.len(), Route::default());
                if let Some(position) = position {
                    request.labels.remove(position);
                    request.routes.remove(position);
                } else {
                    request.labels.retain(|label| !found.effects.contains(label));
                    request.labels.push(table.label.clone());
                }
            }
        }
    });
}

pub fn show_report(ui: &mut Ui, report: &Report) {
    for (remark, text) in report.lines() {
        match remark {
            Remark::Imported => drop(ui.label(text)),
            Remark::Guessed => drop(ui.weak(text)),
            Remark::Warning => widgets::message(ui, Severity::Warning, text),
        }
    }
}

/// Shows an import error, with advice on which of the dialog's fields supplies the missing information.
fn explain(ui: &mut Ui, error: &Error) {
    let advised = |advice: &str| error.clone().with_advice(advice).to_string();
    let (severity, text) = match error.need() {
        None | Some(Need::Rom) => (Severity::Error, error.to_string()),
        Some(Need::Port | Need::Destination) => (Severity::Info, advised("choose the register under Writes")),
        Some(Need::ColourTarget) => (Severity::Info, advised("choose a colour, or COLDATA on the SNES, under Writes")),
        Some(Need::Folder(_)) => (Severity::Error, advised("type its folder under Includes")),
        Some(Need::Label(_)) => (Severity::Info, "Choose one of the tables".to_owned()),
        Some(Need::Symbol(symbol)) => (Severity::Error, advised(&format!("under Define, type {symbol}=VALUE"))),
        Some(Need::Mapping) => (Severity::Error, advised("choose a mapping")),
    };
    widgets::message(ui, severity, &text);
}
