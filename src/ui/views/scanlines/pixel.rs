//! The tooltip that explains the pixel under the pointer, and the click that aims the selected effect at that pixel.

use egui::{Grid, Label, Pos2, Response, RichText, Sense, Ui, vec2};

use crate::project::Part;
use crate::ui::editor::{Editor, FrameView, Pixel, PixelFact};
use crate::ui::theme;

/// A click that is delayed in case it becomes a double click, which adds a stop, a band or a corner instead.
#[derive(Clone, Copy)]
struct PendingClick {
    pixel: Pixel,
    part: Part,
    /// The time at which the click takes effect, in seconds on egui's clock.
    due: f64,
}

pub fn show(ui: &Ui, editor: &mut Editor, view: &FrameView, picture: &Response, pixel_at: impl Fn(Pos2) -> Pixel) {
    handle_click(ui, editor, picture, &pixel_at);
    let is_pointed_at = !is_pointer_parked(ui, picture) && !picture.dragged();
    if let Some(pixel) = picture.hover_pos().map(pixel_at).filter(|_| is_pointed_at) {
        picture.clone().on_hover_ui_at_pointer(|ui| tooltip(ui, editor, view, pixel));
    }
}

/// Whether keys have been pressed since the pointer last moved. The tooltip is then hidden, as it would be in the way.
fn is_pointer_parked(ui: &Ui, picture: &Response) -> bool {
    let (has_moved, is_typing) =
        ui.input(|input| (input.pointer.delta() != egui::Vec2::ZERO, !input.keys_down.is_empty()));
    ui.data_mut(|data| {
        let is_parked: &mut bool = data.get_temp_mut_or_default(picture.id.with("parked"));
        *is_parked = !has_moved && (*is_parked || is_typing);
        *is_parked
    })
}

fn handle_click(ui: &Ui, editor: &mut Editor, picture: &Response, pixel_at: impl Fn(Pos2) -> Pixel) {
    let now = ui.input(|input| input.time);
    let mut pending: Option<PendingClick> = ui.data(|data| data.get_temp(picture.id)).flatten();
    // A click that closes a picker is not meant to aim the selected effect.
    let (had_popup_id, has_popup) = (picture.id.with("had a popup"), egui::Popup::is_any_open(ui.ctx()));
    if ui.input(|input| input.pointer.any_pressed()) {
        ui.data_mut(|data| data.insert_temp(had_popup_id, has_popup));
    }
    if let Some(position) = picture.interact_pointer_pos().filter(|_| picture.clicked()) {
        let had_popup = has_popup || ui.data(|data| data.get_temp(had_popup_id)).unwrap_or(false);
        let due = now + ui.ctx().options(|options| options.input_options.max_double_click_delay);
        let click = PendingClick { pixel: pixel_at(position), part: editor.selection.part, due };
        pending = (!had_popup && !picture.double_clicked()).then_some(click);
    }
    match pending.take_if(|click| click.due <= now) {
        Some(click) if click.part == editor.selection.part => editor.aim_at(click.pixel),
        _ => pending.iter().for_each(|click| ui.ctx().request_repaint_after_secs((click.due - now) as f32)),
    }
    ui.data_mut(|data| data.insert_temp(picture.id, pending));
}

fn tooltip(ui: &mut Ui, editor: &mut Editor, view: &FrameView, pixel: Pixel) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    ui.strong(format!("Pixel {}, {}", pixel.x, pixel.row));
    Grid::new("pixel").spacing([10.0, 2.0]).min_row_height(0.0).show(ui, |ui| {
        for fact in editor.pixel_facts(pixel) {
            fact_rows(ui, view, &fact);
        }
    });
    let hint = match editor.aimed_at(pixel) {
        Some(Ok((effect, target))) => RichText::new(format!("Click to aim {} at {target}.", effect.name)).strong(),
        Some(Err(cause)) => RichText::new(cause).weak(),
        None => return,
    };
    ui.separator();
    ui.add(Label::new(hint.small()));
}

fn fact_rows(ui: &mut Ui, view: &FrameView, fact: &PixelFact) {
    ui.weak(fact.topic);
    ui.horizontal(|ui| {
        ui.label(&fact.text);
        if let Some(colour) = fact.swatch {
            let rect = ui.allocate_exact_size(vec2(20.0, 12.0), Sense::hover()).0;
            let outline = ui.visuals().widgets.noninteractive.bg_stroke;
            ui.painter().rect(rect, 2.0, theme::colour(colour.rgb()), outline, egui::StrokeKind::Outside);
        }
    });
    ui.end_row();
    for write in &fact.writes {
        ui.label("");
        ui.label(RichText::new(&write.text).small().color(theme::readable(ui, theme::channel(view, write.channel))));
        ui.end_row();
    }
}
