//! What an export takes from a game. The exporter measures it; the lints, `budget` and the window only read it.

use crate::hardware::Timing;

#[derive(Debug, Clone, PartialEq)]
pub struct ExportCost {
    /// The tables, their data and the list of frames.
    pub data_bytes: usize,
    /// The routines' variables and buffers. On the GBA and DS, only the buffers.
    pub ram_bytes: usize,
    /// The most that H-blank transfers take of a frame.
    pub transfer_share: f64,
    /// Only the SNES's routines are measured. The GBA's and DS's are C, and depend on the user's compiler.
    pub routines: Option<RoutineCost>,
    pub timing: Timing,
}

/// The master cycles are those of the costliest frame, in slow ROM, from each `JSL` until its return. They include the
/// refreshes and the HDMA that come meanwhile, as a scanline counter would.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RoutineCost {
    pub code_bytes: usize,
    pub vblank_cycles: u32,
    pub update_cycles: u32,
}

impl RoutineCost {
    pub fn cycles(self) -> u32 {
        self.vblank_cycles + self.update_cycles
    }
}

impl ExportCost {
    pub fn bytes(&self) -> usize {
        self.data_bytes + self.routines.map_or(0, |routines| routines.code_bytes)
    }

    /// Master cycles as scanlines, to a tenth. Every report gives this figure.
    pub fn lines(&self, cycles: u32) -> f64 {
        (10.0 * f64::from(cycles) / f64::from(self.timing.line_cycles)).round() / 10.0
    }

    /// What `update` and `vblank` take together.
    pub fn routine_lines(&self) -> Option<f64> {
        self.routines.map(|routines| self.lines(routines.cycles()))
    }

    pub fn routine_share(&self) -> Option<f64> {
        self.routines.map(|routines| f64::from(routines.cycles()) / f64::from(self.timing.frame_cycles()))
    }

    /// Of the transfers and the routines together.
    pub fn share(&self) -> f64 {
        self.transfer_share + self.routine_share().unwrap_or_default()
    }

    /// Sentences on the time, for a file's header and for the window.
    pub fn describe_time(&self) -> [String; 2] {
        let transfers = format!("up to {:.1}% of a frame for the transfers", 100.0 * self.transfer_share);
        match self.routines.zip(self.routine_share()) {
            Some((routines, share)) => [
                format!("CPU time: {transfers}, and {:.1}% for the routines.", 100.0 * share),
                format!(
                    "Run in slow ROM, the routines take up to {:.1} scanlines a frame, {:.1} of them in V-blank.",
                    self.lines(routines.cycles()),
                    self.lines(routines.vblank_cycles)
                ),
            ],
            None => [
                format!("CPU time: {transfers}, as an estimate."),
                "The routines' own time and size depend on your compiler, and are not counted.".to_owned(),
            ],
        }
    }
}
