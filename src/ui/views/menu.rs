//! The menu bar, with the console and the transport beside it.

use egui::{Button, ComboBox, DragValue, MenuBar, Slider, Stroke, Ui, pos2};

use crate::hardware::{Console, Region};
use crate::keyframes::Param;
use crate::project::{MAX_LOOP_LENGTH, Part, presets};
use crate::ui::editor::{Command, Editor, FileUse, RowCommand, ThemeChoice};
use crate::ui::widgets;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    ui.horizontal(|ui| {
        ui.scope(|ui| {
            ui.set_max_width(204.0);
            MenuBar::new().ui(ui, |ui| {
                ui.menu_button("File", |ui| file_menu(ui, editor));
                ui.menu_button("Edit", |ui| edit_menu(ui, editor));
                ui.menu_button("View", |ui| view_menu(ui, editor));
                ui.menu_button("Presets", |ui| presets_menu(ui, editor));
                ui.menu_button("Help", |ui| items(ui, editor, &[Command::Reference, Command::Shortcuts]));
            });
        });
        ui.separator();
        console(ui, editor);
        ui.separator();
        transport(ui, editor);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            let export = ui
                .add(Button::new(Command::Export.label()).fill(ui.visuals().selection.bg_fill))
                .accessible_name("Export tables");
            Command::Export.attach(ui, export, &mut editor.queue);
        });
    });
}

fn items(ui: &mut Ui, editor: &mut Editor, commands: &[Command]) {
    for command in commands.iter() {
        command.menu_item(ui, true, &mut editor.queue);
    }
}

fn file_menu(ui: &mut Ui, editor: &mut Editor) {
    items(ui, editor, &[Command::New]);
    ui.menu_button("New for", |ui| items(ui, editor, &Console::ALL.map(Command::NewFor)));
    items(ui, editor, &[Command::Pick(FileUse::Open), Command::OpenByPath]);
    ui.add_enabled_ui(!editor.preferences.recent.is_empty(), |ui| {
        ui.menu_button("Open recent", |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for (index, path) in editor.preferences.recent.iter().enumerate() {
                if ui.button(path.display().to_string()).clicked() {
                    editor.queue.push(Command::OpenRecent(index));
                }
            }
        });
    });
    ui.separator();
    items(ui, editor, &[Command::Save, Command::Pick(FileUse::SaveAs)]);
    ui.separator();
    items(
        ui,
        editor,
        &[
            Command::Pick(FileUse::Import),
            Command::Export,
            Command::ExportAgain,
            Command::Pick(FileUse::Rom),
            Command::Pick(FileUse::Animation),
        ],
    );
    ui.separator();
    items(ui, editor, &[Command::Quit]);
}

fn edit_menu(ui: &mut Ui, editor: &mut Editor) {
    use RowCommand::*;
    Command::Undo.menu_item(ui, editor.document.can_undo(), &mut editor.queue);
    Command::Redo.menu_item(ui, editor.document.can_redo(), &mut editor.queue);
    ui.separator();
    let in_table = matches!(editor.selection.part, Part::Table(_));
    for command in [Cut, Copy, SelectAll, Insert, Duplicate, Delete, MoveUp, MoveDown, Split, Merge]
        .map(Command::Rows)
        .into_iter()
        .chain([Command::Optimise])
    {
        command.menu_item(ui, in_table, &mut editor.queue);
    }
    ui.separator();
    Command::ConvertToTable.menu_item(ui, matches!(editor.selection.part, Part::Effect(_)), &mut editor.queue);
}

fn view_menu(ui: &mut Ui, editor: &mut Editor) {
    items(ui, editor, &[Command::PlayPause, Command::GoToPeak, Command::NextPeak, Command::Before]);
    ui.separator();
    for (theme, name) in
        [(ThemeChoice::Dark, "Dark"), (ThemeChoice::Light, "Light"), (ThemeChoice::System, "As the system")]
    {
        if ui.radio_value(&mut editor.preferences.theme, theme, name).changed() {
            ui.ctx().set_theme(theme.preference());
        }
    }
    ui.separator();
    egui::gui_zoom::zoom_menu_buttons(ui);
}

fn presets_menu(ui: &mut Ui, editor: &mut Editor) {
    items(ui, editor, &[Command::Gallery]);
    ui.separator();
    for shelf in presets::SHELVES {
        ui.menu_button(shelf.name, |ui| {
            for preset in shelf.presets {
                let Ok(project) = preset.project() else { continue };
                if ui.button(&project.title).on_hover_text(&project.note).clicked() {
                    editor.queue.push(Command::OpenPreset(preset.id));
                }
            }
        });
    }
}

fn console(ui: &mut Ui, editor: &mut Editor) {
    let project = editor.project();
    let now = (project.console, if project.console == Console::Snes { project.region } else { Region::Ntsc });
    let choices = [
        ((Console::Snes, Region::Ntsc), "SNES NTSC"),
        ((Console::Snes, Region::Pal), "SNES PAL"),
        ((Console::Gba, Region::Ntsc), "GBA"),
        ((Console::Nds, Region::Ntsc), "DS"),
    ];
    let mut chosen = now;
    ui.name_inputs("Console", |ui| {
        widgets::choice(ui, ComboBox::from_id_salt("console").width(100.0), &mut chosen, &choices)
    });
    if chosen != now {
        editor.queue.push(Command::SwitchTo(chosen.0, chosen.1));
    }
}

fn transport(ui: &mut Ui, editor: &mut Editor) {
    let length = editor.project().loop_length;
    ui.add_enabled_ui(length > 1, |ui| {
        for (command, icon) in [
            (Command::PreviousFrame, "⏮"),
            (Command::PlayPause, if editor.selection.playing { "⏸" } else { "▶" }),
            (Command::NextFrame, "⏭"),
        ] {
            let button = ui.add(Button::new(icon).min_size(egui::vec2(26.0, 0.0))).accessible_name(command.label());
            command.attach(ui, button, &mut editor.queue);
        }
        let mut frame = editor.selection.frame;
        ui.spacing_mut().slider_width = (ui.available_width() - 290.0).clamp(80.0, 420.0);
        let slider = ui
            .add(Slider::new(&mut frame, 0..=(length - 1).max(1)).show_value(false).trailing_fill(true))
            .accessible_name("Scrub");
        mark_keys(ui, slider.rect.shrink2(egui::vec2(slider.rect.height() / 2.5, 0.0)), editor);
        ui.weak("frame");
        ui.add(DragValue::new(&mut frame).range(0..=length - 1).speed(0.25)).accessible_name("Frame");
        if frame != editor.selection.frame {
            editor.go_to_frame(frame);
        }
    });
    ui.weak("of");
    let loop_length = DragValue::new(&mut editor.document.project.loop_length)
        .range(1..=MAX_LOOP_LENGTH)
        .speed(0.5)
        .update_while_editing(false);
    ui.add(loop_length).accessible_name("Loop length").on_hover_text("The frames in the loop. With 1, nothing moves.");
}

/// A tick over the slider for each key of the selected effect or table.
fn mark_keys(ui: &Ui, rail: egui::Rect, editor: &mut Editor) {
    let project = &mut editor.document.project;
    let last = project.loop_length.saturating_sub(1).max(1) as f32;
    let params: Vec<&Param> = match editor.selection.part {
        Part::Effect(index) => project
            .effects
            .get_mut(index)
            .into_iter()
            .flat_map(|effect| effect.kind.generator_mut().params())
            .map(|(_, param)| &*param)
            .collect(),
        Part::Table(index) => project
            .tables
            .get(index)
            .into_iter()
            .flat_map(|channel| &channel.table.entries)
            .map(|entry| &entry.lines)
            .collect(),
        Part::Scene | Part::Action(_) => Vec::new(),
    };
    for key in params.into_iter().flat_map(Param::keys) {
        widgets::diamond(
            ui.painter(),
            pos2(egui::lerp(rail.x_range(), (key.frame as f32 / last).min(1.0)), rail.top() + 1.0),
            3.5,
            widgets::KEY_COLOUR,
            Stroke::NONE,
        );
    }
}
