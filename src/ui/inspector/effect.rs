//! What every effect has: a name, a place in the order, and a kind of table.

use egui::{Button, Grid, RichText};

use super::{any_register, deselect, fault, gradient, motion, title, window};
use crate::effects::{Kind, Storage};
use crate::project::Owner;
use crate::ui::Session;
use crate::ui::command::Command;
use crate::ui::dialogs::Purpose;
use crate::ui::widgets::Form;

pub fn show(form: &mut Form<'_>, session: &mut Session, index: usize) {
    let (console, loop_length) = (session.project().console, session.project().loop_length);
    let height = session.live.shown.as_ref().map_or(console.screen_size().1, |shown| shown.rows());
    let effect = &mut session.document.project.effects[index];
    let (was_animated, (kind, about)) = (effect.kind.is_animated(), effect.kind.describe(console));
    let removes = title(form.ui, kind, Some((&mut effect.name, &mut effect.colour)));
    form.note(about);
    if console.screens() > 1 {
        form.choice(
            "Screen",
            "The upper screen is engine A's.",
            &mut effect.screen,
            &[(0, "Upper (left)"), (1, "Lower (right)")],
        );
    }
    let mut wish = None;
    match &mut effect.kind {
        Kind::Gradient(design) => wish = gradient::show(form, design, console, index, height),
        Kind::Window(design) => wish = window::show(form, design, console, index),
        Kind::Wave(design) => motion::wave(form, design, console, loop_length),
        Kind::Parallax(design) => motion::parallax(form, design, console, height),
        Kind::Perspective(design) => motion::perspective(form, design),
        Kind::Bands(design) => any_register::bands(form, design, console),
        Kind::Freehand(design) => any_register::freehand(form, design, console),
        Kind::Formula(design) => any_register::formula(form, design, console),
    }
    if effect.kind.is_animated() && !was_animated {
        session.document.project.ensure_loop();
    }
    fault(form.ui, session);
    tables(form, session, index);
    if let Some(usage) = wish {
        session.pick(Purpose::Picture(usage));
    }
    if removes {
        session.document.project.effects.remove(index);
        deselect(session);
    }
}

fn tables(form: &mut Form<'_>, session: &mut Session, index: usize) {
    form.section("Tables");
    let console = session.project().console;
    for slot in session
        .live
        .program
        .iter()
        .flat_map(|program| &program.slots)
        .filter(|slot| slot.owners.contains(&Owner::Effect(index)))
    {
        form.note(&format!(
            "{} to {}{}",
            console.channel_name(slot.channel),
            slot.target.name(console),
            if slot.target.is_indirect() { ", indirect" } else { "" }
        ));
    }
    if !console.has_flat_tables() {
        storage(form, session, index);
    }
    form.ui.add_space(4.0);
    form.ui.horizontal(|ui| {
        Command::ConvertToTable.button(ui, &mut session.queue);
        let count = session.project().effects.len();
        for (text, other) in
            [("Earlier", index.checked_sub(1)), ("Later", Some(index + 1).filter(|&next| next < count))]
        {
            let button = ui
                .add_enabled(other.is_some(), Button::new(text))
                .on_hover_text("Effects on one register apply in the order of the list.");
            if let Some(other) = other.filter(|_| button.clicked()) {
                session.document.project.effects.swap(index, other);
                session.select(Owner::Effect(other));
            }
        }
    });
}

fn storage(form: &mut Form<'_>, session: &mut Session, index: usize) {
    Grid::new("storage").spacing([14.0, 2.0]).show(form.ui, |ui| {
        ["", "bytes in all", "cycles a frame"]
            .into_iter()
            .for_each(|heading| _ = ui.label(RichText::new(heading).small().weak()));
        ui.end_row();
        for (storage, name) in
            [(Storage::Smallest, "Smallest"), (Storage::Direct, "Direct"), (Storage::Indirect, "Indirect")]
        {
            ui.radio_value(&mut session.document.project.effects[index].storage, storage, name);
            if let Some(cost) = session.live.storage_costs.iter().find(|cost| cost.storage == storage) {
                ui.monospace(format!("{:7}", cost.bytes));
                ui.monospace(format!("{:8}", cost.cycles));
            }
            ui.end_row();
        }
    });
}
