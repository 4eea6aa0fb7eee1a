//! The tutorial: a strip that shows one instruction at a time, and advances when the user has followed it.

use egui::{Align, Frame, Label, Layout, Panel, RichText, Ui};

use crate::effects::EffectKind;
use crate::effects::gradient::Gradient;
use crate::ui::editor::{Editor, Tab, Workspace};
use crate::ui::widgets;

struct Step {
    text: &'static str,
    is_done: fn(&Editor) -> bool,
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
            // Wait until the picker has closed. It opens a frame after the click that adds the stop.
            let is_picking =
                egui::Popup::is_any_open(&editor.context) || editor.context.input(|input| input.pointer.any_click());
            !is_picking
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
        is_done: |editor| editor.preferences.layouts[editor.preferences.workspace as usize].tab == Tab::Cheaper,
    },
    Step {
        text: "Press Ctrl+E to export the tables for your assembler. Ctrl+P finds every other command.",
        is_done: |editor| editor.project().export.path.is_some(),
    },
];

/// Moves to the next step if the current one is complete.
pub fn advance(editor: &mut Editor) {
    if let Some(index) = editor.tutorial_step.filter(|&index| (STEPS[index].is_done)(editor)) {
        editor.tutorial_step = Some(index + 1).filter(|&next| next < STEPS.len());
        editor.context.request_repaint();
    }
}

pub fn show(ui: &mut Ui, editor: &mut Editor, index: usize) {
    let step = &STEPS[index];
    let frame = Frame::NONE.fill(ui.visuals().selection.bg_fill).inner_margin(egui::Margin::symmetric(8, 3));
    Panel::top("tutorial").frame(frame).show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.strong(format!("Step {} of {}:", index + 1, STEPS.len()));
            let text = RichText::new(step.text.replace("Ctrl", widgets::command_key(ui)));
            ui.add(Label::new(text.color(ui.visuals().strong_text_color())));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui.button("End the tutorial").clicked() {
                    editor.tutorial_step = None;
                }
                if index + 1 < STEPS.len() && ui.button("Skip").clicked() {
                    editor.tutorial_step = Some(index + 1);
                }
            });
        });
    });
}
