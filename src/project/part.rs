//! [`Part`], which refers to one piece of a project, and the operations that work on any kind of part.

use super::Project;
use crate::effects::Parameter;
use crate::part_id::PartId;

/// The scene, or an index into one of the project's lists.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Part {
    #[default]
    Scene,
    Effect(usize),
    Table(usize),
    Action(usize),
}

/// Why a project cannot be compiled, and the part to fix.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    pub part: Part,
    pub message: String,
}

impl Part {
    /// Returns a function for `map_err` that turns an error into a fault of this part.
    pub fn blame<E: ToString>(self) -> impl Fn(E) -> Fault {
        move |cause| Fault { part: self, message: cause.to_string() }
    }
}

impl Project {
    pub fn has(&self, part: Part) -> bool {
        match part {
            Part::Scene => true,
            Part::Effect(index) => index < self.effects.len(),
            Part::Table(index) => index < self.tables.len(),
            Part::Action(index) => index < self.actions.len(),
        }
    }

    pub fn name_of(&self, part: Part) -> String {
        let name = match part {
            Part::Effect(index) => self.effects.get(index).map(|effect| effect.name.clone()),
            Part::Table(index) => self.tables.get(index).map(|table| table.name.clone()),
            Part::Action(index) => self.actions.get(index).map(|action| action.name(self.console)),
            Part::Scene => None,
        };
        name.unwrap_or_else(|| "Scene".to_owned())
    }

    /// Renames an effect or a table. Other parts are left unchanged.
    pub fn rename(&mut self, part: Part, name: &str) {
        match part {
            Part::Effect(index) => name.clone_into(&mut self.effects[index].name),
            Part::Table(index) => name.clone_into(&mut self.tables[index].name),
            Part::Scene | Part::Action(_) => {}
        }
    }

    /// Returns a part's `enabled` flag. The scene has none.
    pub fn enabled_mut(&mut self, part: Part) -> Option<&mut bool> {
        match part {
            Part::Effect(index) => Some(&mut self.effects.get_mut(index)?.enabled),
            Part::Table(index) => Some(&mut self.tables.get_mut(index)?.enabled),
            Part::Action(index) => Some(&mut self.actions.get_mut(index)?.enabled),
            Part::Scene => None,
        }
    }

    /// Every part but the scene.
    pub fn parts(&self) -> Vec<Part> {
        let effects = (0..self.effects.len()).map(Part::Effect);
        effects
            .chain((0..self.tables.len()).map(Part::Table))
            .chain((0..self.actions.len()).map(Part::Action))
            .collect()
    }

    /// The values of a part that can take keys.
    pub fn params(&mut self, part: Part) -> Vec<Parameter<'_>> {
        match part {
            Part::Effect(index) => self.effects[index].params(),
            Part::Table(index) => {
                let entries = self.tables[index].table.entries.iter_mut().enumerate();
                entries.map(|(index, entry)| Parameter::new("lines", &mut entry.lines).of("Entry", index)).collect()
            }
            Part::Scene | Part::Action(_) => Vec::new(),
        }
    }

    pub fn remove(&mut self, part: Part) {
        match part {
            Part::Effect(index) => drop(self.effects.remove(index)),
            Part::Action(index) => drop(self.actions.remove(index)),
            Part::Table(index) => {
                let before = self.clone();
                for change in self.tables.remove(index).scene_changes {
                    if self.tables.iter().all(|other| !other.scene_changes.contains(&change)) {
                        change.revert(&mut self.scene, self.console);
                    }
                }
                self.drop_blocks_unused_since(&before);
            }
            Part::Scene => {}
        }
    }

    fn id_of(&self, part: Part) -> Option<PartId> {
        match part {
            Part::Effect(index) => Some(self.effects.get(index)?.id),
            Part::Table(index) => Some(self.tables.get(index)?.id),
            Part::Action(index) => Some(self.actions.get(index)?.id),
            Part::Scene => None,
        }
    }

    /// Finds a part of `before` in this edited project, by its id. Returns `None` if the part has been removed.
    pub fn follow(&self, before: &Self, part: Part) -> Option<Part> {
        if part == Part::Scene {
            return Some(part);
        }
        let id = before.id_of(part)?;
        self.parts().into_iter().find(|&other| self.id_of(other).is_some_and(|other| other.is(id)))
    }
}
