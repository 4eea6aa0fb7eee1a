//! The "Driven by the game" section, which connects a part's values to inputs and shows what that costs.

use egui::{Label, RichText, Ui};

use crate::compile::ExportCost;
use crate::effects::{EffectKind, Level, MAX_COMPUTED_RADIUS, MAX_ROWS};
use crate::files::text::{counted, listed};
use crate::lint::Severity;
use crate::project::{Drivable, Drive, Part, Project};
use crate::ui::editor::Editor;
use crate::ui::widgets::{self, Form, NumberRange};

/// A routine that takes more than this share of a frame gets a warning, since few games have that much to spare.
const COSTLY_SHARE: f64 = 0.15;

pub fn show(form: &mut Form<'_>, editor: &mut Editor, part: Part) {
    form.section("Driven by the game");
    if let Part::Effect(index) = part {
        level(form, editor, index);
        switch(form, &mut editor.document.project, index);
    }
    let values = editor.document.project.drivables(part);
    for value in &values {
        let Some((drive, input)) = &value.driven else { continue };
        let text = if *drive == Drive::Value { format!("set by {input}") } else { format!("keys run by {input}") };
        let stops = form.row(&value.name, &describe_inputs(editor, std::slice::from_ref(value)), |ui, _| {
            ui.label(text);
            widgets::remove_button(ui, &format!("the input of {}", value.name))
        });
        if stops {
            editor.document.project.stop_driving(part, &value.name);
        }
    }
    if values.iter().any(|value| value.driven.is_some()) {
        form.note(&describe_inputs(editor, &values));
    }
    let frame = editor.selection.frame;
    let menu = form.ui.menu_button("Drive a value", |ui| {
        egui::ScrollArea::vertical().max_height(360.0).show(ui, |ui| {
            for value in &values {
                ui.menu_button(&value.name, |ui| drive_menu(ui, &mut editor.document.project, part, value, frame));
            }
        });
    });
    menu.response.on_hover_text("Control a value with an input, which is a whole number that the game sets.");
    shape_warnings(form, editor, part);
    match &editor.preview.driven_cost {
        Some(Ok(cost)) => {
            form.ui.add(Label::new(cost_text(cost)).wrap());
            if let Some(share) = cost.routine_share().filter(|&share| share > COSTLY_SHARE) {
                let text = format!(
                    "At its worst, the routine takes {:.0}% of the CPU's frame. Its time grows with the rows that it \
                     computes, so make the effect or its input's range smaller.",
                    100.0 * share
                );
                widgets::message(form.ui, Severity::Warning, &text);
            }
        }
        Some(Err(cause)) => widgets::message(form.ui, Severity::Error, cause),
        None => {}
    }
}

/// Describes which of the values' inputs a routine handles at run time, and which need tables baked into the export.
fn describe_inputs(editor: &Editor, values: &[Drivable]) -> String {
    let (mut computed, mut baked) = (Vec::new(), Vec::new());
    for value in values {
        let Some((_, input)) = &value.driven else { continue };
        let index = editor.project().inputs.iter().position(|declared| declared.name == *input);
        let dial = editor.preview.compiled.as_ref().zip(index).and_then(|(compiled, index)| compiled.dial_of(index));
        let (list, text) = match dial.filter(|_| !value.is_computed) {
            Some(dial) => (&mut baked, format!("{} of {input}", counted(dial.steps, "value"))),
            None => (&mut computed, input.clone()),
        };
        if !list.contains(&text) {
            list.push(text);
        }
    }
    let sentences = [
        (!computed.is_empty())
            .then(|| format!("A routine computes the table from {} as the game runs.", listed(&computed))),
        (!baked.is_empty()).then(|| format!("Tables are baked for {}.", listed(&baked))),
    ];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn cost_text(cost: &ExportCost) -> String {
    match cost.routine_lines() {
        Some(lines) => format!(
            "Exported alone: {} bytes of ROM, {} of RAM, and up to {lines:.1} scanlines a frame.",
            cost.bytes(),
            cost.ram_bytes
        ),
        None => format!(
            "Exported alone: {} bytes of data and {} of RAM. Its code depends on your compiler.",
            cost.bytes(),
            cost.ram_bytes
        ),
    }
}

/// Lists the inputs as buttons. Returns the name that was clicked, or `Some(None)` for a new input.
fn input_choices(ui: &mut Ui, project: &Project, new_label: &str) -> Option<Option<String>> {
    let mut chosen = None;
    for input in project.inputs.iter().map(|input| Some(input.name.clone())).chain([None]) {
        if ui.button(input.as_deref().unwrap_or(new_label)).clicked() {
            chosen = Some(input);
        }
    }
    chosen
}

fn drive_menu(ui: &mut Ui, project: &mut Project, part: Part, value: &Drivable, frame: u32) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    let modes = [
        (Drive::Value, "Set the value from", "A new input"),
        (Drive::Clock, "Play its keyframes by", "A new input, in place of time"),
    ];
    for (drive, heading, new_label) in modes.into_iter().filter(|mode| mode.0 == Drive::Clock || !value.is_colour) {
        if drive == Drive::Clock && !value.is_colour {
            ui.separator();
        }
        ui.label(RichText::new(heading).small().strong());
        if let Some(input) = ui.push_id(heading, |ui| input_choices(ui, project, new_label)).inner {
            project.drive(part, &value.name, drive, input.as_deref(), frame);
        }
    }
}

fn switch(form: &mut Form<'_>, project: &mut Project, index: usize) {
    let input = project.effects[index].switch.as_ref().and_then(|switch| switch.input());
    let text = input.map_or("Always on".to_owned(), |input| format!("On while {input} is above 0"));
    form.row("Switch", "An input that turns the effect on and off.", |ui, _| {
        ui.menu_button(text, |ui| {
            if ui.button("Always on").clicked() {
                project.effects[index].switch = None;
            }
            if let Some(input) = input_choices(ui, project, "A new input") {
                project.set_switch(index, input.as_deref());
            }
        });
    });
    if project.effects[index].switch.is_some() {
        form.note("While the effect is off, its channels stay in use and send the scene's own values.");
    }
}

fn level(form: &mut Form<'_>, editor: &mut Editor, index: usize) {
    let project = &mut editor.document.project;
    let effect = &project.effects[index];
    let (mut is_fixed, screen) = (effect.level.is_some(), effect.screen);
    let layer = match &effect.kind {
        EffectKind::Window(_) | EffectKind::Perspective(_) if !is_fixed => return,
        EffectKind::Wave(wave) => wave.layer,
        EffectKind::Parallax(parallax) => parallax.layer,
        _ => 0,
    };
    form.checkbox(
        "Fixed in the level",
        "The effect's rows count from a row of a layer, and move with the camera's Y.",
        &mut is_fixed,
    );
    if !is_fixed {
        project.effects[index].level = None;
    } else if effect.level.is_none() {
        let row =
            editor.preview.compiled.as_ref().map_or(0, |compiled| Level::row_at_top(&compiled.scene, screen, layer));
        project.fix_in_level(index, Level { layer, row: (row as f32).into() });
    }
    let layers = [0, 1, 2, 3].map(|layer| (layer, project.scene.layer_label(project.console, screen, layer)));
    let Some(level) = &mut project.effects[index].level else { return };
    form.choice("Moves with", "The layer whose vertical scroll is the camera.", &mut level.layer, &layers);
    form.number(
        "Level row",
        "The row of that layer on which the effect's row 0 lies.",
        &mut level.row,
        NumberRange::whole(-8192.0, 8192.0),
    );
    form.note(&format!("The effect changes nothing above that row. An edge at row {MAX_ROWS} is never reached."));
}

/// Warns when a window shape needs baked tables instead of being computed at run time, or has its centre clamped.
fn shape_warnings(form: &mut Form<'_>, editor: &Editor, part: Part) {
    let Part::Effect(index) = part else { return };
    let EffectKind::Window(window) = &editor.project().effects[index].kind else { return };
    let is_direct = [&window.x, &window.y, &window.half_width].iter().any(|param| param.direct_input().is_some());
    let text = if is_direct && !window.can_follow() {
        "Only a circle, ellipse or rectangle on one window is worked out as the game runs. This shape has a table for \
         every value."
            .to_owned()
    } else if window.half_width.direct_input().is_some() && !window.has_computed_radius() {
        format!(
            "Only a circle's radius, up to {MAX_COMPUTED_RADIUS}, is worked out as the game runs. This size is \
             baked for every value."
        )
    } else if window.keeps_centre_on_screen(editor.project().console.screen_size().1) {
        "A shape that reaches further than the screen is wide or high has its centre kept on the screen.".to_owned()
    } else {
        return;
    };
    widgets::message(form.ui, Severity::Warning, &text);
}
