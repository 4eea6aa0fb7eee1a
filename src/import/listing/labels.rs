//! Finds where the data under a label begins and ends.

use crate::import::source::{Label, LabelKind, Listing, Place};

/// Picks one of several labels at the same place: the last one, preferring real names to address labels.
pub fn best_label(labels: &[Label]) -> Option<&Label> {
    labels.iter().rfind(|label| label.kind != LabelKind::Address).or(labels.last())
}

impl Listing {
    /// The labels of a run of data, in order.
    fn labels_in(&self, run: usize) -> &[Label] {
        let labels = &self.labels[..];
        let first_of = |run: usize| labels.partition_point(|label| label.place.run < run);
        &labels[first_of(run)..first_of(run + 1)]
    }

    /// The label that names the data at `place`.
    pub fn label_before(&self, place: Place) -> Option<&Label> {
        let labels = self.labels_in(place.run);
        let earlier = &labels[..labels.partition_point(|label| label.place.offset <= place.offset)];
        best_label(earlier.chunk_by(|first, second| first.place == second.place).next_back()?)
    }

    /// Returns the first label after `place` that starts new data. Address labels and deeper local labels only mark
    /// positions within the data.
    pub fn next_label(&self, place: Place) -> Option<&Label> {
        let level = self.label_before(place).map_or(0, |label| label.level);
        let starts_other = |label: &&Label| label.kind != LabelKind::Address && label.level <= level;
        self.labels_in(place.run).iter().filter(starts_other).find(|label| label.place.offset > place.offset)
    }

    /// The number of cells from `place` to the next label, or to the end of the run.
    pub fn length_at(&self, place: Place) -> usize {
        let end = self.next_label(place).map_or(self.runs[place.run].cells.len(), |label| label.place.offset);
        end.saturating_sub(place.offset)
    }
}
