//! Editors for a register's fields, and buttons that choose a register or a channel's target.

use egui::{ComboBox, Ui};

use super::colour::LEVEL;
use super::register_list::{probe_choices, target_choices};
use super::{NumberRange, cell, choice, colour_button, entry_picker, hex_number, number, register_picker};
use crate::hardware::{Colour, Console, Field, FieldKind, Probe, Register, Target};

/// Edits a 15-bit colour with a swatch that opens the picker, and a field for each 5-bit component.
pub fn colour_15(ui: &mut Ui, name: &str, colour: &mut Colour) {
    *colour = colour_button(ui, name, *colour).unwrap_or(*colour);
    let mut levels = colour.components();
    for (level, part) in levels.iter_mut().zip(["red", "green", "blue"]) {
        number(ui, &format!("{name} {part}"), level, LEVEL).on_hover_text(part);
    }
    *colour = Colour::from_components(levels);
}

impl NumberRange {
    /// Returns the range of a register field, with any fixed-point scale applied.
    pub fn of_field(field: &Field) -> Self {
        let [min, max] = [field.range().start(), field.range().end()].map(|&end| end as f64 / field.scale());
        if field.kind == FieldKind::Fixed { Self::fractional(min, max, 0.004) } else { Self::whole(min, max) }
    }
}

/// Edits one field of `register`. `name` is the accessible name.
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
            let mut amount = value as f64 / field.scale();
            if number(ui, name, &mut amount, NumberRange::of_field(field)).on_hover_ui(explain).changed() {
                value = (amount * field.scale()).round() as i64;
            }
        }
    }
    *register = field.with(*register, value);
}

/// Edits all of a register's fields on one line.
pub fn fields(ui: &mut Ui, name: &str, fields: &[Field], register: &mut u32) {
    for each in fields {
        if fields.len() > 1 && each.kind != FieldKind::Flag {
            ui.weak(each.name);
        }
        field(ui, &if fields.len() > 1 { format!("{name} {}", each.name) } else { name.to_owned() }, each, register);
    }
}

/// Shows a register's name and raw value, with its fields below. Flags share a line, and other fields have one each.
pub fn register_editor(ui: &mut Ui, register: &Register, value: &mut u32) {
    let name_of = |each: &Field| format!("{} {}", register.name, each.name);
    ui.horizontal(|ui| {
        cell(ui, (7.3 * register.name.len() as f32).max(84.0), |ui| {
            ui.monospace(&register.name).on_hover_text(register.help)
        });
        match &register.fields[..] {
            [only] => field(ui, &register.name, only, value),
            _ => {
                hex_number(ui, &register.name, value, register.max());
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

/// Chooses a palette entry or a register that holds a value, on the first `screens` screens. Updates `name`, and
/// returns the choice if it changed.
pub fn probe_picker(ui: &mut Ui, console: Console, screens: usize, name: &mut String) -> Option<Probe> {
    let before = Probe::named(console, name);
    let text = if matches!(before, Some(Probe::Colour(_))) { "Palette entry" } else { name.as_str() };
    if let Some(probe) = register_picker(ui, "Register", text, before, |search| probe_choices(console, screens, search))
    {
        *name = probe.name();
    }
    if let Some(Probe::Colour(old)) = Probe::named(console, name) {
        let mut entry = old;
        entry_picker(ui, &mut entry, console.palette_size() / console.screens() * screens);
        if entry != old {
            *name = Probe::Colour(entry).name();
        }
    }
    Probe::named(console, name).filter(|&after| Some(after) != before)
}

pub fn target_picker(ui: &mut Ui, console: Console, current: Option<Target>) -> Option<Target> {
    let text = current.map_or("Choose…".to_owned(), |target| target.name(console));
    let direct = current.map(|target| target.with_indirect(false));
    register_picker(ui, "Writes", &text, direct, |search| target_choices(console, search))
}
