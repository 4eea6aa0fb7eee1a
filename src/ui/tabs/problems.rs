//! What will go wrong on the console, with a way to each cause and, where there is one, to its mend.

use egui::{Label, RichText, ScrollArea, Sense, Ui};

use super::nothing_here;
use crate::lint::{Problem, mend};
use crate::project::Owner;
use crate::project::action::Deed;
use crate::ui::state::{Shown, Tab};
use crate::ui::{Session, theme};

pub fn show(ui: &mut Ui, session: &mut Session, shown: &Shown) {
    if shown.problems.0.is_empty() {
        return nothing_here(ui, "Nothing in this frame will go wrong on the console.");
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for problem in &shown.problems.0 {
            ui.horizontal(|ui| {
                ui.label(RichText::new(problem.severity.name()).strong().color(theme::severity(ui, problem.severity)));
                ui.monospace(problem.code.name());
                let places = [
                    problem.channel.map(|channel| shown.console().channel_name(channel)),
                    problem.line.map(|line| format!("line {line}")),
                ];
                let place = places.into_iter().flatten().collect::<Vec<_>>().join(", ");
                if !place.is_empty() && ui.link(place).on_hover_text("Go to the cause.").clicked() {
                    go_to(session, shown, problem);
                }
                if let Some(mend) = session.live.current_program().and_then(|program| mend(problem, &program))
                    && ui.button(format!("Fix: {}", mend.label)).clicked()
                {
                    session.document.project = mend.project;
                }
            });
            if ui
                .add(Label::new(&problem.message).wrap().sense(Sense::CLICK))
                .on_hover_cursor(egui::CursorIcon::PointingHand)
                .clicked()
            {
                go_to(session, shown, problem);
            }
            ui.add_space(4.0);
        }
    });
}

fn go_to(session: &mut Session, shown: &Shown, problem: &Problem) {
    let step = shown.trace().steps.iter().position(|step| Some(*step) == problem.step);
    step.into_iter().for_each(|index| session.go_to_step(index));
    let is_dma = problem.step.is_some_and(|step| step.kind == crate::hardware::StepKind::Dma);
    let job = session
        .project()
        .actions
        .iter()
        .position(|action| matches!(&action.deed, Deed::Dma(job) if Some(job.channel) == problem.channel));
    match (job.filter(|_| is_dma), problem.channel.and_then(|channel| shown.program.slot(channel))) {
        (Some(index), _) => session.select(Owner::Action(index)),
        (None, Some(slot)) => {
            session.select(slot.owners[0]);
            session.preferences.tab = Tab::Table;
        }
        (None, None) => session.preferences.tab = Tab::Line,
    }
}
