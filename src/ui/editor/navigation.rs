//! Stepping through a frame's transfers, and going to its costliest lines.

use std::cmp::Reverse;

use super::{Editor, Tab, Workspace};
use crate::compile::Peak;
use crate::hardware::{Cost, StepKind};

impl Editor {
    /// Moves to the next or previous step of the trace, skipping steps that are only overhead.
    pub fn step_transfer(&mut self, forward: bool) {
        let Some(view) = self.preview.view.clone() else { return };
        let steps = &view.trace().steps;
        let on_line = view.steps_of_row(self.selection.cursor);
        let is_stop = |index: &usize| !matches!(steps[*index].kind, StepKind::Overhead | StepKind::DmaOverhead);
        let next = match self.selection.step.filter(|&step| step < steps.len()) {
            step if forward => (step.map_or(on_line.start, |step| step + 1)..steps.len()).find(is_stop),
            step => (0..step.unwrap_or(on_line.end)).rev().find(is_stop),
        };
        if let Some(index) = next {
            self.go_to_step(index);
        }
        self.preferences.show_tab(Tab::Line);
        self.selection.stepping = true;
        self.selection.playing = false;
    }

    pub fn go_to_peak(&mut self) {
        match self.preview.budget.as_ref().map(|budget| budget.worst) {
            Some(peak) => self.go_to_line(peak),
            None => self.go_to_costliest_under(u32::MAX),
        }
    }

    /// Goes to a line of a frame, selects its costliest channel, and opens the tab that breaks down its cost.
    pub fn go_to_line(&mut self, Peak { frame, line, .. }: Peak) {
        self.go_to_frame(frame);
        self.refresh();
        let Some(view) = self.preview.view.clone() else { return };
        let Some(cost) = view.trace().lines.get(usize::from(line)) else { return };
        self.preferences.workspace = Workspace::Inspect;
        self.preferences.show_tab(Tab::Line);
        let costliest = (0..8).max_by_key(|&channel| cost.by_channel[usize::from(channel)]);
        self.select_at(view.trace().timing.row_of_line(line), costliest);
    }

    /// Goes to the costliest line of this frame that costs less than the cursor's line.
    pub fn go_to_next_peak(&mut self) {
        let here = self.preview.view.as_ref().and_then(|view| view.trace().cost_of_row(self.selection.cursor));
        self.go_to_costliest_under(here.map_or(u32::MAX, Cost::total));
    }

    fn go_to_costliest_under(&mut self, limit: u32) {
        let Some(view) = self.preview.view.clone() else { return };
        let cheaper = (0..).zip(view.trace().lines.iter().map(Cost::total)).filter(|&(_, cost)| cost < limit);
        if let Some((line, cycles)) = cheaper.min_by_key(|&(_, cost): &(u16, u32)| Reverse(cost)) {
            self.go_to_line(Peak { frame: self.selection.frame, line, cycles });
        }
    }
}
