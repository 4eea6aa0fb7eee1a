//! The Game tab: the facts found by running a save state's game. Each shows its method and certainty, and can be
//! corrected.

use std::sync::Arc;

use egui::{ComboBox, Label, ProgressBar, RichText, ScrollArea, Ui};
use strum::IntoEnumIterator;

use crate::files::text::counted;
use crate::hardware::{Register, Role, snes};
use crate::lint::Severity;
use crate::project::facts::{Certainty, ChannelUse, Fact, GameFacts, NEVER_WATCHED, Source, SourceVariable};
use crate::ui::editor::Editor;
use crate::ui::theme;
use crate::ui::widgets::{self, NumberRange};

const NAME_WIDTH: f32 = 104.0;
const VALUE_WIDTH: f32 = 330.0;
const CERTAINTY_WIDTH: f32 = 62.0;
const CHOICE_WIDTH: f32 = 128.0;
const MIN_WRAP_WIDTH: f32 = 360.0;
const LAST_ADDRESS: u32 = 0xFF_FFFF;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let Some(origin) = &editor.project().origin else { return };
    let Some(known) = origin.facts.clone() else {
        return widgets::message(ui, Severity::Info, origin.why_unwatched.as_deref().unwrap_or(NEVER_WATCHED));
    };
    let mut facts = GameFacts::clone(&known);
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(40.0).show(ui, |ui| {
        heading(ui, editor, facts.frames_watched);
        rows(ui, &mut facts);
    });
    if facts != *known
        && let Some(origin) = &mut editor.document.project.origin
    {
        origin.facts = Some(Arc::new(facts));
        editor.document.name_step("Correct a fact about the game");
    }
}

fn heading(ui: &mut Ui, editor: &mut Editor, frames: u32) {
    ui.horizontal(|ui| {
        match &editor.watch_again {
            Some(again) => _ = ui.add(ProgressBar::new(again.watching.progress()).desired_width(NAME_WIDTH)),
            None => {
                let help =
                    "Runs the game stored in the project again. This replaces every fact, including your corrections.";
                if ui.button("Watch again").on_hover_text(help).clicked() {
                    editor.watch_game_again();
                }
            }
        }
        let frames = counted(frames as usize, "frame");
        let text =
            format!("Exports use these facts. The game ran for {frames}, standing and with each direction held.");
        ui.add(Label::new(RichText::new(text).weak()).truncate());
    });
}

fn rows(ui: &mut Ui, facts: &mut GameFacts) {
    let section = |ui: &mut Ui, title: &str| {
        ui.add_space(4.0);
        ui.strong(title);
    };
    section(ui, "Spare RAM and time");
    row(ui, "Free RAM", &mut facts.free_ram, |ui, ram| {
        widgets::number(ui, "Free RAM's bytes", &mut ram.bytes, NumberRange::whole(0.0, 65_536.0));
        ui.weak("bytes from");
        widgets::hex_number(ui, "Free RAM's start", &mut ram.start.0, LAST_ADDRESS);
    });
    for (name, fact) in [("CPU time", &mut facts.spare_cpu_lines), ("V-blank", &mut facts.spare_vblank_lines)] {
        row(ui, name, fact, |ui, lines| {
            widgets::number(ui, &format!("Spare {name}"), lines, NumberRange::whole(0.0, 312.0));
            ui.weak("scanlines to spare in each frame");
        });
    }
    section(ui, "Channel use");
    for (number, fact) in facts.channels.iter_mut().enumerate() {
        let name = format!("Channel {number}");
        row(ui, &name, fact, |ui, used_for| {
            choice(ui, &name, used_for, &ChannelUse::iter().map(|it| (it, it.name())).collect::<Vec<_>>())
        });
    }
    section(ui, "Register sources");
    for register in GameFacts::registers() {
        if let Some(fact) = facts.sources.get_mut(&register.name) {
            row(ui, &register.name, fact, |ui, source| source_editor(ui, register, source));
        }
    }
    section(ui, "Written on every frame");
    row(ui, "Registers", &mut facts.rewritten, register_ticks);
    let names = &facts.rewritten.value;
    ui.add(
        Label::new(RichText::new(if names.is_empty() { "None".to_owned() } else { names.join(" ") }).monospace())
            .wrap(),
    );
}

/// Shows one fact. Editing its value marks it as corrected by the user.
fn row<T: Clone + PartialEq>(ui: &mut Ui, name: &str, fact: &mut Fact<T>, edit: impl FnOnce(&mut Ui, &mut T)) {
    let mut value = fact.value.clone();
    ui.horizontal(|ui| {
        widgets::cell(ui, NAME_WIDTH, |ui| ui.label(name));
        widgets::cell(ui, VALUE_WIDTH, |ui| ui.push_id(name, |ui| edit(ui, &mut value)));
        let colour = match fact.certainty {
            Certainty::Unsure => theme::severity(ui, Severity::Warning),
            Certainty::Likely => ui.visuals().text_color(),
            Certainty::Sure | Certainty::Corrected => ui.visuals().strong_text_color(),
        };
        widgets::cell(ui, CERTAINTY_WIDTH, |ui| ui.colored_label(colour, fact.certainty.name()));
        // In a narrow tab, wrapping would make every row several lines tall. The tooltip then has the whole text.
        let method = Label::new(RichText::new(&fact.method).small().weak());
        ui.add(if ui.available_width() < MIN_WRAP_WIDTH { method.truncate() } else { method.wrap() });
    });
    if value != fact.value {
        fact.correct(value);
    }
}

fn choice<T: Copy + PartialEq>(ui: &mut Ui, name: &str, value: &mut T, choices: &[(T, &str)]) {
    ui.name_inputs(name, |ui| widgets::choice(ui, ComboBox::from_id_salt(name).width(CHOICE_WIDTH), value, choices));
}

fn source_editor(ui: &mut Ui, register: &Register, source: &mut Source) {
    let (name, is_scroll) = (&register.name, matches!(register.role, Role::Scroll { .. }));
    let known = source.variable().unwrap_or(SourceVariable::word_at(snes::WRAM));
    let [word, byte] = [false, true].map(|is_byte| Source::Variable(SourceVariable { is_byte, ..known }));
    let kinds = [
        (word, "The word at"),
        (byte, "The byte at"),
        (Source::Fixed, "Never changes"),
        (Source::Unknown, "Not known"),
    ];
    choice(ui, &format!("Source of {name}"), source, &kinds[usize::from(!is_scroll)..]);
    let Source::Variable(variable) = source else { return };
    widgets::hex_number(ui, &format!("Address of {name}'s variable"), &mut variable.address.0, LAST_ADDRESS);
    if is_scroll {
        ui.weak(">>");
        let shifts = NumberRange::whole(0.0, SourceVariable::MAX_SHIFT.into());
        widgets::number(ui, &format!("Shift of {name}"), &mut variable.shift, shifts)
            .on_hover_text("The game shifts the variable right by this many bits.");
        ui.weak("+");
        let offsets = NumberRange::whole(-1024.0, 1023.0);
        widgets::number(ui, &format!("Offset of {name}"), &mut variable.offset, offsets)
            .on_hover_text("The game adds this offset after the shift.");
    }
}

fn register_ticks(ui: &mut Ui, names: &mut Vec<String>) {
    let combo = ComboBox::from_id_salt("rewritten").width(CHOICE_WIDTH).selected_text(counted(names.len(), "register"));
    let combo = combo.close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    ui.name_inputs("Registers that the game writes", |ui| {
        combo.show_ui(ui, |ui| {
            for Register { name, .. } in GameFacts::registers() {
                let mut is_stored = names.contains(name);
                if ui.checkbox(&mut is_stored, name).changed() {
                    names.retain(|other| other != name);
                    names.extend(is_stored.then(|| name.clone()));
                }
            }
        });
    });
}
