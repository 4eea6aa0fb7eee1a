//! The Registers tab: the value of every written register on every row, with changes highlighted.

use egui::{Align2, Rect, Sense, TextStyle, Ui, pos2, vec2};

use super::{List, nothing_here};
use crate::hardware::Colour;
use crate::ui::editor::{Editor, FrameView, Signal};
use crate::ui::{theme, widgets};

const ROW_NUMBER_WIDTH: f32 = 44.0;

fn text_of(signal: &Signal, row: usize) -> String {
    let value = signal.values[row];
    match signal.probe.fields() {
        [only] if !signal.probe.is_colour() => only.text(value),
        _ => format!("${value:00$X}", 2 * signal.probe.bytes() as usize),
    }
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, reveal: bool) {
    if view.signals.is_empty() {
        return nothing_here(ui, "No register is written during the frame.");
    }
    let font = TextStyle::Monospace.resolve(ui.style());
    let longest = view.signals.iter().map(|signal| signal.probe.name().len()).max().unwrap_or_default();
    let pitch = 7.3 * longest.max(9) as f32 + 14.0;
    let min_width = ROW_NUMBER_WIDTH + pitch * view.signals.len() as f32;
    let reveal = reveal.then_some(editor.selection.cursor);
    let mut clicked = None;
    List { name: "registers", min_width, row_height: theme::ROW_HEIGHT, count: view.rows(), reveal }.show(
        ui,
        |ui, row, rect| {
            let cell = |index: usize| {
                Rect::from_min_size(
                    rect.min + vec2(ROW_NUMBER_WIDTH + pitch * index as f32, 0.0),
                    vec2(pitch - 2.0, rect.height()),
                )
            };
            let write = |rect: Rect, text: String, colour| {
                // A partly visible column is left blank, so that no number is shown clipped.
                if ui.clip_rect().x_range().contains(rect.left()) && rect.right() <= ui.clip_rect().right() {
                    ui.painter().text(
                        rect.right_center() - vec2(5.0, 0.0),
                        Align2::RIGHT_CENTER,
                        text,
                        font.clone(),
                        colour,
                    );
                }
            };
            let first = rect.with_max_x(rect.left() + ROW_NUMBER_WIDTH);
            let weak = ui.visuals().weak_text_color();
            let Some(row) = row else {
                write(first, "Row".to_owned(), weak);
                for (index, signal) in view.signals.iter().enumerate() {
                    write(
                        cell(index),
                        signal.probe.name(),
                        theme::readable(ui, theme::channel(view, signal.channels.last().copied())),
                    );
                }
                return;
            };
            let response = ui.interact(rect, ui.make_persistent_id(("values", row)), Sense::CLICK);
            widgets::row_background(
                ui,
                rect,
                &response,
                row == editor.selection.cursor,
                &format!("Values of row {row}"),
            );
            write(first, row.to_string(), weak);
            for (index, signal) in view.signals.iter().enumerate().filter(|&(index, _)| ui.is_rect_visible(cell(index)))
            {
                let changed = row == 0 || signal.values[row] != signal.values[row - 1];
                if changed {
                    ui.painter().rect_filled(
                        cell(index).shrink(1.0),
                        2.0,
                        theme::channel(view, signal.channels.last().copied()).gamma_multiply(0.25),
                    );
                }
                if signal.probe.is_colour() {
                    let swatch =
                        Rect::from_center_size(pos2(cell(index).left() + 13.0, rect.center().y), vec2(16.0, 12.0));
                    ui.painter().rect_filled(swatch, 2.0, theme::colour(Colour(signal.values[row] as u16).rgb()));
                }
                write(cell(index), text_of(signal, row), if changed { ui.visuals().strong_text_color() } else { weak });
            }
            let hovered = response
                .hover_pos()
                .and_then(|position| view.signals.iter().enumerate().find(|&(index, _)| cell(index).contains(position)))
                .map(|(_, signal)| signal);
            clicked = clicked
                .or(response.clicked().then(|| (row, hovered.and_then(|signal| signal.channels.last().copied()))));
            if let Some(signal) = hovered {
                response.on_hover_text_at_pointer(format!(
                    "{}: {}\n{}",
                    signal.probe.name(),
                    signal.probe.text(signal.values[row]),
                    signal.probe.help()
                ));
            }
        },
    );
    if let Some((row, channel)) = clicked {
        editor.select_at(row, channel);
    }
}
