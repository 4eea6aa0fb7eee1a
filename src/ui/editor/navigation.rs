//! Stepping through a frame's transfers, and going to its costliest lines.

use std::cmp::Reverse;

use super::{Editor, Tab};
use crate::hardware::{Cost, StepKind};

impl Editor {
    pub fn step(&mut self, forward: bool) {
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
        self.preferences.tab = Tab::Line;
        self.selection.stepping = true;
        self.selection.playing = false;
    }

    pub fn go_to_peak(&mut self) {
        if let Some(frame) = self.preview.budget.as_ref().map(|budget| budget.worst_frame) {
            self.go_to_frame(frame);
            self.refresh();
        }
        self.go_to_costliest_under(u32::MAX);
    }

    pub fn go_to_next_peak(&mut self) {
        let here = self.preview.view.as_ref().and_then(|view| view.trace().cost_of_row(self.selection.cursor));
        self.go_to_costliest_under(here.map_or(u32::MAX, Cost::total));
    }

    fn go_to_costliest_under(&mut self, limit: u32) {
        let Some(view) = self.preview.view.clone() else { return };
        let cheaper = (0..).zip(view.trace().lines.iter().map(Cost::total)).filter(|&(_, cost)| cost < limit);
        let Some((line, _)) = cheaper.min_by_key(|&(_, cost): &(u16, u32)| Reverse(cost)) else { return };
        let costs = view.trace().lines[usize::from(line)].by_channel;
        self.select_at(
            view.trace().timing.row_of_line(line),
            (0..8).max_by_key(|&channel| costs[usize::from(channel)]),
        );
        self.preferences.tab = Tab::Line;
    }
}
