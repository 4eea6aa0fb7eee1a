//! The picture, the lanes, the tracks and the cycles, side by side on one scanline axis.

mod axis;
mod bars;
mod cycles;
mod fit;
mod handles;
mod lanes;
mod picture;
mod pixel;
mod plot;
mod tracks;

use axis::RowAxis;
use egui::{Rangef, Rect, Ui, Vec2};
use fit::Fit;

use super::GAP;
use crate::ui::editor::{Editor, FrameView, Workspace};
use crate::ui::widgets;

/// Above and below the rows.
const HEADER: f32 = 58.0;
const FOOTER: f32 = 18.0;
/// Above the DS screen that has no header.
const LABEL: f32 = 16.0;
const RULER: f32 = 28.0;
const BAR: f32 = 8.0;
const LEAST_CYCLES_WIDTH: f32 = 170.0;

/// How much of `room` the view can use.
pub fn wanted_height(ui: &Ui, editor: &mut Editor, view: &FrameView, room: Vec2) -> f32 {
    let fit = Fit::new(ui, editor, view, room);
    (HEADER + fit.row_height * view.rows() as f32 + FOOTER + fit.other_height(view)).min(room.y)
}

/// What Inspect needs beside the picture. It counts every track, so that the picture keeps its size as the loop plays.
fn least_inspected_width(ui: &Ui, view: &FrameView, room: f32) -> f32 {
    let tracks: Vec<_> = view.tracks.iter().collect();
    tracks::least_width(ui, &tracks) + lanes::width(view, room / 2.0) + LEAST_CYCLES_WIDTH + 2.0 * GAP
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, reveal: bool) {
    let fit = Fit::new(ui, editor, view, ui.max_rect().size());
    let other_height = fit.other_height(view);
    let whole = match fit.screen {
        0 => ui.max_rect().with_max_y(ui.max_rect().bottom() - other_height),
        _ => ui.max_rect().with_min_y(ui.max_rect().top() + other_height),
    };
    let density = ui.pixels_per_point();
    let snap = |value: f32| (value * density).round() / density;
    let top = snap(whole.top() + HEADER);
    let height = (fit.row_height * view.rows() as f32).min(whole.bottom() - FOOTER - top);
    let left = snap(whole.left() + RULER);
    let picture = Rect::from_min_size(egui::pos2(left, top), egui::vec2(snap(fit.width), height));
    fit.zoom_and_pan(ui, editor, view, picture, reveal);
    let axis = RowAxis {
        top: snap(top - editor.selection.pan.y * fit.row_height),
        row_height: fit.row_height,
        rows: view.rows(),
        visible: picture.y_range(),
    };
    picture::header(ui, editor, view, &fit, header_of(picture));
    picture::show(ui, editor, view, &fit, picture, axis);
    let other_top = if fit.screen == 0 { picture.bottom() + FOOTER } else { ui.max_rect().top() };
    picture::other_screen(ui, editor, view, &fit, egui::pos2(left, snap(other_top + LABEL)));
    let gap = axis.column(picture.right()..=picture.right() + GAP);
    widgets::splitter(ui, gap, "Picture splitter", &mut editor.preferences.layout().picture_width, |x| x - left);
    let right = whole.right() - if height < fit.row_height * view.rows() as f32 { BAR } else { 0.0 };
    let beside = Rangef::new(gap.right(), right);
    columns(ui, editor, view, beside, axis);
    axis::ruler(ui, editor, axis.column(whole.left()..=left), beside, axis);
}

fn header_of(column: Rect) -> Rect {
    Rect::from_x_y_ranges(column.x_range(), column.top() - HEADER..=column.top())
}

fn footer_of(column: Rect) -> Rect {
    Rect::from_x_y_ranges(column.x_range(), column.bottom()..=column.bottom() + FOOTER)
}

/// What is beside the picture, which is for the workspace to say.
fn columns(ui: &mut Ui, editor: &mut Editor, view: &FrameView, mut rest: Rangef, axis: RowAxis) {
    let workspace = editor.preferences.workspace;
    let shown = tracks::chosen(editor, view);
    let needed = tracks::least_width(ui, &shown);
    let lanes_width = lanes::width(view, rest.span());
    if workspace == Workspace::Inspect
        || (workspace == Workspace::Design && rest.span() > needed.min(150.0) + lanes_width + GAP)
    {
        lanes::show(ui, editor, view, axis.column(rest.min..=rest.min + lanes_width), axis);
        rest.min += lanes_width + GAP;
    }
    let spare = rest.span() - needed - GAP;
    let mut footer = footer_of(axis.column(rest));
    if workspace == Workspace::Inspect || (workspace == Workspace::Design && spare > LEAST_CYCLES_WIDTH) {
        let usual = (spare - 32.0 * shown.len() as f32).max(spare.min(1.4 * LEAST_CYCLES_WIDTH));
        let chosen = &mut editor.preferences.layout().cycles_width;
        let width = chosen.unwrap_or(usual).min(rest.span() - 80.0).max(LEAST_CYCLES_WIDTH).floor();
        let cycles = axis.column(rest.max - width..=rest.max);
        rest.max = cycles.left() - GAP;
        widgets::splitter(ui, axis.column(rest.max..=cycles.left()), "Cycles splitter", chosen, |x| cycles.right() - x);
        cycles::show(ui, editor, view, cycles, axis);
        let start = if needed > rest.span() { rest.min + tracks::PAGER_WIDTH } else { ui.max_rect().left() + RULER };
        footer.max.x = footer.left() + tracks::PAGER_WIDTH;
        cycles::legend(ui, editor, view, footer_of(cycles).with_min_x(start).with_min_y(cycles.bottom() + 5.0));
    }
    tracks::show(ui, editor, view, &shown, axis.column(rest), footer, axis);
}
