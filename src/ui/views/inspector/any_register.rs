//! The forms for the effects that can write any register: bands, freehand curves and formulas.

use egui::text::LayoutJob;
use egui::{ComboBox, TextBuffer, TextEdit, TextFormat, TextStyle, Ui};

use crate::effects::bands::{Band, Bands};
use crate::effects::curve::{Destination, Freehand, field_of};
use crate::effects::formula::{Expression, Formula};
use crate::hardware::{Console, Field, FieldKind, Probe};
use crate::lint::Severity;
use crate::ui::theme;
use crate::ui::widgets::{self, Form, NumberRange};

fn register(form: &mut Form<'_>, console: Console, name: &mut String) -> Option<Probe> {
    let help = Probe::named(console, name).map_or("", Probe::help);
    form.row("Register", help, |ui, _| widgets::probe_picker(ui, console, 1, name))
}

pub fn bands(form: &mut Form<'_>, bands: &mut Bands, console: Console) {
    let first_field = |probe: Probe| [(probe.number_fields()[0].name.to_owned(), 0.0.into())].into();
    if let Some(probe) = register(form, console, &mut bands.register) {
        let lost = bands.set_register(probe);
        if !lost.is_empty() {
            form.notice = Some(format!("{} has no room for {}. Undo brings it back.", probe.name(), lost.join(", ")));
        }
    }
    let Some(probe) = Probe::named(console, &bands.register) else { return };
    let mut number = 0;
    bands.bands.retain_mut(|band| {
        number += 1;
        form.ui.add_space(4.0);
        !edit_band(form, band, probe, &format!("Band {number}"))
    });
    if form.ui.button("Add band").clicked() {
        let fields = bands.bands.last().map_or_else(|| first_field(probe), |last| last.fields.clone());
        bands.bands.push(Band { fields, ..Band::new(64.0, 96.0, &[]) });
    }
}

/// Edits one band. Returns whether the user asked to remove it.
fn edit_band(form: &mut Form<'_>, band: &mut Band, probe: Probe, name: &str) -> bool {
    let removed = form.row(name, "The band's first line, and the first line after the band.", |ui, keys| {
        keys.number(ui, &format!("{name} first line"), &mut band.top, NumberRange::POSITION);
        keys.number(ui, &format!("{name} end line"), &mut band.bottom, NumberRange::POSITION);
        widgets::remove_button(ui, &name.to_lowercase())
    });
    band.fields.retain(|field_name, param| {
        let field = field_of(probe, field_name).ok();
        let label = format!("{name} {field_name}");
        // A tick box has its own label, so its row needs none.
        let heading = if field.is_some_and(|field| field.kind == FieldKind::Flag) { "" } else { field_name };
        !form.row(&format!("   {heading}"), field.map_or("", |field| field.help), |ui, keys| {
            match field {
                Some(field @ Field { kind: FieldKind::Flag | FieldKind::Choice(_), .. }) => {
                    let old = field.with(0, field.nearest_raw(param.at(keys.frame).into()));
                    let mut value = old;
                    widgets::field(ui, &label, field, &mut value);
                    if value != old {
                        keys.set(param, field.get(value) as f32);
                    }
                }
                Some(field) => drop(keys.number(ui, &label, param, NumberRange::of_field(field))),
                None => {}
            }
            widgets::remove_button(ui, &label.to_lowercase())
        })
    });
    let unset: Vec<&Field> = probe
        .number_fields()
        .iter()
        .filter(|field| !band.fields.keys().any(|name| name.eq_ignore_ascii_case(field.name)))
        .collect();
    if !unset.is_empty() {
        form.row("", "", |ui, _| {
            let menu = ui.menu_button("+ Field", |ui| {
                let chosen =
                    unset.into_iter().filter(|field| ui.button(field.name).on_hover_text(field.help).clicked());
                band.fields.extend(
                    chosen.map(|field| (field.name.to_owned(), f32::from(field.kind == FieldKind::Flag).into())),
                );
            });
            menu.response.accessible_name(format!("Add a field to {}", name.to_lowercase()));
        });
    }
    removed
}

fn destination(form: &mut Form<'_>, destination: &mut Destination, console: Console) {
    if let Some(probe) = register(form, console, &mut destination.register) {
        destination.set_register(probe);
    }
    let fields = Probe::named(console, &destination.register).map_or(&[][..], Probe::number_fields);
    if fields.len() > 1 || !fields.iter().any(|field| field.name.eq_ignore_ascii_case(&destination.field)) {
        form.row("Field", "The part of the register that gets the number.", |ui, _| {
            ComboBox::from_id_salt("field").selected_text(&destination.field).show_ui(ui, |ui| {
                for field in fields.iter() {
                    ui.selectable_value(&mut destination.field, field.name.to_owned(), field.name)
                        .on_hover_text(field.help);
                }
            })
        });
    }
    form.checkbox("Add to what is there", "Otherwise the number replaces the scene's value.", &mut destination.add);
    form.pair(
        "Lines",
        "The effect's first line, and the first line after the effect.",
        [("Top", &mut destination.top), ("Bottom", &mut destination.bottom)],
        NumberRange::POSITION,
    );
}

pub fn freehand(form: &mut Form<'_>, freehand: &mut Freehand, console: Console) {
    destination(form, &mut freehand.destination, console);
    form.number(
        "Gain",
        "Multiplies the curve. Key it to make the curve grow.",
        &mut freehand.gain,
        NumberRange::fractional(-64.0, 64.0, 0.01),
    );
    form.note("Draw the curve on its track, beside the picture.");
    if form.ui.button("Clear the curve").clicked() {
        freehand.values.clear();
    }
}

pub fn formula(form: &mut Form<'_>, design: &mut Formula, console: Console) {
    destination(form, &mut design.destination, console);
    let mut text = String::from(design.expression.clone());
    let mut layouter = |ui: &Ui, typed: &dyn TextBuffer, width: f32| {
        let mut job = with_mistake_marked(ui, typed.as_str());
        job.wrap.max_width = width;
        ui.painter().layout_job(job)
    };
    let field = TextEdit::multiline(&mut text).font(TextStyle::Monospace).desired_rows(2).desired_width(f32::INFINITY);
    if form.ui.add(field.layouter(&mut layouter)).accessible_name("Expression").changed() {
        design.expression = text.into();
    }
}

/// Lays out a formula's text, with any syntax error underlined in red.
fn with_mistake_marked(ui: &Ui, text: &str) -> LayoutJob {
    let plain = TextFormat::simple(TextStyle::Monospace.resolve(ui.style()), ui.visuals().text_color());
    let red = theme::severity(ui, Severity::Error);
    let marked =
        TextFormat { color: red, background: red.gamma_multiply(0.2), underline: (1.5, red).into(), ..plain.clone() };
    let place = match Expression::from(text.to_owned()).mistake().map(|mistake| mistake.place.clone()) {
        // If something is missing at the end, the last character is marked.
        Some(place) if place.is_empty() => text.trim_end().char_indices().last().map_or(0, |last| last.0)..text.len(),
        place => place.unwrap_or_default(),
    };
    let mut job = LayoutJob::default();
    job.append(&text[..place.start], 0.0, plain.clone());
    job.append(&text[place.clone()], 0.0, marked);
    job.append(&text[place.end..], 0.0, plain);
    job
}
