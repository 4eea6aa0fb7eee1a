//! The playback controls: play, step, the scrubber and the loop's length.

use egui::{Button, Mesh, Rect, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use crate::project::MAX_LOOP_LENGTH;
use crate::ui::editor::{Command, Editor};
use crate::ui::theme;
use crate::ui::widgets::{self, NumberRange};

/// The width reserved for the frame and loop length fields, with their labels.
const NUMBERS_WIDTH: f32 = 170.0;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let length = editor.project().loop_length;
    ui.add_enabled_ui(length > 1, |ui| {
        let play = if editor.selection.playing { "⏸" } else { "▶" };
        for (command, icon) in [(Command::PreviousFrame, "⏮"), (Command::PlayPause, play), (Command::NextFrame, "⏭")]
        {
            let button = ui.add(Button::new(icon).min_size(vec2(26.0, 0.0))).accessible_name(command.label());
            command.attach(ui, button, &mut editor.queue);
        }
        scrubber(ui, editor, (ui.available_width() - NUMBERS_WIDTH).clamp(40.0, 640.0));
        ui.weak("frame");
        let mut frame = editor.selection.frame;
        widgets::number(ui, "Frame", &mut frame, NumberRange::whole(0.0, (length - 1).into()));
        if frame != editor.selection.frame {
            editor.go_to_frame(frame);
        }
    });
    ui.weak("of");
    let mut length = length;
    let field = widgets::number(ui, "Loop length", &mut length, NumberRange::whole(1.0, MAX_LOOP_LENGTH.into()));
    if field.on_hover_text("The number of frames in the loop. With 1, nothing moves.").changed() {
        editor.set_loop_length(length);
    }
}

/// A slider over the whole loop, which also shows each frame's cost and the selected part's keys.
fn scrubber(ui: &mut Ui, editor: &mut Editor, width: f32) {
    let length = editor.project().loop_length;
    let (rect, response) = ui.allocate_exact_size(vec2(width, theme::ROW_HEIGHT), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::slider(ui.is_enabled(), editor.selection.frame.into(), "Scrub"));
    let x = |frame: f32| egui::lerp(rect.x_range(), frame / length as f32);
    let frame_at = |x: f32| (egui::remap(x, rect.x_range(), 0.0..=length as f32) as u32).min(length - 1);
    if let Some(pointer) = response.interact_pointer_pos() {
        editor.go_to_frame(frame_at(pointer.x));
    }
    widgets::plot_background(ui, rect);
    let budget = editor.preview.budget.as_ref().filter(|budget| length > 1 && budget.frames.len() == length as usize);
    let costs = budget.map_or(&[][..], |budget| &budget.frames);
    let max_cost = costs.iter().copied().max().unwrap_or_default().max(1);
    let min_cost = costs.iter().copied().min().unwrap_or_default();
    let per_bar = (costs.len() / width as usize).max(1);
    let mut mesh = Mesh::default();
    for (index, frames) in costs.chunks(per_bar).enumerate() {
        let share = frames.iter().copied().max().unwrap_or_default() as f32 / max_cost as f32;
        let first = (index * per_bar) as f32;
        let bar = Rect::from_x_y_ranges(
            x(first)..=x(first + frames.len() as f32),
            rect.bottom() - share * (rect.height() - 4.0)..=rect.bottom(),
        );
        // Most frames cost nearly the same, so costlier bars are made brighter as well as taller.
        let rank = (share * max_cost as f32 - min_cost as f32) / (max_cost - min_cost).max(1) as f32;
        mesh.add_colored_rect(bar, ui.visuals().widgets.inactive.bg_fill.lerp_to_gamma(theme::NEUTRAL, rank));
    }
    ui.painter().add(mesh);
    if let Some(frame) = response.hover_pos().map(|pointer| frame_at(pointer.x))
        && let Some(cost) = costs.get(frame as usize)
    {
        response.on_hover_text_at_pointer(format!(
            "Frame {frame} costs {cost} cycles before V-blank. The maximum is {max_cost}."
        ));
    }
    let params = editor.document.project.params(editor.selection.part);
    for key in params.iter().filter(|param| param.value.clock().is_none()).flat_map(|param| param.value.keys()) {
        let centre = pos2(x(key.frame as f32 + 0.5).min(rect.right()), rect.top() + 3.0);
        widgets::diamond(ui.painter(), centre, 3.5, widgets::KEY_COLOUR, Stroke::NONE);
    }
    if length > 1 {
        ui.painter().vline(
            x(editor.selection.frame as f32 + 0.5),
            rect.y_range(),
            Stroke::new(2.0, ui.visuals().strong_text_color()),
        );
    }
}
