//! What will go wrong on the console, with a way to each cause and, where there is one, to its fix.

use egui::{Label, RichText, ScrollArea, Sense, Ui};

use super::nothing_here;
use crate::convert::fix;
use crate::lint::Problem;
use crate::project::Part;
use crate::project::action::ActionKind;
use crate::ui::editor::{Editor, FrameView, Tab};
use crate::ui::theme;

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView) {
    if view.problems.0.is_empty() {
        return nothing_here(ui, "Nothing in this frame will go wrong on the console.");
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for problem in &view.problems.0 {
            ui.horizontal_wrapped(|ui| {
                ui.label(RichText::new(problem.severity.name()).strong().color(theme::severity(ui, problem.severity)));
                ui.monospace(problem.code.name());
                let places = [
                    problem.channel.map(|channel| view.console().channel_name(channel)),
                    problem.line.map(|line| format!("line {line}")),
                ];
                let place = places.into_iter().flatten().collect::<Vec<_>>().join(", ");
                if !place.is_empty() && ui.link(place).on_hover_text("Go to the cause.").clicked() {
                    go_to(editor, view, problem);
                }
                if let Some(fix) = editor.preview.current().ok().and_then(|compiled| fix(problem, &compiled))
                    && ui.button(format!("Fix: {}", fix.label)).clicked()
                {
                    editor.document.project = fix.project;
                }
            });
            if ui
                .add(Label::new(&problem.message).wrap().sense(Sense::CLICK))
                .on_hover_cursor(egui::CursorIcon::PointingHand)
                .clicked()
            {
                go_to(editor, view, problem);
            }
            ui.add_space(4.0);
        }
    });
}

fn go_to(editor: &mut Editor, view: &FrameView, problem: &Problem) {
    let step = view.trace().steps.iter().position(|step| Some(*step) == problem.step);
    if let Some(index) = step {
        editor.go_to_step(index);
    }
    let is_dma = problem.step.is_some_and(|step| step.kind == crate::hardware::StepKind::Dma);
    let job = editor
        .project()
        .actions
        .iter()
        .position(|action| matches!(&action.kind, ActionKind::Dma(job) if Some(job.channel) == problem.channel));
    match (job.filter(|_| is_dma), problem.channel.and_then(|channel| view.compiled.channel(channel))) {
        (Some(index), _) => editor.select(Part::Action(index)),
        (None, Some(channel)) => {
            editor.select(channel.parts[0]);
            editor.enter_table();
        }
        (None, None) => editor.preferences.show_tab(Tab::Line),
    }
}
