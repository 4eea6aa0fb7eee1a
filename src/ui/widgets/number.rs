//! The one number field. It is dragged, turned with the wheel, or typed in, and typing changes nothing until it ends.

use egui::emath::Numeric;
use egui::{
    Button, DragValue, Event, Id, Key, Modifiers, MouseWheelUnit, Popup, PopupKind, Response, RichText, Role, TextEdit,
    TextStyle, Ui, Vec2, WidgetInfo,
};

use super::{Draft, select_all};
use crate::lint::Severity;
use crate::ui::editor::{Radix, parse_number};
use crate::ui::theme;

/// The values that a number takes, and how it is shown.
#[derive(Debug, Clone, Copy)]
pub struct NumberRange {
    least: f64,
    most: f64,
    /// What a pixel of dragging adds.
    speed: f64,
    decimals: usize,
    unit: &'static str,
    radix: Radix,
}

impl NumberRange {
    pub const POSITION: Self = Self::whole(-512.0, crate::effects::MAX_ROWS as f64);

    pub const fn whole(least: f64, most: f64) -> Self {
        Self { least, most, speed: 0.3, decimals: 0, unit: "", radix: Radix::Decimal }
    }

    pub const fn fine(least: f64, most: f64, speed: f64) -> Self {
        Self { speed, decimals: 4, ..Self::whole(least, most) }
    }

    pub const fn hex(most: u32) -> Self {
        Self { radix: Radix::Hexadecimal, ..Self::whole(0.0, most as f64) }
    }

    pub const fn of(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    /// All the decimals that a value has are shown, and no more.
    fn text(self, value: f64) -> String {
        match self.radix {
            Radix::Decimal => (self.rounded(value) + 0.0).to_string(),
            Radix::Hexadecimal => {
                format!("${:01$X}", value as u32, ((self.most as u32).ilog2() as usize + 1).div_ceil(4))
            }
        }
    }

    fn rounded(self, value: f64) -> f64 {
        let steps = 10_f64.powi(self.decimals as i32);
        (value * steps).round() / steps
    }

    fn nearest(self, value: f64) -> f64 {
        self.rounded(value).clamp(self.least, self.most)
    }

    /// What a notch of the wheel, or an arrow key, adds.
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

/// A number that may be left out, by emptying the field. `when_empty` says what that means.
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
        // The button and the text box that take turns here have one id, and so one place in the order of Tab.
        let id = ui.next_auto_id();
        let is_typed_in = ui.is_enabled()
            && ui.memory_mut(|memory| {
                memory.interested_in_focus(id, ui.layer_id());
                memory.has_focus(id)
            });
        let draft = Draft::take(ui, id);
        let mut response = if is_typed_in {
            self.text_box(ui, id, draft, &mut value)
        } else {
            if let Some(draft) = draft.filter(|_| !Draft::take_escape(ui)) {
                self.finish(&draft, &mut value);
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

    /// Text that was only looked at leaves the value alone, with any decimals that it does not show.
    fn finish(self, text: &str, value: &mut Option<f64>) {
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
        // Enter on something that is no number leaves it there to be corrected.
        if typed.is_err() && response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            response.request_focus();
        }
        if response.has_focus() {
            self.hint(ui, &response, &text, typed);
            Draft::keep(ui, id, text);
        } else {
            self.finish(&text, value);
        }
        response
    }

    /// An optional number has room for the words that stand in for it.
    fn extra_width(self) -> f32 {
        if self.when_empty.is_some() { 84.0 } else { 0.0 }
    }

    /// Says under the field what the text will come to, unless that is just what it says.
    fn hint(self, ui: &Ui, field: &Response, text: &str, typed: Result<Option<f64>, String>) {
        let range = self.range;
        let hint = match typed {
            Err(_) if text.trim().is_empty() => return,
            Err(cause) => RichText::new(cause).color(theme::severity(ui, Severity::Error)),
            Ok(None) => RichText::new(format!("Empty: {}", self.when_empty.unwrap_or_default())),
            Ok(Some(typed)) if !(range.least..=range.most).contains(&typed) => {
                RichText::new(format!("It goes from {} to {}.", range.text(range.least), range.text(range.most)))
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
        let drag = DragValue::new(value).range(range.least..=range.most).clamp_existing_to_range(false);
        let drag = drag.speed(range.speed).max_decimals(range.decimals).suffix(range.unit).min_size(size);
        let response = ui.add(drag.custom_formatter(move |value, _| range.text(value)));
        let notches = wheel_notches(ui, &response);
        if notches != 0.0 {
            *value = range.nearest(*value + notches * range.step());
        }
        response
    }
}

/// The wheel turns a field only once the pointer has been moved onto it. A field that a panel scrolls under the pointer
/// would otherwise catch the wheel and change.
fn wheel_notches(ui: &Ui, field: &Response) -> f64 {
    /// A touchpad's points for one notch.
    const POINTS: f32 = 24.0;
    let id = field.id.with("wheel");
    let turned = ui.data_mut(|data| data.remove_temp::<f32>(id));
    let has_moved = ui.input(|input| input.pointer.delta() != Vec2::ZERO);
    let Some(turned) = turned.or(has_moved.then_some(0.0)).filter(|_| field.hovered()) else { return 0.0 };
    let turn_of = |event: &Event| match event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => delta.y / POINTS,
        Event::MouseWheel { delta, .. } => delta.y,
        _ => 0.0,
    };
    let turned = turned + ui.input(|input| input.events.iter().map(turn_of).sum::<f32>());
    ui.input_mut(|input| input.smooth_scroll_delta = Vec2::ZERO);
    ui.data_mut(|data| data.insert_temp(id, turned.fract()));
    turned.trunc().into()
}
