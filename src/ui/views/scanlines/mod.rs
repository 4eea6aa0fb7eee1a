//! The main view: the picture, with plots beside it that share its vertical axis of scanlines.
//!
//! From left to right there are the ruler (`axis`), the `picture` with its `handles` and `pixel` tooltip, a narrow lane
//! for each channel's activity (`lanes`), a track for each register's value (`tracks`) and each line's cost (`cycles`).
//! The workspace and the available width decide which columns appear. `bars` and `plot` are drawing helpers.
//!
//! - Every column converts between rows and screen positions with the same `RowAxis`, so they line up at any zoom.
//! - `Fit` scales the picture by a whole number of physical pixels, so that all rows are equally tall.
//! - The picture's size must not depend on a frame's values, or it would jump as the loop plays.
//! - A row is a row of the picture, and a line is a scanline of the hardware. `Timing` converts between them.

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

/// The heights of the strips above and below the rows.
const HEADER_HEIGHT: f32 = 58.0;
const FOOTER_HEIGHT: f32 = 18.0;
/// The height of the label above the DS's other screen, which has no header.
const LABEL_HEIGHT: f32 = 16.0;
/// The width of the ruler of row numbers.
const RULER_WIDTH: f32 = 28.0;
const SCROLL_BAR_WIDTH: f32 = 8.0;
const MIN_CYCLES_WIDTH: f32 = 170.0;

/// Returns the height that the view needs when it is fitted into `room`.
pub fn wanted_height(ui: &Ui, editor: &mut Editor, view: &FrameView, room: Vec2) -> f32 {
    let fit = Fit::new(ui, editor, view, room);
    (HEADER_HEIGHT + fit.row_height * view.rows() as f32 + FOOTER_HEIGHT + fit.other_height(view)).min(room.y)
}

/// Returns the width that the Inspect workspace needs beside the picture. It counts every track, shown or not, so that
/// the picture keeps its size as the loop plays.
fn min_inspect_width(ui: &Ui, view: &FrameView, room: f32) -> f32 {
    let tracks: Vec<_> = view.tracks.iter().collect();
    tracks::min_width(ui, &tracks) + lanes::width(view, room / 2.0) + MIN_CYCLES_WIDTH + 2.0 * GAP
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, reveal: bool) {
    let fit = Fit::new(ui, editor, view, ui.max_rect().size());
    let other_height = fit.other_height(view);
    let whole = match fit.screen {
        0 => ui.max_rect().with_max_y(ui.max_rect().bottom() - other_height),
        _ => ui.max_rect().with_min_y(ui.max_rect().top() + other_height),
    };
    let pixels_per_point = ui.pixels_per_point();
    let snap = |value: f32| (value * pixels_per_point).round() / pixels_per_point;
    let top = snap(whole.top() + HEADER_HEIGHT);
    let height = (fit.row_height * view.rows() as f32).min(whole.bottom() - FOOTER_HEIGHT - top);
    let left = snap(whole.left() + RULER_WIDTH);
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
    let other_top = if fit.screen == 0 { picture.bottom() + FOOTER_HEIGHT } else { ui.max_rect().top() };
    picture::other_screen(ui, editor, view, &fit, egui::pos2(left, snap(other_top + LABEL_HEIGHT)));
    let gap = axis.column(picture.right()..=picture.right() + GAP);
    widgets::splitter(ui, gap, "Picture splitter", &mut editor.preferences.layout().picture_width, |x| x - left);
    let right = whole.right() - if height < fit.row_height * view.rows() as f32 { SCROLL_BAR_WIDTH } else { 0.0 };
    let beside = Rangef::new(gap.right(), right);
    columns(ui, editor, view, beside, axis);
    axis::ruler(ui, editor, axis.column(whole.left()..=left), beside, axis);
}

fn header_of(column: Rect) -> Rect {
    Rect::from_x_y_ranges(column.x_range(), column.top() - HEADER_HEIGHT..=column.top())
}

fn footer_of(column: Rect) -> Rect {
    Rect::from_x_y_ranges(column.x_range(), column.bottom()..=column.bottom() + FOOTER_HEIGHT)
}

/// Lays out the lanes, tracks and cycle bars beside the picture, depending on the workspace and the width.
fn columns(ui: &mut Ui, editor: &mut Editor, view: &FrameView, mut rest: Rangef, axis: RowAxis) {
    let workspace = editor.preferences.workspace;
    let shown = tracks::visible_tracks(editor, view);
    let needed = tracks::min_width(ui, &shown);
    let lanes_width = lanes::width(view, rest.span());
    if workspace == Workspace::Inspect
        || (workspace == Workspace::Design && rest.span() > needed.min(150.0) + lanes_width + GAP)
    {
        lanes::show(ui, editor, view, axis.column(rest.min..=rest.min + lanes_width), axis);
        rest.min += lanes_width + GAP;
    }
    let spare = rest.span() - needed - GAP;
    let mut footer = footer_of(axis.column(rest));
    if workspace == Workspace::Inspect || (workspace == Workspace::Design && spare > MIN_CYCLES_WIDTH) {
        let default_width = (spare - 32.0 * shown.len() as f32).max(spare.min(1.4 * MIN_CYCLES_WIDTH));
        let user_width = &mut editor.preferences.layout().cycles_width;
        let width = user_width.unwrap_or(default_width).min(rest.span() - 80.0).max(MIN_CYCLES_WIDTH).floor();
        let cycles = axis.column(rest.max - width..=rest.max);
        rest.max = cycles.left() - GAP;
        widgets::splitter(ui, axis.column(rest.max..=cycles.left()), "Cycles splitter", user_width, |x| {
            cycles.right() - x
        });
        cycles::show(ui, editor, view, cycles, axis);
        let start =
            if needed > rest.span() { rest.min + tracks::PAGER_WIDTH } else { ui.max_rect().left() + RULER_WIDTH };
        footer.max.x = footer.left() + tracks::PAGER_WIDTH;
        cycles::legend(ui, editor, view, footer_of(cycles).with_min_x(start).with_min_y(cycles.bottom() + 5.0));
    }
    tracks::show(ui, editor, view, &shown, axis.column(rest), footer, axis);
}
