//! What every effect has: a name, a place in the order, and a kind of table.

use egui::{Button, Grid, RichText};

use super::{any_register, deselect, fault, gradient, motion, title, window};
use crate::effects::{EffectKind, Storage};
use crate::project::Part;
use crate::ui::editor::{Command, Editor, FileUse};
use crate::ui::widgets::Form;

pub fn show(form: &mut Form<'_>, editor: &mut Editor, index: usize) {
    let console = editor.project().console;
    let loop_length = editor.project().loop_length;
    let height = editor.preview.view.as_ref().map_or(console.screen_size().1, |view| view.rows());
    let effect = &mut editor.document.project.effects[index];
    let was_animated = effect.kind.is_animated();
    let (kind, about) = effect.kind.describe(console);
    let removes = title(form.ui, kind, Some((&mut effect.name, &mut effect.colour)));
    form.note(about);
    if console.screens() > 1 {
        let mut screen = effect.drawn_screen(console);
        form.choice(
            "Screen",
            "The upper screen is engine A's.",
            &mut screen,
            &[(0, "Upper (left)"), (1, "Lower (right)")],
        );
        if screen != effect.drawn_screen(console) {
            effect.move_to_screen(console, screen);
        }
    }
    let mut wish = None;
    match &mut effect.kind {
        EffectKind::Gradient(design) => wish = gradient::show(form, design, console, index, height),
        EffectKind::Window(design) => wish = window::show(form, design, console, index),
        EffectKind::Wave(design) => motion::wave(form, design, console, loop_length),
        EffectKind::Parallax(design) => motion::parallax(form, design, console, height),
        EffectKind::Perspective(design) => motion::perspective(form, design),
        EffectKind::Bands(design) => any_register::bands(form, design, console),
        EffectKind::Freehand(design) => any_register::freehand(form, design, console),
        EffectKind::Formula(design) => any_register::formula(form, design, console),
    }
    if effect.kind.is_animated() && !was_animated {
        editor.document.project.ensure_loop();
    }
    fault(form.ui, editor);
    tables(form, editor, index);
    if let Some(usage) = wish {
        editor.queue.push(Command::Pick(FileUse::Picture(usage)));
    }
    if removes {
        editor.document.project.effects.remove(index);
        deselect(editor);
    }
}

fn tables(form: &mut Form<'_>, editor: &mut Editor, index: usize) {
    form.section("Tables");
    let console = editor.project().console;
    for channel in editor
        .preview
        .compiled
        .iter()
        .flat_map(|compiled| &compiled.channels)
        .filter(|channel| channel.parts.contains(&Part::Effect(index)))
    {
        form.note(&format!(
            "{} to {}{}",
            console.channel_name(channel.number),
            channel.target.name(console),
            if channel.target.is_indirect() { ", indirect" } else { "" }
        ));
    }
    if !console.has_flat_tables() {
        storage(form, editor, index);
    }
    form.ui.add_space(4.0);
    form.ui.horizontal(|ui| {
        Command::ConvertToTable.button(ui, &mut editor.queue);
        let count = editor.project().effects.len();
        for (text, other) in
            [("Earlier", index.checked_sub(1)), ("Later", Some(index + 1).filter(|&next| next < count))]
        {
            let button = ui
                .add_enabled(other.is_some(), Button::new(text))
                .on_hover_text("Effects on one register apply in the order of the list.");
            if let Some(other) = other.filter(|_| button.clicked()) {
                editor.document.project.effects.swap(index, other);
                editor.select(Part::Effect(other));
            }
        }
    });
}

fn storage(form: &mut Form<'_>, editor: &mut Editor, index: usize) {
    Grid::new("storage").spacing([14.0, 2.0]).show(form.ui, |ui| {
        for heading in ["", "bytes in all", "cycles a frame"] {
            ui.label(RichText::new(heading).small().weak());
        }
        ui.end_row();
        for (storage, name) in
            [(Storage::Smallest, "Smallest"), (Storage::Direct, "Direct"), (Storage::Indirect, "Indirect")]
        {
            ui.radio_value(&mut editor.document.project.effects[index].storage, storage, name);
            if let Some(cost) = editor.preview.storage_costs.iter().find(|cost| cost.storage == storage) {
                ui.monospace(format!("{:7}", cost.bytes));
                ui.monospace(format!("{:8}", cost.cycles));
            }
            ui.end_row();
        }
    });
}
