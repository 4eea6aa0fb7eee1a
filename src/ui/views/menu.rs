//! The top bar: the menus, the workspace buttons, the console selector and the playback controls.

use egui::{Button, ComboBox, MenuBar, Ui};
use strum::IntoEnumIterator;

use super::transport;
use crate::hardware::{Console, Region};
use crate::project::presets;
use crate::ui::editor::{Command, EditCommand, Editor, FileUse, Pane, TableCommand, ThemeChoice, Workspace};
use crate::ui::widgets;

const EXPORT_WIDTH: f32 = 76.0;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    ui.horizontal(|ui| {
        ui.scope(|ui| {
            ui.set_max_width(194.0);
            MenuBar::new().ui(ui, |ui| {
                ui.menu_button("File", |ui| file_menu(ui, editor));
                ui.menu_button("Edit", |ui| edit_menu(ui, editor));
                ui.menu_button("View", |ui| view_menu(ui, editor));
                ui.menu_button("Presets", |ui| presets_menu(ui, editor));
                ui.menu_button("Help", |ui| {
                    items(ui, editor, &[Command::Palette, Command::Tutorial, Command::Reference, Command::Shortcuts])
                });
            });
        });
        ui.separator();
        for workspace in Workspace::iter() {
            let command = Command::Workspace(workspace);
            let button = ui.selectable_label(editor.preferences.workspace == workspace, command.label());
            command.attach(ui, button.accessible_name(format!("{} workspace", command.label())), &mut editor.queue);
        }
        ui.separator();
        console(ui, editor);
        ui.scope(|ui| {
            ui.set_max_width(ui.available_width() - EXPORT_WIDTH);
            transport::show(ui, editor);
        });
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            let export = ui.add(Button::new(Command::Export.label()).fill(ui.visuals().selection.bg_fill));
            Command::Export.attach(ui, export.accessible_name("Export tables"), &mut editor.queue);
        });
    });
}

fn items(ui: &mut Ui, editor: &mut Editor, commands: &[Command]) {
    for &command in commands {
        command.menu_item(ui, editor.is_enabled(command), &mut editor.queue);
    }
}

fn file_menu(ui: &mut Ui, editor: &mut Editor) {
    use Command::Pick;
    items(ui, editor, &[Command::Start, Command::New]);
    ui.menu_button("New for", |ui| items(ui, editor, &Console::iter().map(Command::NewFor).collect::<Vec<_>>()));
    items(ui, editor, &[Pick(FileUse::Open), Command::OpenByPath]);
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
    items(ui, editor, &[Command::Save, Pick(FileUse::SaveAs)]);
    ui.separator();
    items(
        ui,
        editor,
        &[Pick(FileUse::Import), Command::Export, Command::ExportAgain, Pick(FileUse::Rom), Pick(FileUse::Animation)],
    );
    ui.separator();
    items(ui, editor, &[Pick(FileUse::MesenScript)]);
    ui.checkbox(&mut editor.is_linked, "Live link")
        .on_hover_text("Show every edit in the SNES game that Mesen2 is running.");
    ui.separator();
    items(ui, editor, &[Command::Quit]);
}

fn edit_menu(ui: &mut Ui, editor: &mut Editor) {
    use EditCommand::*;
    use TableCommand::*;
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    for (command, step) in [(Command::Undo, editor.document.next_undo()), (Command::Redo, editor.document.next_redo())]
    {
        let text = step.map_or(command.label().to_owned(), |step| format!("{}: {step}", command.label()));
        command.menu_item_with_text(&text, ui, step.is_some(), &mut editor.queue);
    }
    ui.separator();
    items(ui, editor, &[Cut, Copy, Paste, Duplicate, Delete, MoveUp, MoveDown].map(Command::Edit));
    items(ui, editor, &[Command::Rename]);
    ui.separator();
    items(ui, editor, &[Command::AddTable(None)]);
    items(
        ui,
        editor,
        &[SelectAll, CopyAsSource, Insert, DeleteRows, Split, Merge, Fill, Ramp, Add, Scale].map(Command::Table),
    );
    ui.separator();
    items(ui, editor, &[Command::ConvertToTable, Command::MakeCheaper]);
}

fn view_menu(ui: &mut Ui, editor: &mut Editor) {
    items(ui, editor, &Workspace::iter().map(Command::Workspace).collect::<Vec<_>>());
    ui.separator();
    items(ui, editor, &Pane::iter().map(Command::Fold).collect::<Vec<_>>());
    items(ui, editor, &[Command::ResetLayout]);
    ui.separator();
    items(ui, editor, &[Command::PlayPause, Command::NextKey, Command::PreviousKey]);
    items(ui, editor, &[Command::GoToPeak, Command::NextPeak, Command::Before]);
    ui.menu_button("One layer alone", |ui| {
        let console = editor.project().console;
        ui.radio_value(&mut editor.selection.layer, None, "All layers");
        for layer in console.drawn_layers() {
            ui.radio_value(&mut editor.selection.layer, Some(layer), console.layer_name(layer));
        }
    });
    ui.separator();
    for (theme, name) in
        [(ThemeChoice::Dark, "Dark"), (ThemeChoice::Light, "Light"), (ThemeChoice::System, "System theme")]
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
    ui.menu_button("Add the effects of", |ui| {
        for shelf in presets::SHELVES {
            shelf_menu(ui, editor, shelf, true);
        }
    });
    ui.separator();
    for shelf in presets::SHELVES {
        shelf_menu(ui, editor, shelf, false);
    }
}

/// A submenu for one category of presets. With `adds`, a click adds the preset's effects instead of opening it.
fn shelf_menu(ui: &mut Ui, editor: &mut Editor, shelf: &presets::Shelf, adds: bool) {
    ui.menu_button(shelf.name, |ui| {
        for preset in shelf.presets {
            let Ok(project) = preset.project() else { continue };
            let button = ui.add_enabled(!adds || !project.effects.is_empty(), Button::new(&project.title));
            if button.on_hover_text(&project.note).clicked() {
                editor.queue.push(if adds { Command::AddPreset(preset.id) } else { Command::OpenPreset(preset.id) });
            }
        }
    });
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
