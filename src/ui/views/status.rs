//! The status bar, which shows the project's problems and costs, and the notice that pops up after an action.

use egui::{
    Align, Align2, Area, Button, Frame, Id, Label, Layout, Order, RichText, Sense, Stroke, StrokeKind, Ui, vec2,
};
use strum::IntoEnumIterator;

use crate::compile::{Budget, ExportCost, Peak};
use crate::files::text::counted;
use crate::lint::Severity;
use crate::ui::editor::{Command, Editor, Notice, Pane, Tab};
use crate::ui::theme;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    ui.horizontal(|ui| {
        // Without padding, the clickable items are spaced like the plain labels.
        ui.spacing_mut().button_padding.x = 0.0;
        problems(ui, editor);
        costs(ui, editor);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for pane in Pane::iter().rev() {
                pane_button(ui, editor, pane);
            }
        });
    });
}

/// Shows the current notice until it expires. It floats above the status bar, which is too small for long text.
pub fn notice(ui: &Ui, editor: &Editor) {
    let Notice { text, is_refusal, until } = &editor.notice;
    let seconds_left = until - ui.input(|input| input.time);
    if seconds_left <= 0.0 {
        return;
    }
    ui.ctx().request_repaint_after_secs(seconds_left as f32);
    let area = Area::new(Id::unique(("notice", text))).order(Order::Tooltip).interactable(false).fade_in(false);
    area.anchor(Align2::RIGHT_BOTTOM, vec2(-10.0, -32.0)).show(ui.ctx(), |ui| {
        let (mut frame, mut text) = (Frame::popup(ui.style()).fill(ui.visuals().selection.bg_fill), text.clone());
        if *is_refusal {
            let red = theme::severity(ui, Severity::Error);
            frame = frame.fill(red.lerp_to_gamma(ui.visuals().panel_fill, 0.72)).stroke(Stroke::new(1.5, red));
            text.insert_str(0, "⚠ ");
        }
        frame.inner_margin(8).show(ui, |ui| {
            ui.set_max_width(480.0);
            ui.add(Label::new(RichText::new(text).color(ui.visuals().strong_text_color())).wrap());
        });
    });
}

/// A button that folds or unfolds a pane. Its icon is a window with that pane marked.
fn pane_button(ui: &mut Ui, editor: &mut Editor, pane: Pane) {
    let command = Command::Fold(pane);
    let is_open = editor.preferences.layout().open[pane as usize];
    let (rect, response) = ui.allocate_exact_size(vec2(18.0, 13.0), Sense::CLICK);
    response.widget_info(|| {
        egui::WidgetInfo::selected(egui::Role::CheckBox, true, is_open, format!("{} pane", command.label()))
    });
    let foreground = if response.hovered() { ui.visuals().strong_text_color() } else { ui.visuals().weak_text_color() };
    let part = match pane {
        Pane::Outline => rect.with_max_x(rect.left() + 7.0),
        Pane::Tabs => rect.with_min_y(rect.bottom() - 6.0),
        Pane::Inspector => rect.with_min_x(rect.right() - 7.0),
    };
    ui.painter().rect_stroke(rect, 2.0, Stroke::new(1.0, foreground), StrokeKind::Inside);
    ui.painter().rect(
        part,
        2.0,
        if is_open { foreground } else { egui::Color32::TRANSPARENT },
        Stroke::new(1.0, foreground),
        StrokeKind::Inside,
    );
    command.attach(ui, response, &mut editor.queue);
}

fn problems(ui: &mut Ui, editor: &mut Editor) {
    let Some(view) = editor.preview.view.clone() else { return };
    let [errors, warnings] =
        [Severity::Error, Severity::Warning].map(|severity| editor.preview.problems.count(severity));
    let errors = errors + usize::from(editor.preview.fault.is_some());
    let text = match (errors, warnings) {
        (0, 0) => RichText::new("no problems"),
        (0, _) => RichText::new(counted(warnings, "problem")).color(theme::severity(ui, Severity::Warning)),
        _ => RichText::new(counted(errors + warnings, "problem")).color(theme::severity(ui, Severity::Error)),
    };
    if ui.add(Button::new(text).frame_when_inactive(false)).clicked() {
        editor.preferences.show_tab(Tab::Problems);
    }
    ui.weak("·");
    ui.label(counted(view.compiled.channels.len(), "channel"));
}

/// Shows the same figures as the `budget` command. Old figures stay until new ones are ready, to avoid flicker.
fn costs(ui: &mut Ui, editor: &mut Editor) {
    let Some(budget) = editor.preview.budget.clone().filter(|budget| budget.worst.cycles > 0) else { return };
    match &editor.preview.export_cost {
        Some(Ok(cost)) => export_cost(ui, cost),
        Some(Err(cause)) => {
            ui.weak("·");
            ui.colored_label(theme::severity(ui, Severity::Warning), "cannot be exported").on_hover_text(cause);
            table_cost(ui, &budget);
        }
        None => table_cost(ui, &budget),
    }
    let mut peak = |ui: &mut Ui, name: &str, peak: Peak| {
        ui.weak("·");
        let button = ui.add(
            Button::new(RichText::new(format!("{name} line {}, {} cycles", peak.line, peak.cycles)).underline())
                .frame_when_inactive(false),
        );
        if button.on_hover_text(format!("In frame {}. Click to go there.", peak.frame)).clicked() {
            editor.go_to_line(peak);
        }
    };
    peak(ui, "costliest:", budget.worst);
    if budget.worst.line == 0 && budget.worst_after_line_0.cycles > 0 {
        peak(ui, "then", budget.worst_after_line_0);
    }
}

/// Shows the same figures as the export's header comment.
fn export_cost(ui: &mut Ui, cost: &ExportCost) {
    let (bytes, share, time) = (counted(cost.bytes(), "byte"), 100.0 * cost.share(), cost.describe_time().join(" "));
    let labels = match cost.routines.zip(cost.routine_lines()) {
        Some((routines, lines)) => vec![
            (
                format!("{bytes} exported"),
                format!("{} of data and {} of code.", counted(cost.data_bytes, "byte"), routines.code_bytes),
            ),
            (format!("up to {share:.1}% of the CPU's frame"), time.clone()),
            (format!("routines: {lines:.1} scanlines"), time),
        ],
        None => vec![
            (
                format!("{bytes} of data"),
                "The tables and the list of frames. The code's size depends on your compiler.".to_owned(),
            ),
            (format!("an estimated {share:.1}% of the CPU's frame"), time),
        ],
    };
    for (text, help) in labels {
        ui.weak("·");
        ui.label(text).on_hover_text(help);
    }
}

/// Shows the cost of the tables alone, for use when there is no export cost, as with a game's own tables.
fn table_cost(ui: &mut Ui, budget: &Budget) {
    ui.weak("·");
    ui.label(counted(budget.rom_bytes, "byte") + " of tables")
        .on_hover_text("The tables, their data, and the list of which tables each frame uses.");
    ui.weak("·");
    ui.label(format!("up to {:.1}% of the CPU's frame", 100.0 * budget.worst_share))
        .on_hover_text("The time that transfers take from line 0 until V-blank, in the costliest frame.");
}
