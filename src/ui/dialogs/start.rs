//! The start screen: new projects, recent ones, a game's screen, the presets and the tutorial.

use egui::{Align2, Button, Label, RichText, Sense, TextStyle, Ui, vec2};
use strum::IntoEnumIterator;

use super::gallery::Thumbnails;
use super::{Outcome, begin};
use crate::files;
use crate::hardware::Console;
use crate::project::{Project, presets};
use crate::ui::editor::{Command, Editor, FileUse};
use crate::ui::{theme, widgets};

const FEATURED: [&str; 5] = ["lake", "spotlight", "mode7-floor", "underwater", "gba-parallax"];
const THUMBNAIL: egui::Vec2 = vec2(128.0, 112.0);
const COLUMN_WIDTH: f32 = 340.0;
const MAX_RECENT: usize = 6;

pub struct StartScreen {
    featured: Vec<(&'static str, Project)>,
    thumbnails: Thumbnails,
}

impl StartScreen {
    pub fn new() -> Self {
        let named = |id: &str| presets::all().find(|preset| preset.id == id);
        let featured = FEATURED.into_iter().filter_map(|id| Some((id, named(id)?.project().ok()?))).collect();
        Self { featured, thumbnails: Thumbnails::default() }
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        begin(ui, "HDMA Lab", 2.0 * COLUMN_WIDTH + 24.0);
        ui.weak("Design per-scanline effects, see what each line costs, and export tables for your game.");
        ui.add_space(10.0);
        let mut chosen = None;
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = 24.0;
            for column in [getting_started, recent] {
                ui.vertical(|ui| {
                    ui.spacing_mut().item_spacing.x = 6.0;
                    ui.set_width(COLUMN_WIDTH);
                    chosen = column(ui, editor).or(chosen);
                });
            }
        });
        ui.add_space(12.0);
        chosen = self.presets(ui).or(chosen);
        ui.add_space(8.0);
        let closes = ui.horizontal(|ui| {
            chosen = button(ui, "All presets…", Command::Gallery).or(chosen);
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.add(Button::new("Close").min_size(vec2(72.0, 26.0))).clicked()
            })
        });
        editor.queue.extend(chosen);
        if chosen.is_some() || closes.inner.inner { Outcome::Closed } else { Outcome::Stays }
    }

    fn presets(&mut self, ui: &mut Ui) -> Option<Command> {
        ui.strong("Presets");
        let mut chosen = None;
        ui.horizontal(|ui| {
            for (id, project) in &self.featured {
                let (rect, response) = ui.allocate_exact_size(THUMBNAIL + vec2(8.0, 26.0), Sense::click());
                widgets::row_background(ui, rect, &response, false, &format!("Preset: {}", project.title));
                self.thumbnails.paint(ui, egui::Rect::from_min_size(rect.min + vec2(4.0, 4.0), THUMBNAIL), id, project);
                let texts = [&format!("{} · {}", project.title, project.console.name())[..], &project.title];
                let ink = ui.visuals().text_color();
                widgets::fitted_text(
                    ui.painter(),
                    rect.shrink(4.0),
                    Align2::LEFT_BOTTOM,
                    &texts,
                    &theme::small_text_font(),
                    ink,
                );
                chosen = chosen.or(response.on_hover_text(&project.note).clicked().then_some(Command::OpenPreset(id)));
            }
        });
        chosen
    }
}

fn button(ui: &mut Ui, text: &str, command: Command) -> Option<Command> {
    ui.add(Button::new(text).min_size(vec2(108.0, 26.0))).on_hover_text(command.help()).clicked().then_some(command)
}

fn getting_started(ui: &mut Ui, editor: &Editor) -> Option<Command> {
    let mut chosen = None;
    ui.strong("A new project");
    ui.horizontal(|ui| {
        for console in Console::iter() {
            chosen = button(ui, &format!("New for {}", console.name()), Command::NewFor(console)).or(chosen);
        }
    });
    let others = [
        ("Your own game", "Open a save state…", Command::Pick(FileUse::Open), editor.how_to_open()),
        ("New here?", "Start the tutorial", Command::Tutorial, "A sunset and a wave, in six short steps.".to_owned()),
    ];
    for (heading, text, command, note) in others {
        ui.add_space(8.0);
        ui.strong(heading);
        chosen = button(ui, text, command).or(chosen);
        ui.add(Label::new(RichText::new(note).small().weak()).wrap());
    }
    chosen
}

fn recent(ui: &mut Ui, editor: &Editor) -> Option<Command> {
    let mut chosen = None;
    ui.strong("Recent projects");
    for (index, path) in editor.preferences.recent.iter().enumerate().take(MAX_RECENT) {
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW_HEIGHT), Sense::click());
        let (name, folder) = (files::stem(path), files::folder_of(path));
        widgets::row_background(ui, rect, &response, false, &format!("Open {name}"));
        let (room, font) = (rect.shrink2(vec2(4.0, 0.0)), TextStyle::Body.resolve(ui.style()));
        let name = ui.painter_at(room).text(
            room.left_center(),
            Align2::LEFT_CENTER,
            name,
            font,
            ui.visuals().strong_text_color(),
        );
        let texts = [&*folder.to_string_lossy(), &folder.file_name().unwrap_or_default().to_string_lossy()];
        let (room, weak) = (room.with_min_x(name.right() + 10.0), ui.visuals().weak_text_color());
        widgets::fitted_text(ui.painter(), room, Align2::RIGHT_CENTER, &texts, &theme::small_text_font(), weak);
        chosen = chosen
            .or(response.on_hover_text(path.display().to_string()).clicked().then_some(Command::OpenRecent(index)));
    }
    if editor.preferences.recent.is_empty() {
        ui.weak("Projects that you open or save are listed here.");
    }
    button(ui, "Open a project…", Command::Pick(FileUse::Open)).or(chosen)
}
