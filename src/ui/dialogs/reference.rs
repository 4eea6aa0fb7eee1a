//! The register reference and the list of keyboard shortcuts.

use egui::{Grid, Label, RichText, ScrollArea, TextEdit, Ui};

use super::{Outcome, begin, close_button};
use crate::hardware::{Access, Console, FieldKind, Register};
use crate::ui::editor::Command;
use crate::ui::widgets;

pub fn registers(ui: &mut Ui, console: Console, search: &mut String) -> Outcome {
    let height = begin(ui, &format!("{} registers", console.name()), 720.0);
    let field = ui
        .add(TextEdit::singleline(search).hint_text("Search by name, address or meaning").desired_width(f32::INFINITY))
        .accessible_name("Search");
    if ui.memory(|memory| memory.focused().is_none()) {
        field.request_focus();
    }
    let words: Vec<String> = search.split_whitespace().map(str::to_lowercase).collect();
    let matches = |register: &&Register| {
        let fields = register.fields.iter().map(|field| format!("{} {} ", field.name, field.help)).collect::<String>();
        let text = format!("{} {} {} {fields}", register.name, console.address_text(register.address), register.help)
            .to_lowercase();
        words.iter().all(|word| text.contains(word.trim_start_matches("0x")))
    };
    let mut found: Vec<&Register> = console.registers().iter().chain(console.dma_registers()).filter(matches).collect();
    found.sort_by_key(|register| !words.iter().any(|word| register.name.to_lowercase().contains(word)));
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink(false).show(ui, |ui| {
        for register in found.iter() {
            entry(ui, console, register);
        }
        if found.is_empty() {
            ui.weak("No register matches.");
        }
    });
    close_button(ui, "Close")
}

fn entry(ui: &mut Ui, console: Console, register: &Register) {
    ui.add_space(6.0);
    ui.horizontal_wrapped(|ui| {
        ui.label(RichText::new(console.address_text(register.address)).monospace().weak());
        ui.label(RichText::new(&register.name).monospace().strong());
        ui.label(register.help);
        if register.access == Access::Twice {
            ui.weak("Write twice: low, then high.");
        }
    });
    for field in &register.fields {
        ui.horizontal_top(|ui| {
            let bits = if field.bits == 1 {
                field.shift.to_string()
            } else {
                format!("{}-{}", field.shift + field.bits - 1, field.shift)
            };
            widgets::cell(ui, 64.0, |ui| ui.label(RichText::new(format!("{bits:>7}")).monospace().weak()));
            widgets::cell(ui, 110.0, |ui| ui.label(field.name));
            let values = if let FieldKind::Choice(options) = field.kind {
                format!(" Values, from 0: {}.", options.join("; "))
            } else {
                String::new()
            };
            ui.add(Label::new(RichText::new(format!("{}{values}", field.help)).weak()).wrap());
        });
    }
}

pub fn shortcuts(ui: &mut Ui) -> Outcome {
    let height = begin(ui, "Shortcuts", 720.0);
    let others = [
        ("Enter, Tab", "Next cell", "In the table: confirm the value, and go down or right. Shift goes back."),
        ("Shift+arrows", "Select", "In the table: select a range."),
        ("Ctrl+arrows", "Jump", "In the table: go to its first or last row or column."),
        ("Esc", "Leave", "Discard the typed text. Press again to leave the table, so plain keys are shortcuts."),
        ("Ctrl+V", "Paste", "Values from a spreadsheet, data lines, keyframes, or source to import."),
        ("Ctrl+wheel", "Zoom", "On the picture or a track: zoom the scanlines. The wheel alone pans."),
        ("Click", "Aim", "On the picture, in Design: aim the selected effect at that pixel's layer or palette entry."),
        ("Double-click", "Add", "On the picture: add a stop, a band or a corner. On an effect's name: rename it."),
        ("Wheel, arrows", "Step", "On a number: one step up or down. You can type 1,5 or $1F or 40+8."),
        ("Ctrl with + or -", "Zoom", "Make the whole window larger or smaller."),
    ];
    let commands = Command::WITH_KEYS
        .into_iter()
        .map(|command| (command.keys(ui), command.label().trim_end_matches('…'), command.help()));
    let rows: Vec<_> = commands
        .chain(others.map(|(keys, name, help)| (keys.replace("Ctrl", widgets::command_key(ui)), name, help)))
        .collect();
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink([false, true]).show(ui, |ui| {
        Grid::new("keys").striped(true).num_columns(3).spacing([16.0, 3.0]).show(ui, |ui| {
            for (keys, name, help) in rows {
                ui.monospace(keys);
                ui.strong(name);
                ui.add(Label::new(help).wrap());
                ui.end_row();
            }
        });
    });
    close_button(ui, "Close")
}
