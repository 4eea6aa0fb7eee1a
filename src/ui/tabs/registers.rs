//! The value of every written register on every row, with changes marked.

use egui::{Align2, Rect, Sense, TextStyle, Ui, pos2, vec2};

use super::{list, nothing_here};
use crate::hardware::Colour;
use crate::ui::state::{Curve, Shown};
use crate::ui::{Session, theme, widgets};

const ROW_WIDTH: f32 = 44.0;

fn text_of(curve: &Curve, row: usize) -> String {
    let value = curve.values[row];
    match curve.probe.fields() {
        [only] if !curve.probe.is_colour() => only.text(value),
        _ => format!("${value:00$X}", 2 * curve.probe.bytes() as usize),
    }
}

pub fn show(ui: &mut Ui, session: &mut Session, shown: &Shown, reveal: bool) {
    if shown.curves.is_empty() {
        return nothing_here(ui, "No register is written during the frame.");
    }
    let font = TextStyle::Monospace.resolve(ui.style());
    let longest = shown.curves.iter().map(|curve| curve.probe.name().len()).max().unwrap_or_default();
    let pitch = 7.3 * longest.max(9) as f32 + 14.0;
    let (size, mut clicked) = ((ROW_WIDTH + pitch * shown.curves.len() as f32, shown.rows()), None);
    list(ui, "registers", size, reveal.then_some(session.view.cursor), |ui, row, rect| {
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
        let (first, weak) = (rect.with_max_x(rect.left() + ROW_WIDTH), ui.visuals().weak_text_color());
        let Some(row) = row else {
            write(first, "Row".to_owned(), weak);
            return shown.curves.iter().enumerate().for_each(|(index, curve)| {
                write(cell(index), curve.probe.name(), theme::ink(ui, shown.colour_of(curve.channel)))
            });
        };
        let response = ui.interact(rect, ui.make_persistent_id(("values", row)), Sense::CLICK);
        widgets::row_background(ui, rect, &response, row == session.view.cursor, &format!("Values of row {row}"));
        write(first, row.to_string(), weak);
        for (index, curve) in shown.curves.iter().enumerate().filter(|&(index, _)| ui.is_rect_visible(cell(index))) {
            let changed = row == 0 || curve.values[row] != curve.values[row - 1];
            if changed {
                ui.painter().rect_filled(
                    cell(index).shrink(1.0),
                    2.0,
                    shown.colour_of(curve.channel).gamma_multiply(0.25),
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
            .and_then(|position| shown.curves.iter().enumerate().find(|&(index, _)| cell(index).contains(position)))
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
        session.select_at(row, channel);
    }
}
