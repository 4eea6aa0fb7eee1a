//! Plays an export's trial: the game with the export in it, beside the design.

use egui::{Button, Image, Rect, Slider, TextureHandle, TextureOptions, Ui, vec2};

use crate::export::{Play, Trial};
use crate::hardware::Picture;
use crate::lint::Severity;
use crate::ui::editor::colour_image;
use crate::ui::theme;

const PICTURE_WIDTH: f32 = 256.0;
const MARK_HEIGHT: f32 = 4.0;

#[derive(Default)]
pub struct TrialPlayer {
    frame: usize,
    is_paused: bool,
    /// The time on egui's clock up to which playback has counted frames. `None` while paused.
    played_until: Option<f64>,
    /// The cached textures of the design and of the game, with their frame number.
    textures: Option<(usize, [TextureHandle; 2])>,
}

impl TrialPlayer {
    /// Drops the cached textures. Call this when the trial is replaced.
    pub fn clear_textures(&mut self) {
        self.textures = None;
    }

    /// `subject` names what was added to the game: "patch" or "export".
    pub fn show(&mut self, ui: &mut Ui, trial: &Trial, subject: &str, frames_per_second: f64) {
        let Some(last) = trial.frames.len().checked_sub(1) else { return };
        self.advance(ui, trial.frames.len(), frames_per_second);
        let frame = &trial.frames[self.frame];
        let load =
            |name: &str, picture: &Picture| ui.ctx().load_texture(name, colour_image(picture), TextureOptions::NEAREST);
        let textures = match self.textures.take() {
            Some((shown, textures)) if shown == self.frame => textures,
            _ => [load("designed", &frame.designed), load("tried", &frame.shown)],
        };
        let titles = ["The design".to_owned(), format!("The game, with the {subject}")];
        let row = ui.horizontal_top(|ui| {
            for (title, texture) in titles.iter().zip(&textures) {
                ui.vertical(|ui| {
                    ui.strong(title);
                    let size = vec2(PICTURE_WIDTH, trial.frames[0].shown.height() as f32);
                    ui.add(Image::new((texture.id(), size)).alt_text(title));
                });
            }
        });
        self.textures = Some((self.frame, textures));
        ui.horizontal(|ui| {
            let start = ui.cursor().left();
            let button = Button::new(if self.is_paused { "Play" } else { "Pause" }).min_size(vec2(52.0, 0.0));
            self.is_paused ^= ui.add(button).accessible_name("Play or pause the trial").clicked();
            ui.spacing_mut().slider_width = row.response.rect.width() - (ui.cursor().left() - start);
            let slider = Slider::new(&mut self.frame, 0..=last).show_value(false).smart_aim(false);
            let slider = ui.add(slider).accessible_name("Frame of the trial");
            self.is_paused |= slider.changed();
            mark_wrong_frames(ui, trial, slider.rect);
            ui.weak(if frame.play == Play::Standing { "Standing" } else { "Walking" });
        });
    }

    fn advance(&mut self, ui: &Ui, frames: usize, frames_per_second: f64) {
        let now = ui.input(|input| input.time);
        let since = self.played_until.unwrap_or(now);
        let due = if self.is_paused { 0.0 } else { ((now - since) * frames_per_second).floor() };
        self.frame = (self.frame + due as usize) % frames;
        self.played_until = (!self.is_paused).then_some(since + due / frames_per_second);
        if let Some(until) = self.played_until {
            ui.ctx().request_repaint_after_secs((until + 1.0 / frames_per_second - now) as f32);
        }
    }
}

/// Draws a mark under the slider for each frame that went wrong, unless the trial has no findings to report.
fn mark_wrong_frames(ui: &Ui, trial: &Trial, slider: Rect) {
    let rail = slider.shrink2(vec2(slider.height() / 2.5, 0.0));
    let width = rail.width() / trial.frames.len() as f32;
    for (index, _) in trial.frames.iter().enumerate().filter(|(_, frame)| frame.is_wrong && !trial.findings.is_empty())
    {
        let mark =
            Rect::from_min_size(rail.left_bottom() + vec2(index as f32 * width, 0.0), vec2(width.ceil(), MARK_HEIGHT));
        ui.painter().rect_filled(mark, 0.0, theme::severity(ui, Severity::Warning));
    }
}
