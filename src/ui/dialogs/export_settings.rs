//! The export dialog's settings: the file's contents, and the channels, RAM and variables that it uses in the game.

use egui::{Button, RichText, Stroke, vec2};

use crate::compile::{Compiled, NamedInput};
use crate::effects::{EffectKind, Input, scroll_axis};
use crate::export::Learnt;
use crate::files::hex::Hex;
use crate::hardware::snes::DEFAULT_BASE;
use crate::lint::Severity;
use crate::project::Project;
use crate::project::binding::Condition;
use crate::project::settings::{DEFAULT_RAM, ExportSettings, Format, Output};
use crate::ui::editor::Editor;
use crate::ui::theme;
use crate::ui::widgets::{self, Form, NumberRange};

const BINDING_HELP: &str = "The address of a 16-bit variable in the game. On the SNES it can be an expression, such \
                            as 7E0094 - 7E001A + 8, with .b after a byte's address and >> to shift.";

fn describe(format: Format) -> &'static str {
    match format {
        Format::Ca65 => "ca65",
        Format::Asar => "Asar",
        Format::Wla => "WLA-DX",
        Format::Tass64 => "64tass",
        Format::Bass => "bass",
        Format::Uberasm => "UberASM level (SMW)",
        Format::Pvsneslib => "PVSnesLib",
        Format::Tonc => "libtonc",
        Format::Butano => "Butano",
        Format::Libnds => "libnds",
        Format::C => "C arrays",
        Format::Bin => "Binary",
        Format::Rom => "Demo ROM",
        Format::Regs => "Register script",
        Format::Ips => "IPS patch of the game's tables",
        Format::Bps => "BPS patch for the game",
    }
}

/// A button was clicked that leads to a file picker or another dialog.
#[derive(Clone, Copy)]
pub enum Action {
    ChooseRom,
    FindCondition,
    FindVariables,
}

/// Draws the settings. `taken` lists the channels that the export uses with them.
pub fn show(form: &mut Form<'_>, editor: &mut Editor, taken: &[u8]) -> Option<Action> {
    let mut format = editor.project().export_format();
    let compiled = editor.preview.compiled.clone();
    let old = format;
    let project = &mut editor.document.project;
    let formats: Vec<_> = project.export_formats().into_iter().map(|format| (format, describe(format))).collect();
    form.choice("Format", "The assembler, SDK or file type to export for.", &mut format, &formats);
    if format != old {
        project.export.set_format(Some(format));
    }
    let mut action = None;
    if let Some(game) = project.stored_game().filter(|_| format.output().has_routines()) {
        form.row("Game", "The ROM that the export is tested in. It is never changed.", |ui, _| {
            let name = game.rom.file_name().unwrap_or_default().to_string_lossy();
            let button = ui.add(Button::new(name).truncate()).accessible_name("Choose the game's ROM");
            action = button
                .on_hover_text(format!("{}\nClick to choose the ROM again if it has moved.", game.rom.display()))
                .clicked()
                .then_some(Action::ChooseRom);
        });
    }
    let settings = &mut project.export;
    let channels = compiled.iter().flat_map(|compiled| &compiled.channels);
    let channels: Vec<_> = [(None, "Every channel".to_owned())]
        .into_iter()
        .chain(channels.map(|channel| (Some(channel.number), format!("{}  {}", channel.number, channel.name))))
        .collect();
    if format != Format::Bps {
        form.choice("Tables", "Export the tables of one channel, or of all.", &mut settings.channel, &channels);
    }
    if project.loop_length > 1 || settings.frame.is_some() {
        let mut is_still = settings.frame.is_some();
        let choices = [(false, "The whole loop"), (true, "One still frame")];
        form.choice("Frames", "Export the whole animation, or a single frame.", &mut is_still, &choices);
        settings.frame = is_still.then(|| settings.frame.unwrap_or(editor.selection.frame));
        if let Some(frame) = &mut settings.frame {
            let frames = NumberRange::whole(0.0, (project.loop_length - 1).into());
            form.row("Frame", "The frame to export.", |ui, _| widgets::number(ui, "Exported frame", frame, frames));
        }
    }
    match format.output() {
        Output::Rom if project.origin.is_some() => form.note(
            "A demo ROM plays this one screen and its effects, and holds none of the game's code. To put the effects \
             in the game, choose a patch or an assembler.",
        ),
        Output::Rom => form.note("A small ROM that plays the scene and its effects in any emulator."),
        Output::Script | Output::TablePatch => {}
        Output::Binary => form.optional_hex(
            "Base address",
            "The address that the file will be loaded at, for indirect pointers.",
            &mut settings.base,
            0xFF_FFFF,
            &format!("${DEFAULT_BASE:06X}"),
        ),
        Output::Assembly(_) | Output::Uberasm | Output::Arrays | Output::Pvsneslib | Output::Handheld(_) => {
            if let Some(compiled) = &compiled {
                source_settings(form, settings, format);
                if !settings.tables_only && format != Format::C {
                    action = routine_settings(form, settings, format, compiled, taken).or(action);
                }
            }
        }
        Output::GamePatch => {
            if let Some(compiled) = &compiled {
                action =
                    conditions(form, &mut settings.conditions, compiled.project.stored_game().is_some()).or(action);
                action = routine_settings(form, settings, format, compiled, taken).or(action);
            }
        }
    }
    action
}

/// Draws a field for each of the patch's conditions, and an empty field for adding another.
fn conditions(form: &mut Form<'_>, conditions: &mut Vec<Condition>, has_game: bool) -> Option<Action> {
    form.section("When the effects show");
    let help = "An address and the hexadecimal value that it has in this level, such as 7E0100=14.";
    let mut rows: Vec<Option<Condition>> = conditions.iter().copied().map(Some).chain([None]).collect();
    for (index, condition) in rows.iter_mut().enumerate() {
        let (label, when_empty) = if index == 0 { ("Only while", "no condition") } else { ("And while", "") };
        form.optional_text(label, help, condition, when_empty);
    }
    *conditions = rows.into_iter().flatten().collect();
    let help = "Compares this screen with save states of others, and suggests bytes that tell them apart.";
    (has_game && form.button("Limit to this level…", help)).then_some(Action::FindCondition)
}

/// `default` is the name that is used when the field is empty.
fn name_row(form: &mut Form<'_>, label: &str, help: &str, name: &mut String, default: &str) {
    form.row(label, help, |ui, _| {
        ui.add(egui::TextEdit::singleline(name).hint_text(default).desired_width(120.0)).accessible_name(label)
    });
}

fn source_settings(form: &mut Form<'_>, settings: &mut ExportSettings, format: Format) {
    name_row(form, "Label prefix", "The text that every label starts with.", &mut settings.prefix, "hdma");
    if format == Format::Ca65 {
        if !settings.tables_only {
            name_row(
                form,
                "Code segment",
                "The linker's segment for the routines.",
                &mut settings.code_segment,
                "CODE",
            );
        }
        name_row(form, "Data segment", "The linker's segment for the tables.", &mut settings.data_segment, "RODATA");
    }
    if format != Format::C {
        form.checkbox("Tables only", "Leave out the routines.", &mut settings.tables_only);
    }
}

fn routine_settings(
    form: &mut Form<'_>,
    settings: &mut ExportSettings,
    format: Format,
    compiled: &Compiled,
    taken: &[u8],
) -> Option<Action> {
    if compiled.project.loop_length > 1 && settings.frame.is_none() {
        form.checkbox(
            "Play once",
            "Stay on the last frame, and tell the game that the animation has ended.",
            &mut settings.once,
        );
    }
    let console = compiled.project.console;
    let mut project = compiled.project.clone();
    project.set_toolchain(format.toolchain(console).or(project.toolchain));
    form.section("Channels and RAM");
    channels(form, &mut settings.channels, &project, taken);
    let last = console.last_address();
    let learnt = Learnt::new(&compiled.project, format);
    let usual = learnt.complete(&ExportSettings::default());
    let hint = |address: Hex<u32>| format!("${:06X}", address.0);
    if matches!(format.output(), Output::Assembly(_) | Output::Uberasm | Output::GamePatch) {
        let help = "The start address of the routines' variables. The exported file gives their size.";
        form.optional_hex("Free RAM at", help, &mut settings.ram, last, &hint(usual.ram.unwrap_or(Hex(DEFAULT_RAM))));
    }
    form.section("The game's registers and variables");
    if learnt.addresses().is_some() {
        form.note("Empty fields take their values from the Game tab.");
    } else if compiled.project.facts().is_some() && format == Format::Pvsneslib {
        form.note("The addresses in the Game tab are not used, since the linker moves the game's variables.");
    }
    let help = "Tick if the game rewrites the channels, HDMAEN or colour math from its own copies in every V-blank.";
    form.checkbox("Set up on every frame", help, &mut settings.every_frame);
    let mut address = |label: &str, help: &str, address: &mut Option<Hex<u32>>, when_empty: &str| {
        form.optional_hex(label, help, address, last, when_empty);
    };
    if !console.has_flat_tables() && format != Format::Uberasm {
        let help = "The address of the game's RAM copy of HDMAEN. The routines change only their own bits in it.";
        address("HDMAEN", help, &mut settings.hdmaen, &usual.hdmaen.map_or("no RAM copy".to_owned(), hint));
    }
    let inputs = compiled.inputs();
    let mut kinds = project.effects.into_iter().filter(|effect| effect.enabled).map(|effect| effect.kind);
    let has_shape = kinds.clone().any(|kind| matches!(kind, EffectKind::Window(_)));
    let has_centre = kinds.clone().any(|kind| matches!(kind, EffectKind::Window(window) if window.follow_centre));
    let has_camera = kinds.any(|mut kind| match &mut kind {
        EffectKind::Gradient(gradient) => gradient.camera.is_some(),
        other => other.follow_camera_mut().is_some_and(|follows| *follows),
    });
    let unbound = if format == Format::Bps { "a fixed value" } else { "a new variable" };
    let [camera, centre] = if format == Format::Uberasm { ["the layer's", "the player"] } else { [unbound; 2] };
    let camera = if learnt.addresses().is_some() { "as watched" } else { camera };
    let help = match format {
        Format::Bps => {
            "The address of a 16-bit variable in the game. If empty, the patch uses the variable found by watching \
             the game, or else a fixed value."
        }
        _ => "The address of a 16-bit variable in the game. If empty, the game must set a variable named in the file.",
    };
    if has_camera || inputs.iter().any(|input| input.camera.is_some()) {
        address("Camera X", help, &mut settings.camera_x, camera);
        address("Camera Y", help, &mut settings.camera_y, camera);
    }
    let is_bound =
        |input: &NamedInput| !matches!(input.input, Input::Centre { .. }) || settings.bind.contains_key(&input.name);
    if has_centre && (settings.centre_x.or(settings.centre_y).is_some() || !inputs.iter().all(is_bound)) {
        address("Centre X", help, &mut settings.centre_x, centre);
        address("Centre Y", help, &mut settings.centre_y, centre);
    }
    // The camera and centre rows above cover an input that is the only one of its kind. Any other input, and any that
    // is already bound, gets its own row. A kind is (is a camera, axis).
    let kind = |input: &NamedInput| match input.input {
        Input::Centre { axis, .. } => Some((false, axis)),
        Input::Declared(_) | Input::Scroll(_) => input.camera.map(|register| (true, scroll_axis(register))),
    };
    for input in &inputs {
        let mut bound = settings.bind.get(&input.name).copied();
        if bound.is_some()
            || kind(input).is_none()
            || inputs.iter().filter(|other| kind(other) == kind(input)).count() > 1
        {
            let when_empty = if kind(input).is_some() { "as above" } else { unbound };
            form.optional_text(&input.name, BINDING_HELP, &mut bound, when_empty);
            settings.bind.remove(&input.name);
            settings.bind.extend(bound.map(|binding| (input.name.clone(), binding)));
        }
    }
    let can_track =
        (has_shape || !inputs.is_empty()) && learnt.addresses().is_some() && compiled.project.stored_game().is_some();
    let help = "Click the player or a layer, and pick from the variables that move with it.";
    (can_track && form.button("Follow a sprite or a layer…", help)).then_some(Action::FindVariables)
}

/// Draws a button for each channel: filled if the export uses it, plain if it is allowed, and struck out if it is
/// excluded. An empty `allowed` means every channel that neither the game nor its toolchain uses.
fn channels(form: &mut Form<'_>, allowed: &mut Vec<u8>, project: &Project, taken: &[u8]) {
    let console = project.console;
    let all = console.channels().filter(|channel| console.hblank_channels().contains(channel));
    let claim_on = |channel: u8| {
        project.channel_holder(channel).or(project.is_game_channel(channel).then(|| "the game".to_owned()))
    };
    let usual: Vec<u8> = all.clone().filter(|&channel| claim_on(channel).is_none()).collect();
    let mut chosen = if allowed.is_empty() { usual.clone() } else { allowed.clone() };
    let mut clicked = None;
    form.row(
        "Channels",
        "The channels that the export may use. Two exports in one game need different ones.",
        |ui, _| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for channel in all {
                let mut digit = RichText::new(channel.to_string()).monospace();
                let game_use = project.game_use_of(channel);
                if game_use.is_some() && chosen.contains(&channel) {
                    digit = digit.color(theme::severity(ui, Severity::Warning));
                }
                let (button, state) = match (taken.contains(&channel), chosen.contains(&channel)) {
                    (true, _) => (Button::new(digit.strong()).fill(ui.visuals().selection.bg_fill), "used"),
                    (false, true) => (Button::new(digit), "allowed"),
                    (false, false) => {
                        let outline: Stroke = ui.visuals().widgets.noninteractive.bg_stroke;
                        (
                            Button::new(digit.weak().strikethrough()).fill(egui::Color32::TRANSPARENT).stroke(outline),
                            "excluded",
                        )
                    }
                };
                let name = format!("Channel {channel} is {state}");
                let help = match (claim_on(channel), game_use) {
                    (Some(claim), _) => format!("{name}. It belongs to {claim}."),
                    (None, Some(game_use)) => format!("{name}. The game also uses it: {}.", game_use.name()),
                    (None, None) => format!("{name}."),
                };
                if ui.add(button.min_size(vec2(21.0, 20.0))).accessible_name(name).on_hover_text(help).clicked() {
                    clicked = Some(channel);
                }
            }
        },
    );
    form.note("The export uses the highlighted channels. Click a channel to exclude or allow it.");
    if let Some(channel) = clicked {
        match chosen.iter().position(|&other| other == channel) {
            Some(index) if chosen.len() > 1 => drop(chosen.remove(index)),
            Some(_) => {}
            None => chosen.insert(chosen.partition_point(|&other| other < channel), channel),
        }
        *allowed = if chosen == usual { Vec::new() } else { chosen };
    }
}
