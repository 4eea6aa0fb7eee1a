//! The number field used throughout the window. It is edited by dragging, with the wheel or by typing, and typed text
//! is applied only when the field loses the focus.

use egui::emath::Numeric;
use egui::{
    Button, DragValue, Event, Id, Key, Modifiers, MouseWheelUnit, Popup, PopupKind, Response, RichText, Role, TextEdit,
    TextStyle, Ui, Vec2, WidgetInfo,
};

use super::{Draft, select_all};
use crate::lint::Severity;
use crate::ui::editor::{Radix, parse_number};
use crate::ui::theme;

/// A number field's limits and format.
#[derive(Debug, Clone, Copy)]
pub struct NumberRange {
    min: f64,
    max: f64,
    /// The change in value for each pixel of dragging.
    speed: f64,
    decimals: usize,
    unit: &'static str,
    radix: Radix,
}

impl NumberRange {
    /// A row or an X coordinate, which may be off the screen.
    pub const POSITION: Self = Self::whole(-512.0, crate::effects::MAX_ROWS as f64);

    pub const fn whole(min: f64, max: f64) -> Self {
        Self { min, max, speed: 0.3, decimals: 0, unit: "", radix: Radix::Decimal }
    }

    pub const fn fractional(min: f64, max: f64, speed: f64) -> Self {
        Self { speed, decimals: 4, ..Self::whole(min, max) }
    }

    pub const fn hex(max: u32) -> Self {
        Self { radix: Radix::Hexadecimal, ..Self::whole(0.0, max as f64) }
    }

    pub const fn with_unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    /// Formats `value` with no trailing zeros, or in hexadecimal with as many digits as the maximum has.
    fn text(self, value: f64) -> String {
        match self.radix {
            Radix::Decimal => (self.rounded(value) + 0.0).to_string(),
            Radix::Hexadecimal => {
                format!("${:01$X}", value as u32, ((self.max as u32).ilog2() as usize + 1).div_ceil(4))
            }
        }
    }

    fn rounded(self, value: f64) -> f64 {
        let steps = 10_f64.powi(self.decimals as i32);
        (value * steps).round() / steps
    }

    fn nearest(self, value: f64) -> f64 {
        self.rounded(value).clamp(self.min, self.max)
    }

    /// The change in value for a notch of the wheel or an arrow key.
    fn step(self) -> f64 {
        if self.decimals == 0 { 1.0 } else { 10.0 * self.speed }
    }

    fn parse(self, text: &str) -> Result<f64, String> {
        parse_number(text.trim().trim_end_matches(self.unit.trim()), self.radix)
    }
}

pub fn number<T: Numeric>(ui: &mut Ui, name: &str, value: &mut T, range: NumberRange) -> Response {
    let mut edited = Some(*value);
    let response = Field { range, when_empty: None }.show(ui, name, &mut edited);
    *value = edited.unwrap_or(*value);
    response
}

/// A number field that can be emptied to give `None`. `when_empty` is the placeholder shown then.
pub fn optional_number<T: Numeric>(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<T>,
    range: NumberRange,
    when_empty: &str,
) -> Response {
    Field { range, when_empty: Some(when_empty) }.show(ui, name, value)
}

#[derive(Clone, Copy)]
struct Field<'a> {
    range: NumberRange,
    when_empty: Option<&'a str>,
}

impl Field<'_> {
    fn show<T: Numeric>(self, ui: &mut Ui, name: &str, stored: &mut Option<T>) -> Response {
        let before = stored.map(T::to_f64);
        let mut value = before;
        // The button and the text box that replaces it share an id, so they have one place in the Tab order.
        let id = ui.next_auto_id();
        let is_editing = ui.is_enabled()
            && ui.memory_mut(|memory| {
                memory.interested_in_focus(id, ui.layer_id());
                memory.has_focus(id)
            });
        let draft = Draft::take(ui, id);
        let mut response = if is_editing {
            self.text_box(ui, id, draft, &mut value)
        } else {
            if let Some(draft) = draft.filter(|_| !Draft::take_escape(ui)) {
                self.commit(&draft, &mut value);
            }
            self.button(ui, &mut value)
        };
        response.flags.remove(egui::response::Flags::CHANGED);
        if value != before {
            *stored = value.map(T::from_f64);
            response.mark_changed();
        }
        response.accessible_name(name)
    }

    fn text(self, value: Option<f64>) -> String {
        value.map(|value| self.range.text(value)).unwrap_or_default()
    }

    fn read(self, text: &str) -> Result<Option<f64>, String> {
        if self.when_empty.is_some() && text.trim().is_empty() { Ok(None) } else { self.range.parse(text).map(Some) }
    }

    /// Applies typed text. Unchanged text is ignored, so that the value keeps any decimals that the field does not
    /// show.
    fn commit(self, text: &str, value: &mut Option<f64>) {
        if let Some(typed) = self.read(text).ok().filter(|_| text != self.text(*value)) {
            *value = typed.map(|typed| self.range.nearest(typed));
        }
    }

    fn text_box(self, ui: &mut Ui, id: Id, draft: Option<String>, value: &mut Option<f64>) -> Response {
        let is_new = draft.is_none();
        let mut text = draft.unwrap_or_else(|| self.text(*value));
        let [up, down] = [Key::ArrowUp, Key::ArrowDown]
            .map(|key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) as f64);
        if let Ok(Some(typed)) = self.read(&text)
            && up != down
        {
            *value = Some(self.range.nearest(typed + (up - down) * self.range.step()));
            text = self.text(*value);
        }
        if is_new || up != down {
            select_all(ui, id, &text);
        }
        let edit =
            TextEdit::singleline(&mut text).id(id).font(TextStyle::Monospace).clip_text(false).desired_width(0.0);
        let response = ui.add(edit.min_size(ui.spacing().interact_size + Vec2::X * self.extra_width()));
        let typed = self.read(&text);
        // Enter on invalid text keeps the focus, so that the text can be corrected.
        if typed.is_err() && response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            response.request_focus();
        }
        if response.has_focus() {
            self.hint(ui, &response, &text, typed);
            Draft::keep(ui, id, text);
        } else {
            self.commit(&text, value);
        }
        response
    }

    /// An optional number is wider, to fit its placeholder.
    fn extra_width(self) -> f32 {
        if self.when_empty.is_some() { 84.0 } else { 0.0 }
    }

    /// Shows a hint under the field: the value that the text evaluates to, or why it is invalid or out of range.
    fn hint(self, ui: &Ui, field: &Response, text: &str, typed: Result<Option<f64>, String>) {
        let range = self.range;
        let hint = match typed {
            Err(_) if text.trim().is_empty() => return,
            Err(cause) => RichText::new(cause).color(theme::severity(ui, Severity::Error)),
            Ok(None) => RichText::new(format!("Empty: {}", self.when_empty.unwrap_or_default())),
            Ok(Some(typed)) if !(range.min..=range.max).contains(&typed) => {
                RichText::new(format!("The range is {} to {}.", range.text(range.min), range.text(range.max)))
                    .color(theme::severity(ui, Severity::Warning))
            }
            Ok(Some(typed)) if range.text(range.nearest(typed)).eq_ignore_ascii_case(text.trim()) => return,
            Ok(Some(typed)) => RichText::new(format!("= {}{}", range.text(range.nearest(typed)), range.unit)),
        };
        let popup = Popup::from_response(field).id(field.id.with("hint")).kind(PopupKind::Tooltip).interactable(false);
        popup.gap(2.0).accessible_name("Hint").show(|ui| ui.add(egui::Label::new(hint).extend()));
    }

    fn button(self, ui: &mut Ui, value: &mut Option<f64>) -> Response {
        let range = self.range;
        let size = ui.spacing().interact_size + Vec2::X * self.extra_width();
        let Some(value) = value else {
            let text = self.when_empty.unwrap_or_default();
            let response =
                ui.add(Button::new(RichText::new(text).weak()).fill(ui.visuals().extreme_bg_color).min_size(size));
            response.widget_info(|| WidgetInfo::labeled(Role::SpinButton, ui.is_enabled(), text));
            if response.clicked() {
                response.request_focus();
            }
            return response.on_hover_cursor(egui::CursorIcon::Text);
        };
        let drag = DragValue::new(value).range(range.min..=range.max).clamp_existing_to_range(false);
        let drag = drag.speed(range.speed).max_decimals(range.decimals).suffix(range.unit).min_size(size);
        let response = ui.add(drag.custom_formatter(move |value, _| range.text(value)));
        let notches = wheel_notches(ui, &response);
        if notches != 0.0 {
            *value = range.nearest(*value + notches * range.step());
        }
        response
    }
}

/// Returns the wheel notches turned over `field`. They count only once the pointer has been moved onto it, or a field
/// that scrolls under a still pointer would catch the wheel and change.
fn wheel_notches(ui: &Ui, field: &Response) -> f64 {
    /// The touchpad scroll distance that counts as one notch.
    const POINTS_PER_NOTCH: f32 = 24.0;
    let id = field.id.with("wheel");
    let turned = ui.data_mut(|data| data.remove_temp::<f32>(id));
    let has_moved = ui.input(|input| input.pointer.delta() != Vec2::ZERO);
    let Some(turned) = turned.or(has_moved.then_some(0.0)).filter(|_| field.hovered()) else { return 0.0 };
    let turn_of = |event: &Event| match event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => delta.y / POINTS_PER_NOTCH,
        Event::MouseWheel { delta, .. } => delta.y,
        _ => 0.0,
    };
    let turned = turned + ui.input(|input| input.events.iter().map(turn_of).sum::<f32>());
    ui.input_mut(|input| input.smooth_scroll_delta = Vec2::ZERO);
    ui.data_mut(|data| data.insert_temp(id, turned.fract()));
    turned.trunc().into()
}
