//! Lists a project's animated values, and edits their keyframes.
//!
//! A move always starts from the keys' positions at the last commit. A drag that squeezes keys together and spreads
//! them out again therefore loses nothing to rounding.

use super::clipboard::Contents;
use super::{Editor, Tab};
use crate::files::text::counted;
use crate::keyframes::{Key, Param};
use crate::project::{MAX_LOOP_LENGTH, Part, Project};

/// Identifies one keyframe.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct KeyPlace {
    pub part: Part,
    /// The name of the value that has the key.
    pub name: String,
    pub frame: u32,
}

/// A value that has keys.
pub struct KeyRow {
    pub part: Part,
    pub name: String,
    /// One parameter, or the three components of a colour.
    pub values: Vec<Param>,
}

impl KeyRow {
    fn all_of(project: &mut Project) -> Vec<Self> {
        let mut rows: Vec<Self> = Vec::new();
        for part in project.parts() {
            for param in project.params(part).into_iter().filter(|param| !param.value.keys().is_empty()) {
                let name = param.name();
                match rows.last_mut().filter(|last| (last.part, &last.name) == (part, &name)) {
                    Some(colour) => colour.values.push(param.value.clone()),
                    None => rows.push(Self { part, name, values: vec![param.value.clone()] }),
                }
            }
        }
        rows
    }

    pub fn keys(&self) -> &[Key] {
        self.values[0].keys()
    }

    /// The place of each of the row's keys.
    pub fn places(&self) -> impl Iterator<Item = KeyPlace> {
        self.keys().iter().map(|key| self.place(key.frame))
    }

    /// The name of the input that drives the keys, or `None` if time drives them.
    pub fn clock(&self) -> Option<&str> {
        self.values[0].clock()
    }

    pub fn is_colour(&self) -> bool {
        self.values.len() > 1
    }

    pub fn place(&self, frame: u32) -> KeyPlace {
        KeyPlace { part: self.part, name: self.name.clone(), frame }
    }

    /// Whether `place` refers to this row's value, on any frame.
    pub fn holds(&self, place: &KeyPlace) -> bool {
        (self.part, &self.name) == (place.part, &place.name)
    }
}

/// Maps each moved key's frame and value to new ones. A colour's keys move only in time.
pub struct KeyMove<'a> {
    pub frame: &'a dyn Fn(f32) -> f32,
    pub value: &'a dyn Fn(&KeyRow, f32) -> f32,
    /// The keys stay, and copies of them move.
    pub copies: bool,
}

impl<'a> KeyMove<'a> {
    pub fn in_time(frame: &'a dyn Fn(f32) -> f32) -> Self {
        Self { frame, value: &|_, value| value, copies: false }
    }
}

impl Editor {
    pub fn key_rows(&mut self) -> Vec<KeyRow> {
        KeyRow::all_of(&mut self.document.project)
    }

    /// The rows as they were before the current drag.
    pub fn committed_key_rows(&mut self) -> Vec<KeyRow> {
        KeyRow::all_of(&mut self.document.committed)
    }

    /// The selected keys' places before the current drag.
    pub fn committed_keys(&self) -> &[KeyPlace] {
        &self.selection.committed_keys
    }

    /// The earliest selected key's frame before the current drag.
    pub fn first_committed_frame(&self) -> f32 {
        self.committed_keys().iter().map(|place| place.frame).min().unwrap_or_default() as f32
    }

    fn values_at(&mut self, place: &KeyPlace) -> Vec<&mut Param> {
        let project = &mut self.document.project;
        let params = project.has(place.part).then(|| project.params(place.part)).into_iter().flatten();
        params.filter(|param| param.name() == place.name).map(|param| param.value).collect()
    }

    pub fn keys_at(&mut self, place: &KeyPlace) -> Vec<Key> {
        self.values_at(place).into_iter().filter_map(|value| value.key_at(place.frame).copied()).collect()
    }

    /// Returns a clock's `[position, length]`, counted from 0. A clock is the input called `name`, or time for `None`.
    pub fn clock(&self, name: Option<&str>) -> [u32; 2] {
        match self.project().inputs.iter().find(|input| Some(input.name.as_str()) == name) {
            Some(input) => [input.value, input.max + 1].map(|place| place.max(0).cast_unsigned()),
            None => [self.selection.frame, self.project().loop_length],
        }
    }

    /// Sets a clock's position, clamped to its range.
    pub fn set_clock(&mut self, name: Option<&str>, place: u32) {
        match self.document.project.inputs.iter_mut().find(|input| Some(input.name.as_str()) == name) {
            Some(input) => input.set(place.try_into().unwrap_or(i32::MAX)),
            None => self.go_to_frame(place.min(self.project().loop_length - 1)),
        }
        self.document.project.sync_inputs();
    }

    fn clock_name(&mut self, place: &KeyPlace) -> Option<String> {
        self.values_at(place).first()?.clock().map(str::to_owned)
    }

    /// The current position of the clock that drives a key's value.
    fn time_at(&mut self, place: &KeyPlace) -> u32 {
        let name = self.clock_name(place);
        self.clock(name.as_deref())[0]
    }

    /// Selects keys. Selecting a single key also moves the preview to its frame.
    pub fn select_keys(&mut self, places: Vec<KeyPlace>) {
        if let [only] = &places[..] {
            self.select(only.part);
            self.selection.curve = Some(only.name.clone());
            let clock = self.clock_name(only);
            if only.frame < self.clock(clock.as_deref())[1] {
                self.set_clock(clock.as_deref(), only.frame);
            }
        }
        self.selection.keys = places;
        self.commit();
    }

    pub fn change_keys(&mut self, places: &[KeyPlace], change: impl Fn(&mut Key)) {
        for place in places {
            for key in self.values_at(place).into_iter().filter_map(|value| value.key_at(place.frame)) {
                change(key);
            }
        }
    }

    /// Moves keys, and returns their new places. A key that would land on another goes to the nearest free frame
    /// instead.
    fn move_keys_at(&mut self, places: &[KeyPlace], how: &KeyMove<'_>) -> Vec<KeyPlace> {
        let mut moved = Vec::new();
        for row in self.committed_key_rows().iter().filter(|row| places.iter().any(|place| row.holds(place))) {
            let moves = |key: &&Key| places.contains(&row.place(key.frame));
            let stays = |key: &&Key| how.copies || !moves(key);
            let mut taken: Vec<u32> = row.keys().iter().filter(stays).map(|key| key.frame).collect();
            let mut frame_changes = Vec::new();
            for key in row.keys().iter().filter(moves) {
                let wanted = ((how.frame)(key.frame as f32).round() as u32).min(MAX_LOOP_LENGTH);
                let near = (0..).flat_map(|step| [wanted + step, wanted.saturating_sub(step)]);
                let free = near.into_iter().find(|frame| !taken.contains(frame)).unwrap_or(wanted);
                taken.push(free);
                frame_changes.push((key.frame, free));
                moved.push(row.place(free));
            }
            for (value, before) in self.values_at(&row.place(0)).into_iter().zip(&row.values) {
                let moved_key = |&(from, frame): &(u32, u32)| {
                    let key = before.keys().iter().find(|key| key.frame == from)?;
                    Some(Key {
                        frame,
                        value: if row.is_colour() { key.value } else { (how.value)(row, key.value) },
                        ..*key
                    })
                };
                value.set_keys(
                    before.keys().iter().filter(stays).copied().chain(frame_changes.iter().filter_map(moved_key)),
                );
            }
        }
        moved
    }

    pub fn move_keys(&mut self, how: &KeyMove<'_>) {
        self.selection.keys = self.move_keys_at(&self.selection.committed_keys.clone(), how);
        self.selection.playing = false;
        self.document.name_step(if how.copies { "Copy keys" } else { "Move keys" });
    }

    /// Sets the loop's length. With the `stretch_keys` preference, keys that run by time move in proportion.
    pub fn set_loop_length(&mut self, length: u32) {
        let before = self.document.committed.loop_length;
        self.document.project.loop_length = length;
        if self.preferences.stretch_keys && before > 1 && length > 1 {
            let rows = self.committed_key_rows();
            let all: Vec<KeyPlace> = rows.iter().filter(|row| row.clock().is_none()).flat_map(KeyRow::places).collect();
            self.move_keys_at(&all, &KeyMove::in_time(&|frame| frame * length as f32 / before as f32));
            self.selection.keys.clear();
            self.document.name_step("Stretch the loop");
        }
    }

    /// Inserts and selects keys. Each replaces any key that its value has on that frame.
    pub fn put_keys(&mut self, new: Vec<(KeyPlace, Vec<Key>)>) {
        if new.iter().any(|(place, keys)| self.values_at(place).len() != keys.len()) {
            return self
                .refuse("Select a key of the value to paste into. Colour keys and number keys cannot be mixed.");
        }
        for (place, keys) in &new {
            for (value, key) in self.values_at(place).into_iter().zip(keys) {
                value.insert(Key { frame: place.frame, ..*key });
            }
        }
        self.document.name_step(format!("Add {}", counted(new.len(), "key")));
        self.select_keys(new.into_iter().map(|(place, _)| place).collect());
    }

    /// The copies start on the frame that is shown, or just after the keys if that frame is among them.
    pub(super) fn duplicate_keys(&mut self) {
        let frames = self.selection.keys.iter().map(|place| place.frame);
        let Some((first, last)) = frames.clone().min().zip(frames.max()) else { return };
        let shown = self.time_at(&self.selection.keys[0].clone());
        let start = if (first..=last).contains(&shown) { last + 1 } else { shown };
        self.move_keys(&KeyMove { copies: true, ..KeyMove::in_time(&|frame| frame - first as f32 + start as f32) });
    }

    pub(super) fn delete_keys(&mut self) {
        for place in std::mem::take(&mut self.selection.keys) {
            self.values_at(&place).into_iter().for_each(|value| value.remove_key(place.frame));
        }
    }

    pub(super) fn copy_keys(&mut self) {
        let places = self.selection.keys.clone().into_iter();
        let copied: Vec<(KeyPlace, Vec<Key>)> = places.map(|place| (place.clone(), self.keys_at(&place))).collect();
        let text: Vec<String> = copied.iter().flat_map(|(_, keys)| keys).map(|key| key.value.to_string()).collect();
        self.notify(format!("Copied {}. Go to another frame, and paste.", counted(copied.len(), "key")));
        self.put_on_clipboard(text.join(" "), Some(Contents::Keys(copied)));
    }

    /// Pastes so that the earliest key lands on the shown frame. If all come from one value and a key is selected, they
    /// go into the selected key's value.
    pub(super) fn paste_keys(&mut self, mut copied: Vec<(KeyPlace, Vec<Key>)>) {
        let Some(first) = copied.iter().map(|(place, _)| place.clone()).min_by_key(|place| place.frame) else { return };
        let is_one_value = copied.iter().all(|(place, _)| (place.part, &place.name) == (first.part, &first.name));
        let chosen = self.selection.keys.first().filter(|_| is_one_value).cloned();
        for (place, _) in &mut copied {
            let into = chosen.as_ref().unwrap_or(place).clone();
            *place = KeyPlace { frame: place.frame - first.frame + self.time_at(&into), ..into };
        }
        self.put_keys(copied);
    }

    /// Selects the next or previous key of the selected part, or of any part if it has no keys. Keys past the end of
    /// the loop count too.
    pub fn go_to_key(&mut self, forwards: bool) {
        let mut rows = self.key_rows();
        if rows.iter().any(|row| row.part == self.selection.part) {
            rows.retain(|row| row.part == self.selection.part);
        }
        let active = rows.iter().find(|row| Some(&row.name) == self.selection.curve.as_ref()).or(rows.first());
        let clock = active.and_then(KeyRow::clock).map(str::to_owned);
        rows.retain(|row| row.clock() == clock.as_deref());
        let [now, length] = self.clock(clock.as_deref());
        let now = self.selection.keys.first().map(|key| key.frame).filter(|&frame| frame >= length).unwrap_or(now);
        let places = rows.iter().flat_map(KeyRow::places);
        let ahead = places.filter(|place| if forwards { place.frame > now } else { place.frame < now });
        if let Some(place) = ahead.min_by_key(|place| place.frame.abs_diff(now)) {
            self.select_keys(vec![place]);
            self.preferences.show_tab(Tab::Keys);
        }
    }
}
