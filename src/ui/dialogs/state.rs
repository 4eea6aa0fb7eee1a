//! What a save state gave, and what to do with it.

use std::path::Path;

use egui::{Image, ScrollArea, TextureHandle, TextureOptions, Ui, vec2};

use super::Outcome::{self, Asks, Closed, Stays};
use super::import::show_report;
use super::{Request, answers, begin, buttons};
use crate::hardware::Picture;
use crate::import::Report;
use crate::project::{Part, Project};
use crate::ui::editor::{Document, Editor, FileUse, colour_image};
use crate::ui::widgets;

const WIDTH: f32 = 560.0;

enum Choice {
    Open,
    ReplaceScene,
    Cancel,
}

pub struct StateDialog {
    project: Project,
    report: Report,
    picture: TextureHandle,
}

impl StateDialog {
    pub fn new(context: &egui::Context, project: Project, report: Report, picture: &Picture) -> Self {
        Self { project, report, picture: context.load_texture("state", colour_image(picture), TextureOptions::NEAREST) }
    }

    pub fn show(&self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        let height = begin(ui, &format!("The game's screen: {}", self.project.title), 720.0);
        ui.horizontal_top(|ui| {
            self.show_picture(ui);
            ui.vertical(|ui| ScrollArea::vertical().max_height(height).show(ui, |ui| show_report(ui, &self.report)));
        });
        let open = editor.project();
        let is_the_user_s = editor.document.is_dirty() || editor.document.path.is_some();
        let keep = is_the_user_s && open.has_own_work() && open.console == self.project.console;
        let keep = keep.then_some((Choice::ReplaceScene, "Keep my effects on it"));
        match buttons(ui, [(Choice::Open, "Open")].into_iter().chain(keep).chain([(Choice::Cancel, "Cancel")])) {
            None => Stays,
            Some(Choice::Open) => Asks(Request::Show(Box::new(Document::untitled(self.project.clone())))),
            Some(Choice::ReplaceScene) => {
                let losses = editor.document.project.replace_scene(self.project.clone());
                editor.document.name_step("Replace the scene");
                editor.select(Part::Scene);
                editor.tell(format!("The scene is now {}. {}", self.project.title, losses.join(" ")));
                Closed
            }
            Some(Choice::Cancel) => Closed,
        }
    }

    fn show_picture(&self, ui: &mut Ui) {
        let rows = self.picture.size()[1];
        let size = vec2(self.project.console.screen_size().0 as f32, rows as f32);
        let rect = ui.add(Image::new((self.picture.id(), size)).alt_text("The game's screen")).rect;
        if let Some(origin) = &self.project.origin {
            widgets::mark_differing_rows(ui, rect, rect, rows, &origin.differing_rows);
        }
    }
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
