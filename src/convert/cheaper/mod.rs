//! "Make it cheaper": finds changes that keep every pixel of the loop, and lower its worst line, cycles or bytes.
//!
//! Nothing here reasons about whether a change is safe. [`effects`] and [`tables`] list candidate changes, and each
//! candidate is compiled and run for the whole loop. It is suggested only if it lowers a cost, draws the same pictures
//! and raises no new problem. A new candidate may therefore be a guess, but must not affect anything that the loop's
//! pictures cannot show, such as an effect that the game's inputs drive.

mod effects;
mod tables;
#[cfg(test)]
mod tests;

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::compile::{Compiled, Playback, Resources};
use crate::lint::{Code, Problems, Severity};
use crate::project::{Part, Project};

/// A loop's worst-case costs. Lower is better for each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Costs {
    pub worst_line: u32,
    /// The costliest line after line 0. Every SNES channel must send on line 0, which hides savings on other lines.
    pub worst_after_line_0: u32,
    pub frame_cycles: u32,
    pub bytes: u32,
}

impl Costs {
    pub fn each(self) -> [u32; 4] {
        [self.worst_line, self.worst_after_line_0, self.frame_cycles, self.bytes]
    }

    fn is_lower_anywhere_than(self, other: Self) -> bool {
        self.each().into_iter().zip(other.each()).any(|(own, other)| own < other)
    }
}

#[derive(Debug, Clone)]
pub struct Suggestion {
    /// The effect or table that changes, or the first of several.
    pub part: Part,
    /// A sentence that describes the change to the user.
    pub change: String,
    /// The project with the change made, and its costs.
    pub project: Project,
    pub costs: Costs,
}

#[derive(Debug, Clone)]
pub struct Suggestions {
    pub costs_now: Costs,
    /// Changes that raise no other cost come first.
    pub list: Vec<Suggestion>,
}

/// A change that has yet to be tried.
struct Candidate {
    part: Part,
    change: String,
    project: Project,
}

impl Candidate {
    fn new(original: &Project, part: Part, change: String, edit: impl FnOnce(&mut Project)) -> Self {
        let mut project = original.clone();
        edit(&mut project);
        project.drop_blocks_unused_since(original);
        Self { part, change, project }
    }
}

/// Runs changed projects against the original.
struct Trial<'a> {
    resources: &'a mut Resources,
    cancelled: &'a dyn Fn() -> bool,
    /// A hash of each of the original's pictures.
    pictures: Vec<u64>,
}

impl Trial<'_> {
    /// A hash of each picture of the loop, since a long loop's pictures would take a gigabyte.
    fn pictures_of<'a>(&'a self, compiled: &'a Compiled) -> impl Iterator<Item = Option<u64>> {
        compiled.pictures().map(|picture| {
            let mut hasher = DefaultHasher::new();
            picture.filter(|_| !(self.cancelled)())?.pixels().hash(&mut hasher);
            Some(hasher.finish())
        })
    }

    fn keeps_pictures(&self, compiled: &Compiled) -> bool {
        self.pictures_of(compiled).eq(self.pictures.iter().copied().map(Some))
    }

    fn costs_of(&self, compiled: &Compiled) -> Option<Costs> {
        let budget = compiled.budget(self.cancelled).ok()??;
        Some(Costs {
            worst_line: budget.worst.cycles,
            worst_after_line_0: budget.worst_after_line_0.cycles,
            frame_cycles: budget.frames.iter().copied().max()?,
            bytes: budget.rom_bytes as u32,
        })
    }

    /// The codes of the loop's errors and warnings.
    fn problems_of(&self, compiled: &Compiled) -> Option<Vec<Code>> {
        let problems = Problems::of_loop(Playback::Project(compiled), self.cancelled).ok()??.0;
        Some(problems.iter().filter(|problem| problem.severity != Severity::Info).map(|problem| problem.code).collect())
    }

    /// Returns the candidate with the earliest end, up to `rows`, that keeps the pictures. It is found by binary
    /// search.
    fn earliest_end(&mut self, rows: usize, ending_at: impl Fn(usize) -> Candidate) -> Candidate {
        let ends: Vec<usize> = (1..rows).collect();
        let too_early = ends.partition_point(|&end| {
            let compiled = Compiled::new(&ending_at(end).project, self.resources);
            !compiled.is_ok_and(|compiled| self.keeps_pictures(&compiled))
        });
        ending_at(too_early + 1)
    }
}

/// Finds the changes that make a project cheaper. Returns `None` on a fault, or as soon as `cancelled` returns true.
pub fn suggestions(
    compiled: &Compiled,
    resources: &mut Resources,
    cancelled: &dyn Fn() -> bool,
) -> Option<Suggestions> {
    let mut trial = Trial { resources, cancelled, pictures: Vec::new() };
    trial.pictures = trial.pictures_of(compiled).collect::<Option<_>>()?;
    let costs_now = trial.costs_of(compiled)?;
    let problems_now = trial.problems_of(compiled)?;
    let mut candidates = effects::candidates(compiled, &mut trial);
    candidates.extend(tables::candidates(compiled, &mut trial));
    candidates.push(spread_reloads(compiled));

    let mut list: Vec<Suggestion> = Vec::new();
    for Candidate { part, change, project } in candidates {
        let Ok(changed) = Compiled::new(&project, trial.resources) else { continue };
        let Some(costs) = trial.costs_of(&changed) else { continue };
        let is_known = list.iter().any(|known| (known.part, known.costs) == (part, costs));
        let is_no_worse = |problems: Vec<Code>| problems.iter().all(|code| problems_now.contains(code));
        if costs.is_lower_anywhere_than(costs_now)
            && !is_known
            && trial.keeps_pictures(&changed)
            && trial.problems_of(&changed).is_some_and(is_no_worse)
        {
            list.push(Suggestion { part, change, project, costs });
        }
    }
    // The costliest line matters most. Among changes that do the same for it, those with no drawback come first.
    list.sort_by_key(|&Suggestion { costs, .. }| {
        (costs.worst_line, costs_now.is_lower_anywhere_than(costs), costs.each())
    });
    (!cancelled()).then_some(Suggestions { costs_now, list })
}

/// Tables that are too long for one entry all load their second entry on the same line. This candidate staggers them.
fn spread_reloads(compiled: &Compiled) -> Candidate {
    let first = compiled.channels.first().map_or(Part::Scene, |channel| channel.parts[0]);
    let change = "Move each long table's reload to a line of its own.".to_owned();
    Candidate::new(&compiled.project, first, change, |project| {
        for channel in compiled.channels.iter().filter(|_| !compiled.project.console.has_flat_tables()) {
            match channel.parts[0] {
                Part::Effect(index) if channel.target.is_indirect() && !compiled.is_driven(channel) => {
                    project.effects[index].savings.early_reloads = true;
                }
                Part::Table(index) if tables::can_change(&project.tables[index]) => {
                    let table = &mut project.tables[index].table;
                    *table = table.with_reloads_earlier(1 + usize::from(channel.number));
                }
                _ => {}
            }
        }
    })
}
