//! Register values in their own terms, and choosing a register by name.

use egui::{ComboBox, DragValue, Ui};

use super::picker::{probe_choices, target_choices};
use super::{cell, choice, colour_button, hex_number, register_picker};
use crate::hardware::{Colour, Console, Field, FieldKind, Probe, Register, Target};

/// A swatch with a picker, then the three five-bit levels.
pub fn colour_15(ui: &mut Ui, name: &str, colour: &mut Colour) {
    *colour = colour_button(ui, name, *colour).unwrap_or(*colour);
    let mut levels = colour.components();
    for (level, part) in levels.iter_mut().zip(["red", "green", "blue"]) {
        ui.add(DragValue::new(level).range(0..=31).speed(0.15))
            .accessible_name(format!("{name} {part}"))
            .on_hover_text(part);
    }
    *colour = Colour::from_components(levels);
}

/// `name` tells it from its neighbours, for screen readers.
pub fn field(ui: &mut Ui, name: &str, field: &Field, register: &mut u32) {
    let mut value = field.get(*register);
    let explain = |ui: &mut Ui| {
        ui.label(format!("{}: {}", field.name, field.help));
    };
    match field.kind {
        FieldKind::Flag => {
            let mut set = value != 0;
            ui.checkbox(&mut set, field.name).accessible_name(name).on_hover_ui(explain);
            value = set.into();
        }
        FieldKind::Colour => {
            let mut colour = Colour(value as u16);
            colour_15(ui, name, &mut colour);
            value = colour.0.into();
        }
        FieldKind::Choice(options) => {
            let choices: Vec<(i64, &str)> = (0..).zip(options.iter().copied()).collect();
            let longest = options.iter().map(|option| option.len()).max().unwrap_or_default();
            let combo = ComboBox::from_id_salt(name).width(30.0 + 6.2 * longest as f32);
            ui.scope(|ui| ui.name_inputs(name, |ui| choice(ui, combo, &mut value, &choices)))
                .response
                .on_hover_ui(explain);
        }
        FieldKind::Unsigned | FieldKind::Signed | FieldKind::Fixed => {
            let scale = field.scale();
            let range = field.range();
            let mut number = value as f64 / scale;
            let drag = DragValue::new(&mut number).range(*range.start() as f64 / scale..=*range.end() as f64 / scale);
            let drag = if field.kind == FieldKind::Fixed {
                drag.speed(0.004).fixed_decimals(3)
            } else {
                drag.speed(if field.bits > 5 { 0.4 } else { 0.1 }).fixed_decimals(0)
            };
            if ui.add(drag).accessible_name(name).on_hover_ui(explain).changed() {
                value = (number * scale).round() as i64;
            }
        }
    }
    *register = field.with(*register, value);
}

/// All of a register's fields on one line.
pub fn fields(ui: &mut Ui, name: &str, fields: &[Field], register: &mut u32) {
    for each in fields {
        if fields.len() > 1 && each.kind != FieldKind::Flag {
            ui.weak(each.name);
        }
        field(ui, &if fields.len() > 1 { format!("{name} {}", each.name) } else { name.to_owned() }, each, register);
    }
}

/// A register's name and raw value, with its fields below: tick boxes together, the rest a line each.
pub fn register_editor(ui: &mut Ui, register: &Register, value: &mut u32) {
    let name_of = |each: &Field| format!("{} {}", register.name, each.name);
    ui.horizontal(|ui| {
        cell(ui, (7.3 * register.name.len() as f32).max(84.0), |ui| {
            ui.monospace(&register.name).on_hover_text(register.help)
        });
        match &register.fields[..] {
            [only] => field(ui, &register.name, only, value),
            _ => {
                hex_number(ui, value, register.max()).accessible_name(&register.name);
            }
        }
    });
    if register.fields.len() == 1 {
        return;
    }
    let (flags, others): (Vec<&Field>, Vec<&Field>) =
        register.fields.iter().partition(|each| each.kind == FieldKind::Flag);
    ui.indent(&register.name, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for each in others {
            ui.horizontal(|ui| {
                cell(ui, 66.0, |ui| ui.weak(each.name).on_hover_text(each.help));
                field(ui, &name_of(each), each, value);
            });
        }
        if !flags.is_empty() {
            ui.horizontal_wrapped(|ui| {
                for each in flags {
                    field(ui, &name_of(each), each, value);
                }
            });
        }
    });
}

/// Any register that keeps a value, or a palette entry, of the first `screens` screens. Gives the new one.
pub fn probe_picker(ui: &mut Ui, console: Console, screens: usize, name: &mut String) -> Option<Probe> {
    let before = Probe::named(console, name);
    let text = if matches!(before, Some(Probe::Colour(_))) { "Palette entry" } else { name.as_str() };
    if let Some(probe) = register_picker(ui, "Register", text, before, |search| probe_choices(console, screens, search))
    {
        *name = probe.name();
    }
    let after = Probe::named(console, name);
    if let Some(Probe::Colour(mut entry)) = after
        && ui
            .add(DragValue::new(&mut entry).range(0..=console.palette_size() - 1))
            .accessible_name("Palette entry number")
            .changed()
    {
        *name = Probe::Colour(entry).name();
    }
    Probe::named(console, name).filter(|&after| Some(after) != before)
}

pub fn target_picker(ui: &mut Ui, console: Console, current: Option<Target>) -> Option<Target> {
    let text = current.map_or("Choose…".to_owned(), |target| target.name(console));
    let direct = current.map(|target| target.with_indirect(false));
    register_picker(ui, "Writes", &text, direct, |search| target_choices(console, search))
}
