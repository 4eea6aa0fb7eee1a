//! The form for an effect: the fields that all effects share, around the fields of its own kind.

use egui::{Grid, RichText};

use super::{any_register, driven, fault, gradient, motion, title, window};
use crate::effects::{EffectKind, Savings, Storage, formula};
use crate::project::Part;
use crate::ui::editor::{Command, Editor, FileUse};
use crate::ui::widgets::{self, Form, NumberRange};

pub fn show(form: &mut Form<'_>, editor: &mut Editor, index: usize) {
    let console = editor.project().console;
    let loop_length = editor.project().loop_length;
    let height = editor.preview.view.as_ref().map_or(console.screen_size().1, |view| view.rows());
    let project = &mut editor.document.project;
    let layers = [0, 1, 2, 3].map(|layer| project.scene.layer_label(console, project.effects[index].screen, layer));
    let effect = &mut project.effects[index];
    let was_animated = effect.is_animated();
    let (kind, about) = effect.kind.describe(console);
    let removes = title(form.ui, kind, Some((&mut effect.name, &mut effect.colour)));
    form.note(about);
    if console.screens() > 1 {
        let mut screen = effect.drawn_screen(console);
        form.choice("Screen", "The upper screen is engine A's.", &mut screen, &[(0, "Upper"), (1, "Lower")]);
        if screen != effect.drawn_screen(console) {
            effect.move_to_screen(console, screen);
        }
    }
    let mut request = None;
    match &mut effect.kind {
        EffectKind::Gradient(design) => request = gradient::show(form, design, console, &layers, index, height),
        EffectKind::Window(design) => request = window::show(form, design, console, &layers, index),
        EffectKind::Wave(design) => motion::wave(form, design, &layers, loop_length),
        EffectKind::Parallax(design) => motion::parallax(form, design, &layers, height),
        EffectKind::Perspective(design) => motion::perspective(form, design),
        EffectKind::Bands(design) => any_register::bands(form, design, console),
        EffectKind::Freehand(design) => any_register::freehand(form, design, console),
        EffectKind::Formula(design) => any_register::formula(form, design, console),
    }
    if effect.is_animated() && !was_animated {
        editor.document.project.ensure_loop();
    }
    fault(form.ui, editor);
    if let EffectKind::Formula(_) = editor.project().effects[index].kind {
        form.note(formula::HELP);
    }
    driven::show(form, editor, Part::Effect(index));
    tables(form, editor, index);
    if let Some(usage) = request {
        editor.queue.push(Command::Pick(FileUse::Picture(usage)));
    }
    if removes {
        editor.remove_part();
    }
}

fn tables(form: &mut Form<'_>, editor: &mut Editor, index: usize) {
    form.section("Tables");
    let console = editor.project().console;
    let mut follows_game = false;
    for channel in editor
        .preview
        .compiled
        .iter()
        .flat_map(|compiled| &compiled.channels)
        .filter(|channel| channel.parts.contains(&Part::Effect(index)))
    {
        follows_game |= editor.preview.compiled.iter().any(|compiled| compiled.is_driven(channel));
        form.note(&format!(
            "{} to {}{}",
            console.channel_name(channel.number),
            channel.target.name(console),
            if channel.target.is_indirect() { ", indirect" } else { "" }
        ));
    }
    let is_free = |channel: u8| {
        console.hblank_channels().contains(&channel) && editor.project().channel_holder_in_project(channel).is_none()
    };
    let pins = super::channel_choices(console, is_free).into_iter().map(|(channel, name)| (Some(channel), name));
    let pins: Vec<_> = [(None, "Any free channel".to_owned())].into_iter().chain(pins).collect();
    let help = "Pins the effect to a channel. If it needs several, it takes higher channels too.";
    form.choice("Channel", help, &mut editor.document.project.effects[index].channel, &pins);
    storage(form, editor, index);
    if follows_game {
        form.note("These bytes are the preview's, for the inputs as they are now.");
    }
    if !console.has_flat_tables() {
        savings(form, &mut editor.document.project.effects[index].savings);
    }
    form.ui.add_space(4.0);
    Command::ConvertToTable.button(form.ui, &mut editor.queue);
}

/// Shows only the savings that "Make it cheaper" has turned on, so that the user can see them and turn them off.
fn savings(form: &mut Form<'_>, savings: &mut Savings) {
    if savings.end.is_some() {
        form.row("Ends at line", "Empty the field to let the effect run to the bottom of the screen.", |ui, _| {
            widgets::optional_number(
                ui,
                "Ends at line",
                &mut savings.end,
                NumberRange::whole(1.0, 239.0),
                "no early end",
            )
        });
        form.note("From that line on, the effect's tables send nothing and the registers keep their last values.");
    }
    let ticks = [
        (
            "Shares a channel",
            "Uses the same channel as an effect on a neighbouring register.",
            &mut savings.shares_channel,
        ),
        (
            "Sends only changes",
            "A direct table skips unchanged values, which takes fewer cycles but more bytes.",
            &mut savings.only_changes,
        ),
        (
            "Reloads early",
            "Ends long entries early, so that indirect tables do not all reload on one line.",
            &mut savings.early_reloads,
        ),
    ];
    for (text, help, is_on) in ticks.into_iter().filter(|(.., is_on)| **is_on) {
        form.checkbox(text, help, is_on);
    }
}

/// Offers direct or indirect tables, with the cost of each.
fn storage(form: &mut Form<'_>, editor: &mut Editor, index: usize) {
    let frame = editor.selection.frame;
    let has_choice = !editor.project().console.has_flat_tables();
    Grid::new("storage").spacing([10.0, 2.0]).show(form.ui, |ui| {
        ui.label("");
        ui.label(RichText::new("total bytes").small().weak())
            .on_hover_text("The effect's tables, their data, and its part of the list of frames.");
        ui.label(RichText::new(format!("cycles in frame {frame}")).small().weak()).on_hover_text(
            "The cycles that the effect's channels take, not counting the overhead that all channels share.",
        );
        ui.end_row();
        let kinds = [(Storage::Smallest, "Smallest"), (Storage::Direct, "Direct"), (Storage::Indirect, "Indirect")];
        for (storage, name) in kinds.into_iter().take(if has_choice { 3 } else { 1 }) {
            if has_choice {
                ui.radio_value(&mut editor.document.project.effects[index].storage, storage, name);
            } else {
                ui.label("Arrays");
            }
            if let Some(found) = editor.preview.storage_costs.iter().find(|found| found.storage == storage) {
                ui.monospace(format!("{:7}", found.cost.bytes));
                ui.monospace(format!("{:8}", found.cost.cycles.get(frame as usize).copied().unwrap_or_default()));
            }
            ui.end_row();
        }
    });
}
