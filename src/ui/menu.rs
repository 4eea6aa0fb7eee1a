//! The menu bar, with the console and the transport beside it.

use egui::{Button, ComboBox, DragValue, MenuBar, Slider, Stroke, Ui, pos2};

use super::command::{Command, RowCommand};
use super::dialogs::{self, Dialog};
use super::state::ThemeChoice;
use super::{Session, widgets};
use crate::hardware::{Console, Region};
use crate::keyframes::Param;
use crate::project::{MAX_LOOP_LENGTH, Owner, presets};

pub fn show(ui: &mut Ui, session: &mut Session) {
    ui.horizontal(|ui| {
        ui.scope(|ui| {
            ui.set_max_width(204.0);
            MenuBar::new().ui(ui, |ui| {
                ui.menu_button("File", |ui| file_menu(ui, session));
                ui.menu_button("Edit", |ui| edit_menu(ui, session));
                ui.menu_button("View", |ui| view_menu(ui, session));
                ui.menu_button("Presets", |ui| presets_menu(ui, session));
                ui.menu_button("Help", |ui| items(ui, session, &[Command::Reference, Command::Shortcuts]));
            });
        });
        ui.separator();
        console(ui, session);
        ui.separator();
        transport(ui, session);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            let export = ui
                .add(Button::new(Command::Export.label()).fill(ui.visuals().selection.bg_fill))
                .accessible_name("Export tables");
            Command::Export.attach(ui, export, &mut session.queue);
        });
    });
}

fn items(ui: &mut Ui, session: &mut Session, commands: &[Command]) {
    commands.iter().for_each(|command| command.menu_item(ui, true, &mut session.queue));
}

fn file_menu(ui: &mut Ui, session: &mut Session) {
    items(ui, session, &[Command::New]);
    ui.menu_button("New for", |ui| items(ui, session, &Console::ALL.map(Command::NewFor)));
    items(ui, session, &[Command::Open, Command::OpenByPath]);
    ui.add_enabled_ui(!session.preferences.recent.is_empty(), |ui| {
        ui.menu_button("Open recent", |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            let chosen =
                session.preferences.recent.iter().find(|path| ui.button(path.display().to_string()).clicked()).cloned();
            chosen.into_iter().for_each(|path| session.open(&path));
        });
    });
    ui.separator();
    items(ui, session, &[Command::Save, Command::SaveAs]);
    ui.separator();
    items(
        ui,
        session,
        &[Command::Import, Command::Export, Command::ExportAgain, Command::ExportRom, Command::ExportAnimation],
    );
    ui.separator();
    items(ui, session, &[Command::Quit]);
}

fn edit_menu(ui: &mut Ui, session: &mut Session) {
    use RowCommand::*;
    Command::Undo.menu_item(ui, session.document.can_undo(), &mut session.queue);
    Command::Redo.menu_item(ui, session.document.can_redo(), &mut session.queue);
    ui.separator();
    let in_table = matches!(session.view.selected, Owner::Table(_));
    for command in [Cut, Copy, SelectAll, Insert, Duplicate, Delete, MoveUp, MoveDown, Split, Merge]
        .map(Command::Rows)
        .into_iter()
        .chain([Command::Optimise])
    {
        command.menu_item(ui, in_table, &mut session.queue);
    }
    ui.separator();
    Command::ConvertToTable.menu_item(ui, matches!(session.view.selected, Owner::Effect(_)), &mut session.queue);
}

fn view_menu(ui: &mut Ui, session: &mut Session) {
    items(ui, session, &[Command::PlayPause, Command::GoToPeak, Command::NextPeak, Command::Before]);
    ui.separator();
    for (theme, name) in
        [(ThemeChoice::Dark, "Dark"), (ThemeChoice::Light, "Light"), (ThemeChoice::System, "As the system")]
    {
        if ui.radio_value(&mut session.preferences.theme, theme, name).changed() {
            ui.ctx().set_theme(theme.preference());
        }
    }
    ui.separator();
    egui::gui_zoom::zoom_menu_buttons(ui);
}

fn presets_menu(ui: &mut Ui, session: &mut Session) {
    items(ui, session, &[Command::Gallery]);
    ui.separator();
    for shelf in presets::SHELVES {
        ui.menu_button(shelf.name, |ui| {
            for project in shelf.presets.iter().filter_map(|preset| preset.project().ok()) {
                if ui.button(&project.title).on_hover_text(&project.note).clicked() {
                    dialogs::gallery::open_preset(session, project);
                }
            }
        });
    }
}

fn console(ui: &mut Ui, session: &mut Session) {
    let project = session.project();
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
    if chosen.0 != now.0 {
        let (mut project, changes) = session.document.project.switched(chosen.0, &mut session.live.resources);
        project.region = chosen.1;
        session.dialog = Some(Dialog::Switch(Box::new(project), changes));
    } else if chosen != now {
        session.document.project.set_region(chosen.1);
    }
}

fn transport(ui: &mut Ui, session: &mut Session) {
    let length = session.project().loop_length;
    ui.add_enabled_ui(length > 1, |ui| {
        for (command, icon) in [
            (Command::PreviousFrame, "⏮"),
            (Command::PlayPause, if session.view.playing { "⏸" } else { "▶" }),
            (Command::NextFrame, "⏭"),
        ] {
            let button = ui.add(Button::new(icon).min_size(egui::vec2(26.0, 0.0))).accessible_name(command.label());
            command.attach(ui, button, &mut session.queue);
        }
        let mut frame = session.view.frame;
        ui.spacing_mut().slider_width = (ui.available_width() - 290.0).clamp(80.0, 420.0);
        let slider = ui
            .add(Slider::new(&mut frame, 0..=(length - 1).max(1)).show_value(false).trailing_fill(true))
            .accessible_name("Scrub");
        mark_keys(ui, slider.rect.shrink2(egui::vec2(slider.rect.height() / 2.5, 0.0)), session);
        ui.weak("frame");
        ui.add(DragValue::new(&mut frame).range(0..=length - 1).speed(0.25)).accessible_name("Frame");
        if frame != session.view.frame {
            session.go_to_frame(frame);
        }
    });
    ui.weak("of");
    let loop_length = DragValue::new(&mut session.document.project.loop_length)
        .range(1..=MAX_LOOP_LENGTH)
        .speed(0.5)
        .update_while_editing(false);
    ui.add(loop_length).accessible_name("Loop length").on_hover_text("The frames in the loop. With 1, nothing moves.");
}

/// A tick over the slider for each key of the selected effect or table.
fn mark_keys(ui: &Ui, rail: egui::Rect, session: &mut Session) {
    let project = &mut session.document.project;
    let last = project.loop_length.saturating_sub(1).max(1) as f32;
    let params: Vec<&Param> = match session.view.selected {
        Owner::Effect(index) => project
            .effects
            .get_mut(index)
            .into_iter()
            .flat_map(|effect| effect.kind.design_mut().params())
            .map(|(_, param)| &*param)
            .collect(),
        Owner::Table(index) => project
            .channels
            .get(index)
            .into_iter()
            .flat_map(|channel| &channel.table.entries)
            .map(|entry| &entry.lines)
            .collect(),
        Owner::Scene | Owner::Action(_) => Vec::new(),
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
