//! The status bar: what the project costs, and the last thing that happened.

use egui::{Button, Label, RichText, Ui};

use crate::files::size_text;
use crate::files::text::counted;
use crate::lint::Severity;
use crate::ui::editor::{Command, Editor, Tab};
use crate::ui::theme;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    ui.horizontal(|ui| {
        // The parts that can be clicked are spaced like the rest.
        ui.spacing_mut().button_padding.x = 0.0;
        costs(ui, editor);
        let (notice, until) = &editor.notice;
        let seconds_left = until - ui.input(|input| input.time);
        if seconds_left > 0.0 {
            ui.ctx().request_repaint_after_secs(seconds_left as f32);
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.add(Label::new(notice).truncate())
            });
        }
    });
}

fn costs(ui: &mut Ui, editor: &mut Editor) {
    let Some(view) = editor.preview.view.clone() else { return };
    let trace = view.trace();
    let looped = view.compiled.project.loop_length > 1;
    let timing = &trace.timing;
    let frame_bytes = view.simulated.frame_tables.tables.iter().map(|table| table.size()).sum();
    // The last budget stands in while the next is worked out, so that the numbers do not flicker in a drag.
    let (bytes, (line, peak), share) = match editor.preview.budget.as_ref().filter(|_| looped) {
        Some(budget) => (budget.rom_bytes, (budget.worst_line, budget.worst_cycles), budget.worst_share),
        None => (frame_bytes, trace.peak(), trace.share_of_frame()),
    };
    ui.label(counted(view.compiled.channels.len(), "channel"));
    ui.weak("·");
    ui.label(size_text(bytes) + if looped { " for the loop" } else { "" })
        .on_hover_text("The tables, their data, and the list of frames.");
    ui.weak("·");
    let text = format!("peak {peak} of {} cycles on line {line}", timing.heaviest_line.unwrap_or(timing.hblank_budget));
    let button = ui.add(Button::new(text).frame_when_inactive(false));
    Command::GoToPeak.attach(ui, button, &mut editor.queue);
    ui.weak("·");
    ui.label(format!("{:.1}% of the frame", 100.0 * share))
        .on_hover_text("The share of the CPU's time that transfers take.");
    ui.weak("·");
    let worst = [Severity::Error, Severity::Warning].into_iter().find(|&severity| view.problems.count(severity) > 0);
    let count = view.problems.count(Severity::Error) + view.problems.count(Severity::Warning);
    let text = worst.map_or(RichText::new("no problems"), |severity| {
        RichText::new(counted(count, "problem")).color(theme::severity(ui, severity))
    });
    if ui.add(Button::new(text).frame_when_inactive(false)).clicked() {
        editor.preferences.tab = Tab::Problems;
    }
}
