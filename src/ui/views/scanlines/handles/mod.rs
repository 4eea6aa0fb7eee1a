//! The handles that are dragged on the picture to shape the selected effect.
//!
//! This file has the building blocks (knobs, guide lines and edges), `effects.rs` puts them together for each kind of
//! effect, and `grip.rs` draws their shapes.
//!
//! - Handles are placed in the console's pixels. `Handles::on_screen` and `Handles::dragged_to` convert to and from
//!   points.
//! - A handle sets its parameter through `KeyEditor`, so that dragging an animated value sets a key on the current
//!   frame.
//! - Handles are added after the picture, so they get the pointer first.

mod effects;
mod grip;

use egui::{Align2, Color32, CursorIcon, Pos2, Rect, Response, Shape, Stroke, Ui, Vec2, pos2, vec2};
use grip::Grip;

use super::RowAxis;
use crate::effects::curve::Freehand;
use crate::effects::formula::Formula;
use crate::effects::{EffectKind, Level};
use crate::keyframes::Param;
use crate::ui::editor::Editor;
use crate::ui::widgets::KeyEditor;
use crate::ui::{theme, widgets};

/// The side of a handle's square hit area, in points.
const HIT_SIZE: f32 = 18.0;

/// The context for drawing one effect's handles. Its methods take positions in the console's pixels.
struct Handles<'a> {
    ui: &'a mut Ui,
    keys: KeyEditor,
    /// The whole picture's rectangle in points, which may extend past the view when it is zoomed in.
    screen: Rect,
    /// The part of `screen` that is in view.
    visible: Rect,
    /// The size of a console pixel, in points.
    scale: Vec2,
    /// The size of the screen, in the console's pixels.
    size: Vec2,
    /// The effect's colour.
    colour: Color32,
    double_click: Option<Pos2>,
    /// The index of the stop, band or corner whose handles are being drawn.
    item: Option<usize>,
    selected_item: Option<usize>,
    /// Whether a handle was clicked, or began to be dragged, on this frame.
    is_pressed: bool,
}

/// Shows the handles of effect `index`. Returns whether the effect used a drag on the picture itself, as a floor does.
pub fn show(ui: &mut Ui, editor: &mut Editor, index: usize, screen: Rect, axis: RowAxis, picture: &Response) -> bool {
    let size = vec2(editor.project().console.screen_size().0 as f32, axis.rows as f32);
    let scene = editor.preview.compiled.as_ref().map(|compiled| &compiled.scene);
    let effect = &mut editor.document.project.effects[index];
    let scale = screen.size() / size;
    let double_click = picture
        .interact_pointer_pos()
        .filter(|_| picture.double_clicked())
        .map(|position| ((position - screen.min) / scale).to_pos2().round());
    let mut handles = Handles {
        ui,
        keys: KeyEditor::new(editor.selection.frame),
        screen,
        visible: screen.intersect(picture.rect),
        scale,
        size,
        colour: theme::colour(effect.colour),
        double_click,
        item: None,
        selected_item: editor.selection.item,
        is_pressed: false,
    };
    let first_row = scene.and_then(|scene| match (&effect.level, &effect.kind) {
        (Some(level), _) => {
            Some(Level::row_at_top(scene, effect.screen, level.layer) as f32 - handles.at(&level.row).round())
        }
        (None, EffectKind::Gradient(gradient)) => {
            Some(gradient.slide(scene, effect.screen)?.first_row(scene, 0) as f32)
        }
        (None, _) => None,
    });
    handles.scroll_to(first_row.unwrap_or(0.0));
    match &mut effect.kind {
        EffectKind::Gradient(gradient) => handles.gradient(gradient),
        EffectKind::Wave(wave) => handles.wave(wave),
        EffectKind::Parallax(parallax) => handles.parallax(parallax),
        EffectKind::Window(window) => handles.window(window),
        EffectKind::Perspective(floor) => handles.perspective(floor, picture),
        EffectKind::Bands(bands) => {
            for (index, band) in bands.bands.iter_mut().enumerate() {
                handles.item = Some(index);
                handles.range(&format!("Band {} ", index + 1), &mut band.top, &mut band.bottom);
            }
        }
        EffectKind::Freehand(Freehand { destination, .. }) | EffectKind::Formula(Formula { destination, .. }) => {
            handles.range("", &mut destination.top, &mut destination.bottom);
        }
    }
    if let Some(level) = &mut effect.level {
        handles.level(level);
    }
    editor.selection.keys_touched |= handles.keys.touched;
    let is_floor = matches!(effect.kind, EffectKind::Perspective(_));
    if handles.is_pressed || handles.selected_item != editor.selection.item {
        editor.select_item(handles.selected_item);
    }
    is_floor && picture.dragged_by(egui::PointerButton::Primary)
}

/// Shows a handle in the picture's corner that moves the camera, if the project makes any use of a camera.
pub fn camera(ui: &mut Ui, editor: &mut Editor, picture: Rect, scale: f32) {
    let channels = editor.preview.compiled.iter().flat_map(|compiled| &compiled.channels);
    let follows = channels.filter_map(|channel| channel.routine.as_ref()).any(|routine| !routine.cameras().is_empty());
    let project = &mut editor.document.project;
    let mut camera = project.scene.camera;
    if !follows && project.toolchain.is_none() && camera == [0, 0] {
        return;
    }
    let text = format!("Camera {}, {}", camera[0], camera[1]);
    let text = ui.painter().layout_no_wrap(text, egui::FontId::proportional(12.0), Color32::WHITE);
    let rect = Align2::RIGHT_TOP.anchor_size(picture.right_top() + vec2(-10.0, 18.0), text.size()).expand(4.0);
    let response = widgets::area(ui, rect, "Camera handle")
        .on_hover_and_drag_cursor(CursorIcon::Move)
        .on_hover_text("Drag to move the game's camera. A double-click resets it.");
    ui.painter().rect_filled(rect, 4.0, Color32::from_black_alpha(if response.hovered() { 220 } else { 160 }));
    ui.painter().galley(rect.shrink(4.0).min, text, Color32::WHITE);
    if response.drag_started() {
        ui.data_mut(|data| data.insert_temp(response.id, camera));
    }
    if let (Some(moved), Some([x, y])) =
        (response.total_drag_delta(), ui.data(|data| data.get_temp::<[i16; 2]>(response.id)))
    {
        camera =
            [(x, moved.x), (y, moved.y)].map(|(start, moved)| start.saturating_add((moved / scale).round() as i16));
    }
    if response.double_clicked() {
        camera = [0, 0];
    }
    project.set_camera(camera);
}

impl Handles<'_> {
    fn at(&self, param: &Param) -> f32 {
        param.at(self.keys.frame)
    }

    /// Switches to the effect's own row numbers, for an effect that has scrolled so that `first_row` is at the screen's
    /// top.
    fn scroll_to(&mut self, first_row: f32) {
        self.screen = self.screen.translate(vec2(0.0, -self.scale.y * first_row));
        self.size.y = (self.size.y + first_row).max(1.0);
        self.double_click =
            self.double_click.map(|position| position + vec2(0.0, first_row)).filter(|position| position.y >= 0.0);
    }

    /// Shows a handle on the effect's row 0, which moves the whole effect up or down the level.
    fn level(&mut self, level: &mut Level) {
        let (row, x) = (self.at(&level.row), 0.75 * self.size.x);
        self.item = None;
        self.guide(vec![pos2(0.0, 0.0), pos2(self.size.x, 0.0)]);
        self.slide("Level row", pos2(x, 0.0), Grip::UpDown, &mut level.row, |y| (row + y).round());
    }

    fn on_screen(&self, position: Pos2) -> Pos2 {
        self.screen.min + position.to_vec2() * self.scale
    }

    /// Draws a guide line over a dark outline, so that it shows on any picture.
    fn guide(&self, points: Vec<Pos2>) {
        let (points, painter): (Vec<Pos2>, _) = (
            points.into_iter().map(|point| self.on_screen(point)).collect(),
            self.ui.painter_at(self.visible.expand(1.0)),
        );
        painter.add(Shape::line(points.clone(), Stroke::new(3.0, Color32::from_black_alpha(70))));
        painter.add(Shape::line(points, Stroke::new(1.0, self.colour)));
    }

    fn dragged_to(&self, response: &Response) -> Option<Pos2> {
        let pointer = response.interact_pointer_pos().filter(|_| response.dragged_by(egui::PointerButton::Primary))?;
        Some(((pointer - self.screen.min) / self.scale).to_pos2())
    }

    /// Draws a handle and returns its response. A handle that would be out of view is held at the picture's edge.
    fn knob(&mut self, name: &str, position: Pos2, grip: Grip) -> Response {
        let centre = self.visible.shrink(2.0).clamp(self.on_screen(position));
        let rect = Rect::from_center_size(centre, Vec2::splat(HIT_SIZE));
        let response = widgets::area(self.ui, rect, &format!("{name} handle")).on_hover_and_drag_cursor(grip.cursor());
        if response.clicked() || response.drag_started() {
            (self.selected_item, self.is_pressed) = (self.item, true);
        }
        let active = response.hovered() || response.dragged();
        let is_selected = self.item.is_some() && self.item == self.selected_item;
        let edge = if is_selected { widgets::KEY_COLOUR } else { Color32::WHITE };
        let painter = self.ui.painter();
        grip.paint(painter, centre, self.colour, edge, if active || is_selected { 1.25 } else { 1.0 });
        if active {
            let (side, align) = if centre.x > self.visible.center().x {
                (-17.0, Align2::RIGHT_CENTER)
            } else {
                (17.0, Align2::LEFT_CENTER)
            };
            let text = painter.layout_no_wrap(name.to_owned(), egui::FontId::proportional(12.0), Color32::WHITE);
            let rect = align.anchor_size(centre + vec2(side, 0.0), text.size());
            painter.rect_filled(rect.expand(3.0), 3.0, Color32::from_black_alpha(190));
            painter.galley(rect.min, text, Color32::WHITE);
        }
        response
    }

    /// A handle that moves along one axis. `to_value` converts its coordinate on that axis to the parameter's value.
    fn slide(&mut self, name: &str, position: Pos2, grip: Grip, param: &mut Param, to_value: impl Fn(f32) -> f32) {
        let knob = self.knob(name, position, grip);
        if let Some(to) = self.dragged_to(&knob) {
            self.keys.set(param, to_value(if grip == Grip::Across { to.x } else { to.y }));
        }
    }

    /// Adds an area that responds only to drags, so that a click on it still reaches the picture.
    fn drag_area(&mut self, name: &str, rect: Rect, cursor: CursorIcon) -> Option<Response> {
        let rect = Some(rect.intersect(self.visible)).filter(Rect::is_positive)?;
        let response = self.ui.interact(rect, self.ui.make_persistent_id(name), egui::Sense::DRAG);
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, name));
        Some(response.on_hover_and_drag_cursor(cursor))
    }

    /// A horizontal line from the left edge, which can be dragged up and down at any point.
    fn line(&mut self, name: &str, length: f32, row: &mut Param) {
        let ends = [0.0, length].map(|x| pos2(x, self.at(row)));
        self.guide(ends.into());
        let rect = Rect::from_two_pos(self.on_screen(ends[0]), self.on_screen(ends[1])).expand2(vec2(0.0, 4.0));
        let response = self.drag_area(&format!("{name} line"), rect, CursorIcon::ResizeVertical);
        if let Some(to) = response.and_then(|response| self.dragged_to(&response)) {
            self.keys.set(row, to.y.round().clamp(0.0, self.size.y));
        }
    }

    fn edge(&mut self, name: &str, grip: Grip, row: &mut Param) {
        // The top and bottom handles have different X positions, so that they do not overlap in a thin range.
        let x = if grip == Grip::Top { 14.0 } else { 30.0 };
        let y = self.at(row);
        let height = self.size.y;
        self.line(name, self.size.x, row);
        self.slide(name, pos2(x, y), grip, row, |y| y.round().clamp(0.0, height));
    }

    fn range(&mut self, prefix: &str, top: &mut Param, bottom: &mut Param) {
        let name =
            |edge: &str| if prefix.is_empty() { edge.to_owned() } else { format!("{prefix}{}", edge.to_lowercase()) };
        self.edge(&name("Top"), Grip::Top, top);
        self.edge(&name("Bottom"), Grip::Bottom, bottom);
    }

    fn point(&mut self, name: &str, origin: Pos2, [x, y]: [&mut Param; 2]) {
        let knob = self.knob(name, origin + vec2(self.at(x), self.at(y)), Grip::Point);
        if let Some(to) = self.dragged_to(&knob) {
            self.keys.set(x, (to.x - origin.x).round());
            self.keys.set(y, (to.y - origin.y).round());
        }
    }
}
