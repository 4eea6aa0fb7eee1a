//! A hand-made table beside its shortest forms.

use egui::{Grid, Ui};

use super::{Dialog, begin, stays_until};
use crate::project::{Encoding, Owner};
use crate::ui::Session;

pub fn open(session: &mut Session) {
    let (Owner::Table(index), Some(program)) = (session.view.selected, session.live.current_program()) else { return };
    match program.encodings(index, &mut session.live.resources) {
        Ok(encodings) => session.dialog = Some(Dialog::Optimise(encodings)),
        Err(fault) => session.tell(fault.message),
    }
}

/// Says whether the dialog stays open.
pub fn show(ui: &mut Ui, session: &mut Session, encodings: &[Encoding]) -> bool {
    begin(ui, "Optimise the table", 420.0);
    ui.label("Each of these gives the same picture.");
    let mut chosen = None;
    Grid::new("encodings").spacing([24.0, 6.0]).show(ui, |ui| {
        ["", "Bytes", "Cycles a frame"].into_iter().for_each(|heading| _ = ui.weak(heading));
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
        session.document.project = encoding.project.clone();
        session.view.select_entries([]);
    }
    stays_until(ui, "Close") && chosen.is_none()
}
