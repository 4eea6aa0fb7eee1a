//! The animated values of a project, and editing their keys.

use super::clipboard::Contents;
use super::{Editor, Tab};
use crate::keyframes::{Key, Param};
use crate::project::Part;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct KeyPlace {
    pub part: Part,
    /// Of the value.
    pub name: String,
    pub frame: u32,
}

/// A value that has keys.
pub struct KeyRow {
    pub part: Part,
    pub name: String,
    /// One, or the three of a colour.
    pub values: Vec<Param>,
}

impl KeyRow {
    pub fn keys(&self) -> &[Key] {
        self.values.iter().map(Param::keys).find(|keys| !keys.is_empty()).unwrap_or_default()
    }

    pub fn place(&self, frame: u32) -> KeyPlace {
        KeyPlace { part: self.part, name: self.name.clone(), frame }
    }
}

impl Editor {
    pub fn key_rows(&mut self) -> Vec<KeyRow> {
        let project = &mut self.document.project;
        let mut rows: Vec<KeyRow> = Vec::new();
        for part in project.parts() {
            for param in project.params(part).into_iter().filter(|param| !param.value.keys().is_empty()) {
                let name = param.name();
                match rows.last_mut().filter(|last| (last.part, &last.name) == (part, &name)) {
                    Some(colour) => colour.values.push(param.value.clone()),
                    None => rows.push(KeyRow { part, name, values: vec![param.value.clone()] }),
                }
            }
        }
        rows
    }

    fn values_at(&mut self, place: &KeyPlace) -> Vec<&mut Param> {
        let params = self.document.project.params(place.part).into_iter();
        params.filter(|param| param.name() == place.name).map(|param| param.value).collect()
    }

    pub fn keys_at(&mut self, place: &KeyPlace) -> Vec<Key> {
        self.values_at(place).into_iter().filter_map(|value| value.key_at(place.frame).copied()).collect()
    }

    pub fn select_key(&mut self, place: KeyPlace) {
        self.select(place.part);
        if place.frame < self.project().loop_length {
            self.go_to_frame(place.frame);
        }
        self.selection.key = Some(place);
    }

    pub fn change_key(&mut self, place: &KeyPlace, change: impl Fn(&mut Key)) {
        for key in self.values_at(place).into_iter().filter_map(|value| value.key_at(place.frame)) {
            change(key);
        }
    }

    /// It stops short of its neighbours, so that none is lost on the way.
    pub fn move_key(&mut self, place: &KeyPlace, to: u32) {
        let frames: Vec<u32> =
            self.values_at(place).iter().flat_map(|value| value.keys()).map(|key| key.frame).collect();
        let least = frames.iter().filter(|&&frame| frame < place.frame).max().map_or(0, |frame| frame + 1);
        let most = frames.iter().filter(|&&frame| frame > place.frame).min().map_or(u32::MAX, |frame| frame - 1);
        let frame = to.clamp(least, most);
        self.change_key(place, |key| key.frame = frame);
        self.document.name_step("Move a key");
        self.select_key(KeyPlace { frame, ..place.clone() });
    }

    pub fn put_keys(&mut self, place: KeyPlace, keys: &[Key]) {
        let values = self.values_at(&place);
        if values.len() != keys.len() {
            return self.tell("A colour's key and a number's cannot stand in for each other.");
        }
        for (value, key) in values.into_iter().zip(keys) {
            value.insert(Key { frame: place.frame, ..*key });
        }
        self.document.name_step("Add a key");
        self.select_key(place);
    }

    /// The copy goes to the frame that is shown, or else to the next that has no key.
    pub(super) fn duplicate_key(&mut self, place: &KeyPlace) {
        let keys = self.keys_at(place);
        let mut to = KeyPlace { frame: self.selection.frame, ..place.clone() };
        while !self.keys_at(&to).is_empty() {
            to.frame += 1;
        }
        if !keys.is_empty() {
            self.put_keys(to, &keys);
        }
    }

    pub(super) fn delete_key(&mut self, place: &KeyPlace) {
        for value in self.values_at(place) {
            if value.key_at(place.frame).is_some() {
                value.toggle_key(place.frame);
            }
        }
    }

    pub(super) fn copy_key(&mut self, place: &KeyPlace) {
        let keys = self.keys_at(place);
        let text = keys.iter().map(|key| key.value.to_string()).collect::<Vec<_>>().join(" ");
        self.put_on_clipboard(text, Contents::Keys(keys));
        self.tell("Copied the key. Go to another frame, and paste it.");
    }

    pub(super) fn paste_keys(&mut self, keys: &[Key]) {
        match self.selection.key.clone() {
            Some(place) => self.put_keys(KeyPlace { frame: self.selection.frame, ..place }, keys),
            None => self.tell("Select a key of the value to paste into."),
        }
    }

    /// Among the selected part's keys, or else among all. It reaches those past the end of the loop too.
    pub fn go_to_key(&mut self, forwards: bool) {
        let mut rows = self.key_rows();
        if rows.iter().any(|row| row.part == self.selection.part) {
            rows.retain(|row| row.part == self.selection.part);
        }
        let beyond =
            self.selection.key.as_ref().map(|key| key.frame).filter(|&frame| frame >= self.project().loop_length);
        let now = beyond.unwrap_or(self.selection.frame);
        let places = rows.iter().flat_map(|row| row.keys().iter().map(|key| row.place(key.frame)));
        let ahead = places.filter(|place| if forwards { place.frame > now } else { place.frame < now });
        if let Some(place) = ahead.min_by_key(|place| place.frame.abs_diff(now)) {
            self.select_key(place);
            self.preferences.show_tab(Tab::Keys);
        }
    }
}
