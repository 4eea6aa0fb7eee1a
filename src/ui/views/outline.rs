//! The left panel: the scene, the effects, the channels, and the game's own jobs and events.

use egui::{Align, Button, Color32, Label, Layout, Response, RichText, ScrollArea, Sense, Ui, UiBuilder, vec2};

use crate::effects::EffectKind;
use crate::lint::Severity;
use crate::project::Part;
use crate::project::action::{Action, ActionKind, Job, When};
use crate::ui::editor::Editor;
use crate::ui::{theme, widgets};

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    ui.add_space(2.0);
    row(ui, editor, Part::Scene, None, "Scene and art", None);
    heading(ui, "Effects", "Add effect", |ui| add_effect(ui, editor));
    for index in 0..editor.project().effects.len() {
        let effect = &editor.project().effects[index];
        let colour = theme::colour(effect.colour);
        let name = effect.name.clone();
        row(ui, editor, Part::Effect(index), Some(colour), &name, None);
    }
    if editor.project().effects.is_empty() {
        ui.add(
            Label::new(RichText::new("None yet. Add one, then drag its handles on the picture.").small().weak()).wrap(),
        );
    }
    heading(ui, "Channels", "Add table", |ui| add_table(ui, editor, None));
    for channel in editor.project().console.channels() {
        channel_row(ui, editor, channel);
    }
    heading(ui, "DMA and events", "Add DMA or event", |ui| add_action(ui, editor));
    // A script can bring thousands.
    ScrollArea::vertical().id_salt("actions").max_height(320.0).show_rows(
        ui,
        theme::ROW,
        editor.project().actions.len(),
        |ui, range| {
            for index in range {
                let name = format!(
                    "{}, {}",
                    editor.project().name_of(Part::Action(index)),
                    editor.project().actions[index].when.text()
                );
                row(ui, editor, Part::Action(index), Some(theme::NEUTRAL), &name, None);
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

fn row(ui: &mut Ui, editor: &mut Editor, part: Part, colour: Option<Color32>, name: &str, bytes: Option<usize>) {
    let is_faulty = editor.preview.fault.as_ref().is_some_and(|fault| fault.part == part);
    let text = if is_faulty {
        RichText::new(format!("⚠ {name}")).color(theme::severity(ui, Severity::Error))
    } else {
        RichText::new(name)
    };
    if line(ui, editor.selection.part == part, colour, text, bytes, |ui| switches(ui, editor, part)).clicked() {
        editor.select(part);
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

fn switches(ui: &mut Ui, editor: &mut Editor, part: Part) {
    let name = editor.project().name_of(part);
    let project = &mut editor.document.project;
    let Some(enabled) = project.enabled_mut(part) else { return };
    ui.add(egui::Checkbox::without_text(enabled)).accessible_name(format!("{name} on")).on_hover_text("On or off.");
    if !matches!(part, Part::Action(_)) {
        let is_solo = editor.selection.solo == Some(part);
        let button =
            ui.add(Button::selectable(is_solo, RichText::new("S").small())).accessible_name(format!("Solo {name}"));
        if button.on_hover_text("Solo: show only this. Exports are not affected.").clicked() {
            editor.selection.solo = (!is_solo).then_some(part);
        }
    }
}

fn channel_row(ui: &mut Ui, editor: &mut Editor, number: u8) {
    let project = editor.project();
    if let Some(index) = project.tables.iter().position(|table| table.channel == number) {
        let colour = theme::colour(project.tables[index].colour);
        let name = format!("{number}  {}", project.tables[index].name);
        return row(ui, editor, Part::Table(index), Some(colour), &name, None);
    }
    let compiled = editor.preview.compiled.clone();
    let channel = compiled.as_ref().and_then(|compiled| compiled.channel(number));
    let Some(channel) = channel.filter(|channel| matches!(channel.parts[0], Part::Effect(_))) else {
        return free_channel_row(ui, editor, number);
    };
    let bytes = editor.preview.view.as_ref().and_then(|view| view.table_on(number)).map(|(_, table, _)| table.size());
    let text = RichText::new(format!("{number}  {}", channel.name));
    if line(ui, editor.open_channel() == Some(number), Some(theme::colour(channel.colour)), text, bytes, |_| {})
        .clicked()
    {
        editor.select(
            Some(editor.selection.part).filter(|selected| channel.parts.contains(selected)).unwrap_or(channel.parts[0]),
        );
        editor.selection.channel = Some(number);
    }
}

fn free_channel_row(ui: &mut Ui, editor: &mut Editor, channel: u8) {
    let console = editor.project().console;
    let claim = editor.project().claim_on(channel);
    let state = match claim {
        Some(_) => "reserved".to_owned(),
        None if !console.hblank_channels().contains(&channel) => console.channel_name(channel),
        None => "free".to_owned(),
    };
    let text = RichText::new(format!("{channel}  {state}")).color(ui.visuals().weak_text_color().gamma_multiply(0.75));
    let help = claim.map_or("Click to put a hand-made table here.".to_owned(), |claim| format!("Kept for {claim}."));
    let response = line(ui, false, None, text, None, |_| {}).on_hover_text(help);
    egui::Popup::menu(&response).show(|ui| add_table(ui, editor, Some(channel)));
}

fn add_effect(ui: &mut Ui, editor: &mut Editor) {
    let console = editor.project().console;
    for kind in EffectKind::starters(console) {
        let (name, help) = kind.describe(console);
        if ui.button(name).on_hover_text(help).clicked() {
            editor.add_effect(kind);
        }
    }
}

fn add_table(ui: &mut Ui, editor: &mut Editor, channel: Option<u8>) {
    let console = editor.project().console;
    ui.weak("The register that the new table writes");
    let Some(target) =
        ScrollArea::vertical().max_height(380.0).show(ui, |ui| widgets::target_list(ui, console, None)).inner
    else {
        return;
    };
    editor.add_table(target, channel);
}

fn add_action(ui: &mut Ui, editor: &mut Editor) {
    let console = editor.project().console;
    if ui.button("DMA job").on_hover_text("A general DMA transfer: once, in each V-blank, or on a line.").clicked() {
        let mut job = Job::starter(console);
        let is_unused =
            |channel: &u8| editor.preview.compiled.as_ref().is_none_or(|compiled| compiled.channel(*channel).is_none());
        job.channel = [job.channel].into_iter().chain(console.channels()).find(is_unused).unwrap_or(job.channel);
        editor.add_action(Action::new(When::Vblank, ActionKind::Dma(job)));
    }
    if ui
        .button("Event on the cursor's line")
        .on_hover_text("The CPU writes a register in the middle of the frame.")
        .clicked()
    {
        editor.add_event(editor.selection.cursor);
    }
}
