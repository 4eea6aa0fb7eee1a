//! Asks how to use a picture file, and previews the result on the console.

use std::num::NonZeroU8;
use std::path::PathBuf;
use std::sync::Arc;

use egui::{ColorImage, ScrollArea, Sense, TextureHandle, TextureOptions, Ui, vec2};

use super::{Outcome, Request, begin, buttons};
use crate::art::{MAX_ENLARGEMENT, Surface, Treatment};
use crate::compile::{Compiled, Resources};
use crate::effects::EffectKind;
use crate::files::Result;
use crate::files::image::Image;
use crate::files::library::PictureSource;
use crate::hardware::{Detail, Picture};
use crate::lint::Severity;
use crate::project::{Part, Project};
use crate::ui::editor::{Editor, PictureUse, Task, colour_image};
use crate::ui::theme;
use crate::ui::widgets::{self, Form};

const THUMBNAIL: egui::Vec2 = vec2(256.0, 224.0);

/// The console's picture with the art in it, and warnings about detail that the conversion lost.
type Sample = std::result::Result<(Picture, Vec<String>), String>;

pub struct PictureDialog {
    source: PictureSource,
    image: Arc<Image>,
    thumbnail: TextureHandle,
    usage: PictureUse,
    treatment: Treatment,
    /// The choices that `sample` was made with, or will be once `task` has finished.
    tried: Option<(PictureUse, Treatment)>,
    task: Option<Task<Sample>>,
    sample: Option<std::result::Result<(TextureHandle, Vec<String>), String>>,
}

impl PictureDialog {
    pub fn new(editor: &mut Editor, path: PathBuf, usage: Option<PictureUse>) -> Result<Self> {
        let source = PictureSource::File(path);
        let image = editor.preview.resources.library.image(&source)?;
        let scale = (THUMBNAIL / vec2(image.width as f32, image.height as f32)).min_elem();
        let small = image
            .resized(((image.width as f32 * scale) as usize).max(1), ((image.height as f32 * scale) as usize).max(1));
        let small = ColorImage::from_rgba_unmultiplied([small.width, small.height], small.pixels.as_flattened());
        Ok(Self {
            thumbnail: editor.context.load_texture("file", small, TextureOptions::NEAREST),
            usage: usage.unwrap_or(PictureUse::Art(0, Surface::Layer(0))),
            treatment: Treatment::suggested(&image),
            source,
            image,
            tried: None,
            task: None,
            sample: None,
        })
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        let height = begin(ui, &format!("Where does {} go?", self.source.name()), 880.0).min(420.0);
        self.refresh(editor);
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(320.0);
                ScrollArea::vertical()
                    .max_height(height)
                    .min_scrolled_height(height)
                    .show(ui, |ui| self.settings(&mut Form::new(ui, 0), editor));
            });
            if let PictureUse::Art(screen, _) = self.usage {
                ui.vertical(|ui| self.file(ui));
                ui.vertical(|ui| self.result(ui, screen, editor.project().console.screens()));
            }
        });
        match buttons(ui, [(true, "Use the picture"), (false, "Cancel")]) {
            None => Outcome::Stays,
            Some(false) => Outcome::Closed,
            Some(true) => match editor.use_picture(self.usage, self.source.clone(), self.treatment) {
                Ok(()) => Outcome::Closed,
                Err(error) => Outcome::Asks(Request::ShowError(error)),
            },
        }
    }

    fn settings(&mut self, form: &mut Form<'_>, editor: &Editor) {
        for (usage, name, note) in uses(editor) {
            form.ui
                .radio_value(&mut self.usage, usage, format!("{name}{note}"))
                .accessible_name(format!("Use as {name}"));
        }
        if !matches!(self.usage, PictureUse::Art(..)) {
            return;
        }
        form.section("The file");
        let sizes = (1..=MAX_ENLARGEMENT).filter_map(NonZeroU8::new).map(|factor| {
            let [width, height] = [self.image.width, self.image.height].map(|side| side.div_ceil(factor.get().into()));
            (factor, format!("{factor}×, of {width}x{height}"))
        });
        form.choice(
            "Enlargement",
            "How many times the file is enlarged. Emulators often enlarge their screenshots.",
            &mut self.treatment.enlarged,
            &sizes.collect::<Vec<_>>(),
        );
        let suggested = self.treatment.enlarged.get();
        if suggested > 1 {
            form.note(&format!("The file is treated as a {suggested}× screenshot, and scaled down."));
        }
        form.row("Transparent", "A colour through which the layers behind show.", |ui, _| {
            match self.treatment.transparent {
                Some(rgb) => {
                    egui::color_picker::show_color(ui, theme::colour(rgb), vec2(36.0, 16.0));
                    if widgets::remove_button(ui, "the transparent colour") {
                        self.treatment.transparent = None;
                    }
                }
                None => drop(ui.weak("click a colour in the file")),
            }
        });
    }

    fn file(&mut self, ui: &mut Ui) {
        ui.set_width(THUMBNAIL.x);
        ui.weak(format!("The file, {}x{}", self.image.width, self.image.height));
        let response = ui.add(egui::Image::new(&self.thumbnail).sense(Sense::CLICK).alt_text("The file's picture"));
        if let Some(position) = response.interact_pointer_pos() {
            let fraction = (position - response.rect.min) / response.rect.size();
            let place = |fraction: f32, side: usize| ((fraction * side as f32) as usize).min(side - 1);
            let [red, green, blue, _] =
                self.image.pixel(place(fraction.x, self.image.width), place(fraction.y, self.image.height));
            self.treatment.transparent = Some([red, green, blue]);
        }
        response.on_hover_cursor(egui::CursorIcon::Crosshair);
    }

    fn result(&self, ui: &mut Ui, screen: usize, screens: usize) {
        ui.set_width(THUMBNAIL.x);
        ui.weak("On the console");
        match &self.sample {
            None => drop(ui.spinner()),
            Some(Err(cause)) => widgets::message(ui, Severity::Error, cause),
            Some(Ok((texture, losses))) => {
                let size = vec2(texture.size_vec2().x.min(THUMBNAIL.x), texture.size_vec2().y / screens as f32);
                let part = egui::Rect::from_x_y_ranges(
                    0.0..=1.0,
                    screen as f32 / screens as f32..=(screen + 1) as f32 / screens as f32,
                );
                ui.add(egui::Image::new((texture.id(), size)).uv(part).alt_text("Preview of the art"));
                for loss in losses {
                    widgets::message(ui, Severity::Warning, loss);
                }
            }
        }
    }

    fn refresh(&mut self, editor: &Editor) {
        let choices = Some((self.usage, self.treatment));
        if let PictureUse::Art(screen, surface) = self.usage
            && std::mem::replace(&mut self.tried, choices) != choices
        {
            let mut project =
                editor.preview.compiled.as_ref().map_or(editor.project(), |compiled| &compiled.project).clone();
            project.scene.show_picture(project.console, screen, surface, self.source.clone(), self.treatment);
            let mut resources = editor.preview.resources.clone();
            self.task = Some(Task::start_debounced(&editor.context, move |_| {
                sample(&project, screen, surface, &mut resources)
            }));
        }
        if let Some(outcome) = self.task.as_mut().and_then(Task::finished) {
            let load =
                |picture: &Picture| editor.context.load_texture("art", colour_image(picture), TextureOptions::NEAREST);
            let sample = outcome.unwrap_or_else(|failure| Err(failure.to_string()));
            self.sample = Some(sample.map(|(picture, losses)| (load(&picture), losses)));
        }
    }
}

fn sample(project: &Project, screen: usize, surface: Surface, resources: &mut Resources) -> Sample {
    let compiled = Compiled::new(project, resources).map_err(|fault| fault.message)?;
    let picture = compiled.simulate(0, Detail::Picture).map_err(|fault| fault.message)?.frame.picture;
    let own = compiled.art_reports.into_iter().filter(|report| (report.screen, report.surface) == (screen, surface));
    Ok((picture, own.flat_map(|report| report.losses).collect()))
}

/// The possible uses of the picture, each with its name and a note on the art that it would replace.
fn uses(editor: &Editor) -> Vec<(PictureUse, String, String)> {
    let project = editor.project();
    let mut uses = Vec::new();
    for screen in 0..project.console.screens() {
        for surface in Surface::ALL {
            let name = format!("{}{}", surface.name(project.console), if screen == 1 { ", lower screen" } else { "" });
            let note = project.scene.art_at(screen, surface).map(|art| format!(", in place of {}", art.name()));
            uses.push((PictureUse::Art(screen, surface), name, note.unwrap_or_default()));
        }
    }
    if let Part::Effect(index) = editor.selection.part {
        let effect = &project.effects[index];
        if let EffectKind::Gradient(_) = effect.kind {
            uses.push((PictureUse::Stops(index), format!("The stops of {}", effect.name), String::new()));
        } else if let EffectKind::Window(_) = effect.kind {
            uses.push((PictureUse::Mask(index), format!("The mask of {}", effect.name), String::new()));
        }
    }
    uses
}
