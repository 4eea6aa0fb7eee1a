//! `Form`: the rows of labelled fields that make up the inspector and the dialogs.

use std::fmt::Display;
use std::str::FromStr;

use egui::{ComboBox, Label, RichText, TextEdit, Ui};

use super::typed_text::hinted_text;
use super::{KeyEditor, NumberRange, cell, optional_number, paint_label};
use crate::files::hex::Hex;
use crate::keyframes::Param;

const LABEL_WIDTH: f32 = 84.0;

pub struct Form<'a> {
    pub ui: &'a mut Ui,
    pub keys: KeyEditor,
    /// The index of the selected gradient stop, band or polygon corner.
    pub item: Option<usize>,
    /// Whether `item` was pressed on this frame, even if it was already selected.
    pub is_item_pressed: bool,
    /// A notice for the user, such as that an edit has discarded a value.
    pub notice: Option<String>,
}

impl<'a> Form<'a> {
    pub fn new(ui: &'a mut Ui, frame: u32) -> Self {
        Self { ui, keys: KeyEditor::new(frame), item: None, is_item_pressed: false, notice: None }
    }

    /// Adds a row with `help` as its label's tooltip. Widgets in it with no accessible name are named after the label.
    pub fn row<R>(&mut self, label: &str, help: &str, contents: impl FnOnce(&mut Ui, &mut KeyEditor) -> R) -> R {
        let row = self.ui.horizontal_top(|ui| {
            cell(ui, LABEL_WIDTH, |ui| {
                paint_label(ui, Label::new(RichText::new(label).weak()).truncate());
                ui.interact(ui.max_rect(), ui.next_auto_id().with("help"), egui::Sense::hover()).on_hover_text(help);
            });
            ui.push_id(label, |ui| {
                ui.horizontal_wrapped(|ui| ui.name_inputs(label, |ui| contents(ui, &mut self.keys))).inner
            })
            .inner
        });
        row.inner
    }

    pub fn section(&mut self, title: &str) {
        self.ui.add_space(6.0);
        self.ui.strong(title);
    }

    pub fn note(&mut self, text: &str) {
        self.ui.add(Label::new(RichText::new(text).small().weak()).wrap());
    }

    pub fn number(&mut self, label: &str, help: &str, param: &mut Param, range: NumberRange) {
        self.row(label, help, |ui, keys| keys.number(ui, label, param, range).on_hover_text(help));
    }

    /// Adds a row of two related numbers, each with its own accessible name.
    pub fn pair(&mut self, label: &str, help: &str, pair: [(&str, &mut Param); 2], range: NumberRange) {
        self.row(label, help, |ui, keys| {
            for (name, param) in pair {
                keys.number(ui, name, param, range).on_hover_text(name);
            }
        });
    }

    pub fn choice<T: PartialEq + Copy>(
        &mut self,
        label: &str,
        help: &str,
        value: &mut T,
        choices: &[(T, impl AsRef<str>)],
    ) {
        self.row(label, help, |ui, _| {
            super::choice(
                ui,
                ComboBox::from_id_salt(label).width(ui.available_size_before_wrap().x.min(220.0)).truncate(),
                value,
                choices,
            )
        });
    }

    pub fn checkbox(&mut self, text: &str, help: &str, value: &mut bool) {
        self.ui.horizontal(|ui| {
            ui.add_space(LABEL_WIDTH + ui.spacing().item_spacing.x);
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
            ui.checkbox(value, text).on_hover_text(help);
        });
    }

    /// Adds a button in line with the fields. Returns whether it was clicked.
    pub fn button(&mut self, text: &str, help: &str) -> bool {
        let row = self.ui.horizontal(|ui| {
            ui.add_space(LABEL_WIDTH + ui.spacing().item_spacing.x);
            ui.button(text).on_hover_text(help).clicked()
        });
        row.inner
    }

    pub fn text(&mut self, label: &str, help: &str, text: &mut String) {
        self.row(label, help, |ui, _| {
            ui.add(TextEdit::singleline(text).desired_width(ui.available_size_before_wrap().x.min(220.0) - 8.0))
        });
    }

    /// Adds a field for an optional address or bank. `when_empty` is its placeholder.
    pub fn optional_hex(&mut self, label: &str, help: &str, value: &mut Option<Hex<u32>>, max: u32, when_empty: &str) {
        let mut number = value.map(|value| value.0);
        self.row(label, help, |ui, _| {
            optional_number(ui, label, &mut number, NumberRange::hex(max), when_empty).on_hover_text(help)
        });
        *value = number.map(Hex);
    }

    /// Like [`Self::optional_hex`], for any value that converts to and from text.
    pub fn optional_text<T: FromStr + Display>(
        &mut self,
        label: &str,
        help: &str,
        value: &mut Option<T>,
        when_empty: &str,
    ) {
        self.row(label, help, |ui, _| {
            let shown_text = value.as_ref().map(T::to_string).unwrap_or_default();
            let parse = |text: &str| if text.trim().is_empty() { Some(None) } else { text.parse().ok().map(Some) };
            let width = ui.available_size_before_wrap().x.min(220.0) - 8.0;
            if let Some(typed) = hinted_text(ui, label, shown_text, when_empty, (width, 1), parse) {
                *value = typed;
            }
        });
    }

    /// Adds a tick box for each bit of `mask`. `names` starts at bit 0.
    pub fn bits(&mut self, label: &str, help: &str, mask: &mut u8, names: &[String]) {
        self.row(label, help, |ui, _| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for (bit, name) in names.iter().enumerate() {
                let mut set = *mask >> bit & 1 != 0;
                ui.checkbox(&mut set, name);
                *mask = *mask & !(1 << bit) | u8::from(set) << bit;
            }
        });
    }
}
