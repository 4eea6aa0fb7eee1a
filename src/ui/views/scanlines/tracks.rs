//! The tracks: a column for each register that shows its value on every row, and on which the user can draw.

use egui::{Align2, Button, Color32, CursorIcon, Rangef, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};

use super::bars::Bars;
use super::plot::{self, Scale};
use super::{RowAxis, header_of};
use crate::effects::EffectKind;
use crate::effects::curve::{Freehand, field_of};
use crate::hardware::{Field, FieldKind, Probe};
use crate::project::Part;
use crate::ui::editor::{Editor, FrameView, Track, TrackShape, Workspace};
use crate::ui::{theme, widgets};

pub const PAGER_WIDTH: f32 = 150.0;
const SPACING: f32 = 4.0;
const MAX_TRACK_WIDTH: f32 = 260.0;

fn is_selected(editor: &Editor, view: &FrameView, track: &Track) -> bool {
    let mut channels = track.channels.iter().filter_map(|&number| view.compiled.channel(number));
    channels.any(|channel| channel.parts.contains(&editor.selection.part))
}

/// Returns the selected part's tracks. In Inspect, or with no channel open, every track that changes is shown too.
pub fn visible_tracks<'a>(editor: &Editor, view: &'a FrameView) -> Vec<&'a Track> {
    let open = editor.open_channel();
    let is_shown = |track: &&Track| match (editor.preferences.workspace, open) {
        (Workspace::Inspect, _) | (_, None) => track.changes || is_selected(editor, view, track),
        (Workspace::Design, _) => is_selected(editor, view, track),
        (Workspace::Table, Some(open)) => track.channels.contains(&open),
    };
    view.tracks.iter().filter(is_shown).collect()
}

fn channel_text(track: &Track) -> String {
    if track.channels.is_empty() {
        "CPU".to_owned()
    } else {
        track.channels.iter().map(u8::to_string).collect::<Vec<_>>().join(",")
    }
}

/// Returns a track's minimum width. It ignores the track's values, so that nothing shifts while the loop plays.
fn min_track_width(ui: &Ui, track: &Track) -> f32 {
    let name = widgets::text_width(
        ui.painter(),
        &format!("{} {}", channel_text(track), track.name),
        &theme::small_number_font(),
    );
    let values = match &track.shape {
        TrackShape::Amounts(fields) if fields[0].kind == FieldKind::Fixed && fields[0].bits > 16 => 84.0,
        TrackShape::States(fields) => {
            (7.3 * fields.iter().map(|field| field.name.len() + 1).sum::<usize>() as f32 + 24.0).min(100.0)
        }
        _ => 0.0,
    };
    (name + 10.0).max(values).max(70.0)
}

pub fn min_width(ui: &Ui, tracks: &[&Track]) -> f32 {
    tracks.iter().map(|track| min_track_width(ui, track) + SPACING).sum()
}

pub fn show(
    ui: &mut Ui,
    editor: &mut Editor,
    view: &FrameView,
    tracks: &[&Track],
    rect: Rect,
    footer: Rect,
    axis: RowAxis,
) {
    if tracks.is_empty() {
        widgets::plot_background(ui, rect);
        let texts = ["No register changes down the screen.", "No tracks"];
        widgets::fitted_text(
            ui.painter(),
            rect,
            Align2::CENTER_CENTER,
            &texts,
            &theme::small_text_font(),
            ui.visuals().weak_text_color(),
        );
        return;
    }
    let fits = |tracks: &[&Track]| tracks.len() == 1 || min_width(ui, tracks) <= rect.width() + SPACING;
    let last_start = (0..tracks.len()).find(|&first| fits(&tracks[first..])).unwrap_or_default();
    let first = editor.selection.first_track.min(last_start);
    let end = (first + 1..=tracks.len()).take_while(|&end| fits(&tracks[first..end])).last().unwrap_or(first + 1);
    let page = &tracks[first..end];
    let extra = (rect.width() + SPACING - min_width(ui, page)) / page.len() as f32;
    let mut left = rect.left();
    for track in page {
        let width = (min_track_width(ui, track) + extra).min(MAX_TRACK_WIDTH).floor();
        show_track(ui, editor, view, track, axis.column(left..=left + width), axis);
        left += width + SPACING;
    }
    if page.len() < tracks.len() {
        widgets::pane(ui, footer, "pager").horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for (text, name, to) in [
                ("⏴", "Earlier tracks", first.checked_sub(1)),
                ("⏵", "Later tracks", (first < last_start).then_some(first + 1)),
            ] {
                let button = ui.add_enabled(to.is_some(), Button::new(text).small()).accessible_name(name);
                editor.selection.first_track = to.filter(|_| button.clicked()).unwrap_or(editor.selection.first_track);
            }
            ui.small(format!("{} more", tracks.len() - page.len()));
        });
    }
}

fn show_track(ui: &mut Ui, editor: &mut Editor, view: &FrameView, track: &Track, rect: Rect, axis: RowAxis) {
    widgets::plot_background(ui, rect);
    let colour = theme::channel(view, track.channels.last().copied());
    let can_draw = editor.preferences.workspace != Workspace::Inspect && is_selected(editor, view, track);
    let is_table = can_draw && matches!(editor.selection.part, Part::Table(_));
    let cursor = editor.selection.cursor.min(axis.rows - 1);
    let id = ui.make_persistent_id(("scale", &track.name));
    // The scale is frozen while the button is down, so that it does not shift under a stroke.
    let frozen_scale =
        ui.data(|data| data.get_temp::<Scale>(id)).filter(|_| ui.input(|input| input.pointer.primary_down()));
    let scale = match (&track.shape, freehand_of(editor, track).filter(|_| can_draw)) {
        (_, Some((freehand, field))) => {
            let scale = freehand_scale(freehand, field);
            let amounts = (0..axis.rows).map(|row| freehand.value(row).into()).collect();
            plot::curves(ui, &track.name, rect, axis, scale, vec![(amounts, theme::readable(ui, colour))]);
            if freehand.values.is_empty() {
                let room = rect.with_max_y(rect.top() + 60.0);
                widgets::fitted_text(
                    ui.painter(),
                    room,
                    Align2::CENTER_CENTER,
                    &["Draw here"],
                    &theme::small_text_font(),
                    ui.visuals().strong_text_color(),
                );
            }
            Some(scale)
        }
        (TrackShape::Amounts(fields), None) => {
            let scale = frozen_scale.unwrap_or_else(|| {
                Scale::of(fields[0], fields.iter().flat_map(|field| track.amounts(field)), is_table)
            });
            let colours = [theme::readable(ui, colour), ui.visuals().strong_text_color()].into_iter().cycle();
            plot::curves(
                ui,
                &track.name,
                rect,
                axis,
                scale,
                fields.iter().map(|field| track.amounts(field).collect()).zip(colours).collect(),
            );
            Some(scale)
        }
        (TrackShape::Window(spans), None) => Some(paint_window(ui, view, spans, rect, axis, colour)),
        (TrackShape::Colours, None) => {
            let mut bars = Bars::default();
            for row in 0..axis.rows {
                bars.add(0, rect.x_range(), row, theme::colour(track.colour(row).rgb()));
            }
            ui.painter().add(bars.mesh(axis));
            None
        }
        (TrackShape::States(_), None) => {
            paint_states(ui, track, rect, axis, colour);
            None
        }
    };
    if let Some(scale) = scale {
        ui.data_mut(|data| data.insert_temp(id, scale));
    }
    if heading(ui, view, track, scale, cursor, header_of(rect)).clicked()
        && let Some(&channel) = track.channels.last()
    {
        editor.select_channel(channel);
    }

    let mut response = widgets::area(ui, rect, &format!("{} track", track.name));
    let is_drawn = is_table || (can_draw && freehand_of(editor, track).is_some());
    if is_drawn {
        response = response.on_hover_and_drag_cursor(CursorIcon::Crosshair);
    }
    match axis.pressed(&response) {
        Some(_) if is_drawn && response.dragged() => draw(editor, track, scale, &response, axis),
        Some((_, row)) => editor.select_at(row, track.channels.last().copied()),
        None => {}
    }
    if let Some(row) = response.hover_pos().map(|position| axis.row_at(position.y)).filter(|_| !response.dragged()) {
        response.on_hover_text_at_pointer(format!("{} on row {row}: {}", track.name, track.text(row)));
    }
}

/// Draws a track's heading: its channel and name, the parts that write it, its value at the cursor and its scale.
fn heading(ui: &Ui, view: &FrameView, track: &Track, scale: Option<Scale>, cursor: usize, rect: Rect) -> Response {
    let painter = ui.painter();
    let weak = ui.visuals().weak_text_color();
    let colour = theme::channel(view, track.channels.last().copied());
    painter.rect_filled(rect.with_max_y(rect.bottom() - 1.0), 3.0, colour.gamma_multiply(0.12));
    let line =
        |index: f32| Rect::from_min_size(rect.min + vec2(3.0, 13.5 * index + 2.0), vec2(rect.width() - 6.0, 14.0));
    let channels = channel_text(track);
    let badge = line(0.0)
        .with_max_x(rect.left() + 7.0 + widgets::text_width(painter, &channels, &theme::small_number_font()))
        .shrink2(vec2(0.0, 1.0));
    painter.rect_filled(badge, 2.0, colour);
    painter.text(
        badge.center(),
        Align2::CENTER_CENTER,
        channels,
        theme::small_number_font(),
        theme::contrasting(colour),
    );
    let room = line(0.0).with_min_x(badge.right() + 3.0);
    if widgets::fitted_text(
        painter,
        room,
        Align2::LEFT_CENTER,
        &[&track.name],
        &theme::number_font(),
        theme::readable(ui, colour),
    )
    .is_none()
    {
        widgets::fitted_text(
            painter,
            room,
            Align2::LEFT_CENTER,
            &[&track.name],
            &theme::small_number_font(),
            theme::readable(ui, colour),
        );
    }
    let parts =
        track.channels.iter().filter_map(|&number| view.compiled.channel(number)).flat_map(|channel| &channel.parts);
    let mut writers: Vec<String> = parts.map(|&part| view.compiled.project.name_of(part)).collect();
    writers.dedup();
    let field = match &track.shape {
        TrackShape::Amounts(fields) if track.probes[0].fields().len() > 1 => {
            fields.iter().map(|field| field.name).collect::<Vec<_>>().join(", ")
        }
        _ => String::new(),
    };
    let all = writers.join(" + ");
    let texts = if field.is_empty() {
        [all, format!("{} +", writers.first().map_or("", String::as_str))]
    } else {
        [format!("{all}: {field}"), field]
    };
    widgets::fitted_text(
        painter,
        line(1.0),
        Align2::LEFT_CENTER,
        &[&texts[0], &texts[1]],
        &theme::small_text_font(),
        weak,
    );
    let (value, raw) = (track.text(cursor), track.raw_text(cursor));
    widgets::fitted_text(
        painter,
        line(2.0),
        Align2::CENTER_CENTER,
        &[&value, &raw],
        &theme::number_font(),
        ui.visuals().strong_text_color(),
    );
    match scale.map(Scale::labels) {
        Some([min, max]) => {
            let first = widgets::fitted_text(
                painter,
                line(3.0),
                Align2::LEFT_CENTER,
                &[&min],
                &theme::small_number_font(),
                weak,
            );
            let room = line(3.0).with_min_x(first.map_or(rect.left(), |first| first.right() + 4.0));
            widgets::fitted_text(painter, room, Align2::RIGHT_CENTER, &[&max], &theme::small_number_font(), weak);
        }
        None => drop(widgets::fitted_text(
            painter,
            line(3.0),
            Align2::CENTER_CENTER,
            &[&raw],
            &theme::small_number_font(),
            weak,
        )),
    }
    let response = ui.interact(rect, ui.make_persistent_id(("heading", &track.name)), Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{} is {value}", track.name)));
    response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text(track.probes[0].help())
}

fn paint_window(ui: &Ui, view: &FrameView, spans: &[[u32; 2]], rect: Rect, axis: RowAxis, colour: Color32) -> Scale {
    let width = view.console().screen_size().0 as u32;
    let x = |pixel: u32| egui::lerp(rect.x_range(), pixel as f32 / width as f32);
    let mut bars = Bars::default();
    for (row, &[start, end]) in spans.iter().enumerate() {
        bars.add(0, Rangef::new(x(start), x(if end < start { width } else { end })), row, colour);
        if end < start {
            bars.add(1, Rangef::new(x(0), x(end)), row, colour);
        }
    }
    ui.painter().add(bars.mesh(axis));
    Scale { min: 0.0, max: (width - 1).into() }
}

/// Draws a labelled band for each run of rows with the same value. Equal values get the same shade.
fn paint_states(ui: &Ui, track: &Track, rect: Rect, axis: RowAxis, colour: Color32) {
    let mut states: Vec<String> = Vec::new();
    for rows in track.runs() {
        let text = track.text(rows.start);
        let index = states.iter().position(|state| *state == text).unwrap_or(states.len());
        let band = axis.band(rect.x_range(), rows.clone());
        ui.painter().rect_filled(
            band.shrink2(vec2(0.0, 0.5)),
            0.0,
            colour.gamma_multiply([0.2, 0.5, 0.35, 0.65][index % 4]),
        );
        let foreground = ui.visuals().strong_text_color();
        let label = ui.painter().layout(text.clone(), theme::small_text_font(), foreground, band.width() - 6.0);
        if label.size().y <= band.height() + 2.0 {
            ui.painter().galley(
                Align2::CENTER_CENTER.align_size_within_rect(label.size(), band).min,
                label,
                foreground,
            );
        } else {
            widgets::fitted_text(
                ui.painter(),
                band,
                Align2::CENTER_CENTER,
                &[&track.raw_text(rows.start)],
                &theme::small_number_font(),
                foreground,
            );
        }
        states.extend((index == states.len()).then_some(text));
    }
}

/// Returns the selected effect and the field that it writes, if it is a freehand curve for this track.
fn freehand_of<'a>(editor: &'a mut Editor, track: &Track) -> Option<(&'a mut Freehand, &'static Field)> {
    let Part::Effect(index) = editor.selection.part else { return None };
    let console = editor.project().console;
    let effect = &mut editor.document.project.effects[index];
    let EffectKind::Freehand(freehand) = &mut effect.kind else { return None };
    let probe = Probe::named(console, &freehand.destination.register)?.on_screen(console, effect.screen);
    let field = field_of(probe, &freehand.destination.field).ok().filter(|_| track.probes.contains(&probe))?;
    Some((freehand, field))
}

fn freehand_scale(freehand: &Freehand, field: &Field) -> Scale {
    let max = match field.kind {
        FieldKind::Signed => 32.0,
        FieldKind::Fixed => 4.0,
        _ => *field.range().end() as f64,
    };
    Scale { min: if freehand.destination.add || *field.range().start() < 0 { -max } else { 0.0 }, max }
}

/// Applies one frame of a drag on a track. A number or a window edge follows the pointer. Any other kind of value is
/// copied from the row where the drag began.
fn draw(editor: &mut Editor, track: &Track, scale: Option<Scale>, response: &Response, axis: RowAxis) {
    let Some((to, start)) =
        response.interact_pointer_pos().zip(response.ctx.input(|input| input.pointer.press_origin()))
    else {
        return;
    };
    let from = if response.drag_started() { start } else { to - response.drag_delta() };
    editor.selection.cursor = axis.row_at(to.y);
    editor.selection.playing = false;
    let Some(scale) = scale else { return editor.spread_on_table(axis.row_at(start.y), axis.row_at(to.y)) };
    let [from, to, start] =
        [from, to, start].map(|point| (axis.row_at(point.y), scale.amount_at(response.rect, point.x)));
    if let Some((freehand, _)) = freehand_of(editor, track) {
        return freehand.draw((from.0, from.1 as f32), (to.0, to.1 as f32), axis.rows);
    }
    let (probe, field) = match &track.shape {
        TrackShape::Amounts(fields) => (track.probes[0], fields[0]),
        TrackShape::Window(spans) => {
            // The whole drag draws the window edge that was nearer to its start.
            let [left, right] =
                if spans[start.0][0] == spans[start.0][1] { [0.0, scale.max] } else { spans[start.0].map(f64::from) };
            let id = response.id.with("edge");
            if response.drag_started() {
                response.ctx.data_mut(|data| data.insert_temp(id, usize::from(start.1 > left.midpoint(right))));
            }
            let edge: usize = response.ctx.data(|data| data.get_temp(id)).unwrap_or_default();
            match track.probes[..] {
                [both] => (both, &both.fields()[edge]),
                _ => (track.probes[edge], &track.probes[edge].fields()[0]),
            }
        }
        TrackShape::Colours | TrackShape::States(_) => return,
    };
    editor.selection.cells = None;
    editor.draw_on_table(probe, field, from, to);
}
