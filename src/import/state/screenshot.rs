//! The emulator's own picture of a state's frame, against ours.

use crate::hardware::{Colour, Picture};
use crate::import::{Remark, Report};
use crate::project::origin::RowRun;

pub struct Screenshot {
    pub width: usize,
    pub pixels: Vec<Colour>,
}

impl Screenshot {
    /// Emulators round blends in their own ways, so one step is no difference. Nothing, if the sizes do not compare.
    pub fn differing_rows(&self, picture: &Picture) -> Option<Vec<RowRun>> {
        let height = self.pixels.len().checked_div(self.width).filter(|&height| height >= picture.height())?;
        let (width, row_step) = (self.width.max(picture.width()), height.checked_div(picture.height())?);
        let differs = |x: usize, y: usize| {
            let theirs = self.pixels[y * row_step * self.width + x * self.width / width];
            let ours = Colour(picture.pixels()[y * picture.width() + x * picture.width() / width]);
            theirs.components().into_iter().zip(ours.components()).any(|(theirs, ours)| theirs.abs_diff(ours) > 1)
        };
        let rows: Vec<usize> = (0..picture.height()).filter(|&y| (0..width).any(|x| differs(x, y))).collect();
        let runs = rows.chunk_by(|row, next| row + 1 == *next);
        Some(runs.map(|run| RowRun { first: run[0], last: run[run.len() - 1] }).collect())
    }
}

pub fn report_rows(runs: &[RowRun], report: &mut Report) {
    const MOST_NAMED: usize = 8;
    if runs.is_empty() {
        return report.add(Remark::CameIn, "Every row matches the emulator's own picture.".to_owned());
    }
    let mut named: Vec<String> = runs.iter().take(MOST_NAMED).map(RowRun::to_string).collect();
    if runs.len() > MOST_NAMED {
        named.push(format!("and so on, {} in all", runs.iter().map(|run| run.last + 1 - run.first).sum::<usize>()));
    }
    report.warn(format!("These rows differ from the emulator's own picture: {}.", named.join(", ")));
}
