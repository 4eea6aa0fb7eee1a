//! The timed events of each line, called milestones. Both drivers advance the SNES from one milestone to the next.

use super::{Snes, timing};
use crate::hardware::{Detail, FrameSetup, Phase, Picture, Turn};

/// The events of a line, in order. A V-blank line has only the last two, and its `Hdma` milestone does no transfers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Milestone {
    /// HDMA init, on line 0.
    Init,
    /// Drawing a row of the picture, on each line after line 0.
    Draw,
    Hdma,
    LineEnd,
}

impl Milestone {
    /// The master cycle at which the milestone is due, from the start of the line.
    pub fn clock(self) -> u32 {
        match self {
            Self::Init => timing::INIT_START,
            Self::Draw => timing::ROW_DRAWN,
            Self::Hdma => timing::HDMA_START,
            Self::LineEnd => timing::LINE,
        }
    }
}

impl Snes {
    /// A frame starts with the V-blank before its picture.
    pub(super) fn begin_frame(&mut self) {
        let first = self.bus.ppu.first_vblank_line();
        self.progress.trace.vblank_lines = first..self.progress.trace.timing.lines;
        self.begin_line(Phase::VBlank, first);
    }

    pub(super) fn begin_line(&mut self, phase: Phase, line: u16) {
        self.progress.begin_line(phase, line);
        self.milestone = match (phase, line) {
            (Phase::VBlank, _) => Milestone::Hdma,
            (_, 0) => Milestone::Init,
            _ => Milestone::Draw,
        };
    }

    /// Queues the writes that a script has for the time before the next milestone.
    #[inline]
    pub(super) fn queue_writes(&mut self, setup: &FrameSetup) {
        match self.milestone {
            Milestone::Init | Milestone::Draw => {}
            Milestone::Hdma => self.progress.queue_line(setup, Turn::Before),
            Milestone::LineEnd => self.progress.queue_line(setup, Turn::After),
        }
    }

    /// Carries out the next milestone. Returns true if that ended the frame.
    #[inline(always)]
    pub(super) fn pass_milestone(&mut self) -> bool {
        match self.milestone {
            Milestone::Init => self.init_frame(),
            Milestone::Draw => self.draw_row(),
            Milestone::Hdma => {
                if self.progress.phase == Phase::Picture {
                    self.run_hdma();
                }
                self.milestone = Milestone::LineEnd;
            }
            Milestone::LineEnd => return self.end_line(),
        }
        false
    }

    fn init_frame(&mut self) {
        if self.progress.detail >= Detail::Picture {
            self.progress.picture = Picture::new(256, 0);
            self.progress.picture.reserve_rows(239);
        }
        self.progress.phase = Phase::Init;
        let before = std::mem::take(&mut self.progress.cost);
        self.init_hdma();
        self.progress.trace.init = std::mem::replace(&mut self.progress.cost, before);
        self.progress.phase = Phase::Picture;
        self.milestone = Milestone::Hdma;
    }

    #[inline(never)]
    fn draw_row(&mut self) {
        let line = self.progress.line;
        self.bus.ppu.begin_line(line);
        self.progress.record_row(|| self.bus.ppu.state());
        if self.progress.detail >= Detail::Picture {
            let row = usize::from(line - 1);
            let is_explained = self.progress.explained_rows.contains(&row);
            match self.progress.only_layers {
                None => self.bus.ppu.draw_line(line, &mut self.progress.picture, is_explained),
                Some(layers) => self.bus.ppu.draw_only_layers(layers, line, &mut self.progress.picture),
            }
            if is_explained {
                self.progress.sources.insert(row, self.bus.ppu.explain_line(line));
            }
        }
        self.milestone = Milestone::Hdma;
    }

    #[inline]
    fn end_line(&mut self) -> bool {
        self.progress.end_line();
        let next = self.progress.line + 1;
        match self.progress.phase {
            Phase::VBlank if next < self.progress.trace.timing.lines => self.begin_line(Phase::VBlank, next),
            Phase::VBlank => self.begin_line(Phase::Picture, 0),
            // The overscan bit takes effect as it is when line 224 ends.
            _ if next == self.bus.ppu.first_vblank_line() || next >= timing::OVERSCAN_VBLANK_START => {
                self.bus.ppu.end_frame();
                return true;
            }
            _ => self.begin_line(Phase::Picture, next),
        }
        false
    }
}
