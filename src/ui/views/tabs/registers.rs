//! The value of every written register on every row, with changes marked.

use egui::{Align2, Rect, Sense, TextStyle, Ui, pos2, vec2};

use super::{list, nothing_here};
use crate::hardware::Colour;
use crate::ui::editor::{Curve, Editor, FrameView};
use crate::ui::{theme, widgets};

const ROW_WIDTH: f32 = 44.0;

fn text_of(curve: &Curve, row: usize) -> String {
    let value = curve.values[row];
    match curve.probe.fields() {
        [only] if !curve.probe.is_colour() => only.text(value),
        _ => format!("${value:00$X}", 2 * curve.probe.bytes() as usize),
    }
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, reveal: bool) {
    if view.curves.is_empty() {
        return nothing_here(ui, "No register is written during the frame.");
    }
    let font = TextStyle::Monospace.resolve(ui.style());
    let longest = view.curves.iter().map(|curve| curve.probe.name().len()).max().unwrap_or_default();
    let pitch = 7.3 * longest.max(9) as f32 + 14.0;
    let size = (ROW_WIDTH + pitch * view.curves.len() as f32, view.rows());
    let mut clicked = None;
    list(ui, "registers", size, reveal.then_some(editor.selection.cursor), |ui, row, rect| {
        let cell = |index: usize| {
            Rect::from_min_size(
                rect.min + vec2(ROW_WIDTH + pitch * index as f32, 0.0),
                vec2(pitch - 2.0, rect.height()),
            )
        };
        let write = |rect: Rect, text: String, colour| {
            _ = ui.painter().text(
                rect.right_center() - vec2(5.0, 0.0),
                Align2::RIGHT_CENTER,
                text,
                font.clone(),
                colour,
            )
        };
        let first = rect.with_max_x(rect.left() + ROW_WIDTH);
        let weak = ui.visuals().weak_text_color();
        let Some(row) = row else {
            write(first, "Row".to_owned(), weak);
            return view.curves.iter().enumerate().for_each(|(index, curve)| {
                write(cell(index), curve.probe.name(), theme::ink(ui, theme::channel(view, curve.channel)))
            });
        };
        let response = ui.interact(rect, ui.make_persistent_id(("values", row)), Sense::CLICK);
        widgets::row_background(ui, rect, &response, row == editor.selection.cursor, &format!("Values of row {row}"));
        write(first, row.to_string(), weak);
        for (index, curve) in view.curves.iter().enumerate().filter(|&(index, _)| ui.is_rect_visible(cell(index))) {
            let changed = row == 0 || curve.values[row] != curve.values[row - 1];
            if changed {
                ui.painter().rect_filled(
                    cell(index).shrink(1.0),
                    2.0,
                    theme::channel(view, curve.channel).gamma_multiply(0.25),
                );
            }
            if curve.probe.is_colour() {
                let swatch = Rect::from_center_size(pos2(cell(index).left() + 13.0, rect.center().y), vec2(16.0, 12.0));
                ui.painter().rect_filled(swatch, 2.0, theme::colour(Colour(curve.values[row] as u16).rgb()));
            }
            write(cell(index), text_of(curve, row), if changed { ui.visuals().strong_text_color() } else { weak });
        }
        let pointed = response
            .hover_pos()
            .and_then(|position| view.curves.iter().enumerate().find(|&(index, _)| cell(index).contains(position)))
            .map(|(_, curve)| curve);
        clicked = clicked.or(response.clicked().then(|| (row, pointed.and_then(|curve| curve.channel))));
        if let Some(curve) = pointed {
            response.on_hover_text_at_pointer(format!(
                "{}: {}\n{}",
                curve.probe.name(),
                curve.probe.text(curve.values[row]),
                curve.probe.help()
            ));
        }
    });
    if let Some((row, channel)) = clicked {
        editor.select_at(row, channel);
    }
}
