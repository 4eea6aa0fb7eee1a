//! A hand-made table beside its shortest forms.

use egui::{Grid, Ui};

use super::{Outcome, begin, close_button};
use crate::convert::Encoding;
use crate::ui::editor::Editor;

pub fn show(ui: &mut Ui, editor: &mut Editor, encodings: &[Encoding]) -> Outcome {
    begin(ui, "Optimise the table", 420.0);
    ui.label("Each of these gives the same picture.");
    let mut chosen = None;
    Grid::new("encodings").spacing([24.0, 6.0]).show(ui, |ui| {
        for heading in ["", "Bytes", "Own cycles a frame"] {
            ui.weak(heading);
        }
        ui.end_row();
        for (index, encoding) in encodings.iter().enumerate() {
            ui.label(encoding.name);
            ui.monospace(format!("{:5}", encoding.bytes));
            ui.monospace(format!("{:8}", encoding.cycles));
            if index > 0 && ui.button("Use").accessible_name(format!("Use {}", encoding.name.to_lowercase())).clicked()
            {
                chosen = Some(encoding);
            }
            ui.end_row();
        }
    });
    if let Some(encoding) = chosen {
        editor.document.project = encoding.project.clone();
        editor.document.name_step("Optimise");
        editor.selection.cells = None;
        return Outcome::Closed;
    }
    close_button(ui, "Close")
}
