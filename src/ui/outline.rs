//! The left panel: the scene, the effects, the channels, and the game's own jobs and events.

use egui::{Align, Button, Color32, Label, Layout, Response, RichText, ScrollArea, Sense, Ui, UiBuilder, vec2};

use super::state::Tab;
use super::{Session, theme, widgets};
use crate::effects::Kind;
use crate::hardware::Target;
use crate::lint::Severity;
use crate::project::Owner;
use crate::project::action::{Action, Deed, Job, When};
use crate::table::{Entry, Table};

pub fn show(ui: &mut Ui, session: &mut Session) {
    ui.add_space(2.0);
    row(ui, session, Owner::Scene, None, "Scene and art", None);
    heading(ui, "Effects", "Add effect", |ui| add_effect(ui, session));
    for index in 0..session.project().effects.len() {
        let effect = &session.project().effects[index];
        let (colour, name) = (theme::colour(effect.colour), effect.name.clone());
        row(ui, session, Owner::Effect(index), Some(colour), &name, None);
    }
    if session.project().effects.is_empty() {
        ui.add(
            Label::new(RichText::new("None yet. Add one, then drag its handles on the picture.").small().weak()).wrap(),
        );
    }
    heading(ui, "Channels", "Add table", |ui| add_table(ui, session, None));
    session.project().console.channels().for_each(|channel| channel_row(ui, session, channel));
    heading(ui, "DMA and events", "Add DMA or event", |ui| add_action(ui, session));
    // A script can bring thousands.
    ScrollArea::vertical().id_salt("actions").max_height(320.0).show_rows(
        ui,
        theme::ROW,
        session.project().actions.len(),
        |ui, range| {
            for index in range {
                let name = format!(
                    "{}, {}",
                    session.project().name_of(Owner::Action(index)),
                    session.project().actions[index].when.text()
                );
                row(ui, session, Owner::Action(index), Some(theme::NEUTRAL), &name, None);
            }
        },
    );
}

fn heading(ui: &mut Ui, title: &str, adds: &str, menu: impl FnOnce(&mut Ui)) {
    ui.add_space(8.0);
    ui.horizontal(|ui| {
        ui.strong(title);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.menu_button("+ Add", menu).response.accessible_name(adds)
        });
    });
}

fn row(ui: &mut Ui, session: &mut Session, owner: Owner, colour: Option<Color32>, name: &str, bytes: Option<usize>) {
    let is_faulty = session.live.fault.as_ref().is_some_and(|fault| fault.owner == owner);
    let text = if is_faulty {
        RichText::new(format!("⚠ {name}")).color(theme::severity(ui, Severity::Error))
    } else {
        RichText::new(name)
    };
    if line(ui, session.view.selected == owner, colour, text, bytes, |ui| switches(ui, session, owner)).clicked() {
        session.select(owner);
    }
}

fn line(
    ui: &mut Ui,
    selected: bool,
    colour: Option<Color32>,
    text: RichText,
    bytes: Option<usize>,
    right: impl FnOnce(&mut Ui),
) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW), Sense::click());
    widgets::row_background(ui, rect, &response, selected, text.text());
    if let Some(colour) = colour {
        ui.painter().rect_filled(rect.with_max_x(rect.left() + 4.0), 1.0, colour);
    }
    let mut inner = ui.new_child(
        UiBuilder::new().max_rect(rect.with_min_x(rect.left() + 9.0)).layout(Layout::right_to_left(Align::Center)),
    );
    inner.spacing_mut().item_spacing.x = 2.0;
    inner.spacing_mut().button_padding.x = 4.0;
    right(&mut inner);
    if let Some(bytes) = bytes {
        inner.label(RichText::new(format!("{bytes} B")).font(theme::small_numbers()).weak());
    }
    inner.with_layout(Layout::left_to_right(Align::Center), |ui| widgets::unannounced(ui, Label::new(text).truncate()));
    response
}

fn switches(ui: &mut Ui, session: &mut Session, owner: Owner) {
    let (name, project) = (session.project().name_of(owner), &mut session.document.project);
    let enabled = match owner {
        Owner::Effect(index) => &mut project.effects[index].enabled,
        Owner::Table(index) => &mut project.channels[index].enabled,
        Owner::Action(index) => &mut project.actions[index].enabled,
        Owner::Scene => return,
    };
    ui.add(egui::Checkbox::without_text(enabled)).accessible_name(format!("{name} on")).on_hover_text("On or off.");
    if !matches!(owner, Owner::Action(_)) {
        let is_solo = session.view.solo == Some(owner);
        let button =
            ui.add(Button::selectable(is_solo, RichText::new("S").small())).accessible_name(format!("Solo {name}"));
        if button.on_hover_text("Solo: show only this. Exports are not affected.").clicked() {
            session.view.solo = (!is_solo).then_some(owner);
        }
    }
}

fn channel_row(ui: &mut Ui, session: &mut Session, channel: u8) {
    let (project, program) = (session.project(), session.live.program.clone());
    if let Some(index) = project.channels.iter().position(|table| table.number == channel) {
        let (colour, name) =
            (theme::colour(project.channels[index].colour), format!("{channel}  {}", project.channels[index].name));
        return row(ui, session, Owner::Table(index), Some(colour), &name, None);
    }
    let Some(slot) = program
        .as_ref()
        .and_then(|program| program.slot(channel))
        .filter(|slot| matches!(slot.owners[0], Owner::Effect(_)))
    else {
        return free_channel_row(ui, session, channel);
    };
    let bytes = session.live.shown.as_ref().and_then(|shown| shown.table_on(channel)).map(|(_, table, _)| table.size());
    let text = RichText::new(format!("{channel}  {}", slot.name));
    if line(ui, session.open_channel() == Some(channel), Some(theme::colour(slot.colour)), text, bytes, |_| {})
        .clicked()
    {
        session.select(
            Some(session.view.selected).filter(|selected| slot.owners.contains(selected)).unwrap_or(slot.owners[0]),
        );
        session.view.channel = Some(channel);
    }
}

fn free_channel_row(ui: &mut Ui, session: &mut Session, channel: u8) {
    let (console, claim) = (session.project().console, session.project().claim_on(channel));
    let state = match claim {
        Some(_) => "reserved".to_owned(),
        None if channel >= 4 && console.has_flat_tables() => console.channel_name(channel),
        None => "free".to_owned(),
    };
    let text = RichText::new(format!("{channel}  {state}")).color(ui.visuals().weak_text_color().gamma_multiply(0.75));
    let help = claim.map_or("Click to put a hand-made table here.".to_owned(), |claim| format!("Kept for {claim}."));
    let response = line(ui, false, None, text, None, |_| {}).on_hover_text(help);
    egui::Popup::menu(&response).show(|ui| add_table(ui, session, Some(channel)));
}

fn add_effect(ui: &mut Ui, session: &mut Session) {
    let console = session.project().console;
    for kind in Kind::starters(console) {
        let (name, help) = kind.describe(console);
        if ui.button(name).on_hover_text(help).clicked() {
            session.view.playing |= kind.is_animated();
            let owner = session.document.project.add_effect(kind);
            session.select(owner);
        }
    }
}

fn add_table(ui: &mut Ui, session: &mut Session, channel: Option<u8>) {
    let console = session.project().console;
    let in_use =
        session.live.program.iter().flat_map(|program| &program.slots).fold(0, |mask, slot| mask | 1 << slot.channel);
    let Some(channel) = channel.or(session.project().free_channels(in_use).first().copied()) else {
        ui.label("No channel is free.");
        return;
    };
    ui.weak("The register that the new table writes");
    let Some(target) =
        ScrollArea::vertical().max_height(380.0).show(ui, |ui| widgets::target_list(ui, console, None)).inner
    else {
        return;
    };
    let unit = session.live.program.as_ref().map_or_else(
        || vec![0; target.unit_bytes()],
        |program| Target::resting_unit(target, console, &program.stage.state),
    );
    let height = console.screen_size().1;
    let table = if console.has_flat_tables() {
        Table::flat(target, unit.repeat(height + 1))
    } else {
        Table::new(target, vec![Entry::hold(height / 2, &unit); 2])
    };
    let owner = session.document.project.add_table(channel, &target.name(console), table);
    session.select(owner);
    (session.view.solo, session.preferences.tab) = (None, Tab::Table);
}

fn add_action(ui: &mut Ui, session: &mut Session) {
    let console = session.project().console;
    if ui.button("DMA job").on_hover_text("A general DMA transfer: once, in each V-blank, or on a line.").clicked() {
        let mut job = Job::starter(console);
        let is_unused =
            |channel: &u8| session.live.program.as_ref().is_none_or(|program| program.slot(*channel).is_none());
        job.channel = [job.channel].into_iter().chain(console.channels()).find(is_unused).unwrap_or(job.channel);
        session.add_action(Action::new(When::Vblank, Deed::Dma(job)));
    }
    if ui
        .button("Event on the cursor's line")
        .on_hover_text("The CPU writes a register in the middle of the frame.")
        .clicked()
    {
        session.add_event(session.view.cursor);
    }
}
