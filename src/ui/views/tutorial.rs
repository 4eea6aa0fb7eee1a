//! The tutorial: a strip that says the next thing to do, and moves on once that is done.

use egui::{Align, Frame, Label, Layout, Panel, RichText, Ui};

use crate::effects::EffectKind;
use crate::effects::gradient::Gradient;
use crate::ui::editor::{Editor, Tab, Workspace};
use crate::ui::widgets;

struct Step {
    text: &'static str,
    is_done: fn(&mut Editor) -> bool,
}

fn has_effect(editor: &Editor, is_wanted: impl Fn(&EffectKind) -> bool) -> bool {
    editor.project().effects.iter().any(|effect| is_wanted(&effect.kind))
}

const STEPS: [Step; 6] = [
    Step {
        text: "Beside Effects, on the left, click + Add and choose Gradient.",
        is_done: |editor| has_effect(editor, |kind| matches!(kind, EffectKind::Gradient(_))),
    },
    Step {
        text: "Click the gradient's bar, on the right, to add a stop. Type E86078 and press Enter.",
        is_done: |editor| {
            let starter = Gradient::starter(editor.project().console).stops.len();
            !editor.context.any_popup_open()
                && has_effect(
                    editor,
                    |kind| matches!(kind, EffectKind::Gradient(gradient) if gradient.stops.len() > starter),
                )
        },
    },
    Step {
        text: "Add a Wave in the same way. It ripples the water, and its handles on the picture shape it.",
        is_done: |editor| has_effect(editor, |kind| matches!(kind, EffectKind::Wave(_))),
    },
    Step {
        text: "Click Inspect, in the top bar, to see each register and what each line costs.",
        is_done: |editor| editor.preferences.workspace == Workspace::Inspect,
    },
    Step {
        text: "Click Make it cheaper, above the cost bars, to see what can be saved.",
        is_done: |editor| editor.preferences.layout().tab == Tab::Cheaper,
    },
    Step {
        text: "Press Ctrl+E to export the tables for your assembler. Ctrl+P finds every other command.",
        is_done: |editor| editor.project().export.path.is_some(),
    },
];

pub fn show(ui: &mut Ui, editor: &mut Editor, index: usize) {
    let Some(step) = STEPS.get(index) else { return editor.tutorial_step = None };
    let mut next = Some(index + usize::from((step.is_done)(editor)));
    let frame = Frame::NONE.fill(ui.visuals().selection.bg_fill).inner_margin(egui::Margin::symmetric(8, 3));
    Panel::top("tutorial").frame(frame).show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.strong(format!("Step {} of {}", index + 1, STEPS.len()));
            let text = RichText::new(step.text.replace("Ctrl", widgets::command_key(ui)));
            ui.add(Label::new(text.color(ui.visuals().strong_text_color())));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui.button("End the tutorial").clicked() {
                    next = None;
                }
                if index + 1 < STEPS.len() && ui.button("Skip").clicked() {
                    next = Some(index + 1);
                }
            });
        });
    });
    if std::mem::replace(&mut editor.tutorial_step, next) != next {
        ui.ctx().request_repaint();
    }
}
