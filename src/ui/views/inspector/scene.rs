//! The form for the scene (its art, registers, palette and memory) and for the project's own settings.

use egui::{CollapsingHeader, TextEdit, Ui};
use strum::IntoEnumIterator;

use super::{PictureRequest, fault};
use crate::art::Surface;
use crate::compile::Compiled;
use crate::files::hex::Hex;
use crate::files::library::{BUILT_IN, PictureSource};
use crate::hardware::{Colour, Console, Group, Probe, Register, Space, VideoMemory};
use crate::lint::Severity;
use crate::project::Project;
use crate::project::scene::{Content, Scene};
use crate::project::settings::Toolchain;
use crate::ui::editor::{Command, Editor, FileUse, PictureUse};
use crate::ui::widgets::{self, Form, NumberRange};

/// A typical sample rate for a GBA game's mixer, in Hz.
const DEFAULT_SOUND_RATE: u32 = 18_157;

pub fn show(form: &mut Form<'_>, editor: &mut Editor) {
    let compiled = editor.preview.compiled.clone();
    let console = editor.project().console;
    let how_to_open = editor.how_to_open();
    form.ui.heading("Scene and art");
    fault(form.ui, editor);
    let project = &mut editor.document.project;
    settings(form, project);
    let mut usage = None;
    for screen in 0..console.screens() {
        form.section(if console.screens() == 1 { "Layers" } else { ["Upper screen", "Lower screen"][screen] });
        for surface in Surface::ALL {
            usage = usage
                .or(layer(form, &mut project.scene, console, (screen, surface), compiled.as_deref())
                    .map(FileUse::Picture));
        }
    }
    form.note(&how_to_open);
    let ui = &mut *form.ui;
    CollapsingHeader::new("Palette")
        .show_unindented(ui, |ui| palette(ui, &mut project.scene, console, compiled.as_deref()));
    for group in Group::iter() {
        CollapsingHeader::new(group.name()).show_unindented(ui, |ui| {
            for register in
                console.registers().iter().filter(|register| register.holds_state && register.role.group() == group)
            {
                register_row(ui, &mut project.scene, register, compiled.as_deref());
            }
        });
    }
    CollapsingHeader::new("Dumps and raw memory")
        .show_unindented(ui, |ui| usage = usage.take().or(memory(ui, &mut project.scene, console)));
    CollapsingHeader::new("Note").show_unindented(ui, |ui| {
        ui.add(TextEdit::multiline(&mut project.note).desired_width(f32::INFINITY)).accessible_name("Project note")
    });
    if let Some(usage) = usage {
        editor.queue.push(Command::Pick(usage));
    }
}

const CAMERA: NumberRange = NumberRange::whole(-4096.0, 4096.0);

fn settings(form: &mut Form<'_>, project: &mut Project) {
    form.text("Title", "The title used in the exports' comments and the ROM's header.", &mut project.title);
    let toolchains = Toolchain::all_for(project.console).iter().map(|&toolchain| (Some(toolchain), toolchain.name()));
    let mut toolchain = project.toolchain;
    form.choice(
        "Toolchain",
        "Adapts the scene and the effects to this toolchain, and avoids the channels that it reserves.",
        &mut toolchain,
        &[(None, "Any")].into_iter().chain(toolchains).collect::<Vec<_>>(),
    );
    if toolchain != project.toolchain {
        project.set_toolchain(toolchain);
        project.export.set_format(toolchain.map(Toolchain::format));
    }
    form.row(
        "Camera",
        "Scrolls every layer in the preview, as the game would. Drag it on the picture too.",
        |ui, _| {
            let mut camera = project.scene.camera;
            for (name, value) in ["Camera X", "Camera Y"].into_iter().zip(&mut camera) {
                widgets::number(ui, name, value, CAMERA);
            }
            project.set_camera(camera);
        },
    );
    if project.console.sound_channel().is_some() {
        form.row("Sound", "Shows sound DMA on the timeline, as a load on DMA1.", |ui, _| {
            let mut plays = project.sound_rate.is_some();
            ui.add(egui::Checkbox::without_text(&mut plays)).accessible_name("Sound DMA");
            project.sound_rate = plays.then(|| project.sound_rate.unwrap_or(DEFAULT_SOUND_RATE));
            for rate in project.sound_rate.iter_mut() {
                widgets::number(ui, "Sample rate", rate, NumberRange::whole(256.0, 65_536.0).with_unit(" Hz"));
            }
        });
    }
}

fn layer(
    form: &mut Form<'_>,
    scene: &mut Scene,
    console: Console,
    (screen, surface): (usize, Surface),
    compiled: Option<&Compiled>,
) -> PictureRequest {
    let (name, mut request) = (surface.name(console), None);
    let report = compiled.and_then(|compiled| {
        compiled.art_reports.iter().find(|report| (report.screen, report.surface) == (screen, surface))
    });
    let mut pictures = scene.art_at(screen, surface).map(|art| art.pictures.clone()).unwrap_or_default();
    form.ui.push_id((screen, &name), |ui| {
        ui.horizontal(|ui| {
            widgets::cell(ui, 62.0, |ui| match surface {
                Surface::Layer(_) => {
                    let switches = console.layer_switches(screen);
                    edit_register(scene, switches, |value| {
                        widgets::field(ui, &format!("Show {name}"), switches.known_field(&name), value)
                    });
                }
                Surface::Plane => {
                    ui.label(&name);
                }
            });
            let text = if pictures.is_empty() {
                let has_tiles = scene.memory.iter().any(|memory| memory.space != Space::Oam);
                if has_tiles { "as in video memory" } else { "no art" }.to_owned()
            } else {
                pictures.iter().map(PictureSource::name).collect::<Vec<_>>().join(" + ")
            };
            widgets::cell(ui, ui.available_width().min(240.0), |ui| {
                let button = ui
                    .add(egui::Button::new(text).truncate().min_size(egui::vec2(ui.available_width(), 0.0)))
                    .accessible_name(format!("{name} art"));
                let button = button.on_hover_text(report.map_or("Choose a picture.", |report| &report.summary));
                egui::Popup::menu(&button).show(|ui| request = art_menu(ui, scene, (screen, surface), &mut pictures));
            });
        });
    });
    if scene.art_at(screen, surface).map_or(!pictures.is_empty(), |art| art.pictures != pictures) {
        scene.set_art(screen, surface, pictures);
    }
    if let Some(report) = report.filter(|report| !report.losses.is_empty()) {
        widgets::message(form.ui, Severity::Warning, &report.losses.join(" "));
    }
    request
}

fn art_menu(
    ui: &mut Ui,
    scene: &mut Scene,
    (screen, surface): (usize, Surface),
    pictures: &mut Vec<PictureSource>,
) -> PictureRequest {
    let request = ui.button("Your own picture…").clicked().then_some(PictureUse::Art(screen, surface));
    if ui.button("No art").clicked() {
        pictures.clear();
    }
    if let Some(art) =
        scene.art.iter_mut().find(|art| (art.screen, art.surface) == (screen, surface) && surface != Surface::Plane)
    {
        ui.checkbox(&mut art.in_front, "In front of the others");
    }
    ui.separator();
    ui.weak("Built in; several can be stacked");
    for source in BUILT_IN.iter().map(|(name, _)| PictureSource::built_in(name)) {
        let mut is_used = pictures.contains(&source);
        if ui.checkbox(&mut is_used, source.name()).changed() {
            pictures.retain(|picture| *picture != source);
            pictures.extend(is_used.then_some(source));
        }
    }
    request
}

/// Edits a register's value, and stores it only if it changed, because the scene lists only the registers that were
/// set.
fn edit_register(scene: &mut Scene, register: &Register, change: impl FnOnce(&mut u32)) {
    let mut value = scene.value(register);
    change(&mut value);
    if value != scene.value(register) {
        scene.set(register, value);
    }
}

fn register_row(ui: &mut Ui, scene: &mut Scene, register: &'static Register, compiled: Option<&Compiled>) {
    edit_register(scene, register, |value| widgets::register_editor(ui, register, value));
    let effective_value = compiled
        .filter(|compiled| compiled.project.scene == *scene)
        .map(|compiled| compiled.scene.value(Probe::Register(register)));
    if let Some(value) = effective_value.filter(|&value| value != scene.value(register)) {
        ui.label(egui::RichText::new(format!("The art or an effect overrides this with ${value:02X}.")).small().weak());
    }
}

fn palette(ui: &mut Ui, scene: &mut Scene, console: Console, compiled: Option<&Compiled>) {
    let Some(colours) = compiled
        .map(|compiled| &compiled.scene.state.palette)
        .filter(|colours| colours.len() == console.palette_size())
    else {
        return;
    };
    let id = ui.make_persistent_id("entry");
    let mut entry = ui.data(|data| data.get_temp::<usize>(id)).unwrap_or_default() % colours.len();
    widgets::palette_grid(ui, colours, &mut entry, (ui.available_width() / 16.0).floor().min(18.0));
    ui.horizontal(|ui| {
        widgets::number(ui, "Palette entry", &mut entry, NumberRange::whole(0.0, (colours.len() - 1) as f64))
            .on_hover_text("Entry 0 is the backdrop.");
        let old = Colour(scene.palette.get(&(entry as u16)).map_or(colours[entry], |colour| colour.0 & 0x7FFF));
        let mut colour = old;
        widgets::colour_15(ui, "Entry colour", &mut colour);
        if colour != old {
            scene.palette.insert(entry as u16, Hex(colour.0));
        }
        if scene.palette.contains_key(&(entry as u16)) && widgets::remove_button(ui, "your own colour") {
            scene.palette.remove(&(entry as u16));
        }
    });
    ui.data_mut(|data| data.insert_temp(id, entry));
}

fn memory(ui: &mut Ui, scene: &mut Scene, console: Console) -> Option<FileUse> {
    const MAX_LISTED: usize = 64;
    let mut listed = 0;
    scene.memory.retain(|memory| {
        listed += 1;
        let place = if memory.space == Space::Bus {
            console.address_text(memory.address)
        } else {
            format!("{} ${:X}", memory.space.keyword().to_uppercase(), memory.address)
        };
        let description = match &memory.data {
            Content::Bytes(bytes) => crate::files::size_text(bytes.len()),
            Content::File(path) => PictureSource::File(path.clone()).name(),
        };
        let row = |ui: &mut Ui| {
            let removed = widgets::remove_button(ui, &place);
            ui.add(egui::Label::new(format!("{place}: {description}")).truncate());
            removed
        };
        listed > MAX_LISTED || !ui.horizontal(row).inner
    });
    let buttons = [(VideoMemory::Vram, "VRAM…"), (VideoMemory::Palette, "Palette…"), (VideoMemory::Oam, "OAM…")];
    ui.horizontal(|ui| {
        buttons
            .into_iter()
            .filter(|(_, text)| ui.button(*text).on_hover_text("Load a dump from an emulator.").clicked())
            .last()
    })
    .inner
    .map(|(memory, _)| FileUse::Dump(memory))
}
