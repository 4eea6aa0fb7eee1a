//! The left panel, which lists the scene, the effects, the inputs, the channels, and the DMA jobs and events.

use egui::{
    Align, Button, Color32, Label, Layout, Response, RichText, ScrollArea, Sense, TextEdit, Ui, UiBuilder, vec2,
};

use crate::lint::Severity;
use crate::project::Part;
use crate::project::action::{Action, ActionKind, Job, When};
use crate::ui::editor::EditCommand::{Copy, Cut, Delete, Duplicate, MoveDown, MoveUp, Paste};
use crate::ui::editor::{Command, Editor};
use crate::ui::{theme, widgets};

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    ui.add_space(2.0);
    row(ui, editor, Part::Scene, None, "Scene and art");
    heading(ui, "Effects", |ui| {
        drop(ui.menu_button("+ Add", |ui| add_effect(ui, editor)).response.accessible_name("Add effect"))
    });
    let mut dropped = None;
    for index in 0..editor.project().effects.len() {
        let effect = &editor.project().effects[index];
        let colour = theme::colour(effect.colour);
        let name = effect.name.clone();
        let response = row(ui, editor, Part::Effect(index), Some(colour), &name);
        dropped = dropped.or(drop_index(ui, &response, index, editor.project().effects.len()).map(|to| (index, to)));
    }
    if let Some((from, to)) = dropped {
        editor.move_part(Part::Effect(from), to);
    }
    if editor.project().effects.is_empty() {
        ui.add(
            Label::new(RichText::new("None yet. Add one, then drag its handles on the picture.").small().weak()).wrap(),
        );
    }
    super::inputs::show(ui, editor);
    heading(ui, "Channels", |ui| {
        let button = ui.button("+ Add").accessible_name("Add table");
        Command::AddTable(None).attach(ui, button, &mut editor.queue);
    });
    for channel in editor.project().console.channels() {
        channel_row(ui, editor, channel);
    }
    heading(ui, "DMA and events", |ui| {
        ui.menu_button("+ Add", |ui| add_action(ui, editor)).response.accessible_name("Add DMA or event");
    });
    // Only the visible rows are drawn, because an imported script can have thousands of actions.
    ScrollArea::vertical().id_salt("actions").max_height(320.0).show_rows(
        ui,
        theme::ROW_HEIGHT,
        editor.project().actions.len(),
        |ui, range| {
            for index in range {
                let name = format!(
                    "{}, {}",
                    editor.project().name_of(Part::Action(index)),
                    editor.project().actions[index].when.text()
                );
                row(ui, editor, Part::Action(index), Some(theme::NEUTRAL), &name);
            }
        },
    );
}

pub(super) fn heading(ui: &mut Ui, title: &str, button: impl FnOnce(&mut Ui)) {
    ui.add_space(8.0);
    ui.horizontal(|ui| {
        ui.strong(title);
        ui.with_layout(Layout::right_to_left(Align::Center), button);
    });
}

/// Draws a line where a dragged row would land, and returns that index when the row is dropped.
fn drop_index(ui: &Ui, row: &Response, index: usize, count: usize) -> Option<usize> {
    let pointer = row.interact_pointer_pos().filter(|_| row.dragged() || row.drag_stopped())?;
    let pitch = theme::ROW_HEIGHT + ui.spacing().item_spacing.y;
    let steps = ((pointer.y - row.rect.center().y) / pitch).round() as isize;
    let to = index.saturating_add_signed(steps).min(count - 1);
    if to == index {
        return None;
    }
    let y = row.rect.center().y + pitch * (to as f32 - index as f32 + if to > index { 0.5 } else { -0.5 });
    ui.painter().hline(row.rect.x_range(), y, egui::Stroke::new(2.0, ui.visuals().strong_text_color()));
    row.drag_stopped().then_some(to)
}

fn row(ui: &mut Ui, editor: &mut Editor, part: Part, colour: Option<Color32>, name: &str) -> Response {
    if editor.selection.part == part && editor.selection.new_name.is_some() {
        return name_field(ui, editor, part);
    }
    let is_faulty = editor.preview.fault.as_ref().is_some_and(|fault| fault.part == part);
    let text = if is_faulty {
        RichText::new(format!("⚠ {name}")).color(theme::severity(ui, Severity::Error))
    } else {
        RichText::new(name)
    };
    let response = list_row(ui, editor.selection.part == part, colour, text, |ui| switches(ui, editor, part));
    if response.clicked() || response.secondary_clicked() || response.drag_started() {
        editor.select(part);
        editor.selection.clear_within_part();
    }
    match part {
        Part::Table(_) if response.double_clicked() => editor.enter_table(),
        Part::Effect(_) if response.double_clicked() => editor.queue.push(Command::Rename),
        _ => {}
    }
    response.context_menu(|ui| {
        let edits = [Cut, Copy, Paste, Duplicate, Delete, MoveUp, MoveDown].map(Command::Edit);
        for command in edits.into_iter().chain([Command::Rename, Command::ConvertToTable]) {
            command.menu_item(ui, editor.is_enabled(command), &mut editor.queue);
        }
    });
    response
}

/// Replaces a part's row while it is being renamed. Escape or an empty name keeps the old name.
fn name_field(ui: &mut Ui, editor: &mut Editor, part: Part) -> Response {
    let mut name = editor.selection.new_name.take().unwrap_or_default();
    let id = ui.make_persistent_id("new name");
    if widgets::Draft::take(ui, id).is_none() {
        ui.memory_mut(|memory| memory.request_focus(id));
        widgets::select_all(ui, id, &name);
    }
    let field =
        TextEdit::singleline(&mut name).id(id).min_size(vec2(0.0, theme::ROW_HEIGHT)).desired_width(f32::INFINITY);
    let field = ui.add(field).accessible_name("New name");
    if field.has_focus() {
        widgets::Draft::keep(ui, id, String::new());
        editor.selection.new_name = Some(name);
    } else if !widgets::Draft::take_escape(ui) && !name.trim().is_empty() {
        editor.document.name_step(format!("Rename {}", editor.project().name_of(part)));
        editor.document.project.rename(part, name.trim());
    }
    field
}

fn list_row(
    ui: &mut Ui,
    selected: bool,
    colour: Option<Color32>,
    text: RichText,
    right: impl FnOnce(&mut Ui),
) -> Response {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW_HEIGHT), Sense::click_and_drag());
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

    inner.with_layout(Layout::left_to_right(Align::Center), |ui| widgets::paint_label(ui, Label::new(text).truncate()));
    response
}

/// Shows a part's enable and solo controls.
fn switches(ui: &mut Ui, editor: &mut Editor, part: Part) {
    let name = editor.project().name_of(part);
    let project = &mut editor.document.project;
    let Some(enabled) = project.enabled_mut(part) else { return };
    ui.add(egui::Checkbox::without_text(enabled))
        .accessible_name(format!("{name} on"))
        .on_hover_text("Enable or disable this part.");
    if !matches!(part, Part::Action(_)) {
        let is_solo = editor.selection.solo == Some(part);
        let button =
            ui.add(Button::selectable(is_solo, RichText::new("S").small())).accessible_name(format!("Solo {name}"));
        if button.on_hover_text("Solo: show only this part. Exports are not affected.").clicked() {
            editor.selection.solo = (!is_solo).then_some(part);
        }
    }
}

fn channel_row(ui: &mut Ui, editor: &mut Editor, number: u8) {
    let project = editor.project();
    if let Some(index) = project.tables.iter().position(|table| table.channel == number) {
        let colour = theme::colour(project.tables[index].colour);
        let name = format!("{number}  {}", project.tables[index].name);
        row(ui, editor, Part::Table(index), Some(colour), &name);
        return;
    }
    let compiled = editor.preview.compiled.clone();
    let channel = compiled.as_ref().and_then(|compiled| compiled.channel(number));
    let Some(channel) = channel.filter(|channel| matches!(channel.parts[0], Part::Effect(_))) else {
        return free_channel_row(ui, editor, number);
    };

    let text = RichText::new(format!("{number}  {}", channel.name));
    if list_row(ui, editor.open_channel() == Some(number), Some(theme::colour(channel.colour)), text, |_| {}).clicked()
    {
        editor.select_channel(number);
    }
}

fn free_channel_row(ui: &mut Ui, editor: &mut Editor, channel: u8) {
    let console = editor.project().console;
    let claim = editor.project().channel_holder(channel);
    let game_use = editor.project().game_use_of(channel);
    let state = match (&claim, game_use) {
        (Some(_), _) => "reserved".to_owned(),
        (None, Some(game_use)) => format!("Game: {}", game_use.name()),
        (None, None) if !console.hblank_channels().contains(&channel) => console.channel_name(channel),
        (None, None) => "free".to_owned(),
    };
    let text = RichText::new(format!("{channel}  {state}")).color(ui.visuals().weak_text_color().gamma_multiply(0.75));
    let help = match (claim, game_use) {
        (Some(claim), _) => format!("Kept for {claim}."),
        (None, Some(_)) => "The game also writes this channel's registers, so a table here has to be set up again on \
                            every frame. Click to put a hand-made table here."
            .to_owned(),
        (None, None) => "Click to put a hand-made table here.".to_owned(),
    };
    let response = list_row(ui, false, None, text, |_| {}).on_hover_text(help);
    if response.clicked() {
        editor.queue.push(Command::AddTable(Some(channel)));
    }
}

fn add_effect(ui: &mut Ui, editor: &mut Editor) {
    let console = editor.project().console;
    for kind in editor.project().starters() {
        let (name, help) = kind.describe(console);
        if ui.button(name).on_hover_text(help).clicked() {
            editor.add_effect(kind);
        }
    }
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
