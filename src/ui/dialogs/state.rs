//! Previews an opened save state and asks how to use it. Also holds the short help dialogs about ROMs and Mesen2.

use std::path::{Path, PathBuf};

use egui::{Image, ProgressBar, ScrollArea, Slider, TextureHandle, TextureOptions, Ui, vec2};

use super::Outcome::{self, Asks, Closed, Stays};
use super::import::show_report;
use super::{Request, answers, begin, buttons};
use crate::SceneFile;
use crate::export::link::CAPTURE_KEY;
use crate::files::Result;
use crate::game::{MAX_ADVANCE, Obstacle};
use crate::hardware::Picture;
use crate::import::Report;
use crate::import::state::StateOptions;
use crate::lint::Severity;
use crate::project::{Part, Project};
use crate::ui::editor::{Document, Editor, FileUse, GameTask, Task, colour_image};
use crate::ui::widgets;

const WIDTH: f32 = 560.0;

#[derive(Clone, Copy)]
enum Choice {
    Open,
    ReplaceScene,
    Cancel,
}

/// The project, report and picture that a state yields at one frame.
struct LoadedState {
    project: Project,
    report: Report,
    picture: Picture,
}

impl LoadedState {
    fn of(file: &SceneFile) -> Result<Self> {
        Ok(Self {
            project: file.project()?,
            report: file.report().cloned().unwrap_or_default(),
            picture: file.render(0)?,
        })
    }
}

/// The background work. Advancing to the chosen frame gives the picture, and watching the game then gives its facts.
enum Work {
    Advancing(Task<Result<(SceneFile, LoadedState)>>),
    Watching(GameTask<LoadedState>),
}

pub struct StateDialog {
    path: PathBuf,
    /// The options that `loaded` was opened with, or will be once `work` is done.
    options: StateOptions,
    /// The slider's value: the number of frames to run the game for.
    advance: u32,
    /// `None` if this is not an SNES state, `Some(None)` if the game can be run, and otherwise the reason why it
    /// cannot.
    obstacle: Option<Option<Obstacle>>,
    loaded: LoadedState,
    texture: TextureHandle,
    work: Option<Work>,
    failure: Option<String>,
    /// The button that was clicked. It takes effect when `work` is done.
    chosen: Option<Choice>,
}

impl StateDialog {
    pub fn new(context: &egui::Context, file: SceneFile, options: StateOptions) -> Result<Self> {
        let loaded = LoadedState::of(&file)?;
        Ok(Self {
            path: file.path().to_owned(),
            advance: options.advance,
            options,
            obstacle: file.game().map(|game| game.as_ref().err().cloned()),
            texture: context.load_texture("state", colour_image(&loaded.picture), TextureOptions::NEAREST),
            loaded,
            work: file.game().is_some().then(|| watch(context, file)),
            failure: None,
            chosen: None,
        })
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        self.poll_work(ui.ctx());
        let height = begin(ui, &format!("The game's screen: {}", self.loaded.project.title), 720.0);
        let mut wants_rom = false;
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| wants_rom = self.show_frame(ui));
            ui.vertical(|ui| self.show_findings(ui, height));
        });
        if wants_rom {
            return Asks(Request::Pick(FileUse::StateRom));
        }
        let (open, project) = (editor.project(), &self.loaded.project);
        let has_user_work = (editor.document.is_dirty() || editor.document.path.is_some()) && open.has_own_work();
        let keep = (has_user_work && open.console == project.console)
            .then_some((Choice::ReplaceScene, "Open and keep my effects"));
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
                editor.notify(format!("The scene is now {}. {}", project.title, losses.join(" ")));
                Closed
            }
            _ => Stays,
        }
    }

    /// Collects finished work and starts the next. Only one advance runs at a time, so a drag of the slider shows as
    /// many frames as there is time for.
    fn poll_work(&mut self, context: &egui::Context) {
        let outcome = match &mut self.work {
            Some(Work::Advancing(task)) => task
                .finished()
                .map(|outcome| outcome.flatten().map(|(file, loaded)| (loaded, Some(watch(context, file))))),
            Some(Work::Watching(watching)) => watching.finished().map(|outcome| outcome.map(|loaded| (loaded, None))),
            None => None,
        };
        match outcome {
            Some(Ok((loaded, next))) => {
                self.texture.set(colour_image(&loaded.picture), TextureOptions::NEAREST);
                (self.loaded, self.work, self.failure) = (loaded, next, None);
            }
            Some(Err(error)) => (self.work, self.failure, self.chosen) = (None, Some(error.to_string()), None),
            None => {}
        }
        if self.advance != self.options.advance && !matches!(self.work, Some(Work::Advancing(_))) {
            self.options.advance = self.advance;
            let (path, options) = (self.path.clone(), self.options.clone());
            self.work = Some(Work::Advancing(Task::start_debounced(context, move |_| {
                let file = SceneFile::open_with(&path, &options)?;
                LoadedState::of(&file).map(|loaded| (file, loaded))
            })));
        }
        if self.work.is_some() {
            context.request_repaint_after_secs(0.05);
        }
    }

    /// Draws the picture, with the frame slider or the ROM button. Returns whether that button was clicked.
    fn show_frame(&mut self, ui: &mut Ui) -> bool {
        let rows = self.texture.size()[1];
        let size = vec2(self.loaded.project.console.screen_size().0 as f32, rows as f32);
        ui.set_width(size.x);
        let rect = ui.add(Image::new((self.texture.id(), size)).alt_text("The game's screen")).rect;
        if let Some(origin) = &self.loaded.project.origin {
            widgets::mark_differing_rows(ui, rect, rect, rows, &origin.differing_rows);
        }
        match &self.obstacle {
            Some(None) => {
                ui.weak("Frames to advance the game:").on_hover_text("The game runs with no buttons pressed.");
                ui.spacing_mut().slider_width = size.x - 56.0;
                let slider = Slider::new(&mut self.advance, 0..=MAX_ADVANCE).logarithmic(true).smallest_positive(1.0);
                ui.name_inputs("Frames to advance", |ui| ui.add(slider));
                false
            }
            Some(Some(Obstacle::NoRom | Obstacle::UnreadableRom(_))) => ui
                .button("Choose the ROM…")
                .on_hover_text("The ROM is needed to run the game. It is never changed.")
                .clicked(),
            Some(Some(_)) | None => false,
        }
    }

    /// The column is as tall as the picture's, so that the slider stays under the pointer while the report changes.
    fn show_findings(&self, ui: &mut Ui, max_height: f32) {
        let height = if self.obstacle == Some(None) { max_height.min(290.0) } else { max_height };
        ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height)
            .auto_shrink([false, self.obstacle != Some(None)])
            .show(ui, |ui| {
                self.failure.iter().for_each(|failure| widgets::message(ui, Severity::Error, failure));
                show_report(ui, &self.loaded.report);
                match &self.work {
                    Some(Work::Advancing(_)) => _ = ui.add(ProgressBar::new(0.0).text("Advancing the game…")),
                    Some(Work::Watching(watching)) => {
                        _ = ui.add(ProgressBar::new(watching.progress()).text("Watching the game…"))
                    }
                    None if self.loaded.project.facts().is_some() => {
                        _ = ui.weak("The Game tab lists everything learnt about the game.")
                    }
                    None => {}
                }
            });
    }
}

fn watch(context: &egui::Context, mut file: SceneFile) -> Work {
    Work::Watching(GameTask::start(context, move |progress| {
        file.watch_game(progress);
        LoadedState::of(&file)
    }))
}

pub fn ask_for_rom(ui: &mut Ui) -> Outcome {
    begin(ui, "Where is the game's ROM?", WIDTH);
    ui.label(
        "This save state uses a table in the cartridge, but no ROM of the same name is beside it. The ROM is never \
         changed.",
    );
    answers(ui, [(Asks(Request::Pick(FileUse::StateRom)), "Choose the ROM…"), (Closed, "Cancel")])
}

pub fn dropped_rom(ui: &mut Ui, path: &Path) -> Outcome {
    begin(ui, "A ROM has no screen to show", WIDTH);
    ui.label("To design on the game's own screen, open a save state of it:");
    ui.add_space(4.0);
    ui.label("1. Run the game in Snes9x, Mesen2 or mGBA, and go to the place that you want.");
    ui.label("2. Save a state there, from the emulator's File menu.");
    ui.label("3. Open that file here. With the ROM beside it, under the same name, the game's tables are read too.");
    ui.add_space(4.0);
    ui.weak("If you know where a table is in the ROM, you can import it directly. The ROM is never changed.");
    let read = Asks(Request::Typed(FileUse::Import, path.to_owned()));
    answers(
        ui,
        [(Asks(Request::Pick(FileUse::Open)), "Open a save state…"), (read, "Import a table…"), (Closed, "Cancel")],
    )
}

pub fn script_saved(ui: &mut Ui) -> Outcome {
    begin(ui, "The script is saved", WIDTH);
    ui.label("1. With the game running in Mesen2 or MesenCE, open the script in Debug > Script Window.");
    ui.label("2. In that window's settings, under Restrictions, allow access to I/O and OS functions. Run the script.");
    ui.label("3. In HDMA Lab, tick File > Live link to see your effects in the game.");
    ui.label(format!("To send a frame of the game to HDMA Lab, press the {CAPTURE_KEY} key in Mesen."));
    answers(ui, [(Closed, "OK")])
}
