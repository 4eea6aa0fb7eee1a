//! The lanes: a strip for each channel that marks the rows where it starts an entry or sends data, and one for events.

use egui::{Align2, Rangef, Rect, Stroke, Ui, Vec2, pos2};

use super::RowAxis;
use super::bars::Bars;
use crate::project::Part;
use crate::ui::editor::{Editor, FrameView, Marks};
use crate::ui::{theme, widgets};

fn channels(view: &FrameView) -> Vec<u8> {
    let is_used = |channel: &u8| {
        view.compiled.channel(*channel).is_some()
            || view.marks[usize::from(*channel)].iter().any(|marks| !marks.is_empty())
    };
    view.console().channels().filter(is_used).collect()
}

/// Returns the total width of the lanes. `room` is the width that they share with the tracks and the cycle bars.
pub fn width(view: &FrameView, room: f32) -> f32 {
    let lanes = (channels(view).len() + 1) as f32;
    lanes * ((room * 0.08).max(44.0) / lanes).floor().clamp(8.0, 16.0)
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, rect: Rect, axis: RowAxis) {
    widgets::plot_background(ui, rect);
    let title = super::header_of(rect).with_min_y(rect.top() - 30.0).with_max_y(rect.top() - 16.0);
    widgets::fitted_text(
        ui.painter(),
        title,
        Align2::LEFT_CENTER,
        &["Channels", "Ch."],
        &theme::small_text_font(),
        ui.visuals().weak_text_color(),
    );
    let channels = channels(view);
    let pitch = rect.width() / (channels.len() + 1) as f32;
    let lane = |index: usize| {
        Rangef::new(rect.left() + index as f32 * pitch + 1.0, rect.left() + (index + 1) as f32 * pitch - 1.0)
    };
    let mut bars = Bars::default();
    for (index, &channel) in channels.iter().enumerate() {
        let x = lane(index);
        let colour = theme::channel(view, Some(channel));
        let notch = (x.min + x.span() * 0.3).round();
        for (row, marks) in view.marks[usize::from(channel)].iter().enumerate().take(axis.rows) {
            if marks.intersects(Marks::ACTIVE | Marks::GENERAL_DMA) {
                bars.add(0, x, row, colour.gamma_multiply(0.22));
            }
            if marks.intersects(Marks::SENDS | Marks::GENERAL_DMA) {
                bars.add(1, Rangef::new(notch, x.max), row, colour);
            }
            if marks.contains(Marks::STARTS_ENTRY) {
                bars.add(2, Rangef::new(x.min, notch), row, ui.visuals().strong_text_color());
            }
        }
        ui.painter().text(
            pos2(x.center(), rect.top() - 2.0),
            Align2::CENTER_BOTTOM,
            channel,
            theme::small_number_font(),
            theme::readable(ui, colour),
        );
    }
    ui.painter().add(bars.mesh(axis));
    let response = widgets::area(ui, rect, "Channel lanes");
    let channel_at = |x: f32| channels.get(((x - rect.left()) / pitch) as usize).copied();
    if let Some((position, row)) = axis.pressed(&response) {
        match channel_at(position.x) {
            None if response.double_clicked() => editor.add_event(row),
            None => editor.move_cursor(row),
            channel => editor.select_at(row, channel),
        }
    }
    if let Some(position) = response.hover_pos() {
        response.on_hover_text_at_pointer(describe(view, channel_at(position.x), axis.row_at(position.y)));
    }
    events(ui, editor, view, lane(channels.len()).center(), axis);
}

fn describe(view: &FrameView, channel: Option<u8>, row: usize) -> String {
    let Some(channel) = channel else { return "Events. Double-click to add one, and drag it to its line.".to_owned() };
    let marks = view.marks[usize::from(channel)][row];
    let activities = [
        (Marks::GENERAL_DMA, "general DMA"),
        (Marks::STARTS_ENTRY | Marks::SENDS, "starts an entry and sends"),
        (Marks::SENDS, "sends"),
        (Marks::ACTIVE, "holds"),
    ];
    let name = view.compiled.channel(channel).map(|channel| format!(", {}", channel.name)).unwrap_or_default();
    format!(
        "{}{name}\nrow {row}: {}",
        view.console().channel_name(channel),
        activities.iter().find(|(wanted, _)| marks.contains(*wanted)).map_or("idle", |activity| activity.1)
    )
}

fn events(ui: &mut Ui, editor: &mut Editor, view: &FrameView, x: f32, axis: RowAxis) {
    let timing = &view.trace().timing;
    let foreground = ui.visuals().text_color();
    widgets::diamond(
        ui.painter(),
        pos2(x, axis.visible.min - 8.0),
        3.0,
        egui::Color32::TRANSPARENT,
        Stroke::new(1.0, ui.visuals().weak_text_color()),
    );
    let mut drawn = vec![false; axis.rows];
    for index in 0..editor.project().actions.len() {
        let when = editor.project().actions[index].when;
        let Some(line) = when.line() else { continue };
        let row = timing.row_of_line(line).min(axis.rows - 1);
        let is_selected = editor.selection.part == Part::Action(index);
        if (std::mem::replace(&mut drawn[row], true) && !is_selected)
            || !axis.visible.contains(axis.y(row as f32 + 0.5))
        {
            continue;
        }
        let centre = pos2(x, axis.y(row as f32 + 0.5));
        let response =
            widgets::area(ui, Rect::from_center_size(centre, Vec2::splat(12.0)), &format!("Event {}", index + 1));
        widgets::diamond(
            ui.painter(),
            centre,
            5.0,
            if is_selected { widgets::KEY_COLOUR } else { foreground },
            Stroke::NONE,
        );
        if let Some((_, row)) = axis.pressed(&response) {
            if let Some(line) = editor.document.project.actions[index].when.line_mut().filter(|_| response.dragged()) {
                *line = timing.line_of_row(row).unwrap_or_default();
            }
            editor.select(Part::Action(index));
        }
        response.on_hover_text(format!("{}, {}", editor.project().name_of(Part::Action(index)), when.text()));
    }
}
