//! What a save state gave, and what to do with it.

use std::path::{Path, PathBuf};

use egui::{Image, ProgressBar, ScrollArea, Slider, TextureHandle, TextureOptions, Ui, vec2};

use super::Outcome::{self, Asks, Closed, Stays};
use super::import::show_report;
use super::{Request, answers, begin, buttons};
use crate::SceneFile;
use crate::files::Result;
use crate::game::{MAX_ADVANCE, Obstacle};
use crate::hardware::Picture;
use crate::import::Report;
use crate::import::state::StateOptions;
use crate::lint::Severity;
use crate::project::{Part, Project};
use crate::ui::editor::{Document, Editor, FileUse, Task, Watching, colour_image};
use crate::ui::widgets;

const WIDTH: f32 = 560.0;

#[derive(Clone, Copy)]
enum Choice {
    Open,
    ReplaceScene,
    Cancel,
}

/// What a state gives at one frame.
struct Found {
    project: Project,
    report: Report,
    picture: Picture,
}

impl Found {
    fn of(file: &SceneFile) -> Result<Self> {
        Ok(Self {
            project: file.project()?,
            report: file.report().cloned().unwrap_or_default(),
            picture: file.render(0)?,
        })
    }
}

/// The picture comes first, and the facts about the game after it.
enum Work {
    Advancing(Task<Result<(SceneFile, Found)>>),
    Watching(Watching<Found>),
}

pub struct StateDialog {
    path: PathBuf,
    /// As `found` was opened, or will have been once `work` is done.
    options: StateOptions,
    /// Where the slider is.
    advance: u32,
    /// SNES: what keeps the game from being run, if anything does.
    obstacle: Option<Option<Obstacle>>,
    found: Found,
    texture: TextureHandle,
    work: Option<Work>,
    failure: Option<String>,
    /// A choice that waits for the work to end.
    chosen: Option<Choice>,
}

impl StateDialog {
    pub fn new(context: &egui::Context, file: SceneFile, options: StateOptions) -> Result<Self> {
        let found = Found::of(&file)?;
        Ok(Self {
            path: file.path().to_owned(),
            advance: options.advance,
            options,
            obstacle: file.game().map(|game| game.as_ref().err().cloned()),
            texture: context.load_texture("state", colour_image(&found.picture), TextureOptions::NEAREST),
            found,
            work: file.game().is_some().then(|| watch(context, file)),
            failure: None,
            chosen: None,
        })
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        self.carry_on(ui.ctx());
        let height = begin(ui, &format!("The game's screen: {}", self.found.project.title), 720.0);
        let mut wants_rom = false;
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| wants_rom = self.show_frame(ui));
            ui.vertical(|ui| self.show_findings(ui, height));
        });
        if wants_rom {
            return Asks(Request::Pick(FileUse::StateRom));
        }
        let (open, project) = (editor.project(), &self.found.project);
        let has_user_work = (editor.document.is_dirty() || editor.document.path.is_some()) && open.has_own_work();
        let keep = (has_user_work && open.console == project.console)
            .then_some((Choice::ReplaceScene, "Keep my effects on it"));
        let choices = [(Choice::Open, "Open")].into_iter().chain(keep).chain([(Choice::Cancel, "Cancel")]);
        self.chosen = buttons(ui, choices).or(self.chosen);
        let is_ready = self.work.is_none() && self.advance == self.options.advance;
        match self.chosen {
            Some(Choice::Cancel) => Closed,
            Some(Choice::Open) if is_ready => Asks(Request::Show(Box::new(Document::untitled(project.clone())))),
            Some(Choice::ReplaceScene) if is_ready => {
                let losses = editor.document.project.replace_scene(project.clone());
                editor.document.name_step("Replace the scene");
                editor.select(Part::Scene);
                editor.tell(format!("The scene is now {}. {}", project.title, losses.join(" ")));
                Closed
            }
            _ => Stays,
        }
    }

    /// Takes what has been worked out, and starts what is wanted next. A drag of the slider shows as many of its frames
    /// as there is time for.
    fn carry_on(&mut self, context: &egui::Context) {
        let outcome = match &mut self.work {
            Some(Work::Advancing(task)) => task
                .finished()
                .map(|outcome| outcome.flatten().map(|(file, found)| (found, Some(watch(context, file))))),
            Some(Work::Watching(watching)) => watching.finished().map(|outcome| outcome.map(|found| (found, None))),
            None => None,
        };
        match outcome {
            Some(Ok((found, next))) => {
                self.texture.set(colour_image(&found.picture), TextureOptions::NEAREST);
                (self.found, self.work, self.failure) = (found, next, None);
            }
            Some(Err(error)) => (self.work, self.failure, self.chosen) = (None, Some(error.to_string()), None),
            None => {}
        }
        if self.advance != self.options.advance && !matches!(self.work, Some(Work::Advancing(_))) {
            self.options.advance = self.advance;
            let (path, options) = (self.path.clone(), self.options.clone());
            self.work = Some(Work::Advancing(Task::start_when_still(context, move |_| {
                let file = SceneFile::open_with(&path, &options)?;
                Found::of(&file).map(|found| (file, found))
            })));
        }
        if self.work.is_some() {
            context.request_repaint_after_secs(0.05);
        }
    }

    /// The picture, and the way to a later one. Says whether the user wants to choose the ROM.
    fn show_frame(&mut self, ui: &mut Ui) -> bool {
        let rows = self.texture.size()[1];
        let size = vec2(self.found.project.console.screen_size().0 as f32, rows as f32);
        ui.set_width(size.x);
        let rect = ui.add(Image::new((self.texture.id(), size)).alt_text("The game's screen")).rect;
        if let Some(origin) = &self.found.project.origin {
            widgets::mark_differing_rows(ui, rect, rect, rows, &origin.differing_rows);
        }
        match &self.obstacle {
            Some(None) => {
                ui.weak("Run the game on, in frames:").on_hover_text("No button is held meanwhile.");
                ui.spacing_mut().slider_width = size.x - 56.0;
                let slider = Slider::new(&mut self.advance, 0..=MAX_ADVANCE).logarithmic(true).smallest_positive(1.0);
                ui.name_inputs("Frames to run on", |ui| ui.add(slider));
                false
            }
            Some(Some(Obstacle::NoRom | Obstacle::UnreadableRom(_))) => ui
                .button("Choose the ROM…")
                .on_hover_text("With its ROM the game can be run. The ROM is only read.")
                .clicked(),
            Some(Some(_)) | None => false,
        }
    }

    /// The column is as tall as the picture's, so that the slider stays under the pointer while the report changes.
    fn show_findings(&self, ui: &mut Ui, most_height: f32) {
        let height = if self.obstacle == Some(None) { most_height.min(290.0) } else { most_height };
        ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height)
            .auto_shrink([false, self.obstacle != Some(None)])
            .show(ui, |ui| {
                self.failure.iter().for_each(|failure| widgets::message(ui, Severity::Error, failure));
                show_report(ui, &self.found.report);
                match &self.work {
                    Some(Work::Advancing(_)) => _ = ui.add(ProgressBar::new(0.0).text("Running the game on…")),
                    Some(Work::Watching(watching)) => {
                        _ = ui.add(ProgressBar::new(watching.share_done()).text("Watching the game…"))
                    }
                    None if self.found.project.facts().is_some() => {
                        _ = ui.weak("The Game tab has all that was learnt.")
                    }
                    None => {}
                }
            });
    }
}

fn watch(context: &egui::Context, mut file: SceneFile) -> Work {
    Work::Watching(Watching::start(context, move |goes_on| {
        file.watch_game(goes_on);
        Found::of(&file)
    }))
}

pub fn ask_for_rom(ui: &mut Ui) -> Outcome {
    begin(ui, "Where is the game's ROM?", WIDTH);
    ui.label(
        "A table of this state is in the cartridge, and no ROM of the same name is beside it. The ROM is only read.",
    );
    answers(ui, [(Asks(Request::Pick(FileUse::StateRom)), "Choose the ROM…"), (Closed, "Cancel")])
}

pub fn dropped_rom(ui: &mut Ui, path: &Path) -> Outcome {
    begin(ui, "A ROM has no screen to show", WIDTH);
    ui.label("To design on the game's own screen, open a save state of it:");
    ui.add_space(4.0);
    ui.label("1. Run the game in Snes9x, Mesen2 or mGBA, and go to the place that you want.");
    ui.label("2. Save a state there, from the emulator's File menu.");
    ui.label("3. Open that file here. With the ROM beside it, under the same name, the game's own tables come too.");
    ui.add_space(4.0);
    ui.weak("If you know where a table is in the ROM, it can also be read from there. The ROM is never changed.");
    let read = Asks(Request::Typed(FileUse::Import, path.to_owned()));
    answers(
        ui,
        [
            (Asks(Request::Pick(FileUse::Open)), "Open a save state…"),
            (read, "Read a table from it…"),
            (Closed, "Cancel"),
        ],
    )
}

pub fn script_saved(ui: &mut Ui) -> Outcome {
    begin(ui, "The script is saved", WIDTH);
    ui.label("1. With the game running in Mesen2, open the script in Debug > Script Window.");
    ui.label("2. In that window's settings, under Restrictions, allow access to I/O and OS functions. Run the script.");
    ui.label("3. Tick File > Live link here to see your effects in the game. Press F9 there to capture a frame.");
    answers(ui, [(Closed, "OK")])
}
