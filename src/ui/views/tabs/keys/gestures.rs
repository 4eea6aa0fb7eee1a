//! Draws the keys on the plot, and handles selecting, moving, copying and scaling them, and shaping their easing.

use egui::{Color32, CursorIcon, Pos2, Rect, Response, Stroke, StrokeKind, Ui, Vec2, pos2, vec2};

use super::curves::Curves;
use crate::keyframes::{Easing, Key};
use crate::ui::editor::{Command, EditCommand, Editor, KeyMove, KeyPlace, KeyRow};
use crate::ui::widgets::{self, KEY_COLOUR};

/// The margin between the selected keys and the box around them.
const BOX_MARGIN: f32 = 11.0;

pub fn show(ui: &mut Ui, editor: &mut Editor, curves: &Curves<'_>, rect: Rect) {
    background(ui, editor, curves, rect);
    scale_grips(ui, editor, curves);
    if let [only] = &editor.selection.keys.clone()[..] {
        easing_handles(ui, editor, curves, only);
    }
    for (index, row) in curves.rows.iter().enumerate() {
        for (key, number) in row.keys().iter().zip(1..) {
            let name = format!("{} {} key {number}", editor.project().name_of(row.part), row.name);
            let centre = rect.clamp(curves.position_of(row, key));
            let handle = widgets::area(ui, Rect::from_center_size(centre, Vec2::splat(14.0)), &name);
            paint_key(ui, editor, row, key, centre, index + 1 == curves.rows.len());
            handle_pointer(ui, editor, curves, row.place(key.frame), &handle);
        }
    }
}

/// Returns the keys whose position on the screen satisfies `passes`.
fn keys_where(curves: &Curves<'_>, passes: impl Fn(Pos2) -> bool) -> Vec<KeyPlace> {
    let all = curves.rows.iter().flat_map(|row| row.keys().iter().map(move |key| (row, key)));
    all.filter(|(row, key)| passes(curves.position_of(row, key))).map(|(row, key)| row.place(key.frame)).collect()
}

fn background(ui: &mut Ui, editor: &mut Editor, curves: &Curves<'_>, rect: Rect) {
    let response = widgets::area(ui, rect, "Curves");
    let Some(pointer) = response.interact_pointer_pos() else { return };
    if let Some(start) = ui.input(|input| input.pointer.press_origin()).filter(|_| response.dragged()) {
        let boxed = Rect::from_two_pos(start, pointer);
        let accent = ui.visuals().selection.bg_fill;
        ui.painter_at(rect).rect(boxed, 0.0, accent.gamma_multiply(0.25), Stroke::new(1.0, accent), StrokeKind::Inside);
        editor.selection.keys = keys_where(curves, |position| boxed.contains(position));
    }
    if response.clicked() {
        editor.select_keys(Vec::new());
        curves.show_frame_at(editor, pointer.x);
    }
    if let Some(row) = curves.rows.last().filter(|_| response.double_clicked()) {
        let (frame, easing) = (editor.clock(row.clock())[0], row.keys()[0].easing);
        let keys = row.values.iter().map(|value| Key { frame, value: value.at_time(frame), easing }).collect();
        editor.put_keys(vec![(row.place(frame), keys)]);
    }
}

fn paint_key(ui: &Ui, editor: &Editor, row: &KeyRow, key: &Key, centre: Pos2, is_active: bool) {
    let fill = match &row.values[..] {
        [red, green, blue] => {
            let [red, green, blue] = [red, green, blue].map(|component| component.at_time(key.frame) as u8);
            Color32::from_rgb(red, green, blue)
        }
        _ if is_active => KEY_COLOUR,
        _ => KEY_COLOUR.lerp_to_gamma(ui.visuals().extreme_bg_color, 0.45),
    };
    let (radius, outline) = match editor.selection.keys.contains(&row.place(key.frame)) {
        true => (7.0, Stroke::new(2.0, ui.visuals().strong_text_color())),
        false => (5.5, Stroke::new(1.0, if row.is_colour() { KEY_COLOUR } else { Color32::from_black_alpha(160) })),
    };
    widgets::diamond(ui.painter(), centre, radius, fill, outline);
}

/// Moves or copies the selected keys. `to` maps a key's screen position before the drag to its new position.
fn move_by_position(editor: &mut Editor, curves: &Curves<'_>, copies: bool, to: impl Fn(Pos2) -> Pos2) {
    let value = |row: &KeyRow, value: f32| {
        let from = curves.position(row, 0.0, value);
        if (to(from).y - from.y).abs() < 0.5 { value } else { curves.round_value_at(row, to(from).y) }
    };
    editor.move_keys(&KeyMove {
        frame: &|frame| curves.frame_at(to(pos2(curves.x(frame), 0.0)).x),
        value: &value,
        copies,
    });
}

fn handle_pointer(ui: &Ui, editor: &mut Editor, curves: &Curves<'_>, place: KeyPlace, handle: &Response) {
    /// A drag within this many points of an axis snaps to it, so that a key can be retimed without changing its value.
    const SNAP: f32 = 6.0;
    let modifiers = ui.input(|input| input.modifiers);
    let is_selected = editor.selection.keys.contains(&place);
    if handle.clicked() && (modifiers.shift || modifiers.command) {
        let others = editor.selection.keys.iter().filter(|other| **other != place).cloned();
        editor.select_keys(others.chain((!is_selected).then(|| place.clone())).collect());
    } else if handle.clicked() || (!is_selected && (handle.drag_started() || handle.secondary_clicked())) {
        editor.select_keys(vec![place]);
    }
    if let Some(moved) = handle.total_drag_delta().filter(|_| handle.dragged_by(egui::PointerButton::Primary)) {
        let snap = |own: f32, other: f32| if own.abs() < SNAP && own.abs() < other.abs() { 0.0 } else { own };
        // The whole selection stops when its first key reaches frame 0, so that the keys keep their spacing.
        let furthest_left = curves.x(0.0) - curves.x(editor.first_committed_frame());
        let moved = vec2(snap(moved.x, moved.y).max(furthest_left), snap(moved.y, moved.x));
        move_by_position(editor, curves, modifiers.alt, |position| position + moved);
    }
    let help = "Drag to move, with Alt to copy. Shift adds to the selection.";
    handle.clone().on_hover_and_drag_cursor(CursorIcon::Move).on_hover_text(help).context_menu(|ui| {
        for command in [EditCommand::Cut, EditCommand::Copy, EditCommand::Duplicate, EditCommand::Delete] {
            Command::Edit(command).menu_item(ui, true, &mut editor.queue);
        }
    });
}

fn bounds_of<'a>(curves: &Curves<'_>, rows: impl Iterator<Item = &'a KeyRow>, places: &[KeyPlace]) -> Rect {
    let all = rows.flat_map(|row| row.keys().iter().map(move |key| (row, key)));
    let selected = all.filter(|(row, key)| places.contains(&row.place(key.frame)));
    selected.fold(Rect::NOTHING, |bounds, (row, key)| bounds | Rect::from_pos(curves.position_of(row, key)))
}

/// Draws a box around the selected keys. Dragging a side scales them about the opposite side.
fn scale_grips(ui: &mut Ui, editor: &mut Editor, curves: &Curves<'_>) {
    if editor.selection.keys.len() < 2 {
        return;
    }
    let outline = bounds_of(curves, curves.rows.iter().copied(), &editor.selection.keys).expand(BOX_MARGIN);
    let before = bounds_of(curves, editor.committed_key_rows().iter(), editor.committed_keys());
    let foreground = ui.visuals().text_color();
    ui.painter().rect_stroke(outline, 0.0, Stroke::new(1.0, foreground.gamma_multiply(0.4)), StrokeKind::Middle);
    let sides = [
        ("Left", outline.left_center(), 0, before.left(), before.right()),
        ("Right", outline.right_center(), 0, before.right(), before.left()),
        ("Top", outline.center_top(), 1, before.top(), before.bottom()),
        ("Bottom", outline.center_bottom(), 1, before.bottom(), before.top()),
    ];
    for (name, centre, axis, side, pivot) in
        sides.into_iter().filter(|side| (side.3 - side.4).abs() > 1.0 && before.is_finite())
    {
        let cursor = [CursorIcon::ResizeHorizontal, CursorIcon::ResizeVertical][axis];
        let grip = widgets::area(ui, Rect::from_center_size(centre, Vec2::splat(11.0)), &format!("{name} scale grip"));
        ui.painter().rect_filled(grip.rect.shrink(2.5), 1.0, foreground);
        if let Some(moved) = grip.on_hover_and_drag_cursor(cursor).total_drag_delta() {
            let factor = (side + moved[axis] - pivot) / (side - pivot);
            move_by_position(editor, curves, false, |mut position| {
                position[axis] = pivot + (position[axis] - pivot) * factor;
                position
            });
        }
    }
}

/// Draws a handle on each side of a key, a third of the way to its neighbour. Its height sets the curve's speed at the
/// key.
fn easing_handles(ui: &mut Ui, editor: &mut Editor, curves: &Curves<'_>, place: &KeyPlace) {
    let Some(row) = curves.rows.iter().find(|row| row.holds(place)) else { return };
    for pair in row.keys().windows(2) {
        let Some(end) = pair.iter().position(|key| key.frame == place.frame) else { continue };
        let Some(mut speeds) = pair[0].easing.speeds() else { continue };
        let (own, other) = (curves.position_of(row, &pair[end]), curves.position_of(row, &pair[1 - end]));
        let third = (other - own) / 3.0;
        if third.y.abs() < 1.0 {
            continue;
        }
        let centre = own + vec2(third.x, third.y * speeds[end] as f32);
        let foreground = ui.visuals().strong_text_color();
        ui.painter().line_segment([own, centre], Stroke::new(1.0, foreground.gamma_multiply(0.6)));
        ui.painter().circle(centre, 3.5, ui.visuals().extreme_bg_color, Stroke::new(1.5, foreground));
        let name = ["Speed out of the key", "Speed into the key"][end];
        let handle = widgets::area(ui, Rect::from_center_size(centre, Vec2::splat(12.0)), name);
        if let Some(pointer) = handle.interact_pointer_pos().filter(|_| handle.dragged()) {
            speeds[end] = (f64::from((pointer.y - own.y) / third.y) * 20.0).round() / 20.0;
            editor.change_keys(&[row.place(pair[0].frame)], |key| key.easing = Easing::with_speeds(speeds));
            editor.document.name_step("Shape an easing");
        }
        handle.on_hover_and_drag_cursor(CursorIcon::ResizeVertical).on_hover_text(name);
    }
}
