//! Keeps the preview in step with the project. The shown frame is simulated at once, and anything that needs the whole
//! loop is computed on other threads.

use std::sync::Arc;

use egui::{Color32, ColorImage, TextureHandle, TextureOptions};

use super::watcher::FileWatcher;
use super::{FrameView, Pixel, Selection, Task, stand_in};
use crate::compile::{Budget, Compiled, ExportCost, PartCost, Playback, Resources};
use crate::convert::{self, Suggestions};
use crate::effects::Storage;
use crate::export;
use crate::files::Error;
use crate::hardware::{Colour, Detail, Picture, PixelSource};
use crate::lint::{Code, Problem, Problems};
use crate::project::{Fault, Part, Project};

/// The cost of an effect's tables with one kind of storage.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StorageCost {
    pub storage: Storage,
    pub cost: PartCost,
}

#[derive(Default)]
pub struct Preview {
    pub resources: Resources,
    /// `compiled`, `view` and `texture` come from the project, or from a stand-in while the project has a fault.
    pub compiled: Option<Arc<Compiled>>,
    pub view: Option<Arc<FrameView>>,
    pub texture: Option<TextureHandle>,
    pub fault: Option<Fault>,
    pub budget: Option<Budget>,
    /// The export's cost in a game, or the reason why the export fails. `None` if there is nothing to export.
    pub export_cost: Option<Result<ExportCost, String>>,
    /// The whole loop's lints. Just after an edit, these are the shown frame's plus the earlier results for other
    /// frames.
    pub problems: Problems,
    /// The selected effect's cost with each kind of storage.
    pub storage_costs: Vec<StorageCost>,
    /// The cost of exporting the selected effect alone, if inputs drive it.
    pub driven_cost: Option<Result<ExportCost, String>>,
    /// A background task's panic that has not been reported to the user yet.
    pub(super) failure: Option<Error>,
    context: egui::Context,
    is_up_to_date: bool,
    is_stand_in: bool,
    /// The `frame`, `solo`, `before` and `layer` of the selection that `view` was simulated for.
    view_key: Option<(u32, Option<Part>, bool, Option<usize>)>,
    /// The part that `storage_costs` and `driven_cost` belong to.
    costed_part: Option<Part>,
    budget_task: Option<Task<Option<Result<Budget, Fault>>>>,
    export_task: Option<Task<Option<Result<ExportCost, String>>>>,
    lint_task: Option<Task<Option<Problems>>>,
    storage_task: Option<Task<Vec<StorageCost>>>,
    driven_task: Option<Task<Option<Result<ExportCost, String>>>>,
    /// Suggested savings are computed on demand. An edit discards them and cancels their task.
    suggestions: Option<Arc<Suggestions>>,
    suggestion_task: Option<Task<Option<Suggestions>>>,
    /// The picture row last under the pointer, whose pixel sources are cached in `sources`. Each new frame records them
    /// as it is simulated, so that hovering during playback needs no second run.
    explained_row: Option<usize>,
    sources: Vec<PixelSource>,
    watcher: FileWatcher,
}

pub fn colour_image(picture: &Picture) -> ColorImage {
    let colour = |[red, green, blue]: [u8; 3]| Color32::from_rgb(red, green, blue);
    let pixels = picture.pixels().iter().map(|&pixel| colour(Colour(pixel).rgb()));
    ColorImage::new([picture.width(), picture.height()], pixels.collect())
}

impl Preview {
    pub fn new(context: &egui::Context) -> Self {
        Self { context: context.clone(), ..Self::default() }
    }

    /// The current project, compiled. Fails if the preview is out of date or shows a stand-in.
    pub fn current(&self) -> Result<Arc<Compiled>, String> {
        let compiled = self.compiled.clone().filter(|_| self.is_up_to_date && !self.is_stand_in);
        compiled.ok_or_else(|| "The project has a fault. Fix the fault first.".to_owned())
    }

    pub(super) fn invalidate(&mut self) {
        self.is_up_to_date = false;
        (self.suggestions, self.suggestion_task) = (None, None);
    }

    /// The ways to make the project cheaper. The first call starts the search, and the result is `None` until it is
    /// done.
    pub fn suggestions(&mut self) -> Result<Option<Arc<Suggestions>>, String> {
        let compiled = self.current()?;
        let task = self.suggestion_task.get_or_insert_with(|| {
            let mut resources = self.resources.clone();
            Task::start_debounced(&self.context, move |cancelled| {
                convert::suggestions(&compiled, &mut resources, cancelled)
            })
        });
        match task.finished() {
            Some(Ok(found)) => self.suggestions = found.map(Arc::new),
            Some(Err(failure)) => self.failure = Some(failure),
            None => {}
        }
        self.fault.as_ref().map_or(Ok(self.suggestions.clone()), |fault| Err(fault.message.clone()))
    }

    /// The source of a pixel of the shown picture, or `None` on a blanked line.
    pub(super) fn source_of(&mut self, pixel: Pixel, frame: u32) -> Option<PixelSource> {
        let view = self.view.as_ref()?;
        let row = pixel.screen * view.rows() + pixel.row;
        if self.explained_row.replace(row) != Some(row) {
            let explained = view.compiled.explain(frame, row..row + 1).ok();
            self.sources = explained.and_then(|mut frame| frame.sources.remove(&row)).unwrap_or_default();
        }
        self.sources.get(pixel.x).copied()
    }

    /// Updates the preview, and returns whether the project or the shown frame changed.
    pub(super) fn refresh(&mut self, project: &Project, selection: &Selection) -> bool {
        if self.watcher.take_change() {
            self.resources = Resources::default();
            self.invalidate();
        }
        let edited = !std::mem::replace(&mut self.is_up_to_date, true);
        let wanted = Some((selection.frame, selection.solo, selection.before, selection.layer));
        let moved = std::mem::replace(&mut self.view_key, wanted) != wanted;
        // A fault may occur on only one frame, so a stand-in is rebuilt for each frame.
        let can_reuse = !edited && !self.is_stand_in;
        if (edited || moved)
            && !(can_reuse && self.compiled.clone().is_some_and(|same| self.simulate_frame(same, selection).is_ok()))
        {
            self.compile(project, selection);
            self.start_budget();
            self.start_lints(selection.frame);
        }
        self.collect_results();
        if self.costed_part.replace(selection.part) != Some(selection.part) {
            self.storage_costs.clear();
            self.driven_cost = None;
            self.start_storage_costs(selection.part);
        } else if edited {
            self.start_storage_costs(selection.part);
        }
        edited || moved
    }

    /// Compiles and simulates the project. After a fault, tries stand-ins until one works.
    fn compile(&mut self, project: &Project, selection: &Selection) {
        let mut last_good = self.compiled.take();
        self.view = None;
        self.fault = None;
        let mut candidate = Some(project.clone());
        while let Some(project) = candidate {
            let compiled = Compiled::new(&project, &mut self.resources).map(Arc::new);
            let Err(fault) = compiled.and_then(|compiled| self.simulate_frame(compiled, selection)) else { break };
            let earlier = last_good.take();
            candidate = stand_in::without_fault(&project, fault.part, earlier.as_ref().map(|earlier| &earlier.project));
            self.fault.get_or_insert(fault);
        }
        self.is_stand_in = self.fault.is_some();
        self.watcher.watch(self.resources.library.stamps(), &self.context);
    }

    fn start_budget(&mut self) {
        (self.budget_task, self.export_task) = (None, None);
        match self.current() {
            Ok(compiled) => {
                let work = move |cancelled: &dyn Fn() -> bool| compiled.budget(cancelled).transpose();
                self.budget_task = Some(Task::start_debounced(&self.context, work));
            }
            Err(_) => (self.budget, self.export_cost) = (None, None),
        }
    }

    /// This export cannot be cancelled, so it starts only after the budget task, which can. Rapid edits then start no
    /// exports.
    fn start_export_cost(&mut self) {
        let (Ok(compiled), mut resources) = (self.current(), self.resources.clone()) else { return };
        self.export_task = Some(Task::start_debounced(&self.context, move |_| {
            let project = &compiled.project;
            export::cost(project, &mut resources)
                .map_err(|error| project.explain(&error.into(), "").to_string())
                .transpose()
        }));
    }

    /// Updates the `GameOutOfTime` lint. The loop's lints and the export's cost arrive separately, so this runs after
    /// each.
    fn check_spare_time(&mut self) {
        self.problems.0.retain(|problem| problem.code != Code::GameOutOfTime);
        if let (Some(compiled), Some(Ok(cost))) = (&self.compiled, &self.export_cost) {
            self.problems.check_spare_time(&compiled.project, cost);
        }
    }

    fn start_lints(&mut self, frame: u32) {
        let known = std::mem::take(&mut self.problems);
        self.lint_task = None;
        let Some(view) = &self.view else { return };
        self.problems = Problems::of_frame(&view.compiled, view.trace(), frame);
        let Ok(compiled) = self.current() else { return };
        // Lints that need the whole loop are kept until the new results arrive, so the list does not flicker during a
        // drag.
        let needs_loop = |problem: &Problem| {
            matches!(
                problem.code,
                Code::NoVisibleEffect
                    | Code::RegisterUnusedInMode
                    | Code::EndsTooEarly
                    | Code::LoopSeam
                    | Code::GameOutOfTime
            ) || (problem.step.is_some() && problem.frame.unwrap_or(0) != frame)
        };
        for problem in known.0.into_iter().filter(needs_loop) {
            self.problems.include(problem);
        }
        self.lint_task = Some(Task::start_debounced(&self.context, move |cancelled| {
            // A fault is ignored here, because the budget task reports it.
            Problems::of_loop(Playback::Project(&compiled), cancelled).ok().flatten()
        }));
    }

    fn collect_results(&mut self) {
        match self.lint_task.as_mut().and_then(Task::finished) {
            Some(Ok(Some(problems))) => {
                self.problems = problems;
                self.check_spare_time();
            }
            Some(Err(failure)) => self.failure = Some(failure),
            Some(Ok(None)) | None => {}
        }
        match self.budget_task.as_mut().and_then(Task::finished) {
            Some(Ok(Some(Ok(budget)))) => {
                self.budget = Some(budget);
                self.start_export_cost();
            }
            Some(Ok(Some(Err(fault)))) => {
                (self.budget, self.export_cost) = (None, None);
                self.fault = Some(fault);
            }
            Some(Err(failure)) => {
                self.budget = None;
                self.failure = Some(failure);
            }
            Some(Ok(None)) | None => {}
        }
        match self.export_task.as_mut().and_then(Task::finished) {
            Some(Ok(cost)) => {
                self.export_cost = cost;
                self.check_spare_time();
            }
            Some(Err(failure)) => self.failure = Some(failure),
            None => {}
        }
        match self.storage_task.as_mut().and_then(Task::finished) {
            Some(Ok(costs)) => {
                self.storage_costs = costs;
                self.start_driven_cost();
            }
            Some(Err(failure)) => self.failure = Some(failure),
            None => {}
        }
        match self.driven_task.as_mut().and_then(Task::finished) {
            Some(Ok(cost)) => self.driven_cost = cost,
            Some(Err(failure)) => self.failure = Some(failure),
            None => {}
        }
    }

    /// Like [`Self::start_export_cost`], this cannot be cancelled, so it starts only after the storage task, which can.
    fn start_driven_cost(&mut self) {
        let (Ok(compiled), Some(part), mut resources) = (self.current(), self.costed_part, self.resources.clone())
        else {
            return;
        };
        let own =
            compiled.channels.iter().filter(|channel| channel.parts.contains(&part) && compiled.is_driven(channel));
        let parts: Vec<Part> = own.flat_map(|channel| channel.parts.clone()).collect();
        if parts.is_empty() {
            self.driven_cost = None;
            return;
        }
        self.driven_task = Some(Task::start_debounced(&self.context, move |_| {
            let alone = compiled.solo(&parts, &mut resources).ok()?;
            export::cost(&alone.project, &mut resources).map_err(|error| error.to_string()).transpose()
        }));
    }

    /// Simulates the selected frame, and updates `compiled`, `view` and `texture`.
    fn simulate_frame(&mut self, compiled: Arc<Compiled>, selection: &Selection) -> Result<(), Fault> {
        let shown = match selection.solo {
            Some(part) => Arc::new(compiled.solo(&[part], &mut self.resources)?),
            None => compiled.clone(),
        };
        let explained_rows = self.explained_row.map_or(0..0, |row| row..row + 1);
        let simulate = |compiled: &Compiled, detail: Detail| {
            let machine = match selection.layer {
                Some(layer) => compiled.machine()?.showing_only(layer),
                None => compiled.machine()?.explaining(explained_rows.clone()),
            };
            compiled.simulate_on(machine, selection.frame, detail)
        };
        let mut simulated = simulate(&shown, Detail::Everything)?;
        self.sources = simulated.frame.sources.pop_first().map(|(_, sources)| sources).unwrap_or_default();
        let view = FrameView::new(simulated, shown);
        let before = selection
            .before
            .then(|| simulate(&compiled.solo(&[], &mut self.resources)?, Detail::Picture))
            .transpose()?;
        let image = colour_image(&before.as_ref().unwrap_or(&view.simulated).frame.picture);
        match &mut self.texture {
            Some(texture) => texture.set(image, TextureOptions::NEAREST),
            None => self.texture = Some(self.context.load_texture("picture", image, TextureOptions::NEAREST)),
        }
        self.view = Some(Arc::new(view));
        self.compiled = Some(compiled);
        Ok(())
    }

    fn start_storage_costs(&mut self, selected: Part) {
        (self.storage_task, self.driven_task) = (None, None);
        let Ok(compiled) = self.current() else { return };
        let Part::Effect(index) = selected else { return };
        let kinds = if compiled.project.console.has_flat_tables() { 1 } else { 3 };
        let mut project = compiled.project.clone();
        let mut resources = self.resources.clone();
        self.storage_task = Some(Task::start_debounced(&self.context, move |cancelled| {
            let cost = |storage: Storage| {
                project.effects[index].storage = storage;
                let cost = Compiled::new(&project, &mut resources).ok()?.cost_of(selected, cancelled)?;
                Some(StorageCost { storage, cost })
            };
            [Storage::Smallest, Storage::Direct, Storage::Indirect].into_iter().take(kinds).map_while(cost).collect()
        }));
    }
}
