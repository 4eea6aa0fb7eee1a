//! The outline's list of inputs: a slider for each, and the settings of those that the project declares.

use egui::{Align, Label, Layout, Popup, PopupCloseBehavior, Slider, Ui};

use super::outline::heading;
use crate::compile::NamedInput;
use crate::effects::{DeclaredInput, INPUT_LIMIT, Input};
use crate::hardware::Role;
use crate::project::Project;
use crate::ui::editor::Editor;
use crate::ui::widgets::{self, Form, NumberRange};

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let cameras = editor.preview.compiled.iter().flat_map(|compiled| compiled.inputs());
    // Only cameras are listed here, because a shape's centre has a handle on the picture instead.
    let cameras: Vec<NamedInput> = cameras.filter(|input| matches!(input.input, Input::Scroll(_))).collect();
    let project = &mut editor.document.project;
    if project.inputs.is_empty() && cameras.is_empty() {
        return;
    }
    heading(ui, "Inputs", |_| {});
    let mut removed = None;
    for index in 0..project.inputs.len() {
        let DeclaredInput { name, min, max, value, .. } = project.inputs[index].clone();
        let moved = slider(ui, &name, [min, max], value, |ui| {
            let button = ui.push_id(index, |ui| ui.button("⚙")).inner;
            Popup::from_toggle_button_response(&button)
                .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
                .show(|ui| removed = settings(ui, project, index).then_some(index));
            button
                .accessible_name(format!("Settings of {name}"))
                .on_hover_text("Edit the input's name, range and step.");
        });
        if let Some(value) = moved {
            project.inputs[index].set(value);
        }
    }
    // A camera that was just declared is listed above already, though the preview may not have caught up yet.
    for camera in &cameras {
        if project.inputs.iter().all(|input| input.name != camera.name)
            && let Some(value) = slider(ui, &camera.name, camera.range, camera.value, |_| {})
        {
            camera.set(project, value);
        }
    }
    if let Some(index) = removed {
        project.remove_input(index);
    }
}

/// Shows an input's name and value, with a slider below. Returns the value if it changed.
fn slider(ui: &mut Ui, name: &str, [min, max]: [i32; 2], before: i32, buttons: impl FnOnce(&mut Ui)) -> Option<i32> {
    let mut value = before;
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            buttons(ui);
            widgets::number(ui, name, &mut value, NumberRange::whole(min.into(), max.into()));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                widgets::paint_label(ui, Label::new(name).truncate())
            });
        });
    });
    // The id comes from the name, so that a drag survives when it turns a camera into a declared input.
    ui.scope_builder(egui::UiBuilder::new().scope_id(ui.scope_id().with(name)), |ui| {
        ui.spacing_mut().slider_width = ui.available_width();
        ui.spacing_mut().interact_size.y = 12.0;
        ui.add(Slider::new(&mut value, min..=max).show_value(false).smart_aim(false))
            .accessible_name(format!("{name} slider"));
    });
    (value != before).then_some(value)
}

/// Shows an input's settings popup. Returns whether the user asked to remove the input.
fn settings(ui: &mut Ui, project: &mut Project, index: usize) -> bool {
    ui.set_width(300.0);
    let mut form = Form::new(ui, 0);
    let name = form.row(
        "Name",
        "Lower-case letters, digits and underscores. Exports use it to name the variable.",
        |ui, _| {
            let usable = |name: &str| {
                let mut renamed = project.clone();
                renamed.rename_input(index, name);
                renamed.validate().is_ok().then(|| name.to_owned())
            };
            widgets::parsed_text(ui, "Input name", project.inputs[index].name.clone(), (160.0, 1), usable)
        },
    );
    name.into_iter().for_each(|name| project.rename_input(index, &name));
    let (console, input) = (project.console, &mut project.inputs[index]);
    form.row("Range", "The lowest and highest values that the game will set.", |ui, _| {
        widgets::number(ui, "Least", &mut input.min, NumberRange::whole((-INPUT_LIMIT).into(), input.max.into()));
        widgets::number(ui, "Greatest", &mut input.max, NumberRange::whole(input.min.into(), INPUT_LIMIT.into()));
    });
    input.set(input.value);
    // A file may have a larger step than the window offers.
    let steps = [1, 2, 4, 8, 16, 32].into_iter().chain((input.step > 32).then_some(input.step));
    form.row("Step", "Tables are baked for values this far apart. A larger step takes fewer bytes.", |ui, _| {
        for step in steps {
            ui.selectable_value(&mut input.step, step, step.to_string());
        }
    });
    let others = project.inputs.iter().enumerate().filter(|&(other, _)| other != index);
    let taken: Vec<String> = others.flat_map(|(_, other)| other.scroll.clone()).collect();
    let scroll = &mut project.inputs[index].scroll;
    form.row(
        "Camera of",
        "The scroll registers that this input moves. Effects that follow the camera use it as their scroll position.",
        |ui, _| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for register in console.registers().iter().filter(|register| matches!(register.role, Role::Scroll { .. })) {
                let mut is_camera = scroll.contains(&register.name);
                if ui
                    .add_enabled(!taken.contains(&register.name), egui::Checkbox::new(&mut is_camera, &register.name))
                    .changed()
                {
                    scroll.retain(|name| *name != register.name);
                    scroll.extend(is_camera.then(|| register.name.clone()));
                }
            }
        },
    );
    let removes = form
        .ui
        .button("Remove input")
        .on_hover_text("The values that this input drives stay as they are now.")
        .clicked();
    if removes {
        form.ui.close();
    }
    removes
}
