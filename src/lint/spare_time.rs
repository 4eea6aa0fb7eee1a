//! Finds effects that need more CPU time than the watched game has spare.

use super::{Code, Problems};
use crate::compile::ExportCost;
use crate::project::facts::GameFacts;
use crate::project::{Part, Project};

impl Problems {
    /// Warns if the game lacks the time for the export. The caller passes `cost`, which only the exporter can measure.
    pub fn check_spare_time(&mut self, project: &Project, cost: &ExportCost) {
        if let Some(message) = project.facts().and_then(|facts| spare_time_warning(facts, cost)) {
            self.warn_without_step(Code::GameOutOfTime, None, Some(Part::Scene), message);
            self.0.sort_by_key(|problem| problem.severity);
        }
    }
}

/// Returns the warning's text if the export needs more time than the game has spare, in the frame or in V-blank.
pub fn spare_time_warning(facts: &GameFacts, cost: &ExportCost) -> Option<String> {
    let in_vblank = cost.lines(cost.routines?.vblank_cycles);
    let in_all = cost.share() * f64::from(cost.timing.lines);
    let [spare_in_vblank, spare] = [facts.spare_vblank_lines.value, facts.spare_cpu_lines.value];
    // Spare time is measured in whole scanlines, so an excess of under half a line is ignored.
    let sentences = [
        (in_all.round() > spare.into()).then(|| {
            format!(
                "The effects take up to {in_all:.1} scanlines of each frame, and the game has {spare} spare, so \
                 it will slow down. Use fewer channels, or let fewer effects follow the game."
            )
        }),
        (in_vblank.round() > spare_in_vblank.into()).then(|| {
            format!(
                "The V-blank routine takes {in_vblank:.1} scanlines, and the game has {spare_in_vblank} spare in \
                 V-blank, so the effects may flicker. Upload less in V-blank, or use fewer channels."
            )
        }),
    ];
    Some(sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")).filter(|message| !message.is_empty())
}
