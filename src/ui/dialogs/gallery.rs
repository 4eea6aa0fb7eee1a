//! The gallery of presets, each with a thumbnail and a short description.

use std::collections::HashMap;

use egui::{
    Color32, Label, Rect, RichText, ScrollArea, Sense, TextureHandle, TextureOptions, Ui, UiBuilder, pos2, vec2,
};

use super::{Outcome, begin, close_button};
use crate::compile::{Compiled, Resources};
use crate::hardware::Detail;
use crate::project::{Project, presets};
use crate::ui::editor::{Command, Editor};
use crate::ui::widgets;

const CARD: egui::Vec2 = vec2(272.0, 292.0);
const THUMBNAIL: egui::Vec2 = vec2(256.0, 224.0);

/// A cache of the presets' thumbnails. At most one is rendered per UI frame, and only once it is visible.
#[derive(Default)]
pub struct Thumbnails {
    made: HashMap<&'static str, Option<TextureHandle>>,
    last_pass: Option<u64>,
    resources: Resources,
}

impl Thumbnails {
    pub fn paint(&mut self, ui: &Ui, frame: Rect, id: &'static str, project: &Project) {
        let pass = Some(ui.ctx().cumulative_pass_nr());
        if !self.made.contains_key(id)
            && ui.is_rect_visible(frame)
            && std::mem::replace(&mut self.last_pass, pass) != pass
        {
            self.made.insert(id, thumbnail(ui, project, &mut self.resources));
            ui.ctx().request_repaint();
        }
        ui.painter().rect_filled(frame, 0.0, ui.visuals().extreme_bg_color);
        if let Some(Some(texture)) = self.made.get(id) {
            let size = texture.size_vec2() * (frame.size() / texture.size_vec2()).min_elem().min(1.0);
            let all = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
            ui.painter().image(texture.id(), Rect::from_center_size(frame.center(), size), all, Color32::WHITE);
        }
    }
}

#[derive(Default)]
pub struct Gallery {
    /// In the presets' order.
    cards: Vec<(&'static str, Project)>,
    thumbnails: Thumbnails,
}

impl Gallery {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        if self.cards.is_empty() {
            self.cards = presets::all().filter_map(|preset| Some((preset.id, preset.project().ok()?))).collect();
        }
        let columns = (((ui.ctx().content_rect().width() - 100.0) / (CARD.x + 6.0)) as usize).clamp(1, 6);
        begin(ui, "Presets", columns as f32 * (CARD.x + 6.0) + 10.0);
        let mut chosen = None;
        let mut cards = &mut self.cards[..];
        let height = ui.ctx().content_rect().height() - 170.0;
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink(false).show(ui, |ui| {
            for shelf in presets::SHELVES {
                ui.strong(shelf.name);
                for row in cards.split_off_mut(..shelf.presets.len()).unwrap_or_default().chunks_mut(columns) {
                    ui.horizontal(|ui| {
                        for (id, project) in row {
                            let (rect, response) = ui.allocate_exact_size(CARD, Sense::click());
                            widgets::row_background(
                                ui,
                                rect,
                                &response,
                                false,
                                &format!("{}: {}", project.console.name(), project.title),
                            );
                            let frame = Rect::from_min_size(rect.shrink(8.0).min, THUMBNAIL);
                            self.thumbnails.paint(ui, frame, id, project);
                            caption(ui, rect.shrink(8.0).with_min_y(frame.bottom() + 4.0), project);
                            if response.clicked() {
                                chosen = Some(Command::OpenPreset(id));
                            }
                            if !project.effects.is_empty() && add_button(ui, rect, project) {
                                chosen = Some(Command::AddPreset(id));
                            }
                        }
                    });
                }
            }
        });
        let Some(command) = chosen else { return close_button(ui, "Close") };
        editor.queue.push(command);
        Outcome::Closed
    }
}

fn add_button(ui: &mut Ui, card: Rect, project: &Project) -> bool {
    let command = Command::AddPreset("");
    let corner = Rect::from_min_size(card.right_top() + vec2(-112.0, 12.0), vec2(100.0, 20.0));
    let button = ui.place(corner, egui::Button::new(command.label()));
    button
        .accessible_name(format!("Add the effects of {}: {}", project.console.name(), project.title))
        .on_hover_text(command.help())
        .clicked()
}

fn thumbnail(ui: &Ui, project: &Project, resources: &mut Resources) -> Option<TextureHandle> {
    let preview = Compiled::new(project, resources)
        .and_then(|compiled| compiled.simulate(project.loop_length / 5, Detail::Picture))
        .ok()?;
    let options = TextureOptions { minification: egui::TextureFilter::Linear, ..TextureOptions::NEAREST };
    Some(ui.ctx().load_texture(&project.title, crate::ui::editor::colour_image(&preview.frame.picture), options))
}

fn caption(ui: &mut Ui, rect: Rect, project: &Project) {
    let mut text = ui.new_child(UiBuilder::new().max_rect(rect).layout(egui::Layout::top_down(egui::Align::Min)));
    text.spacing_mut().item_spacing.y = 1.0;
    widgets::paint_label(&mut text, Label::new(RichText::new(&project.title).strong()));
    widgets::paint_label(&mut text, Label::new(RichText::new(&project.note).small().weak()).wrap());
}
