//! What to do with a PNG.

use std::path::Path;

use egui::Ui;

use super::{Outcome, Request, begin, close_button};
use crate::art::Surface;
use crate::effects::EffectKind;
use crate::files::library::PictureSource;
use crate::project::Part;
use crate::ui::editor::{Editor, PictureUse};

pub fn show(ui: &mut Ui, editor: &mut Editor, path: &Path) -> Outcome {
    let source = PictureSource::File(path.to_owned());
    let project = editor.project();
    begin(ui, &format!("Where does {} go?", source.name()), 400.0);
    let mut choices = Vec::new();
    for (screen, surface) in
        (0..project.console.screens()).flat_map(|screen| Surface::ALL.map(|surface| (screen, surface)))
    {
        let now = project.scene.art_at(screen, surface).map(|art| {
            format!("replaces {}", art.pictures.iter().map(PictureSource::name).collect::<Vec<_>>().join(" + "))
        });
        let name = format!("{}{}", surface.name(project.console), if screen == 1 { ", lower screen" } else { "" });
        choices.push((PictureUse::Art(screen, surface), name, now.unwrap_or_default()));
    }
    if let Part::Effect(index) = editor.selection.part {
        let usage = match project.effects[index].kind {
            EffectKind::Gradient(_) => Some((PictureUse::Stops(index), "The gradient's stops")),
            EffectKind::Window(_) => Some((PictureUse::Mask(index), "The window's mask")),
            EffectKind::Wave(_)
            | EffectKind::Parallax(_)
            | EffectKind::Perspective(_)
            | EffectKind::Bands(_)
            | EffectKind::Freehand(_)
            | EffectKind::Formula(_) => None,
        };
        choices.extend(usage.map(|(usage, name)| (usage, name.to_owned(), project.effects[index].name.clone())));
    }
    for (usage, name, note) in choices {
        if ui
            .add(egui::Button::new(&name).shortcut_text(note).min_size(egui::vec2(ui.available_width(), 24.0)))
            .accessible_name(format!("Use as {name}"))
            .clicked()
        {
            return match editor.use_picture(usage, source) {
                Ok(()) => Outcome::Closed,
                Err(error) => Outcome::Asks(Request::ShowError(error)),
            };
        }
    }
    close_button(ui, "Cancel")
}
