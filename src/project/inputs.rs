//! The project's declared inputs, and the values that name them.

use super::{Part, Project};
use crate::effects::{DeclaredInput, INPUT_LIMIT, scroll_axis};
use crate::files::text::quoted;
use crate::hardware::Role;
use crate::keyframes::Param;

const LONGEST_NAME: usize = 32;
/// Words that start an export's own labels. An input's variable has the same prefix, so its name must avoid them.
const RESERVED_WORDS: [&str; 12] =
    ["init", "update", "vblank", "stop", "frame", "frames", "done", "ram", "section", "link", "list", "hw"];

impl Project {
    fn for_each_param(&mut self, mut visit: impl FnMut(&mut Param)) {
        for part in self.parts() {
            self.params(part).into_iter().for_each(|param| visit(param.value));
        }
    }

    /// Copies each edit of a driven value to its input, and then each input's value to every value that it drives.
    pub fn sync_inputs(&mut self) {
        if self.inputs.is_empty() {
            return;
        }
        let mut inputs = std::mem::take(&mut self.inputs);
        self.for_each_param(|param| {
            let Some(driven) = param.driven_mut() else { return };
            let input = inputs.iter_mut().find(|input| input.name == driven.input);
            if let Some((value, input)) = driven.take_request().zip(input) {
                input.set(value);
            }
        });
        self.for_each_param(|param| {
            if let Some(driven) = param.driven_mut()
                && let Some(input) = inputs.iter().find(|input| input.name == driven.input)
            {
                driven.follow(input.value, input.range());
            }
        });
        self.inputs = inputs;
    }

    /// Returns the names of the inputs that a part's values use, sorted and without duplicates.
    fn inputs_used_by(&mut self, part: Part) -> Vec<String> {
        let mut names: Vec<String> =
            self.params(part).iter().filter_map(|param| param.value.input()).map(str::to_owned).collect();
        names.sort();
        names.dedup();
        names
    }

    /// Declares an input, adding a number to its name if the name is taken. Returns the name that it was given.
    pub fn add_input(&mut self, input: DeclaredInput) -> String {
        let mut names =
            std::iter::once(input.name.clone()).chain((2..).map(|number| format!("{}{number}", input.name)));
        let name = names.find(|name| self.inputs.iter().all(|other| other.name != *name)).unwrap_or_default();
        self.inputs.push(DeclaredInput { name: name.clone(), ..input });
        name
    }

    /// Copies from `other` each input that this project's values use but do not have declared. A copy is never a
    /// camera.
    pub fn adopt_inputs(&mut self, other: &Self) {
        for name in self.parts().into_iter().flat_map(|part| self.inputs_used_by(part)).collect::<Vec<_>>() {
            let theirs = other.inputs.iter().find(|input| input.name == name);
            if let Some(input) = theirs.filter(|_| self.inputs.iter().all(|own| own.name != name)) {
                self.inputs.push(DeclaredInput { scroll: Vec::new(), ..input.clone() });
            }
        }
        self.sync_inputs();
    }

    pub fn rename_input(&mut self, index: usize, name: &str) {
        let old = std::mem::replace(&mut self.inputs[index].name, name.to_owned());
        self.for_each_param(|param| {
            if let Some(driven) = param.driven_mut().filter(|driven| driven.input == old) {
                name.clone_into(&mut driven.input);
            }
        });
        if let Some(address) = self.export.bind.remove(&old) {
            self.export.bind.insert(name.to_owned(), address);
        }
    }

    /// Removes an input. The values that it drove stay as the preview shows them, and their keys run by time again.
    pub fn remove_input(&mut self, index: usize) {
        let name = self.inputs.remove(index).name;
        for part in self.parts() {
            let driven = self
                .drivables(part)
                .into_iter()
                .filter(|own| own.driven.as_ref().is_some_and(|(_, input)| *input == name));
            driven.for_each(|own| self.stop_driving(part, &own.name));
        }
        for effect in &mut self.effects {
            effect.switch.take_if(|switch| switch.input() == Some(&name));
        }
        self.export.bind.remove(&name);
    }

    /// Moves the scene's camera, and with it every declared camera.
    pub fn set_camera(&mut self, camera: [i16; 2]) {
        let before = std::mem::replace(&mut self.scene.camera, camera);
        for input in &mut self.inputs {
            let axis = input.scroll_registers(self.console).next().map(scroll_axis);
            input.set(input.value + axis.map_or(0, |axis| i32::from(camera[axis]) - i32::from(before[axis])));
        }
    }

    /// Returns the error message if an input's declaration is invalid.
    pub(super) fn input_flaw(&self, index: usize) -> Option<String> {
        let (input, earlier) = (&self.inputs[index], &self.inputs[..index]);
        let DeclaredInput { name, min, max, value, step, scroll } = input;
        let is_plain = |letter: char| letter.is_ascii_lowercase() || letter.is_ascii_digit() || letter == '_';
        let is_identifier = name.starts_with(|first: char| first.is_ascii_lowercase()) && name.chars().all(is_plain);
        let first_word = name.split('_').next().unwrap_or_default();
        let cameras: Vec<_> = input.scroll_registers(self.console).collect();
        let is_scroll = cameras.len() == scroll.len()
            && cameras.iter().all(|register| matches!(register.role, Role::Scroll { .. }));
        let mut earlier_cameras = earlier.iter().flat_map(|other| other.scroll_registers(self.console));
        let cause = if !is_identifier || name.len() > LONGEST_NAME {
            format!(
                "needs a name of up to {LONGEST_NAME} lower-case letters, digits and underscores, with a letter first"
            )
        } else if RESERVED_WORDS.contains(&first_word) {
            format!("needs another name, since an export has labels of its own that start with \"{first_word}\"")
        } else if earlier.iter().any(|other| other.name == *name) {
            "is declared twice".to_owned()
        } else if !(-INPUT_LIMIT..=*max).contains(min) || *max > INPUT_LIMIT {
            format!("needs a range within -{INPUT_LIMIT} to {INPUT_LIMIT}, with its min no greater than its max")
        } else if !(min..=max).contains(&value) {
            format!("has a default of {value}, outside its range of {min} to {max}")
        } else if !(1..=4096).contains(step) || step.count_ones() != 1 {
            "needs a step of 1, 2, 4 or another power of two up to 4096".to_owned()
        } else if !is_scroll {
            format!("can be the camera only of the {}'s scroll registers", self.console.name())
        } else if let Some(register) = earlier_cameras.find(|register| cameras.contains(register)) {
            format!("is a second camera for {}", register.name)
        } else {
            return None;
        };
        Some(format!("the input {} {cause}", quoted(name)))
    }
}
