//! What to do with a PNG.

use std::path::Path;

use egui::Ui;

use super::{begin, stays_until};
use crate::effects::Kind;
use crate::files::Result;
use crate::files::library::Source;
use crate::project::Owner;
use crate::project::scene::Surface;
use crate::ui::Session;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PictureUse {
    /// With the screen.
    Art(usize, Surface),
    /// These two have the effect's index.
    Stops(usize),
    Mask(usize),
}

impl Session {
    pub fn use_picture(&mut self, usage: PictureUse, source: Source) -> Result<()> {
        let image = self.live.resources.library.image(&source)?;
        let project = &mut self.document.project;
        match usage {
            PictureUse::Art(screen, surface) => {
                project.scene.set_art(screen, surface, vec![source]);
                if let Surface::Layer(layer) = surface {
                    project.scene.show_from_corner(project.console, screen, layer);
                }
                self.select(Owner::Scene);
            }
            PictureUse::Stops(index) | PictureUse::Mask(index) => {
                match project.effects.get_mut(index).map(|effect| &mut effect.kind) {
                    Some(Kind::Gradient(gradient)) => gradient.take_stops_from(&image, project.console.screen_size().1),
                    Some(Kind::Window(window)) => {
                        (window.shape, window.mask) = (crate::effects::window::Shape::Mask, Some(source))
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}

/// Says whether the dialog stays open.
pub fn show(ui: &mut Ui, session: &mut Session, path: &Path) -> bool {
    let (source, project) = (Source::File(path.to_owned()), session.project());
    begin(ui, &format!("Where does {} go?", source.name()), 400.0);
    let mut choices = Vec::new();
    for (screen, surface) in
        (0..project.console.screens()).flat_map(|screen| Surface::ALL.map(|surface| (screen, surface)))
    {
        let now = project
            .scene
            .art_at(screen, surface)
            .map(|art| format!("replaces {}", art.pictures.iter().map(Source::name).collect::<Vec<_>>().join(" + ")));
        let name = format!("{}{}", surface.name(project.console), if screen == 1 { ", lower screen" } else { "" });
        choices.push((PictureUse::Art(screen, surface), name, now.unwrap_or_default()));
    }
    if let Owner::Effect(index) = session.view.selected {
        let usage = match project.effects[index].kind {
            Kind::Gradient(_) => Some((PictureUse::Stops(index), "The gradient's stops")),
            Kind::Window(_) => Some((PictureUse::Mask(index), "The window's mask")),
            _ => None,
        };
        choices.extend(usage.map(|(usage, name)| (usage, name.to_owned(), project.effects[index].name.clone())));
    }
    for (usage, name, note) in choices {
        if ui
            .add(egui::Button::new(&name).shortcut_text(note).min_size(egui::vec2(ui.available_width(), 24.0)))
            .accessible_name(format!("Use as {name}"))
            .clicked()
        {
            session.use_picture(usage, source).unwrap_or_else(|error| session.complain(error));
            return false;
        }
    }
    stays_until(ui, "Cancel")
}
