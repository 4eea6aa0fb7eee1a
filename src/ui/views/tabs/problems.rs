//! The Problems tab: the lints, each with a link to its cause and a button for its fix, if it has one.

use egui::{Label, RichText, ScrollArea, Sense, Ui};

use crate::convert::fix;
use crate::hardware::{Step, StepKind};
use crate::lint::Problem;
use crate::project::Part;
use crate::ui::editor::{Editor, FrameView, Tab};
use crate::ui::theme;

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView) {
    let problems = editor.preview.problems.0.clone();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for problem in &problems {
            ui.horizontal_wrapped(|ui| {
                ui.label(RichText::new(problem.severity.name()).strong().color(theme::severity(ui, problem.severity)));
                ui.monospace(problem.code.name());
                let places = [
                    problem.channel.map(|channel| view.console().channel_name(channel)),
                    problem.frame.map(|frame| format!("frame {frame}")),
                    problem.line.map(|line| format!("line {line}")),
                ];
                let place = places.into_iter().flatten().collect::<Vec<_>>().join(", ");
                if !place.is_empty() && ui.link(place).on_hover_text("Go to the cause.").clicked() {
                    go_to(editor, problem);
                }
                if let Some(fix) = editor.preview.current().ok().and_then(|compiled| fix(problem, &compiled))
                    && ui.button(format!("Fix: {}", fix.label)).clicked()
                {
                    editor.document.project = fix.project;
                    // Remove the problem now, or it would stay listed until the whole loop has been checked again.
                    editor.preview.problems.0.retain(|other| other != problem);
                }
            });
            if ui
                .add(Label::new(&problem.message).wrap().sense(Sense::CLICK))
                .on_hover_cursor(egui::CursorIcon::PointingHand)
                .clicked()
            {
                go_to(editor, problem);
            }
            ui.add_space(4.0);
        }
    });
}

/// Selects the part that caused `problem`, and moves to its frame and step.
fn go_to(editor: &mut Editor, problem: &Problem) {
    if let (Some(part @ Part::Effect(_)), _) | (Some(part @ Part::Table(_)), None) = (problem.part, problem.channel) {
        if editor.project().has(part) {
            editor.select(part);
        }
        return;
    }
    if problem.step.is_some() {
        editor.go_to_frame(problem.frame.unwrap_or(0));
        editor.refresh();
    }
    let Some(view) = editor.preview.view.clone() else { return };
    let is_cause = |step: &Step| problem.step.is_some_and(|cause| Step { channel: cause.channel, ..*step } == cause);
    let step = view.trace().steps.iter().position(is_cause);
    if let Some(index) = step {
        editor.go_to_step(index);
    }
    let is_dma = problem.step.is_some_and(|step| step.kind == StepKind::Dma);
    let actions = &editor.project().actions;
    let job = problem.channel.and_then(|channel| actions.iter().position(|action| action.channel() == Some(channel)));
    match (job.filter(|_| is_dma), problem.channel.and_then(|channel| view.compiled.channel(channel))) {
        (Some(index), _) => editor.select(Part::Action(index)),
        (None, Some(channel)) => {
            editor.select(channel.parts[0]);
            editor.enter_table();
        }
        (None, None) => editor.preferences.show_tab(Tab::Line),
    }
}
