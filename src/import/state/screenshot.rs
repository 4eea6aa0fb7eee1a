//! Compares our picture of a state's frame with the emulator's screenshot.

use crate::hardware::{Colour, Picture};
use crate::import::{Remark, Report};
use crate::project::origin::RowRun;

pub struct Screenshot {
    pub width: usize,
    pub pixels: Vec<Colour>,
}

impl Screenshot {
    pub fn of(picture: &Picture) -> Self {
        Self { width: picture.width(), pixels: picture.pixels().iter().copied().map(Colour).collect() }
    }

    /// Returns the rows that differ, or `None` if the sizes cannot be compared. A difference of one level is ignored,
    /// because emulators round blends differently.
    pub fn differing_rows(&self, picture: &Picture) -> Option<Vec<RowRun>> {
        self.rows_differing_by(1, picture)
    }

    /// The rows in which a component differs by more than `steps`.
    pub fn rows_differing_by(&self, steps: u8, picture: &Picture) -> Option<Vec<RowRun>> {
        let height = self.pixels.len().checked_div(self.width).filter(|&height| height >= picture.height())?;
        let (width, row_step) = (self.width.max(picture.width()), height.checked_div(picture.height())?);
        let differs = |x: usize, y: usize| {
            let theirs = self.pixels[y * row_step * self.width + x * self.width / width];
            let ours = Colour(picture.pixels()[y * picture.width() + x * picture.width() / width]);
            theirs.components().into_iter().zip(ours.components()).any(|(theirs, ours)| theirs.abs_diff(ours) > steps)
        };
        let rows: Vec<usize> = (0..picture.height()).filter(|&y| (0..width).any(|x| differs(x, y))).collect();
        let runs = rows.chunk_by(|row, next| row + 1 == *next);
        Some(runs.map(|run| RowRun { first: run[0], last: run[run.len() - 1] }).collect())
    }
}

/// `other` names the picture that ours was compared with.
pub fn report_rows(runs: &[RowRun], other: &str, report: &mut Report) {
    const MAX_RUNS_NAMED: usize = 8;
    if runs.is_empty() {
        return report.add(Remark::Imported, format!("Every row matches {other}."));
    }
    let mut named: Vec<String> = runs.iter().take(MAX_RUNS_NAMED).map(RowRun::to_string).collect();
    if runs.len() > MAX_RUNS_NAMED {
        named.push(format!("and so on, {} in all", runs.iter().map(|run| run.last + 1 - run.first).sum::<usize>()));
    }
    report.warn(format!("These rows differ from {other}: {}.", named.join(", ")));
}
