//! Keeps the preview in step with the project. Whatever needs the whole loop is worked out on another thread.

use std::sync::Arc;

use egui::{TextureHandle, TextureOptions};

use super::watcher::Watcher;
use super::{Shown, Task, View};
use crate::effects::Storage;
use crate::hardware::Detail;
use crate::project::{Budget, Fault, Owner, Program, Project, Resources};
use crate::ui::widgets::colour_image;

/// What an effect's tables take in one kind of storage.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct StorageCost {
    pub storage: Storage,
    pub bytes: usize,
    pub cycles: u32,
}

#[derive(Default)]
pub struct Live {
    pub resources: Resources,
    /// These three are the last that were good, which a fault leaves in place.
    pub program: Option<Arc<Program>>,
    pub shown: Option<Arc<Shown>>,
    pub texture: Option<TextureHandle>,
    pub fault: Option<Fault>,
    pub budget: Option<Budget>,
    /// For the selected effect.
    pub storage_costs: Vec<StorageCost>,
    context: egui::Context,
    source: Option<Project>,
    /// `program` is that of `source`.
    is_current: bool,
    /// The frame, the solo and the before toggle that `shown` is for.
    looked_at: Option<(u32, Option<Owner>, bool)>,
    compared: Option<Owner>,
    budget_task: Option<Task<Option<Result<Budget, Fault>>>>,
    storage_task: Option<Task<Vec<StorageCost>>>,
    watcher: Watcher,
}

impl Live {
    pub fn new(context: &egui::Context) -> Self {
        Self { context: context.clone(), ..Self::default() }
    }

    /// The program, if it is that of the project as it is now.
    pub fn current_program(&self) -> Option<Arc<Program>> {
        self.program.clone().filter(|_| self.is_current)
    }

    pub fn refresh(&mut self, project: &Project, view: &View) -> bool {
        if self.watcher.take_change() {
            (self.resources, self.source) = (Resources::default(), None);
        }
        let edited = self.source.as_ref() != Some(project);
        if edited {
            self.compile(project);
        }
        self.collect_results();
        let Some(program) = self.current_program() else { return edited };
        if self.compared.replace(view.selected) != Some(view.selected) {
            self.storage_costs.clear();
            self.compare_storage(&program, view.selected);
        } else if edited {
            self.compare_storage(&program, view.selected);
        }
        let wanted = Some((view.frame, view.solo, view.before));
        let changed = std::mem::replace(&mut self.looked_at, wanted) != wanted || edited;
        if changed && let Err(fault) = self.look(program, view) {
            self.fault = Some(fault);
        }
        changed
    }

    fn compile(&mut self, project: &Project) {
        (self.source, self.budget_task, self.storage_task) = (Some(project.clone()), None, None);
        let compiled = Program::new(project, &mut self.resources).map(Arc::new);
        (self.is_current, self.fault) = (compiled.is_ok(), compiled.as_ref().err().cloned());
        if let Ok(program) = compiled {
            self.program = Some(program.clone());
            if project.loop_length > 1 {
                self.budget_task =
                    Some(Task::start_when_still(&self.context, move |cancelled| program.budget(cancelled).transpose()));
            } else {
                self.budget = None;
            }
        }
        self.watcher.watch(self.resources.library.stamps(), &self.context);
    }

    fn collect_results(&mut self) {
        match self.budget_task.as_ref().and_then(Task::finished).flatten() {
            Some(Ok(budget)) => self.budget = Some(budget),
            Some(Err(fault)) => (self.budget, self.fault) = (None, Some(fault)),
            None => {}
        }
        if let Some(costs) = self.storage_task.as_ref().and_then(Task::finished) {
            self.storage_costs = costs;
        }
    }

    fn look(&mut self, program: Arc<Program>, view: &View) -> Result<(), Fault> {
        let heard = view
            .solo
            .map_or(Ok(program.clone()), |owner| program.heard_alone(&[owner], &mut self.resources).map(Arc::new))?;
        let shown = Shown::new(heard.preview(view.frame, Detail::Everything)?, heard);
        let before = view
            .before
            .then(|| program.heard_alone(&[], &mut self.resources)?.preview(view.frame, Detail::Picture))
            .transpose()?;
        let image = colour_image(&before.as_ref().unwrap_or(&shown.preview).frame.picture);
        match &mut self.texture {
            Some(texture) => texture.set(image, TextureOptions::NEAREST),
            None => self.texture = Some(self.context.load_texture("picture", image, TextureOptions::NEAREST)),
        }
        self.shown = Some(Arc::new(shown));
        Ok(())
    }

    fn compare_storage(&mut self, program: &Program, selected: Owner) {
        self.storage_task = None;
        let (Owner::Effect(index), false) = (selected, program.project.console.has_flat_tables()) else { return };
        let (mut project, mut resources) = (program.project.clone(), self.resources.clone());
        self.storage_task = Some(Task::start_when_still(&self.context, move |cancelled| {
            let cost = |storage: Storage| {
                project.effects[index].storage = storage;
                let (bytes, cycles) = Program::new(&project, &mut resources).ok()?.cost_of(selected, cancelled)?;
                Some(StorageCost { storage, bytes, cycles })
            };
            [Storage::Smallest, Storage::Direct, Storage::Indirect].into_iter().map_while(cost).collect()
        }));
    }
}
